"""Every gradient against finite differences, through the whole network, in float64."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import dipkit as dk
from dipkit.core import network as kernels
from dipkit.methods.deep.autoencoder import Adam, Autoencoder, Trainer
from dipkit.methods.deep.microclusters import cluster_loss
from dipkit.methods.deep.pairs import pair_losses

SIZES = (4, 7, 5, 3)


@pytest.fixture
def network(monkeypatch, rng):
    """The kernels' own source, uncompiled, takes float64."""
    for name in ("activate", "deactivate"):
        monkeypatch.setattr(kernels, name, getattr(kernels, name).py_func)
    return Autoencoder(SIZES, 3 * Autoencoder.random(SIZES, rng).weights.astype(float))


def differences(loss, array, step=1e-6):
    slopes = np.empty(array.shape)
    for index in np.ndindex(array.shape):
        array[index] += step
        above = loss()
        array[index] -= 2 * step
        slopes[index] = (above - loss()) / (2 * step)
        array[index] += step
    return slopes


def rebuilding(network, x):
    return np.mean((network.decode(network.encode(x)) - x) ** 2)


def dip_loss(z, labels, axes):
    """The paper's loss with its weights, from the public dip."""
    total = 0.0
    for axis, pair in zip(axes, np.column_stack(np.triu_indices(4, 1)), strict=True):
        a, b = (z[labels == cluster] @ axis for cluster in pair)
        if len(a) and len(b):
            both = np.r_[a[: 3 * len(b)], b[: 3 * len(a)]]
            total += (dk.dip(a) ** 2 + dk.dip(b) ** 2) / 4 + (0.25 - dk.dip(both)) ** 2 / 2
    return total / len(axes)


@pytest.mark.parametrize("sizes", [(20, 20, 20, 20), (50, 8, 0, 12)], ids=["even", "one missing"])
def test_dipencoder(network, sizes, rng):
    labels = rng.permutation(np.repeat(np.arange(4), sizes))
    x, axes = rng.normal(size=(len(labels), 4)) + labels[:, None], rng.normal(size=(6, 3))
    trainer = Trainer(network, 1e-3)
    z, error = trainer.backpropagate(x, len(x), 0.001, lambda z: pair_losses(z, labels, axes, 4)[1])

    def loss():
        return dip_loss(network.encode(x), labels, axes) + 0.001 * rebuilding(network, x)

    assert error == pytest.approx(rebuilding(network, x))
    np.testing.assert_allclose(trainer.gradient, differences(loss, network.weights), atol=1e-8)
    np.testing.assert_allclose(
        pair_losses(z, labels, axes, 4)[2], differences(loss, axes), atol=1e-8
    )


@pytest.mark.parametrize("k", [2, 5])
def test_dipdeck(network, k, rng):
    x, weights = rng.normal(size=(30 + k, 4)), rng.dirichlet(np.ones(k), 30)
    trainer = Trainer(network, 1e-3)
    trainer.backpropagate(x, 30, 1.0, lambda z: cluster_loss(z[:30], z[30:], weights)[1])

    def loss():
        z, centres = np.split(network.encode(x), [30])
        pull = (weights * ((z[:, None] - centres) ** 2).sum(axis=2)).sum(axis=1).mean()
        return (1 + pdist(centres).std()) / pdist(centres).mean() * pull + rebuilding(
            network, x[:30]
        )

    np.testing.assert_allclose(trainer.gradient, differences(loss, network.weights), atol=1e-5)


def test_the_compiled_float32_path_agrees_with_float64(rng):
    network, x = Autoencoder.random(SIZES, rng), rng.normal(size=(50, 4))
    trainer = Trainer(network, 1e-3)
    trainer.backpropagate(x.astype(np.float32), 50, 1.0)
    exact = Autoencoder(SIZES, network.weights.astype(float))
    expected = differences(lambda: rebuilding(exact, x), exact.weights)
    np.testing.assert_allclose(trainer.gradient, expected, atol=1e-6)


def test_adam_is_the_textbooks(rng):
    weights, mean, square = np.zeros(20, np.float32), 0, 0
    adam, expected = Adam(weights, 0.01), np.zeros(20)
    for t, g in enumerate(rng.normal(size=(30, 20)).astype(np.float32), 1):
        adam.step(g)
        mean, square = 0.9 * mean + 0.1 * g, 0.999 * square + 0.001 * g**2
        expected -= 0.01 * mean / (1 - 0.9**t) / (np.sqrt(square / (1 - 0.999**t)) + 1e-8)
    np.testing.assert_allclose(weights, expected, atol=1e-6)


def test_degenerate_triangles_give_no_gradient():
    z, labels = np.r_[np.zeros((9, 2)), np.ones((1, 2))], np.arange(10) % 2
    for axes in (np.zeros((1, 2)), np.ones((1, 2))):
        assert all(np.isfinite(part).all() for part in pair_losses(z, labels, axes, 2))
