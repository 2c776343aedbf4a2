"""What each step of dip-means and projected dip-means carries."""

from typing import NamedTuple

from dipkit.core.arrays import Array
from dipkit.intake.scaling import Scaling
from dipkit.intake.ties import Ties
from dipkit.methods.separation import Doubt
from dipkit.steps.step import DONE, Record


class Score(NamedTuple):
    """A cluster's test, with the `dips` of all its viewers or directions.

    `witness` is the position of the viewer, or the direction, with the largest dip. The
    directions are the features, then the principal components, and last the random ones.

    Another test has no dips, but says which are `rejected`. Their share is then the `evidence` and
    the `score`, and the `witness` is number `shown`: a rejected one, if there is any.
    """

    multimodal: bool
    evidence: float
    score: float
    witness: Array
    dips: Array
    rejected: Array | None = None
    shown: int = 0


class Growing(NamedTuple):
    """The state in every step."""

    scaling: Scaling
    points: Array
    centres: Array
    labels: Array


class DipMeansRecord(Record):
    state: Growing


class Started(DipMeansRecord, kind="start"):
    """All points are one cluster. `ties` has an entry per feature."""

    ties: tuple[Ties, ...]


class ScoredRecord(DipMeansRecord):
    """Every cluster's test, and the number of the `worst`."""

    scores: tuple[Score, ...]
    worst: int


class Tested(ScoredRecord, kind="test"):
    """The worst cluster may be split."""


class Split(ScoredRecord, kind="split"):
    """2-means has found the centres of the worst cluster's `halves`.

    Or they part the true levels of one `feature`.
    """

    halves: Array
    feature: int | None = None


class Refined(DipMeansRecord, kind="refine"):
    """k-means has moved the centres from where they were `before`."""

    before: Array


class Finished(ScoredRecord, kind=DONE):
    """The state holds the result, and `doubt` what the user was warned of."""

    doubt: Doubt | None = None
