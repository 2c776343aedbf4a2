"""Whether distinct values lie on a grid, and whether that grid is one of rounding."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dipkit.core.arrays import Array

FEW = 4  # this few levels cannot outline a density
SOME = 12  # up to this many count as rounded only if they lie on a grid
ADJACENT = 1.5  # a gap of more steps than this has empty grid points in it
SLACK = 0.01  # of a step, for float32 and for values that were stored with few digits
_LONGEST_CHECKED = 60  # steps; over a longer gap the step's own error would add up


class Scale(NamedTuple):
    """A function that may have been applied to the recorded values, and its inverse."""

    name: str
    applied: Callable[[Array], Array]
    undone: Callable[[Array], Array]


SCALES = {
    scale.name: scale
    for scale in (
        Scale("logarithms", np.log, np.exp),
        Scale("logarithms to base 10", np.log10, lambda x: 10**x),
        Scale("logarithms to base 2", np.log2, np.exp2),
        Scale("square roots", np.sqrt, lambda x: x * np.abs(x)),
    )
}


def finest_step(levels: Array) -> float:
    """The step of a grid that holds all the levels, or 0. Gaps of 2 and 3 give 1."""
    gaps = np.sort(np.diff(levels))
    if len(gaps) == 0:
        return 0.0
    growth = np.diff(gaps)
    step = min(gaps[0], growth[growth > 2 * SLACK * gaps[0]].min(initial=np.inf))
    checked = gaps[gaps <= _LONGEST_CHECKED * step]
    if len(checked) < len(gaps) / 2:
        return 0.0
    multiples = np.round(checked / step)
    step = checked.sum() / multiples.sum()
    return float(step) if np.abs(checked / step - multiples).max() < SLACK else 0.0


def fills(levels: Array, step: float) -> bool:
    """Whether at least half of the neighbours are one step apart."""
    gaps = np.diff(levels)
    return bool(step > 0 and 2 * np.count_nonzero(gaps < ADJACENT * step) >= len(gaps))


def are_consecutive_whole(levels: Array) -> bool:
    """Whether these are three or more ratings or counts, with none left out between them."""
    whole = np.round(levels[0]) + np.arange(len(levels))
    return len(levels) > 2 and bool(np.abs(levels - whole).max() < 1e-3)


def are_rounded(levels: Array, step: float) -> bool:
    """Whether levels on a grid of this step stand for a measurement, rather than for themselves."""
    if len(levels) <= FEW:
        # A rare count may lie beyond a hole, as in 0, 1, 2, 4.
        return abs(step - 1) < SLACK and any(
            are_consecutive_whole(levels[start : start + 3]) for start in range(len(levels) - 2)
        )
    return len(levels) > SOME or fills(levels, step)


def scale_of(levels: Array) -> str:
    """The scale on which uneven levels are a grid, or ""."""
    for name, scale in SCALES.items():
        with np.errstate(over="ignore"):
            recorded = scale.undone(levels)
        if recorded[0] >= 0 and recorded[-1] < 1e12 and np.diff(recorded).min() > 1e-9:
            step = finest_step(recorded)
            if fills(recorded, step) and are_rounded(recorded, step):
                return name
    return ""


def bends(gaps: Array) -> Array:
    """Which gaps are part of a grid that narrows ever more slowly, as rescaled logarithms do."""
    bent = np.zeros(len(gaps), bool)
    for way in (slice(None), slice(None, None, -1)):
        with np.errstate(over="ignore"):
            ratios = gaps[way][:-1] / gaps[way][1:]
        first, second, third = ratios[:-2], ratios[1:-1], ratios[2:]
        smooth = (first < 2.5) & (first > 1.02 * second) & (second > third) & (third > 1.02)
        bent[way][: len(smooth)] |= smooth
    return bent


def look_measured(counts: Array) -> bool:
    """Whether the counts of some levels rise and fall as a measurement's do. Codes' seldom do."""
    changes = np.diff(np.r_[0, counts, 0])
    signs = np.sign(changes[np.abs(changes) > np.sqrt(counts.max())])
    n_peaks = np.count_nonzero(np.diff(signs) < 0)
    return bool(2 * counts.min() <= counts.max() and n_peaks <= (1 if len(counts) <= FEW else 2))
