"""What dipkit adds to UniForCE: which pairs to test, in what order, and two counts of points.

The vote sees two subclusters, and joins them unless it finds a valley. One wrong edge then joins
two clusters. The counts look at the two whole trees that an edge would join.
"""

import bisect
import math
from collections.abc import Iterator
from typing import TypeVar

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import bdtr

from dipkit.core.arrays import Array
from dipkit.methods.kmeans.uniforce_records import Border, Forest, Pair, Peaks

#: How much of the smaller tree a ball holds. Small balls fit narrow valleys; large ones count more.
_BALL_SHARES = (0.25, 0.5, 0.75)
_CROWD = 6  # the nearer so many of a pair's points are to its middle, the denser it is
_LONGEST = 1.75  # a pair that is so many times longer crosses some other gap, such as a C's mouth
#: A pair measures the points up to so many lengths of the edge from its line, or as far out as most
#: of the tested pair's own. Further out, a bending band would pile up in one window.
_REACH, _OWN_SHARE = 1.5, 0.9
_BORDER_DEPTH, _PEAK_DEPTH = 2 / 3, 1 / 3  # a valley holds less than this share of its lower side
#: Of the histogram across a border, in lengths of the pair.
BIN_EDGES = np.linspace(-2.5, 2.5, 81)
#: Windows of so many bins, from a quarter of the edge to all of it, and each one's share of alpha.
#: k-means cuts along narrow chance gaps, so the narrowest needs more evidence.
_WINDOW_LEVELS = {4: 0.01, 8: 1.0, 16: 1.0}
#: A grown pair takes so many points of either tree, as multiples of the smaller tree's number.
_GROWTHS, _FEWEST_GROWN = (0.5, 1, 2), 10
_BENT = 1.5  # a band bends away from the line if its middle is so much further out, in squares
#: A grown pair's sets of three windows, as first and last edges. The sides are twice as wide, and
#: so less often full by chance. Its means are rough, so the valley may be off their middle.
_GROWN_WINDOWS = np.array(
    [
        len(BIN_EDGES) // 2 + shift + half * np.array([(-6, -2), (-1, 1), (2, 6)])
        for half in (2, 3, 4)
        for shift in (0, -2, 2)
    ]
)

_Count = TypeVar("_Count", Border, Peaks)


def valley_pvalue(count: int, beside: int, wider: int = 1) -> float:
    """The chance of so small a count, next to `beside` points in a window so many times `wider`.

    Without a valley, the middle window has at least its share of the two windows' points.
    The chance of this very count has half its weight, as in any mid-p-value.
    """
    if not beside:
        return 1.0
    share = 1 / (1 + wider)
    fewer = bdtr(count - 1, count + beside, share) if count else 0.0
    return float(fewer + bdtr(count, count + beside, share)) / 2


def fewest_allowed(beside: int, alpha: float, shallow: float, wider: int = 1) -> int:
    """The smallest count that is no valley: chance allows it, or it is too `shallow` a one."""
    counts = range(math.ceil(shallow))
    return bisect.bisect_left(counts, alpha, key=lambda count: valley_pvalue(count, beside, wider))


class Guards:
    """Counts points around fixed subclusters, whatever trees they are in by then."""

    def __init__(self, forest: Forest) -> None:
        self._points, self._labels = forest.points[forest.counted], forest.labels[forest.counted]
        self._sizes = np.bincount(self._labels, minlength=len(forest.centres))
        # Any point's place beside the line through two centres follows from these squares.
        self._to_points = cdist(forest.centres, self._points, "sqeuclidean")
        self._between = cdist(forest.centres, forest.centres, "sqeuclidean")
        # The Gabriel graph: no third centre is in the ball that has the pair as its diameter.
        by_third = np.array([(row + self._between).min(axis=1) for row in self._between])
        self._are_neighbours = by_third >= self._between * (1 - 1e-9)

    def densest_first(self) -> list[Pair]:
        """All pairs of neighbours. Trees then grow down from their peaks, and meet in valleys."""
        members = [np.flatnonzero(self._labels == own) for own in range(len(self._sizes))]

        def sparseness(pair: Pair) -> float:
            rows = np.concatenate([members[end] for end in pair])
            return np.sort(self._to_middle(pair, rows))[:_CROWD][-1]

        pairs = np.argwhere(np.triu(self._are_neighbours, 1)).tolist()
        return sorted(((a, b) for a, b in pairs), key=sparseness)

    def border(self, trees: Array, pair: Pair, alpha: float) -> Border:
        """A window on the trees' border and one to either side, as wide as best shows a valley.

        A narrow gap shows along the border's own pairs, and a neck or overlap along a grown pair.
        """
        pairs, distances = self._across_border(trees, pair)
        histogram, found = np.histogram(distances, BIN_EDGES)[0], []
        for width, share in _WINDOW_LEVELS.items():
            starts = (len(histogram) - width) // 2 + width * np.arange(-2, 3)
            counts = histogram[starts[0] : starts[-1] + width].reshape(5, width).sum(axis=1)
            chosen = [counts[:2].argmax(), 2, 3 + counts[3:].argmax()]  # either side's fuller one
            first, middle, second = counts[chosen].tolist()
            before, on, beyond = (range(start, start + width) for start in starts[chosen])
            beside = min(first, second)
            found.append(
                Border(
                    counts=(first, middle, second),
                    needed=fewest_allowed(beside, share * alpha, shallow=_BORDER_DEPTH * beside),
                    pvalue=valley_pvalue(middle, beside),
                    pairs=pairs,
                    histogram=histogram,
                    windows=(before, on, beyond),
                )
            )
        own_rows = [np.flatnonzero((trees == trees[end])[self._labels]) for end in pair]
        found += [_along_grown(*grown, pairs, alpha) for grown in self._grown_pairs(own_rows, pair)]
        return _clearest(found)

    def peaks(self, trees: Array, pair: Pair, alpha: float) -> Peaks:
        """A ball on the edge and each tree's fullest, at the size that best shows a valley."""
        own_centres = [np.flatnonzero(trees == trees[end]) for end in pair]
        own_rows = [np.flatnonzero((trees == trees[end])[self._labels]) for end in pair]
        blocks = [self._to_points[np.ix_(*own)] for own in zip(own_centres, own_rows, strict=True)]
        sizes = [max(int(share * min(map(len, own_rows))), 1) for share in _BALL_SHARES]
        # For each tree, each of its centres and each size: the ball that holds so many points.
        reach = [_smallest(block, sizes[-1])[:, np.subtract(sizes, 1)] for block in blocks]
        on_edge = self._to_points[pair[0]], self._to_middle(pair), self._to_points[pair[1]]
        found = []
        for i in range(len(sizes)):
            tops = [int(squares[:, i].argmin()) for squares in reach]
            # On a thin curve an edge is a chord, from which a tiny ball would not reach the points.
            square = max(self._between[pair] / 16, *(squares[:, i].min() for squares in reach))
            along = [int(np.count_nonzero(squares <= square)) for squares in on_edge]
            first, second = (
                int(np.count_nonzero(block[top] <= square))
                for block, top in zip(blocks, tops, strict=True)
            )
            size = min(first, second)
            found.append(
                Peaks(
                    counts=(first, min(along), second),
                    needed=fewest_allowed(size, alpha, shallow=_PEAK_DEPTH * size),
                    pvalue=valley_pvalue(min(along), size),
                    tops=(int(own_centres[0][tops[0]]), int(own_centres[1][tops[1]])),
                    place=int(np.argmin(along)) / 2,
                    radius=math.sqrt(square),
                )
            )
        return _clearest(found)

    def _across_border(self, trees: Array, pair: Pair) -> tuple[Array, Array]:
        """The border's pairs, and the signed distances of the two trees' points from it.

        Each point is measured along the pair whose middle is nearest, which straightens the border.
        """
        first, second = (trees == trees[end] for end in pair)
        pairs = np.argwhere(np.outer(first, second) & self._are_neighbours)
        rows = np.flatnonzero((first | second)[self._labels])
        squares, lengths = self._to_points[:, rows], self._between[*pairs.T]
        to_middles = np.array([self._to_middle((a, b), rows) for a, b in pairs.tolist()])
        own, labels, each = to_middles.argmin(axis=0), self._labels[rows], np.arange(len(rows))
        # A point has pulled its own centre towards itself, and so pushed the border away. Measure
        # from where that centre would be without it, or k-means would dig a valley of its own.
        squares[labels, each] *= (self._sizes / np.maximum(self._sizes - 1, 1))[labels] ** 2
        along = squares[pairs[own, 0], each] - squares[pairs[own, 1], each]
        along /= 2 * np.sqrt(lengths[own]) + 1e-100
        across, edge = to_middles[own, each] - along**2, self._between[pair] or 1.0
        reach = max(_REACH**2 * edge, np.quantile(across[np.isin(labels, pair)], _OWN_SHARE))
        is_near = lengths <= _LONGEST**2 * edge
        return pairs[is_near], along[is_near[own] & (across <= reach)] / math.sqrt(edge)

    def _grown_pairs(self, own_rows: list[Array], pair: Pair) -> Iterator[tuple[Array, Array]]:
        """The means of more and more points near the edge, and the trees' places on their line."""
        to_edge = self._to_middle(pair)
        first, second = (rows[to_edge[rows].argsort()] for rows in own_rows)
        points, fewer = self._points[np.r_[first, second]], min(len(first), len(second))
        for size in (int(growth * fewer) for growth in _GROWTHS):
            if size < _FEWEST_GROWN:
                continue
            ends = np.arange(len(first))[:size], len(first) + np.arange(len(second))[:size]
            means, own = np.array([points[rows].mean(axis=0) for rows in ends]), np.r_[ends]
            squares = cdist(means, points, "sqeuclidean")
            length = np.sum((means[1] - means[0]) ** 2) + 1e-100
            along = (squares[0] - squares[1]) / (2 * length)
            across = np.maximum(squares[0] / length - (along + 0.5) ** 2, 1e-9)
            # A bend looks thin in the middle too, but there its points lie far from the line.
            inward = across[own[np.abs(along[own]).argsort()]]
            fifth = len(own) // 5
            if np.median(inward[:fifth]) > _BENT * np.median(inward[fifth:-fifth]):
                continue
            for own_squares, rows in zip(squares, ends, strict=True):  # as in _across_border
                own_squares[rows] *= (len(rows) / (len(rows) - 1)) ** 2
            along = (squares[0] - squares[1]) / (2 * length)
            yield means, along[across <= across[own].max()]

    def _to_middle(self, pair: Pair, rows: Array | slice = slice(None)) -> Array:
        first, second = (self._to_points[end][rows] for end in pair)
        return (first + second) / 2 - self._between[pair] / 4


def _along_grown(means: Array, distances: Array, pairs: Array, alpha: float) -> Border:
    """The windows that best show a valley between the `means`. All the sets share `alpha`."""
    below = np.sort(distances).searchsorted(BIN_EDGES)
    counts = np.diff(below[_GROWN_WINDOWS])[..., 0].tolist()
    pvalues = [valley_pvalue(middle, min(first, second), 2) for first, middle, second in counts]
    best = int(np.argmin(pvalues))
    first, middle, second = counts[best]
    before, on, beyond = (range(*ends) for ends in _GROWN_WINDOWS[best].tolist())
    beside, level = min(first, second), alpha / len(_GROWN_WINDOWS)
    return Border(
        counts=(first, middle, second),
        needed=fewest_allowed(beside, level, shallow=_BORDER_DEPTH * beside / 2, wider=2),
        pvalue=pvalues[best],
        pairs=pairs,
        histogram=np.diff(below),
        windows=(before, on, beyond),
        means=means,
    )


def _clearest(found: list[_Count]) -> _Count:
    """The surest valley, or else the count that comes nearest to being one."""
    if valleys := [count for count in found if count.counts[1] < count.needed]:
        return min(valleys, key=lambda count: count.pvalue)
    return min(found, key=lambda count: (count.counts[1] + 1) / max(count.needed, 0.5))


def _smallest(rows: Array, count: int) -> Array:
    """So many of each row's smallest values, in order."""
    return np.sort(np.partition(rows, count - 1)[:, :count])
