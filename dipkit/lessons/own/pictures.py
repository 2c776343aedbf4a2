"""The panels of what the user's code shows: its data, its curves and its numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.drawing.chart import DATA_LINK, SampleChart, padded, thinned
from dipkit.lessons.lesson import View, count, listed
from dipkit.lessons.own.line import Histogram, are_densities, on_the_line, without_nan
from dipkit.lessons.own.space import Space, usable_direction
from dipkit.scene.marks import Line, Mark, Points, Text
from dipkit.scene.palette import Color
from dipkit.scene.scene import PASSING, Axis, Panel, Row, Stack, blank_axis
from dipkit.steps.own.shown import Shown
from dipkit.steps.subject import Subject

_LARGEST = 1e100
_MOST_NUMBERS_UNDER = 3


class Pictures:
    """Keeps the axes of the `given` points for all that lies among them, so that marks can move."""

    def __init__(self, subject: Subject, given: Array) -> None:
        self._subject, self.given = subject, given
        self._name = next(iter(subject.columns), "value")
        self._view_of_given = self._view_of(given, is_given=True)
        self._latest = given, self._view_of_given

    def data(self, shown: Shown, view: View) -> Panel:
        """The points, with the marks on them."""
        is_given, title = shown.data is self.given, _title(shown, self.given)
        if is_given or (self.given.shape[1] > 1 and self._lies_among_given(shown.data)):
            drawn = self._view_of_given
        else:
            if self._latest[0] is not shown.data:
                self._latest = shown.data, self._view_of(shown.data, is_given=False)
            drawn = self._latest[1]
        if isinstance(drawn, Space):
            panel = drawn.panel(title, shown)
        else:
            panel = on_the_line(drawn, title, shown, view)
        if isinstance(drawn, Space) and drawn is not self._view_of_given:
            panel = panel.but(x=panel.x.unlinked(), y=panel.y.unlinked())
        return panel.but(is_data=panel.is_data and is_given, key="shown")

    def chart(self) -> SampleChart | None:
        """That of the given data, if they have one feature."""
        return None if isinstance(self._view_of_given, Space) else self._view_of_given.chart

    def supports(self, shown: Shown, view: View) -> list[Panel]:
        """The histogram along a direction or a feature, and the curves."""
        panels = [self._along(shown, view)] if shown.data.shape[1] > 1 else []
        if shown.curve and not are_densities(shown):
            title = next(iter(shown.curve)) if len(shown.curve) == 1 else "curves"
            panels.append(curves(title, shown.curve))
        return [*filter(None, panels)]

    def _view_of(self, points: Array, is_given: bool) -> Histogram | Space:
        same_features = points.shape[1] == self.given.shape[1]
        if points.shape[1] > 1:
            return Space(points, self._subject if same_features else self._subject.unnamed(points))
        if is_given or self._lies_among_given(points):
            histogram = Histogram(points[:, 0], self._name, DATA_LINK)
            if not is_given and (whole := self.chart()) and whole.unit == histogram.chart.unit == 1:
                histogram.chart.home = whole.home
            return histogram
        return Histogram(points[:, 0], "value", f"{PASSING}shown")

    def _lies_among_given(self, points: Array) -> bool:
        if points.shape[1] != self.given.shape[1]:
            return False
        low, high = self.given.min(axis=0), self.given.max(axis=0)
        return bool(((points >= low) & (points <= high)).all())

    def _along(self, shown: Shown, view: View) -> Panel | None:
        cuts = np.empty((0, 2)) if shown.cuts is None else shown.cuts
        pairs = None if shown.intervals is None or shown.intervals.ndim > 2 else shown.intervals
        if (direction := usable_direction(shown)) is not None:
            feature, name = -1, "X @ direction"
            with np.errstate(over="ignore", invalid="ignore"):
                values = np.nan_to_num(shown.data @ direction)
        elif shown.direction is None and (len(cuts) or pairs is not None):
            feature = int(cuts[-1, 0]) if len(cuts) else 0
            values, name = shown.data[:, feature], self._subject.feature_name(feature)
        else:
            return None
        histogram = Histogram(values, name, f"{PASSING}along")
        bounds = histogram.bounds(cuts[cuts[:, 0] == feature, 1], pairs if feature <= 0 else None)
        title = "Along the direction" if feature < 0 else f"Along {name}"
        panel = histogram.panel(title, Shown(shown.data, shown.labels), view, bounds)
        return panel.but(marks=[replace(mark, label="") for mark in panel.marks], key="along")


def arranged(
    large: Panel, supports: Sequence[Panel], named: Mapping[str, float] | None = None
) -> list[Row]:
    """One large picture, and any others in a stack beside it. A few numbers alone go under it."""
    if named and not supports and len(named) <= _MOST_NUMBERS_UNDER:
        height = 36 + 22 * len(named)
        return [Row([large], 430 - height), Row([numbers(named)], height)]
    supports = [*supports, numbers(named)] if named else supports
    return [Row([large.but(width=1.8), Stack(supports)] if supports else [large])]


def curves(title: str, named: Mapping[str, Array], x_label: str = "") -> Panel:
    """A curve of one point is a dot."""
    drawn = {
        name: np.clip(without_nan(curve.T), -_LARGEST, _LARGEST) for name, curve in named.items()
    }
    marks: list[Mark] = []
    for number, (name, xy) in enumerate(drawn.items()):
        x, y = xy[thinned(np.arange(len(xy)))].T
        color: Color = number if len(named) > 1 else "ink"
        label = name * (len(named) > 1)
        marks.append(Line(x, y, 2, color=color, label=label * (len(xy) > 1)))
        if len(xy) <= 30:
            size = 10 if len(xy) == 1 else 5
            marks.append(Points(x, y, size, color=color, label=label * (len(xy) == 1)))
    x, y = np.concatenate(
        [*drawn.values(), np.zeros((0 if any(map(len, drawn.values())) else 1, 2))]
    ).T
    is_counted = (x % 1 == 0).all() and 0 <= x.min() <= x.max() < 8
    ticks = {float(at): str(at) for at in range(8)} if is_counted else None
    axes = Axis(x_label, padded(x.min(), x.max()), ticks), Axis("", padded(y.min(), y.max(), 0.08))
    return Panel(title, *axes, marks, key=f"curves {title}")


def numbers(named: Mapping[str, float]) -> Panel:
    """A line for each."""
    lines = [f"{name[:30]} = {written(value)}" for name, value in named.items()]
    marks = [Text(0.02, np.arange(len(lines)) + 0.5, lines, "start", 13)]
    y, height = blank_axis(len(lines) + 0.2, -0.2), 0.16 + 0.11 * len(lines)
    return Panel("Numbers", blank_axis(), y, marks, height=height, key="numbers")


def written(value: float) -> str:
    """A named number."""
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _title(shown: Shown, given: Array) -> str:
    """It says what cannot be drawn, which is often the first sign of a bug."""
    title = count(len(shown.data), "point")
    if len(shown.data) == len(given):
        are_same = shown.data is given or np.array_equal(np.sort(shown.data, 0), np.sort(given, 0))
        title = "The data" if are_same else "The data, transformed"
    parts = {name: getattr(shown, name) for name in ("centers", "cuts", "intervals", "direction")}
    faults = [
        f"NaN in {name}"
        for name, part in parts.items()
        if part is not None and np.isnan(part).any()
    ]
    if any(np.isnan(curve[1]).all() for curve in shown.curve.values() if curve.size):
        faults.append("NaN in curve")
    if shown.centers is not None and shown.data.shape[1] <= 2:
        low, high = shown.data.min(axis=0) / 4, shown.data.max(axis=0) / 4  # lest they overflow
        beyond = np.maximum(low - shown.centers / 4, shown.centers / 4 - high) > (high - low) / 25
        if far := int(beyond.any(axis=1).sum()):
            faults.append(f"{count(far, 'center')} beyond the points")
    return f"{title}: {listed(faults)}" if faults else title
