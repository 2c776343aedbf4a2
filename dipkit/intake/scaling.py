"""Centring and scaling a matrix, so that methods see the same numbers at any magnitude."""

from typing import NamedTuple

import numpy as np

from dipkit.core.arrays import Array


class Scaling(NamedTuple):
    """X = (points * spread + centre) * magnitude. All features share one scale."""

    magnitude: float
    centre: Array
    spread: float

    @classmethod
    def of(cls, X: Array) -> "Scaling":
        """The scaling in which `X` has mean 0 and a mean square of 1."""
        magnitude = float(np.abs(X).max()) or 1.0
        scaled = X / magnitude
        # A constant feature must become exactly 0, which subtracting its mean does not ensure.
        centre = scaled[0] + (scaled - scaled[0]).mean(axis=0)
        largest = float(np.abs(scaled - centre).max()) or 1.0
        spread = largest * float(np.sqrt(np.mean(((scaled - centre) / largest) ** 2)))
        return cls(magnitude, centre, spread or 1.0)

    @property
    def unit(self) -> float:
        """One scaled unit, in the data's units."""
        return self.spread * self.magnitude

    def inward(self, X: Array) -> Array:
        """From the data's units. Absurdly far points are drawn in, so that squares stay finite."""
        with np.errstate(over="ignore"):
            return np.clip((X / self.magnitude - self.centre) / self.spread, -1e15, 1e15)

    def outward(self, points: Array) -> Array:
        """Back to the data's units."""
        return (points * self.spread + self.centre) * self.magnitude
