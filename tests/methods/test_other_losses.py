"""`loss=` on the DipEncoder and DipDECK. Gradients are held against finite differences."""

import pickle
from itertools import combinations

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.datasets import make_blobs
from sklearn.metrics import homogeneity_score

import dipkit as dk
from dipkit.methods.deep.pairs import centre_line_loss, pair_losses, pvalue_losses
from tests.methods.test_deep_gradients import differences, dip_loss

X, Y = make_blobs(300, centers=5 * np.eye(3, 4), random_state=0)
SMALL = {"hidden_layer_sizes": (16,), "pretrain_epochs": 30, "epochs": 5, "random_state": 0}
each_batch = pytest.mark.parametrize(
    "sizes", [(20, 20, 20, 20), (50, 8, 0, 12), (2, 3, 9, 9)], ids=["even", "one missing", "tiny"]
)


def batch(sizes, rng):
    labels = rng.permutation(np.repeat(np.arange(4), sizes))
    return rng.normal(size=(len(labels), 3)) + labels[:, None], labels


def pvalue_terms(z, labels, axes, k):
    """The means over pairs of the clusters' term and of the p-value, from the public functions."""
    within = between = 0.0
    for axis, pair in zip(axes, combinations(range(k), 2), strict=True):
        a, b = (z[labels == cluster] @ axis for cluster in pair)
        if len(a) and len(b):
            both = np.r_[a[: 3 * len(b)], b[: 3 * len(a)]]
            within += (dk.dip(a) ** 2 + dk.dip(b) ** 2) / 4
            between += dk.dip_pvalue(dk.dip(both), len(both), "function")
    return within / len(axes), between / len(axes)


@each_batch
def test_the_gradient_of_the_pvalues(sizes, rng):
    (z, labels), axes = batch(sizes, rng), rng.normal(size=(6, 3))

    def loss():
        within, between = pvalue_terms(z, labels, axes, 4)
        return within + between / 4

    _, wrt_z, wrt_axes = pvalue_losses(z, labels, axes, 4)
    assert np.abs(wrt_z).max() > 1e-3
    np.testing.assert_allclose(wrt_z, differences(loss, z), atol=1e-7)
    np.testing.assert_allclose(wrt_axes, differences(loss, axes), atol=1e-7)


@each_batch
def test_the_gradient_along_the_lines_between_centres(sizes, rng):
    (z, labels), centres = batch(sizes, rng), rng.normal(size=(4, 3))

    def loss():
        return dip_loss(z, labels, [a - b for a, b in combinations(centres, 2)])

    value, gradient = centre_line_loss(z, centres, labels)
    assert value == pytest.approx(loss())
    expected = np.r_[differences(loss, z), differences(loss, centres)]
    np.testing.assert_allclose(gradient, expected, atol=1e-8)


@pytest.mark.parametrize("n", [100, 100_000], ids=["tiny", "underflowing"])
def test_a_pair_with_a_tiny_pvalue_is_left_alone(n, rng):
    labels, axes = np.arange(2 * n) % 2, np.ones((1, 1))
    z = rng.normal(size=(2 * n, 1)) + 8 * labels[:, None]
    only_within = pair_losses(z, labels, axes, 2, np.zeros(1))[1]
    np.testing.assert_allclose(pvalue_losses(z, labels, axes, 2)[1], only_within, atol=1e-9)
    assert np.abs(pair_losses(z, labels, axes, 2)[1] - only_within).max() > 1e-3


def test_the_dipencoder_reports_and_lowers_the_pvalues():
    touching, classes = make_blobs(300, centers=2.5 * np.eye(3, 4), random_state=0)
    model = dk.DipEncoder(loss="pvalue", supervised=True, pretrain_epochs=0, random_state=0)
    run = dk.trace(model, touching, classes)
    first = next(step.record for step in run if step.kind == "batch")
    z, labels = first.batch.z.astype(float), first.labels[first.batch.rows]
    assert first.loss[1] == pytest.approx(pvalue_terms(z, labels, first.axes, 3)[1])
    pvalues = [loss[1] for loss in run[-1].record.state.losses]
    assert np.mean(pvalues[-5:]) < 0.7 * np.mean(pvalues[:5])


@pytest.mark.filterwarnings("ignore:DipDECK ends")
def test_dipdeck_lowers_the_dipencoders_loss_in_batches_that_are_large_enough(rng):
    params = SMALL | {"epochs": 60, "learning_rate": 1e-3, "merge_threshold": 1, "batch_size": 10}
    run = dk.trace(dk.DipDECK(3, loss="dip", **params), rng.normal(size=(300, 4)))
    assert {len(step.record.batch.rows) for step in run if step.kind == "batch"} == {75}
    losses = [loss[0] for loss in run[-1].record.state.losses]
    assert np.mean(losses[-5:]) < 0.97 * np.mean(losses[:5])


@pytest.mark.parametrize(
    "model", [dk.DipEncoder(3, loss="pvalue", **SMALL), dk.DipDECK(6, loss="dip", **SMALL)]
)
def test_the_option_changes_the_training_and_keeps_clear_clusters_apart(model):
    model = clone(model).fit(X)
    assert homogeneity_score(Y, model.labels_) > 0.9
    old = pickle.loads(pickle.dumps(model))
    del old.loss  # as in a pickle of an earlier release
    assert old.loss == type(model)().loss
    assert not np.allclose(clone(old).fit_transform(X), model.transform(X))
    with pytest.raises(ValueError, match="loss must be one of"):
        model.set_params(loss="p").fit(X)
