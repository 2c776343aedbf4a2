"""The lesson of the dip test."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.sample import Sample
from dipkit.lessons.controls import ALPHA, TIES, Control
from dipkit.lessons.dip import pictures
from dipkit.lessons.drawing.chart import DATA
from dipkit.lessons.drawing.triangle import triangle_marks
from dipkit.lessons.drawing.tube import ECDF, LEGIBLE, Tube, dip_argument, largest_passing
from dipkit.lessons.drawing.univariate import UnivariateLesson, beside, follows_overruling
from dipkit.lessons.lesson import Argument, View, argues, count, is_close, narrates, told_apart
from dipkit.lessons.questions import Question, interval, position
from dipkit.methods.dip.pvalue import METHODS, format_pvalue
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
from dipkit.methods.dip.statistic import measure
from dipkit.methods.dip.test import DipTestResult, dip_test
from dipkit.scene.marks import Mark
from dipkit.scene.scene import Limits, Panel, Row
from dipkit.steps.step import Decision, Step

_VISIBLE = 0.12  # a narrower share of the axis is too small to point into
_SLACK = 0.06  # by this share of the axis a click may miss


class DipLesson(UnivariateLesson[DipRecord], method=dip_test):
    title = "The dip test"
    code = (
        "sort; interval ← all; height ← one jump",
        "fit both hulls to the ECDF in the interval",
        "  gap ← widest distance between them",
        "  if gap < height: go to line 7",
        "  narrow the interval to around the gap",
        "  height ← tallest triangle; go to line 2",
        "dip ← height / 2",
        "p ← chance of such a dip in uniform data",
        "if p < α: more than one mode",
    )
    controls = (ALPHA, Control("method", METHODS), TIES)
    topics = ("modes", "dip", "dip-search")

    def sample(self, record: DipRecord) -> Sample:
        return record.state.sample

    def range_in_question(self, record: DipRecord) -> Limits | None:
        if isinstance(record, Started | DipFound | Compared):
            return None
        values, dip = record.state.sample.values, record.state.dip
        return float(values[dip.low]), float(values[dip.high])

    def outcome(self, result: DipTestResult) -> str:
        return f"the verdict “{'unimodal' if result.unimodal else 'multimodal'}”"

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
        held = "the tallest so far" if record.state.dip.triangle else "at first, one jump"
        gap, height, chart = decision.evidence, decision.threshold, self.chart(record)
        scale, unit = (chart.n, " points") if chart.is_few else (1, "")
        found, needed = told_apart(gap * scale, height * scale)
        return Argument(
            "gap against height",
            "No triangle in the interval is taller than the widest gap between the hulls. So "
            f"narrowing pays only if that gap reaches the height to beat: {held}.",
            f"The gap is {found}{unit}, and the height {needed}.",
            "There is room for a taller triangle" if decision.own_answer else "No taller one fits",
            "the interval narrows",
            "the search stops here",
            is_close(gap, height),
            abs(gap - height) >= LEGIBLE and not is_close(gap, height, 0.2),
        )

    @narrates(line=4)
    def _straight(self, record: HullsStraight) -> str:
        return (
            "Both hulls are straight, so the points in the interval are as even as they can be. "
            "There is nothing left to narrow."
        )

    @narrates(line=5)
    def _narrowed(self, record: Narrowed, index: int, overrulings: Sequence[Step]) -> str:
        why = "From the gap, the ECDF climbs from one hull to the other, so a peak must lie there."
        if follows_overruling(index, overrulings):
            why = "You chose to go on. From the gap, the ECDF climbs from one hull to the other."
        return (
            f"{why} The interval narrows to that climb: the {self._interval(record)}. The lower "
            "hull is now final to its left, and the upper hull to its right."
        )

    @narrates(line=6)
    def _triangle(self, record: TriangleMeasured) -> str:
        dip, before = record.state.dip, self._amount(record, 2 * record.before)
        if dip.triangle is None or dip.statistic == record.before:
            return (
                "In the parts just left outside, the ECDF strays from its hull by no more than "
                f"the height so far, which stays {before}."
            )
        where = self.chart(record).between(dip.triangle[1], dip.triangle[1] + 1)
        return (
            f"Outside the interval, the ECDF strays farthest from its hull {where}. That triangle "
            f"raises the height from {before} to {self._amount(record, 2 * dip.statistic)}."
        )

    @narrates(line=7)
    def _found(self, record: DipFound, overrulings: Sequence[Step]) -> str:
        dip, chart = record.state.dip.statistic, self.chart(record)
        height = self._amount(record, 2 * dip)
        if true := _missed_dip(record, overrulings):
            found, actual = told_apart(dip, true)
            return (
                f"You stopped the search at a height of {height}, so this run takes {found} for "
                f"the dip. That is too small: even the best curve misses the ECDF by {actual}, "
                "the true dip."
            )
        half = f"{dip * chart.n:.3g} / {chart.n} = " if chart.is_few else ""
        words = (
            f"A unimodal curve does best by passing through the middle of the height, {height}, "
            f"missing by half of it on each side. So the dip is {half}{dip:.4g}."
        )
        return words + " Your choice did not change it." * bool(overrulings)

    @argues(line=8)
    def _compared(
        self, record: Compared, decision: Decision, overrulings: Sequence[Step]
    ) -> Argument:
        setup = (
            f"Of uniform samples of {count(self.chart(record).n, 'point')}, "
            f"{100 * (1 - decision.threshold):g}% have a dip below a certain limit. The tube "
            "reaches that far above and below the ECDF."
        )
        outcomes = "one mode is rejected", "the data pass as one mode"
        dip, allowed = record.state.dip.statistic, self._allowed(record)
        told = dip_argument("the verdict", setup, dip, allowed, _pvalue(record), outcomes)
        if not (true := _missed_dip(record, overrulings)):
            return told
        told = told._replace(numbers=told.numbers.replace("The dip", "Your dip"), is_plain=False)
        if dip <= allowed < true:
            reason = "The best curve sticks out, yet the test sees only the dip where you stopped"
            return told._replace(reason=reason)
        return told

    @narrates(line=9)
    def _finished(self, record: Finished, index: int, overrulings: Sequence[Step]) -> str:
        numbers = f"dip = {record.state.dip.statistic:.3g}, {_pvalue(record)}"
        if true := _missed_dip(record, overrulings):
            numbers += f"; you stopped the search short of the true dip, {true:.3g}"
        if follows_overruling(index, overrulings):
            own, hers = "finds no second mode", "multimodal"
            if not record.rejected:
                own, hers = "rejects one mode", "unimodal"
            return f"The test {own} ({numbers}). You overruled it, and count the data as {hers}."
        if not record.rejected:
            caveat = (
                " That is no proof of one mode: a small or shallow second one may need more data "
                "to show."
            )
            return f"The test finds no second mode ({numbers}).{'' if true else caveat}"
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
        record, chart = step.record, self.chart(step.record)
        dip, width = record.state.dip, chart.home[1] - chart.home[0]
        if isinstance(record, Narrowed):
            before = run[step.index - 1]
            old = before.record.state.dip
            is_wide = chart.x[old.high] - chart.x[old.low] > _VISIBLE * width
            if is_wide and before.decision and before.decision.evidence > LEGIBLE:
                yield Question(
                    "the next interval",
                    "One end of the next interval is at the gap. From there it takes in the steep "
                    "climb of the ECDF, up to the next bend of the other hull.",
                    "Drag across the ECDF to mark the next interval.",
                    f"It holds {count(dip.high - dip.low + 1, 'point')} of the {chart.n:,}.",
                    interval(ECDF, chart.x[dip.low], chart.x[dip.high], chart.home),
                    pictured=before,
                )
        is_taller = isinstance(record, TriangleMeasured) and dip.statistic > record.before
        if is_taller and dip.triangle and self._has_plain_tip(record, dip.triangle[1]):
            yield Question(
                "the triangle's tip",
                "Outside the interval each hull is final. The tallest triangle has its tip "
                "where the ECDF strays farthest from that hull, measured straight up or down.",
                "Click on the ECDF where the tip will be.",
                f"The height there is {self._amount(record, 2 * dip.statistic)}, and the tip lies "
                f"to the {'left' if dip.triangle[1] < dip.low else 'right'} of the interval.",
                position(ECDF, chart.x[dip.triangle[1]], _SLACK * width),
                pictured=run[step.index - 1],
            )

    def rows(self, record: DipRecord, view: View) -> list[Row]:
        chart, state = self.chart(record), record.state
        dip, modal = state.dip, (state.dip.low, state.dip.high + 1)
        is_hers = any(isinstance(step.record, GapMeasured) for step in view.overrulings)
        name = "interval"
        if isinstance(record, DipFound | Compared):
            name = "your interval" if is_hers else "modal interval"
        band = [] if isinstance(record, Started) else [chart.span(*modal, name)]
        dark = [(0, chart.n, "muted", "")] * chart.is_few  # pale dots would be lost on the band
        data = chart.histogram(self.data_name, view, dark, rest="", under=band, focus=modal)
        data = data.but(key=DATA)
        if isinstance(record, Compared):
            tube = Tube(chart, self._allowed(record), view)
            is_flat = view.reveal and not isinstance(record, Finished)
            support = tube.flattened() if is_flat else self._null(record, view)
            return beside([data, support], tube.around_ecdf())
        if isinstance(record, DipFound):
            tube = Tube(chart, dip.statistic, view, "± your dip" if is_hers else "± dip")
            ecdf = tube.around_ecdf(triangle_marks(chart, dip))
        else:
            marks = [*pictures.hulls(chart, state), *triangle_marks(chart, dip)]
            marks += self._gap_marks(record, view)
            under = [chart.span(*modal)] if band else []
            ecdf = chart.ecdf("ECDF", view, under=under, over=marks, focus=modal)
        at = record.at if isinstance(record, GapMeasured) and view.reveal else None
        return beside([data, pictures.contest(chart, state, at)], ecdf)

    def more(self, record: DipRecord, view: View) -> Mapping[str, Sequence[Row]]:
        chart = self.chart(record)
        if isinstance(record, Finished):
            return {"Flat tube": [Row([Tube(chart, self._allowed(record), view).flattened()])]}
        if isinstance(record, Compared):
            return {"Dips by chance": [Row([self._null(record, view)])]}
        panels = pictures.close_ups(chart, record.state, self._gap_marks(record, view))
        return {"Close up": [Row(panels)]} if panels else {}

    def _gap_marks(self, record: DipRecord, view: View) -> list[Mark]:
        if isinstance(record, GapMeasured) and view.reveal:
            return [pictures.gap_mark(self.chart(record), record.state, record.at)]
        return []

    def _null(self, record: Compared, view: View) -> Panel:
        dip = record.state.dip.statistic if view.reveal else None
        alpha = self.subject.params["alpha"]
        return pictures.null_panel(record.null, self.chart(record).n, alpha, dip)

    def _has_plain_tip(self, record: DipRecord, tip: int) -> bool:
        """Whether the triangle shows, and no place that a click would miss looks as tall."""
        chart, height = self.chart(record), 2 * record.state.dip.statistic
        rivals = chart.x[pictures.strays(chart, record.state) > height - LEGIBLE / 2]
        miss = np.abs(rivals - chart.x[tip]).max(initial=0)
        return height > LEGIBLE and miss <= _SLACK * (chart.home[1] - chart.home[0])

    def _amount(self, record: DipRecord, share: float) -> str:
        """A height on the ECDF, in the units of its axis."""
        chart = self.chart(record)
        if not chart.is_few:
            return f"{share:.3g}"
        points = f"{share * chart.n:.3g}"
        return f"{points} point{'s' * (points != '1')}"

    def _interval(self, record: DipRecord) -> str:
        return self.chart(record).points_in(record.state.dip.low, record.state.dip.high + 1)

    def _allowed(self, record: Compared) -> float:
        n, alpha = self.chart(record).n, self.subject.params["alpha"]
        return largest_passing(lambda dip: record.null.estimate(dip, n), alpha)


def _missed_dip(record: DipRecord, overrulings: Sequence[Step]) -> float | None:
    """The true dip, if the user stopped the search before it was found."""
    if not overrulings:
        return None
    true = measure(record.state.sample.points).statistic
    return true if true > record.state.dip.statistic else None


def _pvalue(record: Compared) -> str:
    return format_pvalue(record.pvalue, record.null.resolution)
