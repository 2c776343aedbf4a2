"""One user's way through a run: position, view, quiz answers and what-if branch.

Anything that may take long is an iterator that pauses often, so that the caller can stop it.
"""

import contextlib
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from dipkit.lessons.api import lesson_of
from dipkit.lessons.lesson import View
from dipkit.lessons.practice import choose_questions
from dipkit.steps.step import DONE
from dipkit.steps.trace import Trace
from dipkit.widgets.cursor import Cursor
from dipkit.widgets.frames import branch_note, question_frame, step_frame
from dipkit.widgets.quiz import Mode, Quiz

_LOOK_AHEAD = 1.0  # seconds that knowing a run's length is worth
_PAINTING = 0.08  # seconds for a frame to be sent and painted, before training takes every core


class Session:
    """Holds no traits and sends nothing: `Explorer` does that."""

    def __init__(self, trace: Trace, detail: bool = False, mode: Mode = "off") -> None:
        self.quiz, self._view = Quiz(), View()
        self.cursor = Cursor(trace, detail, self.quiz)
        self.own = trace.branch({}) if trace.overrides else trace
        for _ in _looking_ahead(trace):
            pass
        self.set_mode(mode)

    @property
    def view(self) -> View:
        """How the user is looking at the current step."""
        question = self.quiz.question(self.cursor.trace, self.cursor.step)
        return replace(
            self._view, question=question, reveal=not self.cursor.is_open(self.cursor.index)
        )

    def set_mode(self, mode: Mode) -> None:
        """Switch the quiz on or off."""
        for _ in self.preparing() if mode == "practice" else ():
            pass
        self.quiz.mode = mode

    def preparing(self) -> Iterator[None]:
        """Choose the questions for practice, which takes the whole run."""
        trace = self.cursor.trace
        if not self.quiz.is_prepared:
            with contextlib.suppress(MemoryError):  # a full history still has questions in it
                yield from computing(trace)
            self.quiz.prepare(trace, choose_questions(trace[: trace.n_computed]))

    def anticipate(self, until: float) -> None:
        """Compute the next stop of a training run, as far as there is time."""
        cursor = self.cursor
        if lesson_of(cursor.step).has_short_steps and cursor.trace.n_computed == cursor.index + 1:
            time.sleep(_PAINTING)
            for _ in _quietly(cursor.trace, until):
                if cursor.detail or cursor.trace[cursor.trace.n_computed - 1].depth == 0:
                    return

    def perform(self, request: Mapping[str, Any]) -> Iterator[None]:
        """Do what a control asks."""
        cursor, view = self.cursor, self._view
        match request:
            case {"action": "first" | "seek"}:
                yield from cursor.seek(request.get("position", 0))
            case {"action": "back"}:
                cursor.back()
            case {"action": "next"}:
                # Each view of a playing widget asks for the step after the one that it shows.
                if request.get("after", cursor.index) == cursor.index:
                    yield from cursor.forward(lambda step: True)
            case {"action": "decision"}:
                yield from cursor.forward(lambda step: step.decision is not None)
            case {"action": "last"}:
                yield from cursor.forward(lambda step: False)
            case {"action": "revisit", "index": index}:
                cursor.index = cursor.trace[index].index
            case {"action": "zoom", "zoom": zoom}:
                self._view = replace(view, zoom={k: (low, high) for k, (low, high) in zoom.items()})
            case {"action": "pick", "what": what, "pick": pick}:
                others = {name: value for name, value in view.picks.items() if name != what}
                self._view = replace(view, picks=others | {what: pick})
            case {"action": "guess", "guess": guess}:
                self.quiz.guess(cursor.trace, cursor.step, guess)
                self._view = replace(view, picks={})  # the answer is explained as it was asked
            case {"action": "hint"}:
                self.quiz.hint(cursor.trace, cursor.step)
            case {"action": "overrule"}:
                yield from self._overrule()
            case {"action": "restore"}:
                yield from self._switch(self.own, min([cursor.index, *cursor.trace.overrides]))
            case _:
                raise ValueError(f"Unknown request {request!r}.")
        if self.cursor.step.kind == DONE and self.cursor.trace is not self.own:
            yield from computing(self.own)  # the last step compares the two

    def choices(self) -> dict[str, list[Any]]:
        """Each menu's values, the current one among them."""
        params, menus = self.own.subject.params, {}
        for control in lesson_of(self.cursor.step).controls:
            current = params[control.name]
            menus[control.name] = [*control.choices] + [current] * (current not in control.choices)
        return menus

    def frame(self) -> dict[str, Any]:
        """All that the browser shows."""
        step, params = self.cursor.step, self.own.subject.params
        lesson, view = lesson_of(step), self.view
        return step_frame(step, view) | {
            "title": lesson.title,
            "code": list(lesson.code),
            "live": True,
            "question": self._question_frame(view),
            "score": list(self.quiz.score(hinted=False)),
            "hintedScore": list(self.quiz.score(hinted=True)),
            "missed": self._missed(),
            "branch": branch_note(self.cursor.trace, self.own, step.kind == DONE),
            "zoom": dict(view.zoom),
            "timeline": self.cursor.timeline(),
            "menus": [
                {"name": name, "choices": [*map(str, values)], "chosen": values.index(params[name])}
                for name, values in self.choices().items()
            ],
        }

    def _question_frame(self, view: View) -> dict[str, Any] | None:
        if (question := view.question) is None:
            return None
        frame, here = question_frame(question), (self.cursor.trace, self.cursor.step)
        if self.quiz.is_hinted(*here):
            frame["hint"] = question.hint
        if answer := self.quiz.answer_at(*here):
            truth = list(question.solution.truth)
            frame["result"] = {
                "guess": list(answer.guess),
                "truth": truth,
                "right": answer.is_right,
            }
        return frame

    def _missed(self) -> list[tuple[int, str]] | None:
        """The summary's links, at the end of a quiz."""
        if self.quiz.mode == "off" or self.cursor.step.kind != DONE:
            return None
        return [(answer.step, answer.topic) for answer in self.quiz.missed(self.cursor.trace)]

    def _overrule(self) -> Iterator[None]:
        """Give the other answer. That undoes an earlier overruling here, and all after it."""
        step = self.cursor.step
        if step.decision is None:
            raise ValueError("This step is not a decision. Step to one first.")
        overrides = {at: a for at, a in self.cursor.trace.overrides.items() if at < step.index}
        if not step.decision.overruled:
            overrides[step.index] = not step.decision.answer
        yield from self._switch(self.own.branch(overrides) if overrides else self.own, step.index)

    def _switch(self, trace: Trace, index: int) -> Iterator[None]:
        """Change to another trace, once it has caught up. Until then nothing is lost."""
        yield from computing(trace, index)
        yield from _looking_ahead(trace)
        self.cursor = Cursor(trace, self.cursor.detail, self.quiz)
        self.cursor.index = index


def computing(trace: Trace, until: float = float("inf")) -> Iterator[None]:
    """Compute a trace's steps one by one."""
    while trace.n_computed <= until and not trace.finished:
        trace[trace.n_computed]
        yield


def _looking_ahead(trace: Trace) -> Iterator[None]:
    """Finish a cheap run, so that its timeline has its length from the start."""
    if trace.subject.n_values <= lesson_of(trace[0]).cheap_up_to:
        yield from _quietly(trace, time.perf_counter() + _LOOK_AHEAD)


def _quietly(trace: Trace, until: float) -> Iterator[None]:
    """Compute steps that nobody has asked for yet, up to a time."""
    steps = computing(trace)
    with contextlib.suppress(Exception):  # the trace raises it again when that step is asked for
        while time.perf_counter() < until and next(steps, True) is None:
            yield
