"""Projection pursuit with the dip as its index (Krause and Liebscher 2005)."""

from functools import partial
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.core.dip import dip_sorted, workspace
from dipkit.core.sort import sort
from dipkit.intake.checks import MAX_TRIES, as_seed, check_choice, check_count, check_jobs
from dipkit.intake.scaling import Scaling
from dipkit.methods.dip.closest import closest_unimodal
from dipkit.methods.dip.gradient import projection_gradient
from dipkit.methods.dip.statistic import measure
from dipkit.methods.projection.base import (
    ProjectingEstimator,
    above_rounding,
    remainder,
    unit,
    upright,
)
from dipkit.methods.projection.pursuit_records import (
    AxisFound,
    ClimbBegun,
    Deflated,
    Finished,
    Found,
    Pursuit,
    Restarted,
    Started,
    TurnTried,
)
from dipkit.steps.estimator import TiesMixin
from dipkit.steps.parallel import run_all
from dipkit.steps.step import Decision, Journal, Run, Step, drain

# The line search's steps along the unit gradient: from 63 degrees down to a thousandth of one.
_STEPS = 2.0 ** -np.arange(-1, 17)
_LEAST_GAIN = 1e-6


def _climb(state: Pursuit, seed: np.random.SeedSequence, max_iter: int) -> Run[Found]:
    """Gradient ascent from a random direction."""
    start = unit(np.random.default_rng(seed).standard_normal(len(state.basis))) @ state.basis
    return climb_from(state, start, max_iter)


def climb_from(state: Pursuit, direction: Array, max_iter: int) -> Run[Found]:
    """Gradient ascent with a line search."""
    points, basis, room = state.points, state.basis, workspace(len(state.points))
    for iteration in range(max_iter + 1):
        values = points @ direction
        dip, corners, slopes = projection_gradient(values)
        here = Found(direction, dip.statistic, iteration + 1)
        uphill = unit(above_rounding(slopes, points[corners], basis)) @ basis
        if iteration == 0:
            yield Step(ClimbBegun(state, here, uphill))
        if len(basis) == 1 or iteration == max_iter:
            break
        sideways = points @ uphill
        dips = [dip_sorted(sort(values + step * sideways), *room) for step in _STEPS]
        best = int(np.argmax(dips))
        angle = float(np.arctan(_STEPS[best]))
        decision = Decision(
            "Turn the axis?", dips[best], here.dip, dips[best] > here.dip + _LEAST_GAIN
        )
        if not (yield Step(TurnTried(state, here, uphill, angle), decision)):
            break
        direction = unit(direction + _STEPS[best] * uphill)
    return here


def _restart(state: Pursuit, seed: np.random.SeedSequence, max_iter: int) -> Found:
    return drain(_climb(state, seed, max_iter))


def unimodalized(points: Array, direction: Array) -> Array:
    """The points, moved along a direction onto the quantiles of its closest unimodal fit."""
    values = points @ direction
    order = np.argsort(values)
    x = values[order]
    indices, heights = closest_unimodal(x, measure(x))
    moves = np.empty(len(x))
    moves[order] = np.interp(np.linspace(heights[0], heights[-1], len(x)), heights, x[indices]) - x
    return points + np.outer(moves, direction)


class DipPursuit(TiesMixin, ProjectingEstimator):
    """Find the directions in which the data are least unimodal (Krause and Liebscher 2005).

    The dips that it finds are no tests. Each is the largest of thousands that were tried, whereas a
    p-value assumes one look: on 60 points of normal noise with five features, `dip_test` rejects
    most first directions. Fit on half of the rows and test `transform` of the other half, or use
    `DipNSub`, which judges its axes on held-out points.

    Parameters
    ----------
    n_components : int
    deflation : {"orthogonal", "unimodalize"}
        How to look for a further direction: at right angles to those found, or anywhere, after
        moving the points so that those found are unimodal.
    n_init : int
        Random starts per direction.
    max_iter : int
        Line searches per start.
    ties, resolution
        As for `UniDip`, for each feature. `resolution` may be a list, or a dict by column name.
    random_state, n_jobs, verbose
        The seed, threads for the starts, which do not change the result, and a progress bar.

    Attributes
    ----------
    components_ : ndarray of shape (n_components, d)
        Unit directions, in the order found.
    dips_ : ndarray of shape (n_components,)
        Each one's dip when it was found, which overstates its dip on new points.
    n_iter_ : int
        The most line searches that one of them took.
    ties_ : tuple
        What was found in each feature's ties, and done about them.

    Examples
    --------
    >>> import dipkit as dk
    >>> X, _ = dk.datasets.make_pca_trap(random_state=0)
    >>> abs(dk.DipPursuit(1, random_state=0).fit(X).components_).round(1)
    array([[1., 0.]])
    """

    def __init__(
        self,
        n_components: int = 2,
        *,
        deflation: str = "orthogonal",
        n_init: int = 10,
        max_iter: int = 100,
        ties: str = "spread",
        resolution: Any = None,
        random_state: Any = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.n_components = n_components
        self.deflation = deflation
        self.n_init = n_init
        self.max_iter = max_iter
        self.ties = ties
        self.resolution = resolution
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _steps(self, X: Any, y: Any) -> Run[None]:
        count, n_init = (
            check_count("n_components", self.n_components, most=MAX_TRIES),
            check_count("n_init", self.n_init, most=MAX_TRIES),
        )
        max_iter, n_jobs = check_count("max_iter", self.max_iter), check_jobs(self.n_jobs)
        orthogonal = (
            check_choice("deflation", self.deflation, ("orthogonal", "unimodalize")) == "orthogonal"
        )
        X, seed = self._matrix(X, fitting=True), as_seed(self.random_state)
        if orthogonal and count > X.shape[1]:
            raise ValueError(
                f"n_components={count} orthogonal directions do not fit into "
                f"n_features={X.shape[1]}. Ask for fewer."
            )
        scaling = Scaling.of(X)
        points = scaling.inward(self._unrounded(X, np.random.default_rng(seed)))
        state = Pursuit(scaling, points, np.eye(X.shape[1]), Journal([]), points)
        yield Step(Started(state, self.ties_))
        for _ in range(count):
            first, *others = seed.spawn(n_init if len(state.basis) > 1 else 1)
            best = yield from _climb(state, first, max_iter)
            rivals = run_all(
                [partial(_restart, state, other, max_iter) for other in others], n_jobs
            )
            for number, rival in enumerate(rivals, 2):
                better = rival.dip > best.dip + _LEAST_GAIN
                decision = Decision("Keep the new axis?", rival.dip, best.dip, better)
                if (yield Step(Restarted(state, rival, number, best), decision)):
                    best = rival
            best = best._replace(direction=upright(best.direction))
            state = state._replace(found=state.found.plus(best))
            yield Step(AxisFound(state, best))
            if len(state.found) == count:
                break
            if orthogonal:
                state = state._replace(basis=remainder(state.basis, best.direction))
            else:
                state = state._replace(points=unimodalized(state.points, best.direction))
            yield Step(Deflated(state, best, orthogonal))

        self.components_ = np.array([found.direction for found in state.found])
        self.dips_, self.n_iter_ = (
            np.array([found.dip for found in state.found]),
            max(found.searches for found in state.found),
        )
        yield Step(Finished(state._replace(points=points), state.found[0]))
