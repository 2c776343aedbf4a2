import numpy as np
from numpy.testing import assert_allclose

import dipkit as dk
from dipkit.metrics import best_match
from tests.notebooks.prose import claim


@claim("76 96 132 56 192 200 0.8 0.6 4.4 5.6 4.2 5.8")
def by_hand(eight, hand):
    error, labels, axes = hand
    assert np.array_equal(labels, eight < 0)
    one, two = (eight - [eight[own == c].mean(axis=0) for c in own] for own in labels.T)
    assert_allclose(one[:4], [[-3, 3], [-3, 5], [2, -4], [4, -4]])
    assert_allclose(two[:4], [[4, 2], [4, 4], [3, 3], [5, 3]])
    assert_allclose(one.T @ one, [[76, -96], [-96, 132]])
    assert_allclose(two.T @ two, [[132, 96], [96, 76]])
    turn = np.array([[0.8, -0.6], [0.6, 0.8]])
    assert_allclose((one.T @ one - two.T @ two) @ turn, turn * [-200, 200])
    assert_allclose(abs(np.hstack(axes).T @ turn), np.eye(2), atol=1e-12)
    assert_allclose((eight[:4] @ turn).T, [[4.4, 5.6, 4.2, 5.8], [4.2, 5.8, -4.4, -5.6]])
    assert_allclose(error, 8)


@claim()
def the_same_run_from_the_same_start(plain_nr_kmeans, X):
    for seed in range(5):
        run = dk.trace(dk.NrKMeans([3, 2, 1], noise="sign", n_init=1, random_state=seed), X)
        start, end = run[0].record.state, run[-1].record.state
        axes, centres = [s.axes.T for s in start.model], [s.centres @ s.axes for s in start.model]
        error, labels, _ = plain_nr_kmeans(start.data.points, axes, centres)
        assert np.array_equal(labels.T, [s.labels for s in end.model])
        assert_allclose(error, sum(s.error for s in end.model))


@claim()
def try_it(watched, truth):
    run, fit = watched, watched.result
    assert [s.m for s in run[0].record.state.model] == [2, 2, 2]
    assert [len(columns) for columns in fit.subspaces_] == [2, 1, 3]
    assigned, updated, rotated = run[-1].record.state.errors[:3]
    assert updated - rotated > assigned - updated
    restarts = [step.decision for step in run if step.kind == "restart"]
    assert [d.answer for d in restarts] == [False] * 3
    assert sum(d.evidence > d.threshold + 500 for d in restarts) == 2
    assert np.max([(fit.rotation_[:, own] ** 2).sum(axis=1) for own in fit.subspaces_]) < 0.95
    second, third, _ = (step for step in run if step.kind == "restart")
    for step in (second, third):
        labels = np.transpose([space.labels for space in step.record.rival[:2]])
        assert best_match(truth, labels[:, 0]).min() > 0.3 and best_match(truth, labels).max() < 0.8
    widget = dk.explore(run)
    widget.index = second.index
    widget.overrule()
    assert [s.decision.answer for s in widget.trace if s.kind == "restart"][::2] == [True, True]
    assert best_match(truth, widget.trace.result.labels_).min() > 0.99


@claim()
def against_k_means(matches, found, truth):
    assert matches["Nr-Kmeans"].min() > 0.99 and matches["k-means, k = 3"][0] > 0.99
    assert best_match(truth @ [2, 1], found["k-means, k = 6"].labels_)[0] > 0.99
    assert all(matches[f"k-means, k = {k}"][1] < 0.6 for k in (2, 3, 6))


@claim("178 13")
def the_wine(chemistry, wine_plane):
    assert chemistry.shape == (178, 13) and wine_plane.shape == (178, 2)


@claim()
def requests(extra):
    assert min(extra.values()) > 50


@claim("0.85")
def the_experiment(table):
    sign, mdl = table["ours, sign, n_init=1"], table["ours, mdl, n_init=1"]
    assert max(sign[2], mdl[2]) < 0.55 and np.mean(mdl - sign) < 0.03
    assert all(table[f"ours, {rule}, n_init=15"][:3].min() > 0.85 for rule in ("sign", "mdl"))


@claim("90 30")
def slant(pairs, slanted_labels):
    assert best_match(pairs, slanted_labels[90]).min() > 0.99
    worse, better = sorted(best_match(pairs, slanted_labels[30]))
    assert worse < 0.6 and better > 0.9


@claim(exercise=2)
def no_noise_space(without_noise, model, truth):
    assert [len(columns) for columns in without_noise.subspaces_] == [2, 4, 0]
    assert best_match(truth, without_noise.labels_).min() > 0.99
    assert without_noise.code_length_ > model.code_length_


@claim(exercise=3)
def single_starts(share):
    assert 0.35 <= share <= 0.65


@claim(exercise=4)
def outliers(y, plain, robust):
    assert (best_match(y, robust) > best_match(y, plain)).all()
    assert not np.array_equal(*(robust.T < 0))


@claim(exercise=5)
def whitening(rescued):
    assert rescued.min() > 0.9
