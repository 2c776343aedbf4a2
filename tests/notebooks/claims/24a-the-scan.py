import numpy as np
import pytest

import dipkit as dk
from tests.notebooks.prose import claim


@claim()
def three_groups(x):
    np.testing.assert_allclose(dk.locate_modes(x).modes, [0, 4.5, 16], atol=0.8)
    assert not dk.mode_test(x, 2, n_resamples=100, random_state=0).rejected
    assert dk.dip_test(x[x > 2.5]).unimodal


@claim("4")
def try_it(x):
    widget, rng = dk.explore(dk.locate_modes, x), np.random.default_rng(0)
    first = widget.trace[1].record
    assert 0 < first.scan.sums[0, first.cut] < 4.5
    for left, modes in [(12, 3), (4, 2)] * 5:
        widget.data = np.r_[x[x < 10], rng.choice(x[x > 10], left, replace=False)]
        assert widget.trace.result.k == modes
        widget.undo()
    widget.params = {"k": 4}
    assert abs(widget.trace.result.antimodes[0]) < 1
    assert widget.trace.result.marginal


@claim("9 28")
def by_hand():
    gaps = np.diff([0, 2, 3, 5, 20, 22, 23, 24, 25, 30])
    for wall, ratio in ((gaps[:3], 9), (gaps[4:8], 28)):
        shared = np.r_[wall, 15].mean() ** (len(wall) + 1)
        assert shared / (15 * wall.mean() ** len(wall)) == pytest.approx(ratio, abs=0.1)


@claim()
def sizes(x, log_ratios):
    narrow, wide = (at[logs.argmax()] for at, logs in (log_ratios(x, m) for m in (10, 60)))
    assert 1 < wide < 4 < 7 < narrow


@claim("485 0.011 0.072 0.079 0.100 0.01")
def the_sentence(papers, stamps):
    assert (papers.n, papers.pvalues[1].round(3), papers.marginal) == (485, 0.011, True)
    assert dk.locate_modes(stamps, alpha=0.01).k == 2
    np.testing.assert_allclose(papers.modes, [0.072, 0.079, 0.1], atol=0.0005)
    assert dk.locate_modes(stamps, method="excess_mass", random_state=0).k == 4


@claim()
def small_samples(missed, results):
    assert 0.4 < len(missed) / len(results) < 0.6
    assert all(result.too_small for result in missed)


@claim()
def beside_a_peak():
    rng = np.random.default_rng(0)
    X = rng.random((1000, 500)) * np.where(rng.random((1000, 500)) < 0.3, 0.05, 1)
    alarms = [x for x in X if dk.mode_test(x, method="scan").rejected]
    assert 0.07 < len(alarms) / len(X) < 0.13
    assert np.mean([dk.locate_modes(x, scale="linear").marginal for x in alarms]) > 0.5


@claim("6 8 100", exercise=2)
def rare_groups(by_scan, by_dip):
    assert by_scan[6] < 0.3 < 0.5 < by_scan[8]
    assert max(by_dip.values()) == 0
