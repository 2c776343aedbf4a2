"""The dip's modal triangle as marks."""

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.drawing.chart import SampleChart
from dipkit.methods.dip.statistic import Dip
from dipkit.scene.marks import Line, Mark, Points, Segments
from dipkit.scene.palette import Color


def triangle_corners(
    chart: SampleChart, triangle: tuple[int, int, int]
) -> tuple[Array, Array, float]:
    """The corners on the ECDF's steps, and the base's height under the apex."""
    a, b, c = triangle
    x = chart.x[[a, b, c]]
    share = (x[1] - x[0]) / (x[2] - x[0]) if x[2] > x[0] else 0.0
    above = b - a > share * (c - a)
    y = (np.array([a, b, c]) + ([0, 1, 0] if above else [1, 0, 1])) / chart.n
    return x, y, float(y[0] + share * (y[2] - y[0]))


def triangle_marks(
    chart: SampleChart, dip: Dip, label: str = "triangle", color: Color = "mark"
) -> list[Mark]:
    """The triangle, its corners and its height."""
    if dip.triangle is None:
        return []
    x, y, foot = triangle_corners(chart, dip.triangle)
    tip = f"height {2 * dip.statistic:.4g}, twice the dip"
    return [
        Line(x, y, filled=True, color=color, opacity=0.25, label=label),
        Segments(x[1], foot, x[1], y[1], width=2.5, color=color, tips=[tip]),
        Points(x, y, size=6, color=color),
    ]
