"""Lists, arrays and the frames of pandas, polars and Arrow as floats. None of those is imported."""

import datetime
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.notices import warn

_KINDS = {"U": "text", "S": "text", "T": "text", "M": "dates", "m": "durations"}
_TYPES: dict[str, Any] = {
    "text": str | bytes,
    "dates": datetime.date | np.datetime64,
    "durations": datetime.timedelta | np.timedelta64,
    "times of day": datetime.time,
}
# Each keeps missing values missing. pandas.to_numeric and astype turn NaT into -9.2e18.
_CONVERSIONS = {
    ("dates", "numpy"): "({x} - np.datetime64(0, 's')) / np.timedelta64(1, 'D')",
    ("dates", "pandas"): "(pd.to_datetime({x}, utc=True) - pd.Timestamp(0, tz='UTC'))"
    " / pd.Timedelta(days=1)",
    ("dates", "polars"): "{x}.dt.epoch('us') / 86_400e6",
    ("durations", "numpy"): "{x} / np.timedelta64(1, 's')",
    ("durations", "pandas"): "pd.to_timedelta({x}) / pd.Timedelta(seconds=1)",
    ("durations", "polars"): "{x}.dt.total_nanoseconds() / 1e9",
}
_HOURS = "[t.hour + t.minute / 60 + t.second / 3600 if hasattr(t, 'hour') else np.nan for t in {x}]"
_UNITS = {"dates": "days since 1970", "durations": "seconds", "times of day": "hours"}
_NAT_AS_NUMBER = np.iinfo(np.int64).min


def to_floats(data: Any, name: str) -> Array:
    """`data` as a float64 array, with NaN for every kind of missing value."""
    if hasattr(data, "toarray"):
        raise TypeError(f"{name} is sparse. Pass dense data: {name}.toarray().")
    if _library(data) == "polars" and hasattr(data, "collect"):
        raise TypeError(f"{name} is a lazy frame. Pass its data: {name}.collect().")
    # Converted as a whole, a frame with dates beside numbers can pass for numbers.
    if columns := [to_floats(column, f"{name}[{key!r}]") for key, column in _columns(data)]:
        return np.column_stack(columns)
    if isinstance(data, list | tuple) and data and np.ma.isMaskedArray(data[0]):
        data = [to_floats(row, name) for row in data]
    try:
        array = np.asarray(data)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths. Make them equal.") from None
    if array.dtype.kind in _KINDS:
        raise TypeError(_not_numbers(_KINDS[array.dtype.kind], data, array, name))
    if array.dtype.kind == "c":
        raise ValueError(f"Complex data not supported: pass {name}.real or abs({name}).")
    if array.dtype.kind == "O":
        array = _without_markers(data, array, name)
    elif array.dtype == np.int64 and array.min(initial=0) == _NAT_AS_NUMBER:
        warn(
            f"{name} holds -9.2e18, which is what a missing date or duration becomes as a whole "
            "number. Divide by a duration instead, such as np.timedelta64(1, 'D'), to get NaN."
        )
    try:
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise TypeError(
            f"{name} holds something that is not a real number ({error}). Pass a list, array or "
            "Series of numbers, with missing values dropped or written as NaN."
        ) from None
    return np.where(data.mask, np.nan, array) if np.ma.isMaskedArray(data) else array


def column_names(data: Any) -> Any:
    """A frame's column names, or None. Arrow's `columns` are the columns themselves."""
    return getattr(data, "column_names", getattr(data, "columns", None))


def is_missing(item: Any) -> bool:
    """Whether an item is None, NaN, NaT, `pandas.NA`, masked, or a null of Arrow's."""
    if isinstance(item, float | np.floating | np.datetime64 | np.timedelta64):
        return bool(item != item)
    pandas = sys.modules.get("pandas")
    markers = None, np.ma.masked, getattr(pandas, "NA", None), getattr(pandas, "NaT", None)
    return any(item is marker for marker in markers) or getattr(item, "is_valid", None) is False


def _library(data: Any) -> str:
    """The package that defines the class of `data`, or one that it derives from."""
    packages = (kind.__module__.partition(".")[0] for kind in type(data).__mro__)
    return next((name for name in packages if name in ("pandas", "polars", "pyarrow")), "")


def _columns(data: Any) -> Iterator[tuple[Any, Any]]:
    """A frame's names and columns, unless it is plain that all are numbers."""
    library = _library(data)
    if not library or len(getattr(data, "shape", ())) != 2:
        return
    if library == "pyarrow" and hasattr(data, "column_names"):
        yield from zip(data.column_names, data.columns, strict=True)
    elif library == "polars" and not all(dtype.is_float() for dtype in data.dtypes):
        yield from data.to_dict().items()
    elif library == "pandas" and not all(
        isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in set(data.dtypes)
    ):
        yield from data.items()


def _without_markers(data: Any, array: Array, name: str) -> Array:
    """An array of objects with NaN for whatever is missing, if the rest can be numbers."""
    if set(map(type, array.flat)) <= {float, int, bool, type(None)}:
        return array
    missing = np.array([*map(is_missing, array.flat)], bool).reshape(array.shape)
    if np.ma.isMaskedArray(data):
        missing |= np.ma.getmaskarray(data)
    for kind in dict.fromkeys(map(type, array[~missing])):
        for found, types in _TYPES.items():
            if issubclass(kind, types) or (found, kind.__name__) == ("dates", "Period"):
                raise TypeError(_not_numbers(found, data, array, name))
    return np.where(missing, np.nan, array)


def _not_numbers(found: str, data: Any, array: Array, name: str) -> str:
    problem = f"{name} holds {found}, not numbers."
    if found == "text":
        return (
            f"{problem} Choose numeric columns or convert them, for example with pandas.to_numeric."
        )
    return (
        f"{problem} Convert them to {_UNITS[found]}, which keeps missing ones missing: "
        + _conversion(found, data, array, name)
    )


def _conversion(found: str, data: Any, array: Array, x: str) -> str:
    """Code that turns these dates, durations or times into numbers."""
    library = _library(data)
    if found == "times of day":
        return _HOURS.format(x=f"{x}.to_pylist()" if library == "pyarrow" else x)
    items = list(array.flat) if array.dtype.kind == "O" else []
    if any(type(item).__name__ == "Period" for item in items):
        library, x = "pandas", f"pd.PeriodIndex({x}).to_timestamp()"
    elif library not in ("pandas", "polars"):
        if any(_library(item) or isinstance(item, float) for item in items):
            library = "pandas"  # NumPy takes neither pandas' NaT nor NaN for a missing date
        else:
            unit = "datetime64[us]" if found == "dates" else "timedelta64[ns]"
            library, x = "numpy", f"np.asarray({x}).astype('{unit}')"
    return _CONVERSIONS[found, library].format(x=x)
