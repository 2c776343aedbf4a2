import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn.datasets import load_iris
from sklearn.metrics import normalized_mutual_info_score
from sklearn.model_selection import GridSearchCV, RepeatedStratifiedKFold, cross_val_score
from sklearn.naive_bayes import GaussianNB

import dipkit as dk
from dipkit.core.valleys import count_valleys
from dipkit.methods.uu.softening import SoftMixture
from tests.methods.warned import warnings_of
from tests.support import AWKWARD, overruled_at_random, samples


def test_nmi_on_the_papers_distributions():
    scores = []
    for number, seed in itertools.product(range(13, 23), range(20)):
        x, y = dk.datasets.make_mixture(f"D{number}", random_state=seed)
        scores.append(normalized_mutual_info_score(y, dk.UniSplit().fit_predict(x)))
    assert np.mean(scores) >= 0.87


def test_rounded_and_discrete_data(faithful):
    assert dk.UniSplit().fit(faithful["eruptions"]).n_clusters_ == 2
    for seed in range(10):
        assert dk.UniSplit().fit(dk.datasets.make_heights(random_state=seed)).n_clusters_ == 1
    assert dk.UniSplit().fit_predict([0, 1] * 50).tolist() == [0, 1] * 50
    assert dk.UniSplit().fit(np.repeat([30, 128, 220], [300, 500, 200])).n_clusters_ == 3


def test_segments_a_megapixel_image(rng):
    truth = np.add.outer(np.arange(1000), np.arange(1000)) // 667
    image = rng.normal(np.array([50, 120, 200])[truth], 9).round().clip(0, 255).astype(np.uint8)
    assert np.mean(dk.UniSplit().fit_predict(image.ravel()) == truth.ravel()) > 0.999


@given(samples(most=1000, shapes=("modes", "cauchy", "normal")))
def test_parts_are_unimodal_and_no_two_neighbours_are(x):
    labels = dk.UniSplit().fit_predict(x)
    for label in range(labels.max() + 1):
        assert dk.uu_test(x[labels == label]).unimodal
        assert label == 0 or not dk.uu_test(x[np.isin(labels, [label - 1, label])]).unimodal


def test_the_valley_point_is_the_papers(rng):
    x = np.r_[rng.uniform(0, 1, 400), rng.uniform(5, 6, 600)]
    middle = (x[x < 3].max() + x[x > 3].min()) / 2
    assert dk.UniSplit().fit(x).split_points_ == pytest.approx([middle], abs=0.05)


def test_overruling_changes_what_follows(faithful):
    trace = dk.trace(dk.UniSplit(), faithful["eruptions"])
    first = next(step.index for step in trace if step.kind == "test")
    merge = next(step.index for step in trace if step.kind == "merge")
    for overrides in ({first: False}, {merge: True}):
        assert (
            dk.trace(dk.UniSplit(), faithful["eruptions"], overrides=overrides).result.n_clusters_
            == 1
        )


@given(samples(), st.integers(0, 99), st.integers(0, 3))
def test_the_model_is_a_distribution_however_decisions_go(x, seed, times):
    model = overruled_at_random(dk.UDMM(), x, seed, times).result
    np.testing.assert_allclose(model.weights_, np.bincount(model.labels_) / len(x))
    knots = model._mixture.knots
    assert np.sum(model.pdf((knots[1:] + knots[:-1]) / 2) * np.diff(knots)) == pytest.approx(1)
    grid = np.sort(np.r_[knots, np.linspace(knots[0] - 1, knots[-1] + 1, 200)])
    shares = model.cdf(grid)
    assert np.all(np.diff(shares) >= 0)
    assert (shares[0], shares[-1]) == (0, 1)
    q = np.linspace(0, 1, 21)
    np.testing.assert_allclose(model.cdf(model.ppf(q)), q, atol=1e-6)
    assert np.isfinite(model.score_samples(x)).all()


def test_the_density_is_the_slope_of_the_cdf_and_the_sum_of_its_components(rng):
    model = dk.UDMM().fit(dk.datasets.make_mixture("D4", random_state=0)[0])
    x = rng.uniform(-6, 11, 300)
    np.testing.assert_allclose(model.pdf(x), (model.cdf(x + 1e-8) - model.cdf(x)) / 1e-8, atol=1e-5)
    np.testing.assert_allclose(model.pdf(x), model.weights_ @ [c.pdf(x) for c in model.components_])
    assert model.pdf(-100) == 0
    np.testing.assert_array_equal(model.predict_proba(x).argmax(axis=1), model.predict(x))


def test_samples_resemble_the_data():
    x, _ = dk.datasets.make_mixture("D6", random_state=0)
    model = dk.UDMM(random_state=0).fit(x)
    drawn, components = model.sample(2000)
    assert stats.ks_2samp(drawn.ravel(), x).pvalue > 0.05
    np.testing.assert_array_equal(components, model.predict(drawn))
    np.testing.assert_array_equal(drawn, model.sample(2000)[0])
    coins = dk.UDMM(random_state=0).fit([0, 1, 1, 1] * 50).sample(1000)[0]
    np.testing.assert_allclose(coins, coins.round(), atol=1e-5)
    assert coins.mean() == pytest.approx(0.75, abs=0.05)


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_give_a_usable_model(name):
    x = np.asarray(AWKWARD[name], float)
    model = dk.UDMM(random_state=0).fit(x)
    assert np.isfinite(model.score_samples(x)).all()
    assert np.isfinite(model.sample(50)[0]).all()
    classifier = dk.UDMMNaiveBayes().fit(x[:, None], np.arange(len(x)) % 2)
    np.testing.assert_allclose(classifier.predict_proba(x[:, None]).sum(axis=1), 1)


def test_naive_bayes_learns_classes_with_two_modes(rng):
    stripe = rng.integers(4, size=600)
    X, y = np.c_[3 * stripe + rng.normal(0, 0.4, 600), rng.normal(size=600)], stripe % 2
    assert cross_val_score(dk.UDMMNaiveBayes(), X, y).mean() > 0.97
    assert cross_val_score(GaussianNB(), X, y).mean() < 0.7


def test_a_value_outside_a_classs_support_does_not_veto_it(rng):
    y = np.repeat(["a", "b"], 100)
    X = rng.random((200, 5)) + 5 * (y == "b")[:, None]
    X[:, 4] = 7
    model = dk.UDMMNaiveBayes().fit(X, y)
    strangers = [[0.5, 0.5, 0.5, 5.5, 7], [-9, -9, -9, -9, 0], [15, 15, 15, 15, 1e300]]
    assert model.predict(strangers).tolist() == ["a", "a", "b"]
    assert np.isfinite(model.predict_log_proba(strangers)).all()


def test_a_feature_that_is_constant_in_one_class_counts_by_its_frequency():
    X, y = np.r_[np.zeros(150), np.ones(50)][:, None], np.repeat([0, 1], 100)
    probabilities = dk.UDMMNaiveBayes().fit(X, y).predict_proba([[0], [1]])[:, 0]
    assert probabilities == pytest.approx([2 / 3, 0], abs=0.02)


def test_evenly_spaced_modes_are_missed_with_a_warning():
    x = np.random.default_rng(0).normal(np.repeat(4.0 * np.arange(10), 200))
    for method in (dk.UniSplit(), dk.UDMM()):
        with pytest.warns(UserWarning, match="plain valley.*evenly spaced.*locate_modes"):
            last = dk.trace(method, x)[-1]
        assert last.text.startswith("Found 1 ")
        assert "blind spot" in last.text
    assert dk.TailoredDip().fit(x).n_clusters_ == 10


@given(samples(least=20, most=5000, shapes=("uniform", "normal", "cauchy", "grid", "convex")))
def test_one_mode_has_no_deep_valleys(x):
    assert count_valleys(np.sort(x), 0.001, 2.0) < 2


@pytest.mark.parametrize("k", [1, 2, 7, 40])
def test_valleys_are_counted(k, rng):
    x = np.sort(rng.random(100 * k) + 3 * np.repeat(np.arange(k), 100))
    assert count_valleys(x, 0.001, 2.0) == k - 1


def test_the_papers_distributions_get_no_warning():
    for number in range(1, 23):
        x, _ = dk.datasets.make_mixture(f"D{number}", random_state=0)
        assert not warnings_of(dk.UniSplit(), x)


def test_held_out_points_score_nearly_as_under_the_true_density():
    X = np.random.default_rng(0).normal(size=(1000, 1))
    scores = cross_val_score(dk.UDMM(), X)
    np.testing.assert_allclose(scores, stats.norm.logpdf(X).reshape(5, -1).mean(axis=1), atol=0.08)
    search = GridSearchCV(dk.UDMM(), {"alpha": [0.001, 0.1]}).fit(X)
    assert np.isfinite(search.cv_results_["mean_test_score"]).all()


@given(samples())
def test_scores_are_the_log_density_where_there_is_one_and_always_finite(x):
    model = dk.UDMM().fit(x)
    new = np.r_[x, np.linspace(x.min() - 5, x.max() + 5, 99), -1.7e308, 1.7e308]
    scores, density = model.score_samples(new), model.pdf(new)
    assert np.isfinite(scores).all()
    np.testing.assert_allclose(np.exp(scores[density > 0]), density[density > 0])


def test_the_background_counts_a_frequency_table_in_full():
    values, counts = np.arange(9.0), [5, 60, 120, 150, 170, 140, 130, 60, 6]
    table, whole = dk.UDMM().fit(values, sample_weight=counts), np.repeat(values, counts)
    assert table.score([20]) == dk.UDMM().fit(whole).score([20])


def test_naive_bayes_reaches_the_papers_accuracy_on_iris():
    folds = RepeatedStratifiedKFold(n_splits=10, n_repeats=3, random_state=0)
    assert cross_val_score(dk.UDMMNaiveBayes(), *load_iris(return_X_y=True), cv=folds).mean() > 0.94


@given(samples(least=16, shapes=("uniform", "normal", "modes", "rounded")))
def test_a_softened_density_is_the_slope_of_a_distribution_function(x):
    soft = SoftMixture(dk.UDMM().fit(x)._mixture, len(x))
    grid = np.linspace(x.min() - 3 * np.ptp(x), x.max() + 3 * np.ptp(x), 101) + 0.01234
    np.testing.assert_allclose(soft.cdf(grid)[[0, -1]], [0, 1], atol=1e-9)
    slopes = (soft.cdf(grid + 1e-7) - soft.cdf(grid - 1e-7)) / 2e-7
    np.testing.assert_allclose(np.exp(soft.logpdf(grid)), slopes, atol=1e-5, rtol=1e-4)
