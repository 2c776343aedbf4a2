"""A fixed two-dimensional view of the data, and the base class of lessons that use one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol, runtime_checkable

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.checks import as_matrix
from dipkit.intake.scaling import Scaling
from dipkit.intake.ties import Ties
from dipkit.lessons.drawing import recorded
from dipkit.lessons.drawing.cloud import limits_of, principal_axes, some_rows
from dipkit.lessons.lesson import Lesson, R, View, count
from dipkit.scene.marks import Mark
from dipkit.scene.scene import Axis, Panel, Scene
from dipkit.steps.step import Step
from dipkit.steps.subject import Subject

PLANE = "plane"  # the key of the panel with the points
#: The upright axis of a single feature's scatter plot.
JITTER = Axis("random jitter", (-1.6, 1.6), ticks={})
MOST_UNEQUAL = 10  # a plane whose sides differ more is not drawn to scale
_ODD_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


class Scaled(Protocol):
    """A method's state that has `points` in a `scaling`."""

    @property
    def scaling(self) -> Scaling: ...

    @property
    def points(self) -> Array: ...


@runtime_checkable
class Unrounded(Protocol):
    """A first record, which says what was found in each feature's ties."""

    @property
    def ties(self) -> Sequence[Ties]: ...


class Plane:
    """The features themselves if there are two at most, and else two principal components."""

    def __init__(self, scaling: Scaling, points: Array, subject: Subject) -> None:
        n, d = points.shape
        self.rows = drawn_rows(n, d)
        self.axes = np.eye(2, d) if d <= 2 else principal_axes(points[self.rows])
        own_units = d <= 2 and 1e-30 < scaling.unit < 1e30 and scaling.spread > 1e-9
        self.is_data = own_units and len(self.rows) == n
        #: One unit of the method's points, on the axes.
        self.unit = scaling.unit if own_units else 1.0
        self._origin = self.axes @ scaling.outward(np.zeros(d)) if own_units else np.zeros(2)
        self.xy = self(points[self.rows])
        names = [f"principal component {i}" for i in (1, 2)]
        if d <= 2:
            names = [subject.feature_name(i) + ", rescaled" * (not own_units) for i in range(d)]
        axes = [
            Axis(name, limits_of(self.xy[:, i]), link=f"plane{i}") for i, name in enumerate(names)
        ]
        self._x, self._y = (*axes, JITTER)[:2]
        sides = np.ptp([self._x.limits, self._y.limits], axis=1)
        # Features in unlike units would be a thin line. Principal components are shown as they are.
        self._is_to_scale = d > 2 or (d == 2 and sides.max() <= MOST_UNEQUAL * sides.min())
        if d == 2 and not self._is_to_scale:
            self._x = replace(self._x, label=f"{self._x.label}  (not to scale)")
        if d == 1:
            self.xy[:, 1] = jitter(as_matrix(subject.X)[self.rows, 0])

    def __call__(self, points: Array) -> Array:
        return points @ self.axes.T * self.unit + self._origin

    def panel(self, title: str, marks: Sequence[Mark], width: float = 1.0) -> Panel:
        """Marks on the plane's axes."""
        axes = self._x, self._y
        return Panel(title, *axes, marks, width, self._is_to_scale, key=PLANE, is_data=self.is_data)


def drawn_rows(n: int, d: int) -> Array:
    """The rows to draw. Points that can be edited are all drawn, up to a larger number."""
    return some_rows(n, 5000 if d <= 2 else 2000)


def jitter(values: Array) -> Array:
    """Heights that look random, but follow from the values, so that no point moves another's.

    Equal values are told apart by their order.
    """
    order = np.argsort(values, kind="stable")
    repeats = np.empty(len(values), np.uint64)
    repeats[order] = np.arange(len(values)) - values[order].searchsorted(values[order])
    bits = (values + 0.0).view(np.uint64) + repeats
    for _ in range(3):  # a multiplication carries low bits up, and a shift brings them back
        bits = (bits ^ (bits >> np.uint64(32))) * _ODD_MULTIPLIER
    return bits / 2.0**63 - 1


class PlaneLesson(Lesson[R]):
    """A lesson that shows its points in one fixed plane."""

    _plane: Plane | None = None

    def scene(self, step: Step[R], view: View | None = None) -> Scene:
        """The first step has a tab for the features that are not tested as recorded."""
        scene = super().scene(step, view)
        if isinstance(step.record, Unrounded):
            return recorded.with_features(scene, self.subject, step.record.ties)
        return scene

    def plane(self, state: Scaled) -> Plane:
        """The view of the data."""
        if self._plane is None:
            self._plane = Plane(state.scaling, state.points, self.subject)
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
