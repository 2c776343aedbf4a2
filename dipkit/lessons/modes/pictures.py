"""A histogram on the scale of a density, and the kernel densities that are drawn over it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.drawing.chart import DATA, Group, SampleChart, stacked_heights, thinned
from dipkit.lessons.lesson import View
from dipkit.methods.modes.density import Density, heights
from dipkit.scene.marks import Bars, Line, Mark, Points, Span
from dipkit.scene.scene import Axis, Panel, Row, Stack

DENSITY = DATA  # the key of the panel with the histogram
_VERTICES = 300
_MOST_MARKED = 100
_TALLEST = 3  # times the histogram's height, above which a spike is cut off
_LARGE = 1.6  # the main picture's width, beside the others
_DOT = 0.035  # the share of a panel's height that a dot takes


def arranged(main: Panel, *others: Panel, width: float = _LARGE) -> list[Row]:
    """The picture that carries a step, with any others above each other beside it."""
    return [Row([main.but(width=width), Stack(others)] if others else [main])]


def without_legend(panel: Panel) -> Panel:
    """For a small panel whose marks an earlier step has named."""
    return panel.but(marks=[replace(mark, label="") for mark in panel.marks])


def on_axis(chart: SampleChart, lengths: Any) -> Any:
    """Places or lengths among the sample's points, in the axis's units."""
    with np.errstate(over="ignore"):
        return np.clip(np.divide(lengths, chart.unit), -1e100, 1e100)


def per_axis_unit(chart: SampleChart, share: Any, length: float = 1.0) -> Any:
    """A share per so long a stretch of the sample's points, as a density on the axis."""
    with np.errstate(over="ignore"):
        return np.minimum(share / max(on_axis(chart, length), 1e-300), 1e300)


def level_on_axis(chart: SampleChart, level: Any) -> Any:
    """A density in the unit of the sample's points, as one on the axis."""
    with np.errstate(over="ignore"):
        return np.clip(np.multiply(level, chart.unit), 1e-200, 1e200)


def over_histogram(
    chart: SampleChart,
    view: View,
    title: str,
    marks: Sequence[Mark] = (),
    reach: float = 0.0,
    parts: Sequence[Group] = (),
) -> Panel:
    """The histogram with an area of 1, under marks that `reach` so high. `parts` colour it.

    A few points are dots along the foot, since their bars would dwarf any curve.
    """
    if chart.is_few and not reach:
        return chart.histogram(title, view, parts, rest="", over=marks).but(key=DENSITY)
    parts = parts or [(0, chart.n, "noise", "")]
    if chart.is_few:
        top = 1.35 * max(reach, 1e-200)
        return on_density_axes(chart, view, title, [*dots(chart, view, top, parts), *marks], top)
    edges = chart.edges(view)
    cuts, area = chart.x.searchsorted(edges), chart.n * max(edges[1] - edges[0], 1e-250)
    bars, stacked = list[Mark](), np.zeros(len(edges) - 1)
    for start, stop, color, label in parts:
        tops = stacked + np.diff(np.clip(cuts, start, stop)).astype(float) / area
        at = np.flatnonzero(tops > stacked)
        bars.append(
            Bars(
                edges[at],
                edges[at + 1],
                stacked[at],
                tops[at],
                color=color,
                label=label,
                opacity=0.6,
            )
        )
        stacked = tops
    tallest = max(stacked.max(), 1 / area)
    top = 1.15 * max(tallest, min(reach, _TALLEST * tallest))
    return on_density_axes(chart, view, title, [*bars, *marks], top)


def on_density_axes(
    chart: SampleChart, view: View, title: str, marks: Sequence[Mark], top: float
) -> Panel:
    """A panel whose marks show all of the chart's points."""
    sample, y = chart.sample, Axis("density", (0, top))
    is_data = chart.unit == sample.scale == 1 and chart.n == len(sample.recorded)
    return Panel(title, chart.axis(view), y, marks, key=DENSITY, is_data=is_data)


def dots(chart: SampleChart, view: View, top: float, parts: Sequence[Group]) -> list[Mark]:
    """A dot for each point, piled up at the foot of a panel that reaches to `top`."""
    levels = np.array(stacked_heights(chart.x, float(np.ptp(chart.limits(view)))))
    y = top * min(_DOT, 0.9 / levels.max()) * (levels - 0.3)
    return [
        Points(chart.x[start:stop], y[start:stop], 8, are_data=True, color=color, label=label)
        for start, stop, color, label in parts
    ]


def places_on_view(chart: SampleChart, view: View, density: Density) -> Array:
    """Where to evaluate a density for its curve, so that no peak is cut off."""
    low, high = np.multiply(chart.limits(view), chart.unit)
    turns = density.turns[:, 1]
    turns = thinned(turns[(low < turns) & (turns < high)], _VERTICES)
    return np.sort(np.r_[np.linspace(low, high, _VERTICES), turns])


def height_at(chart: SampleChart, density: Density, places: Array) -> Array:
    """A density's heights on the axis, at sorted places among the sample's points."""
    if density.bandwidth == 0:
        return np.zeros(len(places))
    found = heights(density.points, np.ascontiguousarray(places), density.bandwidth)
    return per_axis_unit(chart, found, density.bandwidth)


def density_panel(
    chart: SampleChart,
    view: View,
    title: str,
    density: Density,
    over: Sequence[Mark] = (),
    parts: Sequence[Group] = (),
    with_modes: bool = True,
) -> Panel:
    """A kernel density over the histogram, with a dot on each mode."""
    modes = thinned(density.modes, _MOST_MARKED) if with_modes else np.zeros(0)
    at = on_axis(chart, modes)
    if density.bandwidth == 0:
        return over_histogram(chart, view, title, [Span(at, at, label="mode"), *over], 0, parts)
    places = places_on_view(chart, view, density)
    x, y = on_axis(chart, places), height_at(chart, density, places)
    marks: list[Mark] = [
        Line(x, y, 2, label="density"),
        Points(at, height_at(chart, density, modes), 7, tips=["mode"] * len(at)),
    ]
    if chart.is_few:
        for i in range(chart.n):
            own = density._replace(points=density.points[i : i + 1])
            bell = height_at(chart, own, places[::2]) / chart.n
            marks.insert(0, Line(x[::2], bell, 1, color="muted"))
    return over_histogram(chart, view, title, [*marks, *over], y.max(), parts)


def visible_modes(chart: SampleChart, density: Density) -> int:
    """How many modes stand out from their valleys by a few pixels of a large panel."""
    places = density.turns[:, 1]
    turns, at = np.r_[0, height_at(chart, density, places), 0], on_axis(chart, places[::2])
    standing = turns[1::2] - np.maximum(turns[:-1:2], turns[2::2])
    is_on_view = (chart.home[0] < at) & (at < chart.home[1])
    return int(np.count_nonzero(is_on_view & (standing > 0.015 * turns.max())))


def with_bell(panel: Panel, chart: SampleChart, bandwidth: float, label: str) -> Panel:
    """The panel with one bell in its upper right corner, to show how wide that is."""
    (low, high), top, h = panel.x.limits, panel.y.limits[1], on_axis(chart, bandwidth)
    z, centre = np.linspace(-3, 3, 31), max(high - 3.3 * h, (low + high) / 2)
    y = top * (0.78 + 0.18 * np.exp(-(z**2) / 2))
    return panel.but(marks=[*panel.marks, Line(centre + h * z, y, 2, color="gcm", label=label)])


def log_axis(label: str, low: float, high: float) -> Axis:
    """An axis of decimal logarithms from `low` to `high`, whose ticks name the numbers."""
    span = abs(high - low)
    powers = range(math.floor(min(low, high)), math.ceil(max(low, high)) + 1)
    factors = (1, 2, 5) if span < 2.2 else (1,)
    ticks = {
        power + math.log10(factor): f"{float(f'{factor}e{power}'):g}"
        for power in powers[:: math.ceil(span / 6) or 1]
        for factor in factors
    }
    inside = {at: text for at, text in ticks.items() if min(low, high) <= at <= max(low, high)}
    return Axis(label, (low, high), inside)


def count_axis(label: str, most: int) -> Axis:
    """An axis of the whole numbers from 1 to `most`."""
    ticks = {float(number): str(number) for number in range(1, most + 1, most // 10 + 1)}
    return Axis(label, (0.5, most + 0.5), ticks)


def log_bandwidth(chart: SampleChart, bandwidth: Any) -> Any:
    """A bandwidth's place on a `log_axis` in the data's unit."""
    return np.clip(np.log10(bandwidth) - math.log10(chart.sample.scale), -320, 307)
