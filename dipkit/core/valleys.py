"""A quick count of deep valleys, which does not depend on how far they bend the ECDF."""

import math

from dipkit.core.arrays import Array
from dipkit.core.jit import f8, i8, inlined, kernel, reads

_BLOCK = 8  # gaps
_SLACK = 100  # simulated on flat data, the bound for blocks is more than so many times too high
_LEAST_COUNT = 3
_FEW_GAPS, _SPARSE, _RISE = 4, 20, 3


@inlined
def _empty_valleys(x: Array, level: float) -> int:
    """The single gaps that are far wider than the blocks on both their sides.

    Under a flat density, a gap is s times as wide as m others with probability (1 + s)^-m.
    """
    times = 2 * max((len(x) / level) ** (0.5 / _BLOCK) - 1, 1.0)
    left, right, far_right = x[_BLOCK:], x[_BLOCK + 1 :], x[2 * _BLOCK + 1 :]
    found = 0
    for i in range(len(far_right)):
        found += right[i] - left[i] > times * max(left[i] - x[i], far_right[i] - right[i])
    return found


@inlined
def _thin_valleys(x: Array, size: int, level: float, depth: float) -> int:
    """The blocks of `size` gaps that are at least `depth` times as wide as one on each side.

    Under a flat density, one block of m gaps is r times as wide as another with probability below
    (4r / (1 + r)^2)^m, and any two blocks may be the pair.
    """
    blocks = (len(x) - 1) // size
    bound = max(blocks * blocks / (_SLACK * level), 1.0) ** (1 / size)
    ratio = max(2 * bound - 1 + 2 * math.sqrt(bound * bound - bound), depth)
    found, peak, valley = 0, math.inf, 0.0
    for start in range(0, blocks * size, size):
        width = x[start + size] - x[start]
        if width * ratio < valley:
            found, peak, valley = found + 1, width, 0.0
        elif width > peak * ratio:
            valley = max(valley, width)
        else:
            peak = min(peak, width)
    return found


@kernel(reads(f8), f8, f8)
def count_valleys(x: Array, level: float, depth: float) -> int:
    """The most valleys that sorted `x` shows in single gaps, or in blocks of 8, 16, 32, ... gaps.

    Each is deeper than chance allows at this `level`. Its density is at most 1 / `depth` of that
    on both sides.
    """
    most, size = _empty_valleys(x, level), _BLOCK
    while 3 * size < len(x):
        most, size = max(most, _thin_valleys(x, size, level, depth)), 2 * size
    return most


@kernel(reads(f8), i8)
def next_sparse_valley(x: Array, first: int) -> int:
    """The index after the next few gaps that are far wider than usual and than each side, or -1."""
    quarter = len(x) // 4
    sparse = _SPARSE * _FEW_GAPS * (x[len(x) - 1 - quarter] - x[quarter]) / (2 * quarter + 1)
    peak, valley = math.inf, 0.0
    for start in range(first, len(x) - _FEW_GAPS, _FEW_GAPS):
        width = x[start + _FEW_GAPS] - x[start]
        if width * _RISE < valley:
            return start
        if width > max(sparse, peak * _RISE):
            valley = max(valley, width)
        peak = min(peak, width)
    return -1


@inlined
def _rank(x: Array, value: float) -> int:
    low, high = 0, len(x)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if x[middle] < value else (low, middle)
    return low


@kernel(reads(f8), f8, f8)
def thinning(x: Array, start: float, end: float) -> float:
    """How dense sorted `x` is at its thinnest between two places, as a share of the thinner place.

    It counts in windows a quarter of the way wide. It is 0 if either place has too few points.
    """
    step, inner, outer = end / 8 - start / 8, len(x), len(x)
    for at in range(9):
        count = _rank(x, start + (at + 1) * step) - _rank(x, start + (at - 1) * step)
        if at == 0 or at == 8:
            outer = min(outer, count)
        elif 1 < at < 7:
            inner = min(inner, count)
    return inner / outer if outer >= _LEAST_COUNT else 0.0
