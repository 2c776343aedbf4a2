"""Importing on first use: quickly, and from any thread."""

import contextlib
import gc
import threading
from collections.abc import Iterator

_lock = threading.RLock()


@contextlib.contextmanager
def loading() -> Iterator[None]:
    """Surrounds a large import.

    Two threads that enter packages with circular imports at different places can each find the
    other's module half made, so they take turns. The garbage collector is paused, since it takes a
    fifth of the time and frees nothing.
    """
    with _lock:
        was_enabled = gc.isenabled()
        gc.disable()
        try:
            yield
        finally:
            if was_enabled:
                gc.enable()
