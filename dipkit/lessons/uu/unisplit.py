"""The lesson of UniSplit and UDMM."""

from collections.abc import Iterator, Sequence
from typing import Any

from dipkit.core.jit import Array
from dipkit.lessons.lesson import Argument, View, argues, count, is_close, narrates
from dipkit.lessons.questions import Question, position
from dipkit.lessons.uu import pictures, split_pictures
from dipkit.lessons.uu.pieces import allowed
from dipkit.lessons.uu.split_pictures import span_of
from dipkit.lessons.uu.test import UUTestLesson
from dipkit.methods.uu.records import (
    CandidatesRanked,
    CandidateTested,
    DeviationFound,
    Merged,
    PairTested,
    PartKept,
    PartTested,
    SearchRecord,
    Split,
    SplitFinished,
    Started,
    UURecord,
    ValleyPlaced,
    VerdictRecord,
)
from dipkit.scene.palette import Color
from dipkit.scene.scene import Axis, Panel, Row
from dipkit.steps.step import Decision, Step

_LINE_OF_UU_TEST = {"split": 2, "narrow": 5, "merge": 9}


class UniSplitLesson(UUTestLesson):
    title = "UniSplit"
    code = (
        "sort the data; split(everything)",
        "split(range): UU-test the range",
        "  unimodal: keep it as a part",
        "  rank the candidates by multimodality degree",
        "  several valleys in the top one? Rank its own candidates",
        "  MD ← its point farthest from uniform",
        "  valley point ← half way from MD to its end",
        "  cut there; split(left); split(right)",
        "merge neighbours that are unimodal together",
        "the parts and their densities are the model",
    )
    topics = ("modes", "uu", "unisplit")
    color: Color | None = None  # of all parts, inside a lesson whose colours mean something else

    def line(self, step: Step[UURecord]) -> int:
        return _LINE_OF_UU_TEST.get(step.record.state.purpose) or super().line(step)

    @argues(line=2)
    def _part(self, record: PartTested, decision: Decision) -> Argument:
        setup = (
            f"UU-test the {self._points(record)}: does a chain of uniform pieces, first rising and "
            "then falling, fit them?"
        )
        outcomes = "the range is split", "the range stays whole"
        return self._by_uu_test("splitting", setup, record, outcomes)

    @narrates(line=3)
    def _kept(self, record: PartKept) -> str:
        pieces = count(len(record.part.knots or ()) - 1, "uniform piece")
        return f"The part with {self._points(record)} is done. Its density is made of {pieces}."

    @narrates(line=4)
    def _ranked(self, record: CandidatesRanked) -> str:
        verdict = record.verdict
        return (
            f"The test left {count(len(verdict.candidates), 'candidate')} that it could not make "
            "uniform. How many points one strays from its straight line is its multimodality "
            f"degree. The top one, {self.ruler(record).between(*verdict.worst.span)}, strays "
            f"{verdict.worst.degree:.1f}."
        )

    @argues(line=5)
    def _candidate(self, record: CandidateTested, decision: Decision) -> Argument:
        setup = (
            "A candidate with a single valley holds just one peak and that valley, which is "
            f"unimodal. So UU-test its {self._points(record)}."
        )
        outcomes = "the search narrows to this candidate", "it holds a single valley"
        return self._by_uu_test("one valley or several", setup, record, outcomes)

    @narrates(line=6)
    def _deviation(self, record: DeviationFound) -> str:
        best = record.best
        side, meaning = ("above", "a peak ends") if best.above else ("below", "a peak begins")
        return (
            f"The ECDF is farthest {side} the straight line "
            f"{self.ruler(record).between(best.at, best.at + 1)}, by {best.degree:.1f} points. At "
            f"this point of maximum deviation (MD), {meaning}."
        )

    @narrates(line=7)
    def _valley(self, record: ValleyPlaced) -> str:
        ruler = self.ruler(record)
        end = (
            "right end, where the next peak rises"
            if record.best.above
            else "left end, where a peak fades"
        )
        return (
            f"The valley is where the ECDF is flat. It runs from MD to the candidate's {end}. The "
            f"valley point is its middle, {ruler.number(record.valley / ruler.sample.scale)}."
        )

    @narrates(line=8)
    def _split(self, record: Split) -> str:
        left, right = (self.ruler(record).points_in(*part.span) for part in record.pair)
        return f"Cut at the valley point, into {left} and {right}. Each side is tested in turn."

    @argues(line=9)
    def _pair(self, record: PairTested, decision: Decision) -> Argument:
        left, right = (self.ruler(record).between(*part.span) for part in record.pair)
        setup = f"A cut may have been needless. UU-test the parts {left} and {right} together."
        outcomes = "the cut between them is removed", "the cut stays"
        return self._by_uu_test("merging", setup, record, outcomes)

    @narrates(line=9)
    def _merged(self, record: Merged) -> str:
        return f"The two are now one part of {self._points(record)}, with a new density."

    @narrates(line=10)
    def _split_finished(self, record: SplitFinished) -> str:
        spans = [part.span for part in record.state.parts]
        ties = "" if record.state.sample.starts is None else " Equal values share a label."
        if record.overlooked:
            return (
                f"Found {self.listing(record, spans)}. But the part "
                f"{self.ruler(record).between(*record.overlooked[0].span)} still has several deep "
                "valleys. This is the method's blind spot: many evenly spaced modes keep the ECDF "
                "so near a straight line that they pass as uniform."
            )
        model = "Weighted by their sizes, their densities form" if spans[1:] else "Its density is"
        return (
            f"Found {self.listing(record, spans)}. {model} the unimodal mixture model (UDMM).{ties}"
        )

    def outcome(self, result: Any) -> str:
        return count(result.n_clusters_, "cluster")

    def labels(self, result: Any) -> Array | None:
        return result.labels_

    def questions(self, step: Step[UURecord], run: Sequence[Step[UURecord]]) -> Iterator[Question]:
        record, ruler = step.record, self.ruler(step.record)
        if step.decision:
            yield self.decision_question(step)
        if not isinstance(record, DeviationFound):
            return
        best = record.best
        slack, md = 0.08 * (ruler.x[best.last] - ruler.x[best.first]), ruler.x[best.at]
        if isinstance(record, ValleyPlaced):
            end = ruler.sample.values[best.last if best.above else best.first]
            yield Question(
                "the valley point",
                "The valley lies on one side of MD, and reaches to the candidate's end on that "
                "side. The cut falls in its middle.",
                "Click on the ECDF where the cut will fall.",
                f"MD is {ruler.between(best.at, best.at + 1)}, and that end at "
                f"{ruler.number(end)}.",
                position("ecdf", record.valley / ruler.unit, slack),
                pictured=run[step.index - 1],
            )
        else:
            yield Question(
                "finding MD",
                "This candidate holds one peak and one valley. They meet at the point of maximum "
                "deviation (MD), where the ECDF is farthest from the straight line, up or down.",
                "Click on the ECDF where MD is.",
                f"There the ECDF is {best.degree:.0f} points {'above' if best.above else 'below'} "
                "the line.",
                position("ecdf", md, slack),
            )

    def rows(self, record: UURecord, view: View) -> list[Row]:
        if isinstance(record, SearchRecord | Started):
            return super().rows(record, view)
        if isinstance(record, VerdictRecord) and not isinstance(record, CandidatesRanked):
            return self.verdict_rows(record, record.verdict, record.span, view)
        ruler, overview, x = (
            self.ruler(record),
            self.overview(record, view),
            self.ecdf_axis(record, view),
        )
        if isinstance(record, CandidatesRanked):
            ecdf, lower = split_pictures.candidates(ruler, record.verdict, x)
            return [Row([overview, ecdf], 225), Row(lower, 205)]
        if isinstance(record, DeviationFound):
            close, ecdf = split_pictures.valley(ruler, record, view.reveal)
            return [Row([overview, close], 190), Row([ecdf], 240)]
        lower_panel = split_pictures.settled(ruler, record, x, self.subject.params["alpha"])
        return [Row([overview], 225), Row([lower_panel], 205)]

    def overview(self, record: UURecord, view: View) -> Panel:
        return split_pictures.overview(self.ruler(record), record, view, self.color).but(
            title=self.data_name
        )

    def ecdf_axis(self, record: UURecord, view: View) -> Axis:
        ruler = self.ruler(record)
        if isinstance(record, VerdictRecord | SearchRecord):
            return Axis(ruler.name, pictures.limits_of(ruler, span_of(record)))
        return ruler.axis(view)

    def _points(self, record: UURecord) -> str:
        return self.ruler(record).points_in(*span_of(record))

    def _by_uu_test(
        self, topic: str, setup: str, record: VerdictRecord, outcomes: tuple[str, str]
    ) -> Argument:
        worst, knots = record.verdict.worst, record.verdict.knots
        reason = "A piece leaves its KS band, and no chain avoids that"
        if knots:
            reason = f"The chain's {count(len(knots) - 1, 'piece')} all stay in their KS bands"
            reason = reason if len(knots) > 2 else "The whole range is one uniform piece"
        numbers = (
            f"The worst piece, of {worst.size:,} points, strays {worst.degree:.1f} from "
            f"its straight line, where chance allows {allowed(worst):.1f}."
        )
        return Argument(
            topic, setup, numbers, reason, *outcomes, is_close(worst.distance, worst.critical)
        )


class UDMMLesson(UniSplitLesson):
    title = "UDMM"
