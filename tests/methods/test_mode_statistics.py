"""The critical bandwidth and the excess mass, against brute force and R's multimode 1.5."""

import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import softmax

import dipkit as dk
from dipkit.core import excess, kde
from dipkit.methods.modes.islands import best_islands
from tests.support import samples

STAMPS = dk.datasets.load_stamps().data[:, 0]
ERUPTIONS, WAITING = dk.datasets.load_faithful().data.T
few_modes = st.integers(1, 3)


def count_modes(x, h):
    """By the mean shift, which has the slope's sign and does not underflow in gaps."""
    offsets = x - np.linspace(x.min() - h, x.max() + h, 20_001)[:, None]
    shift = (softmax(-((offsets / h) ** 2) / 2, axis=1) * offsets).sum(axis=1)
    return np.count_nonzero(np.diff(np.sign(shift[shift != 0])) < 0)


def every_choice(x, most):
    """The share and the length of every set of up to so many disjoint intervals."""
    levels, counts = np.unique(x, return_counts=True)
    below, lines = np.r_[0, np.cumsum(counts)] / len(x), [(0.0, 0.0)]
    for j in range(1, most + 1):
        for ends in itertools.combinations_with_replacement(range(len(levels)), 2 * j):
            first, last = np.reshape(ends, (j, 2)).T
            if np.all(first[1:] > last[:-1]):
                lines.append(
                    (sum(below[last + 1] - below[first]), sum(levels[last] - levels[first]))
                )
    shares, lengths = np.transpose(lines)
    shares = np.round(shares * len(x)) / len(x)
    return np.transpose([(share, lengths[shares == share].min()) for share in set(shares)])


def brute_excess_mass(x, k):
    fewer, more = every_choice(x, k), every_choice(x, k + 1)
    lines = np.hstack([fewer, more]).T
    crossings = [(a - b) / (u - v) for (a, u), (b, v) in itertools.combinations(lines, 2) if u != v]
    levels = np.array([1.0, *(level for level in crossings if level > 0)])[:, None]
    return np.max((more[0] - levels * more[1]).max(1) - (fewer[0] - levels * fewer[1]).max(1))


@pytest.mark.parametrize(
    ("x", "expected"),
    [
        (STAMPS, [0.0067255, 0.0032324, 0.0030080, 0.0028299, 0.0026252, 0.0024122, 0.0014836]),
        (WAITING, [8.0681, 1.8342, 1.7035, 1.5293]),
        (ERUPTIONS, [0.83055, 0.12756, 0.086121, 0.079247]),
    ],
)
def test_bandwidths_are_multimodes(x, expected):
    found = [dk.critical_bandwidth(x, k) for k in range(1, len(expected) + 1)]
    np.testing.assert_allclose(found, expected, rtol=1e-4)


def test_two_bells_merge_at_half_their_distance():
    assert dk.critical_bandwidth([3, 10]) == pytest.approx(3.5, rel=1e-4)
    assert dk.critical_bandwidth([3, 10, 1e300], 2) == pytest.approx(3.5, rel=1e-4)


@settings(max_examples=30)
@given(samples(least=5, most=25, shapes=("uniform", "normal", "modes", "rounded")), few_modes)
def test_the_count_passes_k_at_the_critical_bandwidth(x, k):
    if h := dk.critical_bandwidth(x, k):
        assert count_modes(x, h * 1.001) <= k < count_modes(x, h / 1.001)
    else:
        assert len(set(x)) <= k


def test_gaps_and_level_stretches_have_no_false_modes(rng):
    far_apart = np.r_[rng.normal(size=200), rng.normal(size=200) + 1e9]
    assert dk.critical_bandwidth(far_apart, 2) < 1
    # The ripple of evenly spaced bells is below 1e-8 from about one spacing on.
    assert 0.9 < dk.critical_bandwidth(np.arange(20_000.0)) < 1.2


@given(samples(most=2000), st.floats(0.01, 3))
@settings(max_examples=30)
def test_pooled_sums_are_the_direct_ones(x, h):
    x, places = np.sort(x), np.linspace(x.min() - 1, x.max() + 1, 40)
    z = (places[:, None] - x) / h
    bells = np.exp(-(z**2) / 2)
    direct = np.sum([bells, -z * bells, (z * bells) ** 2], axis=2)
    nearby = (np.abs(z) < kde.REACH + 1).sum(axis=1)
    assert np.all(np.abs(kde.sums(x, places, h) - direct) <= 1e-4 * nearby + 1e-12)


@settings(max_examples=60)
@given(samples(most=7), few_modes)
def test_the_excess_mass_is_that_of_brute_force(x, k):
    assert dk.excess_mass(x, k) == pytest.approx(brute_excess_mass(x, k), abs=1e-12)


@given(samples(least=2))
def test_the_search_gives_twice_the_dip(x):
    x = np.sort(x)
    gain, _, error = excess.largest_gain(x, *excess.workspace(len(x), 1))
    assert (gain / len(x), error) == pytest.approx((2 * dk.dip(x) * (x[0] < x[-1]), 0), abs=1e-12)
    assert dk.excess_mass(x) == pytest.approx(gain / len(x), abs=1e-12)


@settings(max_examples=40)
@given(samples(), few_modes)
def test_the_walk_through_ends_at_the_same_number(x, k):
    assert dk.trace(dk.excess_mass, x, k=k).result == pytest.approx(dk.excess_mass(x, k), abs=1e-9)


@settings(max_examples=30)
@given(samples(most=7), few_modes, st.floats(0.01, 2))
def test_the_islands_are_the_best_and_apart(x, k, level):
    for most, islands in enumerate(best_islands(np.sort(x), level, k), k):
        shares, lengths = every_choice(x, most)
        assert islands.total == pytest.approx(max(shares - level * lengths), abs=1e-6)
        assert np.all(islands.spans[1:, 0] > islands.spans[:-1, 1])


def test_a_search_that_is_cut_short_bounds_its_error(monkeypatch, rng):
    x = rng.normal(size=500)
    exact = dk.excess_mass(x, 2)
    monkeypatch.setattr(excess, "_WORK", 0)
    monkeypatch.setattr(excess, "_FEWEST_SWEEPS", 6)
    gain, _, error = excess.largest_gain(np.sort(x), *excess.workspace(500, 2))
    assert gain - 1e-9 <= 500 * exact <= gain + error
    with pytest.warns(UserWarning, match="may be too small by up to"):
        dk.excess_mass(x, 2)


@settings(max_examples=40)
@given(
    samples(least=5, shapes=("uniform", "normal", "modes", "cauchy", "rounded", "levels")),
    few_modes,
    st.sampled_from([-1, 3.7, -1e-250, 1e290]),
    st.floats(-100, 100),
)
def test_shift_scale_and_mirror_change_nothing(x, k, scale, shift):
    moved = (x + shift) * scale
    assert dk.excess_mass(moved, k) == pytest.approx(dk.excess_mass(x, k), abs=1e-9)
    h = dk.critical_bandwidth(x, k)
    assert dk.critical_bandwidth(moved, k) / abs(scale) == pytest.approx(h, rel=3e-4)


@pytest.mark.parametrize("statistic", [dk.critical_bandwidth, dk.excess_mass])
def test_too_few_distinct_values_give_zero(statistic):
    assert statistic([7.0]) == statistic([7.0] * 9) == statistic([1, 2, 2, 5], 3) == 0
    assert statistic([72.4 - 70.1, 3.4 - 1.1, 9, 9], 2) == 0
    assert statistic([1, 2, 2, 5], 2) > 0


@pytest.mark.parametrize("statistic", [dk.critical_bandwidth, dk.excess_mass])
def test_a_statistic_is_a_float_that_still_plots_when_stored(statistic):
    found = pickle.loads(pickle.dumps(statistic(WAITING, 2)))
    assert repr(found) == repr(float(found))
    assert f"{found:.3g}"[:-1] in dk.plot(found).texts[0].get_text()
