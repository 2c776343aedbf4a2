"""The lesson of UniDip."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

from dipkit.intake.sample import Sample
from dipkit.lessons.controls import ALPHA, TIES, Control
from dipkit.lessons.drawing.ruler import Ruler
from dipkit.lessons.drawing.tube import ECDF, Tube, allowed_dip, dip_argument, pvalue_text
from dipkit.lessons.drawing.univariate import UnivariateLesson
from dipkit.lessons.lesson import Argument, View, argues, count, narrates
from dipkit.lessons.questions import Question, interval
from dipkit.lessons.unidip import pictures
from dipkit.methods.unidip.ranges import SIZE_FACTOR, Mirror, Test
from dipkit.methods.unidip.records import (
    ClusterKept,
    CoreMirrored,
    DipTested,
    Finished,
    FlankTested,
    Merged,
    PairTested,
    RangeTested,
    Started,
    UniDipRecord,
)
from dipkit.scene.scene import Limits, Panel, Row
from dipkit.steps.step import Decision, Step

SEARCH = (
    "sort the data; search(everything)",
    "search(range): dip-test the range",
    "  one mode: keep its core as a cluster",
    "  more: search(its modal interval)",
    "  more modes to the left? search there",
    "  more modes to the right? search there",
    "merge neighbours that are one mode together",
)
_WORTH_ASKING = 12  # points; a test of fewer teaches nothing
_MODAL = "the modal interval"
_ROLES = {
    "all": "all {}",
    "modal": "the modal interval, where the best curve had its peak, with its {}",
    "left": "the part to the left, with its {}",
    "right": "the part to the right, with its {}",
}


class UniDipLesson(UnivariateLesson[UniDipRecord]):
    title = "UniDip"
    code: ClassVar[tuple[str, ...]] = (*SEARCH, "all other points are noise")
    controls: ClassVar[tuple[Control, ...]] = (ALPHA, TIES)
    topics = ("modes", "dip", "unidip")

    def sample(self, record: UniDipRecord) -> Sample:
        return record.state.sample

    def range_in_question(self, record: UniDipRecord) -> Limits | None:
        span = pictures.focus_of(record)
        if span is None:
            return None
        values = record.state.sample.values
        return float(values[span[0]]), float(values[span[1] - 1])

    def line(self, step: Step[UniDipRecord]) -> int:
        match step.record:
            case RangeTested(node=node) if node.role == "modal":
                return 4
            case FlankTested(node=node) if node.role == "right":
                return 6
            case Finished():
                return len(self.code)
        return super().line(step)

    @narrates(line=1)
    def _started(self, record: Started) -> str:
        return self.sorting(record)

    @argues(line=2)
    def _range(self, record: RangeTested, decision: Decision) -> Argument:
        what = _ROLES[record.node.role].format(self.ruler(record).points_in(*record.test.span))
        outcomes = "there is more than one mode: search the modal interval", "it counts as one mode"
        return self.by_dip("one mode or more", f"Dip-test {what}.", record.test, outcomes)

    @narrates(line=3)
    def _mirrored(self, record: CoreMirrored) -> str:
        mirror, ruler = record.test, self.ruler(record)
        why = (
            "The modal interval of a single mode is only its very top. So mirror the range at its "
            f"{'left' if mirror.on_left else 'right'} end, which turns it into two modes."
        )
        if mirror.modal is None:
            plain = ruler.between(*record.plain.modal)
            return f"{why} The new interval straddles the mirror, so the old one stays, {plain}."
        core = ruler.between(*mirror.modal)
        return f"{why} Now the modal interval is a whole bump: the core, {core}."

    @narrates(line=3)
    def _kept(self, record: ClusterKept) -> str:
        points = self.ruler(record).points_in(*record.cluster.span)
        if record.node.role == "modal":
            return f"This range is a modal interval with one mode, so all of it is kept: {points}."
        return f"The core of this mode is kept: {points}."

    @argues(line=5)
    def _flank(self, record: FlankTested, decision: Decision) -> Argument:
        setup = (
            f"Look {record.node.role} of the modal interval, at the "
            f"{self.ruler(record).points_in(*record.node.span)}. A mere tail would form one mode "
            "with the nearest cluster, so dip-test the two together."
        )
        outcomes = "that side has a mode of its own: search it", "that side is only a tail"
        return self.by_dip("a mode or a tail", setup, record.test, outcomes)

    @argues(line=7)
    def _pair(self, record: PairTested, decision: Decision) -> Argument:
        left, right = (self.ruler(record).between(*cluster.span) for cluster in record.pair)
        factor = self.subject.params.get("size_factor", SIZE_FACTOR)
        times = {1: "", 2: "twice "}.get(factor, f"{factor:g} times ")
        setup = f"Dip-test the neighbours {left} and {right} together. " + (
            f"The larger lends at most {times}as many points as the smaller has, so that the "
            "small one stays visible."
            if factor < math.inf
            else "All their points take part, so a large one can hide a small one."
        )
        return self.by_dip("merging", setup, record.test, ("they merge", "they stay apart"))

    @narrates(line=7)
    def _merged(self, record: Merged) -> str:
        points = self.ruler(record).points_in(*record.cluster.span)
        return f"The two, and the points between them, are now one: {points}."

    @narrates(line=8)
    def _finished(self, record: Finished) -> str:
        clusters, sample = record.state.clusters, record.state.sample
        noise = len(sample.points) - sum(c.stop - c.start for c in clusters)
        rest = f"That leaves {count(noise, 'point')} as noise." if noise else "No point is noise."
        ties = "" if sample.starts is None else " Equal values share a label."
        return f"Found {self.listing(record, [c.span for c in clusters])}. {rest}{ties}"

    def by_dip(
        self, topic: str, setup: str, test: Test | Mirror, outcomes: tuple[str, str]
    ) -> Argument:
        """The argument of a decision that this test makes."""
        pvalue = pvalue_text(test.pvalue, self.subject.params["pvalue_method"])
        return dip_argument(topic, setup, test.dip, self._allowed(test), pvalue, outcomes)

    def questions(
        self, step: Step[UniDipRecord], run: Sequence[Step[UniDipRecord]]
    ) -> Iterator[Question]:
        record = step.record
        if not isinstance(record, DipTested) or _size(record.test) < _WORTH_ASKING:
            return
        yield self.decision_question(step)
        test, ruler = record.test, self.ruler(record)
        if isinstance(record, RangeTested) and test.dip > self._allowed(test):
            part, (start, stop) = self._tested(ruler, test), record.test.modal
            low, high = part.x[[start - test.span[0], stop - 1 - test.span[0]]]
            yield Question(
                _MODAL,
                f"The {ruler.points_in(*test.span)} hold more than one mode. A unimodal curve can "
                "follow only one steep climb of the ECDF. The best curve takes the one that would "
                "cost most to miss, and that climb is the modal interval.",
                "Drag across the ECDF to mark it.",
                f"It holds {(stop - start) / part.n:.0%} of these points, and begins at a share of "
                f"{(start - test.span[0]) / part.n:.2f}.",
                interval(ECDF, low, high, part.home),
                f"The modal interval has the {ruler.points_in(start, stop)}. The best curve "
                "follows that climb, and leaves the tube where it has to cut across another. The "
                "search goes on inside the modal interval, and then on either side.",
            )

    def rows(self, record: UniDipRecord, view: View) -> list[Row]:
        ruler, own = self.ruler(record), pictures.innermost(record)
        overview, focus = (
            pictures.overview(ruler, record, view).but(title=self.data_name),
            pictures.focus_of(record),
        )
        if focus is None:
            return [Row([overview], 215), Row([pictures.all_ecdf(ruler, record, view)], 215)]
        if isinstance(own, CoreMirrored):
            close, below = pictures.core_panels(ruler, own)
        elif isinstance(own, DipTested):
            close, below = self._test_panels(record, own.test, view)
        else:
            close = pictures.close_up(ruler, record, focus, ruler.of(ruler.x[slice(*focus)]))
            below = self.outcome_panels(record, view)
        return [Row([overview.but(width=1.5), close], 185), Row(below, 245)]

    def outcome_panels(self, record: UniDipRecord, view: View) -> list[Panel]:
        """The lower panels of a step that tests nothing."""
        ruler = self.ruler(record)
        return [pictures.all_ecdf(ruler, record, view), pictures.tree(ruler, record, view)]

    def more(self, record: UniDipRecord, view: View) -> Mapping[str, Sequence[Row]]:
        if isinstance(record, Started):
            return {}
        panels = (
            draw(self.ruler(record), record, view) for draw in (pictures.overview, pictures.tree)
        )
        return {"Search so far": [Row([panel], 215) for panel in panels]}

    def _test_panels(
        self, record: UniDipRecord, test: Test | Mirror, view: View
    ) -> tuple[Panel, list[Panel]]:
        ruler = self.ruler(record)
        tube = Tube(self._tested(ruler, test), self._allowed(test), view)
        if isinstance(test, Mirror):
            return pictures.mirror_histogram(tube.ruler, test.on_left, []), tube.panels()
        close = pictures.close_up(ruler, record, test.span, tube.ruler)
        if view.question and view.question.topic == _MODAL:
            return close, [tube.around_ecdf()]
        is_searched = isinstance(pictures.innermost(record), RangeTested) and not tube.fits
        bracket = pictures.modal_bracket(tube) if is_searched and view.reveal else []
        return close, tube.panels(bracket)

    def _tested(self, ruler: Ruler, test: Test | Mirror) -> Ruler:
        if isinstance(test, Mirror):
            return pictures.with_mirror_image(ruler, test)
        return ruler.of(ruler.x[slice(*test.span)])

    def _allowed(self, test: Test | Mirror) -> float:
        params = self.subject.params
        return allowed_dip(_size(test), params["alpha"], params["pvalue_method"])


def _size(test: Test | Mirror) -> int:
    size = test.span[1] - test.span[0]
    return 2 * size - 1 if isinstance(test, Mirror) else size
