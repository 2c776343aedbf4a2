"""What the methods that find directions share."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg import null_space
from sklearn.base import ClassNamePrefixFeaturesOutMixin, TransformerMixin

from dipkit.core.arrays import Array
from dipkit.methods.unidip.records import RangeTested, UniDipRecord
from dipkit.steps.estimator import MatrixEstimator
from dipkit.steps.step import Record, Step


class ProjectingEstimator(ClassNamePrefixFeaturesOutMixin, TransformerMixin, MatrixEstimator):
    """An estimator with `components_`, a direction per row."""

    components_: Array

    def transform(self, X: Any) -> Array:
        """`X @ components_.T`."""
        return self._matrix(X, fitting=False) @ self.components_.T

    @property
    def _n_features_out(self) -> int:
        return len(self.components_)


def unit(vector: Array) -> Array:
    """The vector at length 1, or zeros."""
    return vector / (math.hypot(*vector.tolist()) or 1)  # hypot's squares cannot underflow


def above_rounding(slopes: Array, corners: Array, basis: Array | None = None) -> Array:
    """The gradient `slopes @ corners`, in any `basis`, or zeros if it is only rounding errors.

    The searches scale a gradient to length 1, which would make a full step of those errors.
    """
    gradient = slopes @ corners if basis is None else basis @ (slopes @ corners)
    size = np.abs(slopes) @ np.abs(corners)
    return gradient if np.abs(gradient).max() > 1e-12 * size.max() else np.zeros_like(gradient)


def upright(direction: Array) -> Array:
    """The direction or its opposite, whichever has its largest entry positive."""
    return direction * np.sign(direction[np.abs(direction).argmax()])


def span(points: Array) -> Array:
    """Orthonormal rows for the directions in which the points vary; at least one.

    In any other direction their shadow is only rounding errors, whose ties look like modes.
    """
    centred = points - points.mean(axis=0)
    scales = np.abs(centred).max(axis=0)
    scales[scales == 0] = 1  # a feature in tiny units is no rounding error
    _, widths, axes = np.linalg.svd(centred / scales, full_matrices=False)
    rank = max(1, int(np.count_nonzero(widths > 1e-12 * widths[0])))
    return np.eye(rank) if rank == points.shape[1] else np.linalg.qr((axes[:rank] * scales).T)[0].T


def remainder(basis: Array, direction: Array) -> Array:
    """Orthonormal rows for what is left of `basis` without a direction in its span."""
    return null_space((basis @ direction)[None]).T @ basis


def principal_components(points: Array) -> Array:
    """Unit rows, the widest direction first."""
    centred = points - points.mean(axis=0)
    if len(points) < points.shape[1]:
        return np.linalg.svd(centred, full_matrices=False)[2]
    return np.linalg.eigh(centred.T @ centred)[1].T[::-1]


def as_inner_step(wrap: Callable[[UniDipRecord], Record], step: Step[UniDipRecord]) -> Step:
    """A step of UniDip inside another method. Only its first test is in the outline."""
    is_first_test = isinstance(step.record, RangeTested) and step.record.node.role == "all"
    return Step(wrap(step.record), step.decision, int(not is_first_test))
