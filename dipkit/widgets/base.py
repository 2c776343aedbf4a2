"""The kernel's half of static/link.js: requests in, a frame and a reply out."""

import gc
import secrets
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import anywidget
import traitlets

from dipkit.lessons.api import figure_of
from dipkit.scene.scene import Scene
from dipkit.widgets import assets
from dipkit.widgets.packing import frame_to_json
from dipkit.widgets.still import display_with_still

# Long work is done in slices of this many seconds, each asked for by the browser. So it can be
# stopped, and the kernel is free in between, without a thread.
_SLICE = 0.2


class Served(anywidget.AnyWidget):
    """A widget whose state is all in the kernel."""

    _css = assets.stylesheet()
    _frame = traitlets.Dict().tag(sync=True, to_json=frame_to_json)
    _reply = traitlets.Dict().tag(sync=True)
    _still_name = traitlets.Unicode().tag(sync=True)

    _is_closed = False

    def __init__(self, **traits: Any) -> None:
        self._lock = threading.RLock()  # requests may arrive on another thread than cells run on
        self._job: tuple[Any, Iterator[None]] | None = None
        super().__init__(_frame=self._draw(), _still_name=secrets.token_hex(6), **traits)
        self.on_msg(self._on_request)

    def _perform(self, request: Mapping[str, Any], buffers: Sequence[Any]) -> Iterator[None]:
        """Carry out a request, pausing wherever it may be stopped."""
        raise NotImplementedError

    def _draw(self) -> dict[str, Any]:
        """The frame."""
        raise NotImplementedError

    def _picture(self) -> tuple[Scene, str]:
        """A scene and a caption, for viewers that have no kernel."""
        raise NotImplementedError

    def _release(self) -> None:
        """Let go of the data."""
        raise NotImplementedError

    def close(self) -> None:
        """Remove the widget and free its memory, even if a variable or `Out` still holds it."""
        if getattr(self, "comm", None) is None:  # closed already, or never opened
            return
        with self._lock:
            super().close()
            self.layout.close()
            self._is_closed, self._job, self._frame = True, None, {}
            self._release()
        gc.collect()  # a run is full of cycles, and large arrays do not prompt a collection

    def __del__(self) -> None:
        """Nothing to do: an open widget is registered, and so outlives all but the process."""

    def _require_open(self) -> None:
        if self._is_closed:
            raise RuntimeError("This widget is closed. Run its cell again for a new one.")

    def _show(self) -> None:
        self._frame = self._draw()

    def _do(self, **request: Any) -> None:
        """Carry out a request from Python, to its end."""
        self._require_open()
        with self._lock:
            try:
                for _ in self._perform(request, ()):
                    pass
            finally:
                self._show()

    def _on_request(self, _widget: Any, request: dict[str, Any], buffers: Sequence[Any]) -> None:
        reply = {"id": request.get("id"), "more": False, "error": ""}
        deadline = time.perf_counter() + _SLICE
        with self._lock, self.hold_sync():
            ticket, job = self._job or (None, None)
            if job is None or ticket != request.get("ticket"):
                job = self._perform(request, buffers)
            try:
                self._job = None
                try:
                    if any(time.perf_counter() > deadline for _ in job):
                        self._job, reply["more"] = (request.get("ticket"), job), True
                finally:
                    self._show()
            except KeyboardInterrupt:
                reply["error"] = "The kernel was interrupted. You can carry on from here."
            except Exception as error:
                reply["error"] = f"That did not work: {str(error) or type(error).__name__}"
            self._reply = reply
        if request.get("action") == "next" and not reply["more"] and not reply["error"]:
            with self._lock:
                self._anticipate(until=deadline)

    def _anticipate(self, until: float) -> None:
        """Use what is left of a slice, while the user reads the step that was just sent."""

    def _still(self, format: str = "png", all_tabs: bool = False) -> bytes:
        scene, caption = self._picture()
        return figure_of(scene if all_tabs else Scene(scene.rows), caption).to_bytes(format)

    def _summary(self) -> str:
        """What is on show, in words."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"<{f'Closed {type(self).__name__}' if self._is_closed else self._summary()}>"

    def _ipython_display_(self) -> None:
        display_with_still(self._repr_mimebundle_()[0], [self._still_name])

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        if self._is_closed:
            return {"text/plain": repr(self)}, {}
        data, metadata = super()._repr_mimebundle_(**kwargs) or ({}, {})
        return {**data, "text/plain": repr(self), "image/png": self._still()}, metadata
