import warnings

import diptest
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import dipkit as dk
from tests.support import AWKWARD, BAD_SAMPLES, SHAPES, same_values_in_other_forms, samples

pytestmark = pytest.mark.filterwarnings("ignore:Rounding changes")


def dip_by_definition(x):
    """The least sup distance to a unimodal CDF: a linear programme for each place of the mode.

    The CDF is linear between the values, convex up to the mode, and may jump there.
    """
    levels, counts = np.unique(x, return_counts=True)
    after = np.cumsum(counts) / len(x)
    before, k, best = after - counts / len(x), len(levels), np.inf
    unit = np.eye(k + 2)
    distance = unit[-1]
    for mode in range(k):
        left, right = unit[: mode + 1], unit[mode + 1 : k + 1]  # the mode has a height in each
        rows, bounds = [], []
        for heights, targets in (
            (np.r_[left, right[1:]], before),
            (np.r_[left[:-1], right], after),
        ):
            rows += [heights - distance, -heights - distance]
            bounds += [targets, -targets]
        rising = np.diff(left, axis=0) / np.diff(levels[: mode + 1])[:, None]
        falling = np.diff(right, axis=0) / np.diff(levels[mode:])[:, None]
        shape = [-np.diff(unit[:-1], axis=0), -np.diff(rising, axis=0), np.diff(falling, axis=0)]
        A = np.vstack(rows + shape)
        b = np.concatenate(bounds + [np.zeros(len(part)) for part in shape])
        best = min(best, linprog(distance, A, b, bounds=(0, 1)).fun)
    return max(best, 0.5 / len(x))


@given(samples(most=14))
def test_equals_the_definition(x):
    assert dk.dip(x) == pytest.approx(dip_by_definition(x), abs=1e-7)


def test_equals_diptest_on_many_small_samples(rng):
    for shape in SHAPES.values():
        for n in [*range(1, 40)] * 10 + [*range(40, 2000, 37)]:
            x = shape(rng, n)
            assert abs(dk.dip(x) - diptest.dipstat(x, allow_zero=False)) < 1e-12, x


@pytest.mark.parametrize("shape", SHAPES)
def test_equals_diptest_on_large_samples(shape, rng):
    x = SHAPES[shape](rng, 100_000)
    assert abs(dk.dip(x) - diptest.dipstat(x, allow_zero=False)) < 1e-12


@given(samples(least=4, shapes=("uniform", "normal", "modes", "cauchy")))
def test_modal_interval_equals_diptests(x):
    _, peer = diptest.dipstat(x, full_output=True, allow_zero=False)
    assert dk.dip_test(x).modal_interval == (peer["xl"], peer["xu"])


@pytest.mark.parametrize(
    ("x", "dip"),
    [(range(1, 7), 1 / 12), ([4] * 5, 0.1), ([1, 2], 0.25), ([0, 0, 0, 1, 1, 1], 0.25)],
)
def test_small_values_from_r(x, dip):
    assert dk.dip(list(x)) == pytest.approx(dip, abs=1e-15)


def test_real_data_values_from_r(faithful):
    for x, dip, pvalue, interval in [
        (faithful["eruptions"], 0.0923810263068759, 0, (3.833, 4.833)),
        (faithful["waiting"], 0.041436887254902, 0.0018, (73, 86)),
        (dk.datasets.load_galaxies().data, 0.0353595233259567, 0.670, (19330, 20221)),
    ]:
        result = dk.dip_test(x)
        assert result.statistic == pytest.approx(dip, abs=1e-12)
        assert result.pvalue == pytest.approx(pvalue, rel=0.01, abs=3e-4)
        assert result.modal_interval == interval


@given(samples(), st.sampled_from([-1, 3.7, -1e-300, 1e-300, 1e300]), st.floats(-100, 100))
def test_invariant_under_shift_scale_and_mirroring(x, scale, shift):
    x = np.round(x * 1024).clip(-1e7, 1e7)
    assert dk.dip((x + shift) * scale) == pytest.approx(dk.dip(x), abs=1e-9)


@given(samples(least=5, shapes=("uniform", "modes")))
def test_the_triangle_is_twice_the_dip_tall(x):
    result = dk.dip_test(x)
    if result.statistic == 0.5 / len(x):
        assert np.isnan(result.modal_triangle).all()
        return
    (a, b, c), (i, j, k) = result.modal_triangle, np.sort(x).searchsorted(result.modal_triangle)
    height = abs(j - i - (b - a) / (c - a) * (k - i)) + 1
    assert height / len(x) == pytest.approx(2 * result.statistic)


@given(samples())
def test_the_walk_through_ends_where_the_fast_path_does(x):
    assert repr(dk.trace(dk.dip_test, x).result) == repr(dk.dip_test(x))
    assert dk.trace(dk.dip_test, x).result.statistic == dk.dip(x)


def test_overruling_the_first_round_stops_the_search(faithful):
    trace = dk.trace(dk.dip_test, faithful["eruptions"], overrides={2: False})
    assert trace.result.statistic == 0.5 / 272
    assert trace.result.unimodal


@pytest.mark.parametrize("axis", [0, 1, 2, -1])
def test_axis(axis, rng):
    X = rng.normal(size=(30, 4, 9))
    expected = np.apply_along_axis(diptest.dipstat, axis, X, allow_zero=False)
    np.testing.assert_allclose(dk.dip(X, axis), expected, atol=1e-12)
    result = dk.dip_test(X, axis=axis)
    np.testing.assert_allclose(result.statistic, expected, atol=1e-12)
    assert result.modal_interval.shape == (*expected.shape, 2)
    assert result.modal_triangle.shape == (*expected.shape, 3)


def test_threads_do_not_change_columns(rng):
    X = rng.normal(size=(1000, 700))
    np.testing.assert_array_equal(dk.dip(X, 0, n_jobs=2), [dk.dip(x) for x in X.T])


def test_nan_policy(rng):
    X = rng.normal(size=(400, 3))
    X[5, 1] = np.nan
    clean = [dk.dip(x[~np.isnan(x)]) for x in X.T]
    np.testing.assert_array_equal(dk.dip(X, 0, nan_policy="omit"), clean)
    np.testing.assert_array_equal(
        dk.dip(X, 0, nan_policy="propagate"), [clean[0], np.nan, clean[2]]
    )
    assert dk.dip_test(X, axis=0, nan_policy="omit").n.tolist() == [400, 399, 400]
    assert np.isnan(dk.dip_test(X[:, 1], nan_policy="propagate").pvalue)
    with pytest.warns(UserWarning, match="only NaN"):
        assert np.isnan(dk.dip([np.nan], nan_policy="omit"))


def test_assume_sorted_is_checked():
    assert dk.dip([1, 2, 8, 9], assume_sorted=True) == dk.dip([9, 1, 8, 2])
    with pytest.raises(ValueError, match="increasing order"):
        dk.dip([9, 1, 8, 2], assume_sorted=True)


def test_rounding_that_changes_the_verdict_is_reported():
    heights = dk.datasets.make_heights(random_state=0)
    with pytest.warns(UserWarning, match="ties='spread'"):
        assert not dk.dip_test(heights).unimodal
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert dk.dip_test(heights, ties="spread").pvalue > 0.5
        assert not dk.dip_test([0, 1] * 50).unimodal
        assert not dk.dip_test([0, 1] * 50, ties="spread").unimodal


@pytest.mark.parametrize("function", [dk.dip, dk.dip_test])
@pytest.mark.parametrize(("x", "cause"), BAD_SAMPLES)
def test_bad_data(function, x, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        function(x)


@pytest.mark.parametrize(
    "params",
    [
        {"method": "exact"},
        {"alpha": 5},
        {"alpha": "0.05"},
        {"ties": True},
        {"nan_policy": "drop"},
        {"axis": 3},
        {"axis": 0.5},
        {"n_resamples": 0},
        {"n_jobs": 0},
        {"random_state": -1, "method": "bootstrap"},
    ],
)
def test_bad_parameters(params):
    with pytest.raises((ValueError, TypeError), match=next(iter(params))):
        dk.dip_test([1, 2, 3, 4, 9], **params)


def test_any_container_works_and_is_left_alone(faithful):
    x = faithful["waiting"].to_numpy()
    for form in same_values_in_other_forms(x):
        assert dk.dip(form) == dk.dip_test(form).statistic == dk.dip(x)
        np.testing.assert_array_equal(np.ravel(form), x)


@pytest.mark.parametrize("method", ["table", "function", "bootstrap"])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data(name, method):
    result = dk.dip_test(AWKWARD[name], method, ties="spread", n_resamples=99, random_state=0)
    assert result.unimodal == (name not in ("tiny", "huge", "largest"))
    assert 0 < result.pvalue <= 1


@pytest.mark.parametrize("n", [1, 2, 7, 300, 1100])
def test_many_columns_in_one_call_equal_one_at_a_time(n, rng):
    X = np.column_stack([shape(rng, n) for _ in range(112) for shape in SHAPES.values()])
    X[:, :4] *= [0, 1e300, 1e-300, 1e-320]
    X[0, 4] = np.nan
    alone = [dk.dip(column, nan_policy="propagate") for column in X.T]
    np.testing.assert_array_equal(dk.dip(X, axis=0, nan_policy="propagate", n_jobs=2), alone)
    with pytest.raises(ValueError, match="NaN"):
        dk.dip(X, axis=0)


@pytest.mark.filterwarnings("ignore:The answer depends")
@pytest.mark.parametrize("ties", ["keep", "spread"])
@pytest.mark.parametrize("method", ["table", "function"])
@pytest.mark.parametrize("n", [1, 5, 300])
def test_screening_columns_equals_testing_each(n, method, ties, rng):
    X = np.column_stack([shape(rng, n) for _ in range(2) for shape in SHAPES.values()])
    X[:, :2] *= [0, 1e300]
    X[0, 2] = np.nan
    options = {"method": method, "ties": ties, "nan_policy": "propagate"}
    together, alone = dk.dip_test(X, axis=0, **options), [dk.dip_test(x, **options) for x in X.T]
    for name, column in vars(together).items():
        if name == "ties":
            assert list(column) == [result.ties for result in alone]
        elif name not in ("_subject", "names"):
            np.testing.assert_allclose(
                column, [getattr(r, name) for r in alone], 1e-12, 0, True, name
            )


@given(samples(most=140), st.sampled_from([1, 3, -1]))
def test_the_shortcut_for_arrays_gives_what_a_list_does(x, stride):
    assert dk.dip(x[::stride]) == dk.dip(x[::stride].tolist())


@pytest.mark.parametrize("n", [5, 500])
@pytest.mark.parametrize(("value", "cause"), [(np.nan, "NaN"), (-np.inf, "infinity")])
def test_the_shortcut_misses_no_bad_value(n, value, cause):
    for function in (dk.dip, dk.dip_test):
        with pytest.raises(ValueError, match=cause):
            function(np.insert(np.arange(n - 1.0), 2, value))
