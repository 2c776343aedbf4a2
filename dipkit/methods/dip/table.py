"""p-values from the table that scripts/make_dip_table.py simulates.

sqrt(n) * dip has a limiting distribution, so that is what is interpolated, linearly in sqrt(n).
Past the largest n it is held at its last value. Past the smallest p-value, tail.py takes over.
"""

import bisect
import functools
import math
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.methods.dip.tail import log_tail

RESOLUTION = 1e-4  # the smallest simulated p-value
_LOG_RESOLUTION = math.log(RESOLUTION)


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
    return _Table(roots.ravel().tolist(), scaled, log_pvalues)


@functools.lru_cache(maxsize=4096)
def _squared_quantiles(n: int) -> Array:
    roots, scaled, _ = _table()
    root = min(max(math.sqrt(n), roots[0]), roots[-1])
    above = max(1, bisect.bisect_left(roots, root))
    weight = (root - roots[above - 1]) / (roots[above] - roots[above - 1])
    row = scaled[above - 1] * (1 - weight) + scaled[above] * weight
    return row * row / n


@functools.lru_cache(maxsize=4096)
def _tail_offset(n: int) -> float:
    """What joins the tail to the table's last entry."""
    return _LOG_RESOLUTION - log_tail(math.sqrt(_squared_quantiles(n)[-1]), n)


def log_pvalue(dip: Any, n: int) -> Any:
    """log p of one dip or an array of dips, extrapolated below RESOLUTION."""
    # Small samples often have the least possible dip, which is then no evidence at all.
    informative = (dip > 0.5 / n * (1 + 1e-9)) & (n >= 4)
    squared, quantiles = dip * dip * informative, _squared_quantiles(n)
    beyond = squared > quantiles.item(-1)
    if not isinstance(beyond, np.ndarray):
        if beyond:
            return _tail_offset(n) + log_tail(float(dip), n)
        return np.interp(squared, quantiles, _table().log_pvalues)
    logs = np.interp(squared, quantiles, _table().log_pvalues)
    if beyond.any():
        logs[beyond] = np.add(_tail_offset(n), [log_tail(far, n) for far in dip[beyond].tolist()])
    return logs


def critical_dip(pvalue: Any, n: int) -> Any:
    """The dip that `n` uniform points exceed with probability `pvalue`, of RESOLUTION or more."""
    return np.sqrt(np.interp(-np.log(pvalue), -_table().log_pvalues, _squared_quantiles(n)))
