"""The dips of many samples of one size, with no Python for each."""

from typing import NamedTuple

import numpy as np

from dipkit.core import dip as core
from dipkit.core.arrays import Array
from dipkit.core.sort import sort_rows
from dipkit.intake.sample import HUGE

_TASK_SIZE = 1 << 16  # values per parallel task, which then stay in the processor's cache
_MANY = 1 << 20  # values; fewer do not repay the compiling of a further kernel


class Batch(NamedTuple):
    """Sorted `values`, with a dip and a kernel's state for each row.

    A row with NaN, infinity or huge values is not `ordinary`, and is replaced by zeros.
    """

    values: Array
    ordinary: Array
    dips: Array
    states: Array


def in_tasks(samples: Array) -> list[slice]:
    """The rows, in parts that are each worth a parallel task."""
    per_task = max(1, _TASK_SIZE // samples.shape[1])
    return [slice(start, start + per_task) for start in range(0, len(samples), per_task)]


def measure_rows(samples: Array, n_values: int) -> Batch:
    """Sort and measure each row. `n_values` is the size of the whole job."""
    values = sort_rows(samples)
    ordinary = (values[:, 0] > -HUGE) & (values[:, -1] < HUGE)
    values[~ordinary] = 0
    rows = core.borrowed_workspace(values.shape[1])[0]
    dips, states = np.empty(len(values)), np.empty((len(values), core.STATE_SIZE), np.int64)
    if n_values < _MANY:
        dips[:] = [core.dip_sorted(x, rows, state) for x, state in zip(values, states, strict=True)]
    else:
        from dipkit.core.dip_rows import dips_of_rows

        dips_of_rows(values, rows, states, dips)
    return Batch(values, ordinary, dips, states)
