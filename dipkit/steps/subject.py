"""A method together with its data: all that it takes to start the same run again."""

import copy
import functools
import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from dipkit.intake.checks import as_numbers, as_vector, require_finite
from dipkit.intake.counts import as_counts
from dipkit.steps.step import Run

MAX_VALUES = 20_000_000
Function = TypeVar("Function", bound=Callable[..., Any])


def steppable(run: Callable[..., Run[Any]]) -> Callable[[Function], Function]:
    """Let a function be traced. `run` takes the data and all the function's keyword arguments."""

    def decorate(function: Function) -> Function:
        vars(function)["_run"] = run
        return function

    return decorate


@dataclass(frozen=True)
class Subject:
    """An estimator class or a steppable function, its parameters, and a private copy of the data.

    A missing seed is drawn once and kept, so every run of one subject takes the same steps.
    """

    method: Any
    params: Mapping[str, Any]
    X: Any
    y: Any = None
    #: An image per point, of shape (n, height, width, channels), for lessons to show.
    pictures: Any = None
    #: How often each value occurs, if X is a frequency table's column of values.
    counts: Any = None
    #: What stands for `resolution`, feature by feature, while the ties' reading is held.
    held_ties: Any = None

    @classmethod
    def of(cls, method: Any, /, X: Any, y: Any = None, **params: Any) -> "Subject":
        """Accept an estimator, a steppable function or a `functools.partial` of one."""
        if isinstance(method, functools.partial):
            method, params = method.func, {**method.keywords, **params}
        if not hasattr(method, "_run"):
            raise TypeError(
                f"Cannot step through {method!r}. Pass one of dipkit's estimators, such as "
                "dk.UniDip(), or one of its tests, such as dk.dip_test."
            )
        if isinstance(method, type):
            raise TypeError(f"Pass an estimator, not its class: write {method.__name__}().")
        if inspect.isfunction(method):
            _, *parameters = inspect.signature(method).parameters.values()
            defaults = {parameter.name: parameter.default for parameter in parameters}
        else:
            method, defaults = type(method), method.get_params(deep=False)
        counts = params.pop("counts", defaults.pop("counts", None))
        subject = cls(method, defaults, _private_copy(X), _private_copy(y)).with_params(**params)
        return subject if counts is None else subject.with_counts(counts)

    @property
    def name(self) -> str:
        """The method's name."""
        return self.method.__name__

    @property
    def n_values(self) -> int:
        """The size of X, or of the data that it stands for."""
        return _count_values(self.X) if self.counts is None else int(self.counts.sum())

    @property
    def columns(self) -> list[str]:
        """The names of a DataFrame's columns or of a Series; empty if there are none."""
        names = getattr(self.X, "column_names", getattr(self.X, "columns", None))  # Arrow first
        if names is None:
            names = [getattr(self.X, "name", None)]
        return [name for name in names if isinstance(name, str)]

    def feature_name(self, feature: int) -> str:
        """A column's name, or "feature 3" if it has none."""
        names = self.columns
        return names[feature] if len(names) == np.shape(self.X)[-1] else f"feature {feature}"

    def with_counts(self, counts: Any) -> "Subject":
        """Take X for the values of a frequency table."""
        if "counts" not in inspect.signature(self.method._run).parameters:
            raise TypeError(
                f"{self.name} takes no counts, since only one-dimensional methods do. Repeat the "
                "rows instead: np.repeat(X, counts, axis=0)."
            )
        return replace(self, counts=as_counts(counts, as_vector(self.X, "X").shape))

    def with_pictures(self, image_shape: Any, images: Any) -> "Subject":
        """Take the rows of `images`, or else of X, as images of this shape."""
        if image_shape is None and images is None:
            return self
        pixels = require_finite(
            as_numbers(self.X if images is None else _within_limit(images), "images"), "images"
        )
        shape = tuple(np.ravel(pixels.shape[1:] if image_shape is None else image_shape).tolist())
        fits = pixels.ndim > 1 and np.prod(shape) == pixels[0].size
        if len(shape) < 2 or shape[2:] not in ((), (1,), (3,)) or not fits:
            raise ValueError(
                f"image_shape must be (height, width) or (height, width, 3), with as many values "
                f"as a row; got {shape} for data of shape {pixels.shape}. If X is reduced, "
                "pass the original rows as images=."
            )
        if len(pixels) != len(self.X):
            raise ValueError(
                f"Got {len(pixels)} images for {len(self.X)} points. Pass one for each."
            )
        return replace(self, pictures=pixels.reshape(len(pixels), *shape[:2], -1).copy())

    def with_data(self, X: Any) -> "Subject":
        """The same method on other data, for which any labels and images must still do."""
        X = _private_copy(X)
        rows, pictures = as_numbers(X, "X"), self.pictures
        if pictures is not None and np.array_equal(np.ravel(self.X), pictures.ravel()):
            return replace(self, X=X, pictures=None).with_pictures(pictures.shape[1:], None)
        for name, beside in (("labels in y", self.y), ("images", pictures)):
            if beside is not None and rows.shape[:1] != (len(beside),):
                raise ValueError(
                    f"The data must have a row for each of the {len(beside):,} {name}, but have "
                    f"shape {rows.shape}. For another number of rows, call explore again."
                )
        return replace(self, X=X, counts=None, held_ties=None)

    def with_params(self, **params: Any) -> "Subject":
        """The same method and data with some parameters changed."""
        if unknown := sorted(set(params) - set(self.params)):
            raise TypeError(
                f"{self.name} has no parameter {unknown[0]!r}. It takes: {', '.join(self.params)}."
            )
        params = {**self.params, **copy.deepcopy(params)}
        if params.get("random_state", 0) is None:
            params["random_state"] = int(np.random.default_rng().integers(2**31))
        return replace(self, params=params)

    def start(self) -> Run[Any]:
        """A fresh run."""
        params = copy.deepcopy(dict(self.params))  # a generator given as the seed has state
        if self.held_ties is not None:
            params["resolution"] = self.held_ties
        counted = {} if self.counts is None else {"counts": self.counts}
        if isinstance(self.method, type):
            return self.method(**params)._run(self.X, self.y, **counted)
        return self.method._run(self.X, **params, **counted)


def _count_values(data: Any) -> int:
    """Without converting anything, so that a refusal is quick."""
    if isinstance(data, list | tuple):
        return len(data) and len(data) * _count_values(data[0])
    return math.prod(getattr(data, "shape", ()))


def _within_limit(data: Any) -> Any:
    if (size := _count_values(data)) > MAX_VALUES:
        raise ValueError(
            f"Stepping is limited to {MAX_VALUES:,} values, and these data have {size:,}. Step "
            "through a sample of the rows. `fit` takes them all."
        )
    return data


def _private_copy(data: Any) -> Any:
    # A trace is lazy, so the user's next cell could change the data under it.
    try:
        return copy.deepcopy(_within_limit(data))
    except TypeError:
        raise TypeError(
            f"Cannot use a {type(data).__name__} as data. Pass a list, an array or a DataFrame."
        ) from None
