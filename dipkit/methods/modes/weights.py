"""Survey and detection weights: how much each value stands for, where counts say how many."""

from typing import Any, NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.core.runs import run_starts
from dipkit.intake.checks import as_vector, require_finite
from dipkit.intake.sample import Sample

_BLOCKS = 4  # of equal weight, the least even of which decides what a sample is worth
_NEGLIGIBLE = 1e-12  # of the largest weight, which a running sum would lose


class Weighted(NamedTuple):
    """A sample. `weights` has a row for its points' weights, whose mean is 1, and their squares."""

    sample: Sample
    weights: Array

    @property
    def sums(self) -> Array:
        """The points, and the running sums of both rows up to the middle of each point."""
        return np.vstack([self.sample.points, np.cumsum(self.weights, axis=1) - self.weights / 2])

    @property
    def effective_size(self) -> float:
        """How many points of equal weight would be as informative (Kish 1965)."""
        return float(self.weights[0].sum() ** 2 / self.weights[1].sum())


def as_weights(weights: Any, is_used: Array) -> Array:
    """Checked weights for rows of which some are left out. The largest is 1."""
    found = as_vector(weights, "weights", "Pass one weight per value.")
    if len(found) != len(is_used):
        raise ValueError(
            f"weights has {len(found):,} entries, for {len(is_used):,} values. Pass one for each."
        )
    remedy = "Write 0 for a row that should not count."
    found = require_finite(np.where(is_used, found, 0.0), "weights", remedy)
    if found.min() < 0:
        raise ValueError(f"weights must not be negative, but holds {found.min():g}. {remedy}")
    if found.max() == 0:
        raise ValueError("weights is all zero, so there are no data. Pass a positive weight.")
    return found / found.max() * (found / found.max() > _NEGLIGIBLE)


def looks_like_a_table(x: Array) -> bool:
    """Whether the values rise in equal steps, as no sample's do."""
    gaps = np.diff(x)
    return bool(len(x) > 4 and gaps.min() > 0 and gaps.max() < 1.01 * gaps.min())


class Weights(NamedTuple):
    """The mean weight and mean square of each distinct value. So the rows' order is no matter."""

    levels: Array
    means: Array

    @classmethod
    def of(cls, recorded: Array, weights: Array) -> "Weights":
        levels, firsts, sizes = np.unique(recorded, return_index=True, return_counts=True)
        return cls(levels, np.add.reduceat([weights, weights**2], firsts, axis=1) / sizes)


def weighted(sample: Sample, weights: Weights | None) -> Weighted:
    """The sample may lack some of the weights' values, or have them all on another scale."""
    if weights is None:
        return Weighted(sample, np.ones((2, len(sample.points))))
    levels = np.unique(sample.recorded)
    levels = levels if len(levels) == len(weights.levels) else weights.levels
    own = weights.means[:, levels.searchsorted(sample.values).clip(0, len(levels) - 1)]
    return Weighted(sample, np.ascontiguousarray(own / own[0].mean() ** np.c_[[1, 2]]))


def equivalent(data: Weighted, size: int = 0) -> Sample:
    """Evenly placed quantiles, for a method that knows no weights.

    Unless a `size` is given, they are as few as the weights are worth, so that a test keeps its
    level. That is judged where the weights are largest, as the data are noisiest there.
    """
    sample, (points, mass, _) = data.sample, data.sums
    total, is_smooth = len(points), not size and sample.ties.action not in ("kept", "discrete")
    if not size:
        edges = np.linspace(0, total, 1 + (_BLOCKS if total > 10 * _BLOCKS else 1))
        ends = np.r_[0, np.cumsum(data.weights[0])], np.r_[0, np.cumsum(data.weights[1])]
        size = max(1, round(total * edges[1] / np.diff(np.interp(edges, *ends)).max()))
    shares = (np.arange(size) + 0.5) * (total / size)
    rows = np.cumsum(data.weights[0]).searchsorted(shares).clip(0, total - 1)
    points = np.interp(shares, mass, points) if is_smooth else points[rows]
    values = sample.values[rows]
    starts = None if sample.starts is None else run_starts(values * sample.scale)
    return sample._replace(values=values, points=np.maximum.accumulate(points), starts=starts)
