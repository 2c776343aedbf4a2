"""Naive Bayes with a UDMM for each feature and class."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.special import log_softmax
from sklearn.base import ClassifierMixin

from dipkit.core.arrays import Array
from dipkit.intake.checks import check_alpha
from dipkit.intake.sample import prepare
from dipkit.intake.ties import Ties
from dipkit.methods.uu.bayes_records import (
    ConstantSkipped,
    DensityFitted,
    Finished,
    Fitted,
    FittedDensity,
    Splitting,
    Started,
)
from dipkit.methods.uu.mixture import UniformMixture, fit_mixture
from dipkit.methods.uu.records import PartTested
from dipkit.methods.uu.softening import LEAST_TO_SOFTEN, SoftMixture, cauchy_logpdf, with_tails
from dipkit.methods.uu.split import Splitter
from dipkit.steps.estimator import MatrixEstimator, TiesMixin
from dipkit.steps.step import Journal, Run, Step, nested


class ClassDensity(NamedTuple):
    """A UDMM of `n` values, plus one value's worth of Cauchy distribution around them.

    So a value that the class never showed counts against it, more the farther out it lies, but
    cannot rule it out.
    """

    mixture: UniformMixture | SoftMixture
    n_components: int
    n: int
    centre: float
    scale: float

    def logpdf(self, x: Array) -> Array:
        """The log density, always finite."""
        background = cauchy_logpdf(x, self.centre, self.scale)
        return np.logaddexp(self.mixture.logpdf(x) + np.log(self.n), background) - np.log1p(self.n)


class UDMMNaiveBayes(ClassifierMixin, TiesMixin, MatrixEstimator):
    """Naive Bayes whose densities may have any shape and several modes (Chasani and Likas 2024).

    Each density is a UDMM with thinner tails, sloping edges and a faint background, since a new
    value just outside a class's range is hardly less likely than one just inside.

    Parameters
    ----------
    alpha, ties, resolution
        As for `UniSplit`.

    Attributes
    ----------
    classes_, class_prior_ : ndarray of shape (n_classes,)
    n_components_ : ndarray of shape (n_classes, n_features)
        The modes found. A constant feature is left out, and has 0.
    ties_ : tuple
        What was found in each feature's ties, and done about them.

    Examples
    --------
    >>> import dipkit as dk
    >>> penguins = dk.datasets.load_penguins()
    >>> model = dk.UDMMNaiveBayes().fit(penguins.data, penguins.target)
    >>> model.score(penguins.data, penguins.target) > 0.9
    True
    """

    def __init__(
        self, alpha: float = 0.01, *, ties: str = "spread", resolution: Any = None
    ) -> None:
        self.alpha = alpha
        self.ties = ties
        self.resolution = resolution

    def predict_log_proba(self, X: Any) -> Array:
        """Each class's log probability, in the order of `classes_`."""
        X = self._matrix(X, fitting=False)
        joint = np.tile(np.log(self.class_prior_), (len(X), 1))
        for feature, label, density in self._densities:
            joint[:, label] += density.logpdf(X[:, feature])
        return log_softmax(joint, axis=1)

    def predict_proba(self, X: Any) -> Array:
        """Each class's probability."""
        return np.exp(self.predict_log_proba(X))

    def predict(self, X: Any) -> Array:
        """The most probable class."""
        best = self.predict_log_proba(X).argmax(axis=1)
        return self.classes_[best]

    def _steps(self, X: Any, y: Any) -> Run[None]:
        alpha, X = check_alpha(self.alpha), self._matrix(X, fitting=True)
        classes, labels = self._classes(y, len(X))
        self._judge_features(X)
        state = Fitted(X, labels, classes, Journal([]))
        yield Step(Started(state, 0))
        densities = []
        n_components = np.zeros((len(classes), X.shape[1]), int)
        for feature, column in enumerate(X.T):
            with np.errstate(over="ignore"):
                gaps = np.nan_to_num(np.diff(np.unique(column)))
            if len(gaps) == 0:
                yield Step(ConstantSkipped(state, feature))
                continue
            # All classes give a repeated value the same width, so that densities compare.
            step = float(np.sort(gaps)[len(gaps) // 2])
            for label in range(len(classes)):
                fitting = _class_density(column[labels == label], step, alpha, self.ties_[feature])
                density = yield from nested(fitting, partial(_as_inner, state, feature, label))
                n_components[label, feature] = density.n_components
                densities.append((feature, label, density))
                fitted = FittedDensity(
                    feature, label, density.mixture, density.n_components, density.n
                )
                state = state._replace(densities=state.densities.plus(fitted))
                yield Step(DensityFitted(state, feature))

        self.classes_, self.class_prior_ = classes, np.bincount(labels) / len(labels)
        self.n_components_, self._densities = n_components, densities
        yield Step(Finished(state, X.shape[1] - 1))


def _as_inner(state: Fitted, feature: int, label: int, step: Step) -> Step:
    """One of UniSplit's steps. Only its decisions to split are in the outline."""
    depth = int(not isinstance(step.record, PartTested))
    return Step(Splitting(state, feature, label, step.record), step.decision, depth)


def _class_density(x: Array, step: float, alpha: float, ties: Ties) -> Run[ClassDensity]:
    sample = prepare(x, ties)
    parts = (yield from Splitter(sample, alpha).run()).parts
    knots = [with_tails(sample.points, part.knots or ()) for part in parts]
    steep, n = fit_mixture(sample, knots, atom_width=step), len(sample.values)
    mixture = SoftMixture(steep, n) if n >= LEAST_TO_SOFTEN else steep
    low, centre, high = sample.values[[n // 4, n // 2, 3 * n // 4]].tolist()
    return ClassDensity(mixture, len(parts), n, centre, max(high / 2 - low / 2, step))
