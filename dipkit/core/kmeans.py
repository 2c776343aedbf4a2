"""Lloyd's k-means with Elkan's bounds, which can be carried over when a centre is added.

A bound is stored together with the distance that its centre had travelled by then, so that moving
a centre updates one number and not a row of bounds. Points are assigned a block at a time, in
loops that each do one thing and leave the processor hardly a branch to mispredict.
"""

import numpy as np
from numba import uint64

from dipkit.core.arrays import Array
from dipkit.core.jit import f4, f8, i4, i8, inlined, kernel, reads, writes

_FAST = {"contract", "reassoc"}
_BLOCK = 1024
_WORD = 28  # centres whose bits share an integer
# The first 36 powers of two leave different remainders by 37.
_PLACE_OF_BIT = np.zeros(37, np.int64)
_PLACE_OF_BIT[[2**place % 37 for place in range(_WORD)]] = np.arange(_WORD)


def workspace() -> tuple[Array, Array, Array]:
    """Room for a block's bounds, its distances, and its bits and lists."""
    return np.empty(_BLOCK, np.float32), np.empty(_BLOCK), np.empty((4, _BLOCK), np.int32)


@kernel(reads(f8, 2), i8, reads(f8, 2), i8, fastmath=_FAST, inline="always")
def _distance(points: Array, i: int, centres: Array, j: int) -> float:
    total = 0.0
    for axis in range(points.shape[1]):
        offset = points[uint64(i), axis] - centres[uint64(j), axis]
        total += offset * offset
    return np.sqrt(total)


@kernel(
    *(reads(f8, 2), i8, reads(i8), reads(f4), reads(f4, 2), writes(i8), writes(f4), writes(f4, 2)),
    fastmath=_FAST,
)
def carry_over(
    points: Array,
    point: int,
    old_labels: Array,
    old_upper: Array,
    old_lower: Array,
    labels: Array,
    upper: Array,
    lower: Array,
) -> None:
    """Copy labels and bounds, and add those for a last centre at `point`.

    NumPy would hand the GIL to another thread and wait for it once for each array.
    """
    for j in range(len(old_lower)):
        for i in range(len(points)):
            lower[j, i] = old_lower[j, i]
    for i in range(len(points)):
        labels[i], upper[i] = old_labels[i], old_upper[i]
        lower[len(old_lower), i] = _distance(points, i, points, point)


@kernel(reads(f4, 2), reads(f4), i8, i8, reads(f4), writes(i4))
def _mark(
    lower: Array, travelled: Array, first: int, start: int, bounds: Array, bits: Array
) -> None:
    """Give each point from `start` on a bit for each centre from `first` on that may be nearer."""
    for i in range(len(bounds)):
        bits[i] = 0
    for j in range(first, min(first + _WORD, len(lower))):
        row, moved, bit = lower[j][start:], travelled[j], np.int32(1 << (j - first))
        for i in range(len(bounds)):
            bits[i] |= bit * np.int32(row[i] - moved < bounds[i])


@inlined
def _move_centres(centres: Array, sums: Array, counts: Array, travelled: Array) -> float:
    total = 0.0
    for c in range(len(centres)):
        move = 0.0
        for axis in range(centres.shape[1] if counts[c] else 0):
            mean = sums[c, axis] / counts[c]
            move += (mean - centres[c, axis]) ** 2
            centres[c, axis] = mean
        travelled[c] += np.sqrt(move)
        total += move
    return total


@kernel(
    *(reads(f8, 2), writes(f8, 2), writes(f8, 2), writes(i8), writes(i8)),
    *(writes(f4), writes(f4, 2), writes(f4), f8, i8, writes(f4), writes(f8), writes(i4, 2)),
    fastmath=_FAST,
)
def lloyd(
    points: Array,
    centres: Array,
    sums: Array,
    counts: Array,
    labels: Array,
    upper: Array,
    lower: Array,
    travelled: Array,
    tolerance: float,
    max_iter: int,
    bounds: Array,
    best: Array,
    lists: Array,
) -> None:
    """Iterate until the centres' squared moves sum to at most `tolerance`.

    Point i is at most `upper[i] + travelled[own]` from its own centre, and at least
    `lower[j, i] - travelled[j]` from another. Its own entry in `lower` is infinite.
    """
    bits, doubted, contested, rivals = lists[0], lists[1], lists[2], lists[3]
    for _ in range(max_iter):
        for start in range(0, len(points), _BLOCK):
            size = min(_BLOCK, len(points) - start)
            own, above = labels[start:], upper[start:]
            for i in range(size):
                bounds[i] = above[i] + travelled[uint64(own[i])]
            for first in range(0, len(centres), _WORD):
                _mark(lower, travelled, first, start, bounds[:size], bits)
                count = 0
                for i in range(size):
                    doubted[uint64(count)] = i
                    count += bits[i] != 0
                for at in range(count):
                    p = uint64(doubted[at])
                    best[p] = bounds[p] = _distance(points, start + doubted[at], centres, own[p])
                    above[p] = best[p] - travelled[uint64(own[p])]
                while count:  # each pass takes one rival of every point that has any left
                    waiting = contests = 0
                    for at in range(count):
                        p = uint64(doubted[at])
                        bit = bits[p] & -bits[p]
                        bits[p] ^= bit
                        j = uint64(first + _PLACE_OF_BIT[uint64(bit) % uint64(37)])
                        doubted[uint64(waiting)] = contested[uint64(contests)] = p
                        rivals[uint64(contests)] = j
                        waiting += bits[p] != 0
                        contests += lower[j, uint64(start) + p] - travelled[j] < bounds[p]
                    count = waiting
                    for at in range(contests):
                        p, j = uint64(contested[at]), uint64(rivals[at])
                        row = uint64(start) + p
                        distance = _distance(points, row, centres, j)
                        lower[j, row] = distance + travelled[j]
                        if distance < best[p]:
                            old = own[p]
                            lower[old, row], lower[j, row] = best[p] + travelled[old], np.inf
                            best[p] = bounds[p] = distance
                            own[p], above[p] = j, distance - travelled[j]
                            counts[old] -= 1
                            counts[j] += 1
                            for axis in range(points.shape[1]):
                                sums[old, axis] -= points[row, axis]
                                sums[j, axis] += points[row, axis]
        if _move_centres(centres, sums, counts, travelled) <= tolerance:
            return
