"""A test that the user's code has called, in the words and pictures of the test's own lesson."""

import functools

from dipkit.intake.notices import silence
from dipkit.lessons import lesson_for
from dipkit.lessons.drawing.chart import DATA
from dipkit.lessons.drawing.univariate import UnivariateLesson
from dipkit.lessons.lesson import Argument, View, count
from dipkit.scene.scene import PASSING, Panel, Scene
from dipkit.steps.step import Decision
from dipkit.steps.subject import Subject
from dipkit.steps.trace import Trace


class CalledTest:
    """The call, repeated step by step up to its verdict."""

    def __init__(self, subject: Subject) -> None:
        lesson = lesson_for(subject)
        assert isinstance(lesson, UnivariateLesson)
        lesson.data_name, lesson.link = "The values tested", f"{PASSING}tested"
        with silence(True):  # the call itself has warned
            before, last = Trace(subject, lesson)[-2:]
        self._lesson, self._subject = lesson, subject
        self._has_pvalue = "n_resamples" in subject.params
        self._step = before if self._has_pvalue else last

    def argument(self, place: str, decision: Decision) -> Argument:
        """`place` names the user's line."""
        chart, name = self._lesson.chart(self._step.record), self._subject.name
        values = f"{count(chart.n, 'value')} {chart.between(0, chart.n)}"
        setup = f"{place} calls {name} on {values}, at α = {decision.threshold:g}."
        field, rejecting = (
            ("rejected", True) if "k" in self._subject.params else ("unimodal", False)
        )
        outcomes = [
            f"the code gets {field}={value}"
            + f" and pvalue={pvalue}" * (decision.overruled and self._has_pvalue)
            for value, pvalue in ((rejecting, 0), (not rejecting, 1))
        ]
        told = self._lesson.tell(self._step)
        if isinstance(told, str):
            reason = f"The test {'rejects' if decision.own_answer else 'allows'} one mode"
            told = Argument("", "", told, reason, "", "", is_plain=False)
        return told._replace(
            topic=name,
            setup=setup,
            if_yes=outcomes[0],
            if_no=outcomes[1],
            rejects=decision.own_answer,
        )

    def panels(self, view: View) -> tuple[Panel, Panel, list[Panel]]:
        """The large picture, the histogram of the tested values, and any others."""
        step = self._step if view.reveal or self._has_pvalue else None
        record = step.record if step else Trace(self._subject, self._lesson)[0].record
        shares = Scene(self._lesson.rows(record, View(view.zoom, reveal=view.reveal))).shares()
        large, *others = (panel for panel, _ in sorted(shares, key=lambda entry: -entry[1]))
        chart = self._lesson.chart(record)
        histogram = next((panel for panel in others if panel.key == DATA), None)
        others = [panel for panel in others if panel is not histogram]
        return large, histogram or chart.histogram("The values tested", view, rest=""), others


class CalledTests:
    """The few that were looked at last, since repeating one may take as long as the call."""

    def __init__(self) -> None:
        self._subjects: dict[int, Subject] = {}
        self._by_identity = functools.lru_cache(16)(lambda key: CalledTest(self._subjects[key]))

    def __getitem__(self, subject: Subject) -> CalledTest:
        self._subjects[id(subject)] = subject
        return self._by_identity(id(subject))
