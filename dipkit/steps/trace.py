"""Trace: a run's steps, computed on demand and remembered."""

import operator
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from types import MappingProxyType
from typing import Any, overload

import numpy as np

from dipkit.intake.notices import DipkitWarning, silence
from dipkit.steps.step import Ending, Journal, Narrator, Run, Step
from dipkit.steps.subject import Subject

MAX_STEPS = 100_000
MAX_BYTES = 512 * 2**20


class Trace(Sequence[Step]):
    """The steps of one run. Made by `dipkit.trace`.

    Indexing computes only as far as needed; `len`, negative indices and `result` finish the run.
    The history holds at most 100,000 steps and 512 MiB.
    """

    def __init__(
        self,
        subject: Subject,
        narrator: Narrator | None = None,
        overrides: Mapping[int, bool] | None = None,
    ) -> None:
        self.subject = subject
        self._narrator = narrator
        self.overrides = MappingProxyType(_checked_overrides(overrides))
        self._steps: list[Step] = []
        self._overrulings: tuple[Step, ...] = ()
        self._run: Run[Any] | None = None
        self._result: Any = None
        self._finished = False
        self._failure: Exception | None = None
        self._seen: set[int] = set()
        self._bytes = 0
        self._warnings: list[DipkitWarning] = []
        self._lock = threading.RLock()  # widget callbacks may run on another thread than cells
        self._reach(0)  # bad input is reported now, not at the first look

    @property
    def n_computed(self) -> int:
        """How many steps have been computed so far."""
        return len(self._steps)

    @property
    def finished(self) -> bool:
        """Whether the run has ended, so that all its steps are computed."""
        return self._finished

    @property
    def result(self) -> Any:
        """The fitted estimator, or what the function returns or raises.

        It works even if the history is full.
        """
        ending = self._ending()
        if isinstance(ending, Ending) and ending.error:
            raise ending.error
        return ending.result if isinstance(ending, Ending) else ending

    def _ending(self) -> Any:
        """The result as a lesson takes it."""
        with self._lock:
            while not self._finished and not self._full:
                self._advance()
            if not self._finished and self._result is None:
                try:
                    self._replay(sys.maxsize)
                except StopIteration as stop:
                    self._result = stop.value
            return self._result

    def branch(self, overrides: Mapping[int, bool]) -> "Trace":
        """A new trace of the same method and data, with these answers in place of this one's."""
        return Trace(self.subject, self._narrator, overrides)

    @overload
    def __getitem__(self, index: int) -> Step: ...
    @overload
    def __getitem__(self, index: slice) -> list[Step]: ...
    def __getitem__(self, index: int | slice) -> Step | list[Step]:
        if isinstance(index, slice):
            forward = (index.start or 0) >= 0 and (index.step or 1) > 0
            bounded = forward and index.stop is not None and index.stop >= 0
            self._reach(index.stop - 1 if bounded else sys.maxsize)
            return self._steps[index]
        index = operator.index(index)
        self._reach(index if index >= 0 else sys.maxsize)
        if not -len(self._steps) <= index < len(self._steps):
            raise IndexError(f"There is no step {index}: this run has {len(self._steps)} steps.")
        return self._steps[index]

    def __len__(self) -> int:
        self._reach(sys.maxsize)
        return len(self._steps)

    def __bool__(self) -> bool:
        return True

    def __iter__(self) -> Iterator[Step]:
        index = 0
        while self._reach(index):
            yield self._steps[index]
            index += 1

    def __repr__(self) -> str:
        so_far = "" if self._finished else " so far"
        return f"<Trace of {self.subject.name}: {len(self._steps)} steps{so_far}>"

    @property
    def _full(self) -> bool:
        return len(self._steps) >= MAX_STEPS or self._bytes >= MAX_BYTES

    def _reach(self, index: int) -> bool:
        """Compute up to step `index`; return whether it exists."""
        with self._lock:
            while len(self._steps) <= index and not self._finished:
                if self._full:
                    raise MemoryError(
                        f"This run's history is full after {len(self._steps):,} steps (the limits "
                        f"are {MAX_STEPS:,} steps and {MAX_BYTES >> 20} MiB). Step through a "
                        "sample of the data, or take the trace's .result."
                    )
                self._advance()
            return index < len(self._steps)

    def _advance(self) -> None:
        if self._failure:
            raise self._failure
        # An interrupt kills the generator. It is put back only on success, so that the next call
        # finds none and catches up with a fresh one.
        run, self._run = self._run, None
        try:
            # A method's doubts are about its own result.
            with silence(bool(self._overrulings), self._warnings):
                run = run or self._replay(len(self._steps))
                self._record(run.send(_answer(self._steps[-1]) if self._steps else None))
                if self._steps[-1].record.is_last:
                    self._record(run.send(None))
            self._run = run
        except StopIteration as stop:
            if not self._steps or not self._steps[-1].record.is_last:
                self._failure = TypeError(f"{self.subject.name} must end with a step of kind DONE.")
                raise self._failure from None
            if late := [index for index in self.overrides if index >= len(self._steps)]:
                self._failure = ValueError(
                    f"Cannot overrule step {late[0]}: this run has {len(self._steps)} steps."
                )
                raise self._failure from None
            self._result, self._finished = stop.value, True
        except Exception as error:
            self._failure = error
            raise

    def _replay(self, count: int) -> Run[Any]:
        """A fresh run that has yielded `count` steps, none of them kept."""
        run, answer = self.subject.start(self.overrides), None
        for index in range(count):
            answer = self.overrides.get(index, _answer(run.send(answer)))
        return run

    def _record(self, step: Step) -> None:
        index, decision = len(self._steps), step.decision
        if index in self.overrides:
            if decision is None:
                raise ValueError(
                    f"Cannot overrule step {index} ({step.kind!r}): it is not a decision. "
                    "Choose a step whose .decision is not None."
                )
            answer = self.overrides[index]
            decision = replace(decision, answer=answer, overruled=answer != decision.answer)
        self._keep(step.record)
        kept = Step(step.record, decision, step.depth, index, self._narrator, self._overrulings)
        self._steps.append(kept)
        if decision and decision.overruled:
            self._overrulings += (kept,)

    def _keep(self, *items: Any) -> None:
        """Make a step's arrays read-only, and count the memory that is new to the history."""
        pending = list(items)
        while pending:
            item = pending.pop()
            if item is None or isinstance(item, int | float | str) or id(item) in self._seen:
                continue
            self._seen.add(id(item))
            self._bytes += sys.getsizeof(item)  # an array counts the data that it owns
            if isinstance(item, np.ndarray):
                item.flags.writeable = False
                pending.append(item.base)
            elif isinstance(item, Journal):
                pending.extend(_unseen_tail(item, self._seen))
            elif isinstance(item, Mapping):
                pending.extend(item.values())
            elif isinstance(item, tuple | list):
                pending.extend(item)
            elif is_dataclass(item):
                pending.extend(getattr(item, field.name) for field in fields(item))


def _unseen_tail(journal: Journal[Any], seen: set[int]) -> Iterator[Any]:
    for item in reversed(journal):
        if isinstance(item, int | float) or id(item) in seen:
            return
        yield item


def _answer(step: Step) -> bool | None:
    return step.decision.answer if step.decision else None


def _checked_overrides(overrides: Mapping[int, bool] | None) -> dict[int, bool]:
    if overrides is None:
        return {}
    if not isinstance(overrides, Mapping) or not all(
        isinstance(index, int | np.integer) and index >= 0 and isinstance(answer, bool | np.bool_)
        for index, answer in overrides.items()
    ):
        raise TypeError(
            f"overrides must map step numbers to True or False, as in {{3: False}}; "
            f"got {overrides!r}."
        )
    return {int(index): bool(answer) for index, answer in overrides.items()}
