"""The sketchpad's pictures and words: some points, and their dip test along one axis."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.sample import prepare
from dipkit.intake.scaling import Scaling
from dipkit.lessons.drawing.chart import DATA_LINK, SampleChart
from dipkit.lessons.drawing.cloud import dots, limits_of, note_panel, some_rows
from dipkit.lessons.drawing.plane import MOST_UNEQUAL
from dipkit.lessons.drawing.tube import Tube, allowed_dip
from dipkit.lessons.lesson import View, count
from dipkit.methods.dip import table
from dipkit.methods.dip.pvalue import format_pvalue
from dipkit.methods.dip.statistic import measure
from dipkit.scene.marks import Mark, Segments
from dipkit.scene.scene import Axis, Limits, Panel, Row, Scene, Stack

CANVAS = (0.0, 10.0)
_ALPHA = 0.05


def is_drawable(points: Array) -> bool:
    """Whether the renderers can place these values in their own units."""
    largest = np.abs(points).max(initial=0)
    return largest == 0 or 1e-29 < largest < 1e29


def limits_around(points: Array) -> tuple[Limits, ...]:
    """Each column's limits, with room to draw in."""
    return tuple(limits_of(column, 0.12) for column in points.T)


class Sketch:
    """`points` of one or two columns, between the `home` limits.

    The axis's `angle` is taken as it is seen, also where the plane cannot be drawn to scale.
    """

    def __init__(
        self,
        points: Array,
        names: Sequence[str],
        home: Sequence[Limits],
        angle: float,
        zoom: Mapping[str, Limits],
    ) -> None:
        if not is_drawable(points):
            points, names = Scaling.of(points).inward(points), [f"{n}, rescaled" for n in names]
            home = limits_around(points)
        self.points, self._names, self._home, self._view = points, names, home, View(zoom)
        self._is_flat, sides = points.shape[1] == 1, np.ptp(home, axis=1)
        self._is_to_scale = bool(sides.max() <= MOST_UNEQUAL * sides.min())
        units = np.full(len(sides), sides.min()) if self._is_to_scale else sides
        # At right angles to a rounded feature, its ties must stay exact to be recognised.
        direction = np.array([np.cos(angle), np.sin(angle)]).round(12)
        self._centre, self._units = np.mean(home, axis=1), units
        self._handle = self._centre + 0.45 * units * direction
        self._chart, self.tested = None, points[:, 0]
        if len(points) and self._is_flat:
            self._chart = SampleChart(prepare(points[:, 0].copy()), names[0])
            self._chart.home = home[0]
        elif len(points):
            self.tested = (points - self._centre) * (units[0] / units) @ direction
            self._chart = SampleChart(prepare(self.tested.copy()), "along the axis", "along")
            reach = 0.5 * float(np.hypot(*(sides * units[0] / units)))
            self._chart.home = -reach, reach

    def text(self) -> str:
        """The dip, its p-value and what they mean."""
        if self._chart is None:
            return (
                "Drag to spray points on the canvas, place single ones with Add, or load a table."
            )
        n, dip = self._chart.n, measure(self._chart.sample.points).statistic
        pvalue = float(np.exp(table.log_pvalue(dip, n)))
        verdict = "more than one mode" if pvalue < _ALPHA else "no evidence of a second mode"
        where = "" if self._is_flat else " along the axis"
        return (
            f"{count(n, 'point')}{where}: dip = {dip:.3g}, {format_pvalue(pvalue)}."
            f" At α = {_ALPHA}, that is {verdict}.{self._chart.ties_sentence()}"
        )

    def axis_for_browser(self) -> dict[str, Any] | None:
        """Where the axis's knob is, and what it turns about."""
        if self._is_flat:
            return None
        parts = {"centre": self._centre, "handle": self._handle, "units": self._units}
        return {name: part.tolist() for name, part in parts.items()}

    def scene(self) -> Scene:
        """The canvas first, and then the test. Their places do not depend on the points."""
        chart, view = self._chart, self._view
        histogram, ecdf, flat = (
            note_panel(title, "No points yet.") for title in ("Histogram", "ECDF", "Flat tube")
        )
        if chart:
            histogram = chart.histogram("Histogram", view, rest="")
            ecdf, flat = Tube(chart, allowed_dip(chart.n, _ALPHA), view).panels()
        if not self._is_flat:
            return Scene([Row([self._plane(), Stack([histogram, ecdf.but(height=1.5)])])])
        x = Axis(self._names[0], self._home[0], link=DATA_LINK)
        canvas = histogram if chart else Panel("", x, Axis("count", (0, 5)))
        return Scene([Row([canvas.but(title="Canvas: draw here")], 230), Row([ecdf, flat], 200)])

    def _plane(self) -> Panel:
        shown = self.points[some_rows(len(self.points), 4000)]
        (x0, y0), (x1, y1) = 2 * self._centre - self._handle, self._handle
        x, y = (Axis(self._names[i], self._home[i], link=f"plane{i}") for i in range(2))
        marks: list[Mark] = [
            dots(shown, 7 if len(shown) <= 40 else 4, color="gcm", opacity=0.7, are_data=True),
            Segments(x0, y0, x1, y1, 2, color="mark", label="the axis: drag its knob"),
            dots(self._handle[None], 18, color="mark"),
        ]
        title = "Canvas: draw here" + " (not to scale)" * (not self._is_to_scale)
        return Panel(title, x, y, marks, 1.15, equal=self._is_to_scale)
