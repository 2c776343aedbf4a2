"""Putting tied values back over the stretches that were rounded to them, with no randomness."""

from typing import NamedTuple

import numpy as np

from dipkit.core.arrays import Array

_SWEEPS = 12  # implicit steps of a diffusion, which together are close to a normal kernel
_MARGIN = 3  # how far below the level of chance a ripple is taken


class Histogram(NamedTuple):
    """The edges of cells, and how many values lie below each."""

    edges: Array
    below: Array

    def quantiles(self) -> Array:
        """A point for each value, evenly placed within each cell."""
        points = np.interp(np.arange(0.5, round(self.below[-1])), self.below, self.edges)
        return np.maximum.accumulate(points)


class Blur(NamedTuple):
    """The standard deviation of a blur at some places."""

    places: Array
    widths: Array

    def at(self, x: Array) -> Array:
        return np.interp(x, self.places, self.widths)


def over_cells(levels: Array, counts: Array, left: Array, right: Array) -> Array:
    """Spread each level's values evenly over its cell. Single values stay."""
    is_tied = counts > 1
    shares = (left + right) * is_tied / counts
    ranks = np.arange(0.5, counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    points = np.repeat(levels - left * is_tied, counts) + ranks * np.repeat(shares, counts)
    # Cells touch, so a rounding error could swap two neighbours.
    return np.maximum.accumulate(points)


def histogram(levels: Array, counts: Array, left: Array, right: Array) -> Histogram:
    """The levels' cells, and an empty one in each gap between them."""
    edges, after = np.column_stack([levels - left, levels + right]), np.cumsum(counts)
    is_kept = np.ones(edges.shape, bool)
    is_kept[1:, 0] = edges[1:, 0] - edges[:-1, 1] > 1e-3 * left[1:]
    below = np.column_stack([after - counts, after])
    return Histogram(np.maximum.accumulate(edges[is_kept]), below[is_kept].astype(float))


def damping_width(height: float) -> float:
    """The blur, in steps, that a ripple of so many standard errors needs."""
    return float(np.sqrt(_SWEEPS * ((_MARGIN * height) ** (1 / _SWEEPS) - 1) / 2) / np.pi)


def smoothed(levels: Array, counts: Array, left: Array, right: Array, blur: Blur) -> Histogram:
    """Let the cells' contents diffuse, as heat does. That never adds a mode, whatever the blur."""
    from scipy.linalg.lapack import dgttrf, dgttrs  # slow to import, and seldom needed

    # A lopsided cell would shift its values, and two grids' shifts make a slow ripple.
    is_centred, least = (blur.at(levels) > (left + right) / 2) | (counts == 1), np.fmin(left, right)
    reaches = (np.where(is_centred, least, reach) for reach in (left, right))
    edges, below = _refined(histogram(levels, counts, *reaches), blur)
    widths, gaps = blur.at(edges[1:-1]), np.diff(edges)
    before, after = (np.maximum(side / widths, 1e-4) for side in (gaps[:-1], gaps[1:]))
    down, up = (np.nan_to_num(1 / (_SWEEPS * side * (before + after))) for side in (before, after))
    factors = dgttrf(np.append(-down, 0), np.r_[1, 1 + down + up, 1], np.append(0, -up))[:-1]
    total = below[-1]
    for _ in range(_SWEEPS):
        below = dgttrs(*factors, below)[0]
    below[-1] = total
    return Histogram(edges, np.maximum.accumulate(below.clip(0, total)))


def _refined(cells: Histogram, blur: Blur) -> Histogram:
    """More edges, so that values can flow into wide cells, and a little way past both ends."""
    edges, widths, gaps = cells.edges, blur.at(cells.edges), np.diff(cells.edges)
    added, reaches = [edges], np.array([[0.4], [0.8], [1.2], [1.8], [2.6]])
    for ends, way in ((slice(None, -1), 1), (slice(1, None), -1)):
        wide = np.flatnonzero((gaps > 0.6 * widths[ends]) & (widths[ends] > 0))
        offsets = np.minimum(reaches * widths[ends][wide], gaps[wide] / 2)
        added.append((edges[ends][wide] + way * offsets).ravel())
    outer = np.r_[edges[0] - reaches[:3, 0] * widths[0], edges[-1] + reaches[:3, 0] * widths[-1]]
    new = np.setdiff1d(np.concatenate([*added[1:], outer]), edges)
    at = edges.searchsorted(new)
    return Histogram(np.insert(edges, at, new), np.insert(cells.below, at, np.interp(new, *cells)))


def boxed(levels: Array, counts: Array, width: float) -> Array:
    """The data with a uniform error of this width added, as evenly placed quantiles."""
    # Long empty stretches are closed up meanwhile, or an outlier would cost the rest its digits.
    gaps = np.diff(levels) / width
    near = np.r_[0, np.cumsum(np.minimum(gaps, 2))]
    edges = np.r_[near - 0.5, near + 0.5]
    order = np.argsort(edges, kind="stable")
    density = np.cumsum(np.r_[counts, -counts][order])[:-1]
    below = np.r_[0, np.cumsum(density * np.diff(edges[order]))]
    points = Histogram(edges[order], below * (counts.sum() / below[-1])).quantiles()
    firsts = np.r_[0, 1 + np.flatnonzero(gaps > 2)]
    sizes = np.add.reduceat(counts, firsts)
    points -= np.repeat(near[firsts], sizes)
    return np.maximum.accumulate(np.repeat(levels[firsts], sizes) + points * width)
