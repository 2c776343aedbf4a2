"""A task is a text with slots. A student's ID picks the rule that fills each slot."""

import inspect
import itertools
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

import dipkit as dk
from dipkit._marking.answers import (
    Answer,
    Case,
    CheckError,
    Form,
    agree,
    arguments,
    as_code,
    call,
    need,
    read,
    shown,
)
from dipkit.exercises.dice import Dice

#: The choice for each slot.
Rules = dict[str, Any]
#: The seed of a case, and its right answer.
Example = tuple[int, Answer]
#: NumPy has frozen this generator's streams, so a seed gives the same case for ever.
Random = np.random.RandomState


class Part(NamedTuple):
    """What earns some of a task's points."""

    title: str
    points: int


class Inputs(NamedTuple):
    """A part that is earned by right answers to one kind of input."""

    title: str
    points: int
    make: Callable[[Random], Case]
    #: Its ties are meant, and the task's text settles them.
    exact: bool = False


@dataclass(frozen=True, eq=False)
class Task:
    """The first part's check depends on every rule, and the other parts count only after it.

    So a solution to another variant earns nothing.
    """

    name: str
    text: str
    #: For each slot, the words for each choice, or else some numbers.
    slots: Mapping[str, Mapping[Any, str] | Sequence[float]]
    parts: Sequence[Any]

    @cached_property
    def variants(self) -> list[Rules]:
        """Every combination of rules."""
        choices = itertools.product(*self.slots.values())
        return [dict(zip(self.slots, choice, strict=True)) for choice in choices]

    def variant_of(self, student: str) -> int:
        """A position in `variants`."""
        return Dice("assignment", self.name, student).integer(0, len(self.variants) - 1)

    def wording(self, rules: Rules) -> str:
        """The task as Markdown, with the rules in bold."""

        def words(slot: re.Match[str]) -> str:
            choices, choice = self.slots[slot[1]], rules[slot[1]]
            rule = str(choices[choice] if isinstance(choices, Mapping) else choice)
            return "**" + re.sub(r"\$(.+?)\$", r"$\\boldsymbol{\1}$", rule) + "**"

        text = re.sub(r"<<(\w+)>>", words, inspect.cleandoc(self.text))
        points = "; ".join(f"{part.points} for {part.title}" for part in self.parts)
        return f"{text}\n\n*You may use* {self._may_use()}. *Points:* {points}."

    def _may_use(self) -> str:
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Function(Task):
    """Write a function. Its answers are compared with the right ones."""

    parts: Sequence[Inputs]
    returns: Sequence[Form]
    #: The names in dipkit that she may call.
    allowed: Sequence[str] = ()
    #: It must be right to 12 digits, which an estimate from a small nudge is not.
    is_derivative: bool = False

    def _may_use(self) -> str:
        return ", ".join(["NumPy", *(f"`dk.{name}`" for name in self.allowed)])

    def solved(self, solution: Any, case: Case, rules: Rules) -> Answer:
        """What a solution for all variants gives under these rules."""
        with warnings.catch_warnings(action="ignore"):
            result = solution(*arguments(case), **rules)
        return [np.array(a, float) for a in ([result] if len(self.returns) == 1 else result)]

    def examples(
        self, solution: Any, part: Inputs, rules: Rules, first_seed: int = 0
    ) -> Iterator[Example]:
        """Cases and their answers.

        Left out are close calls, which rounding errors would decide, and cases that the solution
        declines with a NaN, which agrees with nothing.
        """
        for seed in range(first_seed, first_seed + 2000):
            case = part.make(Random(seed))
            answer = self.solved(solution, case, rules)
            nearby = [case] if part.exact else [_nudged(case, size) for size in (1e-10, -1e-10)]
            if all(agree(self.solved(solution, other, rules), answer) for other in nearby):
                yield seed, answer

    def try_on(self, function: Any, part: Inputs, example: Example) -> None:
        """Raise a CheckError with the input and both answers, unless they agree."""
        seed, expected = example
        case, returned = part.make(Random(seed)), ""
        allowed = [getattr(dk, name) for name in (*self.allowed, "show", "ask")]
        try:
            result = call(function, arguments(case), allowed)
            returned = f"\nReturned: {shown(result)}"
            found = read(result, self.returns, case, expected)
            if not agree(found, expected):
                raise CheckError("Wrong answer.")
            if self.is_derivative:
                error = abs(found[0] - expected[0]).max() / abs(expected[0]).max()
                need(error < 1e-12, f"It is close, but off by {error:.0e}. Differentiate exactly.")
        except CheckError as fault:
            right = shown(tuple(expected) if len(expected) > 1 else expected[0])
            code = as_code(self.name, case)
            raise CheckError(f"{fault}\nInput:\n{code}\nExpected: {right}{returned}") from None


def _nudged(case: Case, size: float) -> Case:
    """Equal values stay equal."""
    return {
        name: v + size * np.sin(1234.5 * v + 1) if getattr(v, "dtype", None) == np.float64 else v
        for name, v in case.items()
    }


@dataclass(frozen=True, eq=False)
class BreakIt(Task):
    """Mislead a method. Any answer that meets the conditions is right."""

    parts: Sequence[Part]
    returns: Sequence[Form]
    #: The argument of her function, from the rules, if it has one.
    data: Callable[[Rules], np.ndarray] | None
    #: Given her answer, the data and the rules, it yields once for each part that is earned.
    judge: Callable[..., Iterator[None]]

    def _may_use(self) -> str:
        return "any library" + ". To experiment, `mine.data` is your argument" * bool(self.data)

    def verdicts(self, function: Any, rules: Rules) -> Iterator[None]:
        """Yield for each part that is earned, and raise a CheckError at the first that is not."""
        data = [self.data(rules)] if self.data else []
        result = call(function, [array.copy() for array in data], None)
        try:
            answer = read(result, self.returns, {})
        except CheckError as fault:
            raise CheckError(f"{fault}\nReturned: {shown(result)}") from None
        yield from self.judge(*answer, *data, **rules)


def distinct(rng: Random, count: int, low: int, high: int) -> np.ndarray:
    """Different whole numbers from `low` to `high`, sorted, as floats."""
    return np.sort(rng.choice(np.arange(low, high + 1.0), count, replace=False))
