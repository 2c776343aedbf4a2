"""The gradient of a projection's dip (Leiber and others 2022, equations 2 and 3)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.core.sort import sort
from dipkit.intake.checks import as_matrix, as_vector, require_finite
from dipkit.intake.sample import safe_scale
from dipkit.methods.dip import sigmoid
from dipkit.methods.dip.statistic import Dip, measure


@dataclass(frozen=True)
class DipGradient:
    """What `dip_gradient` found.

    Attributes
    ----------
    dip : float
        The dip of `X @ direction`.
    wrt_direction : ndarray of shape (d,)
    wrt_data : ndarray of shape (n, d)
        Zero but for the rows in `triangle`.
    triangle : ndarray
        The three rows of `X` that form the modal triangle; empty if the dip is 1/(2n).
    pvalue, pvalue_wrt_dip : float
        The p-value by method "function", and its derivative. Multiply either gradient by the
        derivative to get the p-value's.
    """

    dip: float
    wrt_direction: Array
    wrt_data: Array
    triangle: Array
    pvalue: float
    pvalue_wrt_dip: float


def projection_gradient(projection: Array, finest: float = 1e-150) -> tuple[Dip, Array, Array]:
    """An unsorted vector's dip, its triangle's positions, and the dip's slope at each of them.

    A triangle narrower than `finest` has no slope that a method could compute with, and gets 0.
    """
    values = sort(np.ascontiguousarray(projection, float))
    scale = safe_scale(values)
    x = values if scale == 1 else values * scale
    dip = measure(x)
    if dip.triangle is None:
        return dip, np.empty(0, int), np.empty(0)
    a, b, c = dip.triangle
    width = x[c] - x[a]
    share = (x[b] - x[a]) / width
    sign = 1.0 if (c - a) * share > b - a else -1.0
    slope = sign * (c - a) / (2 * len(x)) / width * scale if width >= finest else 0.0
    rows = np.array([_row_of_rank(projection, values, rank) for rank in (a, b, c)])
    return dip, rows, np.array([slope * (share - 1), slope, -slope * share])


def _row_of_rank(projection: Array, values: Array, rank: int) -> Any:
    """Far cheaper than an argsort. Equal values keep their order."""
    equal = projection == values[rank]
    if rank == 0 or values[rank - 1] != values[rank]:
        return equal.argmax()
    return equal.nonzero()[0][rank - values.searchsorted(values[rank])]


def dip_gradient(X: Any, direction: Any) -> DipGradient:
    """The dip of `X @ direction`, and how it changes with the direction and with the data.

    Only the modal triangle's three points matter. Where values tie or two triangles are equally
    tall, the dip has a kink, and this is the gradient on one side of it.

    Examples
    --------
    >>> import dipkit as dk
    >>> X = [[0, 1], [1, 3], [2, 2], [9, 0], [10, 4], [12, 1]]
    >>> g = dk.dip_gradient(X, [1, 0])
    >>> g.triangle, g.wrt_direction.round(3)
    (array([2, 3, 5]), array([ 0.   , -0.032]))
    """
    X = as_matrix(X)
    direction = require_finite(as_vector(direction, "direction", "Pass one vector."), "direction")
    if len(direction) != X.shape[1]:
        raise ValueError(
            f"direction has {len(direction)} entries but X has {X.shape[1]} columns. "
            "Pass one entry per column."
        )
    if not direction.any():
        raise ValueError("direction is all zeros. Pass a vector that points somewhere.")
    with np.errstate(over="ignore", invalid="ignore"):
        projection = X @ direction
    if not np.isfinite(projection).all():
        raise ValueError("X @ direction overflows. Scale X or the direction down.")
    wrt_data = np.zeros_like(X)
    with np.errstate(over="ignore", invalid="ignore"):
        dip, rows, slopes = projection_gradient(projection, finest=0.0)
        wrt_data[rows], wrt_direction = np.outer(slopes, direction), slopes @ X[rows]
    if not np.isfinite(np.r_[wrt_data[rows].ravel(), wrt_direction]).all():
        raise ValueError("The gradient overflows, since the points lie so close. Scale X up.")
    log_pvalue, log_slope = sigmoid.log_pvalue_and_slope(dip.statistic, len(X))
    pvalue = float(np.exp(log_pvalue))
    return DipGradient(
        dip=dip.statistic,
        wrt_direction=wrt_direction,
        wrt_data=wrt_data,
        triangle=rows,
        pvalue=max(pvalue, sigmoid.RESOLUTION),
        pvalue_wrt_dip=pvalue * float(log_slope),
    )
