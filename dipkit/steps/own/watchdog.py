"""Stopping the user's code once it has run too long, on whichever thread it runs.

A signal reaches only the main thread, and a widget's requests may have another.
"""

import ctypes
import sys
import threading
import time
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any

_TICK = 0.05
_GRACE = 0.5  # seconds for `finally` blocks, after which the code must have caught the exception
_LOADING = ("importlib.", "numba.core.")


class Stopped(BaseException):
    """Ends the user's code. `except Exception` lets it pass."""


class _StoppedForGood(Stopped):
    """Is raised again at the next line, and so from inside a bare `except` that catches it."""

    def __init__(self) -> None:
        if frames := _frames_of_call(sys._getframe(1)):
            for frame in frames:
                frame.f_trace = _stop_at_a_line
            sys.settrace(lambda *_: None)  # without which no frame's own function is called


def _stop_at_a_line(_frame: FrameType, event: str, _argument: Any) -> Any:
    if event == "line":
        raise Stopped
    return _stop_at_a_line


def call_within(seconds: float, function: Callable[[], Any]) -> Any:
    """Call a function, and raise `Stopped` in it after so long. Imports and compiling are free."""
    is_over, tracer = threading.Event(), sys.gettrace()
    watch = threading.Thread(target=_watch, args=(threading.get_ident(), seconds, is_over))
    watch.daemon = True
    watch.start()
    try:
        return _call(function)
    finally:
        is_over.set()
        watch.join()  # a last exception may be on its way, and must arrive here
        if sys.gettrace() is not tracer:
            sys.settrace(tracer)


def _call(function: Callable[[], Any]) -> Any:
    return function()


def _watch(thread: int, seconds: float, is_over: threading.Event) -> None:
    spent, then, stopped_at = 0.0, time.monotonic(), None
    while not is_over.wait(_TICK):
        frames = _frames_of_call(sys._current_frames().get(thread))
        modules = (str(frame.f_globals.get("__name__")) for frame in frames)
        is_running = frames and not any(name.startswith(_LOADING) for name in modules)
        spent += (time.monotonic() - then) * bool(is_running)
        then = time.monotonic()
        if not is_running or spent < seconds:
            continue
        if stopped_at is None or spent > stopped_at + _GRACE:
            kind, stopped_at = Stopped if stopped_at is None else _StoppedForGood, spent
            raise_in_thread = ctypes.pythonapi.PyThreadState_SetAsyncExc
            raise_in_thread(ctypes.c_ulong(thread), ctypes.py_object(kind))


def _frames_of_call(innermost: FrameType | None) -> list[FrameType]:
    """The frames inside the outermost `_call`, or none if there is no such call."""
    frames = list(outwards(innermost))
    calls = [at for at, frame in enumerate(frames) if frame.f_code is _call.__code__]
    return frames[: calls[-1]] if calls else []


def outwards(frame: FrameType | None) -> Iterator[FrameType]:
    """A frame and all its callers."""
    while frame is not None:
        yield frame
        frame = frame.f_back
