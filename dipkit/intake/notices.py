"""Warnings that point at the user's own line, however deep inside a run they arise."""

import contextlib
import inspect
import warnings
from collections.abc import Iterator
from contextvars import ContextVar

_is_silent = ContextVar("is_silent", default=False)


@contextlib.contextmanager
def silence(is_wanted: bool) -> Iterator[None]:
    """Keep `warn` quiet on this thread. The standard filters would do so on all."""
    token = _is_silent.set(is_wanted or _is_silent.get())
    try:
        yield
    finally:
        _is_silent.reset(token)


def warn(message: str) -> None:
    """Issue a UserWarning."""
    if _is_silent.get():
        return
    frame, level = inspect.currentframe(), 1
    while frame and str(frame.f_globals.get("__name__")).startswith(("dipkit.", "sklearn.")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
