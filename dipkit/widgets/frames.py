"""A state as the browser shows it. static/types.js describes the result."""

from collections.abc import Iterator, Sequence
from typing import Any

from dipkit.lessons.api import lesson_of
from dipkit.lessons.controls import Control, Field, Slider
from dipkit.lessons.lesson import View, listed
from dipkit.lessons.questions import Question
from dipkit.scene.encode import encode
from dipkit.scene.scene import Scene
from dipkit.steps.doubts import ReadingWarning
from dipkit.steps.own.programs import name_of
from dipkit.steps.step import FAILED, Step
from dipkit.widgets.canvas import editing_frame
from dipkit.widgets.cursor import Cursor
from dipkit.widgets.picture import picture_of
from dipkit.widgets.state import State

_MOST_NAMED = 2  # overrulings that the banner quotes


def frame_of(cursor: Cursor) -> dict[str, Any]:
    """All that the browser shows of a state."""
    state, picture = cursor.state, picture_of(cursor)
    return step_frame(cursor.step, picture.view, picture.scene) | {
        "title": cursor.lesson.title,
        **code_frame(cursor),
        "endDoubt": end_doubt(cursor),
        "live": True,
        "detail": state.detail,
        "quiz": cursor.mode != "off",
        "question": _question_frame(cursor, picture.view.question),
        "score": list(state.quiz.score(state.setup, hinted=False)),
        "hintedScore": list(state.quiz.score(state.setup, hinted=True)),
        "summary": _summary(cursor),
        "branch": branch_note(cursor),
        "note": state.note,
        "zoom": dict(state.zoom),
        "tab": state.tab,
        "picked": [what for what, _ in state.picks],
        "timeline": cursor.timeline(),
        "controls": [_control(control, state) for control in cursor.runs.controls],
        "editing": editing_frame(state.setup.data, picture.canvas, state.editing),
    }


def code_frame(cursor: Cursor) -> dict[str, Any]:
    """What is the same at every step of a run: its pseudo-code, and any doubt about that."""
    code = cursor.lesson.code_at(cursor.step)
    return {"code": list(code.lines), "numbers": list(code.numbers), "doubt": cursor.runs.doubt}


def end_doubt(cursor: Cursor) -> str:
    """For the last step: the warning that another reading of the ties gives another answer."""
    if cursor.step.overrulings or not cursor.step.record.is_last:
        return ""
    return next((str(w) for w in cursor.trace._warnings if isinstance(w, ReadingWarning)), "")


def words_of(step: Step[Any], view: View) -> str:
    """A step's words. While the view's question is open, they do not give it away."""
    if view.question is None:
        return step.text
    return (view.question.explanation or step.text) if view.reveal else view.question.setup


def step_frame(step: Step[Any], view: View, scene: Scene) -> dict[str, Any]:
    """What a frame holds of the step itself."""
    decision = None
    if step.decision and view.reveal:
        decision = {
            "question": step.decision.question,
            "answer": bool(step.decision.answer),
            "overruled": bool(step.decision.overruled),
        }
    code = lesson_of(step).code_at(step)
    return {
        "callers": list(code.callers),
        "calls": code.calls,
        "verbatim": lesson_of(step).is_verbatim(step),
        "failed": step.kind == FAILED,
        "line": (view.question and view.question.line) or step.line,
        "index": step.index,
        "text": words_of(step, view),
        "decision": decision,
        "tabs": encode(scene),
    }


def question_frame(question: Question) -> dict[str, Any]:
    """What may be known of a question while it is open."""
    solution = question.solution
    return {
        "topic": question.topic,
        "prompt": question.prompt,
        "form": solution.form,
        "panel": solution.panel,
        "options": [
            {"label": label, "panel": panel, "at": at and [*map(float, at)]}
            for label, panel, at in solution.options
        ],
        "hint": "",
        "result": None,
    }


def branch_note(cursor: Cursor, numbered: bool = True) -> str:
    """Which choices were the user's and, at the end, what came of them. Empty for the own run."""
    state = cursor.state
    steps = [cursor.trace[at] for at, _ in state.overrides if at < state.known]
    choices = [
        (f"at step {cursor.number(step.index)}" * numbered, step.decision)
        for step in steps
        if step.decision and step.decision.overruled
    ]
    if not choices:
        return ""
    quoted = [
        f"“{decision.question}” to {'Yes' if decision.answer else 'No'} {where}".strip()
        for where, decision in choices
    ]
    many = f"{len(choices)} decisions, which are ringed on the timeline"
    words = f"What if? You overruled {listed(quoted) if len(quoted) <= _MOST_NAMED else many}."
    if not cursor.step.record.is_last:
        return words
    own = cursor.runs.of(state.setup)
    return f"{words} {cursor.lesson.difference(own.ending, cursor.run.ending)}"


def choices_of(control: Control, state: State) -> Sequence[Any]:
    """A control's values, with the first and the present one among them."""
    values = list(control.choices)
    for setup in (state.first, state.setup):
        value = setup.subject.params[control.name]
        values += [value] * (position_in(values, value) is None)
    is_numeric = all(isinstance(value, int | float) for value in values)
    return sorted(values) if isinstance(control, Slider) and is_numeric else values


def position_in(values: Sequence[Any], value: Any) -> int | None:
    """Where a parameter's value stands in a list. It may be anything, even an array."""
    is_plain = isinstance(value, str | int | float)
    found = (
        at for at, other in enumerate(values) if other is value or (is_plain and _is(other, value))
    )
    return next(found, None)


def _is(other: Any, value: str | float) -> bool:
    return isinstance(other, str | int | float) and other == value


def written(value: Any) -> str:
    """A parameter's value, as a control or a note shows it."""
    if isinstance(value, float):
        return f"{value:.12g}"
    return " ".join((name_of(value) if callable(value) else str(value)).split())[:40]


def _control(control: Control, state: State) -> dict[str, Any]:
    values = choices_of(control, state)
    if isinstance(control, Field):
        typed = repr(state.setup.subject.params[control.name])
        return {"name": control.name, "kind": "field", "choices": [typed], "chosen": 0}
    return {
        "name": control.name,
        "kind": "slider" if isinstance(control, Slider) else "menu",
        "choices": [*map(written, values)],
        "chosen": position_in(values, state.setup.subject.params[control.name]),
    }


def _question_frame(cursor: Cursor, question: Question | None) -> dict[str, Any] | None:
    if question is None:
        return None
    frame, quiz, slot = question_frame(question), cursor.state.quiz, cursor.slot(cursor.step.index)
    if slot in quiz.hinted:
        frame["hint"] = question.hint
    if answer := quiz.answers.get(slot):
        truth = list(question.solution.truth)
        frame["result"] = {"guess": list(answer.guess), "truth": truth, "right": answer.is_right}
    return frame


def _summary(cursor: Cursor) -> dict[str, Any] | None:
    """At the end of a quiz: the questions that were missed, and how many are still waiting."""
    if cursor.mode == "off" or not cursor.step.record.is_last:
        return None
    missed = [
        [slot.step, cursor.number(slot.step), answer.topic]
        for slot, answer in cursor.state.quiz.answers.items()
        if not answer.is_right and slot.step < cursor.state.known and slot == cursor.slot(slot.step)
    ]
    return {"missed": sorted(missed), "waiting": sum(1 for _ in waiting_questions(cursor))}


def waiting_questions(cursor: Cursor) -> Iterator[int]:
    """The open questions of the run that the quiz is about, wherever the user is now."""
    state = cursor.state
    run = cursor.runs.of(state.setup, state.quiz.branch)
    whole = state.but(overrides=state.quiz.branch, index=0, known=len(run.trace))
    return Cursor(whole, cursor.runs).open_questions()
