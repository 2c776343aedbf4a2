"""The lesson of counting and locating modes."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from dipkit.core.jit import Array
from dipkit.lessons.controls import SEED, Control
from dipkit.lessons.drawing.univariate import cluster_groups
from dipkit.lessons.lesson import Argument, View, argues, count, listed, narrates
from dipkit.lessons.modes import evidence
from dipkit.lessons.modes.base import ModesLesson, modes
from dipkit.lessons.modes.pictures import (
    DENSITY,
    count_axis,
    density_panel,
    log_axis,
    on_axis,
    over_histogram,
)
from dipkit.lessons.questions import Question
from dipkit.methods.modes.locate import ModesResult
from dipkit.methods.modes.records import (
    AntimodePlaced,
    CountRecord,
    CountTested,
    Labelled,
    ModesPlaced,
    ModesRecord,
    PlacesRecord,
)
from dipkit.methods.modes.trial import METHODS
from dipkit.scene.marks import Line, Mark, Points, Span
from dipkit.scene.scene import Panel, Row
from dipkit.steps.step import Decision, Step

_NAMED = 7


class LocateModesLesson(ModesLesson):
    title = "How many modes, and where"
    code = (
        "sort the values; k ← 1, unless it is given",
        "more than k modes? Then k ← k + 1, and repeat",
        "smooth until k modes are left; find them",
        "find the lowest place between each two",
        "label the values by those antimodes",
    )
    controls = (Control("k", (None, *range(1, 9))), Control("method", METHODS), SEED)
    topics = ("modes", "smoothing", "excess", "mode-test")
    cheap_up_to = 20_000

    @argues(line=2)
    def _tested(self, record: CountTested, decision: Decision) -> Argument:
        trial = record.trials[-1]
        onward = f"we go on to {trial.k + 1}"
        if trial.k == self.subject.params["max_modes"]:
            onward = "there are more, but max_modes stops the count"
        outcomes = onward, f"the count stops at {trial.k}"
        return evidence.verdict(self.ruler(record), trial, decision, outcomes)

    @narrates(line=3)
    def _placed(self, record: ModesPlaced) -> str:
        density, found = record.density, modes(len(record.modes))
        if len(record.modes) <= _NAMED:
            found += f", at {listed([self.place(record, mode) for mode in record.modes])}"
        if density.bandwidth == 0:
            return f"Each distinct value is a mode of its own, with no smoothing. That is {found}."
        words = (
            f"Take the least smoothing that leaves at most {modes(record.k)}: a bandwidth of "
            f"{self.length(record, density.bandwidth)}. The kernel density then has {found}."
        )
        if density.n_strays:
            words += f" Bumps of stray points, {density.n_strays:,} in all, do not count."
        return words

    @narrates(line=4)
    def _parted(self, record: AntimodePlaced) -> str:
        return (
            f"{self._between(record)}, the density is lowest at "
            f"{self.place(record, record.antimodes[record.number])}. That antimode is the natural "
            "cut-off, since moving it a little would change the fewest labels."
        )

    @narrates(line=5)
    def _labelled(self, record: Labelled) -> str:
        sizes = np.diff(self._cuts(record))
        if len(sizes) == 1:
            return "With one mode there is no antimode, so all the values get the label 0."
        held = f", of {listed([f'{size:,}' for size in sizes])} points" * (len(sizes) <= _NAMED)
        return (
            f"The antimodes part the values into {count(len(sizes), 'cluster')}{held}. A new value "
            "gets its label in the same way."
        )

    def _between(self, record: AntimodePlaced) -> str:
        left, right = (self.place(record, record.modes[record.number + i]) for i in (0, 1))
        return f"Between the modes at {left} and {right}"

    def _cuts(self, record: PlacesRecord) -> list[int]:
        recorded = record.state.values * record.state.scale
        return [0, *recorded.searchsorted(record.antimodes).tolist(), len(recorded)]

    def outcome(self, result: ModesResult) -> str:
        return modes(result.k)

    def labels(self, result: ModesResult) -> Array:
        return result.labels

    def questions(
        self, step: Step[ModesRecord], run: Sequence[Step[ModesRecord]]
    ) -> Iterator[Question]:
        yield from super().questions(step, run)
        if not isinstance(record := step.record, AntimodePlaced):
            return
        at = record.antimodes[record.number]
        if solution := self.click_on(record, DENSITY, at):
            yield Question(
                "the cut-off",
                f"{self._between(record)} lies one antimode. It need not be half way.",
                "Click on the histogram where the cut-off will fall.",
                f"{count(self._cuts(record)[record.number + 1], 'value')} lie below it.",
                solution,
            )

    def rows(self, record: ModesRecord, view: View) -> list[Row]:
        ruler = self.ruler(record)
        if not isinstance(record, CountRecord):
            return [Row([over_histogram(ruler, view, "Histogram")])]
        if isinstance(record, PlacesRecord):
            top = self._places(record, view)
        else:
            top = evidence.source_panel(ruler, view, record.trials[-1])
        if not record.trials:
            return [Row([top])]
        trial, is_open = record.trials[-1], isinstance(record, CountTested) and not view.reveal
        alpha = None if is_open else self.subject.params["alpha"]
        null = evidence.null_panel(ruler, trial, len(trial.null), alpha)
        null = null.but(title=f"Null distribution for {modes(trial.k)}", width=1.5)
        return [Row([top], 225), Row([null, self._pvalues(record, is_open)], 205)]

    def _places(self, record: PlacesRecord, view: View) -> Panel:
        ruler, density = self.ruler(record), record.density
        known = len(record.antimodes) if isinstance(record, Labelled) else 0
        if isinstance(record, AntimodePlaced):
            known = record.number + view.reveal
        at = on_axis(ruler, record.antimodes[:known])
        cuts: list[Mark] = [Span(at, at, dashed=True, label="antimode")]
        title = (
            f"{modes(len(record.modes))} at a bandwidth of {self.length(record, density.bandwidth)}"
        )
        if not view.reveal:
            peaks = on_axis(ruler, record.modes)
            cuts.append(Span(peaks, peaks, color="muted", label="mode"))
            return over_histogram(ruler, view, title.capitalize(), cuts)
        groups = []
        if isinstance(record, Labelled):
            spans = ((*ends, label) for label, ends in enumerate(pairwise(self._cuts(record))))
            groups = cluster_groups(spans, final=True)
        return density_panel(ruler, view, title.capitalize(), density, cuts, groups)

    def _pvalues(self, record: CountRecord, is_open: bool) -> Panel:
        trials, alpha = record.trials, self.subject.params["alpha"]
        shown = trials[: len(trials) - is_open]
        x = count_axis("at most so many modes", max(len(trials) + 1, 4))
        marks: list[Mark] = [Line(x.limits, np.log10(alpha), 1.2, True, color="muted", label="α")]
        for is_rejected, color, label in ((True, "fails", "below α"), (False, "passes", "above")):
            own = [trial for trial in shown if (trial.pvalue < alpha) == is_rejected]
            at, heights = [trial.k for trial in own], np.log10([trial.pvalue for trial in own])
            tips = [evidence.pvalue_text(trial) for trial in own]
            marks.append(Points(at, heights, 9, color=color, label=label, tips=tips))
        lowest = np.log10(min(trials[0].resolution, alpha)) - 0.35
        return Panel("The p-values", x, log_axis("p", lowest, 0.25), marks)
