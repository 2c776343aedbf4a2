"""Dip-means and projected dip-means: split the least unimodal cluster until none is left."""

from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.base import ClusterMixin

from dipkit.core.arrays import Array
from dipkit.core.dip import dip_sorted, workspace
from dipkit.core.sort import sort
from dipkit.intake.checks import (
    as_seed,
    check_alpha,
    check_between,
    check_choice,
    check_count,
    check_jobs,
)
from dipkit.intake.notices import warn
from dipkit.intake.scaling import Scaling
from dipkit.methods.dip.pvalue import CURVES
from dipkit.methods.kmeans.dipmeans_records import (
    Finished,
    Growing,
    Refined,
    Score,
    Split,
    Started,
    Tested,
)
from dipkit.methods.kmeans.lloyd import k_means
from dipkit.methods.kmeans.other_test import OtherTest, Verdicts
from dipkit.methods.partition import nearest
from dipkit.methods.separation import IF_FEWER, doubt_in_space, warn_of_doubt
from dipkit.steps.estimator import MatrixEstimator, TiesMixin
from dipkit.steps.parallel import run_all
from dipkit.steps.step import Decision, Run, Step

MAX_VIEWERS = 100_000
MAX_PROJECTIONS = 10_000
_FULL_LEVEL_DIRECTIONS = 50  # with the default alpha, at most 5% of clusters raise a false alarm
_BLOCK = 1 << 17  # distances or projected values held at a time
_SPLIT_TRIALS = 10


def level_of_direction(alpha: float, n_features: int, n_random: int) -> float:
    """The level of each of projected dip-means' tests, lowered if there are very many."""
    return alpha * min(1, _FULL_LEVEL_DIRECTIONS / (2 * n_features + n_random))


def _dips_of_rows(rows: Array, skip: int = 0) -> list[float]:
    room = workspace(rows.shape[1])
    return [dip_sorted(sort(row)[skip:], *room) for row in rows]


def _viewer_dips(points: Array, start: int, stop: int) -> list[float]:
    return _dips_of_rows(cdist(points[start:stop], points), skip=1)  # not a viewer's own 0


def _viewer_verdicts(points: Array, start: int, stop: int, test: OtherTest) -> Verdicts:
    return test(np.sort(cdist(points[start:stop], points))[:, 1:])


def _share_rejected(verdicts: Verdicts, allowed: float, witness: Callable[[int], Array]) -> Score:
    """A share can be had from any test, whereas a p-value cannot."""
    share, shown = float(np.mean(~verdicts.unimodal)), int(verdicts.ranking()[0])
    return Score(
        share > allowed, share, share, witness(shown), np.empty(0), ~verdicts.unimodal, shown
    )


class _SplittingKMeans(ClusterMixin, TiesMixin, MatrixEstimator):
    """The loop that both methods share. They differ in how they test a cluster."""

    alpha: float
    max_clusters: int
    random_state: Any
    pvalue_method: str = "table"  # older pickles lack these two
    test: Any = "dip"
    _if_fewer = IF_FEWER

    def predict(self, X: Any) -> Array:
        """Each point's nearest centre."""
        X = self._matrix(X, fitting=False)
        return nearest(self._scaling.inward(X), self._centres)

    def _test(self, points: Array, rng: np.random.Generator) -> Score:
        raise NotImplementedError

    def _test_with(self, test: OtherTest, points: Array, rng: np.random.Generator) -> Score:
        raise NotImplementedError

    def _threshold(self) -> float:
        raise NotImplementedError

    def _share_allowed(self) -> float:
        """The share of a unimodal cluster's samples that another test may reject."""
        return 0.0

    def _feature_of_levels(self, score: Score) -> int | None:
        """A feature of true levels in which the modes were seen. 2-means might cut across them."""
        return None

    def _steps(self, X: Any, y: Any) -> Run[None]:
        check_alpha(self.alpha)
        check_choice("pvalue_method", self.pvalue_method, CURVES)
        most = check_count("max_clusters", self.max_clusters)
        X, rng = self._matrix(X, fitting=True), np.random.default_rng(as_seed(self.random_state))
        threshold, test = self._threshold(), self._test
        if other := OtherTest.of(self.test, self.alpha, rng):
            threshold, test = self._share_allowed(), partial(self._test_with, other)
        (test_rng,) = rng.spawn(1)  # so that the splits do not depend on what the tests draw
        scaling = Scaling.of(X)
        points = scaling.inward(self._unrounded(X, rng))
        state = Growing(scaling, points, points.mean(axis=0)[None], np.zeros(len(X), np.int32))
        yield Step(Started(state, self.ties_))

        known: dict[bytes, Score] = {}  # most clusters come through a split unchanged
        while True:
            members = [np.flatnonzero(state.labels == label) for label in range(len(state.centres))]
            tested, known = known, {}
            for rows in members:
                key = rows.tobytes()
                known[key] = tested.get(key) or test(points[rows], test_rng)
            scores = tuple(known.values())
            worst = max(range(len(scores)), key=lambda c: (scores[c].multimodal, scores[c].score))
            if len(scores) >= most:
                break
            decision = Decision(
                "Split this cluster?", scores[worst].evidence, threshold, scores[worst].multimodal
            )
            if not (yield Step(Tested(state, scores, worst), decision)):
                break
            feature = self._feature_of_levels(scores[worst])
            own = points[members[worst]]
            halves = _two_means(own, rng) if feature is None else _either_side(own, feature)
            centres = np.r_[state.centres, halves[1:]]
            centres[worst] = halves[0]
            yield Step(Split(state, scores, worst, halves, feature))
            run = k_means(points, centres)
            if not run.counts.all():  # nothing can be gained from points that are all equal
                break
            state = state._replace(centres=run.centres, labels=run.labels.astype(np.int32))
            yield Step(Refined(state, centres))

        used, self.labels_ = np.unique(
            nearest(scaling.inward(X), state.centres), return_inverse=True
        )
        self._scaling, self._centres = scaling, state.centres[used]
        self.n_clusters_, self.cluster_centers_ = len(used), scaling.outward(self._centres)
        doubt = doubt_in_space(points, nearest(points, self._centres))
        if len(scores) >= most and scores[worst].multimodal:
            warn(
                f"{type(self).__name__} stopped at max_clusters={most}, though a cluster still "
                "tests as multimodal. Raise max_clusters to find the rest."
            )
            doubt = doubt if doubt and doubt.where == "between" else None  # the rest is said
        warn_of_doubt(doubt, self, self.n_clusters_, if_fewer=self._if_fewer)
        yield Step(Finished(state, scores, worst, doubt))


def _either_side(points: Array, feature: int) -> Array:
    """Centres that differ only in one feature: its means below and above its own mean."""
    halves, x = np.tile(points.mean(axis=0), (2, 1)), points[:, feature]
    is_high = x > x.mean()
    halves[:, feature] = x[~is_high].mean(), x[is_high].mean()
    return halves


def _two_means(points: Array, rng: np.random.Generator) -> Array:
    """The best of several 2-means runs, each from a random point and its mirror image."""
    mean = points.mean(axis=0)
    centred = points - mean
    tolerance = 1e-4 * float(np.mean(centred**2))
    starts = (
        np.array([point, -point])
        for point in centred[rng.integers(len(points), size=_SPLIT_TRIALS)]
    )
    runs = (k_means(centred, start, tolerance) for start in starts)
    return mean + max(runs, key=lambda run: run.explained).centres


class DipMeans(_SplittingKMeans):
    """k-means that splits a cluster if its points see their distances as multimodal.

    After Kalogeratos and Likas (2012). Its time grows with the square of n, but its memory does
    not.

    Parameters
    ----------
    alpha : float
        The level of each point's, or viewer's, test.
    test : "dip", "uu" or callable
        The test of unimodality. A function gets a sorted 1-D array of its own, with at least four
        values that are not all equal. It also gets `alpha` and a `random_state` if it has such
        parameters, unless a `functools.partial` has fixed them. It returns a p-value, a bool that
        is True for unimodal, or an object with `pvalue` or `unimodal`. With any but "dip", the
        worst cluster is the one with the largest share of rejections.
    viewer_threshold : float
        A cluster is multimodal if more than this share of its viewers reject.
    max_clusters : int
        It warns if this ends the splitting. Otherwise it warns if a cluster holds a plain valley,
        or if two neighbours have none between them.
    pvalue_method : {"table", "function"}
        See `dip_pvalue`. Only for `test="dip"`.
    ties, resolution
        As for `UniDip`, for each feature. `resolution` may be a list, or a dict by column name.
    random_state, n_jobs, verbose
        The seed, threads for the viewers, which do not change the result, and a progress bar.

    Attributes
    ----------
    labels_ : ndarray of shape (n,)
    n_clusters_ : int
    cluster_centers_ : ndarray of shape (n_clusters, d)
    ties_ : tuple
        What was found in each feature's ties, and done about them.

    Examples
    --------
    >>> import dipkit as dk
    >>> X, _ = dk.datasets.make_multiview(400, (4,), random_state=0)
    >>> dk.DipMeans(random_state=0).fit(X).n_clusters_
    4
    """

    _if_fewer = (
        "Seen from near the edge of a flat cloud, the distances have two shallow modes, which many "
        "points make significant. Raise viewer_threshold, or compare with ProjectedDipMeans."
    )

    def __init__(
        self,
        alpha: float = 0.001,
        *,
        test: Any = "dip",
        viewer_threshold: float = 0.01,
        max_clusters: int = 100,
        pvalue_method: str = "table",
        ties: str = "spread",
        resolution: Any = None,
        random_state: Any = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.alpha = alpha
        self.test = test
        self.viewer_threshold = viewer_threshold
        self.max_clusters = max_clusters
        self.pvalue_method = pvalue_method
        self.ties = ties
        self.resolution = resolution
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _matrix(self, X: Any, *, fitting: bool, least: int = 1) -> Array:
        X = super()._matrix(X, fitting=fitting, least=least)
        if fitting and len(X) > MAX_VIEWERS:
            raise ValueError(
                f"DipMeans compares all pairs of points, and is limited to {MAX_VIEWERS:,}; X has "
                f"{len(X):,}. Fit a sample and predict the rest, or use ProjectedDipMeans."
            )
        return X

    def _threshold(self) -> float:
        check_jobs(self.n_jobs)
        return check_between("viewer_threshold", self.viewer_threshold, 0, 1, closed=True)

    def _test(self, points: Array, rng: np.random.Generator) -> Score:
        n, block = len(points), max(1, _BLOCK // len(points))
        if n < 2:
            return Score(False, 0.0, 0.0, points[0], np.zeros(n))
        tasks = (partial(_viewer_dips, points, at, at + block) for at in range(0, n, block))
        dips = np.concatenate(run_all(tasks, self.n_jobs))
        rejecting = dips[CURVES[self.pvalue_method].log_pvalue(dips, n - 1) < np.log(self.alpha)]
        share, score = len(rejecting) / n, float(rejecting.sum() / max(len(rejecting), 1))
        witness = points[dips.argmax()].copy()
        return Score(share > self.viewer_threshold, share, score, witness, dips)

    def _share_allowed(self) -> float:
        return self._threshold()

    def _test_with(self, test: OtherTest, points: Array, rng: np.random.Generator) -> Score:
        n, block = len(points), max(1, _BLOCK // len(points))
        tasks = (
            partial(_viewer_verdicts, points, at, at + block, test) for at in range(0, n, block)
        )
        verdicts = Verdicts.joined(run_all(tasks, self.n_jobs))
        return _share_rejected(verdicts, self._share_allowed(), lambda row: points[row].copy())


class ProjectedDipMeans(_SplittingKMeans):
    """k-means that splits a cluster if a feature, principal component or random axis is multimodal.

    After Chamalis and Likas (2018). The attributes are as for `DipMeans`.

    Parameters
    ----------
    alpha : float
        The level of each direction's test. With more than 50 directions, two per feature and
        the random ones, it is lowered in proportion, so that false alarms stay rare.
    n_random_projections : int
        Random directions that are tried in each cluster.
    test, max_clusters, pvalue_method, ties, resolution, random_state, verbose
        As for `DipMeans`.

    Examples
    --------
    >>> import dipkit as dk
    >>> X, _ = dk.datasets.make_multiview(400, (4,), random_state=0)
    >>> dk.ProjectedDipMeans(random_state=0).fit(X).n_clusters_
    4
    """

    n_random_projections: int = 0  # older pickles were fitted without any

    def __init__(
        self,
        alpha: float = 0.001,
        *,
        test: Any = "dip",
        n_random_projections: int = 20,
        max_clusters: int = 100,
        pvalue_method: str = "table",
        ties: str = "spread",
        resolution: Any = None,
        random_state: Any = None,
        verbose: bool = False,
    ) -> None:
        self.alpha = alpha
        self.test = test
        self.n_random_projections = n_random_projections
        self.max_clusters = max_clusters
        self.pvalue_method = pvalue_method
        self.ties = ties
        self.resolution = resolution
        self.random_state = random_state
        self.verbose = verbose

    def _threshold(self) -> float:
        check_count("n_random_projections", self.n_random_projections, 0, most=MAX_PROJECTIONS)
        return level_of_direction(self.alpha, self.n_features_in_, self.n_random_projections)

    def _feature_of_levels(self, score: Score) -> int | None:
        feature = int(np.abs(score.witness).argmax())
        is_along_it = score.multimodal and np.count_nonzero(score.witness) == 1
        return feature if is_along_it and self.ties_[feature].action == "discrete" else None

    def _axes(self, points: Array, rng: np.random.Generator) -> Array:
        """The directions besides the features: the principal components, then random ones."""
        _, sizes, axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
        axes = axes[sizes > 1e-9 * sizes[0]]  # the rest hold only rounding errors
        drawn = rng.normal(size=(self.n_random_projections, points.shape[1]))
        return np.r_[axes, drawn / np.linalg.norm(drawn, axis=1, keepdims=True)]

    def _test_with(self, test: OtherTest, points: Array, rng: np.random.Generator) -> Score:
        d, axes = points.shape[1], self._axes(points, rng)
        verdicts = test.at(self._threshold())(chain(points.T, (points @ axis for axis in axes)))
        return _share_rejected(verdicts, self._share_allowed(), partial(_direction, d, axes))

    def _test(self, points: Array, rng: np.random.Generator) -> Score:
        (n, d), axes = points.shape, self._axes(points, rng)
        dips, block = _dips_of_rows(np.ascontiguousarray(points.T)), max(d, _BLOCK // n)
        for at in range(0, len(axes), block):
            dips += _dips_of_rows(axes[at : at + block] @ points.T)
        # With one feature all directions are the same, and only rounding errors would rank them.
        worst = int(np.argmax(dips)) if d > 1 else 0
        pvalue = float(np.exp(CURVES[self.pvalue_method].log_pvalue(dips[worst], n)))
        direction = _direction(d, axes, worst)
        score = min(dips[worst], 0.25) * (n > 3)
        return Score(pvalue < self._threshold(), pvalue, score, direction, np.array(dips))


def _direction(n_features: int, axes: Array, number: int) -> Array:
    """The features are numbered first, and then the `axes`."""
    if number < n_features:
        return (np.arange(n_features) == number) * 1.0
    return axes[number - n_features].copy()
