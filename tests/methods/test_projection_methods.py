import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import approx_fprime
from sklearn.cluster import KMeans
from sklearn.datasets import make_blobs
from sklearn.metrics import normalized_mutual_info_score as nmi

import dipkit as dk
from dipkit.lessons.api import lesson_of
from dipkit.lessons.practice import choose_questions
from dipkit.methods.projection.base import unit
from dipkit.methods.projection.descent import Objective
from dipkit.methods.projection.held_out import held_out_tests
from dipkit.methods.projection.pursuit import unimodalized
from tests.support import check_lesson


def degrees_between(a, b):
    return np.degrees(np.arccos(min(1, abs(a @ b) / np.linalg.norm(a) / np.linalg.norm(b))))


@pytest.mark.parametrize("seed", range(10))
def test_pursuit_escapes_the_pca_trap(seed):
    X, _ = dk.datasets.make_pca_trap(random_state=seed)
    model = dk.DipPursuit(1, random_state=seed).fit(X)
    assert degrees_between(model.components_[0], np.array([1, 0])) < 5
    assert model.dips_[0] == pytest.approx(dk.dip(model.transform(X)))


def test_pursuit_finds_the_planes_of_randu():
    X, normal = dk.datasets.make_randu(), np.array([9, -6, 1])
    np.testing.assert_allclose(X @ normal, np.round(X @ normal), atol=1e-9)
    model = dk.DipPursuit(1, n_init=300, random_state=0).fit(X)
    assert degrees_between(model.components_[0], normal) < 0.1


def test_unimodalizing_finds_axes_that_are_not_at_right_angles(rng):
    sources = np.c_[rng.normal(rng.choice([-4, 4], (1500, 2))), rng.normal(size=1500)]
    normals = np.array([[1, 0, 0], [0.6, 0.8, 0], [0, 0, 1]])
    X = sources @ np.linalg.inv(normals).T
    free = dk.DipPursuit(deflation="unimodalize", random_state=0).fit(X).components_
    assert all(min(degrees_between(axis, normal) for axis in free) < 10 for normal in normals[:2])
    square = dk.DipPursuit(3, random_state=0).fit(X).components_
    np.testing.assert_allclose(square @ square.T, np.eye(3), atol=1e-12)


def test_unimodalizing_removes_the_dip_and_moves_only_along_the_axis(faithful):
    X = faithful.to_numpy()
    moved = unimodalized(X, np.array([1.0, 0]))
    assert dk.dip(moved[:, 0]) < 1.01 / len(X)
    np.testing.assert_array_equal(moved[:, 1], X[:, 1])


def test_the_descents_score_and_gradient(rng):
    clusters = [rng.normal(size=(n, 3)) + rng.integers(2, size=(n, 1)) * 2 for n in (60, 200)]
    direction, objective = rng.normal(size=3), Objective(clusters)

    def log_score(axis):
        return np.log(
            sum(len(c) * dk.dip_test(c @ axis, "function").pvalue for c in clusters) / 260
        )

    rated, gradient = objective.rate(direction)
    assert rated.log_score == pytest.approx(log_score(direction))
    np.testing.assert_allclose(gradient, approx_fprime(direction, log_score), rtol=1e-3, atol=1e-6)


@pytest.mark.slow
def test_dipnsub_finds_the_plane_of_the_clusters():
    scores, axes = [], []
    for seed in range(10):
        X, y = dk.datasets.make_subspace_clusters(random_state=seed)
        model = dk.DipNSub().fit(X)
        scores.append(nmi(y, model.labels_))
        axes.append(len(model.components_))
        np.testing.assert_allclose(
            model.components_ @ model.components_.T, np.eye(axes[-1]), atol=1e-9
        )
    assert np.mean(scores) >= 0.95
    assert np.median(axes) == 2


def test_dipnsub_keeps_no_axis_of_a_blob(rng):
    X = rng.normal(size=(2000, 3))
    model = dk.DipNSub().fit(X)
    assert (model.n_clusters_, model.transform(X).shape) == (1, (2000, 0))


@pytest.mark.parametrize(
    ("shape", "seed"),
    [((100, 20), 0), ((100, 20), 1), pytest.param((200, 50), 0, marks=pytest.mark.slow)],
)
def test_dipnsub_is_fooled_by_noise_only_without_held_out_points(shape, seed):
    X = np.random.default_rng(seed).normal(size=shape)
    assert dk.DipNSub(n_folds=None).fit(X).n_clusters_ > 1
    model = dk.DipNSub().fit(X)
    assert (model.n_clusters_, len(model.components_)) == (1, 0)


def test_no_held_out_point_is_seen_by_the_search_that_places_it(rng):
    points, seen = np.c_[np.arange(43.0), rng.normal(size=43)], []

    def search(clusters):
        seen.append(set(clusters[0][:, 0]))
        return np.array([1.0, 0])

    (test,), axes = held_out_tests([points], np.array([1.0, 0]), search, 5, 0.01, rng)
    hidden = [sorted(set(range(43)) - rows) for rows in seen]
    assert len(axes) == 5
    assert sorted(np.concatenate(hidden)) == list(range(43))
    assert np.corrcoef(test.places[: len(hidden[0])], hidden[0])[0, 1] == pytest.approx(1)
    assert test.log_pvalue > np.log(0.05)


@pytest.mark.slow
@pytest.mark.parametrize("law", ["random", "standard_cauchy", "exponential", "lognormal"])
def test_the_held_out_test_keeps_its_level_when_the_search_picks_the_best_feature(law, rng):
    def search(clusters):
        return np.eye(30)[dk.dip(clusters[0], axis=0).argmax()]

    samples = getattr(rng, law)(size=(100, 120, 30))
    tests = [held_out_tests([X], search([X]), search, 5, 0.05, rng).tests[0] for X in samples]
    assert np.mean([test.log_pvalue < np.log(0.05) for test in tests]) <= 0.1


def test_folds_that_choose_different_valleys_still_confirm_them(rng):
    X = rng.normal(size=(300, 2)) + 12 * (rng.random((300, 2)) < [0.5, 0.25])
    choices = iter(np.eye(2)[[0, 1, 0, 1, 0]])
    (test,), _ = held_out_tests([X], np.array([1.0, 0]), lambda _: next(choices), 5, 0.01, rng)
    assert test.log_pvalue < np.log(0.01)


def curves(n, d, gap, seed):
    """Like the paper's time series: two classes of smooth curves, whose means are `gap` apart."""
    rng = np.random.default_rng(seed)
    waves = np.cos(np.outer(np.arange(1, 9), np.linspace(0, np.pi, d))) / np.sqrt(d / 2)
    y, amplitudes = rng.integers(2, size=n), rng.normal(size=(n, 8)) * [3, 2, 1, 1, 1, 1, 1, 1]
    amplitudes[:, 2] += gap * y
    return amplitudes @ waves + 0.1 * rng.normal(size=(n, d)), y


@pytest.mark.slow
@pytest.mark.parametrize(("n", "d", "gap"), [(620, 70, 5), (1270, 84, 4.5), (60, 570, 10)])
def test_dipnsub_finds_two_classes_of_curves_and_no_more(n, d, gap):
    X, y = curves(n, d, gap, seed=0)
    model = dk.DipNSub(n_starts=3).fit(X)
    assert (model.n_clusters_, len(model.components_)) == (2, 1)
    assert nmi(y, model.labels_) > 0.8


def test_the_smoothed_gradient_averages_each_corners_neighbours(rng):
    X, direction = rng.normal(size=(200, 4)), unit(rng.normal(size=4))
    X = X[np.argsort(X @ direction)]
    plain = dk.dip_gradient(X, direction)
    means = [X[max(0, corner - 10) : corner + 11].mean(axis=0) for corner in plain.triangle]
    to_middle, to_last = np.subtract(means[1:], means[0])
    sign = np.sign(plain.wrt_data[plain.triangle[1]] @ direction)
    uphill = sign * (to_middle - (to_middle @ direction) / (to_last @ direction) * to_last)
    np.testing.assert_allclose(unit(Objective([X], 0.1).rate(direction)[1]), -unit(uphill))


def test_a_small_level_does_not_stall_the_descent():
    X, _ = dk.datasets.make_subspace_clusters(2100, random_state=0)
    model = dk.DipNSub(alpha=1e-5).fit(X)
    assert (model.n_clusters_, len(model.components_)) == (7, 2)


def test_an_axis_that_parts_nothing_is_not_reported():
    X, _ = make_blobs(200, centers=[(0, 0), (9, 9)], random_state=0)
    first_test = next(s for s in dk.trace(dk.DipNSub(), X) if s.kind == "inner" and s.decision)
    trace = dk.trace(dk.DipNSub(), X, overrides={first_test.index: False})
    assert next(s for s in trace if s.kind == "axis").decision.answer
    assert (trace.result.n_clusters_, len(trace.result.components_)) == (1, 0)


@settings(max_examples=25)
@given(st.integers(0, 2**32))
def test_each_axis_adds_a_cluster(seed):
    X = np.random.default_rng(seed).random((30, 3))
    model = dk.DipNSub(0.2, n_folds=None, max_iter=10).fit(X)
    assert len(model.components_) < model.n_clusters_


@pytest.mark.parametrize("method", [dk.DipNSub, dk.DipExt])
def test_rounding_errors_across_dependent_features_are_no_modes(method, rng):
    x = rng.normal(size=400) + rng.choice([-4, 4], 400)
    assert len(method().fit(np.c_[x, x, 3 * x]).components_) == 1


@pytest.mark.parametrize("method", [dk.DipNSub, dk.DipExt])
def test_a_feature_in_tiny_units_is_still_searched(method, rng):
    X = np.c_[1e15 * rng.normal(size=400), rng.normal(size=400) + rng.choice([-4, 4], 400)]
    np.testing.assert_allclose(method().fit(X).components_, [[0, 1]], atol=1e-9)


def test_no_search_turns_where_the_gradient_is_only_rounding_errors(rng):
    line = np.outer(rng.normal(size=100), [0.3, 0.7, -1.1]) + np.array([0.1, 0.2, 0.3])
    steps = dk.trace(dk.DipPursuit(1, n_init=1, random_state=0), line)
    assert not next(step for step in steps if step.kind == "direction").record.uphill.any()
    for smoothing in (0, 0.2):
        assert len(Objective([line], smoothing).descend(unit(np.ones(3)), 0.1, 0.95, 50)) == 1


def test_the_lesson_sets_the_held_out_points_beside_the_searched_ones():
    X = np.random.default_rng(0).normal(size=(100, 20))
    trace = dk.trace(dk.DipNSub(random_state=0), X)
    (step,) = (step for step in trace if step.kind == "axis")
    titles = {panel.title for panel in lesson_of(step).scene(step).panels()}
    searched, held_out = (
        next(float(title.split()[-1]) for title in titles if title.startswith(start))
        for start in ("Cluster 0: p", "Held out: p")
    )
    assert searched < 0.01 < held_out
    assert {"Cluster 0, held out", "Flat tube: curve fits"} <= titles
    assert "selection bias" in step.text
    assert dk.trace(trace.result, X, overrides={step.index: True}).result.n_clusters_ > 1


def grid_among_noise(rng):
    """Four clusters on features 0 and 1, beside three far wider features of noise."""
    sides = rng.integers(2, size=(600, 2))
    X = np.c_[rng.normal(sides * [12, 7]), 20 * rng.normal(size=(600, 3))]
    return X, sides @ [1, 2]


def test_dipext_keeps_the_multimodal_axes_and_so_helps_kmeans(rng):
    X, y = grid_among_noise(rng)
    model, kmeans = dk.DipExt().fit(X), KMeans(4, n_init=5, random_state=0)
    np.testing.assert_allclose(model.components_, np.eye(2, 5), atol=0.1)
    assert nmi(y, kmeans.fit_predict(X)) < 0.1
    assert nmi(y, kmeans.fit_predict(model.transform(X))) > 0.95


@settings(max_examples=15)
@given(st.integers(0, 2**32), st.sampled_from([0, 0.5, 0.9]), st.sampled_from([1e-200, 1, 1e200]))
def test_dipexts_features_reach_from_zero_to_their_dips(seed, threshold, factor):
    X, _ = make_blobs(80, 4, random_state=seed)
    model = dk.DipExt(threshold=threshold, max_iter=10).fit(factor * X)
    features, dips = model.transform(factor * X), model.dips_
    np.testing.assert_allclose(features.min(axis=0), 0, atol=1e-12)
    np.testing.assert_allclose(features.max(axis=0), dips)
    np.testing.assert_allclose(dk.dip(X @ model.components_.T, axis=0), dips)
    np.testing.assert_allclose(
        model.components_ @ model.components_.T, np.eye(len(dips)), atol=1e-9
    )
    assert (dips >= threshold * np.maximum.accumulate(dips)).all()
    assert threshold or len(dips) == 4


def test_dipext_escapes_a_pca_trap_that_no_feature_points_at():
    X, _ = dk.datasets.make_pca_trap(random_state=0)
    turns = [
        np.array([[np.cos(a), np.sin(a)], [-np.sin(a), np.cos(a)]]) for a in np.arange(1, 11) / 7
    ]
    misses = [degrees_between(dk.DipExt(1).fit(X @ turn).components_[0], turn[0]) for turn in turns]
    assert np.median(misses) < 5


def test_dipext_takes_a_number_of_axes_up_to_the_datas_rank(rng):
    X, _ = grid_among_noise(rng)
    assert dk.DipExt(4).fit_transform(X).shape == (600, 4)
    with pytest.raises(ValueError, match=r"no more directions than 2\. Ask for fewer"):
        dk.DipExt(3).fit(X[:3])


def test_dipexts_lesson_asks_in_three_forms(rng):
    trace = dk.trace(dk.DipExt(), grid_among_noise(rng)[0])
    assert check_lesson(trace, most=10, draw=False) == {
        "start",
        "starts",
        "turn",
        "climb",
        "found",
        "axis",
        "done",
    }
    forms = {question.solution.form for question in choose_questions(list(trace)).values()}
    assert forms == {"yes-no", "choice", "position"}


@pytest.mark.parametrize("seed", range(5))
def test_skinnydip_finds_boxes_in_seventy_percent_noise(seed):
    X, y = dk.datasets.make_noisy_boxes(random_state=seed)
    model = dk.SkinnyDip().fit(X)
    found = model.predict([X[y == cluster].mean(axis=0) for cluster in range(4)])
    assert len(set(found) - {-1}) == 4
    assert np.mean(model.labels_[y >= 0] >= 0) > 0.9
    assert np.mean(model.labels_[y < 0] < 0) > 0.85


def test_skinnydip_on_one_feature_is_unidip(faithful):
    X = faithful[["waiting"]]
    np.testing.assert_array_equal(dk.SkinnyDip().fit_predict(X), dk.UniDip().fit_predict(X))
