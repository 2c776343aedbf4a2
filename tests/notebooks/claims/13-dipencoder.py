import re
from itertools import combinations

import numpy as np

import dipkit as dk
from dipkit.lessons.deep.pair_pictures import Pairs
from dipkit.methods.deep.pairs import find_cores, pair_losses
from tests.notebooks.prose import claim


def _stacked(axes):
    return np.array(list(axes.values()), float)


def _awkward_batches():
    """With clusters that are absent, have one point, or are cut to size."""
    rng = np.random.default_rng(0)
    for sizes in ((40, 10, 5, 30), (0, 1, 9, 2), (12, 12, 3, 0)):
        labels = rng.permutation(np.repeat(range(4), sizes))
        axes = {pair: rng.normal(size=3) for pair in combinations(range(4), 2)}
        yield rng.normal(size=(len(labels), 3)) + labels[:, None], labels, axes


@claim()
def three_arrangements(scenes):
    verdicts = [
        [dk.dip_test(values).unimodal for values in (*parts, np.concatenate(parts))]
        for parts in scenes.values()
    ]
    assert verdicts == [[True, True, True], [False, True, False], [True, True, False]]


@claim("0.25")
def the_loss_is_dipkits(dip_parts):
    for Z, labels, axes in _awkward_batches():
        a, b, both = np.nansum(pair_losses(Z, labels, _stacked(axes), 4)[0], axis=0) / 6
        assert np.allclose(dip_parts(Z, labels, axes)[:2], [(a + b) / 2, -both])


@claim("12")
def the_first_batch(first_batch, network, start, X, Z, uni, multi):
    error = np.mean((start.inverse_transform(Z) - X) ** 2) / X.var(axis=0).mean()
    ours = uni, multi, error / (12 * network.initial_error)
    assert np.allclose(first_batch.record.loss, ours, rtol=1e-3)
    assert np.allclose(np.float64(re.findall(r"0\.\d+", first_batch.text)), [uni, -multi], 0, 6e-4)
    assert abs(network.initial_error - 1) < 0.1


@claim()
def the_vote_is_dipkits(elect, core_of):
    rng = np.random.default_rng(0)
    for _ in range(30):
        labels = np.repeat(range(3), rng.integers(1, 30, 3))
        Z = rng.normal(size=(len(labels), 2)) + labels[:, None]
        axes = {pair: rng.normal(size=2) for pair in combinations(range(3), 2)}
        votes = find_cores(Z, labels, _stacked(axes), 3)
        cores = [[core_of(Z[labels == c] @ w) for c in pair] for pair, w in axes.items()]
        assert np.allclose(cores, votes.cores)
        assert np.array_equal(elect(Z, labels, axes), votes.labels(Z))


@claim("0.125 0.15 0.175 0.01734 0.01563 0.01234")
def loss_by_hand(twelve, twelve_labels, twelve_axes):
    dips = pair_losses(twelve, twelve_labels, _stacked(twelve_axes), 3)[0]
    assert np.allclose(dips, [[0.125, 0.15, 0.125], [0.125] * 3, [0.125, 0.15, 0.175]])
    terms = (dips[:, :2] ** 2).sum(axis=1) / 4 + (0.25 - dips[:, 2]) ** 2 / 2
    assert np.allclose(terms, [0.01734, 0.01563, 0.01234], atol=6e-6)
    assert dk.dip_test(twelve[4:8, 0]).modal_triangle == (0, 2, 5)
    assert dk.dip_test(twelve[:8, 0]).modal_triangle == (7, 13, 16)


@claim("2.2 1.55 1.2 13 16 5 6 14 9.5 10 2.5")
def vote_by_hand(twelve, twelve_labels, twelve_axes):
    tests = [
        dk.dip_test(np.union1d(v, 2 * end - v))
        for v in (twelve[:4, 0], twelve[4:8, 0])
        for end in (v[0], v[-1])
    ]
    assert [round(14 * test.statistic, 2) for test in tests] == [2.2, 1, 1.55, 1.2]
    assert [test.modal_interval for test in tests[::2]] == [(13, 16), (5, 6)]
    votes = find_cores(twelve.astype(float), twelve_labels, _stacked(twelve_axes), 3)
    assert votes.cores.reshape(3, 4).tolist() == [[13, 16, 5, 6], [14, 16, 3, 6], [7, 10, -13, -12]]
    assert votes.thresholds[0].tolist() == [9.5, 10, -2.5]
    assert votes.labels(twelve).tolist() == [1, *twelve_labels[1:]]


@claim()
def try_it(run):
    widget = dk.explore(run)
    widget.next()
    assert widget.trace[widget.index].kind == "axes"
    widget.next()
    first = widget.trace[widget.index].record
    assert first.changed > 0
    before, after = (Pairs(record, None).dips() for record in (first, run[-1].record))
    pale = np.argsort(before)[:5]
    assert (after[pale] > before[pale]).all()
    losses = np.array(run[-1].record.state.losses)
    own, joint, _ = np.abs(losses[-5:].mean(axis=0) - losses[0])
    assert joint > 3 * own


@claim()
def supervised(accuracy):
    assert accuracy[100] > max(accuracy[0] + 0.02, 0.95)


@claim("0.801 0.886")
def experiment(scores):
    _, before, after = scores["NMI"]
    assert before + 0.025 < after < 0.886 and before < 0.801


@claim()
def choosing(settings):
    default, *others = settings["NMI"]
    assert default - 0.1 < min(others) and max(others) < default + 0.015


@claim()
def fooled(noise_pvalues):
    assert max(noise_pvalues) < 0.01


@claim(exercise=3)
def the_gradient_is_dipkits(q_gradient):
    for Z, labels, axes in _awkward_batches():
        assert np.allclose(
            q_gradient(Z, labels, axes), pair_losses(Z, labels, _stacked(axes), 4)[1]
        )


@claim(exercise=4)
def two_coordinates(nmi_flat, nmi_full):
    assert nmi_flat < nmi_full - 0.03


@claim("0.87 0.8")
def the_first_vote_spoils_a_good_start(stage_scores, given, settings, y):
    at_first, voted, trained = stage_scores
    assert round(at_first, 2) == 0.87 and voted < trained < at_first
    (from_the_truth,) = dk.metrics.best_match(y, given.labels_)
    assert np.allclose([voted, trained, from_the_truth], 0.8, atol=0.05)
    assert abs(trained - settings["NMI"].iloc[0]) < 0.05
