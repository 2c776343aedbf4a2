"""`explore`: the widget that steps through a run."""

import threading
from typing import Any

import anywidget
import traitlets

from dipkit._loading import collector_paused
from dipkit.lessons.api import lesson_of, trace, trace_of
from dipkit.lessons.lesson import View
from dipkit.scene.encode import encode
from dipkit.steps.trace import Trace
from dipkit.widgets import assets
from dipkit.widgets.cursor import Cursor

# A long jump is made in slices of this many seconds, each asked for by the browser. So it can be
# stopped, and the kernel is free in between, without a thread.
_SLICE = 0.2


class Explorer(anywidget.AnyWidget):
    """Steps through one run. Made by `dipkit.explore`.

    Attributes
    ----------
    index : int
        The current step's number in `trace`. Past the end means the last step.
    detail : bool
        Whether to stop at detail steps too.
    playing : bool
    speed : float
        Steps per second while playing.
    params : dict
        The method's parameters. Assigning some of them reruns it.

    All five are traits, so they can be observed and linked to other widgets.
    """

    _esm = assets.script("explorer.js")
    _css = assets.stylesheet()

    index = traitlets.CInt(0).tag(sync=True)
    detail = traitlets.Bool(False).tag(sync=True)
    playing = traitlets.Bool(False).tag(sync=True)
    speed = traitlets.CFloat(1.0, min=0.01).tag(sync=True)
    params = traitlets.Dict()
    _frame = traitlets.Dict().tag(sync=True)
    _reply = traitlets.Dict().tag(sync=True)

    def __init__(self, trace: Trace, detail: bool = False) -> None:
        self._lock = threading.RLock()
        self._cursor = Cursor(trace, detail)
        self._view = View()
        super().__init__(detail=detail, params=dict(trace._subject.params), _frame=self._draw())
        self.observe(self._follow_traits, ["index", "detail", "params"])
        self.on_msg(self._on_request)

    @property
    def trace(self) -> Trace:
        """The run on show."""
        return self._cursor.trace

    def next(self) -> None:
        """Go one step forwards."""
        self._do({"action": "next"})

    def back(self) -> None:
        """Go one step backwards."""
        self._do({"action": "back"})

    def __repr__(self) -> str:
        step = self._cursor.step
        return f"<{lesson_of(step).title}, step {step.index}: {step.text}>"

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        """The widget, and a picture for viewers that have no kernel."""
        with collector_paused():
            from dipkit.scene.figure import render  # matplotlib is slow to import

        data, metadata = super()._repr_mimebundle_(**kwargs) or ({}, {})
        step = self._cursor.step
        picture = render(lesson_of(step).scene(step, self._view), step.text).to_bytes("png")
        return {**data, "text/plain": repr(self), "image/png": picture}, metadata

    @traitlets.validate("index")
    def _existing_index(self, proposal: Any) -> int:
        try:
            return self.trace[proposal["value"]].index
        except IndexError:
            return len(self.trace) - 1 if proposal["value"] > 0 else 0

    @traitlets.validate("params")
    def _working_params(self, proposal: Any) -> dict[str, Any]:
        """Rerun here, so that parameters which fail leave the widget as it was."""
        subject = self.trace._subject
        if any(subject.params.get(k, self) is not v for k, v in proposal["value"].items()):
            with self._lock:
                self._cursor = Cursor(
                    trace_of(subject.with_params(**proposal["value"])), self.detail
                )
                self._view = View(self._view.zoom)
        return dict(self.trace._subject.params)

    def _follow_traits(self, change: Any) -> None:
        with self._lock:
            cursor = self._cursor
            if change["name"] == "index":
                if cursor.index == self.index:
                    return
                cursor.index = self.index
            cursor.detail = self.detail
            if change["name"] == "detail" and not self.detail and cursor.step.depth > 0:
                cursor.move("back")
            self._show()

    def _on_request(self, _widget: Any, request: dict[str, Any], _buffers: Any) -> None:
        reply = {"id": request.get("id"), "more": False, "error": ""}
        with self._lock, self.hold_sync():
            try:
                reply["more"] = not self._do(request, _SLICE)
            except KeyboardInterrupt:
                reply["error"] = "The kernel was interrupted. You can carry on from here."
            except Exception as error:
                reply["error"] = f"That did not work: {error or type(error).__name__}"
            self._reply = reply | {"computed": self.trace.n_computed}

    def _do(self, request: dict[str, Any], seconds: float = float("inf")) -> bool:
        """Carry out a request; return False if it is not finished."""
        action = request["action"]
        with self._lock:
            try:
                if action == "zoom":
                    zoom = {link: (low, high) for link, (low, high) in request["zoom"].items()}
                    self._view = View(zoom, self._view.pick)
                elif action == "pick":
                    self._view = View(self._view.zoom, request["pick"])
                elif action == "choose":
                    name = request["name"]
                    self.params = {name: self._choices()[name][request["choice"]]}
                else:
                    return self._cursor.move(action, request.get("position", 0), seconds)
                return True
            finally:
                self._show()

    def _show(self) -> None:
        with self.hold_sync():
            self.index = self._cursor.index
            self._frame = self._draw()

    def _choices(self) -> dict[str, list[Any]]:
        """Each menu's values, the current one among them."""
        params, menus = self.trace._subject.params, {}
        for control in lesson_of(self._cursor.step).controls:
            current = params[control.name]
            menus[control.name] = [*control.choices] + [current] * (current not in control.choices)
        return menus

    def _draw(self) -> dict[str, Any]:
        step, params = self._cursor.step, self.trace._subject.params
        lesson, decision = lesson_of(step), step.decision
        return {
            "title": lesson.title,
            "code": list(lesson.code),
            "line": step.line,
            "index": step.index,
            "text": step.text,
            "decision": decision and {"question": decision.question, "answer": decision.answer},
            "rows": encode(lesson.scene(step, self._view)),
            "zoom": dict(self._view.zoom),
            "timeline": self._cursor.timeline(),
            "menus": [
                {"name": name, "choices": [*map(str, values)], "chosen": values.index(params[name])}
                for name, values in self._choices().items()
            ],
        }


def explore(
    method: Any, /, X: Any = None, y: Any = None, *, detail: bool = False, **params: Any
) -> Explorer:
    """A widget that steps forwards and backwards through a method's run on `X`.

    Parameters
    ----------
    method : estimator, test or trace
        Such as `dk.TailoredDip()` or `dk.dip_test`. A trace brings its own data.
    X, y : array-like
        As for `fit`. A DataFrame's or Series's names label the axes.
    detail : bool
        Start with every step on show, not only the outline.
    **params
        Parameters of the method, and `image_shape`, `images` or `overrides` as for `trace`.

    Examples
    --------
    >>> import dipkit as dk
    >>> w = dk.explore(dk.TailoredDip(), dk.datasets.load_faithful().data[:, 1])
    >>> w.next()
    >>> w.trace[w.index].kind
    'test'
    """
    if isinstance(method, Trace):
        if X is not None or y is not None or params:
            raise TypeError("A trace has its own data and parameters: write dk.explore(trace).")
        return Explorer(method, detail)
    if X is None:
        raise TypeError("explore needs data: write dk.explore(method, X).")
    return Explorer(trace(method, X, y, **params), detail)
