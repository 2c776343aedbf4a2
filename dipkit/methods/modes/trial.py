"""One test of at most k modes, by resampling: its statistic, resamples and p-value."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.checks import as_seed, check_alpha, check_choice, check_count, check_jobs
from dipkit.intake.notices import warn
from dipkit.intake.sample import Sample
from dipkit.methods.modes import islands
from dipkit.methods.modes.data import more_than
from dipkit.methods.modes.density import EVERYWHERE, critical, density_at, with_modes
from dipkit.methods.modes.resampling import Resampler, sharp_edges, spread_cells, variance_keeping
from dipkit.steps.step import Decision

METHODS = ("scan", "excess_mass", "silverman")
MAX_RESAMPLES, MAX_DRAWS = 10**6, 10**10
EXACT_UP_TO = 20_000  # points, for the excess mass with two or more modes
_TAIL = 0.05  # of the points at each end, among which Hall and York's test counts no modes
_RESAMPLE_TOLERANCE = 1e-3


def hall_york_factor(alpha: Any) -> Any:
    """By how much a resample's bandwidth must exceed the data's, in Hall and York's (2001) fit."""
    return np.polyval([0.94029, -1.59914, 0.17695, 0.48971], alpha) / np.polyval(
        [1, -1.77793, 0.36162, 0.42423], alpha
    )


class Trial(NamedTuple):
    """`null` has the resamples' statistics as they were drawn. Modes count only `inside`."""

    k: int
    method: str
    statistic: float
    resampler: Resampler
    inside: tuple[float, float]
    null: Array

    @property
    def is_hall_york(self) -> bool:
        return self.method == "silverman" and self.k == 1

    @property
    def resolution(self) -> float:
        """The least p-value that so many resamples can give."""
        return 1 / (len(self.null) + 1)

    @property
    def pvalue(self) -> float:
        """(b + 1) / (B + 1), where b of the B resamples reach the bar."""
        return (int(np.count_nonzero(self.null >= self.bar)) + 1) / (len(self.null) + 1)

    @property
    def bar(self) -> float:
        """What a resample's statistic must reach to count against the data's."""
        if not self.is_hall_york:
            return self.statistic * (1 - 1e-12)
        # The factor depends on the level, so p is the level above which the test always rejects.
        levels = np.arange(1, len(self.null) + 2) / (len(self.null) + 1)
        bars = self.statistic * hall_york_factor(levels)
        reaching = len(self.null) - np.sort(self.null).searchsorted(bars)
        return float(bars[np.flatnonzero(reaching >= np.arange(len(levels)))[-1]])


class Tester:
    """The checked settings of one call. Its seed is drawn once, so `plot` can repeat the call."""

    def __init__(self, params: dict[str, Any]) -> None:
        self.method = check_choice("method", params["method"], METHODS)
        self.alpha = check_alpha(params["alpha"])
        self.n_resamples = check_count("n_resamples", params["n_resamples"], most=MAX_RESAMPLES)
        self.n_jobs = check_jobs(params["n_jobs"])
        self.entropy = as_seed(params["random_state"]).entropy

    def check_size(self, n: int) -> None:
        """Refuse a simulation that is too large, and warn of one that is too small."""
        if self.method == "scan":
            return
        if n * self.n_resamples > MAX_DRAWS:
            raise ValueError(
                f"Resampling is limited to {MAX_DRAWS:,} values in all; got n_resamples="
                f"{self.n_resamples:,} of {n:,} points. Lower n_resamples."
            )
        if 1 / (self.n_resamples + 1) >= self.alpha:
            warn(
                f"With n_resamples={self.n_resamples}, p cannot fall below alpha={self.alpha:g}, "
                f"so nothing can be rejected. Use at least {2 / self.alpha:.0f} resamples."
            )

    def run(self, sample: Sample, k: int) -> Trial:
        """Test for at most k modes."""
        points, cells = sample.points, spread_cells(sample)
        inside = _middle(points) if self.method == "silverman" and k == 1 else EVERYWHERE
        if self.method == "excess_mass":
            statistic = islands.statistic(thinned(points, k), k)
            density = with_modes(points, k)
            resampler = Resampler(density, self.entropy, cells, sharp_edges(density))
            statistics = partial(_excess_masses, k=k)
        else:
            statistic = critical(points, k, inside)[1]
            shrink = variance_keeping(points, statistic) if k > 1 else 1.0
            resampler = Resampler(density_at(points, statistic), self.entropy, cells, shrink=shrink)
            shifted = (inside[0] - resampler.origin, inside[1] - resampler.origin)
            statistics = partial(_bandwidths, k=k, inside=shifted)
        if statistic == 0:  # too few distinct values, which every resample would share
            null = np.zeros(self.n_resamples)
        else:
            null = resampler.measure(statistics, self.n_resamples, self.n_jobs)
        return Trial(k, self.method, statistic, resampler, inside, null)

    def decision(self, trial: Trial) -> Decision:
        """Whether a trial rejects its number of modes."""
        pvalue = trial.pvalue
        return Decision(more_than(trial.k), pvalue, self.alpha, pvalue < self.alpha)


def thinned(points: Array, k: int) -> Array:
    """Every m-th of very many sorted points, which moves the statistic by about (k + 1) m / n.

    The data and the resamples are thinned alike, so their comparison stays fair.
    """
    n = points.shape[-1]
    if k == 1 or n <= EXACT_UP_TO:
        return points
    stride = math.ceil(n / max(EXACT_UP_TO, 30 * math.sqrt(n)))
    return np.ascontiguousarray(points[..., stride // 2 :: stride])


def _middle(points: Array) -> tuple[float, float]:
    tail = int(_TAIL * len(points))
    low, high = float(points[tail]), float(points[-1 - tail])
    margin = (high - low) / 100  # or the mode of tied values at an end could fall just outside
    return low - margin, high + margin


def _excess_masses(samples: Array, k: int) -> Array:
    return islands.statistics(thinned(samples, k), k)


def _bandwidths(samples: Array, k: int, inside: tuple[float, float]) -> Array:
    return np.array([critical(row, k, inside, _RESAMPLE_TOLERANCE)[1] for row in samples])
