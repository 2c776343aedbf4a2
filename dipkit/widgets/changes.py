"""What each request does to an explorer's state.

A change is a generator. It yields None wherever it may be stopped, and each state that it reaches.
"""

from collections.abc import Generator, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from dipkit.widgets.canvas import Editing, by_hand, opened, places_of, why_not_editable
from dipkit.widgets.cursor import Cursor
from dipkit.widgets.data import Data
from dipkit.widgets.edits import EDITS
from dipkit.widgets.frames import choices_of, position_in, waiting_questions, written
from dipkit.widgets.picture import checked_zoom, limits_in, picture_of
from dipkit.widgets.rerun import rerun
from dipkit.widgets.runs import Runs, computing
from dipkit.widgets.state import Overrides, Setup, State

Change: TypeAlias = Iterator[State | None]

MOVES = ("first", "seek", "back", "next", "decision", "last", "revisit")


def change(cursor: Cursor, request: Mapping[str, Any]) -> Change:
    """Any request but undo and redo."""
    state = cursor.state
    match request:
        case {"action": action} if action in MOVES:
            yield from move(cursor, request)
        case {"action": "detail", "on": on}:
            state = state.but(detail=bool(on))
            yield Cursor(state, cursor.runs).back() if cursor.step.depth and not on else state
        case {"action": "zoom", "zoom": zoom}:
            yield state.but(zoom=checked_zoom(zoom), held=state.held if zoom else {})
        case {"action": "tab", "name": name}:
            yield state.but(tab=str(name))
        case {"action": "pick", "what": what, "pick": pick}:
            others = (earlier for earlier in state.picks if earlier[0] != what)
            yield state.but(picks=(*others, (str(what), int(pick))))
        case {"action": "pick"}:
            yield state.but(picks=())
        case {"action": "guess" | "hint" | "quiz" | "practice" | "retake" | "resume"}:
            yield from _quiz(cursor, request)
        case {"action": "overrule"}:
            overrides = _overruled(cursor)
            _check_that_it_repeats(cursor, overrides)
            yield from _switch(cursor.runs, state, overrides, state.index)
        case {"action": "restore"}:
            own = state.but(quiz=replace(state.quiz, branch=()))
            yield from _switch(cursor.runs, own, (), min([state.index, *dict(state.overrides)]))
        case {"action": "params" | "data" | "adopt" | "unedit"}:
            yield from _set_up(cursor, request)
        case {"action": "edit", "on": on}:
            yield with_editing(cursor, on)
        case {"action": action} if action in (*EDITS, "select", "choose"):
            yield from _change_by_hand(cursor, request)
        case _:
            raise ValueError(f"Unknown request {request!r}.")


def move(cursor: Cursor, request: Mapping[str, Any]) -> Iterator[State]:
    """One of the MOVES."""
    match request:
        case {"action": "first" | "seek"}:
            yield from cursor.seek(request.get("position", 0))
        case {"action": "back"}:
            yield cursor.back()
        case {"action": "next"}:
            # Each view of a playing widget asks for the step after the one that it shows.
            if request.get("after", cursor.state.index) == cursor.state.index:
                yield from cursor.forward(lambda step: True)
        case {"action": "decision"}:
            yield from cursor.forward(lambda step: step.decision is not None)
        case {"action": "last"}:
            yield from cursor.forward(lambda step: False)
        case {"action": "revisit", "index": index}:
            yield cursor.at(cursor.trace[index].index)


def _quiz(cursor: Cursor, request: Mapping[str, Any]) -> Change:
    state, quiz, slot = cursor.state, cursor.state.quiz, cursor.slot(cursor.state.index)
    match request:
        case {"action": "quiz", "flags": flags}:
            branch = state.overrides if quiz.mode == "off" else quiz.branch
            editing = None if any(flags.values()) else state.editing
            yield state.but(quiz=replace(quiz, branch=branch, **flags), editing=editing)
        case {"action": "practice", "on": on}:
            # The checkbox starts over if questions lie behind, so that none is passed by.
            quiz = replace(quiz, at_decisions=False, practice=bool(on), branch=state.overrides)
            state = state.but(quiz=quiz, editing=None if on else state.editing, tab="")
            yield from preparing(state, cursor.runs)
            cursor = Cursor(state, cursor.runs)
            is_behind = any(index <= state.index for index in cursor.open_questions())
            yield cursor.at(0) if is_behind else state
        case {"action": "retake"}:
            yield from _switch(
                cursor.runs, state.but(quiz=quiz.afresh(state.setup)), quiz.branch, 0
            )
        case {"action": "resume"}:
            yield from _switch(cursor.runs, state, quiz.branch, next(waiting_questions(cursor), 0))
        case _:
            question = cursor.question()
            if question is None or not cursor.is_open(state.index):
                raise ValueError(
                    "No question is open. Switch the quiz on, and step to a new decision."
                )
            if request["action"] == "hint":
                yield state.but(quiz=quiz.with_hint(slot))
            else:  # the answer is explained as it was asked, whatever was picked before
                yield state.but(
                    quiz=quiz.with_guess(slot, question, request["guess"]), picks=(), tab=""
                )


def _switch(runs: Runs, state: State, overrides: Overrides, index: int) -> Change:
    """Change to a step of another branch."""
    run = runs.of(state.setup, overrides)
    yield from computing(run.trace, index)
    yield from run.looking_ahead()
    known = run.trace.n_computed if run.trace.finished else index + 1
    there = state if index == state.index else state.at(index, run.lesson.lasting_picks)
    yield there.but(overrides=overrides, known=known, note="")


def _set_up(cursor: Cursor, request: Mapping[str, Any]) -> Change:
    """Change the parameters or all the data at once."""
    state, setup = cursor.state, cursor.state.setup
    match request:
        case {"action": "params", "params": params}:
            fresh = State(state.first, setup.with_params(**params), detail=state.detail)
            quiz = replace(state.quiz, branch=())
            yield from _switch(cursor.runs, fresh.but(quiz=quiz, editing=state.editing), (), 0)
        case {"action": "data", "value": X}:
            data = Data(setup.subject.with_data(X))
            yield (yield from _rerun(cursor, setup.with_data(data), "New data"))
        case {"action": "unedit"}:
            data = setup.data.unedited or setup.data
            yield (yield from _rerun(cursor, setup.with_data(data), "The data as given"))
        case {"action": "adopt", "setup": other, "overrides": overrides}:
            state = yield from _rerun(cursor, other, "Changed in the comparison")
            if state.overrides != overrides:
                last = len(cursor.runs.of(other, overrides).trace) - 1
                yield from _switch(cursor.runs, state, overrides, last)
            else:
                yield state


class Draft(NamedTuple):
    """Changes that await their rerun, each with its `words`."""

    setup: Setup
    editing: Editing | None
    words: tuple[str, ...] = ()


def _change_by_hand(cursor: Cursor, request: Mapping[str, Any]) -> Change:
    """A control or an edit. It takes over the `earlier` ones, whose rerun it has cut short."""
    state = cursor.state
    draft = Draft(state.setup, state.editing)
    for one in (*request.get("earlier", ()), request):
        draft = (_chosen if one["action"] == "choose" else _edited)(cursor, one, draft)
    if draft.setup != state.setup:
        state = yield from _rerun(cursor, draft.setup, "; ".join(draft.words))
    yield state.but(editing=draft.editing)


def _chosen(cursor: Cursor, request: Mapping[str, Any], draft: Draft) -> Draft:
    name = request["name"]
    control = next(control for control in cursor.runs.controls if control.name == name)
    old = draft.setup.subject.params[name]
    if "choice" in request:
        new = choices_of(control, cursor.state)[request["choice"]]
    else:
        new = control.read(str(request["value"]))
    if position_in([old], new) is not None:
        return draft
    words = f"{name} {written(old)} to {written(new)}"
    return Draft(draft.setup.with_params(**{name: new}), draft.editing, (*draft.words, words))


def _edited(cursor: Cursor, request: Mapping[str, Any], draft: Draft) -> Draft:
    canvas, data, editing = picture_of(cursor).canvas, draft.setup.data, draft.editing
    if canvas is None or editing is None:
        raise ValueError("The points are not being edited. Press “Edit points” first.")
    places = canvas.places if data is cursor.state.setup.data else places_of(data, editing)
    data, editing, words = by_hand(request, data, places, editing)
    return Draft(draft.setup.with_data(data), editing, (*draft.words, *words))


def _rerun(cursor: Cursor, setup: Setup, words: str) -> Generator[None, None, State]:
    """The same place in another setup's run, with the axes that it had."""
    old = cursor.state
    cursor.runs.repeat(cursor.run)
    state = yield from rerun(cursor, setup, words)
    if setup.data is not old.setup.data and not setup.data.unedited:
        state = _fitted_to_new_data(state, old)
    held = limits_in(picture_of(Cursor(old.but(zoom={}), cursor.runs)).scene)
    return state.but(held=held)


def preparing(state: State, runs: Runs) -> Generator[None, None, None]:
    """Compute all that a state's frame needs."""
    trace = runs.of(state.setup, state.overrides).trace
    yield from computing(trace, state.known - 1)
    is_end, is_asking = trace[state.index].record.is_last, not state.editing
    if is_end and state.overrides:
        yield from computing(runs.of(state.setup).trace)
    if is_asking and (state.quiz.practice or (is_end and state.quiz.at_decisions)):
        yield from runs.of(state.setup, state.quiz.branch).preparing()


def within_its_run(state: State, runs: Runs) -> State:
    """An earlier state. If its run was the user's own code and not kept, it may now be another."""
    if runs.are_repeatable:
        return state
    try:
        length = len(runs.of(state.setup, state.overrides).trace)
    except ValueError:  # a decision that she overruled does not arise again
        state = state.but(overrides=(), quiz=replace(state.quiz, branch=()))
        length = len(runs.of(state.setup).trace)
    return state.but(index=min(state.index, length - 1), known=length)


def _check_that_it_repeats(cursor: Cursor, overrides: Overrides) -> None:
    """An overruling runs the user's code again, which must lead to the same decision."""
    if cursor.lesson.is_repeatable:
        return
    runs, index = cursor.runs, cursor.state.index
    runs.repeat(cursor.run)
    try:
        branch = runs.of(cursor.state.setup, overrides).trace
        runs.compare(cursor.run, branch, until=index + 1)
        branch[index]
    except (ValueError, IndexError):
        raise ValueError("The code ran again, but did not come to this decision.") from None


def with_editing(cursor: Cursor, on: bool) -> State:
    """With the canvas opened or closed."""
    state = cursor.state
    if bool(on) == bool(state.editing):
        return state
    editing = opened(state.setup.data).taking_in(cursor.lesson.scene(cursor.step)) if on else None
    # The panels take other places, so a zoom that knew one by its place ends.
    return state.at(state.index).but(editing=editing)


def _fitted_to_new_data(state: State, old: State) -> State:
    """Keep the zoom and the canvas's limits only if the new data lie where the old ones did."""
    before, after = old.setup.data, state.setup.data
    if (
        not why_not_editable(before)
        and not why_not_editable(after)
        and before.n_features == after.n_features
    ):
        ends = np.array([Editing.around(data.points).home for data in (before, after)])
        shared, widths = ends[..., 1].min(axis=0) - ends[..., 0].max(axis=0), np.ptp(ends, axis=2)
        if (shared > 0.6 * widths.max(axis=0)).all():
            return state.but(editing=old.editing and Editing(old.editing.home))
    can_edit = old.editing and not why_not_editable(after)
    return state.but(zoom={}, editing=Editing.around(after.points) if can_edit else None)


def _overruled(cursor: Cursor) -> Overrides:
    """The other answer here. That takes back an earlier overruling of it, and all after it."""
    step = cursor.step
    if step.decision is None:
        raise ValueError("This step is not a decision. Step to one first.")
    earlier = tuple(item for item in cursor.state.overrides if item[0] < step.index)
    return (
        earlier if step.decision.overruled else (*earlier, (step.index, not step.decision.answer))
    )
