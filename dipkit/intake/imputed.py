"""Recognising the value that was filled in for missing ones: the others' mean or median."""

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.grids import SLACK, SOME, fills, finest_step

_SPIKE = 4  # standard errors above both neighbours


def imputed_level(levels: Array, counts: Array) -> int | None:
    """The index of a level that is there only because it is the mean or the median."""
    if len(levels) < 3:
        return None
    totals = np.cumsum(counts)
    shares = counts / totals[-1]
    # Filling in the mean leaves it as it was, and likewise the median.
    mean, middle = levels @ shares, int(totals.searchsorted(totals[-1] / 2))
    after = int(np.clip(levels.searchsorted(mean), 1, len(levels) - 1))
    close = np.arange(max(after - 3, 1), min(after + 3, len(levels) - 1))
    nearest = after - (mean - levels[after - 1] < levels[after] - mean)
    for at in dict.fromkeys([nearest, int(close[counts[close].argmax()])]):
        if 0 < at < len(levels) - 1 and _is_the_mean(levels, counts, at, float(mean)):
            return at
    if 0 < middle < len(levels) - 1 and _is_the_median(levels, counts, middle):
        return middle
    return None


def measured_count(levels: Array, counts: Array, at: int) -> int:
    """How many values an imputed level would hold anyway, if it is a point of the others' grid."""
    step = finest_step(np.delete(levels, at))
    gaps = np.diff(levels[at - 1 : at + 2])
    if step and np.abs(gaps / step - 1).max() < SLACK:
        return int(min(counts[at], (counts[at - 1] + counts[at + 1]) // 2))
    return 0


def _is_lone_spike(counts: Array, at: int) -> bool:
    """Whether it towers over its neighbours, as no other level does."""
    tallest = max(counts[at - 1], counts[at + 1])
    if len(counts) <= SOME or counts[at] - tallest < _SPIKE * np.sqrt(counts[at] + tallest):
        return False
    excess = counts - np.maximum(np.r_[0, counts[:-1]], np.r_[counts[1:], 0])
    return bool(np.partition(excess, -2)[-2] < excess[at] / 2)


def _is_the_mean(levels: Array, counts: Array, at: int, mean: float) -> bool:
    value, left, right = levels[at], levels[at - 1], levels[at + 1]
    spread = np.abs(levels - mean) @ (counts / counts.sum())
    miss = abs(value - mean)
    if miss > 0.1 * spread:
        return False
    is_exact = miss <= 1e-6 * spread + 1e-7 * abs(mean)  # float32
    if is_exact and _is_lone_spike(counts, at):
        return True
    others = np.delete(levels, at)
    step = finest_step(others)
    if fills(others, step) and right - left < 1.5 * step and len(others) > 2:
        return bool(miss < 0.02 * spread)  # it lies between two adjacent points of the others' grid
    if fills(others, step) and miss <= step / 2 and _is_lone_spike(counts, at):
        return True  # the mean, rounded as the others are
    # Levels such as 0, 1 and 2 may have their mean at one of them by design.
    multiples = (value - left) / (right - left) * np.arange(1, 7)
    if len(others) <= SOME:
        return bool(is_exact and np.abs(multiples - np.round(multiples)).min() > SLACK)
    # The mean, rounded to a few decimals. A round number that is near it by chance has fewer.
    first = int(np.ceil(np.clip(-np.log10(spread / 20), -300, 300)))
    is_rounded_mean = any(round(mean, digits) == value for digits in range(first, first + 5))
    return is_rounded_mean and round(value, first - 1) != value and _is_lone_spike(counts, at)


def _is_the_median(levels: Array, counts: Array, at: int) -> bool:
    if not _is_lone_spike(counts, at):
        return False
    usual = max(counts[at - 1], counts[at + 1])
    imbalance = abs(counts[:at].sum() - counts[at + 1 :].sum())
    if imbalance > (usual + 2 * np.sqrt(usual) if usual > 1 else 1):
        return False
    left, right = levels[at] - levels[at - 1], levels[at + 1] - levels[at]
    # A median is half way between two values, or is a value among others: not one in a void.
    around = np.diff(levels[max(at - 6, 0) : at + 7])
    return bool(abs(left - right) < 1e-6 * left or min(left, right) < 5 * np.median(around))
