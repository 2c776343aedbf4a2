"""Pictures of an axis that turns: among the data, by its weights, and by the dip around it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.drawing.cloud import (
    dot_size,
    dots,
    limits_of,
    note_panel,
    scatter,
    singled_out,
    some_rows,
)
from dipkit.lessons.drawing.plane import PLANE, Plane
from dipkit.lessons.drawing.projection import SHADOW, Projection
from dipkit.lessons.drawing.triangle import triangle_marks
from dipkit.lessons.lesson import View
from dipkit.methods.dip.statistic import dip, measure
from dipkit.methods.projection.base import unit
from dipkit.scene.marks import Bars, Line, Mark, Points, Segments
from dipkit.scene.palette import Color
from dipkit.scene.scene import Axis, Panel
from dipkit.steps.subject import Subject

_MOST_WEIGHTS = 8


class AxisView:
    """The points with an axis among them, to scale.

    With two features the data hold still and the axis turns. With more, the axis is held level and
    the data turn under it, since a fixed view would not show what the axis sees. Upright is then
    what is left of `across`, or else of a principal component.
    """

    def __init__(
        self, plane: Plane, points: Array, direction: Array, across: Array | None = None
    ) -> None:
        self._plane, self._direction, self._basis = plane, direction, None
        self.rows = plane.rows
        if points.shape[1] > 2:
            if across is None:
                across = max(plane.axes, key=lambda pc: min(0.5, 1 - abs(pc @ direction)))
            self._basis = np.c_[direction, unit(across - across @ direction * direction)]
        self.xy = self.place(points[self.rows])
        if points.shape[1] == 1:
            self.xy[:, 1] = plane.xy[:, 1]

    def place(self, points: Array) -> Array:
        """Where points lie in the picture."""
        if self._basis is None:
            return self._plane(points)
        return points @ self._basis

    def arrow(self, direction: Array, **style: Any) -> Segments:
        """An axis through the middle of the data."""
        (x0, y0), (x1, y1) = self.place(np.outer([-1.2, 1.2], direction))
        return Segments(x0, y0, x1, y1, 1.8, arrow=True, **style)

    def panel(self, labels: Array | None = None, over: Sequence[Mark] = ()) -> Panel:
        """The points, grey or else by their `labels`, with the axis and further marks."""
        points: list[Mark] = [grey_dots(self.xy)]
        if labels is not None:
            points = scatter(self.xy, labels[self.rows], legend="")
        return self._panel([*points, *over])

    def singled_out(self, is_chosen: Array, name: str) -> Panel:
        """Some of the points dark, and the others pale."""
        return self._panel(singled_out(self.xy, is_chosen[self.rows], name))

    def _panel(self, marks: Sequence[Mark]) -> Panel:
        marks = [*marks, self.arrow(self._direction, label="the axis")]
        if self._basis is None:
            return self._plane.panel("The data", marks)
        x, y = map(Axis, ("along the axis", "across it"), map(limits_of, self.xy.T))
        return Panel("The data, projected", x, y, marks, equal=True, key=PLANE)


def grey_dots(xy: Array, color: Color = "muted", label: str = "") -> Points:
    """The user's points, where there are no clusters to colour."""
    return dots(xy, dot_size(len(xy)), color=color, opacity=0.6, label=label, are_data=True)


def weights(subject: Subject, direction: Array) -> Panel:
    """The axis's entries, or the largest of many."""
    features = np.sort(np.argsort(-np.abs(direction))[:_MOST_WEIGHTS])
    at, names = np.arange(len(features)), [subject.feature_name(f) for f in features.tolist()]
    tips = [
        f"{name}: {weight:.3f}" for name, weight in zip(names, direction[features], strict=True)
    ]
    marks = [Bars(0, direction[features], at - 0.35, at + 0.35, color="muted", tips=tips)]
    y = feature_ticks(subject, features)
    return Panel("The axis's weights", Axis("weight", (-1.05, 1.05)), y, marks)


def feature_ticks(subject: Subject, features: Array) -> Axis:
    """These features' names, from the top down."""
    names = map(subject.feature_name, features.tolist())
    ticks = {float(i): name if len(name) < 19 else name[:17] + "…" for i, name in enumerate(names)}
    return Axis("", (len(features) - 0.4, -0.6), ticks)


def dip_axis(largest: float) -> Axis:
    """One of three scales, so that it mostly holds still."""
    return Axis("dip", (0, next((top for top in (0.063, 0.125) if largest < top), 0.255)))


def shadow(title: str, values: Array, view: View, rival: tuple[str, Array] | None = None) -> Panel:
    """A projection's histogram, under the outline of a named `rival`."""
    projection = Projection(values, link=SHADOW, view=view)
    panel = projection.histogram(title, np.zeros(len(values)), {}).but(key="shadow")
    return projection.outlined(panel, rival[1], "mark", rival[0]) if rival else panel


def triangle(title: str, values: Array, view: View) -> Panel:
    """A projection's ECDF, with the triangle."""
    chart = Projection(values, link=SHADOW).chart
    return chart.ecdf(title, view, over=triangle_marks(chart, measure(chart.sample.points)))


def angle_in_plane(vector: Array) -> float:
    """An axis's angle in degrees, from -45 to 135, so that neither feature lies at an end."""
    return float((np.degrees(np.arctan2(vector[1], vector[0])) + 45) % 180 - 45)


def dip_around(
    points: Array, direction: Array, towards: Array, rival: tuple[str, Array] | None
) -> Panel:
    """The dip at every angle: in the data's own plane, or between the axis and `towards`.

    A named `rival` axis, which must lie in that plane, is marked too.
    """
    if points.shape[1] == 1:
        return note_panel("The dip at every angle", "One feature leaves no angle to choose.")
    flat = points.shape[1] == 2
    first, second = np.eye(2) if flat else (direction, towards)
    marked = [direction] if rival is None else [direction, rival[1]]
    special = [angle_in_plane(vector @ np.c_[first, second]) for vector in marked]
    angles = np.union1d(np.linspace(-45, 135, 91), special)
    plane = points[some_rows(len(points), 4000)] @ np.c_[first, second]
    dips = dip(np.c_[np.cos(np.radians(angles)), np.sin(np.radians(angles))] @ plane.T, axis=1)
    marks: list[Mark] = [Line(angles, dips)]
    styles = ("ink", 8, "the axis"), ("mark", 12, rival[0] if rival else "")
    for angle, (color, size, label) in zip(special, styles, strict=False):
        height = np.interp(angle, angles, dips)
        marks.append(Points(angle, height, size, size > 8, color=color, label=label))
    x = Axis(f"degrees from the {'first feature' if flat else 'axis'}", (-45, 135))
    return Panel("The dip at every angle", x, dip_axis(dips.max()), marks, key="angles")
