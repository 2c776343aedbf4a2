import inspect
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import normalized_mutual_info_score

import dipkit as dk
from dipkit.methods.unidip.tails import noise_boundary
from tests.support import overruled_at_random, samples

ESTIMATORS = [dk.UniDip(), dk.TailoredDip(), dk.TailoredDip(assign_noise=True)]


def test_nmi_on_the_papers_distributions():
    model, scores = dk.TailoredDip(alpha=0.01, assign_noise=True), []
    for number in range(13, 23):
        for seed in range(20):
            x, y = dk.datasets.make_mixture(f"D{number}", random_state=seed)
            scores.append(normalized_mutual_info_score(y, model.fit_predict(x)))
    assert np.mean(scores) >= 0.80


@pytest.mark.parametrize("method", [dk.UniDip, dk.TailoredDip])
def test_rounded_and_discrete_data(method, faithful):
    for seed in range(10):
        assert method().fit(dk.datasets.make_heights(random_state=seed)).n_clusters_ == 1
    assert method().fit(faithful["waiting"]).n_clusters_ == 2
    assert method().fit_predict([0, 1] * 50).tolist() == [0, 1] * 50
    for greys in ([30, 128, 220], [0, 100, 200]):
        model = method().fit(np.repeat(greys, [300, 500, 200]))
        assert model.intervals_.tolist() == [[grey, grey] for grey in greys]
    assert method(ties="keep").fit(dk.datasets.make_heights(random_state=0)).n_clusters_ > 10


@given(samples(), st.sampled_from(ESTIMATORS), st.integers(0, 99), st.integers(0, 3))
def test_results_are_consistent_however_decisions_go(x, model, seed, times):
    model = overruled_at_random(model, x, seed, times).result
    low, high = model.intervals_.T
    assert np.all(low <= high)
    assert np.all(high[:-1] < low[1:])
    inside = (x[:, None] >= low) & (x[:, None] <= high)
    np.testing.assert_array_equal(model.labels_, np.where(inside.any(1), inside.argmax(1), -1))
    assert set(model.labels_) - {-1} == set(range(model.n_clusters_))
    assert not (getattr(model, "assign_noise", False) and -1 in model.labels_)


@given(samples())
def test_tails_only_grow_unidips_clusters(x):
    cores, grown = dk.UniDip(ties="keep").fit(x), dk.TailoredDip(ties="keep").fit(x)
    kept = cores.labels_ >= 0
    np.testing.assert_array_equal(grown.labels_[kept], cores.labels_[kept])


def test_finds_modes_in_a_sea_of_noise():
    x, _ = dk.datasets.make_modes((0, 10, 20), sizes=500, scales=0.4, n_noise=3000, random_state=0)
    for model in (dk.UniDip(0.01), dk.TailoredDip(0.01)):
        assert model.fit(x).predict([0, 5, 10, 15, 20]).tolist() == [0, -1, 1, -1, 2]


@pytest.mark.parametrize("seed", range(5))
def test_tailoreddip_captures_the_tails_that_unidip_calls_noise(seed):
    x, _ = dk.datasets.make_modes((0, 8, 16), sizes=1000, random_state=seed)
    cores, grown = (np.mean(model.fit_predict(x) < 0) for model in ESTIMATORS[:2])
    assert grown < cores / 2


def test_the_noise_boundary_is_where_the_ecdf_crosses_the_chord():
    # Ranks 2 and 3 lie 1.6 above and 1.5 below the chord from (0, 0) to (100, 5).
    cut, crossed = noise_boundary(np.array([0.0, 4, 8, 90, 95, 100]))
    assert (cut, crossed) == (pytest.approx(8 + 82 * 1.6 / 3.1), True)
    assert noise_boundary(np.array([0.0, 1, 2, 10])) == (5, False)


def test_hundreds_of_clusters_need_no_recursion(rng):
    x = (10 * np.arange(300)[:, None] + rng.random((300, 300))).ravel()
    limit = sys.getrecursionlimit()
    dk.TailoredDip().fit(x[:900])
    sys.setrecursionlimit(len(inspect.stack()) + 30)
    try:
        found = dk.TailoredDip(alpha=0.01).fit(x[: 300 * 100]).n_clusters_
    finally:
        sys.setrecursionlimit(limit)
    assert 100 <= found <= 110


@pytest.mark.parametrize(
    "params", [{"alpha": 0}, {"ties": "auto"}, {"assign_noise": "no"}, {"pvalue_method": "exact"}]
)
def test_bad_parameters(params):
    with pytest.raises((ValueError, TypeError), match=next(iter(params))):
        dk.TailoredDip(**params).fit([1, 2, 3])


@pytest.mark.parametrize(
    ("factor", "words"),
    [(1, "at most as many"), (2, "twice as many"), (3.5, "3.5 times"), (np.inf, "All their")],
)
def test_the_size_factor_limits_what_the_larger_cluster_lends(factor, words):
    x, _ = dk.datasets.make_modes((0, 8), sizes=(1500, 200), random_state=0)
    trace = dk.trace(dk.TailoredDip(size_factor=factor), x)
    step = next(step for step in trace if step.kind == "merge" and step.depth == 0)
    left, right = step.record.pair
    lent = min(left.stop - left.start, factor * (right.stop - right.start))
    assert step.record.test.span == (left.stop - int(lent), right.stop)
    assert words in step.text


@pytest.mark.parametrize("factor", [0.5, np.nan, True, None])
def test_bad_size_factors(factor):
    with pytest.raises((ValueError, TypeError), match="size_factor"):
        dk.TailoredDip(size_factor=factor).fit([1, 2, 3])


@pytest.mark.filterwarnings("ignore::dipkit.DipkitWarning")
@pytest.mark.parametrize("code", [999, -9999, 999_999, 1e9])
def test_a_far_spike_is_kept_whole(code):
    """Its spread points are even but for rounding errors, which must not pick a core in it."""
    for n, seed in np.ndindex(3, 20):
        rng, size = np.random.default_rng(seed), (200, 1000, 20_000)[n]
        x = np.where(rng.random(size) < rng.uniform(0.2, 0.6), code, rng.normal(size=size))
        model = dk.UniDip().fit(x)
        assert model.n_clusters_ == 2
        assert set(model.labels_[x == code]) == {int(code > 0)}
