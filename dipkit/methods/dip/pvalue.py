"""From a dip to its p-value, three ways."""

import math
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.checks import as_numbers, as_seed, check_choice, check_count, check_jobs
from dipkit.methods.dip import sigmoid, table

#: The methods that need no simulation. Each has `log_pvalue(dip, n)` and `RESOLUTION`.
CURVES = {"table": table, "function": sigmoid}
METHODS = (*CURVES, "bootstrap")


class Null:
    """The dip's distribution for uniform data, by one method. Simulations are kept for reuse."""

    def __init__(self, method: str, n_resamples: int, random_state: Any, n_jobs: Any) -> None:
        self.method = check_choice("method", method, METHODS)
        self._n_resamples = check_count("n_resamples", n_resamples)
        self._n_jobs = check_jobs(n_jobs)
        self._simulated: dict[int, Array] = {}
        # Sentences say no more than "p < resolution", and no result holds less than `floor`.
        if method == "bootstrap":
            self._seed = as_seed(random_state)
            self.resolution = self.floor = 1 / (n_resamples + 1)
        else:
            self.resolution, self.floor = CURVES[method].RESOLUTION, sigmoid.RESOLUTION

    def simulated(self, n: int) -> Array:
        """The bootstrap's sorted dips."""
        from dipkit.methods.dip.bootstrap import null_dips  # compiled only if it is used

        if n not in self._simulated:
            self._simulated[n] = null_dips(n, self._n_resamples, self._seed, self._n_jobs)
        return self._simulated[n]

    def estimate(self, dip: Any, n: int) -> Any:
        """The best guess at p, even below `floor`. Verdicts rest on this."""
        if self.method != "bootstrap":
            return np.exp(CURVES[self.method].log_pvalue(dip, n))
        smaller = self.simulated(n).searchsorted(dip * (1 - 1e-12))
        return (self._n_resamples - smaller + 1) / (self._n_resamples + 1)

    def is_extrapolated(self, pvalue: Any) -> Any:
        """Whether an estimate lies beyond the simulations that a curve rests on."""
        return (pvalue < table.RESOLUTION) & (self.method != "bootstrap")


def format_pvalue(pvalue: float, resolution: float = table.RESOLUTION) -> str:
    """Write "p = 0.03", or "p < 0.0001" for a value that the method cannot resolve."""
    if pvalue <= resolution:
        return f"p < {resolution:.2g}"
    return f"p = {pvalue:.3g}" if pvalue >= 0.01 else f"p = {pvalue:.2g}"


def format_extrapolated(pvalue: float) -> str:
    """Write "p ~ 1e-12 (extrapolated)": the nearest power of ten, since no digit is certain."""
    return f"p ~ 1e{round(math.log10(pvalue))} (extrapolated)"


def dip_pvalue(
    dip: Any,
    n: Any,
    method: str = "table",
    *,
    n_resamples: int = 9999,
    random_state: Any = None,
    n_jobs: int | None = None,
) -> Any:
    """The probability that `n` uniform points have at least this dip.

    Parameters
    ----------
    dip, n : number or array-like
        Dips and sample sizes. They broadcast.
    method : {"table", "function", "bootstrap"}
        A simulated table, the sigmoid of Bauer and others (2023), or a fresh simulation.
    n_resamples, random_state, n_jobs
        The bootstrap's size, seed and threads. The threads do not change the result.

    Returns
    -------
    float or ndarray
        Never 0. Below 1e-4 the table and the function are extrapolated: trust at most the order
        of magnitude. The least value is an upper bound: 1e-300 for those two, and
        1 / (n_resamples + 1) for the bootstrap.

    Examples
    --------
    >>> import dipkit as dk
    >>> round(dk.dip_pvalue(0.04, 100), 1), f"{dk.dip_pvalue(0.04, 1000):.0e}"
    (0.3, '9e-12')
    """
    null = Null(method, n_resamples, random_state, n_jobs)
    dips, sizes = as_numbers(dip, "dip"), as_numbers(n, "n")
    if not np.all(np.isfinite(sizes) & (sizes >= 1) & (sizes == np.floor(sizes))):
        raise ValueError(f"n must be a whole number of points, at least 1; got {n!r}.")
    try:
        dips, sizes = np.broadcast_arrays(dips, sizes)
    except ValueError:
        raise ValueError(
            f"dip has shape {dips.shape} and n has shape {sizes.shape}. Pass one n, or one per dip."
        ) from None
    valid = (dips >= 0) & (dips <= np.maximum(0.25, 0.5 / sizes) + 1e-12)
    if not valid.all():
        raise ValueError(f"dip must lie between 0 and 0.25; got {dips[~valid].flat[0]}.")
    pvalues = np.empty(dips.shape)
    for size in np.unique(sizes):
        chosen = sizes == size
        pvalues[chosen] = np.maximum(null.estimate(dips[chosen], int(size)), null.floor)
    return pvalues if pvalues.ndim else float(pvalues)
