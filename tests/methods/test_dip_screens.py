"""dip_test along an axis: corrections for multiple tests, names, frames and printing."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy.stats import false_discovery_control

import dipkit as dk
from dipkit.methods.dip import batch
from tests.compatibility.test_releases import STORED
from tests.support import SHAPES

FRAMES = [pd.DataFrame, pl.DataFrame, pa.table]


@pytest.fixture
def columns(rng):
    return {"age": rng.normal(size=200), "size": rng.normal(7 * (np.arange(200) % 2))}


def test_a_screen_survives_a_correction_for_multiple_tests(rng):
    X, bimodal = rng.random((300, 5000)), [7, 1234, 4999]  # uniform is the hardest null
    X[:, bimodal] = rng.normal(5.0 * (np.arange(300) % 2), size=(3, 300)).T
    result = dk.dip_test(X, axis=0)
    assert np.flatnonzero(result.pvalue < 0.05 / 5000).tolist() == bimodal
    assert np.flatnonzero(false_discovery_control(result.pvalue) < 0.01).tolist() == bimodal
    assert result.pvalue_is_extrapolated[bimodal].all()
    assert not result.pvalue_is_bound.any()
    title, *lines, _ = repr(result).splitlines()
    assert "5,000 samples" in title and len(lines) == 10
    assert sorted(int(line.split(":")[0]) for line in lines[:3]) == bimodal


@pytest.mark.parametrize("n", [1, 5, 300])
def test_large_and_small_jobs_measure_alike(n, rng):
    rows = np.array([shape(rng, n) for _ in range(4) for shape in SHAPES.values()], float)
    rows[:4, 0] = np.nan, np.inf, -np.inf, 1e300
    small, large = batch.measure_rows(rows, 0), batch.measure_rows(rows, 10**9)
    np.testing.assert_array_equal(small, large)
    assert np.isnan(large[:4]).all()
    assert large[4:, batch.DIP].tolist() == [dk.dip(x) for x in rows[4:]]


@pytest.mark.parametrize("make", FRAMES)
def test_a_frame_keeps_its_names(make, columns):
    result = dk.dip_test(make(columns), axis=0)
    assert result.names == pickle.loads(pickle.dumps(result)).names == ["age", "size"]
    frame = result.to_frame()
    assert frame.unimodal.to_dict() == {"age": True, "size": False}
    for name, x in columns.items():
        alone, row = dk.dip_test(x), frame.loc[name]
        assert (row.statistic, row.pvalue, row.n) == (alone.statistic, alone.pvalue, 200)
        assert (row.modal_low, row.modal_high) == alone.modal_interval
        assert (row.triangle_low, row.triangle_apex, row.triangle_high) == alone.modal_triangle
        assert f"{name + ':':5} {repr(alone).removeprefix('DipTestResult(')[:-1]}" in repr(result)


def test_rows_are_named_by_the_index_and_arrays_by_position(columns, rng):
    assert dk.dip_test(pd.DataFrame(columns).T, axis=1).names == ["age", "size"]
    cube = dk.dip_test(rng.random((2, 30, 3)), axis=1)
    assert cube.names is None and "(1, 2): dip" in repr(cube)
    assert cube.to_frame().statistic[1, 2] == cube.statistic[1, 2]
    single = dk.dip_test(pd.Series(columns["age"]), axis=0)
    assert single.names is None and single.to_frame().pvalue.tolist() == [single.pvalue]


@pytest.mark.parametrize("name", [name for name in STORED if "dip_test" in name])
def test_a_stored_result_has_the_newer_fields(name):
    result = pickle.loads(STORED[name][0])
    assert result.names is None and "p < 0.0001" in repr(result)
    assert result.to_frame().pvalue.tolist() == np.ravel(result.pvalue).tolist()
    assert not result.to_frame().pvalue_is_extrapolated.any()


@pytest.mark.parametrize("function", [dk.dip, dk.dip_test])
@pytest.mark.parametrize("options", [{}, {"n_jobs": 2}, {"counts": np.ones(200)}])
@pytest.mark.parametrize("make", FRAMES)
def test_a_faulty_column_is_named(make, options, function, columns):
    gappy = make(columns | {"lost": [None] * 200, "gone": np.full(200, np.nan)})
    with pytest.warns(dk.DipkitWarning, match="only NaN in columns 'lost' and 'gone'") as heard:
        function(gappy, axis=0, nan_policy="omit", **options)
    assert len(heard) == 1
    with pytest.raises(ValueError, match=r"Column 'lost' of x contains NaN \(200 missing"):
        function(gappy, axis=0, **options)
    with pytest.raises(ValueError, match="Column 'far' of x contains infinity"):
        function(make(columns | {"far": np.full(200, np.inf)}), axis=0, **options)


def test_a_faulty_sample_of_an_array_is_numbered():
    with pytest.raises(ValueError, match="Row 1 of x is not in increasing order"):
        dk.dip_test([[1, 2, 3], [3, 1, 2]], axis=1, assume_sorted=True)
    with pytest.warns(dk.DipkitWarning, match="columns 0, 1, 2, 3, 4 and 3 more"):
        dk.dip_test(np.full((5, 8), np.nan), axis=0, nan_policy="omit")
    with pytest.warns(dk.DipkitWarning, match="only NaN in x"):
        assert dk.dip_test([np.nan], nan_policy="omit").n == 0


def test_a_column_whose_rounding_changes_the_verdict_is_named(rng):
    heights = dk.datasets.make_heights(random_state=0)
    frame = pd.DataFrame({"exact": rng.normal(size=len(heights)), "height": heights})
    with pytest.warns(dk.DipkitWarning, match="1 of 2 samples, such as column 'height'"):
        dk.dip_test(frame, axis=0)


def test_the_printed_interval_tells_its_ends_apart(rng):
    result = dk.dip_test(rng.normal(1.7e9, 300, 500))
    low, _, high = repr(result).split("modal interval ")[1].split(",")[0].split()
    assert float(high) - float(low) == pytest.approx(np.ptp(result.modal_interval), rel=0.1)
