"""The picture on which points are edited, and the rest of a scene around it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.sample import prepare
from dipkit.lessons.drawing.chart import DATA_LINK, SampleChart, padded, robust_range
from dipkit.lessons.drawing.cloud import dots, scatter, some_rows
from dipkit.lessons.lesson import View
from dipkit.scene.marks import Bars, Mark, Points
from dipkit.scene.scene import Axis, Limits, Panel, Row, Scene, Stack
from dipkit.widgets.data import Data
from dipkit.widgets.edits import edit, selection

KEY = "canvas"
_MOST_DOTS = 2000
_MARGIN = 0.16  # of the data's range on each side, as room to drag points into
_LEAST_PILE = 0.15  # of the panel's height, or the dots of a low bar could not be told apart
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Editing:
    """While the user edits, each feature's axis keeps its `home` limits."""

    home: tuple[Limits, ...]
    _selected: bytes = b""  # an array would not compare

    @classmethod
    def around(cls, points: Array) -> "Editing":
        """With room on all sides of the points."""
        return cls(tuple(padded(*robust_range(np.sort(x)), _MARGIN) for x in points.T))

    def taking_in(self, scene: Scene) -> "Editing":
        """Wide enough for what a lesson shows of one feature, which may be a far, rare mode."""
        shown = [panel.x.limits for panel in scene.panels() if panel.is_data]
        if len(self.home) > 1 or not shown:
            return self
        (low, high), (first, last) = self.home[0], shown[0]
        return replace(self, home=((min(low, first), max(high, last)),))

    @property
    def selected(self) -> Array:
        """The rows that move together."""
        return np.frombuffer(self._selected, np.int64)

    def selecting(self, rows: Array) -> "Editing":
        """With these rows selected."""
        return replace(self, _selected=rows.astype(np.int64).tobytes())

    def limits(self, canvas: Panel) -> dict[str, Limits]:
        """The held limits, by the links of the canvas's axes."""
        return dict(zip((canvas.x.link, canvas.y.link), self.home, strict=False))

    def zoom(self) -> dict[str, Limits]:
        """What a lesson needs to know, to draw its histogram between the held limits."""
        return {DATA_LINK: self.home[0]} if len(self.home) == 1 else {}


class Canvas(NamedTuple):
    """A `scene` whose first panel is edited on, and the `places` of all the points in that."""

    scene: Scene
    places: Array

    def for_browser(self, editing: Editing) -> dict[str, Any]:
        """What static/editor.js needs, to know what is under the pointer."""
        places, selected = self.places, self.places[editing.selected]
        return {
            "features": len(editing.home),
            "dots": places[some_rows(len(places), _MOST_DOTS)].astype("<f8").tobytes(),
            "selected": selected[some_rows(len(selected), _MOST_DOTS)].astype("<f8").tobytes(),
        }


def editing_frame(data: Data, canvas: Canvas | None, editing: Editing | None) -> dict[str, Any]:
    """What the browser needs to offer editing."""
    return {
        "offered": data.n_features <= 2,
        "obstacle": why_not_editable(data.unedited or data),
        "edited": data.unedited is not None,
        "canvas": canvas.for_browser(editing) if canvas and editing else None,
    }


def opened(data: Data) -> Editing:
    """The canvas's limits as the user begins to edit."""
    if obstacle := why_not_editable(data.unedited or data):
        raise ValueError(obstacle)
    return Editing.around(data.points)


def why_not_editable(data: Data) -> str:
    """Nothing, if the points can be edited by hand."""
    if data.n_features > 2:
        return f"Points can be edited on one or two features, and these have {data.n_features}."
    largest, spread = np.abs(data.points).max(), np.ptp(data.points / 2, axis=0).max()
    if largest > 1e29 or 0 < largest < 1e-29 or 0 < spread < 1e-8 * largest:
        return "These values are too extreme to draw in their own units. Centre and rescale them."
    return ""


def canvas_of(scene: Scene, data: Data, editing: Editing, zoom: Mapping[str, Limits]) -> Canvas:
    """Lift the panel of the data into a place of its own, where it stays whatever the step."""
    own = next((panel for panel in scene.panels() if panel.is_data), None)
    panel, places = editable(own or _plain_panel(data, {**editing.zoom(), **zoom}), data)
    first, *more = (
        (name, _around(panel, Scene(rows), data.n_features)) for name, rows in scene.tabs().items()
    )
    return Canvas(Scene(first[1], dict(more)).zoomed({**editing.limits(panel), **zoom}), places)


def editable(panel: Panel, data: Data) -> tuple[Panel, Array]:
    """A panel of the data, with a dot to take hold of for each point, and the dots' places."""
    if data.n_features == 1:
        return with_dots(panel, data.points[:, 0])
    return _as_recorded(panel, data).but(key=KEY), data.points


def places_of(data: Data, editing: Editing) -> Array:
    """About where the points of data that were never drawn would be."""
    return editable(_plain_panel(data, editing.zoom()), data)[1]


def by_hand(
    request: Mapping[str, Any], data: Data, places: Array, editing: Editing
) -> tuple[Data, Editing, tuple[str, ...]]:
    """The data and the selection after a gesture on the canvas, and its words if it moved any."""
    if request["action"] == "select":
        return data, editing.selecting(selection(request, data.points, places)), ()
    change = edit(request, data.points, places, editing.selected, data.on_the_grid)
    if change is None:
        return data, editing, ()
    return data.edited(change), editing.selecting(change.selected), (change.words,)


def _plain_panel(data: Data, zoom: Mapping[str, Limits]) -> Panel:
    """For a step that does not show the data on their own axes."""
    points, y = data.points, data.source.y
    if data.n_features == 1:
        chart = SampleChart(prepare(points[:, 0].copy(), "keep"), data.names[0])
        return chart.histogram("The data", View(zoom), rest="")
    rows, has_classes = some_rows(len(points), _MOST_DOTS), y is not None
    classes = np.unique(y, return_inverse=True)[1].ravel() if has_classes else None
    marks = (
        [dots(points[rows], 5, color="muted", opacity=0.75, are_data=True)]
        if classes is None
        else scatter(points[rows], classes[rows], legend="classes", size=5)
    )
    x_axis, y_axis = (Axis(name, (0, 1), link=f"feature {i}") for i, name in enumerate(data.names))
    widths = np.ptp((data.unedited or data).points, axis=0)
    return Panel("The data", x_axis, y_axis, marks, equal=bool(widths.max() <= 4 * widths.min()))


def _are_data(mark: Mark) -> bool:
    return isinstance(mark, Points) and mark.are_data


def with_dots(panel: Panel, x: Array) -> tuple[Panel, Array]:
    """A dot for each point, inside its bar, unless the panel has dots already, and their places."""
    marks, panel = panel.simple_marks(), panel.but(equal=False, key=KEY)
    drawn = [np.column_stack([*mark.coordinates().values()]) for mark in marks if _are_data(mark)]
    places = np.concatenate([np.empty((0, 2)), *drawn])
    if len(places) == len(x):
        ranks = np.argsort(np.argsort(x, kind="stable"))
        return panel, places[np.argsort(places[:, 0], kind="stable")][ranks]
    low, high = panel.y.limits
    bars = [mark.coordinates() for mark in marks if isinstance(mark, Bars)]
    tops = np.full(len(x), 0.8 * high)
    if bars:
        lefts, heights = (np.concatenate([bar[name] for bar in bars]) for name in ("x0", "y1"))
        order = np.lexsort((heights, lefts))
        tops = heights[order][np.maximum(lefts[order].searchsorted(x, "right") - 1, 0)]
    tops = np.maximum(tops, low + _LEAST_PILE * (high - low))
    # Multiples of the golden ratio fill a bar evenly, and a point keeps its own as it moves.
    places = np.c_[x, low + (tops - low) * (0.06 + 0.88 * (np.arange(len(x)) * _GOLDEN % 1))]
    paler = [replace(m, opacity=0.55 * m.opacity) if isinstance(m, Bars) else m for m in marks]
    size = 5 if len(x) <= 150 else 3.5
    own = dots(places[some_rows(len(x), _MOST_DOTS)], size, opacity=0.7, are_data=True)
    return panel.but(marks=[*(mark for mark in paler if not _are_data(mark)), own]), places


def _as_recorded(panel: Panel, data: Data) -> Panel:
    """Ties that the method spread are drawn where they were recorded, as that is what moves."""

    def recorded(mark: Mark) -> Mark:
        if not isinstance(mark, Points) or not mark.are_data:
            return mark
        x, y = data.on_the_grid(np.column_stack([*mark.coordinates().values()])).T
        return replace(mark, x=x, y=y)

    return panel.but(marks=[*map(recorded, panel.simple_marks())])


def _around(canvas: Panel, tab: Scene, n_features: int) -> Sequence[Row]:
    """The canvas, and the tab's largest other panels: under a strip, or beside a plane."""
    labels = {
        panel.x.link: panel.x.label for panel in tab.panels() if panel.x.link and panel.x.label
    }

    def alone(panel: Panel, share: float = 1.0) -> Panel:
        x = replace(panel.x, label=panel.x.label or labels.get(panel.x.link, ""))
        return panel.but(x=x, width=share, height=share)

    others = [(panel, share) for panel, share in tab.shares() if not panel.is_data]
    least = sorted((share for _, share in others), reverse=True)[: 4 - n_features]
    panels = [alone(p, share**0.5) for p, share in others if share >= least[-1]][: len(least)]
    if not panels:
        return [Row([alone(canvas)])]
    if sum(share for _, share in others) < 0.25 and panels[0].y.ticks == {}:  # a strip of text
        return [Row([alone(canvas)], 340), Row(panels, 90)]
    if n_features == 1:
        return [Row([alone(canvas)], 185), Row(panels, 245)]
    return [Row([alone(canvas, 1.3), Stack(panels)])]
