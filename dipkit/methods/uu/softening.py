"""What a uniform mixture needs before it can judge values that it was not fitted to."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from dipkit.core.arrays import Array
from dipkit.methods.uu.mixture import UniformMixture

LEAST_TO_SOFTEN = 16  # points; with fewer, the background weighs enough to do it


def cauchy_logpdf(x: Array, centre: float, scale: float) -> Array:
    """The log density of a Cauchy distribution, finite for any finite `x`."""
    with np.errstate(divide="ignore"):
        log_distance = np.log(np.abs(x / 2 - centre / 2)) - np.log(scale) + np.log(2)
    return -np.log(np.pi) - np.log(scale) - np.logaddexp(0, 2 * log_distance)


def with_tails(x: Array, knots: Sequence[int]) -> Sequence[int]:
    """One mode's knots, and one more at each end where its outermost √n gaps are the wider ones.

    The KS test is weakest at the ends of a stretch: 50 points of a bell often pass as flat.
    """
    size = knots[-1] - knots[0] + 1
    if size < LEAST_TO_SOFTEN:
        return knots
    tail, found = math.isqrt(size), {*knots}
    for end, inner, step in ((knots[0], knots[1], tail), (knots[-1], knots[-2], -tail)):
        gaps = abs(inner - end)
        if gaps > tail and abs(x[end + step] - x[end]) * gaps > abs(x[inner] - x[end]) * tail:
            found.add(end + step)
    return sorted(found)


class SoftMixture:
    """A uniform mixture of `n` values, with a ramp in place of each stretch's two edges.

    A stretch's edges are less certain the fewer points it has. With m of them, its ramps reach
    2 / √m of its width to either side.
    """

    def __init__(self, mixture: UniformMixture, n: int) -> None:
        self.mixture, self.n = mixture, n

    def logpdf(self, x: Array) -> Array:
        """The log density."""
        log_heights = self.mixture._log_heights[1:-1]
        highest, total = log_heights.max(), np.zeros(len(x))
        for at, place, reach in self._stretches(x):
            covered = np.clip(place + reach, 0, 1) - np.clip(place - reach, 0, 1)
            total += covered * (math.exp(log_heights[at] - highest) / (2 * reach))
        with np.errstate(divide="ignore"):
            return np.log(total) + highest

    def cdf(self, x: Array) -> Array:
        """The probability of a value of at most `x`."""
        total = np.zeros(len(x))
        for at, place, reach in self._stretches(x):
            area = _area_under_ramp(place + reach) - _area_under_ramp(place - reach)
            total += area * (self.mixture.weights[at] / (2 * reach))
        return total

    def _stretches(self, x: Array) -> Iterator[tuple[int, Array, float]]:
        """Each stretch's number, `x` on a scale on which it runs from 0 to 1, and its reach."""
        knots, weights = self.mixture.knots, self.mixture.weights
        for at in np.flatnonzero(weights).tolist():
            reach = 2 / math.sqrt(max(weights[at] * self.n, 1))
            low, high = knots[at : at + 2]
            half = 0.5 if max(-low, high) > 1e300 else 1.0
            with np.errstate(over="ignore"):
                place = (x * half - low * half) / (high * half - low * half)
            yield at, np.clip(place, -2 * reach, 1 + 2 * reach), reach


def _area_under_ramp(t: Array) -> Array:
    """The integral of `clip(t, 0, 1)`."""
    return np.clip(t, 0, 1) ** 2 / 2 + np.maximum(t - 1, 0)
