"""`test=` on the dip-means and UniForCE."""

import pickle
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from joblib import parallel_config
from scipy.spatial.distance import cdist
from sklearn.base import clone
from sklearn.datasets import make_blobs, make_moons
from sklearn.metrics import adjusted_rand_score

import dipkit as dk
from tests.support import slow_except

X, Y = make_blobs(300, centers=[(0, 0), (10, 0), (5, 9)], random_state=0)
each_method = pytest.mark.parametrize("method", [dk.DipMeans, dk.ProjectedDipMeans, dk.UniForCE])


def at_level(x, alpha):
    return dk.dip_test(x, alpha=alpha).unimodal


FORMS = {
    "uu": "uu",
    "uu_test": dk.uu_test,
    "dip_test": dk.dip_test,
    "partial": partial(dk.dip_test, method="function"),
    "p-value with a floor": lambda x: dk.dip_test(x).pvalue,
    "result at another level": lambda x: dk.dip_test(x, alpha=0.9),
    "bool": at_level,
    "bool with no level": lambda x: np.bool_(at_level(x, 0.001)),
    "only pvalue": lambda x: SimpleNamespace(pvalue=np.array(dk.dip_test(x).pvalue)),
}


@each_method
@pytest.mark.parametrize("form", FORMS)
def test_every_form_finds_three_clouds_and_leaves_one_whole(method, form):
    model = method(test=FORMS[form], random_state=0)
    assert adjusted_rand_score(Y, model.fit_predict(X)) == 1
    assert model.fit(X[Y == 0]).n_clusters_ == 1


@each_method
def test_the_dip_as_a_bare_verdict_agrees_with_the_fast_path(method):
    moons = make_moons(400, noise=0.05, random_state=0)[0]
    fast, slow = (dk.trace(method(test=t, random_state=0), moons) for t in ("dip", at_level))
    if method is dk.UniForCE:
        votes = [[s.decision.evidence for s in run if s.kind == "edge"] for run in (fast, slow)]
        assert votes[0] == votes[1]
        assert adjusted_rand_score(fast.result.labels_, slow.result.labels_) == 1
    else:  # only the first cluster, since the two rank later ones differently
        n = len(moons) - (method is dk.DipMeans)
        expected = dk.dip_pvalue(fast[1].record.scores[0].dips, n) < 0.001
        assert 0 < expected.sum() < len(expected)
        np.testing.assert_array_equal(slow[1].record.scores[0].rejected, expected)


def test_dip_means_counts_the_viewers_that_the_uu_test_rejects():
    first = dk.trace(dk.DipMeans(0.01, test="uu", random_state=0), X)[1]
    views = np.sort(cdist(X, X))[:, 1:]
    expected = np.mean([not dk.uu_test(view, 0.01).unimodal for view in views])
    assert 0 < first.decision.evidence == pytest.approx(expected)


def test_with_no_pvalue_the_cluster_with_most_rejections_is_split_first():
    centres = [(0, 0), (5, 0), (100, 0), (100, 30)]
    points = make_blobs(600, centers=centres, random_state=0)[0]
    run = dk.trace(dk.ProjectedDipMeans(test=at_level, random_state=0), points)
    record = [step.record for step in run if step.kind == "test"][1]
    assert all(score.multimodal for score in record.scores)
    assert (points[record.state.labels == record.worst, 0] > 50).all()


@pytest.mark.parametrize(("least", "n_clusters"), [(1e-9, 3), (5e-4, 1)])
def test_the_last_check_asks_a_test_with_no_pvalue_at_the_stricter_level(least, n_clusters):
    def test(x, alpha):
        return alpha < least or at_level(x, alpha)

    run = dk.trace(dk.UniForCE(test=test, n_subclusters=3, random_state=0), X)
    assert [step.kind for step in run].count("check") == 1
    assert run.result.n_clusters_ == n_clusters


def test_the_last_check_joins_trees_whose_pvalues_are_barely_significant(rng):
    def test(x):
        return 1.0 if at_level(x, 0.001) else rng.uniform(0.0005, 0.001)

    model = dk.UniForCE(test=test, n_subclusters=3, random_state=0)
    assert model.fit(X).n_clusters_ == 1
    assert model.set_params(joining="paper").fit(X).n_clusters_ == 3


@each_method
def test_a_function_gets_its_own_sorted_sample_and_the_level(method):
    levels = set()

    def spoiling(x, *, alpha):
        assert x.ndim == 1
        assert x.base is None
        assert (np.diff(x) >= 0).all()
        levels.add(alpha)
        verdict, x[:] = at_level(x, alpha), np.nan
        return verdict

    assert adjusted_rand_score(Y, method(0.002, test=spoiling, random_state=0).fit_predict(X)) == 1
    assert max(levels) == 0.002
    levels.clear()
    method(0.002, test=partial(spoiling, alpha=0.003), random_state=0).fit(X)
    assert levels == {0.003}


def test_many_directions_lower_the_level(rng):
    levels = set()
    model = dk.ProjectedDipMeans(0.01, test=lambda x, alpha: levels.add(alpha) or True)
    model.fit(rng.normal(size=(50, 40)))
    assert [*levels] == [pytest.approx(0.01 * 50 / (2 * 40 + 20))]


def test_the_estimators_seed_repeats_a_random_test():
    def pvalues(seed):
        model = dk.UniForCE(0.01, test=dk.mode_test, n_subclusters=4, n_votes=1, random_state=seed)
        run = dk.trace(model, X)
        assert run.result.n_clusters_ == 3
        return [step.record.ballot.pvalues[0] for step in run if step.kind == "edge"]

    assert pvalues(0) == pvalues(0)


def test_a_simulation_too_small_for_the_level_says_so():
    with pytest.warns(UserWarning, match="nothing can be rejected"):
        dk.ProjectedDipMeans(test=dk.mode_test, n_random_projections=0).fit(X)


@each_method
@pytest.mark.parametrize(
    ("answer", "error", "words"),
    [
        (None, TypeError, "returned None"),
        ("yes", TypeError, "returned 'yes'"),
        ((0.1, 0.5), TypeError, "no verdict"),
        (np.array([0.1, 0.5]), TypeError, "no verdict"),
        (SimpleNamespace(unimodal="yes"), TypeError, "no verdict"),
        (SimpleNamespace(pvalue=True), TypeError, "no verdict"),
        (np.nan, ValueError, "p-value nan"),
        (SimpleNamespace(pvalue=np.nan, unimodal=False), ValueError, "p-value nan"),
        (1.5, ValueError, "p-value 1.5"),
        (-0.1, ValueError, "p-value -0.1"),
    ],
)
def test_a_wrong_answer_is_named_with_the_remedy(method, answer, error, words):
    with pytest.raises(error, match=f"{words}.* Return a p-value from 0 to 1"):
        method(test=lambda x: answer).fit(X[:60])


@each_method
@pytest.mark.parametrize(("test", "error"), [("UU", ValueError), (None, TypeError)])
def test_a_wrong_test_is_refused(method, test, error):
    with pytest.raises(error, match="test must be 'dip', 'uu' or a function"):
        method(test=test).fit(X)


@each_method
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("points", [X[:1], X[:2], X[:3], X[:5], X[:30], np.ones((20, 2))], ids=len)
def test_a_test_that_always_rejects_ends_and_never_sees_a_tiny_sample(method, points):
    def rejecting(x):
        assert len(x) >= 4
        assert np.ptp(x) > 0
        return False

    model = method(test=rejecting, random_state=0).fit(points)
    assert len(set(model.labels_)) == model.n_clusters_
    assert model.n_clusters_ == 1 or len(np.unique(points, axis=0)) > 3


@pytest.mark.parametrize("backend", slow_except(["threading", "loky"], "threading"))
def test_jobs_do_not_change_the_result(backend):
    points = make_blobs(500, centers=[(0, 0), (9, 0)], random_state=0)[0]  # two blocks of viewers

    def test(x):
        return np.histogram(x, 5)[0][2] > 0.1 * len(x)

    def rejected(n_jobs):
        model = dk.DipMeans(test=test, n_jobs=n_jobs, random_state=0)
        return dk.trace(model, points)[1].record.scores[0].rejected

    alone = rejected(1)
    assert 0 < alone.sum() < len(alone)
    with parallel_config(backend):
        np.testing.assert_array_equal(rejected(2), alone)


def test_the_tests_inside_a_fit_are_no_steps_of_a_traced_function():
    def mine(points):
        labels = dk.DipMeans(test="uu", random_state=0).fit_predict(points)
        dk.uu_test(points[:, 0])
        return labels

    assert sum(bool(step.decision) for step in dk.trace(mine, X)) == 1


@each_method
def test_clones_and_pickles(method):
    model = method(test=partial(dk.uu_test, ties="keep"), random_state=0).fit(X)
    np.testing.assert_array_equal(clone(model).fit_predict(X), model.labels_)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(model)).predict(X), model.labels_)
    del model.test  # as in a pickle of an earlier release
    assert clone(pickle.loads(pickle.dumps(model))).test == "dip"


@pytest.mark.parametrize(
    ("params", "joining"),
    [
        ({}, "guarded"),
        ({"n_subclusters": 10}, "guarded"),
        ({"n_subclusters": 10, "min_size": 10}, "paper"),
        ({"n_subclusters": 10, "min_size": 10, "joining": "guarded"}, "guarded"),
        ({"joining": "paper"}, "paper"),
    ],
)
def test_uniforce_says_which_joining_it_used(params, joining):
    run = dk.trace(dk.UniForCE(**params, random_state=0), X)
    assert run.result.joining_ == joining
    assert any(step.kind == "border" for step in run) == (joining == "guarded")
