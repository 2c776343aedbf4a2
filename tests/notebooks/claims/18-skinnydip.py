import numpy as np
from numpy.testing import assert_allclose

import dipkit as dk
from tests.notebooks.prose import claim


@claim()
def opening(truth, strips):
    assert np.mean(truth < 0) == 0.7 and strips.n_clusters_ == 3 and truth.max() == 3


@claim("0.54")
def critical_dip():
    n = np.array([1000, 10_000, 100_000])
    assert np.all(dk.dip_pvalue(0.53 / np.sqrt(n), n) > 0.05)
    assert np.all(dk.dip_pvalue(0.55 / np.sqrt(n), n) < 0.05)


@claim("31 35 4.26 28 0.152 0.0025")
def hand_first_feature(fourteen):
    x = fourteen[:, 0]
    test = dk.dip_test(x)
    assert test.modal_interval == (1, 8) and test.modal_triangle == (8, 31, 35)
    assert round(28 * test.statistic, 2) == 4.26 and round(test.pvalue, 4) == 0.0025
    run = dk.trace(dk.UniDip(), x)
    assert [s.decision.answer for s in run if s.decision] == [True, False, True, False, False]
    assert run.result.intervals_.tolist() == [[1, 8], [31, 35]]


@claim("21 0.2125 0.001 10 17 20")
def hand_second_feature(fourteen):
    test = dk.dip_test(fourteen[:8, 1])
    assert test.modal_triangle == (1, 4, 21) and test.pvalue < 0.001
    assert_allclose([test.statistic, dk.dip(fourteen[8:13, 1])], [0.2125, 0.1])
    mirrored = dk.dip_test([-20, -19, -18, -17, 0, 17, 18, 19, 20])
    assert sorted(np.abs(mirrored.modal_interval)) == [17, 20]


@claim("21 24 31 35 10 13")
def hand_result(fourteen):
    model = dk.SkinnyDip().fit(fourteen)
    assert model.boxes_.tolist() == [[[1, 8], [1, 4]], [[1, 8], [21, 24]], [[31, 35], [10, 13]]]
    assert model.labels_.tolist() == [0, 1] * 4 + [2, 2, -1, 2, 2, -1]


@claim()
def widget(X):
    run = dk.trace(dk.SkinnyDip(), X)
    outline = [step for step in run if step.depth == 0]
    assert [step.kind for step in outline[1:-1]] == ["inner", "narrow"] * 4
    assert [s.decision.answer for s in outline if s.decision] == [True, True, False, False]
    assert run.result.n_clusters_ == 4


@claim()
def old_faithful(geyser):
    assert geyser.n_clusters_ == 2 and geyser.predict([[2, 54], [4.4, 80]]).tolist() == [0, 1]
    assert np.mean(geyser.labels_ < 0) > 0.25


@claim("0.9 95 5000 20,000")
def sea_of_noise(sea):
    assert sea[5000, 0.95][0] < 1 and sea[20_000, 0.95][0] > 1.5
    for (_, noise), (ratio, four, skinny, kmeans) in sea.items():
        if ratio < 1:
            assert four < 0.3 and max(skinny, kmeans) < 0.8
        else:
            assert four > 0.5 and skinny > 0.9
            assert kmeans > 0.9 if noise == 0.5 else kmeans < skinny - 0.05


@claim()
def wrong_counts_are_too_high(quietly):
    counts = np.array(
        [
            quietly(
                dk.SkinnyDip(), dk.datasets.make_noisy_boxes(n, noise=noise, random_state=s)[0]
            ).n_clusters_
            for n, noise in ((5000, 0.5), (5000, 0.9), (20_000, 0.9), (20_000, 0.95))
            for s in range(10)
        ]
    )
    assert np.sum(counts > 4) > np.sum(counts < 4)


@claim()
def levels(boxes_found):
    assert all(set(boxes_found[0.7, alpha]) == {4} for alpha in (0.001, 0.01, 0.05))
    assert min(np.mean(boxes_found[noise, 0.3]) for noise in (0.7, 0.93)) > 5
    assert max(np.mean(boxes_found[0.93, alpha]) for alpha in (0.001, 0.01)) < 3.5
    assert boxes_found[0.93, 0.05].count(4) < 7


@claim()
def failures(fitted, truth):
    given, turned, padded = fitted.values()
    kept, caught = (
        [np.mean(model.labels_[rows] >= 0) for model in (given, turned, padded)]
        for rows in (truth >= 0, truth < 0)
    )
    assert kept[1] < kept[0] - 0.05 and caught[1] > 1.5 * caught[0] and 0.4 < kept[2] < 0.6
    assert_allclose(padded.boxes_[:, :2], given.boxes_)


@claim(exercise=1)
def one_percent(hits):
    assert max(hits[47_500]) < 4 and hits[760_000].count(4) > 5


@claim("0.65 0.85", exercise=2)
def swapped_features(swapped, fitted, truth):
    assert swapped.n_clusters_ == 4 and len(np.unique(swapped.boxes_[:, 0], axis=0)) == 3
    assert_allclose(swapped.boxes_[2:, 0], [[0.65, 0.85]] * 2, atol=0.01)
    noise = truth < 0
    assert np.sum(swapped.labels_[noise] >= 0) > np.sum(fitted["As given"].labels_[noise] >= 0)


@claim(exercise=3)
def bump_of_noise(areas):
    assert min(areas) > 2


@claim()
def many_tests(false_alarms):
    assert len(false_alarms) > 6 and np.mean([*map(bool, false_alarms)]) > 0.6


@claim()
def by_function(X, fitted):
    assert_allclose(dk.SkinnyDip(pvalue_method="function").fit(X).boxes_, fitted["As given"].boxes_)


@claim()
def many_features(X, quietly):
    padded = np.c_[X, np.random.default_rng(0).normal(size=(len(X), 18))]
    assert np.mean(quietly(dk.SkinnyDip(), padded).labels_ < 0) > 0.9


@claim("0.001")
def trying_the_widget(X):
    widget = dk.explore(dk.SkinnyDip(), X)
    centres = [[0.15, 0.225], [0.15, 0.725], [0.49, 0.5], [0.81, 0.8]]
    widget.index = [step.index for step in widget.trace if step.decision and not step.depth][1]
    widget.overrule()
    assert widget.trace.result.n_clusters_ == 3
    assert widget.trace.result.predict(centres).tolist() == [0, 0, 1, 2]
    widget.restore()
    widget.params = {"alpha": 0.001}
    assert widget.trace.result.n_clusters_ == 4
    assert widget.trace.result.predict(centres).tolist() == [0, 1, 2, 3]
