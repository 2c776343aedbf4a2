"""What the user's hand does to points. static/editor.js turns her gestures into these requests.

A request describes its whole gesture so far, so it applies to the points as they were before it.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.lesson import count

EDITS = ("move", "add", "brush", "erase", "delete")
MAX_DRAWN = 20_000
_POINTS_PER_DAB = 4
_NO_ROWS = np.zeros(0, int)


class Edit(NamedTuple):
    """The `points` after an edit, each one's row before it or -1, and the `selected` rows."""

    points: Array
    origins: Array
    selected: Array
    words: str


def edit(
    request: Mapping[str, Any],
    points: Array,
    places: Array,
    selected: Array,
    on_the_grid: Callable[[Array], Array] = np.asarray,
) -> Edit | None:
    """Carry out a request, or return None if it changes no point.

    `places` are where the points are drawn. A request's `reach` is the size of the pointer there.
    """
    n_features, rows = points.shape[1], np.arange(len(points))
    match request["action"]:
        case "move":
            held = selected if request.get("selection") else _under_pointer(places, request)
            moved = points.copy()
            moved[held] = on_the_grid(points[held] + _finite(request["by"])[:n_features])
            if np.array_equal(moved, points):
                return None
            return Edit(moved, rows, held, f"Moved {count(len(held), 'point')}")
        case "add" | "brush":
            new = on_the_grid(_new_points(request, seed=len(points))[:, :n_features])
            if len(points) <= MAX_DRAWN < len(points) + len(new) or len(new) > MAX_DRAWN:
                raise ValueError(f"A drawing holds at most {MAX_DRAWN:,} points. Erase some.")
            origins = np.r_[rows, np.full(len(new), -1)]
            return Edit(np.r_[points, new], origins, _NO_ROWS, f"Added {count(len(new), 'point')}")
    gone = selected if request["action"] == "delete" else _swept(places, request)
    kept = np.delete(rows, gone)
    words = f"Erased {count(len(gone), 'point')}"
    return Edit(points[kept], kept, _NO_ROWS, words) if len(gone) else None


def selection(request: Mapping[str, Any], points: Array, places: Array) -> Array:
    """The rows in a request's `box`, or else the one under its pointer, if it has one."""
    if "box" not in request:
        return _under_pointer(places, request) if "path" in request else _NO_ROWS
    low, high = np.sort(_finite(request["box"]), axis=0)[:, : points.shape[1]]
    drawn = places[:, : points.shape[1]]
    return np.flatnonzero(((drawn >= low) & (drawn <= high)).all(axis=1))


def with_neighbours(change: Edit, before: Array) -> Array:
    """The edit's `origins`, in which a new point has the row of the old one nearest to it."""
    from scipy.spatial import KDTree

    origins, is_new = change.origins.copy(), change.origins < 0
    if is_new.any():
        units = np.ptp(before, axis=0) + (np.ptp(before, axis=0) == 0)
        origins[is_new] = KDTree(before / units).query(change.points[is_new] / units)[1]
    return origins


def _new_points(request: Mapping[str, Any], seed: int) -> Array:
    path = _finite(request["path"])
    if request["action"] == "add":
        return path[-1:]
    # A longer path draws the same numbers first, so a stroke's earlier points hold still.
    dabs = np.repeat(path, _POINTS_PER_DAB, axis=0)
    return dabs + np.random.default_rng(seed).normal(size=dabs.shape) * _finite(request["reach"])


def _under_pointer(places: Array, request: Mapping[str, Any]) -> Array:
    distances = np.hypot(*((places - _finite(request["path"])[0]) / _finite(request["reach"])).T)
    return distances.argmin(keepdims=True) if (distances <= 1).any() else _NO_ROWS


def _swept(places: Array, request: Mapping[str, Any]) -> Array:
    """A click takes one point, and a stroke all that it passes."""
    path, reach = _finite(request["path"]), _finite(request["reach"])
    if len(path) == 1:
        return _under_pointer(places, request)
    from scipy.spatial import KDTree

    return np.flatnonzero(KDTree(path / reach).query(places / reach, distance_upper_bound=1)[0] < 1)


def _finite(numbers: Any) -> Array:
    array = np.array(numbers, float)
    if not np.isfinite(array).all():
        raise ValueError("That place is off the axes. Reset the zoom, and try again.")
    return array
