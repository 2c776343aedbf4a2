"""What an exercise consists of, and what all of them need to choose a fair instance."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.exercises.answers import Form
from dipkit.scene.marks import Mark
from dipkit.scene.scene import Panel
from dipkit.steps.step import Run, Step

#: The dip at which a sample of each size is rejected at 0.05. Which instances are fair depends on
#: it, so it must not change with the table of p-values.
_CRITICAL = (
    "207 186 165 160 154 147 140 134 130 126 122 119 115 113 110 108 105 103 101 99 97 95 94 92 90"
)
CRITICAL_DIP = {n: int(dip) / 1000 for n, dip in enumerate(_CRITICAL.split(), 4)}
ALPHA = 0.05


class Table(NamedTuple):
    """What is too much work by hand, and so is given."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Move:
    """One thing that the student decides in the method's place.

    Attributes
    ----------
    prompt, rule
        They also stand on the worksheet, so they give no earlier answer away.
    so_far, before
        The right state before this move, in words and as marks. Only the widget shows them.
    after
        The marks that show the answer.
    table
        The instance's table, with what earlier moves have filled in.
    """

    topic: str
    prompt: str
    form: Form
    rule: str
    explanation: str
    so_far: str = ""
    before: Sequence[Mark] = ()
    after: Sequence[Mark] = ()
    table: Table | None = None


@dataclass(frozen=True)
class Instance:
    """The data, what else is `given`, the picture that moves draw on, and the moves."""

    data: Array
    given: str
    panel: Panel
    moves: Sequence[Move]
    table: Table | None = None
    topics: Sequence[str] = ()  # of the glossary

    def picture(self, *marks: Mark) -> Panel:
        """The data, on top of these marks."""
        return self.panel.but(marks=[*marks, *self.panel.marks])


def steps_of(run: Run[Any]) -> list[Step[Any]]:
    """All of a run, with the method's own decisions."""
    steps = [next(run)]
    while True:
        decision = steps[-1].decision
        try:
            steps.append(run.send(decision.answer if decision else None))
        except StopIteration:
            return steps


def is_clear(a: float, b: float, margin: float) -> bool:
    """Whether two figures differ by a margin. Rounding makes all machines agree at its edge."""
    return bool(round(abs(a - b), 9) >= margin)


def has_clear_winner(figures: Iterable[float], margin: float) -> bool:
    """Whether the largest figure leads by a margin."""
    *_, second, first = -np.inf, *sorted(figures)
    return is_clear(first, second, margin)


def is_clear_verdict(dip: float, n: int) -> bool:
    """Whether a dip test is no close call. Fewer than four points always pass."""
    return n < 4 or is_clear(dip, CRITICAL_DIP[n], 0.005)


def is_plain_hull(x: Array, vertices: Sequence[int]) -> bool:
    """Whether no point is nearly a vertex of a hull of sorted `x`, and no vertex is nearly none."""
    on_edges = [(a, b, c) for a, c in pairwise(vertices) for b in range(a + 1, c)]
    bends = zip(vertices, vertices[1:], vertices[2:], strict=False)
    return all(is_clear(off_chord(x, *corners), 0, 0.15) for corners in (*on_edges, *bends))


def off_chord(x: Array, a: int, b: int, c: int) -> float:
    """By how many points the ECDF at index `b` is above the line from `a` to `c`."""
    return float(b - a - (c - a) * (x[b] - x[a]) / (x[c] - x[a]))


def has_no_ties(outcome: Callable[[Array], Any], data: Array) -> bool:
    """Whether no tie decides an outcome: two opposite nudges would break one in opposite ways."""
    nudge = 1e-6 * np.sqrt(np.arange(2, data.size + 2) ** 3 % 101).reshape(data.shape)
    return bool(outcome(data + nudge) == outcome(data) == outcome(data - nudge))
