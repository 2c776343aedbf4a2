"""A progress bar that appears only once a call has taken a while."""

import contextlib
import os
import time
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

PATIENCE = 1.5  # seconds


class _Progress:
    def __init__(self, title: str, unit: str, total: int | None) -> None:
        self.title, self.unit, self.total = title, unit, total
        self.start, self.done = time.monotonic(), 0
        self.bar: Any = None

    def advance(self, amount: int) -> None:
        self.done += amount
        if self.bar is not None:
            self.bar.update(amount)
        elif time.monotonic() - self.start > PATIENCE and "NBGRADER_EXECUTION" not in os.environ:
            from tqdm.auto import tqdm  # slow to import

            unit = f" {self.unit}"
            self.bar = tqdm(None, self.title, self.total, False, unit=unit, initial=self.done)


_current: ContextVar[_Progress | None] = ContextVar("progress", default=None)


@contextlib.contextmanager
def progress(title: str, unit: str, total: int | None = None) -> Iterator[None]:
    """Count what is reported in this `unit`, unless an outer call is counting already."""
    token = _current.set(_current.get() or (own := _Progress(title, unit, total)))
    try:
        yield
    finally:
        _current.reset(token)
        if _current.get() is None and own.bar is not None:
            own.bar.close()


def advance(unit: str, amount: int = 1) -> None:
    """Report finished work. Outside `progress`, as in a widget, nothing happens."""
    if (current := _current.get()) is not None and current.unit == unit:
        current.advance(amount)
