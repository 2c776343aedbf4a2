"""The Gaussian kernel density of sorted data: where it turns, and its sums at given places.

Its slope is found at nodes a quarter of a bandwidth apart. The points nearest each node are summed
up in a Taylor series, as in the fast Gauss transform, so a pass takes linear time. Between nodes
the slope is a cubic, which also shows a mode that has only just been born.
"""

import math

import numpy as np
from numpy.polynomial.hermite_e import hermevander

from dipkit.core.arrays import Array
from dipkit.core.jit import f8, i8, inlined, kernel, reads, writes

SMALLEST = 1e-300  # of bandwidths
REACH = 8  # bandwidths, beyond which a bell is below 1e-13 of its height
# The columns of a turn: the last place before it with a clear slope, itself, and the first after.
BEFORE, AT, AFTER = range(3)
# The rows of `sums`.
BELLS, SLOPES, SQUARES = range(3)

_NODES = 4  # per bandwidth
_WIDTH = 2 * REACH * _NODES + 1
_TERMS = 8
_LEVEL = 1e-8  # a smaller slope, in heights per bandwidth, may be a rounding error
_CELLS = 16  # per bandwidth, in `sums`
_HEIGHT, _SLOPE, _BEND, _MOMENTS = range(4)

_Z = np.linspace(-REACH, REACH, _WIDTH)
#: Row p is the bell's p-th derivative, times (-1)^p.
_HERMITE = np.ascontiguousarray(hermevander(_Z, _TERMS + 1).T * np.exp(-(_Z**2) / 2))
_INVERSE_FACTORIALS = np.array([1 / math.factorial(p) for p in range(_TERMS)])


def workspace() -> Array:
    """Room for the nodes that one point can reach."""
    return np.empty((4, _WIDTH))


@inlined
def _add_cell(x: Array, i: int, origin: float, node: float, h: float, room: Array) -> int:
    """Add the points from `i` on that are nearest this node. Returns the first that is not."""
    for p in range(_TERMS):
        room[_MOMENTS, p] = 0.0
    while True:
        offset, power = (x[i] - origin) / h - node / _NODES, 1.0
        for p in range(_TERMS):
            room[_MOMENTS, p] += power
            power *= offset
        i += 1
        if i == len(x) or (x[i] - origin) / h * _NODES >= node + 0.5:
            break
    count = room[_MOMENTS, 0]
    for j in range(_WIDTH):
        room[_HEIGHT, j] += count * _HERMITE[0, j]
    for p in range(_TERMS):
        moment = room[_MOMENTS, p] * _INVERSE_FACTORIALS[p]
        for j in range(_WIDTH):
            room[_SLOPE, j] -= moment * _HERMITE[p + 1, j]
        for j in range(_WIDTH):
            room[_BEND, j] += moment * _HERMITE[p + 2, j]
    return i


@inlined
def _extremes(linear: float, square: float, cube: float) -> tuple[float, float]:
    """Where a cubic with these coefficients turns, in order. NaN if it does not."""
    root = np.sqrt(square * square - 3 * cube * linear)
    stable = -(square + math.copysign(root, square))
    first, second = stable / (3 * cube), linear / stable
    return (first, second) if first < second else (second, first)


@kernel(reads(f8), f8, f8, f8, i8, writes(f8, 2), writes(f8, 2))
def find_turns(
    x: Array, h: float, low: float, high: float, most: int, room: Array, turns: Array
) -> int:
    """Count the modes from ``low`` to ``high``, and stop as soon as there are over ``most``.

    Modes and antimodes are written to the rows of ``turns`` alternately, as far as they fit.
    """
    for row in range(_MOMENTS):
        for j in range(_WIDTH):
            room[row, j] = 0.0
    n_modes = n_turns = i = 0
    origin, node, spacing = x[0], 0.0, h / _NODES
    sign, clear_at, clear_slope = 1.0, x[0], 0.0
    slope = bend = 0.0
    while i < len(x):
        i = _add_cell(x, i, origin, node, h, room)
        ahead = (x[i] - origin) / h * _NODES - node if i < len(x) else np.inf
        complete = _WIDTH if ahead > _WIDTH else max(int(ahead + 0.5), 1)
        for j in range(complete):
            start, linear = slope, bend
            slope, bend = room[_SLOPE, j], room[_BEND, j] / _NODES
            square = 3 * (slope - start) - 2 * linear - bend
            cube = 2 * (start - slope) + linear + bend
            first = second = np.nan
            if min(sign * start, sign * slope) < 0.15 * (abs(linear) + abs(bend)):
                first, second = _extremes(linear, square, cube)
            for s in (first, second, 1.0):
                if not 0 < s <= 1:
                    continue
                value = start + s * (linear + s * (square + s * cube))
                if abs(value) <= _LEVEL * room[_HEIGHT, j] or room[_HEIGHT, j] == 0:
                    continue
                here = origin + (node - REACH * _NODES + j - 1 + s) * spacing
                if sign * value < 0:
                    is_near = here - clear_at < 1.5 * spacing
                    share = clear_slope / (clear_slope - value) if is_near else 0.5
                    at = clear_at + share * (here - clear_at)
                    if n_turns < len(turns):
                        turns[n_turns, BEFORE], turns[n_turns, AT] = clear_at, at
                        turns[n_turns, AFTER] = here
                    n_turns += 1
                    n_modes += sign > 0 and low <= at <= high
                    if n_modes > most:
                        return n_modes
                    sign = -sign
                clear_at, clear_slope = here, value
        for row in range(_MOMENTS):
            for j in range(_WIDTH):
                room[row, j] = room[row, j + complete] if j + complete < _WIDTH else 0.0
        node += complete
        if ahead > _WIDTH and i < len(x):  # a fresh origin, so that a gap costs no time or digits
            origin, node, slope, bend = x[i], 0.0, 0.0, 0.0
    return n_modes


@kernel(reads(f8), i8, f8, f8, f8, f8, f8, writes(f8, 2))
def bisect(
    x: Array,
    k: int,
    below: float,
    above: float,
    low: float,
    high: float,
    tolerance: float,
    room: Array,
) -> tuple[float, float]:
    """Narrow two bandwidths down to where the modes from ``low`` to ``high`` first exceed ``k``.

    ``below`` may be 0, and stays so if there are never more than ``k``.
    """
    factor = 0.5
    while above > max(below * (1 + tolerance), SMALLEST):
        h = math.sqrt(below) * math.sqrt(above) if below else max(above * factor, SMALLEST)
        factor *= factor
        if find_turns(x, h, low, high, k, room, room[:0]) > k:
            below = h
        else:
            above = h
    return below, above


def sums(x: Array, places: Array, h: float) -> Array:
    """For sorted places t, the sums of b = exp(-z²/2), -z b and (z b)², where z = (t - x) / h.

    Crowded points are pooled, which changes a sum by less than 1e-5 of the bells' sum nearby.
    """
    out = np.empty((3, len(places)))
    _sums(x, places, h, np.empty((2, len(x))), out)
    return out


@inlined
def _pool(x: Array, h: float, pooled: Array) -> int:
    """Stand in for each crowded cell by two weighted points with its mean and variance."""
    size = start = 0
    while start < len(x):
        stop, total, squares = start, 0.0, 0.0
        while stop < len(x) and (x[stop] - x[start]) * _CELLS < h:
            offset = (x[stop] - x[start]) / h
            total, squares, stop = total + offset, squares + offset * offset, stop + 1
        count = stop - start
        mean = total / count
        deviation = math.sqrt(max(squares / count - mean * mean, 0.0))
        for side in range(min(count, 2)):
            pooled[0, size] = x[start] + (mean + (2 * side - 1) * deviation) * h
            pooled[1, size] = count / min(count, 2)
            size += 1
        start = stop
    return size


@kernel(reads(f8), reads(f8), f8, writes(f8, 2), writes(f8, 2))
def _sums(x: Array, places: Array, h: float, pooled: Array, out: Array) -> None:
    size, first = _pool(x, h, pooled), 0
    for column in range(len(places)):
        while first < size and (places[column] - pooled[0, first]) / h > REACH:
            first += 1
        bells = slopes = squares = 0.0
        for i in range(first, size):
            z = (places[column] - pooled[0, i]) / h
            if z < -REACH:
                break
            bell, weight = math.exp(-z * z / 2), pooled[1, i]
            bells += weight * bell
            slopes -= weight * z * bell
            squares += weight * (z * bell) ** 2
        out[BELLS, column], out[SLOPES, column], out[SQUARES, column] = bells, slopes, squares
