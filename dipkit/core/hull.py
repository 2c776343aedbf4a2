"""Convex hulls of an empirical distribution function.

The ECDF of sorted ``x`` is taken as the points ``(x[i], i)``. Its lower hull is the greatest
convex minorant (gcm), its upper hull the least concave majorant (lcm).
"""

import numpy as np
from numba import uint64

from dipkit.core.arrays import Array
from dipkit.core.jit import f8, i8, kernel, reads, writes

LOWER, UPPER = 1.0, -1.0

_REFINE = 16
_DIRECT = 256
_PASSES = 2


def hull_of(x: Array, first: int, last: int, side: float) -> Array:
    """The hull vertices of `x[first..last]`."""
    out, work = np.empty((2, last - first + 2), np.int64)
    return out[: hull(x, first, last, side, out, 0, work)]


@kernel(reads(f8), i8, i8, i8)
def _bend(x: Array, a: int, b: int, c: int) -> float:
    """Positive if the ECDF turns upwards at ``b`` on its way from ``a`` to ``c``."""
    middle = x[uint64(b)]
    return (middle - x[uint64(a)]) * (c - b) - (x[uint64(c)] - middle) * (b - a)


@kernel(reads(f8), i8, i8, f8, writes(i8), i8, writes(i8))
def hull(x: Array, first: int, last: int, side: float, out: Array, at: int, work: Array) -> int:
    """Write the hull vertices of ``x[first..last]`` to ``out[at:]``; return where they end.

    ``side`` is LOWER or UPPER. ``work`` needs ``last - first + 2`` entries.

    The hull of every 16^k-th point is refined to that of every 16^(k-1)-th. Only a point
    outside the coarser hull can be a new vertex, and since the ECDF is monotone, one corner tells
    whether a whole block can hold such a point. Most points are never read.
    """
    out[at] = first
    if last == first:
        return at + 1
    out[at + 1] = last
    end = at + 2
    stride = 1
    while (last - first) > stride * _DIRECT:
        stride *= _REFINE
    block = last - first
    while stride >= 1:
        # Unsigned indices spare numba's check for negative ones.
        count = 0
        for segment in range(at, end - 1):
            left, right = out[uint64(segment)], out[uint64(segment + 1)]
            origin = x[uint64(left)]
            rise, run = side * (right - left), side * (x[uint64(right)] - origin)
            start = left
            while start < right:
                stop = min(start + block, right)
                across, up = (stop, start) if side > 0 else (start, stop)
                if (x[uint64(across)] - origin) * rise > (up - left) * run:
                    i = start + stride
                    if stride == 1 and stop - start == _REFINE:  # the usual block, unrolled
                        up_first = float(i - left)
                        for k in range(_REFINE):
                            work[uint64(count)] = i + k
                            count += (x[uint64(i + k)] - origin) * rise > (up_first + k) * run
                    else:
                        while i <= stop:
                            work[uint64(count)] = i
                            count += (x[uint64(i)] - origin) * rise > (i - left) * run
                            i += stride
                start = stop
            count -= count > 0 and work[uint64(count - 1)] == right
            work[uint64(count)] = right
            count += 1
        # Dropping dents without branching leaves the chain below few branches to mispredict.
        for _ in range(_PASSES):
            if count < 4:
                break
            b, kept = work[0], 0
            middle = side * x[uint64(b)]
            run, rise = middle - side * x[uint64(first)], float(b - first)
            for candidate in range(1, count):
                i = work[uint64(candidate)]
                next_run, next_rise = side * x[uint64(i)] - middle, float(i - b)
                work[uint64(kept)] = b
                kept += run * next_rise > next_run * rise
                b, middle, run, rise = i, side * x[uint64(i)], next_run, next_rise
            work[uint64(kept)] = b
            count = kept + 1
        end = at + 1
        for candidate in range(count):
            i = work[uint64(candidate)]
            while end - at >= 2:
                a, b = out[uint64(end - 2)], out[uint64(end - 1)]
                if side * _bend(x, a, b, i) > 0:
                    break
                end -= 1
            out[uint64(end)] = i
            end += 1
        block = stride
        stride //= _REFINE
    return end
