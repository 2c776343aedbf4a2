import numpy as np
import pytest
from scipy.optimize import approx_fprime
from sklearn.metrics import normalized_mutual_info_score as nmi

import dipkit as dk
from dipkit.methods.projection.descent import Objective
from dipkit.methods.projection.pursuit import unimodalized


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
