"""The lesson of the UU-test, whose words and pictures UniSplit's detail steps share."""

from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.sample import Sample
from dipkit.lessons.controls import ALPHA, TIES
from dipkit.lessons.drawing.chart import DATA, SampleChart
from dipkit.lessons.drawing.univariate import UnivariateLesson
from dipkit.lessons.lesson import Argument, View, argues, count, is_close, narrates
from dipkit.lessons.questions import Question, position
from dipkit.lessons.uu import pictures
from dipkit.lessons.uu.choices import Overrulings, has_rejected_longer
from dipkit.lessons.uu.pieces import (
    STRETCH,
    Piece,
    allowed,
    band_panel,
    is_plain,
    overlap,
    passes,
    pieces_between,
    pieces_of,
    pieces_panel,
    strays,
    stretch_panel,
)
from dipkit.methods.uu.records import (
    BackwardTested,
    ForwardTested,
    HullsFound,
    NextTested,
    SearchRecord,
    Started,
    StretchRecord,
    SubsetChosen,
    SubsetFailed,
    TestFinished,
    UURecord,
    Verdict,
    WholeTested,
)
from dipkit.methods.uu.test import uu_test
from dipkit.methods.uu.uniformity import Stretch, measure_stretch
from dipkit.scene.marks import Mark
from dipkit.scene.scene import Axis, Limits, Panel, Row
from dipkit.steps.step import Decision, Step

_WORTH_ASKING = 10  # points; fewer can hardly fail
CLICK = 0.08  # by this share of a stretch, a click may miss


class UUTestLesson(UnivariateLesson[UURecord], method=uu_test):
    title = "The UU-test"
    code: tuple[str, ...] = (
        "sort the data; range ← everything",
        "if the range is uniform: done",
        "find its gcm and lcm points",
        "for each subset with gcm before lcm:",
        "  is the next stretch uniform?",
        "  if not, try later ends (forward)",
        "  or earlier starts (backward)",
        "  if none is uniform, the subset fails",
        "  range ← the middle part; go to line 2",
        "unimodal if any subset held",
    )
    controls = (ALPHA, TIES)
    topics: ClassVar[Sequence[str]] = ("modes", "uu")

    @property
    def alpha(self) -> float:
        """The level of the KS tests."""
        return self.subject.params["alpha"]

    def sample(self, record: UURecord) -> Sample:
        return record.state.sample

    def line(self, step: Step[UURecord]) -> int:
        record = step.record
        return 9 if isinstance(record, WholeTested) and _is_middle(record) else super().line(step)

    @narrates(line=1)
    def _started(self, record: Started) -> str:
        return self.sorting(record)

    @argues(line=2)
    def _whole(self, record: WholeTested, decision: Decision) -> Argument:
        lead = "A flat density is unimodal, so first test the whole range"
        if _is_middle(record):
            lead = "Both chains are complete, so test the middle part between them"
        outcomes = "the chain is complete", "the range must be divided"
        return self._by_ks("a whole range", lead, record, decision, outcomes)

    @narrates(line=3)
    def _hulls(self, record: HullsFound) -> str:
        scope, subsets = record.scope, count(record.n_subsets, "subset")
        gcm, lcm = count(len(scope.gcm) - 2, "gcm point"), count(len(scope.lcm) - 2, "lcm point")
        return (
            f"Between its ends, the ECDF touches its lower hull at {gcm} and its upper hull at "
            f"{lcm}. One mode means rising first and falling after, which leaves {subsets} to try."
        )

    @narrates(line=4)
    def _subset(self, record: SubsetChosen) -> str:
        return (
            "Suppose that the peak lies in the stretch "
            f"{self.chart(record).between(*_peak(record))}. Keep the gcm points before it and the "
            "lcm points after it: the data between each two of them must be uniform."
        )

    @argues(line=5)
    def _next(self, record: NextTested, decision: Decision) -> Argument:
        lead = "Test the stretch up to the chain's next point"
        outcomes = "its end is kept as a knot", "longer stretches are tried"
        return self._by_ks("the next stretch", lead, record, decision, outcomes)

    @argues(line=6)
    def _forward(self, record: ForwardTested, decision: Decision) -> Argument:
        lead = "Search forward: keep the start and try a later end"
        outcomes = "the hull points in between are skipped", "this end does not serve"
        return self._by_ks("searching forward", lead, record, decision, outcomes)

    @argues(line=7)
    def _backward(self, record: BackwardTested, decision: Decision) -> Argument:
        lead = "No later end was taken. Search backward: start from an earlier knot"
        outcomes = "the knots in between are dropped", "this start does not serve"
        return self._by_ks("searching backward", lead, record, decision, outcomes)

    @narrates(line=8)
    def _failed(self, record: SubsetFailed, overrulings: Overrulings) -> str:
        test = record.test
        stretch = f"stretch {self.chart(record).between(*test.span)}"
        if passes(test):
            return f"You rejected the {stretch}, and no longer one was taken. This subset fails."
        if has_rejected_longer(record, overrulings):
            return (
                f"The {stretch} is not uniform, and you rejected the longer one that was. So this "
                "subset fails."
            )
        return (
            f"The {stretch} is not uniform, even when extended. This subset fails: there may be a "
            "valley here."
        )

    @narrates(line=10)
    def _finished(self, record: TestFinished, overrulings: Overrulings) -> str:
        worst, knots = record.verdict.worst, record.verdict.knots
        where = self.chart(record).between(*worst.span)
        if not knots and any(step.decision and not step.decision.answer for step in overrulings):
            return (
                "Every subset failed, so this run calls the data multimodal. But you rejected a "
                f"uniform stretch on the way. The worst piece, {where}, strays "
                f"{worst.degree:.1f} points, where chance allows {allowed(worst):.1f}."
            )
        if not knots:
            return (
                "Every subset failed, so the data are multimodal. The stretch that is farthest "
                f"from uniform runs {where}."
            )
        if not passes(worst):
            return (
                f"This run calls the data unimodal, but you kept the piece {where}. It "
                f"strays {worst.degree:.1f} points, where chance allows {allowed(worst):.1f}, so "
                "the model fits the data badly there."
            )
        return (
            f"The data are unimodal: a chain of {count(len(knots) - 1, 'uniform piece')} fits "
            "them, each inside its band, and its density never rises again once it has fallen. "
            "That density is the test's model."
        )

    def outcome(self, result: Any) -> str:
        if result.model is None:
            return "more than one mode"
        return f"a single mode, made of {count(len(result.model.weights), 'uniform piece')}"

    def labels(self, result: Any) -> Array | None:
        return None

    def range_in_question(self, record: UURecord) -> Limits | None:
        if not isinstance(record, SearchRecord):
            return None
        about = record.test if isinstance(record, StretchRecord) else record.scope
        low, high = record.state.sample.values[[about.first, about.last]].tolist()
        return low, high

    def questions(self, step: Step[UURecord], run: Sequence[Step[UURecord]]) -> Iterator[Question]:
        record = step.record
        if not step.decision or not isinstance(record, StretchRecord):
            return
        test, chart = record.test, self.chart(record)
        if test.size >= _WORTH_ASKING and self.is_fair(step):
            yield self.decision_question(step)
        if test.distance > 1.5 * test.critical and (slack := slack_around_md(chart, test)):
            yield Question(
                "the largest distance",
                f"The KS test of the {chart.points_in(*test.span)} looks at one place "
                "only: where the ECDF is farthest from the straight line, straight up or down.",
                "Click that place in the stretch's close-up.",
                f"There the ECDF is {test.degree:.0f} points {'above' if test.above else 'below'} "
                "the line.",
                position(STRETCH, chart.x[test.at], slack),
            )

    def rows(self, record: UURecord, view: View) -> list[Row]:
        chart = self.chart(record)
        if isinstance(record, TestFinished):
            return self.verdict_rows(record, record.verdict, (0, chart.n), view)
        overview, x = self.overview(record, view), self.ecdf_axis(record, view)
        if not isinstance(record, SearchRecord):
            return pictures.arranged(overview, pictures.counting_ecdf(chart, x, []))
        scope, marks = record.scope, pictures.hulls(chart, record.scope)
        if isinstance(record, StretchRecord):
            test, title = record.test, "This stretch"
            marks.insert(0, chart.span(*test.span))
        else:  # the failed test that has led to the hulls
            test = measure_stretch(chart.sample.points, scope.first, scope.last, self.alpha)
            title = "This range"
        if isinstance(record, SubsetChosen):
            marks.insert(0, chart.span(*_peak(record), "the peak"))
        marks += pictures.chain(chart, self.pieces(record, view))
        return self._with_close_up(record, view, marks, test, title)

    def more(self, record: UURecord, view: View) -> dict[str, list[Row]]:
        if not (pieces := self.pieces(record, view)):
            return {}
        panel = pieces_panel(self.chart(record), pieces, self.ecdf_axis(record, view))
        return {panel.title: [Row([panel])]}

    def pieces(self, record: UURecord, view: View) -> list[Piece]:
        """The pieces that have been judged by this step, as far as they may be shown."""
        if isinstance(record, TestFinished):
            return pieces_of(record.verdict)
        if not isinstance(record, SearchRecord):
            return []
        pieces = self._settled(record)
        if not (isinstance(record, StretchRecord) and view.reveal):
            return pieces
        test = record.test
        latest = Piece(test, passes(test) and not isinstance(record, SubsetFailed))
        return [*(piece for piece in pieces if not overlap(piece.stretch, test)), latest]

    def verdict_rows(
        self, record: UURecord, verdict: Verdict, span: tuple[int, int], view: View
    ) -> list[Row]:
        """A whole UU-test: the hulls, every piece of the chain, and the one that decided."""
        chart = self.chart(record)
        marks: list[Mark] = [chart.span(*verdict.worst.span, "worst piece")]
        marks += pictures.hulls(chart, pictures.whole_scope(chart, span))
        if view.reveal:
            marks += pictures.chain(chart, pieces_of(verdict))
        return self._with_close_up(record, view, marks, verdict.worst, "The worst piece")

    def _with_close_up(
        self, record: UURecord, view: View, marks: Sequence[Mark], stretch: Stretch, title: str
    ) -> list[Row]:
        """The ECDF carries the step, unless a question is to be answered from the close-up."""
        chart, overview = self.chart(record), self.overview(record, view)
        ecdf = pictures.counting_ecdf(chart, self.ecdf_axis(record, view), marks)
        x = pictures.range_axis(chart, stretch.span, view, STRETCH, is_whole=True)
        if view.question:
            close = stretch_panel(chart, stretch, title, x, view.reveal)
            return pictures.arranged(close, overview, ecdf)
        return pictures.arranged(ecdf, overview, band_panel(chart, stretch, title, x))

    def overview(self, record: UURecord, view: View) -> Panel:
        """The histogram of all the data."""
        chart, span = (
            self.chart(record),
            record.test.span if isinstance(record, StretchRecord) else None,
        )
        over: list[Mark] = []
        if isinstance(record, TestFinished) and record.verdict.knots:
            over = [pictures.density(chart, view, record.verdict.knots)]
        band = [chart.span(*span, "this stretch")] if span else []
        panel = chart.histogram(self.data_name, view, rest="", under=band, over=over, focus=span)
        return panel.but(key=DATA)

    def ecdf_axis(self, record: UURecord, view: View) -> Axis:
        """The axis of the ECDF and of the pieces."""
        return self.chart(record).axis(view)

    def _settled(self, record: SearchRecord) -> list[Piece]:
        """The pieces that have passed on the way to this step."""
        scope, kept = record.scope, record.kept if isinstance(record, StretchRecord) else ()
        has_rising_chain = scope.gcm and scope.left[-1:] >= (scope.first,)
        left = scope.left if has_rising_chain else (*scope.left, scope.first)
        chains = left, tuple(kept), (scope.last, *scope.right)
        chart = self.chart(record)
        return [piece for knots in chains for piece in pieces_between(chart, knots, self.alpha)]

    def _by_ks(
        self,
        topic: str,
        lead: str,
        record: StretchRecord,
        decision: Decision,
        outcomes: tuple[str, str],
    ) -> Argument:
        test = record.test
        return Argument(
            topic,
            f"{lead}, with {self.chart(record).points_in(*test.span)}. If they are uniform, their "
            "ECDF stays near a straight line.",
            f"It strays {test.degree:.1f} points, where chance allows {allowed(test):.1f}.",
            f"It {'stays inside' if decision.own_answer else 'leaves'} the KS band",
            *outcomes,
            is_close(test.distance, test.critical),
            is_plain(test),
            rejects=not decision.own_answer,
        )


def slack_around_md(chart: SampleChart, stretch: Stretch) -> float:
    """By how much a click may miss the place that strays most, or 0 if it does not stand out."""
    slack = CLICK * float(chart.x[stretch.last] - chart.x[stretch.first])
    x, distances = strays(chart, stretch, 200)
    rival = np.abs(distances[np.abs(x - chart.x[stretch.at]) > slack]).max(initial=0)
    return slack if stretch.degree - rival > 0.012 * stretch.size else 0.0  # 3 pixels


def _is_middle(record: WholeTested) -> bool:
    return bool(record.scope.left or record.scope.right)


def _peak(record: SubsetChosen) -> tuple[int, int]:
    scope = record.scope
    return scope.gcm[scope.convex - 1], scope.lcm[scope.concave] + 1
