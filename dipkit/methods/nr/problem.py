"""Data made ready for Nr-Kmeans, and the subspaces that go into a run and come out of it."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from dipkit.core import nrkmeans as core
from dipkit.core.arrays import Array
from dipkit.core.mdl import integer_bits, subspace_bits
from dipkit.core.seeding import kmeans_plus_plus
from dipkit.methods.nr.code_length import Bits, saved_on_shared_outliers
from dipkit.steps.parallel import run_all

_UNCOUNTED = Bits(0, 0, 0, 0, 0)


class Space(NamedTuple):
    """A subspace: its `axes` as rows, and its `centres` on those axes.

    One cluster makes it the noise space. A point farther than `limit`, squared, from its centre is
    an outlier. `key` names the subspace across steps.
    """

    axes: Array
    centres: Array
    labels: Array = np.empty(0, np.int8)
    error: float = 0.0
    bits: Bits = _UNCOUNTED
    limit: float = np.inf
    key: int = 0

    @property
    def k(self) -> int:
        return len(self.centres)

    @property
    def m(self) -> int:
        return len(self.axes)


Model: TypeAlias = tuple[Space, ...]


def bits_by_part(spaces: Sequence[Space], *, whole: bool = False) -> Bits:
    """Some subspaces' bits together. A `whole` model also says how many it has."""
    bits = Bits(*map(sum, zip(*(space.bits for space in spaces), strict=True)))
    return bits._replace(
        sizes=bits.sizes + whole * integer_bits(sum(space.m > 0 for space in spaces)),
        outliers=bits.outliers - saved_on_shared_outliers([space.labels for space in spaces]),
    )


def bits_of(spaces: Sequence[Space]) -> float:
    """Some subspaces' bits."""
    return bits_by_part(spaces).total


def code_length(model: Model) -> float:
    """A whole model's bits."""
    return bits_by_part(model, whole=True).total


class Problem:
    """Centred points and the rules to cluster them by."""

    def __init__(self, points: Array, rules: core.Rules, max_iter: int, tolerance: int = 0) -> None:
        self.points, self.rules = np.ascontiguousarray(points), rules
        self.max_iter, self.tolerance = max_iter, tolerance
        self.n, self.d = points.shape
        columns, norms = np.ascontiguousarray(points.T), np.einsum("ij,ij->i", points, points)
        self._arrays = (self.points, columns, norms, points.T @ points)

    @property
    def data(self) -> core.Data:
        """The kernels' view of the points."""
        for array in self._arrays:  # pickling, for another process, makes them writable again
            array.flags.writeable = False
        return core.Data(*self._arrays)

    def within(self, axes: Array, tolerance: int) -> "Problem":
        """The same points, seen on these axes only."""
        return Problem(self.points @ axes.T, self.rules, self.max_iter, tolerance)

    def random_start(self, sizes: Sequence[int], seed: np.random.SeedSequence) -> Model:
        """A random rotation, its axes shared evenly, and centres by k-means++."""
        rng = np.random.default_rng(seed)
        rotation = np.linalg.qr(rng.standard_normal((self.d, self.d)))[0]
        spaces = []
        for k, axes in zip(sizes, np.array_split(rotation, len(sizes)), strict=True):
            centres = np.zeros((1, len(axes)))
            if k > 1:
                columns = axes @ self._arrays[1]
                centres = columns[:, kmeans_plus_plus(columns, k, rng)].T
            spaces.append(Space(axes, centres))
        return tuple(spaces)

    def begin(self, start: Sequence[Space]) -> core.Fit:
        """The kernels' state for these subspaces, of which only the last may be noise."""
        return core.new_fit(
            self.n,
            axes=np.ascontiguousarray(np.concatenate([space.axes for space in start])),
            owner=np.repeat(np.arange(len(start)), [space.m for space in start]),
            sizes=[space.k for space in start],
            centres=np.concatenate([space.centres @ space.axes for space in start]),
        )

    def read(self, fit: core.Fit, *, keep_empty: bool = False) -> Model:
        """A copy of the kernels' state, by default without the clusters that have emptied."""
        spaces, rules = [], self.rules
        for j, labels in enumerate(fit.labels):
            own, axes = slice(*fit.first[j : j + 2]), fit.axes[fit.owner == j]
            centres, counts = fit.centres[own] @ axes.T, fit.counts[own]
            if not keep_empty and not counts.all() and counts.any():
                labels = np.append(np.cumsum(counts > 0) - 1, core.OUTLIER)[labels]
                centres = centres[counts > 0]
            n_outliers = self.n - int(counts.sum()) if rules.outliers else -1
            shape, error = (self.n, len(axes), len(centres), n_outliers), max(fit.errors[j], 0.0)
            bits = Bits(*subspace_bits(*shape, error, rules.reach, rules.precision))
            labels = labels.astype(np.int8 if len(centres) < 128 else np.int32)
            spaces.append(Space(axes, centres, labels, error, bits, fit.limits[j]))
        return tuple(spaces)

    def solve(self, start: Sequence[Space]) -> Model:
        """Run Nr-Kmeans from these subspaces."""
        fit = self.begin(start)
        core.iterate(self.data, self.rules, fit, core.ALL, self.max_iter, self.tolerance)
        return self.read(fit)

    def restarts(
        self, sizes: Sequence[int], seeds: Sequence[np.random.SeedSequence], n_jobs: int | None
    ) -> list[Model]:
        """A run from a random start for each seed."""
        return run_all([partial(self._restart, sizes, seed) for seed in seeds], n_jobs)

    def _restart(self, sizes: Sequence[int], seed: np.random.SeedSequence) -> Model:
        return self.solve(self.random_start(sizes, seed))
