"""The excess mass of sorted points: the statistic, and the intervals that hold it."""

from typing import NamedTuple

import numpy as np

from dipkit.core import dip, excess
from dipkit.core.arrays import Array
from dipkit.intake.notices import warn

_NEGLIGIBLE = 1e-6  # of a point


class Gain(NamedTuple):
    """The most that island k + 1 adds, as a share, at this `level` of the density."""

    statistic: float
    level: float


class Islands(NamedTuple):
    """Intervals as rows of first and last index, and the excess mass of each as a share."""

    spans: Array
    masses: Array

    @property
    def total(self) -> float:
        return float(self.masses.sum())


def largest_gain(points: Array, k: int) -> Gain:
    """The statistic for at most k modes, by the search over levels."""
    n = len(points)
    gain, level, error = excess.largest_gain(points, *excess.workspace(n, k))
    if error > _NEGLIGIBLE:
        warn(
            f"The excess mass of {gain / n:.3g} may be too small by up to {error / n:.2g}: the "
            "values are so many and so evenly placed that the search was cut short. Use a sample "
            "of them for an exact result."
        )
    return Gain(max(gain, 0.0) / n, level / n)


def statistic(points: Array, k: int) -> float:
    """The statistic alone, which for one mode is twice the dip."""
    if k > 1 or points[0] == points[-1]:
        return largest_gain(points, k).statistic
    return 2 * dip.dip_sorted(points, *dip.workspace(len(points)))


def statistics(samples: Array, k: int) -> Array:
    """The statistic of each sorted row."""
    n = samples.shape[1]
    if k == 1:
        hulls = dip.workspace(n)
        return 2 * np.array([dip.dip_sorted(row, *hulls) for row in samples])
    room = excess.workspace(n, k)
    return np.array([excess.largest_gain(row, *room)[0] for row in samples]) / n


def best_islands(points: Array, level: float, k: int) -> tuple[Islands, Islands]:
    """The best k and the best k + 1 intervals at a level, or fewer if more would add nothing."""
    n = len(points)
    with np.errstate(over="ignore"):  # a gap that costs all the points is never bridged
        costs = np.minimum(level * np.diff(points) * n, n + 1)
    climb = np.arange(n) - np.r_[0, np.cumsum(costs)]
    # best[j][i] is the most that j intervals hold among the first i points.
    best = [np.zeros(n + 1)]
    for _ in range(k + 1):
        ending_here = climb + 1 + np.maximum.accumulate(best[-1][:-1] - climb)
        best.append(np.r_[0, np.maximum.accumulate(ending_here)])

    def traced_back(most: int) -> Islands:
        spans: list[tuple[int, int]] = []
        stop = n
        for j in range(most, 0, -1):
            if best[j][stop] > best[j - 1][stop] + _NEGLIGIBLE:
                last = int(best[j].searchsorted(best[j][stop])) - 1
                stop = int(np.argmax((best[j - 1][:-1] - climb)[: last + 1]))
                spans.insert(0, (stop, last))
        firsts, lasts = np.transpose(spans)
        masses = (lasts - firsts + 1) / n - level * (points[lasts] - points[firsts])
        return Islands(np.array(spans), masses)

    return traced_back(k), traced_back(k + 1)
