import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist

import dipkit as dk
from tests.notebooks.prose import claim


def _planned(X, joining="paper"):
    """K and M, as the defaults set them."""
    run = dk.trace(dk.UniForCE(joining=joining, n_candidates=1, random_state=0), X)
    return run[0].record.most, next(s.record.least for s in run if s.kind == "subclusters")


def _balanced(fewer, more):
    return [np.sort(np.r_[fewer, np.delete(more, i)]) for i in np.argsort(more)]


@claim("24 10")
def try_it(run, ring_classes):
    widget = dk.explore(run)
    assert len(widget.trace.result.subcluster_centers_) == 24
    widget.index = next(s.index for s in run if s.decision and not s.decision.answer)
    widget.overrule()
    widget.index = -1
    assert widget.trace.result.n_clusters_ == 1
    widget.undo()
    widget.params = {"n_subclusters": 10}
    assert not widget.trace.overrides
    labels = widget.trace.result.labels_
    assert [len(set(labels[ring_classes == ring])) for ring in (0, 1)] == [1, 3]


@claim()
def two_rings(ring_classes, halves, pieces, model, ami):
    assert ami(ring_classes, halves) < 0.05
    assert all(len(set(ring_classes[pieces == piece])) == 1 for piece in set(pieces))
    assert_allclose(ami(ring_classes, model.labels_), 1)


@claim("25 10 50 1200 24 11 0.001")
def defaults(rings, hard, model):
    noisy = hard["in noise"]
    assert [_planned(X) for X in (rings[:125], rings, noisy)] == [(5, 12), (24, 25), (50, 25)]
    assert (model.n_candidates, model.n_votes, model.alpha) == (10, 11, 0.001)


@claim(
    "24 25 0.154 0.125 0.111 0.107 0.21 0.50 0.57 5.5 1.5 2.5 14 10",
    "0.208 0.210 14.02 11.82 13.18 10.98 10.30 13.74 14.14 0.212",
)
def by_hand(P, Q, R, thirteen, tiny):
    p, q, r = (points.mean(axis=0) for points in (P, Q, R))
    assert_allclose(np.linalg.norm([p - q, q - r, p - r], axis=1), [7, 24, 25])
    assert dk.dip_pvalue(0.1535, 8) > 0.05 > dk.dip_pvalue(0.1545, 8)
    near = [dk.dip_test(x) for x in _balanced(P[:, 0] - 5.5, Q[:, 0] - 5.5)]
    assert [round(test.statistic, 3) for test in near] == [0.125, 0.111, 0.107, 0.107, 0.107]
    assert [round(test.pvalue, 2) for test in near] == [0.21, 0.5, 0.57, 0.57, 0.57]
    assert near[0].modal_triangle == (-5.5, -1.5, 2.5)
    far = [dk.dip_test(x) for x in _balanced(R[:, 1] - 12, Q[:, 1] - 12)]
    assert {round(test.statistic, 3) for test in far} == {0.208, 0.21}
    assert far[2].modal_triangle == (-14, -10, 10)
    slanted = (np.r_[P, R] - (p + r) / 2) @ (r - p) / 25
    assert_allclose(slanted, [-14.02, -11.82, -13.18, -10.98, 10.3, 11.82, 13.74, 14.14])
    assert round(dk.dip(slanted), 3) == 0.212
    assert tiny.fit(thirteen).n_clusters_ == 2
    assert cdist([p, q, r], tiny.subcluster_centers_).min(axis=1).max() < 1e-9


@claim("24 22")
def the_widget(run):
    votes = [step for step in run if step.decision]
    answers = [step.decision.answer for step in votes]
    assert all(answers[:22]) and not any(answers[22:]) and votes[-1].depth == 1


@claim("1797")
def digit_styles(digit, digit_models):
    model = digit_models[0]
    sizes = np.bincount(model.subcluster_labels_)
    purities = [
        np.bincount(digit[model.labels_ == c]).max() / np.sum(model.labels_ == c)
        for c in range(model.n_clusters_)
    ]
    assert len(digit) == 1797 and np.mean((sizes > 1) & (np.array(purities) > 0.7)) > 0.5


@claim("0.85")
def like_the_paper(digit_models, digit_scores, told):
    assert 10 < np.mean([model.n_clusters_ for model in digit_models]) <= 12
    assert np.mean(told) < np.mean(digit_scores)
    assert abs(np.mean(digit_scores) - 0.85) < 0.05


@claim("6 16")
def subcluster_counts(by_count, rings, ring_classes, ami):
    with pytest.warns(UserWarning, match="may be more clusters"):
        dk.UniForCE(n_subclusters=6, random_state=0).fit(rings)
    for count, model in by_count.items():
        assert (ami(ring_classes, model.labels_) > 0.99) == (count >= 16)


@claim("0.0001 0.01")
def levels(by_level):
    assert by_level[0.0001] == by_level[0.001] == by_level[0.01] == [2, 2]
    assert min(by_level[0.5]) > 5


@claim("300 6")
def weak_spots(hard, by_rule):
    assert [fitted.n_clusters_ for fitted in by_rule["paper"]] == [1, 1, 1]
    assert [fitted.n_clusters_ for fitted in by_rule["guarded"]] == [2, 2, 2]
    assert _planned(hard["300 points"])[0] == 6
    assert dk.dip_test(hard["close clouds"][:, 0]).pvalue < 0.001
    assert by_rule["guarded"][2].labels_.min() == 0


@claim()
def counts_as_tests(is_valley, binom):
    assert [is_valley(1, 6), is_valley(8, 48), is_valley(800, 1000)] == [False, True, False]
    assert binom.cdf(800, 1800, 0.5) < 0.001


@claim("6 50 25")
def guarded_sizes(hard):
    assert [_planned(X, "guarded") for X in hard.values()] == [(25, 6), (50, 10), (50, 25)]


def _outline(X):
    return [step for step in dk.trace(dk.UniForCE(random_state=0), X) if step.depth == 0]


@claim()
def the_border(hard):
    vote, count, _, _ = _outline(hard["300 points"])[-4:]
    assert (vote.kind, vote.decision.answer, count.decision.answer) == ("edge", True, False)
    border = count.record.border
    assert border.means is None and border.counts[1] == 0 and len(border.pairs) > 8


@claim()
def the_grown_pair(hard):
    count = _outline(hard["close clouds"])[-3]
    assert not count.decision.answer and count.record.border.means is not None


@claim()
def failures(radii, failing, failed, ami):
    assert ami(radii.round(), failed[0].labels_) < 0.2 and failed[1].n_clusters_ == 2
    assert dk.UniForCE(joining="paper", random_state=0).fit(failing[1]).n_clusters_ == 1


@claim(exercise=1)
def five_subclusters(held, tree_of):
    assert held == ["AB", "BC", "CD", "DE", "BD", "AD", "CE", "BE", "AE"]
    assert "".join(tree_of.values()) == "AAADD"


@claim("0.001", exercise=2)
def balancing(together, balanced):
    assert together.pvalue > 0.001 > balanced.pvalue


@claim(exercise=3)
def mixed_subclusters(counts):
    assert counts.min() > 10


@claim(exercise=4)
def overruling(overruled):
    assert overruled == {True: 1, False: 2}
