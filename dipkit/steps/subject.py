"""A method together with its data: all that it takes to start the same run again."""

import copy
import functools
import inspect
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dipkit.intake.checks import as_numbers, as_vector, check_between, require_finite
from dipkit.intake.counts import as_counts
from dipkit.steps.own.programs import (
    name_of,
    own_copy,
    run_estimator,
    run_function,
    signature_of,
)
from dipkit.steps.step import Run
from dipkit.steps.steppable import method_and_defaults, run_of

MAX_VALUES = 20_000_000


@dataclass(frozen=True)
class Subject:
    """An estimator class or a function, its parameters, and a private copy of the data.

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
    #: The seconds after which code that is not dipkit's is stopped, if not the usual ones.
    time_limit: float | None = None

    @classmethod
    def of(cls, method: Any, /, X: Any, y: Any = None, **params: Any) -> "Subject":
        """Accept an estimator, a function or a `functools.partial` of one."""
        if isinstance(method, functools.partial) and not method.args:
            method, params = method.func, {**method.keywords, **params}
        method, defaults = method_and_defaults(method)
        subject = cls(method, defaults, _private_copy(X), _private_copy(y))
        if not subject.is_built_in:
            return subject._with_own_options(params)
        counts = params.pop("counts", defaults.pop("counts", None))
        subject = subject.with_params(**params)
        return subject if counts is None else subject.with_counts(counts)

    @property
    def is_built_in(self) -> bool:
        """Whether the method is one of dipkit's, or a subclass that leaves `fit` as it is."""
        return run_of(self.method) is not None

    @property
    def name(self) -> str:
        """The method's name."""
        return name_of(self.method)

    def takes(self, name: str) -> bool:
        """Whether the method has a parameter of this name."""
        is_function = not isinstance(self.method, type)
        return name in (signature_of(self.method).parameters if is_function else self.params)

    def _with_own_options(self, params: dict[str, Any]) -> "Subject":
        subject = self
        if "counts" in params and not self.takes("counts"):
            self.with_counts(params["counts"])
        if "time_limit" in params and not self.takes("time_limit"):
            seconds = check_between("time_limit", params.pop("time_limit"), 0, math.inf)
            subject = replace(self, time_limit=seconds)
        if self.y is not None and not isinstance(self.method, type):
            second = [*signature_of(self.method).parameters][1:2]
            others = {k: v for k, v in self.params.items() if k not in second}
            subject = replace(subject, params=others)
        return subject.with_params(**params)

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

    def unnamed(self, X: Any) -> "Subject":
        """For drawing other points, which the columns' names do not fit."""
        return replace(self, X=X)

    def with_counts(self, counts: Any) -> "Subject":
        """Take X for the values of a frequency table."""
        run = run_of(self.method)
        if run is None or "counts" not in inspect.signature(run).parameters:
            raise TypeError(
                f"{self.name} takes no counts, since only dipkit's one-dimensional methods do. "
                "Repeat the rows instead: np.repeat(X, counts, axis=0)."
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
        if not (self.is_built_in or isinstance(self.method, type)):
            self._check_call({**self.params, **params})
        elif unknown := sorted(set(params) - set(self.params)):
            raise TypeError(
                f"{self.name} has no parameter {unknown[0]!r}. It takes: {', '.join(self.params)}."
            )
        changed = {k: own_copy(v) for k, v in params.items() if self.params.get(k, self) is not v}
        params = {**self.params, **changed}
        if params.get("random_state", 0) is None:
            params["random_state"] = int(np.random.default_rng().integers(2**31))
        return replace(self, params=params)

    def start(self, overrides: Mapping[int, bool]) -> Run[Any]:
        """A fresh run. Only code that cannot pause needs to know the overrides beforehand."""
        is_class, run = isinstance(self.method, type), run_of(self.method)
        if run is None:
            run_own = run_estimator if is_class else run_function
            return run_own(self.method, self._data, self.params, self.time_limit, overrides)
        params = {k: own_copy(v) for k, v in self.params.items()}  # a random generator has state
        if self.held_ties is not None:
            params["resolution"] = self.held_ties
        counted = {} if self.counts is None else {"counts": self.counts}
        if is_class:
            return run(self.method(**params), self.X, self.y, **counted)
        return run(self.X, **params, **counted)

    @property
    def _data(self) -> tuple[Any, ...]:
        return (self.X,) if self.y is None else (self.X, self.y)

    def _check_call(self, params: Mapping[str, Any]) -> None:
        signature = signature_of(self.method)
        try:
            signature.bind(*self._data, **params)
        except TypeError as error:
            raise TypeError(
                f"Cannot call {self.name}{signature} with the data and these keyword arguments: "
                f"{error}. The data come first, and all else by name."
            ) from None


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
