"""What each step of SkinnyDip carries."""

from typing import NamedTuple

from dipkit.core.arrays import Array
from dipkit.methods.separation import Doubt
from dipkit.methods.unidip.records import UniDipRecord
from dipkit.steps.step import DONE, Record


class Box(NamedTuple):
    """The intervals of the features scanned so far, and the rows inside them."""

    intervals: tuple[tuple[float, float], ...]
    rows: Array
    key: int


class Boxes(NamedTuple):
    """The state in every step."""

    X: Array
    boxes: tuple[Box, ...]


class Scan(NamedTuple):
    """One run of UniDip: the box's `size`, its most doubtful split's p-value, its intervals."""

    feature: int
    size: int
    pvalue: float
    n_intervals: int


class Doubts(NamedTuple):
    """Why a result may mislead.

    `chance` are the splits that one of `n_tests` tests could well make by chance. `idle` are the
    features that split no box, if they have trimmed nearly everything away. Without
    either, `valley` is what the check of the boxes against the data has found.
    """

    n_tests: int
    chance: tuple[Scan, ...]
    idle: tuple[int, ...]
    valley: Doubt | None = None


class BoxesRecord(Record):
    state: Boxes


class Started(BoxesRecord, kind="start"):
    """One box holds everything."""


class ScanRecord(BoxesRecord):
    """One `box` is looked at along one `feature`."""

    box: Box
    feature: int


class Scanning(ScanRecord, kind="inner"):
    """A step of UniDip."""

    inner: UniDipRecord


class Narrowed(ScanRecord, kind="narrow"):
    """The box has given way to its `parts`."""

    parts: tuple[Box, ...]


class Finished(BoxesRecord, kind=DONE):
    """The state holds the result, and `doubts` what the user was warned of."""

    doubts: Doubts
