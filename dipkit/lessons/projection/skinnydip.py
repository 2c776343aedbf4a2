"""The lesson of SkinnyDip."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from dipkit.lessons.controls import ALPHA, TIES
from dipkit.lessons.drawing.cloud import limits_of, scatter, some_rows
from dipkit.lessons.drawing.nesting import Nested
from dipkit.lessons.lesson import Argument, Lesson, View, count, narrates
from dipkit.lessons.questions import Question
from dipkit.lessons.unidip.unidip import UniDipLesson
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
from dipkit.scene.palette import Color
from dipkit.scene.scene import Axis, Panel, Row
from dipkit.steps.step import Step


class SkinnyDipLesson(Lesson[BoxesRecord]):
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
    def _narrowed(self, record: Narrowed) -> str:
        kept, name = (
            sum(len(part.rows) for part in record.parts),
            self.subject.feature_name(record.feature),
        )
        return (
            f"UniDip finds {count(len(record.parts), 'interval')} along {name}. That keeps "
            f"{kept:,} of the box's {count(len(record.box.rows), 'point')}, and the rest are "
            "noise."
        )

    @narrates(line=6)
    def _finished(self, record: Finished) -> str:
        boxes = record.state.boxes
        noise = 1 - sum(len(box.rows) for box in boxes) / len(record.state.X)
        found = count(len(boxes), "box", "boxes")
        text = f"Every feature is done. That leaves {found}, and {noise:.0%} noise."
        n_tests, chance, idle = record.doubts
        if idle:
            text += f" {count(len(idle), 'feature')} split no box, but trimmed them all the same."
        if chance:
            text += (
                f" The split along {self.subject.feature_name(chance[0].feature)} may be chance: "
                f"among {n_tests} tests, one with p = {chance[0].pvalue:.2g} is no surprise."
            )
        return text

    def questions(
        self, step: Step[BoxesRecord], run: Sequence[Step[BoxesRecord]]
    ) -> Iterator[Question]:
        if isinstance(step.record, Scanning):
            yield from self._nested(step.record).questions(step)

    def rows(self, record: BoxesRecord, view: View) -> Sequence[Row]:
        if not isinstance(record, Scanning):
            return [Row([self._boxes(record)])]
        above, below = self._nested(record).rows(view)
        return [Row([self._boxes(record), above.cells[0]], 215), Row(below.cells, 215)]

    @cached_property
    def _unidip(self) -> UniDipLesson:
        return UniDipLesson(self.subject)

    def _nested(self, record: Scanning) -> Nested[UniDipRecord]:
        name = self.subject.feature_name(record.feature)
        return Nested(self._unidip, record.inner, name, "This box")

    def _boxes(self, record: BoxesRecord) -> Panel:
        X, boxes = record.state
        second = max(record.feature if isinstance(record, ScanRecord) else 1, 1) % X.shape[1]
        features, rows = [max(second - 1, 0), second], some_rows(len(X), 2500)
        largest = np.abs(X[:, features]).max(axis=0)
        units = np.where((largest > 1e30) | ((largest < 1e-30) & (largest > 0)), largest, 1)
        xy, labels = X[rows][:, features] / units, np.full(len(X), -1)
        # UniDip's own clusters have the colours while it runs.
        for box in () if isinstance(record, Scanning) else boxes:
            labels[box.rows] = box.key if box.intervals else -1
        limits = np.array([limits_of(column) for column in xy.T])

        def frame(box: Box, color: Color, label: str) -> Bars:
            x, y = (
                np.divide(box.intervals[f], units[i]) if f < len(box.intervals) else limits[i]
                for i, f in enumerate(features)
            )
            return Bars(x[0], x[1], y[0], y[1], hollow=True, color=color, label=label)

        marks = scatter(xy, labels[rows], legend="", noise="", size=3)
        marks += [frame(box, "muted", "") for box in boxes[:60] if box.intervals]
        marks += (
            [replace(frame(record.box, "muted", "this box"), hollow=False, opacity=0.15)]
            if isinstance(record, ScanRecord)
            else []
        )
        names = [
            self.subject.feature_name(f) + ("" if u == 1 else ", rescaled")
            for f, u in zip(features, units, strict=True)
        ]
        x, y = (
            Axis(name, (low, high))
            for name, (low, high) in zip(names, limits.tolist(), strict=True)
        )
        return Panel("The boxes", x, y, marks, width=1.3)
