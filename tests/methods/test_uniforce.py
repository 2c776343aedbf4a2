"""UniForCE's count at every size and on hard shapes, and its warnings where it cannot be right."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import adjusted_rand_score

import dipkit as dk
from benchmarks.shapes import DEVELOPMENT, clouds
from dipkit.lessons.api import lesson_of
from dipkit.methods.kmeans import uniforce
from dipkit.methods.kmeans.spanning import vote
from tests.support import check_lesson

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def fitted(X, **params):
    return dk.UniForCE(random_state=0, **params).fit(X)


@pytest.mark.parametrize("d", [2, 10])
@pytest.mark.parametrize(("n", "k"), [(90, 1), (90, 3), (300, 10), (3000, 100)])
def test_plainly_separate_clouds_are_counted(n, k, d):
    X, y = clouds(n, k, d, seed=0)
    model = fitted(X)
    assert model.n_clusters_ == k
    assert adjusted_rand_score(y, model.labels_) > 0.99


@pytest.mark.slowest
def test_large_samples_are_counted(rng):
    assert fitted(rng.normal(size=(50_000, 2))).n_clusters_ == 1
    two = rng.normal(size=(20_000, 5)) + 6 * np.eye(5)[0] * rng.integers(2, size=(20_000, 1))
    assert fitted(two).n_clusters_ == 2
    grid = rng.normal(size=(20_000, 2)) + 10 * rng.integers(10, size=(20_000, 2))
    assert fitted(grid).n_clusters_ == 100


@pytest.mark.thorough
@pytest.mark.parametrize("k", [1, 100])
def test_200_000_points_are_counted_in_little_memory(k):
    X, _ = clouds(200_000, k, 10, seed=0)
    tracemalloc.start()
    model = fitted(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert model.n_clusters_ == k
    assert peak < 300e6


def test_a_run_on_a_sample_labels_and_shows_every_point(monkeypatch):
    monkeypatch.setattr(uniforce, "_MOST_COUNTED", 500)
    X, y = clouds(2000, 3, 2, seed=0)
    run = dk.trace(dk.UniForCE(n_candidates=2, random_state=0), X)
    assert adjusted_rand_score(y, run.result.labels_) > 0.99
    assert 500 <= len(run[-1].record.state.counted) <= 550
    check_lesson(run, most=10, draw=False)


@pytest.mark.parametrize(
    "name", ["clouds 5 s.d. apart, 150", "dense beside sparse", "long thin bands"]
)
def test_hard_shapes_are_found_in_most_samples(name):
    samples = map(DEVELOPMENT[name], range(5))
    scores = [adjusted_rand_score(y, fitted(X, n_candidates=3).labels_) for X, y in samples]
    assert np.median(scores) > 0.9


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        *("touching discs", "touching balls in 3-D"),
        *("six clouds 4 s.d. apart", "four thin arcs", "two spirals"),
    ],
)
def test_necks_and_overlaps_part_groups_but_bends_do_not(name):
    samples = map(DEVELOPMENT[name], range(5))
    assert sum(fitted(X).n_clusters_ == len(set(y)) for X, y in samples) >= 3


def test_a_grown_pair_is_named_and_drawn_between_the_two_groups():
    X, y = DEVELOPMENT["clouds 4 s.d. apart"](0)
    run = dk.trace(dk.UniForCE(random_state=0), X)
    step = [s for s in run if s.kind == "border" and not s.decision.answer][-1]
    means = step.record.state.scaling.outward(step.record.border.means)
    np.testing.assert_allclose(
        np.sort(means[:, 0]), [X[y == 0, 0].mean(), X[y == 1, 0].mean()], atol=0.8
    )
    assert "The pair is grown" in step.text
    forest, *_ = lesson_of(step).scene(step).panels()
    (line,) = (mark for mark in forest.marks if mark.label == "grown pair")
    np.testing.assert_allclose(np.r_[line.x0, line.y0, line.x1, line.y1], means.ravel())


def test_a_split_is_a_step_and_a_given_number_of_subclusters_is_kept():
    X, _ = clouds(1800, 60, 2, seed=0)
    run = dk.trace(dk.UniForCE(n_candidates=2, random_state=0), X)
    (split,) = (step for step in run if step.kind == "split")
    assert split.record.before <= 50 < len(split.record.state.centres)
    assert "halved" in split.text
    with pytest.warns(UserWarning, match="Each of UniForCE's 20 subclusters.*n_subclusters"):
        assert fitted(clouds(1800, 20, 2, seed=0)[0], n_subclusters=20).n_clusters_ == 20
    with pytest.warns(UserWarning, match="may be more clusters"):
        assert fitted(X, n_subclusters=40, n_candidates=2).n_clusters_ <= 40


@pytest.mark.parametrize("d", [2, 10])
@pytest.mark.parametrize(("n", "k"), [(90, 9), (90, 15), (300, 20), (300, 60)])
def test_too_few_points_per_cloud_bring_a_warning(n, k, d):
    with pytest.warns(UserWarning, match="may be more clusters.*20 points"):
        fitted(clouds(n, k, d, seed=0)[0])


@given(st.integers(2, 80), st.integers(2, 80), st.integers(2, 80))
def test_a_vote_takes_equally_many_of_either_side_up_to_its_limit(first, second, most):
    ballot = vote(
        np.arange(first + second, dtype=float), first, 3, np.random.default_rng(0), None, most
    )
    assert ballot.median[:first].sum() == ballot.median[first:].sum() == min(first, second, most)
