"""Sorting float64, which is most of the work of a dip.

NumPy's sort is hard to beat on most processors. On some it is five times as slow, and there a
distribution sort takes its place.
"""

import functools
import timeit
from collections.abc import Callable

import numpy as np

from dipkit.core.arrays import Array

_SIZES = range(256, 1 << 31)  # below, setting up costs more than it saves; above, keys overflow
_SLOW = 4.5  # times as long as a running sum: a vectorised sort takes 2, and a plain one 9


def sort(x: Array) -> Array:
    """A sorted contiguous copy of a float64 vector, with NaN last."""
    if len(x) in _SIZES and (own_sort := _own_sort()):
        return own_sort(x)
    values = x.copy()
    values.sort()
    return values


def sort_rows(X: Array) -> Array:
    """As `sort`, for each row of a matrix."""
    values = X.copy()
    if X.shape[1] in _SIZES and (own_sort := _own_sort()):
        return np.array([*map(own_sort, values)])
    values.sort()
    return values


@functools.cache
def _own_sort() -> Callable[[Array], Array] | None:
    """Ours, if NumPy's is slow here. Finding out takes a millisecond, and changes no result."""
    samples = np.sin(np.arange(4 * 4096.0) ** 2).reshape(4, -1)
    sorting, summing = (
        min(timeit.timeit(functools.partial(way, x), number=1) for x in samples)
        for way in (np.sort, np.cumsum)
    )
    if sorting < _SLOW * summing:
        return None
    from dipkit.core.deal import sort_by_dealing  # compiled only if it is used

    return sort_by_dealing
