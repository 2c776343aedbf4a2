"""The fitted p-value function of Bauer and others (2023), in logarithms so that it never vanishes.

With e = exp(6.5 - b(n) * dip), the paper has p = 1 - 1 / S for
S = 0.6 (1 + 1.6 e)^(1/1.6) + 0.4 (1 + 0.2 e)^(1/0.2).
"""

from typing import Any

import numpy as np

RESOLUTION = 1e-300  # p-values below this are about to underflow
_LINEAR = -40.0  # below this exponent, S - 1 equals e to the last bit


def log_pvalue_and_slope(dip: Any, n: Any) -> tuple[Any, Any]:
    """log p, and d log p / d dip. Fewer than four points are no evidence, and give 0 for both."""
    steepness = 17.30784 * np.sqrt(n) + 12.04918
    exponent = 6.5 - steepness * dip
    e = np.exp(np.maximum(exponent, _LINEAR))
    excess = 0.6 * np.expm1(np.log1p(1.6 * e) / 1.6) + 0.4 * np.expm1(np.log1p(0.2 * e) / 0.2)
    inner = 0.6 * (1 + 1.6 * e) ** (-0.6 / 1.6) + 0.4 * (1 + 0.2 * e) ** 4
    return (
        (np.minimum(exponent - _LINEAR, 0) - np.log1p(1 / excess)) * (n >= 4),
        -steepness * e * inner / (excess * (1 + excess)) * (n >= 4),
    )


def log_pvalue(dip: Any, n: Any) -> Any:
    """log p."""
    return log_pvalue_and_slope(dip, n)[0]
