"""Values that were not measured: a mean or median filled in for missing ones, and copies."""

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.grids import SLACK, SOME, even_step, sliding

_BLOCKS = 6  # of the levels, among which the repeats must be spread evenly


def imputed_level(levels: Array, counts: Array, spikes: Array) -> tuple[int, bool] | None:
    """The level that is the others' mean or median, and whether that could be chance."""
    totals, shares = np.cumsum(counts), counts / counts.sum()
    mean = levels @ shares  # filling in the mean leaves it as it was, and likewise the median
    spread = np.abs(levels - mean) @ shares
    suspects = 2 * spikes[1:-1] > counts[1:-1] if len(levels) > SOME else counts[1:-1] > 1
    suspects |= (np.abs(levels - mean) < 1e-6 * spread)[1:-1] & (counts[1:-1] > 1)
    for at in 1 + np.flatnonzero(suspects):
        value, (left, right) = levels[at], np.diff(levels[at - 1 : at + 2])
        beside = max(counts[at - 1], counts[at + 1])
        imbalance = abs(2 * totals[at] - counts[at] - totals[-1])
        is_median = spikes[at] > 0 and imbalance <= beside + 2 * np.sqrt(beside)
        # A value with more digits than a tenth of the spread needs was computed, and not chosen.
        digits = int(np.clip(np.ceil(-np.log10(spread / 2)), -300, 300))
        is_computed = round(value, digits) != value and (len(levels) > SOME or left != right)
        miss = abs(value - mean) / spread
        if is_computed and (miss < (5e-3 if spikes[at] else 1e-6) or (is_median and imbalance < 2)):
            return int(at), False
        is_among_others = max(left, right) < spread / 2
        if spikes[at] and is_among_others and (is_median or miss * spread < max(left, right) / 2):
            return int(at), True
    return None


def are_copies(levels: Array, counts: Array) -> bool:
    """Whether values repeat as copied rows do: off any grid, and as often in one place as another.

    Rounding ties values where they are dense, and where they are sparse it does not.
    """
    extra = np.minimum(
        counts - 1, np.sort(counts)[49 * len(counts) // 50 - 2]
    )  # spikes do not count
    others = extra @ (extra + 1) / (extra + 1).sum()  # that share a row's value, on average
    if len(levels) < 3 * _BLOCKS or others < 0.5:
        return False
    mean = extra.mean()
    if extra.var() > 1.3 * mean * (1 + mean):  # more uneven than copying at random leaves them
        return False
    tallest = np.sort(np.argsort(counts)[-5:])  # heaps, if they have a coarse grid of their own
    if even_step(levels[tallest], counts[tallest]) > 2 * np.median(np.diff(levels)):
        return False
    # On a grid, as many others would fill the next point too, and make that gap common.
    gaps = np.sort(np.diff(levels))
    alike = (gaps.searchsorted(gaps * (1 + SLACK)) - np.arange(len(gaps)) - 2).max() / len(gaps)
    if alike > min(others / 6, 0.6 * np.mean(counts == 1) + 0.1):
        return False
    # How much of the counts' variance their place and the local spacing explain, against chance.
    spacing = np.log(sliding(np.diff(levels), 4).sum(axis=1))
    blocks = np.arange(len(gaps)) * _BLOCKS // len(gaps) == np.arange(_BLOCKS)[:, None]
    logs = np.log1p(extra[1:])
    fitted = (terms := np.vstack([blocks, spacing]).T) @ np.linalg.lstsq(terms, logs)[0]
    return bool(fitted.var() <= (0.04 + 3 * _BLOCKS / len(gaps)) * (logs - fitted).var() + 1e-9)
