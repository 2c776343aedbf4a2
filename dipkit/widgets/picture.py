"""What a state looks like: its lesson's scene, with the user's zoom, held axes and canvas."""

import itertools
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from dipkit.lessons.lesson import View
from dipkit.scene.scene import Axis, Limits, Panel, Scene
from dipkit.widgets.canvas import Canvas, canvas_of
from dipkit.widgets.cursor import Cursor

_MOST_KEPT = 4
_LEAST_FILL = 1 / 8  # an axis lets go of limits in which its marks would be smaller


class Picture(NamedTuple):
    """A `scene`, the `view` that the lesson drew it for, and its `canvas` while editing."""

    scene: Scene
    view: View
    canvas: Canvas | None


def picture_of(cursor: Cursor) -> Picture:
    """The current step's. A run keeps its last few, since a drag keeps returning to its first."""
    kept = cursor.run.pictures
    found = next((entry for entry in kept if entry[0] == cursor.state), None)
    entry = found or (cursor.state, _drawn(cursor))
    kept[:] = [entry, *(other for other in kept if other is not entry)][:_MOST_KEPT]
    return entry[1]


def _drawn(cursor: Cursor) -> Picture:
    state, editing = cursor.state, cursor.state.editing
    view = View(
        {**(editing.zoom() if editing else {}), **state.zoom},
        dict(state.picks),
        cursor.question(),
        reveal=not cursor.is_open(state.index),
    )
    scene, canvas = cursor.lesson.scene(cursor.step, view), None
    if editing:
        canvas = canvas_of(scene, state.setup.data, editing, state.zoom)
        scene = canvas.scene
    return Picture(_held(scene.all_linked(), state.held).zoomed(state.zoom), view, canvas)


def limits_in(scene: Scene) -> dict[str, Limits]:
    """Every axis's limits, to be held."""
    return {
        _name(number, which, axis): axis.limits
        for number, panel in enumerate(scene.panels())
        for which, axis in (("x", panel.x), ("y", panel.y))
    }


def checked_zoom(zoom: Mapping[str, Any]) -> dict[str, Limits]:
    """A request's limits, without any that an axis could not show."""
    limits = {str(link): (float(low), float(high)) for link, (low, high) in zoom.items()}
    return {link: ends for link, ends in limits.items() if 1e-250 < abs(ends[1] - ends[0]) < 1e250}


def _held(scene: Scene, held: Mapping[str, Limits]) -> Scene:
    numbers = itertools.count()

    def steadied(panel: Panel) -> Panel:
        number = next(numbers)
        x, y = (
            _widened(axis, held.get(_name(number, which, axis)))
            for which, axis in (("x", panel.x), ("y", panel.y))
        )
        return panel.but(x=x, y=y)

    return scene.with_panels(steadied) if held else scene


def _name(number: int, which: str, axis: Axis) -> str:
    return f"{number} {which} {axis.link} {axis.label.split('  (')[0]}"


def _widened(axis: Axis, held: Limits | None) -> Axis:
    """Only an axis of plain numbers is held: any other lays out a table or a diagram."""
    if held is None or axis.ticks is not None or axis.limits[0] > axis.limits[1]:
        return axis
    low, high = min(axis.limits[0], held[0]), max(axis.limits[1], held[1])
    fills = axis.limits[1] - axis.limits[0] >= _LEAST_FILL * (high - low)
    return replace(axis, limits=(low, high)) if fills else axis
