"""What each step of the user's own code carries."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from dipkit.core.arrays import Array
from dipkit.steps.own.shown import Shown
from dipkit.steps.own.source import Listing
from dipkit.steps.step import DONE, FAILED, Journal, Record


class Where(NamedTuple):
    """A `line` of the run's listing, which the `callers` lines led to, through `functions`.

    A function that calls itself is named once, with the number of its calls. The line has this
    `number` in its own file or cell, or 0 if the code is a library's.
    """

    listing: Listing
    line: int
    callers: tuple[int, ...]
    functions: tuple[tuple[str, int], ...]
    number: int


class OwnRecord(Record):
    """The state is the latest picture. `numbers` has those of all the pictures so far."""

    state: Shown
    where: Where
    given: Array
    numbers: Journal[Mapping[str, float]]


class Started(OwnRecord, kind="start"):
    """The code is about to run."""


class Said(OwnRecord, kind="show"):
    """It has called `show`."""

    text: str


class Asked(OwnRecord, kind="ask"):
    """It has called `ask`, for the `time`-th time on this line."""

    time: int


class Tested(OwnRecord, kind="test"):
    """It has called a test. The `subject` repeats that call."""

    subject: Any


class Returned(OwnRecord, kind=DONE):
    """It has ended with a result, `described` in words. That gives `labels`, if it is a clustering.

    Those are in the order of the rows as they were given.
    """

    described: str
    labels: Array | None


class Failed(OwnRecord, kind=FAILED):
    """It has raised an error, or `was_stopped`."""

    message: str
    was_stopped: bool
