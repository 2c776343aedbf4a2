"""DipDECK's clusters: their centres, their matrix of p-values, their loss and their merging."""

from functools import cache
from itertools import combinations
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from dipkit.core.arrays import Array
from dipkit.core.dip import borrowed_workspace, dip_sorted
from dipkit.methods.deep.autoencoder import product
from dipkit.methods.dip import table
from dipkit.methods.partition import nearest
from dipkit.methods.unidip.ranges import SIZE_FACTOR


class Micro(NamedTuple):
    """`centres` are rows of the data. `keys` keep a cluster's colour through merges.

    The p-values were found with this `size_factor`.
    """

    labels: Array
    centres: Array
    keys: Array
    log_pvalues: Array
    size_factor: float

    @property
    def k(self) -> int:
        return len(self.centres)

    def closest_pair(self, embedding: Array) -> tuple[int, int]:
        """The pair with the largest p-value, and of equals the nearest."""
        a, b = _pairs_of(self.k)
        distances = np.linalg.norm(embedding[self.centres[a]] - embedding[self.centres[b]], axis=1)
        best = np.lexsort((distances, -self.log_pvalues[a, b]))[0]
        return int(a[best]), int(b[best])


def tested_rows(
    z: Array, members: list[Array], centres: Array, size_factor: float = SIZE_FACTOR
) -> tuple[float, Array]:
    """Two clusters' log p-value on the line between their centres, and the rows that gave it.

    The dip overlooks a small mode beside a large one. So clusters of very different sizes are
    also tested with only the larger one's nearest points, and the smaller p-value counts.
    """
    return _PairTests(z, members, centres, size_factor).of(0, 1)


class _PairTests:
    """`tested_rows` for many pairs of these clusters, which share the room and the distances."""

    def __init__(self, z: Array, members: list[Array], centres: Array, size_factor: float) -> None:
        self._z, self._members, self._factor = z, members, size_factor
        self._centres, self._room = z[centres], borrowed_workspace(len(z))
        self._distances = cdist(self._centres, z, "sqeuclidean")

    def of(self, a: int, b: int) -> tuple[float, Array]:
        members, axis = self._members, self._centres[a] - self._centres[b]
        small, large = (a, b) if len(members[a]) <= len(members[b]) else (b, a)
        choices = [np.concatenate([members[a], members[b]])]
        if len(members[large]) > self._factor * len(members[small]):
            lent = int(self._factor * len(members[small]))
            order = self._distances[small].take(members[large]).argpartition(lent)
            choices.append(np.concatenate([members[small], members[large].take(order[:lent])]))
        dips = [self._dip(rows, axis) for rows in choices]
        tests = [(table.log_pvalue(dips[i], len(rows)), rows) for i, rows in enumerate(choices)]
        return min(tests, key=itemgetter(0))

    def _dip(self, rows: Array, axis: Array) -> float:
        along = product(self._z.take(rows, axis=0), axis).astype(float)
        along.sort()
        return dip_sorted(along, *self._room)


@cache
def _pairs_of(k: int) -> tuple[Array, ...]:
    return np.triu_indices(k, 1)


def _central(z: Array, rows: Array, target: Array) -> int:
    return int(rows[nearest(target[None], z[rows])[0]])


def describe(z: Array, labels: Array, keys: Array, size_factor: float = SIZE_FACTOR) -> Micro:
    """Centres and p-values for these labels. Empty clusters are dropped."""
    used, labels = np.unique(labels, return_inverse=True)
    members = [np.flatnonzero(labels == label) for label in range(len(used))]
    centres = np.array([_central(z, rows, z[rows].mean(axis=0)) for rows in members])
    log_pvalues = np.zeros((len(used), len(used)))
    tests = _PairTests(z, members, centres, size_factor)
    for a, b in combinations(range(len(used)), 2):
        log_pvalues[a, b] = tests.of(a, b)[0]
    return Micro(
        labels.astype(np.int16), centres, keys[used], log_pvalues + log_pvalues.T, size_factor
    )


def merged(z: Array, micro: Micro, pair: tuple[int, int]) -> Micro:
    """Join two clusters, in the larger one's place."""
    sizes = np.bincount(micro.labels)[[*pair]]
    kept, gone = pair if sizes[0] >= sizes[1] else pair[::-1]
    labels = np.where(micro.labels == gone, kept, micro.labels)
    members = [np.flatnonzero(labels == label) for label in range(micro.k)]
    centres, log_pvalues = micro.centres.copy(), micro.log_pvalues.copy()
    centres[kept] = _central(z, members[kept], sizes @ z[centres[[*pair]]] / sizes.sum())
    tests = _PairTests(z, members, centres, micro.size_factor)
    for other in set(range(micro.k)) - {*pair}:
        log_pvalues[kept, other] = log_pvalues[other, kept] = tests.of(kept, other)[0]
    left = np.arange(micro.k) != gone
    labels = (labels - (labels > gone)).astype(np.int16)
    return Micro(
        labels, centres[left], micro.keys[left], log_pvalues[left][:, left], micro.size_factor
    )


def cluster_loss(z: Array, centres: Array, weights: Array) -> tuple[float, Array]:
    """Equation 3 of the paper, and its gradient for the rows of `z` and then of `centres`.

    `weights` has a row per point: its cluster's p-values, scaled to sum to 1.
    """
    z, centres, n = z.astype(float), centres.astype(float), len(z)
    pull = float(np.sum(weights * cdist(z, centres, "sqeuclidean"))) / n
    wrt_z = 2 / n * (z - weights @ centres)
    wrt_centres = 2 / n * (weights.sum(axis=0)[:, None] * centres - weights.T @ z)

    distances = cdist(centres, centres)
    between = distances[_pairs_of(len(centres))]
    mean, spread = max(between.mean(), 1e-12), between.std()
    scale = (1 + spread) / mean
    per_distance = ((distances - mean) / max(spread, 1e-9 * mean) - scale) / (mean * len(between))
    push = np.divide(per_distance, distances, out=np.zeros_like(distances), where=distances > 0)
    wrt_scale = push.sum(axis=1)[:, None] * centres - push @ centres
    return scale * pull, np.concatenate([scale * wrt_z, scale * wrt_centres + pull * wrt_scale])
