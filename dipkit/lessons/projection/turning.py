"""Pictures of an axis that turns: among the data, by its weights, and by the dip around it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dipkit.core.jit import Array
from dipkit.lessons.drawing.cloud import principal_axes, some_rows
from dipkit.lessons.drawing.plane import Plane
from dipkit.lessons.drawing.projection import Projection
from dipkit.lessons.drawing.triangle import triangle_marks
from dipkit.lessons.lesson import View
from dipkit.methods.dip.statistic import dip, measure
from dipkit.methods.projection.base import unit
from dipkit.scene.marks import Bars, Line, Mark, Points, Segments
from dipkit.scene.scene import Axis, Panel, blank_axis
from dipkit.steps.subject import Subject

_MOST_WEIGHTS = 8


def view_along(plane: Plane, points: Array, direction: Array) -> tuple[Array, Panel]:
    """The drawn points, and a panel that shows the axis among them.

    With two features the data hold still and the axis turns. With more, the axis is held level and
    the data turn under it, since a fixed view would not show what the axis sees.
    """
    shown = points[plane.rows]
    if points.shape[1] <= 2:
        (x0, y0), (x1, y1) = plane(np.outer([-1.2, 1.2], direction))
        axis = Segments(x0, y0, x1, y1, 1.2, arrow=True, label="the axis")
        return plane(shown) if points.shape[1] == 2 else plane.xy, plane.panel("The data", [axis])
    across = max(principal_axes(shown), key=lambda pc: min(0.5, 1 - abs(pc @ direction)))
    xy = shown @ np.c_[direction, unit(across - across @ direction * direction)]
    xy = (xy - xy.mean(axis=0)) / np.maximum(xy.std(axis=0), 1e-9)
    x, y = (Axis(name, (-3.2, 3.2)) for name in ("along the axis, in s.d.", "across it, in s.d."))
    return xy, Panel("The data, projected", x, y)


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


def shadow(title: str, values: Array) -> tuple[Panel, Panel]:
    """A projection's histogram, and its ECDF with the triangle."""
    projection = Projection(values)
    histogram, ruler = projection.histogram(title, np.zeros(len(values)), {}), projection.ruler
    ecdf = ruler.ecdf("Its ECDF", View(), over=triangle_marks(ruler, measure(ruler.sample.points)))
    # A narrow panel would get the one tick at 0.
    x = replace(ecdf.x, ticks={-2: "−2", 0: "0", 2: "2"}) if np.ptp(ruler.home) < 9 else ecdf.x
    return histogram.but(x=x.unlabelled()), ecdf.but(x=x)


def angle_in_plane(vector: Array) -> float:
    """An axis's angle in degrees, from -45 to 135, so that neither feature lies at an end."""
    return float((np.degrees(np.arctan2(vector[1], vector[0])) + 45) % 180 - 45)


def dip_around(points: Array, direction: Array, towards: Array, turn: float | None = None) -> Panel:
    """The dip at every angle: in the data's own plane, or between the axis and `towards`."""
    if points.shape[1] == 1:
        return Panel("One feature leaves no angle to choose", blank_axis(), blank_axis())
    flat = points.shape[1] == 2
    first, second = np.eye(2) if flat else (direction, towards)

    marked: Sequence[Array] = [direction]
    if turn is not None:
        marked = [direction, np.cos(turn) * direction + np.sin(turn) * towards]
    special = [angle_in_plane(vector @ np.c_[first, second]) for vector in marked]
    angles = np.union1d(np.linspace(-45, 135, 121), special)
    plane = points[some_rows(len(points), 4000)] @ np.c_[first, second]
    dips = dip(np.c_[np.cos(np.radians(angles)), np.sin(np.radians(angles))] @ plane.T, axis=1)
    marks: list[Mark] = [Line(angles, dips)]
    for angle, label, hollow in zip(
        special, ("the axis", "best turn"), (False, True), strict=False
    ):
        marks.append(Points(angle, np.interp(angle, angles, dips), 9, hollow, label=label))
    x = Axis(
        "degrees from the first feature" if flat else "degrees from the axis, uphill", (-45, 135)
    )
    return Panel("The dip at every angle", x, dip_axis(dips.max()), marks, key="angles")
