"""What each step of Dip'n'Sub carries."""

from collections.abc import Mapping
from typing import NamedTuple

from dipkit.core.arrays import Array
from dipkit.intake.scaling import Scaling
from dipkit.intake.ties import Ties
from dipkit.methods.projection.descent import Origin, Rated
from dipkit.methods.projection.held_out import HeldOut
from dipkit.methods.separation import Doubt
from dipkit.methods.unidip.records import UniDipRecord
from dipkit.steps.step import DONE, Journal, Record


class Subspace(NamedTuple):
    """The state in every step."""

    scaling: Scaling
    points: Array
    labels: Array
    axes: Journal[Array]


class SubspaceRecord(Record):
    state: Subspace


class Started(SubspaceRecord, kind="start"):
    """All points are one cluster. `ties` has an entry per feature."""

    ties: tuple[Ties, ...]


class AxisRecord(SubspaceRecord):
    """The axis that the step is about."""

    here: Rated


class PathRecord(AxisRecord):
    """The axis lies on this `path` of a descent."""

    path: tuple[Rated, ...]


class Turned(PathRecord, kind="turn"):
    """The descent from `origin` is `at` this place of its path."""

    origin: Origin
    at: int


class Descended(PathRecord, kind="descent"):
    """The axis is the best of the descent from `origin`."""

    origin: Origin


class Sharpened(PathRecord, kind="sharpen"):
    """A last descent has counted the multimodal clusters alone."""


class AxisJudged(AxisRecord, kind="axis"):
    """The `candidates` look multimodal on the best axis, and these of them are `multimodal`.

    `held_out` has each candidate's fair test on this many `folds`, unless they were taken at
    their word. The axis is `from_fold` if one of those searches beat the search on all points.
    """

    candidates: Array
    held_out: Mapping[int, HeldOut]
    multimodal: Array
    folds: int
    from_fold: bool


class Cutting(SubspaceRecord, kind="inner"):
    """A step of TailoredDip, on one `cluster` along the latest axis."""

    cluster: int
    inner: UniDipRecord


class ClusterCut(SubspaceRecord, kind="cut"):
    """A `cluster` has become the clusters in `parts`."""

    cluster: int
    parts: Array


class Finished(SubspaceRecord, kind=DONE):
    """The state holds the result, and `doubt` what the user was warned of."""

    doubt: Doubt | None = None
