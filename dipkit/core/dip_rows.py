"""The dips of many sorted samples in one call, so that threads gain."""

import numpy as np

from dipkit.core.arrays import Array
from dipkit.core.dip import CORNER, HIGH, LOW, dip_sorted
from dipkit.core.jit import f8, i8, kernel, reads, writes
from dipkit.core.runs import find_runs


@kernel(reads(f8, 2), f8, writes(i8, 2), writes(i8), writes(f8, 2))
def dips_of_rows(samples: Array, huge: float, rows: Array, state: Array, out: Array) -> None:
    """For each row: its dip, number of distinct values, modal interval and modal triangle.

    All seven are NaN for a row with NaN or a `huge` value, and the triangle is if there is none.
    """
    for i in range(len(samples)):
        x, found = samples[i], out[i]
        for j in range(len(found)):
            found[j] = np.nan
        if x[0] > -huge and x[-1] < huge:
            found[1] = find_runs(x, state[:0])
            found[0] = dip_sorted(x, rows, state)
            found[2], found[3] = x[state[LOW]], x[state[HIGH]]
            if state[CORNER] >= 0:
                for j in range(3):
                    found[4 + j] = x[state[CORNER + j]]
