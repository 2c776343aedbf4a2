"""A quick count of deep valleys, which does not depend on how far they bend the ECDF."""

import math

from dipkit.core.arrays import Array
from dipkit.core.jit import f8, i8, kernel, reads

_LEAST_BLOCK = 8
_LEAST_RATIO = 2.0


@kernel(reads(f8), i8, i8)
def count_valleys(x: Array, first: int, last: int) -> int:
    """The most valleys that sorted ``x[first..last]`` shows in blocks of 8, 16, 32, ... gaps.

    A valley is a block at least twice as wide as one on each side of it, and more so than chance
    allows. Under a flat density, one block of m gaps is r times as wide as another with probability
    below (4r / (1 + r)^2)^m. We ask that this be less than one over the number of pairs of blocks.
    """
    most, size = 0, _LEAST_BLOCK
    while 3 * size <= last - first:
        blocks = (last - first) // size
        bound = math.exp(2 * math.log(blocks) / size)
        ratio = max(2 * bound - 1 + 2 * math.sqrt(bound * bound - bound), _LEAST_RATIO)
        found, peak, valley = 0, math.inf, 0.0
        for start in range(first, first + blocks * size, size):
            width = x[start + size] - x[start]
            if width * ratio < valley:
                found, peak, valley = found + 1, width, 0.0
            elif width > peak * ratio:
                valley = max(valley, width)
            else:
                peak = min(peak, width)
        most, size = max(most, found), 2 * size
    return most
