import numpy as np
import pytest
from sklearn.cluster import KMeans
from sklearn.datasets import make_blobs

import dipkit as dk
from dipkit.methods.separation import (
    doubt_in_space,
    hidden_valley,
    lacks_valleys,
    missing_valley,
    swallowed_groups,
)
from tests.clouds import LAYOUTS, clouds
from tests.methods.warned import warnings_of
from tests.unimodal import LAWS


@pytest.mark.parametrize(("n", "d", "k"), [(60, 100, 2), (3000, 2, 12), (200, 1, 8), (300, 10, 3)])
def test_k_means_slices_of_a_uniform_cube_lack_valleys(n, d, k):
    """In many features k-means can part any points, and in few its cells have waists."""
    samples = [np.random.default_rng(seed).random((n, d)) for seed in range(10)]
    found = [lacks_valleys(X, KMeans(k, random_state=0).fit_predict(X)) for X in samples]
    assert sum(found) >= 9


@pytest.mark.parametrize(("n", "d", "k"), [(60, 2, 3), (60, 100, 3), (1000, 5, 12)])
def test_blobs_have_valleys_also_if_cut_too_finely_or_with_outliers(n, d, k):
    X, y = make_blobs(n, d, centers=k, cluster_std=0.5, random_state=1)
    assert not lacks_valleys(X, y)
    assert not lacks_valleys(X, np.where(np.arange(n) % 10 == 0, -1, y))
    assert not lacks_valleys(X, KMeans(k + 2, random_state=0).fit_predict(X))


def test_too_few_points_or_clusters_are_not_judged(rng):
    assert not lacks_valleys(rng.random((20, 2)), np.arange(20) % 2)
    assert not lacks_valleys(rng.random((200, 2)), np.zeros(200, int))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("d", [2, 10])
def test_true_clouds_are_in_no_doubt_but_joined_lost_or_halved_ones_are(layout, d):
    X, y = clouds(layout, 3000, 30, d)
    assert doubt_in_space(X, y) is None
    assert hidden_valley(X, 0 * y) == ("inside", (0,))
    assert hidden_valley(X, np.where(y == 29, 28, y)) == ("inside", (28,))
    assert hidden_valley(X, np.where(y == 29, -1, y)) == ("noise", ())
    halved = np.where((y == 3) & (X[:, 0] > X[y == 3, 0].mean()), 30, y)
    assert missing_valley(X, halved) == ("between", (3, 30))


def test_wide_noise_features_put_true_clouds_in_no_doubt(rng):
    X, y = clouds("grid", 900, 6, 2)
    assert doubt_in_space(np.c_[X, rng.normal(0, 5, (900, 50))], y) is None


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize(("n", "d"), [(60, 2), (500, 1), (500, 30), (8000, 3)])
def test_one_mode_hides_no_valley_even_if_rounded_or_repeated(law, n, d, rng):
    X, one = LAWS[law](rng, n, d), np.zeros(n, int)
    stripes = np.c_[X[:, 0].round(), X[:, 1:] / 100]
    for points in (X, X.round(), stripes, X[rng.integers(n // 5, size=n)]):
        assert hidden_valley(points, one) is None
    parts = KMeans(6, n_init=1, random_state=0).fit_predict(X)
    assert swallowed_groups(X, one, parts) is None


@pytest.mark.parametrize("method", [dk.TailoredDip, dk.UniSplit])
def test_a_rare_mode_is_found_or_named(method, rng):
    is_told = []
    for _ in range(20):
        x = np.exp(rng.normal(np.repeat([0, 2.5, 5.5], [1700, 240, 60]), 0.3))
        is_told.append(bool(warnings_of(model := method(), x)) or model.n_clusters_ >= 3)
    assert all(is_told)


def test_clean_bumps_of_unequal_size_raise_no_doubt():
    bumps = {"sizes": (400, 600, 300), "scales": (0.7, 1, 0.5)}
    samples = (dk.datasets.make_modes((0, 8, 15), **bumps, random_state=s)[0] for s in range(40))
    assert sum(bool(warnings_of(dk.UniDip(), x)) for x in samples) <= 1


@pytest.mark.parametrize("method", [dk.UniDip, dk.TailoredDip])
def test_a_neighbours_flank_is_no_rare_mode(method, rng):
    samples = (rng.normal(10 * rng.integers(8, size=4000), 0.5).round() for _ in range(20))
    told = [message for x in samples for message in warnings_of(method(), x)]
    assert not [message for message in told if "in the noise" in message]
