"""The search for an axis on which as many points as possible are in multimodal clusters."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.checks import check_between, check_count, check_jobs
from dipkit.methods.dip import sigmoid
from dipkit.methods.dip.gradient import projection_gradient
from dipkit.methods.dip.statistic import dip
from dipkit.methods.projection.base import above_rounding, unit
from dipkit.steps.parallel import run_all

_PATIENCE = 20  # steps without a better score
# Three points are a poor guide among many features. With few points, averaging gains nothing.
_SMOOTHING, _MANY_FEATURES, _MANY_POINTS = 1 / 15, 10, 300


class Rated(NamedTuple):
    """An axis, the log of its size-weighted p-value, and each cluster's log p and dip."""

    direction: Array
    log_score: float
    log_pvalues: Array
    dips: Array

    @property
    def dip(self) -> float:
        """The dip, where all points are one cluster."""
        return float(self.dips[0])


class Origin(NamedTuple):
    """Where a descent starts: at a feature or at a principal component."""

    source: Literal["feature", "component"]
    number: int


def lowest(path: Sequence[Rated]) -> Rated:
    """The axis with the best score; of equal ones, the first."""
    return min(path, key=lambda rated: rated.log_score)


def features_in(basis: Array) -> tuple[Array, Array]:
    """The features that reach into `basis`, and their unit directions in its coordinates."""
    lengths = np.linalg.norm(basis, axis=0)
    features = np.flatnonzero(lengths > min(0.1, lengths.max() / 2))
    return features, np.array([unit(row) for row in basis.T[features]])


class Objective:
    """Equation 3.1 of Bauer and others (2023), for these clusters' points.

    With one cluster, a lower score is simply a larger dip. With `smoothing`, the gradient takes for
    each corner of a modal triangle the mean of that share of the cluster, nearest to it in rank.
    """

    def __init__(self, clusters: Sequence[Array], smoothing: float = 0.0) -> None:
        self.sizes = np.array([len(points) for points in clusters])
        self.clusters = [np.asfortranarray(points) for points in clusters]  # projects faster
        self._log_shares = np.log(self.sizes / self.sizes.sum())
        self._reaches = (smoothing * self.sizes / 2).astype(int).tolist()

    def rate(self, direction: Array) -> tuple[Rated, Array]:
        """An axis's rating, and the gradient of its log score."""
        dips, gradients = (
            np.empty(len(self.clusters)),
            np.empty((len(self.clusters), len(direction))),
        )
        for i, (points, reach) in enumerate(zip(self.clusters, self._reaches, strict=True)):
            dips[i], gradients[i] = _dip_and_gradient(points, direction, reach)
        log_pvalues, log_slopes = sigmoid.log_pvalue_and_slope(dips, self.sizes)
        terms = self._log_shares + log_pvalues
        log_score = float(np.logaddexp.reduce(terms))
        gradient = (np.exp(terms - log_score) * log_slopes) @ gradients
        return Rated(direction, log_score, log_pvalues, dips), gradient

    def dips(self, directions: Array) -> Array:
        """Each cluster's dip, in a row for each direction."""
        return np.transpose([dip(directions @ points.T, axis=1) for points in self.clusters])

    def log_scores(self, directions: Array) -> Array:
        """Each direction's log score, without the cost of its gradient."""
        terms = self._log_shares + sigmoid.log_pvalue(self.dips(directions), self.sizes)
        return np.logaddexp.reduce(terms, axis=1)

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


def _dip_and_gradient(points: Array, direction: Array, reach: int) -> tuple[float, Array]:
    """A shadow's dip and its gradient, with each corner averaged over `reach` ranks each way."""
    values = points @ direction
    found, rows, slopes = projection_gradient(values)
    corners = points[rows]
    if reach and found.triangle is not None:
        windows = np.add.outer([-reach, reach], found.triangle).clip(0, len(values) - 1)
        lows, highs = np.sort(values)[windows][..., None]
        near = (lows <= values) & (values <= highs)
        corners = near @ points / np.count_nonzero(near, axis=1)[:, None]
        a, b, c = (corners @ direction).tolist()
        share = (b - a) / (c - a) if c > a else 0.0
        slopes = slopes[1] * np.array([share - 1, 1, -share])
    return found.statistic, above_rounding(slopes, corners)


class Descent(NamedTuple):
    """An estimator's settings for its descents."""

    learning_rate: float
    momentum: float
    smoothing: float
    max_iter: int
    n_jobs: int | None

    @classmethod
    def of(cls, model: Any, n: int, d: int) -> "Descent":
        """Checked, and with the default smoothing filled in."""
        smoothing = model.smoothing
        if smoothing is None:
            smoothing = _SMOOTHING if d >= _MANY_FEATURES and n >= _MANY_POINTS else 0.0
        return cls(
            check_between("learning_rate", model.learning_rate, 0, np.inf),
            check_between("momentum", model.momentum, 0, 0.9999, closed=True),
            check_between("smoothing", smoothing, 0, 0.5, closed=True),
            check_count("max_iter", model.max_iter),
            check_jobs(model.n_jobs),
        )

    def objective(self, clusters: Sequence[Array]) -> Objective:
        """The score of these clusters."""
        return Objective(clusters, self.smoothing)

    def paths(self, objective: Objective, starts: Sequence[Array]) -> list[list[Rated]]:
        """The descent from each start."""
        settings = self.learning_rate, self.momentum, self.max_iter
        tasks = [partial(objective.descend, start, *settings) for start in starts]
        return run_all(tasks, self.n_jobs)
