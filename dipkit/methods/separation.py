"""Do the data themselves show a valley between any of the clusters that a method has found?

A dip test between two found clusters is no fair test as it stands, for two reasons. The line
between their means was fitted to the points that are tested, so here each half of the points is
projected on the other half's line. And two clusters' points can have a waist where the density has
none, so here the test takes whatever points lie nearest the line. They fill a convex region, in
which one convex blob stays unimodal.
"""

import math
from itertools import combinations

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import pdist, squareform

from dipkit.core.arrays import Array
from dipkit.core.sort import sort
from dipkit.methods.dip import table
from dipkit.methods.dip.statistic import measure
from dipkit.methods.partition import cluster_means

LEAST_POINTS = 30  # fewer cannot show a valley, however plain it is
ALPHA = 0.01  # strict, since the labels were fitted to both halves
_FEW_CLUSTERS = 5


def lacks_valleys(
    points: Array, labels: Array, own: slice = slice(None), alpha: float = ALPHA
) -> bool:
    """Whether no two clusters have a valley between them, though there are enough points to tell.

    The clusters were formed on the columns `own`, and label -1 belongs to none.
    """
    k = int(labels.max()) + 1
    if k < 2 or len(points) < LEAST_POINTS:
        return False
    half = np.empty(len(points), int)
    half[np.lexsort((np.random.default_rng(0).random(len(half)), labels))] = (
        np.arange(len(half)) % 2
    )
    means = cluster_means(points, np.where(labels < 0, -1, 2 * labels + half), 2 * k)
    sizes, centres = np.bincount(labels + 1)[1:], cluster_means(points[:, own], labels, k)
    pairs = _pairs(centres, np.flatnonzero(sizes >= 2))
    for a, b in pairs:
        rows = _nearest_the_line(points[:, own], centres[a], centres[b], sizes[a] + sizes[b])
        places = [
            _places(points[rows[half[rows] != side]], means[2 * a + side], means[2 * b + side])
            for side in range(2)
        ]
        dip = measure(sort(np.concatenate(places))).statistic
        if table.log_pvalue(dip, len(rows)) < math.log(alpha / len(pairs)):
            return False
    return True


def _pairs(centres: Array, clusters: Array) -> list[tuple[int, int]]:
    """All pairs of a few clusters, or else the neighbours in their shortest spanning tree."""
    if len(clusters) <= _FEW_CLUSTERS:
        return list(combinations(clusters.tolist(), 2))
    a, b = minimum_spanning_tree(squareform(pdist(centres[clusters]))).nonzero()
    return list(zip(clusters[a].tolist(), clusters[b].tolist(), strict=True))


def _places(points: Array, start: Array, end: Array) -> Array:
    """Where the points fall on a line that runs from 0 at `start` to 1 at `end`."""
    line = end - start
    return (points - start) @ line / max(line @ line, 1e-200)


def _nearest_the_line(points: Array, start: Array, end: Array, count: int) -> Array:
    """The rows of so many points that lie nearest the segment."""
    offsets = points - start - np.outer(np.clip(_places(points, start, end), 0, 1), end - start)
    return np.argpartition(np.einsum("ij,ij->i", offsets, offsets), count - 1)[:count]
