"""Hartigan's dip of sorted data, as Krause and Liebscher (2005) lay it out.

Distances are counted in points: the dip is the modal triangle's height over ``2 n``. A round's
state is one integer array, so that the walk-through and the fast path run the same functions.
"""

import threading

import numpy as np
from numba import uint64

from dipkit.core.arrays import Array
from dipkit.core.hull import LOWER, UPPER, hull
from dipkit.core.jit import f8, i8, kernel, reads, writes

# The state array: the interval, the hulls' lengths, the widest gap's point and the interval that
# it proposes, and the triangle's corners.
LOW, HIGH, N_GCM, N_LCM, GAP_AT, NEXT_LOW, NEXT_HIGH, CORNER = range(8)
STATE_SIZE = CORNER + 3
# The rows of the workspace.
GCM, LCM, SCRATCH = range(3)

FEW = 128  # values that dip_small.py takes

_BLOCK = 8
_SMALL = 4096
_threads = threading.local()


def workspace(n: int) -> tuple[Array, Array]:
    """The hull rows and the state array for samples of up to ``n`` points."""
    return np.empty((3, n + 2), np.int64), np.empty(STATE_SIZE, np.int64)


def borrowed_workspace(n: int) -> tuple[Array, Array]:
    """Room that this thread's next call may overwrite. New room outlasts a small dip."""
    if n > _SMALL:
        return workspace(n)
    try:
        return _threads.workspace
    except AttributeError:
        _threads.workspace = workspace(_SMALL)
        return _threads.workspace


@kernel(reads(f8), writes(i8, 2), writes(i8))
def update_hulls(x: Array, rows: Array, state: Array) -> None:
    """Make both hulls those of ``x[LOW..HIGH]``, keeping the old vertices that lie inside.

    LOW is a vertex of the old gcm and HIGH one of the old lcm, so only the gcm's right end and
    the lcm's left end are new.
    """
    low, high = state[LOW], state[HIGH]
    gcm, lcm, scratch = rows[GCM], rows[LCM], rows[SCRATCH]
    gcm_kept = 0
    for i in range(state[N_GCM]):
        if low <= gcm[i] <= high:
            gcm[gcm_kept] = gcm[i]
            gcm_kept += 1
    start = gcm[gcm_kept - 1] if gcm_kept else low
    state[N_GCM] = hull(x, start, high, LOWER, gcm, max(gcm_kept - 1, 0), scratch)

    lcm_kept = 0
    for i in range(state[N_LCM]):
        if low <= lcm[i] <= high:
            scratch[lcm_kept] = lcm[i]
            lcm_kept += 1
    stop = scratch[0] if lcm_kept else high
    end = hull(x, low, stop, UPPER, lcm, 0, scratch[lcm_kept:])
    for i in range(1, lcm_kept):
        lcm[end] = scratch[i]
        end += 1
    state[N_LCM] = end


@kernel(reads(f8), writes(i8, 2), writes(i8))
def widest_gap(x: Array, rows: Array, state: Array) -> float:
    """The largest distance between the hulls, or 0 if they are one straight line.

    Sets GAP_AT, and NEXT_LOW and NEXT_HIGH to the hull vertices around it.
    """
    gcm, lcm = rows[GCM], rows[LCM]
    state[GAP_AT], state[NEXT_LOW], state[NEXT_HIGH] = state[LOW], state[LOW], state[HIGH]
    widest = 0.0
    g = c = 1
    while g < state[N_GCM] - 1 or c < state[N_LCM] - 1:
        if gcm[g] > lcm[c]:
            point, a, b, sign = lcm[c], gcm[g - 1], gcm[g], 1.0
            low, high = a, point
            c += 1
        else:
            point, a, b, sign = gcm[g], lcm[c - 1], lcm[c], -1.0
            low, high = point, b
            g += 1
        # Rounded once, so that among whole numbers equal gaps come out equal, as they do by hand.
        run = x[b] - x[a]
        gap = 1.0 + sign * ((point - a) * run - (x[point] - x[a]) * (b - a)) / run
        if gap >= widest:
            widest = gap
            state[GAP_AT], state[NEXT_LOW], state[NEXT_HIGH] = point, low, high
    # Rounding errors bend evenly spaced data; a gap of one point is no gap.
    return widest if widest > 1.0 + 1e-12 * len(x) else 0.0


@kernel(reads(f8), writes(i8, 2), writes(i8), f8)
def shrink(x: Array, rows: Array, state: Array, height: float) -> float:
    """Move to the proposed interval; return the tallest triangle's height, given the old one.

    What is left behind must be fitted by the gcm on the left and by the lcm on the right.
    """
    low, high = state[NEXT_LOW], state[NEXT_HIGH]
    for row in range(2):
        sign = 1.0 if row == GCM else -1.0
        for segment in range(state[N_GCM + row] - 1):
            a, b = rows[row, segment], rows[row, segment + 1]
            left_behind = b <= low if row == GCM else a >= high
            if not left_behind or b - a <= height or x[a] == x[b]:
                continue
            origin, run = x[a], x[b] - x[a]
            rise = float(b - a)
            # Compared without dividing: `run` may be too small to invert.
            tallest, apex = (height - 1.0) * run, -1
            start = a
            while start < b:
                stop = min(start + _BLOCK, b)
                across, up = (start, stop) if row == GCM else (stop, start)
                if sign * ((up - a) * run - (x[uint64(across)] - origin) * rise) > tallest:
                    for i in range(start, stop):
                        excess = sign * ((i - a) * run - (x[uint64(i)] - origin) * rise)
                        if excess > tallest:
                            apex, tallest = i, excess
                start = stop
            if apex >= 0:
                height = 1.0 + tallest / run
                state[CORNER], state[CORNER + 1], state[CORNER + 2] = a, apex, b
    state[LOW], state[HIGH] = low, high
    return height


@kernel(i8, writes(i8))
def begin(n: int, state: Array) -> float:
    """Reset the state to the whole sample, no hulls and no triangle; return the least height."""
    for i in range(STATE_SIZE):
        state[i] = 0 if i < CORNER else -1
    state[HIGH] = n - 1
    return 1.0


@kernel(reads(f8), writes(i8, 2), writes(i8))
def dip_sorted(x: Array, rows: Array, state: Array) -> float:
    """The dip. Leaves the modal interval and triangle in ``state``; corners are -1 if none."""
    height = begin(len(x), state)
    while True:
        update_hulls(x, rows, state)
        if widest_gap(x, rows, state) < height:
            return height / (2 * len(x))
        height = shrink(x, rows, state, height)
