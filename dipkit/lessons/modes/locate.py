"""The lesson of counting modes by resampling, and locating them at one bandwidth."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.controls import SEED, Control
from dipkit.lessons.lesson import Argument, Lesson, View, argues, count, listed, narrates
from dipkit.lessons.modes import evidence
from dipkit.lessons.modes.base import RESAMPLED_ALPHA, ModesLesson, Overrulings, modes
from dipkit.lessons.modes.pictures import (
    DENSITY,
    arranged,
    count_axis,
    density_panel,
    log_axis,
    on_axis,
    over_histogram,
)
from dipkit.lessons.questions import Question
from dipkit.methods.modes.data import in_data_units
from dipkit.methods.modes.locate import ModesResult, locate_modes
from dipkit.methods.modes.records import (
    AntimodePlaced,
    CountRecord,
    CountTested,
    CutPlaced,
    Labelled,
    ModesPlaced,
    ModesRecord,
    OutlineRecord,
    PlacesRecord,
)
from dipkit.methods.modes.trial import METHODS
from dipkit.scene.marks import Line, Mark, Points, Span, Text
from dipkit.scene.scene import Limits, Panel, Row
from dipkit.steps.step import Decision, Step
from dipkit.steps.subject import Subject

_NAMED = 7
_LABEL = 0.18  # the share of a narrow panel that a cut-off's value covers


class LocateModesLesson(ModesLesson, method=locate_modes):
    title = "How many modes, and where"
    code: Sequence[str] = (
        "sort the values; k ← 1, unless it is given",
        "while over k modes are found: k ← k + 1",
        "smooth until k modes are left; find them",
        "find the lowest place between each two",
        "label the values by those antimodes",
    )
    controls: Sequence[Control] = (
        Control("k", (None, *range(1, 9))),
        Control("method", METHODS),
        RESAMPLED_ALPHA,
        SEED,
    )
    topics: ClassVar[Sequence[str]] = ("modes", "smoothing", "excess", "mode-test")
    cheap_up_to = 20_000

    @classmethod
    def of(cls, subject: Subject) -> Lesson[Any]:
        from dipkit.lessons.modes.scan import ScanLesson  # which builds on this one

        return (ScanLesson if subject.params["method"] == "scan" else cls)(subject)

    @argues(line=2)
    def _tested(self, record: CountTested, decision: Decision) -> Argument:
        trial = record.trials[-1]
        onward = f"we go on to {trial.k + 1}"
        if trial.k == self.subject.params["max_modes"]:
            onward = "there are more, but max_modes stops the count"
        outcomes = onward, f"the count stops at {trial.k}"
        return evidence.verdict(self.chart(record), trial, decision, outcomes)

    @narrates(line=3)
    def _placed(self, record: ModesPlaced, overrulings: Overrulings) -> str:
        density, found = record.density, modes(len(record.modes))
        if len(record.modes) <= _NAMED:
            found += f", at {listed([self.place(record, mode) for mode in record.modes])}"
        if density.bandwidth == 0:
            return f"Each distinct value is a mode of its own, with no smoothing. That is {found}."
        words = (
            f"{choice(overrulings)}Take the least smoothing that leaves at most "
            f"{modes(record.k)}: a bandwidth of "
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
    def _labelled(self, record: Labelled, overrulings: Overrulings) -> str:
        return self.labelling(record, overrulings)

    def labelling(self, record: PlacesRecord | OutlineRecord, overrulings: Overrulings) -> str:
        """The last step's words."""
        sizes, lead = np.diff(self._cuts(record)), choice(overrulings)
        if len(sizes) == 1:
            return f"{lead}With one mode there is no antimode, so all the values get the label 0."
        cuts, held = "cut-off" if len(sizes) == 2 else "cut-offs", ""
        if len(sizes) <= _NAMED:
            cuts += f" at {listed([self.place(record, at) for at in record.antimodes])}"
            held = f", of {listed([f'{size:,}' for size in sizes])} points"
        return (
            f"{lead}The {cuts} {'parts' if len(sizes) == 2 else 'part'} the values into "
            f"{count(len(sizes), 'cluster')}{held}. A new value gets its label in the same way."
        )

    def _between(self, record: AntimodePlaced | CutPlaced) -> str:
        left, right = (self.place(record, record.modes[record.number + i]) for i in (0, 1))
        return f"Between the modes at {left} and {right}"

    def _cuts(self, record: PlacesRecord | OutlineRecord) -> list[int]:
        recorded = record.state.values * record.state.scale
        return [0, *recorded.searchsorted(record.antimodes).tolist(), len(recorded)]

    def outcome(self, result: ModesResult) -> str:
        return count(result.k, "mode")

    def labels(self, result: ModesResult) -> Array | None:
        return result.labels

    def range_in_question(self, record: ModesRecord) -> Limits | None:
        if not isinstance(record, AntimodePlaced):
            return None
        low, high = in_data_units(record.state, record.modes[record.number :][:2]).tolist()
        return low, high

    def questions(
        self, step: Step[ModesRecord], run: Sequence[Step[ModesRecord]]
    ) -> Iterator[Question]:
        yield from super().questions(step, run)
        if not isinstance(record := step.record, AntimodePlaced | CutPlaced):
            return
        at = record.antimodes[record.number]
        solution = self.click_on(record, DENSITY, at)
        if solution and solution.accepts([self._lowest_bars(record)]):
            yield Question(
                "the cut-off",
                f"{self._between(record)} lies one antimode. It need not be half way.",
                "Click on the histogram where the cut-off will fall.",
                f"{count(self._cuts(record)[record.number + 1], 'value')} lie below it.",
                solution,
            )

    def _lowest_bars(self, record: AntimodePlaced | CutPlaced) -> float:
        """Where the histogram is lowest between the two modes, which is all that the eye has."""
        chart = self.chart(record)
        edges, (left, right) = (
            chart.edges(View()),
            on_axis(chart, record.modes[record.number :][:2]),
        )
        middles, counts = (edges[1:] + edges[:-1]) / 2, np.diff(chart.x.searchsorted(edges))
        between = (left < middles) & (middles < right)
        if not between.any():
            return np.inf
        return float(middles[between & (counts == counts[between].min())].mean())

    def rows(self, record: ModesRecord, view: View) -> list[Row]:
        chart = self.chart(record)
        if not isinstance(record, CountRecord):
            return arranged(over_histogram(chart, view, "The data"))
        if isinstance(record, PlacesRecord):
            tests = [self._pvalues(record, view)] if record.trials else []
            return arranged(self._places(record, view), *tests, width=2.4)
        source = evidence.source_panel(chart, view, record.trials[-1])
        return arranged(self._null(record, view), source, self._pvalues(record, view))

    def more(self, record: ModesRecord, view: View) -> dict[str, list[Row]]:
        if not isinstance(record, PlacesRecord) or not record.trials:
            return {}
        return {"The last test": arranged(self._null(record, view))}

    def _null(self, record: CountRecord, view: View) -> Panel:
        trial, alpha = record.trials[-1], self.subject.params["alpha"] if view.reveal else None
        null = evidence.null_panel(self.chart(record), trial, len(trial.null), alpha)
        return null.but(title=f"Null distribution, k = {trial.k}")

    def _places(self, record: PlacesRecord, view: View) -> Panel:
        chart, density = self.chart(record), record.density
        known = len(record.antimodes) if isinstance(record, Labelled) else 0
        if isinstance(record, AntimodePlaced):
            known = record.number + view.reveal
        at = on_axis(chart, record.antimodes[:known])
        cuts: list[Mark] = [Span(at, at, dashed=True, label="antimode")]
        title = f"Bandwidth {self.length(record, density.bandwidth)}: {modes(len(record.modes))}"
        if not view.reveal:
            peaks = on_axis(chart, record.modes)
            cuts.append(Span(peaks, peaks, color="muted", label="mode"))
            return over_histogram(chart, view, title, cuts)
        groups = []
        if isinstance(record, Labelled):
            groups = [(*ends, label, "") for label, ends in enumerate(pairwise(self._cuts(record)))]
        panel = density_panel(chart, view, title, density, cuts, groups)
        return panel.but(marks=[*panel.marks, self._cut_offs(record, panel, known)])

    def _cut_offs(self, record: PlacesRecord | OutlineRecord, panel: Panel, known: int) -> Text:
        """The first antimodes' values. Close ones stand in lower rows, as far as there is room."""
        (low, high), top = panel.x.limits, panel.y.limits[1]
        ends, placed = [-np.inf] * 4, []
        for antimode in record.antimodes[:known]:
            x = float(on_axis(self.chart(record), antimode))
            free = [row for row, end in enumerate(ends) if x - end > _LABEL * (high - low)]
            if free and low < x < high:
                ends[free[0]] = x
                placed.append((x, top * (0.95 - 0.09 * free[0]), self.place(record, antimode)))
        xs, ys, texts = zip(*placed, strict=True) if placed else ((), (), ())
        return Text(xs, ys, texts, size=11, boxed=True)

    def _pvalues(self, record: CountRecord, view: View) -> Panel:
        trials, alpha = record.trials, self.subject.params["alpha"]
        shown = trials[:-1] if isinstance(record, CountTested) and not view.reveal else trials
        x = count_axis("at most k modes", max(len(trials) + 1, 4))
        marks: list[Mark] = [Line(x.limits, np.log10(alpha), 1.2, True, color="muted", label="α")]
        for is_rejected, color in ((True, "fails"), (False, "passes")):
            own = [trial for trial in shown if (trial.pvalue < alpha) == is_rejected]
            at, heights = [trial.k for trial in own], np.log10([trial.pvalue for trial in own])
            tips = [evidence.pvalue_text(trial) for trial in own]
            marks.append(Points(at, heights, 9, color=color, tips=tips))
        yours = [step.record.trials[-1] for step in view.overrulings]
        at, heights = [trial.k for trial in yours], np.log10([trial.pvalue for trial in yours])
        marks.append(Points(at, heights, 16, hollow=True, label="overruled"))
        lowest = np.log10(min(trials[0].resolution, alpha)) - 0.35
        return Panel("p-values", x, log_axis("p", lowest, 0.25), marks)


def choice(overrulings: Overrulings) -> str:
    """What the user did to the count, as a sentence to put before others."""
    if not overrulings:
        return ""
    last = overrulings[-1]
    k = last.record.trials[-1].k if isinstance(last.record, CountRecord) else last.record.scan.k
    claim = f"“at most {modes(k)}”"
    if last.decision and last.decision.answer:
        return f"You rejected {claim}, which the test let stand. "
    return f"You kept {claim}, which the test rejected. "
