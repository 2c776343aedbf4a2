"""The dip of a few unsorted values in one call, since each call costs as much as the work."""

import threading

import numpy as np
from numba import types, uint64

from dipkit.core.arrays import Array
from dipkit.core.dip import FEW, STATE_SIZE, dip_sorted
from dipkit.core.jit import f8, i8, kernel, writes

_SAFE = 1e280


class _Room(threading.local):
    def __init__(self) -> None:
        # The hull rows, one for the values as given, and one for them in order and the state.
        self.rows = np.empty((5, FEW + STATE_SIZE), np.int64)


ROOM = _Room()


@kernel(types.Array(f8, 1, "A", readonly=True), writes(i8, 2), nogil=False)
def small_dip(x: Array, room: Array) -> float:
    """The dip of up to FEW values, or 0 if one is NaN, infinite or huge."""
    n = len(x)
    given, values = room[3].view(np.float64), room[4, :n].view(np.float64)
    for i in range(n):
        if not abs(x[i]) < _SAFE:
            return 0.0
        given[i], values[i] = x[i], -np.inf
    # Counting the smaller values takes n² comparisons, but no branch that could be mispredicted.
    for i in range(n):
        rank = 0
        for j in range(n):
            rank += given[uint64(j)] < given[uint64(i)]
        values[uint64(rank)] = given[i]
    for i in range(1, n):  # equal values have shared a place
        values[i] = max(values[i], values[i - 1])
    return dip_sorted(values, room, room[4, FEW:])
