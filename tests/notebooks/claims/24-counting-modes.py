import numpy as np
import pytest

import dipkit as dk
from tests.notebooks.prose import claim


def islands(stamps, k):
    last = dk.trace(dk.excess_mass, stamps, k=k, ties="spread")[-1].record
    return last.state.points[last.best.more.spans]


@claim("0.0705 0.0353 0.0154")
def try_it(waiting):
    widget = dk.explore(dk.excess_mass, waiting, ties="spread")
    assert round(widget.trace.result, 4) == 0.0705
    assert round(dk.dip_test(waiting, ties="spread").statistic, 4) == 0.0353
    widget.params = {"k": 2}
    assert round(widget.trace.result, 4) == 0.0154


@claim()
def resamples_fall_short(waiting):
    assert dk.mode_test(waiting, random_state=0).pvalue < 0.01


@claim("3 4 5 7 8.5 0.2 0.15 20")
def by_hand(ten, excess_masses):
    found = excess_masses(ten, np.array([0.4, 0.2, 0.1]), 2)
    np.testing.assert_allclose(found[1:], [[3, 4, 7], [5, 7, 8.5]])
    best = dk.trace(dk.excess_mass, ten)[-1].record.best
    assert (best.gain, 10 * best.level) == pytest.approx((0.3, 0.2))
    assert dk.dip(ten) == pytest.approx(0.15)
    assert dk.dip_test(ten).modal_triangle == (0, 5, 20)


@claim()
def three_modes(three):
    assert min(dk.excess_mass(three, k) for k in (1, 2)) > 3 * dk.excess_mass(three, 3)


@claim()
def high_water(waiting):
    record = dk.trace(dk.excess_mass, waiting, ties="spread")[-1].record
    on_one = [
        level_sets.gain
        for level_sets in record.tried
        if record.state.points[level_sets.more.spans].min() > 70
    ]
    assert on_one[0] == record.tried[0].gain
    assert max(on_one) < record.best.gain / 3


@claim()
def four(papers, pvalues):
    assert papers.k == 4
    assert papers.pvalues.tolist() == pvalues["excess_mass"][:4]
    assert papers.pvalues[0] < 0.005


@claim("0.0239 0.0478")
def the_dip(by_dip, stamps):
    gain = dk.excess_mass(stamps, ties="spread")
    assert (round(by_dip.statistic, 4), round(gain, 4)) == (0.0239, 0.0478)
    assert by_dip.statistic == pytest.approx(gain / 2)
    assert 0.05 < by_dip.pvalue < 0.07


@claim()
def silverman(pvalues, stamps):
    assert [k for k, p in enumerate(pvalues["silverman"], 1) if p < 0.05 and k != 3] == [1, 4, 5, 6]
    assert dk.critical_bandwidth(stamps, 6) > 0.7 * dk.critical_bandwidth(stamps, 2)


@claim("0.072 0.079")
def two_levels(stamps):
    np.testing.assert_allclose(islands(stamps, 1).mean(axis=1), [0.072, 0.079], atol=0.0015)
    (low, high), *others = islands(stamps, 3)
    assert low < 0.072 < 0.079 < high
    np.testing.assert_allclose(np.mean(others, axis=1), [0.09, 0.1, 0.11], atol=0.0015)


@claim("62")
def kept_ties(stamps):
    assert stamps.nunique() == 62
    assert dk.mode_test(stamps, 10, ties="keep", n_resamples=40, random_state=0).rejected


@claim()
def a_small_group(overlooked):
    assert overlooked.k == 1


@claim(exercise=3)
def our_own_test(p, calibrated, x):
    assert abs(p - calibrated) < 0.04
    assert 2.5 < dk.dip_test(x).pvalue / calibrated < 4
