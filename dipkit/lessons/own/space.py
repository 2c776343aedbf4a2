"""What the user's code shows on two or more features, in one fixed plane."""

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.scaling import Scaling
from dipkit.lessons.drawing.cloud import dot_size, dots
from dipkit.lessons.drawing.plane import Plane
from dipkit.lessons.own.line import (
    MOST_DRAWN,
    by_color,
    center_marks,
    circled,
    colors_of,
    legend_of,
    without_nan,
)
from dipkit.scene.marks import Line, Mark, Segments
from dipkit.scene.scene import Panel
from dipkit.steps.own.shown import Shown
from dipkit.steps.subject import Subject

_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 49))
_FAR = 1e4  # times the data's spread, beyond which a place is only out of view


class Space:
    """The plane of some `points`, onto which all else is projected."""

    def __init__(self, points: Array, subject: Subject) -> None:
        self.points, self._scaling = points, Scaling.of(points)
        self.plane = Plane(self._scaling, self._scaling.inward(points), subject)

    def __call__(self, places: Array) -> Array:
        return self.plane(np.clip(self._scaling.inward(places), -_FAR, _FAR))

    def panel(self, title: str, shown: Shown) -> Panel:
        """The points, with all the marks that lie among them."""
        marks = [*self._boxes(shown), *self._lines(shown), *self._points(shown)]
        if shown.highlight is not None:
            xy, size = self(shown.data[shown.highlight[:MOST_DRAWN]]), dot_size(len(shown.data))
            marks.append(dots(xy, size + 5, hollow=True, label="highlighted"))
        marks += [*self._circles(shown), *self._arrow(shown)]
        for color, centers in by_color(shown.centers) if shown.centers is not None else ():
            x, y = self(centers).T
            marks += center_marks(x, y, color)
        return self.plane.panel(title, marks)

    def _points(self, shown: Shown) -> list[Mark]:
        n, is_whole = len(shown.data), shown.data is self.points
        rows = self.plane.rows if n == len(self.points) else np.arange(min(n, 5000))
        xy, size = self(shown.data[rows]), dot_size(max(len(rows), len(self.plane.rows)))
        others: list[Mark] = [dots(self.plane.xy, size, color="grid")] * (n != len(self.points))
        if shown.labels is None:
            return [*others, dots(xy, size, color="muted", opacity=0.75, are_data=is_whole)]
        colors = colors_of(shown.labels[rows])
        return others + [
            dots(xy[colors == color], size, color=color, opacity=0.8, are_data=is_whole, label=name)
            for color, name in sorted(legend_of(shown.labels).items())
        ]

    def _lines(self, shown: Shown) -> list[Mark]:
        marks: list[Mark] = []
        if shown.edges is not None:
            ends = self._shortened(without_nan(shown.edges)[:MOST_DRAWN])
            (x0, y0), (x1, y1) = self(ends[:, 0]).T, self(ends[:, 1]).T
            marks.append(Segments(x0, y0, x1, y1, 1.2, color="muted", label="edges"))
        if shown.data.shape[1] > 2:  # a cut would cover the plane, so only its histogram has it
            return marks
        for feature, at in without_nan(shown.cuts)[:200] if shown.cuts is not None else ():
            if (edge := self._across(shown, int(feature), at)) is not None:
                x, y = self(edge).T
                marks.append(Line(x, y, dashed=True, label="cuts"))
        if shown.intervals is not None and shown.intervals.ndim == 2:
            along = 0 if shown.direction is None else -1
            for number, ends in enumerate(without_nan(shown.intervals)[:200]):
                low, high = (self._across(shown, along, end) for end in ends)
                if low is not None and high is not None:
                    x, y = self(np.r_[low, high[::-1]]).T
                    marks.append(Line(x, y, filled=True, color=number, opacity=0.15))
        return marks

    def _shortened(self, edges: Array) -> Array:
        """With far ends drawn in along their edge. Clipping each feature would turn it."""
        with np.errstate(all="ignore"):
            ends = self._scaling.inward(edges)
            along = ends[:, 1:] - ends[:, :1]
            along = along / np.linalg.norm(along, axis=2, keepdims=True)
            at = (ends * along).sum(axis=2, keepdims=True)
            excess = at - np.clip(at, -_FAR / 2, _FAR / 2)
            shortened = edges - excess * along * self._scaling.unit
        return np.where(np.isfinite(shortened), shortened, edges)

    def _across(self, shown: Shown, feature: int, at: float) -> Array | None:
        """Two ends of the line on which a feature, or the direction, has this value.

        They lie far off, unless only a part of the points is shown. Then it crosses just those.
        """
        normal = np.eye(2)[feature] if feature >= 0 else usable_direction(shown)
        if normal is None:
            return None
        length, middle = np.hypot(*normal), self._scaling.outward(np.zeros(2))
        unit, reach = normal / length, 50 * self._scaling.unit
        with np.errstate(over="ignore"):
            foot = middle + unit * np.clip(at / length - middle @ unit, -reach, reach)
        along, ends = np.array([-unit[1], unit[0]]), [-reach, reach]
        if len(shown.data) < len(self.points):
            places, margin = (shown.data - foot) @ along, 0.1 * self._scaling.unit
            ends = [places.min() - margin, places.max() + margin]
        return foot + np.outer(ends, along)

    def _boxes(self, shown: Shown) -> list[Mark]:
        """The outline of each box's shadow. An open side ends just beyond the points."""
        if shown.intervals is None or shown.intervals.ndim < 3:
            return []
        marks: list[Mark] = []
        margin = 0.04 * np.ptp(self.points, axis=0)
        least, most = self.points.min(axis=0) - margin, self.points.max(axis=0) + margin
        for number, box in enumerate(without_nan(shown.intervals)[:200]):
            low, high = np.where(np.isinf(box.T), np.clip(box.T, least, most), box.T)
            corners = self(np.where(np.eye(len(low)), high, low))
            sides = (corners - self(low[None])) @ [1, 1j]
            sides = np.where(np.angle(sides) % (2 * np.pi) < np.pi, sides, -sides)
            sides = sides[np.argsort(np.angle(sides) % np.pi)]
            outline = np.cumsum(np.r_[0, sides, -sides]) - sides.sum() / 2
            outline = outline + self(low[None] / 2 + high[None] / 2)[0] @ [1, 1j]
            marks.append(Line(outline.real, outline.imag, color=number, label="intervals"))
        return marks

    def _circles(self, shown: Shown) -> list[Mark]:
        if shown.radius is None or np.isnan(shown.radius) or (around := circled(shown)) is None:
            return []
        radius = np.clip(shown.radius / self._scaling.unit, 0, _FAR) * self.plane.unit
        rings = (self(around[:60]) @ [1, 1j])[:, None] + radius * _CIRCLE
        starts, stops = rings[:, :-1].ravel(), rings[:, 1:].ravel()
        return [Segments(starts.real, starts.imag, stops.real, stops.imag, 1, label="radius")]

    def _arrow(self, shown: Shown) -> list[Mark]:
        if (direction := usable_direction(shown)) is None:
            return []
        unit = direction / np.abs(direction).max()
        (x0, y0), (x1, y1) = self.plane(np.outer([-1.6, 1.6], unit / np.linalg.norm(unit)))
        return [Segments(x0, y0, x1, y1, 2.5, arrow=True, label="direction")]


def usable_direction(shown: Shown) -> Array | None:
    """The direction, unless it is zero or too large to project on."""
    largest = 0 if shown.direction is None else np.abs(shown.direction).max()
    return shown.direction if 1e-100 < largest < 1e100 else None
