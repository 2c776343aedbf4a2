"""Moving through a trace, in outline or in detail, computing no more than a move needs."""

import bisect
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from dipkit.steps.step import Step
from dipkit.steps.trace import Trace

_MOST_TICKS = 300


class Cursor:
    """A position in a trace. In outline, only steps of depth 0 are stops.

    It never moves forwards past a decision for which `is_open` holds: a quiz's next question.
    """

    def __init__(
        self, trace: Trace, detail: bool, is_open: Callable[[Step], bool] = lambda step: False
    ) -> None:
        self.trace, self.detail, self.index = trace, detail, 0
        self._is_open = is_open
        self._outline: list[int] = []
        self._decisions: tuple[list[int], list[int]] = ([], [])  # in outline, and in detail
        self._scanned = 0

    @property
    def step(self) -> Step:
        """The current step."""
        return self.trace[self.index]

    def seek(self, position: int) -> None:
        """Go to one of the stops that are within reach."""
        stops = self._stops()
        self.index = stops[min(max(position, 0), len(stops) - 1)]

    def back(self) -> None:
        """Go to the previous stop."""
        self.seek(bisect.bisect_left(self._stops(), self.index) - 1)

    def forward(self, is_target: Callable[[Step], bool]) -> Iterator[None]:
        """Go on to the first stop that is a target, pausing after each step that was computed."""
        index = self.index + 1
        while not self._is_open(self.step) and (
            index < self.trace.n_computed or not self.trace.finished
        ):
            is_new, step = index >= self.trace.n_computed, self.trace[index]
            if self.detail or step.depth == 0:
                self.index = index
                if is_target(step):
                    return
            if is_new:
                yield
            index += 1

    def timeline(self) -> dict[str, Any]:
        """The position among the stops, and the decisions' positions and answers."""
        stops, ticks = self._stops(), []
        decisions = self._decisions[self.detail]
        for index in decisions[
            : bisect.bisect(decisions, stops[-1]) : len(decisions) // _MOST_TICKS + 1
        ]:
            step = self.trace[index]
            assert step.decision
            answer = None if self._is_open(step) else bool(step.decision.answer)
            ticks.append([bisect.bisect_left(stops, index), answer, bool(step.decision.overruled)])
        return {
            "position": bisect.bisect_right(stops, self.index) - 1,
            "count": len(stops),
            "finished": self.trace.finished and stops[-1] == self.trace.n_computed - 1,
            "ticks": ticks,
        }

    def _stops(self) -> Sequence[int]:
        """The computed stops, up to the first open decision from here on."""
        for step in self.trace[self._scanned : self.trace.n_computed]:
            if step.depth == 0:
                self._outline.append(step.index)
            if step.decision:
                for decisions in self._decisions[step.depth > 0 :]:
                    decisions.append(step.index)
            self._scanned = step.index + 1
        stops, decisions = (
            range(self._scanned) if self.detail else self._outline,
            self._decisions[self.detail],
        )
        ahead = decisions[bisect.bisect_left(decisions, self.index) :]
        last = next((index for index in ahead if self._is_open(self.trace[index])), self._scanned)
        return stops[: bisect.bisect(stops, last)]
