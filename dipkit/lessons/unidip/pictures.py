"""The panels of the UniDip and TailoredDip lessons."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.drawing.chart import (
    DATA,
    FEW,
    Group,
    SampleChart,
    axis_of_counts,
    padded,
    stacked_heights,
)
from dipkit.lessons.drawing.tube import LEGIBLE, Tube
from dipkit.lessons.drawing.univariate import cluster_groups
from dipkit.lessons.lesson import View, count
from dipkit.lessons.unidip.range_tree import Branch, range_tree
from dipkit.methods.unidip.estimators import whole_runs
from dipkit.methods.unidip.ranges import Mirror, Range, mirrored
from dipkit.methods.unidip.records import (
    Cluster,
    ClusterKept,
    CoreMirrored,
    DipTested,
    Finished,
    FlankTested,
    Grown,
    InGap,
    Merged,
    Node,
    NoiseCut,
    Progress,
    RangeTested,
    TailTested,
    UniDipRecord,
)
from dipkit.scene.marks import Bars, Line, Mark, Points, Segments, Span, Text
from dipkit.scene.scene import Panel

_STATUS = {True: "2+ modes", False: "1 mode", None: "under test"}
_HERS = "your choice"
_COLORS = {_STATUS[True]: "fails", _STATUS[False]: "passes", _STATUS[None]: "muted", _HERS: "ink"}


def named(chart: SampleChart, span: Range) -> str:
    """Write "from 46 to 59": the values that the range would own as a cluster of the result.

    A range may end among equal values that were spread. The result gives all of them to one side.
    """
    (whole,) = whole_runs(Progress(chart.sample, (Cluster(*span, 0),)))
    return chart.between(*whole.span)


def points_of(chart: SampleChart, span: Range) -> str:
    """Write "52 points from 46 to 59"."""
    return f"{count(span[1] - span[0], 'point')} {named(chart, span)}"


def innermost(record: UniDipRecord) -> UniDipRecord:
    """The record itself, or the one that it wraps."""
    return record.inner if isinstance(record, InGap) else record


def focus_of(record: UniDipRecord) -> Range | None:
    """The range that a step is about."""
    own = innermost(record)
    if isinstance(own, DipTested | CoreMirrored):
        return own.test.span
    if isinstance(own, ClusterKept | Merged | Grown):
        return own.cluster.span
    if isinstance(own, NoiseCut):
        return own.pair[0].stop - 1, own.pair[1].start + 1
    return None


def groups_of(record: UniDipRecord) -> list[Group]:
    """The clusters so far, and the stretches that may become their tails."""
    tails = record.inner.state.clusters if isinstance(record, InGap) else ()
    tails = (record.tail,) if isinstance(record, TailTested) else tails
    if isinstance(record, Finished):
        return cluster_groups(record.state.clusters, True)
    clusters: list[Group] = [(start, stop, key, "") for start, stop, key in record.state.clusters]
    return clusters + [(tail.start, tail.stop, "muted", "possible tail") for tail in tails]


def overview(title: str, chart: SampleChart, record: UniDipRecord, view: View) -> Panel:
    """The histogram, with the clusters so far and the range in question."""
    final, focus = isinstance(record, Finished), focus_of(record)
    is_hidden = isinstance(record, NoiseCut) and not view.reveal
    cuts = np.array(record.state.cuts[: -1 if is_hidden else None]) / chart.unit
    return chart.histogram(
        title,
        view,
        groups_of(record),
        rest="noise" if final else "",
        under=[chart.span(*focus, "this range")] if focus else [],
        over=[Span(cuts, cuts, dashed=True, label="boundary" * final)],
        focus=focus,
    ).but(key=DATA)


def tree(chart: SampleChart, record: UniDipRecord, view: View) -> Panel:
    """The searched ranges and their verdicts."""
    own = innermost(record)
    nodes = [*own.state.tree, *([own.node] if isinstance(own, RangeTested | FlankTested) else [])]
    branches = [Branch(node.span, node.parent, _status(node)) for node in nodes]
    title = "Ranges" + (" in the gap" if own is not record else "")
    return range_tree(title, chart, view, branches, _COLORS, lambda span: points_of(chart, span))


def _status(node: Node) -> str:
    return _HERS if node.overruled else _STATUS[node.multimodal]


def all_ecdf(chart: SampleChart, record: UniDipRecord, view: View) -> Panel:
    """The whole ECDF over the clusters."""
    bands = [chart.span(*group[:2], color=group[2]) for group in groups_of(record)[:100]]
    focus = focus_of(record)
    marks = bracket(chart, focus, "this range") if focus else []
    return chart.ecdf("ECDF: steep where dense", view, under=bands, over=marks, focus=focus)


def part_of(chart: SampleChart, span: Range) -> SampleChart:
    """The chart of a range."""
    return chart if span == (0, chart.n) else chart.of(chart.x[slice(*span)])


def close_up(part: SampleChart, record: UniDipRecord, span: Range, view: View) -> Panel:
    """The histogram of a range, whose own chart is `part`."""
    groups = [(a - span[0], b - span[0], color, "") for a, b, color, _ in groups_of(record)]
    return part.histogram("This range, close up", view, groups, rest="")


def bracket(chart: SampleChart, span: Range, name: str) -> list[Mark]:
    """A range, marked under the ECDF."""
    low, high = chart.x[[span[0], span[1] - 1]]
    ends = [low, low, high], [0, 0, 0], [high, low, high], [0, 0.04, 0.04]
    # The name stands on the side with more room, or over a bracket that leaves little.
    left, right = (low - chart.home[0], chart.home[1] - high)
    text = [f"\u00a0{name}\u00a0"]
    label = Text(high, 0.03, text, "start", 11, halo=True)
    if right < 0.25 * (chart.home[1] - chart.home[0]):
        at, height = (low, 0.03) if left > right + high - low else (min(high, chart.home[1]), 0.07)
        label = Text(at, height, text, "end", 11, halo=True)
    return [Segments(*ends, 2.5), label]


def has_plain_peak(tube: Tube) -> bool:
    """Whether the modal interval's climb is visibly larger than the one that makes the dip.

    Both are measured against the slope of the triangle's base.
    """
    x, dip = tube.chart.x, tube.dip
    first, _, last = dip.triangle or (0, 0, 0)
    if x[first] == x[last]:
        return False
    expected = (last - first) * (x[dip.high] - x[dip.low]) / (x[last] - x[first])
    climb, rival = (dip.high - dip.low + 1 - expected) / tube.chart.n, 2 * dip.statistic
    return bool(climb - rival >= max(LEGIBLE, 0.2 * rival))


def with_mirror_image(chart: SampleChart, mirror: Mirror, view: View) -> SampleChart:
    """A range and its reflection. It shows as much of each as the zoom leaves of the range."""
    x = chart.x[slice(*mirror.span)]
    middle, part = x[0 if mirror.on_left else -1], chart.of(x)
    both = chart.of(middle + mirrored(x, mirror.on_left))
    zoom = {link: ends for link, ends in view.zoom.items() if link != part.link}
    low, high = part.limits(View(zoom))
    reach = high - middle if mirror.on_left else middle - low
    both.follows = ""
    if reach > 0 and both.unit == part.unit == 1:
        both.home = padded(middle - reach, middle + reach, 0.02)
    return both


def mirror_line(both: SampleChart) -> Span:
    """Where the mirror stands."""
    middle = both.x[both.n // 2]
    return Span(middle, middle, dashed=True, label="mirror")


def mirror_histogram(
    both: SampleChart, on_left: bool, view: View, under: Sequence[Mark] = ()
) -> Panel:
    """One set of bins or of dots, drawn on both sides, so that the halves are exactly alike."""
    middle, (low, high), side = both.x[both.n // 2], both.limits(view), 2 * on_left - 1
    distances = np.abs(both.x[both.n // 2 :] - middle)
    marks: list[Mark]
    if len(distances) <= FEW:
        heights = np.array(stacked_heights(distances, high - low))
        own, image, tallest = middle + side * distances, middle - side * distances, heights.max()
        marks = [
            Points(own, heights, 8, are_data=True, color="noise"),
            Points(image[1:], heights[1:], 8, hollow=True, color="noise", label="mirror image"),
        ]
        tallest = max(tallest, 4)
    else:
        reach = max(high - middle, middle - low)
        bins = np.clip(np.sqrt(distances.searchsorted(reach, "right")), 6, 30)
        edges = np.linspace(0, min(distances[-1], reach) or reach, int(bins) + 1)
        counts = np.diff(np.r_[0, distances.searchsorted(edges[1:], "right")])
        own, image, tallest = middle + side * edges, middle - side * edges, max(counts.max(), 1)
        marks = [
            Bars(own[:-1], own[1:], 0, counts, color="noise"),
            Bars(
                image[:-1], image[1:], 0, counts, hollow=True, color="noise", label="mirror image"
            ),
        ]
    marks = [*under, *marks, replace(mirror_line(both), label="")]
    return Panel("This range, mirrored", both.axis(view), axis_of_counts(tallest), marks)


def core_panels(chart: SampleChart, record: CoreMirrored, view: View) -> tuple[Panel, Panel]:
    """The mirrored histogram and ECDF, with the modal interval before and after mirroring."""
    mirror, both = record.test, with_mirror_image(chart, record.test, view)
    (start, stop), plain = mirror.span, record.plain.modal
    shift = (stop - start - 1) * mirror.on_left - start
    low, high = mirror.modal or plain
    core = both.span(low + shift, high + shift, "core")
    before = bracket(both, (plain[0] + shift, plain[1] + shift), "old modal interval")
    return (
        mirror_histogram(both, mirror.on_left, view, [replace(core, label="")]),
        both.ecdf("ECDF, mirrored", view, under=[core], over=[mirror_line(both), *before]),
    )


def across(chart: SampleChart, record: NoiseCut) -> Array:
    """A gap's points, and the nearest point of the cluster on either side."""
    left, right = record.pair
    return chart.x[left.stop - 1 : right.start + 1]


def boundary(chart: SampleChart, record: NoiseCut, view: View) -> Panel:
    """The ECDF across a gap, and the straight line that it crosses."""
    part = chart.of(across(chart, record))
    x, y, cut = part.x[[0, -1]], [1 / part.n, 1], record.cut / chart.unit / part.unit
    marks: list[Mark] = [Points(x, y, 7)]
    if view.reveal:
        marks.append(Line(x, y, color="muted", label="straight line"))
        marks.append(Span(cut, cut, dashed=True, label="boundary"))
    return part.ecdf("ECDF across the gap", view, over=marks)
