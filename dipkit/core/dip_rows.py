"""The dips of many unsorted samples in one call."""

import numpy as np

from dipkit.core import dip, sort
from dipkit.core.dip import dip_sorted
from dipkit.core.jit import Array, f8, i8, kernel, reads, writes
from dipkit.core.sort import deal, u4

_SAFE = 1e100


def dips_of_rows(samples: Array) -> Array:
    """A dip per row. NaN where the sort gives up, or where the values would have to be scaled."""
    dips, n = np.empty(len(samples)), samples.shape[1]
    _sort_and_dip(samples, dips, np.empty(n), *sort.workspace(n), *dip.workspace(n))
    return dips


@kernel(
    *(reads(f8, 2), writes(f8), writes(f8)),
    *(writes(f8), writes(u4, 2), writes(i8), writes(i8, 2), writes(i8)),
)
def _sort_and_dip(
    samples: Array,
    dips: Array,
    x: Array,
    spare: Array,
    integers: Array,
    stack: Array,
    rows: Array,
    state: Array,
) -> None:
    for i in range(len(samples)):
        usable = deal(samples[i], x, spare, integers, stack)
        usable = usable and 1 / _SAFE < max(-x[0], x[-1]) < _SAFE
        dips[i] = dip_sorted(x, rows, state) if usable else np.nan
