"""What each step of AutoNR carries."""

from enum import StrEnum
from typing import NamedTuple

from dipkit.methods.nr.base import Prepared
from dipkit.methods.nr.problem import Model
from dipkit.steps.step import DONE, Journal, Record


class Operation(StrEnum):
    """The ways in which a proposal changes the model."""

    NOISE_SPLIT = "noise-space split"
    SPLIT = "cluster-space split"
    MERGE = "cluster-space merge"
    SHRINK = "cluster removal"


class Event(NamedTuple):
    """A proposal to replace `old` by `new`, the model's bits with it, and the best after it."""

    operation: Operation
    old: Model
    new: Model
    accepted: bool
    proposed_bits: float
    best_bits: float


class AutoState(NamedTuple):
    """The state in every step: the best model so far, the first one, and all proposals."""

    data: Prepared
    model: Model
    root: Model
    events: Journal[Event]


class AutoRecord(Record):
    state: AutoState


class Started(AutoRecord, kind="start"):
    """The model is one noise space."""


class ProposalRecord(AutoRecord):
    """An `operation` would replace the subspaces `old` by `new`, one of its `trials`."""

    operation: Operation
    old: Model
    new: Model
    trials: Journal[Model]


class Tried(ProposalRecord, kind="trial"):
    """`new` is the latest trial, which was `restarted` at random or went on from the last."""

    restarted: bool


class Proposed(ProposalRecord, kind="propose"):
    """`new` is the best trial."""


class FullyRun(ProposalRecord, kind="full"):
    """With `new` in place, Nr-Kmeans on all axes gave this `model`."""

    model: Model


class Accepted(ProposalRecord, kind="accept"):
    """The state's model now has the proposal."""


class Finished(AutoRecord, kind=DONE):
    """The state holds the result. Its subspaces at the places `doubtful` show no valley.

    It `is_coarse` if a plain valley lies between points that share all their labels.
    """

    doubtful: tuple[int, ...]
    is_coarse: bool = False
