import warnings

import numpy as np

import dipkit as dk
from dipkit.intake.sample import prepare
from tests.notebooks.prose import claim


@claim("442")
def try_it(ratio, seen_through):
    widget = dk.explore(dk.TailoredDip(ties="keep"), ratio)
    assert (len(ratio), widget.trace.result.n_clusters_) == (442, 6)
    widget.params = {"ties": "spread"}
    assert widget.trace.result.n_clusters_ == seen_through.n_clusters_ == 1
    assert 0.8 < np.mean(ratio % 1 == 0) < 0.9
    assert np.isclose(seen_through.ties_.steps[0], 1)


@claim()
def heaps_by_hand():
    ages = np.repeat(np.arange(28.0, 53), [2, 2, 12, 2, 2] * 5)
    points = prepare(ages, resolution=5).points
    assert np.histogram(points, np.arange(37.5, 43))[0].tolist() == [4] * 5


@claim("25 50")
def masses_are_heaped(share_on_fifties, by_mass, masses):
    assert share_on_fifties > 0.7
    assert by_mass.ties_.steps == (50, 25)
    assert np.abs(prepare(masses.to_numpy(float)).points - np.sort(masses)).mean() < 25


@claim()
def five_recordings(kept_and_undone):
    assert [(kept > 1, undone) for kept, undone in kept_and_undone.values()] == [(True, 1)] * 5


@claim()
def only_the_user_knows(polled, about_peaks):
    assert [issubclass(warning.category, dk.DipkitWarning) for warning in about_peaks] == [True]
    assert "resolution=16.7 " in str(about_peaks[0].message)
    assert polled[0] > 10
    assert polled[1] == 1


@claim()
def one_warning_each(caught):
    assert len(caught) == 3
    for warning, words in zip(caught, ("resolution=10", "999", "repeated rows"), strict=True):
        assert words in str(warning.message)
        assert str(warning.message).count(" cluster") == 2


@claim()
def spikes_are_doubted(before_and_after):
    with warnings.catch_warnings(action="ignore"):
        fits = [dk.TailoredDip().fit(given) for given, _ in before_and_after.values()]
    assert [fit.ties_.doubtful for fit in fits] == [False, True, True, False]


@claim()
def a_table(from_table, minutes):
    assert (from_table.n_clusters_, len(from_table.labels_)) == (2, len(minutes))


@claim()
def four_remedies(n_modes):
    assert list(n_modes.values()) == [[2, 1], [2, 1], [2, 1], [1, 2]]


@claim("3 3.5 4", exercise=1)
def spreading_by_hand():
    values = np.array([3.0, 3, 3, 4])
    np.testing.assert_allclose(prepare(values, resolution=1).points, [8 / 3, 3, 10 / 3, 4])
    np.testing.assert_allclose(prepare(values, resolution=2).points, [7 / 3, 3, 3.5, 4])


@claim("1 4", exercise=2)
def the_cost(power):
    assert power[1] >= 0.95
    assert power[4] == 0


@claim(exercise=3)
def screening(guessed, told):
    assert guessed >= 10
    assert told <= 3
