"""A fair dip test of an axis that was searched for: on points that had no say in it."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.methods.dip import sigmoid
from dipkit.methods.dip.statistic import dip, measure

#: The folds are lined up in two ways, and the p-value is multiplied by this for the choice.
LINE_UPS = 2
# A look before the last fold must pass this share of the level, so that looks hardly add up.
_EARLY_LEVEL = 0.01
_TAILS = 0.05


class HeldOut(NamedTuple):
    """A cluster's points from the folds so far, each placed by a search that did not see it."""

    places: Array
    log_pvalue: float


class Folds(NamedTuple):
    """Each cluster's test, and the axis that was found for each fold."""

    tests: list[HeldOut]
    axes: list[Array]


def held_out_tests(
    clusters: Sequence[Array],
    axis: Array,
    search: Callable[[Sequence[Array]], Array],
    n_folds: int,
    alpha: float,
    rng: np.random.Generator,
) -> Folds:
    """Hide each fold in turn, `search` the rest for an axis, and project the hidden points on it.

    `axis`, which saw all the points, only says which way round each fold's axis is to be read.
    """
    folds = [rng.permutation(len(points)) % n_folds for points in clusters]
    pooled, axes = [np.empty((LINE_UPS, 0)) for _ in clusters], []
    for fold in range(min(n_folds, max(map(len, clusters)))):
        hidden = [own == fold for own in folds]
        axes.append(search([points[~rows] for points, rows in zip(clusters, hidden, strict=True)]))
        for i, (points, rows) in enumerate(zip(clusters, hidden, strict=True)):
            shadow = _standardised(points @ axes[-1])
            if np.sign(shadow) @ np.sign(_standardised(points @ axis)) < 0:
                shadow = -shadow
            # Searches that agree line up best at their means. Among many clusters they choose
            # different valleys, which would then fill each other.
            lined_up = [shadow[rows], shadow[rows] - _valley(shadow[~rows])]
            pooled[i] = np.c_[pooled[i], lined_up]
        tests = [_tested(places) for places in pooled]
        if all(test.log_pvalue < math.log(alpha) + math.log(_EARLY_LEVEL) for test in tests):
            break
    return Folds(tests, axes)


def _standardised(values: Array) -> Array:
    """By the mean and spread with the tails drawn in, or an outlier would shift whole folds."""
    core = values.clip(*np.quantile(values, [_TAILS, 1 - _TAILS]))
    return (values - core.mean()) / (core.std() or 1.0)


def _valley(values: Array) -> float:
    """The middle of the modal triangle's flatter side."""
    x = np.sort(values)
    if (triangle := measure(x).triangle) is None:
        return 0.0
    a, b, c = triangle
    is_left = (b - a) * (x[c] - x[b]) < (c - b) * (x[b] - x[a])
    return float(x[b] + x[a if is_left else c]) / 2


def _tested(line_ups: Array) -> HeldOut:
    dips = dip(line_ups, axis=1)
    log_pvalue = float(sigmoid.log_pvalue(dips.max(), line_ups.shape[1])) + math.log(LINE_UPS)
    return HeldOut(line_ups[dips.argmax()], min(log_pvalue, 0.0))
