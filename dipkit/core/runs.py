"""Runs of equal values in a sorted vector. 72.4 - 70.1 and 3.4 - 1.1 count as equal."""

import numpy as np
from numba import uint64

from dipkit.core.arrays import Array
from dipkit.core.jit import f8, i8, inlined, kernel, reads, writes

_NO_ROOM = np.empty(0, np.int64)
_CHANCE = 1e-8  # ten times the share of all pairs that lie within the widest blur


def count_runs(x: Array) -> int:
    """The number of distinct values."""
    n, count = len(x), find_runs(x, _NO_ROOM)
    # Among a million measurements some come that close by chance, but none are equal.
    is_chance = 0 < n - count <= _CHANCE * n * n and (x[:-1] < x[1:]).all()
    return n if is_chance else count


def run_starts(x: Array) -> Array | None:
    """The index at which each run begins, then n. None if no value repeats."""
    if (count := count_runs(x)) == len(x):
        return None
    starts = np.empty(count + 1, np.int64)
    find_runs(x, starts)
    return starts


@inlined
def _differ(value: float, following: float, blur: float) -> bool:
    return following - value > min(blur, 1e-11 * abs(value))


@kernel(reads(f8), writes(i8))
def find_runs(x: Array, starts: Array) -> int:
    """Count the runs, and write where they start unless `starts` is empty."""
    n, count = len(x), 1
    blur = 1e-9 * (x[n - 1 - n // 20] - x[n // 20])
    if len(starts) == 0:  # with nothing to write, the loop is vectorised
        for i in range(n - 1):
            count += _differ(x[uint64(i)], x[uint64(i + 1)], blur)
        return count
    starts[0] = 0
    for i in range(n - 1):
        starts[uint64(count)] = i + 1
        count += _differ(x[uint64(i)], x[uint64(i + 1)], blur)
    starts[count] = n
    return count
