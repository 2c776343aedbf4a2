"""DipExt: dip pursuit that decides how many directions to keep, and weighs each by its dip."""

import math
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.checks import as_seed, check_between, check_count
from dipkit.intake.scaling import Scaling
from dipkit.methods.projection.base import ProjectingEstimator, remainder, span, upright
from dipkit.methods.projection.descent import Descent, Rated, features_in, lowest
from dipkit.methods.projection.dipext_records import (
    AxisFound,
    AxisJudged,
    Climbed,
    Extraction,
    Finished,
    Started,
    StartsChosen,
    Turned,
)
from dipkit.methods.projection.pursuit import climb_from
from dipkit.methods.projection.pursuit_records import Pursuit
from dipkit.steps.estimator import TiesMixin
from dipkit.steps.step import Decision, Journal, Run, Step, drain


class DipExt(TiesMixin, ProjectingEstimator):
    """Extract the multimodal directions, scaled for k-means (Schelling and others 2020).

    Like `DipPursuit`'s, its dips are no tests. It always keeps a first direction, and in data
    without clusters it keeps many, since their chance dips are all alike.

    Parameters
    ----------
    n_components : int, optional
        The number of directions. By default `threshold` decides.
    threshold : float
        The search ends at a direction whose dip is below this share of the largest so far.
    learning_rate, momentum, smoothing, max_iter
        Of each climb, as for `DipNSub`'s descents. `DipPursuit`'s line searches then finish it.
    n_starts : int, optional
        The features to climb from, for each direction. By default log(d) + 1, rounded down.
    ties, resolution
        As for `UniDip`, for each feature. `resolution` may be a list, or a dict by column name.
    random_state, n_jobs, verbose
        Seeds the spreading of ties, which is all that is random; threads for the starts; a
        progress bar.

    Attributes
    ----------
    components_ : ndarray of shape (n_components, d)
        Orthonormal, in the order found.
    dips_ : ndarray of shape (n_components,)
    n_components_ : int
    n_iter_ : int
        The longest climb's steps.
    ties_ : tuple
        What was found in each feature's ties, and done about them.

    Examples
    --------
    >>> import dipkit as dk
    >>> X, _ = dk.datasets.make_pca_trap(random_state=0)
    >>> model = dk.DipExt().fit(X)
    >>> model.dips_.round(2), model.transform(X).max(axis=0).round(2)
    (array([0.09]), array([0.09]))
    """

    def __init__(
        self,
        n_components: int | None = None,
        *,
        threshold: float = 0.5,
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
        self.n_components = n_components
        self.threshold = threshold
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

    def transform(self, X: Any) -> Array:
        """The projections, each scaled so that the fitted data reach from 0 to its dip."""
        return self._scaled(self._matrix(X, fitting=False))

    def _scaled(self, X: Array) -> Array:
        shadows = self._scaling.inward(X) @ self.components_.T
        return (shadows - self._lows) / self._ranges * self.dips_

    def _steps(self, X: Any, y: Any) -> Run[None]:
        wanted = self.n_components
        check_count("n_components", 1 if wanted is None else wanted)
        check_between("threshold", self.threshold, 0, 1, closed=True)
        check_count("n_starts", 1 if self.n_starts is None else self.n_starts)
        X, rng = self._matrix(X, fitting=True), np.random.default_rng(as_seed(self.random_state))
        descent, scaling, self.n_iter_ = Descent.of(self, *X.shape), Scaling.of(X), 0
        state = Extraction(scaling, scaling.inward(self._unrounded(X, rng)), Journal([]))
        basis = span(state.points)
        if wanted is not None and wanted > len(basis):
            raise ValueError(
                f"n_components={wanted}, but with n_samples={len(X)} and n_features={X.shape[1]} "
                f"these data vary in no more directions than {len(basis)}. Ask for fewer."
            )
        yield Step(Started(state, self.ties_))
        while len(basis) and len(state.kept) != wanted:
            best = yield from self._best_axis(state, basis, descent)
            if wanted is not None or not state.kept:
                yield Step(AxisFound(state, best))
            else:
                needed = self.threshold * max(axis.dip for axis in state.kept)
                decision = Decision("Keep this axis?", best.dip, needed, best.dip >= needed)
                if not (yield Step(AxisJudged(state, best), decision)):
                    break
            state, basis = (
                state._replace(kept=state.kept.plus(best)),
                remainder(basis, best.direction),
            )

        self.components_ = np.array([axis.direction for axis in state.kept])
        self.dips_, self.n_components_ = (
            np.array([axis.dip for axis in state.kept]),
            len(state.kept),
        )
        shadows = scaling.inward(X) @ self.components_.T
        self._scaling, self._lows, ranges = scaling, shadows.min(axis=0), np.ptp(shadows, axis=0)
        self._ranges = np.where(ranges > 1e-100, ranges, np.inf)  # a constant shadow becomes 0
        yield Step(Finished(state, self._scaled(X)))

    def _best_axis(self, state: Extraction, basis: Array, descent: Descent) -> Run[Rated]:
        """Climb from the features with the largest dips."""
        objective = descent.objective([state.points @ basis.T])
        features, directions = features_in(basis)
        dips = objective.dips(directions)[:, 0]
        count = self.n_starts or int(math.log(basis.shape[1])) + 1
        chosen = np.argsort(-dips, kind="stable")[: count if len(basis) > 1 else 1]
        yield Step(StartsChosen(state, features, dips, features[chosen]))
        tops, pursuit = [], Pursuit(state.scaling, state.points, basis, Journal([]), state.points)
        paths = descent.paths(objective, list(directions[chosen]))
        for feature, local in zip(features[chosen].tolist(), paths, strict=True):
            # Small steps neither reach a far, narrow peak nor settle on one. A line search can.
            found = drain(
                climb_from(pursuit, lowest(local).direction @ basis, descent.max_iter - 1)
            )
            local.append(objective.rate(basis @ found.direction)[0])
            path = tuple(rated._replace(direction=rated.direction @ basis) for rated in local)
            for at in range(len(path) - 1):
                yield Step(Turned(state, feature, path, at), depth=1)
            self.n_iter_ = max(self.n_iter_, len(path) - 1)
            tops.append(path[-1])
            yield Step(Climbed(state, feature, path, len(path) - 1))
        best = lowest(tops)
        return best._replace(direction=upright(best.direction))
