"""A state's place in its run: the stops around it, and the questions that stand in the way."""

import bisect
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from dipkit.lessons.questions import Question
from dipkit.steps.step import Step
from dipkit.widgets.quiz import Mode, Slot
from dipkit.widgets.runs import Runs
from dipkit.widgets.state import State

_MOST_TICKS = 300


class Cursor:
    """In outline, only steps of depth 0 are stops. No move goes forwards past an open question."""

    def __init__(self, state: State, runs: Runs) -> None:
        self.state, self.runs = state, runs
        self.run = runs.of(state.setup, state.overrides)
        self.trace, self.lesson = self.run.trace, self.run.lesson
        self.trace[state.known - 1]  # a run that was not kept catches up
        self.step: Step[Any] = self.trace[state.index]
        #: The quiz rests while the user edits, since every move of a point would start a new one.
        self.mode: Mode = "off" if state.editing else state.quiz.mode
        self._quizzed = runs.of(state.setup, state.quiz.branch) if self.mode == "practice" else None

    def at(self, index: int) -> State:
        """The state at a step of this run."""
        if index == self.state.index:
            return self.state
        state = self.state.at(index, self.lesson.lasting_picks)
        return state.but(tab="") if self.asks(index) else state  # a question is on the first tab

    def slot(self, index: int) -> Slot:
        """What the quiz knows a step by."""
        return Slot(self.mode, self.state.setup, _overruled_before(self.trace[index]), index)

    def asks(self, index: int) -> bool:
        """Whether a step has a question, open or answered."""
        step = self.trace[index]
        if self.mode == "off" or (step.decision and step.decision.overruled):
            return False
        if self._quizzed is None:
            return step.decision is not None
        return index in self._chosen() and (
            _overruled_before(step) == _overruled_before(self._quizzed.trace[index])
        )

    def is_open(self, index: int) -> bool:
        """Whether a step's question awaits its answer."""
        return self.asks(index) and self.slot(index) not in self.state.quiz.answers

    def question(self) -> Question | None:
        """The current step's question."""
        if not self.asks(self.step.index):
            return None
        return self._chosen().get(self.step.index) or self.lesson.decision_question(self.step)

    def open_questions(self) -> Iterator[int]:
        """The known steps that await an answer."""
        return filter(self.is_open, self._askable()) if self.mode != "off" else iter(())

    def number(self, index: int) -> int:
        """A step's number as the counter shows it, from 1."""
        return index + 1 if self.state.detail else bisect.bisect(self.run.outline(), index)

    def seek(self, position: int) -> Iterator[State]:
        """Go to a stop, or as near to it as the run and the quiz allow."""
        stops = self._stops()
        yield (state := self.at(stops[min(max(position, 0), len(stops) - 1)]))
        if position >= len(stops):
            further = iter(range(len(stops), position))
            yield from Cursor(state, self.runs).forward(lambda step: next(further, None) is None)

    def back(self) -> State:
        """Go to the previous stop."""
        stops = self._stops()
        return self.at(stops[max(bisect.bisect_left(stops, self.state.index) - 1, 0)])

    def forward(self, is_target: Callable[[Step[Any]], bool]) -> Iterator[State]:
        """Go on to the first stop that is a target, and say where it is after each new step."""
        trace, reached = self.trace, self.state.index
        index = reached + 1
        while not self.is_open(reached) and (index < trace.n_computed or not trace.finished):
            if index >= trace.n_computed:
                yield self.at(reached)
            if self.state.detail or trace[index].depth == 0:
                reached = index
                if is_target(trace[index]):
                    break
            index += 1
        yield self.at(reached)

    def timeline(self) -> dict[str, Any]:
        """The position among the stops, their number if it may be known, and the decisions.

        An open question hides all that follows it, even how much does.
        """
        stops, decisions = self._stops(), self.run.decisions(self.state.detail)
        reached = decisions[: bisect.bisect(decisions, stops[-1])]
        marked = {*reached[:: len(reached) // _MOST_TICKS + 1]}
        marked |= {at for at in self._chosen() if at <= stops[-1] and self.is_open(at)}
        marked |= {at for at, _ in self.state.overrides if at <= stops[-1]}
        is_whole = self.trace.finished and stops[-1] == self.trace.n_computed - 1
        foreseen = None if self.state.detail else self.lesson.outline_length()
        return {
            "position": self.number(self.state.index) - 1,
            "count": len(stops),
            "length": len(stops) if is_whole else foreseen,
            "ticks": [[self.number(at) - 1, *self._tick(at)] for at in sorted(marked)],
        }

    def _tick(self, index: int) -> tuple[bool | None, bool]:
        decision = self.trace[index].decision
        if decision is None or self.is_open(index):
            return None, False
        return bool(decision.answer), bool(decision.overruled)

    def _chosen(self) -> Mapping[int, Question]:
        return self._quizzed.questions if self._quizzed else {}

    def _askable(self) -> Iterator[int]:
        places = self._chosen() if self._quizzed else self.run.decisions(self.state.detail)
        return (index for index in places if index < self.state.known)

    def _stops(self) -> Sequence[int]:
        """The known stops, up to the first open question from here on."""
        state = self.state
        ahead = (index for index in self.open_questions() if index >= state.index)
        last = next(ahead, state.known - 1)
        return range(last + 1) if state.detail else self.run.outline()[: self.number(last)]


def _overruled_before(step: Step[Any]) -> tuple[int, ...]:
    return tuple(earlier.index for earlier in step.overrulings)
