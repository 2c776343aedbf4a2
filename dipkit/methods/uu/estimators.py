"""The UniSplit and UDMM estimators."""

from typing import Any

import numpy as np
from sklearn.base import ClusterMixin
from sklearn.utils.validation import check_is_fitted

from dipkit.core.arrays import Array
from dipkit.intake.checks import as_seed, check_alpha, check_count
from dipkit.intake.counts import as_counts
from dipkit.intake.sample import Sample
from dipkit.methods.partition import edges_at, edges_reached
from dipkit.methods.separation import IF_MORE_ON_LINE, doubt_on_line, warn_of_doubt
from dipkit.methods.uu.mixture import fit_mixture
from dipkit.methods.uu.records import Partition, SplitFinished, Started
from dipkit.methods.uu.softening import cauchy_logpdf
from dipkit.methods.uu.split import Splitter
from dipkit.steps.estimator import UnivariateEstimator
from dipkit.steps.step import Run, Step


class UniSplit(ClusterMixin, UnivariateEstimator):
    """Split one feature at the valleys of its density (Chasani and Likas 2024). No point is noise.

    It has a blind spot: many evenly spaced modes of like size keep the ECDF so near a straight
    line that they pass as one uniform stretch. It warns where a cluster holds a plain valley.

    Parameters
    ----------
    alpha : float
        The level of the uniformity tests inside each UU-test.
    ties, resolution
        As for `UniDip`.

    Attributes
    ----------
    labels_ : ndarray of shape (n,)
        Clusters are numbered from left to right.
    n_clusters_ : int
    split_points_ : ndarray of shape (n_clusters - 1,)
        A value equal to a split point belongs to the cluster on its right.
    ties_ : Ties
        As for `UniDip`.

    Examples
    --------
    >>> import dipkit as dk
    >>> dk.UniSplit().fit(dk.datasets.load_faithful().data[:, 0]).split_points_.round()
    array([3.])
    """

    def __init__(
        self, alpha: float = 0.01, *, ties: str = "spread", resolution: Any = None
    ) -> None:
        self.alpha = alpha
        self.ties = ties
        self.resolution = resolution

    def predict(self, X: Any) -> Array:
        """The cluster that each value falls in."""
        x = self._column(X, fitting=False)
        return edges_reached(self.split_points_, x)

    def _cluster(self, x: Array, sample: Sample) -> Run[None]:
        splitter = Splitter(sample, check_alpha(self.alpha))
        yield Step(Started(splitter.state))
        state = yield from splitter.run()
        self._learn(state)
        self.labels_ = edges_reached(self.split_points_, x)
        doubt = doubt_on_line(sample, [part.span for part in state.parts])
        warn_of_doubt(doubt, self, self.n_clusters_, IF_MORE_ON_LINE)
        yield Step(SplitFinished(state, doubt))

    def _learn(self, state: Partition) -> None:
        later = state.parts[1:]
        self.n_clusters_ = len(state.parts)
        self.split_points_ = edges_at(
            state.sample, [part.start for part in later], [part.valley for part in later]
        )


class UDMM(UniSplit):
    """The unimodal mixture model: UniSplit's parts, each with the UU-test's uniform mixture.

    Used like `GaussianMixture`, but it finds the number of components itself. The density is 0
    outside the data's range and between components, but scores are finite there, so that it can be
    cross-validated. It shares UniSplit's blind spot, and its warning.

    Parameters
    ----------
    alpha, ties, resolution
        As for `UniSplit`.
    random_state : int or generator, optional
        Seeds `sample`. Fitting is not random.

    Attributes
    ----------
    n_components_ : int
    weights_ : ndarray of shape (n_components,)
    components_ : list
        Each component's distribution, like the `model` of `uu_test`.
    labels_, n_clusters_, split_points_, ties_
        As for `UniSplit`.

    Examples
    --------
    >>> import dipkit as dk
    >>> model = dk.UDMM().fit(dk.datasets.load_faithful().data[:, 0])
    >>> model.weights_.round(1), model.cdf([1, 6])
    (array([0.4, 0.6]), array([0., 1.]))
    """

    _n_points = 0  # which the first release's pickles lack

    def __init__(
        self,
        alpha: float = 0.01,
        *,
        ties: str = "spread",
        resolution: Any = None,
        random_state: Any = None,
    ) -> None:
        super().__init__(alpha, ties=ties, resolution=resolution)
        self.random_state = random_state

    def score_samples(self, X: Any) -> Array:
        """The log density at each value, always finite.

        After n values, a new one lies beyond either end with probability 1 / (n + 1). So where
        `pdf` is 0, this takes that share of a Cauchy density with the model's median and quartiles.
        """
        x = self._column(X, fitting=False)
        scores = self._mixture.logpdf(x)
        if (unseen := np.isneginf(scores)).any():
            low, centre, high = self._mixture.ppf([0.25, 0.5, 0.75])
            scale = max(high / 2 - low / 2, np.finfo(float).tiny)
            n = self._n_points or len(self.labels_)
            scores[unseen] = cauchy_logpdf(x[unseen], centre, scale) - np.log1p(n)
        return scores

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """The mean of `score_samples`, with each value counted as often as `sample_weight` says."""
        scores = self.score_samples(X)
        if sample_weight is None:
            return float(scores.mean())
        counts = as_counts(sample_weight, scores.shape, "sample_weight")
        return float(np.average(scores[counts > 0], weights=counts[counts > 0]))

    def predict_proba(self, X: Any) -> Array:
        """Each component's probability. Components do not overlap, so it is 0 or 1."""
        return np.equal.outer(self.predict(X), np.arange(self.n_components_)).astype(float)

    def pdf(self, x: Any) -> Any:
        """The density at a number, or at each of an array's."""
        return self._fitted().pdf(x)

    def cdf(self, x: Any) -> Any:
        """The probability of a value of at most `x`."""
        return self._fitted().cdf(x)

    def ppf(self, q: Any) -> Any:
        """The quantiles at probabilities `q`."""
        return self._fitted().ppf(q)

    def sample(self, n_samples: int = 1) -> tuple[Array, Array]:
        """Random values, of shape (n_samples, 1), and each one's component."""
        x = self._fitted().rvs(check_count("n_samples", n_samples), self.random_state)
        return x[:, None], edges_reached(self.split_points_, x)

    def _fitted(self) -> Any:
        check_is_fitted(self, "weights_")
        return self._mixture

    def _cluster(self, x: Array, sample: Sample) -> Run[None]:
        if not hasattr(self.random_state, "bytes"):  # drawing from a generator would advance it
            as_seed(self.random_state)
        return super()._cluster(x, sample)

    def _learn(self, state: Partition) -> None:
        super()._learn(state)
        knots = [part.knots or () for part in state.parts]
        self.n_components_, self._n_points = self.n_clusters_, len(state.sample.points)
        self.weights_ = np.array([p.stop - p.start for p in state.parts]) / self._n_points
        self.components_ = [fit_mixture(state.sample, [own]) for own in knots]
        self._mixture = fit_mixture(state.sample, knots)
