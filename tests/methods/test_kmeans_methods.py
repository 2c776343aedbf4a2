import tracemalloc
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom, binomtest
from sklearn.cluster import KMeans
from sklearn.datasets import make_blobs, make_circles, make_moons
from sklearn.metrics import adjusted_rand_score

import dipkit as dk
from dipkit.lessons.api import lesson_of
from dipkit.methods.kmeans.guards import fewest_allowed
from dipkit.methods.kmeans.lloyd import k_means, with_centre
from dipkit.methods.kmeans.spanning import vote
from dipkit.scene.marks import Bars
from tests.support import check_lesson, overruled_at_random, slow_except

GRID = [(10 * i, 10 * j) for i in range(5) for j in range(3)]


@given(
    st.integers(0, 999),
    st.sampled_from([700, 1024, 1025, 2100]),  # around a block of points
    st.sampled_from([2, 15, 27, 28, 56, 70]),  # and around a word of centres
    st.integers(1, 12),
)
def test_bounded_lloyd_is_scikit_learns_also_after_adding_a_centre(seed, n, k, d):
    X = np.random.default_rng(seed).normal(size=(n, d))
    X /= np.sqrt(X.var(axis=0).mean())
    run = k_means(X, X[:k])
    grown = with_centre(X, run, 699)
    for ours, start in ((run, X[:k]), (grown, np.r_[run.centres, X[[699]]])):
        peer = KMeans(len(start), init=start, n_init=1).fit(X)
        if ours.counts.all():
            np.testing.assert_allclose(ours.centres, peer.cluster_centers_, atol=1e-9)


@pytest.mark.parametrize("method", [dk.DipMeans, dk.ProjectedDipMeans])
def test_dip_means_count_fifteen_clusters_and_leave_one_alone(method, rng):
    X, y = make_blobs(1500, centers=GRID, random_state=0)
    assert adjusted_rand_score(y, method(random_state=0).fit_predict(X)) > 0.99
    assert method(max_clusters=4, random_state=0).fit(X).n_clusters_ == 4
    assert method(random_state=0).fit(rng.normal(size=(800, 3)) * [5, 1, 1]).n_clusters_ == 1


def test_the_share_of_viewers_is_that_of_testing_each_points_distances(rng):
    X = np.r_[rng.normal(size=(80, 2)), rng.normal(3.2, size=(80, 2))]
    distances = [np.delete(np.linalg.norm(X - x, axis=1), i) for i, x in enumerate(X)]
    share = np.mean(dk.dip_test(distances, axis=1).pvalue < 0.01)
    assert 0 < share < 1
    assert dk.trace(dk.DipMeans(0.01), X)[1].decision.evidence == pytest.approx(share)


def test_dip_means_holds_no_square_matrix(rng):
    X = rng.normal(size=(4000, 2))
    dk.DipMeans().fit(X[:50])
    tracemalloc.start()
    dk.DipMeans().fit(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(X) ** 2 / 2


@pytest.mark.parametrize("seed", slow_except(range(3), 0))
def test_uniforce_follows_shapes(seed):
    for X, y in (
        make_moons(2000, noise=0.06, random_state=seed),
        make_circles(2000, noise=0.04, factor=0.4, random_state=seed),
    ):
        assert adjusted_rand_score(y, dk.UniForCE(random_state=seed).fit_predict(X)) > 0.99


def test_uniforce_builds_a_forest_of_large_enough_subclusters():
    X, _ = make_blobs(1200, centers=GRID[:4], random_state=0)
    last = dk.trace(dk.UniForCE(n_subclusters=50, joining="paper", random_state=0), X)[
        -1
    ].record.state
    assert np.bincount(last.labels).min() >= 25
    assert len(last.edges) == len(last.centres) - len(set(last.trees)) == len(last.centres) - 4


def test_balancing_lets_a_small_subcluster_be_seen(rng):
    values = np.r_[rng.normal(0, 1, 2000), rng.normal(8, 1, 40)]
    assert dk.dip_test(values).unimodal
    assert (vote(values, 2000, 11, rng).pvalues < 0.001).all()


def test_votes_must_be_odd():
    with pytest.raises(ValueError, match="odd"):
        dk.UniForCE(n_votes=10).fit(np.eye(3))


@pytest.mark.parametrize("seed", slow_except(range(10), 0, 1))
def test_uniforce_follows_shapes_of_300_points(seed):
    for X, y in (
        make_moons(300, noise=0.05, random_state=seed),
        make_circles(300, noise=0.05, factor=0.5, random_state=seed),
    ):
        assert adjusted_rand_score(y, dk.UniForCE(random_state=seed).fit_predict(X)) > 0.95


@pytest.mark.slow
@pytest.mark.parametrize("method", [dk.UniForCE, dk.DipMeans, dk.ProjectedDipMeans])
@pytest.mark.parametrize("size", [(60, 100), (300, 1), (300, 2)])
def test_flat_data_seldom_raise_an_alarm(method, size):
    samples = np.random.default_rng(0).random((20, *size))
    assert sum(method(random_state=0).fit(X).n_clusters_ > 1 for X in samples) <= 2


def test_uniforce_warns_of_false_valleys_but_not_of_true_ones(rng):
    with pytest.warns(UserWarning, match="do not thin out.*ProjectedDipMeans"):
        dk.UniForCE(0.05, n_candidates=1, random_state=0).fit(rng.random((4000, 10)))
    X, _ = make_blobs(300, centers=6 * np.eye(5, 10), random_state=0)
    with warnings.catch_warnings(action="error"):
        assert dk.UniForCE(random_state=0).fit(X).n_clusters_ == 5


@given(st.integers(1, 300), st.sampled_from([1e-6, 0.001, 0.05]), st.sampled_from([1, 2]))
def test_the_fewest_allowed_is_the_binomial_tests_by_its_mid_p_value(beside, alpha, wider):
    def is_valley(count):
        test = binomtest(count, count + beside, 1 / (1 + wider), alternative="less")
        own = binom.pmf(count, count + beside, 1 / (1 + wider))
        return count < beside / 2 and test.pvalue - own / 2 < alpha

    fewest = fewest_allowed(beside, alpha, beside / 2, wider)
    assert not is_valley(fewest)
    assert fewest == 0 or is_valley(fewest - 1)


@pytest.mark.parametrize("d", [1, 2, 5])
def test_the_counts_are_those_of_plain_geometry(d, rng):
    X = rng.normal(size=(240, d)) + 4 * rng.integers(2, size=(240, 1)) / np.sqrt(d)
    records = [step.record for step in dk.trace(dk.UniForCE(random_state=0), X)]
    borders, peaks = ([r for r in records if r.kind == kind] for kind in ("border", "peaks"))
    assert borders
    assert peaks
    for record in borders:
        state, border = record.state, record.border
        assert np.all(state.trees[border.pairs] == state.trees[[*record.pair]])
        assert border.counts == tuple(border.histogram[[*bins]].sum() for bins in border.windows)
        is_grown = border.means is not None
        if is_grown or np.isin(state.trees, state.trees[[*record.pair]]).sum() > 2:
            continue
        rows = np.flatnonzero(np.isin(state.labels, record.pair))
        places, squares = [], []
        for row in rows:  # by Pythagoras, with its own centre where it would be without it
            point, size = state.points[row], np.sum(state.labels == state.labels[row])
            ends = state.centres[[*record.pair]]
            length = np.linalg.norm(ends[1] - ends[0])
            middle, own = ends.mean(axis=0), record.pair.index(state.labels[row])
            ends[own] = (size * ends[own] - point) / (size - 1)
            places.append(-np.diff(np.sum((ends - point) ** 2, axis=1))[0] / (2 * length**2))
            squares.append(np.sum((point - middle) ** 2) / length**2 - places[-1] ** 2)
        near = np.less_equal(squares, max(1.5**2, np.quantile(squares, 0.9)))
        expected = np.histogram(np.compress(near, places), np.linspace(-2.5, 2.5, 81))[0]
        np.testing.assert_array_equal(border.histogram, expected)
    for record in peaks:
        state, found = record.state, record.peaks
        first, second = state.centres[[*record.pair]]
        places = [first, (first + second) / 2, second, *state.centres[[*found.tops]]]
        inside = np.linalg.norm(state.points - np.array(places)[:, None], axis=2)
        inside = inside <= found.radius * (1 + 1e-9)
        own = state.trees[state.labels] == state.trees[[*record.pair]][:, None]
        assert found.counts[1] == inside[:3].sum(axis=1).min()
        assert found.counts[::2] == tuple((inside[3:] & own).sum(axis=1))


def test_the_papers_procedure_dissolves_at_once_and_tests_between_means():
    X, _ = make_moons(1400, noise=0.05, random_state=0)
    paper = {"n_subclusters": 50, "min_size": 25, "dissolving": "paper", "n_candidates": 2}
    run = dk.trace(dk.UniForCE(**paper, random_state=0), X)
    grown, left = (run[i].record.state for i in (49, 50))
    assert len(left.centres) == np.sum(np.bincount(grown.labels) >= 25) < 50
    means = [left.points[left.labels == own].mean(axis=0) for own in range(len(left.centres))]
    np.testing.assert_allclose(left.centres, means)
    lengths = [np.linalg.norm(np.subtract(*left.centres[[*s.record.pair]])) for s in run[51:-1]]
    assert lengths == sorted(lengths)
    assert not {"border", "peaks", "check"} & {step.kind for step in run}
    with pytest.warns(UserWarning, match="No subcluster has min_size=25"):
        assert dk.UniForCE(**paper).fit(X[:200]).n_clusters_ == 1


@pytest.mark.parametrize("seed", slow_except(range(3), 0))
def test_each_overruled_decision_of_uniforce_takes_effect(seed):
    X, _ = make_circles(300, noise=0.05, factor=0.5, random_state=seed)
    method = dk.UniForCE(n_candidates=2, random_state=0)
    refused = {s.kind: s for s in dk.trace(method, X) if s.decision and not s.decision.answer}
    assert refused
    for step in refused.values():
        forced = dk.trace(method, X, overrides={step.index: True})
        assert step.record.pair in forced[-1].record.state.edges
    check = dk.trace(method, X)[-2]
    assert dk.trace(method, X, overrides={check.index: False}).result.n_clusters_ == 1
    check_lesson(overruled_at_random(method, X, seed), most=10, draw=False)


def test_the_picture_of_a_border_has_the_points_that_were_counted():
    X, _ = make_circles(300, noise=0.05, factor=0.5, random_state=0)
    step = [s for s in dk.trace(dk.UniForCE(random_state=0), X) if s.kind == "border"][-1]
    _, windows, _ = lesson_of(step).scene(step).panels()
    _, *coloured = (mark for mark in windows.marks if isinstance(mark, Bars))
    assert tuple(np.sum(bars.y1) for bars in coloured) == step.record.border.counts


def test_random_axes_see_a_gap_that_features_and_components_miss(rng):
    side = rng.choice([-1, 1], 600)
    along, across = rng.normal(2.5 * side, 5), rng.normal(0.5 * side, 0.2)
    X = np.c_[along + across, along - across]
    assert dk.ProjectedDipMeans(n_random_projections=0).fit(X).n_clusters_ == 1
    run = dk.trace(dk.ProjectedDipMeans(n_random_projections=300, random_state=0), X)
    assert run[1].decision.answer
    assert "a random axis" in run[1].text
    assert run[1].record.scores[0].score == pytest.approx(
        dk.dip(X @ run[1].record.scores[0].witness)
    )


def test_many_directions_share_the_level(rng):
    for d, level in ((15, 0.001), (115, 0.0002)):
        test = dk.trace(dk.ProjectedDipMeans(), rng.random((40, d)))[1]
        assert test.decision.threshold == pytest.approx(level)


@pytest.mark.parametrize("pvalue_method", ["table", "function"])
def test_both_dip_means_take_their_p_values_as_told(pvalue_method, rng):
    x = np.r_[rng.normal(size=80), rng.normal(3.2, size=80)]
    options = {"alpha": 0.05, "pvalue_method": pvalue_method}
    projected = dk.trace(dk.ProjectedDipMeans(**options), x[:, None])[1].decision.evidence
    assert projected == pytest.approx(dk.dip_pvalue(dk.dip(x), 160, pvalue_method))
    dips = dk.dip(np.sort(np.abs(x - x[:, None]))[:, 1:], axis=1)
    share = np.mean(dk.dip_pvalue(dips, 159, pvalue_method) < 0.05)
    assert dk.trace(dk.DipMeans(**options), x[:, None])[1].decision.evidence == share


@pytest.mark.parametrize(
    ("method", "name", "value"),
    [
        (dk.DipMeans, "pvalue_method", "bootstrap"),
        (dk.ProjectedDipMeans, "pvalue_method", None),
        (dk.ProjectedDipMeans, "n_random_projections", -1),
        (dk.ProjectedDipMeans, "n_random_projections", 10**9),
        (dk.UniForCE, "joining", True),
        (dk.UniForCE, "dissolving", "all"),
    ],
)
def test_a_bad_option_is_named(method, name, value):
    with pytest.raises((ValueError, TypeError), match=name):
        method(**{name: value}).fit(np.eye(3))
