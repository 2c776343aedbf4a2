"""A one-dimensional method's lesson, shown inside the lesson of a method that runs it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Generic

from dipkit.lessons.drawing.univariate import UnivariateLesson
from dipkit.lessons.lesson import Argument, R, View, prefixed
from dipkit.lessons.questions import Question
from dipkit.scene.scene import Row
from dipkit.steps.step import Step


class Nested(Generic[R]):
    """A `record` of the inner `lesson`, on an axis of this name. `data_name` titles its points."""

    def __init__(
        self, lesson: UnivariateLesson[R], record: R, axis_name: str, data_name: str
    ) -> None:
        self._lesson, self._record, self._lead = lesson, record, f"{data_name}, along {axis_name}."
        lesson.axis_name, lesson.data_name = axis_name, data_name
        lesson.link = f"along {axis_name}"

    def tell(self, step: Step[Any]) -> str | Argument:
        """The inner lesson's words, after the lead."""
        return prefixed(self._lead, self._lesson.tell(replace(step, record=self._record)))

    def rows(self, view: View) -> Sequence[Row]:
        """The inner lesson's panels."""
        return self._lesson.rows(self._record, view)

    def questions(self, step: Step[Any]) -> Iterator[Question]:
        """The inner lesson's questions at the outer `step`."""
        for question in self._lesson.questions(replace(step, record=self._record), ()):
            yield replace(question, setup=f"{self._lead} {question.setup}")
