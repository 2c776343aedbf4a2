"""Chosen steps of a run, as pages to print."""

import numbers
from collections.abc import Iterable, Sequence
from typing import Any

from dipkit._loading import loading
from dipkit.scene.scene import Scene
from dipkit.steps.step import Step
from dipkit.widgets.cursor import Cursor
from dipkit.widgets.export import run_alone
from dipkit.widgets.frames import branch_note
from dipkit.widgets.picture import picture_of

_MOST_STEPS = 200


def handout(cursor: Cursor, chosen: Iterable[Any]) -> bytes:
    """A PDF with each step's number, words, verdict and pictures."""
    with loading():
        from dipkit.scene.figure import as_pdf

    if isinstance(chosen, str) or not isinstance(chosen, Iterable):
        raise TypeError(f"steps must be a list, such as steps=[1, 4, -1]; got {chosen!r}.")
    shown = [step for step in cursor.trace if cursor.state.detail or not step.depth]
    steps = [_found(cursor, shown, wanted) for wanted in chosen]
    if not 0 < len(steps) <= _MOST_STEPS:
        raise ValueError(
            f"A handout has 1 to {_MOST_STEPS} steps; got {len(steps):,}. Choose some."
        )
    state = run_alone(cursor.state).but(zoom=cursor.state.zoom, picks=cursor.state.picks)
    captioned = []
    for step in steps:
        there = Cursor(state.at(step.index, cursor.lesson.lasting_picks), cursor.runs)
        number = sum(other.index <= step.index for other in shown)
        where = "Step" if cursor.state.detail or not step.depth else "A detail after step"
        lines = [f"{where} {number} of {len(shown)}. {step.text}"]
        if step.decision:
            lines.append(f"{step.decision.question} {'Yes' if step.decision.answer else 'No'}.")
        lines += [branch_note(there)] * bool(
            step.overrulings or (step.decision and step.decision.overruled)
        )
        captioned.append((Scene(picture_of(there).scene.rows), "\n".join(lines)))
    return as_pdf(captioned, cursor.lesson.title)


def _found(cursor: Cursor, shown: Sequence[Step[Any]], wanted: Any) -> Step[Any]:
    if isinstance(wanted, Step) and wanted.index < len(cursor.trace):
        return cursor.trace[wanted.index]
    if isinstance(wanted, numbers.Integral) and 0 < abs(number := int(wanted)) <= len(shown):
        return shown[number - (number > 0)]
    raise ValueError(
        f"There is no step {wanted!r:.40}. Steps are numbered as on the widget's counter, from 1 "
        "to "
        f"{len(shown)}, and -1 is the last."
    )
