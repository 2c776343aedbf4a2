"""What can be stepped through: dipkit's generators, any clusterer, and a user's function."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, Protocol, TypeVar, runtime_checkable

from dipkit.steps.own.programs import defaults_of, name_of, own_copy
from dipkit.steps.own.source import code_of, is_dipkits, is_in_a_library
from dipkit.steps.step import Run

Function = TypeVar("Function", bound=Callable[..., Any])

_RUNS: dict[Callable[..., Any], Callable[..., Run[Any]]] = {}


def steppable(run: Callable[..., Run[Any]]) -> Callable[[Function], Function]:
    """Let a function be traced. `run` takes the data and all the function's keyword arguments."""

    def decorate(function: Function) -> Function:
        _RUNS[function] = run
        return function

    return decorate


def run_of(method: Any) -> Callable[..., Run[Any]] | None:
    """The generator behind a function or an estimator class of dipkit's, and else None."""
    if not isinstance(method, type):
        return _RUNS.get(method) if inspect.isfunction(method) else None
    from dipkit.steps.estimator import SteppedEstimator  # scikit-learn is slow to import

    if issubclass(method, SteppedEstimator) and is_dipkits(code_of(method.fit)):
        return method._run
    return None


def is_users_function(method: Any) -> bool:
    """Whether it is a function, or a `functools.partial` of one, that is not dipkit's."""
    while isinstance(method, functools.partial):
        method = method.func
    return callable(method) and not isinstance(method, type | _Estimator) and not run_of(method)


def method_and_defaults(method: Any) -> tuple[Any, dict[str, Any]]:
    if isinstance(method, type):
        raise TypeError(f"Pass an estimator, not its class: write {method.__name__}().")
    if isinstance(method, _Estimator):
        code = code_of(method.fit)
        is_installed = run_of(type(method)) is None and code and is_in_a_library(code)
        if is_installed and not isinstance(method, _Clusterer):
            raise TypeError(
                f"Cannot step through {name_of(method)}, since it has no fit_predict. Pass a "
                "clusterer, or a function that uses it."
            )
        return type(method), {k: own_copy(v) for k, v in method.get_params(deep=False).items()}
    is_ours = inspect.isfunction(method) and is_dipkits(method.__code__)
    if not callable(method) or (is_ours and method not in _RUNS):
        raise TypeError(
            f"Cannot step through {method!r}. Pass an estimator such as dk.UniDip(), a test such "
            "as dk.dip_test, or a function of your own. A class of yours needs scikit-learn's "
            "BaseEstimator as a base."
        )
    return method, defaults_of(method)


@runtime_checkable
class _Estimator(Protocol):
    def fit(self, X: Any) -> Any: ...

    def get_params(self, deep: bool) -> dict[str, Any]: ...


@runtime_checkable
class _Clusterer(Protocol):
    def fit_predict(self, X: Any) -> Any: ...
