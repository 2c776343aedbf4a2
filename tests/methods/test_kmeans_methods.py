import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.cluster import KMeans
from sklearn.datasets import make_blobs, make_circles, make_moons
from sklearn.metrics import adjusted_rand_score

import dipkit as dk
from dipkit.methods.kmeans.lloyd import k_means, with_centre
from dipkit.methods.kmeans.spanning import vote

GRID = [(10 * i, 10 * j) for i in range(5) for j in range(3)]


@given(st.integers(0, 999), st.sampled_from([2, 15, 16, 70]), st.integers(1, 12))
def test_bounded_lloyd_is_scikit_learns_also_after_adding_a_centre(seed, k, d):
    X = np.random.default_rng(seed).normal(size=(700, d))
    X /= np.sqrt(X.var(axis=0).mean())
    run = k_means(X, X[:k])
    grown = with_centre(X, run, 699)
    for ours, start in ((run, X[:k]), (grown, np.r_[run.centres, X[699:]])):
        peer = KMeans(len(start), init=start, n_init=1).fit(X)
        if ours.counts.all():
            np.testing.assert_allclose(ours.centres, peer.cluster_centers_, atol=1e-9)


@pytest.mark.parametrize("method", [dk.DipMeans, dk.ProjectedDipMeans])
def test_dip_means_count_fifteen_clusters_and_leave_one_alone(method, rng):
    X, y = make_blobs(1500, centers=GRID, random_state=0)
    assert adjusted_rand_score(y, method(random_state=0).fit_predict(X)) > 0.99
    assert method(max_clusters=4, random_state=0).fit(X).n_clusters_ == 4
    assert method(random_state=0).fit(rng.normal(size=(800, 3)) * [5, 1, 1]).n_clusters_ == 1


def test_the_share_of_viewers_is_that_of_testing_each_points_distances(rng):
    X = np.r_[rng.normal(size=(80, 2)), rng.normal(3.2, size=(80, 2))]
    distances = [np.delete(np.linalg.norm(X - x, axis=1), i) for i, x in enumerate(X)]
    share = np.mean(dk.dip_test(distances, axis=1).pvalue < 0.01)
    assert 0 < share < 1
    assert dk.trace(dk.DipMeans(0.01), X)[1].decision.evidence == pytest.approx(share)


def test_dip_means_holds_no_square_matrix(rng):
    X = rng.normal(size=(4000, 2))
    dk.DipMeans().fit(X[:50])
    tracemalloc.start()
    dk.DipMeans().fit(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(X) ** 2 / 2


@pytest.mark.parametrize("seed", range(3))
def test_uniforce_follows_shapes(seed):
    for X, y in (
        make_moons(2000, noise=0.06, random_state=seed),
        make_circles(2000, noise=0.04, factor=0.4, random_state=seed),
    ):
        assert adjusted_rand_score(y, dk.UniForCE(random_state=seed).fit_predict(X)) > 0.99


def test_uniforce_builds_a_forest_of_large_enough_subclusters():
    X, _ = make_blobs(1200, centers=GRID[:4], random_state=0)
    last = dk.trace(dk.UniForCE(n_subclusters=50, random_state=0), X)[-1].record.state
    assert np.bincount(last.labels).min() >= 25
    assert len(last.edges) == len(last.centres) - len(set(last.trees)) == len(last.centres) - 4


def test_balancing_lets_a_small_subcluster_be_seen(rng):
    values = np.r_[rng.normal(0, 1, 2000), rng.normal(8, 1, 40)]
    assert dk.dip_test(values).unimodal
    assert (vote(values, 2000, 11, rng).pvalues < 0.001).all()


def test_votes_must_be_odd():
    with pytest.raises(ValueError, match="odd"):
        dk.UniForCE(n_votes=10).fit(np.eye(3))
