"""Dip'n'Sub's search for an axis on which as many points as possible are in multimodal clusters."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dipkit.core.jit import Array
from dipkit.methods.dip import sigmoid
from dipkit.methods.dip.gradient import projection_gradient
from dipkit.methods.projection.base import unit

_PATIENCE = 20  # steps without a better score


class Rated(NamedTuple):
    """An axis, the log of its size-weighted p-value, and each cluster's log p."""

    direction: Array
    log_score: float
    log_pvalues: Array


class Objective:
    """Equation 3.1 of Bauer and others (2023), for these clusters' points."""

    def __init__(self, clusters: Sequence[Array]) -> None:
        self.sizes = np.array([len(points) for points in clusters])
        self.clusters = [np.asfortranarray(points) for points in clusters]  # projects faster
        self._log_shares = np.log(self.sizes / self.sizes.sum())

    def rate(self, direction: Array) -> tuple[Rated, Array]:
        """An axis's rating, and the gradient of its log score."""
        dips, gradients = (
            np.empty(len(self.clusters)),
            np.empty((len(self.clusters), len(direction))),
        )
        for i, points in enumerate(self.clusters):
            dip, corners, slopes = projection_gradient(points @ direction)
            dips[i], gradients[i] = dip.statistic, slopes @ points[corners]
        log_pvalues, log_slopes = sigmoid.log_pvalue_and_slope(dips, self.sizes)
        terms = self._log_shares + log_pvalues
        log_score = float(np.logaddexp.reduce(terms))
        gradient = (np.exp(terms - log_score) * log_slopes) @ gradients
        return Rated(direction, log_score, log_pvalues), gradient

    def descend(self, start: Array, rate: float, momentum: float, max_iter: int) -> list[Rated]:
        """Every axis on the way of a descent with momentum.

        Only the gradient's direction is used. Its length vanishes wherever p is near 0 or 1.
        """
        direction, velocity, path, least, stale = start, 0.0 * start, list[Rated](), math.inf, 0
        while len(path) < max_iter and stale < _PATIENCE:
            rated, gradient = self.rate(direction)
            path.append(rated)
            stale, least = 0 if rated.log_score < least else stale + 1, min(least, rated.log_score)
            velocity = momentum * velocity - (1 - momentum) * rate * unit(gradient)
            if len(start) == 1 or not velocity.any():
                break
            direction = unit(direction + velocity)
        return path
