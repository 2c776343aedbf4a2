import numpy as np
from sklearn.model_selection import cross_val_score
from sklearn.neighbors import KNeighborsClassifier

import dipkit as dk
from dipkit.methods.deep.autoencoder import Trainer, _layers
from tests.notebooks.prose import claim


@claim("100")
def try_it(X):
    widget = dk.explore(dk.DipEncoder(10, random_state=0), X, image_shape=(8, 8))
    for _ in range(10):
        widget.next()
    record = widget.trace[widget.index].record
    assert (record.epoch, record.epochs, record.state.sizes[-1]) == (10, 100, 10)
    first, *_, tenth = record.state.errors
    assert first - tenth > tenth  # the other ninety cannot gain more than is left


@claim("0.01 0.6 0.05 1.04 0.52 1.225")
def by_hand(tiny, tiny_gradients, forwards, backwards):
    x = np.array([[4.0, 2.0]])
    assert [output.tolist() for output in forwards(tiny, x)[1:]] == [[[2]], [[2, 1]]]
    stepped = [(W - 0.01 * dW, 0, 1) for (W, *_), (dW, _) in zip(tiny, tiny_gradients, strict=True)]
    assert np.allclose([W.ravel() for W, *_ in stepped], [[0.6, 0.05], [1.04, 0.52]])
    assert np.isclose(backwards(stepped, x)[0], 1.225)


@claim()
def follows_the_arc(network_loss, line_loss):
    assert network_loss < line_loss / 10


@claim(exercise=3)
def no_bends(training, backwards, arc, line_loss):
    widget = dk.explore(training)
    widget.params = {"leak": 1.0}
    assert np.isclose(backwards(widget.trace.result, arc)[0], line_loss, rtol=0.01)


@claim("256 128 100 0.001")
def dipkits_network(models, X, backwards):
    model, defaults = models["autoencoder"], dk.DipEncoder()
    assert (defaults.pretrain_epochs, defaults.pretrain_learning_rate) == (100, 1e-3)
    network, points = model.pretrained_.network, model.pretrained_.scaling.inward(X)
    assert network.sizes == (64, 256, 128, 2)
    assert np.allclose(points, (X - X.mean(axis=0)) / np.sqrt(X.var(axis=0).mean()))
    layers, trainer = _layers(network.weights, network.sizes), Trainer(network, 0)
    assert [layer.leak for layer in layers] == [0.01, 0.01, 1] * 2
    loss, gradients = backwards(layers, points[:20])
    assert np.isclose(trainer.backpropagate(points[:20].astype(np.float32), 20, 1)[1], loss, 1e-4)
    flat = np.concatenate([np.r_[dW.ravel(), db] for dW, db in gradients])
    assert np.linalg.norm(trainer.gradient - flat) < 0.01 * np.linalg.norm(flat)


@claim()
def beats_pca(models, missed, X, y):
    assert missed["autoencoder"] < 0.7 * missed["PCA"]
    pca, network = (
        cross_val_score(KNeighborsClassifier(), model.transform(X), y).mean()
        for model in models.values()
    )
    assert network > pca + 0.1


@claim("101,706", exercise=2)
def weights(n_weights, X):
    model = dk.DipEncoder(2, pretrain_epochs=0, epochs=0, random_state=0).fit(X)
    assert n_weights == model.pretrained_.network.weights.size == 101_706
