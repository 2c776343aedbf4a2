"""UniSplit's own panels: the parts, the ranked candidates, and the valley."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dipkit.lessons.drawing.chart import SampleChart
from dipkit.lessons.drawing.univariate import cluster_groups
from dipkit.lessons.lesson import View
from dipkit.lessons.uu import pictures
from dipkit.lessons.uu.pieces import Piece, verdict_color
from dipkit.methods.uu.records import (
    DeviationFound,
    PartKept,
    SearchRecord,
    Split,
    SplitFinished,
    Started,
    UURecord,
    ValleyPlaced,
    Verdict,
    VerdictRecord,
)
from dipkit.scene.marks import Bars, Mark, Points, Segments, Span, Text
from dipkit.scene.palette import Color
from dipkit.scene.scene import Axis, Panel

_RANKED = 5
_NAMED = 4
MOST_PARTS = 40  # whose densities are drawn
_BESIDE_CUT = 15  # points on each side, in its close-up


def span_of(record: UURecord) -> tuple[int, int]:
    """The half-open index range that a step is about."""
    if isinstance(record, SearchRecord):
        scope = record.scope
        return (*scope.left, scope.first)[0], (scope.last, *scope.right)[-1] + 1
    if isinstance(record, VerdictRecord | DeviationFound | Split):
        return record.span
    return (
        record.part.span if isinstance(record, PartKept) else (0, len(record.state.sample.points))
    )


def overview(chart: SampleChart, record: UURecord, view: View, color: Color | None) -> Panel:
    """The histogram, with the cuts, and the finished parts under their densities."""
    parts, final = record.state.parts, isinstance(record, SplitFinished)
    done = [part for part in parts if part.knots]
    cuts = np.array([part.valley for part in parts[1:]]) / chart.unit
    over: list[Mark] = [
        pictures.density(chart, view, p.knots) for p in done[:MOST_PARTS] if p.knots
    ]
    span = None if final or isinstance(record, Started) else span_of(record)
    groups = cluster_groups([(part.start, part.stop, part.key) for part in done], final)
    if not final or len(done) > _NAMED:  # the legend has one line
        groups = [(start, stop, key, "") for start, stop, key, _ in groups]
    over = [replace(mark, label="") for mark in over]
    return chart.histogram(
        "All the data",
        view,
        groups if color is None else [(start, stop, color, "") for start, stop, *_ in groups],
        rest="",
        under=[chart.span(*span, "this range")] if span else [],
        over=[*over, Span(cuts, cuts, dashed=True, label="cut")],
        focus=span,
    )


def around_cut(chart: SampleChart, record: Split, view: View, cut: Mark) -> list[Panel]:
    """The points next to a new cut, unless those are all the data."""
    (start, stop), at = record.span, record.pair[1].start
    near = max(start, at - _BESIDE_CUT), min(stop, at + _BESIDE_CUT)
    return _close_up(chart, near, view, "Around the cut", [cut])


def _close_up(
    chart: SampleChart, span: tuple[int, int], view: View, title: str, over: Sequence[Mark]
) -> list[Panel]:
    if span == (0, chart.n):
        return []
    # All of it is on view, since the sparse end of such a range is its valley, and no outlier.
    own, x = chart.of(chart.x[slice(*span)]), pictures.range_axis(chart, span, view, "part", True)
    return [own.histogram(title, View({own.link: x.limits}), rest="", over=over)]


def candidates(chart: SampleChart, verdict: Verdict, x: Axis) -> tuple[Panel, Panel]:
    """The numbered candidates on the ECDF, and their ranking."""
    ranked = verdict.candidates[:_RANKED]
    degrees, ranks = np.array([s.degree for s in ranked]), np.arange(len(ranked))
    names = [str(rank + 1) for rank in range(len(ranked))]
    ecdf = pictures.counting_ecdf(
        chart, x, pictures.chain(chart, [Piece(s, False) for s in ranked])
    )
    places, heights = pictures.on_ecdf(chart, [stretch.at for stretch in ranked])
    lift = 0.05 * np.ptp(ecdf.y.limits) * np.array([1 if s.above else -1 for s in ranked])
    numbered = ecdf.but(
        marks=[*ecdf.marks, Text(places, heights + lift, names, size=10, boxed=True)]
    )
    bars = [
        *(
            Bars(0, stretch.degree, rank - 0.35, rank + 0.35, color=verdict_color(stretch))
            for rank, stretch in enumerate(ranked)
        ),
        Text(degrees, ranks, [f"\u00a0{degree:.1f}" for degree in degrees], "start", 11),
    ]
    ranking = Panel(
        "Multimodality degree",
        Axis("points strayed", (0, max(degrees[0], 1) * 1.35)),
        Axis("candidate", (max(len(ranked), 3) - 0.5, -0.5), dict(enumerate(names))),
        bars,
    )
    return numbered, ranking


def valley(chart: SampleChart, record: DeviationFound, view: View, x: Axis) -> list[Panel]:
    """The candidate's ECDF and its points, with MD and then the valley point."""
    best = record.best
    marks: list[Mark] = [pictures.chords(chart, [best], "muted", "straight line", dashed=True)]
    rules: list[Mark] = []
    if view.reveal:
        at = chart.x[best.at], best.at + best.above
        marks.append(pictures.deviation(chart, best))
        marks.append(Points(*at, 10, color=verdict_color(best), label="MD"))
    if isinstance(record, ValleyPlaced):
        cut, md = record.valley / chart.unit, chart.x[best.at]
        end, level = chart.x[best.last if best.above else best.first], best.first + 0.5 * best.size
        rules = [Span(cut, cut, dashed=True)]
        marks.append(Segments(cut, level, [md, end], level, arrow=True))
        marks.append(Span(cut, cut, dashed=True, label="valley point"))
    close = _close_up(chart, best.span, view, "The candidate", rules)
    return [pictures.counting_ecdf(chart, x, marks), *close]
