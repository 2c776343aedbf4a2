"""The grid that recorded values lie on, as their gaps show it.

Its step may change smoothly, as it does after any rescaling of rounded values. Each level stands
for a cell, which reaches half way to a neighbour on the grid, and half a step into a wider gap.
"""

import numpy as np

from dipkit.core.arrays import Array

FEW = 4  # this few levels cannot outline a density
SOME = 12  # up to this many count as rounded only if they lie on a grid
SLACK = 0.01  # of a step, for float32 and for values that were stored with few digits
_ADJACENT = 1.5 + SLACK  # a gap of more steps than this has empty grid points in it
_MOST_BENT = 1.9  # the same among so few levels that no bend shows
_MOST_RAGGED = 3  # and where the gaps are all different, so that none is a step
_NEIGHBOURS = 4  # gaps on each side from which the local step is judged
_LONGEST_CHECKED = 60  # steps; over a longer gap the step's own error would add up
_MANY = 1000  # among so many gaps, a bend is too gentle to need following
_BELL, _LEAST_GAIN = np.hanning(15), 6  # the window that evens gaps; what moving must win
_WORST_TERM = 30  # of a misfit, or a spike would decide it
_HALF = 0.5 + 1e-6  # so that the unit does not decide where a value half way belongs
_STRAYS = 1 / 8  # of a level's count


def sliding(values: Array, reach: int) -> Array:
    """A sorted row for each value, with so many of its neighbours on either side."""
    last = len(values) - 1
    at = np.abs(last - np.abs(last - np.abs(np.arange(-reach, last + reach + 1)))) % len(values)
    padded = values[at]  # reflected at both ends
    return np.sort(np.ndarray((last + 1, 2 * reach + 1), float, padded, 0, padded.strides * 2))


def bends(gaps: Array) -> Array:
    """Which gaps are part of a steady narrowing or widening, over four or more."""
    bent = np.zeros(len(gaps), bool)
    if len(gaps) > _MANY:
        return bent
    for way in (slice(None), slice(None, None, -1)):
        slopes = -np.diff(np.log(gaps[way]))
        own, near, far = slopes[:-2], slopes[1:-1], slopes[2:]
        is_steady = (far > SLACK / 2) & (near > 0.7 * far) & (near < 1.99 * far)
        begins = np.flatnonzero(is_steady & (own > 0.7 * near) & (own < 5 * near))
        bent[way][begins + np.arange(4)[:, None]] = True
    return bent


def _jumps(gaps: Array, counts: Array) -> Array:
    """Which gaps the step jumps to, or stays at, as the counts bear out: 98, 99, 100, 110, 120."""
    jumps = np.zeros(len(gaps), bool)
    for way in (slice(None), slice(None, None, -1)):
        own, before = gaps[way][1:], gaps[way][:-1]
        widening, growth = (own + before) / (2 * before), counts[way][1:-1] / counts[way][:-2]
        is_explained = (growth > np.sqrt(widening)) & (growth < 2.499 * widening)
        is_explained &= counts[way][1:-1] - counts[way][:-2] > 2 * np.sqrt(counts[way][1:-1])
        stays = (np.abs(widening - 1) < SLACK) & (growth < 2.5) & (counts[way][1:-1] > 1)
        jumps[way][1:] |= is_explained | stays
    return jumps


def cells(levels: Array, counts: Array) -> tuple[Array, Array]:
    """How far the cell of each of two or more levels reaches to the left and to the right."""
    gaps = np.diff(levels)
    if gaps.max() < _ADJACENT * gaps.min():
        return np.append(gaps[0], gaps) / 2, np.append(gaps, gaps[-1]) / 2
    steps = sliding(gaps, _NEIGHBOURS)[:, _NEIGHBOURS]
    widest = _MOST_BENT if len(levels) <= FEW else _ADJACENT
    if len(levels) > SOME and regular_share(levels) < 0.5:
        widest = _MOST_RAGGED
    is_adjacent = gaps <= widest * steps
    is_adjacent |= bends(gaps) | _jumps(gaps, counts)
    reach = np.where(is_adjacent, gaps, steps) / 2
    return np.concatenate([reach[:1], reach]), np.concatenate([reach, reach[-1:]])


def even_step(levels: Array, counts: Array) -> float:
    """The one step of which the gaps are multiples, or 0. A few values off it do not count."""
    gaps, weights = np.diff(levels), np.minimum(counts[:-1], counts[1:])
    if not len(gaps):
        return 0.0
    least = np.sort(gaps)[:_LONGEST_CHECKED]
    growth = np.diff(least)
    finest = np.sort(growth[growth > 2 * SLACK * least[:-1]])[:1]  # gaps of 2 and 3 give 1
    for step in (gaps[weights.argmax()], *least[2::-1], *finest):
        multiples = np.round(gaps / step)
        is_checked = multiples <= _LONGEST_CHECKED
        is_on = is_checked & (multiples > 0) & (np.abs(gaps / step - multiples) < 2 * SLACK)
        on, off = weights[is_on].sum(), weights[is_checked & ~is_on].sum()
        if off <= max(2 * (on > 4), on / 30) and 2 * on > weights.sum():
            return float(gaps[is_on].sum() / multiples[is_on].sum())
    return 0.0


def regular_share(levels: Array) -> float:
    """The share of the gaps that are like a neighbour, or that go on with a bend."""
    gaps = np.diff(levels)
    are_alike = np.abs(np.diff(gaps)) < 5 * SLACK * gaps[1:]
    is_regular = bends(gaps)
    is_regular[1:] |= are_alike
    is_regular[:-1] |= are_alike
    return float(is_regular.mean())


def gathered(levels: Array, counts: Array) -> tuple[Array, Array]:
    """The grid's own levels. Floating-point dust and stray values count for the nearest one."""
    if len(levels) < 3:
        return levels, counts
    levels, counts = _without_dust(levels, counts)
    gaps = np.diff(levels)
    is_filled = np.mean(gaps < (1 + SLACK) * gaps.min()) > 0.7
    is_plain = is_filled or counts.max() * _STRAYS < 1 or regular_share(levels) > 0.9
    return (levels, counts) if is_plain else _without_strays(levels, counts)


def placed(levels: Array, counts: Array) -> tuple[Array, Array, Array, Array]:
    """The levels' places, their counts, and their cells' reach to the left and right.

    Values may have been rounded down or up, which shows where the step changes. Or they were
    rounded twice, which leaves jagged gaps under smooth counts. The smoothest density decides.
    """
    left, right = cells(levels, counts)
    gaps, is_full = np.diff(levels), np.minimum(counts[1:], counts[:-1]) * _STRAYS >= 1
    if is_full.sum() < SOME or np.ptp(gaps[is_full]) < SLACK * gaps.min():
        return levels, counts, left, right
    moved = _evened(levels, gaps, is_full)
    moved -= (moved - levels) @ counts / counts.sum()
    ways = [(levels, left, right), (moved, *cells(moved, counts))]
    ways += [(levels + right, right, right), (levels - left, left, left)]
    weights = counts[1:-1] * is_full[1:] * is_full[:-1] / 6  # which make each sum a chi-squared
    widths = np.gradient(levels), np.gradient(moved), np.r_[gaps, gaps[-1]], np.r_[gaps[0], gaps]
    terms = np.diff(np.log(counts / widths), 2) ** 2 * weights
    misfits = terms.clip(0, _WORST_TERM).sum(axis=1)
    misfits[0] -= _LEAST_GAIN
    misfits = misfits[: 1 if bends(gaps).mean() > 0.5 else None]  # a steady bend needs no mending
    places, left, right = ways[int(np.argmin(np.nan_to_num(misfits, nan=np.inf)))]
    return places, counts, left, right


def _evened(levels: Array, gaps: Array, is_full: Array) -> Array:
    """The levels, with a moving average of the gaps between full ones that are no voids."""
    usual = sliding(gaps, _NEIGHBOURS)[:, _NEIGHBOURS]
    is_used = is_full & (gaps < usual + _ADJACENT * gaps[is_full].min())
    sums, weights = (np.convolve(x, _BELL)[7:-7] for x in (gaps * is_used, is_used))
    return levels + np.append(0, np.cumsum(np.where(is_used, sums / weights - gaps, 0)))


def _without_dust(levels: Array, counts: Array) -> tuple[Array, Array]:
    """Dust leaves gaps that are all far smaller than any other, and at several places."""
    gaps = np.diff(levels)
    ordered = np.sort(gaps)
    for widest in ordered[:-1][ordered[:-1] < ordered[1:] / 50][::-1]:
        firsts = np.flatnonzero(np.append(True, gaps > widest))
        lasts = np.append(firsts[1:], len(levels)) - 1
        spans = levels[lasts] - levels[firsts]
        if np.count_nonzero(spans) > 2 and spans.max() < 2 * SLACK * gaps[gaps > widest].min():
            return levels[(firsts + lasts) // 2], np.add.reduceat(counts, firsts)
    return levels, counts


def _without_strays(levels: Array, counts: Array) -> tuple[Array, Array]:
    """Strays are few beside some level, even with all the values between them and it."""
    after = np.cumsum(counts)
    before, room = after - counts, _STRAYS * counts
    is_light = np.zeros(len(levels), bool)
    is_light[1:] = np.maximum.accumulate(after + room)[:-1] >= after[1:]
    is_light[:-1] |= np.minimum.accumulate((before - room)[::-1])[-2::-1] <= before[:-1]
    for _ in range(2):  # a tail's own levels are light too, but lie in no other's cell
        main, light = np.flatnonzero(~is_light), np.flatnonzero(is_light)
        if len(light) == 0 or len(main) < 2:
            return levels, counts
        nearest = (levels[main[:-1]] + _HALF * np.diff(levels[main])).searchsorted(levels[light])
        offsets = levels[light] - levels[main[nearest]]
        left, right = cells(levels[main], counts[main])
        depths = np.abs(offsets) / np.where(offsets < 0, left[nearest], right[nearest])
        is_inside = (depths <= 1 + SLACK) & (counts[light] <= room[main[nearest]])
        is_light[light[~is_inside & (room[light] >= 1)]] = False
    # Strays lie anywhere in a cell. Values that crowd around its level are a narrow mode's flanks.
    weights = counts[light] * is_inside
    if weights @ (0.5 - np.minimum(depths, 1)) > np.sqrt(weights.sum()) + 0.15 * weights.sum():
        return levels, counts
    totals = counts + np.bincount(main[nearest], weights, len(levels)).astype(int)
    totals[light[is_inside]] = 0
    return levels[totals > 0], totals[totals > 0]


def are_rounded(levels: Array, counts: Array) -> bool:
    """Whether levels stand for a measurement, rather than for themselves."""
    if len(levels) <= FEW:  # ratings or counts, of which a rare one may lie beyond a hole
        are_next = np.abs(np.diff(levels) - 1) < 1e-3
        is_whole = abs(levels[0] - np.round(levels[0])) < 1e-3
        return bool(is_whole and (are_next[1:] & are_next[:-1]).any())
    return len(levels) > SOME or regular_share(levels) >= 0.5 or look_measured(counts)


def look_measured(counts: Array, most_peaks: int = 2) -> bool:
    """Whether the counts of some levels rise and fall as a measurement's do. Codes' seldom do."""
    changes = np.diff(np.r_[0, counts, 0])
    signs = np.sign(changes[np.abs(changes) > np.sqrt(counts.max())])
    n_peaks = np.count_nonzero(np.diff(signs) < 0)
    most_peaks = most_peaks if len(counts) > FEW else 1
    return bool(2 * counts.min() <= counts.max() and n_peaks <= most_peaks)
