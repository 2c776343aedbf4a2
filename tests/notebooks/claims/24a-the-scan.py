import numpy as np
import pytest

import dipkit as dk
from tests.notebooks.prose import claim


@claim()
def three_groups(x):
    np.testing.assert_allclose(dk.locate_modes(x).modes, [0, 4.5, 16], atol=0.8)
    assert dk.locate_modes(x, 4).marginal


@claim("28")
def by_hand():
    gaps = np.diff([0, 2, 3, 5, 20, 22, 23, 24, 25, 30])
    for wall, ratio in ((gaps[:3], 9), (gaps[4:8], 28)):
        shared = np.r_[wall, 15].mean() ** (len(wall) + 1)
        assert shared / (15 * wall.mean() ** len(wall)) == pytest.approx(ratio, abs=0.1)


@claim()
def sizes(x, log_ratios):
    narrow, wide = (at[logs.argmax()] for at, logs in (log_ratios(x, m) for m in (10, 60)))
    assert 1 < wide < 4 < 7 < narrow


@claim("0.008 0.072 0.079 0.100")
def the_sentence(papers, stamps):
    assert papers.pvalues[1].round(3) == 0.008
    np.testing.assert_allclose(papers.modes, [0.072, 0.079, 0.1], atol=0.0005)
    assert dk.locate_modes(stamps, method="excess_mass", random_state=0).k == 4


@claim()
def small_samples(found, two_normals):
    assert found < 0.5
    assert dk.locate_modes(two_normals(0)).too_small


@claim()
def beside_a_peak():
    rng = np.random.default_rng(0)
    X = rng.random((1000, 500)) * np.where(rng.random((1000, 500)) < 0.3, 0.05, 1)
    found = dk.locate_modes(X, axis=1, scale="linear")
    assert 0.07 < np.mean(found.k > 1) < 0.13
    assert found.marginal[found.k > 1].mean() > 0.5


@claim(exercise=2)
def rare_groups(by_scan, by_dip):
    assert by_scan[6] < 0.5 < by_scan[8]
    assert max(by_dip.values()) == 0
