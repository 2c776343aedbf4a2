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
from dipkit.methods.kmeans.subclusters import (
    FEWEST_POINTS,
    MAX_SUBCLUSTERS,
    assign,
    hide_gaps,
    large_enough,
    lie_apart,
    with_multimodal_split,
    without_small,
)
from dipkit.methods.kmeans.uniforce_records import (
    CentreAdded,
    Finished,
    Forest,
    MultimodalSplit,
    SmallDissolved,
    Started,
)
from dipkit.methods.partition import cluster_means
from dipkit.methods.separation import lacks_valleys
from dipkit.steps.estimator import MatrixEstimator, TiesMixin
from dipkit.steps.parallel import WorkerPool
from dipkit.steps.step import Journal, Run, Step

_MOST_SUBCLUSTERS, _MIN_SIZE = 50, 25  # the paper's
_SMALL_CLUSTER = 20  # if most are smaller, some of their like will have been joined
_MOST_COUNTED = 20_000  # of more points, so many place the centres and are counted by the guards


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
        By default 50, or fewer so that they average 12 points, or twice a given `min_size`. With
        the guards, those that fail the dip test are then split, up to 1000 in all.
    min_size : int, optional
        Smaller subclusters are dissolved. By default half their average size, from 6 to 25, and at
        most a tenth of the points. Without the guards it is 25, or that tenth.
    joining : {"auto", "guarded", "paper"}
        The paper joins every pair that wins its vote, nearest first. "guarded" takes only
        neighbours, densest first, lets at most 50 points of each vote, and also refuses an edge if
        few points lie on the border of its two trees, or on the edge compared with their peaks. In
        the end, some valley must be significant at `alpha` / 10, or all trees are joined. Of more
        than 20,000 points, a sample places the centres and is counted.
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
        return self.subcluster_labels_[assign(self._scaling.inward(X), self._centres)]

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
        other = OtherTest.of(self.test, alpha, rng)

        scaling = Scaling.of(X)
        points = scaling.inward(self._unrounded(X, rng))

        state, centres = yield from self._subclusters(scaling, points, guarded, n_jobs, rng)
        guards = Guards(state) if guarded else None
        pairs = guards.densest_first() if guards else nearest_first(state.centres)
        state = yield from span(state, pairs, guards, alpha, self.n_votes, rng, other)
        _warn_of_doubts(state, alpha, guarded, is_fixed=self.n_subclusters is not None)

        used, own = np.unique(assign(scaling.inward(X), centres), return_inverse=True)
        self._scaling, self._centres = scaling, centres[used]
        self.subcluster_centers_ = scaling.outward(self._centres)
        names, self.subcluster_labels_ = np.unique(state.trees[used], return_inverse=True)
        self.labels_, self.n_clusters_ = self.subcluster_labels_[own], len(names)
        self.joining_ = "guarded" if guarded else "paper"
        yield Step(Finished(state))

    def _subclusters(
        self,
        scaling: Scaling,
        points: Array,
        guarded: bool,
        n_jobs: int | None,
        rng: np.random.Generator,
    ) -> Run[tuple[Forest, Array]]:
        """A forest with no edges, and the centres to which its points are nearest."""
        n, (most, least) = len(points), self._sizes(len(points), guarded)
        is_sampled = guarded and n > _MOST_COUNTED
        rows = rng.choice(n, _MOST_COUNTED, replace=False) if is_sampled else slice(None)
        sample = points[rows]

        def unjoined(centres: Array, labels: Array | None = None) -> Forest:
            small = (assign(points, centres) if labels is None else labels).astype(np.int32)
            return Forest(scaling, points, centres, small, np.arange(len(centres)), Journal([]))

        run = k_means(sample, sample[:1])
        state = unjoined(run.centres)
        yield Step(Started(state, most, self.ties_))
        with closing(WorkerPool(n_jobs)) as workers:
            while len(run.centres) < most and (
                grown := add_best_centre(sample, run, self.n_candidates, rng, workers)
            ):
                run = grown
                state = unjoined(run.centres, None if is_sampled else run.labels)
                yield Step(CentreAdded(state), depth=1)
        if self.dissolving == "paper":
            sizes = np.bincount(state.labels, minlength=len(run.centres))
            centres = large_enough(run.centres, sizes, least)
            labels = assign(points, centres)
            state = unjoined(cluster_means(points, labels, len(centres)), labels)
        else:
            centres = without_small(points, run.centres, least)
            state = unjoined(centres)
        yield Step(SmallDissolved(state, len(run.centres) - len(centres), least))
        if guarded and self.n_subclusters is None:
            before, split = len(centres), with_multimodal_split(sample, centres, self.alpha)
            if len(split) > before:
                centres = without_small(points, split, self.min_size or min(least, FEWEST_POINTS))
                state = unjoined(centres)
                yield Step(MultimodalSplit(state, before))
        if is_sampled:  # and with a point of every subcluster
            firsts = np.unique(state.labels, return_index=True)[1]
            state = state._replace(counted=np.union1d(np.arange(n)[rows], firsts))
        return state, centres

    def _sizes(self, n: int, guarded: bool) -> tuple[int, int]:
        """How many subclusters to make, and the fewest points that each must have."""
        least = min(FEWEST_POINTS if guarded else _MIN_SIZE, max(n // 10, 2))
        if self.min_size is not None:
            least = check_count("min_size", self.min_size)
        most = min(_MOST_SUBCLUSTERS, max(n // (2 * least), 1))
        if self.n_subclusters is not None:
            most = check_count("n_subclusters", self.n_subclusters, most=MAX_SUBCLUSTERS)
        if guarded and self.min_size is None:
            least = max(least, min(n // (2 * most), _MIN_SIZE, n // 10))
        return most, least


def _warn_of_doubts(forest: Forest, alpha: float, guarded: bool, is_fixed: bool) -> None:
    """Warn if there may be more clusters than the subclusters can show, or none at all."""
    points, labels = forest.points[forest.counted], forest.labels[forest.counted].astype(np.intp)
    names, trees = np.unique(forest.trees, return_inverse=True)
    (n, d), k, n_trees = points.shape, len(forest.centres), len(names)
    # With few features the tests are not misled, and tiny subclusters are too small to count.
    at_risk = d > (4 if guarded else 2) and n >= 2 * FEWEST_POINTS * k
    # Whole clusters show a faint valley best, and subclusters one between nested shapes.
    if at_risk and lacks_valleys(points, trees[labels]) and lacks_valleys(points, labels):
        warn(
            f"UniForCE found {n_trees} clusters, but the points do not thin out between any two of "
            "them, so the data may be one cluster. With many features, k-means' subclusters narrow "
            "towards their borders, which the tests take for valleys. Check with "
            "ProjectedDipMeans, or use a smaller alpha or fewer features."
        )
    elif n_trees == k > 1 and (is_fixed or (k == _MOST_SUBCLUSTERS and not guarded)):
        warn(
            f"Each of UniForCE's {k} subclusters ended as a cluster of its own, so there may be "
            "more clusters than that. Raise n_subclusters, or use UniForCE's defaults."
        )
    elif guarded and (
        (n_trees > 1 and np.median(np.bincount(trees[forest.labels])) < _SMALL_CLUSTER)
        or sum(lie_apart(points, labels, edge) for edge in forest.edges) > len(forest.edges) / 10
        or hide_gaps(points, labels, alpha)
    ):
        warn(
            f"There may be more clusters than the {n_trees} that UniForCE found: its clusters are "
            "tiny or have gaps inside. To be found, a group needs some 20 points and a subcluster "
            f"of its own. Try {'another n_subclusters' if is_fixed else 'a larger alpha'}."
        )
