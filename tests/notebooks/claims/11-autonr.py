from unittest.mock import patch
from warnings import catch_warnings

import numpy as np
from numpy.testing import assert_allclose

import dipkit as dk
from dipkit.lessons.nr.bookkeeping import compared
from dipkit.lessons.nr.cross_table import MOST_CLUSTERS
from dipkit.methods.nr.autonr_records import Operation
from dipkit.methods.nr.code_length import Bits
from dipkit.methods.nr.problem import bits_by_part
from dipkit.metrics import best_match
from tests.notebooks.prose import claim


def proposals(run, operation):
    return [s for s in run if s.kind == "propose" and s.record.operation is operation]


def change(step):
    """The last column of the widget's table."""
    old, new = map(bits_by_part, compared(step.record))
    return Bits(*np.subtract(new, old))


def accepted(run):
    return [step.record.operation for step in run if step.kind == "accept"]


@claim()
def try_it(letter_run):
    widget = dk.explore(letter_run)
    widget.next()
    assert widget.trace[widget.index].kind == "propose"
    widget.overrule()
    assert widget.trace.result.n_clusters_ == []


@claim(
    "5.54 6.02 54.13 65.69 4.54 3.01 27.07 34.61 4.38 23.94 8.54 24.09 16 8.75",
    "57.38 11.07 2.54 12.04 47.87 9.51",
)
def the_tables(plane, line, two, four):
    rows = np.array([plane, line, two, four, 2 * two, four - 2 * two])
    table = [
        [5.54, 6.02, 0, 54.13, 65.69],
        [4.54, 3.01, 0, 27.07, 34.61],
        [5.54, 6.02, 8, 4.38, 23.94],
        [8.54, 24.09, 16, 8.75, 57.38],
        [11.07, 12.04, 16, 8.75, 47.87],
        [-2.54, 12.04, 0, 0, 9.51],
    ]
    assert_allclose(np.c_[rows, rows.sum(axis=1)], table, atol=0.005)


@claim("59.99 65.69 61.07 67.21 23.94 34.61 50.39 57.38 47.87")
def the_small_run(small_run):
    decisions = [step.decision for step in small_run if step.decision]
    bits = [(59.99, 65.69), (61.07, 67.21), (23.94, 34.61), (50.39, 61.07), (57.38, 47.87)]
    assert_allclose([(d.evidence, d.threshold) for d in decisions], bits, atol=0.005)
    assert [d.answer for d in decisions] == [True] * 4 + [False]
    for step in (step for step in small_run if step.kind == "propose"):
        assert step.record.trials[-1][0].k == 3 != step.record.new[0].k
    assert small_run.result.n_clusters_ == [2, 2]


@claim()
def the_larger_merge(merged, now):
    _, centres, labels, offsets = merged - now
    assert centres > 0 and abs(labels) < 1e-6 and offsets > 0


@claim()
def ways_to_win(views, square):
    assert MOST_CLUSTERS == 8
    for data in (views[:600], square):
        run = dk.trace(dk.AutoNR(outliers=False, random_state=0), data)
        for step in proposals(run, Operation.NOISE_SPLIT):
            assert_allclose(change(step).labels, len(data) * np.log2(step.record.new[0].k))
            assert change(step).centres > 0 > change(step).points
        for step in proposals(run, Operation.SPLIT):
            assert change(step).labels > -1e-6 and change(step).centres < 0
        for step in proposals(run, Operation.MERGE):
            assert change(step).labels < 1e-6 and change(step).centres > 0
        for step in proposals(run, Operation.SHRINK):
            assert max(change(step).labels, change(step).centres) < 0 < change(step).points


@claim("5170 24")
def the_letters(letter_run, truth):
    run = letter_run
    assert accepted(run)[:3] == [Operation.NOISE_SPLIT] * 3
    assert accepted(run)[3:] in ([], [Operation.NOISE_SPLIT, Operation.MERGE])
    drawn = [step for step in proposals(run, Operation.NOISE_SPLIT) if step.decision.answer]
    assert best_match(truth[:, 0], drawn[0].record.new[0].labels)[0] > 0.99
    assert round(change(drawn[0]).labels) == 5170 and change(drawn[0]).points < -3 * 5170
    assert all(0 < change(step).labels < -change(step).points for step in drawn)
    for step in proposals(run, Operation.SPLIT):
        assert not step.decision.answer and change(step).labels == max(change(step))
    *_, merge = (step for step in proposals(run, Operation.MERGE) if step.record.new[0].k == 24)
    assert not merge.decision.answer and abs(change(merge).labels) < 0.5
    assert change(merge).centres > 0.5 * change(merge).total


@claim("24")
def splits_repair(views_run):
    assert accepted(views_run) == [Operation.NOISE_SPLIT, Operation.SPLIT, Operation.SPLIT]
    splits = [step for step in proposals(views_run, Operation.SPLIT) if step.decision.answer]
    assert splits[0].record.old[0].k == 24
    for bits in map(change, splits):
        assert abs(bits.labels) < 0.5 and max(bits.centres, bits.points) < 0


@claim()
def a_merge_repairs(forced):
    assert accepted(forced) == [Operation.NOISE_SPLIT, Operation.SPLIT, Operation.MERGE]
    merge = proposals(forced, Operation.MERGE)[0]
    a, b = merge.record.old
    assert change(merge).labels == min(change(merge)) < 0
    assert len(set(zip(a.labels, b.labels, strict=True))) < a.k * b.k


@claim()
def mean_images(letter_model, truth):
    assert sorted(letter_model.n_clusters_) == [3, 4, 6]
    assert best_match(truth, letter_model.labels_).min() > 0.97


@claim()
def the_experiment(experiment):
    clean_off, clean_on, off, on = experiment["our NMI"].mean(axis=1)
    assert min(clean_off, clean_on) > 0.99 and on - off > 0.5 * (clean_off - off) > 0


@claim()
def close_calls(wine_run):
    decisions = [step.decision for step in wine_run if step.kind == "propose"]
    first, *later = (d.threshold - d.evidence for d in decisions)
    assert first > 200 and np.median(np.abs(later)) < 60


@claim()
def seeds(wine_runs):
    off, on = (runs for _, runs in wine_runs.groupby("outliers"))
    assert on.bits.max() < off.bits.min() and on.NMI.mean() > off.NMI.mean()
    assert len({tuple(sorted(counts)) for counts in on.clusters}) > 1
    assert np.ptp(on.bits) < 100


@claim()
def blobs(blob_models, long_axis, caught):
    assert "no valley" in str(caught[0].message)
    assert not blob_models["round"].n_clusters_ and blob_models["stretched"].n_clusters_
    assert dk.dip_test(long_axis).unimodal


@claim("5000 150")
def one_scale():
    found = []
    for seed in range(3):
        X = dk.datasets.make_multiview(5000, n_outliers=150, scale_ratio=1, random_state=seed)[0]
        found.append(sorted(dk.AutoNR(random_state=seed).fit(X).n_clusters_))
    assert sum(counts in ([4, 6], [3, 8], [2, 12]) for counts in found) >= 2


@claim("5.93")
def six(count_bits):
    assert round(count_bits(6), 2) == 5.93


@claim(exercise=3)
def white_images(white_model):
    flagged = dict(zip(white_model.n_clusters_, (white_model.labels_[:5] < 0).sum(0), strict=True))
    assert flagged == {6: 5, 4: 5, 3: 0}


@claim(exercise=4)
def twenty_components(with_letter, with_corner, wider):
    assert max(with_letter, with_corner) > 0.85 and max(wider.n_clusters_) > 8


@claim(exercise=5)
def units(raw, leading, wine, wine_runs):
    assert len(raw.n_clusters_) >= 3 and {"proline", "magnesium"} <= set(leading)
    assert {wine.feature_names[i] for i in wine.data.std(0).argsort()[-2:]} == {
        "proline",
        "magnesium",
    }
    assert best_match(wine.target, raw.labels_)[0] < wine_runs.NMI.mean()


@claim("200 50")
def the_charge():
    noise = np.random.default_rng(0).normal(size=(200, 50))
    assert not dk.AutoNR(random_state=0).fit(noise).n_clusters_
    with patch("dipkit.methods.nr.doubts.axis_bits", return_value=0), catch_warnings(record=True):
        assert len(dk.AutoNR(random_state=0).fit(noise).n_clusters_) > 3
