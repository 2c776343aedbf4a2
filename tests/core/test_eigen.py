import numpy as np
import pytest

from dipkit.core.eigen import eigen_axes, workspace


@pytest.mark.parametrize(("size", "d"), [(1, 1), (1, 4), (3, 7), (9, 9), (60, 70)])
def test_equals_numpy_and_stays_inside_its_room(size, d, rng):
    matrix = (half := rng.normal(size=(d, d))) + half.T
    basis = np.linalg.qr(rng.normal(size=(d, d)))[0][:size].copy()
    values, axes = np.empty(size), np.empty((size, d))
    reals, integers = (np.append(room, np.full(9, 77, room.dtype)) for room in workspace(d))
    eigen_axes(matrix, basis, values, axes, reals[:-9], integers[:-9])
    expected, vectors = np.linalg.eigh(basis @ matrix @ basis.T)
    np.testing.assert_allclose(values, expected, atol=1e-10)
    np.testing.assert_allclose(np.abs(axes @ basis.T @ vectors), np.eye(size), atol=1e-8)
    assert {*reals[-9:], *integers[-9:]} == {77}
