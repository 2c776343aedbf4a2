"""The first decision at which two runs on the same data part, with both sides of it."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.api import lesson_of
from dipkit.lessons.lesson import TestedRange, count, listed
from dipkit.scene.scene import Panel, Row, Stack
from dipkit.steps.step import FAILED, Step
from dipkit.steps.trace import Trace


class Parting(NamedTuple):
    """A step of each run, and the `words` that say how they differ."""

    steps: tuple[Step[Any], Step[Any]]
    words: str

    def sides(self, titles: Sequence[str]) -> list[str]:
        """What each run says there."""
        return [f"{title}: {step.text}" for title, step in zip(titles, self.steps, strict=False)]

    def rows(self, titles: Sequence[str]) -> list[Row]:
        """A column for each run: its data, and the largest of its other pictures."""
        return [Row([Stack(_column(*side)) for side in zip(titles, self.steps, strict=False)])]


def parting_of(first: Trace, second: Trace, points: Array) -> Parting | None:
    """Two different methods of dipkit's have no decisions in common, and so do not part."""
    are_built_in = [run.subject.is_built_in for run in (first, second)]
    if all(are_built_in) and first.subject.method is not second.subject.method:
        return None
    runs = [[step for step in run if step.depth == 0] for run in (first, second)]
    decisions = [[step for step in run if step.decision] for run in runs]
    have_tests = all(any(map(_tested, own)) for own in decisions)
    kinds = [{type(step.record) for step in own} for own in decisions]
    if have_tests and kinds[0] != kinds[1] and not all(are_built_in):  # only the tests pair up
        decisions = [[*_distinct_tests(own, points, any(are_built_in))] for own in decisions]
    parting = _first_difference(decisions, (runs[0][-1], runs[1][-1])) if all(decisions) else None
    earlier = _first_other_picture(runs, parting)
    if parting and earlier:
        return parting._replace(words=f"{parting.words} {earlier.words}")
    ends = runs[0][-1], runs[1][-1]
    failed = [
        name for name, end in zip(("first", "second"), ends, strict=True) if end.kind == FAILED
    ]
    words = "Both runs break off." if len(failed) == 2 else f"The {''.join(failed)} run breaks off."
    return parting or earlier or (Parting(ends, words) if failed else None)


def _tested(step: Step[Any]) -> TestedRange | None:
    return lesson_of(step).tested_range(step)


def _distinct_tests(
    decisions: Sequence[Step[Any]], points: Array, of_ranges: bool
) -> Iterator[Step[Any]]:
    """Each sample's first test. A built-in method decides only on ranges of the data."""
    seen: set[TestedRange | None] = {None}
    for step in decisions:
        if (tested := _tested(step)) not in seen and tested:
            seen.add(tested)
            if not of_ranges or np.isin([tested.low, tested.high], points).all():
                yield step


def _first_difference(
    decisions: Sequence[Sequence[Step[Any]]], ends: tuple[Step[Any], Step[Any]]
) -> Parting | None:
    for number, (a, b) in enumerate(itertools.zip_longest(*decisions), 1):
        if a is None or b is None:
            how = f"the {'second' if a else 'first'} run has ended, and the other goes on"
        elif (ours := _tested(a)) and (theirs := _tested(b)) and ours != theirs:
            how = f"the first tests {_in_words(ours)}, and the second {_in_words(theirs)}"
        elif _verdict(a, b) != _verdict(b, a):
            how = "they give different answers"
        else:
            continue
        steps = a or ends[0], b or ends[1]
        return Parting(steps, f"They first part at decision {number}: {how}.")
    return None


def _in_words(tested: TestedRange) -> str:
    return f"{count(tested.n, 'value')} from {tested.low:.4g} to {tested.high:.4g}"


def _verdict(step: Step[Any], other: Step[Any]) -> bool:
    """Whether a test rejects, however its question is put. For any other decision, its answer."""
    assert step.decision
    if _tested(step) and _tested(other) and not np.isnan(step.decision.evidence):
        return (step.decision.evidence < step.decision.threshold) != step.decision.overruled
    return step.decision.answer


def _first_other_picture(
    runs: Sequence[Sequence[Step[Any]]], parting: Parting | None
) -> Parting | None:
    """The first two steps that show different things, if they come before the decisions part."""
    for a, b in zip(*runs, strict=False):
        if a.kind != b.kind or (parting and a.index >= parting.steps[0].index):
            break
        if names := lesson_of(a).differences(a.record, b.record):
            lead = "Already" if parting else "No decision differs, but"
            return Parting((a, b), f"{lead} step {a.index + 1} shows different {listed(names)}.")
    return None


def _column(title: str, step: Step[Any]) -> list[Panel]:
    shares = lesson_of(step).scene(step).shares()
    shares.sort(key=lambda entry: (not entry[0].is_data, -entry[1]))
    panels = [
        panel.but(x=panel.x.unlinked(), y=panel.y.unlinked(), key="", is_data=False, height=height)
        for (panel, _), height in zip(shares, (1, 1.2), strict=False)
    ]
    return [panels[0].but(title=f"{title}. {panels[0].title}"), *panels[1:]]
