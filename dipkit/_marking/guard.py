"""The guard that the assignments' checks put around a student's function."""

import contextlib
import gc
import inspect
import linecache
import sys
import warnings
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any

import numpy as np
from numba.core.registry import CPUDispatcher
from scipy.spatial import ConvexHull

_WATCHED = {
    "dipkit": "dipkit",
    "scipy": "SciPy",
    "sklearn": "scikit-learn",
    "diptest": "diptest",
    "clustpy": "ClustPy",
}
#: Loading a name lazily, or printing a result, computes no answer.
_HARMLESS = {"__getattr__", "__repr__", "__str__"}
#: Compiled code, whose calls Python does not report.
_COMPILED = ((CPUDispatcher, "__call__"), (ConvexHull, "__init__"))


def unaided(function: Callable[..., Any], *allowed: Any) -> Callable[..., Any]:
    """`function`, but a call fails if it uses dipkit, SciPy or scikit-learn.

    The `allowed` functions and classes are excepted, with all that they call. The function gets
    copies of arrays, and its warnings are hidden, since nbgrader scores a cell with a warning 0.
    This stops shortcuts. It is no sandbox.

    >>> import dipkit as dk
    >>> unaided(lambda x: dk.dip(x), dk.dip)([0, 0, 1, 1])
    0.25
    """

    def guarded(*args: Any, **kwargs: Any) -> Any:
        watch = _Watch(function, allowed)
        args, kwargs = tuple(map(_own, args)), {k: _own(v) for k, v in kwargs.items()}
        try:
            with warnings.catch_warnings(action="ignore"), _reporting_calls_to(watch):
                result = function(*args, **kwargs)
                return list(result) if isinstance(result, Iterator) else result
        finally:
            # Raised only now, where no `except` in the function can swallow it.
            if watch.first_use:
                raise AssertionError(_refusal(function, watch.first_use, allowed)) from None

    return guarded


def _own(value: Any) -> Any:
    return value.copy() if isinstance(value, np.ndarray) else value


def _refusal(function: Any, use: str, allowed: tuple[Any, ...]) -> str:
    names = ["NumPy", *(thing.__name__ for thing in allowed)]
    return (
        f"{getattr(function, '__name__', 'Your function')} uses {use}, which this task does not "
        f"allow. Write that part yourself, with {', '.join(names)} and Python's standard library."
    )


class _Watch:
    """A profile function that notes the first call into a watched package."""

    def __init__(self, function: Any, allowed: tuple[Any, ...]) -> None:
        self.first_use = ""
        self._notebook = getattr(function, "__globals__", None)
        self._classes = tuple(thing for thing in allowed if isinstance(thing, type))
        self._codes = [thing.__code__ for thing in allowed if not isinstance(thing, type)]
        self._excused: FrameType | None = None  # all is allowed until this frame returns

    def __call__(self, frame: FrameType, event: str, callee: Any) -> None:
        if self._excused is not None:
            if event == "return" and frame is self._excused:
                self._excused = None
        elif event == "c_call":
            self._note(getattr(callee, "__module__", None), frame)
        elif event == "call":
            module = _module_of(frame)
            if module.startswith(("importlib", "_frozen_importlib")) or (
                module.partition(".")[0] in _WATCHED and self._is_allowed(frame)
            ):
                self._excused = frame
            else:
                self._note(module, frame)

    def _is_allowed(self, frame: FrameType) -> bool:
        code = frame.f_code
        first = frame.f_locals.get(code.co_varnames[0]) if code.co_argcount else None
        return code in self._codes or code.co_name in _HARMLESS or isinstance(first, self._classes)

    def _note(self, module: str | None, frame: FrameType | None) -> None:
        package = _WATCHED.get(str(module).partition(".")[0])
        if package and not self.first_use:
            while frame and frame.f_globals is not self._notebook:
                frame = frame.f_back
            line = frame and linecache.getline(frame.f_code.co_filename, frame.f_lineno).strip()
            self.first_use = f"{package} in `{line}`" if line else package


def _module_of(frame: FrameType) -> str:
    module = str(frame.f_globals.get("__name__"))
    if module != __name__:
        return module
    return frame.f_locals["module"] if frame.f_code.co_name == "_relay" else ""


def _relay(module: str, method: Any, /, *args: Any, **kwargs: Any) -> Any:
    """A Python frame that stands for a compiled call into `module`."""
    return method(*args, **kwargs)


def _relayed(owner: type, name: str) -> Callable[..., Any]:
    method = inspect.getattr_static(owner, name)

    def relayed(self: Any, *args: Any, **kwargs: Any) -> Any:
        module = getattr(self, "py_func", owner).__module__  # a kernel may be the student's own
        return _relay(str(module), method, self, *args, **kwargs)

    return relayed


@contextlib.contextmanager
def _reporting_calls_to(watch: _Watch) -> Iterator[None]:
    with contextlib.ExitStack() as undo:
        for owner, name in _COMPILED:
            if name in vars(owner):
                undo.callback(setattr, owner, name, vars(owner)[name])
            else:
                undo.callback(delattr, owner, name)
            setattr(owner, name, _relayed(owner, name))
        if gc.isenabled():  # collecting an old widget's run would call into dipkit
            gc.disable()
            undo.callback(gc.enable)
        undo.callback(sys.setprofile, sys.getprofile())
        sys.setprofile(watch)
        yield
