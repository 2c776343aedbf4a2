"""The two kinds of code that are not dipkit's: a function, and an estimator's own `fit`."""

import copy
import functools
import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from dipkit.steps.own.endings import Fitted
from dipkit.steps.own.recorder import TIME_LIMIT, Program, steps_of
from dipkit.steps.own.source import code_of, is_users
from dipkit.steps.step import Run


def run_function(
    function: Callable[..., Any],
    data: tuple[Any, ...],
    params: Mapping[str, Any],
    time_limit: float | None,
    overrides: Mapping[int, bool],
) -> Run[Any]:
    """`data` is X, and y if there is one. A default is left to the function, as in a plain call."""
    defaults, data = defaults_of(function), copy.deepcopy(data)
    given = {name: value for name, value in params.items() if defaults.get(name, data) is not value}
    call = functools.partial(function, *data, **{k: own_copy(v) for k, v in given.items()})
    stand_in = f"{name_of(function)}(X)"
    program = Program(call, code_of(function), stand_in, data[0], time_limit or TIME_LIMIT)
    return steps_of(program, overrides)


def run_estimator(
    kind: type,
    data: tuple[Any, ...],
    params: Mapping[str, Any],
    time_limit: float | None,
    overrides: Mapping[int, bool],
) -> Run[Any]:
    """An installed library's `fit` has no time limit, and its errors are raised at once."""
    estimator = kind(**{name: own_copy(value) for name, value in params.items()})
    (X, *y), code = copy.deepcopy(data), code_of(estimator.fit)
    is_installed = not is_users(code)
    if np.ndim(X) == 1 and not _takes_vectors(estimator):
        X = np.reshape(np.asarray(X), (-1, 1))

    def fit() -> Fitted:
        estimator.fit(X, *y)
        return Fitted(estimator, _labels_of(estimator, X, y))

    limit = time_limit or (math.inf if is_installed else TIME_LIMIT)
    program = Program(fit, None if is_installed else code, f"{kind.__name__}(…).fit(X)", X, limit)
    return replace((yield from steps_of(program, overrides, raises=is_installed)), result=estimator)


def name_of(method: Any) -> str:
    """A function's or a class's name, or that of any other object's class."""
    while isinstance(method, functools.partial):
        method = method.func
    return str(getattr(method, "__name__", type(method).__name__)).strip("<>")


def defaults_of(function: Callable[..., Any]) -> dict[str, Any]:
    """The keyword arguments that have a default, after the data."""
    _, *parameters = signature_of(function).parameters.values() or [None]
    return {
        p.name: p.default
        for p in parameters
        if p and p.default is not p.empty and p.kind != p.POSITIONAL_ONLY
    }


def signature_of(function: Callable[..., Any]) -> inspect.Signature:
    """A compiled function may have none, and is then taken to accept anything."""
    try:
        return inspect.signature(function)
    except ValueError:
        return inspect.signature(lambda *data, **params: None)


def own_copy(value: Any) -> Any:
    """A copy for one run to change, or the value itself if it is a file, a module or the like."""
    try:
        return copy.deepcopy(value)
    except TypeError:
        return value


def _takes_vectors(estimator: Any) -> bool:
    from dipkit.steps.estimator import UnivariateEstimator

    return isinstance(estimator, UnivariateEstimator)


def _labels_of(estimator: Any, X: Any, y: list[Any]) -> Any:
    """Clusterers agree on `fit_predict` alone, which fits again."""
    if (labels := getattr(estimator, "labels_", None)) is not None:
        return labels
    if predict := getattr(estimator, "predict", None):
        return predict(X)
    fit_predict = getattr(estimator, "fit_predict", None)
    return fit_predict and fit_predict(X, *y)
