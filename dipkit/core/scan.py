"""The evidence for valleys in sorted points, from windows of consecutive gaps of every size.

A valley is a window that is thinner than a window close by on each side: its two walls. Where the
density is flat, a window's width is a sum of exponential gaps. So each wall has a likelihood ratio,
and the weaker one is the valley's. The evidence is a weighted sum of those.

The rows of `sums` are the sorted points, and the running sums of their weights and of the squares.
After any change here, run scripts/make_scan_table.py.
"""

import math

import numpy as np

from dipkit.core.arrays import Array
from dipkit.core.jit import f8, i8, inlined, kernel, reads, writes

X, MASS, SQUARES = range(3)
SIZES = np.unique(np.round(np.sqrt(2) ** np.arange(62))).astype(np.int64)  # in gaps
LEAST_WALL = 3
_SOUND_WALL = 6  # gaps; a wall of so many counts a quarter
_WIDEST_WALL = 4  # times its valley, or a far peak would be a wall to every dent in a flat stretch
_FLOOR = 1.0  # of a log-likelihood ratio, below which it counts for nothing
_NEGLIGIBLE, _USUAL_SHARE = 0.2, 8  # a term that is left out, and a weight that few exceed
_TIGHTEST = 1e-12  # of the valley's width, that tied values count as
_BROAD = 0.08  # of the points, in a valley and its smallest walls
_MOST_TAPER = 0.85
_EMPTY_SHARE = 4.5  # a valley with more weight is too empty to be part of a long, flat stretch
_EVEN, _MOST_LOPSIDED = 3.0, 1.1  # walls that differ by more lose up to so much


@inlined
def _log_ratio(sums: Array, start: int, end: int, a: int, b: int, floor: float) -> float:
    """The log-likelihood ratio by which points `a` to `b` are the denser, if above the floor."""
    thin, dense = sums[MASS, end] - sums[MASS, start], sums[MASS, b] - sums[MASS, a]
    narrow = max((sums[X, b] - sums[X, a]) / (sums[X, end] - sums[X, start]), _TIGHTEST)
    if not 0 < narrow * thin < dense:  # a running sum can lose weights that are far the least
        return 0.0
    squares = sums[SQUARES, end] - sums[SQUARES, start] + sums[SQUARES, b] - sums[SQUARES, a]
    total = thin + dense  # which is worth total**2 / squares points of equal weight
    if not (dense - narrow * thin) ** 2 > floor * narrow * squares > 0:
        return 0.0  # this is Pearson's statistic, which is larger and needs no logarithm
    ratio = thin * math.log(thin / total * (1 + narrow))
    ratio += dense * math.log(dense / total * (1 + 1 / narrow))
    return ratio * total / squares if ratio * total > floor * squares else 0.0


@inlined
def _best_wall(
    sums: Array, start: int, end: int, near: int, limit: int, walls: Array, floor: float
) -> tuple[float, int]:
    """The strength and far end of the best wall that reaches from `near` towards `limit`."""
    best, best_far = -math.inf, near
    for size in walls:
        if size > abs(limit - near):
            break
        far = near + size if limit > near else near - size
        ratio = _log_ratio(sums, start, end, min(near, far), max(near, far), floor)
        if ratio > 0:
            ratio += 2 * math.log(size / (size + _SOUND_WALL))
            if ratio > best:
                best, best_far = ratio, far
    return best, best_far


@inlined
def _taper(sums: Array, first: int, last: int) -> float:
    """The logarithm of a factor that grows as the points thin out at the ends.

    Flat data, on which the evidence is calibrated, do not. Data that do have less room for a broad
    valley to arise by chance, above all if they are few.
    """
    outer = max(2, round((last - first) / 10))
    inner = max(outer + 1, round(0.35 * (last - first)))
    x, mass = sums[X], sums[MASS]
    a, b, c, d = first + outer, first + inner, last - inner, last - outer
    ends = (x[a] - x[first] + x[last] - x[d]) / (mass[a] - mass[first] + mass[last] - mass[d])
    within = (x[b] - x[a] + x[d] - x[c]) / (mass[b] - mass[a] + mass[d] - mass[c])
    power = 0.9 + min((32 / len(x)) ** 2, 1.2)
    return power * min(math.log(ends / within), _MOST_TAPER) if ends > within else 0.0


@kernel(reads(f8, 2), i8, i8, f8, writes(i8))
def weigh_valleys(
    sums: Array, first: int, last: int, strictness: float, best: Array
) -> tuple[float, float]:
    """The logarithms of the evidence among the points `first` to `last`, and of its largest term.

    `best` gets the first and last point of that term's left wall, its valley and its right wall.
    With a `strictness` below 1, fainter valleys count too.
    """
    x, gaps, largest, total = sums[X], last - first, -math.inf, 1.0
    low = high = LEAST_WALL - 1  # where the walls' sizes start and stop
    if gaps <= 2 * LEAST_WALL:
        return largest, largest
    taper, usual_gap = _taper(sums, first, last), (x[last] - x[first]) / gaps
    for size in SIZES:
        while 2 * SIZES[low] < size:
            low += 1
        while SIZES[high] <= _WIDEST_WALL * max(size, LEAST_WALL):
            high += 1
        walls, flank, stride = SIZES[low:high], size // 4, max(size // 4, 1)
        margin = flank + walls[0]
        room = gaps - size - 2 * margin
        if room < 0:
            break
        weight = math.log(stride / len(x) * size / (size + 1))
        is_broad = size + 2 * walls[0] > _BROAD * gaps
        weight += taper * is_broad
        usual_floor = max(_FLOOR, math.log(_NEGLIGIBLE / _USUAL_SHARE) - weight)
        for start in range(first + margin + room % stride // 2, last - size - margin + 1, stride):
            end = start + size
            if x[end] == x[start]:
                continue
            # Half the weight goes by the points, and half by the axis, where rare modes have room.
            share = 1 + (x[end] - x[start]) / (size * usual_gap)
            floor = strictness * (usual_floor if share < _USUAL_SHARE else _FLOOR)
            left, far_left = _best_wall(sums, start, end, start - flank, first, walls, floor)
            if left == -math.inf:
                continue
            right, far_right = _best_wall(sums, start, end, end + flank, last, walls, floor)
            term = min(left, right) + weight + math.log(share)
            # To a flat stretch beside a peak, chance need supply only one wall.
            if is_broad and share < _EMPTY_SHARE:
                term -= min(max(abs(left - right) - _EVEN, 0.0) / _EVEN, _MOST_LOPSIDED)
            if term > largest:
                total, largest = total * math.exp(largest - term) + 1, term
                best[0], best[1], best[2] = far_left, start - flank, start
                best[3], best[4], best[5] = end, end + flank, far_right
            elif right > -math.inf:
                total += math.exp(term - largest)
    return largest + math.log(total), largest
