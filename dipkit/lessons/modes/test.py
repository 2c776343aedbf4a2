"""The lesson of the test of at most k modes."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.controls import SEED, Control
from dipkit.lessons.drawing.chart import SampleChart
from dipkit.lessons.lesson import Argument, Lesson, View, argues, count, narrates
from dipkit.lessons.modes import evidence
from dipkit.lessons.modes.base import MODES, RESAMPLED_ALPHA, ModesLesson, Overrulings, modes
from dipkit.lessons.modes.evidence import pvalue_text, statistic_name, written
from dipkit.lessons.modes.level_sets import best_of, islands_panel, tilted_panel
from dipkit.lessons.modes.pictures import (
    DENSITY,
    arranged,
    density_panel,
    on_axis,
    over_histogram,
    without_legend,
)
from dipkit.lessons.modes.tree import births_between
from dipkit.lessons.questions import Question, position, yes_or_no
from dipkit.methods.modes.density import density_at
from dipkit.methods.modes.excess import level_sets_at
from dipkit.methods.modes.islands import largest_gain
from dipkit.methods.modes.records import (
    Calibrated,
    Compared,
    LevelSets,
    Measured,
    ModesRecord,
    ResampledMany,
    ResampledOnce,
    TestFinished,
    TrialRecord,
)
from dipkit.methods.modes.test import ModeTestResult, mode_test
from dipkit.methods.modes.trial import METHODS, thinned
from dipkit.scene.marks import Points, Span
from dipkit.scene.scene import Panel, Row
from dipkit.steps.step import Decision, Step
from dipkit.steps.subject import Subject

_ENOUGH = 30  # resamples, from which to guess the rest
_PLAIN = 1.5  # the least ratio of two statistics that shows in their histograms


class ModeTestLesson(ModesLesson, method=mode_test):
    title = "A test of at most k modes"
    code = (
        "sort the values",
        "measure how they speak for over k modes",
        "smooth them until just k modes are left",
        "draw a resample from that, and measure it",
        "repeat that many times",
        "p ← share of resamples that reach the data",
        "if p < α: more than k modes",
    )
    controls = (MODES, Control("method", METHODS), RESAMPLED_ALPHA, SEED)
    topics = ("modes", "smoothing", "excess", "mode-test")
    cheap_up_to = 20_000

    @classmethod
    def of(cls, subject: Subject) -> Lesson[Any]:
        from dipkit.lessons.modes.scan import ScanTestLesson  # most tests never need it

        return (ScanTestLesson if subject.params["method"] == "scan" else cls)(subject)

    @narrates(line=2)
    def _measured(self, record: Measured) -> str:
        trial, value = record.trial, self._written(record, record.trial.statistic)
        if trial.statistic == 0:
            return f"With so few distinct values, the {statistic_name(trial)} is 0."
        if trial.method == "excess_mass":
            return (
                f"At the water level where it matters most, the {best_of(trial.k + 1)} hold "
                f"{value} more excess mass than the {best_of(trial.k)}. A real extra mode would "
                "make that gain large. But chance makes small islands too, so we need a yardstick."
            )
        middle = " among the middle 90% of the points" * trial.is_hall_york
        return (
            f"It takes a bandwidth of {value} to leave just {modes(trial.k)}{middle}. A real extra "
            "mode would need much smoothing to hide. But chance makes bumps too, so we need a "
            "yardstick."
        )

    @narrates(line=3)
    def _calibrated(self, record: Calibrated) -> str:
        trial, resampler = record.trial, record.trial.resampler
        words = (
            f"To see what chance does, we need a density like the data's, but with "
            f"{modes(trial.k)}: the kernel density at a bandwidth of "
            f"{self.length(record, resampler.density.bandwidth)}."
        )
        if strays := resampler.density.n_strays:
            words += f" Bumps of stray points, {strays:,} in all, do not count as modes."
        if resampler.walls:
            words += (
                " What spills over a sharp edge is folded back. That can raise a peak there, "
                "which makes the test more cautious."
            )
        if resampler.shrink < 1:
            words += f" It is narrowed to {resampler.shrink:.1%}, to be as spread out as the data."
        return words

    @narrates(line=4)
    def _resampled(self, record: ResampledOnce) -> str:
        trial, found = record.trial, record.trial.null[record.number]
        how = "Draw again."
        if record.number == 0:
            how = (
                f"Draw {count(self.chart(record).n, 'point')} from that density: pick one of the "
                "data at random, move it by a random amount from its bell, and repeat."
            )
            how += " Round and spread them like the data." * (len(trial.resampler.cells) > 0)
        return (
            f"{how} Any extra mode in this resample is pure chance. Its {statistic_name(trial)} is "
            f"{self._written(record, found)}, which "
            f"{'reaches' if found >= trial.statistic else 'falls short of'} the data's "
            f"{self._written(record, trial.statistic)}."
        )

    @narrates(line=5)
    def _filled(self, record: ResampledMany) -> str:
        trial, so_far = record.trial, record.trial.null[: record.drawn]
        reaching = np.count_nonzero(so_far >= trial.statistic)
        return (
            f"The null distribution fills up. After {record.drawn} resamples, the "
            f"{statistic_name(trial)} has ranged from {self._written(record, so_far.min())} to "
            f"{self._written(record, so_far.max())}. It has "
            + (f"reached the data's in {reaching}." if reaching else "never reached the data's.")
        )

    @argues(line=6)
    def _compared(self, record: Compared, decision: Decision) -> Argument:
        claim = f"“at most {modes(record.trial.k)}”"
        outcomes = f"{claim} is rejected", f"{claim} stands"
        return evidence.verdict(self.chart(record), record.trial, decision, outcomes)

    @narrates(line=7)
    def _finished(self, record: TestFinished, overrulings: Overrulings) -> str:
        trial, alpha = record.trial, self.subject.params["alpha"]
        if overrulings:
            chose, found = ("rejected", "no more") if record.rejected else ("kept", "more")
            return (
                f"You {chose} “at most {modes(trial.k)}”. The test itself finds {found} than "
                f"{modes(trial.k)}, with {pvalue_text(trial)} against α = {alpha:g}."
            )
        if record.rejected:
            return (
                f"The data have more than {modes(trial.k)} ({pvalue_text(trial)}). To learn how "
                f"many, test k = {trial.k + 1} next."
            )
        fewer = "fewer, or " * (trial.k > 1)
        return (
            f"The test finds no more than {modes(trial.k)} ({pvalue_text(trial)}). That is no "
            f"proof: there may be {fewer}a further one that needs more data to show."
        )

    def _written(self, record: TrialRecord, statistic: float) -> str:
        return written(self.chart(record), record.trial, statistic)

    def outcome(self, result: ModeTestResult) -> str:
        return f"{'more than' if result.rejected else 'at most'} {modes(result.k)}"

    def questions(
        self, step: Step[ModesRecord], run: Sequence[Step[ModesRecord]]
    ) -> Iterator[Question]:
        yield from super().questions(step, run)
        record, chart = step.record, self.chart(step.record)
        # A mode that the test puts down to chance does not stand out from other such bumps.
        if isinstance(record, Measured) and record.trial.pvalue < self.subject.params["alpha"]:
            yield from self._about_the_weakest(record, run[step.index - 1])
        if isinstance(record, ResampledOnce) and _differs_plainly(record):
            trial, found = record.trial, record.trial.null[record.number]
            yield Question(
                "one resample",
                f"The large histogram is a resample from the density with {modes(trial.k)}. The "
                f"data's {statistic_name(trial)} is {self._written(record, trial.statistic)}.",
                "Will the resample's be at least as large?",
                f"It is {self._written(record, found)}.",
                yes_or_no(bool(found >= trial.statistic)),
            )
        if isinstance(record, ResampledMany) and record.drawn == _ENOUGH:
            trial, alpha = record.trial, self.subject.params["alpha"]
            limit = float(np.quantile(trial.null, 1 - alpha))
            at, width = evidence.drawn_at(chart, trial, limit), evidence.null_limit(chart, trial)
            solution = position(evidence.NULL, float(at), 0.07 * width)
            so_far = evidence.drawn_at(chart, trial, np.quantile(trial.null[:_ENOUGH], 1 - alpha))
            if not solution.accepts([float(so_far)]):  # these resamples would mislead
                return
            yield Question(
                "what chance allows",
                f"These are the first {_ENOUGH} resamples of {len(trial.null):,}. In the end, a "
                f"share α = {alpha:g} of them all will lie beyond a certain value.",
                "Click on the null distribution where that value will be.",
                f"About {alpha * _ENOUGH:.2g} of these {_ENOUGH} should lie beyond it.",
                solution,
                f"Of all the resamples, {1 - alpha:.0%} stay below {self._written(record, limit)}. "
                "So far out, a few resamples tell little, which is why hundreds are drawn.",
            )

    def _about_the_weakest(self, record: Measured, before: Step[ModesRecord]) -> Iterator[Question]:
        trial, points = record.trial, record.state.points
        if trial.method == "excess_mass":
            islands = _decisive_water(points, trial.k).more
            places = [points[islands.spans[islands.masses.argmin()]].mean()]
            what = f"smallest of the {best_of(trial.k + 1)}"
        else:
            births = births_between(
                trial.resampler.density, density_at(points, 0.999 * trial.statistic)
            )
            places = [birth.at for birth in births]
            what = f"first mode beyond {trial.k} that less smoothing would show"
        if len(places) == 1 and (solution := self.click_on(record, DENSITY, places[0])):
            yield Question(
                "the mode in doubt",
                f"The test weighs the evidence for mode number {trial.k + 1}: the {what}.",
                "Click on the histogram where that will be.",
                self.half_of(record, places[0]),
                solution,
                pictured=before,
            )

    def rows(self, record: ModesRecord, view: View) -> list[Row]:
        chart = self.chart(record)
        if not isinstance(record, TrialRecord):
            return arranged(over_histogram(chart, view, "The data"))
        trial, alpha = record.trial, self.subject.params["alpha"]
        if isinstance(record, Measured) and trial.statistic > 0:
            return arranged(
                self._measuring(record, view, chart, record.state.points, trial.statistic)
            )
        source = evidence.source_panel(chart, view, trial)
        if trial.statistic == 0 or isinstance(record, Calibrated):
            return arranged(source)
        if isinstance(record, ResampledOnce):
            drawn = record.number + view.reveal
            null = evidence.null_panel(chart, trial, drawn, latest="ink" * view.reveal)
            return arranged(self._resample(record, view, record.number), source, null)
        if isinstance(record, ResampledMany):
            latest = without_legend(self._resample(record, view, record.drawn - 1))
            null = evidence.null_panel(chart, trial, record.drawn, latest="ink")
            return arranged(null, source, latest)
        null = evidence.null_panel(chart, trial, len(trial.null), alpha if view.reveal else None)
        return arranged(null, source)

    def more(self, record: ModesRecord, view: View) -> dict[str, list[Row]]:
        if not isinstance(record, TrialRecord) or record.trial.statistic == 0:
            return {}
        chart, points, trial = self.chart(record), record.state.points, record.trial
        if isinstance(record, Compared | TestFinished):
            measured = self._measuring(record, view, chart, points, trial.statistic)
            return {"The statistic": arranged(measured.but(key="", is_data=False))}
        if isinstance(record, Measured) and trial.method == "excess_mass":
            return {
                "As climbs": arranged(tilted_panel(chart, view, _decisive_water(points, trial.k)))
            }
        return {}

    def _resample(self, record: TrialRecord, view: View, number: int) -> Panel:
        chart, points = self.chart(record), record.trial.resampler.resample(number)
        # The data's chart, so that both histograms have the same axis and bins.
        other = copy.copy(chart)
        other.x = on_axis(chart, points)
        if not view.reveal and isinstance(record, ResampledOnce):
            panel = over_histogram(other, view, "")
            title = f"Resample {number + 1}"
        else:
            statistic = record.trial.null[number]
            panel = self._measuring(record, view, other, points, statistic)
            title = f"Resample {number + 1}: {self._written(record, statistic)}"
        marks = [
            replace(m, are_data=False, tips=()) if isinstance(m, Points) else m for m in panel.marks
        ]
        return panel.but(title=title, marks=marks, key="resample", is_data=False)

    def _measuring(
        self,
        record: TrialRecord,
        view: View,
        chart: SampleChart,
        points: Array,
        statistic: float,
    ) -> Panel:
        """How a sample's statistic comes about."""
        trial = record.trial
        title = f"The data: {statistic_name(trial)} {self._written(record, statistic)}"
        if trial.method == "excess_mass":
            return islands_panel(chart, view, title, _decisive_water(points, trial.k), trial.k)
        ends = on_axis(chart, trial.inside)
        counted = [Span(ends, ends, True, color="muted", label="counted")] * trial.is_hall_york
        return density_panel(chart, view, title, density_at(points, statistic), counted)


def _decisive_water(points: Array, k: int) -> LevelSets:
    return level_sets_at(points, largest_gain(thinned(points, 2), k).level, k)


def _differs_plainly(record: ResampledOnce) -> bool:
    smaller, larger = sorted((record.trial.statistic, record.trial.null[record.number]))
    return bool(larger > _PLAIN * smaller)
