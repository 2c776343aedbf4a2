import numpy as np
import pytest
from sklearn.cluster import KMeans
from sklearn.datasets import make_blobs

from dipkit.methods.separation import lacks_valleys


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
