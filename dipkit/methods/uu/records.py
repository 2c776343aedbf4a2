"""What each step of the UU-test and of UniSplit carries."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from dipkit.intake.sample import Sample
from dipkit.methods.separation import Doubt
from dipkit.methods.uu.uniformity import Stretch
from dipkit.steps.step import DONE, Record

#: Why UniSplit runs a UU-test. It is "alone" for `uu_test` itself.
Purpose: TypeAlias = Literal["alone", "split", "narrow", "merge"]


class Scope(NamedTuple):
    """A range in the search, its hull points, and the knots settled outside it.

    Once a subset is chosen, it keeps `gcm[:convex]` and `lcm[concave:]`.
    """

    first: int
    last: int
    left: tuple[int, ...] = ()
    right: tuple[int, ...] = ()
    gcm: tuple[int, ...] = ()
    lcm: tuple[int, ...] = ()
    convex: int = 0
    concave: int = 0


class Verdict(NamedTuple):
    """`knots` are None for multimodal data, which have failed stretches as `candidates` instead.

    `worst` is the stretch that decided: the worst candidate, or the kept one nearest to failing.
    `tested` has every stretch that was tested, by its ends, and whether it counted as uniform.
    """

    knots: tuple[int, ...] | None
    candidates: tuple[Stretch, ...]
    worst: Stretch
    tested: Mapping[tuple[int, int], tuple[Stretch, bool]]


class Part(NamedTuple):
    """A half-open index range, and the valley point on its left. `knots` are set once unimodal."""

    start: int
    stop: int
    key: int
    valley: float = -np.inf
    knots: tuple[int, ...] | None = None

    @property
    def span(self) -> tuple[int, int]:
        return self.start, self.stop


class Partition(NamedTuple):
    """The state in every step: UniSplit's adjacent parts, which cover the sample."""

    sample: Sample
    parts: tuple[Part, ...] = ()
    purpose: Purpose = "alone"


class UURecord(Record):
    state: Partition


class Started(UURecord, kind="start"):
    """The data are sorted."""


class SearchRecord(UURecord):
    """A step inside one UU-test."""

    scope: Scope


class HullsFound(SearchRecord, kind="hulls"):
    """The scope has its gcm and lcm points, from which so many subsets can be drawn."""

    n_subsets: int


class SubsetChosen(SearchRecord, kind="subset"):
    """The scope says which hull points are tried."""


class StretchRecord(SearchRecord):
    """A stretch's Kolmogorov-Smirnov `test`, and the knots `kept` so far in its chain."""

    test: Stretch
    kept: Sequence[int]


class WholeTested(StretchRecord, kind="range"):
    """The stretch is all of the scope."""


class NextTested(StretchRecord, kind="stretch"):
    """The stretch runs to the chain's next point."""


class ForwardTested(StretchRecord, kind="forward"):
    """The stretch runs to a later point."""


class BackwardTested(StretchRecord, kind="backward"):
    """The stretch starts from an earlier knot."""


class SubsetFailed(StretchRecord, kind="fail"):
    """No longer stretch made up for this one."""


class TestFinished(UURecord, kind=DONE):
    """The UU-test's result."""

    verdict: Verdict


class VerdictRecord(UURecord):
    """UniSplit has UU-tested a half-open index range."""

    span: tuple[int, int]
    verdict: Verdict


class PartTested(VerdictRecord, kind="test"):
    """The range is a part that may be split."""


class CandidatesRanked(VerdictRecord, kind="candidates"):
    """The range's failed stretches are ranked."""


class CandidateTested(VerdictRecord, kind="several"):
    """The range is the best candidate, which may be multimodal itself."""


class PairTested(VerdictRecord, kind="merge"):
    """The range is two neighbouring parts."""

    pair: tuple[Part, Part]


class DeviationFound(UURecord, kind="deviation"):
    """The `best` candidate holds one valley."""

    span: tuple[int, int]
    best: Stretch


class ValleyPlaced(DeviationFound, kind="valley"):
    """The cut is to fall at `valley`."""

    valley: float


class Split(UURecord, kind="split"):
    """A range has become a `pair` of parts."""

    span: tuple[int, int]
    pair: tuple[Part, Part]


class PartKept(UURecord, kind="keep"):
    """A `part` is unimodal."""

    part: Part


class Merged(PartKept, kind="merged"):
    """Two neighbours have become this `part`."""


class SplitFinished(UURecord, kind=DONE):
    """The state holds the result, and `doubt` what the user was warned of."""

    doubt: Doubt | None = None
