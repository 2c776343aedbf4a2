"""One user's way through a method: the history of her states, and their frames."""

import contextlib
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from dipkit.steps.trace import Trace
from dipkit.widgets import edits
from dipkit.widgets.changes import MOVES, change, move, preparing, with_editing, within_its_run
from dipkit.widgets.cursor import Cursor
from dipkit.widgets.frames import frame_of
from dipkit.widgets.history import History
from dipkit.widgets.quiz import Quiz
from dipkit.widgets.runs import Runs, computing, finished, overrides_of
from dipkit.widgets.state import Setup, State

_PAINTING = 0.08  # seconds for a frame to be sent and painted, before training takes every core
#: What Undo calls each action.
_NAMES = (
    dict.fromkeys(MOVES, "the step")
    | dict.fromkeys(edits.EDITS, "the edit")
    | {
        **dict.fromkeys(("choose", "params"), "the parameter"),
        **dict.fromkeys(("data", "adopt", "unedit"), "the change of data"),
        **dict.fromkeys(("overrule", "restore", "resume"), "the change of branch"),
        **dict.fromkeys(("quiz", "practice", "retake"), "the change to the quiz"),
        **dict.fromkeys(("detail", "tab", "edit"), "the change of view"),
        "guess": "the answer",
        "select": "the selection",
    }
)


class Session:
    """Holds no traits and sends nothing: `Explorer` does that."""

    def __init__(self, trace: Trace, detail: bool, quiz: Quiz, edit: bool = False) -> None:
        setup, overrides = Setup.of(trace.subject), overrides_of(trace)
        self.runs = Runs(setup, trace)
        with contextlib.suppress(Exception):  # the trace raises it again when that step is reached
            for _ in self.runs.of(setup, overrides).looking_ahead():
                pass
        state = State(setup, setup, overrides, 0, trace.n_computed, detail)
        state = state.but(quiz=replace(quiz, branch=overrides))
        self.history = History(with_editing(Cursor(state, self.runs), True) if edit else state)
        finished(preparing(self.state, self.runs))

    @property
    def state(self) -> State:
        """The present one."""
        return self.history.present

    @property
    def cursor(self) -> Cursor:
        """The present place."""
        return Cursor(self.state, self.runs)

    def frame(self, history: History[State] | None = None) -> dict[str, Any]:
        """All that the browser shows."""
        history = history or self.history
        return frame_of(Cursor(history.present, self.runs)) | history.names()

    def frames_ahead(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """The frames that the step buttons would lead to, as far as they need no computing."""
        cursor, state = self.cursor, self.state
        for action in ("next", "back", "decision")[: 2 + cursor.trace.finished]:
            reached = next(move(cursor, {"action": action}))
            is_end = cursor.trace[reached.index].record.is_last
            if reached != state and not (is_end and (state.overrides or state.quiz.branch)):
                yield action, self.frame(self.history.then(reached, _NAMES[action]))

    def anticipate(self, until: float) -> None:
        """Compute the next stop of a training run, as far as there is time."""
        cursor, trace = self.cursor, self.cursor.trace
        if cursor.lesson.has_short_steps and trace.n_computed == cursor.state.index + 1:
            time.sleep(_PAINTING)
            with contextlib.suppress(Exception):  # as on looking ahead
                for _ in computing(trace):
                    is_stop = cursor.state.detail or trace[trace.n_computed - 1].depth == 0
                    if is_stop or time.perf_counter() > until:
                        return

    def perform(self, request: Mapping[str, Any]) -> Iterator[None]:
        """Do what a control asks. A state is entered only once it can be shown."""
        action = request["action"]
        if action in ("undo", "redo"):
            history = self.history.undone() if action == "undo" else self.history.redone()
            history = replace(history, present=within_its_run(history.present, self.runs))
            yield from preparing(history.present, self.runs)
            self.history = history
            return
        gesture = request.get("gesture") or object()
        start = self.state if action in MOVES else self.history.before(gesture)
        for state in change(Cursor(start, self.runs), request):
            if state is not None:
                yield from preparing(state, self.runs)
                name, size = _NAMES.get(action, f"the {action}"), state.setup.subject.n_values
                self.history = self.history.then(state, name, gesture, size)
            yield
