import numpy as np

import dipkit as dk
from dipkit.methods.deep import microclusters
from tests.notebooks.prose import claim


def _mean(outcomes, column, words):
    return np.mean([row[column] for name, row in outcomes.items() if words in str(name)])


@claim()
def first_figure(pictured):
    assert pictured[0].unimodal and pictured[1].pvalue < 0.001


@claim("35 256 0.9 50")
def defaults(run):
    d = dk.DipDECK()
    assert (d.embedding_size, d.n_clusters_init, d.batch_size) == (5, 35, 256)
    assert d.merge_threshold == 0.9
    answers = [step.decision.answer for step in run if step.decision]
    assert answers[::-1].index(True) == 1 + 50  # the last merge's round also ends with a no


@claim(
    "34 22 162 2.14 0.020 11 14 2.31 0.039 0.495 0.010 10 130 8.7",
    "0.019 0.037 0.944 157 122 9.4 9.06",
)
def loss_by_hand(ten, ten_labels, ten_p, ten_loss, squared_distances):
    micro = microclusters.describe(ten.astype(float), ten_labels, np.arange(3))
    mu, p = ten[micro.centres], np.exp(micro.log_pvalues)
    assert mu.tolist() == [[0, 0], [5, 0], [5, 12]]
    assert np.allclose(p, ten_p) and p[np.triu_indices(3, 1)].round(3).tolist() == [1, 0.02, 0.039]
    tests = dk.dip_test(ten[ten_labels != 1] @ [5, 12]), dk.dip_test(ten[3:, 1])
    assert [test.modal_triangle for test in tests] == [(-34, 22, 162), (1, 11, 14)]
    assert [round(2 * test.n * test.statistic, 2) for test in tests] == [2.14, 2.31]
    shares, squares = (p / p.sum(axis=1)[:, None])[[0, 2]], squared_distances(ten[[2, 9]], mu)
    assert shares.round(3).tolist() == [[0.495, 0.495, 0.01], [0.019, 0.037, 0.944]]
    assert squares.tolist() == [[5, 10, 130], [157, 122, 2]]
    sums = (shares * squares).sum(axis=1)
    assert sums.round(1).tolist() == [8.7, 9.4] and sums.mean().round(2) == 9.06
    assert np.isclose(microclusters.cluster_loss(ten[[2, 9]], mu, shares)[0], ten_loss)


@claim("32 139 163 2.45 20 0.164 18 0.102")
def merge_by_hand(ten, ten_labels):
    z = ten.astype(float)
    micro = microclusters.merged(z, microclusters.describe(z, ten_labels, np.arange(3)), (0, 1))
    assert ten[micro.centres].tolist() == [[2, 1], [5, 12]]
    log_p, rows = microclusters.tested_rows(z, [np.arange(7), np.arange(7, 10)], micro.centres)
    assert sorted(rows) == [*range(1, 10)] and np.exp(log_p).round(3) == 0.102
    whole, cut = dk.dip_test(ten @ [3, 11]), dk.dip_test(ten[1:] @ [3, 11])
    assert whole.modal_triangle == (32, 139, 163) and round(whole.pvalue, 3) == 0.164
    assert round(20 * whole.statistic, 2) == round(18 * cut.statistic, 2) == 2.45


@claim()
def the_loss_is_dipkits(evidence, our_loss, next_batch):
    assert len(evidence) > 1
    assert np.isclose(next_batch.record.loss, our_loss, rtol=2e-3)


@claim("0.05")
def try_it(run, y):
    merges = [step.record for step in run if step.kind == "merged"]
    assert np.median([len(merge.state.losses) for merge in merges]) <= 5
    digits = [[np.bincount(y[m.before.labels == c]).argmax() for c in m.pair] for m in merges]
    assert np.mean([a == b for a, b in digits]) > 0.7
    widget = dk.explore(run)
    widget.params = {"merge_threshold": 0.05}
    refusal = next(step for step in widget.trace if step.decision and not step.decision.answer)
    assert len(refusal.record.state.losses) == 1 and refusal.record.micro.k < 10


@claim()
def most_pvalues_are_small(run):
    assert np.median(np.exp(run[1].record.micro.log_pvalues)) < 0.01


@claim("180")
def class_sizes(y):
    assert np.abs(np.bincount(y) - 180).max() < 10


@claim()
def experiment(results):
    assert 5 <= _mean(results, "clusters", "DipDECK") <= 15
    assert 0.65 < _mean(results, "NMI", "DipDECK") < 0.88


@claim("15 0.05")
def choosing(varied):
    assert 5 <= _mean(varied, "clusters", "n_clusters_init") <= 14
    assert _mean(varied, "clusters", "0.05") <= 5


@claim()
def swallowing(results, varied):
    too_few = [row for row in (results | varied).values() if 3 <= row["clusters"] <= 6]
    assert all(row["warned"] for row in too_few if row["NMI"] < 0.7)
    assert any(row["warned"] for name, row in varied.items() if "0.05" in name[0])


@claim()
def styles(hard):
    assert _mean(hard, "clusters", "zeros and ones") > 2


@claim("0.9 0.1", exercise=3)
def cut_to_size(uncut, cut):
    assert np.median(uncut) > 0.9 and max(cut) < 0.1


@claim()
def scales(on_birds):
    assert 2 <= on_birds["auto"] <= 6 and on_birds[False] >= 24
