import numpy as np
from numpy.testing import assert_allclose
from scipy.stats import norm

import dipkit as dk
from dipkit.intake.sample import prepare
from dipkit.methods.dip.closest import closest_unimodal
from dipkit.methods.dip.statistic import measure
from tests.notebooks.prose import claim


def hulls(x, first, last, string_vertices):
    gcm, lcm = (string_vertices(x, first, last, pick) for pick in (np.min, np.max))
    return gcm, lcm, np.interp(x, x[gcm], gcm), np.interp(x, x[lcm], lcm + 1)


@claim()
def limits():
    assert dk.dip(np.arange(10)) == 1 / 20
    for n in range(2, 9):
        assert dk.dip(np.random.default_rng(n).integers(3, size=(200, n)), axis=1).max() <= 0.25


@claim()
def drawn_curve_fits_the_narrowest_tube(ten):
    curve = np.interp(ten, [-7.5, 20, 25, 34], [0, 5.5, 8, 10])
    assert_allclose(np.abs(curve - [np.arange(10), np.arange(1, 11)]).max(), 10 * dk.dip(ten))
    assert_allclose(curve[3], (1 + 4) / 2)


@claim("20 30 25 10 3.75 1.6 2.4")
def round_one(ten, string_vertices):
    gcm, lcm, lower, upper = hulls(ten, 0, 9, string_vertices)
    assert ten[gcm].tolist() == [0, 20, 30] and ten[lcm].tolist() == [0, 3, 5, 25, 30]
    assert_allclose((upper - lower)[[2, 3, 4, 8]], [2.4, 3, 3.75, 2.5])
    assert_allclose(np.arange(1, 6) - lower[:5], [1, 1.6, 2.4, 3, 1])
    assert_allclose(upper[8:] - [8, 9], 1)


@claim("20 22 25 1.6")
def round_two(ten, string_vertices):
    gcm, lcm, *_ = hulls(ten, 4, 8, string_vertices)
    assert ten[gcm].tolist() == [20, 22, 25] and ten[lcm].tolist() == [20, 25]
    decisions = [step.decision for step in dk.trace(dk.dip_test, ten) if step.kind == "gap"]
    assert_allclose([(d.evidence, d.threshold) for d in decisions], [(0.375, 0.1), (0.16, 0.3)])


@claim("20 25 0.15")
def hand_result(by_hand):
    assert by_hand.modal_interval == (20, 25) and by_hand.modal_triangle == (0, 5, 20)
    assert_allclose(by_hand.statistic, 0.15)
    assert round(by_hand.pvalue, 2) == 0.02


@claim("3.833 4.833 2.417 10,000")
def geyser_result(geyser, eruptions):
    assert geyser.modal_interval == (3.833, 4.833) and geyser.modal_triangle[1] == 2.417
    assert np.mean(eruptions > 3) > 0.5
    assert geyser.pvalue_is_extrapolated and geyser.pvalue < 1e-4


@claim("7 8")
def widget_lines(eruptions):
    lines = {step.kind: step.line for step in dk.trace(dk.dip_test, eruptions)}
    assert (lines["dip"], lines["test"]) == (7, 8)
    x = np.sort(eruptions)
    dip = measure(x)
    at, heights = closest_unimodal(x, dip)
    corners = np.array(dip.triangle)
    miss = np.interp(x[corners], x[at], heights) - (corners + np.array([0, 1, 0])) / len(x)
    assert_allclose(np.abs(miss), dip.statistic)


@claim("169.75 170.25")
def ties(as_given, spread, caught):
    assert not as_given.unimodal and spread.unimodal and caught[0].category is dk.DipkitWarning
    assert_allclose(prepare(np.r_[160.0:180, 170]).points[10:12], [169.75, 170.25])
    assert prepare(np.repeat([0.0, 1], 5)).ties.action == "discrete"
    assert prepare(np.repeat([1.0, 2, 3, 4], 5)).ties.action == "spread"


@claim()
def krause_and_liebscher(mixture_dips, pareto_dips):
    for dips, published in ((mixture_dips, 0.0516), (pareto_dips, 0.0084)):
        assert np.quantile(dips, 0.025) < published < np.quantile(dips, 0.975)
    assert np.mean(dk.dip_pvalue(mixture_dips, 500) < 0.05) > 0.98
    assert np.mean(dk.dip_pvalue(pareto_dips, 500) < 0.05) < 0.02


@claim()
def failures(passes):
    assert list(passes.values()) == [True, False, True]
    grid = np.linspace(0, 3, 300)
    for half, is_unimodal in ((1, True), (1.05, False)):
        falls = np.diff(norm.pdf(grid - half) + norm.pdf(grid + half)) < 0
        assert falls.all() == is_unimodal


@claim("0.6 2.4 1.85 24 13 14", exercise=1)
def six_points(string_vertices):
    x = np.array([0, 1, 2, 10, 11, 15.0])
    gcm, lcm, lower, upper = hulls(x, 0, 5, string_vertices)
    assert x[gcm].tolist() == [0, 10, 15] and x[lcm].tolist() == [0, 2, 15]
    assert_allclose((upper - lower)[2:4], [2.4, 24 / 13])
    assert_allclose(upper[2:] - np.arange(2, 6), [1, 24 / 13, 14 / 13, 1])


@claim("30 40 0.017", exercise=4)
def smallest_bump(found):
    assert found[30] == 0 and found[40] == 1
    assert dk.dip_pvalue(0.0165, 1000) > 0.05 > dk.dip_pvalue(0.0175, 1000)


@claim("0.15 5 12 0.12 30 26")
def dragging_dots(widget, ten):
    assert widget.trace[widget.index].kind == "dip"
    for old, new, dip in ((5, 11, 0.12), (5, 12, 0.12), (5, 13, 0.12), (30, 26, 0.15)):
        widget.data = np.where(ten == old, new, ten)
        assert widget.trace[widget.index].kind == "dip"
        assert_allclose(widget.trace.result.statistic, dip)
        widget.undo()
