"""Labelling points: by the edges that part a line, or by the nearest centre."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

from dipkit.core.arrays import Array
from dipkit.intake.sample import Sample

_FEW_EDGES = 16  # up to here, a comparison per edge beats a binary search


def edges_reached(edges: Array, x: Array) -> Array:
    """For each of `x`, how many of the sorted `edges` are at or below it."""
    if len(edges) > _FEW_EDGES:
        return edges.searchsorted(x, "right")
    counts = np.zeros(len(x), np.int8)
    for edge in edges:
        counts += (x >= edge).view(np.int8)
    return counts.astype(np.intp)


def edges_at(sample: Sample, cuts: Sequence[int], wanted: Sequence[float]) -> Array:
    """Edges in data units that part the sample at these indices, nearest the `wanted` points."""
    at = np.array(cuts, int)
    after_left = np.nextafter(sample.values[at - 1], np.inf)
    return np.clip(np.array(wanted) / sample.scale, after_left, sample.values[at])


def nearest(points: Array, centres: Array) -> Array:
    """Each point's nearest centre."""
    return cdist(points, centres, "sqeuclidean").argmin(axis=1)


def cluster_means(points: Array, labels: Array, k: int) -> Array:
    """Each cluster's mean, or zeros if it is empty."""
    members = np.equal.outer(np.arange(k), labels)
    return members @ points / np.maximum(members.sum(axis=1), 1)[:, None]
