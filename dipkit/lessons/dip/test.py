"""The lesson of the dip test."""

from collections.abc import Iterator, Sequence

from dipkit.core.jit import Array
from dipkit.intake.sample import Sample
from dipkit.lessons.controls import ALPHA, TIES, Control
from dipkit.lessons.dip import pictures
from dipkit.lessons.drawing.triangle import triangle_marks
from dipkit.lessons.drawing.tube import ECDF, Tube, dip_argument, largest_passing
from dipkit.lessons.drawing.univariate import UnivariateLesson
from dipkit.lessons.lesson import Argument, View, argues, count, is_close, narrates, told_apart
from dipkit.lessons.questions import Question, interval, position
from dipkit.methods.dip.pvalue import METHODS, Null, format_pvalue
from dipkit.methods.dip.records import (
    Compared,
    DipFound,
    DipRecord,
    Finished,
    GapMeasured,
    HullsFitted,
    HullsStraight,
    Narrowed,
    Started,
    TriangleMeasured,
)
from dipkit.methods.dip.test import DipTestResult
from dipkit.scene.scene import Row, Stack
from dipkit.steps.step import Decision, Step

_VISIBLE = 0.12  # a narrower share of the axis is too small to point into
_VISIBLE_DIP = 0.01


class DipLesson(UnivariateLesson[DipRecord]):
    title = "The dip test"
    code = (
        "sort; interval ← everything; height ← one step",
        "fit both hulls to the ECDF in the interval",
        "  gap ← widest distance between them",
        "  gap < height? Then go to line 7",
        "  narrow the interval to around the gap",
        "  height ← tallest triangle left outside; go to line 2",
        "dip ← height / 2",
        "p ← chance of such a dip in uniform data",
        "if p < α: more than one mode",
    )
    controls = (ALPHA, Control("method", METHODS), TIES)
    topics = ("modes", "dip", "dip-search")

    def sample(self, record: DipRecord) -> Sample:
        return record.state.sample

    def outcome(self, result: DipTestResult) -> str:
        return "no sign of a second mode" if result.unimodal else "more than one mode"

    def labels(self, result: DipTestResult) -> Array | None:
        return None

    def difference(self, own: DipTestResult, other: DipTestResult) -> str:
        words = super().difference(own, other)
        if own.statistic == other.statistic:
            return f"{words} The dip is the same."
        true, found = told_apart(own.statistic, other.statistic)
        return f"{words} The true dip is {true}, and this run stopped at {found}."

    @narrates(line=1)
    def _started(self, record: Started) -> str:
        return self.sorting(record)

    @narrates(line=2)
    def _hulls(self, record: HullsFitted) -> str:
        return (
            f"Pull two strings tight around the ECDF of the {self._interval(record)}. The lower "
            "hull (gcm) is the ECDF of a density that only rises, the upper hull (lcm) of one "
            "that only falls."
        )

    @argues(line=4)
    def _gap(self, record: GapMeasured, decision: Decision) -> Argument:
        held = (
            "the tallest so far" if record.state.dip.triangle else "at first one step of the ECDF"
        )
        gap, height = told_apart(decision.evidence, decision.threshold)
        return Argument(
            "gap against height",
            "We look for the tallest triangle between the ECDF and a hull. None can be taller "
            "than the gap between the hulls, so narrowing pays only if the gap reaches the height "
            f"to beat: {held}.",
            f"The gap is {gap} at its widest, and the height {height}.",
            "There is room for a taller triangle" if decision.own_answer else "No taller one fits",
            "the interval narrows",
            "the search stops here",
            is_close(decision.evidence, decision.threshold),
        )

    @narrates(line=4)
    def _straight(self, record: HullsStraight) -> str:
        return (
            "Both hulls are straight, so the points in the interval are as even as they can be. "
            "There is nothing left to narrow."
        )

    @narrates(line=5)
    def _narrowed(self, record: Narrowed) -> str:
        return (
            "From the gap, the ECDF climbs from one hull to the other, so a peak must lie there. "
            f"The interval narrows to that climb: the {self._interval(record)}. From now on the "
            "gcm must fit what lies to its left, and the lcm what lies to its right."
        )

    @narrates(line=6)
    def _triangle(self, record: TriangleMeasured) -> str:
        dip, before = record.state.dip, record.before
        if dip.triangle is None or dip.statistic == before:
            return (
                "In the parts just left outside, the ECDF strays from its hull by no more than "
                f"the height so far, which stays {2 * before:.3g}."
            )
        where = self.ruler(record).between(dip.triangle[1], dip.triangle[1] + 1)
        return (
            f"Outside the interval, the ECDF strays farthest from its hull {where}. That triangle "
            f"raises the height from {2 * before:.3g} to {2 * dip.statistic:.3g}."
        )

    @narrates(line=7)
    def _found(self, record: DipFound) -> str:
        dip = record.state.dip.statistic
        return (
            f"A unimodal curve does best by passing through the middle of the height, {2 * dip:.3g}"
            f", missing by half of it on each side. So the dip is {dip:.4g}."
        )

    @argues(line=8)
    def _compared(self, record: Compared, decision: Decision) -> Argument:
        setup = (
            "Even uniform data have some dip, by chance. Of uniform samples of "
            f"{count(self.ruler(record).n, 'point')}, {100 * (1 - decision.threshold):g}% stay "
            "below a certain dip, and the tube reaches that far above and below the ECDF."
        )
        outcomes = "one mode is rejected", "one mode is not rejected"
        dip, allowed = record.state.dip.statistic, self._allowed(record)
        return dip_argument("the verdict", setup, dip, allowed, _pvalue(record), outcomes)

    @narrates(line=9)
    def _finished(self, record: Finished) -> str:
        numbers = f"dip = {record.state.dip.statistic:.3g}, {_pvalue(record)}"
        if not record.rejected:
            return (
                f"The test finds no second mode ({numbers}). That is no proof of one mode: a small "
                "or shallow second one may need more data to show."
            )
        if record.if_spread is not None:
            return (
                f"The test rejects one mode ({numbers}), but only because of rounding: with ties "
                f"spread, {format_pvalue(record.if_spread)}. Set ties to “spread” to see it."
            )
        return f"The data have more than one mode ({numbers}). The test does not say how many."

    def questions(
        self, step: Step[DipRecord], run: Sequence[Step[DipRecord]]
    ) -> Iterator[Question]:
        yield from super().questions(step, run)
        record, ruler = step.record, self.ruler(step.record)
        dip, width = record.state.dip, ruler.home[1] - ruler.home[0]
        if isinstance(record, Narrowed):
            before = run[step.index - 1]
            old = before.record.state.dip
            if ruler.x[old.high] - ruler.x[old.low] > _VISIBLE * width:
                yield Question(
                    "the next interval",
                    "One end of the next interval is at the gap. From there it takes in the steep "
                    "climb of the ECDF, up to the next bend of the other hull.",
                    "Drag across the ECDF to mark the next interval.",
                    f"It holds {count(dip.high - dip.low + 1, 'point')} of the {ruler.n:,}.",
                    interval(ECDF, ruler.x[dip.low], ruler.x[dip.high], ruler.home),
                    pictured=before,
                )
        is_taller = isinstance(record, TriangleMeasured) and dip.statistic > record.before
        if is_taller and dip.triangle and dip.statistic > _VISIBLE_DIP:
            yield Question(
                "the triangle's tip",
                "Outside the interval each hull is final. The tallest triangle has its tip "
                "where the ECDF strays farthest from that hull, measured straight up or down.",
                "Click on the ECDF where the tip will be.",
                f"The height there is {2 * dip.statistic:.3g}, and the tip lies to the "
                f"{'left' if dip.triangle[1] < dip.low else 'right'} of the interval.",
                position(ECDF, ruler.x[dip.triangle[1]], 0.06 * width),
                pictured=run[step.index - 1],
            )

    def rows(self, record: DipRecord, view: View) -> list[Row]:
        ruler, state = self.ruler(record), record.state
        dip, modal = state.dip, (state.dip.low, state.dip.high + 1)
        name = "modal interval" if isinstance(record, DipFound | Compared) else "interval"
        band = [] if isinstance(record, Started) else [ruler.span(*modal, name)]
        histogram = ruler.histogram("Histogram", view, rest="", under=band, focus=modal)
        close, null, tested = pictures.close_up(ruler, state, view.reveal), _TABLE, None
        if isinstance(record, Compared):
            ecdf, close = Tube(ruler, self._allowed(record), view).panels()
            null, tested = record.null, dip.statistic if view.reveal else None
        elif isinstance(record, DipFound):
            tube = Tube(ruler, dip.statistic, view, "ECDF ± dip")
            ecdf = tube.around_ecdf(triangle_marks(ruler, dip))
        else:
            marks = [*pictures.hulls(ruler, state), *triangle_marks(ruler, dip)]
            if isinstance(record, GapMeasured) and view.reveal:
                marks.append(pictures.gap_mark(ruler, state, record.at))
            under = [ruler.span(*modal)] if band else []
            ecdf = ruler.ecdf("ECDF", view, under=under, over=marks, focus=modal)
        lower = pictures.null_panel(null, ruler.n, self.subject.params["alpha"], tested)
        if isinstance(record, GapMeasured) and view.reveal:
            lower = pictures.contest(ruler, state, record.at)
        left = Stack(
            [histogram.but(x=histogram.x.unlabelled()), ecdf.but(height=2.6, key=ECDF)], 1.4
        )
        return [Row([left, Stack([close.but(height=1.25), lower])])]

    def _interval(self, record: DipRecord) -> str:
        return self.ruler(record).points_in(record.state.dip.low, record.state.dip.high + 1)

    def _allowed(self, record: Compared) -> float:
        n, alpha = self.ruler(record).n, self.subject.params["alpha"]
        return largest_passing(lambda dip: record.null.estimate(dip, n), alpha)


_TABLE = Null("table", 1, None, None)


def _pvalue(record: Compared) -> str:
    return format_pvalue(record.pvalue, record.null.resolution)
