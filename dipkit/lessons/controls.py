"""The parameters that a widget offers: as menus, or as sliders if they are continuous."""

import ast
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Control:
    """A menu of a parameter's values. The current value is always added."""

    name: str
    choices: Sequence[Any]

    def read(self, typed: str) -> Any:
        """A value that was typed, as in Python. Anything else is taken as text."""
        try:
            return ast.literal_eval(typed.strip())
        except (ValueError, SyntaxError):
            return typed.strip()


class Slider(Control):
    """A number. The `choices` are the slider's notches, rising, and any other can be typed."""

    def read(self, typed: str) -> float:
        try:
            value = float(typed.replace(",", "."))
        except ValueError:
            raise ValueError(f"{self.name} must be a number; got {typed!r}.") from None
        return int(value) if isinstance(self.choices[0], int) and value.is_integer() else value


class Field(Control):
    """Any value, typed as in Python. It has no choices."""


def decades(low: float, high: float) -> list[float]:
    """Round notches from `low` to `high`, ten or so for each factor of ten."""
    digits = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9)
    notches = (float(f"{digit}e{power}") for power in range(-9, 9) for digit in digits)
    return [notch for notch in notches if low <= notch <= high]


def hundredths(low: float, high: float) -> list[float]:
    """Notches 0.01 apart."""
    return [n / 100 for n in range(round(100 * low), round(100 * high) + 1)]


ALPHA = Slider("alpha", decades(0.001, 0.5))
SEED = Control("random_state", range(5))
TIES = Control("ties", ("spread", "keep"))
