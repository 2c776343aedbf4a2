"""Input checks whose errors name the cause and the remedy."""

import math
import numbers
from collections.abc import Collection
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.containers import is_missing, to_floats

MAX_TRIES = 10_000  # restarts, candidates or votes
MAX_ITER = 10**9


def as_numbers(data: Any, name: str = "x") -> Array:
    """`data` as a non-empty float64 array of any shape. It may share the caller's memory."""
    if type(data) is not np.ndarray or data.dtype != np.float64:
        data = to_floats(data, name)
    if data.size == 0:
        lacking = "feature(s)" if len(data) else "sample(s)"
        raise ValueError(
            f"{name} is empty: it has 0 {lacking} (shape={data.shape}) while a minimum of 1 is "
            "required. Pass some data."
        )
    return data


def as_vector(data: Any, name: str = "x", remedy: str = "Choose one column.") -> Array:
    """Data of shape (n,) or (n, 1) as a contiguous float64 vector."""
    array = as_numbers(data, name)
    if array.ndim == 0:
        raise ValueError(f"{name} is a single value. Pass a sequence of numbers.")
    if array.shape[1:] not in ((), (1,)):
        raise ValueError(
            f"{name} must be one-dimensional, of shape (n,) or (n, 1), but has shape "
            f"{array.shape}. {remedy}"
        )
    return array.ravel()


def as_matrix(data: Any, name: str = "X") -> Array:
    """Finite data of shape (n, d) as a contiguous float64 matrix."""
    array = as_numbers(data, name)
    if array.ndim != 2:
        raise ValueError(
            f"{name} must have a row per point and a column per feature, but has shape "
            f"{array.shape}. Reshape your data: {name}.reshape(-1, 1) makes one column."
        )
    return np.ascontiguousarray(require_finite(array, name))


def require_finite(array: Array, name: str = "x", remedy: str = "Drop or fill them.") -> Array:
    """Return `array` if it holds neither NaN nor infinity."""
    if not np.isfinite(array).all():
        if missing := int(np.isnan(array).sum()):
            raise ValueError(f"{name} contains NaN ({missing:,} missing). {remedy}")
        raise ValueError(f"{name} contains infinity. Drop those values or clip them.")
    return array


def require_labels(labels: Any, name: str = "y") -> Any:
    """Return `labels` if none of them is missing."""
    array = np.asarray(labels)
    if array.dtype.kind == "U" and not isinstance(labels, np.ndarray):
        array = np.asarray(labels, object)  # among text, NumPy writes NaN as "nan"
    if array.dtype.kind == "O":
        missing = sum(map(is_missing, array.flat))
    else:
        missing = np.isnan(array).sum() if array.dtype.kind in "fmM" else 0
    if missing := missing or (np.ma.isMaskedArray(labels) and np.ma.count_masked(labels)):
        raise ValueError(
            f"{name} contains NaN ({missing:,} missing). Drop those rows, or give them a label."
        )
    return labels


def check_choice(name: str, value: Any, choices: Collection[str]) -> str:
    """Return `value` if it is one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")
    return value


def check_flag(name: str, value: Any) -> bool:
    """Return `value` if it is True or False."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False; got {value!r}.")
    return bool(value)


def check_count(name: str, value: Any, least: int = 1, *, most: float = math.inf) -> int:
    """Return `value` if it is a whole number from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number; got {value!r}.")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}; got {value}.")
    if int(value) > most:
        raise ValueError(f"{name} is limited to {most:,}; got {value}. Ask for fewer.")
    return int(value)


def check_between(name: str, value: Any, low: float, high: float, *, closed: bool = False) -> float:
    """Return `value` if it lies between `low` and `high`, which count only if `closed`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number; got {value!r}.")
    number = float(value)
    if not (low <= number <= high if closed else low < number < high):
        strictly = "" if closed else "strictly "
        raise ValueError(f"{name} must lie {strictly}between {low:g} and {high:g}; got {value}.")
    return number


def check_alpha(alpha: Any) -> float:
    """Return a valid significance level."""
    return check_between("alpha", alpha, 0, 1)


def check_jobs(n_jobs: Any) -> int | None:
    """Return a valid number of jobs, as joblib understands it."""
    if n_jobs is not None and (not isinstance(n_jobs, numbers.Integral) or n_jobs == 0):
        raise ValueError(f"n_jobs must be None, a positive count or -1 for all; got {n_jobs!r}.")
    return None if n_jobs is None else int(n_jobs)


def as_seed(random_state: Any) -> np.random.SeedSequence:
    """A seed to spawn independent streams from, so results do not depend on `n_jobs`."""
    if isinstance(random_state, np.random.Generator | np.random.RandomState):
        return np.random.SeedSequence(int.from_bytes(random_state.bytes(16)))
    if random_state is None:
        return np.random.SeedSequence()
    if isinstance(random_state, numbers.Integral) and int(random_state) >= 0:
        return np.random.SeedSequence(int(random_state))
    raise ValueError(
        "random_state must be None, a non-negative integer or a numpy random generator; "
        f"got {random_state!r}."
    )
