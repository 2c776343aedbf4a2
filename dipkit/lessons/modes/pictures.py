"""A histogram on the scale of a density, and the kernel densities that are drawn over it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from dipkit.core.jit import Array
from dipkit.lessons.drawing.ruler import Ruler, thinned
from dipkit.lessons.lesson import View
from dipkit.methods.modes.density import Density, heights
from dipkit.scene.marks import Bars, Line, Mark, Points, Segments, Span
from dipkit.scene.palette import Color
from dipkit.scene.scene import Axis, Panel

DENSITY = "density"  # the key of the panel with the histogram
_VERTICES = 300
_MOST_MARKED = 100
_FEW = 30  # up to so many points, each one's bell is drawn
_TALLEST = 3  # times the histogram's height, above which a spike is cut off


def on_axis(ruler: Ruler, lengths: Any) -> Any:
    """Places or lengths among the sample's points, in the axis's units."""
    with np.errstate(over="ignore"):
        return np.clip(np.divide(lengths, ruler.unit), -1e100, 1e100)


def per_axis_unit(ruler: Ruler, share: Any, length: float = 1.0) -> Any:
    """A share per so long a stretch of the sample's points, as a density on the axis."""
    with np.errstate(over="ignore"):
        return np.minimum(share / max(on_axis(ruler, length), 1e-300), 1e300)


def level_on_axis(ruler: Ruler, level: Any) -> Any:
    """A density in the unit of the sample's points, as one on the axis."""
    with np.errstate(over="ignore"):
        return np.clip(np.multiply(level, ruler.unit), 1e-200, 1e200)


def over_histogram(
    ruler: Ruler,
    view: View,
    title: str,
    marks: Sequence[Mark] = (),
    reach: float = 0.0,
    parts: Sequence[tuple[int, int, Color, str]] = (),
) -> Panel:
    """The histogram with an area of 1, under marks that `reach` so high. `parts` colour it."""
    edges = ruler.edges(view)
    cuts, area = ruler.x.searchsorted(edges), ruler.n * max(edges[1] - edges[0], 1e-250)
    bars, stacked = list[Mark](), np.zeros(len(edges) - 1)
    for start, stop, color, label in parts or [(0, ruler.n, "noise", "")]:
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
    y = Axis("density", (0, 1.12 * max(tallest, min(reach, _TALLEST * tallest))))
    return Panel(title, ruler.axis(view), y, [*bars, *marks], key=DENSITY)


def places_on_view(ruler: Ruler, view: View, density: Density) -> Array:
    """Where to evaluate a density for its curve, so that no peak is cut off."""
    low, high = np.multiply(ruler.limits(view), ruler.unit)
    turns = density.turns[:, 1]
    turns = thinned(turns[(low < turns) & (turns < high)], _VERTICES)
    return np.sort(np.r_[np.linspace(low, high, _VERTICES), turns])


def height_at(ruler: Ruler, density: Density, places: Array) -> Array:
    """A density's heights on the axis, at sorted places among the sample's points."""
    if density.bandwidth == 0:
        return np.zeros(len(places))
    found = heights(density.points, np.ascontiguousarray(places), density.bandwidth)
    return per_axis_unit(ruler, found, density.bandwidth)


def density_panel(
    ruler: Ruler,
    view: View,
    title: str,
    density: Density,
    over: Sequence[Mark] = (),
    parts: Sequence[tuple[int, int, Color, str]] = (),
) -> Panel:
    """A kernel density over the histogram, with a dot on each mode."""
    modes = thinned(density.modes, _MOST_MARKED)
    at = on_axis(ruler, modes)
    if density.bandwidth == 0:
        return over_histogram(ruler, view, title, [Span(at, at, label="mode"), *over], 0, parts)
    places = places_on_view(ruler, view, density)
    x, y = on_axis(ruler, places), height_at(ruler, density, places)
    marks: list[Mark] = [
        Line(x, y, 2, label="kernel density"),
        Points(at, height_at(ruler, density, modes), 7, label="mode"),
    ]
    if ruler.n <= _FEW:
        for i in range(ruler.n):
            own = density._replace(points=density.points[i : i + 1])
            bell = height_at(ruler, own, places[::2]) / ruler.n
            marks.insert(0, Line(x[::2], bell, 1, color="muted", label="bells"))
        if not parts:  # the bars of so few points would dwarf the curve
            top = 1.45 * max(y.max(), 1e-200)
            marks.append(Segments(ruler.x, 0, ruler.x, top / 12, 2, color="muted"))
            y_axis = Axis("density", (0, top))
            return Panel(title, ruler.axis(view), y_axis, [*marks, *over], key=DENSITY)
    return over_histogram(ruler, view, title, [*marks, *over], y.max(), parts)


def with_bell(panel: Panel, ruler: Ruler, bandwidth: float, label: str) -> Panel:
    """The panel with one bell in its upper right corner, to show how wide that is."""
    (low, high), top, h = panel.x.limits, panel.y.limits[1], on_axis(ruler, bandwidth)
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


def log_bandwidth(ruler: Ruler, bandwidth: Any) -> Any:
    """A bandwidth's place on a `log_axis` in the data's unit."""
    return np.clip(np.log10(bandwidth) - math.log10(ruler.sample.scale), -320, 307)
