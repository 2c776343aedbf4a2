"""A quiz's answers so far. static/replay.js keeps the like for exported pages."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, TypeAlias

from dipkit.lessons.questions import Question

#: Yes or no at every decision, or a dozen chosen questions of all forms.
Mode: TypeAlias = Literal["off", "decisions", "practice"]


class Score(NamedTuple):
    """Right predictions, out of those made."""

    correct: int
    answered: int


class Slot(NamedTuple):
    """Where a question is asked: at a step that all branches share which have these `overruled`."""

    mode: Mode
    setup: Hashable
    overruled: tuple[int, ...]
    step: int


class Answer(NamedTuple):
    """A guess at a question on this `topic`."""

    topic: str
    guess: tuple[float, ...]
    is_right: bool


@dataclass(frozen=True)
class Quiz:
    """Answers stay with their data and parameters, so they are there again when those are.

    `branch` is the run that the quiz is about, by its overrides.
    """

    at_decisions: bool = False
    practice: bool = False
    branch: tuple[tuple[int, bool], ...] = ()
    answers: Mapping[Slot, Answer] = field(default_factory=dict)
    hinted: frozenset[Slot] = frozenset()

    @property
    def mode(self) -> Mode:
        """Practice goes first."""
        return "practice" if self.practice else "decisions" if self.at_decisions else "off"

    def score(self, setup: Hashable, *, hinted: bool) -> Score:
        """A setup's answers that were given with a hint, or those given without."""
        own = [
            answer.is_right
            for slot, answer in self.answers.items()
            if slot.setup == setup and (slot in self.hinted) == hinted
        ]
        return Score(sum(own), len(own))

    def with_hint(self, slot: Slot) -> "Quiz":
        """After a hint, whose question is counted apart."""
        return replace(self, hinted=self.hinted | {slot})

    def with_guess(self, slot: Slot, question: Question, guess: bool | Sequence[float]) -> "Quiz":
        """After an answer."""
        solution = question.solution
        if isinstance(guess, bool) and solution.form != "yes-no":
            raise ValueError(
                f"This question is answered on the picture, not by yes or no: {question.prompt} "
                "For yes-or-no questions only, use quiz=True in place of practice=True."
            )
        numbers = (float(guess),) if isinstance(guess, bool) else tuple(sorted(map(float, guess)))
        if len(numbers) != len(solution.truth) or not all(map(math.isfinite, numbers)):
            raise ValueError(f"{guess!r} does not answer this question: {question.prompt}")
        answer = Answer(question.topic, numbers, solution.accepts(numbers))
        return replace(self, answers={**self.answers, slot: answer})

    def afresh(self, setup: Hashable) -> "Quiz":
        """Without a setup's answers and hints."""
        return replace(
            self,
            answers={slot: answer for slot, answer in self.answers.items() if slot.setup != setup},
            hinted=frozenset(slot for slot in self.hinted if slot.setup != setup),
        )
