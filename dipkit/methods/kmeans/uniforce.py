"""UniForCE: join small k-means clusters wherever two of them form one mode."""

from contextlib import closing
from typing import Any

import numpy as np
from sklearn.base import ClusterMixin

from dipkit.core.arrays import Array
from dipkit.intake.checks import (
    MAX_TRIES,
    as_seed,
    check_alpha,
    check_choice,
    check_count,
    check_jobs,
)
from dipkit.intake.notices import warn
from dipkit.intake.scaling import Scaling
from dipkit.methods.kmeans.guards import Guards
from dipkit.methods.kmeans.lloyd import add_best_centre, k_means
from dipkit.methods.kmeans.other_test import OtherTest
from dipkit.methods.kmeans.spanning import nearest_first, span
from dipkit.methods.kmeans.uniforce_records import (
    CentreAdded,
    Finished,
    Forest,
    SmallDissolved,
    Started,
)
from dipkit.methods.partition import cluster_means, nearest
from dipkit.steps.estimator import MatrixEstimator, TiesMixin
from dipkit.steps.parallel import WorkerPool
from dipkit.steps.step import Journal, Run, Step

MAX_SUBCLUSTERS = 1000  # every pair of them is a candidate edge
_MOST_SUBCLUSTERS, _MIN_SIZE = 50, 25  # the paper's
_GUARDED_MIN_SIZE = 6  # a pair then has 12 points, which is about the least that can lose a vote


def is_guarded(joining: str, n_subclusters: int | None, min_size: int | None) -> bool:
    """Whether these parameters ask for the guards."""
    if check_choice("joining", joining, ("auto", "guarded", "paper")) == "auto":
        return n_subclusters is None or min_size is None
    return joining == "guarded"


class UniForCE(ClusterMixin, TiesMixin, MatrixEstimator):
    """Find clusters of any shape, and their number, as a forest of unimodal pairs.

    After Vardakas and others (2023), whose exact procedure is
    ``UniForCE(n_subclusters=50, min_size=25, joining="paper", dissolving="paper", ties="keep")``.

    Parameters
    ----------
    alpha : float
        The level of each test. A smaller one joins more.
    test : "dip", "uu" or callable
        The test of each balanced sample, as for `DipMeans`. With any but "dip", the guards' last
        check holds the votes again at its stricter level.
    n_subclusters : int, optional
        By default 50, or fewer so that they average 12 points, or twice a given `min_size`.
    min_size : int, optional
        Smaller subclusters are dissolved. By default half their average size, from 6 to 25, and at
        most a tenth of the points. Without the guards it is 25, or that tenth.
    joining : {"auto", "guarded", "paper"}
        The paper joins every pair that wins its vote, nearest first. "guarded" takes only
        neighbours, densest first, and also refuses an edge if few points lie on the border of its
        two trees, or on the edge compared with their peaks. In the end, some valley must be
        significant at `alpha` divided by the number of subclusters, or all trees are joined.
        "auto" is "guarded", unless both `n_subclusters` and `min_size` are given.
    dissolving : {"stepwise", "paper"}
        Dissolve one small subcluster at a time and leave the other centres in place, or dissolve
        all at once and test each pair along the line through its new means.
    n_votes : int
        Balanced samples per pair, an odd number.
    n_candidates : int
        Points tried for each new centre of global k-means++.
    ties, resolution
        As for `UniDip`, for each feature. `resolution` may be a list, or a dict by column name.
    random_state, n_jobs, verbose
        The seed, threads for the candidates, which do not change the result, and a progress bar.

    Attributes
    ----------
    labels_ : ndarray of shape (n,)
    n_clusters_ : int
    joining_ : {"guarded", "paper"}
        The joining that was used.
    subcluster_centers_ : ndarray of shape (subclusters, d)
    subcluster_labels_ : ndarray of shape (subclusters,)
        Each subcluster's cluster.
    ties_ : tuple
        What was found in each feature's ties, and done about them.

    Examples
    --------
    >>> import dipkit as dk
    >>> from sklearn.datasets import make_moons
    >>> X, _ = make_moons(1000, noise=0.05, random_state=0)
    >>> dk.UniForCE(random_state=0).fit(X).n_clusters_
    2
    """

    joining: str = "paper"  # how older pickles, which lack these three, were fitted
    test: Any = "dip"
    dissolving: str = "stepwise"

    def __init__(
        self,
        alpha: float = 0.001,
        *,
        test: Any = "dip",
        n_subclusters: int | None = None,
        min_size: int | None = None,
        joining: str = "auto",
        dissolving: str = "stepwise",
        n_votes: int = 11,
        n_candidates: int = 10,
        ties: str = "spread",
        resolution: Any = None,
        random_state: Any = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.alpha = alpha
        self.test = test
        self.n_subclusters = n_subclusters
        self.min_size = min_size
        self.joining = joining
        self.dissolving = dissolving
        self.n_votes = n_votes
        self.n_candidates = n_candidates
        self.ties = ties
        self.resolution = resolution
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def predict(self, X: Any) -> Array:
        """The cluster of each point's nearest subcluster."""
        X = self._matrix(X, fitting=False)
        return self.subcluster_labels_[nearest(self._scaling.inward(X), self._centres)]

    def _steps(self, X: Any, y: Any) -> Run[None]:
        alpha, n_jobs = check_alpha(self.alpha), check_jobs(self.n_jobs)
        if check_count("n_votes", self.n_votes, most=MAX_TRIES) % 2 == 0:
            raise ValueError(
                f"n_votes must be odd, so that there is a majority; got {self.n_votes}."
            )
        check_count("n_candidates", self.n_candidates, most=MAX_TRIES)
        guarded = is_guarded(self.joining, self.n_subclusters, self.min_size)
        check_choice("dissolving", self.dissolving, ("stepwise", "paper"))
        X, rng = self._matrix(X, fitting=True), np.random.default_rng(as_seed(self.random_state))
        most, least = self._sizes(len(X), guarded)
        other = OtherTest.of(self.test, alpha, rng)

        scaling = Scaling.of(X)
        points = scaling.inward(self._unrounded(X, rng))

        def unjoined(centres: Array, labels: Array) -> Forest:
            small = labels.astype(np.int32)
            return Forest(scaling, points, centres, small, np.arange(len(centres)), Journal([]))

        run = k_means(points, points[:1])
        yield Step(Started(unjoined(run.centres, run.labels), most, self.ties_))
        with closing(WorkerPool(n_jobs)) as workers:
            while len(run.centres) < most and (
                grown := add_best_centre(points, run, self.n_candidates, rng, workers)
            ):
                run = grown
                yield Step(CentreAdded(unjoined(run.centres, run.labels)), depth=1)
        if self.dissolving == "paper":
            centres = _large_enough(run.centres, run.counts, least)
            labels = nearest(points, centres)
            state = unjoined(cluster_means(points, labels, len(centres)), labels)
        else:
            centres = _without_small(points, run.centres, least)
            state = unjoined(centres, nearest(points, centres))
        yield Step(SmallDissolved(state, len(run.centres) - len(centres), least))
        guards = Guards(state)
        pairs = guards.densest_first() if guarded else nearest_first(state.centres)
        state = yield from span(
            state, pairs, guards if guarded else None, alpha, self.n_votes, rng, other
        )
        _warn_of_false_valleys(state, guards)

        used, own = np.unique(nearest(scaling.inward(X), centres), return_inverse=True)
        self._scaling, self._centres = scaling, centres[used]
        self.subcluster_centers_ = scaling.outward(self._centres)
        names, self.subcluster_labels_ = np.unique(state.trees[used], return_inverse=True)
        self.labels_, self.n_clusters_ = self.subcluster_labels_[own], len(names)
        self.joining_ = "guarded" if guarded else "paper"
        yield Step(Finished(state))

    def _sizes(self, n: int, guarded: bool) -> tuple[int, int]:
        """How many subclusters to make, and the fewest points that each must have."""
        least = min(_GUARDED_MIN_SIZE if guarded else _MIN_SIZE, max(n // 10, 2))
        if self.min_size is not None:
            least = check_count("min_size", self.min_size)
        most = min(_MOST_SUBCLUSTERS, max(n // (2 * least), 1))
        if self.n_subclusters is not None:
            most = check_count("n_subclusters", self.n_subclusters, most=MAX_SUBCLUSTERS)
        if guarded and self.min_size is None:
            least = max(least, min(n // (2 * most), _MIN_SIZE, n // 10))
        return most, least


def _large_enough(centres: Array, sizes: Array, least: int) -> Array:
    """The centres of the subclusters that are not too small, or else that of the largest."""
    if sizes.max() >= least:
        return centres[sizes >= least]
    warn(
        f"No subcluster has min_size={least} points, so all the points are one cluster. Lower "
        "n_subclusters or min_size, or leave them at their defaults."
    )
    return centres[[sizes.argmax()]]


def _without_small(points: Array, centres: Array, least: int) -> Array:
    """Dissolve the smallest subcluster until none is too small. One may save its neighbour."""
    labels = nearest(points, centres)
    while len(centres) > 1 and (sizes := np.bincount(labels, minlength=len(centres))).min() < least:
        gone = sizes.argmin()
        centres, orphaned = np.delete(centres, gone, axis=0), labels == gone
        labels -= labels > gone
        labels[orphaned] = nearest(points[orphaned], centres)
    return centres


def _warn_of_false_valleys(forest: Forest, guards: Guards) -> None:
    """In the plane the vote is not misled, and tiny subclusters are too small to count."""
    (n, d), n_trees = forest.points.shape, len(set(forest.trees))
    at_risk = d > 2 and n >= 2 * _GUARDED_MIN_SIZE * len(forest.centres)
    if at_risk and n_trees > 1 and not guards.any_valley(forest.trees):
        warn(
            f"UniForCE found {n_trees} clusters, but the points do not thin out between any two of "
            "them, so the data may be one cluster. With many features, k-means' subclusters narrow "
            "towards their borders, which the vote takes for valleys. Check with "
            "ProjectedDipMeans, or use a smaller alpha or fewer features."
        )
