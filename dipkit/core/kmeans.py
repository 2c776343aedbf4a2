"""Lloyd's k-means with Elkan's bounds, which can be carried over when a centre is added.

A bound is stored together with the distance that its centre had travelled by then, so that moving
a centre updates one number and not a column of bounds.
"""

import numpy as np
from numba import uint64

from dipkit.core.jit import Array, f4, f8, i8, kernel, reads, writes

LANES = 16  # bounds are padded to a multiple of this, so that they compare as whole vectors
_FAST = {"contract", "reassoc"}
_WORD = 64
# The first 64 powers of two leave different remainders by 67.
_LANE_OF_BIT = np.zeros(67, np.int64)
_LANE_OF_BIT[[2**lane % 67 for lane in range(_WORD)]] = np.arange(_WORD)


@kernel(reads(f8, 2), i8, reads(f8, 2), i8, fastmath=_FAST, inline="always")
def _distance(points: Array, i: int, centres: Array, j: int) -> float:
    total = 0.0
    for axis in range(points.shape[1]):
        offset = points[uint64(i), axis] - centres[uint64(j), axis]
        total += offset * offset
    return np.sqrt(total)


@kernel(
    *(reads(f8, 2), writes(f8, 2), writes(f8, 2), writes(i8), writes(i8)),
    *(writes(f8), writes(f4, 2), writes(f4), f8, i8),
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
) -> None:
    """Iterate until the centres' squared moves sum to at most `tolerance`.

    Point i is at most `upper[i] + travelled[own]` from its own centre, and at least
    `lower[i, j] - travelled[j]` from another. Its own entry in `lower` is infinite.
    """
    (n, d), k, width = points.shape, len(centres), lower.shape[1]
    for _ in range(max_iter):
        for i in range(n):
            old = own = labels[i]
            bound, best = np.float32(upper[i] + travelled[old]), -1.0
            for first in range(0, width, _WORD):
                rivals = np.int64(0)  # a bit for each centre that may be nearer
                for lane in range(min(_WORD, width - first)):
                    j = uint64(first + lane)
                    rivals |= np.int64(lower[i, j] - travelled[j] < bound) << lane
                while rivals:
                    if best < 0:
                        best = _distance(points, i, centres, own)
                    bit = rivals & -rivals
                    rivals ^= bit
                    rival = first + _LANE_OF_BIT[uint64(bit) % uint64(67)]
                    if rival != old and lower[i, rival] - travelled[rival] < best:
                        distance = _distance(points, i, centres, rival)
                        lower[i, rival] = distance + travelled[rival]
                        if distance < best:
                            lower[i, own], lower[i, rival] = best + travelled[own], np.inf
                            own, best = rival, distance
            if best < 0:
                continue
            upper[i] = best - travelled[own]
            if own != old:
                labels[i] = own
                counts[old] -= 1
                counts[own] += 1
                for axis in range(d):
                    sums[old, axis] -= points[i, axis]
                    sums[own, axis] += points[i, axis]
        total = 0.0
        for c in range(k):
            move = 0.0
            for axis in range(d if counts[c] else 0):
                mean = sums[c, axis] / counts[c]
                move += (mean - centres[c, axis]) ** 2
                centres[c, axis] = mean
            travelled[c] += np.sqrt(move)
            total += move
        if total <= tolerance:
            return
