import numpy as np
import pytest
from hypothesis import assume, given
from scipy import stats

import dipkit as dk
from dipkit.intake.grids import gathered, placed
from dipkit.intake.sample import prepare
from dipkit.intake.ties import Ties
from tests.support import samples


@given(samples())
def test_spreading_keeps_the_order_and_stays_nearest_to_its_own_value(x):
    sample, levels = prepare(x), np.unique(x)
    assert np.all(np.diff(sample.points) >= 0)
    assume(sample.ties.action != "blurred" and len(sample.ties.steps) < 2)
    assume(sample.ties.imputed is None and sample.ties.action != "once")
    if len(levels) > 1:  # strays, and the levels of a jagged grid, move on purpose
        assume(np.array_equal(placed(*gathered(*np.unique(x, return_counts=True)))[0], levels))
    nearest = levels[np.abs(sample.points[:, None] - levels).argmin(axis=1)]
    np.testing.assert_array_equal(nearest, np.sort(x))


def test_a_run_is_spread_evenly_over_its_step():
    sample = prepare(np.repeat(np.arange(0.0, 60, 10), [1, 2, 4, 2, 1, 1]))
    assert sample.ties == Ties("spread", 6, (10,))
    assert sample.points.tolist() == [0, 7.5, 12.5, 16.25, 18.75, 21.25, 23.75, 27.5, 32.5, 40, 50]


def test_spreading_restores_the_distribution():
    sample = prepare(dk.datasets.make_heights(50_000, step=2, random_state=0))
    assert stats.kstest(sample.points, stats.norm(170, 8).cdf).pvalue > 0.01


ROUNDINGS = {
    "tenths in float32": lambda x: np.round(x / 10, 1).astype(np.float32).astype(float),
    "inches": lambda x: np.round(x / 2.54) * 2.54,
    "logarithms": lambda x: np.log(np.round(x)),
    "differences": lambda x: np.round(x / 10 + x[::-1], 1) - np.round(x[::-1], 1),
    "two digits": lambda x: np.array([float(f"{value:.2g}") for value in x - 70]),
    "a five-point scale": lambda x: np.round((x - 170) / 8).clip(-2, 2),
}


@pytest.mark.parametrize("name", ROUNDINGS)
def test_kinds_of_rounding(name, rng):
    x = ROUNDINGS[name](rng.normal(170, 8, 5000))
    assert dk.dip_pvalue(dk.dip(x), len(x)) < 0.001
    assert dk.dip_test(x, ties="spread").unimodal


@pytest.mark.parametrize("levels", [[0, 1], [0, 2, 4], [0, 85, 170, 255], [5, 60, 99, 180, 250]])
def test_discrete_levels_stay(levels):
    sample = prepare(np.repeat(levels, 20).astype(float))
    assert sample.ties.action == "discrete"
    assert sample.points is sample.values


def test_a_spike_away_from_rounded_data_stays_a_spike():
    x = np.r_[dk.datasets.make_heights(random_state=0), np.full(300, 999)]
    assert np.ptp(prepare(x).points[-300:]) < 3
