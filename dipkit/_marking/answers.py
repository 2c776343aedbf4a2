"""Calling a student's function, and saying what is amiss with its answer."""

import contextlib
import io
import linecache
import reprlib
import textwrap
import traceback
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from dipkit._marking.guard import unaided

#: A function's arguments, by name. Text is an expression that gives the argument.
Case = dict[str, Any]
#: An array for each thing that a function returns.
Answer = list[np.ndarray]


class CheckError(Exception):
    """A message for the student. IPython shows it without a traceback."""

    def _render_traceback_(self) -> list[str]:
        return str(self).splitlines()


class Form(NamedTuple):
    """What a well-formed answer looks like, right or wrong."""

    what: str
    #: None within it is any length. By default, the shape of the expected answer.
    shape: tuple[int | None, ...] | None = None
    whole: bool = False
    #: The least and the greatest possible value, from the arguments.
    bounds: Callable[[Case], tuple[float, float]] = lambda _: (-np.inf, np.inf)


def need(condition: Any, otherwise: str) -> None:
    """Fail the check unless `condition` holds."""
    if not condition:
        raise CheckError(f"Wrong answer. {otherwise}")


def arguments(case: Case) -> list[Any]:
    """The values with which a function is called."""
    return [eval(v, {"np": np}) if isinstance(v, str) else v for v in case.values()]


def call(function: Any, values: Sequence[Any], allowed: Sequence[Any] | None) -> Any:
    """Her function's result. With `allowed` None, she may use any library."""
    if not callable(function):
        raise CheckError(
            f"Badly formed answer. It must be a function, but is {shown(function)}. "
            "Has a later cell given its name to something else?"
        )
    guarded = function if allowed is None else unaided(function, *allowed)
    quiet = io.StringIO()  # nbgrader gives 0 for any text on stderr
    try:
        with contextlib.redirect_stdout(quiet), contextlib.redirect_stderr(quiet):
            return guarded(*values)
    except NotImplementedError:
        raise CheckError("Not answered yet. Replace `raise NotImplementedError()`.") from None
    except (Exception, SystemExit) as error:
        raise CheckError(_explained(error, function)) from None


def _explained(error: BaseException, function: Any) -> str:
    what = textwrap.shorten(f"{type(error).__name__}: {error}", 300)
    notebook = getattr(function, "__globals__", None)
    hers = [at for at in traceback.walk_tb(error.__traceback__) if at[0].f_globals is notebook]
    if hers:
        # An endless recursion fails on entering a function, but the call is what to look at.
        frame, number = hers[len(hers) // 2 if isinstance(error, RecursionError) else -1]
        code = frame.f_code
        line = linecache.getline(code.co_filename, number).strip()
        return f"Error in {code.co_name}, at line {number} of its cell:\n    {line}\n{what}"
    if isinstance(error, AssertionError):
        return f"Not allowed. {error}"
    return f"Your function could not be called. Keep the given `def` line.\n{what}"


def read(result: Any, forms: Sequence[Form], case: Case, expected: Answer | None = None) -> Answer:
    """The result as arrays, if it is well formed."""
    wanted = " and ".join(form.what for form in forms)
    try:
        if result is None:
            raise ValueError("Your function returned None. Is a `return` missing?")
        things = [result] if len(forms) == 1 else result
        is_sequence = isinstance(things, tuple | list) or getattr(things, "ndim", 0) > 0
        if not is_sequence or len(things) != len(forms):
            found = len(things) if is_sequence else 1
            raise ValueError(f"It must have {len(forms)} parts, and has {found}.")
        shapes = [a.shape for a in expected] if expected else [()] * len(forms)
        return [_as_array(*each, case) for each in zip(things, forms, shapes, strict=True)]
    except ValueError as fault:
        raise CheckError(f"Badly formed answer. {fault}\nReturn {wanted}.") from None


def _as_array(thing: Any, form: Form, expected_shape: tuple[int, ...], case: Case) -> np.ndarray:
    shape = expected_shape if form.shape is None else form.shape
    try:
        array = np.asarray(thing)
    except (ValueError, TypeError):
        raise ValueError("Its rows differ in length.") from None
    if array.dtype.kind not in "iuf":
        raise ValueError(f"It holds {shown(thing)}, where numbers belong.")
    if array.size == 0 and shape and shape[0] is None:
        return np.empty((0, *(n or 0 for n in shape[1:])))
    fits = (n in (None, m) for n, m in zip(shape, array.shape, strict=False))
    if array.ndim != len(shape) or not all(fits):
        raise ValueError(f"It has {_size(array.shape)}, where the task asks for {_size(shape)}.")
    low, high = form.bounds(case)
    for impossible, why in [
        (~np.isfinite(array), "is no finite number"),
        (form.whole & (array != array.round()), "is no whole number"),
        (array < low - 1e-9, f"is impossible: the least is {low:g}"),
        (array > high + 1e-9, f"is impossible: the greatest is {high:g}"),
    ]:
        if impossible.any():
            raise ValueError(f"{array[impossible].flat[0]:g} {why}.")
    return array.astype(float)


def _size(shape: tuple[int | None, ...]) -> str:
    lengths = ", ".join("any" if n is None else str(n) for n in shape)
    if len(shape) == 1:
        return "a row of numbers" if shape[0] is None else f"a length of {lengths}"
    return f"the shape ({lengths})" if shape else "one number"


def agree(found: Answer, expected: Answer) -> bool:
    """Equal but for rounding errors."""
    for a, b in zip(found, expected, strict=True):
        if a.size != b.size:
            return False
        slack = 1e-5 * abs(b.ravel()) + 1e-7 * abs(b).max(initial=0) + 1e-11
        if not (abs(a.ravel() - b.ravel()) <= slack).all():
            return False
    return True


def shown(value: Any, depth: int = 0) -> str:
    """A result in a line or two."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return f"{value + 0.0:.6g}"
    if isinstance(value, list | tuple) and depth < 3:
        items = [shown(item, depth + 1) for item in value[:30]] + ["..."] * (len(value) > 30)
        text = ", ".join(items)
        text = text if len(text) < 400 else f"{text[:400]} ..."
        return f"[{text}]" if isinstance(value, list) else f"({text})"
    return reprlib.repr(value)


def as_code(name: str, case: Case) -> str:
    """Lines that she can paste into a cell, to make the same call."""
    lines = [
        f"{key} = np.array({value.tolist()})"
        if isinstance(value, np.ndarray)
        else f"{key} = {value}"
        for key, value in case.items()
    ]
    lines.append(f"{name}({', '.join(case)})")
    return "\n".join(
        textwrap.fill(line, 96, initial_indent=" " * 4, subsequent_indent=" " * 8) for line in lines
    )
