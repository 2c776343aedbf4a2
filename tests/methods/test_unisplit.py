import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn.metrics import normalized_mutual_info_score
from sklearn.model_selection import cross_val_score
from sklearn.naive_bayes import GaussianNB

import dipkit as dk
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
    assert model.score_samples([-100]) == -np.inf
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
