"""The dips of many sorted samples in one call, so that threads gain."""

from dipkit.core.arrays import Array
from dipkit.core.dip import dip_sorted
from dipkit.core.jit import f8, i8, kernel, reads, writes


@kernel(reads(f8, 2), writes(i8, 2), writes(i8, 2), writes(f8))
def dips_of_rows(samples: Array, rows: Array, states: Array, dips: Array) -> None:
    """A dip and a state for each row."""
    for i in range(len(samples)):
        dips[i] = dip_sorted(samples[i], rows, states[i])
