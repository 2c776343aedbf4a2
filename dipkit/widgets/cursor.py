"""Moving through a trace, in outline or in detail, computing no more than a move needs."""

import bisect
import math
import time
from collections.abc import Callable
from typing import Any

from dipkit.steps.step import Step
from dipkit.steps.trace import Trace

_MOST_TICKS = 300


class Cursor:
    """A position in a trace. In outline, only steps of depth 0 are stops."""

    def __init__(self, trace: Trace, detail: bool = False) -> None:
        self.trace, self.detail, self.index = trace, detail, 0
        self._outline: list[int] = []
        self._decisions: tuple[list[int], list[int]] = ([], [])  # in outline, and in detail
        self._scanned = 0

    @property
    def step(self) -> Step:
        """The current step."""
        return self.trace[self.index]

    @property
    def stops(self) -> list[int] | range:
        """The computed steps that the cursor can stop at."""
        self._scan()
        return range(self._scanned) if self.detail else self._outline

    def move(self, action: str, position: int = 0, seconds: float = math.inf) -> bool:
        """Move as a control asks. Returns False if time ran out: the same call carries on."""
        stops = self.stops
        if action == "back":
            self.index = stops[max(bisect.bisect_left(stops, self.index) - 1, 0)]
        elif action in ("first", "seek"):
            self.index = stops[min(max(position, 0), len(stops) - 1)]
        else:
            return self._forward(_TARGETS[action], time.perf_counter() + seconds)
        return True

    def timeline(self) -> dict[str, Any]:
        """The position among the stops, and the decisions' positions and answers."""
        stops, decisions = self.stops, self._decisions[self.detail]
        ticks = []
        for index in decisions[:: len(decisions) // _MOST_TICKS + 1]:
            decision = self.trace[index].decision
            assert decision
            ticks.append([bisect.bisect_left(stops, index), decision.answer, decision.overruled])
        return {
            "position": bisect.bisect_right(stops, self.index) - 1,
            "count": len(stops),
            "finished": self.trace.finished,
            "ticks": ticks,
        }

    def _forward(self, is_target: Callable[[Step], bool], deadline: float) -> bool:
        index = self.index + 1
        while index < self.trace.n_computed or not self.trace.finished:
            is_new = index >= self.trace.n_computed
            step = self.trace[index]
            if self.detail or step.depth == 0:
                self.index = index
                if is_target(step):
                    break
            if is_new and not self.trace.finished and time.perf_counter() > deadline:
                return False
            index += 1
        return True

    def _scan(self) -> None:
        for step in self.trace[self._scanned : self.trace.n_computed]:
            if step.depth == 0:
                self._outline.append(step.index)
            if step.decision:
                for decisions in self._decisions[step.depth > 0 :]:
                    decisions.append(step.index)
            self._scanned = step.index + 1


_TARGETS: dict[str, Callable[[Step], bool]] = {
    "next": lambda step: True,
    "decision": lambda step: step.decision is not None,
    "last": lambda step: False,
}
