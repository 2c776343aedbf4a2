"""k-means++ seeding. scikit-learn's takes longer to start than a small Nr-Kmeans takes to run."""

import math

import numpy as np

from dipkit.core.arrays import Array
from dipkit.core.jit import f8, i8, kernel, reads, writes


def kmeans_plus_plus(columns: Array, k: int, rng: np.random.Generator) -> Array:
    """The indices of `k` points to start from. `columns` has a row per feature.

    Each is the best of a few candidates, as in scikit-learn, which seldom leaves an outlier.
    """
    chosen, work = np.empty(k, np.int64), np.empty((3, columns.shape[1]))
    _choose(columns, rng.random((k, 2 + int(math.log(k)))), work, chosen)
    return chosen


@kernel(reads(f8, 2), reads(f8, 2), writes(f8, 2), writes(i8), fastmath={"contract", "reassoc"})
def _choose(columns: Array, draws: Array, work: Array, chosen: Array) -> None:
    m, n = columns.shape
    nearest, best, trial = work[0], work[1], work[2]
    for i in range(n):
        nearest[i] = 1.0
    total = float(n)
    for seed in range(len(draws)):
        least = np.inf
        for draw in range(draws.shape[1] if seed else 1):
            remaining, point = draws[seed, draw] * total, 0
            while point < n - 1 and remaining >= nearest[point]:
                remaining -= nearest[point]
                point += 1
            for i in range(n):
                trial[i] = 0.0
            for axis in range(m):
                row, centre = columns[axis], columns[axis, point]
                for i in range(n):
                    trial[i] += (row[i] - centre) * (row[i] - centre)
            potential = 0.0
            for i in range(n):
                trial[i] = nearest[i] if seed > 0 and nearest[i] < trial[i] else trial[i]
                potential += trial[i]
            if potential < least:
                least, chosen[seed], best, trial = potential, point, trial, best
        total, nearest, best = least, best, nearest
