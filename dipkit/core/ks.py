"""The Kolmogorov-Smirnov distance of a sorted range from the uniform between its ends."""

from numba import uint64

from dipkit.core.arrays import Array
from dipkit.core.jit import f8, i8, kernel, reads

_BLOCK = 32


@kernel(reads(f8), i8, i8)
def ks_uniform(x: Array, first: int, last: int) -> tuple[float, int]:
    """The distance for ``x[first..last]``, negative if the ECDF is below, and where it is reached.

    Equal values are a uniform distribution of no width, at distance 0.
    """
    size = last - first + 1
    origin, run = x[first], x[last] - x[first]
    if run == 0:
        return 0.0, first
    # In units of run / size, so that nothing is divided. The first pass looks at one point per
    # block; the second skips the blocks whose corners are no farther than what it found.
    best, where, signed = 0.0, first, 0.0
    for thorough in range(2):
        for start in range(first, last + 1, _BLOCK):
            stop = min(start + _BLOCK - 1, last) if thorough else start
            above = (stop - first + 1) * run - (x[uint64(start)] - origin) * size
            below = (x[uint64(stop)] - origin) * size - (start - first) * run
            if max(above, below) <= best:
                continue
            for i in range(start, stop + 1):
                below = (x[uint64(i)] - origin) * size - (i - first) * run
                above = run - below
                if max(above, below) > best:
                    best, where = max(above, below), i
                    signed = above if above >= below else -below
    return signed / run / size, where
