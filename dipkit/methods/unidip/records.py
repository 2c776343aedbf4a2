"""What each step of UniDip and TailoredDip carries."""

from typing import Literal, NamedTuple, TypeAlias

from dipkit.intake.sample import Sample
from dipkit.methods.separation import Doubt
from dipkit.methods.unidip.ranges import Mirror, Range, Test
from dipkit.steps.step import DONE, Journal, Record


class Cluster(NamedTuple):
    """A half-open index range. `key` counts clusters as they are found, and survives growth."""

    start: int
    stop: int
    key: int

    @property
    def span(self) -> Range:
        return self.start, self.stop


class Node(NamedTuple):
    """A searched range, and which part of its `parent` it is.

    If it was `overruled`, its test said the opposite of `multimodal`.
    """

    span: Range
    role: Literal["all", "modal", "left", "right"]
    parent: int
    multimodal: bool | None = None
    overruled: bool = False


class Progress(NamedTuple):
    """The state in every step: the clusters in order, the tree so far, and any noise cuts."""

    sample: Sample
    clusters: tuple[Cluster, ...] = ()
    tree: Journal[Node] = Journal()
    cuts: tuple[float, ...] = ()


class UniDipRecord(Record):
    state: Progress


class Started(UniDipRecord, kind="start"):
    """The data are sorted."""


class RangeTested(UniDipRecord, kind="test"):
    """A range of the search is dip-tested."""

    test: Test
    node: Node


class CoreMirrored(UniDipRecord, kind="mirror"):
    """A unimodal range is mirrored, to find a wider core than its `plain` test gave."""

    test: Mirror
    plain: Test


class ClusterKept(UniDipRecord, kind="cluster"):
    """The core of a unimodal `node` becomes a cluster."""

    cluster: Cluster
    node: Node


class FlankTested(UniDipRecord, kind="flank"):
    """The `node` beside a modal interval is tested together with the nearest `cluster`."""

    test: Test
    node: Node
    cluster: Cluster


class PairTested(UniDipRecord, kind="merge"):
    """Two neighbouring clusters are tested together."""

    test: Test
    pair: tuple[Cluster, Cluster]


class Merged(UniDipRecord, kind="merged"):
    """Two neighbours have become this `cluster`."""

    cluster: Cluster


class GapTested(UniDipRecord, kind="gap"):
    """The points between two clusters are mirrored and tested."""

    test: Mirror


class InGap(UniDipRecord):
    """A step of the UniDip run that searches a `gap` for tails. It keeps that step's kind."""

    gap: Range
    inner: UniDipRecord

    @property
    def kind(self) -> str:
        return self.inner.kind


class TailTested(UniDipRecord, kind="tail"):
    """A dense stretch of a gap is tested together with a neighbouring `cluster`."""

    test: Test
    cluster: Cluster
    tail: Cluster


class Grown(UniDipRecord, kind="grown"):
    """A `cluster` has taken in a tail."""

    cluster: Cluster
    before: Cluster


class NoiseCut(UniDipRecord, kind="boundary"):
    """The noise between a `pair` is shared out, where the ECDF `crossed` its chord or half way."""

    pair: tuple[Cluster, Cluster]
    cut: float
    crossed: bool


class Finished(UniDipRecord, kind=DONE):
    """The state holds the result, and `doubt` what the user was warned of."""

    doubt: Doubt | None = None


#: The steps that decide by a dip test.
DipTested: TypeAlias = RangeTested | FlankTested | PairTested | GapTested | TailTested
