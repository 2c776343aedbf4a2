"""What dipkit adds to UniForCE: which pairs to test, in what order, and two counts of points.

The vote sees two subclusters, and joins them unless it finds a valley. One wrong edge then joins
two clusters. The counts look at the two whole trees that an edge would join.
"""

import bisect
import math
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import bdtr

from dipkit.core.arrays import Array
from dipkit.methods.kmeans.uniforce_records import Border, Forest, Pair, Peaks

#: How much of the smaller tree a ball holds. Small balls fit narrow valleys; large ones count more.
_BALL_SHARES = (0.25, 0.5, 0.75)
_CROWD = 10  # the nearer so many of a pair's points are to its middle, the denser it is
_STRIP_SHARE = 0.9  # of a pair's points lie within its strip; the rest may be outliers
_LONGEST = 2  # a pair that is so many times longer crosses some other gap, such as a C's mouth
_FAINT = 0.01  # the level at which a count is any sign of a valley


def valley_pvalue(count: int, beside: int) -> float:
    """The chance of so small a count, next to a window of equal size with `beside` points.

    Without a valley, each point of the two windows is at least as likely to be in the middle one.
    """
    return float(bdtr(count, count + beside, 0.5)) if beside else 1.0


def fewest_allowed(beside: int, alpha: float, shallow: float) -> int:
    """The smallest count that is no valley: chance allows it, or it is too `shallow` a one."""
    counts = range(math.ceil(shallow))
    return bisect.bisect_left(counts, alpha, key=lambda count: valley_pvalue(count, beside))


class Guards:
    """Counts points around fixed subclusters, whatever trees they are in by then."""

    def __init__(self, forest: Forest) -> None:
        self._labels = forest.labels
        # Any point's place beside the line through two centres follows from these squares.
        self._to_points = cdist(forest.centres, forest.points, "sqeuclidean")
        self._between = cdist(forest.centres, forest.centres, "sqeuclidean")
        self._members = [np.flatnonzero(forest.labels == own) for own in range(len(forest.centres))]
        self._strips: dict[Pair, tuple[Array, float]] = {}

    @cached_property
    def _are_neighbours(self) -> Array:
        """The Gabriel graph: no third centre is in the ball that has the pair as its diameter."""
        by_third = np.array([(row + self._between).min(axis=1) for row in self._between])
        return by_third >= self._between * (1 - 1e-9)

    def densest_first(self) -> list[Pair]:
        """All pairs of neighbours. Trees then grow down from their peaks, and meet in valleys."""

        def sparseness(pair: Pair) -> float:
            return np.sort(self._to_middle(pair, self._rows(pair)))[:_CROWD][-1]

        pairs = np.argwhere(np.triu(self._are_neighbours, 1)).tolist()
        return sorted(((a, b) for a, b in pairs), key=sparseness)

    def border(self, trees: Array, pair: Pair, alpha: float) -> Border:
        """Add up the windows of the pairs along the border between this pair's trees."""
        facing = np.outer(trees == trees[pair[0]], trees == trees[pair[1]]) & self._are_neighbours
        pairs = np.argwhere(facing & (self._between <= _LONGEST**2 * self._between[pair]))
        counts, widths = zip(*(self._strip((a, b)) for a, b in pairs.tolist()), strict=True)
        first, middle, second = np.sum(counts, axis=0).tolist()
        # The test is rough: windows overlap, and k-means draws its borders where chance left few
        # points. So the valley must be deeper by a point for each pair.
        beside = min(first, second)
        needed = fewest_allowed(beside, alpha, shallow=beside / 2 - len(pairs))
        pvalue = valley_pvalue(middle + len(pairs), beside)
        return Border((first, middle, second), needed, pvalue, pairs, np.array(widths))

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
        for i, size in enumerate(sizes):
            tops = [int(squares[:, i].argmin()) for squares in reach]
            square = max(squares[:, i].min() for squares in reach)
            along = [int(np.count_nonzero(squares <= square)) for squares in on_edge]
            first, second = (
                int(np.count_nonzero(block[top] <= square))
                for block, top in zip(blocks, tops, strict=True)
            )
            found.append(
                Peaks(
                    counts=(first, min(along), second),
                    needed=fewest_allowed(size, alpha, shallow=size / 2),
                    pvalue=valley_pvalue(min(along), size),
                    tops=(int(own_centres[0][tops[0]]), int(own_centres[1][tops[1]])),
                    place=int(np.argmin(along)) / 2,
                    radius=math.sqrt(square),
                )
            )
        if valleys := [ball for ball in found if ball.counts[1] < ball.needed]:
            return min(valleys, key=lambda ball: ball.pvalue)
        return min(found, key=lambda ball: (ball.counts[1] + 1) / max(ball.needed, 0.5))

    def any_valley(self, trees: Array) -> bool:
        """Whether the points thin out at all between some two centres of different trees."""
        pairs = np.argwhere(trees[:, None] < trees).tolist()
        counts = (self._strip((a, b))[0].tolist() for a, b in pairs)
        return any(valley_pvalue(middle, min(a, b)) < _FAINT for a, middle, b in counts)

    def _rows(self, pair: Pair) -> Array:
        return np.concatenate([self._members[end] for end in pair])

    def _to_middle(self, pair: Pair, rows: Array | slice = slice(None)) -> Array:
        first, second = (self._to_points[end][rows] for end in pair)
        return (first + second) / 2 - self._between[pair] / 4

    def _strip(self, pair: Pair) -> tuple[Array, float]:
        """The counts in three equal windows along a pair's line, and their reach to either side.

        Other subclusters' points count too. The pair alone is narrowest at its border, and so would
        show a valley even in flat data.
        """
        if pair not in self._strips:
            length = self._between[pair] or 1.0
            along = (self._to_points[pair[0]] - self._to_points[pair[1]]) / (2 * length)
            across = self._to_middle(pair) - along**2 * length  # the centres are at -1/2 and 1/2
            own = np.sort(across[self._rows(pair)])
            square = max(own[math.ceil(_STRIP_SHARE * len(own)) - 1], 0) + 1e-9 * length
            inside = along[(across <= square) & (np.abs(along) < 0.75)]
            counts = np.bincount((inside > -0.25) * 1 + (inside > 0.25), minlength=3)
            self._strips[pair] = counts, math.sqrt(square)
        return self._strips[pair]


def _smallest(rows: Array, count: int) -> Array:
    """So many of each row's smallest values, in order."""
    return np.sort(np.partition(rows, count - 1)[:, :count])
