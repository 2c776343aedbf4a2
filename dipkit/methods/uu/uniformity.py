"""The Kolmogorov-Smirnov test of one stretch, with SciPy's verdict at a fraction of its cost."""

import functools
import math
from typing import NamedTuple

from scipy.special import smirnovi

from dipkit.core.arrays import Array
from dipkit.core.ks import ks_uniform

_SMALL = 100


class Stretch(NamedTuple):
    """The test of `x[first..last]`. The ECDF is farthest from uniform `at` an index."""

    first: int
    last: int
    distance: float
    critical: float
    at: int
    above: bool

    @property
    def span(self) -> tuple[int, int]:
        """The half-open index range."""
        return self.first, self.last + 1

    @property
    def size(self) -> int:
        return self.last - self.first + 1

    @property
    def degree(self) -> float:
        """The multimodality degree: the distance on the whole sample's ECDF, in points."""
        return self.distance * self.size


def measure_stretch(x: Array, first: int, last: int, alpha: float) -> Stretch:
    """Test a stretch. It is uniform if `distance <= critical`."""
    signed, at = ks_uniform(x, first, last)
    distance, size = abs(signed), last - first + 1
    critical, error = _nearly_critical(size, alpha)
    if abs(distance - critical) <= error:
        critical = _exactly_critical(size, alpha)
    # A search makes thousands of these, and a named tuple's own constructor is written in Python.
    return tuple.__new__(Stretch, (first, last, distance, critical, at, signed >= 0))


@functools.lru_cache(maxsize=1 << 14)
def _nearly_critical(size: int, alpha: float) -> tuple[float, float]:
    """The critical distance, and a bound on its error.

    Two-sided at alpha is almost one-sided at alpha / 2. That is solved for small sizes, and
    continued by its series in 1 / sqrt(size).
    """
    if size <= _SMALL:
        critical, error = float(smirnovi(size, alpha / 2)), 1e-6
    else:
        rest = _nearly_critical(_SMALL, alpha)[0] - _series(_SMALL, alpha)
        critical = _series(size, alpha) + rest * (_SMALL / size) ** 1.5
        error = 1e-5 + 3e-5 * math.log(alpha) ** 2 * _SMALL / size
    return critical, critical * (error + alpha**3)


def _series(size: int, alpha: float) -> float:
    return math.sqrt(math.log(2 / alpha) / (2 * size)) - 1 / (6 * size)


@functools.lru_cache(maxsize=1 << 10)
def _exactly_critical(size: int, alpha: float) -> float:
    from scipy.stats import kstwo  # slow to import and to run, and rarely needed

    return float(kstwo.isf(alpha, size))
