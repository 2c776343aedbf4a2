"""The runs that a widget's states refer to. Any of them can be computed again, so few are kept.

Anything that may take long is a generator that pauses often, so that its caller can stop it.
"""

import contextlib
import functools
import math
import time
from collections.abc import Generator, Iterator
from typing import Any, TypeVar

from dipkit.intake.notices import silence
from dipkit.lessons.api import lesson_of, trace_of
from dipkit.lessons.practice import choose_questions
from dipkit.lessons.questions import Question
from dipkit.steps.own.repeats import first_discrepancy
from dipkit.steps.trace import Trace
from dipkit.widgets.state import Overrides, Setup, State

T = TypeVar("T")

_MOST_RUNS, _MOST_BYTES = 12, 128 * 2**20
_FEWEST_RUNS = 3  # the one on show, the algorithm's own, and the one before a change
_WORTH_REPEATING = 0.05  # seconds; slower code is repeated only once
_LOOK_AHEAD = 1.0  # seconds that knowing a run's length is worth


class Run:
    """A trace, with the numbers of its computed steps sorted by what they are."""

    def __init__(self, trace: Trace) -> None:
        self.trace, self.lesson = trace, lesson_of(trace[0])
        self.pictures: list[tuple[State, Any]] = []
        self._outline: list[int] = []
        self._decisions: tuple[list[int], list[int]] = ([], [])  # in outline, and in detail
        self._scanned = 0
        self.was_repeated = False

    @property
    def ending(self) -> Any:
        """The result, as the lesson takes it."""
        return self.trace._ending()

    def outline(self) -> list[int]:
        """The steps of depth 0."""
        self._scan()
        return self._outline

    def decisions(self, detail: bool) -> list[int]:
        """The decisions, in outline or in all."""
        self._scan()
        return self._decisions[detail]

    @functools.cached_property
    def questions(self) -> dict[int, Question]:
        """Those for practice. Choosing them takes the whole run."""
        finished(self.preparing())
        return choose_questions(self.trace[: self.trace.n_computed])

    def preparing(self) -> Generator[None, None, None]:
        """Compute the run, or all that its history holds."""
        with contextlib.suppress(MemoryError):
            yield from computing(self.trace)

    def looking_ahead(self) -> Iterator[None]:
        """Finish a cheap run, so that its timeline has its length from the start."""
        if self.trace.subject.n_values <= self.lesson.cheap_up_to:
            until = time.perf_counter() + _LOOK_AHEAD
            for _ in self.preparing():
                if time.perf_counter() > until:
                    return
                yield

    def _scan(self) -> None:
        for step in self.trace[self._scanned : self.trace.n_computed]:
            if step.depth == 0:
                self._outline.append(step.index)
            if step.decision:
                for decisions in self._decisions[step.depth > 0 :]:
                    decisions.append(step.index)
            self._scanned = step.index + 1


class Runs:
    """The runs that were used last, and always the one that the widget was given."""

    def __init__(self, setup: Setup, trace: Trace) -> None:
        self._given = {(setup, overrides_of(trace)): Run(trace)}
        self._recent: dict[tuple[Setup, Overrides], Run] = {}
        lesson = lesson_of(trace[0])
        self.controls, self.are_repeatable = lesson.controls, lesson.is_repeatable
        #: Says so, once two runs that should be the same have differed.
        self.doubt = ""
        self._is_slow = False

    def compare(self, run: Run, other: Trace, until: float = math.inf) -> None:
        """Note if the user's code does not take the same steps twice."""
        if not (self.doubt or self.are_repeatable):
            self.doubt = first_discrepancy(run.trace, other, until)

    def repeat(self, run: Run) -> None:
        """Before a change is credited with a difference, see that there is none without it."""
        if not (self.doubt or self.are_repeatable or run.was_repeated or self._is_slow):
            began, run.was_repeated = time.perf_counter(), True
            with silence(True):
                self.compare(run, run.trace.branch(run.trace.overrides))
            self._is_slow = time.perf_counter() - began > _WORTH_REPEATING

    def of(self, setup: Setup, overrides: Overrides = ()) -> Run:
        """A run, with at least its first step computed."""
        key = setup, overrides
        if key in self._given:
            return self._given[key]
        run = self._recent.pop(key, None) or Run(trace_of(setup.subject, dict(overrides)))
        recent = self._recent
        recent[key] = run
        while len(recent) > _FEWEST_RUNS and (
            len(recent) > _MOST_RUNS or sum(r.trace._bytes for r in recent.values()) > _MOST_BYTES
        ):
            del recent[next(iter(recent))]
        return run


def overrides_of(trace: Trace) -> Overrides:
    """A trace's overrides, as a state holds them."""
    return tuple(sorted(trace.overrides.items()))


def computing(trace: Trace, until: float = math.inf) -> Generator[None, None, None]:
    """Compute a trace's steps one by one."""
    while trace.n_computed <= until and not trace.finished:
        trace[trace.n_computed]
        yield


def finished(job: Generator[Any, None, T]) -> T:
    """Run a job that pauses to its end."""
    try:
        while True:
            next(job)
    except StopIteration as stop:
        return stop.value
