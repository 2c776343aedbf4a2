"""Carrying the user over to the run of other parameters or data, and saying what changed."""

import re
from collections.abc import Generator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from dipkit.lessons.lesson import Argument, count, listed
from dipkit.scene.scene import Limits
from dipkit.steps.step import Step
from dipkit.widgets.cursor import Cursor
from dipkit.widgets.runs import Run, computing
from dipkit.widgets.state import Overrides, Setup, State

_ALIKE = 0.5  # two ranges that share this much of their union are the same decision's


class Counterpart(NamedTuple):
    """A step in another run: the same one, or else the nearest."""

    at: int
    is_same: bool


def rerun(old: Cursor, setup: Setup, change: str) -> Generator[None, None, State]:
    """The state at the same decision of another setup's run. `change` begins its note."""
    state, overrides = old.state, Overrides()
    for at, answer in state.overrides:
        run = old.runs.of(setup, overrides)
        there = yield from counterpart(old.run, at, run)
        is_later = not overrides or there.at > overrides[-1][0]
        if there.is_same and is_later and run.trace[there.at].decision:
            overrides += ((there.at, answer),)
    run = old.runs.of(setup, overrides)
    index, is_same = yield from counterpart(old.run, state.index, run)
    known = max([index, *(at for at, _ in overrides)]) + 1
    moved = (state if is_same else state.at(index, run.lesson.lasting_picks)).but(
        setup=setup,
        overrides=overrides,
        index=index,
        known=run.trace.n_computed if run.trace.finished else known,
        picks=(),  # they name rows and clusters of the old run
        quiz=replace(state.quiz, branch=overrides if state.quiz.branch else ()),
    )
    if moved.quiz.practice and not moved.editing:
        yield from old.runs.of(setup, moved.quiz.branch).preparing()
    return moved.but(note=_note(old, Cursor(moved, old.runs), is_same, change))


def counterpart(old: Run, index: int, new: Run) -> Generator[None, None, Counterpart]:
    """The step of `new` that stands for a step of `old`. The last step stays the last."""
    step, trace = old.trace[index], new.trace
    yield from new.looking_ahead()
    if step.record.is_last:
        yield from computing(trace)
        return Counterpart(len(trace) - 1, True)
    path = [earlier for earlier in old.trace[: index + 1] if earlier.depth <= step.depth]
    others: list[Step[Any]] = []
    at = 0
    while len(others) < len(path) or at < trace.n_computed * trace.finished:
        yield from computing(trace, at)
        if at == trace.n_computed:
            break
        others += [trace[at]] * (trace[at].depth <= step.depth)
        at += 1
    fork = _fork(path, others)

    def is_alike(other: Step[Any]) -> bool:
        return other.depth == step.depth and old.lesson.is_like(step.record, other.record)

    alike, number = [*filter(is_alike, others)], sum(map(is_alike, path)) - 1
    wanted = old.lesson.range_in_question(step.record)
    overlaps = {s.index: _overlap(wanted, new.lesson.range_in_question(s.record)) for s in alike}
    if fork == len(path) - 1 and is_alike(others[fork]):
        # The same answers can lead to another range, while another step tests the old one.
        is_elsewhere = not overlaps[others[fork].index] and max(overlaps.values()) > _ALIKE
        if not is_elsewhere:
            return Counterpart(others[fork].index, True)
    if not alike or (wanted and not any(overlaps.values())):
        return Counterpart(others[fork].index, False)
    best = alike[max(range(len(alike)), key=lambda i: (overlaps[alike[i].index], -abs(i - number)))]
    is_the_only_one = wanted is None and (number, len(alike)) == (0, 1)
    return Counterpart(best.index, is_the_only_one or overlaps[best.index] > _ALIKE)


def _fork(path: Sequence[Step[Any]], others: Sequence[Step[Any]]) -> int:
    """The first place at which two runs differ, or else the shorter one's last."""
    marks = [[(s.kind, s.decision and s.decision.answer) for s in run] for run in (path, others)]
    pairs = [*zip(*marks, strict=False)]
    return next((at for at, (a, b) in enumerate(pairs) if a != b), len(pairs) - 1)


def _overlap(a: Limits | None, b: Limits | None) -> float:
    if a is None or b is None:
        return 0.0
    shared, union = min(a[1], b[1]) - max(a[0], b[0]), max(a[1], b[1]) - min(a[0], b[0])
    return max(shared, 0) / union if union > 0 else 1.0


def _note(old: Cursor, new: Cursor, is_same: bool, change: str) -> str:
    if new.mode != "off" and next(new.open_questions(), None) is not None:
        return f"{change}. Your earlier answers come back with the earlier setting."
    effects = [_verdict(old, new) if is_same else "that step is gone, so this is the nearest"]
    if lost := len(old.state.overrides) - len(new.state.overrides):
        effects.append(
            f"{count(lost, 'decision')} that you overruled no longer arise{'s' * (lost == 1)}"
        )
    if old.trace.finished and new.trace.finished:
        effects.append(_ending(*(c.lesson.outcome(c.run.ending) for c in (old, new))))
    *first, last = [effect for effect in effects if effect] or ["the run is new"]
    return f"{change}: {listed([', '.join(first) + ',', last]) if first else last}."


def _ending(before: str, after: str) -> str:
    """Write "the run ends with 4 clusters, not 3"."""
    if before == after:
        return f"the run still ends with {after}"
    old, new = (re.fullmatch(r"([\d,]+) (\w+?)s?", outcome) for outcome in (before, after))
    return (
        f"the run ends with {after}, not {old[1] if old and new and old[2] == new[2] else before}"
    )


def _verdict(old: Cursor, new: Cursor) -> str:
    """How the algorithm's own answer at this step has changed, if it is a decision."""
    before, after = old.step.decision, new.step.decision
    if before is None or after is None:
        return ""
    is_kept, told = before.own_answer == after.own_answer, new.lesson.tell(new.step)
    if not isinstance(told, Argument) or told.rejects is None:
        answer = "yes" if after.own_answer else "no"
        return f"its answer here is {'still' if is_kept else 'now'} {answer}"
    if told.rejects:
        return f"this test {'still' if is_kept else 'now'} rejects"
    return f"this test {'still does not reject' if is_kept else 'no longer rejects'}"
