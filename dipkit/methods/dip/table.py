"""p-values from the table that scripts/make_dip_table.py simulates.

sqrt(n) * dip has a limiting distribution, so that is what is interpolated, linearly in sqrt(n).
Past the largest n it is held at its last value.
"""

import bisect
import functools
import math
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

from dipkit.core.arrays import Array

RESOLUTION = 1e-4  # the smallest simulated p-value
_FAR = -1e12  # the log p of a last knot, beyond any dip


class _Table(NamedTuple):
    roots: list[float]  # sqrt(n) of each row
    scaled: Array  # sqrt(n) * dip
    log_pvalues: Array


@functools.cache
def _table() -> _Table:
    header, *lines = files(__package__).joinpath("table.csv").read_text().splitlines()
    rows = np.array([line.split(",") for line in lines], float)
    sizes, roots = rows[:, :1], np.sqrt(rows[:, :1])
    least = 0.5 / sizes
    scaled = roots * np.hstack([least, np.maximum(rows[:, 1:], least)])
    log_pvalues = np.log(np.array([1, *header.split(",")[1:]], float))
    # The tail is Gaussian, like Kolmogorov's: log p falls in proportion to n * dip**2.
    anchor = int(np.argmin(np.abs(log_pvalues - math.log(0.01))))
    slope = (scaled[:, -1] ** 2 - scaled[:, anchor] ** 2) / (log_pvalues[-1] - log_pvalues[anchor])
    far = np.sqrt(scaled[:, -1] ** 2 + slope * (_FAR - log_pvalues[-1]))
    return _Table(roots.ravel().tolist(), np.c_[scaled, far], np.append(log_pvalues, _FAR))


@functools.lru_cache(maxsize=4096)
def _squared_quantiles(n: int) -> Array:
    roots, scaled, _ = _table()
    root = min(max(math.sqrt(n), roots[0]), roots[-1])
    above = max(1, bisect.bisect_left(roots, root))
    weight = (root - roots[above - 1]) / (roots[above] - roots[above - 1])
    row = scaled[above - 1] * (1 - weight) + scaled[above] * weight
    return row * row / n


def log_pvalue(dip: Any, n: int) -> Any:
    """log p of one dip or an array of dips, extrapolated below RESOLUTION so that it ranks."""
    # Small samples often have the least possible dip, which is then no evidence at all.
    informative = (dip > 0.5 / n * (1 + 1e-9)) & (n >= 4)
    return np.interp(dip * dip * informative, _squared_quantiles(n), _table().log_pvalues)


def critical_dip(pvalue: Any, n: int) -> Any:
    """The dip that a uniform sample of `n` points exceeds with probability `pvalue`."""
    return np.sqrt(np.interp(-np.log(pvalue), -_table().log_pvalues, _squared_quantiles(n)))
