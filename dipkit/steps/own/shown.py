"""What a call of `show` or `ask` gives to draw: checked against the data, and copied."""

import difflib
import math
import numbers
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.checks import as_numbers, require_finite
from dipkit.intake.containers import is_missing

MAX_NAMES = 12  # of numbers, and of curves


@dataclass(frozen=True, eq=False)
class Shown:
    """Marks on the points `data`, of shape (n, d). Places may be NaN, since her code may be wrong.

    Each of the `cuts` is a feature's number and a value. Feature -1 stands for the `direction`.
    """

    data: Array
    labels: Array | None = None
    centers: Array | None = None  # (k, d)
    radius: float | None = None
    intervals: Array | None = None  # (k, 2), or boxes (k, d, 2)
    cuts: Array | None = None  # (k, 2)
    highlight: Array | None = None  # row numbers
    edges: Array | None = None  # (m, 2, d)
    direction: Array | None = None
    curve: Mapping[str, Array] = field(default_factory=dict)  # each (2, m)
    numbers: Mapping[str, float] = field(default_factory=dict)

    def differences(self, other: "Shown") -> list[str]:
        """The names of the parts that both draw, but differently."""
        ours, theirs = (
            {**{name: getattr(s, name) for name in _PARTS}, **s.numbers, **s.curve, "curve": None}
            for s in (self, other)
        )
        both = (name for name in ours if ours[name] is not None and theirs.get(name) is not None)
        return [name for name in both if not _are_close(ours[name], theirs[name])]


_PARTS = [part.name for part in fields(Shown) if part.name != "numbers"]


def as_points(data: Any, name: str) -> Array:
    """A finite copy, of shape (n, d)."""
    points = require_finite(as_numbers(data, name), name)
    if points.ndim not in (1, 2):
        raise ValueError(
            f"{name} must have a row for each point, of shape (n,) or (n, d), but has shape "
            f"{points.shape}. Reshape it."
        )
    return points.reshape(len(points), -1).copy()


def shown_from(parts: Mapping[str, Any], data: Array, codes: dict[Hashable, int]) -> Shown:
    """`codes` keeps the number of each label that is no whole number, from step to step."""
    given = {name: value for name, value in parts.items() if value is not None}
    if "data" in given and np.size(given["data"]):
        data = as_points(given["data"], "data")
    elif "data" in given:  # a recursion may well reach an empty part
        given = {name: given[name] for name in given if name not in ("labels", "highlight")}
    n, d = data.shape
    readers = {
        "labels": lambda labels: as_labels(labels, n, codes),
        "centers": lambda centers: _centers(centers, d),
        "radius": lambda radius: _number("radius", radius),
        "intervals": lambda intervals: _intervals(intervals, d),
        "cuts": lambda cuts: _cuts(cuts, d, -1 if "direction" in given else 0),
        "highlight": lambda rows: _rows("highlight", rows, n).ravel(),
        "edges": lambda edges: _edges(edges, data),
        "direction": lambda direction: _direction(direction, d),
        "curve": _curves,
    }
    named = {name: _number(name, value) for name, value in given.items() if name not in _PARTS}
    if len(named) > MAX_NAMES:
        raise ValueError(f"A step lists at most {MAX_NAMES} numbers; got {len(named)}. Pass fewer.")
    read: dict[str, Any] = {name: readers[name](given[name]) for name in given if name in readers}
    return Shown(data, numbers=named, **read)


def as_labels(labels: Any, n: int, codes: dict[Hashable, int]) -> Array:
    """A whole number for each of `n` points. Noise is -1."""
    values = np.asarray(labels)
    if values.shape[1:] == (1,):
        values = values[:, 0]
    if values.ndim != 1:
        raise ValueError(
            f"labels must have one entry for each of the {n:,} points, but has shape "
            f"{values.shape}. If it holds a share for each cluster, pass labels.argmax(axis=1)."
        )
    if len(values) != n:
        raise ValueError(
            f"labels has length {len(values)}, but the data have {n} points. Give one label for "
            "each. If they belong to some of the points, pass those too, as data=."
        )
    if values.dtype.kind in "biu":
        return np.maximum(values.astype(np.int64), -1)
    if values.dtype.kind == "f" and (np.isnan(values) | (np.abs(values) < 2**53)).all():
        whole = np.nan_to_num(values, nan=-1)
        if (whole % 1 == 0).all():
            return np.maximum(whole.astype(np.int64), -1)
    return np.array([_code(label, codes) for label in values.tolist()])


def _code(label: Any, codes: dict[Hashable, int]) -> int:
    if is_missing(label) or (isinstance(label, int) and label < 0):
        return -1
    return codes.setdefault(label, len(codes))


def _floats(name: str, values: Any) -> Array:
    try:
        return np.array(values, float)
    except (TypeError, ValueError):
        raise ValueError(
            f"{name} must be numbers, in rows of one length; got {_brief(values)}."
        ) from None


def _brief(value: Any) -> str:
    text = " ".join(repr(value).split())
    return text if len(text) <= 60 else f"{text[:59]}…"


def _misshapen(name: str, array: Array, wanted: str) -> ValueError:
    return ValueError(f"{name} has shape {array.shape}, but must be {wanted}.")


def _number(name: str, value: Any) -> float:
    if isinstance(value, np.ndarray | np.generic) and value.size == 1:
        value = value.item()
    if isinstance(value, numbers.Real):
        return value if isinstance(value, int) and abs(value) < 1e15 else float(value)
    meant = difflib.get_close_matches(name, [part for part in _PARTS if part != name], 1)
    remedy = f"Did you mean {meant[0]}=?" if meant else f"Only {', '.join(_PARTS)} take more."
    raise TypeError(f"{name}= takes one number, but got {_brief(value)}. {remedy}")


def _centers(centers: Any, d: int) -> Array:
    array = _floats("centers", centers)
    if array.size == 0 or (array.ndim < 2 and d in (1, array.size)) or array.shape[1:] == (d,):
        return array.reshape(-1, d)
    raise _misshapen("centers", array, f"(k, {d}): a row for each centre")


def _intervals(intervals: Any, d: int) -> Array:
    array = _floats("intervals", intervals)
    if array.ndim == 3 and array.shape[1:] == (d, 2) and d > 1:
        return array
    if array.size == 0 or array.shape == (2,) or array.shape[1:] in ((2,), (1, 2)):
        return array.reshape(-1, 2)
    raise _misshapen("intervals", array, f"pairs (low, high), or boxes of shape (k, {d}, 2)")


def _cuts(cuts: Any, d: int, usual: int) -> Array:
    if not isinstance(cuts, Mapping):
        cuts = {usual if d > 1 else 0: cuts}
    elif strange := [feature for feature in cuts if feature not in range(d)]:
        raise ValueError(f"cuts names feature {strange[0]!r}. Use a number from 0 to {d - 1}.")
    pairs = [(feature, at) for feature in cuts for at in _floats("cuts", cuts[feature]).flat]
    return np.array(pairs, float).reshape(-1, 2)


def _rows(name: str, rows: Any, n: int) -> Array:
    array = np.array(sorted(rows) if isinstance(rows, set | frozenset) else rows)
    if array.dtype == bool and name == "highlight":
        if array.size != n:
            raise ValueError(f"highlight is a mask of length {array.size}, for {n} points.")
        return np.flatnonzero(array)
    if array.size and array.dtype.kind not in "iu":
        raise ValueError(f"{name} takes row numbers, but got {_brief(rows)}. Pass whole numbers.")
    if array.size and not -n <= array.min() <= array.max() < n:
        worst = array.max() if array.max() >= n else array.min()
        raise ValueError(f"{name} names row {worst}, but the data have rows 0 to {n - 1}.")
    return array.astype(int) % n


def _edges(edges: Any, data: Array) -> Array:
    n, d = data.shape
    edges = sorted(edges) if isinstance(edges, set | frozenset) else edges
    array = _floats("edges", edges)
    if array.size == 0 or array.shape[1:] == (2, d):
        return array.reshape(-1, 2, d)
    if array.shape == (2,) or array.shape[1:] == (2,):
        return data[_rows("edges", edges, n).reshape(-1, 2)]
    raise _misshapen("edges", array, f"pairs of row numbers, or of places: (m, 2, {d})")


def _direction(direction: Any, d: int) -> Array:
    array = _floats("direction", direction)
    if array.size != d:
        raise _misshapen("direction", array, f"({d},): a number for each feature")
    return array.ravel()


def _curves(curves: Any) -> dict[str, Array]:
    named = curves if isinstance(curves, Mapping) else {"curve": curves}
    if len(named) > MAX_NAMES:
        raise ValueError(f"A step draws at most {MAX_NAMES} curves; got {len(named)}. Pass fewer.")
    return {str(name): _curve(curve) for name, curve in named.items()}


def _curve(curve: Any) -> Array:
    array = _floats("curve", curve)
    if array.ndim < 2:
        return np.array([np.arange(array.size), array.ravel()])
    if array.ndim == 2 and len(array) == 2:
        return array
    raise _misshapen("curve", array, "values y, a pair (x, y), or a dict of such by name")


def _are_close(first: Any, second: Any) -> bool:
    if np.shape(first) != np.shape(second):
        return False
    finite = np.abs(np.asarray(first, float)[np.isfinite(first)])
    slack = 1e-9 * finite.max() if finite.size else math.ulp(0)
    with np.errstate(over="ignore"):
        return bool(np.allclose(first, second, rtol=0, atol=slack, equal_nan=True))
