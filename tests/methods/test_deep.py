import pickle

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.cluster import KMeans
from sklearn.datasets import load_digits, load_iris, load_wine, make_blobs
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import normalized_mutual_info_score as nmi
from sklearn.preprocessing import scale

import dipkit as dk
from dipkit.methods.deep import microclusters
from dipkit.methods.deep.microclusters import tested_rows as pair_test
from dipkit.methods.deep.pairs import find_cores
from dipkit.methods.deep.scaling import FeatureScalings, have_unlike_scales, scaling_for
from tests.methods.warned import warnings_of
from tests.support import (
    check_lesson,
)

SMALL = {"hidden_layer_sizes": (16,), "pretrain_epochs": 5, "epochs": 3, "random_state": 0}
METHODS = [dk.DipEncoder(3, **SMALL), dk.DipDECK(8, **SMALL)]
both = pytest.mark.parametrize("model", METHODS, ids=lambda model: type(model).__name__)
BLOBS, TRUTH = make_blobs(400, 6, centers=3, random_state=0)


@pytest.mark.slow
def test_dipencoder_improves_on_k_means_in_its_own_pretrained_embedding():
    X, y = load_digits(return_X_y=True)
    trace = dk.trace(dk.DipEncoder(10, random_state=0), X, image_shape=(8, 8))
    before = KMeans(10, n_init=10, random_state=0).fit_predict(trace[-1].record.state.anchor)
    assert nmi(y, trace.result.labels_) > max(nmi(y, before), 0.78)
    assert trace._bytes < 100e6
    assert check_lesson(trace, most=10) >= {"pretrain", "pretrain_batch", "axes", "batch", "epoch"}


@pytest.mark.slow
def test_dipdeck_finds_about_ten_digits():
    X, y = load_digits(return_X_y=True)
    trace = dk.trace(dk.DipDECK(random_state=0), X, image_shape=(8, 8))
    assert 8 <= trace.result.n_clusters_ <= 13
    assert nmi(y, trace.result.labels_) > 0.75
    assert check_lesson(trace, most=10) >= {"micro", "batch", "epoch", "merge", "merged"}


def test_supervised_predicts_the_classes_of_new_data():
    X, y = load_digits(return_X_y=True)
    names = np.array(list("abcdefghij"))[y]
    model = dk.DipEncoder(supervised=True, pretrain_epochs=30, epochs=30, random_state=0)
    trace = dk.trace(model, X[::2], names[::2])
    assert np.mean(trace.result.predict(X[1::2]) == names[1::2]) > 0.9
    assert "checked" in check_lesson(trace, most=3, draw=False)
    with pytest.raises(ValueError, match="requires y"):
        model.fit(X)


def test_the_threshold_lies_between_the_cores_and_an_empty_cluster_never_wins(rng):
    z = np.r_[rng.normal(0, 1, 500), rng.normal(10, 3, 500)][:, None]
    votes = find_cores(z, np.repeat([0, 2], 500), np.array([[1.0], [-1.0], [1.0]]), 3)
    (low_a, high_a), (low_b, high_b) = -votes.cores[1, :, ::-1]
    assert low_a < 0 < high_a < low_b < 10 < high_b
    middle = (high_a + low_b) / 2
    assert votes.labels(np.array([[-9], [middle - 0.01], [middle + 0.01]])).tolist() == [0, 0, 2]


def test_a_small_far_cluster_is_not_overlooked(rng):
    z = np.r_[rng.normal(0, 1, 1000), rng.normal(9, 1, 30)][:, None]
    log_pvalue, rows = pair_test(z, [np.arange(1000), np.arange(1000, 1030)], np.array([0, 1000]))
    assert dk.dip_test(z).pvalue > 0.1 > 0.001 > np.exp(log_pvalue)
    assert len(rows) == 90


@both
def test_a_seed_reproduces_a_run_traced_or_not(model):
    fitted = pickle.loads(pickle.dumps(clone(model).fit(BLOBS)))
    np.testing.assert_array_equal(
        dk.trace(model, BLOBS).result.transform(BLOBS), fitted.transform(BLOBS)
    )
    np.testing.assert_array_equal(fitted.predict(BLOBS), fitted.labels_)


@both
@pytest.mark.parametrize("scale", [1e-200, 255, 1e200])
def test_the_scale_of_the_input_does_not_matter(model, scale):
    plain, scaled = clone(model).fit(BLOBS), clone(model).fit((BLOBS + 5) * scale)
    np.testing.assert_allclose(
        scaled.transform((BLOBS + 5) * scale), plain.transform(BLOBS), atol=1e-4
    )
    np.testing.assert_array_equal(scaled.labels_, plain.labels_)


@both
def test_a_pretrained_autoencoder_can_be_reused(model):
    first = clone(model).fit(BLOBS)
    weights = first.pretrained_.network.weights.copy()
    again = clone(model).set_params(autoencoder=first.pretrained_)
    np.testing.assert_array_equal(again.fit(BLOBS).transform(BLOBS), first.transform(BLOBS))
    np.testing.assert_array_equal(first.pretrained_.network.weights, weights)
    assert "pretrain" not in {step.kind for step in dk.trace(again, BLOBS)}
    with pytest.raises(ValueError, match="takes 6 features"):
        again.fit(BLOBS[:, :2])


def test_inverse_transform_rebuilds_in_the_datas_units():
    X = BLOBS * 100 + 7
    model = dk.DipEncoder(3, epochs=2, random_state=0).fit(X)
    assert (
        np.mean((model.inverse_transform(model.transform(X)) - X) ** 2)
        < 0.05 * X.var(axis=0).mean()
    )


@both
def test_training_is_live_and_keeps_no_weights(model):
    trace = dk.trace(clone(model).set_params(hidden_layer_sizes=(600, 600), epochs=10**9), BLOBS)
    assert trace[30].kind != "done"
    assert trace._bytes < 600 * 600 * 4


@both
@pytest.mark.parametrize("name", ["learning_rate", "pretrain_learning_rate"])
def test_a_diverging_loss_is_named(model, name):
    with pytest.raises(ValueError, match="diverged"):
        clone(model).set_params(**{name: 1e20}).fit(BLOBS)


def test_a_cluster_that_empties_is_named():
    with pytest.warns(ConvergenceWarning, match="emptied"):
        model = dk.DipEncoder(5, **SMALL).fit(np.tile(np.eye(3), (20, 1)))
    assert set(model.labels_) == set(range(model.n_clusters_))


def test_overruling_a_merge_changes_the_number_of_clusters():
    model = dk.DipDECK(3, **SMALL | {"pretrain_epochs": 50, "epochs": 1})
    own = dk.trace(model, BLOBS)
    at = next(step.index for step in own if step.decision)
    assert own.result.n_clusters_ == 3
    assert dk.trace(model, BLOBS, overrides={at: True}).result.n_clusters_ == 2


@both
@pytest.mark.parametrize(
    "params",
    [
        {"hidden_layer_sizes": 5},
        {"embedding_size": 0},
        {"epochs": -1},
        {"batch_size": 0},
        {"autoencoder": "x"},
    ],
)
def test_bad_parameters(model, params):
    with pytest.raises((ValueError, TypeError), match=next(iter(params))):
        clone(model).set_params(**params).fit(BLOBS)


def test_dipdeck_standardises_the_penguins():
    X = dk.datasets.load_penguins().data
    model = dk.DipDECK(random_state=0)
    # It may part the Gentoo by sex, and rightly say that there is no valley between those.
    assert all("no valley between them" in message for message in warnings_of(model, X))
    assert 2 <= model.n_clusters_ <= 5  # training differs between processors
    np.testing.assert_allclose(model._scaling.inward(X), scale(X), atol=1e-9)
    rebuilt = model.inverse_transform(model.transform(X))
    assert np.all(np.std(rebuilt - X, axis=0) < X.std(axis=0))
    assert "variance 1" in dk.trace(model, X)[0].text
    reused = dk.DipEncoder(3, autoencoder=model.pretrained_, epochs=0).fit(X)
    assert reused._scaling is model._scaling


def test_tables_have_unlike_scales_and_images_do_not():
    letters = dk.datasets.make_letters(300, random_state=0)[0]
    assert not any(map(have_unlike_scales, (load_digits().data, letters, load_iris().data)))
    assert all(map(have_unlike_scales, (load_wine().data, dk.datasets.load_faithful().data)))
    X = load_iris().data
    assert isinstance(scaling_for(X, True), FeatureScalings)
    assert not isinstance(scaling_for(X * [1, 1, 1, 1e6], False), FeatureScalings)


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(60, 2), (60, 100), (400, 1)])
def test_dipdeck_finds_one_cluster_in_noise_or_warns(shape):
    for seed in range(2):
        model = dk.DipDECK(pretrain_epochs=30, epochs=10, random_state=seed)
        messages = warnings_of(model, np.random.default_rng(seed).normal(size=shape))
        assert any("n_clusters_init" in m for m in messages) == (model.n_clusters_ > 1)


@pytest.mark.parametrize("method", [dk.DipEncoder, dk.DipDECK])
def test_given_labels_are_the_start(method):
    X, y = make_blobs(150, centers=[(0, 0), (20, 0), (0, 20)], random_state=0)
    few = {"pretrain_epochs": 10, "epochs": 1, "random_state": 0}
    odd = np.arange(150) % 4  # nothing that k-means would find
    with_noise = np.where(np.arange(150) % 5, 10 * y, -1)
    for given, start in ((odd, odd), (with_noise, y), (np.array(list("abc"))[y].tolist(), y)):
        trace = dk.trace(method(initial_labels=given, **few), X)
        step = next(step for step in trace if step.kind in ("axes", "micro"))
        np.testing.assert_array_equal(getattr(step.record, "micro", step.record).labels, start)
        assert step.text.startswith(f"The given labels make {start.max() + 1} ")


@pytest.mark.parametrize("method", [dk.DipEncoder, dk.DipDECK])
@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        ([0, 1], "one label for each"),
        (np.full(300, -1), "besides the noise"),
        (np.arange(300), "from 1 to"),
        (np.r_[np.nan, np.zeros(299)], "NaN"),
        (np.array([0, "a"] * 150, object), "mixes"),
    ],
)
def test_bad_initial_labels(method, labels, cause, rng):
    with pytest.raises((ValueError, TypeError), match=f"initial_labels.*{cause}"):
        method(initial_labels=labels).fit(rng.random((300, 2)))


def test_supervised_training_takes_no_other_start(rng):
    with pytest.raises(ValueError, match="Leave out initial_labels"):
        dk.DipEncoder(supervised=True, initial_labels=[0, 1]).fit(rng.random((2, 2)), [0, 1])


@pytest.mark.parametrize(("factor", "tested"), [(1, 30), (2.5, 52), (np.inf, 1015)])
def test_the_size_factor_cuts_the_larger_cluster(factor, tested, rng):
    sides = np.repeat([0, 1], [1000, 15])
    X = rng.normal(size=(1015, 2)) + np.outer(sides, [12, 0])
    model = dk.DipDECK(initial_labels=sides, size_factor=factor, pretrain_epochs=5, epochs=1)
    records = [s.record for s in dk.trace(model, X, random_state=0) if hasattr(s.record, "micro")]
    assert {record.micro.size_factor for record in records} == {factor}
    z, micro = records[0].state.embedding, records[0].micro
    log_p, rows = microclusters.tested_rows(
        z, [np.arange(1000), np.arange(1000, 1015)], micro.centres, factor
    )
    assert (len(rows), log_p) == (tested, micro.log_pvalues[0, 1])


def test_dipdeck_warns_of_unlike_scales_that_it_may_not_undo():
    model = dk.DipDECK(standardize=False, pretrain_epochs=20, epochs=3, random_state=0)
    with pytest.warns(UserWarning, match="scales are very different.*standardize=True"):
        model.fit(dk.datasets.load_penguins().data)
