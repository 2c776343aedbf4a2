"""The UniDip and TailoredDip estimators."""

from typing import Any, Self

import numpy as np
from sklearn.base import ClusterMixin

from dipkit.core.arrays import Array
from dipkit.intake.checks import check_alpha, check_choice, check_flag
from dipkit.intake.sample import Sample
from dipkit.methods.dip.pvalue import CURVES
from dipkit.methods.partition import edges_at, edges_reached
from dipkit.methods.separation import IF_MORE_ON_LINE, doubt_on_line, warn_of_doubt
from dipkit.methods.unidip.ranges import SIZE_FACTOR, RangeTester, check_size_factor
from dipkit.methods.unidip.records import Cluster, Finished, Progress, Started
from dipkit.methods.unidip.search import unidip
from dipkit.methods.unidip.tails import capture_tails, cut_noise
from dipkit.steps.estimator import UnivariateEstimator
from dipkit.steps.step import Run, Step


def whole_runs(state: Progress) -> tuple[Cluster, ...]:
    """The clusters with their ends moved so that equal values stay together."""
    sample, kept = state.sample, list[Cluster]()
    for cluster in state.clusters:
        start, stop = sample.snap(cluster.start), sample.snap(cluster.stop)
        if start == stop:  # too small to own any value, so it takes the one at its middle
            start, stop = sample.run_around((cluster.start + cluster.stop - 1) // 2)
        start = max(start, kept[-1].stop if kept else 0)
        if start < stop:
            kept.append(Cluster(start, stop, cluster.key))
    return tuple(kept)


class UniDip(ClusterMixin, UnivariateEstimator):
    """Find the modes of one feature by repeated dip tests (Maurus and Plant 2016).

    Each cluster is the dense core of a mode. All else is noise, with label -1. It warns if a plain
    valley is left inside a cluster or the noise, or if two neighbours have none between them.

    Parameters
    ----------
    alpha : float
        The significance level of every test. A smaller one finds fewer clusters.
    ties : {"spread", "keep"}
        Undo rounding, heaping and imputing before testing, or take the values as they are.
        Discrete levels always stay, and equal values always get equal labels.
    resolution : float, optional
        The step to which the values were recorded, or 0 if they are exact. It overrides `ties`
        and all guessing.
    pvalue_method : {"table", "function"}
        See `dip_pvalue`.

    Attributes
    ----------
    labels_ : ndarray of shape (n,)
        Clusters are numbered from left to right.
    n_clusters_ : int
    intervals_ : ndarray of shape (n_clusters, 2)
        Each cluster's least and greatest value.
    ties_ : Ties
        What was found in the ties, and done about them. Print it to read that in words.

    Examples
    --------
    >>> import dipkit as dk
    >>> dk.UniDip().fit(dk.datasets.load_faithful().data[:, 1]).n_clusters_
    2
    """

    _is_a_step = False  # of another method, which checks its own result

    def __init__(
        self,
        alpha: float = 0.05,
        *,
        ties: str = "spread",
        resolution: Any = None,
        pvalue_method: str = "table",
    ) -> None:
        self.alpha = alpha
        self.ties = ties
        self.resolution = resolution
        self.pvalue_method = pvalue_method

    def predict(self, X: Any) -> Array:
        """The cluster that each value falls in, or -1."""
        return self._label(self._column(X, fitting=False))

    def _cluster(self, x: Array, sample: Sample) -> Run[None]:
        alpha = check_alpha(self.alpha)
        pvalue_method = check_choice("pvalue_method", self.pvalue_method, CURVES)
        tester = RangeTester(sample.points, alpha, pvalue_method, self._size_factor())
        yield Step(Started(Progress(sample)))
        state = yield from unidip(tester, sample, (0, len(sample.points)))
        state = yield from self._finish(tester, state)

        self.n_clusters_ = len(state.clusters)
        self.intervals_ = sample.values[np.array([(c.start, c.stop - 1) for c in state.clusters])]
        self._edges, self._label_after = self._partition(state)
        self.labels_ = self._label(x)
        doubt = doubt_on_line(sample, [cluster.span for cluster in state.clusters])
        if not self._is_a_step:
            warn_of_doubt(doubt, self, self.n_clusters_, IF_MORE_ON_LINE)
        yield Step(Finished(state, doubt))

    def _as_a_step(self, x: Array) -> Run[Self]:
        self._is_a_step = True
        return self._run(x, None)

    def _size_factor(self) -> float:
        return SIZE_FACTOR

    def _finish(self, tester: RangeTester, state: Progress) -> Run[Progress]:
        yield from ()
        return state._replace(clusters=whole_runs(state))

    def _partition(self, state: Progress) -> tuple[Array, Array]:
        """Sorted edges, and the label of a value that has reached so many of them."""
        edges = self.intervals_.copy()
        with np.errstate(over="ignore"):
            edges[:, 1] = np.nextafter(edges[:, 1], np.inf)
        labels = np.full(edges.size + 1, -1)
        labels[1::2] = np.arange(len(edges))
        return edges.ravel(), labels

    def _label(self, x: Array) -> Array:
        return self._label_after.take(edges_reached(self._edges, x))


class TailoredDip(UniDip):
    """UniDip, with each cluster grown to include its tails (Bauer and others 2023).

    Parameters
    ----------
    alpha, ties, resolution, pvalue_method
        As for `UniDip`.
    assign_noise : bool
        Give the remaining noise to the neighbouring clusters, so that no label is -1.
    size_factor : float
        When two clusters, or a cluster and a tail, are tested together, the larger lends at most
        this many times as many points as the smaller has. At least 1. A larger factor joins more
        readily, and with `np.inf` all points take part.

    Attributes
    ----------
    labels_, n_clusters_, intervals_, ties_
        As for `UniDip`. With `assign_noise`, the intervals include the assigned values.

    Examples
    --------
    >>> import dipkit as dk
    >>> waiting = dk.datasets.load_faithful().data[:, 1]
    >>> dk.TailoredDip(assign_noise=True).fit(waiting).predict([50, 80])
    array([0, 1])
    """

    size_factor: float = SIZE_FACTOR  # which the first release's pickles lack

    def __init__(
        self,
        alpha: float = 0.05,
        *,
        assign_noise: bool = False,
        ties: str = "spread",
        resolution: Any = None,
        pvalue_method: str = "table",
        size_factor: float = SIZE_FACTOR,
    ) -> None:
        super().__init__(alpha, ties=ties, resolution=resolution, pvalue_method=pvalue_method)
        self.assign_noise = assign_noise
        self.size_factor = size_factor

    def _size_factor(self) -> float:
        return check_size_factor(self.size_factor)

    def _cluster(self, x: Array, sample: Sample) -> Run[None]:
        check_flag("assign_noise", self.assign_noise)
        return super()._cluster(x, sample)

    def _finish(self, tester: RangeTester, state: Progress) -> Run[Progress]:
        state = yield from capture_tails(tester, state)
        state = state._replace(clusters=whole_runs(state))
        if not self.assign_noise:
            return state
        state = yield from cut_noise(state)
        sample, clusters = state.sample, state.clusters
        stops = [
            min(max(sample.snap(int(sample.points.searchsorted(cut))), left.stop), right.start)
            for cut, left, right in zip(state.cuts, clusters, clusters[1:], strict=False)
        ]
        bounds = zip([0, *stops], [*stops, len(sample.points)], clusters, strict=True)
        return state._replace(clusters=tuple(Cluster(a, b, c.key) for a, b, c in bounds))

    def _partition(self, state: Progress) -> tuple[Array, Array]:
        if not self.assign_noise:
            return super()._partition(state)
        edges = edges_at(
            state.sample, [cluster.start for cluster in state.clusters[1:]], state.cuts
        )
        return edges, np.arange(self.n_clusters_)
