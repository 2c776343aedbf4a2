"""Step and Decision, and the helpers that a method's generator is written with."""

from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Generic, Protocol, TypeAlias, TypeVar, overload

T = TypeVar("T")

#: The kind of a run's last step. A trace finishes the run as soon as it meets one.
DONE = "done"


@dataclass(frozen=True, slots=True)
class Decision:
    """A yes-or-no choice: `evidence` was compared with `threshold` to answer `question`.

    `answer` is the one that the run followed. If `overruled`, the algorithm said the opposite.
    """

    question: str
    evidence: float
    threshold: float
    answer: bool
    overruled: bool = False

    @property
    def own_answer(self) -> bool:
        """What the algorithm itself answered."""
        return self.answer != self.overruled


class Narrator(Protocol):
    """Puts a step into words. Lessons do, and a trace attaches one to its steps."""

    def text(self, step: "Step") -> str: ...


@dataclass(frozen=True, slots=True)
class Step:
    """One thing that a method did.

    `line` counts the pseudo-code's lines from 1. `depth` 0 is the outline; more is detail.
    `state` is the method's state before any `decision` takes effect, and `facts` are this step's
    own numbers. Both share arrays with other steps, so neither may change once yielded.
    """

    kind: str
    line: int
    state: Any = field(default=None, repr=False)
    facts: Mapping[str, Any] = field(default_factory=dict, repr=False)
    decision: Decision | None = None
    depth: int = 0
    index: int = -1
    narrator: Narrator | None = field(default=None, repr=False, compare=False)

    @property
    def text(self) -> str:
        """What happened and why, in a sentence or two."""
        return self.narrator.text(self) if self.narrator else self.kind


#: A running method. It yields steps, is sent each decision's answer, and returns its result.
Run: TypeAlias = Generator[Step, Any, T]


def drain(run: Run[T]) -> T:
    """Run to the end, letting the algorithm answer every decision."""
    try:
        step = next(run)
        while True:
            step = run.send(step.decision.answer if step.decision else None)
    except StopIteration as stop:
        return stop.value


def nested(run: Run[T], rewrite: Callable[[Step], Step]) -> Run[T]:
    """Run one method inside another, showing each of its steps as `rewrite(step)`."""
    try:
        step = next(run)
        while True:
            step = run.send((yield rewrite(step)))
    except StopIteration as stop:
        return stop.value


class Journal(Sequence[T], Generic[T]):
    """An immutable, growing history: `plus` is O(1), and all versions share one list."""

    __slots__ = ("_items", "_length")

    def __init__(self, items: list[T] | None = None) -> None:
        self._items = [] if items is None else items
        self._length = len(self._items)

    def plus(self, item: T) -> "Journal[T]":
        """This history and one more item."""
        newest = self._length == len(self._items)
        items = self._items if newest else self._items[: self._length]
        items.append(item)
        return Journal(items)

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> "islice[T]":
        return islice(self._items, self._length)

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> list[T]: ...
    def __getitem__(self, index: int | slice) -> T | list[T]:
        if isinstance(index, slice):
            return self._items[: self._length][index]
        return self._items[range(self._length)[index]]
