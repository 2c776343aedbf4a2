"""The lesson of UDMM naive Bayes."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.features import of_a_feature
from dipkit.intake.sample import judge, prepare
from dipkit.lessons.controls import ALPHA, TIES
from dipkit.lessons.drawing.chart import DATA_LINK, SampleChart
from dipkit.lessons.drawing.nesting import Nested
from dipkit.lessons.lesson import Argument, Lesson, View, count, listed, narrates
from dipkit.lessons.questions import Option, Question, one_of
from dipkit.lessons.uu.choices import Overrulings
from dipkit.lessons.uu.unisplit import UniSplitLesson
from dipkit.methods.uu.bayes import UDMMNaiveBayes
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
from dipkit.scene.scene import Axis, Limits, Panel, Row, Stack
from dipkit.steps.step import Step
from dipkit.steps.subject import Subject

_MOST_OPTIONS = 4
_NAMED = 6  # more classes would crowd a legend
_VALUE = "the likeliest class"
_SHARES = "shares"  # the key of the panel with the densities
_LEGIBLE = 0.06  # a smaller lead, as a share of the picture's height, is a close call


class NaiveBayesLesson(Lesson[BayesRecord], method=UDMMNaiveBayes):
    title = "UDMM naive Bayes"
    code = (
        "prior ← each class's share of the points",
        "for each feature that is not constant:",
        "  for each class:",
        "    density ← UDMM of the class's values",
        "    soften its edges; add a background",
        "predict by prior × product of densities",
    )
    controls = (ALPHA, TIES)
    topics = ("modes", "uu", "unisplit", "bayes")

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        self._last_ruler: tuple[int, SampleChart] | None = None  # with its feature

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
    def _fitted(self, record: DensityFitted, overrulings: Overrulings) -> str:
        density = record.state.densities[-1]
        found = f"UniSplit finds {count(density.n_components, 'mode')} in"
        if (record.feature, density.label) in _overruled_densities(overrulings):
            found = (
                f"after you overruled it, UniSplit makes {count(density.n_components, 'part')} of"
            )
        return (
            f"Along {self.subject.feature_name(record.feature)}, {found} the "
            f"{count(density.n, 'point')} of class {record.state.classes[density.label]}. At any "
            "value, this feature speaks for the class whose density is highest there."
        )

    @narrates(line=6)
    def _finished(self, record: Finished, overrulings: Overrulings) -> str:
        densities = record.state.densities
        several = sum(density.n_components > 1 for density in densities)
        yours = len(_overruled_densities(overrulings))
        what = f"part. You overruled UniSplit in {yours} of them" if yours else "mode"
        shown = self.subject.feature_name(_most_divided(record))
        return (
            f"Fitted {count(len(densities), 'density', 'densities')}, {several} of them with more "
            f"than one {what}. A new point goes to the class whose prior times its densities is "
            f"largest.{f' The pictures show {shown}.' * (record.state.X.shape[1] > 1)}"
        )

    def range_in_question(self, record: BayesRecord) -> Limits | None:
        if isinstance(record, Splitting):
            return self._unisplit.range_in_question(record.inner)
        return None

    def outcome(self, result: Any) -> str:
        found = result.n_components_
        densities = count(int(np.count_nonzero(found)), "density", "densities")
        return f"{count(int(found.sum()), 'component')} in {densities}"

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
        edges = self._chart(record).edges(View())
        shares = np.array([*self._counted(record, edges).values()])
        fitted = np.array([*self._shares(record, edges).values()])
        runner_up, winners = np.sort(shares, axis=0)[-2], shares.argmax(axis=0)
        is_clear = shares.max(axis=0) - 1.5 * runner_up > _LEGIBLE * shares.max()
        is_clear &= winners == fitted.argmax(axis=0)
        names = [f"class {name}" for name in classes]
        places = np.linspace(edges[0], edges[-1], len(names) + 2)[1:-1].tolist()
        above = 1.15 * float(shares.max())
        options = [Option(n, _SHARES, (x, above)) for n, x in zip(names, places, strict=True)]
        for label, name in enumerate(names):
            clear = np.flatnonzero(is_clear & (winners == label))
            # Of the bins that the class clearly wins, the one where a rival is strongest.
            for at in clear[np.argsort(-runner_up[clear])][:1].tolist():
                heights = listed(
                    [f"{share:.1%} of {n}" for share, n in zip(shares[:, at], names, strict=True)]
                )
                yield Question(
                    _VALUE,
                    "A new point has the marked value. The lines are each class's own values. A "
                    "feature speaks for the class that has the largest share of its points there.",
                    "Which class does this feature speak for?",
                    f"That bin holds {heights}.",
                    one_of(options, label),
                    f"The marked bin holds {heights}, so this feature speaks for {name}. The other "
                    "features and the priors have their say too.",
                    about=(at,),
                )

    def rows(self, record: BayesRecord, view: View) -> Sequence[Row]:
        if isinstance(record, Splitting):
            return self._nested(record).rows(view)
        if isinstance(record, Finished):
            record = replace(record, feature=_most_divided(record))
        chart = self._chart(record)
        home, edges = chart.edges(View()), chart.edges(view)
        middles = [(home[at] + home[at + 1]) / 2 for at in view.about(_VALUE)]
        value = Span(middles, middles, dashed=True, label="the new value")
        title, shares = "The densities", self._shares(record, edges)
        if view.about(_VALUE):
            title, shares = "The classes' values", self._counted(record, edges)
        names = [
            f"class {name}" * (len(record.state.classes) <= _NAMED) for name in record.state.classes
        ]
        labels = self._sorted_labels(record)
        masks = [(labels == c, c, name) for c, name in enumerate(names)]
        data = chart.histogram("All the data", view, masks=masks, rest="")
        if not shares:
            return [Row([data])]
        lines: list[Mark] = [
            Line(np.repeat(edges, 2)[1:-1], np.repeat(own, 2), 2, color=c, label=names[c])
            for c, own in shares.items()
        ]
        headroom = 1.35 if view.about(_VALUE) else 1.1  # for the options
        y = Axis("share of the class", (0, headroom * max(0.01, *map(np.max, shares.values()))))
        top = Panel(
            title, chart.axis(view).unlabelled(), y, [*lines, value], height=1.6, key=_SHARES
        )
        return [Row([Stack([top, data])])]

    def more(self, record: BayesRecord, view: View) -> Mapping[str, Sequence[Row]]:
        if not isinstance(record, Splitting):
            return {}
        self._nested(record)  # names the inner lesson's axis
        return self._unisplit.more(record.inner, view)

    @cached_property
    def _unisplit(self) -> UniSplitLesson:
        return UniSplitLesson(self.subject)

    def _nested(self, record: Splitting) -> Nested[UURecord]:
        name = self.subject.feature_name(record.feature)
        self._unisplit.color = record.label
        return Nested(
            self._unisplit, record.inner, name, f"Class {record.state.classes[record.label]}"
        )

    def _chart(self, record: BayesRecord) -> SampleChart:
        if self._last_ruler is None or self._last_ruler[0] != record.feature:
            X, name = record.state.X, self.subject.feature_name(record.feature)
            link = DATA_LINK if X.shape[1] == 1 else f"along {name}"
            x = np.ascontiguousarray(X[:, record.feature])
            found = of_a_feature(judge(x, "spread", None), X.shape[1])
            sample = prepare(x, replace(found, imputed=None))  # each row must keep its class
            self._last_ruler = record.feature, SampleChart(sample, name, link)
        return self._last_ruler[1]

    def _sorted_labels(self, record: BayesRecord) -> Array:
        state = record.state
        return state.labels[np.argsort(state.X[:, record.feature], kind="stable")]

    def _counted(self, record: BayesRecord, edges: Array) -> dict[int, Array]:
        """The share of each class's own values in each bin."""
        x, labels = self._chart(record).x, self._sorted_labels(record)
        own = (x[labels == c] for c in range(len(record.state.classes)))
        return {
            c: np.diff(values.searchsorted(edges)) / len(values) for c, values in enumerate(own)
        }

    def _shares(self, record: BayesRecord, edges: Array) -> dict[int, Array]:
        """How much of each fitted class the densities put in each bin."""
        chart = self._chart(record)
        with np.errstate(over="ignore"):
            places = edges * chart.unit / chart.sample.scale
        own = (density for density in record.state.densities if density.feature == record.feature)
        return {density.label: np.diff(density.mixture.cdf(places)) for density in own}


def _most_divided(record: Finished) -> int:
    """The feature whose densities have the most parts, and so the most to show."""
    parts = Counter[int]()
    for density in record.state.densities:
        parts[density.feature] += density.n_components
    return max(parts, key=parts.__getitem__, default=record.feature)


def _overruled_densities(overrulings: Overrulings) -> set[tuple[int, int]]:
    """The feature and class of each density in whose UniSplit the user overruled a decision."""
    return {(step.record.feature, step.record.label) for step in overrulings}
