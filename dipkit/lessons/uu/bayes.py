"""The lesson of UDMM naive Bayes."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from dipkit.core.jit import Array
from dipkit.intake.sample import prepare
from dipkit.lessons.controls import ALPHA, TIES
from dipkit.lessons.drawing.nesting import Nested
from dipkit.lessons.drawing.ruler import Ruler
from dipkit.lessons.lesson import Argument, Lesson, View, count, listed, narrates
from dipkit.lessons.questions import Option, Question, one_of
from dipkit.lessons.uu.unisplit import UniSplitLesson
from dipkit.methods.uu.bayes_records import (
    BayesRecord,
    ConstantSkipped,
    DensityFitted,
    Finished,
    Splitting,
    Started,
)
from dipkit.methods.uu.records import UURecord
from dipkit.scene.marks import Line, Mark, Span
from dipkit.scene.scene import Axis, Panel, Row
from dipkit.steps.step import Step

_MOST_OPTIONS = 4
_VALUE = "the likeliest class"


class NaiveBayesLesson(Lesson[BayesRecord]):
    title = "UDMM naive Bayes"
    code = (
        "prior ← each class's share of the points",
        "for each feature that is not constant:",
        "  for each class:",
        "    density ← UDMM of the class's values",
        "    soften its edges; add a faint background",
        "predict by prior × product of densities",
    )
    controls = (ALPHA, TIES)
    topics = ("modes", "uu", "unisplit", "bayes")

    def line(self, step: Step[BayesRecord]) -> int:
        return 4 if isinstance(step.record, Splitting) else super().line(step)

    def tell(self, step: Step[BayesRecord]) -> str | Argument:
        if isinstance(step.record, Splitting):
            return self._nested(step.record).tell(step)
        return super().tell(step)

    @narrates(line=1)
    def _started(self, record: Started) -> str:
        n, d = record.state.X.shape
        classes = count(len(record.state.classes), "class", "classes")
        return (
            f"There are {count(n, 'point')} in {classes}, with {count(d, 'feature')}. Naive Bayes "
            "takes each feature on its own, and asks how each class is spread along it."
        )

    @narrates(line=2)
    def _constant(self, record: ConstantSkipped) -> str:
        name = self.subject.feature_name(record.feature)
        return f"All points have the same value of {name}, so it says nothing and is left out."

    @narrates(line=4)
    def _fitted(self, record: DensityFitted) -> str:
        density = record.state.densities[-1]
        return (
            f"Along {self.subject.feature_name(record.feature)}, UniSplit finds "
            f"{count(density.n_components, 'mode')} in the {count(density.n, 'point')} of class "
            f"{record.state.classes[density.label]}. At any value, this feature speaks for the "
            "class whose density is highest there."
        )

    @narrates(line=6)
    def _finished(self, record: Finished) -> str:
        densities = record.state.densities
        several = sum(density.n_components > 1 for density in densities)
        return (
            f"Fitted {count(len(densities), 'density', 'densities')}, {several} of them with more "
            "than one mode. A new point goes to the class whose prior times its densities is "
            "largest."
        )

    def outcome(self, result: Any) -> str:
        found = result.n_components_
        densities = count(int(np.count_nonzero(found)), "density", "densities")
        return f"{count(int(found.sum()), 'mode')} in {densities}"

    def labels(self, result: Any) -> Array | None:
        return None

    def questions(
        self, step: Step[BayesRecord], run: Sequence[Step[BayesRecord]]
    ) -> Iterator[Question]:
        record, classes = step.record, step.record.state.classes
        if isinstance(record, Splitting):
            yield from self._nested(record).questions(step)
        is_complete = (
            isinstance(record, DensityFitted)
            and record.state.densities[-1].label == len(classes) - 1
        )
        if not is_complete or not 1 < len(classes) <= _MOST_OPTIONS:
            return
        shares = np.array([*self._shares(record, self._ruler(record).edges(View())).values()])
        runner_up = np.sort(shares, axis=0)[-2]
        leads = shares.max(axis=0) - 2 * runner_up
        names = [f"class {name}" for name in classes]
        for label, name in enumerate(names):
            clear = np.flatnonzero((shares.argmax(axis=0) == label) & (leads > 0.01))
            # Of the bins that the class clearly wins, the one where a rival is strongest.
            for at in clear[np.argsort(-runner_up[clear])][:1].tolist():
                heights = listed(
                    [f"{share:.1%} of {n}" for share, n in zip(shares[:, at], names, strict=True)]
                )
                yield Question(
                    _VALUE,
                    "A new point has the marked value. Judge from each class's own values: a "
                    "feature speaks for the class that has the largest share of its points there.",
                    "Which class does this feature speak for?",
                    f"That bin holds {heights}.",
                    one_of([Option(n, f"class {i}") for i, n in enumerate(names)], label),
                    f"The marked bin holds {heights}, so this feature speaks for {name}. The other "
                    "features and the priors have their say too.",
                    about=(at,),
                )

    def rows(self, record: BayesRecord, view: View) -> Sequence[Row]:
        if isinstance(record, Splitting):
            return self._nested(record).rows(view)
        ruler, state = self._ruler(record), record.state
        home, edges = ruler.edges(View()), ruler.edges(view)
        middles = [(home[at] + home[at + 1]) / 2 for at in view.about(_VALUE)]
        value = Span(middles, middles, dashed=True, label="the new value")
        labels = state.labels[np.argsort(state.X[:, record.feature], kind="stable")]
        own = [
            ruler.histogram(
                f"Class {name}", view, masks=[(labels == c, c, "")], rest=None, over=[value]
            ).but(key=f"class {c}")
            for c, name in enumerate(state.classes[:_MOST_OPTIONS])
        ]
        shares = self._shares(record, edges)
        if not shares or not view.reveal:
            return [Row([panel], 430 // len(own)) for panel in own]
        marks: list[Mark] = [
            Line(
                np.repeat(edges, 2),
                np.r_[0, np.repeat(heights, 2), 0],
                2,
                color=c,
                label=f"class {state.classes[c]}",
            )
            for c, heights in shares.items()
        ]
        y = Axis("share of the class per bin", (0, 1.1 * max(0.01, *map(np.max, shares.values()))))
        return [
            Row(own, 180),
            Row([Panel("The densities", ruler.axis(view), y, [*marks, value])], 250),
        ]

    @cached_property
    def _unisplit(self) -> UniSplitLesson:
        return UniSplitLesson(self.subject)

    def _nested(self, record: Splitting) -> Nested[UURecord]:
        name = self.subject.feature_name(record.feature)
        self._unisplit.color = record.label
        return Nested(
            self._unisplit, record.inner, name, f"Class {record.state.classes[record.label]}"
        )

    def _ruler(self, record: BayesRecord) -> Ruler:
        column = np.ascontiguousarray(record.state.X[:, record.feature])
        return Ruler(
            prepare(column), self.subject.feature_name(record.feature), f"x{record.feature}"
        )

    def _shares(self, record: BayesRecord, edges: Array) -> dict[int, Array]:
        """How much of each fitted class the densities put in each bin."""
        ruler = self._ruler(record)
        with np.errstate(over="ignore"):
            places = edges * ruler.unit / ruler.sample.scale
        own = (density for density in record.state.densities if density.feature == record.feature)
        return {density.label: np.diff(density.mixture.cdf(places)) for density in own}
