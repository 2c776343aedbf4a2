"""What NrKMeans and AutoNR share: preparing the data, and presenting a model."""

from typing import Any, NamedTuple

import numpy as np
from sklearn.base import ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.metrics import pairwise_distances_argmin_min

from dipkit.core.arrays import Array
from dipkit.core.nrkmeans import OUTLIER, Rules
from dipkit.intake.scaling import Scaling
from dipkit.methods.nr.code_length import diameter_of, precision_of
from dipkit.methods.nr.problem import Model, Problem, Space, bits_by_part, code_length
from dipkit.methods.partition import cluster_means
from dipkit.steps.estimator import MatrixEstimator

MAX_FEATURES = 4000


class Prepared(NamedTuple):
    """The data on its principal axes, `basis`, of which the first `points.shape[1]` vary."""

    X: Array
    scaling: Scaling
    basis: Array
    points: Array


def prepare(X: Array, outliers: bool, by_bits: bool, max_iter: int) -> tuple[Prepared, Problem]:
    """Leave out the directions in which nothing varies: they would be free to encode."""
    if X.shape[1] > MAX_FEATURES:
        raise ValueError(
            f"X has {X.shape[1]:,} features, and the rotation is limited to {MAX_FEATURES:,}. "
            "Reduce them first, for example with PCA(0.9)."
        )
    scaling = Scaling.of(X)
    centred = scaling.inward(X)
    variances, vectors = np.linalg.eigh(centred.T @ centred)
    basis, rank = vectors.T[::-1], max(1, np.count_nonzero(variances > 1e-12 * variances[-1]))
    points = centred @ basis[:rank].T
    precision = precision_of(centred)
    rules = Rules(max(diameter_of(points), precision), precision, outliers, by_bits)
    problem = Problem(points, rules, max_iter)
    return Prepared(X, scaling, basis, problem.points), problem


class SubspaceEstimator(ClassNamePrefixFeaturesOutMixin, TransformerMixin, MatrixEstimator):
    """An estimator whose result is a rotation, with a clustering in each of several subspaces."""

    def fit_predict(self, X: Any, y: Any = None) -> Array:
        """Fit, and return `labels_`."""
        return self.fit(X).labels_

    def predict(self, X: Any) -> Array:
        """A column of labels per cluster space, with -1 for outliers."""
        return self._label(self._matrix(X, fitting=False))

    def transform(self, X: Any) -> Array:
        """`X @ rotation_`. Its columns `subspaces_[j]` are subspace j."""
        return self._matrix(X, fitting=False) @ self.rotation_

    def _label(self, X: Array) -> Array:
        points = self._scaling.inward(X)
        labels = np.empty((len(X), len(self._spaces)), np.intp)
        for column, space in zip(labels.T, self._spaces, strict=True):
            nearest, distance = pairwise_distances_argmin_min(points @ space.axes.T, space.centres)
            column[:] = np.where(distance**2 > space.limit, OUTLIER, nearest)
        return labels

    def _present(self, data: Prepared, model: Model, n_cluster_spaces: int) -> None:
        """Set the fitted attributes. The model's first subspaces are its cluster spaces."""
        rank, clustered = data.points.shape[1], model[:n_cluster_spaces]
        axes = [space.axes @ data.basis[:rank] for space in model]
        self.rotation_ = np.concatenate([*axes, data.basis[rank:]]).T
        ends = np.cumsum([space.m for space in clustered], dtype=int)
        self.subspaces_ = np.split(np.arange(len(self.rotation_)), ends)
        self.n_clusters_ = [space.k for space in clustered]
        self.code_length_ = code_length(model)
        self.code_length_parts_ = bits_by_part(model, whole=True)._asdict()
        self._n_features_out = len(self.rotation_)
        self._scaling = data.scaling
        self._spaces = [
            Space(a, s.centres, limit=s.limit) for a, s in zip(axes, clustered, strict=False)
        ]
        self.labels_ = self._label(data.X)
        self.cluster_centers_ = [
            data.scaling.outward(cluster_means(data.points, s.labels, s.k) @ data.basis[:rank])
            for s in clustered
        ]
