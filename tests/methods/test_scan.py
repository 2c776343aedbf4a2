"""The scan behind `locate_modes`: its evidence, level, counts, places and intervals."""

import math
import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import dipkit as dk
from dipkit.core import scan as kernel
from dipkit.intake.notices import silence
from dipkit.methods.modes.scan import Scan
from tests.support import samples

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
WAITING = dk.datasets.load_faithful().data[:, 1]


def normals(rng, *groups):
    return np.concatenate([rng.normal(*group) for group in groups])


def log_likelihood_ratio(valley, wall):
    """Of exponential gaps with a mean each, against one mean for both."""

    def fit(gaps):
        return stats.expon.logpdf(gaps, scale=gaps.mean()).sum()

    return fit(valley) + fit(wall) - fit(np.r_[valley, wall]) if wall.mean() < valley.mean() else 0


def evidence_by_definition(x):
    """For up to 30 points, where every window starts at every point or every other."""
    gaps, n, total = np.diff(x), len(x), 0.0
    outer, inner = max(2, round((n - 1) / 10)), round(0.35 * (n - 1))
    ends, within = np.r_[gaps[:outer], gaps[-outer:]], np.r_[gaps[outer:inner], gaps[-inner:-outer]]
    taper = np.clip(ends.mean() / within.mean(), 1, math.exp(0.85)) ** (0.9 + min(1024 / n**2, 1.2))
    for size in kernel.SIZES[:9]:
        walls = [m for m in kernel.SIZES if max(3, size / 2) <= m <= 4 * max(size, 3)]
        flank, stride = size // 4, max(size // 4, 1)
        starts = np.arange(flank + walls[0], n - size - flank - walls[0])
        for start in starts[(len(starts) - 1) % stride // 2 :: stride]:
            valley, strengths = gaps[start : start + size], []
            for side in (gaps[: start - flank][::-1], gaps[start + size + flank :]):
                ratios = {
                    m: log_likelihood_ratio(valley, side[:m]) for m in walls if m <= len(side)
                }
                own = [math.exp(r) * (m / (m + 6)) ** 2 for m, r in ratios.items() if r > 1]
                strengths.append(max(own, default=0))
            share = 1 + valley.mean() / gaps.mean()
            if min(strengths) and share < 4.5:
                lopsided = math.log(max(strengths) / min(strengths))
                share /= math.exp(np.clip(lopsided / 3 - 1, 0, 1.1))
            total += min(strengths) * stride / n * size / (size + 1) * share * taper
    return total


@settings(max_examples=15)
@given(st.integers(12, 30), st.integers(0, 999))
def test_the_evidence_is_that_of_the_definition(n, seed):
    rng = np.random.default_rng(seed)
    x = np.sort(rng.normal(5 * rng.integers(2, size=n)))
    found = Scan.of(np.array([x, np.arange(n), np.arange(n)])).evidence
    assert math.exp(found) == pytest.approx(evidence_by_definition(x), rel=1e-9)


def pvalues(draw, n, times):
    rng, ranks = np.random.default_rng(n), np.arange(n)
    return np.array(
        [Scan.of(np.array([np.sort(draw(rng, n)), ranks, ranks])).pvalue for _ in range(times)]
    )


@pytest.mark.parametrize("n", [26, 45, 120, 700])
def test_flat_samples_have_the_stated_level(n):
    found = pvalues(lambda rng, n: rng.random(n), n, 2000)
    for alpha in (0.01, 0.05, 0.3):
        assert stats.binomtest(np.sum(found < alpha), 2000, alpha).pvalue > 0.001


@pytest.mark.parametrize("n", [30, 300])
@pytest.mark.parametrize("law", ["normal", "exponential", "lognormal", "standard_cauchy"])
def test_skewed_and_heavy_tailed_samples_keep_it(law, n):
    assert np.mean(pvalues(lambda rng, n: getattr(rng, law)(size=n), n, 1000) < 0.05) < 0.07


def test_thirty_points_show_two_normals_more_often_than_the_dip_does(rng):
    X = rng.normal(4 * rng.integers(2, size=(1000, 30)))
    found = dk.mode_test(X, method="scan", axis=1).rejected.mean()
    assert found > 1.3 * np.mean(~dk.dip_test(X, axis=1).unimodal)


# The data, k, and the modes with how far each may be off.
HARD = {
    "1% far off": (lambda r: normals(r, (0, 1, 1980), (20, 1, 20)), None, [0, 20], 1),
    "12 far off": (lambda r: normals(r, (0, 1, 2000), (9, 1, 12)), 2, [0, 9], 1),
    "a long tail": (
        lambda r: np.r_[normals(r, (10, 1, 450), (16, 1, 400)), r.uniform(20, 100, 60)],
        2,
        [10, 16],
        0.6,
    ),
    "narrow beside wide": (
        lambda r: normals(r, (10, 1, 450), (16, 1, 400), (800, 150, 100)),
        None,
        [10, 16, 800],
        [0.6, 0.6, 120],
    ),
    "latencies": (
        lambda r: np.exp(r.normal(np.repeat([0, 2.5, 5.5], [1700, 240, 60]), 0.3)),
        None,
        [0.91, 11.1, 224],
        [0.1, 2.5, 70],
    ),
    "ten in a row": (lambda r: r.normal(5 * r.integers(10, size=2000)), None, range(0, 50, 5), 1),
    "heavy tails": (lambda r: r.standard_cauchy(1000) + np.repeat([0, 12], 500), 2, [0, 12], 0.5),
    "bursts": (
        lambda r: np.exp(r.normal(np.repeat([0, 4], [500, 1500]))),
        None,
        [1, 55],
        [0.7, 20],
    ),
    "dilutions": (
        lambda r: 2.0 ** r.normal(np.repeat([0, 5], [300, 100])).round(),
        None,
        [1, 32],
        [0.3, 18],
    ),
}


@pytest.mark.parametrize("name", HARD)
def test_rare_and_unequal_modes_are_found(name, rng):
    make, k, modes, slack = HARD[name]
    with silence(True):  # a miss may be in doubt
        results = [dk.locate_modes(make(rng), k) for _ in range(10)]
    assert sum(r.k == len(modes) and (abs(r.modes - modes) < slack).all() for r in results) >= 9


@pytest.mark.parametrize("outliers", [[150], [1e9], [-1e300, 500, 501]])
@pytest.mark.parametrize("k", [None, 2, 3])
def test_a_stray_point_is_no_mode(outliers, k):
    found = dk.locate_modes(np.r_[WAITING, outliers], k)
    assert found.k == (k or 2)
    assert 43 < found.modes.min() < found.modes.max() < 96
    assert found.marginal or k != 3


@pytest.mark.parametrize("method", ["scan", "excess_mass"])
def test_the_intervals_cover_the_truth_and_are_narrow(method, rng):
    def density(x):
        return 0.7 * stats.gamma.pdf(x, 4) + 0.3 * stats.norm.pdf(x, 12, 1.2)

    brackets = ((-1, (1, 6)), (1, (6, 11)), (-1, (10, 14)))
    truth = [optimize.fminbound(lambda x, s=s: s * density(x), *ends) for s, ends in brackets]
    covered, widths = [], []
    for _ in range(60):
        found = dk.locate_modes(
            np.r_[rng.gamma(4, size=700), rng.normal(12, 1.2, 300)], 2, method=method
        )
        low, high = np.insert(found.mode_intervals, 1, found.antimode_intervals, 0).T
        covered.append((low <= truth) & (truth <= high))
        widths.append(high - low)
    assert np.mean(covered, axis=0).min() >= 0.9
    assert np.median(widths, axis=0).max() < 2  # of modes that lie 9 apart


def test_a_mode_at_an_edge_lies_in_its_interval(rng):
    found = [dk.locate_modes(rng.exponential(size=2000), 1).mode_intervals[0] for _ in range(30)]
    assert np.mean([low <= 0 < high for low, high in found]) > 0.8


@pytest.mark.parametrize("step", [0.1, 0.5, 1])
def test_a_table_of_buckets_is_its_values(step, rng):
    x = step * np.round(normals(rng, (0, 1, 30_000), (6.3, 1, 600)) / step)
    levels, counts = np.unique(x, return_counts=True)
    table, rows = dk.locate_modes(levels, counts=counts), dk.locate_modes(x)
    np.testing.assert_array_equal(table.modes, rows.modes)
    np.testing.assert_allclose(table.modes, [0, 6.3], atol=0.25)
    np.testing.assert_array_equal(table.sizes, np.bincount(rows.labels))


def test_levels_are_modes_and_are_parted_half_way():
    found = dk.locate_modes([5, 0, 1], counts=[50, 40, 60])
    assert (found.modes.tolist(), found.antimodes.tolist()) == ([0, 1, 5], [0.5, 3])
    assert (found.labels.tolist(), found.bandwidth) == ([2, 0, 1], 0)
    assert found.density([1, 2]).tolist() == [np.inf, 0]


def test_a_count_that_cannot_be_met_warns():
    with pytest.warns(dk.DipkitWarning, match="Found 3 of the 5 modes.*distinct"):
        assert dk.locate_modes([1, 2, 7], 5).k == 3
    with pytest.warns(dk.DipkitWarning, match="more than max_modes=1"):
        assert dk.locate_modes(WAITING, max_modes=1).k == 1


def test_a_close_call_and_a_small_sample_say_so(rng):
    plain = dk.locate_modes(WAITING)
    assert not plain.marginal
    assert not plain.too_small
    assert "marginal" in repr(dk.locate_modes(WAITING, alpha=1.5 * plain.pvalues[0]))
    assert "marginal" in repr(dk.locate_modes(WAITING, alpha=plain.pvalues[0] / 1.5))
    assert "too small" in repr(dk.locate_modes(rng.normal(size=30)))


def test_each_pvalue_is_that_of_the_test():
    tests = [dk.mode_test(WAITING, k, "scan").pvalue for k in (1, 2)]
    assert dk.locate_modes(WAITING).pvalues.tolist() == tests


@pytest.mark.parametrize("scale", ["linear", "log"])
def test_the_density_has_an_area_of_1_and_turns_at_the_modes(scale):
    found, x = dk.locate_modes(WAITING, 2, scale=scale), np.linspace(1, 200, 20_000)
    assert np.trapezoid(found.density(x), x) == pytest.approx(1, abs=1e-3)
    y = found.density(x) * (x if scale == "log" else 1)
    turns = x[
        1
        + np.flatnonzero(np.diff(np.sign(np.diff(y[y > 0.05 * y.max()]))))
        + np.argmax(y > 0.05 * y.max())
    ]
    np.testing.assert_allclose(turns, np.insert(found.modes, 1, found.antimodes), atol=0.2)


def test_logarithms_need_positive_values_and_the_scan():
    with pytest.raises(ValueError, match="positive values, but x holds 0"):
        dk.locate_modes([0, 1, 2], scale="log")
    with pytest.raises(ValueError, match=r"np.log10"):
        dk.locate_modes(WAITING, method="silverman", scale="log")


@given(samples(most=300), st.none() | st.integers(1, 6), st.sampled_from([1e-200, 2.0**40]))
def test_any_sample_gives_ordered_places_within_their_intervals(x, k, factor):
    with silence(True):
        found = dk.locate_modes(x * factor, k)
    turns = np.insert(found.modes, range(1, found.k), found.antimodes)
    low, high = np.insert(found.mode_intervals, range(1, found.k), found.antimode_intervals, 0).T
    assert np.isfinite([low, high]).all()
    assert (np.diff(turns) >= 0).all()
    assert ((low <= turns) & (turns <= high)).all()
    np.testing.assert_array_equal(found.sizes, np.bincount(found.labels, minlength=found.k))
    assert repr(pickle.loads(pickle.dumps(found))) == repr(found)


def test_a_shift_moves_the_places_and_they_print_apart(rng):
    x = rng.normal(np.repeat([0, 600], 300), 60)
    near, far = dk.locate_modes(x), dk.locate_modes(1.7e9 + x)
    np.testing.assert_allclose(far.mode_intervals - 1.7e9, near.mode_intervals, atol=1e-3)
    assert all(f"{mode:.0f}"[:9] in repr(far) for mode in far.modes)


def test_modes_that_only_the_logarithms_have_are_named_as_such(rng):
    x = rng.random(2000) * np.where(rng.random(2000) < 0.3, 0.05, 1)
    with pytest.warns(dk.DipkitWarning, match="logarithms have 2 modes. As given, they have 1"):
        assert dk.locate_modes(x, alpha=0.001).scale == "log"
    with warnings.catch_warnings(action="error"):
        assert [dk.locate_modes(x, alpha=0.001, scale=s).k for s in ("linear", "log")] == [1, 2]
