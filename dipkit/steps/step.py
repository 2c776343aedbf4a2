"""Step, Record and Decision, and the helpers that a method's generator is written with."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import (
    Any,
    ClassVar,
    Generic,
    Protocol,
    TypeAlias,
    TypeVar,
    dataclass_transform,
    overload,
)

T = TypeVar("T")

#: The kinds of a run's last step. Only the user's own code has a step for its error.
DONE, FAILED = "done", "error"


@dataclass(frozen=True)
class Ending:
    """What the user's own code has come to: a `result` or an `error`, and its last `record`."""

    record: Any
    result: Any = None
    error: BaseException | None = None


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


@dataclass_transform(frozen_default=True, eq_default=False)
class Record:
    """What one kind of step carries. Each subclass becomes a frozen dataclass.

    Its first field is `state`: the method's state before any decision takes effect. Records share
    their arrays with each other, so none may change once it is yielded.
    """

    _kind: ClassVar[str]

    def __init_subclass__(cls, kind: str = "") -> None:
        if kind:
            cls._kind = kind
        dataclass(frozen=True, eq=False, repr=False)(cls)

    @property
    def kind(self) -> str:
        """The name by which users know this kind of step."""
        return self._kind

    @property
    def is_last(self) -> bool:
        """Whether it ends the run. A trace finishes the run as soon as it meets such a step."""
        return self.kind in (DONE, FAILED)


R_co = TypeVar("R_co", bound=Record, covariant=True)


class Narrator(Protocol):
    """Explains a step. Lessons do, and a trace attaches one to its steps."""

    def text(self, step: "Step[Any]") -> str: ...

    def line(self, step: "Step[Any]") -> int: ...


@dataclass(frozen=True, slots=True, repr=False)
class Step(Generic[R_co]):
    """One thing that a method did. `depth` 0 is the outline; more is detail.

    `overrulings` are the earlier steps of its run whose decisions were overruled.
    """

    record: R_co
    decision: Decision | None = None
    depth: int = 0
    index: int = -1
    narrator: Narrator | None = field(default=None, compare=False)
    overrulings: "tuple[Step[Any], ...]" = field(default=(), compare=False)

    @property
    def kind(self) -> str:
        """What happened, in a word."""
        return self.record.kind

    @property
    def line(self) -> int:
        """The line of the lesson's pseudo-code, counted from 1."""
        return self.narrator.line(self) if self.narrator else 0

    @property
    def text(self) -> str:
        """What happened and why, in a few sentences."""
        return self.narrator.text(self) if self.narrator else self.kind

    def __repr__(self) -> str:
        shown = ("kind", "line", "decision", "depth", "index")
        return f"Step({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"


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
