"""What each step of DipExt carries."""

from typing import NamedTuple

from dipkit.core.arrays import Array
from dipkit.intake.scaling import Scaling
from dipkit.intake.ties import Ties
from dipkit.methods.projection.descent import Rated
from dipkit.steps.step import DONE, Journal, Record


class Extraction(NamedTuple):
    """The state in every step: the axes `kept` so far."""

    scaling: Scaling
    points: Array
    kept: Journal[Rated]


class ExtractionRecord(Record):
    state: Extraction


class Started(ExtractionRecord, kind="start"):
    """`ties` has an entry per feature."""

    ties: tuple[Ties, ...]


class StartsChosen(ExtractionRecord, kind="starts"):
    """Of these `features`, whose `dips` are at right angles to the kept axes, some are `chosen`."""

    features: Array
    dips: Array
    chosen: Array


class ClimbRecord(ExtractionRecord):
    """The climb from a `feature` is `at` this place of its `path`."""

    feature: int
    path: tuple[Rated, ...]
    at: int


class Turned(ClimbRecord, kind="turn"):
    """One step of the climb."""


class Climbed(ClimbRecord, kind="climb"):
    """The place is the last: where line searches from the highest of the others have ended."""


class AxisRecord(ExtractionRecord):
    """The best axis of a round."""

    here: Rated


class AxisFound(AxisRecord, kind="found"):
    """It is kept untested: it is the first, or the number of axes was given."""


class AxisJudged(AxisRecord, kind="axis"):
    """Its dip is compared with the largest so far."""


class Finished(ExtractionRecord, kind=DONE):
    """The points' new `features`: each kept shadow, scaled to the width of its dip."""

    features: Array
