"""Counting modes by resampling, and locating them at one bandwidth, as R's multimode does."""

from itertools import pairwise

import numpy as np

from dipkit.core import kde
from dipkit.core.arrays import Array
from dipkit.intake.notices import warn
from dipkit.intake.sample import Sample
from dipkit.methods.modes.data import in_data_units, warn_of_fewer, warn_of_more_than
from dipkit.methods.modes.density import Density, heights, with_modes
from dipkit.methods.modes.islands import Islands, best_islands, largest_gain
from dipkit.methods.modes.records import AntimodePlaced, CountTested, Labelled, ModesPlaced, Started
from dipkit.methods.modes.trial import Tester, Trial, thinned
from dipkit.steps.step import Run, Step

_HALVINGS = 20  # of a stretch that is at most half a bandwidth long


def locate_by_smoothing(sample: Sample, k: int, most: int, tester: Tester) -> Run[Labelled]:
    """Find k modes, or for a k of 0 as many as the tests bear out."""
    trials: tuple[Trial, ...] = ()
    if not k:
        tester.check_size(len(sample.points))
    yield Step(Started(sample))

    while not k:
        trials += (tester.run(sample, len(trials) + 1),)
        if not (yield Step(CountTested(sample, trials), tester.decision(trials[-1]))):
            k = len(trials)
        elif len(trials) == most:
            k = most
            warn_of_more_than(most)

    seen = None  # the islands for which the last rejection vouches
    if len(trials) > 1 and tester.method == "excess_mass":
        level = largest_gain(thinned(sample.points, k), k - 1).level
        _, seen = best_islands(sample.points, level, k - 1)
    density = _smoothed(sample, k, seen)
    modes, antimodes = _exact_places(density)
    if len(modes) < k:
        warn_of_fewer(len(modes), k, are_twins=density.bandwidth > 0)
    elif seen is not None:
        _check_agreement(sample, seen, antimodes)
    found = (sample, trials, k, density, modes, antimodes)
    yield Step(ModesPlaced(*found))
    for number in range(len(antimodes)):
        yield Step(AntimodePlaced(*found, number))
    yield Step(last := Labelled(*found))
    return last


def count_by_resampling(sample: Sample, most: int, tester: Tester) -> int:
    """The count alone."""
    return next((k for k in range(1, most) if tester.run(sample, k).pvalue >= tester.alpha), most)


def _exact_places(density: Density) -> tuple[Array, Array]:
    """The modes that count, and the deepest antimode between each two."""
    points, h, turns, is_stray = density
    before, at, after = turns.T
    places, counted = at.copy(), 2 * np.flatnonzero(~is_stray)
    if h == 0:
        return places[::2], places[1::2]
    # A turn in a long level stretch, or in an empty one, stays in the middle of it.
    near = np.flatnonzero(after - before <= h / 2)
    low, high, sign = before[near], after[near], np.where(near % 2, -1, 1)
    for _ in range(_HALVINGS):
        middle = low + (high - low) / 2
        is_ahead = sign * kde.sums(points, middle, h)[kde.SLOPES] > 0
        low, high = np.where(is_ahead, middle, low), np.where(is_ahead, high, middle)
    places[near] = low + (high - low) / 2
    depths = heights(points, places, h)
    valleys = [
        min(range(left + 1, right, 2), key=lambda i: (depths[i], before[i] - after[i]))
        for left, right in pairwise(counted)
    ]
    return places[counted], places[valleys]


def _smoothed(sample: Sample, k: int, seen: Islands | None) -> Density:
    """The density with k modes."""
    points, ties, most_strays = sample.points, sample.ties, -1.0
    if seen is not None:  # a bump that is far smaller than each island is none of them
        most_strays = seen.masses.min() * len(points) / 2
    density = with_modes(points, k, most_strays)
    is_rounded = ties.action == "spread" and ties._grid == "even"
    if is_rounded and density.bandwidth > ties.steps[0] * sample.scale:
        # So wide a kernel hides the rounding by itself, and spreading would only blur the modes.
        recorded = with_modes(sample.values * sample.scale, k, most_strays)
        if density.bandwidth / 1.5 < recorded.bandwidth < 1.5 * density.bandwidth:
            return recorded
    return density


def _check_agreement(sample: Sample, seen: Islands, antimodes: Array) -> None:
    """Warn if the density merges modes that the tests told apart."""
    middles = sample.points[seen.spans.sum(axis=1) // 2]
    if len(merged := np.flatnonzero(np.diff(antimodes.searchsorted(middles)) == 0)):
        left, right = in_data_units(sample, middles[merged[0] : merged[0] + 2])
        warn(
            f"The tests saw separate modes near {left:.6g} and {right:.6g}, but the kernel density "
            "merges them and has another mode instead. No single bandwidth may suit these data. "
            'Try method="scan", which gives each mode its own.'
        )
