"""Dip'n'Sub: find an axis, cut every multimodal cluster along it, and go on at right angles."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import ClusterMixin

from dipkit.core.arrays import Array
from dipkit.intake.checks import as_seed, check_alpha, check_between, check_count
from dipkit.intake.scaling import Scaling
from dipkit.methods.projection.base import (
    ProjectingEstimator,
    as_inner_step,
    principal_components,
    remainder,
    span,
    upright,
)
from dipkit.methods.projection.descent import Descent, Objective, Origin, Rated, features_in, lowest
from dipkit.methods.projection.dipnsub_records import (
    AxisJudged,
    ClusterCut,
    Cutting,
    Descended,
    Finished,
    Sharpened,
    Started,
    Subspace,
    Turned,
)
from dipkit.methods.projection.held_out import held_out_tests
from dipkit.methods.separation import doubt_in_space, warn_of_doubt
from dipkit.methods.unidip.estimators import TailoredDip
from dipkit.steps.estimator import TiesMixin
from dipkit.steps.step import Decision, Journal, Run, Step, nested

# The score stops pressing a p-value at about this size, however small `alpha` is.
_PROMISING = 0.01


class Cut(NamedTuple):
    """`model` parts a `cluster` along `axis`, into these `labels`."""

    axis: Array
    cluster: int
    model: TailoredDip
    labels: Array


class DipNSub(ClusterMixin, TiesMixin, ProjectingEstimator):
    """Find the few axes along which the data cluster, and the clusters (Bauer and others 2023).

    A search among many features finds a valley even in noise. So a cluster is cut only if it is
    multimodal on held-out points too: each fold is projected on an axis found without it.
    It warns if a cluster holds a plain valley, or if two neighbours have none between them.

    Parameters
    ----------
    alpha : float
        The level of the dip tests.
    threshold : float
        An axis is kept if at least this share of the points is in clusters that it shows to be
        multimodal.
    n_folds : int or None
        The folds of the held-out test. None trusts the points that chose the axis, as the paper
        does, and then `alpha` does not bound the rate of false alarms.
    learning_rate, momentum : float
        Of the descent. The rate is the largest turn per step, in radians.
    smoothing : float, optional
        The share of a cluster that is averaged around each of the three points that make the dip's
        gradient. By default 1/15 from 10 features and 300 points, and otherwise the paper's 0.
    n_starts : int, optional
        Features, and as many principal components, to start from. By default log(d).
    max_iter : int
        Steps per start.
    ties, resolution
        As for `UniDip`, for each feature. `resolution` may be a list, or a dict by column name.
    random_state, n_jobs, verbose
        Seeds the spreading of ties and the folds, which without a seed are always the same; threads
        for the starts; a progress bar.

    Attributes
    ----------
    labels_ : ndarray of shape (n,)
    n_clusters_ : int
    components_ : ndarray of shape (axes, d)
        Orthonormal. Each parts a cluster, so there are none if the data are unimodal.
    n_iter_ : int
        The longest descent's steps.
    ties_ : tuple
        What was found in each feature's ties, and done about them.

    Examples
    --------
    >>> import dipkit as dk
    >>> X, _ = dk.datasets.make_subspace_clusters(random_state=0)
    >>> model = dk.DipNSub().fit(X)
    >>> model.n_clusters_, model.transform(X).shape
    (7, (6300, 2))
    """

    # The first release's pickles lack these.
    n_folds: int | None = 5
    smoothing: float | None = None

    def __init__(
        self,
        alpha: float = 0.01,
        *,
        threshold: float = 0.15,
        n_folds: int | None = 5,
        learning_rate: float = 0.1,
        momentum: float = 0.95,
        smoothing: float | None = None,
        n_starts: int | None = None,
        max_iter: int = 200,
        ties: str = "spread",
        resolution: Any = None,
        random_state: Any = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.alpha = alpha
        self.threshold = threshold
        self.n_folds = n_folds
        self.learning_rate = learning_rate
        self.momentum = momentum
        self.smoothing = smoothing
        self.n_starts = n_starts
        self.max_iter = max_iter
        self.ties = ties
        self.resolution = resolution
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def predict(self, X: Any) -> Array:
        """The cluster whose box each point falls in."""
        X = self._matrix(X, fitting=False)
        return self._names[self._box(X)]

    def _box(self, X: Array) -> Array:
        points, labels = self._scaling.inward(X), np.zeros(len(X), np.intp)
        for cut in self._cuts:
            if len(rows := np.flatnonzero(labels == cut.cluster)):
                labels[rows] = cut.labels[cut.model.predict(points[rows] @ cut.axis)]
        return labels

    def _steps(self, X: Any, y: Any) -> Run[None]:
        check_alpha(self.alpha)
        check_between("threshold", self.threshold, 0, 1, closed=True)
        check_count("n_starts", 1 if self.n_starts is None else self.n_starts)
        if self.n_folds is not None:
            check_count("n_folds", self.n_folds, least=2)
        X, seed = self._matrix(X, fitting=True), as_seed(self.random_state)
        descent, self.n_iter_ = Descent.of(self, *X.shape), 0
        scaling, cuts = Scaling.of(X), list[Cut]()
        points = scaling.inward(self._unrounded(X, np.random.default_rng(seed)))
        # Without a seed the folds are fixed, so that data without ties have one result.
        dealer = np.random.default_rng(0 if self.random_state is None else seed.spawn(1)[0])
        state, basis = (
            Subspace(scaling, points, np.zeros(len(X), np.int32), Journal([])),
            span(points),
        )
        yield Step(Started(state, self.ties_))
        while len(basis):
            best = yield from self._best_axis(state, basis, descent)
            judged = self._judged(state, best, basis, descent, dealer)
            share = float(np.isin(state.labels, judged.multimodal).mean())
            keep = share >= self.threshold and share > 0
            if not (yield Step(judged, Decision("Keep this axis?", share, self.threshold, keep))):
                break
            axis, before = upright(judged.here.direction), state
            state, basis = state._replace(axes=state.axes.plus(axis)), remainder(basis, axis)
            for cluster in (judged.multimodal if keep else judged.candidates).tolist():
                state = yield from self._cut(state, cluster, axis, cuts)
            if state.labels.max() == before.labels.max():  # TailoredDip has merged all its modes
                state = before

        self._scaling, self._cuts = scaling, cuts
        used, self.labels_ = np.unique(self._box(X), return_inverse=True)
        # Unrounding can leave a box with none of the given points; it joins the one before it.
        all_boxes = np.arange(state.labels.max() + 1)
        last_used_box = used.searchsorted(all_boxes, "right") - 1
        self._names = np.maximum(last_used_box, 0)
        self.n_clusters_ = len(used)
        if self.n_clusters_ == 1:
            state = state._replace(labels=np.zeros_like(state.labels), axes=Journal([]))
        self.components_ = np.reshape(list(state.axes), (len(state.axes), X.shape[1]))
        doubt = doubt_in_space(points, self._names[state.labels], points @ self.components_.T)
        warn_of_doubt(doubt, self, self.n_clusters_)
        yield Step(Finished(state, doubt))

    def _starts(self, objective: Objective, basis: Array) -> list[tuple[Origin, Array]]:
        """The best features and the first principal components, in the coordinates of `basis`."""
        count = self.n_starts or max(1, int(math.log(basis.shape[1])))
        components = principal_components(np.concatenate(objective.clusters))[:count]
        features, directions = features_in(basis)
        best = np.argsort(objective.log_scores(directions), kind="stable")[:count]
        return [
            *((Origin("feature", int(features[i])), directions[i]) for i in best),
            *((Origin("component", c), row) for c, row in enumerate(components)),
        ]

    def _best_axis(self, state: Subspace, basis: Array, descent: Descent) -> Run[Rated]:
        """Descend from each start, and sharpen the best axis."""
        points = state.points @ basis.T
        objective = descent.objective(
            [points[state.labels == c] for c in range(state.labels.max() + 1)]
        )
        origins, starts = zip(*self._starts(objective, basis), strict=True)
        bests = []
        for origin, local in zip(origins, descent.paths(objective, starts), strict=True):
            path = tuple(rated._replace(direction=rated.direction @ basis) for rated in local)
            for at, here in enumerate(path):
                yield Step(Turned(state, here, path, origin, at), depth=1)
            self.n_iter_ = max(self.n_iter_, len(path))
            bests.append(lowest(path))
            yield Step(Descended(state, bests[-1], path, origin))
        return (yield from self._sharpened(state, lowest(bests), objective, basis, descent))

    def _sharpened(
        self, state: Subspace, best: Rated, objective: Objective, basis: Array, descent: Descent
    ) -> Run[Rated]:
        """Descend once more, for the multimodal clusters alone.

        Once their p-values are small, the score is all the others' chance dips, and the axis stops
        improving for those that will be cut.
        """
        promising = np.flatnonzero(best.log_pvalues < math.log(max(self.alpha, _PROMISING)))
        if not 0 < len(promising) < len(objective.clusters):
            return best
        theirs = descent.objective([objective.clusters[c] for c in promising.tolist()])
        (local,) = descent.paths(theirs, [basis @ best.direction])
        sharpest = lowest(local).direction
        best = objective.rate(sharpest)[0]._replace(direction=sharpest @ basis)
        yield Step(Sharpened(state, best, tuple(local)))
        return best

    def _judged(
        self, state: Subspace, best: Rated, basis: Array, descent: Descent, rng: np.random.Generator
    ) -> AxisJudged:
        """Test the clusters that look multimodal on the axis again, on held-out points."""
        candidates = np.flatnonzero(best.log_pvalues < math.log(self.alpha))
        too_few = not len(candidates) or np.isin(state.labels, candidates).mean() < self.threshold
        if self.n_folds is None or too_few or len(basis) == 1:  # one direction leaves no choice
            return AxisJudged(state, best, candidates, {}, candidates, folds=0, from_fold=False)

        def search(clusters: Sequence[Array]) -> Array:
            objective = descent.objective(clusters)
            paths = descent.paths(objective, [row for _, row in self._starts(objective, basis)])
            return lowest([lowest(path) for path in paths]).direction

        clusters = [state.points[state.labels == c] @ basis.T for c in range(len(best.log_pvalues))]
        theirs, axis = [clusters[c] for c in candidates.tolist()], basis @ best.direction
        tests, axes = held_out_tests(theirs, axis, search, self.n_folds, self.alpha, rng)
        # Where the searches are unsure, the folds may vouch for a valley that the first one missed.
        own, *rivals = Objective(theirs).log_scores(np.array([axis, *axes])).tolist()
        if from_fold := min(rivals) < own - math.log(2):
            best = Objective(clusters).rate(axes[np.argmin(rivals)])[0]
            best = best._replace(direction=best.direction @ basis)
        worse = np.maximum(best.log_pvalues[candidates], [test.log_pvalue for test in tests])
        confirmed = candidates[worse < math.log(self.alpha)]
        held_out = dict(zip(candidates.tolist(), tests, strict=True))
        return AxisJudged(state, best, candidates, held_out, confirmed, len(axes), from_fold)

    def _cut(self, state: Subspace, cluster: int, axis: Array, cuts: list[Cut]) -> Run[Subspace]:
        rows = np.flatnonzero(state.labels == cluster)
        method = TailoredDip(self.alpha, assign_noise=True, ties="keep", pvalue_method="function")
        inner = method._as_a_step(state.points[rows] @ axis)
        model = yield from nested(inner, partial(as_inner_step, partial(Cutting, state, cluster)))
        names = np.r_[cluster, state.labels.max() + np.arange(1, model.n_clusters_)]
        labels = state.labels.copy()
        labels[rows] = names[model.labels_]
        cuts.append(Cut(axis, cluster, model, names))
        state = state._replace(labels=labels)
        yield Step(ClusterCut(state, cluster, names))
        return state
