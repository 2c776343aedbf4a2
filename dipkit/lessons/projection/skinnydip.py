"""The lesson of SkinnyDip."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.controls import ALPHA, TIES
from dipkit.lessons.drawing.chart import SampleChart
from dipkit.lessons.drawing.cloud import limits_of, scatter, singled_out
from dipkit.lessons.drawing.nesting import Nested
from dipkit.lessons.drawing.plane import JITTER, PLANE, drawn_rows, jitter
from dipkit.lessons.drawing.projection import SHADOW
from dipkit.lessons.drawing.tube import ECDF
from dipkit.lessons.lesson import Argument, Lesson, View, count, listed, narrates
from dipkit.lessons.questions import Question, interval
from dipkit.lessons.unidip.unidip import UniDipLesson
from dipkit.methods.projection.skinnydip import SkinnyDip
from dipkit.methods.projection.skinnydip_records import (
    Box,
    BoxesRecord,
    Finished,
    Narrowed,
    Scanning,
    ScanRecord,
    Started,
)
from dipkit.methods.unidip.records import UniDipRecord
from dipkit.scene.marks import Bars
from dipkit.scene.scene import Axis, Panel, Row
from dipkit.steps.step import Step

_MOST_BORDERS = 60
_ENOUGH = 100  # points; the core of fewer is mostly chance
_CONTRAST = 4  # a core shows if it is so many times as dense as the rest


class SkinnyDipLesson(Lesson[BoxesRecord], method=SkinnyDip):
    title = "SkinnyDip"
    code = (
        "start with one box around everything",
        "for each feature:",
        "  for each box:",
        "    run UniDip on its points' values",
        "    replace it by a box per interval found",
        "points in no box are noise",
    )
    controls = (ALPHA, TIES)
    topics = ("modes", "dip", "unidip", "skinnydip")

    def line(self, step: Step[BoxesRecord]) -> int:
        return 4 if isinstance(step.record, Scanning) else super().line(step)

    def tell(self, step: Step[BoxesRecord]) -> str | Argument:
        if isinstance(step.record, Scanning):
            return self._nested(step.record).tell(step)
        return super().tell(step)

    @narrates(line=1)
    def _started(self, record: Started) -> str:
        n, d = record.state.X.shape
        return (
            f"There are {count(n, 'point')} with {count(d, 'feature')}. A dense box shows as a "
            "peak on every feature, also when flat noise lies under it."
        )

    @narrates(line=5)
    def _narrowed(self, record: Narrowed, overrulings: Sequence[Step[Scanning]]) -> str:
        kept, total = sum(len(part.rows) for part in record.parts), len(record.box.rows)
        steered = any(step.record.box is record.box for step in overrulings)
        rest = f"That keeps all of the box's {count(total, 'point')}."
        if kept < total:
            rest = f"That keeps {kept:,} of the box's {total:,} points, and the rest are noise."
        found = count(len(record.parts), "interval")
        name = self.subject.feature_name(record.feature)
        return f"UniDip{', as you overruled it,' * steered} finds {found} along {name}. {rest}"

    @narrates(line=6)
    def _finished(self, record: Finished, overrulings: Sequence[Step[Scanning]]) -> str:
        boxes = record.state.boxes
        noise = 1 - sum(len(box.rows) for box in boxes) / len(record.state.X)
        found = count(len(boxes), "box", "boxes")
        text = f"Every feature is done. That leaves {found}, and {noise:.0%} noise."
        if overrulings:  # the doubts below are about what the tests did
            features = sorted({step.record.feature for step in overrulings})
            names = listed([*map(self.subject.feature_name, features)])
            return f"{text} You overruled {count(len(overrulings), 'test')}, along {names}."
        n_tests, chance, idle, valley = record.doubts
        if idle:
            text += f" {count(len(idle), 'feature')} split no box, but trimmed them all the same."
        if chance:
            text += (
                f" The split along {self.subject.feature_name(chance[0].feature)} may be chance: "
                f"among {n_tests} tests, one with p = {chance[0].pvalue:.2g} is no surprise."
            )
        return f"{text} But {valley.words()}." if valley else text

    def questions(
        self, step: Step[BoxesRecord], run: Sequence[Step[BoxesRecord]]
    ) -> Iterator[Question]:
        if isinstance(step.record, Scanning):
            yield from self._nested(step.record).questions(step)
            if step.depth == 0 and step.decision and not step.decision.answer:
                yield from self._core_question(step.record, step.index, run)

    def _core_question(
        self, record: Scanning, index: int, run: Sequence[Step[BoxesRecord]]
    ) -> Iterator[Question]:
        """Where a box with one mode will be trimmed, if its core stands out from the rest."""
        ends = ((s.index, s.record) for s in run if isinstance(s.record, Narrowed))
        end, narrowed = next((pair for pair in ends if pair[0] > index), (index, None))
        if narrowed is None or len(narrowed.parts) != 1 or len(record.box.rows) < _ENOUGH:
            return
        (part,), chart = narrowed.parts, SampleChart(record.inner.state.sample)
        core = part.intervals[-1]
        low, high = chart.place(np.array(core))
        kept, width = len(part.rows) / len(record.box.rows), (high - low) / np.ptp(chart.home)
        if kept * (1 - width) >= _CONTRAST * (1 - kept) * width and width < 0.5:
            yield Question(
                "the core",
                f"Along {self.subject.feature_name(record.feature)}, this box has one mode. It "
                "will be trimmed to that mode's core, where its points are densest.",
                "Drag across the ECDF to mark the core.",
                f"It is the steep climb, which holds {kept:.0%} of these points.",
                interval(ECDF, low, high, chart.home),
                f"The core runs from {chart.number(core[0])} to {chart.number(core[1])}. The "
                "points on either side will be noise.",
                settles=end - index,
            )

    def rows(self, record: BoxesRecord, view: View) -> Sequence[Row]:
        if isinstance(record, Scanning):
            return self._nested(record).rows_with(self._boxes(record), view)
        return [Row([self._boxes(record)])]

    def more(self, record: BoxesRecord, view: View) -> Mapping[str, Sequence[Row]]:
        return {"UniDip": self._nested(record).rows(view)} if isinstance(record, Scanning) else {}

    @cached_property
    def _unidip(self) -> UniDipLesson:
        return UniDipLesson(self.subject)

    def _nested(self, record: Scanning) -> Nested[UniDipRecord]:
        name, sample = self.subject.feature_name(record.feature), record.inner.state.sample
        is_as_given = sample.scale == 1 and _unit(record.state.X[:, record.feature]) == 1
        link = _link(record.feature) if is_as_given else SHADOW
        return Nested(self._unidip, record.inner, name, "This box", link)

    def _boxes(self, record: BoxesRecord) -> Panel:
        """The feature in hand and the one before it. Their units may differ, so not to scale."""
        X, boxes = record.state
        second = max(record.feature if isinstance(record, ScanRecord) else 1, 1)
        features, rows = [second - 1, second][: X.shape[1]], drawn_rows(*X.shape)
        units = [_unit(X[:, feature]) for feature in features]
        xy, labels = X[rows][:, features] / units, np.full(len(X), -1)
        names = [
            self.subject.feature_name(f) + ", rescaled" * (unit != 1)
            for f, unit in zip(features, units, strict=True)
        ]
        axes = [Axis(names[i], limits_of(xy[:, i]), link=_link(f)) for i, f in enumerate(features)]
        if len(features) == 1:
            xy, axes = np.c_[xy, jitter(X[rows, 0])], [*axes, JITTER]
        if isinstance(record, Scanning):  # UniDip's own clusters have the colours meanwhile
            marks = singled_out(xy, np.isin(rows, record.box.rows))
        else:
            for box in boxes:
                labels[box.rows] = box.key if box.intervals else -1
            marks = scatter(xy, labels[rows], legend="", noise="")

        def borders(some: Sequence[Box], **style: Any) -> Bars:
            ends = np.tile([axis.limits for axis in axes], (len(some), 1, 1)).astype(float)
            for own, box in zip(ends, some, strict=True):
                for i, feature in enumerate(f for f in features if f < len(box.intervals)):
                    own[i] = np.divide(box.intervals[feature], units[i])
            return Bars(*ends.reshape(-1, 4).T, **style)

        marks.append(
            borders([b for b in boxes[:_MOST_BORDERS] if b.intervals], hollow=True, color="muted")
        )
        if isinstance(record, ScanRecord):
            marks.append(borders([record.box], opacity=0.08, color="muted", label="this box"))
        is_data = X.shape[1] <= 2 and len(rows) == len(X) and set(units) == {1}
        return Panel("The boxes", axes[0], axes[1], marks, key=PLANE, is_data=is_data)


def _link(feature: int) -> str:
    return f"feature{feature}"


def _unit(values: Array) -> float:
    """What to divide by, since renderers lose numbers near the ends of the floating-point range."""
    largest = float(np.abs(values).max())
    return largest if largest > 1e30 or 0 < largest < 1e-30 else 1.0
