"""A distribution sort for float64."""

import numpy as np
from numba import int32, int64, types, uint64

from dipkit.core.arrays import Array
from dipkit.core.jit import f8, i8, kernel, reads, writes

_FINE = 1 << 15  # ranges up to this size fit the cache, and get two buckets per value
_COARSE = 512
_CROWDED = 24
_BUDGET = 4  # passes over the data before a comparison sort is the better bet
u4 = types.uint32


def sort_by_dealing(x: Array) -> Array:
    """A sorted copy of up to 2³¹ values, with NaN last."""
    out = np.empty(len(x))
    return out if deal(np.ascontiguousarray(x), out, *workspace(len(x))) else np.sort(x)


def workspace(n: int) -> tuple[Array, Array, Array]:
    """Room for `deal` to sort n values."""
    integers = np.empty((3, n + min(n, _FINE)), np.uint32)
    return np.empty(n), integers, np.empty(n // _CROWDED * 2 + 2, np.int64)


@kernel(writes(f8))
def _settle(x: Array) -> None:
    """Insertion sort. With three values in registers, a move of up to three costs no branch."""
    a = b = c = previous = -np.inf
    for i in range(len(x) + 3):
        value = x[uint64(i)] if i < len(x) else np.inf
        value, c = (value if value < c else c), (c if c > value else value)
        value, b = (value if value < b else b), (b if b > value else value)
        value, a = (value if value < a else a), (a if a > value else value)
        if i >= 3:
            j = i - 3
            if value < previous:
                while j > 0 and x[uint64(j - 1)] > value:
                    x[uint64(j)] = x[uint64(j - 1)]
                    j -= 1
            else:
                previous = value
            x[uint64(j)] = value


@kernel(reads(f8), writes(f8), writes(f8), writes(u4, 2), writes(i8))
def deal(x: Array, out: Array, spare: Array, integers: Array, stack: Array) -> bool:
    """Sort ``x`` into ``out``. Gives up on NaN, infinity and values spread over many magnitudes.

    Values are dealt into buckets of equal width, and crowded buckets are dealt again. Each loop
    does one thing, so that no store's address waits for a long computation.
    """
    keys, ranks, counts = integers[0], integers[1], integers[2]
    poisoned = False
    for i in range(len(x)):
        poisoned |= x[i] != x[i]
    if poisoned:
        return False
    stack[0], stack[1] = 0, len(x)
    top, budget = 2, _BUDGET * len(x)
    source = x
    while top > 0:
        top -= 2
        start, size = stack[top], stack[top + 1]
        target = out[start : start + size]
        if budget < _BUDGET * len(x):
            for i in range(size):
                spare[i] = target[i]
            source = spare
        budget -= size
        low = high = source[0]
        for i in range(size):
            low = low if low < source[i] else source[i]
            high = high if high > source[i] else source[i]
        if low == high and size < len(x):
            continue
        buckets = 2 * size if size <= _FINE else _COARSE
        scale = (buckets - 1) / (high - low)
        if budget < 0 or not 0.0 < scale < np.inf:
            return False
        for i in range(buckets):
            counts[i] = 0
        for i in range(size):
            keys[i] = int32((source[i] - low) * scale)
        for i in range(size):
            key = keys[i]
            rank = counts[key]
            counts[key] = rank + 1
            ranks[i] = rank
        position = 0
        for i in range(buckets):
            count = int64(counts[i])
            if count > _CROWDED:
                stack[top], stack[top + 1] = start + position, count
                top += 2
            counts[i] = position
            position += count
        for i in range(size):
            keys[i] = counts[keys[i]] + ranks[i]
        for i in range(size):
            target[keys[i]] = source[i]
    _settle(out)
    return True
