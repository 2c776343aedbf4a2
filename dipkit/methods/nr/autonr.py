"""AutoNR: split and merge subspaces for as long as the code gets shorter."""

import itertools
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from dipkit.intake.checks import MAX_ITER, MAX_TRIES, as_seed, check_count, check_flag, check_jobs
from dipkit.intake.notices import warn
from dipkit.methods.nr.autonr_records import (
    Accepted,
    AutoState,
    Event,
    Finished,
    FullyRun,
    Operation,
    Proposed,
    Started,
    Tried,
)
from dipkit.methods.nr.base import Prepared, SubspaceEstimator, prepare
from dipkit.methods.nr.doubts import (
    MAX_DOUBTFUL_SPACES,
    doubtful_spaces,
    is_hopeless,
    misses_clusters,
    price,
)
from dipkit.methods.nr.problem import Model, Problem, Space, bits_of, code_length
from dipkit.methods.nr.proposals import Search, is_intact
from dipkit.steps.step import Decision, Journal, Run, Step

_SEARCHES = {
    Operation.SHRINK: Search.shrink,
    Operation.NOISE_SPLIT: Search.split_noise,
    Operation.SPLIT: Search.split_clusters,
    Operation.MERGE: Search.merge,
}


class _Greedy:
    """One run of AutoNR."""

    def __init__(self, data: Prepared, problem: Problem, new_search: Callable[..., Search]) -> None:
        root = problem.solve([Space(np.eye(problem.d), np.zeros((1, problem.d)))])
        self.state = AutoState(data, root, root, Journal([]))
        self._problem, self._new_search, self._keys = problem, new_search, itertools.count(1)

    def run(self) -> Run[None]:
        while True:
            while (yield from self._first_accepted(self._splits())):
                if is_hopeless(self.state.data.points, self.state.model):
                    return
            merged = False
            while (yield from self._first_accepted(self._merges())):
                merged = True
            if merged:  # the joined space may split in a better way than it was split before
                continue
            shrinkable = [(Operation.SHRINK, (space,)) for space in self.state.model if space.k > 2]
            if not (yield from self._first_accepted(shrinkable)):
                return

    def _splits(self) -> list[tuple[Operation, Model]]:
        """The costliest cluster space has the most to gain, so it goes first, and noise last."""
        spaces = sorted(self.state.model, key=lambda space: (space.k == 1, -space.bits.total))
        return [
            (Operation.SPLIT if s.k > 1 else Operation.NOISE_SPLIT, (s,))
            for s in spaces
            if s.m >= min(s.k, 2)
        ]

    def _merges(self) -> list[tuple[Operation, Model]]:
        clustered = [space for space in self.state.model if space.k > 1]
        return [(Operation.MERGE, pair) for pair in itertools.combinations(clustered, 2)]

    def _first_accepted(self, options: Sequence[tuple[Operation, Model]]) -> Run[bool]:
        for operation, old in options:
            if (yield from self._propose(operation, old)):
                return True
        return False

    def _propose(self, operation: Operation, old: Model) -> Run[bool]:
        def show(trials: Journal[Model], restarted: bool) -> Step:
            return Step(Tried(self.state, operation, old, trials[-1], trials, restarted), depth=1)

        search = self._new_search(self._problem, old, show=show)
        yield from _SEARCHES[operation](search)
        if not search.trials:
            return False
        best = min(search.trials, key=partial(price, old))
        new = tuple(s._replace(key=next(self._keys)) for s in best)
        proposal = operation, old, new, search.trials
        before = code_length(self.state.model)
        proposed, accepted = before - bits_of(old) + bits_of(new), False

        decision = _shorter("Is the proposal worth a full run?", price(old, new), bits_of(old))
        if (yield Step(Proposed(self.state, *proposal), decision)):
            model = self._in_full_space(old, new)
            proposed = code_length(model)
            decision = _shorter("Accept the new model?", proposed, before)
            accepted = yield Step(FullyRun(self.state, *proposal, model), decision)
        event = Event(operation, old, new, accepted, proposed, proposed if accepted else before)
        self.state = self.state._replace(events=self.state.events.plus(event))
        if accepted:
            self.state = self.state._replace(model=model)
            yield Step(Accepted(self.state, *proposal))
        return accepted

    def _in_full_space(self, old: Model, new: Model) -> Model:
        """Put the proposal in its place, and let all subspaces adjust to each other."""
        kept = [space for space in self.state.model if space.key not in {s.key for s in old}]
        start = sorted([*kept, *new], key=lambda space: space.k == 1)
        model = self._problem.solve(start)
        if not is_intact(model, [space.k for space in start]):
            return tuple(start)
        return tuple(a._replace(key=b.key) for a, b in zip(model, start, strict=True) if a.m)


def _shorter(question: str, proposed: float, current: float) -> Decision:
    # A gain within rounding error would let a split and a merge undo each other for ever.
    return Decision(question, proposed, current, proposed < current - 1e-6)


class AutoNR(SubspaceEstimator):
    """Find how many clusterings there are, and how many clusters each has (Leiber and others 2022).

    It runs Nr-Kmeans and keeps whatever shortens the description of the data.

    A subspace has one variance, so one long blob gets clusters along its length. It warns of a
    clustering that shows no valley, and of a plain valley that no clustering accounts for.

    Parameters
    ----------
    outliers : bool
        Label a point -1 in a subspace if that shortens the code.
    n_init : int
        Random starts wherever the search needs them.
    max_clusters : int
        The most clusters in one subspace.
    max_iter : int
        Iterations of one Nr-Kmeans run.
    random_state, n_jobs, verbose
        As for `NrKMeans`.

    Attributes
    ----------
    labels_, n_clusters_, rotation_, subspaces_, cluster_centers_, code_length_, code_length_parts_
        As for `NrKMeans`. If no clustering is found, `labels_` has no columns.
    n_iter_ : int
        The models that were judged: the first one, and each proposal.

    Examples
    --------
    >>> import dipkit as dk
    >>> X, y = dk.datasets.make_multiview(1000, random_state=0)
    >>> sorted(dk.AutoNR(random_state=0).fit(X).n_clusters_)
    [2, 3, 4]
    """

    def __init__(
        self,
        outliers: bool = True,
        *,
        n_init: int = 15,
        max_clusters: int = 100,
        max_iter: int = 300,
        random_state: Any = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.outliers = outliers
        self.n_init = n_init
        self.max_clusters = max_clusters
        self.max_iter = max_iter
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _steps(self, X: Any, y: Any) -> Run[None]:
        outliers, max_iter = (
            check_flag("outliers", self.outliers),
            check_count("max_iter", self.max_iter, most=MAX_ITER),
        )
        new_search = partial(
            Search,
            seed=as_seed(self.random_state),
            n_init=check_count("n_init", self.n_init, most=MAX_TRIES),
            max_clusters=check_count("max_clusters", self.max_clusters, 2),
            n_jobs=check_jobs(self.n_jobs),
        )
        data, problem = prepare(self._matrix(X, fitting=True), outliers, True, max_iter)
        greedy = _Greedy(data, problem, new_search)
        yield Step(Started(greedy.state))
        yield from greedy.run()
        model = greedy.state.model
        self._present(data, model, sum(space.k > 1 for space in model))
        self.n_iter_ = 1 + len(greedy.state.events)
        if doubtful := doubtful_spaces(data.points, model):
            warn(_no_valley(doubtful))
        if is_coarse := misses_clusters(data.scaling.inward(data.X), self.labels_):
            warn(_too_coarse(self.max_clusters in self.n_clusters_))
        yield Step(Finished(greedy.state, doubtful, is_coarse))


def _too_coarse(is_at_limit: bool) -> str:
    return (
        "AutoNR has missed clusters: points that share all their labels still have a plain valley "
        "between them. "
    ) + (
        "A subspace has reached max_clusters, so raise that."
        if is_at_limit
        else "It adds one cluster at a time, and stops where one more saves no bits, though many "
        "more would. Pass the counts to NrKMeans, or try UniForCE."
    )


def _no_valley(columns: Sequence[int]) -> str:
    which = f"column{'s' * (len(columns) > 1)} {', '.join(map(str, columns))}"
    return (
        f"AutoNR's clusters in {which} of labels_ have no valley between them, and may be slices "
        "of one mode. Its code has a single variance per subspace and expects bell shapes, so it "
        "cuts up a long, flat or heavy-tailed direction. Standardise the features, or whiten them "
        "with PCA(whiten=True) if they are correlated, and trust only clusters that a histogram "
        "of their subspace shows."
    ) + " With so many of them, the search was stopped." * (len(columns) >= MAX_DOUBTFUL_SPACES)
