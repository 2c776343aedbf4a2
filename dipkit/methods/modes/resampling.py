"""Samples from a kernel density that has just k modes: what the null hypothesis would give."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from dipkit.core import kde
from dipkit.core.arrays import Array
from dipkit.core.cells import even_out
from dipkit.intake.sample import Sample
from dipkit.methods.modes.density import Density, heights
from dipkit.steps.parallel import results_of
from dipkit.steps.progress import advance

_TASK_SIZE = 1 << 15  # values per random stream; fixed, so that n_jobs cannot change the result
_SHARP = 0.5  # an edge has this share of the peak density within a bandwidth of the last point


@dataclass(frozen=True)
class Wall:
    """The points of the basin from index `start` to `stop` do not stray past `at`.

    `side` is -1 for a wall on their left, and 1 for one on their right.
    """

    start: int
    stop: int
    at: float
    side: int


def sharp_edges(density: Density) -> tuple[Wall, ...]:
    """A wall wherever a mode's points end abruptly.

    Smoothing would round such an edge off. Flat data would then be compared with a peaked density,
    whose excess mass is smaller, and be rejected far too often.
    """
    points, h, cuts, walls = density.points, density.bandwidth, density.cuts, []
    if h == 0:
        return ()
    peaks = heights(points, density.modes, h) * len(points)  # in points per bandwidth
    basins = np.flatnonzero(~density.is_stray)
    for start, stop, peak in zip(cuts[basins], cuts[basins + 1], peaks, strict=True):
        own = points[start:stop]
        if len(own) == 0 or own[-1] - own[0] < h:  # a single value, or nearly so, has no edges
            continue
        for side, edge, beyond in ((-1, own[0], start - 1), (1, own[-1], stop)):
            inside = np.count_nonzero(np.abs(own - edge) <= h)
            is_free = not 0 <= beyond < len(points) or abs(points[beyond] - edge) > h
            if is_free and inside >= _SHARP * peak:
                walls.append(Wall(int(start), int(stop), float(edge + side * h / inside), side))
    return tuple(walls)


def spread_cells(sample: Sample) -> Array:
    """The intervals over which ties were spread, as rows.

    Spread points are more even than random ones, so they have less excess mass. Unless resamples
    are evened out too, a test on rounded data would hardly ever reject.
    """
    if sample.starts is None or sample.ties.action not in ("spread", "blurred"):
        return np.zeros((0, 2))
    tied, points = np.flatnonzero(np.diff(sample.starts) > 1), sample.points
    first, last = sample.starts[tied], sample.starts[tied + 1] - 1
    lows = points[first] - (points[first + 1] - points[first]) / 2
    highs = points[last] + (points[last] - points[last - 1]) / 2
    return np.maximum.accumulate(np.c_[lows, highs].ravel()).reshape(-1, 2)


@dataclass(frozen=True)
class Resampler:
    """Draws points at random and adds the kernel's noise, which bounces off the `walls`.

    `shrink` then scales each resample, and its values are evened out in the `cells`. Resamples are
    shifted by `origin`, to keep their digits.
    """

    density: Density
    entropy: Any
    cells: Array
    walls: tuple[Wall, ...] = ()
    shrink: float = 1.0

    @property
    def origin(self) -> float:
        points = self.density.points
        return float(points[len(points) // 2])

    @property
    def per_task(self) -> int:
        return max(1, _TASK_SIZE // len(self.density.points))

    def draw(self, task: int, count: int) -> Array:
        """The first `count` resamples of one random stream, each sorted."""
        points = self.density.points
        seed = np.random.SeedSequence(self.entropy, spawn_key=(task,))
        picking, blurring = (np.random.Generator(np.random.SFC64(s)) for s in seed.spawn(2))
        picks = picking.integers(len(points), size=(count, len(points)))
        values = points[picks] - self.origin
        values += self.density.bandwidth * blurring.standard_normal(picks.shape)
        for wall in self.walls:
            at = wall.at - self.origin
            past = np.flatnonzero(values > at if wall.side > 0 else values < at)
            past = past[(wall.start <= picks.flat[past]) & (picks.flat[past] < wall.stop)]
            values.flat[past] = 2 * at - values.flat[past]
        values.sort(axis=1)
        if self.shrink != 1:
            values *= self.shrink
        even_out(values, self.cells - self.origin)
        return values

    def resample(self, number: int) -> Array:
        """One of the resamples again, where the data lie."""
        task, row = divmod(number, self.per_task)
        return self.draw(task, row + 1)[row] + self.origin

    def measure(
        self, statistics: Callable[[Array], Array], n_resamples: int, n_jobs: int | None
    ) -> Array:
        """The statistic of each resample."""
        tasks = (
            partial(self._measure, statistics, task, min(self.per_task, n_resamples - start))
            for task, start in enumerate(range(0, n_resamples, self.per_task))
        )
        found = []
        for own in results_of(tasks, n_jobs):
            advance("resamples", len(own))
            found.append(own)
        return np.concatenate(found)

    def _measure(self, statistics: Callable[[Array], Array], task: int, count: int) -> Array:
        return statistics(self.draw(task, count))

    def heights(self, places: Array) -> Array:
        """The density that is drawn from, at sorted places, times the bandwidth."""
        points, h = self.density.points, self.density.bandwidth
        places = self.origin + (places - self.origin) / self.shrink
        total = heights(points, places, h)
        for wall in self.walls:
            own, is_past = points[wall.start : wall.stop], wall.side * (places - wall.at) > 0
            mirrored = heights(own, np.ascontiguousarray(2 * wall.at - places[::-1]), h)[::-1]
            change = np.where(is_past, -heights(own, places, h), mirrored)
            total += change * len(own) / len(points)
        return np.maximum(total, 0) / self.shrink


def variance_keeping(points: Array, bandwidth: float) -> float:
    """Silverman's factor, which gives resamples the variance of the data again."""
    unit = max(float(points[-1] - points[0]), kde.SMALLEST)
    deviation = float(np.std((points - points[0]) / unit, ddof=len(points) > 1))
    return deviation / math.hypot(deviation, bandwidth / unit) if deviation else 1.0
