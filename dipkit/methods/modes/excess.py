"""The excess mass statistic (Müller and Sawitzki 1991)."""

import math
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.methods.modes.data import Statistic, check_modes, take_in
from dipkit.methods.modes.islands import best_islands, largest_gain, statistic
from dipkit.methods.modes.records import (
    ExcessMassFound,
    Flooded,
    GainFound,
    LevelSets,
    Lowered,
    Started,
)
from dipkit.methods.modes.screen import of_each_sample
from dipkit.steps.step import Decision, Run, Step
from dipkit.steps.steppable import steppable
from dipkit.steps.subject import Subject

_LEVELS = 10


def level_sets_at(points: Array, level: float, k: int) -> LevelSets:
    """The best islands at one level."""
    return LevelSets(level, *best_islands(points, level, k))


def _levels_around(points: Array, decisive: float) -> Array:
    """Even steps down from about the density's peak, one of which is the decisive level."""
    decisive = decisive or 1 / (abs(float(points[0])) or 1)  # equal values have no such level
    reach = min(max(math.isqrt(len(points)) + 1, len(points) // 8), len(points) - 1)
    narrowest = float(np.min(points[reach:] - points[: len(points) - reach]))
    peak = min(reach / len(points) / narrowest if narrowest else math.inf, 5 * decisive)
    place = min(max(round(_LEVELS * decisive / peak), 2), _LEVELS - 2)
    return decisive * (np.arange(_LEVELS, 0, -1) / place)


def _walk_through(x: Any, counts: Any = None, **params: Any) -> Run[float]:
    k = check_modes("k", params["k"])
    sample, params = take_in(x, counts, params)
    points = sample.points
    yield Step(Started(sample))
    # The search leaps to and fro. A sinking level is easier to follow, and passes the same best.
    levels = _levels_around(points, largest_gain(points, k).level)
    best = level_sets_at(points, levels[0], k)
    tried: tuple[LevelSets, ...] = (best,)
    yield Step(Flooded(sample, levels, tried, best))
    for level in levels[1:]:
        level_sets = level_sets_at(points, level, k)
        tried += (level_sets,)
        is_larger = level_sets.gain > best.gain + 1e-14
        decision = Decision(
            "Does this gain beat the one kept?", level_sets.gain, best.gain, is_larger
        )
        if (yield Step(Lowered(sample, levels, tried, best), decision)):
            best = level_sets
    yield Step(GainFound(sample, levels, tried, best))
    yield Step(ExcessMassFound(sample, levels, tried, best))
    return Statistic.of(best.gain, Subject(excess_mass, params, sample.recorded))


def _at_once(x: Any, counts: Any = None, **params: Any) -> Run[float]:
    k = check_modes("k", params["k"])
    sample, params = take_in(x, counts, params)
    yield Step(Started(sample))
    return Statistic.of(statistic(sample.points, k), Subject(excess_mass, params, sample.recorded))


@steppable(_walk_through)
def excess_mass(
    x: Any,
    k: int = 1,
    *,
    ties: str = "keep",
    resolution: Any = None,
    counts: Any = None,
    weights: Any = None,
    nan_policy: str = "raise",
    axis: int | None = None,
) -> Any:
    """The share of the data that speaks for more than `k` modes. For one mode, twice the dip.

    An interval's excess mass at a level is its share of the points, less the level times its
    length. The statistic is the most that k + 1 intervals hold beyond k, at any level.

    Parameters
    ----------
    x : array-like of shape (n,) or (n, 1)
    k : int
        From 1 to 100.
    ties, resolution, counts
        As for `dip_test`.
    weights, nan_policy, axis
        As for `mode_test`. With `weights`, the result is that of at least 20,000 quantiles. With
        `axis`, it is an array.

    Returns
    -------
    float
        From 1/n to 1/(k + 1), or 0 if there are at most `k` distinct values. It is exact, unless
        a warning gives its error. `plot` draws it.

    Examples
    --------
    >>> import dipkit as dk
    >>> x = [0, 2, 3, 5, 20, 22, 23, 24, 25, 30]
    >>> round(dk.excess_mass(x), 4), dk.dip(x), round(dk.excess_mass(x, 2), 4)
    (0.3, 0.15, 0.1)
    """
    return of_each_sample(_at_once, math.nan, **locals())
