"""Running the user's code to its end, and keeping a step for each `show`, `ask` and test.

Plain code cannot pause as a generator does. So it runs at once, with the overrulings in hand.
"""

import itertools
import math
import sys
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from traceback import walk_tb
from types import CodeType, FrameType
from typing import Any, NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.notices import silence
from dipkit.steps.own.calls import listener
from dipkit.steps.own.endings import ending_of
from dipkit.steps.own.records import (
    Asked,
    Failed,
    OwnRecord,
    Returned,
    Said,
    Started,
    Tested,
    Where,
)
from dipkit.steps.own.shown import Shown, as_points, shown_from
from dipkit.steps.own.source import Place, Source, is_dipkits, is_in_a_library
from dipkit.steps.own.watchdog import Stopped, call_within, outwards
from dipkit.steps.step import Decision, Ending, Journal, Run, Step

TIME_LIMIT = 5.0  # seconds
MAX_STEPS, MAX_BYTES = 10_000, 256 * 2**20
_LONGEST_TEXT = 2000


class Program(NamedTuple):
    """A `call` on a copy `X` of the user's data. A `stand_in` is shown if it has no `code`."""

    call: Callable[[], Any]
    code: CodeType | None
    stand_in: str
    X: Any
    time_limit: float


class _Event(NamedTuple):
    """A step whose place in the listing is not yet known. Its `stack` goes inwards."""

    kind: type[OwnRecord]
    shown: Shown
    stack: tuple[Place, ...]
    fields: tuple[Any, ...] = ()
    decision: Decision | None = None


def steps_of(program: Program, overrides: Mapping[int, bool], raises: bool = False) -> Run[Ending]:
    """A program's run. Its error is the last step, unless it `raises` that at once."""
    recorder = Recorder(program, overrides)
    result, error = recorder.run()
    if raises and error:
        raise error
    for step in recorder.steps():
        yield step
    return Ending(step.record, result, error)


class Recorder:
    """Listens to one run of a program."""

    def __init__(self, program: Program, overrides: Mapping[int, bool]) -> None:
        self._program, self._overrides = program, overrides
        self._given = self._data = as_points(program.X, "X")
        self._code = program.code or _no_source.__code__
        self._stand_in = {_no_source.__code__: program.stand_in}
        self._heading = (Place(self._code, self._code.co_firstlineno),)
        self._events = [_Event(Started, Shown(self._data), self._heading)]
        self._codes: dict[Hashable, int] = {}
        self._times: Counter[Place] = Counter()
        self._stacks: dict[tuple[Place, ...], tuple[Place, ...]] = {}
        self._is_hers: dict[CodeType, bool] = {self._code: True}
        self._outermost: FrameType | None = None
        self._package, self._bytes, self._limit_reached = "", 0, ""

    def run(self) -> tuple[Any, BaseException | None]:
        """The program's result, or its error."""
        token = listener.set(self)
        try:
            with silence(bool(self._overrides)):
                result = call_within(self._program.time_limit, self._program.call)
        except (Exception, SystemExit, Stopped) as error:
            return None, self._fail(error)
        finally:
            listener.reset(token)
        if self._limit_reached:  # which the code has caught
            return None, self._fail(Stopped())
        last = Shown(self._current_data())
        shown, described, labels = ending_of(result, self._events[-1].shown, last, self._given)
        line = self._outermost.f_lineno if self._outermost else Source.last_line(self._code)
        self._events.append(
            _Event(Returned, shown, (Place(self._code, line),), (described, labels))
        )
        return result, None

    def steps(self) -> Iterator[Step[OwnRecord]]:
        """All of them, once the run is over."""
        stacks = dict.fromkeys(event.stack for event in self._events)
        source = Source((place for stack in stacks for place in stack), self._stand_in)
        places = {stack: _where(source, stack) for stack in stacks}
        numbers, before = Journal[Mapping[str, float]](), None
        for kind, shown, stack, fields, decision in self._events:
            if shown.numbers and shown.numbers is not before:
                numbers, before = numbers.plus(shown.numbers), shown.numbers
            yield Step(kind(shown, places[stack], self._given, numbers, *fields), decision)

    def show(self, text: Any, parts: dict[str, Any]) -> None:
        """See `dipkit.show`."""
        if stack := self._stack():
            self._add(_Event(Said, self._shown(parts), stack, (_checked_text(text, "show"),)))

    def ask(self, question: Any, answer: Any, parts: dict[str, Any]) -> Any:
        """See `dipkit.ask`."""
        if not (stack := self._stack()):
            return answer
        if isinstance(answer, np.ndarray) and answer.size != 1:
            raise ValueError(
                f"ask takes one yes or no, but got an array of shape {answer.shape}. Add .any() "
                "or .all()."
            )
        decision = Decision(_checked_text(question, "ask"), math.nan, math.nan, bool(answer))
        self._times[stack[-1]] += 1
        event = _Event(Asked, self._shown(parts), stack, (self._times[stack[-1]],), decision)
        return not decision.answer if self._add(event) else answer

    def tested(self, result: Any) -> Any:
        """See `as_decided`."""
        if result._subject is None or not (stack := self._stack()):
            return result
        self._bytes += result._subject.X.nbytes
        event = _Event(Tested, self._shown({}), stack, (result._subject,), result._decision())
        return result._opposite() if self._add(event) else result

    def _add(self, event: _Event) -> bool:
        """Keep a step, and say whether it is overruled."""
        if len(self._events) >= MAX_STEPS:
            self._limit_reached = f"{MAX_STEPS:,} steps. If it is no endless loop, show less often"
        elif self._bytes > MAX_BYTES:
            self._limit_reached = (
                f"{MAX_BYTES >> 20} MiB of steps. If it is no endless loop, use fewer points"
            )
        if self._limit_reached:
            raise Stopped
        self._events.append(event)
        answer = event.decision and event.decision.answer
        return self._overrides.get(len(self._events) - 1, answer) != answer

    def _shown(self, parts: Mapping[str, Any]) -> Shown:
        before, had, data = self._events[-1].shown, self._data, self._current_data()
        if not parts:
            return before if data is had else Shown(data)
        shown = shown_from(parts, data, self._codes)
        if len(shown.numbers) == len(parts) and data is had:
            return replace(before, numbers=shown.numbers)
        for name, array in vars(shown).copy().items():
            if isinstance(array, np.ndarray) and array is not data:
                if np.array_equal(array, getattr(before, name)):
                    shown = replace(shown, **{name: getattr(before, name)})
                else:
                    self._bytes += array.nbytes
        self._bytes += sum(curve.nbytes for curve in shown.curve.values())
        return shown

    def _current_data(self) -> Array:
        """The code may sort or move its points in place, and its labels then refer to those."""
        X = self._program.X
        if isinstance(X, np.ndarray | list) and len(X) == len(self._data):
            try:
                if not np.array_equal(np.reshape(X, self._data.shape), self._data):
                    self._data = as_points(X, "X")
                    self._bytes += self._data.nbytes
            except (TypeError, ValueError):  # what it has made of them cannot be drawn
                pass
        return self._data

    def _stack(self) -> tuple[Place, ...]:
        """Her calls that are under way. None count where a method of dipkit's has called her."""
        inside = itertools.takewhile(
            lambda frame: frame.f_code is not call_within.__code__,
            itertools.dropwhile(_is_ours, outwards(sys._getframe())),
        )
        foreign = [*itertools.dropwhile(_is_ours, [*inside][::-1])]
        if any(map(_is_ours, foreign)):
            return ()
        return self._places((frame, frame.f_lineno) for frame in foreign)

    def _places(self, calls: Iterable[tuple[FrameType, int]]) -> tuple[Place, ...]:
        places = []
        for frame, line in calls:
            code, package = frame.f_code, str(frame.f_globals.get("__name__")).partition(".")[0]
            if code is self._code and self._outermost is None:
                self._outermost, self._package = frame, package
            if code not in self._is_hers:
                is_foreign = is_in_a_library(code) and package != self._package
                self._is_hers[code] = not is_foreign and not _is_ours(frame)
            if self._is_hers[code]:
                places.append(Place(code, line or code.co_firstlineno))
        stack = tuple(places) or self._heading
        return self._stacks.setdefault(stack, stack)

    def _fail(self, error: BaseException) -> BaseException:
        stack = self._places(walk_tb(error.__traceback__))
        message = f"{type(error).__name__}: {error}".removesuffix(": ")[:_LONGEST_TEXT]
        if was_stopped := isinstance(error, Stopped):
            message = self._limit_reached or (
                f"{self._program.time_limit:g} seconds. If it is no endless loop, pass a larger "
                "time_limit="
            )
            error = TimeoutError(f"The code was stopped at line {stack[-1].line}, after {message}.")
        self._events.append(_Event(Failed, self._events[-1].shown, stack, (message, was_stopped)))
        return error


def _is_ours(frame: FrameType) -> bool:
    return is_dipkits(frame.f_code)


def _where(source: Source, stack: tuple[Place, ...]) -> Where:
    *callers, line = map(source.position, stack)
    names = (place.code.co_name for place in stack if place.code.co_name.isidentifier())
    functions = tuple((name, len([*calls])) for name, calls in itertools.groupby(names))
    number = 0 if stack[-1].code is _no_source.__code__ else stack[-1].line
    return Where(source.listing, line, tuple(sorted(set(callers) - {line})), functions, number)


def _checked_text(text: Any, caller: str) -> str:
    if not isinstance(text, str):
        raise TypeError(
            f'{caller} begins with a sentence, as in dk.{caller}("…", …), but got a value of type '
            f"{type(text).__name__}."
        )
    return text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}…"


def _no_source() -> None:
    """Stands for a library's code, which is not shown."""
