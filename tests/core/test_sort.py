import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dipkit.core.sort
from dipkit.core.deal import sort_by_dealing as sort
from tests.support import SHAPES, samples


@given(samples(most=3000), st.lists(st.floats(), max_size=3), st.sampled_from([1, 1e-310, 1e300]))
def test_equals_numpy(x, oddities, scale):
    x = np.r_[x * scale, oddities]
    np.testing.assert_array_equal(sort(x), np.sort(x))


@pytest.mark.parametrize("shape", SHAPES)
def test_large_samples(shape, rng):
    x = SHAPES[shape](rng, 200_000)
    np.testing.assert_array_equal(sort(x), np.sort(x))


@pytest.mark.parametrize("spread", [1, 30, 100])
def test_values_over_many_magnitudes(spread, rng):
    x = rng.lognormal(0, spread, 50_000)
    np.testing.assert_array_equal(sort(x), np.sort(x))


@pytest.mark.parametrize("chosen", [None, sort])
def test_either_sort_serves_vectors_and_rows(chosen, monkeypatch, rng):
    monkeypatch.setattr(dipkit.core.sort, "_own_sort", lambda: chosen)
    X = np.column_stack([shape(rng, 300) for shape in SHAPES.values()])
    X[0, 0] = np.nan
    np.testing.assert_array_equal(dipkit.core.sort.sort_rows(X.T), np.sort(X.T))
    np.testing.assert_array_equal(dipkit.core.sort.sort(X[:, 1]), np.sort(X[:, 1]))
