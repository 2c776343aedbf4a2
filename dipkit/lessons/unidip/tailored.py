"""The lesson of TailoredDip."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.controls import ALPHA, TIES, Control
from dipkit.lessons.drawing.tube import ECDF, LEGIBLE
from dipkit.lessons.drawing.univariate import follows_overruling
from dipkit.lessons.lesson import Argument, View, argues, count, narrates, prefixed
from dipkit.lessons.questions import Question, position
from dipkit.lessons.unidip import pictures
from dipkit.lessons.unidip.unidip import SEARCH, UniDipLesson
from dipkit.methods.unidip.estimators import TailoredDip
from dipkit.methods.unidip.records import (
    GapTested,
    Grown,
    InGap,
    NoiseCut,
    TailTested,
    UniDipRecord,
)
from dipkit.scene.scene import Panel
from dipkit.steps.step import Decision, Step


class TailoredDipLesson(UniDipLesson, method=TailoredDip):
    title = "TailoredDip"
    code = (
        *SEARCH,
        "for each gap: dip-test it, mirrored",
        "  not flat: search(gap) for a tail",
        "  one mode with a neighbour? Join; go to 8",
        "if assign_noise: cut each gap in two",
        "all other points are noise",
    )
    controls = (ALPHA, Control("assign_noise", (False, True)), TIES)

    def line(self, step: Step[UniDipRecord]) -> int:
        return 9 if isinstance(step.record, InGap) else super().line(step)

    def tell(self, step: Step[UniDipRecord]) -> str | Argument:
        if isinstance(step.record, InGap):
            inner = replace(step, record=step.record.inner)
            chosen = (s.record for s in step.overrulings if isinstance(s.record, GapTested))
            is_hers = any(gap.test.span == step.record.gap for gap in chosen)
            lead = "In the gap that you chose to search." if is_hers else "Searching the gap."
            return prefixed(lead, super().tell(inner))
        return super().tell(step)

    @argues(line=8)
    def _gap(self, record: GapTested, decision: Decision) -> Argument:
        setup = (
            f"No cluster has the {self.points(record, record.test.span)}. Mirror this gap, "
            "and dip-test it: flat noise stays flat, but a tail turns into two modes."
        )
        outcomes = "the gap is searched for a tail", "the gap is left as noise"
        return self.by_dip("noise or a tail", setup, record.test, outcomes)

    @argues(line=10)
    def _tail(self, record: TailTested, decision: Decision) -> Argument:
        points = self.points(record, record.tail.span)
        side = "left" if record.cluster.start < record.tail.start else "right"
        is_cut = self.subject.params.get("size_factor") != np.inf
        setup = (  # handed-out assignments quote how this begins
            f"Searching the gap found a possible tail: {points}. Dip-test it together with "
            f"{'the nearest points of ' * is_cut}the cluster to its {side}."
        )
        outcomes = "these points join the cluster", "they stay out of this cluster"
        return self.by_dip("joining a tail", setup, record.test, outcomes)

    @narrates(line=10)
    def _grown(self, record: Grown, index: int, overrulings: Sequence[Step]) -> str:
        grown, before = record.cluster, record.before
        gained = (grown.stop - grown.start) - (before.stop - before.start)
        hers = "You chose to join them. " * follows_overruling(index, overrulings)
        return (
            f"{hers}The cluster gains {count(gained, 'point')} and now runs "
            f"{pictures.named(self.chart(record), grown.span)}. Any gap that is left gets another "
            "look."
        )

    @narrates(line=11)
    def _cut(self, record: NoiseCut) -> str:
        chart = self.chart(record)
        cut = chart.number(record.cut / chart.sample.scale)
        if record.crossed:
            return (
                f"Draw a straight line across the gap. The ECDF crosses it at {cut}, which is "
                "taken as the place where one cluster's tail gives way to the next one's. The "
                "noise is split there."
            )
        return (
            "The ECDF does not cross the straight line drawn over the gap, so the boundary is the "
            f"gap's middle, {cut}."
        )

    def questions(
        self, step: Step[UniDipRecord], run: Sequence[Step[UniDipRecord]]
    ) -> Iterator[Question]:
        yield from super().questions(step, run)
        record, chart = step.record, self.chart(step.record)
        if not (isinstance(record, NoiseCut) and record.crossed):
            return
        x, cut = pictures.across(chart, record), record.cut / chart.unit
        slack = 0.1 * (x[-1] - x[0])
        if _crosses_plainly(x, cut, slack):
            yield Question(
                "the boundary",
                "Imagine a straight line between the two dots. The noise is split where the ECDF "
                "crosses that line, and of several crossings at the one nearest the middle.",
                "Click on the ECDF where the cut will fall.",
                f"Of the gap's {count(len(x) - 2, 'point')}, "
                f"{np.sum(x[1:-1] < cut):,} go to the left.",
                position(ECDF, cut, slack),
            )

    def outcome_panel(self, record: UniDipRecord, view: View) -> Panel:
        if isinstance(record, NoiseCut):
            return pictures.boundary(self.chart(record), record, view)
        return super().outcome_panel(record, view)


def _crosses_plainly(x: Array, cut: float, slack: float) -> bool:
    """Whether the ECDF visibly changes sides of its chord within `slack` of the cut."""
    places, ranks = np.array([cut - slack, cut + slack]), np.linspace(0, 1, len(x))
    above = np.interp(places, x, ranks) - np.interp(places, x[[0, -1]], [0, 1])
    return bool(above.min() <= -LEGIBLE / 2 and above.max() >= LEGIBLE / 2)
