"""The NrKMeans estimator."""

import numbers
from typing import Any

import numpy as np

from dipkit.core import nrkmeans as core
from dipkit.intake.checks import (
    MAX_ITER,
    MAX_TRIES,
    as_seed,
    check_choice,
    check_count,
    check_flag,
    check_jobs,
)
from dipkit.intake.notices import warn
from dipkit.methods.nr.base import SubspaceEstimator, prepare
from dipkit.methods.nr.nrkmeans_records import (
    Assigned,
    Finished,
    FirstAssigned,
    NrState,
    Restarted,
    Rotated,
    Started,
    Updated,
)
from dipkit.methods.nr.problem import Model, Problem, code_length
from dipkit.steps.estimator import EmptyClusterWarning
from dipkit.steps.step import Decision, Journal, Run, Step


class NrKMeans(SubspaceEstimator):
    """Several k-means clusterings at once, each in its own subspace (Mautz and others 2018).

    Parameters
    ----------
    n_clusters : sequence of int
        The clusters in each subspace. An entry of 1 asks for a noise space, which takes the
        directions that no clustering needs. A single number k means `[k, 1]`.
    outliers : bool
        Label a point -1 in a subspace if that shortens the code.
    noise : {"mdl", "sign"}
        Size the noise space by code length, or as plain Nr-Kmeans does, by the eigenvalues' signs.
    n_init : int
        Random starts. The shortest code wins, or for plain Nr-Kmeans the least squared error.
    max_iter : int
    random_state, n_jobs, verbose
        The seed, threads for the starts, which do not change the result, and a progress bar.

    Attributes
    ----------
    labels_ : ndarray of shape (n, number of cluster spaces)
    n_clusters_ : list of int
    rotation_ : ndarray of shape (d, d)
    subspaces_ : list of ndarray
        The columns of `rotation_` of each cluster space, and last those of the noise space.
    cluster_centers_ : list of ndarray
        For each cluster space, its clusters' means in the original features.
    code_length_ : float
        In bits. `code_length_parts_` is a dict of its parts.
    inertia_ : float
        The summed squared error.
    n_iter_ : int
        The first start's iterations.

    Examples
    --------
    >>> import dipkit as dk
    >>> X, y = dk.datasets.make_multiview(500, random_state=0)
    >>> dk.NrKMeans([4, 3, 2, 1], random_state=0).fit_predict(X).shape
    (500, 3)
    """

    def __init__(
        self,
        n_clusters: Any = (2, 1),
        *,
        outliers: bool = False,
        noise: str = "mdl",
        n_init: int = 15,
        max_iter: int = 300,
        random_state: Any = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.outliers = outliers
        self.noise = noise
        self.n_init = n_init
        self.max_iter = max_iter
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _steps(self, X: Any, y: Any) -> Run[None]:
        sizes, outliers = _checked_sizes(self.n_clusters), check_flag("outliers", self.outliers)
        by_bits = check_choice("noise", self.noise, ("mdl", "sign")) == "mdl"
        first, *others = as_seed(self.random_state).spawn(
            check_count("n_init", self.n_init, most=MAX_TRIES)
        )
        n_jobs, max_iter = (
            check_jobs(self.n_jobs),
            check_count("max_iter", self.max_iter, most=MAX_ITER),
        )
        X = self._matrix(X, fitting=True, least=max(sizes))
        data, problem = prepare(X, outliers, by_bits, max_iter)
        wanted = [k for k in sizes if k > 1]
        if len(wanted) > problem.d:
            raise ValueError(
                f"n_clusters asks for {len(wanted)} cluster spaces, but X "
                f"(n_features={X.shape[1]}) varies in only {problem.d} direction(s). Ask for fewer."
            )

        state = NrState(data, problem.random_start(sizes, first), Journal([]))
        yield Step(Started(state))
        state, self.n_iter_ = yield from _iterate(problem, state)
        cost = code_length if by_bits or outliers else squared_error
        for number, rival in enumerate(problem.restarts(sizes, others, n_jobs), 2):
            costs = cost(rival), cost(state.model)
            decision = Decision("Keep the new run?", *costs, costs[0] < costs[1] * (1 - 1e-9))
            if (yield Step(Restarted(state, rival, number, cost is code_length), decision)):
                state = state._replace(model=rival)

        self._present(data, state.model, len(wanted))
        self.inertia_ = squared_error(state.model) * data.scaling.unit * data.scaling.unit
        if self.n_clusters_ != wanted:
            warn(
                f"Some clusters emptied: found {self.n_clusters_}, not {wanted}. X may have too "
                "few distinct points for so many clusters.",
                EmptyClusterWarning,
            )
        yield Step(Finished(state))


def squared_error(model: Model) -> float:
    """Nr-Kmeans's own cost."""
    return float(sum(space.error for space in model))


def _iterate(problem: Problem, state: NrState) -> Run[tuple[NrState, int]]:
    """The loop of `core.iterate`, a stage at a time."""
    data, rules, fit = problem.data, problem.rules, problem.begin(state.model)

    def run(stage: int) -> int:
        return core.iterate(data, rules, fit, stage, 1, 0)

    def after(error: float) -> NrState:
        return NrState(
            state.data, problem.read(fit, keep_empty=True), state.errors.plus(float(error))
        )

    for iteration in range(1, problem.max_iter + 1):
        before, changed = state.model, run(core.ASSIGN)
        state = after(fit.distances.sum(where=fit.labels >= 0))
        decision = Decision("Go on?", changed, 0, changed > 0)
        if iteration == 1:
            yield Step(FirstAssigned(state, before))
        elif not (yield Step(Assigned(state, before, iteration, changed), decision)):
            break
        before = state.model
        run(core.UPDATE)
        state = after(fit.errors.sum())
        yield Step(Updated(state, before))
        before = state.model
        run(core.ROTATE)
        state = after(fit.errors.sum())
        yield Step(Rotated(state, before))
    run(core.UPDATE)  # changes nothing unless the loop was cut short
    return state._replace(model=problem.read(fit)), iteration


def _checked_sizes(n_clusters: Any) -> list[int]:
    """The cluster counts, with the noise space last."""
    if isinstance(n_clusters, numbers.Integral):
        n_clusters = [n_clusters, 1] if n_clusters != 1 else [1]
    if np.ndim(n_clusters) != 1 or len(n_clusters) == 0:
        raise ValueError(
            f"n_clusters must list a count per subspace, as [4, 3, 1]; got {n_clusters!r}."
        )
    sizes = [check_count("n_clusters", k) for k in n_clusters]
    if sizes.count(1) > 1:
        raise ValueError(f"n_clusters may have one noise space, one entry of 1; got {sizes}.")
    return sorted(sizes, key=lambda k: k == 1)
