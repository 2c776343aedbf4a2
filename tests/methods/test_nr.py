import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.offsetbox import OffsetImage
from scipy.spatial.distance import pdist
from scipy.stats import norm
from sklearn.datasets import load_wine
from sklearn.decomposition import PCA
from sklearn.exceptions import ConvergenceWarning
from sklearn.preprocessing import scale

import dipkit as dk
from dipkit.core.mdl import integer_bits, outlier_limit, subspace_bits
from dipkit.core.seeding import kmeans_plus_plus
from dipkit.intake.checks import as_seed
from dipkit.lessons.nr.bookkeeping import bits_compared
from dipkit.methods.nr.base import prepare
from dipkit.methods.nr.code_length import diameter_of, saved_on_shared_outliers
from dipkit.methods.nr.problem import code_length
from tests.methods.warned import warnings_of
from tests.support import check_lesson, slow_except


@pytest.fixture(scope="module")
def views():
    return dk.datasets.make_multiview(600, n_outliers=12, random_state=0)


def test_integer_bits():
    assert integer_bits(1) == pytest.approx(math.log2(2.865064))
    assert integer_bits(16) == pytest.approx(math.log2(2.865064) + 4 + 2 + 1)


@pytest.mark.parametrize("outliers", [False, True])
def test_the_code_length_is_a_sum_of_log_densities(views, outliers):
    X, n = views[0], len(views[0])
    model = dk.NrKMeans([4, 3, 2], outliers=outliers, random_state=0).fit(X)
    delta = np.mean([np.diff(np.unique(column)).min() for column in X.T])
    location, expected = np.log2(pdist(X).max() / delta), integer_bits(3)
    for labels, columns, k in zip(model.labels_.T, model.subspaces_, [4, 3, 2], strict=False):
        Z, m, inlier = model.transform(X)[:, columns], len(columns), labels >= 0
        offsets = np.concatenate([Z[labels == c] - Z[labels == c].mean(axis=0) for c in range(k)])
        expected -= np.log2(norm.pdf(offsets, scale=np.sqrt(np.mean(offsets**2))) * delta).sum()
        expected += integer_bits(m) + integer_bits(k) + np.log2(n) / 2
        expected += k * m * location + inlier.sum() * np.log2(k)
        if outliers:
            expected += integer_bits((~inlier).sum()) + (~inlier).sum() * (
                np.log2(n) + m * location
            )
    assert (model.labels_ < 0).any() == outliers
    assert model.code_length_ == pytest.approx(expected - saved_on_shared_outliers(model.labels_.T))
    assert sum(model.code_length_parts_.values()) == pytest.approx(model.code_length_)


def test_shared_outliers_are_listed_once():
    labels = np.zeros(1024, int)
    labels[:8] = -1
    assert saved_on_shared_outliers([labels, labels]) == pytest.approx(8 * 10 - integer_bits(8))
    assert saved_on_shared_outliers([labels, labels[::-1]]) == 0


@given(st.integers(20, 5000), st.integers(1, 6), st.integers(1, 9), st.floats(0.01, 2))
def test_the_outlier_limit_is_where_the_code_length_breaks_even(n, m, k, variance):
    error, constants = variance * m * n, (50.0, 1e-4)
    limit = outlier_limit(n, m, k, error, *constants)
    with_it = sum(subspace_bits(n, m, k, 0, error, *constants)) - integer_bits(0)
    without = sum(subspace_bits(n, m, k, 1, error - limit, *constants)) - integer_bits(1)
    assert without == pytest.approx(with_it, abs=1e-5)


@pytest.mark.parametrize("n", [2, 500, 4000])
def test_diameter(n, rng):
    X = rng.exponential(size=(n, 5))
    assert diameter_of(X - X.mean(axis=0)) == pytest.approx(pdist(X).max())


def test_seeding_finds_every_far_cluster(rng):
    labels = rng.integers(8, size=400)
    columns = np.ascontiguousarray((100 * np.eye(8)[labels] + rng.normal(size=(400, 8))).T)
    assert all(len(set(labels[kmeans_plus_plus(columns, 8, rng)])) == 8 for _ in range(20))


@pytest.mark.parametrize("factor", slow_except([1e-300, 7, 1e300], 1e300))
def test_the_code_length_does_not_change_with_scale(views, factor):
    plain, scaled = (dk.AutoNR(random_state=0).fit(views[0] * f) for f in (1, factor))
    assert scaled.code_length_ == pytest.approx(plain.code_length_, rel=1e-6)
    assert dk.metrics.best_match(plain.labels_, scaled.labels_) == pytest.approx(1)


@settings(max_examples=40)
@given(st.integers(0, 999), st.sampled_from([[3, 2], [4, 1], [2, 3, 2, 1]]))
def test_plain_nr_kmeans_never_raises_its_cost_and_stays_orthogonal(seed, sizes):
    X, _ = dk.datasets.make_multiview(150, (3, 2), separation=4, random_state=seed)
    trace, costs = dk.trace(dk.NrKMeans(sizes, noise="sign", n_init=1, random_state=seed), X), []
    for step in trace[1:]:
        points, model = step.record.state.data.points, step.record.state.model
        costs.append(sum(((points @ s.axes.T - s.centres[s.labels]) ** 2).sum() for s in model))
        axes = np.concatenate([space.axes for space in model])
        np.testing.assert_allclose(axes @ axes.T, np.eye(len(axes)), atol=1e-10)
    assert np.all(np.diff(costs) <= 1e-9 * costs[0])
    np.testing.assert_allclose(list(trace[-1].record.state.errors), costs[:-1])
    assert trace.result.inertia_ == pytest.approx(costs[-1] * X.var(axis=0).mean())


def test_the_stepped_run_is_the_compiled_loop(views):
    trace = dk.trace(dk.NrKMeans([4, 3, 1], outliers=True, n_init=1, random_state=5), views[0])
    _, problem = prepare(views[0], True, True, 300)
    (model,) = problem.restarts([4, 3, 1], as_seed(5).spawn(1), None)
    assert code_length(model) == pytest.approx(trace.result.code_length_)


@pytest.mark.parametrize("seed", slow_except(range(3), 0))
def test_autonr_finds_the_views_and_each_accepted_step_shortens_the_code(seed):
    X, y = dk.datasets.make_multiview(random_state=seed)
    trace = dk.trace(dk.AutoNR(random_state=seed), X)
    assert sorted(trace.result.n_clusters_) == [2, 3, 4]
    assert dk.metrics.best_match(y, trace.result.labels_).min() >= 0.98
    lengths = [code_length(s.record.state.model) for s in trace if s.kind in ("start", "accept")]
    assert np.all(np.diff(lengths) < 0)
    assert lengths[-1] == trace.result.code_length_


@pytest.mark.slow
def test_autonr_on_letters_and_wine():
    images, y = dk.datasets.make_letters(3000, random_state=0)
    found = dk.AutoNR(random_state=0).fit_predict(PCA(0.9).fit_transform(images))
    assert dk.metrics.best_match(y, found).min() > 0.85
    X, y = load_wine(return_X_y=True)
    scores = [
        dk.metrics.best_match(y, dk.AutoNR(random_state=s).fit_predict(scale(X))) for s in range(10)
    ]
    assert np.mean(scores) > 0.78


def test_outliers_are_found_and_predicted(views):
    X, y = views
    model = pickle.loads(
        pickle.dumps(dk.NrKMeans([4, 3, 2, 1], outliers=True, random_state=0).fit(X))
    )
    flagged = (model.labels_ < 0).any(axis=1)
    assert flagged[y[:, 0] < 0].mean() > 0.8
    assert flagged[y[:, 0] >= 0].mean() < 0.01
    np.testing.assert_array_equal(model.predict(X), model.labels_)
    np.testing.assert_allclose(
        model.cluster_centers_[0][2], X[model.labels_[:, 0] == 2].mean(axis=0)
    )


@pytest.mark.parametrize("method", [dk.AutoNR, dk.NrKMeans])
def test_neither_jobs_nor_tracing_change_the_result(views, method):
    one, two = (method(random_state=1, n_jobs=jobs).fit(views[0]) for jobs in (1, 2))
    traced = dk.trace(method(random_state=1), views[0]).result
    np.testing.assert_array_equal(one.labels_, two.labels_)
    assert one.code_length_ == two.code_length_ == traced.code_length_


def test_a_wrong_split_is_merged_again(draw):
    X, _ = dk.datasets.make_multiview(600, (4,), n_noise_features=2, random_state=0)
    method = dk.AutoNR(random_state=0)
    at = next(
        step.index for step in dk.trace(method, X) if step.decision and not step.decision.answer
    )
    forced = dk.trace(method, X, overrides={at: True, at + 1: True})
    accepted = [step.record.operation for step in forced if step.kind == "accept"]
    assert accepted[:2] == ["noise-space split", "cluster-space split"]
    assert "cluster-space merge" in accepted
    assert forced.result.n_clusters_ == [4]
    kinds = check_lesson(forced, draw=draw)
    assert kinds == {"start", "trial", "propose", "full", "accept", "done"}


@pytest.mark.parametrize("d", [1, 2, 10])
def test_one_blob_has_no_clustering(d, rng):
    trace = dk.trace(dk.AutoNR(random_state=0), rng.normal(size=(1000, d)))
    assert (trace.result.labels_.shape, trace.result.n_clusters_) == ((1000, 0), [])
    assert trace[-1].text.startswith("The run ends with no clustering")


def test_constant_and_duplicate_columns_and_rows_change_nothing():
    X, y = dk.datasets.make_multiview(500, (3, 2), random_state=0)
    padded = np.tile(np.c_[X, X, np.full(500, 1e6)], (2, 1))
    model = dk.AutoNR(random_state=0).fit(padded)
    assert dk.metrics.best_match(y, model.labels_[:500]).min() > 0.98
    np.testing.assert_allclose(model.rotation_ @ model.rotation_.T, np.eye(19), atol=1e-9)
    assert np.concatenate(model.subspaces_).tolist() == list(range(19))


def test_clusters_that_empty_are_named():
    with pytest.warns(ConvergenceWarning, match="too few distinct points"):
        assert dk.NrKMeans([5], random_state=0).fit(np.tile(np.eye(3), (9, 1))).n_clusters_ == [3]


def test_images_appear_in_both_lessons(draw):
    images, _ = dk.datasets.make_letters(300, random_state=0)
    X = PCA(8).fit_transform(images)
    for method in (dk.AutoNR(n_init=2), dk.NrKMeans([6, 3, 1], n_init=2)):
        trace = dk.trace(method, X, images=images, image_shape=(9, 7, 3), random_state=0)
        check_lesson(trace, most=5, draw=draw)
        assert dk.plot(trace).findobj(OffsetImage)
    with pytest.raises(ValueError, match="images="):
        dk.trace(dk.AutoNR(), X, image_shape=(9, 7, 3))


@pytest.mark.parametrize(
    ("sizes", "cause"),
    [
        ([], "a count per"),
        ([2, 1, 1], "one noise"),
        ([0], "at least 1"),
        ([2] * 4, "only 3"),
        ([99], "at least 99"),
    ],
)
def test_bad_cluster_counts(sizes, cause, rng):
    with pytest.raises(ValueError, match=cause):
        dk.NrKMeans(sizes).fit(rng.normal(size=(20, 3)))


def test_a_wrong_merge_is_split_again():
    X, _ = dk.datasets.make_multiview(1500, (3, 2), random_state=0)
    own = dk.trace(dk.AutoNR(random_state=0), X)
    at = next(s.index for s in own if s.decision and s.record.operation == "cluster-space merge")
    forced = dk.trace(dk.AutoNR(random_state=0), X, overrides={at: True, at + 1: True})
    accepted = [step.record.operation for step in forced[at:] if step.kind == "accept"]
    assert accepted[:2] == ["cluster-space merge", "cluster-space split"]
    assert sorted(forced.result.n_clusters_) == [2, 3]


@pytest.mark.parametrize("shape", [(200, 50), (60, 100), (100, 30)])
@pytest.mark.parametrize("seed", range(3))
def test_many_features_of_noise_have_no_clustering(shape, seed):
    model = dk.AutoNR(random_state=seed)
    assert not warnings_of(model, np.random.default_rng(seed).normal(size=shape))
    assert model.n_clusters_ == []


def test_many_features_of_noise_add_nothing_to_a_real_clustering():
    X, _ = dk.datasets.make_multiview(200, (3,), n_noise_features=48, random_state=0)
    trace = dk.trace(dk.AutoNR(random_state=0), X)
    assert trace.result.n_clusters_ == [3]
    for step in (step for step in trace if step.kind == "propose"):
        old, new = bits_compared(step.record)
        assert (new.sum(), old.sum()) == pytest.approx(
            (step.decision.evidence, step.decision.threshold)
        )
    first = next(step.record for step in trace if step.kind == "propose")
    m = first.new[0].m
    assert bits_compared(first)[1][-1] == pytest.approx(m * (50 - m) * math.log2(math.e))


@pytest.mark.parametrize("seed", range(3))
def test_a_stretched_blob_warns_and_the_remedy_works(seed):
    X = np.random.default_rng(seed).normal(size=(500, 4)) * [100, 3, 1, 0.2]
    with pytest.warns(UserWarning, match="no valley.*single variance.*Standardise"):
        assert "show no valley" in dk.trace(dk.AutoNR(random_state=0), X)[-1].text
    assert dk.AutoNR(random_state=0).fit(scale(X)).n_clusters_ == []


def test_a_long_direction_beside_a_real_clustering_is_named(rng):
    X, y = dk.datasets.make_multiview(600, (3,), n_noise_features=3, random_state=0)
    model = dk.AutoNR(random_state=0)
    (message,) = warnings_of(model, np.c_[X, rng.normal(0, 20 * X.std(), 600)])
    scores = [dk.metrics.best_match(y, column)[0] for column in model.labels_.T]
    assert f"column {np.argmin(scores)} of labels_" in message
    assert max(scores) > 0.95


@pytest.mark.slow
def test_real_clusterings_get_no_warning(views):
    for X in (views[0], scale(load_wine().data), scale(dk.datasets.load_penguins().data)):
        assert not any(warnings_of(dk.AutoNR(random_state=seed), X) for seed in range(3))
