"""`exercise`: the widget in which the student makes a method's moves."""

from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any

from dipkit.core.arrays import Array
from dipkit.exercises import store
from dipkit.exercises.answers import Answer, Choice, Form, Number, Values
from dipkit.exercises.catalogue import instance_of, name_of, title_of
from dipkit.exercises.marking import marks_of
from dipkit.exercises.pictures import guess_marks
from dipkit.intake.notices import warn
from dipkit.lessons.glossary import terms_of
from dipkit.scene.encode import encode
from dipkit.scene.scene import Row, Scene
from dipkit.widgets import assets
from dipkit.widgets.base import KernelWidget
from dipkit.widgets.quiz import Score


class Exercise(KernelWidget):
    """One variant of an exercise. Made by `dipkit.exercise`."""

    _esm = assets.script("exercise.js")

    def __init__(self, method: Any, variant: str) -> None:
        self._instance = instance_of(method, variant)
        self._key, self._path = (
            store.key_of(name_of(method), variant),
            Path(store.FILE_NAME).resolve(),
        )
        self._answers: list[Any] = []
        self._trouble = ""
        self._catch_up()
        self._at = len(self._answers)  # the move on show; after the last comes the summary
        super().__init__(_glossary=terms_of(self._instance.topics))

    @property
    def data(self) -> Array:
        """A copy of the instance's points."""
        return self._instance.data.copy()

    @property
    def answers(self) -> list[Answer]:
        """The answers so far, in the order of the moves."""
        return deepcopy(self._answers)

    @property
    def score(self) -> Score:
        """How many moves were `correct`, and how many were `answered`."""
        return Score(self._marks().count(True), len(self._answers))

    def answer(self, answer: Any) -> bool:
        """Make the next move with a number, some values or an option's text. Is it right?"""
        move = len(self._answers)
        self._do(action="answer", move=move, answer=answer)
        if self._trouble:
            warn(self._trouble)
        return bool(self._marks()[move])

    def _marks(self) -> list[bool | None]:
        return marks_of(*self._key, self._answers)

    def _catch_up(self) -> None:
        """Take up the stored answers, which another widget may have added to."""
        stored = store.read(self._path).get(self._key, [])
        try:
            moves = self._instance.moves[: len(stored)]
            read = [move.form.read(own) for move, own in zip(moves, stored, strict=True)]
        except ValueError:
            raise ValueError(
                f"The answers to this exercise in {self._path} do not fit its moves. Put back a "
                "good copy of the file, or rename it to start afresh."
            ) from None
        self._answers = read + self._answers[len(read) :]

    def _perform(self, request: Mapping[str, Any], buffers: Sequence[Any]) -> Iterator[None]:
        if request["action"] == "answer":
            self._take(request["move"], request["answer"])
        elif request["action"] == "move":
            self._at = max(0, min(int(request["move"]), len(self._answers)))
        yield from ()

    def _take(self, move: int, given: Any) -> None:
        self._catch_up()
        if move >= len(self._instance.moves):
            raise ValueError("Every move has been made. For more practice, take another variant.")
        if move != len(self._answers):
            self._at = min(move, len(self._answers))
            raise ValueError("This move was made already, and the first answer stands.")
        self._answers.append(self._instance.moves[move].form.read(given))
        self._at, self._trouble = move, ""
        try:
            store.write(self._path, self._key, self._answers)
        except OSError as error:
            self._trouble = (
                f"Your answers could not be saved in {self._path.parent}: {error.strerror}. They "
                "will be lost at a restart, unless you mend that before your next move."
            )

    def _scene(self) -> Scene:
        moves = self._instance.moves
        move = moves[min(self._at, len(moves) - 1)]
        marks = [*move.before]
        if self._at < len(self._answers):
            marks += [*move.after, *guess_marks(move.form, self._answers[self._at])]
        elif self._at == len(moves):
            marks += move.after
        return Scene([Row([self._instance.picture(*marks)])])

    def _words(self) -> dict[str, Any]:
        moves, marks = self._instance.moves, self._marks()
        if self._at == len(moves):
            missed = dict.fromkeys(
                m.topic for m, mark in zip(moves, marks, strict=True) if not mark
            )
            advice = f"Look again at: {'; '.join(missed)}. A move's number opens it. " * bool(
                missed
            )
            text = f"You made {marks.count(True)} of {len(moves)} moves right."
            return {
                "text": text,
                "detail": f"{advice}Another variant gives new data.",
                "form": None,
            }
        move = moves[self._at]
        text = f"{move.so_far} {move.prompt}".strip()
        if self._at == len(self._answers):
            return {"text": text, "detail": f"Rule: {move.rule}", "form": _form_frame(move.form)}
        truth, own = move.form.words(move.form.truth), move.form.words(self._answers[self._at])
        outcome = "✓ Right:" if marks[self._at] else f"✗ You said {own}. The answer is"
        return {
            "text": text,
            "detail": move.explanation,
            "form": None,
            "outcome": f"{outcome} {truth}.",
        }

    def _draw(self) -> dict[str, Any]:
        instance, (name, variant) = self._instance, self._key
        table = instance.moves[min(self._at, len(instance.moves) - 1)].table or instance.table
        return {
            "title": title_of(name),
            "variant": variant.encode(errors="replace").decode(),
            "given": instance.given,
            "table": table and table._asdict(),
            "move": self._at,
            "marks": self._marks(),
            "outcome": "",
            **self._words(),
            "tabs": encode(self._scene()),
            "trouble": self._trouble,
            "note": f"Your first answer to each move counts. It is saved in {store.FILE_NAME}.",
            "zoom": {},
            "editing": {"canvas": None},
        }

    def _summary(self) -> str:
        return "{title}, variant {variant!r}: {text} {outcome}".format_map(self._frame).strip()

    def _picture(self) -> tuple[Scene, str]:
        return self._scene(), self._summary()

    def _release(self) -> None:
        """An instance is tiny, and the score stays readable."""


def _form_frame(form: Form) -> dict[str, Any]:
    """All of a form but its truth."""
    return {
        "how": form.how,
        "options": [*form.options] if isinstance(form, Choice) else [],
        "among": [*form.among] if isinstance(form, Values) else [],
        "count": form.count if isinstance(form, Values) else 1,
        "isPlace": isinstance(form, Number) and form.is_a_place,
    }


def exercise(method: Any, variant: str = "practice") -> Exercise:
    """A widget in which you carry out a method on a small instance, and each move is marked.

    Your answers are kept in `dipkit-answers.json`, in the working folder, so they are there again
    after a restart.

    Parameters
    ----------
    method : str, function or estimator
        "dip", "UniDip", "TailoredDip", "uu_test", "UniSplit", "AutoNR", "DipEncoder" or
        "UniForCE", or the method itself.
    variant : str
        Any text, such as your name. It gives the same instance everywhere and always.

    Examples
    --------
    >>> import dipkit as dk
    >>> dk.exercise("dip", variant="s-17").data.shape
    (10,)
    """
    return Exercise(method, variant)
