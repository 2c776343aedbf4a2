import numpy as np
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_mutual_info_score

import dipkit as dk
from tests.notebooks.prose import claim


@claim()
def the_error_never_rises(k_means, blobs, start):
    shown = [step.record.state.numbers for step in dk.trace(k_means, blobs, start=start)]
    assert np.diff([numbers["error"] for numbers in shown if numbers]).max() <= 0


@claim()
def overruled(k_means, blobs, start):
    own = dk.trace(k_means, blobs, start=start)
    first = next(step.index for step in own if step.decision)
    short = dk.trace(k_means, blobs, start=start, overrides={first: False})
    assert sum(bool(step.decision) for step in short) == 1
    assert np.sum(short.result[0] != own.result[0]) > 30


@claim()
def a_fourth_centre(k_means, blobs, start):
    sizes = np.sort(np.bincount(k_means(blobs, [*start, (6, 0)])[0]))
    assert sizes[0] > 20
    np.testing.assert_allclose([sizes[0] + sizes[1], *sizes[2:]], 100, atol=8)


@claim("10 66 11 48")
def the_table(one_round, nine):
    centres = np.array([[0.0], [5.0]])
    for size, expected, error in [(3, [1, 10], 66), (4, [2, 11], 48), (4, [2, 11], 48)]:
        labels, centres = one_round(nine, centres)
        assert np.sum(labels == 0) == size
        assert centres.ravel().tolist() == expected
        assert ((nine - centres[labels]) ** 2).sum() == error


@claim()
def units_matter(agreement):
    assert agreement["standardised"] > agreement["as measured"] + 0.25


@claim()
def unsuited_data(unsuited):
    for points in unsuited.values():
        labels = KMeans(2, n_init=10, random_state=0).fit_predict(points)
        assert adjusted_mutual_info_score(np.repeat([0, 1], 200), labels) < 0.2


@claim("3 12 48", exercise=1)
def another_start(other_centres, other_error):
    assert (other_centres.ravel().tolist(), other_error) == ([3, 12], 48)


@claim(exercise=2)
def the_error_only_falls(errors):
    gains = -np.diff(errors)
    assert gains.min() > 0
    assert gains[1] > 5 * gains[2:].max()


@claim("101 1.5")
def a_bad_start(stuck_or_not):
    assert stuck_or_not == [101, 1.5]
