"""`explore`: the widget that steps through a run."""

import os
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import traitlets

from dipkit.intake.checks import check_choice, check_flag
from dipkit.lessons.api import trace
from dipkit.lessons.glossary import terms_of
from dipkit.scene.scene import Scene
from dipkit.steps.trace import Trace
from dipkit.widgets import assets, export
from dipkit.widgets.base import KernelWidget, StateTrait
from dipkit.widgets.handout import handout
from dipkit.widgets.history import History
from dipkit.widgets.labelled import labelled_run
from dipkit.widgets.picture import picture_of
from dipkit.widgets.quiz import Quiz, Score
from dipkit.widgets.runs import computing, finished
from dipkit.widgets.session import Session
from dipkit.widgets.sketchpad import points_of
from dipkit.widgets.state import Setup

FORMATS = ("html", "png", "svg", "pdf", "gif")


class Explorer(KernelWidget):
    """Steps through one run. Made by `dipkit.explore`.

    Attributes
    ----------
    index : int
        The current step's number in `trace`. Past the end means the last step.
    detail : bool
        Whether to stop at detail steps too.
    quiz : bool
        Whether to ask for a yes or a no at each decision.
    practice : bool
        Whether to ask a dozen chosen questions, many on the pictures. It goes before `quiz`.
    playing : bool
    speed : float
        Steps per second while playing.
    params : dict
        The method's parameters. Assigning some of them reruns it, from step 0.
    data : array-like
        A copy of the data, with the user's edits. Assigning reruns the method at the same place.

    All are traits, so they can be observed and linked to other widgets.
    """

    _esm = assets.script("explorer.js")

    index = traitlets.CInt(0).tag(sync=True)
    detail = traitlets.Bool(False).tag(sync=True)
    quiz = traitlets.Bool(False).tag(sync=True)
    practice = traitlets.Bool(False).tag(sync=True)
    playing = traitlets.Bool(False).tag(sync=True)
    speed = traitlets.CFloat(1.0, min=0.01).tag(sync=True)
    params = traitlets.Dict()
    data = StateTrait()

    # A comparison sets these.
    _on_change: Callable[[], None] | None = None
    _on_leave: Callable[[], None] | None = None

    def __init__(
        self,
        trace: Trace,
        detail: bool = False,
        quiz: bool = False,
        title: Callable[[Setup], str] | None = None,
        practice: bool = False,
        edit: bool = False,
        index: int = 0,
    ) -> None:
        asking = Quiz(check_flag("quiz", quiz), check_flag("practice", practice))
        session = Session(trace, check_flag("detail", detail), asking, check_flag("edit", edit))
        if index:
            session.history = History(session.cursor.at(trace[index].index))
        self._open_session, self._title, self._data_shown = session, title, session.state.setup.data
        super().__init__(_glossary=terms_of(session.cursor.lesson.topics), **self._from_state())

    @property
    def trace(self) -> Trace:
        """The run on show, with any overruled decisions."""
        return self._session.cursor.trace

    @property
    def score(self) -> Score:
        """The quiz's `correct` predictions, and how many were `answered`, without a hint."""
        return self._session.state.quiz.score(self._session.state.setup, hinted=False)

    @property
    def hinted_score(self) -> Score:
        """As `score`, for the questions that were answered after their hint."""
        return self._session.state.quiz.score(self._session.state.setup, hinted=True)

    def next(self) -> None:
        """Go one step forwards. In a quiz, an open question must be answered first."""
        self._do(action="next")

    def back(self) -> None:
        """Go one step backwards."""
        self._do(action="back")

    def answer(self, yes: bool) -> None:
        """Answer the quiz's open yes-or-no question."""
        self._do(action="guess", guess=check_flag("yes", yes))

    def hint(self) -> str:
        """Show and return the numbers behind the open question. Its answer is scored apart."""
        self._do(action="hint")
        return self._frame["question"]["hint"]

    def overrule(self) -> None:
        """Give the current decision the other answer, and follow that branch."""
        self._do(action="overrule")

    def restore(self) -> None:
        """Return to the algorithm's own run, where it was left."""
        self._do(action="restore")

    def undo(self) -> None:
        """Take back the last change, whatever it was."""
        self._do(action="undo")

    def redo(self) -> None:
        """Make a change again that was undone."""
        self._do(action="redo")

    def to_html(self, path: str | os.PathLike[str]) -> Path:
        """Write the run as one file that opens at this step, and needs no kernel or network."""
        return self._write(path, "html")

    def save(self, path: str | os.PathLike[str], steps: Iterable[Any] | None = None) -> Path:
        """Write the step as .png, .svg or .pdf, or the run as .gif or .html.

        With `steps`, a .pdf is a handout of those. Each is a number on the widget's counter, where
        1 is the first and -1 the last, or a step of `trace`.
        """
        format = Path(path).suffix.lower().removeprefix(".")
        if steps is None:
            return self._write(path, format)
        if format != "pdf":
            raise ValueError(f"Chosen steps make a handout, so {str(path)!r} must end in .pdf.")
        with self._lock:
            contents = handout(self._session.cursor, steps)
        Path(path).write_bytes(contents)
        return Path(path)

    @property
    def _session(self) -> Session:
        self._require_open()
        return self._open_session

    def _release(self) -> None:
        del self._open_session, self._data_shown

    def _read_data(self) -> Any:
        return self._session.state.setup.data.copy_for_user()

    def _summary(self) -> str:
        frame = self._frame
        return f"{frame['title']}, step {frame['timeline']['position'] + 1}: {frame['text']}"

    def _write(self, path: str | os.PathLike[str], format: str) -> Path:
        with self._lock:
            contents = finished(self._file(check_choice("The file's ending", format, FORMATS)))
        Path(path).write_bytes(contents)
        return Path(path)

    def _file(self, format: str) -> Generator[None, None, bytes]:
        if format not in ("html", "gif"):
            return self._still(format)
        yield from computing(self.trace)
        if format == "gif":
            return (yield from export.animation(self._session.cursor, self.speed))
        body = export.without_scripts(self._still()) + (yield from self._recording())
        return export.page(body, self._frame["title"])

    def _recording(self) -> Generator[None, None, str]:
        head = {"title": self._frame["title"], "glossary": self._glossary}
        return export.recording(self._session.cursor, head)

    def _perform(self, request: Mapping[str, Any], buffers: Sequence[Any]) -> Iterator[None]:
        if request["action"] == "save" and request["format"] == "table":
            yield from self._download_table(request)
        elif request["action"] == "save":
            yield from self._download(request)
        elif request["action"] == "leave" and self._on_leave:
            self._on_leave()
        else:
            yield from self._session.perform(request)
        if self._on_change and not request.get("hurried"):
            self._on_change()

    def _download(self, request: Mapping[str, Any]) -> Iterator[None]:
        format = check_choice("format", request["format"], FORMATS)
        contents = yield from self._file(format)
        step = "" if format == "gif" else f"-step-{self._frame['timeline']['position'] + 1}"
        name = f"{self.trace.subject.name}{step}.{format}"
        self.send({"ticket": request["ticket"], "name": name}, [contents])

    def _download_table(self, request: Mapping[str, Any]) -> Iterator[None]:
        session, run = self._session, self._session.cursor.run
        yield from run.preparing()
        file = labelled_run(session.state.setup.data, run.lesson, run.ending)
        self.send({"ticket": request["ticket"], "name": file.name}, [file.contents])
        session.history = replace(session.history, present=session.state.but(note=file.note))

    def _anticipate(self, request: Mapping[str, Any], until: float) -> None:
        if request.get("action") == "next":
            self._session.anticipate(until)
        ahead = {action: self._titled(frame) for action, frame in self._session.frames_ahead()}
        self._ahead = {"after": self._serial, **ahead}

    def _from_state(self) -> dict[str, Any]:
        """The traits that mirror the state."""
        state = self._session.state
        return {
            "index": state.index,
            "detail": state.detail,
            "quiz": state.quiz.at_decisions,
            "practice": state.quiz.practice,
            "params": dict(state.setup.subject.params),
        }

    @traitlets.validate("index", "detail", "quiz", "practice", "params")
    def _change_state(self, proposal: Any) -> Any:
        """The change is made here, so that one that fails leaves the trait as it was."""
        name, value = proposal["trait"].name, proposal["value"]
        present = self._from_state()[name]
        if name == "params":
            if any(present.get(key, self) is not new for key, new in value.items()):
                self._do(action="params", params=value)
        elif name == "index" and value != present:
            self._do(action="revisit", index=self._existing_index(value))
        elif name == "detail" and value != present:
            self._do(action="detail", on=value)
        elif value != present:
            self._do(action="quiz", flags={"at_decisions" if name == "quiz" else name: value})
        return self._from_state()[name]

    def _existing_index(self, index: int) -> int:
        try:
            return self.trace[index].index
        except IndexError:
            return len(self.trace) - 1 if index > 0 else 0

    def _show(self) -> None:
        with self.hold_sync():
            super()._show()
            for name in self._from_state():
                setattr(self, name, self._from_state()[name])  # an observer may change the state
            before, self._data_shown = self._data_shown, self._session.state.setup.data
            if before is not self._data_shown:
                self._notify_trait("data", before.copy_for_user(), self.data)

    def _draw(self) -> dict[str, Any]:
        return self._titled(self._session.frame())

    def _titled(self, frame: dict[str, Any]) -> dict[str, Any]:
        if self._title is None:
            return frame
        return frame | {"title": self._title(self._session.state.setup), "compared": True}

    def _picture(self) -> tuple[Scene, str]:
        cursor, frame = self._session.cursor, self._frame
        scene, view, _ = picture_of(cursor)
        words = [f"{frame['title']}." if self._title else "", frame["text"], frame["branch"]]
        if view.question and not view.reveal:
            words.insert(2, view.question.prompt)
        return Scene(scene.tabs().get(cursor.state.tab, scene.rows)), " ".join(filter(None, words))


def explore(
    method: Any,
    /,
    X: Any = None,
    y: Any = None,
    *,
    detail: bool = False,
    quiz: bool = False,
    practice: bool = False,
    edit: bool = False,
    **params: Any,
) -> Explorer:
    """A widget that steps forwards and backwards through a method's run on `X`.

    Parameters
    ----------
    method : estimator, test, function or trace
        Such as `dk.TailoredDip()`, `dk.dip_test`, or your own code, as for `trace`. A trace brings
        its own data.
    X, y : array-like
        As for `fit`. A DataFrame's or Series's names label the axes. X may be a `Sketchpad`.
    detail : bool
        Start with every step on show, not only the outline.
    quiz : bool
        Stop at each decision, and ask for a yes or a no before the verdict is shown.
    practice : bool
        Ask a dozen chosen questions, many of them answered on the pictures, as "Quiz me" does.
        Choosing them computes the whole run.
    edit : bool
        Start with "Edit points" on, for data of one or two features.
    **params
        Parameters of the method, and as for `trace`, `counts`, `image_shape`, `images` or
        `overrides`.

    Examples
    --------
    >>> import dipkit as dk
    >>> w = dk.explore(dk.TailoredDip(), dk.datasets.load_faithful().data[:, 1], quiz=True)
    >>> w.next()
    >>> w.answer(True)
    >>> w.score
    Score(correct=1, answered=1)
    """
    if isinstance(method, Trace):
        if X is not None or y is not None or params:
            raise TypeError("A trace has its own data and parameters: write dk.explore(trace).")
        return Explorer(method, detail, quiz, practice=practice, edit=edit)
    if X is None:
        raise TypeError("explore needs data: write dk.explore(method, X).")
    return Explorer(
        trace(method, points_of(X, method), y, **params), detail, quiz, practice=practice, edit=edit
    )
