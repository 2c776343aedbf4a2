"""The kernel's half of static/link.js: requests in, a frame and a reply out."""

import gc
import secrets
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import anywidget
import traitlets

from dipkit.intake.notices import silence
from dipkit.lessons.api import figure_of
from dipkit.scene.scene import Scene
from dipkit.widgets import assets
from dipkit.widgets.packing import frame_to_json
from dipkit.widgets.still import Still, display_with_still

# Long work is done in slices of this many seconds, each asked for by the browser. So it can be
# stopped, and the kernel is free in between, without a thread.
_SLICE = 0.2


class StateTrait(traitlets.TraitType[Any, Any]):
    """A trait that stores nothing: `_read_<name>` gives a copy, and assigning makes a request."""

    def get(self, obj: Any, cls: Any = None) -> Any:
        return getattr(obj, f"_read_{self.name}")()

    def set(self, obj: Any, value: Any) -> None:
        obj._do(action=self.name, value=value)


class KernelWidget(anywidget.AnyWidget):
    """A widget whose state is all in the kernel."""

    _css = assets.stylesheet()
    _frame = traitlets.Dict().tag(sync=True, to_json=frame_to_json)
    _ahead = traitlets.Dict().tag(sync=True, to_json=frame_to_json)
    _glossary = traitlets.Dict().tag(sync=True)
    _serial = traitlets.Int().tag(sync=True)  # counts the frames, so that `_ahead` can name its own
    _reply = traitlets.Dict().tag(sync=True)
    _still_name = traitlets.Unicode().tag(sync=True)

    _is_closed = False

    def __init__(self, **traits: Any) -> None:
        self._lock = threading.RLock()  # requests may arrive on another thread than cells run on
        self._job: tuple[Any, Iterator[None]] | None = None
        self._stills: list[Still] = []
        traits.setdefault("_still_name", secrets.token_hex(6))
        super().__init__(_frame=self._draw(), **traits)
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
            self._is_closed, self._job, self._frame, self._ahead = True, None, {}, {}
            self._release()
        gc.collect()  # a run is full of cycles, and large arrays do not prompt a collection

    def __del__(self) -> None:
        """Nothing to do: an open widget is registered, and so outlives all but the process."""

    def _require_open(self) -> None:
        if self._is_closed:
            raise RuntimeError("This widget is closed. Run its cell again for a new one.")

    def _show(self) -> None:
        with self.hold_sync():
            self._frame, self._serial = self._draw(), self._serial + 1

    def _do(self, **request: Any) -> None:
        """Carry out a request from Python, to its end."""
        self._require_open()
        with self._lock:
            self._job = None  # the browser's was about the state before this
            try:
                for _ in self._perform(request, ()):
                    pass
            finally:
                self._show()

    def _on_request(self, _widget: Any, request: dict[str, Any], buffers: Sequence[Any]) -> None:
        if request.get("action") == "greet":
            return self.send({})
        if request.get("action") == "still":
            return self._renew_stills()
        reply = {"id": request.get("id"), "more": False, "error": ""}
        deadline = time.perf_counter() + _SLICE
        # A drag would repeat a warning at every move. It comes once, on release.
        with self._lock, self.hold_sync(), silence(bool(request.get("hurried"))):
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
        if not (
            reply["more"] or reply["error"] or request.get("hurried") or request.get("followed")
        ):
            with self._lock:
                self._anticipate(request, until=deadline)

    def _anticipate(self, request: Mapping[str, Any], until: float) -> None:
        """Use the time while the user reads the frame that was just sent."""

    def _still(self, format: str = "png") -> bytes:
        return figure_of(*self._picture()).to_bytes(format)

    def _renew_stills(self) -> None:
        with self._lock:
            for still in self._stills:
                still.update(self._still(), self._summary())

    def _summary(self) -> str:
        """What is on show, in words."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"<{f'Closed {type(self).__name__}' if self._is_closed else self._summary()}>"

    def _ipython_display_(self) -> None:
        draw = None if self._is_closed else self._still
        bundle, metadata = self._without_still()
        self._stills += display_with_still(bundle, self._still_name, draw, metadata)
        if not self._is_closed:
            self._anticipate({}, until=0)

    def _without_still(self, **kwargs: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        bundle = None if self._is_closed else super()._repr_mimebundle_(**kwargs)
        data, metadata = bundle or ({}, {})
        return {**data, "text/plain": repr(self)}, metadata

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        data, metadata = self._without_still(**kwargs)
        return data | ({} if self._is_closed else {"image/png": self._still()}), metadata
