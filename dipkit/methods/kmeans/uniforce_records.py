"""What each step of UniForCE carries."""

from typing import NamedTuple, TypeAlias

from dipkit.core.arrays import Array
from dipkit.intake.scaling import Scaling
from dipkit.intake.ties import Ties
from dipkit.steps.step import DONE, Journal, Record

Pair: TypeAlias = tuple[int, int]


class Forest(NamedTuple):
    """The state in every step. `trees` gives each subcluster's tree, named after one member.

    The guards count the rows `counted`, which of many points are a sample.
    """

    scaling: Scaling
    points: Array
    centres: Array
    labels: Array
    trees: Array
    edges: Journal[Pair]
    counted: Array | slice = slice(None)


class Ballot(NamedTuple):
    """A pair's dip tests. The one with the median p-value is always in the majority.

    `median` says which of the pair's sorted values are in that test's sample. Another test
    says which samples are `unimodal`, and its p-values may be NaN.
    """

    pvalues: Array
    median: Array
    unimodal: Array | None = None


class Border(NamedTuple):
    """The points in three windows: before the border along `pairs`, on it, and beyond it.

    The middle count is a valley if it is less than `needed`. The `histogram` holds the points'
    signed distances from the border, and each of the `windows` is a range of its bins. If the pair
    was grown, the distances are along the line between its `means` instead.
    """

    counts: tuple[int, int, int]
    needed: int
    pvalue: float
    pairs: Array
    histogram: Array
    windows: tuple[range, range, range]
    means: Array | None = None

    @property
    def wider(self) -> int:
        """How many times as wide as the middle window either side's is."""
        return len(self.windows[0]) // len(self.windows[1])


class Peaks(NamedTuple):
    """The points in three balls of one `radius`: at a tree's peak, on an edge, and at the other's.

    The middle count is a valley if it is less than `needed`. The peaks are the centres of the
    subclusters `tops`. The middle ball's `place` on the edge runs from 0 to 1.
    """

    counts: tuple[int, int, int]
    needed: int
    pvalue: float
    tops: Pair
    place: float
    radius: float


class ForestRecord(Record):
    state: Forest


class Started(ForestRecord, kind="start"):
    """At `most` so many subclusters are to come. `ties` has an entry per feature."""

    most: int
    ties: tuple[Ties, ...]


class CentreAdded(ForestRecord, kind="grow"):
    """There is one subcluster more."""


class SmallDissolved(ForestRecord, kind="subclusters"):
    """So many subclusters with fewer than the `least` points were `dissolved`."""

    dissolved: int
    least: int


class MultimodalSplit(ForestRecord, kind="split"):
    """Subclusters with several modes were split. There were so many `before`."""

    before: int


class PairRecord(ForestRecord):
    """Two subclusters and their tests."""

    pair: Pair
    ballot: Ballot


class EdgeTested(PairRecord, kind="edge"):
    """The pair may be joined."""


class BorderCounted(ForestRecord, kind="border"):
    """The pair has won its vote, but its trees may thin out along their whole border."""

    pair: Pair
    border: Border


class PeaksCompared(ForestRecord, kind="peaks"):
    """The pair's edge may lie in a valley between the peaks of its trees."""

    pair: Pair
    peaks: Peaks


class FarPairJoined(PairRecord, kind="joined"):
    """A pair whose test was left to the detail has been joined."""


class ValleysChecked(ForestRecord, kind="check"):
    """The pairs that were `refused` and still part two trees, with the p-values `of_refusals`.

    If none of those settles the matter, there are also those of votes on pairs `of_trees`.
    """

    refused: Array
    of_refusals: tuple[float, ...]
    of_trees: tuple[float, ...]


class ValleysRetested(ForestRecord, kind="check"):
    """As `ValleysChecked`, for a test other than the dip, which may have no p-value.

    It says whether each valley is sure: those `of_refusals`, and those between pairs `of_trees`.
    """

    refused: Array
    of_refusals: tuple[bool, ...]
    of_trees: tuple[bool, ...]


LastCheck: TypeAlias = ValleysChecked | ValleysRetested


class Finished(ForestRecord, kind=DONE):
    """The state holds the result."""
