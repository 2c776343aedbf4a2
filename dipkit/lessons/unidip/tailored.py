"""The lesson of TailoredDip."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dipkit.lessons.controls import ALPHA, TIES, Control
from dipkit.lessons.drawing.tube import ECDF
from dipkit.lessons.lesson import Argument, View, argues, count, narrates, prefixed
from dipkit.lessons.questions import Question, position
from dipkit.lessons.unidip import pictures
from dipkit.lessons.unidip.unidip import SEARCH, UniDipLesson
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


class TailoredDipLesson(UniDipLesson):
    title = "TailoredDip"
    code = (
        *SEARCH,
        "for each gap: dip-test it, mirrored",
        "  not flat: search(gap) for a tail",
        "  one mode with a neighbour? Join them; go to line 8",
        "if assign_noise: cut each gap in two",
        "all other points are noise",
    )
    controls = (ALPHA, Control("assign_noise", (False, True)), TIES)

    def line(self, step: Step[UniDipRecord]) -> int:
        return 9 if isinstance(step.record, InGap) else super().line(step)

    def tell(self, step: Step[UniDipRecord]) -> str | Argument:
        if isinstance(step.record, InGap):
            inner = replace(step, record=step.record.inner)
            return prefixed("Searching the gap for a tail.", super().tell(inner))
        return super().tell(step)

    @argues(line=8)
    def _gap(self, record: GapTested, decision: Decision) -> Argument:
        setup = (
            f"No cluster has the {self.ruler(record).points_in(*record.test.span)}. Mirror this "
            "gap, and dip-test it: flat noise stays flat, but a fading tail turns into two modes."
        )
        outcomes = "the gap is not flat: search it for a tail", "the gap is left as noise"
        return self.by_dip("noise or a tail", setup, record.test, outcomes)

    @argues(line=10)
    def _tail(self, record: TailTested, decision: Decision) -> Argument:
        points = self.ruler(record).points_in(*record.tail.span)
        side = "left" if record.cluster.start < record.tail.start else "right"
        is_cut = self.subject.params.get("size_factor") != np.inf
        setup = (
            f"Searching the gap found a possible tail: {points}"
            f". Dip-test it together with {'the nearest points of ' * is_cut}the cluster to its "
            f"{side}."
        )
        outcomes = "the tail joins the cluster", "these points stay out"
        return self.by_dip("joining a tail", setup, record.test, outcomes)

    @narrates(line=10)
    def _grown(self, record: Grown) -> str:
        grown, before = record.cluster, record.before
        gained = (grown.stop - grown.start) - (before.stop - before.start)
        return (
            f"The cluster gains {count(gained, 'point')} and now runs "
            f"{self.ruler(record).between(*grown.span)}. What is left of the gap gets another look."
        )

    @narrates(line=11)
    def _cut(self, record: NoiseCut) -> str:
        ruler = self.ruler(record)
        cut = ruler.number(record.cut / ruler.sample.scale)
        if record.crossed:
            return (
                f"Draw a straight line across the gap. The ECDF crosses it at {cut}, where one "
                "cluster's tail has faded and the next one's begins, so the noise is split there."
            )
        return (
            "The ECDF does not cross the straight line drawn over the gap, so the boundary is the "
            f"gap's middle, {cut}."
        )

    def questions(
        self, step: Step[UniDipRecord], run: Sequence[Step[UniDipRecord]]
    ) -> Iterator[Question]:
        yield from super().questions(step, run)
        record, ruler = step.record, self.ruler(step.record)
        if isinstance(record, NoiseCut) and record.crossed:
            start, stop, cut = record.pair[0].stop, record.pair[1].start, record.cut / ruler.unit
            yield Question(
                "the boundary",
                "Imagine a straight line between the two dots. The noise is split where the ECDF "
                "crosses that line, and of several crossings at the one nearest the middle.",
                "Click on the ECDF where the cut will fall.",
                f"Of the gap's {count(stop - start, 'point')}, "
                f"{np.sum(ruler.x[start:stop] < cut):,} go to the left.",
                position(ECDF, cut, 0.1 * (ruler.x[stop] - ruler.x[start - 1])),
            )

    def outcome_panels(self, record: UniDipRecord, view: View) -> list[Panel]:
        if isinstance(record, NoiseCut):
            return [pictures.boundary(self.ruler(record), record, view.reveal)]
        return super().outcome_panels(record, view)
