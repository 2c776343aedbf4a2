import numpy as np
import pytest

import dipkit as dk


def test_real_data_have_their_published_means():
    np.testing.assert_allclose(dk.datasets.load_faithful().data.mean(0), [3.487783, 70.897059])
    assert dk.datasets.load_galaxies().data.shape == (82, 1)
    stamps = dk.datasets.load_stamps(as_frame=True).data["thickness"]
    assert (len(stamps), stamps.nunique(), round(stamps.mean(), 3)) == (485, 62, 0.086)
    penguins = dk.datasets.load_penguins(as_frame=True)
    assert penguins.data["body_mass_g"].mean() == pytest.approx(4201.754, abs=1e-3)
    assert np.bincount(penguins.target).tolist() == [151, 68, 123]


@pytest.mark.parametrize("number", range(1, 23))
def test_mixtures_are_seeded_and_scale(number):
    x, y = dk.datasets.make_mixture(f"D{number}", n_samples=5000, random_state=1)
    assert x.shape == y.shape == (5000,)
    assert np.all(np.diff([np.median(x[y == label]) for label in range(y.max() + 1)]) > 0)
    again, _ = dk.datasets.make_mixture(f"D{number}", n_samples=5000, random_state=1)
    np.testing.assert_array_equal(x, again)


def test_bad_parameters():
    with pytest.raises(ValueError, match="'D22'"):
        dk.datasets.make_mixture("D23")
    with pytest.raises(ValueError, match="one per centre"):
        dk.datasets.make_modes((0, 1, 2), sizes=(5, 5))
