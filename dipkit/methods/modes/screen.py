"""Running one of the family on a sample, or on each of many along an axis."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_index

from dipkit.core.arrays import Array
from dipkit.intake.checks import as_numbers, check_choice, check_count, check_jobs
from dipkit.intake.features import check_resolutions
from dipkit.intake.notices import DipkitWarning, silence, warn
from dipkit.intake.ties import Ties
from dipkit.methods.modes.data import NAN_POLICIES
from dipkit.steps.parallel import results_of
from dipkit.steps.progress import advance, progress
from dipkit.steps.screens import as_frame, names_along
from dipkit.steps.step import Run, drain

NO_TIES = Ties("none", 0)
_PRINTED = 20


class Screen(Sequence[Any]):
    """A result for each sample along an axis. Index it by a column's name or by position.

    A field of the results, such as `k` or `pvalue`, gives an array with an entry for each.

    Attributes
    ----------
    names : list or None
        The samples' names, if they came from a DataFrame.
    """

    def __init__(self, results: Array, names: list[Any] | None) -> None:
        self._results, self.names = results, names

    def __len__(self) -> int:
        return len(self._results)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._results)

    def __getitem__(self, key: Any) -> Any:
        if self.names and not isinstance(key, slice | np.ndarray) and key in self.names:
            return self._results[self.names.index(key)]
        if isinstance(key, str):
            raise KeyError(f"No sample is named {key!r}. The names are {self.names}.")
        return self._results[key]

    def __getattr__(self, name: str) -> Array:
        if name.startswith("_"):
            raise AttributeError(name)
        found = [getattr(result, name) for result in self._results.flat]
        if callable(found[0]):
            raise AttributeError(f"{name} belongs to one sample's result, as in screen[0].{name}.")
        return _stacked(found).reshape(self._results.shape)

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row per sample."""
        rows = [result._row() for result in self._results.flat]
        columns = {key: _stacked([row[key] for row in rows]) for key in rows[0]}
        shape = self._results.shape
        return as_frame({key: column.reshape(shape) for key, column in columns.items()}, self.names)

    def __repr__(self) -> str:
        names, size = self.names or range(self._results.size), self._results.size
        shown = zip(names[:_PRINTED], self._results.flat, strict=False)
        more = [f"... and {size - _PRINTED:,} more"] * (size > _PRINTED)
        return "\n".join([*(f"{name}: {result!r}" for name, result in shown), *more])


def _stacked(items: list[Any]) -> Array:
    is_flat = all(isinstance(item, int | float | np.number | np.bool_) for item in items)
    return np.array(items) if is_flat else np.fromiter(items, object, len(items))


def of_each_sample(run: Callable[..., Run[Any]], missing: Any, x: Any, **params: Any) -> Any:
    """Run a method to its end. A sample whose NaN propagates gets `missing`, or `missing(n)`."""
    check_choice("nan_policy", params["nan_policy"], NAN_POLICIES)
    if params["axis"] is None:
        with progress("modes", "passes" if params.get("method") == "scan" else "resamples"):
            return _of_one(run, missing, x, params)
    array = as_numbers(x)
    axis = normalize_axis_index(check_count("axis", params["axis"], -(2**31)), array.ndim)
    if array.ndim == 1:
        return of_each_sample(run, missing, x, **params | {"axis": None})
    shape, names = np.moveaxis(array, axis, -1).shape[:-1], names_along(x, axis)
    count, n_jobs = math.prod(shape), check_jobs(params.get("n_jobs"))
    samples = _rows("x", array, array, axis)
    own = {key: _rows(key, params[key], array, axis) for key in ("counts", "weights")}
    own["resolution"] = check_resolutions(params["resolution"], count, names)
    labels = [repr(name) for name in names] if names else [str(at) for at in range(count)]
    labels = [f"{'column' if array.ndim == 2 and axis == 0 else 'sample'} {it}" for it in labels]
    settings = (params | {key: own[key][at] for key in own} | {"axis": None} for at in range(count))
    tasks = (
        partial(_heard, run, missing, *task) for task in zip(samples, settings, labels, strict=True)
    )
    results, doubts = [], list[tuple[str, DipkitWarning]]()
    with progress("modes", "samples", count):
        for label, (result, heard) in zip(labels, results_of(tasks, n_jobs), strict=True):
            advance("samples")
            results.append(result)
            doubts += [(label, doubt) for doubt in heard[:1]]
    if doubts:
        (label, doubt), more = doubts[0], len(doubts) - 1
        others = f" There are doubts about {more:,} more. Run those alone to read them." * (
            more > 0
        )
        warn(f"In {label}: {doubt}{others}", type(doubt))
    if names and hasattr(results[0], "_name"):
        results = [replace(it, _name=str(name)) for it, name in zip(results, names, strict=True)]
    stacked = _stacked(results).reshape(shape)
    return stacked if isinstance(missing, float) else Screen(stacked, names)


def _rows(name: str, given: Any, array: Array, axis: int) -> Any:
    """A row for each sample, from an entry for each value or for each place along the axis."""
    n, count = array.shape[axis], array.size // array.shape[axis]
    if given is None:
        return [None] * count
    given = as_numbers(given, name)
    if given.shape == array.shape:
        return np.moveaxis(given, axis, -1).reshape(count, n)
    if given.shape not in ((n,), (n, 1)):
        raise ValueError(
            f"{name} has shape {given.shape}, for data of shape {array.shape}. Pass {n:,} entries, "
            "or one for each value."
        )
    return [given.ravel()] * count


def _of_one(run: Callable[..., Run[Any]], missing: Any, x: Any, params: dict[str, Any]) -> Any:
    if params["nan_policy"] == "propagate" and np.isnan(as_numbers(x)).any():
        return missing(len(x)) if callable(missing) else missing
    return drain(run(x, **params))


def _heard(
    run: Callable[..., Run[Any]], missing: Any, x: Array, params: dict[str, Any], label: str
) -> tuple[Any, list[DipkitWarning]]:
    """One sample's result, and its warnings."""
    with silence(True, heard := list[DipkitWarning]()):
        try:
            return _of_one(run, missing, x, params), heard
        except ValueError as error:
            raise ValueError(f"In {label}: {error}") from None
