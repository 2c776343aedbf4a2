"""Pictures of one sorted sample at screen resolution: its axis, histogram and ECDF."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.sample import Sample, prepare
from dipkit.lessons.lesson import View, count
from dipkit.scene.marks import Bars, Line, Mark, Points, Span
from dipkit.scene.palette import Color
from dipkit.scene.scene import PASSING, Axis, Limits, Panel

DATA_LINK = "x"  # of the axis that holds a one-dimensional method's own data
DATA = "data"  # the key of the panel with that data's histogram
LARGE = 1.35  # the width of a step's main picture, beside a stack of two
COLUMNS = 600  # a curve needs no more vertices than this
FEW = 40  # up to this many points are drawn one by one, and counted
_DOTS_ACROSS = 45  # so many dots fit side by side in a narrow panel
#: A half-open index range, with its colour and legend label.
Group = tuple[int, int, Color, str]
_Layers = dict[tuple[Color, str], Array]


def padded(low: float, high: float, margin: float = 0.04) -> Limits:
    """Limits with a margin, never so close that an axis cannot tell them apart."""
    pad = (high - low) * margin if high > low else max(abs(low) * 0.1, 0.5 * (low == 0))
    pad = max(pad, abs(low) * 1e-12, 1e-200)
    return float(low - pad), float(high + pad)


def robust_range(x: Array) -> Limits:
    """The range of sorted `x`, without outliers that would squash the rest."""
    trim = max(len(x) // 40, int(len(x) >= 10))
    low, high = x[trim], x[-1 - trim]
    width = high - low
    if width == 0:
        return float(x[0]), float(x[-1])
    return (
        float(x[0 if low - x[0] <= width else x.searchsorted(low - width / 3)]),
        float(x[-1 if x[-1] - high <= width else x.searchsorted(high + width / 3, "right") - 1]),
    )


def thinned(indices: Array, most: int = COLUMNS) -> Array:
    """At most `most` of the indices, evenly chosen, with both ends."""
    if len(indices) <= most:
        return indices
    return indices[np.linspace(0, len(indices) - 1, most).astype(int)]


def axis_of_counts(tallest: float) -> Axis:
    """A histogram's upright axis, with no tick between two whole numbers."""
    ticks = {float(at): str(at) for at in range(int(tallest) + 1)} if tallest < 6 else None
    return Axis("count", (0, 1.12 * tallest), ticks)


def stacked_heights(x: Array, width: float) -> list[int]:
    """For sorted dots on an axis so wide, the lowest level from 1 at which each has room."""
    reach, last, heights = width / _DOTS_ACROSS, list[float](), []
    for place in x.tolist():
        level = next((i for i, taken in enumerate(last) if place - taken >= reach), len(last))
        last[level : level + 1] = [place]
        heights.append(level + 1)
    return heights


def _bars(layers: _Layers, edges: Array) -> tuple[list[Mark], float]:
    """Stacked bars, and the tallest stack."""
    stacked, bars = np.zeros(len(edges) - 1), list[Mark]()
    for (color, label), counts in layers.items():
        at = np.flatnonzero(counts > 0)
        bottom, top = stacked[at], stacked[at] + counts[at]
        bars.append(Bars(edges[at], edges[at + 1], bottom, top, color=color, label=label))
        stacked[at] = top
    return bars, max(stacked.max(), 1)


class SampleChart:
    """A sample on an axis named `name`. `x` holds its tested points, in the axis's units."""

    def __init__(self, sample: Sample, name: str = "value", link: str = DATA_LINK) -> None:
        self.sample, self.link, self.follows = sample, link, ""
        # Renderers lose numbers near the ends of the floating-point range.
        exponent = math.floor(math.log10(np.abs(robust_range(sample.points)).max() or 1))
        exponent = max(exponent, -300) if abs(exponent) > 30 else 0
        self.unit = 10.0**exponent
        self.name = name if exponent == 0 else f"{name} (× {self.unit / sample.scale:.3g})"
        with np.errstate(over="ignore"):
            self.x = np.clip(sample.points / self.unit, -1e100, 1e100)
        self.n = len(self.x)
        self.is_few = self.n <= FEW
        self.home = padded(*robust_range(self.x))
        self._grid = self._rounding_grid()

    def of(self, x: Array) -> "SampleChart":
        """A chart for other sorted values in these units, such as some of its own.

        It shows every one of them that this chart does: the sparse end of a range is no outlier.
        Until it is zoomed itself, it shows what this chart's zoom leaves of it.
        """
        part = SampleChart(prepare(x, "keep", is_sorted=True), self.name, f"{PASSING}part")
        part.follows = self.follows or self.link
        shown = x[x.searchsorted(self.home[0]) : x.searchsorted(self.home[1], "right")]
        if len(shown) and part.unit == 1:
            low, high = robust_range(x)
            part.home = padded(min(low, shown[0]), max(high, shown[-1]))
        return part

    def place(self, values: Array) -> Array:
        """Where values in the data's units lie on the axis."""
        with np.errstate(over="ignore"):
            return np.clip(values * self.sample.scale / self.unit, -1e100, 1e100)

    def number(self, value: float) -> str:
        """A value in data units, with enough digits to tell it from its neighbours on the axis."""
        value += 0.0  # which has no sign
        width = (self.home[1] - self.home[0]) * self.unit / self.sample.scale
        digits = 4 + math.log10(max(abs(float(value)) / max(width, math.ulp(0)), 1))
        return f"{value:.{int(min(digits, 15))}g}" if abs(value) < 1e4 else f"{value:.7g}"

    def between(self, start: int, stop: int) -> str:
        """Write an index range as "from 43 to 96", in the data's own values."""
        low, high = self.sample.values[[start, stop - 1]].tolist()
        if low == high:
            return f"at {self.number(low)}"
        return f"from {self.number(low)} to {self.number(high)}"

    def points_in(self, start: int, stop: int) -> str:
        """Write an index range as "272 points from 43 to 96"."""
        return f"{count(stop - start, 'point')} {self.between(start, stop)}"

    def limits(self, view: View) -> Limits:
        """The stretch on view."""
        if self.link in view.zoom or self.follows not in view.zoom:
            return view.zoom.get(self.link, self.home)
        (low, high), (first, last) = view.zoom[self.follows], padded(self.x[0], self.x[-1])
        has_points = self.x.searchsorted(low) < self.x.searchsorted(high, "right")
        return (max(low, first), min(high, last)) if has_points else self.home

    def axis(self, view: View, focus: tuple[int, int] | None = None) -> Axis:
        """The value axis. `focus` is an index range that the user may want to zoom to."""
        low, high = self.limits(view)
        outside = self.n - int(self.x.searchsorted(high, "right") - self.x.searchsorted(low))
        clipped = self.x[0] < self.home[0] or self.x[-1] > self.home[1]
        return Axis(
            self.name + (f"  ({count(outside, 'point')} out of view)" if outside else ""),
            (low, high),
            link=self.link,
            focus=focus and padded(self.x[focus[0]], self.x[focus[1] - 1], 0.15),
            extent=padded(self.x[0], self.x[-1]) if clipped else None,
        )

    def span(self, start: int, stop: int, label: str = "", color: Color = "muted") -> Span:
        """A band over an index range."""
        return Span(self.x[start], self.x[stop - 1], color=color, label=label, opacity=0.11)

    def edges(self, view: View) -> Array:
        """Bin edges. On rounded data a bin holds whole steps, or the bars would form a comb."""
        low, high = self.limits(view)
        inside = self.x.searchsorted(high, "right") - self.x.searchsorted(low)
        bins = int(np.clip(2 * math.sqrt(inside), 20, 120))
        filled = np.count_nonzero(np.diff(self.x.searchsorted(np.linspace(low, high, bins + 1))))
        if inside >= 200 and filled < bins / 2 and not self._grid:  # narrow clumps, far apart
            bins = min(3 * bins, 180)
        width = (high - low) / bins
        if self._grid and width / 50 < self._grid[1] < 5 * width:
            origin, step = self._grid
            width = step * max(1, round(width / step))
            low -= (low - origin + step / 2) % width
        return low + width * np.arange(math.ceil((high - low) / width - 1e-9) + 1)

    def histogram(
        self,
        title: str,
        view: View,
        groups: Iterable[Group] = (),
        *,
        masks: Iterable[tuple[Array, Color, str]] = (),
        rest: str | None = "data",
        under: Sequence[Mark] = (),
        over: Sequence[Mark] = (),
        focus: tuple[int, int] | None = None,
    ) -> Panel:
        """The histogram, or a dot for each of a few points.

        `groups` and `masks` have their colours, and any `rest` is grey.
        """
        edges = self.edges(view)
        # Each layer is counted between these indices: by bin, or point by point.
        cuts = np.arange(self.n + 1) if self.is_few else self.x.searchsorted(edges)
        layers: _Layers = {}
        for start, stop, color, label in groups:
            counts = np.diff(np.clip(cuts, start, stop))
            layers[color, label] = np.add(layers.get((color, label), 0), counts)
        for mask, color, label in masks:
            counts = np.diff(np.r_[0, np.cumsum(mask)][cuts])
            layers[color, label] = np.add(layers.get((color, label), 0), counts)
        if rest is not None:
            layers["noise", rest] = np.diff(cuts) - np.sum([*layers.values()], axis=0, dtype=int)
        marks, tallest = self._dots(layers, edges) if self.is_few else _bars(layers, edges)
        is_data = self.link == DATA_LINK and rest is not None and self._is_as_given()
        x, y = self.axis(view, focus), axis_of_counts(tallest)
        return Panel(title, x, y, [*under, *marks, *over], is_data=is_data)

    def ecdf(
        self,
        title: str,
        view: View,
        *,
        under: Sequence[Mark] = (),
        over: Sequence[Mark] = (),
        focus: tuple[int, int] | None = None,
        margin: float = 0.0,
    ) -> Panel:
        """The ECDF. When zoomed in, its height is fitted to what is on view, and a `margin`."""
        low, high = self.limits(view)
        curve, shares = self.staircase(low, high), (0.0, 1.0)
        if low > self.home[0] or high < self.home[1]:
            shares = max(curve.y[0] - margin, 0), min(curve.y[-1] + margin, 1)
        y = self.share_axis("points ≤ x" if self.is_few else "share ≤ x", padded(*shares))
        return Panel(title, self.axis(view, focus), y, [*under, curve, *over])

    def share_axis(self, label: str, limits: Limits) -> Axis:
        """An axis for shares of the sample. For a few points, its ticks count them."""
        if not self.is_few:
            return Axis(label, limits)
        low, high = (limit * self.n for limit in limits)
        step = next((step for step in (1, 2, 5, 10) if high - low < 7 * step), 20)
        ticks = range(math.ceil(low / step) * step, math.floor(high) + 1, step)
        return Axis(label, limits, {at / self.n: str(at).replace("-", "−") for at in ticks})

    def staircase(self, low: float, high: float) -> Line:
        """The ECDF between two values: exact for few points, else once per pixel column."""
        start, stop = self.x.searchsorted(low), self.x.searchsorted(high, "right")
        if stop - start <= COLUMNS:
            at = np.unique(self.x[start:stop])
        else:
            firsts = self.x.searchsorted(np.linspace(low, high, COLUMNS // 2))
            at = np.unique(self.x[np.clip(np.r_[firsts - 1, firsts], start, stop - 1)])
        steps = np.c_[self.x.searchsorted(at), self.x.searchsorted(at, "right")].ravel()
        x, y = np.r_[low, np.repeat(at, 2), high], np.r_[start, steps, stop] / self.n
        return Line(x, y, width=1.2)

    def hull(self, vertices: Array, side: str, label: str = "", opacity: float = 1.0) -> Line:
        """The "gcm", which touches the ECDF's steps from below, or the "lcm", from above."""
        vertices = thinned(vertices)
        y = (vertices + (side == "lcm")) / self.n
        return Line(self.x[vertices], y, width=2, color=side, label=label, opacity=opacity)

    def ties_sentence(self) -> str:
        """What was done about tied values, if there are any."""
        ties = self.sample.ties
        return "" if ties.action == "none" and not ties._changes_the_data else f" {ties}"

    def _is_as_given(self) -> bool:
        """Whether the axis has all the recorded values, in their own units."""
        return self.unit == self.sample.scale == 1 and self.n == len(self.sample.recorded)

    def _dots(self, layers: _Layers, edges: Array) -> tuple[list[Mark], float]:
        """Stacked dots, and a height that also fits a density drawn to the scale of the bins."""
        is_drawn = sum(layers.values(), np.zeros(self.n)) > 0
        heights = np.zeros(self.n)
        heights[is_drawn] = stacked_heights(self.x[is_drawn], edges[-1] - edges[0])
        marks: list[Mark] = []
        for (color, label), counts in layers.items():
            x, y = self.x[counts > 0], heights[counts > 0]
            tips = [self.number(value) for value in self.sample.values[counts > 0].tolist()]
            marks.append(Points(x, y, 8, are_data=True, color=color, label=label, tips=tips))
        per_bin = np.diff(self.x[is_drawn].searchsorted(edges))
        return marks, max(heights.max(), per_bin.max(), 4)

    def _rounding_grid(self) -> tuple[float, float] | None:
        """A value on the grid that the data were rounded to, and the grid's step."""
        starts = self.sample.starts
        if starts is None or not 2 < len(starts) < self.n / 2:
            return None
        levels = self.sample.values[starts[:-1]] * self.sample.scale / self.unit
        if self.sample.ties._grid != "even" or self.sample.ties.action == "blurred":
            return None
        return float(levels[len(levels) // 2]), float(np.median(np.diff(levels)))
