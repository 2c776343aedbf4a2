"""Judging what the ties in one feature come from, and what else they might come from."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake import grids
from dipkit.intake.combs import find_comb
from dipkit.intake.heaps import Heaps, find_heaps, widened
from dipkit.intake.imputed import are_copies, imputed_level
from dipkit.intake.spreading import Blur, Histogram, histogram, smoothed
from dipkit.intake.ties import Reading, Ties

_LEAST_HEAP = 4  # with no value repeated this often, there are no heaps to look for
_SHORT_ROW = 4  # so few heaps may as well be real spikes
_TELLING = 7  # so many counts seldom rise and fall in order by chance
_STEEP = 3  # a grid whose step grows so many times has other modes on its own scale
_NO_LEVELS = (np.zeros(0), np.zeros(0), np.zeros(0))
# These name a bent grid, and show one of three or four levels, whose gaps cannot.
_INVERSES: dict[str, Callable[[Array], Array]] = {
    "logarithms": np.exp,
    "logarithms to base 10": lambda x: 10**x,
    "logarithms to base 2": np.exp2,
    "square roots": np.square,
}


@np.errstate(all="ignore")  # at the ends of the floating-point range, a guess merely fails
def examine(levels: Array, counts: Array, unit: float = 1.0) -> Ties:
    """Judge sorted distinct values by their places and counts. `unit` restores the data's own."""
    found, main, totals, spikes = _read(levels, counts, unit)
    if len(main) < 3 or not (filled := imputed_level(main, totals, spikes)):
        return found
    at, could_be_chance = filled
    if could_be_chance and found._blur:  # it may just be the tallest heap
        return found
    own, rest = levels.searchsorted(main[at]), counts.copy()
    rest[own] = min(totals[at] - spikes[at], counts[own]) if could_be_chance else 0
    found = _read(levels[rest > 0], rest[rest > 0], unit)[0]
    step = found.steps[0] if found.steps and not found._are_few else 0.0
    others = (Reading("measured", step),) * could_be_chance + found._others
    imputed, measured = float(levels[own] * unit), rest[own] / counts[own]
    return replace(found, imputed=imputed, _measured=measured, _others=others)


def _read(levels: Array, counts: Array, unit: float) -> tuple[Ties, Array, Array, Array]:
    """The finding, and the grid's levels with their counts and the surplus of each lone spike."""
    n, n_distinct = counts.sum(), len(levels)
    if n_distinct in (1, n):
        return Ties("none" if n_distinct == n else "discrete", n_distinct), *_NO_LEVELS
    if counts.max() < _LEAST_HEAP and n_distinct > max(0.95 * n, grids.SOME):
        usual = float(np.median(np.diff(levels[:: 1 + n // 1000]))) / (1 + n // 1000) * unit
        found = Ties("spread", n_distinct, (usual,), _grid="", _are_few=True)
        return _with_comb(found, Histogram(levels, np.cumsum(counts)), unit), *_NO_LEVELS
    levels, counts = grids.gathered(levels, counts)
    step, gaps = grids.even_step(levels, counts), np.diff(levels)
    scale, recorded = ("", levels) if step else _scale_of(levels, counts)
    if not grids.are_rounded(recorded, counts):
        is_even = len(levels) > 2 and gaps.max() < 2.5 * step
        is_open = is_even and _would_be_modes(counts) and grids.look_measured(counts)
        others = (Reading("rounded", step * unit),) * bool(is_open)
        found = Ties("discrete", n_distinct, (step * unit,) * len(others), _others=others)
        return found, levels, counts, 0 * counts
    regularity = grids.regular_share(levels)
    if regularity < 0.7 and not scale and are_copies(levels, counts):
        usual, others = float(np.median(gaps)) * unit, (Reading("copies", 0.0),)
        return Ties("once", n_distinct, (usual,), _grid="", _others=others), *_NO_LEVELS
    is_steep = gaps.max() > _STEEP * gaps.min() and grids.bends(gaps).mean() > 0.5
    if is_steep:  # its gaps may all be multiples of the least by the way, as in 1, 2, 4, 8
        step = 0.0
    cells, heaps = grids.placed(levels, counts), Heaps([], None, 0 * counts)
    if not step or counts.min() > 1 or counts.max() > np.sqrt(n) / 3:  # else none can be a mode
        heaps = find_heaps(*cells, regularity)
    usual = step or float(np.median((cells[2] + cells[3])[counts > 1]))
    is_bent = not step and (bool(scale) or regularity > 0.5)
    steps = [float(np.median(row.steps)) for row in heaps.rows[::-1]]
    steps += [usual] * bool(step or is_bent or not steps)
    others = (*_other_readings(levels, counts, heaps, is_bent, step * unit, unit),)
    found = Ties(
        "blurred" if heaps.blur else "spread",
        n_distinct,
        tuple(step * unit for step in steps),
        _grid="even" if step else "bent" if is_bent else "",
        _blur=heaps.blur,
        _are_few=not heaps.blur and n_distinct > 0.95 * (n - heaps.spikes.sum()),
        _others=others + (Reading("steps", 1.0),) * bool(is_steep and not heaps.rows),
    )
    if scale and not heaps.blur:
        found = replace(found, scale=scale, steps=(grids.even_step(recorded, counts),))
    left_over = smoothed(*cells, heaps.blur) if heaps.blur else histogram(*cells)
    return _with_comb(found, left_over, unit), levels, counts, heaps.spikes


def _with_comb(found: Ties, cells: Histogram, unit: float) -> Ties:
    """The finding, with a blur for any ripple that it would leave."""
    if not (comb := find_comb(cells, 0 if found.scale else found.steps[-1] / unit)):
        return found
    finer = 0.0 if found._are_few or found._grid != "even" else found.steps[-1]
    others = found._others if found._blur else (Reading("peaks", finer), *found._others)
    blur = widened(found._blur or Blur(comb.places, np.zeros(2)), comb)
    steps = float(f"{comb.steps[0] * unit:.2g}"), *found.steps
    found = replace(found, action="blurred", steps=steps, scale="", _are_few=False)
    return replace(found, _blur=blur, _others=others)


def _would_be_modes(counts: Array) -> bool:
    """A second atom of c values makes a dip of c / 2n, and chance allows about 0.54 / √n."""
    return bool(np.sort(counts)[-2] > 1.1 * np.sqrt(counts.sum()))


def _other_readings(
    levels: Array, counts: Array, heaps: Heaps, is_bent: bool, step: float, unit: float
) -> Iterator[Reading]:
    """What else spread or blurred levels may be."""
    n, is_main = counts.sum(), counts > 1 + counts.max() / 100
    if is_main.sum() > 2 and _would_be_modes(counts) and not heaps.rows:
        main, is_odd = counts[is_main], not grids.look_measured(counts[is_main])
        is_uneven = not is_bent and grids.regular_share(levels[is_main]) < 0.5
        # The more levels there are, the less likely are codes to pass for a measurement.
        if len(main) > grids.SOME:
            is_odd &= (is_uneven or is_bent) and main.min() > np.sqrt(n) / 2
        if is_odd or (is_uneven and len(main) < _TELLING):
            yield Reading("levels", 0.0)
    if heaps.rows and len(heaps.rows[0].places) <= _SHORT_ROW:
        yield Reading("peaks", step)
    if heaps.rows and not (heaps.rows[-1].is_in_step and grids.regular_share(levels) > 0.7):
        yield Reading("coarser", float(f"{3 * heaps.rows[-1].steps.max() * unit:.2g}"))
    if len(at := np.flatnonzero(heaps.spikes > np.sqrt(n) / 3)):
        gaps = np.r_[np.inf, np.diff(levels), np.inf]
        far = (levels[-2] - levels[1]) / 4 + 2 * np.median(gaps)
        is_apart, is_inner = np.minimum(gaps[at], gaps[at + 1]) > far, at % (len(levels) - 1) > 0
        is_large = is_inner & (heaps.spikes[at] > np.maximum(n / 10, counts[at] / 2))
        spikes = zip((levels[at] * unit).tolist(), heaps.spikes[at].tolist(), strict=True)
        yield Reading("codes" if (is_apart | is_large).any() else "piles", spikes=(*spikes,))


def _scale_of(levels: Array, counts: Array) -> tuple[str, Array]:
    """The name of a function that made these levels out of an even grid, and that grid."""
    for name, inverse in _INVERSES.items():
        gaps = np.diff(recorded := inverse(levels))
        if len(gaps) > 1 and gaps.min() > 1e-9 and recorded[-1] < 1e12:
            is_filled = np.count_nonzero(gaps < 1.01 * gaps.min()) > len(gaps) / 2
            if is_filled and grids.even_step(recorded, counts):
                return name, recorded
    return "", levels
