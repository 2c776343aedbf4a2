"""The lesson of UniDip."""

import math
from collections.abc import Iterator, Mapping, Sequence

from dipkit.intake.sample import Sample
from dipkit.lessons.controls import ALPHA, TIES, Control
from dipkit.lessons.drawing.tube import ECDF, Tube, allowed_dip, dip_argument, pvalue_text
from dipkit.lessons.drawing.univariate import UnivariateLesson, beside, follows_overruling
from dipkit.lessons.lesson import Argument, TestedRange, View, argues, count, narrates
from dipkit.lessons.questions import Question, interval
from dipkit.lessons.unidip import pictures
from dipkit.methods.unidip.estimators import UniDip
from dipkit.methods.unidip.ranges import SIZE_FACTOR, Mirror, Range, Test
from dipkit.methods.unidip.records import (
    ClusterKept,
    CoreMirrored,
    DipTested,
    Finished,
    FlankTested,
    GapTested,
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


class UniDipLesson(UnivariateLesson[UniDipRecord], method=UniDip):
    title = "UniDip"
    code: tuple[str, ...] = (*SEARCH, "all other points are noise")
    controls: tuple[Control, ...] = (ALPHA, TIES)
    topics = ("modes", "dip", "unidip")

    def sample(self, record: UniDipRecord) -> Sample:
        return record.state.sample

    def range_in_question(self, record: UniDipRecord) -> Limits | None:
        span = pictures.focus_of(record)
        if span is None:
            return None
        values = record.state.sample.values
        return float(values[span[0]]), float(values[span[1] - 1])

    def tested_range(self, step: Step[UniDipRecord]) -> TestedRange | None:
        own = pictures.innermost(step.record)
        if not isinstance(own, DipTested) or isinstance(own.test, Mirror):
            return None
        values = step.record.state.sample.values[slice(*own.test.span)]
        return TestedRange(len(values), float(values[0]), float(values[-1]))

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
    def _range(self, record: RangeTested, index: int, overrulings: Sequence[Step]) -> Argument:
        test, role = record.test, record.node.role
        is_hers = role != "all" and follows_overruling(index, overrulings)
        what = _ROLES[role].format(self.points(record, test.span))
        setup = f"{'You chose to search here. ' * is_hers}Dip-test {what}."
        several = "it counts as several modes, and its modal interval is searched"
        if test.modal == test.span:
            several = "it counts as several modes, with no narrower modal interval to search"
        return self.by_dip("one mode or more", setup, test, (several, "it counts as one mode"))

    @narrates(line=3)
    def _mirrored(self, record: CoreMirrored) -> str:
        mirror, chart = record.test, self.chart(record)
        why = "The modal interval of a single mode is only its very top. To find a wider core,"
        if record.state.tree[-1].overruled:
            why = "You counted this range as one mode. To find its core,"
        why += f" mirror the range at its {'left' if mirror.on_left else 'right'} end."
        if mirror.modal is None:
            plain = pictures.named(chart, record.plain.modal)
            return f"{why} The new interval straddles the mirror, so the old one stays, {plain}."
        core = pictures.named(chart, mirror.modal)
        return f"{why} The modal interval of both halves together is the core, {core}."

    @narrates(line=3)
    def _kept(self, record: ClusterKept) -> str:
        points, judged = self.points(record, record.cluster.span), record.state.tree[-1]
        if judged.multimodal:
            hers = "You counted several modes here. " * judged.overruled
            return f"{hers}The modal interval is the whole range, so all of it is kept: {points}."
        if judged.overruled:
            kept = "all of it" if record.cluster.span == judged.span else "only its core"
            return f"You counted this range as one mode, so {kept} is kept: {points}."
        if judged.role == "modal":
            return f"This range is a modal interval with one mode, so all of it is kept: {points}."
        return f"The core of this mode is kept: {points}."

    @argues(line=5)
    def _flank(self, record: FlankTested, decision: Decision) -> Argument:
        setup = (
            f"{record.node.role.title()} of the modal interval: the "
            f"{self.points(record, record.node.span)}. A tail would form one mode with the "
            "nearest cluster, so dip-test the two together."
        )
        outcomes = "this side is searched for modes", "this side counts as a mere tail"
        return self.by_dip("a mode or a tail", setup, record.test, outcomes)

    @argues(line=7)
    def _pair(self, record: PairTested, decision: Decision) -> Argument:
        left, right = (pictures.named(self.chart(record), cluster.span) for cluster in record.pair)
        factor = self.subject.params.get("size_factor", SIZE_FACTOR)
        times = {1: "", 2: "twice "}.get(factor, f"{factor:g} times ")
        setup = f"Dip-test the neighbours {left} and {right} together. " + (
            f"The larger lends at most {times}as many points as the smaller has."
            if factor < math.inf
            else "All their points take part, so a large one can hide a small one."
        )
        return self.by_dip("merging", setup, record.test, ("they merge", "they stay apart"))

    @narrates(line=7)
    def _merged(self, record: Merged, index: int, overrulings: Sequence[Step]) -> str:
        points = self.points(record, record.cluster.span)
        hers = "You chose to merge them. " * follows_overruling(index, overrulings)
        return f"{hers}The two, and the points between them, are now one cluster: {points}."

    @narrates(line=8)
    def _finished(self, record: Finished, overrulings: Sequence[Step[UniDipRecord]]) -> str:
        clusters, sample = record.state.clusters, record.state.sample
        noise = len(sample.points) - sum(c.stop - c.start for c in clusters)
        rest = f"That leaves {count(noise, 'point')} as noise." if noise else "No point is noise."
        ties = "" if sample.starts is None else " Equal values share a label."
        found = f"Found {self.listing(record, [c.span for c in clusters])}. {rest}"
        if (doubt := record.doubt) and not overrulings:
            names = [
                f"{at} ({self.chart(record).between(*clusters[at].span)})" for at in doubt.clusters
            ]
            return f"{found} But {doubt.words(names)}."
        return found + ties

    def points(self, record: UniDipRecord, span: Range) -> str:
        """Write a range as "52 points from 46 to 59"."""
        return pictures.points_of(self.chart(record), span)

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
        yield from super().questions(step, run)
        if not isinstance(record, RangeTested):
            return
        test, tube = record.test, self._tube(record, record.test, View())
        if not tube.fits and pictures.has_plain_peak(tube):
            part, (start, stop) = tube.chart, test.modal
            low, high = part.x[[start - test.span[0], stop - 1 - test.span[0]]]
            yield Question(
                _MODAL,
                f"The {self.points(record, test.span)} hold more than one mode. A unimodal curve "
                "can follow only one steep climb of the ECDF. The best curve takes the one that "
                "would cost most to miss, and that climb is the modal interval.",
                "Drag across the ECDF to mark it.",
                f"It holds {(stop - start) / part.n:.0%} of these points, and begins at a share of "
                f"{(start - test.span[0]) / part.n:.2f}.",
                interval(ECDF, low, high, part.home),
                f"The modal interval has the {self.points(record, (start, stop))}. The best "
                "curve follows that climb, and leaves the tube where it has to cut across another. "
                "The search goes on inside the modal interval, and then on either side.",
            )

    def rows(self, record: UniDipRecord, view: View) -> list[Row]:
        chart, own = self.chart(record), pictures.innermost(record)
        data = pictures.overview(self.data_name, chart, record, view)
        if isinstance(record, Started | Finished):
            ecdf = pictures.all_ecdf(chart, record, view).but(key=ECDF)
            return [Row([data], 260), Row([ecdf], 170)]
        if isinstance(own, CoreMirrored):
            support, ecdf = pictures.core_panels(chart, own, view)
        elif isinstance(own, DipTested):
            support, ecdf = self._test_panels(record, own.test, view)
        else:
            support, ecdf = pictures.tree(chart, record, view), self.outcome_panel(record, view)
        return beside([data, support], ecdf)

    def outcome_panel(self, record: UniDipRecord, view: View) -> Panel:
        """The large picture of a step that tests nothing."""
        return pictures.all_ecdf(self.chart(record), record, view)

    def more(self, record: UniDipRecord, view: View) -> Mapping[str, Sequence[Row]]:
        if isinstance(record, Started):
            return {}
        chart, own = self.chart(record), pictures.innermost(record)
        data = pictures.overview(self.data_name, chart, record, view).but(is_data=False)
        above, below = data.but(x=data.x.unlabelled()), pictures.tree(chart, record, view)
        tabs = {"Search so far": [Row([above], 190), Row([below], 240)]}
        span = pictures.focus_of(record)
        if isinstance(own, GapTested):
            tabs["Flat tube"] = [Row([self._tube(record, own.test, view).flattened()])]
        elif span and span != (0, chart.n):
            close = pictures.close_up(pictures.part_of(chart, span), record, span, view)
            tabs["Close up"] = [Row([close])]
        return tabs

    def _test_panels(
        self, record: UniDipRecord, test: Test | Mirror, view: View
    ) -> tuple[Panel, Panel]:
        """What supports a test, and the ECDF in its tube."""
        tube = self._tube(record, test, view)
        if isinstance(test, Mirror):
            ecdf = tube.around_ecdf([pictures.mirror_line(tube.chart)]).but(title="ECDF, mirrored")
            return pictures.mirror_histogram(tube.chart, test.on_left, view), ecdf
        is_searched = isinstance(pictures.innermost(record), RangeTested) and not tube.fits
        modal = tube.dip.low, tube.dip.high + 1
        marks = pictures.bracket(tube.chart, modal, "modal interval")
        ecdf = tube.around_ecdf(marks if is_searched and view.reveal else [])
        if tube.chart is self.chart(record):
            return tube.flattened(), ecdf
        ecdf = ecdf.but(title="ECDF of this range")
        if view.reveal:
            return tube.flattened(), ecdf
        return pictures.close_up(tube.chart, record, test.span, view), ecdf

    def _tube(self, record: UniDipRecord, test: Test | Mirror, view: View) -> Tube:
        chart = self.chart(record)
        if isinstance(test, Mirror):
            return Tube(pictures.with_mirror_image(chart, test, view), self._allowed(test), view)
        return Tube(pictures.part_of(chart, test.span), self._allowed(test), view)

    def _allowed(self, test: Test | Mirror) -> float:
        params = self.subject.params
        return allowed_dip(_size(test), params["alpha"], params["pvalue_method"])


def _size(test: Test | Mirror) -> int:
    size = test.span[1] - test.span[0]
    return 2 * size - 1 if isinstance(test, Mirror) else size
