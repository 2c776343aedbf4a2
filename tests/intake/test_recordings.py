"""Data as people record them get the count of modes that their law has."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import dipkit as dk
from dipkit.intake.sample import prepare
from dipkit.intake.spreading import Blur, smoothed
from tests.recordings import LAWS, RECORDINGS, mixed, recorded, to_step

RATINGS = np.repeat([1.0, 2, 3, 4, 5], [50, 200, 450, 220, 80])


def both_counts(x, **params):
    return [method(**params).fit(x).n_clusters_ for method in (dk.TailoredDip, dk.UniSplit)]


def strays(rng):
    exact = rng.normal(67, 4, 2000)
    return np.r_[exact[:20].round(1), exact[20:].round()]


def shares(rng, tries):
    tries = rng.integers(*tries, 5000)
    return rng.binomial(tries, 0.4) / tries


def with_mean(x, digits=None):
    return np.r_[x, np.full(len(x) // 10, x.mean() if digits is None else x.mean().round(digits))]


def differences(rng):
    before = rng.normal(70, 10, 2000)
    return np.float32(rng.normal(before, 0.3).round(1)) - np.float32(before.round(1))


def floored(x):
    return x - x % np.where(np.abs(x) < 70, 1, 5)


ONE_MODE = {
    "1% keep a decimal": strays,
    "one stray": lambda rng: np.r_[rng.normal(67, 4, 2000).round(), 66.4],
    "ratings and their mean": lambda rng: np.r_[RATINGS, RATINGS.mean()],
    "ratings and two groups' means": lambda rng: np.r_[RATINGS, [2.71] * 20, [3.38] * 20],
    "heaped ages": lambda rng: mixed(rng, rng.normal(40, 12, 3000), {1: 0.73, 5: 0.27}),
    "two precisions": lambda rng: mixed(rng, rng.normal(70, 10, 5000), {1: 0.5, 0.1: 0.5}),
    "minutes": lambda rng: mixed(rng, rng.normal(420, 70, 5000), {5: 0.3, 30: 0.3, 60: 0.4}),
    "incomes": lambda rng: mixed(
        rng, rng.lognormal(10.5, 0.6, 5000), {1e3: 0.5, 5e3: 0.25, 1e4: 0.25}
    ),
    "shares": lambda rng: shares(rng, (5, 30)),
    "shares of very few": lambda rng: shares(rng, (2, 11)),
    "shares, to two decimals": lambda rng: shares(rng, (5, 30)).round(2),
    "shares of up to 60, in percent": lambda rng: np.round(100 * shares(rng, (10, 60))),
    "log Poisson": lambda rng: np.log1p(rng.poisson(3, 2000)),
    "log Poisson, mostly 0": lambda rng: np.log1p(rng.poisson(0.2, 500)),
    "log negative binomial": lambda rng: np.log1p(rng.negative_binomial(2, 2 / 7, 5000)),
    "log10 in float32": lambda rng: np.log10(1 + rng.poisson(3, 2000)).astype(np.float32),
    "logs, standardised": lambda rng: stats.zscore(np.log1p(rng.poisson(3, 5000))),
    "logs, to two decimals": lambda rng: np.log1p(rng.poisson(3, 5000)).round(2),
    "logs of heaped values": lambda rng: np.log(
        mixed(rng, rng.normal(70, 10, 5000), {1: 0.5, 5: 0.5})
    ),
    "many roots": lambda rng: np.sqrt((rng.normal(45, 12, 50_000) ** 2 / 300).round()),
    "roots": lambda rng: np.sqrt(rng.poisson(2, 5000)),
    "four points": lambda rng: np.repeat([2, 3, 4, 5], [200, 900, 600, 300]),
    "three points": lambda rng: np.repeat([-1, 0, 1], [200, 900, 600]),
    "skewed, with its mean": lambda rng: with_mean(rng.gamma(2, 10, 2000)),
    "skewed, with its mean to two decimals": lambda rng: with_mean(rng.gamma(2, 10, 2000), 2),
    "twofold dilutions": lambda rng: 2.0 ** rng.normal(-2, 1.2, 300).round(),
    "squares": lambda rng: rng.poisson(3, 2000) ** 2,
    "cube roots": lambda rng: np.cbrt(rng.poisson(3, 2000)),
    "arcsinh": lambda rng: np.arcsinh(rng.poisson(3, 2000) / 5),
    "eighths in percent": lambda rng: (100 * rng.binomial(8, 0.5, 1000) / 8).round(),
    "two grids": lambda rng: mixed(rng, rng.normal(170, 8, 2000), {1: 0.5, 2.54: 0.5}),
    "differences in float32": differences,
    "two digits, past 100": lambda rng: [float(f"{v:.2g}") for v in rng.normal(90, 12, 5000)],
    "a pulse from frames": lambda rng: (3600 / (3600 / rng.gamma(40, 2, 9000)).round()).round(),
    "down, and coarser past 70": lambda rng: floored(rng.normal(68, 12, 20_000)),
    "up, and coarser past 70": lambda rng: -floored(-rng.normal(68, 12, 20_000)),
    "converted, with holes": lambda rng: (1.1 * rng.normal(70, 12, 20_000).round()).round(),
}


@pytest.mark.parametrize("name", ONE_MODE)
@pytest.mark.filterwarnings("error::UserWarning")
def test_sees_one_mode_through(name, rng):
    x = ONE_MODE[name](rng)
    assert dk.TailoredDip(ties="keep").fit(x).n_clusters_ > 1
    assert both_counts(x) == [1, 1]


def narrow_modes(rng):
    return rng.normal(10 * rng.integers(8, size=4000), 0.5)


REAL = {
    "0 and 1": (2, lambda rng: rng.integers(2, size=500)),
    "0 and 1, with their mean": (2, lambda rng: with_mean(1.0 * (rng.random(503) < 0.3))),
    "three flat greys": (3, lambda rng: np.repeat([50, 125, 200], 300)),
    "greys with soft edges": (
        3,
        lambda rng: np.r_[[0, 128, 255] * 2000, rng.integers(256, size=200)],
    ),
    "eight narrow modes": (8, narrow_modes),
    "eight narrow modes, to a decimal": (8, lambda rng: narrow_modes(rng).round(1)),
    "eight narrow modes, whole": (8, lambda rng: narrow_modes(rng).round()),
}


@pytest.mark.parametrize("name", REAL)
@pytest.mark.filterwarnings("error::UserWarning")
def test_real_structure_stays(name, rng):
    n_modes, make = REAL[name]
    assert both_counts(make(rng)) == [n_modes] * 2


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The answer depends")
def test_the_count_is_right_on_the_whole_family():
    right = [
        np.equal(both_counts(x), n_modes)
        for recording in RECORDINGS
        for law in LAWS
        for n in (500, 5000, 50_000)
        for x, n_modes in [recorded(recording, law, n, seed=0)]
    ]
    assert np.mean(right, axis=0).min() >= 0.95


@pytest.mark.filterwarnings("ignore:The answer depends")
def test_ratios_of_rounded_values_keep_the_level_or_warn(rng):
    results = []
    for _ in range(8):
        height = rng.normal(1.7, 0.09, 20_000)
        bmi = (rng.normal(25, 3.5, 20_000) * height**2).round() / height.round(2) ** 2
        results.append(dk.mode_test(bmi, n_resamples=30, random_state=0))
    assert sum(result.rejected for result in results) <= 2  # as 99% of such runs at a level of 5%
    assert all(result.ties.doubtful == result.rejected for result in results)


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_table_of_dilutions_has_two_modes():
    counts = [2, 30, 400, 900, 300, 40, 10, 60, 200, 90, 12, 1]
    assert dk.locate_modes(2.0 ** np.arange(12), counts=counts, random_state=0).k == 2


@given(st.sampled_from([0.01, 0.05, 0.25, 1, 2.54]), st.integers(100, 3000), st.integers(0, 99))
def test_the_true_step_is_reported_and_one_changed_point_changes_nothing(step, n, seed):
    rng = np.random.default_rng(seed)
    x = np.round(rng.normal(20, min(200 * step, n * step / 4), n) / step) * step
    before = prepare(x).ties
    x[0] += step * rng.uniform(0.1, 0.9)
    after = prepare(x).ties
    assert before.steps[-1] == pytest.approx(step) == after.steps[-1]
    assert (before.action, len(before.steps)) == (after.action, len(after.steps))


def test_one_changed_wait_leaves_old_faithful_rounded(faithful):
    waits = np.r_[faithful["waiting"][1:], 70.37]
    assert (prepare(waits).ties.action, prepare(waits).ties.steps) == ("spread", (1,))


CLUMPED = {
    "a clock with jitter": lambda rng, x: (to_step(x, 4) + rng.gamma(2, 0.1, len(x))).round(3),
    "sixths written as tenths": lambda rng, x: x // 2 + np.floor(x % 2 * 3) / 10,
}


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("name", CLUMPED)
def test_a_comb_is_seen_through_with_a_warning(name, law, rng):
    n_modes, draw = LAWS[law]
    with pytest.warns(dk.DipkitWarning, match="Peaks in a row"):
        assert both_counts(CLUMPED[name](rng, draw(rng, 20_000))) == [n_modes] * 2


def test_the_unit_does_not_change_the_reading():
    for x in dk.datasets.load_penguins().data.T:
        own, standard = prepare(x.copy()), prepare(stats.zscore(x))
        np.testing.assert_allclose(standard.points * x.std() + x.mean(), own.points, rtol=1e-5)


def test_dust_is_no_step(rng):
    assert dk.TailoredDip().fit(differences(rng)).ties_.steps == pytest.approx((0.1,), rel=1e-4)


@pytest.mark.parametrize("step", [0.1, 1, 5])
def test_plain_rounding_is_seldom_taken_for_anything_else(step):
    samples = (
        recorded("exact", law, n, s)[0] for law in LAWS for n in (200, 5000) for s in range(20)
    )
    found = [prepare(np.round(x / step) * step).ties for x in samples]
    assert (
        np.mean([t.action == "spread" and len(t.steps) == 1 and not t.imputed for t in found])
        > 0.97
    )


@pytest.mark.filterwarnings("ignore:The answer depends")
@settings(max_examples=40)
@given(st.sampled_from(list(RECORDINGS)), st.sampled_from(list(LAWS)), st.integers(5, 3000))
def test_no_seed_no_order_and_equal_labels_for_equal_values(recording, law, n):
    x = recorded(recording, law, n, seed=1)[0]
    sample = prepare(x)
    np.testing.assert_array_equal(prepare(x[::-1].copy()).points, sample.points)
    assert np.all(np.diff(sample.points) >= 0)
    assert abs(np.mean(sample.points) - np.mean(sample.values)) < 0.2 * np.std(x) + 1e-9
    labels = dk.TailoredDip().fit_predict(x)
    assert len(set(zip(x, labels, strict=True))) == len(set(x))


@given(st.lists(st.integers(-30, 30), min_size=1, max_size=60), st.floats(0.1, 20))
def test_a_given_resolution_adds_a_uniform_error_of_that_width(values, width):
    x = np.array(values, float)
    points = prepare(x, "keep", width).points
    below = stats.uniform(x - width / 2, width).cdf(points[:, None]).sum(axis=1)
    np.testing.assert_allclose(below, np.arange(len(x)) + 0.5, atol=1e-8)


def test_an_even_blur_adds_a_normal_error(rng):
    levels, counts = np.arange(100.0), rng.multinomial(20_000, rng.dirichlet(np.ones(100)))
    counts[[*range(20), *range(80, 100)]] = 1  # so that next to nothing reaches an end
    halves, blur = np.full(100, 0.5), Blur(np.zeros(1), np.full(1, 3.0))
    edges, below = smoothed(levels, counts, halves, halves, blur)
    expected = stats.norm(levels, np.sqrt(9 + 1 / 12)).cdf(edges[:, None]) @ counts
    assert np.abs(below - expected).max() < 0.002 * counts.sum()


@given(st.integers(0, 999))
def test_an_uneven_blur_adds_no_mode(seed):
    rng = np.random.default_rng(seed)
    counts = np.r_[np.sort(rng.integers(2, 500, 20)), np.sort(rng.integers(2, 500, 20))[::-1]]
    halves, blur = np.full(40, 0.5), Blur(np.linspace(0, 39, 6), rng.uniform(0, 5, 6))
    edges, below = smoothed(np.arange(40.0), counts, halves, halves, blur)
    is_wide = np.diff(edges) > 1e-3
    slopes = np.diff(np.diff(below)[is_wide] / np.diff(edges)[is_wide])
    assert np.all(np.diff(np.sign(slopes[np.abs(slopes) > 1e-3])) <= 0)
    assert below[-1] == counts.sum()


@pytest.mark.parametrize("factor", [1e-300, 1e-30, 1e30, 1e290])
@pytest.mark.parametrize(
    "recording", ["heaped on 5", "1% keep a decimal", "10% filled with the mean"]
)
def test_any_magnitude(recording, factor):
    assert both_counts(factor * recorded(recording, "two modes", 3000, seed=0)[0]) == [2, 2]


def test_a_far_outlier_leaves_the_heaps_in_sight():
    x = np.r_[recorded("heaped on 5", "normal", 3000, seed=0)[0], 1e300]
    assert dk.TailoredDip().fit(x).n_clusters_ == 1


SEVERAL = [dk.DipNSub, dk.SkinnyDip, dk.DipMeans, dk.ProjectedDipMeans, dk.UniForCE]


def seeded(method, **params):
    return method(**params, **({} if method is dk.SkinnyDip else {"random_state": 0}))


@pytest.mark.parametrize("method", SEVERAL)
@pytest.mark.filterwarnings("error::UserWarning")
def test_a_survey_of_four_point_items_is_one_group(method, rng):
    model = seeded(method).fit(rng.binomial(3, 0.5, (400, 6)))
    assert model.n_clusters_ == 1
    assert [ties.steps for ties in model.ties_] == [(1,)] * 6


@pytest.mark.parametrize("method", SEVERAL)
def test_heaped_and_imputed_features_add_no_clusters(method, rng):
    X = rng.normal(np.repeat([[40, 50], [110, 120]], 750, axis=0), 8)
    X[:, 0] = mixed(rng, X[:, 0], {1: 0.5, 5: 0.5})
    missing = rng.random(len(X)) < 0.1
    X[missing, 1] = X[~missing, 1].mean()
    model = seeded(method).fit(X)
    assert model.n_clusters_ == 2
    assert (model.ties_[0].steps[0], model.ties_[1].imputed) == (5, X[missing, 1][0])


@given(
    st.lists(st.tuples(st.integers(0, 80), st.integers(1, 400)), min_size=1, max_size=40),
    st.sampled_from([np.negative, np.sqrt, np.square, np.log1p]),
    st.sampled_from([1, 2.54, 1e-310, 1e-300, 1e290]),
    st.sampled_from([[], [1e9], [-1.7e308], [0.37] * 50]),
)
def test_any_table_gives_ordered_finite_points_also_for_a_part(table, scale, factor, extra):
    values, counts = np.transpose(table)
    x = np.r_[np.repeat(factor * scale(1.0 * values), counts), extra]
    whole = prepare(x)
    for sample in (whole, prepare(x[::97].copy(), whole.ties)):
        assert len(sample.points) == len(sample.values) > 0
        assert np.isfinite(sample.points).all()
        assert np.all(np.diff(sample.points) >= 0)


@pytest.mark.filterwarnings("ignore:The answer depends")
@pytest.mark.parametrize("law", LAWS)
def test_a_share_of_zero_is_no_mode_in_a_large_sample(law):
    for seed in range(4):
        x, n_modes = recorded("shares of 5 to 29", law, 50_000, seed)
        assert both_counts(x) == [n_modes] * 2


def test_values_that_nearly_meet_by_chance_are_no_ties(rng):
    x = rng.normal(50, 1, 10**6)
    assert np.diff(np.sort(x)).min() < 1e-11
    assert prepare(x).ties.action == "none"
