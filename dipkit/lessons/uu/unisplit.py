"""The lesson of UniSplit and UDMM."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from dipkit.core.arrays import Array
from dipkit.lessons.drawing.chart import DATA
from dipkit.lessons.lesson import Argument, View, argues, count, is_close, narrates
from dipkit.lessons.questions import Question, position
from dipkit.lessons.uu import pictures, split_pictures
from dipkit.lessons.uu.choices import (
    Overrulings,
    density_of,
    doubt_about_valley,
    has_kept_piece,
    is_forced,
    overruled_test,
)
from dipkit.lessons.uu.pieces import (
    Piece,
    allowed,
    is_plain,
    passes,
    pieces_between,
    pieces_of,
    pieces_panel,
)
from dipkit.lessons.uu.split_pictures import MOST_PARTS, span_of
from dipkit.lessons.uu.test import CLICK, UUTestLesson, slack_around_md
from dipkit.methods.uu.estimators import UDMM, UniSplit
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
from dipkit.scene.marks import Span
from dipkit.scene.palette import Color
from dipkit.scene.scene import Axis, Limits, Panel, Row
from dipkit.steps.step import Decision, Step

_LINE_OF_UU_TEST = {"split": 2, "narrow": 5, "merge": 9}
_MOST_PIECES = 200


class UniSplitLesson(UUTestLesson, method=UniSplit):
    title = "UniSplit"
    code = (
        "sort the data; split(everything)",
        "split(range): UU-test the range",
        "  unimodal: keep it as a part",
        "  rank its candidates by their degree",
        "  top one multimodal? Rank its own",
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
        setup = f"UU-test the {self._points(record)}."
        outcomes = "the range is split", "the range stays whole"
        return self._by_uu_test("splitting", setup, record, outcomes)

    @narrates(line=3)
    def _kept(self, record: PartKept, overrulings: Overrulings) -> str:
        density = density_of(record.part, overrulings)
        return f"The part with {self._points(record)} is done. {density}"

    @narrates(line=4)
    def _ranked(self, record: CandidatesRanked) -> str:
        candidates, top = record.verdict.candidates, record.verdict.worst
        yours = sum(passes(candidate) for candidate in candidates)
        return (
            f"The test left {count(len(candidates), 'candidate')}: stretches at which a chain "
            f"failed{f', {yours} of them because you rejected it' * bool(yours)}. A candidate's "
            "multimodality degree is how far its ECDF strays from its straight line. The top one, "
            f"{self.chart(record).between(*top.span)}, strays {top.degree:.1f} points."
        )

    @argues(line=5)
    def _candidate(self, record: CandidateTested, decision: Decision) -> Argument:
        setup = (
            "The cut is sought in a candidate that is unimodal by itself. "
            f"UU-test this one's {self._points(record)}."
        )
        outcomes = "the search narrows to its own candidates", "this candidate is final"
        if record.verdict.knots:
            outcomes = "it counts as multimodal", outcomes[1]
        return self._by_uu_test("narrowing", setup, record, outcomes)

    @narrates(line=6)
    def _deviation(self, record: DeviationFound, overrulings: Overrulings) -> str:
        best, doubt = record.best, doubt_about_valley(record, overrulings)
        side, meaning = ("above", "a peak ends") if best.above else ("below", "a peak begins")
        found = (
            f"The ECDF is farthest {side} the straight line "
            f"{self.chart(record).between(best.at, best.at + 1)}, by {best.degree:.1f} points."
        )
        if doubt:
            return f"{doubt} {found} That is the point of maximum deviation (MD)."
        return f"{found} At this point of maximum deviation (MD), {meaning}."

    @narrates(line=7)
    def _valley(self, record: ValleyPlaced, overrulings: Overrulings) -> str:
        chart, is_right = self.chart(record), record.best.above
        point = chart.number(record.valley / chart.sample.scale)
        if doubt_about_valley(record, overrulings):
            return (
                f"The valley point is half way from MD to the {'right' if is_right else 'left'} "
                f"end, at {point}. Since you overruled the test, it may lie in no valley at all."
            )
        end = "right end, where the next peak rises" if is_right else "left end, where a peak fades"
        return (
            f"The valley is where the ECDF is flat. It runs from MD to the candidate's {end}. The "
            f"valley point is its middle, {point}."
        )

    @narrates(line=8)
    def _split(self, record: Split) -> str:
        left, right = (self.chart(record).points_in(*part.span) for part in record.pair)
        return f"Cut at the valley point, into {left} and {right}. Each side is tested in turn."

    @argues(line=9)
    def _pair(self, record: PairTested, decision: Decision) -> Argument:
        left, right = (self.chart(record).between(*part.span) for part in record.pair)
        setup = f"A cut may have been needless. UU-test the parts {left} and {right} together."
        outcomes = "the cut between them is removed", "the cut stays"
        return self._by_uu_test("merging", setup, record, outcomes)

    @narrates(line=9)
    def _merged(self, record: Merged, overrulings: Overrulings) -> str:
        density = density_of(record.part, overrulings)
        return f"The two are now one part of {self._points(record)}. {density}"

    @narrates(line=10)
    def _split_finished(self, record: SplitFinished, overrulings: Overrulings) -> str:
        parts, chart = record.state.parts, self.chart(record)
        spans = [part.span for part in parts]
        found = f"Found {self.listing(record, spans)}."
        ties = "" if record.state.sample.starts is None else " Equal values share a label."
        for part in parts if overrulings else ():
            if is_forced(part, overrulings) or has_kept_piece(part, overrulings):
                what = "it" if is_forced(part, overrulings) else "a piece of it"
                return (
                    f"{found} The part {chart.between(*part.span)} is whole because you kept "
                    f"{what} against the test. It may hold more than one mode."
                )
        for left, right in pairwise(parts if overrulings else ()):
            if overruled_test(overrulings, PairTested, (left.start, right.stop)):
                cut = chart.number(right.valley / chart.sample.scale)
                return (
                    f"{found} You kept the cut at {cut}, although the parts on its two sides are "
                    "unimodal together."
                )
        if doubt := record.doubt:
            names = [f"{at} ({chart.between(*spans[at])})" for at in doubt.clusters]
            why = (
                " This is the method's blind spot: many evenly spaced modes, or a small one, keep "
                "the ECDF so near a straight line that they pass as uniform."
            )
            return f"{found} But {doubt.words(names)}.{why * (doubt.where == 'inside')}"
        model = "Weighted by their sizes, their densities form" if spans[1:] else "Its density is"
        return f"{found} {model} the unimodal mixture model (UDMM).{ties}"

    def outcome(self, result: Any) -> str:
        return count(result.n_clusters_, "cluster")

    def labels(self, result: Any) -> Array | None:
        return result.labels_

    def range_in_question(self, record: UURecord) -> Limits | None:
        if isinstance(record, SearchRecord | Started | SplitFinished):
            return super().range_in_question(record)
        start, stop = span_of(record)
        low, high = record.state.sample.values[[start, stop - 1]].tolist()
        return low, high

    def decision_question(self, step: Step[UURecord]) -> Question:
        question = super().decision_question(step)
        if not isinstance(step.record, VerdictRecord):
            return question
        rule = "They are unimodal if even their worst piece strays no more than chance allows."
        return replace(question, setup=f"{question.setup} {rule}")

    def questions(self, step: Step[UURecord], run: Sequence[Step[UURecord]]) -> Iterator[Question]:
        record, chart = step.record, self.chart(step.record)
        if self.is_fair(step):
            yield self.decision_question(step)
        if not isinstance(record, DeviationFound) or doubt_about_valley(record, step.overrulings):
            return
        best = record.best
        if isinstance(record, ValleyPlaced):
            slack = CLICK * (chart.x[best.last] - chart.x[best.first])
            end = chart.sample.values[best.last if best.above else best.first]
            yield Question(
                "the valley point",
                "The valley lies on one side of MD, and reaches to the candidate's end on that "
                "side. The cut falls in its middle.",
                "Click on the ECDF where the cut will fall.",
                f"MD is {chart.between(best.at, best.at + 1)}, and that end at "
                f"{chart.number(end)}.",
                position(pictures.ECDF, record.valley / chart.unit, slack),
                pictured=run[step.index - 1],
            )
        elif slack := slack_around_md(chart, best):
            yield Question(
                "finding MD",
                "This candidate holds one peak and one valley. They meet at the point of maximum "
                "deviation (MD), where the ECDF is farthest from the straight line, up or down.",
                "Click on the ECDF where MD is.",
                f"There the ECDF is {best.degree:.0f} points {'above' if best.above else 'below'} "
                "the line.",
                position(pictures.ECDF, chart.x[best.at], slack),
            )

    def rows(self, record: UURecord, view: View) -> list[Row]:
        if isinstance(record, SearchRecord | Started):
            return super().rows(record, view)
        if isinstance(record, VerdictRecord) and not isinstance(record, CandidatesRanked):
            return self.verdict_rows(record, record.verdict, record.span, view)
        chart, overview = self.chart(record), self.overview(record, view)
        x = self.ecdf_axis(record, view)
        if isinstance(record, CandidatesRanked):
            ecdf, ranking = split_pictures.candidates(chart, record.verdict, x)
            return pictures.arranged(ecdf, overview, ranking)
        if isinstance(record, DeviationFound):
            ecdf, *close = split_pictures.valley(chart, record, view, x)
            return pictures.arranged(ecdf, overview, *close)
        if isinstance(record, Split):
            at = record.pair[1].valley / chart.unit
            cut = Span(at, at, dashed=True, label="cut")
            close = split_pictures.around_cut(chart, record, view, cut)
            return pictures.arranged(pictures.counting_ecdf(chart, x, [cut]), overview, *close)
        pieces = self.pieces(record, view)
        ecdf = pictures.counting_ecdf(chart, x, pictures.chain(chart, pieces))
        if isinstance(record, SplitFinished):
            return pictures.arranged(overview, ecdf, pieces_panel(chart, pieces, x))
        return pictures.arranged(ecdf, overview, pieces_panel(chart, pieces, x))

    def more(self, record: UURecord, view: View) -> dict[str, list[Row]]:
        return {} if isinstance(record, PartKept | SplitFinished) else super().more(record, view)

    def pieces(self, record: UURecord, view: View) -> list[Piece]:
        if isinstance(record, VerdictRecord):
            return pieces_of(record.verdict)
        if not isinstance(record, PartKept | SplitFinished):
            return super().pieces(record, view)
        parts = [record.part] if isinstance(record, PartKept) else record.state.parts[:MOST_PARTS]
        chart = self.chart(record)
        pieces = [p for part in parts for p in pieces_between(chart, part.knots or (), self.alpha)]
        return sorted(pieces, key=lambda piece: -piece.stretch.size)[:_MOST_PIECES]

    def overview(self, record: UURecord, view: View) -> Panel:
        return split_pictures.overview(self.chart(record), record, view, self.color).but(
            title=self.data_name, key=DATA
        )

    def ecdf_axis(self, record: UURecord, view: View) -> Axis:
        chart = self.chart(record)
        if isinstance(record, Started | SplitFinished):
            return chart.axis(view)
        is_candidate = isinstance(record, CandidateTested | DeviationFound)
        return pictures.range_axis(chart, span_of(record), view, is_whole=is_candidate)

    def _points(self, record: UURecord) -> str:
        return self.chart(record).points_in(*span_of(record))

    def _by_uu_test(
        self, topic: str, setup: str, record: VerdictRecord, outcomes: tuple[str, str]
    ) -> Argument:
        worst, knots = record.verdict.worst, record.verdict.knots
        is_yours = passes(worst) != bool(knots)
        if is_yours:
            reason = f"You {'kept' if knots else 'rejected'} that piece"
        elif knots and len(knots) > 2:
            reason = f"All {len(knots) - 1:,} pieces of a chain stay in their KS bands"
        elif knots:
            reason = "They are one uniform piece"
        elif any(passes(stretch) > taken for stretch, taken in record.verdict.tested.values()):
            reason, is_yours = "You rejected a uniform stretch, and no chain is left", True
        else:
            reason = "It leaves its KS band, and no chain avoids such a piece"
        numbers = (
            f"The worst piece, of {count(worst.size, 'point')}, strays {worst.degree:.1f} where "
            f"chance allows {allowed(worst):.1f}."
        )
        return Argument(
            topic,
            setup,
            numbers,
            reason,
            *outcomes,
            is_close(worst.distance, worst.critical) and not is_yours,
            is_plain(worst) and not is_yours,
            rejects=not knots,
        )


class UDMMLesson(UniSplitLesson, method=UDMM):
    title = "UDMM"
