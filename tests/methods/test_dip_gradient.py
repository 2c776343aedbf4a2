import numpy as np
import pytest
from scipy.optimize import approx_fprime

import dipkit as dk


@pytest.mark.parametrize("seed", range(20))
def test_gradients_match_finite_differences(seed):
    rng = np.random.default_rng(seed)
    X, direction = rng.normal(size=(40, 3)) + 3 * rng.integers(2, size=(40, 1)), rng.normal(size=3)
    g = dk.dip_gradient(X, direction)
    assert g.dip == dk.dip(X @ direction)
    by_direction = approx_fprime(direction, lambda a: dk.dip(X @ a))
    by_data = approx_fprime(X.ravel(), lambda flat: dk.dip(flat.reshape(X.shape) @ direction))
    of_pvalue = approx_fprime(direction, lambda a: dk.dip_test(X @ a, "function").pvalue)
    np.testing.assert_allclose(g.wrt_direction, by_direction, atol=1e-6)
    np.testing.assert_allclose(g.wrt_data.ravel(), by_data, atol=1e-6)
    np.testing.assert_allclose(g.pvalue_wrt_dip * g.wrt_direction, of_pvalue, atol=1e-4)
    assert set(np.flatnonzero(g.wrt_data.any(axis=1))) == set(g.triangle)


@pytest.mark.parametrize("X", [np.ones((9, 2)), [[1, 2]], np.arange(20).reshape(10, 2)])
def test_without_a_triangle_the_gradient_is_zero(X):
    g = dk.dip_gradient(X, [1, 1])
    assert not g.wrt_direction.any()
    assert not g.wrt_data.any()
    assert len(g.triangle) == 0


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_the_directions_gradient_ignores_the_datas_scale(scale, rng):
    X = rng.normal(size=(50, 2))
    expected = dk.dip_gradient(X, [1, 2]).wrt_direction
    np.testing.assert_allclose(dk.dip_gradient(X * scale, [1, 2]).wrt_direction, expected)


@pytest.mark.parametrize(
    ("X", "direction", "cause"),
    [
        (np.eye(3), [1, 2], "3 columns"),
        (np.eye(3), [0, 0, 0], "all zeros"),
        (np.eye(2), [np.nan, 1], "NaN"),
        ([1, 2, 3], [1], "Reshape"),
        (np.eye(2) * 1e300, [1e300, 1], "overflows"),
    ],
)
def test_bad_input(X, direction, cause):
    with pytest.raises(ValueError, match=cause):
        dk.dip_gradient(X, direction)


def test_a_gradient_too_large_for_a_float_is_named():
    with pytest.raises(ValueError, match="Scale X up"):
        dk.dip_gradient(np.array([[0], [1], [2], [9], [10], [12]]) * 1e-320, [1])
