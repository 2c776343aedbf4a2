import diptest
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dipkit as dk
from dipkit.methods.dip import sigmoid, table
from tests.rare_dips import rare_dips
from tests.support import slow_except


@pytest.mark.parametrize("method", ["table", "function", "bootstrap"])
@pytest.mark.parametrize("n", [27, 150, 1200])
def test_uniform_data_are_rejected_at_the_nominal_rate(method, n, rng):
    repeats = 4000
    dips = dk.dip(rng.random((repeats, n)), axis=1)
    pvalues = dk.dip_pvalue(dips, n, method, n_resamples=20_000, random_state=1)
    for alpha in (0.01, 0.05, 0.2):
        error = np.sqrt(alpha * (1 - alpha) / repeats)
        assert np.mean(pvalues < alpha) == pytest.approx(alpha, abs=4 * error)


@pytest.mark.parametrize("n", [4, 5, 8])
def test_table_agrees_with_a_simulation_where_the_least_dip_is_common(n, rng):
    dips = np.array([diptest.dipstat(x, allow_zero=False) for x in rng.random((40_000, n))])
    for dip in np.linspace(0.5 / n, 0.2, 9):
        assert dk.dip_pvalue(dip, n) == pytest.approx(np.mean(dips >= dip - 1e-12), abs=0.015)


@pytest.mark.parametrize("n", [8, 33, 500, 20_000])
def test_table_agrees_with_diptests(n, rng):
    for x in rng.random((30, n)):
        dip, pvalue = diptest.diptest(x, allow_zero=False)
        if dip > 0.5 / n + 1e-9:
            assert dk.dip_pvalue(dip, n) == pytest.approx(pvalue, abs=0.015)


def test_table_continues_past_its_largest_n():
    n = np.array([50_000, 99_999, 100_000, 100_001, 10**6, 10**9])
    pvalues = dk.dip_pvalue(0.54 / np.sqrt(n), n)
    assert np.ptp(pvalues[1:4]) < 1e-6
    assert np.ptp(pvalues) < 0.003
    assert 0.04 < pvalues[-1] < 0.06


@given(st.sampled_from(["table", "function"]), st.integers(1, 10**7))
def test_falls_as_the_dip_grows(method, n):
    pvalues = dk.dip_pvalue(np.geomspace(1e-9, 0.25, 200), n, method)
    assert np.all(np.diff(pvalues) <= 1e-15)
    assert pvalues[0] == pytest.approx(1, abs=1e-6)
    assert pvalues[-1] > 0


def test_function_is_the_papers():
    dips, n = np.linspace(0.01, 0.1, 20), 100
    e = np.exp(-(17.30784 * np.sqrt(n) + 12.04918) * dips + 6.5)
    paper = 1 - 1 / (0.6 * (1 + 1.6 * e) ** (1 / 1.6) + 0.4 * (1 + 0.2 * e) ** (1 / 0.2))
    np.testing.assert_allclose(dk.dip_pvalue(dips, n, "function"), paper, rtol=1e-8)


@given(st.floats(0.005, 0.25), st.integers(4, 10**8))
def test_functions_slope_matches_finite_differences(dip, n):
    change = sigmoid.log_pvalue(dip + 1e-8, n) - sigmoid.log_pvalue(dip - 1e-8, n)
    assert sigmoid.log_pvalue_and_slope(dip, n)[1] == pytest.approx(
        change / 2e-8, rel=1e-4, abs=1e-6
    )


def test_log_p_still_ranks_where_p_underflows():
    for curve in (table, sigmoid):
        assert -np.inf < curve.log_pvalue(0.25, 10**7) < curve.log_pvalue(0.24, 10**7) < -800


def test_bootstrap_is_seeded_and_the_same_on_any_number_of_threads():
    def pvalue(**params):
        return dk.dip_pvalue(0.013, 1000, "bootstrap", n_resamples=2999, **params)

    assert pvalue(random_state=1) == pvalue(random_state=1, n_jobs=2) != pvalue(random_state=2)
    assert pvalue(random_state=1) * 3000 == pytest.approx(round(pvalue(random_state=1) * 3000))


@pytest.mark.parametrize(
    ("method", "bound"), [("table", 1e-300), ("function", 1e-300), ("bootstrap", 0.01)]
)
def test_an_unresolvable_pvalue_is_a_bound(method, bound):
    result = dk.dip_test([0, 1] * 20_000, method, n_resamples=99)
    assert (result.pvalue, result.pvalue_is_bound) == (bound, True)
    assert f"p < {bound:g}" in repr(result)


@pytest.mark.parametrize("n", slow_except([4, 5, 8, 11, 30, 200], 4, 11))
def test_the_extrapolated_tail_agrees_with_a_simulation(n):
    pvalues = np.array([1e-3, 1e-6, 1e-8])
    ratios = dk.dip_pvalue(rare_dips(n, pvalues, 1500, seed=0), n) / pvalues
    assert 0.7 < ratios[0] < 1.4  # within the table, which checks the simulation
    assert np.all((ratios > 0.5) & (ratios < 4))


@pytest.mark.parametrize("n", [4, 5, 6, 7, 21, 22, 1001, 10**9])
def test_the_tail_joins_the_table_and_ends_at_the_largest_dip(n):
    last, largest = table.critical_dip(1e-4, n), n // 2 / (2 * n)
    assert dk.dip_pvalue([last - 1e-13, last + 1e-13], n) == pytest.approx([1e-4] * 2, rel=1e-5)
    dips = np.linspace(last, largest, 500)
    logs = table.log_pvalue(dips, n)
    assert np.all(np.diff(logs) < 0) and np.isfinite(logs).all()
    assert logs.tolist() == [table.log_pvalue(dip, n) for dip in dips]
    assert dk.dip_pvalue(largest, n) == dk.dip_pvalue(0.25, n) == 1e-300


@pytest.mark.parametrize("method", ["table", "function"])
def test_an_extrapolated_pvalue_is_marked_and_prints_no_digits(method, faithful):
    far, near = (dk.dip_test(faithful[name], method) for name in ("eruptions", "waiting"))
    assert far.pvalue == dk.dip_pvalue(far.statistic, 272, method) < 1e-6
    assert far.pvalue_is_extrapolated is True and far.pvalue_is_bound is False
    assert f"p ~ 1e{np.log10(far.pvalue):.0f} (extrapolated)" in repr(far)
    assert not near.pvalue_is_extrapolated and "p = 0.00" in repr(near)


def test_the_bootstrap_extrapolates_nothing():
    result = dk.dip_test([0, 1] * 10, "bootstrap", n_resamples=99_999)
    assert (result.pvalue, result.pvalue_is_extrapolated) == (1e-5, False)


def test_a_level_below_the_table_can_still_reject():
    assert not dk.dip_test([0, 1] * 500, alpha=1e-9).unimodal


@pytest.mark.parametrize(
    ("dip", "n", "cause"),
    [
        (0.3, 10, "between 0 and 0.25"),
        (np.nan, 10, "between 0 and 0.25"),
        (0.1, 0, "whole number"),
        (0.1, 2.5, "whole number"),
        ([0.1, 0.2], [5, 6, 7], "one per dip"),
    ],
)
def test_bad_input(dip, n, cause):
    with pytest.raises(ValueError, match=cause):
        dk.dip_pvalue(dip, n)
