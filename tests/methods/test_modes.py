"""`mode_test`, `locate_modes` and `sizer`, and what the whole family does with its input."""

import pickle
from functools import partial

import joblib
import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

import dipkit as dk
from dipkit.methods.modes import trial as trials
from dipkit.methods.modes.density import with_modes
from dipkit.methods.modes.islands import statistic
from dipkit.methods.modes.resampling import Resampler, sharp_edges
from tests.support import AWKWARD, BAD_SAMPLES, MODES, quick, same_values_in_other_forms, samples

STAMPS = dk.datasets.load_stamps().data[:, 0]
ERUPTIONS, WAITING = dk.datasets.load_faithful().data.T
every_function = pytest.mark.parametrize("name", MODES)
both_methods = pytest.mark.parametrize("method", ("excess_mass", "silverman"))
as_multimode = partial(dk.locate_modes, method="excess_mass")


def trial_of(x, **params):
    return dk.trace(dk.mode_test, x, random_state=0, **params)[-1].record.trial


@every_function
@pytest.mark.parametrize(("x", "cause"), BAD_SAMPLES)
def test_bad_data_name_the_cause(name, x, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        quick(name)(x)


@pytest.mark.parametrize(
    ("function", "params", "cause"),
    [
        (dk.critical_bandwidth, {"k": 0}, "at least 1"),
        (dk.excess_mass, {"k": 1.5}, "whole number"),
        (dk.excess_mass, {"k": 101}, "limited to 100"),
        (dk.mode_test, {"k": True}, "whole number"),
        (dk.mode_test, {"method": "dip"}, "'silverman'"),
        (dk.mode_test, {"alpha": 1}, "alpha"),
        (dk.mode_test, {"n_resamples": 0}, "n_resamples"),
        (dk.mode_test, {"n_resamples": 10**6, "counts": [100] * 272}, "Lower n_resamples"),
        (dk.mode_test, {"random_state": -1}, "random_state"),
        (dk.mode_test, {"n_jobs": 0}, "n_jobs"),
        (dk.locate_modes, {"k": 0}, "at least 1"),
        (dk.locate_modes, {"max_modes": 0}, "max_modes"),
        (dk.locate_modes, {"ties": "drop"}, "ties"),
        (dk.sizer, {"resolution": -1}, "resolution"),
        (dk.sizer, {"counts": [1, 2]}, "one count per value"),
        (dk.sizer, {"bandwidths": [1, 0]}, "positive"),
        (dk.sizer, {"positions": [np.nan]}, "positions contains NaN"),
        (dk.sizer, {"positions": range(3000)}, "limited to 2,000"),
    ],
)
def test_bad_parameters_name_the_cause(function, params, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        function(WAITING, **params)


@every_function
def test_containers_and_counts_do_not_matter(name):
    function, (values, counts) = quick(name), np.unique(WAITING, return_counts=True)
    expected = repr(function(WAITING))
    assert {repr(function(x)) for x in same_values_in_other_forms(WAITING)} == {expected}
    assert repr(function(values[::-1], counts=counts[::-1])) == expected


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("k", [1, 3])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_get_sensible_answers(name, k):
    x = np.asarray(AWKWARD[name], float)
    for method in trials.METHODS:
        assert 0 < dk.mode_test(x, k, method, n_resamples=20, random_state=0).pvalue <= 1
    found = dk.locate_modes(x, k)
    assert 1 <= found.k <= min(k, len(set(x))) or found.ties.action == "spread"
    assert np.isfinite([*found.modes, *found.antimodes, found.bandwidth]).all()
    assert dk.sizer(x).n_modes.max() <= 2


@both_methods
@pytest.mark.parametrize("k", [1, 2])
def test_jobs_do_not_change_the_resamples(method, k):
    alone = trial_of(STAMPS, k=k, method=method, n_resamples=150).null
    shared = trial_of(STAMPS, k=k, method=method, n_resamples=150, n_jobs=2).null
    np.testing.assert_array_equal(alone, shared)
    assert len(set(alone)) > 75


@pytest.mark.slowest
def test_another_backend_gives_the_same_result():
    with joblib.parallel_config("loky"):
        shared = dk.mode_test(WAITING, 2, random_state=0, n_jobs=2)
    assert shared == dk.mode_test(WAITING, 2, random_state=0)


@pytest.mark.parametrize("seed", [None, np.random.default_rng(0)])
def test_a_plot_shows_the_very_result(seed):
    result = pickle.loads(pickle.dumps(dk.mode_test(WAITING, 2, random_state=seed)))
    assert f"p = {result.pvalue:.3g}" in dk.plot(result).texts[0].get_text()


def test_the_result_follows_the_dip_tests():
    one, two = (dk.mode_test(ERUPTIONS, k, ties="keep", random_state=0) for k in (1, 2))
    assert one.statistic == 2 * dk.dip(ERUPTIONS)
    assert (one.pvalue, one.pvalue_is_bound, one.unimodal, one.n) == (1 / 501, True, False, 272)
    assert "p < 0.002" in repr(one)
    assert two.statistic == dk.excess_mass(ERUPTIONS, 2)
    assert dk.mode_test(WAITING, 2, random_state=0).unimodal is None
    assert dk.mode_test([1, 1, 1]).unimodal is True


def test_too_few_resamples_for_the_level_warn():
    with pytest.warns(UserWarning, match="nothing can be rejected"):
        dk.mode_test(WAITING, alpha=0.001)


@pytest.mark.parametrize(
    ("draw", "least", "most"),
    [
        (lambda rng: rng.normal(size=200), 0, 0.09),
        (lambda rng: rng.random(200), 0, 0.09),
        (lambda rng: np.r_[rng.random(199), 50], 0, 0.09),
        (lambda rng: rng.normal(4 * (rng.random(200) < 0.25)), 0.35, 1),
        (lambda rng: np.round(4 * rng.normal(4 * (rng.random(200) < 0.25))), 0.35, 1),
    ],
    ids=["normal", "uniform", "uniform and an outlier", "3 to 1", "3 to 1, rounded"],
)
def test_level_and_power(draw, least, most, rng):
    # The bounds are about three standard errors from what the benchmark measures.
    rejected = [
        dk.mode_test(draw(rng), n_resamples=40, random_state=s).rejected for s in range(150)
    ]
    assert least <= np.mean(rejected) <= most


def test_resamples_follow_the_density_that_is_drawn(rng):
    density = with_modes(np.sort(rng.random(300)), 1)
    resampler = Resampler(density, 0, np.zeros((0, 2)), sharp_edges(density))
    drawn, places = resampler.draw(0, 100).ravel() + resampler.origin, np.linspace(-0.5, 1.5, 4001)
    shares = np.cumsum(resampler.heights(places)) / density.bandwidth / 2000
    assert [wall.side for wall in resampler.walls] == [-1, 1]
    assert stats.kstest(drawn, lambda x: np.interp(x, places, shares)).pvalue > 0.01
    np.testing.assert_array_equal(resampler.resample(7), drawn[2100:2400])


def test_thin_tails_get_no_walls(rng):
    walled = [bool(sharp_edges(with_modes(np.sort(rng.normal(size=300)), 1))) for _ in range(50)]
    assert np.mean(walled) < 0.1


def test_few_of_very_evenly_placed_values_are_strays():
    found = dk.locate_modes(stats.norm.ppf(np.linspace(0.002, 0.998, 300)), 1)
    assert found.modes == pytest.approx([0], abs=1e-3)
    assert found.n_strays <= 30


def test_silvermans_resamples_keep_the_variance():
    resampler = trial_of(WAITING, k=2, method="silverman", n_resamples=30).resampler
    assert resampler.shrink == pytest.approx((1 + (1.8342 / WAITING.std()) ** 2) ** -0.5, abs=3e-4)
    assert resampler.draw(0, 400).std() == pytest.approx(WAITING.std(), rel=0.005)


def test_hall_and_yorks_pvalue_is_where_their_rule_starts_to_reject(rng):
    assert trials.hall_york_factor(0.05) == pytest.approx(1.129, abs=1e-3)
    for apart in (0, 2, 2.5, 3):
        trial = trial_of(
            rng.normal(apart * rng.integers(2, size=100)), method="silverman", n_resamples=99
        )
        alphas = np.arange(1, 101) / 100
        bars = trials.hall_york_factor(alphas)[:, None] * trial.statistic
        rejects = ((trial.null >= bars).sum(axis=1) + 1) / 100 < alphas - 1e-9
        assert rejects[alphas > trial.pvalue + 1e-9].all()
        assert not rejects[round(100 * trial.pvalue) - 1]


def test_hall_and_yorks_test_overlooks_an_outlier():
    result = dk.mode_test(np.r_[ERUPTIONS, 1e6], method="silverman", n_resamples=40)
    assert result.statistic == pytest.approx(0.83, abs=0.01)
    assert result.rejected


def test_thinning_stays_within_its_bound(rng):
    x = np.sort(rng.normal(5 * rng.integers(2, size=60_000)))
    assert len(kept := trials.thinned(x, 2)) == 20_000
    assert abs(statistic(kept, 2) - statistic(x, 2)) <= 3 * 3 / 60_000
    assert trials.thinned(x, 1) is x


@pytest.mark.parametrize(
    ("x", "modes", "antimodes"),
    [
        (WAITING, [53.34, 81.33], [67.25]),
        (STAMPS, [0.07857, 0.09065, 0.10055, 0.10835], [0.08789, 0.09393, 0.10640]),
    ],
)
def test_the_count_and_the_places_are_multimodes(x, modes, antimodes):
    found = as_multimode(x, len(modes))
    np.testing.assert_allclose(found.modes, modes, atol=np.ptp(x) / 2000)
    np.testing.assert_allclose(found.antimodes, antimodes, atol=np.ptp(x) / 2000)
    assert found.bandwidth == pytest.approx(dk.critical_bandwidth(x, len(modes)), rel=1e-5)
    np.testing.assert_array_equal(found.labels, np.digitize(x, antimodes))
    assert len(found.pvalues) == 0


def test_each_pvalue_is_that_of_the_test():
    found = as_multimode(STAMPS, random_state=3, n_resamples=100)
    tests = [dk.mode_test(STAMPS, k + 1, random_state=3, n_resamples=100) for k in range(found.k)]
    assert found.pvalues.tolist() == [test.pvalue for test in tests]
    assert [test.rejected for test in tests] == [True] * (found.k - 1) + [False]


def test_the_density_is_scipys_and_turns_at_the_modes():
    found, places = as_multimode(WAITING, 2), np.array([[90.0, 40], [67, 67]])
    theirs = stats.gaussian_kde(WAITING, found.bandwidth / WAITING.std(ddof=1))
    np.testing.assert_allclose(found.density(places).ravel(), theirs(places.ravel()), rtol=1e-9)
    for turns, sign in ((found.modes, 1), (found.antimodes, -1)):
        for nudge in (-1e-3, 1e-3):
            assert np.all(sign * theirs(turns) > sign * theirs(turns + nudge))
    assert np.ndim(found.density(70)) == 0


@pytest.mark.parametrize("k", [None, 2])
@pytest.mark.parametrize("outliers", [[150], [1e9], [-1e300, 500, 501]])
def test_outliers_take_no_modes_place(outliers, k):
    found = as_multimode(np.r_[WAITING, outliers], k, n_resamples=100, random_state=0)
    np.testing.assert_allclose([*found.modes, *found.antimodes], [53.34, 81.33, 67.25], atol=0.1)
    assert found.n_strays == len(outliers)


def test_heavy_tails_hide_neither_mode(rng):
    x = rng.standard_cauchy(1000) + 12 * rng.integers(2, size=1000)
    found = as_multimode(x, n_resamples=100, random_state=0)
    np.testing.assert_allclose(found.modes, [0, 12], atol=0.5)
    assert 3 < found.antimodes[0] < 9


def test_far_groups_are_parted_half_way(rng):
    found = as_multimode(np.r_[rng.normal(size=100), rng.normal(size=100) + 1e6], 2)
    assert found.antimodes == pytest.approx([5e5], abs=5)


def test_levels_are_modes_and_label_each_row_of_a_table():
    found = as_multimode([5, 0, 1], counts=[50, 40, 60], random_state=0)
    assert (found.modes.tolist(), found.antimodes.tolist()) == ([0, 1, 5], [0.5, 3])
    assert (found.labels.tolist(), found.bandwidth, found.n) == ([2, 0, 1], 0, 150)
    assert found.density([1, 2]).tolist() == [np.inf, 0]


def test_a_count_that_cannot_be_met_warns():
    with pytest.warns(UserWarning, match="Found 3 of the 5 modes.*distinct"):
        assert as_multimode([1, 2, 7], 5).k == 3
    with pytest.warns(UserWarning, match="Found 2 of the 3 modes.*together"):
        as_multimode([0, 1, 100, 101], 3)
    with pytest.warns(UserWarning, match="more than max_modes=1"):
        assert as_multimode(ERUPTIONS, max_modes=1, n_resamples=40).k == 1


def test_places_that_are_not_the_tested_modes_warn():
    x, _ = dk.datasets.make_modes((0, 1, 10), sizes=300, scales=(0.2, 0.2, 4), random_state=0)
    with pytest.warns(UserWarning, match="separate modes near .* merges them"):
        as_multimode(x, n_resamples=100, random_state=0)


def test_heaps_are_no_modes_unless_kept():
    heights = dk.datasets.make_heights(2000, step=2, random_state=0)
    assert dk.locate_modes(heights, n_resamples=40, random_state=0).k == 1
    assert dk.mode_test(heights, resolution=0, n_resamples=40, random_state=0).rejected


@settings(max_examples=20)
@given(samples(least=20, shapes=("uniform", "normal", "modes", "cauchy")))
def test_sizer_is_that_of_direct_sums(x):
    found, n = dk.sizer(x, alpha=0.1), len(x)
    for row, h in enumerate(found.bandwidths):
        z = (found.positions[:, None] - x) / h
        u, sizes = -z * stats.norm.pdf(z) / h**2, np.exp(-(z**2) / 2).sum(axis=1)
        slopes, errors = u.mean(axis=1), u.std(axis=1) / np.sqrt(n)
        q = stats.norm.ppf((1 + 0.9 ** (sizes.mean() / n)) / 2)
        np.testing.assert_allclose(found.slopes[row], slopes, atol=1e-5 / h**2)
        np.testing.assert_allclose(found.errors[row], errors, atol=1e-5 / h**2)
        np.testing.assert_allclose(found.effective_sizes[row], sizes, rtol=1e-4, atol=1e-4)
        assert found.quantiles[row] == pytest.approx(q, rel=1e-5)
        signs = np.sign(slopes) * (np.abs(slopes) > q * errors) * (sizes >= 5)
        assert np.count_nonzero(found.signs[row] != signs) <= 1


@pytest.mark.parametrize("scale", [60, 1e-250, -1e290])
def test_sizers_map_does_not_depend_on_the_unit(scale):
    expected, found = dk.sizer(WAITING).signs, dk.sizer(scale * (WAITING + 3)).signs
    np.testing.assert_array_equal(found if scale > 0 else -found[:, ::-1], expected)


def test_sizer_finds_real_modes_only_and_takes_any_grid(rng):
    assert dk.sizer(rng.normal(size=1000)).n_modes.max() == 1
    assert dk.sizer(np.r_[WAITING, 1e9]).n_modes.max() == 2
    found = dk.sizer(ERUPTIONS, bandwidths=0.3, positions=[5, 1.5, 2.4, 3.8])
    assert (found.signs.tolist(), found.n_modes.tolist()) == ([[1, -1, 1, -1]], [2])
    assert dk.plot(found).to_bytes("png").startswith(b"\x89PNG")


def test_a_far_code_does_not_decide_sizers_bandwidths(rng):
    x = rng.normal(np.repeat([60, 85], 500), 5)
    with pytest.warns(dk.DipkitWarning, match="999"):
        coded = dk.sizer(np.r_[x, [999] * 55])
    np.testing.assert_allclose(coded.bandwidths, dk.sizer(x).bandwidths, rtol=0.01)
    assert coded.n_modes.max() == 2
