"""A fixed two-dimensional view of the data, and the base class of lessons that use one."""

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

import numpy as np

from dipkit.core.jit import Array
from dipkit.intake.frame import Frame
from dipkit.intake.ties import Ties
from dipkit.lessons.drawing import recorded
from dipkit.lessons.drawing.cloud import limits_of, principal_axes, some_rows
from dipkit.lessons.lesson import Lesson, R, View, count
from dipkit.scene.marks import Mark
from dipkit.scene.scene import Axis, Panel, Scene
from dipkit.steps.step import Step
from dipkit.steps.subject import Subject


class Framed(Protocol):
    """A method's state that has `points` in a `frame`."""

    @property
    def frame(self) -> Frame: ...

    @property
    def points(self) -> Array: ...


@runtime_checkable
class Unrounded(Protocol):
    """A first record, which says what was found in each feature's ties."""

    @property
    def ties(self) -> Sequence[Ties]: ...


class Plane:
    """The features themselves if there are two at most, and else two principal components."""

    def __init__(self, frame: Frame, points: Array, subject: Subject) -> None:
        d = points.shape[1]
        self.rows = some_rows(len(points), 2000)
        self._axes = np.eye(2, d) if d <= 2 else principal_axes(points[self.rows])
        own_units = d <= 2 and 1e-30 < frame.unit < 1e30 and frame.spread > 1e-9
        self.is_data = own_units
        self._unit = frame.unit if own_units else 1.0
        self._origin = self._axes @ frame.outward(np.zeros(d)) if own_units else np.zeros(2)
        self.xy = self(points[self.rows])
        self.names = [f"principal component {i}" for i in (1, 2)]
        if d <= 2:
            self.names = [
                subject.feature_name(i) + ("" if own_units else ", rescaled") for i in range(d)
            ]
        if d == 1:
            self.xy[:, 1] = np.random.default_rng(0).uniform(-0.3, 0.3, len(self.rows)) * self._unit
            self.names.append("random jitter")
        self._limits = [limits_of(column) for column in self.xy.T]

    def __call__(self, points: Array) -> Array:
        return points @ self._axes.T * self._unit + self._origin

    def panel(self, title: str, marks: Sequence[Mark], width: float = 1.0) -> Panel:
        """Marks on the plane's axes."""
        x, y = (Axis(self.names[i], self._limits[i], link=f"plane{i}") for i in range(2))
        return Panel(title, x, y, marks, width, equal=True, key="plane", is_data=self.is_data)


class PlaneLesson(Lesson[R]):
    """A lesson that shows its points in one fixed plane."""

    _plane: Plane | None = None

    def scene(self, step: Step[R], view: View | None = None) -> Scene:
        """The first step has a tab for the features that are not tested as recorded."""
        scene = super().scene(step, view)
        if isinstance(step.record, Unrounded):
            return recorded.with_features(scene, self.subject, step.record.ties)
        return scene

    def plane(self, state: Framed) -> Plane:
        """The view of the data."""
        if self._plane is None:
            self._plane = Plane(state.frame, state.points, self.subject)
        return self._plane


def the_data(points: Array, ties: Sequence[Ties]) -> str:
    """The data's size, and what was done about the way that they were recorded."""
    n, d = points.shape
    words = f"There are {count(n, 'point')} with {count(d, 'feature')}."
    if rounded := sum(found.action in ("spread", "blurred") for found in ties):
        words += f" Ties in {count(rounded, 'feature')} come from rounding, and are spread out."
    if imputed := sum(found.imputed is not None for found in ties):
        words += (
            f" In {count(imputed, 'feature')}, a value looks filled in for missing ones, so its "
            "points borrow values from similar points."
        )
    return words
