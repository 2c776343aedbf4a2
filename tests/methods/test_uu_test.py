import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import dipkit as dk
from dipkit.intake.sample import prepare
from dipkit.methods.uu import search, uniformity
from dipkit.methods.uu.records import Partition
from tests.support import (
    AWKWARD,
    BAD_SAMPLES,
    overruled_at_random,
    same_values_in_other_forms,
    samples,
)


def scipys_test(x):
    return stats.kstest(x, stats.uniform.cdf, (x[0], x[-1] - x[0]))


@given(samples(least=2, most=3000), st.sampled_from([0.001, 0.01, 0.05, 0.5]), st.floats(0, 0.9))
def test_a_stretchs_distance_and_verdict_are_scipys(x, alpha, skipped):
    x, first = np.sort(x), int(skipped * len(x))
    test = uniformity.measure_stretch(x, first, len(x) - 1, alpha)
    if x[first] == x[-1]:
        assert test.distance == 0
        return
    peer = scipys_test(x[first:])
    assert test.distance == pytest.approx(peer.statistic)
    if peer.pvalue != pytest.approx(alpha):
        assert (test.distance <= test.critical) == (peer.pvalue >= alpha)


@pytest.mark.parametrize("alpha", [1e-6, 0.001, 0.01, 0.05, 0.2, 0.9])
def test_the_quick_critical_value_is_within_its_stated_error(alpha):
    for size in (3, 4, 7, 20, 99, 100, 101, 141, 200, 500, 2000, 20_000):
        critical, error = uniformity._nearly_critical(size, alpha)
        assert (
            stats.kstwo.sf(critical - error, size)
            >= alpha
            >= stats.kstwo.sf(critical + error, size)
        )


def test_every_decision_of_a_run_is_scipys(faithful):
    trace = dk.trace(dk.uu_test, faithful["waiting"], alpha=0.05)
    for step in (step for step in trace if step.decision):
        x = step.record.state.sample.points[slice(*step.record.test.span)]
        assert step.decision.answer == (scipys_test(x).pvalue >= 0.05)


@given(st.lists(st.booleans(), min_size=1, max_size=12))
def test_consistent_subsets_are_one_per_gcm_point_followed_by_an_lcm_point(is_gcm):
    kinds, last = [True, *is_gcm, False], len(is_gcm) + 1
    gcm = [i for i, kind in enumerate(kinds) if kind] + [last]
    lcm = [0] + [i for i, kind in enumerate(kinds) if not kind]
    expected = [i for i, pair in enumerate(itertools.pairwise(kinds)) if pair == (True, False)]
    found = [(gcm[a - 1], lcm[b]) for a, b in search.consistent_subsets(gcm, lcm)]
    assert found == [(i, i + 1) for i in expected]


@pytest.mark.parametrize("name", ["norm", "uniform", "expon", "triang"])
def test_accepts_unimodal_samples(name, rng):
    distribution = getattr(stats, name)(*[0.3] * (name == "triang"))
    X = distribution.rvs((200, 2000), random_state=rng)
    assert np.mean([dk.uu_test(x).unimodal for x in X]) >= 0.95


@pytest.mark.parametrize("number", range(1, 23))
def test_rejects_the_papers_mixtures(number):
    result = dk.uu_test(dk.datasets.make_mixture(f"D{number}", random_state=0)[0])
    assert (result.unimodal, result.model) == (False, None)


@given(samples(least=3, most=2000, shapes=("uniform", "normal", "cauchy", "modes", "convex")))
def test_an_accepted_model_is_unimodal_and_every_stretch_is_uniform(x):
    x, knots = np.sort(x), dk.trace(dk.uu_test, x)[-1].record.verdict.knots
    if knots is None:
        return
    model = dk.uu_test(x).model
    slopes = model.weights / np.diff(model.knots)
    peak = slopes.argmax()
    assert np.all(np.diff(slopes[: peak + 1]) > 0)
    assert np.all(np.diff(slopes[peak:]) < 0)
    # Two points always have p = 0.5, and a convex sample has thousands of such stretches.
    stretches = (x[a : b + 1] for a, b in itertools.pairwise(knots) if b > a + 1)
    assert all(scipys_test(stretch).pvalue >= 0.01 for stretch in stretches)


def test_the_model_is_close_to_the_truth(rng):
    model, grid = dk.uu_test(rng.normal(size=20_000)).model, np.linspace(-3, 3, 50)
    np.testing.assert_allclose(model.cdf(grid), stats.norm.cdf(grid), atol=0.015)
    assert stats.kstest(model.rvs(5000, random_state=0), model.cdf).pvalue > 0.01


def zigzag(n):
    """An ECDF that crosses its chord again and again, so that gcm and lcm points alternate."""
    blocks = np.linspace(0, 1, n // 50)
    sway = np.sqrt(blocks * (1 - blocks)) * (-1) ** np.arange(len(blocks)) / len(blocks) * 0.9
    return np.interp(np.linspace(0, 1, n), blocks, blocks + sway) + np.arange(n) * 1e-12


@pytest.mark.parametrize("seed", range(4))
def test_the_search_stays_small_whatever_the_answers(seed):
    """Answer at random, mostly no, on data with as many subsets as can be."""
    x, rng = np.sort(zigzag(2000)), np.random.default_rng(seed)
    run = search.UUSearch(Partition(prepare(x, "keep")), 0.01).run(0, len(x) - 1)
    answer, tested, subsets = None, [], 0
    with pytest.raises(StopIteration):
        while len(tested) < len(x) ** 2:
            step = run.send(answer)
            answer = step.kind != "range" and rng.random() < 0.3 * seed
            tested += [step.record.test.span] if step.decision else []
            subsets += step.kind == "subset"
    assert 10 < subsets < len(x)
    assert len(tested) == len(set(tested))


@given(samples(), st.integers(0, 99))
def test_an_overruled_test_still_gives_a_valid_result(x, seed):
    result = overruled_at_random(dk.uu_test, x, seed).result
    assert result.unimodal == (result.model is not None)
    assert not result.unimodal or result.model.weights.sum() == pytest.approx(1)


def test_ties():
    heights = dk.datasets.make_heights(random_state=0)
    assert dk.uu_test(heights).unimodal
    assert not dk.uu_test(heights, ties="keep").unimodal
    assert not dk.uu_test([0, 1] * 50).unimodal


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data(name):
    assert dk.uu_test(AWKWARD[name]).unimodal == (name not in ("tiny", "huge", "largest"))


@pytest.mark.parametrize(("x", "cause"), BAD_SAMPLES)
def test_bad_data(x, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        dk.uu_test(x)


def test_bad_parameters_and_other_containers(faithful):
    with pytest.raises(ValueError, match="alpha"):
        dk.uu_test([1, 2, 3], alpha=1)
    for form in same_values_in_other_forms(faithful["waiting"].to_numpy()):
        assert not dk.uu_test(form, 0.05).unimodal
