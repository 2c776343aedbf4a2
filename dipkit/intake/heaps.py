"""Finding the grids on which values are heaped: mixed precision, digit preference, simple shares.

A heap holds more than the values next to it, while those hold no more than the ones farther off.
That tells it from a narrow mode, which has shoulders. A grid must be heaped at most of its points,
which tells it from a spike or two.
"""

from collections.abc import Iterator
from statistics import median  # NumPy's takes twenty times as long on a few values
from typing import NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.grids import FEW, SLACK, are_rounded, fills, finest_step

_MOST_GRIDS = 8
_NEARLY_ALL = 0.9  # a grid that holds this share is the data's own, and the rest are strays
_ROUND = np.array([1, 1.2, 1.5, 2, 2.5, 3, 5, 6, 7])  # decimal, and of clocks and calendars
_BINS, _PADDING, _PEAKS = 2048, 8, 24  # of the periodogram
_MOST_POINTS = 5000  # of a grid


class Grid(NamedTuple):
    """The points origin + j * step. Rounding to a finer grid moved its values by up to `reach`.

    `share` of the values at its points are there because of it, and `surplus` is their number.
    """

    origin: float
    step: float
    reach: float = 0.0
    share: float = 1.0
    surplus: float = np.inf

    @property
    def tolerance(self) -> float:
        """How far from one of its points a value may lie."""
        return max(self.reach, SLACK * self.step / 10)

    def match(self, levels: Array, counts: Array | None = None) -> tuple[Array, Array]:
        """Each sorted level's nearest grid point, and whether it stands for that point."""
        with np.errstate(over="ignore", invalid="ignore"):
            places = self.origin + np.rint((levels - self.origin) / self.step) * self.step
            on = np.abs(levels - places) <= self.tolerance
        if self.reach and counts is not None:
            # A point about half way between two levels was rounded to the fuller one.
            both = np.flatnonzero(on[:-1] & on[1:] & (places[:-1] == places[1:]))
            on[both + (counts[both] >= counts[both + 1])] = False
        return places, on


def heaped_grids(levels: Array, counts: Array) -> list[Grid]:
    """Every grid found: each time, a coarser one is sought on it, and another one beside it."""
    found, searches = list[Grid](), [_Search(levels, counts, ())]
    while searches and len(found) < _MOST_GRIDS:
        search = searches.pop(0)
        if not (grid := search.best()):
            continue
        found.append(grid)
        levels, counts = search.levels, search.counts
        places, on = grid.match(levels, counts)
        places, where = np.unique(places[on], return_inverse=True)
        searches.append(_Search(places, np.bincount(where, counts[on]), search.taken))
        if np.count_nonzero(~on) > FEW:
            searches.append(_Search(levels[~on], counts[~on], (*search.taken, grid)))
            if fills(levels[~on], step := searches[-1].finest):
                found.append(Grid(levels[~on][0], step))
    return found


def is_rough(counts: Array, tallest: float = np.inf) -> bool:
    """Whether counts vary from level to level more than chance would make them.

    One that is `tallest` standard errors from its neighbours is enough.
    """
    beside = _beside(counts)
    telling = counts + beside >= 4
    squares = (counts - beside)[telling] ** 2 / (0.75 * (counts + beside)[telling])
    allowed = len(squares) + 4 * np.sqrt(len(squares) + 1)
    return bool(squares.sum() > allowed or squares.max(initial=0) > tallest**2)


def _beside(counts: Array) -> Array:
    return np.concatenate([[counts[1]], (counts[:-2] + counts[2:]) / 2, [counts[-2]]])


class _Search:
    """The search for one grid among sorted levels, from which those on some grids were `taken`."""

    def __init__(self, levels: Array, counts: Array, taken: tuple[Grid, ...]) -> None:
        self.levels, self.counts, self.taken = levels, counts, taken
        self.finest = finest_step(levels)
        self.totals = np.cumsum(counts)
        ends = self.totals.searchsorted(self.totals[-1] * np.array([0.002, 0.998]))
        self.low, self.high = levels[ends].tolist()
        self._below = np.append(0, self.totals)

    def best(self) -> Grid | None:
        """The grid that holds nearly all values, or else the most clearly heaped one."""
        if len(self.levels) < FEW or not self.high > self.low:
            return None
        if not self._is_plain():
            for grid in self._periodic(self.counts - 1):
                if self._holds_nearly_all(grid):
                    return grid
        if not is_rough(self.counts):
            return None
        excess = np.maximum(self.counts - _beside(self.counts), 0)
        candidates = {*self._round_grids(), *self._periodic(excess)}
        judged = [verdict for grid in candidates if (verdict := self._judge(grid))]
        if not judged:
            return None
        # Every other point of a heaped grid looks like one too, so its parts must be tried.
        best = max(judged)[1]
        parts = [
            best._replace(step=best.step / k)
            for k in (2, 3, 5)
            if best.step / k > 1.9 * self.finest
        ]
        return max([*judged, *filter(None, map(self._judge, parts))])[1]

    def _is_plain(self) -> bool:
        """Whether most values have a neighbour on the finest grid, and not a mere stray."""
        adjacent = np.diff(self.levels) < 1.5 * self.finest
        paired = np.minimum(self.counts[1:], self.counts[:-1])[adjacent].sum()
        return paired > 0.25 * self.totals[-1]

    def _round_grids(self) -> Iterator[Grid]:
        span = self.high - self.low
        for power in range(int(np.floor(np.log10(span))) - 3, int(np.log10(span)) + 1):
            for step in (_ROUND * 10.0**power).tolist():
                multiple = step / self.finest if self.finest else 2
                if span / 300 < step <= span / 3 and multiple > 1.5 and _is_whole(multiple):
                    yield Grid(0.0, step)

    def _periodic(self, weights: Array) -> Iterator[Grid]:
        """Grids at the lowest strong peaks of the weights' periodogram."""
        inside = (self.levels >= self.low) & (self.levels <= self.high) & (weights > 0)
        x, weights, span = self.levels[inside], weights[inside], self.high - self.low
        if len(x) < 3:
            return
        bins = np.round((x - self.low) / span * _BINS).astype(int)
        spectrum = np.fft.rfft(np.bincount(bins, weights), _BINS * _PADDING)
        spectrum = spectrum[: len(spectrum) // 2]  # a step must span four bins
        strength = np.abs(spectrum) / weights.sum()
        middle = strength[1:-1]
        peaks = 1 + np.flatnonzero((middle > strength[:-2]) & (middle >= strength[2:]))
        steps = span * _PADDING / peaks
        peaks = peaks[(steps < 0.35 * span) & (steps > 1.9 * self.finest) & (strength[peaks] > 0.3)]
        peaks = peaks[strength[peaks] > 0.6 * strength[peaks].max(initial=0)]
        for peak in peaks[:_PEAKS].tolist():
            step = span * _PADDING / peak
            origin = self.low - step * float(np.angle(spectrum[peak])) / (2 * np.pi)
            yield from self._refined(x, weights, origin, step)

    def _refined(self, x: Array, weights: Array, origin: float, step: float) -> Iterator[Grid]:
        """An exact grid near a rough one, or else one that was rounded to the finest."""
        numbers = np.rint((x - origin) / step)
        near = np.flatnonzero(np.abs(x - origin - numbers * step) < step / 4 + self.finest / 4)
        # The heaviest level at each grid point, heaviest first.
        near = near[np.argsort(-weights[near], kind="stable")]
        near = near[np.sort(np.unique(numbers[near], return_index=True)[1])]
        if len(near) < 3:
            return
        x, numbers, weights = x[near], numbers[near], weights[near]
        exact = Grid(float(x[0]), median(((x[1:7] - x[0]) / (numbers[1:7] - numbers[0])).tolist()))
        if exact.step > 1.5 * self.finest:
            yield exact
        if self.finest and len(near) >= 8 and not exact.match(x[:8])[1].all():
            step, origin = np.polyfit(numbers, x - x[0], 1, w=weights**0.25)
            if step > 1.9 * self.finest:
                yield Grid(float(x[0] + origin), float(step), 0.5 * self.finest * (1 + 10 * SLACK))

    def _holds_nearly_all(self, grid: Grid) -> bool:
        places, on = grid.match(self.levels, self.counts)
        if self.counts[on].sum() < _NEARLY_ALL * self.totals[-1]:
            return False
        others = self.counts[~on]
        points = np.unique(places[on & (self.counts > 2 * np.median(others if len(others) else 0))])
        if len(points) < (10 if grid.reach else 3):
            return False
        # Values with more digits are strays only beside far more with fewer.
        strays = others[self._around(places[~on], 2 * grid.tolerance) > 3 * others].sum()
        return (
            bool(strays > others.sum() / 2 or grid.reach)
            and fills(points, grid.step)
            and are_rounded(points, grid.step)
            and not self._has_shoulders(self.levels[on])
        )

    def _judge(self, grid: Grid) -> tuple[float, Grid] | None:
        """How many standard errors its heaps stand above their neighbours, if they are heaps."""
        on = grid.match(self.levels, self.counts)[1]
        if np.count_nonzero(on) < 3 or on.all() or self.high - self.low > _MOST_POINTS * grid.step:
            return None
        points, own, beside = self._own_and_beside(grid, on)
        if len(own) < 3:
            return None
        excess, variance = own - beside, own + beside
        heights = excess / np.sqrt(variance)
        is_round = _is_round(grid)
        n_heaps, least = np.count_nonzero(heights > 1), 3 if is_round else 5
        if n_heaps < least:
            return None
        # A few spikes prove nothing, so they count only as much as the next tallest.
        capped = np.minimum(heights, np.sort(heights)[-max(least, len(heights) // 5)])
        # Round steps are few and likely, so they need less evidence than a step that was sought.
        if capped @ np.sqrt(beside) < (2.8 if is_round else 4) * np.sqrt(beside.sum()):
            return None
        nearby = self._around(points, 2 * grid.step)
        stands_out = own > np.maximum(beside, nearby * self.finest / (2 * grid.step))
        has_hollows = np.sqrt(variance[heights < -1]).sum() > 0.12 * np.sqrt(variance).sum()
        is_throughout = np.average(stands_out, weights=nearby - own + beside) >= 0.7
        are_levels = n_heaps <= FEW and own.sum() > _NEARLY_ALL * self.totals[-1]
        if not is_throughout or has_hollows or are_levels:
            return None
        if self._has_shoulders(self.levels[on]):
            return None
        evidence = excess.sum() / np.sqrt(variance.sum())
        # Of about equally good grids, the simplest.
        evidence *= 1 if is_round else 0.8 if grid.reach else 0.9
        return evidence, grid._replace(share=excess.sum() / own.sum(), surplus=excess.sum())

    def _own_and_beside(self, grid: Grid, on: Array) -> tuple[Array, Array, Array]:
        """The grid points with other values near them, their counts, and their neighbours' mean."""
        first = np.ceil((self.low - grid.origin) / grid.step - 0.25)
        numbers = np.arange(first, (self.high - grid.origin) / grid.step + 0.25)
        points = grid.origin + grid.step * numbers
        rows = np.rint((self.levels[on] - grid.origin) / grid.step) - first
        inside = (rows >= 0) & (rows < len(points))
        own = np.bincount(rows[inside].astype(int), self.counts[on][inside], len(points))
        others = np.concatenate([[-np.inf], self.levels[~on], [np.inf]])
        counts = np.concatenate([[0], self.counts[~on], [0]])
        after = others.searchsorted(points)
        sides = np.array([after - 1, after])
        distances = np.abs(others[sides] - points)
        weights = 1 / np.maximum(distances, SLACK * grid.step)  # a linear interpolation
        is_near = distances < grid.step * (2 if self.taken else 1)
        beside = (counts[sides] * is_near * weights).sum(axis=0) / weights.sum(axis=0)
        if not self.taken and abs(grid.step - 2 * self.finest) < SLACK * self.finest:
            # A step this long sees the law's own bend, which the next neighbours give away.
            shifts = self.finest * np.array([[-3], [-1], [1], [3]])
            four = self._around(points + shifts, self.finest)
            cubic = np.array([-1, 9, 9, -1]) @ np.sqrt(four) / 16
            beside = np.where(four[1:3].min(axis=0) > 20, cubic**2, beside)
        usable = beside > 0
        for other in self.taken:
            usable &= ~other._replace(reach=max(other.reach, grid.reach)).match(points)[1]
        return points[usable], own[usable], beside[usable]

    def _has_shoulders(self, points: Array) -> bool:
        """Whether the values next to these points outnumber the next but one, as around a mode."""
        if not self.finest:
            return False
        own, first, second = (
            (
                self._around(points - shift, self.finest)
                + self._around(points + shift, self.finest)
            ).sum()
            for shift in self.finest * np.arange(3)
        )
        drop = first - second
        is_steep = first > 1.6 * second or drop > (own - first) / 2
        return bool(is_steep and drop > 2.5 * np.sqrt(first + second))

    def _around(self, places: Array, width: float) -> Array:
        """How many values lie in a stretch of this width around each place."""
        before, after = (self.levels.searchsorted(places + side * width / 2) for side in (-1, 1))
        return self._below[after] - self._below[before]


def _is_whole(number: float) -> bool:
    return bool(abs(number - np.rint(number)) < SLACK)


def _is_round(grid: Grid) -> bool:
    """Whether it holds the multiples of a number that people round to."""
    if grid.reach or not _is_whole(grid.origin / grid.step):
        return False
    digits = grid.step / 10 ** np.floor(np.log10(grid.step) + 1e-6)
    return bool(np.abs(_ROUND - digits).min() < 1e-4)
