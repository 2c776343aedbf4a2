"""AutoNR's operations. Each searches over cluster counts, inside the subspaces that it replaces."""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.spatial.distance import pdist, squareform

from dipkit.methods.nr.problem import Model, Problem, Space, bits_of
from dipkit.methods.partition import cluster_means
from dipkit.steps.step import Journal, Run, Step

# A search stops once no more than a thousandth of the labels change. The last few would take most
# of the iterations on large data, and the full-space run settles them.
_SETTLED = 1000


class Search:
    """The trials of one proposal. `show` makes a step of the trials so far."""

    def __init__(
        self,
        whole: Problem,
        old: Model,
        seed: np.random.SeedSequence,
        show: Callable[[Journal[Model], bool], Step],
        *,
        n_init: int,
        max_clusters: int,
        n_jobs: int | None,
    ) -> None:
        self.trials = Journal[Model]([])
        self._old, self._seed, self._show = old, seed, show
        self._n_init, self._max_clusters, self._n_jobs = n_init, max_clusters, n_jobs
        self._axes = np.concatenate([space.axes for space in old])
        self._problem = whole.within(self._axes, whole.n // _SETTLED)

    def split_noise(self) -> Run[None]:
        """Draw a cluster space out of the noise, with ever more clusters while that pays."""
        best = yield from self._try(random_sizes=(2, 1))
        settled = False
        while best and best[0].k < self._max_clusters:
            start = (self._with_widest_split(best[0]), best[1])
            trial = yield from self._try(start, None if settled else (best[0].k + 1, 1))
            if not trial or bits_of(trial) >= bits_of(best):  # it may have been an unlucky start
                trial = yield from self._try(random_sizes=(best[0].k + 1, 1))
            if not trial or bits_of(trial) >= bits_of(best):
                return
            settled, best = settled or _same_axes(trial[0], best[0]), trial

    def split_clusters(self) -> Run[None]:
        """Part one clustering into two whose combinations can make up its clusters."""
        k = self._old[0].k
        best = trial = yield from self._try(random_sizes=(k, k))
        while trial and _allowed(trial[0].k - 1, trial[1].k - 1, k):
            trial = yield from self._try([_with_nearest_merged(space) for space in trial])
            if best and trial and bits_of(trial) < bits_of(best):
                best = trial
        for shrinking in range(2):  # one count is right by now; the other may still be too high
            last = best
            while last and _allowed(last[shrinking].k - 1, last[1 - shrinking].k, k):
                start = list(last)
                start[shrinking] = _with_nearest_merged(last[shrinking])
                trial = yield from self._try(start)
                last = trial if trial and bits_of(trial) < bits_of(last) else None
        # With k clusters in both, the two subspaces have the same labels and the rotation has
        # nothing to go by. So the smallest allowed counts, where a true product lies, start afresh.
        for fewer in range(2, math.isqrt(k - 1) + 2) if k > 2 else ():
            least = max(-(-k // fewer), fewer)
            for more in range(least, min(least + 1, k) + 1):
                yield from self._try(random_sizes=(more, fewer))

    def shrink(self) -> Run[None]:
        """Do with one cluster fewer."""
        space = Space(np.eye(len(self._axes)), self._old[0].centres)
        yield from self._try([_with_nearest_merged(space)], (space.k - 1,))

    def merge(self) -> Run[None]:
        """Join two clusterings, starting from all combinations of their clusters."""
        a, b = self._old
        centres = np.array([np.r_[pair] for pair in itertools.product(a.centres, b.centres)])
        space = Space(np.eye(len(self._axes)), centres)
        while space.k > self._max_clusters:
            space = _with_nearest_merged(space)
        best = yield from self._try([space])
        while best and best[0].k > max(a.k, b.k):
            trial = yield from self._try([_with_nearest_merged(best[0])])
            best = trial if trial and bits_of(trial) < bits_of(best) else None

    def _try(
        self, start: Sequence[Space] | None = None, random_sizes: Sequence[int] | None = None
    ) -> Run[Model | None]:
        """The cheapest of a run from `start` and runs from random starts, if any stays intact."""
        runs = [self._problem.solve(start)] if start else []
        if random_sizes:
            seeds = self._seed.spawn(self._n_init)
            runs += self._problem.restarts(random_sizes, seeds, self._n_jobs)
        sizes = random_sizes or [space.k for space in start or ()]
        best = min((run for run in runs if is_intact(run, sizes)), key=bits_of, default=None)
        if best:
            lifted = tuple(s._replace(axes=s.axes @ self._axes) for s in best if s.m)
            self.trials = self.trials.plus(lifted)
            yield self._show(self.trials, bool(random_sizes))
        return best

    def _with_widest_split(self, space: Space) -> Space:
        """Replace the cluster with the largest scatter by two centres just beside its own."""
        points = self._problem.points @ space.axes.T
        squares = (points - space.centres[space.labels]) ** 2
        variances = cluster_means(squares, space.labels, space.k)
        sizes = np.bincount(space.labels[space.labels >= 0], minlength=space.k)
        widest = np.argmax(variances.sum(axis=1) * sizes)
        nudge = variances[widest] / (space.m * sizes[widest])
        centres = np.r_[space.centres, [space.centres[widest] + nudge]]
        centres[widest] -= nudge
        return space._replace(centres=centres)


def is_intact(model: Model, sizes: Sequence[int]) -> bool:
    """Whether every cluster space still has more than one cluster."""
    return all(space.k > 1 or k == 1 for space, k in zip(model, sizes, strict=True))


def _allowed(a: int, b: int, k: int) -> bool:
    """Equation 3.4 of the paper, for two cluster spaces."""
    return min(a, b) >= 2 and max(a, b) <= k <= a * b


def _same_axes(a: Space, b: Space) -> bool:
    return a.m == b.m and bool(np.sum((a.axes @ b.axes.T) ** 2) > a.m - 0.01)


def _with_nearest_merged(space: Space) -> Space:
    distances = squareform(pdist(space.centres))
    np.fill_diagonal(distances, np.inf)
    a, b = np.unravel_index(np.argmin(distances), distances.shape)
    centres = space.centres.copy()
    centres[a] = (centres[a] + centres[b]) / 2
    return space._replace(centres=np.delete(centres, b, axis=0))
