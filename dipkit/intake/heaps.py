"""Finding the levels that stand out of their grid: heaps, hollows and lone spikes.

A real mode has shoulders: its neighbours are fuller than the cells beyond them. What stands out
with none is the recording's, if there is a row of its like. That row is a coarser grid, so the data
are blurred by its step and looked at again in its cells. What stands out alone is a spike.
"""

import collections
from typing import NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake import spreading
from dipkit.intake.grids import regular_share, sliding
from dipkit.intake.spreading import Blur, Histogram

_LEAST_COUNT = 4  # with less, nothing stands out
# False discovery rates: for a row's tallest member, for three of a short row's, and for the rest.
_SURE, _CLEAR, _LIKELY = 0.01, 0.1, 0.25
_MOST_UNEVEN = 4.5  # times the gap before it, that a gap in a row may be
_MOST_FILLED = 100  # cells in one gap of a row
_ALL_SEEN = 6  # standard errors, at which none of a row's heaps go unseen
_MOST_ROWS = 8
_LONG_ROW = 8  # fewer make a row only if they are evenly spaced
_REGULAR = 0.7  # of the gaps
_LEAK = 0.45  # of a heap's height over its neighbours, that the blur may have given them
_MOST_COARSER = 13  # times the step of the row below, as an hour is 12 times five minutes

#: What the second release's pickles hold in their `Ties`.
Grid = collections.namedtuple("Grid", "origin step reach share surplus")


class Row(NamedTuple):
    """The places of heaps or hollows, the step at each, and their height in standard errors."""

    places: Array
    steps: Array
    height: float
    is_in_step: bool = True


class Heaps(NamedTuple):
    """The rows, finest first, and their blur. `spikes` has the surplus of each level, or 0."""

    rows: list[Row]
    blur: Blur | None
    spikes: Array


def find_heaps(levels: Array, counts: Array, left: Array, right: Array, regularity: float) -> Heaps:
    """Look at levels whose cells reach so far to either side, given their `regular_share`."""
    cells = given = spreading.histogram(levels, counts, left, right)
    own = cells.edges.searchsorted(levels, "right").clip(1, len(cells.edges) - 1) - 1
    look = _look_at(cells)
    look.middles[own] = levels
    surplus = np.where(look.heights[own] > 0, counts - look.beside[own], 0)
    row, rows, blur = _row(look), list[Row](), None
    while row and len(rows) < _MOST_ROWS:
        rows.append(row)
        blur = widened(blur or _at_the_ends(levels, counts, row), row)
        # Cells that cut unevenly through the levels would be rough by that alone.
        is_blurred = min(regularity, regular_share(row.places)) < _REGULAR
        source = spreading.smoothed(levels, counts, left, right, blur) if is_blurred else given
        edges = _cells_around(row, levels[0], levels[-1])
        cells = Histogram(edges, np.interp(edges, *source))
        look = _look_at(cells, spreading.damping_width(row.height) * is_blurred)
        if (coarser := _row(look)) and np.median(coarser.steps) > _MOST_COARSER * row.steps.max():
            break
        row = coarser
    spikes = np.zeros(len(levels), int)
    for cell in _discoveries(look.heights, look.n_tested, _SURE):
        around = cells.edges.take(cell + np.arange(-1, 3), mode="clip")
        before, first, stop, after = levels.searchsorted(around)
        usual = np.r_[0, surplus[before:first], surplus[stop:after]].max()  # of heaps beside it
        if surplus[first:stop].max(initial=0) > 1.5 * usual:
            at = first + surplus[first:stop].argmax()
            spikes[at] = surplus[at] - usual
    return Heaps(rows, blur, spikes)


class _Look(NamedTuple):
    """How many standard errors each cell with no shoulders lies from what is `beside` it."""

    middles: Array
    heights: Array
    beside: Array
    n_tested: int


def _look_at(cells: Histogram, blur: float = 0.0) -> _Look:
    """`blur` is the width, in cells, by which their contents were smoothed."""
    width, count = np.maximum(np.diff(cells.edges), 1e-320), np.diff(cells.below)
    at = np.arange(len(count)) + np.arange(5)[:, None]
    around = np.concatenate([[0, 0], count, [0, 0]])[at]
    # A wide empty gap is no more evidence than a few empty cells.
    widths = (width[(at - 2).clip(0, len(count) - 1)] / width).clip(1e-3, 4)
    pairs, spans = around[[1, 3]], widths[[1, 3]]
    expected = (pairs + count) / (1 + spans)
    deviance = sum(
        seen * np.log(np.maximum(seen, 1e-9) / np.maximum(mean, 1e-9))
        for seen, mean in ((count, expected), (pairs, expected * spans))
    )
    scores = np.sign(count - expected) * np.sqrt(2 * np.abs(deviance))
    near, far = around[1] + around[3] + 0.5, around[0] + around[4] + 0.5
    error = np.sqrt(1 / near + 1 / far)
    near, far = near / (widths[1] + widths[3]), far / (widths[0] + widths[4])
    flanks = np.maximum(near - _LEAK * (blur > 0) * (count - near), 1e-9)
    # A normal mode's first step down is a third of its second, in logarithms.
    is_heap = np.log((count + 0.5) / flanks) > 2 * (np.log(flanks / far) - error)
    is_heap &= count >= _LEAST_COUNT
    # A wide gap is a hollow only if few values lie between it and the next.
    is_narrow = (spans.min(axis=0) > 0.6) | (np.convolve(count == 0, np.ones(9))[4:-4] > 2)
    is_hollow = (near - count > 2 * (far - near - error * near)) & is_narrow
    is_hollow &= pairs.min(axis=0) >= _LEAST_COUNT
    heights = scores.min(axis=0).clip(0) * is_heap + scores.max(axis=0).clip(None, 0) * is_hollow
    middles = cells.edges[:-1] / 2 + cells.edges[1:] / 2
    n_tested = np.count_nonzero(np.maximum(count, near) >= 2)
    quiet = np.exp(-3.5 * blur**2)  # what the blur leaves of chance differences between neighbours
    return _Look(middles, heights / quiet, near, int(n_tested))


def _discoveries(heights: Array, n_tested: int, rate: float) -> Array:
    """The tallest, as many as Benjamini and Hochberg's rule allows, in their order on the axis."""
    tallest = np.flatnonzero(heights > 1)
    tallest = tallest[np.argsort(-heights[tallest])]
    # The chance of being so far above two neighbours, fitted to the bivariate normal law.
    pvalues = np.exp(-heights[tallest] * (0.9 + 0.65 * heights[tallest])) / 3
    passing = np.flatnonzero(pvalues * n_tested <= rate * np.arange(1, len(tallest) + 1))
    return np.sort(tallest[: passing.max(initial=-1) + 1])


def _row(look: _Look) -> Row | None:
    """The heaps or the hollows, whichever stand out more."""
    found = (_members(look, side * look.heights) for side in (1, -1))
    return max(filter(None, found), key=lambda row: row.height, default=None)


def _members(look: _Look, heights: Array) -> Row | None:
    """The cells that stand out in runs of three or more, at comparable distances."""
    heights = heights * (heights < 2.5 * np.sort(heights)[-3:][0])  # a spike vouches for no row
    if heights.max() < 2 or not len(_discoveries(heights, look.n_tested, _SURE)):
        return None
    members = _discoveries(heights, look.n_tested, _LIKELY)
    members = members[(members > 0) & (members < len(heights) - 1)]  # a floor is no heap
    if len(members) < 3:
        return None
    height = float(np.sort(heights[members])[-3])
    # The tallest may be a coarser row by themselves, among the heaps of a finer one.
    places = look.middles[members[heights[members] > height / 2]]
    if not (height > _ALL_SEEN and len(places) > 4 and _are_in_step(places)):
        places = look.middles[members[heights[members] > height / 5]]
    centres = 1 + np.flatnonzero(np.abs(np.diff(np.log(np.diff(places)))) < np.log(_MOST_UNEVEN))
    places = places[np.unique(centres + np.array([[-1], [0], [1]]))]
    is_in_step = len(places) > 2 and _are_in_step(places)
    is_clear = len(_discoveries(heights, look.n_tested, _CLEAR)) > 2
    if len(places) < _LONG_ROW and not (is_in_step and is_clear):
        return None
    # A faint heap may go unseen, which doubles a gap. Among clear ones, long gaps need the blur.
    gaps = sliding(np.diff(places), 4)
    is_ragged = height > _ALL_SEEN and not is_in_step
    steps = np.minimum(gaps[:, 6], 2 * gaps[:, 4]) if is_ragged else gaps[:, 3]
    return Row(places, np.append(steps, steps[-1]), height, is_in_step)


def _are_in_step(places: Array) -> bool:
    gaps = np.diff(places)
    multiples = gaps / np.sort(gaps)[(len(gaps) - 1) // 2]
    slack = 0.1 if len(gaps) == 2 else 0.26  # heaps that were rounded again move a little
    return bool(np.mean(np.abs(multiples - np.round(multiples).clip(1)) < slack) > 0.65)


def _at_the_ends(levels: Array, counts: Array, row: Row) -> Blur:
    """A heap at an end, as a share of 0 is, has emptied its side and has no peer to fill it."""
    gaps = levels[[1, -1]] - levels[[0, -2]]
    are_heaps = counts[[0, -1]] > _LEAST_COUNT + 2 * counts[[1, -2]]
    first, last = 2 * gaps * (gaps < 3 * row.steps.max()) * are_heaps
    inner = np.minimum(np.array([1, 3]) * [[first], [last]], (levels[-1] - levels[0]) / 2)
    places = np.r_[levels[0] + inner[0], levels[-1] - inner[1, ::-1]]
    return Blur(places, np.array([first, 0, 0, last]))


def widened(blur: Blur, row: Row) -> Blur:
    """A blur that also takes this row's ripple down to what chance makes anyway."""
    own = Blur(row.places, row.steps * spreading.damping_width(row.height))
    both = np.union1d(blur.places, own.places)
    return Blur(both, np.maximum(blur.at(both), own.at(both)))


def _cells_around(row: Row, low: float, high: float) -> Array:
    """The edges of cells around the row's places, and of like ones in its gaps and beyond it."""
    first, last = row.steps[0], row.steps[-1]
    before = np.clip(np.ceil((row.places[0] - low) / first), 0, _MOST_FILLED) + 2
    after = np.clip(np.ceil((high - row.places[-1]) / last), 0, _MOST_FILLED) + 2
    parts = np.round(np.diff(row.places) / np.maximum(row.steps[:-1], row.steps[1:]))
    numbers = np.cumsum([0, before, *parts.clip(1, _MOST_FILLED), after])
    places = [row.places[0] - before * first, *row.places, row.places[-1] + after * last]
    return np.interp(np.arange(0.5, numbers[-1]), numbers, places)
