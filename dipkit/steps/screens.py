"""What the results of a screen share: a test of every sample along an axis."""

import math
from typing import Any

import numpy as np

from dipkit.intake.containers import column_names

_ALL_DIGITS = 17  # at which any two floats print differently


def names_along(data: Any, axis: int | None) -> list[Any] | None:
    """A name for each of a frame's samples: its columns' for axis 0, pandas' index for axis 1."""
    if axis is None or len(getattr(data, "shape", ())) != 2:
        return None
    names = column_names(data) if axis in (0, -2) else getattr(data, "index", None)
    return None if names is None or callable(names) else list(names)


def as_frame(columns: dict[str, Any], names: list[Any] | None) -> Any:
    """A pandas DataFrame with a row per sample, from columns that each have the screen's shape.

    Rows are indexed by `names`, or else by their position in that shape.
    """
    try:
        import pandas as pd
    except ImportError as error:
        raise ImportError(
            "to_frame() needs pandas. Install it (pip install pandas), or read the result's "
            "fields, which are arrays."
        ) from error
    shape = np.shape(next(iter(columns.values()), ()))
    index = None if names is None else pd.Index(names)
    if index is None and len(shape) > 1:
        index = pd.MultiIndex.from_product([range(size) for size in shape])
    return pd.DataFrame({key: np.ravel(column) for key, column in columns.items()}, index=index)


def digits_to_tell_apart(values: Any, least: int = 5) -> int:
    """Significant digits at which distinct values differ, and their smallest gap keeps two."""
    distinct = np.unique(np.asarray(values, float))
    distinct = distinct[np.isfinite(distinct)]
    if len(distinct) < 2:
        return least
    with np.errstate(over="ignore"):
        gap = np.diff(distinct).min()
    largest = np.abs(distinct).max()
    needed = _exponent(largest) - _exponent(min(gap, largest)) + 2
    return max(least, min(needed, _ALL_DIGITS))


def _exponent(size: float) -> int:
    return math.floor(math.log10(size) + 1e-9)  # 0.3 - 0.2 falls just short of 0.1
