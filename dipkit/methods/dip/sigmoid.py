"""The fitted p-value function of Bauer and others (2023), in logarithms so that it never vanishes.

With e = exp(6.5 - b(n) * dip), the paper has p = 1 - 1 / S for
S = 0.6 (1 + 1.6 e)^(1/1.6) + 0.4 (1 + 0.2 e)^(1/0.2).
"""

from typing import Any

import numpy as np

RESOLUTION = 1e-300  # p-values below this are about to underflow
_LINEAR = -40.0  # below this exponent, S - 1 equals e to the last bit


def _terms(dip: Any, n: Any) -> tuple[Any, Any, Any, Any]:
    steepness = 17.30784 * np.sqrt(n) + 12.04918
    exponent = 6.5 - steepness * dip
    e = np.exp(np.maximum(exponent, _LINEAR))
    excess = 0.6 * np.expm1(np.log1p(1.6 * e) / 1.6) + 0.4 * np.expm1(np.log1p(0.2 * e) / 0.2)
    return steepness, exponent, e, excess


def log_pvalue(dip: Any, n: Any) -> Any:
    """log p. Fewer than four points are no evidence, and give 0."""
    _, exponent, _, excess = _terms(dip, n)
    return (np.minimum(exponent - _LINEAR, 0) - np.log1p(1 / excess)) * (n >= 4)


def log_pvalue_slope(dip: Any, n: Any) -> Any:
    """d log p / d dip. Times p, it is the paper's gradient."""
    steepness, _, e, excess = _terms(dip, n)
    inner = 0.6 * (1 + 1.6 * e) ** (-0.6 / 1.6) + 0.4 * (1 + 0.2 * e) ** 4
    return -steepness * e * inner / (excess * (1 + excess)) * (n >= 4)
