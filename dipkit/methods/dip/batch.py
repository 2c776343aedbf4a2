"""The dips of many samples of one size, with no Python for each."""

from collections.abc import Callable
from functools import cache

import numpy as np

from dipkit.core import dip as core
from dipkit.core.arrays import Array
from dipkit.core.runs import count_runs
from dipkit.core.sort import sort_rows
from dipkit.intake.sample import HUGE

_TASK_SIZE = 1 << 16  # values per parallel task, which then stay in the processor's cache
_MANY = 1 << 20  # values; fewer do not repay the compiling of a further kernel
_MARKED = np.array([core.LOW, core.HIGH, *range(core.CORNER, core.STATE_SIZE)])
#: The columns that `measure_rows` gives. DISTINCT is the number of distinct values.
DIP, DISTINCT, INTERVAL, TRIANGLE = 0, 1, slice(2, 4), slice(4, 7)


def in_tasks(samples: Array) -> list[slice]:
    """The rows, in parts that are each worth a parallel task."""
    per_task = max(1, _TASK_SIZE // samples.shape[1])
    return [slice(start, start + per_task) for start in range(0, len(samples), per_task)]


def measure_rows(samples: Array, n_values: int, with_ties: bool = True) -> Array:
    """Sort and measure each row. `n_values` is the size of the whole job.

    A row with NaN, infinity or huge values needs special care, and gets NaN throughout.
    Without `with_ties`, DISTINCT may be NaN for any row.
    """
    values, found = sort_rows(samples), np.empty((len(samples), TRIANGLE.stop))
    rows, state = core.borrowed_workspace(values.shape[1])
    if n_values >= _MANY:
        _kernel()(values, HUGE, rows, state, found)
        return found
    special = ~((values[:, 0] > -HUGE) & (values[:, -1] < HUGE))
    values[special] = 0
    states = np.empty((len(values), core.STATE_SIZE), np.int64)
    found[:, DIP] = [core.dip_sorted(x, rows, own) for x, own in zip(values, states, strict=True)]
    found[:, DISTINCT] = [*map(count_runs, values)] if with_ties else np.nan
    places = states[:, _MARKED]
    found[:, INTERVAL.start :] = np.where(places < 0, np.nan, np.take_along_axis(values, places, 1))
    found[special] = np.nan
    return found


@cache
def _kernel() -> Callable[..., None]:
    from dipkit.core.dip_rows import dips_of_rows  # compiled only if it is used

    return dips_of_rows
