"""What each step of the dip test carries."""

from typing import NamedTuple

from dipkit.core.arrays import Array
from dipkit.intake.sample import Sample
from dipkit.methods.dip.pvalue import Null
from dipkit.methods.dip.statistic import Dip
from dipkit.steps.step import DONE, Record


class DipState(NamedTuple):
    """`dip` is the estimate so far. `gcm` and `lcm` are the current hulls' vertices.

    `left` and `right` are the vertices of the hull parts that earlier rounds left behind.
    """

    sample: Sample
    dip: Dip
    gcm: Array
    lcm: Array
    left: Array
    right: Array


class DipRecord(Record):
    state: DipState


class Started(DipRecord, kind="start"):
    """The data are sorted."""


class HullsFitted(DipRecord, kind="hulls"):
    """Both hulls now span the interval."""


class HullsStraight(DipRecord, kind="straight"):
    """The hulls coincide, which ends the search."""


class GapMeasured(DipRecord, kind="gap"):
    """The hulls are farthest apart `at` this index."""

    at: int


class Narrowed(DipRecord, kind="shrink"):
    """The modal interval has shrunk."""


class TriangleMeasured(DipRecord, kind="triangle"):
    """The parts left outside were measured. `before` is the dip until then."""

    before: float


class DipFound(DipRecord, kind="dip"):
    """The search is over."""


class Compared(DipRecord, kind="test"):
    """The dip is set against the `null` distribution."""

    null: Null
    pvalue: float


class Finished(Compared, kind=DONE):
    """`if_spread` is the p-value with rounding undone, if that turns the verdict."""

    rejected: bool
    if_spread: float | None
