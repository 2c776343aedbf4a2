"""The names, frames and digits that the results of screens share."""

import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from dipkit.steps.screens import as_frame, digits_to_tell_apart, names_along

COLUMNS = {"a": [1.0, 2.0, 3.0], "b": [4.0, 5.0, 6.0]}


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_frames_columns_name_its_samples(make):
    assert names_along(make(COLUMNS), 0) == names_along(make(COLUMNS), -2) == ["a", "b"]
    assert names_along(make(COLUMNS), None) is None


def test_only_pandas_names_its_rows():
    frame = pd.DataFrame(COLUMNS, index=list("xyz"))
    assert names_along(frame, 1) == names_along(frame, -1) == ["x", "y", "z"]
    for data in (pl.DataFrame(COLUMNS), pa.table(COLUMNS), np.eye(2), [[1, 2]], frame["a"]):
        assert names_along(data, -1) is None


def test_rows_are_indexed_by_name_or_position():
    assert as_frame({"p": np.arange(2)}, ["a", "b"]).p.to_dict() == {"a": 0, "b": 1}
    assert as_frame({"p": np.arange(2)}, [("a", 1), ("a", 2)]).p["a", 2] == 1
    assert as_frame({"p": np.arange(6).reshape(2, 3)}, None).p[1, 0] == 3
    assert as_frame({"p": 0.5}, None).p.tolist() == [0.5]


def test_missing_pandas_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        as_frame({"p": [1]}, None)


@pytest.mark.parametrize(
    ("values", "digits"),
    [
        ([1.7e9, 1.7e9 + 600], 9),
        ([-1.7e9, -1.7e9 - 600, np.nan], 9),
        ([3.833, 4.833], 5),
        ([1000.2, 1000.3], 6),
        ([2.0, 2.0], 5),
        ([], 5),
        ([-1e308, 1e308], 5),
        ([1.0, np.nextafter(1, 2)], 17),
    ],
)
def test_digits_tell_values_apart(values, digits):
    assert digits_to_tell_apart(values) == digits
    assert len({f"{value:.{digits}g}" for value in values}) == len(set(values))
