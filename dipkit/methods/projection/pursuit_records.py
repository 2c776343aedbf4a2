"""What each step of dip pursuit carries."""

from typing import NamedTuple

from dipkit.core.arrays import Array
from dipkit.intake.scaling import Scaling
from dipkit.intake.ties import Ties
from dipkit.steps.step import DONE, Journal, Record


class Found(NamedTuple):
    """A unit direction, its dip, and the line searches that it took."""

    direction: Array
    dip: float
    searches: int


class Pursuit(NamedTuple):
    """The state in every step. The search runs in the span of `basis`, on deflated `points`.

    `given` are the points before any deflation.
    """

    scaling: Scaling
    points: Array
    basis: Array
    found: Journal[Found]
    given: Array


class PursuitRecord(Record):
    state: Pursuit


class Started(PursuitRecord, kind="start"):
    """`ties` has an entry per feature."""

    ties: tuple[Ties, ...]


class AxisRecord(PursuitRecord):
    """The axis that the step is about."""

    here: Found


class ClimbBegun(AxisRecord, kind="direction"):
    """The axis is random. Its dip rises towards the unit vector `uphill`."""

    uphill: Array


class TurnTried(ClimbBegun, kind="climb"):
    """The best turn uphill is by this `angle`, in radians."""

    angle: float


class Restarted(AxisRecord, kind="restart"):
    """The climb from start `number` has ended here. `best` is the axis to beat."""

    number: int
    best: Found


class AxisFound(AxisRecord, kind="found"):
    """The axis is the best of all starts."""


class Deflated(AxisRecord, kind="deflate"):
    """The axis's structure is removed: from the `orthogonal` search, or else from the points."""

    orthogonal: bool


class Finished(AxisRecord, kind=DONE):
    """The state holds the result, and the points as they were given."""
