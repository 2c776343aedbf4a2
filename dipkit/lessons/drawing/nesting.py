"""A one-dimensional method's lesson, shown inside the lesson of a method that runs it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Generic, Protocol, runtime_checkable

from dipkit.lessons.drawing.chart import DATA
from dipkit.lessons.drawing.projection import is_asked, with_evidence
from dipkit.lessons.drawing.univariate import UnivariateLesson
from dipkit.lessons.lesson import Argument, R, View, prefixed
from dipkit.lessons.questions import Question
from dipkit.scene.scene import Panel, Row, Scene
from dipkit.steps.step import Step


@runtime_checkable
class Wraps(Protocol):
    """A record that holds one of an inner method's."""

    @property
    def inner(self) -> Any: ...


class Nested(Generic[R]):
    """A `record` of the inner `lesson`, on an axis of this name. `data_name` titles its points.

    The outer method's records hold the inner ones as `inner`.
    """

    def __init__(
        self, lesson: UnivariateLesson[R], record: R, axis_name: str, data_name: str, link: str = ""
    ) -> None:
        self._lesson, self._record, self._lead = lesson, record, f"{data_name}, along {axis_name}."
        lesson.axis_name, lesson.data_name = axis_name, data_name
        lesson.link = link or f"along {axis_name}"

    def tell(self, step: Step[Any]) -> str | Argument:
        """The inner lesson's words, after the lead."""
        return prefixed(self._lead, self._lesson.tell(self._inner(step)))

    def rows(self, view: View) -> Sequence[Row]:
        """The inner lesson's panels."""
        inner_view = replace(view, overrulings=self._in_this_run(view.overrulings))
        return self._lesson.rows(self._record, inner_view)

    def rows_with(self, data: Panel, view: View) -> Sequence[Row]:
        """The outer lesson's `data`, with the inner one's histogram and its evidence."""
        panels = Scene(self.rows(view)).panels()
        histogram, evidence = next(panel for panel in panels if panel.key == DATA), panels[-1]
        if not is_asked(view):  # at a small size, the flat tube shows more than the ECDF
            evidence = next((p for p in panels if p.title.startswith("Flat tube")), evidence)
        return with_evidence(data, histogram, evidence, view)

    def questions(self, step: Step[Any]) -> Iterator[Question]:
        """The inner lesson's questions at the outer `step`."""
        for question in self._lesson.questions(self._inner(step), ()):
            yield replace(question, setup=f"{self._lead} {question.setup}")

    def _inner(self, step: Step[Any]) -> Step[R]:
        return replace(step, record=self._record, overrulings=self._in_this_run(step.overrulings))

    def _in_this_run(self, steps: Sequence[Step[Any]]) -> tuple[Step[R], ...]:
        """Those of the outer steps that belong to this run of the inner method, as its own."""
        sample = self._lesson.sample
        inner = (replace(s, record=s.record.inner) for s in steps if isinstance(s.record, Wraps))
        return tuple(step for step in inner if sample(step.record) is sample(self._record))
