"""Controls for parameters of which only the name, a value and perhaps an annotation are known."""

import ast
import contextlib
import inspect
import math
import numbers
import textwrap
import typing
from typing import Any

import numpy as np

from dipkit.lessons.controls import ALPHA, SEED, Control, Field, Slider, decades, hundredths
from dipkit.steps.own.programs import signature_of
from dipkit.steps.own.source import code_of, is_in_a_library
from dipkit.steps.subject import Subject

#: Parameters of scikit-learn's that do not change a result.
_BOOKKEEPING = (
    *("verbose", "verbose_interval", "n_jobs", "copy", "copy_x", "memory", "leaf_size"),
    *("warm_start", "compute_distances", "compute_labels", "store_centers"),
)
_MOST_NOTCHES = 100


def controls_of(subject: Subject) -> list[Control]:
    """One for each parameter whose value can be typed."""
    is_class = isinstance(subject.method, type)
    code = code_of(subject.method.fit) if is_class else None
    left_out = _BOOKKEEPING if code and is_in_a_library(code) else ()
    names = [*signature_of(subject.method).parameters]
    ordered = sorted(subject.params, key=lambda name: [*names, name].index(name))
    found = (_control(subject, name) for name in ordered if name not in left_out)
    return [control for control in found if control]


def _control(subject: Subject, name: str) -> Control | None:
    value = subject.params[name]
    if isinstance(value, bool | np.bool_):
        return Control(name, (False, True))
    if isinstance(value, str) and len({value, *(texts := _texts(subject.method, name))}) > 1:
        return Control(name, texts)
    if name == SEED.name:
        return SEED
    if isinstance(value, numbers.Integral) and abs(int(value)) < 2**53:
        return Slider(name, _whole_notches(int(value)))
    if isinstance(value, float | np.floating) and math.isfinite(value):
        return ALPHA if name == ALPHA.name and 0 < value <= 0.5 else Slider(name, _notches(value))
    with contextlib.suppress(ValueError, SyntaxError):
        if value is None or isinstance(value, str | tuple | list):
            ast.literal_eval(repr(value))
            return Field(name, ())
    return None


def _whole_notches(value: int) -> list[int]:
    low, high = (2 * value if value < 0 else min(value, 1)), max(3 * abs(value), 10)
    return [*range(low, high + 1, math.ceil((high - low) / _MOST_NOTCHES))]


def _notches(value: Any) -> list[float]:
    if value > 0:
        return decades(value / 30, value * 30)
    if value == 0:
        return hundredths(0, 1)
    step = 10.0 ** math.floor(math.log10(abs(value)) - 1)
    reach = max(math.ceil(2 * abs(value) / step), 10)
    return [float(f"{n * step:.12g}") for n in range(-reach, reach + 1)]


def _texts(method: Any, name: str) -> list[str]:
    """The texts that an annotation or scikit-learn allows, or that the source compares with."""
    parameter = signature_of(method).parameters.get(name)
    if parameter and typing.get_origin(parameter.annotation) is typing.Literal:
        return [*typing.get_args(parameter.annotation)]
    constraints = getattr(method, "_parameter_constraints", {}).get(name, ())
    if allowed := [text for one in constraints for text in getattr(one, "options", ())]:
        return sorted(text for text in allowed if isinstance(text, str) and text != "precomputed")
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(method)))
    except (OSError, TypeError, SyntaxError):
        return []
    compared = [
        part.value
        for node in ast.walk(tree)
        if isinstance(node, ast.Compare) and ast.unparse(node.left) in (name, f"self.{name}")
        for part in ast.walk(node)
        if isinstance(part, ast.Constant) and isinstance(part.value, str)
    ]
    return [*dict.fromkeys(compared)]
