"""The base class of lessons, and what they share with the widget."""

import inspect
import typing
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.agreement import grouped_differently
from dipkit.lessons.controls import Control
from dipkit.lessons.glossary import sections
from dipkit.lessons.questions import Question, yes_or_no
from dipkit.scene.scene import Limits, Row, Scene
from dipkit.steps.step import Record, Step
from dipkit.steps.subject import Subject

R = TypeVar("R", bound=Record)


@dataclass(frozen=True)
class View:
    """How the user is looking: zoomed axes by their link, and what was clicked, the latest last.

    `question` is the quiz's at this step. While it is open, `reveal` is off, and the pictures must
    not give its answer away. `overrulings` are the earlier steps at which she overruled the method.
    """

    zoom: Mapping[str, Limits] = field(default_factory=dict)
    picks: Mapping[str, int] = field(default_factory=dict)
    question: Question | None = None
    reveal: bool = True
    overrulings: Sequence[Step[Any]] = ()

    def about(self, topic: str) -> tuple[int, ...]:
        """What a question on this topic singles out. Empty if there is no such question."""
        return self.question.about if self.question and self.question.topic == topic else ()


class Argument(NamedTuple):
    """A decision in words. A quiz shows only the `setup`, and keeps the `numbers` as its hint.

    `reason` is what the numbers mean. `if_yes` and `if_no` are what follows from either answer.
    Unless the step's picture settles the answer, so that it `is_plain`, practice does not ask it.
    `rejects` is a statistical test's own verdict, if the decision is one.
    """

    topic: str
    setup: str
    numbers: str
    reason: str
    if_yes: str
    if_no: str
    is_close: bool = False
    is_plain: bool = True
    rejects: bool | None = None


class Code(NamedTuple):
    """Pseudo-code. A user's source also has its lines' own `numbers`.

    The current line was reached from the `callers` lines, through the functions in `calls`.
    """

    lines: Sequence[str]
    numbers: Sequence[int] = ()
    callers: Sequence[int] = ()
    calls: str = ""


class TestedRange(NamedTuple):
    """The `n` values, from `low` to `high`, that a decision tests for unimodality."""

    n: int
    low: float
    high: float


Narration = TypeVar("Narration", bound=Callable[..., str])
Reasoning = TypeVar("Reasoning", bound=Callable[..., Argument])


def narrates(line: int) -> Callable[[Narration], Narration]:
    """Marks the method that tells a `record` of the annotated type, and gives its line.

    If its words depend on the user's earlier choices, it also takes the step's `overrulings`.
    """
    return lambda method: _with_line(method, line)


def argues(line: int) -> Callable[[Reasoning], Reasoning]:
    """As `narrates`, for a step with a `decision`, which the method takes too."""
    return lambda method: _with_line(method, line)


def _with_line(method: Any, line: int) -> Any:
    if "record" not in method.__annotations__:
        raise TypeError(f"{method.__name__} needs an argument named record, with its type.")
    _LINES[method] = line
    return method


class _Narration(NamedTuple):
    """A lesson's `method` for a type of record, its `line`, and the step's fields it takes."""

    method: Callable[..., str | Argument]
    line: int
    takes: Sequence[str]


_LINES: dict[Callable[..., Any], int] = {}
#: By the function or estimator class that each explains. A lesson enters when it is imported.
LESSONS: dict[Any, "type[Lesson[Any]]"] = {}


class Lesson(Generic[R]):
    """Turns one run's steps, whose records are of type R, into words, pictures and questions.

    A subclass names what it explains: ``class UniDipLesson(Lesson, method=UniDip)``.
    """

    title: str
    code: Sequence[str]
    controls: Sequence[Control] = ()
    #: The sections of the glossary that explain its terms.
    topics: ClassVar[Sequence[str]] = ()
    #: On up to this many values, a whole run is cheap enough to compute before it is asked for.
    cheap_up_to: ClassVar[int] = 200_000
    #: Whether every step takes about as long as the last, so that it is safe to compute one ahead.
    has_short_steps: ClassVar[bool] = False
    #: The kinds of pick that stay as the user steps on. All others belong to one step.
    lasting_picks: ClassVar[Sequence[str]] = ()
    #: Whether two runs of one subject are sure to be the same.
    is_repeatable: ClassVar[bool] = True

    _narrations: ClassVar[dict[type, _Narration]] = {}

    def __init_subclass__(cls, method: Any = None) -> None:
        super().__init_subclass__()
        cls._narrations = cls._narrations | {
            typing.get_type_hints(own)["record"]: _Narration(
                own, _LINES[own], [*inspect.signature(own).parameters][1:]
            )
            for own in vars(cls).values()
            if inspect.isfunction(own) and own in _LINES
        }
        if method is not None:
            cls._check()
            LESSONS[method] = cls

    @classmethod
    def _check(cls) -> None:
        if unknown := [topic for topic in cls.topics if topic not in sections()]:
            raise TypeError(
                f"glossary.toml has no section {unknown[0]!r}. Add it, or choose topics from: "
                f"{', '.join(sections())}."
            )
        for method, line, _ in cls._narrations.values():
            if not 1 <= line <= len(cls.code):
                raise TypeError(
                    f"{method.__name__} is for line {line}, but {cls.__name__}.code has "
                    f"{len(cls.code)} lines. They count from 1."
                )

    @classmethod
    def of(cls, subject: Subject) -> "Lesson[Any]":
        """The lesson for a subject. An argument that chooses another algorithm can pick another."""
        return cls(subject)

    def __init__(self, subject: Subject) -> None:
        self.subject = subject

    def rows(self, record: R, view: View) -> Sequence[Row]:
        """The panels that argue the step. Keep their places and axes the same where you can."""
        raise NotImplementedError

    def more(self, record: R, view: View) -> Mapping[str, Sequence[Row]]:
        """Secondary panels, by the name of their tab."""
        return {}

    def questions(self, step: Step[R], run: Sequence[Step[R]]) -> Iterator[Question]:
        """What is worth asking at a step of the whole `run`. By default, its decision."""
        if self.is_fair(step):
            yield self.decision_question(step)

    def is_fair(self, step: Step[R]) -> bool:
        """Whether the step is a decision that can be told from its picture."""
        told = self.tell(step)
        return isinstance(told, Argument) and told.is_plain and not told.is_close

    def range_in_question(self, record: R) -> Limits | None:
        """The stretch of the data that a step is about, by which another run's like is found."""
        return None

    def tested_range(self, step: Step[R]) -> TestedRange | None:
        """What a decision tests, if it can be set beside a user's own call of a test."""
        return None

    def is_like(self, record: R, other: Record) -> bool:
        """Whether a step of another run does the same job."""
        return record.kind == other.kind

    def differences(self, record: R, other: Record) -> list[str]:
        """The names of the things that a step of another run shows differently."""
        return []

    def is_verbatim(self, step: Step[R]) -> bool:
        """Whether a step's words are the user's, whose terms the glossary cannot know."""
        return False

    def code_at(self, step: Step[R]) -> Code:
        """The pseudo-code."""
        return Code(self.code)

    def outcome(self, result: Any) -> str:
        """What a run ends with, in a few words: "3 clusters"."""
        return count(result.n_clusters_, "cluster")

    def labels(self, result: Any) -> Array | None:
        """Each point's cluster in a result, if it is a clustering. Noise is -1."""
        return np.asarray(result.labels_)

    def difference(self, own: Any, other: Any) -> str:
        """A sentence or two that set an overruled run's result against the algorithm's `own`."""
        ours, theirs = self.outcome(own), self.outcome(other)
        words = f"The algorithm's own run finds {ours}, and this one {theirs}."
        if ours == theirs:
            words = f"This run finds {ours}, as the algorithm's own does."
        first, second = self.labels(own), self.labels(other)
        if first is None or second is None:
            return words
        moved = int(grouped_differently(first, second).sum())
        how = f"{count(moved, 'point')} differently" if moved else "all points alike"
        return f"{words} They group {how}."

    def outline_length(self) -> int | None:
        """How many steps the outline has, if the parameters alone settle that."""
        return None

    def line(self, step: Step[R]) -> int:
        """The step's line of pseudo-code."""
        return self._narration(step).line

    def tell(self, step: Step[R]) -> str | Argument:
        """A step's words, or a decision's argument."""
        method, _, takes = self._narration(step)
        told = method(self, *(getattr(step, name) for name in takes))
        if step.decision and isinstance(told, str):
            raise TypeError(f"{method.__name__} tells a decision, and so must return an Argument.")
        return told

    def _narration(self, step: Step[R]) -> _Narration:
        if (narration := self._narrations.get(type(step.record))) is None:
            raise TypeError(
                f"{type(self).__name__} cannot tell a step of kind {step.kind!r}. Give it a method "
                f"with the argument `record: {type(step.record).__name__}`, marked "
                f"@{'argues' if step.decision else 'narrates'}(line)."
            )
        return narration

    def text(self, step: Step[R]) -> str:
        """What happened and why."""
        told = self.tell(step)
        if isinstance(told, str):
            return told
        assert step.decision
        link = "but you overruled that:" if step.decision.overruled else "so"
        outcome = told.if_yes if step.decision.answer else told.if_no
        close = " It was a close call." if told.is_close else ""
        return f"{told.setup} {told.numbers} {told.reason}, {link} {outcome}.{close}"

    def decision_question(self, step: Step[R]) -> Question:
        """A decision, as a question."""
        told = self.tell(step)
        assert step.decision
        assert isinstance(told, Argument)
        solution = yes_or_no(step.decision.own_answer)
        setup = told.setup
        if told.is_close or not told.is_plain:
            setup += f" The picture alone cannot settle this one. {told.numbers}"
        return Question(told.topic, setup, step.decision.question, told.numbers, solution)

    def scene(self, step: Step[R], view: View | None = None) -> Scene:
        """The step's pictures, as the user is looking at them."""
        view = replace(view or View(), overrulings=step.overrulings)
        if view.reveal:
            scene = Scene(self.rows(step.record, view), self.more(step.record, view))
        elif view.question and view.question.pictured:
            earlier = replace(view, picks={}, reveal=True)
            scene = Scene(self.rows(view.question.pictured.record, earlier)).bare()
        else:
            scene = Scene(self.rows(step.record, replace(view, picks={}))).bare()
        return scene.zoomed(view.zoom)


def count(number: int, noun: str, plural: str = "") -> str:
    """Write "1 cluster" or "1,200 points"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(items: Sequence[str]) -> str:
    """Write "a, b and c"."""
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def is_close(evidence: float, threshold: float, margin: float = 0.1) -> bool:
    """Whether the evidence is within this share of the threshold."""
    return abs(evidence - threshold) <= margin * abs(threshold)


def told_apart(a: float, b: float) -> tuple[str, str]:
    """Two numbers with three digits, or with as many more as it takes to see that they differ."""
    digits = next((d for d in range(3, 8) if f"{a:.{d}g}" != f"{b:.{d}g}"), 3)
    return f"{a:.{digits}g}", f"{b:.{digits}g}"


def prefixed(lead: str, told: str | Argument) -> str | Argument:
    """Another lesson's words, after a sentence that says where in this method they belong."""
    return (
        f"{lead} {told}" if isinstance(told, str) else told._replace(setup=f"{lead} {told.setup}")
    )
