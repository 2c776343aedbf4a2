"""Recognising shares with small denominators after they were rounded, as to whole percentages.

Their heaps lie on no one grid. But they are known beforehand: 33 and 67 are common, and 49 and 51
are rare, which no liking for round numbers brings about.
"""

import functools

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.grids import SLACK

_LARGEST_DENOMINATORS = (10, 12, 15, 20, 30, 45, 70, 100)  # up to the first, the heaps form grids
_WINDOW = np.ones(9)  # percentages, over which the law itself is taken to be about flat
_CHANCE = 5  # standard errors
_LEAST_STRENGTH = 0.5  # of the pattern's ups and downs
_LEAST_BLUR = 0.05  # rounding widens every heap


def blur_for_shares(levels: Array, counts: Array) -> float:
    """The width that flattens the heaps of rounded shares or percentages, or 0 for other data."""
    whole = 1 if levels[-1] < 1 + SLACK / 100 else 100
    exact = levels * (100 / whole)
    percentages = np.round(exact)
    if percentages[0] < 0 or percentages[-1] > 100 or np.abs(exact - percentages).max() > SLACK:
        return 0.0
    observed = np.bincount(percentages.astype(int), counts, 101)
    evidence, strength, largest = max(_likeness(observed, most) for most in _LARGEST_DENOMINATORS)
    if evidence < _CHANCE or strength < _LEAST_STRENGTH or largest == _LARGEST_DENOMINATORS[0]:
        return 0.0
    # The widest heap, at one half, has emptied the stretch to the next shares on either side.
    return whole * max(2 / largest, _LEAST_BLUR)


def _likeness(observed: Array, largest: int) -> tuple[float, float, int]:
    """How surely and how strongly the counts follow these denominators' ups and downs."""
    telling = np.arange(101) % 5 > 0  # people heap on the others too

    def nearby(values: Array) -> Array:
        return np.convolve(values * telling, _WINDOW, "same") / np.convolve(
            telling, _WINDOW, "same"
        )

    pattern, expected = _pattern(largest), nearby(observed)
    relief = (pattern / np.maximum(nearby(pattern), 1e-9) - 1) * telling
    # A liking for last digits must not count either.
    digits = np.arange(101) % 10
    relief -= (np.bincount(digits, expected * relief) / np.bincount(digits, expected + 1e-9))[
        digits
    ]
    score, information = (observed - expected) @ relief, expected @ relief**2 + 1e-9
    strength, filled = score / information, telling & (expected > 0)
    # Counts that are jagged in some other way follow any pattern a little.
    misfit = (observed - expected * (1 + strength * relief))[filled] ** 2 / expected[filled]
    dispersion = max(1.0, misfit.sum() / max(len(misfit), 1))
    return float(score / np.sqrt(information * dispersion)), float(strength), largest


@functools.cache
def _pattern(largest: int) -> Array:
    """How often each whole percentage occurs, if groups differ up to sixfold in size."""
    return sum(
        np.bincount(np.round(100 * np.arange(m + 1) / m).astype(int), minlength=101) / (m + 1)
        for m in range(max(2, largest // 6), largest + 1)
    ) + np.zeros(101)
