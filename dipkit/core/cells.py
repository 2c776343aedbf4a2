"""Doing to simulated samples what undoing the rounding did to the data."""

from dipkit.core.arrays import Array
from dipkit.core.jit import f8, kernel, reads, writes


@kernel(writes(f8, 2), reads(f8, 2))
def even_out(samples: Array, cells: Array) -> None:
    """In each sorted row, spread the values inside each cell evenly over it.

    The rows of ``cells`` are disjoint intervals, in order.
    """
    for row in samples:
        stop = 0
        for cell in range(len(cells)):
            low, high, start = cells[cell, 0], cells[cell, 1], stop
            while start < len(row) and row[start] < low:
                start += 1
            stop = start
            while stop < len(row) and row[stop] < high:
                stop += 1
            for i in range(start, stop):
                row[i] = low + (high - low) * ((i - start + 0.5) / (stop - start))
