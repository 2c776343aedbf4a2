"""The lesson of the UU-test, whose words and pictures UniSplit's detail steps share."""

from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

from dipkit.core.jit import Array
from dipkit.intake.sample import Sample
from dipkit.lessons.controls import ALPHA, TIES
from dipkit.lessons.drawing.univariate import UnivariateLesson
from dipkit.lessons.lesson import Argument, View, argues, count, is_close, narrates
from dipkit.lessons.questions import Question, position
from dipkit.lessons.uu import pictures
from dipkit.lessons.uu.pieces import (
    Piece,
    allowed,
    pieces_between,
    pieces_of,
    pieces_panel,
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
from dipkit.methods.uu.uniformity import Stretch
from dipkit.scene.marks import Mark
from dipkit.scene.scene import Axis, Panel, Row
from dipkit.steps.step import Decision, Step

_WORTH_ASKING = 10  # points; fewer can hardly fail


class UUTestLesson(UnivariateLesson[UURecord]):
    title = "The UU-test"
    code: ClassVar[tuple[str, ...]] = (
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
            lead = "Both chains hold, so test the middle part between them"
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
            f"{self.ruler(record).between(*_peak(record))}. Keep the gcm points before it and the "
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
        lead = "No later end served. Search backward: start from an earlier knot"
        outcomes = "the knots in between are dropped", "this start does not serve"
        return self._by_ks("searching backward", lead, record, decision, outcomes)

    @narrates(line=8)
    def _failed(self, record: SubsetFailed) -> str:
        return (
            f"The stretch {self.ruler(record).between(*record.test.span)} is not uniform, even "
            "when extended. This subset fails: there may be a valley here."
        )

    @narrates(line=10)
    def _finished(self, record: TestFinished) -> str:
        if knots := record.verdict.knots:
            return (
                f"The data are unimodal: a chain of {count(len(knots) - 1, 'uniform piece')} fits "
                "them, each inside its band, and its density never rises again once it has fallen. "
                "That density is the test's model."
            )
        return (
            "Every subset failed, so the data are multimodal. The stretch that is farthest from "
            f"uniform runs {self.ruler(record).between(*record.verdict.worst.span)}."
        )

    def outcome(self, result: Any) -> str:
        if result.model is None:
            return "more than one mode"
        return f"one mode, made of {count(len(result.model.weights), 'uniform piece')}"

    def labels(self, result: Any) -> Array | None:
        return None

    def questions(self, step: Step[UURecord], run: Sequence[Step[UURecord]]) -> Iterator[Question]:
        record = step.record
        if not step.decision or not isinstance(record, StretchRecord):
            return
        test, x = record.test, self.ruler(record).x
        if test.size >= _WORTH_ASKING:
            yield self.decision_question(step)
        if test.distance > 1.5 * test.critical:
            yield Question(
                "the largest distance",
                f"The KS test of the {self.ruler(record).points_in(*test.span)} looks at one place "
                "only: where the ECDF is farthest from the straight line, straight up or down.",
                "Click that place in the stretch's close-up.",
                f"There the ECDF is {test.degree:.0f} points {'above' if test.above else 'below'} "
                "the line.",
                position("stretch", x[test.at], 0.08 * (x[test.last] - x[test.first])),
            )

    def rows(self, record: UURecord, view: View) -> list[Row]:
        ruler = self.ruler(record)
        histogram, x = self.overview(record, view), self.ecdf_axis(record, view)
        if isinstance(record, TestFinished):
            return self.verdict_rows(record, record.verdict, (0, ruler.n), view)
        if not isinstance(record, SearchRecord):
            return [Row([histogram], 215), Row([pictures.counting_ecdf(ruler, "ECDF", x, [])], 215)]
        pieces, marks = self._settled(record), pictures.hulls(ruler, record.scope)
        close: list[Panel] = []
        if isinstance(record, StretchRecord):
            test = record.test
            close = [stretch_panel(ruler, test, "This stretch", view.reveal).but(key="stretch")]
            marks.insert(0, ruler.span(*test.span))
            if view.reveal:
                pieces = [p for p in pieces if not _overlap(p.stretch, test)]
                is_uniform = test.distance <= test.critical or test.size < 3
                pieces.append(Piece(test, is_uniform and not isinstance(record, SubsetFailed)))
        elif isinstance(record, SubsetChosen):
            marks.insert(0, ruler.span(*_peak(record), "the peak"))
        ecdf = pictures.counting_ecdf(ruler, "ECDF", x, [*marks, *pictures.chain(ruler, pieces)])
        if close and view.question and (view.question.solution.panel or not view.reveal):
            return [Row([histogram, ecdf], 170), Row(close, 260)]
        if not pieces:
            return [Row([histogram, *close], 190), Row([ecdf], 240)]
        lower = pieces_panel(ruler, pieces, x).but(width=2)
        return [Row([histogram, ecdf], 225), Row([lower, *close], 205)]

    def verdict_rows(
        self, record: UURecord, verdict: Verdict, span: tuple[int, int], view: View
    ) -> list[Row]:
        """A whole UU-test: the hulls, and every piece of the chain."""
        ruler, x = self.ruler(record), self.ecdf_axis(record, view)
        marks = pictures.hulls(ruler, pictures.whole_scope(ruler, span))
        if view.reveal:
            pieces = pieces_of(verdict)
            marks += pictures.chain(ruler, pieces)
            title = "The largest piece" if verdict.knots else "The worst piece"
            close = stretch_panel(ruler, pieces[0].stretch, title, reveal=True)
            lower = [pieces_panel(ruler, pieces, x).but(width=2), close]
        else:
            lower = [
                ruler.of(ruler.x[slice(*span)]).histogram("This range, close up", View(), rest="")
            ]
        ecdf = pictures.counting_ecdf(ruler, "ECDF", x, marks)
        return [Row([self.overview(record, view), ecdf], 225), Row(lower, 205)]

    def overview(self, record: UURecord, view: View) -> Panel:
        """The histogram of all the data."""
        ruler, span = (
            self.ruler(record),
            record.test.span if isinstance(record, StretchRecord) else None,
        )
        over: list[Mark] = []
        if isinstance(record, TestFinished) and record.verdict.knots:
            over = [pictures.density(ruler, view, record.verdict.knots)]
        band = [ruler.span(*span, "this stretch")] if span else []
        return ruler.histogram("Histogram", view, rest="", under=band, over=over, focus=span)

    def ecdf_axis(self, record: UURecord, view: View) -> Axis:
        """The axis of the ECDF and of the pieces."""
        return self.ruler(record).axis(view)

    def _settled(self, record: SearchRecord) -> list[Piece]:
        """The pieces that have passed on the way to this step."""
        scope, kept = record.scope, record.kept if isinstance(record, StretchRecord) else ()
        has_rising_chain = scope.gcm and scope.left[-1:] >= (scope.first,)
        left = scope.left if has_rising_chain else (*scope.left, scope.first)
        chains = left, tuple(kept), (scope.last, *scope.right)
        ruler, alpha = self.ruler(record), self.subject.params["alpha"]
        return [piece for knots in chains for piece in pieces_between(ruler, knots, alpha)]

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
            f"{lead}, with {self.ruler(record).points_in(*test.span)}. If they are uniform, their "
            "ECDF stays near a straight line.",
            f"It strays {test.degree:.1f} points, where chance allows {allowed(test):.1f}.",
            f"It {'stays inside' if decision.own_answer else 'leaves'} the KS band",
            *outcomes,
            is_close(test.distance, test.critical),
        )


def _is_middle(record: WholeTested) -> bool:
    return bool(record.scope.left or record.scope.right)


def _peak(record: SubsetChosen) -> tuple[int, int]:
    scope = record.scope
    return scope.gcm[scope.convex - 1], scope.lcm[scope.concave] + 1


def _overlap(a: Stretch, b: Stretch) -> bool:
    return a.first < b.last and b.first < a.last
