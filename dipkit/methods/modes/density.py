"""The modes of a kernel density, and the bandwidth at which it has a given number of them."""

import math
from typing import NamedTuple

import numpy as np

from dipkit.core import kde
from dipkit.core.arrays import Array
from dipkit.methods.modes.data import n_distinct

EVERYWHERE = (-math.inf, math.inf)
TOLERANCE = 1e-6
_STEP, _MOST_STEPS = 0.9, 400  # enough for tails that fill 18 orders of magnitude
_MOST_STRAYS = 0.1  # of the points; more are tolerated only on the way to k modes
_INFLATED = 2  # outliers that widen the bandwidth by less do no harm


class Density(NamedTuple):
    """A kernel density of sorted points. `turns` has its modes and antimodes alternately.

    A mode's basin is the points between the antimodes on either side. `is_stray` marks the modes
    whose basins are too small to count.
    """

    points: Array
    bandwidth: float
    turns: Array
    is_stray: Array

    @property
    def modes(self) -> Array:
        """Where the modes that count lie, to about a hundredth of the bandwidth."""
        return self.turns[::2, kde.AT][~self.is_stray]

    @property
    def cuts(self) -> Array:
        """The index at which each basin starts, and then n."""
        inner = self.points.searchsorted(self.turns[1::2, kde.AT])
        return np.r_[0, inner, len(self.points)]

    @property
    def n_strays(self) -> int:
        """How many points lie in basins that do not count."""
        return int(np.diff(self.cuts)[self.is_stray].sum())


def heights(points: Array, places: Array, bandwidth: float) -> Array:
    """The density at sorted places, times the bandwidth."""
    return kde.sums(points, places, bandwidth)[kde.BELLS] / (len(points) * math.sqrt(2 * math.pi))


def widest(points: Array) -> float:
    """A bandwidth at which there is surely one mode: just over half the range."""
    return 0.51 * float(points[-1] - points[0])


def critical(
    points: Array,
    k: int,
    inside: tuple[float, float] = EVERYWHERE,
    tolerance: float = TOLERANCE,
    between: tuple[float, float] | None = None,
) -> tuple[float, float]:
    """Bandwidths just below and just above the least with at most k modes `inside`, or zeros."""
    below, above = between or (0.0, widest(points))
    below, above = kde.bisect(points, k, below, above, *inside, tolerance, kde.workspace())
    return (below, above) if below else (0.0, 0.0)


def density_at(points: Array, bandwidth: float, most_strays: float = -1) -> Density:
    """The density at one bandwidth. A basin of up to `most_strays` points does not count."""
    if bandwidth == 0:
        levels = np.unique(points)
        places = np.repeat(levels, 2)
        turns = np.repeat((places[:-1] + np.diff(places) / 2)[:, None], 3, axis=1)
    else:
        room, turns = kde.workspace(), np.empty((63, 3))
        size = 2 * kde.find_turns(points, bandwidth, *EVERYWHERE, len(points), room, turns) - 1
        if size > len(turns):
            turns = np.empty((size, 3))
            kde.find_turns(points, bandwidth, *EVERYWHERE, len(points), room, turns)
        turns = turns[:size]
    density = Density(points, bandwidth, turns, np.zeros(0, bool))
    return density._replace(is_stray=np.diff(density.cuts) <= most_strays)


def with_modes(points: Array, k: int, most_strays: float = -1) -> Density:
    """The density at the critical bandwidth, unless stray points have decided that.

    An outlier is a mode of its own. It takes the place of a real one, or else it keeps the
    bandwidth wide enough to hide it. So basins of up to √n / 4 points, a quarter of what the dip
    test can see, are not counted if that halves the bandwidth. Those of up to `most_strays` points
    never are.
    """
    if n_distinct(points) <= k:
        return density_at(points, 0.0)
    few = math.sqrt(len(points)) / 4
    below, above = critical(points, k)
    is_sound = not density_at(points, above, most_strays).is_stray.any()
    robust = _without_strays(points, k, below, few if is_sound else max(few, most_strays))
    if robust is None or (is_sound and _INFLATED * robust.bandwidth > above):
        return density_at(points, above)
    return robust


def _without_strays(points: Array, k: int, start: float, most_strays: float) -> Density | None:
    """Shrink the bandwidth until over k modes count, and return the last density with just k.

    That number also falls, as basins split into strays, so bisection alone could miss the place.
    """
    found: Density | None = None

    def is_too_narrow(density: Density) -> bool:
        limit = _MOST_STRAYS if found else 0.5
        return len(density.modes) > k or density.n_strays > limit * len(points)

    bandwidth, n_turns, wider = start, 0, 0.0
    for _ in range(_MOST_STEPS):
        if bandwidth == 0 or is_too_narrow(density := density_at(points, bandwidth, most_strays)):
            break
        found = density if len(density.modes) == k else found
        wider, bandwidth = bandwidth, _STEP * bandwidth
        if len(density.turns) == n_turns:  # nothing has happened, so go on to the next birth
            bandwidth = critical(points, len(density.is_stray), between=(0.0, wider))[0]
        n_turns = len(density.turns)
    while 0 < bandwidth * (1 + 1e-3) < wider:
        density = density_at(points, math.sqrt(bandwidth) * math.sqrt(wider), most_strays)
        if is_too_narrow(density):
            bandwidth = density.bandwidth
        else:
            found, wider = density if len(density.modes) == k else found, density.bandwidth
    return found
