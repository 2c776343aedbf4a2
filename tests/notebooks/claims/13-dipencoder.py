import re
from itertools import combinations

import numpy as np

import dipkit as dk
from dipkit.methods.deep.pairs import find_cores, pair_losses
from tests.notebooks.prose import says


def _stacked(axes):
    return np.array(list(axes.values()), float)


def _awkward_batches():
    """With clusters that are absent, have one point, or are cut to size."""
    rng = np.random.default_rng(0)
    for sizes in ((40, 10, 5, 30), (0, 1, 9, 2), (12, 12, 3, 0)):
        labels = rng.permutation(np.repeat(range(4), sizes))
        axes = {pair: rng.normal(size=3) for pair in combinations(range(4), 2)}
        yield rng.normal(size=(len(labels), 3)) + labels[:, None], labels, axes


@says("their joint dip is small", "tearing one cluster in two also makes a valley")
def three_arrangements(scenes):
    verdicts = [
        [dk.dip_test(values).unimodal for values in (*parts, np.concatenate(parts))]
        for parts in scenes.values()
    ]
    assert verdicts == [[True, True, True], [False, True, False], [True, True, False]]


@says(
    "it lends only three times as many",
    "and the loss uses 0.25",
    "that pair adds nothing to either sum, but it still counts in $P$",
)
def the_loss_is_dipkits(dip_parts):
    for Z, labels, axes in _awkward_batches():
        a, b, both = np.nansum(pair_losses(Z, labels, _stacked(axes), 4)[0], axis=0) / 6
        assert np.allclose(dip_parts(Z, labels, axes)[:2], [(a + b) / 2, -both])


@says(r"\lambda = \frac{1}{12\,E_0}", "$E_0$ is close to 1", "should then be ours")
def the_first_batch(first_batch, network, start, X, Z, uni, multi):
    error = np.mean((start.inverse_transform(Z) - X) ** 2) / X.var(axis=0).mean()
    ours = uni, multi, error / (12 * network.initial_error)
    assert np.allclose(first_batch.record.loss, ours, rtol=1e-3)
    assert np.allclose(np.float64(re.findall(r"0\.\d+", first_batch.text)), [uni, -multi], 0, 6e-4)
    assert abs(network.initial_error - 1) < 0.1


@says("The end point is not doubled", "the same formula serves if the cores overlap")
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


@says(
    "with the modal triangle 0, 2, 5",
    "the modal triangle 7, 13, 16",
    "| (0, 1) | 7, 13, 15, 16 | 0, 2, 5, 6 | 0.125 | 0.15 | 0.125 |",
    "| (0, 2) | 12, 14, 15, 16 | 0, 3, 4, 6 | 0.125 | 0.125 | 0.125 |",
    "| (1, 2) | 7, 8, 10, 13 | −13, −12, −9, −7 | 0.125 | 0.15 | 0.175 |",
    "(0.01734 + 0.01563 + 0.01234) / 3 = 0.0151",
)
def loss_by_hand(twelve, twelve_labels, twelve_axes):
    dips = pair_losses(twelve, twelve_labels, _stacked(twelve_axes), 3)[0]
    assert np.allclose(dips, [[0.125, 0.15, 0.125], [0.125] * 3, [0.125, 0.15, 0.175]])
    terms = (dips[:, :2] ** 2).sum(axis=1) / 4 + (0.25 - dips[:, 2]) ** 2 / 2
    assert np.allclose(terms, [0.01734, 0.01563, 0.01234], atol=6e-6)
    assert dk.dip_test(twelve[4:8, 0]).modal_triangle == (0, 2, 5)
    assert dk.dip_test(twelve[:8, 0]).modal_triangle == (7, 13, 16)


@says(
    "| 2.2/14 | 13 to 16 |",
    "| 1/14 |",
    "| 1.55/14 | 5 to 6 |",
    "| 1.2/14 |",
    "| 1: 5 to 6 | 0: 13 to 16 | 9.5 |",
    "| 2: 3 to 6 | 0: 14 to 16 | 10 |",
    "| 2: −13 to −12 | 1: 7 to 10 | −2.5 |",
    "the point moves to cluster 1. The other eleven points keep their labels",
)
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


@says("The pairs' dip changes far more", "falls on the whole, but it often rises")
def predictions(run):
    losses = np.array(run[-1].record.state.losses)
    own, joint, _ = np.abs(losses[-5:].mean(axis=0) - losses[0])
    assert joint > 3 * own
    changed = np.array([step.decision.evidence for step in run if step.decision])
    assert changed[-20:].mean() < changed[:10].mean() / 2
    assert np.sum(np.diff(changed) > 0) > 15


@says("the same loss parts the classes")
def supervised(accuracy):
    assert accuracy[100] > max(accuracy[0], 0.95)


@says("a clear gain over the starting point, although our scores are lower than the paper's")
def experiment(scores):
    _, before, after = scores["NMI"]
    assert before + 0.025 < after < 0.886 and before < 0.801


@says(
    "None of these changes improves on the defaults by more than chance, and none does great harm"
)
def choosing(settings):
    default, *others = settings["NMI"]
    assert default - 0.1 < min(others) and max(others) < default + 0.015


@says("The test rejects unimodality every time")
def fooled(noise_pvalues):
    assert max(noise_pvalues) < 0.01


@says("Each dip adds its own gradient, times its weight")
def the_gradient_is_dipkits(q_gradient):
    for Z, labels, axes in _awkward_batches():
        assert np.allclose(
            q_gradient(Z, labels, axes), pair_losses(Z, labels, _stacked(axes), 4)[1]
        )


@says("The NMI is clearly lower than with ten coordinates")
def two_coordinates(nmi_flat, nmi_full):
    assert nmi_flat < nmi_full - 0.03


@says("This start is better than that of k-means", "the result need not beat the defaults'")
def another_start(joined, other_start, start, settings, y):
    assert dk.metrics.best_match(y, joined) > dk.metrics.best_match(y, start.labels_)
    assert abs(other_start - settings["NMI"].iloc[0]) < 0.1


@says("makes the vote clearly more accurate")
def training_helps(accuracy):
    assert accuracy[100] > accuracy[0] + 0.02
