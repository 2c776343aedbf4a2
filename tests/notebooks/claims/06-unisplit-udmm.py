import numpy as np
from numpy.testing import assert_allclose

import dipkit as dk
from tests.notebooks.prose import claim


def ranked(x):
    """The ends and degrees of dipkit's first candidates, top one first."""
    step = next(s for s in dk.trace(dk.UniSplit(0.2), x) if s.kind == "candidates")
    return [(x[c.first], x[c.last], round(c.degree, 3)) for c in step.record.verdict.candidates]


@claim()
def opening(gaussians, udmm):
    assert gaussians.n_components > udmm.n_components_ == 3


@claim(
    "1.69 1.97 2.23 2.46 2.67 2.87 3.05 3.23 32 40 0.33 1.17 1.781 2.562", "3.344 4.125 3.375 12 18"
)
def by_hand(ten, allowed, corners, distances):
    assert len(dk.uu_test(ten).model.knots) == 2
    table = [1.69, 1.97, 2.23, 2.46, 2.67, 2.87, 3.05, 3.23]
    assert_allclose([allowed(m, 0.2) for m in range(3, 11)], table, atol=0.005)
    assert ten[corners(ten, 1)].tolist() == [0, 32, 40]
    assert ten[corners(ten, -1)].tolist() == [0, 4, 40]
    assert_allclose(distances(ten[4:])[1], [0, 0.33, 2.67, 2, 1.17, 1], atol=0.005)
    assert_allclose(distances(ten[:7])[0], [1, 1.781, 2.562, 3.344, 4.125, 3.375, 0], atol=6e-4)
    assert_allclose([np.max(distances(z)) for z in (ten, ten[:6], ten[6:])], [4, 3, 1.5])
    assert ranked(ten) == [(0, 32, 4.125), (4, 40, 2.667)]
    assert dk.uu_test(ten[:7], 0.2).model.knots.tolist() == [0, 4, 12, 32]
    model = dk.UDMM(0.2).fit(ten)
    assert model.split_points_.tolist() == [18]
    assert [part.knots.tolist() for part in model.components_] == [[0, 4, 12], [32, 40]]


@claim("614 158 21 1.313")
def first_widget(three):
    run = list(dk.trace(dk.UniSplit(), three))
    valley = next(step for step in run if step.kind == "valley")
    narrowed = [np.diff(s.record.span)[0] for s in run[: valley.index] if s.kind == "several"]
    assert narrowed == [614, 158, 21]
    best = valley.record.best
    assert 0 < valley.record.valley < 1 and not best.above
    assert best.at == 300 and round(three[best.at], 3) == 1.313
    assert [step.decision.answer for step in run if step.kind == "merge"] == [False, False]


@claim()
def heavy_tails(heavy):
    assert dk.UniSplit().fit(heavy).n_clusters_ == 4


@claim("0.001 0.05 0.01")
def levels(counts):
    assert counts["three groups"][:3] == [3, 3, 3] and counts["eruptions"][:3] == [2, 2, 2]
    assert counts["waiting times"][1:3] == [1, 2]


@claim("0.04")
def table_4(ours, published):
    assert_allclose(ours, published, atol=0.04)


@claim()
def table_2(components):
    assert components["D1"] == ([2, 2, 2], [2, 2, 2])
    for name, groups in (("D7", 2), ("D12", 3)):
        bells, parts = components[name]
        assert np.mean(bells) >= 2 * groups and np.median(parts) == groups


@claim()
def failures(flippers, geyser):
    assert dk.uu_test(flippers).unimodal and not dk.dip_test(flippers, ties="spread").unimodal
    assert geyser.pdf(5.2) == 0 and np.isfinite(geyser.score([4.5, 5.2]))


@claim("36 22 6.125 4.125 1.33 2.67", exercise=1)
def mirror_image(mirrored):
    assert ranked(mirrored) == [(8, 40, 4.125), (0, 36, 2.667)]
    assert dk.UniSplit(0.2).fit(mirrored).split_points_.tolist() == [22]


@claim("0.46", exercise=2)
def an_area(chance):
    assert_allclose(chance, 0.46)


@claim(exercise=3)
def merging(before, edges):
    assert len(before) > 2 == len(edges) - 2


@claim(exercise=4)
def more_data(more_bells, more_parts, gaussians):
    assert more_parts == 3 and more_bells > gaussians.n_components


@claim(exercise=5)
def small_groups(all_four):
    assert all_four[0] > all_four[1]


@claim()
def the_plain_version_cuts_where_dipkit_does(all_cuts):
    for name in ("D3", "D6", "D11", "D12", "D20"):
        x = np.sort(dk.datasets.make_mixture(name, n_samples=500, random_state=1)[0])
        run = dk.trace(dk.UniSplit(0.05), x)
        valleys = sorted(step.record.valley for step in run if step.kind == "valley")
        assert_allclose(all_cuts(x, 0.05), valleys)


@claim()
def cross_validated(tuned):
    assert np.ptp(tuned.cv_results_["mean_test_score"]) < 0.05


@claim()
def the_blind_spot(comb, on_comb, blind_spot):
    assert on_comb == [1, 10] and len(dk.uu_test(comb).model.weights) == 1
    assert "plain valley" in str(blind_spot[0].message)


@claim()
def trying_the_widget(three):
    widget = dk.explore(dk.UniSplit(), three)
    widget.index = next(step.index for step in widget.trace if step.kind == "merge")
    widget.overrule()
    assert widget.trace.result.n_clusters_ == 2
    widget.restore()
    for distance in (2, 3, 4, 5):
        widget.data = three - distance * (three > 6.5)
        (cut,) = widget.trace.result.split_points_
        assert -1 < cut < 2
