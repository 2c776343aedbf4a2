"""The lesson of UniForCE."""

from typing import ClassVar

import numpy as np

from dipkit.core.jit import Array
from dipkit.lessons.controls import SEED, Control
from dipkit.lessons.drawing.cloud import dots, scatter
from dipkit.lessons.drawing.plane import PlaneLesson, the_data
from dipkit.lessons.drawing.projection import Projection, evidence_stack
from dipkit.lessons.drawing.tube import pvalue_text
from dipkit.lessons.kmeans import counts
from dipkit.lessons.lesson import Argument, View, argues, count, is_close, narrates
from dipkit.methods.dip.pvalue import format_pvalue
from dipkit.methods.kmeans.spanning import along_pair
from dipkit.methods.kmeans.uniforce import is_guarded
from dipkit.methods.kmeans.uniforce_records import (
    BorderCounted,
    CentreAdded,
    EdgeTested,
    FarPairJoined,
    Finished,
    ForestRecord,
    Pair,
    PairRecord,
    PeaksCompared,
    SmallDissolved,
    Started,
    ValleysChecked,
)
from dipkit.scene.marks import Line, Mark, Points, Segments
from dipkit.scene.palette import color_name
from dipkit.scene.scene import Axis, Panel, Row, Stack
from dipkit.steps.step import Decision
from dipkit.steps.subject import Subject

_LEAST_LOG = -6.0
_MOST_REFUSED = 100  # lines drawn; with many features nearly every pair is refused
_GUARDED_LINES = {
    3: "for neighbouring pairs, densest first:",
    7: "    count; if no valley, add an edge",
    8: "if a valley is sure, each tree is a cluster",
}


class UniForCELesson(PlaneLesson[ForestRecord]):
    title = "UniForCE"
    code: ClassVar[tuple[str, ...]] = (
        "cut the data up by global k-means++",
        "dissolve subclusters that are too small",
        "for each pair, nearest first:",
        "  skip it if it is in one tree already",
        "  dip-test balanced samples of the two",
        "  do most tests see one mode?",
        "    join their trees by an edge",
        "each tree is a cluster",
    )
    controls = (
        Control("alpha", (0.0001, 0.001, 0.01, 0.05)),
        Control("n_subclusters", (None, 10, 20, 50)),
        Control("joining", ("guarded", "paper")),
        SEED,
    )
    topics = ("modes", "dip", "space", "uniforce")
    cheap_up_to = 50_000

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        params = subject.params
        self._guarded = is_guarded(params["joining"], params["n_subclusters"], params["min_size"])
        if self._guarded:
            lines = enumerate(self.code, 1)
            self.code = tuple(_GUARDED_LINES.get(*line) for line in lines)  # type: ignore[misc]

    @narrates(line=1)
    def _started(self, record: Started) -> str:
        return (
            f"{the_data(record.state.points, record.ties)} First cut them into "
            f"{count(record.most, 'subcluster')}, each small enough to lie inside one cluster, "
            "whatever its shape."
        )

    @narrates(line=1)
    def _added(self, record: CentreAdded) -> str:
        return (
            f"Centre {len(record.state.centres)}: a few far points are each tried as the new "
            "centre, with a whole k-means run, and the best run is kept."
        )

    @narrates(line=2)
    def _dissolved(self, record: SmallDissolved) -> str:
        return (
            f"A subcluster of under {record.least} points is too small to test, and goes to its "
            f"neighbours. That happens to {record.dissolved} of them here. Each of the "
            f"{len(record.state.centres)} that are left starts as a tree of its own."
        )

    @argues(line=6)
    def _edge(self, record: EdgeTested, decision: Decision) -> Argument:
        (a, b), total = map(len, _members(record)), len(record.ballot.pvalues)
        return Argument(
            "joining",
            f"The {'densest' if self._guarded else 'nearest'} pair left has {a:,} and {b:,} "
            "points. Along the line between their "
            f"centres, dip-test {count(total, 'balanced sample')} with {min(a, b):,} points from "
            "each. The sample with the median dip is shown.",
            f"One mode gets {count(int(decision.evidence), 'vote')}, and needs "
            f"{decision.threshold:g}.",
            f"{'A' if decision.own_answer else 'No'} unimodal curve fits in most tubes",
            "the pair wins its vote" if self._guarded else "an edge joins their trees",
            "there is no edge",
            0.2 < decision.evidence / total < 0.8,
        )

    @argues(line=7)
    def _border(self, record: BorderCounted, decision: Decision) -> Argument:
        first, middle, second = record.border.counts
        return _count_argument(
            "the border",
            f"The border between this pair's trees has {count(len(record.border.pairs), 'pair')}. "
            "Add up the points in equal windows at each pair's centres and middle. A valley has "
            "well "
            "under half of the smaller side, and fewer than chance allows.",
            f"The middles hold {middle:,}, between {first:,} and {second:,}",
            decision,
            "the border is no obstacle",
        )

    @argues(line=7)
    def _peaks(self, record: PeaksCompared, decision: Decision) -> Argument:
        first, middle, second = record.peaks.counts
        return _count_argument(
            "the peaks",
            "A valley can be wider than a pair. Count the points in equal balls at each tree's "
            "peak, and where the new edge is emptiest. A valley has under half of the lower peak, "
            "and fewer than chance allows.",
            f"The ball on the edge holds {middle:,}, between {first:,} and {second:,}",
            decision,
            "an edge joins the trees",
        )

    @narrates(line=7)
    def _joined(self, record: FarPairJoined) -> str:
        return "Two subclusters that are not among each other's nearest passed, and are joined."

    @argues(line=8)
    def _checked(self, record: ValleysChecked, decision: Decision) -> Argument:
        state = record.state
        wholes = " Neighbouring trees also hold a vote, as wholes." * bool(record.of_trees)
        return Argument(
            "the last check",
            f"{len(set(state.trees))} trees are parted by {count(len(record.refused), 'refusal')}. "
            "Among so many tests, chance alone can bring some. So at least one valley must be "
            f"significant at α divided by the {len(state.centres)} subclusters.{wholes}",
            f"The clearest has {format_pvalue(decision.evidence, decision.threshold / 1000)}, and "
            f"must be below {decision.threshold:.2g}.",
            "That is sure enough" if decision.own_answer else "That may be chance",
            "the trees stay apart",
            "they are all joined",
            decision.threshold / 2 < decision.evidence < 2 * decision.threshold,
        )

    @narrates(line=8)
    def _finished(self, record: Finished) -> str:
        return (
            f"No pair is left. The forest has {count(len(set(record.state.trees)), 'tree')}: "
            "within each, one can walk between any two subclusters without crossing a valley."
        )

    def rows(self, record: ForestRecord, view: View) -> list[Row]:
        state, plane = record.state, self.plane(record.state)
        centres, labels = plane(state.centres), state.labels[plane.rows]
        (x0, y0), (x1, y1) = centres[np.array([*state.edges], int).reshape(-1, 2)].transpose(
            1, 2, 0
        )
        forest: list[Mark] = [
            Segments(x0, y0, x1, y1, 2, label="edges"),
            dots(centres, 5, label="centres"),
        ]
        if isinstance(record, BorderCounted | PeaksCompared):
            return [self._counted(record, forest, view)]
        if not isinstance(record, PairRecord):
            trees = np.unique(state.trees, return_inverse=True)[1]
            points = scatter(plane.xy, trees[labels], legend="trees", size=3)
            if not isinstance(record, ValleysChecked):
                return [Row([plane.panel("The forest", [*points, *forest])])]
            (x0, y0), (x1, y1) = centres[record.refused[:_MOST_REFUSED]].transpose(1, 2, 0)
            forest.append(
                Segments(x0, y0, x1, y1, 1.5, dashed=True, color="fails", label="refused")
            )
            left = plane.panel("The forest", [*points, *forest], 1.1)
            return [Row([left, self._valleys(record, view)])]
        first, second = _colors(state.trees, record.pair)
        sides = np.select([labels == own for own in record.pair], [first, second], -1)
        ends = centres[[*record.pair]]
        marks = [*scatter(plane.xy, sides, legend="the pair", noise="", size=3.5), *forest]
        marks.append(Line(ends[:, 0], ends[:, 1], 2, dashed=True))
        above = [
            plane.panel("The forest", marks).but(height=2.5),
            *([self._votes(record)] if view.reveal else []),
        ]
        a, b = _members(record)
        values = along_pair(state, a, b, record.pair)
        sample = np.argsort(values)[record.ballot.median]
        projection = Projection(values[sample], "along the line, in s.d.")
        histogram = projection.histogram(
            "The median sample", sample >= len(a), {0: (first, ""), 1: (second, "")}
        )
        tube = projection.tube(self.subject.params["alpha"], view)
        return [Row([Stack(above, 1.1), evidence_stack(histogram, tube)])]

    def _counted(
        self, record: BorderCounted | PeaksCompared, forest: list[Mark], view: View
    ) -> Row:
        state, plane = record.state, self.plane(record.state)
        colors, trees = _colors(state.trees, record.pair), state.trees[state.labels]
        sides = np.select([trees == state.trees[end] for end in record.pair], colors, -1)
        marks = scatter(plane.xy, sides[plane.rows], legend="the two trees", noise="", size=3.5)
        if isinstance(record, BorderCounted):
            where, close_up = counts.windows(record, plane), counts.straightened(record, sides)
            found, needed, names = record.border.counts, record.border.needed, counts.WINDOWS
        else:
            x, y = plane(state.centres[[*record.pair]]).T
            where = [Line(x, y, 2, dashed=True), *counts.balls(record, plane, colors)]
            close_up = counts.growing_balls(record, colors)
            found, needed, names = record.peaks.counts, record.peaks.needed, counts.BALLS
        bars = counts.count_bars(found, needed, names, colors, view)
        left = plane.panel("The forest", [*marks, *forest, *where], 1.1)
        return Row([left, Stack([close_up, bars])])

    def _valleys(self, record: ValleysChecked, view: View) -> Panel:
        alpha = self.subject.params["alpha"]
        level = np.log10(alpha) - np.log10(len(record.state.centres))
        floor, n = np.floor(level) - 3, len(record.of_refusals)
        pvalues = np.r_[np.sort(record.of_refusals), np.sort(record.of_trees)]
        heights = np.maximum(np.log10(np.maximum(pvalues, 1e-300)), floor)
        at, ends = np.arange(1, len(pvalues) + 1), [0, len(pvalues) + 1]
        marks: list[Mark] = [
            Line(ends, np.log10(alpha), 1, dashed=True, color="muted", label="α"),
            Points(at[:n], heights[:n], 8, color="fails", label="refusals"),
            Points(at[n:], heights[n:], 10, hollow=True, label="whole trees"),
        ]
        if view.reveal:
            marks.append(Line(ends, level, 2, label="sure below this"))
        ticks = {power: f"1e{power:.0f}" for power in np.linspace(floor, 0, 5).round()}
        y = Axis("p", (floor - 0.5, 0.5), ticks | {floor: f"≤ 1e{floor:.0f}", 0.0: "1"})
        return Panel("How sure is each valley?", Axis("in order", (0, ends[1]), {}), y, marks)

    def _votes(self, record: PairRecord) -> Panel:
        pvalues, alpha = np.sort(record.ballot.pvalues), self.subject.params["alpha"]
        heights, at = np.log10(np.maximum(pvalues, 10**_LEAST_LOG)), np.arange(1, len(pvalues) + 1)
        marks: list[Mark] = [Line([0, len(at) + 1], np.log10(alpha), 1, dashed=True, label="α")]
        for own, color, label in (
            (pvalues >= alpha, "passes", "one mode"),
            (pvalues < alpha, "fails", "more modes"),
        ):
            tips = [*map(pvalue_text, pvalues[own])]
            marks.append(Points(at[own], heights[own], 8, color=color, label=label, tips=tips))
        y = Axis("p", (_LEAST_LOG - 0.8, 0.8), {0.0: "1", -3.0: "0.001", _LEAST_LOG: "≤ 1e-6"})
        return Panel("The votes", Axis("samples, in order", (0.3, len(at) + 0.7), {}), y, marks)


def _count_argument(
    topic: str, setup: str, found: str, decision: Decision, if_yes: str
) -> Argument:
    needed = f", where {decision.threshold:,} would do." if decision.threshold else "."
    enough = "That is enough" if decision.threshold else "So few points cannot show a valley"
    return Argument(
        topic,
        setup,
        found + needed,
        enough if decision.own_answer else "That is a valley",
        if_yes,
        "there is no edge",
        is_close(decision.evidence + 0.5, decision.threshold, 0.2),
    )


def _colors(trees: Array, pair: Pair) -> Pair:
    """There are more trees than colours, so only the pair's trees show theirs."""
    first, second = trees[[*pair]].tolist()
    return first, second + (color_name(first) == color_name(second))


def _members(record: PairRecord) -> list[Array]:
    return [np.flatnonzero(record.state.labels == subcluster) for subcluster in record.pair]
