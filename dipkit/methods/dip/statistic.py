"""The dip of one sample, or of every slice along an axis."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from dipkit.core import dip as core
from dipkit.core.arrays import Array
from dipkit.core.sort import sort
from dipkit.intake.checks import (
    as_numbers,
    as_vector,
    check_choice,
    check_flag,
    check_jobs,
    require_finite,
)
from dipkit.intake.counts import as_counts, repeated
from dipkit.intake.notices import warn
from dipkit.intake.sample import HUGE, safe_scale
from dipkit.methods.dip.batch import DIP, in_tasks, measure_rows
from dipkit.methods.dip.labels import Labels, labels_along
from dipkit.steps.parallel import run_all

_FLOAT = np.dtype(float)
NAN_POLICIES = ("raise", "omit", "propagate")


class Dip(NamedTuple):
    """A dip, with its modal interval (`high` included) and triangle as indices of sorted data."""

    statistic: float
    low: int
    high: int
    triangle: tuple[int, int, int] | None


def measure(points: Array, workspace: tuple[Array, Array] | None = None) -> Dip:
    """The dip of sorted, finite, safely scaled points. Checks nothing."""
    rows, state = workspace or core.borrowed_workspace(len(points))
    return read_state(core.dip_sorted(points, rows, state), state)


def read_state(statistic: float, state: Array) -> Dip:
    """Unpack the kernels' state array."""
    low, high, *_, a, b, c = state.tolist()
    return Dip(statistic, low, high, (a, b, c) if a >= 0 else None)


def dip(
    x: Any,
    axis: int | None = None,
    *,
    counts: Any = None,
    assume_sorted: bool = False,
    nan_policy: str = "raise",
    n_jobs: int | None = None,
) -> Any:
    """Hartigan's dip: how far the data's distribution function is from any unimodal one.

    Parameters
    ----------
    x : array-like
        One sample, or with `axis` an array of samples.
    axis : int, optional
        The axis along which each sample lies: 0 gives one dip per column.
    counts : array-like, optional
        How often each value occurs: whole numbers that add up to at most 20 million per sample.
        With `axis`, either one per value along it or one per entry of `x`.
    assume_sorted : bool
        Skip the sort. The order is still checked.
    nan_policy : {"raise", "omit", "propagate"}
        Refuse NaN, leave it out, or give NaN for a sample that holds it.
    n_jobs : int, optional
        Threads to share the samples among.

    Returns
    -------
    float or ndarray
        From 1/(2n) to 0.25, as in R's diptest; a single point gives 0.5.

    Examples
    --------
    >>> import dipkit as dk
    >>> dk.dip([0, 0, 0, 1, 1, 1])
    0.25
    """
    is_usual = axis is None and counts is None and n_jobs is None and assume_sorted is False
    if is_usual and nan_policy == "raise" and type(x) is np.ndarray and (found := _plain_dip(x)):
        return found
    check_choice("nan_policy", nan_policy, NAN_POLICIES)
    check_flag("assume_sorted", assume_sorted)
    check_jobs(n_jobs)
    samples, shape = (one_sample(x)[None], ()) if axis is None else slices(x, axis)
    labels = labels_along(x, axis, shape)
    rows = None if counts is None else counts_for(counts, samples, np.shape(x), axis)
    with naming_faults(samples, rows, assume_sorted, nan_policy, labels):
        if rows is not None:
            tables = zip(samples, rows, strict=True)
            counted = (partial(_dip_of_table, *table, nan_policy) for table in tables)
            dips = np.array(run_all(counted, n_jobs))
        elif axis is None:
            dips = np.array(_dips(samples, assume_sorted, nan_policy))
        else:
            each = _dips if assume_sorted else partial(_dips_at_once, samples.size)
            parts = (samples[at] for at in in_tasks(samples))
            tasks = (partial(each, part, assume_sorted, nan_policy) for part in parts)
            dips = np.concatenate(run_all(tasks, n_jobs))
    warn_of_empty(dips, nan_policy, labels)
    return dips.reshape(shape) if shape else dips.item()


def plainly_sorted(x: Array) -> Array | None:
    """A vector's values in order, or None if one is NaN, infinite or huge."""
    values = sort(x)
    return values if values.item(0) > -HUGE and values.item(-1) < HUGE else None


def one_sample(x: Any) -> Array:
    """`x` as a vector, for a function that also takes `axis`."""
    return as_vector(x, remedy="Choose one column, or pass axis=0 for a result per column.")


def slices(x: Any, axis: int) -> tuple[Array, tuple[int, ...]]:
    """The samples along `axis` as rows, and the shape of a result with one entry for each."""
    array = as_numbers(x)
    if isinstance(axis, bool) or not isinstance(axis, int | np.integer):
        raise TypeError(f"axis must be a whole number or None; got {axis!r}.")
    if not -array.ndim <= axis < array.ndim:
        raise ValueError(f"axis={axis} does not exist in data of shape {array.shape}.")
    array = np.moveaxis(array, axis, -1)
    return array.reshape(-1, array.shape[-1]), array.shape[:-1]


def counts_for(counts: Any, samples: Array, shape: tuple[int, ...], axis: int | None) -> Array:
    """The counts of each of the samples, which were cut from data of this shape."""
    if axis is not None and len(shape) > 1 and np.shape(counts) == shape:
        counts = slices(counts, axis)[0]
    elif np.ndim(counts) > 1:
        counts = as_vector(counts, "counts", "Pass one count per value, or one per entry of x.")
    return as_counts(counts, samples.shape)


def sorted_sample(x: Array, assume_sorted: bool, nan_policy: str, name: str = "x") -> Array | None:
    """A contiguous vector's finite values in order, or None if its result is to be NaN."""
    values = x if assume_sorted else sort(x)
    in_order = not assume_sorted or bool((values[1:] >= values[:-1]).all())
    if in_order and -np.inf < values[0] and values[-1] < np.inf:
        return values
    present = values[~np.isnan(values)]
    require_finite(
        values if nan_policy == "raise" else present,
        name,
        remedy="Drop them, or pass nan_policy='omit'.",
    )
    if (present[1:] < present[:-1]).any():
        raise ValueError(f"{name} is not in increasing order. Sort it, or drop assume_sorted=True.")
    return present if len(present) and nan_policy != "propagate" else None


@contextmanager
def naming_faults(
    samples: Array, counts: Array | None, assume_sorted: bool, nan_policy: str, labels: Labels
) -> Iterator[None]:
    """If a screen refuses its data, say which sample is the first at fault."""
    try:
        yield
    except ValueError:
        for at, x in enumerate(samples if labels.shape else ()):
            values = np.ascontiguousarray(x) if counts is None else repeated(x, counts[at])
            label = labels.of([at])
            try:
                sorted_sample(
                    values, assume_sorted, nan_policy, f"{label[0].upper()}{label[1:]} of x"
                )
            except ValueError as named:
                raise named from None
        raise


def warn_of_empty(dips: Any, nan_policy: str, labels: Labels) -> None:
    """One warning for all the samples of which nothing was left to measure."""
    if nan_policy == "omit" and (empty := np.flatnonzero(np.isnan(dips)).tolist()):
        where = labels.of(empty) if labels.shape else "x"
        results = "their results are" if len(empty) > 1 else "its result is"
        warn(f"There is only NaN in {where}, so {results} NaN.")


def _plain_dip(x: Array) -> float:
    """The dip of a vector of ordinary floats, or 0 if `x` needs any checking or converting."""
    if x.dtype is not _FLOAT or x.ndim != 1 or not (n := len(x)):
        return 0.0
    if n <= core.FEW:
        small = _small_kernel()
        return small.small_dip(x, small.ROOM.rows)
    if (values := plainly_sorted(x)) is None:
        return 0.0
    rows, state = core.borrowed_workspace(n)
    return core.dip_sorted(values, rows, state)


@cache
def _small_kernel() -> Any:
    from dipkit.core import dip_small  # compiled only if it is used

    return dip_small


def _dip_of_table(x: Array, counts: Array, nan_policy: str) -> float:
    return _dips([repeated(x, counts)], True, nan_policy)[0]


def _dips_at_once(n_values: int, samples: Array, assume_sorted: bool, nan_policy: str) -> Array:
    dips = measure_rows(samples, n_values, with_ties=False)[:, DIP]
    if (special := np.isnan(dips)).any():
        dips[special] = _dips(samples[special], assume_sorted, nan_policy)
    return dips


def _dips(samples: Any, assume_sorted: bool, nan_policy: str) -> list[float]:
    rows, state = core.borrowed_workspace(len(samples[0]))
    dips = []
    for sample in samples:
        values = sorted_sample(np.ascontiguousarray(sample), assume_sorted, nan_policy)
        if values is None:
            dips.append(np.nan)
        else:
            scale = safe_scale(values)
            dips.append(core.dip_sorted(values if scale == 1 else values * scale, rows, state))
    return dips
