"""Frequency tables: values with how often each occurs."""

from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.checks import as_numbers, require_finite

MAX_TOTAL = 20_000_000


def as_counts(counts: Any, shape: tuple[int, ...], name: str = "counts") -> Array:
    """Whole counts for data of this shape, which is that of one sample or has a row for each.

    One count per value may serve all the samples.
    """
    array = require_finite(
        as_numbers(counts, name), name, "Write 0 for a value that did not occur."
    )
    if array.shape == (shape[-1], 1) != shape:
        array = array[:, 0]
    if array.shape not in (shape, shape[-1:]):
        raise ValueError(
            f"{name} has shape {array.shape}, for {shape[-1]:,} values. Pass one count per value."
        )
    if array.min() < 0:
        raise ValueError(f"{name} must not be negative, but holds {array.min():g}.")
    whole = np.round(array)
    if (fractional := np.abs(array - whole) > 1e-6).any():
        raise ValueError(
            f"{name} must be whole numbers, but holds {array[fractional][0]:g}. A test's verdict "
            "depends on how many observations there are, which shares and survey weights do not "
            "tell. Pass how often each value occurred."
        )
    totals = np.minimum(whole, 1e18).sum(axis=-1)
    if totals.min() == 0:
        raise ValueError(f"{name} is all zero, so there are no data. Pass at least one count.")
    if totals.max() > MAX_TOTAL:
        raise ValueError(
            f"{name} adds up to {totals.max():,.0f}, and the limit is {MAX_TOTAL:,}. Divide the "
            "counts by one number and round them: with so many, even a trifle is significant."
        )
    return np.broadcast_to(whole.astype(np.intp), shape)


def repeated(x: Array, counts: Array) -> Array:
    """The values that a frequency table stands for, in order, with any NaN last."""
    order = np.argsort(x)
    return np.repeat(x[order], counts[order])


def look_like_counts(x: Array, y: Any) -> bool:
    """Whether `y` seems to be the second column of a frequency table, rather than class labels."""
    if y is None or len(x) < 5 or not (x[1:] > x[:-1]).all():
        return False
    y = np.asarray(y)
    if y.shape != x.shape or y.dtype.kind not in "iuf" or not ((y >= 0) & (y == np.round(y))).all():
        return False
    is_in_order = (y[1:] >= y[:-1]).all()
    return bool(2 * len(np.unique(y)) > len(y) and y.mean() > 3 and not is_in_order)
