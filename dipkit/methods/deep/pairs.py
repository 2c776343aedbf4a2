"""The DipEncoder's axis for each pair of clusters: its loss, its threshold and its vote."""

from typing import NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.core.dip import workspace
from dipkit.core.dip_loss import SIZE_RATIO, dip_losses
from dipkit.methods.deep.autoencoder import product
from dipkit.methods.dip.sigmoid import log_pvalue_and_slope
from dipkit.methods.unidip.ranges import RangeTester

POINTS_PER_CLUSTER = 25  # in a batch; fewer make a dip meaningless
_PVALUE_WEIGHT = 0.25  # gives a p-value the dip's range, to which the other terms are scaled
_PAPERS_SLOPES = np.empty(0)


class Votes(NamedTuple):
    """For each pair (a, b), in the order of `np.triu_indices`: its axis and what it decides.

    `cores` are the two clusters' modal intervals on the axis, or NaN if a cluster is empty.
    """

    k: int
    axes: Array
    cores: Array

    @property
    def thresholds(self) -> tuple[Array, Array]:
        """Half way between the facing ends of the cores, and whether a is the lower cluster."""
        a, b = self.cores[:, 0], self.cores[:, 1]
        a_is_lower = a.sum(axis=1) <= b.sum(axis=1)
        return np.where(a_is_lower, a[:, 1] + b[:, 0], b[:, 1] + a[:, 0]) / 2, a_is_lower

    def labels(self, embedding: Array) -> Array:
        """The cluster that wins the most pairs, the first of them in a tie."""
        thresholds, a_is_lower = self.thresholds
        wins = np.zeros((self.k, len(embedding)), np.int32)
        pairs = zip(*np.triu_indices(self.k, 1), self.axes, self.cores, strict=True)
        for pair, (a, b, axis, cores) in enumerate(pairs):
            if np.isnan(cores).any():  # an empty cluster loses to any other
                wins[[a, b]] += ~np.isnan(cores[:, :1])
                continue
            for_a = (product(embedding, axis) < thresholds[pair]) == a_is_lower[pair]
            wins[a] += for_a
            wins[b] += ~for_a
        return wins.argmax(axis=0)


def initial_axes(embedding: Array, labels: Array, k: int) -> Array:
    """The differences between the clusters' means."""
    means = np.array(
        [embedding[labels == c].sum(axis=0) / max(np.sum(labels == c), 1) for c in range(k)]
    )
    a, b = np.triu_indices(k, 1)
    return (means[a] - means[b]).astype(np.float32)


def find_cores(embedding: Array, labels: Array, axes: Array, k: int) -> Votes:
    """Each cluster's mirrored modal interval on each of its axes."""
    cores, sides = np.full((len(axes), 2, 2), np.nan), np.column_stack(np.triu_indices(k, 1))
    for cluster in np.unique(labels):
        pairs, side = np.nonzero(sides == cluster)
        projections = np.sort(product(axes[pairs], embedding[labels == cluster].T)).astype(float)
        size, tester = projections.shape[1], RangeTester(projections.ravel(), alpha=0)
        for row in range(len(pairs)):
            span = row * size, (row + 1) * size
            start, stop = tester.mirror(span).modal or tester.test(span).modal
            cores[pairs[row], side[row]] = tester.points[start], tester.points[stop - 1]
    return Votes(k, axes.copy(), cores)


def pair_losses(
    z: Array, labels: Array, axes: Array, k: int, pair_slopes: Array = _PAPERS_SLOPES
) -> tuple[Array, Array, Array]:
    """Each pair's three dips, and the gradients for `z` and `axes`. See `core.dip_losses`."""
    starts = np.r_[0, np.cumsum(np.bincount(labels, minlength=k))]
    dips, wrt_z, wrt_axes = np.empty((len(axes), 3)), np.zeros(z.shape), np.zeros(axes.shape)
    order = np.argsort(labels, kind="stable")
    room = np.empty(len(z)), np.empty(len(z), np.int64), *workspace(len(z))
    z, axes = z.astype(float), axes.astype(float)
    dip_losses(z, order, starts, axes, pair_slopes, dips, wrt_z, wrt_axes, *room)
    return dips, wrt_z, wrt_axes


def pair_pvalues(dips: Array, labels: Array, k: int) -> tuple[Array, Array]:
    """The p-value of each pair's dip from `pair_losses`, and its derivative by that dip."""
    a, b = np.bincount(labels, minlength=k)[np.array(np.triu_indices(k, 1))]
    sizes = np.minimum(a, SIZE_RATIO * b) + np.minimum(b, SIZE_RATIO * a)
    log_pvalues, log_slopes = log_pvalue_and_slope(dips[:, 2], sizes)
    pvalues = np.exp(log_pvalues)
    return pvalues, pvalues * log_slopes


def pvalue_losses(z: Array, labels: Array, axes: Array, k: int) -> tuple[Array, Array, Array]:
    """As `pair_losses`, but a pair's own term is a quarter of its p-value."""
    slopes = pair_pvalues(pair_losses(z, labels, axes, k)[0], labels, k)[1]
    return pair_losses(z, labels, axes, k, _PVALUE_WEIGHT * slopes)


def centre_line_loss(z: Array, centres: Array, labels: Array) -> tuple[float, Array]:
    """The DipEncoder's loss on the lines between centres; its gradient for `z`, then `centres`."""
    a, b = np.triu_indices(len(centres), 1)
    dips, wrt_z, wrt_axes = pair_losses(z, labels, centres[a] - centres[b], len(centres))
    first, second, both = dips.T
    loss = np.nansum((first**2 + second**2) / 4 + (0.25 - both) ** 2 / 2) / len(dips)
    wrt_centres = np.zeros(centres.shape)
    np.add.at(wrt_centres, a, wrt_axes)
    np.subtract.at(wrt_centres, b, wrt_axes)
    return float(loss), np.concatenate([wrt_z, wrt_centres])
