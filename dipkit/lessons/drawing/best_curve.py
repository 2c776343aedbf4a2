"""The unimodal curve that a lesson draws: never farther from the ECDF than the dip.

Raising a whole hull by the dip would do too, but that curve strays everywhere. This one strays only
where it must, so that one can see which points are to blame.
"""

import numpy as np

from dipkit.core.arrays import Array
from dipkit.core.hull import LOWER, UPPER, hull_of
from dipkit.methods.dip.statistic import Dip


def best_curve(x: Array, dip: Dip, wanted: Array) -> tuple[Array, Array]:
    """Indices of sorted `x`, the `wanted` ones among them, and the curve there, in points."""
    n, low, high = len(x), dip.low, dip.high
    at = np.union1d(wanted, [0, low, high, n - 1, *(dip.triangle or ())])
    rising, falling = at[at <= high], at[at >= low]
    if x[high] == x[low]:  # the peak is one repeated value, at which the curve may jump
        left, right = _convex(x, low, low, at[at <= low]), _concave(x, high, high, at[at >= high])
        inside = np.interp(at[(at > low) & (at < high)], [low, high], [left[-1], right[0]])
        return at, np.r_[left, inside, right[int(low == high) :]]
    left, right = _convex(x, low, high, rising), _concave(x, low, high, falling)
    start = len(at) - len(falling)
    convex, concave = left[start:], right[: len(rising) - start]
    u = (x[at[start : len(rising)]] - x[low]) / (x[high] - x[low])
    return at, np.r_[left[:start], _crossing(u, convex, concave), right[len(u) :]]


def _crossing(u: Array, convex: Array, concave: Array) -> Array:
    """Over from one curve to the other: where they meet, or else along their common tangent."""
    if (meets := np.flatnonzero(convex <= concave)).size:
        # If they meet at a repeated value, the curve jumps there, and so follows the ECDF's jump.
        first, last = meets[0], u.searchsorted(u[meets[0]], "right") - 1
        jump = np.linspace(convex[first], concave[last], last - first, endpoint=False)
        return np.r_[convex[:first], jump, concave[last:]]
    runs = u - u[:, None]
    with np.errstate(over="ignore"):
        slopes = (concave - convex[:, None]) / np.where(runs > 0, runs, np.nan)
    a, b = np.unravel_index(np.nanargmax(slopes), slopes.shape)
    tangent = convex[a] + (concave[b] - convex[a]) * ((u[a:b] - u[a]) / (u[b] - u[a]))
    return np.r_[convex[:a], tangent, concave[b:]]


def _convex(x: Array, low: int, high: int, at: Array) -> Array:
    vertices = np.r_[hull_of(x, 0, low, LOWER)[:-1], hull_of(x, low, high, LOWER)]
    return _envelope(x[: high + 1], vertices, at)


def _concave(x: Array, low: int, high: int, at: Array) -> Array:
    """The convex case, turned by half a circle."""
    last = len(x) - 1
    vertices = np.r_[hull_of(x, low, high, UPPER)[:-1], hull_of(x, high, last, UPPER)]
    return len(x) - _envelope(-x[low:][::-1], last - vertices[::-1], last - at)


def _envelope(x: Array, vertices: Array, at: Array) -> Array:
    """The highest of the hull's lines, each raised by half of what the ECDF strays above it."""
    wide = np.flatnonzero(x[vertices[1:]] > x[vertices[:-1]])
    if len(wide) == 0:
        return at + 0.5
    own = wide[np.unique(np.maximum(vertices[wide].searchsorted(at, "right") - 1, 0))]
    lines = []
    for a, b in zip(vertices[own].tolist(), vertices[own + 1].tolist(), strict=True):
        width = x[b] - x[a]
        strays = np.arange(b - a + 1) - (x[a : b + 1] - x[a]) / width * (b - a)
        with np.errstate(over="ignore"):
            lines.append(a + (x[at] - x[a]) / width * (b - a) + (strays.max() + 1) / 2)
    return np.max(lines, axis=0)
