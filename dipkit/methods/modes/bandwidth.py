"""The critical bandwidth (Silverman 1981)."""

import math
from typing import Any

from dipkit.core import kde
from dipkit.methods.modes.data import (
    Statistic,
    check_modes,
    in_data_units,
    more_than,
    n_distinct,
    take_in,
)
from dipkit.methods.modes.density import Density, critical, density_at, widest
from dipkit.methods.modes.records import BandwidthFound, Bisected, Shrunk, SmoothedWidely, Started
from dipkit.methods.modes.screen import of_each_sample
from dipkit.steps.step import Decision, Run, Step
from dipkit.steps.steppable import steppable
from dipkit.steps.subject import Subject

SHRINK = 0.75
_PATIENCE = 8  # steps with no new mode, after which they lengthen: an outlier may be very far


def _run(x: Any, counts: Any = None, **params: Any) -> Run[float]:
    k = check_modes("k", params["k"])
    sample, params = take_in(x, counts, params)
    points, subject = sample.points, Subject(critical_bandwidth, params, sample.recorded)
    yield Step(Started(sample))
    if n_distinct(points) <= k:
        yield Step(BandwidthFound(sample, (), density_at(points, 0.0)))
        return Statistic.of(0.0, subject)

    tried: tuple[Density, ...] = (density_at(points, widest(points)),)
    yield Step(SmoothedWidely(sample, tried))
    is_past, idle = False, 0
    while not is_past and tried[-1].bandwidth > kde.SMALLEST:
        factor = SHRINK ** (2 ** max(idle - _PATIENCE, 0))
        tried += (density_at(points, max(factor * tried[-1].bandwidth, kde.SMALLEST)),)
        before, n_modes = (len(density.modes) for density in tried[-2:])
        idle = idle + 1 if n_modes == before else 0
        is_past = yield Step(Shrunk(sample, tried), Decision(more_than(k), n_modes, k, n_modes > k))

    ends = (tried[-1].bandwidth, tried[-2].bandwidth) if is_past else (0.0, 0.0)
    below, above = (density_at(points, h) for h in critical(points, k, between=ends))
    if is_past:
        yield Step(Bisected(sample, tried, below, above))
    yield Step(BandwidthFound(sample, tried, above))
    return Statistic.of(in_data_units(sample, above.bandwidth), subject)


@steppable(_run)
def critical_bandwidth(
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
    """The least bandwidth at which the Gaussian kernel density has at most `k` modes.

    Every mode counts, that of a lone outlier too, so one far value can decide the result.

    Parameters
    ----------
    x : array-like of shape (n,) or (n, 1)
    k : int
        From 1 to 100.
    ties, resolution, counts
        As for `dip_test`. Rounding matters only where the bandwidth is below its step.
    weights, nan_policy, axis
        As for `mode_test`. With `weights`, the result is that of at least 20,000 quantiles. With
        `axis`, it is an array.

    Returns
    -------
    float
        The kernel's standard deviation, to about five digits; 0 if there are at most `k` distinct
        values. `plot` draws it with the mode tree.

    Examples
    --------
    >>> import dipkit as dk
    >>> waiting = dk.datasets.load_faithful().data[:, 1]
    >>> [round(dk.critical_bandwidth(waiting, k), 2) for k in (1, 2, 3)]
    [8.07, 1.83, 1.7]
    """
    return of_each_sample(_run, math.nan, **locals())
