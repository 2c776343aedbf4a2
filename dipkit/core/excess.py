"""The excess mass statistic of sorted data, for any number of modes.

Masses are counted in points, and a level is in points per unit. E_j, the excess mass of j
intervals, is convex and piecewise linear in the level. So E_(k+1) - E_k is largest at a kink of
E_k, and between two levels it is at most the chord of E_(k+1) less the tangents of E_k. The search
goes to where those tangents cross, unless that bound shows that nothing is to be won there.
"""

import numpy as np

from dipkit.core.arrays import Array
from dipkit.core.jit import f8, i8, kernel, reads, writes

_WORK = 10**9  # points times intervals, over all the sweeps of one search
_FEWEST_SWEEPS = 250
_NARROWEST = 1e-290  # of gaps: a level must not overflow

# For each number of intervals, the best so far that holds the current point, and the best of all.
_OPEN, _OPEN_LENGTH, _BEST, _BEST_LENGTH = range(4)
# A level that was tried, with E_k, its intervals' length, and E_(k+1).
_LEVEL, _FEWER, _LENGTH, _MORE = range(4)


def workspace(n: int, k: int) -> tuple[Array, Array, Array]:
    """Room for `largest_gain`. Its size limits the number of levels that are tried."""
    sweeps = min(4 * n + 8, max(_FEWEST_SWEEPS, _WORK // (n * (k + 1))))
    return np.empty((k + 2, 4)), np.empty((sweeps, 4)), np.empty((2 * sweeps, 2), np.int64)


@kernel(reads(f8), f8, writes(f8, 2), writes(f8))
def _sweep(x: Array, level: float, best: Array, found: Array) -> None:
    """Find the excess masses at one level, in one pass over the points."""
    for j in range(len(best)):
        best[j, _OPEN] = best[j, _OPEN_LENGTH] = best[j, _BEST] = best[j, _BEST_LENGTH] = 0.0
    previous = x[0]
    for i in range(len(x)):
        gap, previous = x[i] - previous, x[i]
        cost, fewer, fewer_length = level * gap, 0.0, 0.0
        for j in range(1, len(best)):
            mass, length = best[j, _OPEN] - cost, best[j, _OPEN_LENGTH] + gap
            length = length if mass > fewer else fewer_length
            mass = (mass if mass > fewer else fewer) + 1
            fewer, fewer_length = best[j, _BEST], best[j, _BEST_LENGTH]
            best[j, _OPEN], best[j, _OPEN_LENGTH] = mass, length
            best[j, _BEST_LENGTH] = length if mass > fewer else fewer_length
            best[j, _BEST] = mass if mass > fewer else fewer
    k = len(best) - 2
    found[_LEVEL], found[_MORE] = level, best[k + 1, _BEST]
    found[_FEWER], found[_LENGTH] = best[k, _BEST], best[k, _BEST_LENGTH]


@kernel(reads(f8), writes(f8, 2), writes(f8, 2), writes(i8, 2))
def largest_gain(x: Array, best: Array, tried: Array, queue: Array) -> tuple[float, float, float]:
    """The most that one more interval gains, the level at which it does, and a bound on the error.

    The error is 0 unless the room ran out, which takes many points that are very evenly placed.
    """
    narrowest = np.inf
    for i in range(1, len(x)):
        if 0 < x[i] - x[i - 1] < narrowest:
            narrowest = x[i] - x[i - 1]
    _sweep(x, 0.0, best, tried[0])
    _sweep(x, 2 * len(x) / max(narrowest, _NARROWEST), best, tried[1])
    gain, at = tried[1, _MORE] - tried[1, _FEWER], tried[1, _LEVEL]
    queue[0, 0], queue[0, 1] = 0, 1
    n_tried, head, tail, unexplored, slack = 2, 0, 1, 0.0, 1e-13 * len(x)
    while head < tail:
        left, right = queue[head, 0], queue[head, 1]
        low, high = tried[left], tried[right]
        head += 1
        low_count = np.rint(low[_FEWER] + low[_LEVEL] * low[_LENGTH])
        high_count = np.rint(high[_FEWER] + high[_LEVEL] * high[_LENGTH])
        level = (low_count - high_count) / (low[_LENGTH] - high[_LENGTH])
        if not low[_LEVEL] < level < high[_LEVEL]:
            continue
        tangent = high_count - level * high[_LENGTH]
        share = (level - low[_LEVEL]) / (high[_LEVEL] - low[_LEVEL])
        bound = low[_MORE] + share * (high[_MORE] - low[_MORE]) - tangent
        if bound < gain - slack:
            continue
        if n_tried == len(tried):
            unexplored = max(unexplored, bound)
            continue
        new = tried[n_tried]
        _sweep(x, level, best, new)
        found = new[_MORE] - new[_FEWER]
        if found > gain + slack or (found > gain - slack and level < at):
            gain, at = found, level
        if new[_FEWER] > tangent + slack:  # or else this is the only kink between the two
            queue[tail, 0], queue[tail, 1] = left, n_tried
            queue[tail + 1, 0], queue[tail + 1, 1] = n_tried, right
            tail += 2
        n_tried += 1
    return gain, at, max(unexplored - gain, 0.0)
