"""What the user's code shows on one axis: its own data's, or that of a direction or a feature."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.sample import prepare
from dipkit.lessons.drawing.chart import DATA_LINK, SampleChart, thinned
from dipkit.lessons.lesson import View, count
from dipkit.scene.marks import Bars, Line, Mark, Points, Segments, Span
from dipkit.scene.palette import CLUSTERS
from dipkit.scene.scene import Panel
from dipkit.steps.own.shown import Shown

MOST_DRAWN = 3000  # items of one kind of mark
_MOST_NAMED = 6


class Histogram:
    """The `values`, one for each point in the points' order."""

    def __init__(self, values: Array, name: str, link: str = DATA_LINK) -> None:
        self.order = np.argsort(values, kind="stable")
        self.chart = SampleChart(prepare(values[self.order], "keep", is_sorted=True), name, link)

    def panel(self, title: str, shown: Shown, view: View, under: Sequence[Mark] = ()) -> Panel:
        """In the labels' colours, and with a dot under each highlighted point."""
        chart, masks = self.chart, []
        if shown.labels is not None:
            labels = shown.labels[self.order]
            colors = colors_of(labels)
            masks = [(colors == c, c, name) for c, name in legend_of(labels).items() if c >= 0]
        rest = "" if shown.labels is None else "no cluster"
        panel = chart.histogram(title, view, masks=masks, rest=rest, under=under)
        if shown.highlight is None:
            return panel
        ranks = np.argsort(self.order)[shown.highlight[:MOST_DRAWN]]
        rings = Points(chart.x[ranks], 0.03 * panel.y.limits[1], 9, True, label="highlighted")
        return panel.but(marks=[*panel.marks, rings])

    def bounds(self, cuts: Array | None, intervals: Array | None) -> list[Mark]:
        """Rules at the cuts, and a band over each interval."""
        marks: list[Mark] = []
        if intervals is not None:
            for number, (low, high) in enumerate(self.placed(intervals)[:200]):
                marks.append(Span(low, high, color=number, opacity=0.18, label="intervals"))
        if cuts is not None:
            at = self.placed(cuts)
            marks.append(Span(at, at, dashed=True, label="cuts"))
        return marks

    def placed(self, values: Array) -> Array:
        """Where rows of values lie on the axis. An infinite one is beyond its end."""
        (low, high), places = self.chart.home, self.chart.place(without_nan(values))
        return np.clip(places, low - 1e3 * (high - low), high + 1e3 * (high - low))


def on_the_line(histogram: Histogram, title: str, shown: Shown, view: View) -> Panel:
    """All that is shown of one-dimensional data."""
    cuts = None if shown.cuts is None else shown.cuts[:, 1]
    panel = histogram.panel(title, shown, view, histogram.bounds(None, shown.intervals))
    marks, top = [*panel.marks, *histogram.bounds(cuts, None)], panel.y.limits[1]
    if are_densities(shown):
        # A curve would vanish on full bars of its own colour.
        marks = [replace(m, opacity=0.4) if isinstance(m, Bars) else m for m in marks]
        edges = histogram.chart.edges(view)
        width = (edges[1] - edges[0]) * histogram.chart.unit / histogram.chart.sample.scale
        areas = {name: _area(*curve) for name, curve in shown.curve.items()}
        for number, (name, (x, y)) in enumerate(shown.curve.items()):
            at, heights = thinned(np.arange(len(x))), y * width * len(shown.data)
            is_sum = len(areas) > 2 and abs(2 * areas[name] - sum(areas.values())) < 1e-6
            color = "ink" if len(areas) == 1 or areas[name] > 0.97 or is_sum else number
            place = histogram.placed(x[at])
            marks.append(Line(place, np.minimum(heights[at], 1e9), 2, color=color, label=name))
            top = max(top, min(1.05 * heights.max(), 2 * panel.y.limits[1]))
    if shown.edges is not None:
        starts, stops = histogram.placed(shown.edges[:200, :, 0]).T
        middles, reach = (starts + stops) / 2, np.ptp(histogram.chart.home)
        peaks = top * np.minimum(0.15 + np.abs(stops - starts) / reach, 0.9)
        x0, x1 = np.r_[starts, stops], np.tile(middles, 2)
        marks.append(Segments(x0, 0, x1, np.tile(peaks, 2), 1, color="muted", label="edges"))
    y = replace(panel.y, limits=(0, top))
    return panel.but(marks=[*marks, *_centers(histogram, shown, top)], y=y)


def _centers(histogram: Histogram, shown: Shown, top: float) -> list[Mark]:
    marks: list[Mark] = []
    if shown.radius is not None and (around := circled(shown)) is not None:
        ends = histogram.placed(around[:200] + np.array([-shown.radius, shown.radius]))
        marks.append(Span(*ends.T, opacity=0.12, label="radius"))
    if shown.centers is not None:
        for color, rows in by_color(shown.centers):
            at = histogram.placed(rows[:, 0])
            marks.append(Segments(at, 0, at, 0.95 * top, 1.5))
            marks += center_marks(at, 0.95 * top, color)
    return marks


def center_marks(x: Array, y: Array | float, color: int) -> list[Mark]:
    """Large dots with a dark rim."""
    return [Points(x, y, 15), Points(x, y, 11, color=color, label="centers")]


def by_color(centers: Array) -> list[tuple[int, Array]]:
    """The centres of each colour. A mark of their own lets them move from step to step."""
    colors = range(min(len(centers), len(CLUSTERS)))
    return [(color, without_nan(centers[color :: len(CLUSTERS)])[:250]) for color in colors]


def circled(shown: Shown) -> Array | None:
    """The places that the radius is drawn around."""
    if shown.centers is not None:
        return without_nan(shown.centers)
    return None if shown.highlight is None else shown.data[shown.highlight]


def colors_of(labels: Array) -> Array:
    """Each label's colour."""
    return np.where(labels < 0, -1, labels % len(CLUSTERS))


def legend_of(labels: Array) -> dict[int, str]:
    """What the legend calls each colour in use."""
    used = np.unique(labels[labels >= 0]).tolist()
    is_named = len(used) <= _MOST_NAMED and len({label % len(CLUSTERS) for label in used}) == len(
        used
    )
    names = {
        label % len(CLUSTERS): f"label {label}" if is_named else count(len(used), "label")
        for label in used
    }
    return names | {-1: "no cluster"}


def without_nan(rows: Array) -> Array:
    """The rows that have a place."""
    return rows[~np.isnan(rows).any(axis=tuple(range(1, rows.ndim)))]


def are_densities(shown: Shown) -> bool:
    """Whether the curves are a density of the one feature, and perhaps its parts."""
    if shown.data.shape[1] > 1 or not shown.curve:
        return False
    middle, curves = np.median(shown.data), shown.curve.values()
    if not all(c.size > 16 and np.isfinite(c).all() and (c[1] >= 0).all() for c in curves):
        return False
    areas = [_area(*curve) for curve in curves]
    cover = all(x[0] <= middle <= x[-1] and (np.diff(x) >= 0).all() for x, _ in curves)
    return cover and max(areas) < 1.05 and sum(areas) > 0.5


def _area(x: Array, y: Array) -> float:
    with np.errstate(over="ignore", invalid="ignore"):
        return float(np.trapezoid(y, x))
