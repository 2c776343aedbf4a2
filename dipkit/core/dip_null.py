"""Dips under the uniform null hypothesis."""

from dipkit.core.arrays import Array
from dipkit.core.dip import dip_sorted
from dipkit.core.jit import f4, f8, i8, kernel, reads, writes


@kernel(reads(f4, 2), writes(f8), writes(i8, 2), writes(i8), writes(f8))
def uniform_dips(logs: Array, x: Array, rows: Array, state: Array, out: Array) -> None:
    """A dip for each row of logarithms of uniform numbers. ``x`` is room for one sample.

    Their negatives are exponential, and a running sum of exponentials is a sorted uniform sample
    up to scale, so nothing is sorted.
    """
    for sample in range(len(logs)):
        total = 0.0
        for i in range(len(x)):
            total -= logs[sample, i]
            x[i] = total
        out[sample] = dip_sorted(x, rows, state)
