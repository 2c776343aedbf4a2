import subprocess
import sys
from pathlib import Path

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


# NumPy's wheels carry a LAPACK with 64-bit integers, which here takes the place of SciPy's.
WIDE_INTEGERS = """
import ctypes, sys
import numba.extending, numpy as np
library = ctypes.CDLL(sys.argv[1])
numba.extending.get_cython_function_address = lambda _, name: ctypes.cast(
    getattr(library, f"scipy_{name}_64_"), ctypes.c_void_p
).value
from tests.core.test_eigen import test_equals_numpy_and_stays_inside_its_room as check
check(60, 70, np.random.default_rng(0))
"""


def test_a_lapack_with_64_bit_integers():
    libraries = list(Path(np.__file__).parents[1].glob("numpy.libs/libscipy_openblas64_*"))
    if not libraries:
        pytest.skip("this NumPy has no such library")
    command = [sys.executable, "-c", WIDE_INTEGERS, libraries[0]]
    assert subprocess.call(command, cwd=Path(__file__).parents[2]) == 0
