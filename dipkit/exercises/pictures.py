"""The two pictures that exercises draw on: a staircase in counts, and named points in the plane."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.exercises.answers import Choice, Form, Number, Values
from dipkit.scene.marks import Line, Mark, Points, Segments, Span, Text
from dipkit.scene.palette import Color
from dipkit.scene.scene import Axis, Panel

KEY = "exercise"


def staircase(x: Array) -> Panel:
    """The ECDF of a few sorted, distinct whole numbers, each written beside its dot."""
    n, margin = len(x), 0.07 * np.ptp(x)
    ranks, limits = np.arange(1, n + 1), (x[0] - 1.2 * margin, x[-1] + margin / 2)
    stairs = np.r_[limits[0], x.repeat(2), limits[1]], np.arange(n + 1).repeat(2)
    marks = [
        Line(*stairs, color="muted", width=1),
        Points(x, ranks, size=6, are_data=True),
        Text(x - margin / 3, ranks + n / 50, [f"{v:.0f}" for v in x], "end", size=11, halo=True),
    ]
    ticks = {float(count): str(count) for count in range(0, n + 1, 1 + n // 13)}
    up = Axis("points so far", (-0.3, n + 0.6 + n / 20), ticks)
    return Panel("Your data, on their ECDF", Axis("value", limits), up, marks, key=KEY)


def through(x: Array, at: Sequence[int], color: Color, label: str, drop: int = 0) -> Line:
    """A line through the dots with these indices or, dropped by 1, through their steps' feet."""
    return Line(x[[*at]], np.add(at, 1 - drop), width=2, color=color, label=label)


def band(x: Array, span: tuple[int, int], color: Color, label: str = "") -> Span:
    """Behind the points of a half-open range."""
    return Span(x[span[0]] - 0.3, x[span[1] - 1] + 0.3, color=color, label=label, opacity=0.2)


def dots(X: Array, size: float, color: Color = "ink", label: str = "") -> Points:
    """Data in the plane."""
    return Points(X[:, 0], X[:, 1], size, are_data=True, color=color, label=label)


def rings(X: Array, label: str = "") -> Points:
    """Around a point in the plane, or several."""
    return Points(X[..., 0], X[..., 1], 18, hollow=True, label=label)


def stroke(start: Array, end: Array, **style: Any) -> Segments:
    """From a point in the plane to another, or from several to as many."""
    return Segments(start[..., 0], start[..., 1], end[..., 0], end[..., 1], **style)


def plane(title: str, X: Array, marks: Sequence[Mark], axes: Sequence[str] = "xy") -> Panel:
    """Room for points of two features, drawn to scale."""
    margin = 0.08 * np.ptp(X, axis=0).max()
    across, up = (
        Axis(name, (values.min() - margin, values.max() + margin))
        for name, values in zip(axes, X.T, strict=True)
    )
    return Panel(title, across, up, marks, equal=True, key=KEY)


def guess_marks(form: Form, answer: Any) -> list[Mark]:
    """An answer that is a place or some values, beside the right one."""
    if isinstance(form, Choice) or (isinstance(form, Number) and not form.is_a_place):
        return []
    marks: list[Mark] = []
    for own, label, color, size in [
        (form.truth, "answer", "passes", 14),
        (answer, "yours", "fails", 21),
    ]:
        if isinstance(form, Values):
            ranks = np.searchsorted(form.among, own) + 1
            marks.append(Points(own, ranks, size, hollow=True, color=color, label=label))
        elif label == "yours":
            marks.append(Span(own, own, dashed=True, color=color, label=label))
        if form.accepts(answer):
            break
    return marks
