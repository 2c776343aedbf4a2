"""The lessons of the scan: counting and locating modes, and its test of at most k."""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.core.scan import LEAST_WALL
from dipkit.lessons.controls import Control
from dipkit.lessons.drawing.chart import SampleChart, padded, robust_range
from dipkit.lessons.lesson import Argument, View, argues, count, listed, narrates
from dipkit.lessons.modes import valleys
from dipkit.lessons.modes.base import MODES, RESAMPLED_ALPHA, Overrulings, modes
from dipkit.lessons.modes.locate import LocateModesLesson, choice
from dipkit.lessons.modes.pictures import arranged, level_on_axis, log_axis, on_axis, over_histogram
from dipkit.methods.dip.pvalue import format_pvalue
from dipkit.methods.modes import scan
from dipkit.methods.modes.records import (
    CutPlaced,
    GroupsLabelled,
    ModesRecord,
    OutlineRecord,
    PartsRecord,
    PeaksPlaced,
    ScanRecord,
    ScanStarted,
    ScanTestFinished,
    ValleyRecord,
    ValleyTaken,
    ValleyTested,
)
from dipkit.methods.modes.result import FEW_VALUES, is_marginal, on_the_axis
from dipkit.methods.modes.scanning import SCALES
from dipkit.methods.modes.trial import METHODS
from dipkit.scene.marks import Line, Mark, Points, Span
from dipkit.scene.scene import Limits, Panel, Row, Scene
from dipkit.steps.step import Decision, Step

_ROOM = 5  # times the width of the bulk, within which a few far points are kept on view
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_PLAINLY = 20  # times below alpha, a p-value's valley is plain to see


class ScanLesson(LocateModesLesson):
    code: Sequence[str] = (
        "sort the values; they are one part",
        "while a valley is significant: cut there",
        "smooth each part, and find its mode",
        "find the lowest place between each two",
        "label the values by those antimodes",
    )
    controls: Sequence[Control] = (
        Control("k", (None, *range(1, 9))),
        Control("method", METHODS),
        RESAMPLED_ALPHA,
        Control("scale", SCALES),
    )
    topics = ("modes", "smoothing", "scan")
    cheap_up_to = 200_000

    @narrates(line=1)
    def _sorted(self, record: ScanStarted) -> str:
        values = record.state.values[[0, -1]] * record.state.scale
        words = f"Sort the {count(len(record.state.recorded), 'value')}"
        if record.is_log:
            words += f", from {self.place(record, values[0])} to {self.place(record, values[1])}."
            words += " Their modes are counted on a logarithmic scale."
        else:
            words = self.sorting(record)
        if self._is_weighted:
            words += " The histogram counts each by its weight."
        return f"{words} Where they are dense, the gaps between neighbours are narrow."

    @argues(line=2)
    def _weighed(self, record: ValleyTested, decision: Decision) -> Argument:
        k, pvalue, alpha = record.scan.k, decision.evidence, decision.threshold
        bar = scan.critical_evidence(alpha, record.scan.sums.shape[1])
        numbers = "So there is no evidence for another mode: p = 1."
        if record.valley:
            numbers = (
                f"The evidence of all valleys is {_exp(record.scan.evidence)}, where chance allows "
                f"{_exp(bar)}: {format_pvalue(pvalue, scan.RESOLUTION)}."
            )
        return Argument(
            "the verdict",
            self._valley(record),
            numbers,
            f"That is {'' if decision.own_answer else 'not '}rarer than α = {alpha:g}",
            *self._outcomes(record, k),
            is_close=alpha / 1.5 < pvalue < 1.5 * alpha,
            is_plain=not alpha / _PLAINLY < pvalue < 0.5,
            rejects=decision.own_answer,
        )

    def _outcomes(self, record: ValleyTested, k: int) -> tuple[str, str]:
        onward = f"we cut at {self._cut(record)} and have {k + 1} parts"
        if not record.cut:
            onward = "there would be more, but no distinct values are left to part"
        elif k == self.subject.params["max_modes"]:
            onward = "there are more, but max_modes stops the count"
        return onward, f"the count stops at {k}"

    @narrates(line=2)
    def _taken(self, record: ValleyTaken) -> str:
        return (
            f"{self._valley(record)} Since k = {self.subject.params['k']} is given, it needs no "
            f"test: we cut at {self._cut(record)} and have {record.scan.k + 1} parts."
        )

    def _valley(self, record: ValleyRecord) -> str:
        where = "" if record.scan.k == 1 else f" inside the {record.scan.k} parts"
        if not (valley := record.valley):
            return f"No window of gaps{where} is clearly wider than those on both its sides."
        sums, (first, last) = record.scan.sums, valley.floor
        own = valleys.usual_gap(sums, valley.floor)
        left, right = (_times(own, valleys.usual_gap(sums, wall)) for wall in valley[:3:2])
        low, high = (self.place(record, at) for at in sums[0, [first, last]])
        return (
            f"The most convincing valley{where} is a window of {count(last - first, 'gap')}, from "
            f"{low} to {high}. Its left wall is {left} as dense, and its right wall {right}."
        )

    def _cut(self, record: ValleyRecord) -> str:
        cut = record.cut or 0
        return self.place(record, record.scan.sums[0, max(cut - 1, 0) : cut + 1].mean())

    @narrates(line=3)
    def _peaks(self, record: PeaksPlaced, overrulings: Overrulings) -> str:
        found, words = record.outline, choice(overrulings)
        if not found.bandwidths.any():
            words += "Each part's mode is a value that repeats, so it needs no smoothing."
        else:
            each = "the values" if record.scan.k == 1 else "each part"
            words += f"Smooth {each} with a bandwidth that suits the width of the peak."
        if record.scan.k > 3:
            return f"{words} The bands are the modes' 95% intervals."
        places = [
            f"{self.place(record, at)} ({self._interval(record, ends)})"
            for at, ends in zip(found.modes, found.mode_intervals, strict=True)
        ]
        lead = "The mode, with its 95% interval, is"
        lead = lead if len(places) == 1 else "The modes, with their 95% intervals, are"
        return f"{words} {lead} {listed(places)}."

    @narrates(line=4)
    def _cut_placed(self, record: CutPlaced) -> str:
        interval = self._interval(record, record.outline.antimode_intervals[record.number])
        return (
            f"{self._between(record)}, the density is lowest at "
            f"{self.place(record, record.antimodes[record.number])}. That antimode is the natural "
            f"cut-off. Its 95% interval, {interval}, is where the density neither clearly falls "
            "nor clearly rises."
        )

    @narrates(line=5)
    def _grouped(self, record: GroupsLabelled, overrulings: Overrulings) -> str:
        words, params = self.labelling(record, overrulings), self.subject.params
        if not overrulings and is_marginal(record.pvalues, record.scan.k, params["alpha"]):
            given = "The evidence for so many modes is marginal or less."
            words += (
                f" {given if params['k'] else 'The count is marginal: another α could change it.'}"
            )
        if not params["k"] and len(record.state.points) < FEW_VALUES:
            words += " With so few values, even plain modes can be missed."
        return words

    def _interval(self, record: ScanRecord, ends: Array) -> str:
        return " to ".join(self.place(record, end) for end in ends)

    @property
    def _is_weighted(self) -> bool:
        return self.subject.params.get("weights") is not None

    def place(self, record: ModesRecord, at: float) -> str:
        if isinstance(record, ScanRecord) and record.is_log:
            return f"{float(f'{on_the_axis(record.state, at, True):.4g}'):g}"
        return super().place(record, at)

    def range_in_question(self, record: ModesRecord) -> Limits | None:
        if not isinstance(record, CutPlaced):
            return None
        ends = on_the_axis(record.state, record.modes[record.number :][:2], record.is_log)
        return float(ends[0]), float(ends[1])

    def chart(self, record: ModesRecord) -> SampleChart:
        """A rare mode looks like outliers, which the usual chart leaves out of view."""
        chart = copy.copy(super().chart(record))
        if isinstance(record, ScanRecord) and record.is_log:
            chart.name += " (log scale)"
        ends = chart.x.take([LEAST_WALL, chart.n - 1 - LEAST_WALL], mode="clip")
        if np.ptp(ends) < _ROOM * np.ptp(chart.home):
            low, high = padded(ends.min(), ends.max())
            chart.home = min(low, chart.home[0]), max(high, chart.home[1])
        if isinstance(record, PartsRecord):
            x = on_axis(chart, record.scan.sums[0])
            shown = [robust_range(x[start:stop]) for start, stop in pairwise(record.scan.cuts)]
            if isinstance(record, ValleyRecord) and record.valley:
                shown.append((x[record.valley.left[0]], x[record.valley.right[1]]))
            low, high = padded(np.min(shown), np.max(shown))
            chart.home = min(low, chart.home[0]), max(high, chart.home[1])
        return chart

    def scene(self, step: Step[ModesRecord], view: View | None = None) -> Scene:
        is_log = isinstance(step.record, ScanRecord) and step.record.is_log

        def adapted(panel: Panel) -> Panel:
            if is_log and panel.x.link == self.link:
                panel = panel.but(x=replace(panel.x, ticks=log_axis("", *panel.x.limits).ticks))
            return panel.but(is_data=False)  # its places are not the user's values

        scene = super().scene(step, view)
        return scene.with_panels(adapted) if is_log or self._is_weighted else scene

    def rows(self, record: ModesRecord, view: View) -> list[Row]:
        chart = self.chart(record)
        if not isinstance(record, PartsRecord):
            gaps = valleys.gaps_panel(chart, record.state.points, None)
            return arranged(over_histogram(chart, view, "The data"), gaps)
        tests, params = [], self.subject.params
        if isinstance(record, ValleyTested | ScanTestFinished) or not params["k"]:
            is_open = isinstance(record, ValleyTested) and not view.reveal
            tests = [valleys.pvalues_panel(record, params["alpha"], view, is_open)]
        if isinstance(record, OutlineRecord):
            return arranged(self._outlined(record, view), *tests, width=2.4)
        assert isinstance(record, ValleyRecord)
        gaps = valleys.gaps_panel(chart, record.scan.sums[0], record.valley, record.scan.sums)
        return arranged(valleys.valley_panel(chart, view, record), gaps, *tests)

    def more(self, record: ModesRecord, view: View) -> dict[str, list[Row]]:
        return {}

    def _outlined(self, record: OutlineRecord, view: View) -> Panel:
        chart, found, title = self.chart(record), record.outline, modes(record.scan.k).capitalize()
        peaks = on_axis(chart, found.modes)
        if not view.reveal:
            return over_histogram(
                chart, view, title, [Span(peaks, peaks, color="muted", label="mode")]
            )
        known = len(found.antimodes) if isinstance(record, GroupsLabelled) else 0
        known = record.number + 1 if isinstance(record, CutPlaced) else known
        bands = (
            found.mode_intervals
            if isinstance(record, PeaksPlaced)
            else found.antimode_intervals[:known]
        )
        low, high = chart.limits(view)
        x, y = on_axis(chart, found.places), level_on_axis(chart, found.heights)
        at = np.sort(np.r_[np.linspace(low, high, 400), peaks.clip(low, high)])
        curve, cuts = np.interp(at, x, y, 0, 0), on_axis(chart, found.antimodes[:known])
        marks: list[Mark] = [
            Span(*on_axis(chart, bands).T, color="muted", opacity=0.18, label="95% interval"),
            Span(cuts, cuts, dashed=True, label="antimode"),
        ]
        if found.bandwidths.any():
            marks += [Line(at, curve, 2, label="density")]
            marks += [Points(peaks, np.interp(peaks, x, y), 7, tips=["mode"] * len(peaks))]
        else:
            marks, curve = [*marks, Span(peaks, peaks, label="mode")], 0 * curve
        cut_at = self._cuts(record) if known == len(found.antimodes) else record.scan.cuts.tolist()
        groups = [(*ends, label, "") for label, ends in enumerate(pairwise(cut_at))]
        panel = over_histogram(chart, view, title, marks, curve.max(), groups)
        return panel.but(marks=[*panel.marks, self._cut_offs(record, panel, known)])


class ScanTestLesson(ScanLesson):
    title = "A test of at most k modes"
    code = (
        "sort the values; they are one part",
        "cut into k parts; weigh the valleys left",
        "if p < α: more than k modes",
    )
    controls = (MODES, Control("method", METHODS), RESAMPLED_ALPHA)

    def _outcomes(self, record: ValleyTested, k: int) -> tuple[str, str]:
        claim = f"“at most {modes(self.subject.params['k'])}”"
        return f"we reject {claim}", f"{claim} stands"

    @narrates(line=3)
    def _finished(self, record: ScanTestFinished) -> str:
        k = modes(self.subject.params["k"])
        if record.rejected:
            return f"The verdict is that the data have more than {k}."
        return f"The verdict is that the data may have just {k}. A larger sample could show more."

    def outcome(self, result: Any) -> str:
        return f"{'more than' if result.rejected else 'at most'} {modes(result.k)}"

    def labels(self, result: Any) -> None:
        return None


def _exp(logarithm: float) -> str:
    """A number that may be too large to compute, from its logarithm."""
    if logarithm > 13:
        return "about 10" + f"{logarithm / math.log(10):.0f}".translate(_RAISED)
    return f"{float(f'{math.exp(logarithm):.2g}'):,g}"


def _times(wide: float, narrow: float) -> str:
    if wide > 1e6 * narrow:
        return "over a million times"
    return f"{float(f'{wide / narrow:.2g}'):,g} times"
