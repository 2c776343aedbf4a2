"""Putting tied values back over the stretches that were rounded to them, with no randomness."""

from collections.abc import Sequence

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.grids import ADJACENT, SLACK, Scale, bends
from dipkit.intake.heaps import Grid

_NEIGHBOURS = 4  # gaps on each side from which the local rounding step is judged
_MOST_BLURS = 3


def cells(levels: Array, rows: Array) -> tuple[Array, Array]:
    """How far the cells of these levels reach to the left and to the right.

    A cell reaches half way to an adjacent value, and half a step into a wider gap. The step is a
    local median, so that significant digits and logarithms of rounded values work too.
    """
    gaps = np.diff(levels)
    padded = np.pad(gaps, _NEIGHBOURS + 1, mode="reflect")
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * _NEIGHBOURS + 1)
    bent = np.pad(bends(gaps), 1, mode="edge") if len(gaps) < 2000 else np.zeros(len(windows), bool)
    reaches = []
    for at in (rows, rows + 1):
        gap, step = windows[at, _NEIGHBOURS], np.sort(windows[at], axis=1)[:, _NEIGHBOURS]
        reaches.append(np.where((gap <= ADJACENT * step) | bent[at], gap, step) / 2)
    return reaches[0], reaches[1]


def over_cells(points: Array, starts: Array) -> Array:
    """Spread each run of sorted `points` evenly over its cell. Single values stay."""
    levels, counts = points[starts[:-1]], np.diff(starts)
    tied = np.flatnonzero(counts > 1)
    left, right = cells(levels, tied)
    sizes = counts[tied]
    rank = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    offset = (rank + 0.5) * np.repeat((left + right) / sizes, sizes)
    points = points.copy()
    points[np.repeat(starts[tied], sizes) + rank] = np.repeat(levels[tied] - left, sizes) + offset
    # Cells touch, so a rounding error could swap two neighbours.
    return np.maximum.accumulate(points)


def blurs_for(grids: Sequence[Grid], n: int) -> dict[float, float]:
    """The steps that need a blur, widest first, and the width of each blur.

    A blur flattens each grid whose step divides its width, and damps the others. A further one is
    needed only where more is left than chance makes anyway, and half a one does for low heaps.
    """
    blurs: dict[float, float] = {}
    for grid in sorted(grids, key=lambda grid: -grid.step):
        multiples = np.array([*blurs.values()]) / grid.step
        divides = np.any(np.abs(multiples - np.round(multiples)) < SLACK)
        left = grid.surplus * abs(np.prod(np.sinc(multiples))) / np.sqrt(n)
        is_new = all(abs(step / grid.step - 1) > SLACK for step in blurs)
        if is_new and not divides and left > 0.5 and len(blurs) < _MOST_BLURS:
            blurs[grid.step] = grid.step / (1 if left > 4 else 2)
    return blurs


def blurred(levels: Array, counts: Array, widths: Sequence[float], grids: Sequence[Grid]) -> Array:
    """The data with a uniform error of each width added, as evenly placed quantiles.

    Such an error flattens heaps that are one width apart, and never gives one mode a second.
    """
    masses, halves = counts.astype(float), np.full(len(levels), widths[0] / 2)
    if grids and len(levels) > 2:
        # Where the values are rounded more coarsely still, they keep their own cells.
        own = np.minimum(*cells(levels, np.arange(len(levels))))
        halves = np.where((counts > 1) & (own > ADJACENT * halves), own, halves)
    boxes = []
    for grid in (grid for grid in grids if grid.reach):  # heaps go back to where they were
        places, on = grid.match(levels, masses)
        boxes.append((places[on], masses[on] * grid.share, halves[on]))
        masses = masses * (1 - on * grid.share)
    return _quantiles([(levels, masses, halves), *boxes], widths)


def levelled(levels: Array, counts: Array, grid: Grid, finest: float) -> Array:
    """Spread the heaps' excess over their step, and all else only over the finest.

    That keeps more detail than a blur, but it holds only if all heaps took the same share.
    """
    places, on = grid.match(levels, counts)
    rest = levels, counts * (1 - on * grid.share), np.full(len(levels), finest / 2)
    excess = places[on], counts[on] * grid.share, np.full(on.sum(), grid.step / 2)
    return _quantiles([rest, excess], [grid.step])


def _quantiles(boxes: Sequence[tuple[Array, Array, Array]], widths: Sequence[float]) -> Array:
    """A point for each unit of mass in boxes, which are blurred by the widths after the first."""
    levels, masses, halves = map(np.concatenate, zip(*boxes, strict=True))
    order, n = np.argsort(levels, kind="stable"), round(masses.sum())
    levels, masses, halves = levels[order], masses[order], halves[order]
    # Long empty stretches are closed up meanwhile, or an outlier would cost the rest its digits.
    room = 2 * (halves[:-1] + halves[1:] + 2 * sum(widths))
    gaps = np.diff(levels)
    near = np.r_[0, np.cumsum(np.minimum(gaps, room))] / widths[0]
    knots, below = _boxes(near, masses, halves / widths[0])
    for width in widths[1:]:
        knots, below = _averaged(knots, below, width / widths[0])
    points = np.interp(np.arange(0.5, n), below, knots)
    firsts = np.r_[0, 1 + np.flatnonzero(gaps > room)]
    borders = (near[firsts[1:] - 1] + near[firsts[1:]]) / 2
    sizes = np.diff(np.r_[0, points.searchsorted(borders), n])
    points -= np.repeat(near[firsts], sizes)
    return np.maximum.accumulate(np.repeat(levels[firsts], sizes) + points * widths[0])


def _boxes(centres: Array, masses: Array, halves: Array) -> tuple[Array, Array]:
    """The knots of the distribution function of uniform boxes, and the mass below each."""
    edges, heights = np.r_[centres - halves, centres + halves], masses / (2 * halves)
    order = np.argsort(edges, kind="stable")
    density = np.maximum(np.cumsum(np.r_[heights, -heights][order])[:-1], 0)
    below = np.r_[0, np.cumsum(density * np.diff(edges[order]))]
    return edges[order], below * (masses.sum() / below[-1])


def _averaged(knots: Array, below: Array, width: float) -> tuple[Array, Array]:
    """The moving average of a distribution function, which is that of the blurred data."""
    knots = np.r_[knots[0] - 2 * width, knots, knots[-1] + 2 * width]
    below = np.r_[0, below, below[-1]]
    areas = np.r_[0, np.cumsum(np.diff(knots) * (below[1:] + below[:-1]) / 2)]

    def integral(x: Array) -> Array:
        last = knots.searchsorted(x, "right") - 1
        return areas[last] + (x - knots[last]) * (below[last] + np.interp(x, knots, below)) / 2

    at = np.unique(knots[1:-1, None] + width * np.array([-0.5, 0, 0.5]))
    return at, np.maximum.accumulate((integral(at + width / 2) - integral(at - width / 2)) / width)


def rescaled(points: Array, least: float, step: float, scale: Scale) -> Array:
    """Points that were spread as recorded, on the scale of the data. Each cell stays flat."""
    cell = np.maximum(np.round((points - least) / step), 0)
    upper = scale.applied(least + (cell + 0.5) * step)
    # The first cell may reach to where there is no logarithm, so its upper half is mirrored.
    lower = scale.applied(least + np.maximum(cell - 0.5, 0) * step)
    lower = np.where(cell == 0, 2 * lower - upper, lower)
    return np.maximum.accumulate(lower + ((points - least) / step - cell + 0.5) * (upper - lower))
