"""Where the modes and antimodes of known groups lie, and how surely.

Each group gets a bandwidth from the width of its own peak, which grows with the distance from it.
A turning point can lie wherever the density's slope does not significantly rule it out.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.core.local_kde import REACH, local_sums
from dipkit.core.scan import MASS, SIZES, SQUARES, X
from dipkit.methods.modes.weights import Weighted
from dipkit.steps.progress import advance

_Z = 2.15  # a little over 1.96, since the data also chose the bandwidth
_CAUTION = 6.0  # standard errors, by which a window must be denser than a larger one
_WIDTH = 0.5  # of a peak's width at half its height, for a peak of one point
_GROWTH = 0.1  # of a bandwidth, per unit of distance from its peak
_NODES = 6  # per bandwidth
_CELL = 0.6  # of a rounding step; under a narrower kernel the steps would show
_EDGE = 3.0  # bandwidths, within which an abrupt end makes a rise by itself
_ABRUPT = 0.4  # of the peak; at a sharp edge the kernel density keeps half its height
_SHRINK, _TRIES = 0.7, 8
_FAINT = 0.7  # of a faint flank's clearest slope without bias; noise matters more than bias there
_Pair = tuple[float, float]


class Outline(NamedTuple):
    """A density at sorted `places`, with its turning points and their 95% intervals as rows.

    The bandwidth of a mode that is one tied value is 0.
    """

    places: Array
    heights: Array
    bandwidths: Array
    modes: Array
    antimodes: Array
    mode_intervals: Array
    antimode_intervals: Array


class _Curve(NamedTuple):
    """A kernel density, and two rows of its slope in standard errors: plain and without bias."""

    places: Array
    heights: Array
    scores: Array


@np.errstate(all="ignore")
def outline(data: Weighted, cuts: Array) -> Outline:
    """`cuts` has the index at which each group starts, and then n."""
    sums, sample, x = data.sums, data.sample, data.sample.points
    middles, spreads, widths = np.transpose([_peak(sums, *ends) for ends in pairwise(cuts)])
    middles = middles.astype(int)
    runs = np.array([sample.run_around(at) for at in middles.tolist()])
    cells = x[runs.clip(cuts[:-1, None], cuts[1:, None]) - [0, 1]]
    # A peak that is no wider than one recorded value's cell lies at that value.
    is_level, is_tied = spreads <= np.ptp(cells, axis=1), spreads == 0
    centres = np.where(is_level, sample.values[middles] * sample.scale, x[middles]).clip(*cells.T)
    gaps = np.diff(np.r_[-np.inf, centres, np.inf])
    room = np.min([gaps[:-1], gaps[1:], np.abs(centres) + 1], axis=0)
    widths = np.where(is_tied, 1e-6 * room, np.maximum(widths, _CELL * np.ptp(cells, axis=1)))
    widths = np.maximum(widths, np.maximum(64 * np.spacing(np.abs(centres)), 1e-300))
    for shrunk in range(_TRIES):  # a group that the kernel has melted into another needs less
        curve = _curve(data, centres, widths)
        tops = [_top(curve, x[start], x[stop - 1]) for start, stop in pairwise(cuts)]
        if not (is_lost := np.isnan(tops) & ~is_level).any() or shrunk + 1 == _TRIES:
            break
        widths = widths * np.where(np.convolve(is_lost, [1, 1, 1])[1:-1], _SHRINK, 1)
    modes, spreads = np.where(is_level | is_lost, centres, tops), np.maximum(spreads, 1e-300)
    pairs = zip(pairwise(modes), pairwise(spreads), strict=True)
    antimodes = np.array([_bottom(curve, x, *pair) for pair in pairs]).clip(modes[:-1], modes[1:])
    turns = np.insert(modes, np.arange(1, len(modes)), antimodes)
    intervals = _intervals(curve, turns)
    around_modes = _up_to_edges(x, curve, intervals[::2], turns, widths)
    around_modes[is_level] = cells[is_level]
    places, firsts = np.unique(np.r_[turns, curve.places], return_index=True)
    heights = np.r_[_curve(data, centres, widths, turns).heights, curve.heights][firsts]
    heights /= np.sum((heights[1:] + heights[:-1]) / 2 * np.diff(places))
    return Outline(
        places, heights, widths * ~is_tied, modes, antimodes, around_modes, intervals[1::2]
    )


def _peak(sums: Array, start: int, stop: int) -> tuple[int, float, float]:
    """A group's densest point, how far the density keeps half that height, and a bandwidth."""
    sums = sums[:, start:stop]
    x, mass, windows = sums[X], sums[MASS] - sums[MASS, 0], [(0.0, 0, stop - start - 1)]
    for size in SIZES[: SIZES.searchsorted(len(x))].tolist():
        if size**2 >= len(x):
            stride = max(size // 8, 1)
            width, held, squares = sums[:, size::stride] - sums[:, :-size:stride]
            # A lower bound of the density, by the cube root's normality (Wilson and Hilferty 1931).
            doubt = np.maximum(1 - _CAUTION * np.sqrt(squares) / held / 3, 1e-3 * min(size, 9)) ** 3
            bounds = np.minimum(held / width, 1e305) * doubt
            at = int(bounds.argmax())
            windows.append((bounds[at], at * stride, at * stride + size))
    _, first, last = max(windows)
    middle = (first + last) // 2
    if x[first] == x[last]:
        return start + middle, 0.0, 0.0
    centre = x[middle] / 2 + x[(first + last + 1) // 2] / 2
    surplus = mass - (x - centre) / (x[last] - x[first]) * (mass[last] - mass[first]) / 2
    low, high = int(surplus[: first + 1].argmin()), last + int(surplus[last:].argmax())
    size, spread = (
        (mass[high] - mass[low]) ** 2 / np.ptp(sums[SQUARES, [low, high]]),
        x[high] - x[low],
    )
    # Smoothing moves a lopsided peak, so that gets less of it.
    shorter = max(min(centre - x[low], x[high] - centre) / spread, 0.1)
    return start + middle, spread, _WIDTH * spread * math.sqrt(2 * shorter) * size ** (-1 / 6)


def _curve(data: Weighted, centres: Array, widths: Array, places: Array | None = None) -> _Curve:
    x = data.sample.points

    def bandwidths(at: Array) -> Array:
        return np.hypot(widths[:, None], _GROWTH * (at - centres[:, None]))

    if places is None:
        nodes = []
        for i, (centre, width) in enumerate(zip(centres, widths, strict=True)):
            # Steps that grow with the bandwidth cross any number of decades in few nodes.
            reach = 1.5 * np.array([centre - x[0], x[-1] - centre]) + 4 * width
            ends = np.logaddexp(0, np.log(2 * _GROWTH * reach) - np.log(width)) * _NODES / _GROWTH
            steps = np.arange(-math.ceil(ends[0]), math.ceil(ends[1]) + 1) * (_GROWTH / _NODES)
            far = np.sign(steps) * np.exp(np.abs(steps) + np.log(width / 2))
            own = centre + np.where(np.abs(steps) < 30, width * np.sinh(steps), far) / _GROWTH
            nodes.append(own[bandwidths(own).argmin(axis=0) == i])
        places = np.unique(np.concatenate(nodes))
    h = bandwidths(places).min(axis=0)
    ranges = np.array([x.searchsorted(places - REACH * h), x.searchsorted(places + REACH * h)])
    local_sums(x, data.weights, places, h, ranges, sums := np.empty((3, len(places))))
    advance("passes")
    return _Curve(places, sums[0] * (widths.min() / h), sums[1:])


def _top(curve: _Curve, low: float, high: float) -> float:
    """The highest peak between two places, or NaN if there is none."""
    x, y = curve.places, curve.heights
    at = np.arange(*(x.searchsorted([low, high]) + np.array([-1, 1])).clip(1, len(x) - 1))
    at = at[(y[at] > y[at - 1]) & (y[at] >= y[at + 1])]
    return float(np.clip(_vertex(curve, at[y[at].argmax()]), low, high)) if len(at) else math.nan


def _bottom(curve: _Curve, x: Array, modes: _Pair, spreads: _Pair) -> float:
    """The lowest place between two modes. An empty stretch is shared out by their widths."""
    start, stop = curve.places.searchsorted(modes[0], "right"), curve.places.searchsorted(modes[1])
    lowest = int(start + curve.heights[start:stop].argmin()) if start < stop else 0
    if lowest and curve.heights[lowest] > 0:
        return float(np.clip(_vertex(curve, lowest), *curve.places[[start, stop - 1]]))
    after = int(x.searchsorted(curve.places[lowest] if lowest else modes[1]))
    share = np.clip(1 / (1 + spreads[1] / spreads[0]), 0.1, 0.9)
    return float(
        max(x[after - 1] + share * (x[after] - x[after - 1]), np.nextafter(x[after - 1], np.inf))
    )


def _vertex(curve: _Curve, at: int) -> float:
    """Where the parabola through a node and its neighbours turns."""
    x, y = curve.places[at - 1 : at + 2], curve.heights[at - 1 : at + 2]
    before, after = np.diff(y / y.max()) / (np.diff(x) / (x[2] - x[0]))
    share = np.clip(np.nan_to_num(before / (before - after), nan=0.5), 0, 1)
    return float(x[1] + (x[0] - x[1]) / 2 + share * (x[2] - x[0]) / 2)


def _intervals(curve: _Curve, turns: Array) -> Array:
    """For modes and antimodes in turn, the stretch between the significant slopes on both sides."""
    x, ends = curve.places, np.r_[curve.places[0], turns, curve.places[-1]]
    flanks = []
    for i, (low, high) in enumerate(pairwise(ends)):
        (plain, corrected), is_between = curve.scores * (-1) ** i, (low < x) & (x < high)
        bar = min(_Z, _FAINT * corrected[is_between].max(initial=0))
        at = np.flatnonzero(is_between & ((clarity := np.minimum(plain - _Z, corrected - bar)) > 0))
        if len(at):
            first, last = (_crossing(x, clarity, *pair) for pair in ((at[0], -1), (at[-1], 1)))
            flanks.append((max(first, low), min(last, high)))
        else:  # either turn may lie anywhere up to the other
            flanks.append((high, low))
    return np.reshape(flanks, -1)[1:-1].reshape(-1, 2)


def _crossing(x: Array, clarity: Array, at: int, way: int) -> float:
    share = np.clip(np.nan_to_num(clarity[at] / (clarity[at] - clarity[at + way])), 0, 1)
    return float(x[at] + share * (x[at + way] - x[at]))


def _up_to_edges(x: Array, curve: _Curve, intervals: Array, turns: Array, widths: Array) -> Array:
    """Modes' intervals within their groups. Close to an abrupt end, the mode may be that end."""
    modes, starts = turns[::2], np.r_[0, x.searchsorted(turns[1::2]), len(x)]
    margins, padded = widths / np.sqrt(np.diff(starts).clip(1)), np.r_[-np.inf, x, np.inf]
    peaks, found = np.interp(modes, curve.places, curve.heights), []
    for way, own, last in (
        (-1, intervals[:, 0], starts[:-1] + 1),
        (1, intervals[:, 1], starts[1:]),
    ):
        edges = padded[last.clip(1, len(x))]
        is_free = np.abs(padded[last.clip(1, len(x)) + way] - edges) > widths
        is_abrupt = np.interp(edges, curve.places, curve.heights) > _ABRUPT * peaks
        reaches = is_free & (way * (edges - own) < _EDGE * widths * is_abrupt)
        found.append(np.where(reaches, edges + way * margins, own))
    return np.c_[np.minimum(found[0], modes), np.maximum(found[1], modes)]
