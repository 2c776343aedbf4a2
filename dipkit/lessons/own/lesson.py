"""The lesson of a user's function, or of an estimator with a `fit` that is not dipkit's."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.controls import Control
from dipkit.lessons.lesson import Argument, Code, Lesson, TestedRange, View, argues, count, narrates
from dipkit.lessons.own import pictures
from dipkit.lessons.own.controls import controls_of
from dipkit.lessons.own.line import MOST_DRAWN
from dipkit.lessons.own.tests import CalledTests
from dipkit.lessons.questions import Question
from dipkit.scene.scene import Limits, Panel, Row
from dipkit.steps.own.records import Asked, Failed, OwnRecord, Returned, Said, Started, Tested
from dipkit.steps.step import Decision, Ending, Record, Step
from dipkit.steps.subject import Subject

_MOST_HISTORIES = 6


class OwnLesson(Lesson[OwnRecord]):
    """The code has run to its end before the first step is looked at, so no run is costly."""

    topics = ("modes", "dip", "uu", "excess", "smoothing", "mode-test")
    cheap_up_to = 10**12
    is_repeatable = False

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        self.title, self._tests = subject.name, CalledTests()
        self._pictures: pictures.Pictures | None = None

    @functools.cached_property
    def controls(self) -> Sequence[Control]:  # type: ignore[override]
        return controls_of(self.subject)

    def code_at(self, step: Step[OwnRecord]) -> Code:
        listing, _, callers, functions, _ = step.record.where
        names = [name + f" ×{calls}" * (calls > 1) for name, calls in functions]
        names = names if len(names) <= 4 else [names[0], "…", *names[-2:]]
        is_nested = sum(calls for _, calls in functions) > 1
        return Code(listing.lines, listing.numbers, callers, " › ".join(names) * is_nested)

    def is_verbatim(self, step: Step[OwnRecord]) -> bool:
        return not isinstance(step.record, Tested)

    def line(self, step: Step[OwnRecord]) -> int:
        return step.record.where.line

    def outcome(self, result: Ending) -> str:
        if isinstance(record := result.record, Failed):
            return "no result in time" if record.was_stopped else "no result"
        return _clusters(record.labels) if record.labels is not None else record.described

    def labels(self, result: Ending) -> Array | None:
        return None if isinstance(result.record, Failed) else result.record.labels

    def range_in_question(self, record: OwnRecord) -> Limits | None:
        if not isinstance(record, Tested):
            return None
        return float(record.subject.X[0]), float(record.subject.X[-1])

    def tested_range(self, step: Step[OwnRecord]) -> TestedRange | None:
        if not isinstance(record := step.record, Tested):
            return None
        values = record.subject.X
        return TestedRange(len(values), float(values[0]), float(values[-1]))

    def is_like(self, record: OwnRecord, other: Record) -> bool:
        if not isinstance(other, type(record)):
            return False
        return record.is_last or _source_line(record) == _source_line(other)

    def differences(self, record: OwnRecord, other: Record) -> list[str]:
        return record.state.differences(other.state) if isinstance(other, OwnRecord) else []

    @narrates(line=0)
    def _started(self, record: Started) -> str:
        n, d = record.state.data.shape
        return f"Run {self.title} on {count(n, 'point')} with {count(d, 'feature')}."

    @narrates(line=0)
    def _said(self, record: Said) -> str:
        return record.text

    @argues(line=0)
    def _asked(self, record: Asked, decision: Decision) -> Argument:
        again = f", for the {_ordinal(record.time)} time" * (record.time > 1)
        setup = f"{_place(record)} asks{again}: {decision.question}"
        reason = f"The code answers {'yes' if decision.own_answer else 'no'}"
        hint = f"The line reads: {_source_line(record)}"
        return Argument(decision.question[:40], setup, hint, reason, "yes", "no")

    @argues(line=0)
    def _tested(self, record: Tested, decision: Decision) -> Argument:
        return self._tests[record.subject].argument(_place(record), decision)

    @narrates(line=0)
    def _returned(self, record: Returned) -> str:
        verb = "ends with" if isinstance(self.subject.method, type) else "returns"
        if record.labels is None:
            forgotten = " Did you mean to return the labels?" * (record.described == "None")
            return f"{self.title} {verb} {record.described}.{forgotten}"
        noise = int(np.sum(record.labels < 0))
        rest = f", and {count(noise, 'point')} in none" * bool(noise)
        return f"{self.title} {verb} {_clusters(record.labels)}{rest}."

    @narrates(line=0)
    def _failed(self, record: Failed) -> str:
        if record.was_stopped:
            return (
                f"{_place(record)} was running when the code was stopped, after {record.message}."
            )
        return f"{_place(record)} raised {record.message}"

    def text(self, step: Step[OwnRecord]) -> str:
        told = self.tell(step)
        if not isinstance(step.record, Asked) or isinstance(told, str) or not step.decision:
            return super().text(step)
        overruled = ", but you overruled that" * step.decision.overruled
        return f"{told.setup} {told.reason}{overruled}."

    def decision_question(self, step: Step[OwnRecord]) -> Question:
        question = super().decision_question(step)
        if isinstance(step.record, Asked):
            return replace(question, setup=f"{question.setup.partition(':')[0]}.")
        return question

    def rows(self, record: OwnRecord, view: View) -> Sequence[Row]:
        if self._pictures is None or self._pictures.given is not record.given:
            self._pictures = pictures.Pictures(self.subject, record.given)
        data = self._pictures.data(record.state, view)
        if not isinstance(record, Tested):
            supports = self._pictures.supports(record.state, view)
            return pictures.arranged(data, supports, record.state.numbers)
        large, histogram, others = self._tests[record.subject].panels(view)
        if (part := self._as_a_part(record, view)) is not None:
            return pictures.arranged(large, [part, *others[:1]])
        return pictures.arranged(large, [data.but(height=1.3), histogram])

    def more(self, record: OwnRecord, view: View) -> Mapping[str, Sequence[Row]]:
        tabs: dict[str, Sequence[Row]] = {}
        if isinstance(record, Tested):
            _, histogram, others = self._tests[record.subject].panels(view)
            tabs["The test"] = [Row([panel.but(height=1) for panel in (histogram, *others)])]
        histories: dict[str, list[float]] = {}
        for numbers in record.numbers[-MOST_DRAWN:]:
            for name, value in numbers.items():
                histories.setdefault(name, []).append(value)
        panels = [
            pictures.curves(name, {name: np.array([np.arange(len(v)) + 1, v], float)}, "time shown")
            for name, v in histories.items()
            if len(v) > 1
        ][:_MOST_HISTORIES]
        if panels:
            parts = [panels] if len(panels) <= 3 else [panels[:3], panels[3:]]
            tabs["Numbers so far"] = [Row(part, 430 // len(parts)) for part in parts]
        return tabs

    def _as_a_part(self, record: Tested, view: View) -> Panel | None:
        """One feature's histogram, with the tested values dark, if they are some of its own."""
        assert self._pictures
        chart, values = self._pictures.chart(), record.subject.X
        if chart is None or not np.isin(values, chart.sample.values).all():
            return None
        tested = [(np.isin(chart.sample.values, values), "muted", "tested")]
        return chart.histogram("The data", view, masks=tested, rest="").but(key="shown")


def _clusters(labels: Array) -> str:
    return count(len(np.unique(labels[labels >= 0])), "cluster")


def _source_line(record: OwnRecord) -> str:
    return record.where.listing.lines[record.where.line - 1].strip()


def _place(record: OwnRecord) -> str:
    """Write "Line 7 of search"."""
    functions, number = record.where.functions, record.where.number
    if not number:
        return "The code"
    return f"Line {number}" + (f" of {functions[-1][0]}" if functions else "")


def _ordinal(number: int) -> str:
    ending = {1: "st", 2: "nd", 3: "rd"}.get(number % 10 * (number % 100 // 10 != 1), "th")
    return f"{number:,}{ending}"
