"""The three forms of answer: reading one as the student gives it, and marking it."""

import math
import numbers
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

#: An answer as it is stored: an option's text, a number, or some of the data's values.
Answer: TypeAlias = str | float | list[int]
_MOST_LISTED = 5  # options


def written(number: float, digits: int = 2) -> str:
    """A number for a student to read, without needless zeros."""
    return f"{round(number, digits) + 0:.{digits}f}".rstrip("0").rstrip(".").replace("-", "−")


def listed(values: Iterable[float]) -> str:
    """Such as "1, 2 and 3"."""
    *most, last = (written(value) for value in values)
    return f"{', '.join(most)} and {last}" if most else last


def _as_number(given: Any) -> float:
    """NaN unless it is one. Text may be a fraction, and may have a decimal comma."""
    if isinstance(given, bool) or not isinstance(given, str | numbers.Real):
        return math.nan
    try:
        if not isinstance(given, str):
            return float(given)
        top, slash, bottom = given.replace("−", "-").replace(",", ".").partition("/")
        return float(top) / float(bottom if slash else 1)
    except (ValueError, ArithmeticError):
        return math.nan


@dataclass(frozen=True)
class Number:
    """Right within `slack`. One that `is_a_place` can be clicked on the horizontal axis."""

    truth: float
    slack: float = 0.0
    digits: int = 2
    is_a_place: bool = False

    @property
    def how(self) -> str:
        """What kind of answer is wanted."""
        return f"a number, to within {written(self.slack, 4)}" if self.slack else "a whole number"

    def read(self, given: Any) -> float:
        """The answer, if it is well formed."""
        number = _as_number(given)
        if not math.isfinite(number):
            raise ValueError(f"{given!r:.40} is not a number. Give one, such as 3, 2.5 or 7/4.")
        if not self.slack and not number.is_integer():
            raise ValueError(f"The answer is a whole number, and {given!r:.40} is not.")
        return number

    def accepts(self, answer: Any) -> bool:
        """Whether a well-formed answer is right."""
        return bool(round(abs(answer - self.truth), 9) <= self.slack)

    def words(self, answer: Any) -> str:
        """An answer in a sentence."""
        return written(answer, self.digits) if abs(answer) < 1e9 else f"{answer:g}"


@dataclass(frozen=True)
class Values:
    """Some of the data's values, in any order. If the `count` is 0, she must find that too."""

    truth: list[int]
    among: Sequence[int]
    count: int = 0

    @property
    def how(self) -> str:
        """What kind of answer is wanted."""
        return ("every one of the values", "one value", "the first and the last value")[self.count]

    def read(self, given: Any) -> list[int]:
        """The answer, if it is well formed."""
        if isinstance(given, str):
            items = [item for item in re.split(r"[\s,;()\[\]–-]+|to|and", given) if item]
        else:
            items = [*given] if isinstance(given, Iterable) else [given]
        for item in items:
            if _as_number(item) not in self.among:
                raise ValueError(
                    f"{str(item)!r:.40} is none of the data's values. Give {self.how}."
                )
        values = sorted({int(_as_number(item)) for item in items})
        if not values or self.count not in (0, len(values)):
            raise ValueError(f"Give {self.how}. You gave {len(values) or 'none'}.")
        return values

    def accepts(self, answer: Any) -> bool:
        """Whether a well-formed answer is right."""
        return bool(answer == self.truth)

    def words(self, answer: Any) -> str:
        """An answer in a sentence."""
        return f"{answer[0]} to {answer[1]}" if self.count == 2 else listed(answer)


@dataclass(frozen=True)
class Choice:
    """One of some options."""

    truth: str
    options: Sequence[str]

    @property
    def how(self) -> str:
        """What kind of answer is wanted."""
        if len(self.options) > _MOST_LISTED:
            return f"one of {self.options[0]} to {self.options[-1]}"
        return " / ".join(self.options)

    def read(self, given: Any) -> str:
        """The answer, if it is well formed."""
        for option in self.options:
            if isinstance(given, str) and given.strip().casefold() == option.casefold():
                return option
        raise ValueError(f"{given!r:.40} is no option. Choose from {[*self.options]}.")

    def accepts(self, answer: Any) -> bool:
        """Whether a well-formed answer is right."""
        return bool(answer == self.truth)

    def words(self, answer: Any) -> str:
        """An answer in a sentence."""
        return f"“{answer}”"


Form: TypeAlias = Number | Values | Choice
