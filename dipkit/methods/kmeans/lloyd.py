"""k-means runs that can grow by a centre, and global k-means++ on top of them."""

from functools import partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.core.kmeans import carry_over, lloyd, workspace
from dipkit.steps.parallel import WorkerPool

_TOLERANCE = 1e-4  # of the mean variance, which is 1 after Scaling; as in scikit-learn
_MAX_ITER = 300


class KMeansRun(NamedTuple):
    """A converged run, with the arrays of `core.kmeans.lloyd` in its order."""

    centres: Array
    sums: Array
    counts: Array
    labels: Array
    upper: Array
    lower: Array
    travelled: Array

    @property
    def explained(self) -> float:
        """The points' squared lengths less the squared error: more is better."""
        return float(self.counts @ np.sum(self.centres**2, axis=1))


def k_means(points: Array, centres: Array, tolerance: float = _TOLERANCE) -> KMeansRun:
    """Run from these centres. An empty cluster keeps its centre."""
    n, k = len(points), len(centres)
    counts, sums = np.zeros(k, np.int64), np.zeros(centres.shape)
    counts[0], sums[0] = n, points.sum(axis=0)
    upper, lower = np.full(n, np.inf, np.float32), np.full((k, n), -1, np.float32)
    labels, lower[0] = np.zeros(n, np.int64), np.inf
    run = KMeansRun(centres.copy(), sums, counts, labels, upper, lower, np.zeros(k, np.float32))
    lloyd(points, *run, tolerance, _MAX_ITER, *workspace())
    return run


def with_centre(points: Array, run: KMeansRun, point: int) -> KMeansRun:
    """Run on from `run`, with one of the points as a further centre."""
    centre = points[point : point + 1]
    grown = KMeansRun(
        np.concatenate([run.centres, centre]),
        np.concatenate([run.sums, 0 * centre]),
        np.append(run.counts, 0),
        np.empty_like(run.labels),
        np.empty_like(run.upper),
        np.empty((len(run.centres) + 1, len(points)), np.float32),
        np.append(run.travelled, np.float32(0)),
    )
    old, new = (run.labels, run.upper, run.lower), (grown.labels, grown.upper, grown.lower)
    carry_over(points, point, *old, *new)
    lloyd(points, *grown, _TOLERANCE, _MAX_ITER, *workspace())
    return grown


def add_best_centre(
    points: Array, run: KMeansRun, n_candidates: int, rng: np.random.Generator, workers: WorkerPool
) -> KMeansRun | None:
    """A round of global k-means++, or None if every point already lies on a centre."""
    offsets = run.centres.take(run.labels, axis=0)
    offsets -= points
    weights = np.einsum("ij,ij->i", offsets, offsets)
    weights[weights < 1e-20] = 0
    if not weights.any():
        return None
    count = min(n_candidates, int(np.count_nonzero(weights)))
    candidates = rng.choice(len(points), count, replace=False, p=weights / weights.sum())
    runs = workers.results_of(partial(with_centre, points, run, point) for point in candidates)
    return max(runs, key=attrgetter("explained"))
