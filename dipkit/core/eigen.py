"""Symmetric eigenproblems, straight on SciPy's BLAS and LAPACK.

numba's own `np.dot` and `np.linalg.eigh` call the same routines, but take seconds to compile.
"""

import ctypes
from typing import Any

import numba
import numpy as np
from llvmlite.binding import add_symbol
from numba import types
from numba.extending import get_cython_function_address

from dipkit.core.arrays import Array
from dipkit.core.jit import f8, i4, kernel, reads, writes


def _routine(library: str, name: str, n_arguments: int) -> Any:
    """A Fortran routine, which takes addresses. Called by name, it leaves its caller cacheable."""
    address = get_cython_function_address(f"scipy.linalg.{library}", name)
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        routine = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * n_arguments)(address)
        return lambda *addresses: routine(*map(int, addresses))
    add_symbol(f"dipkit_{name}", address)
    return types.ExternalFunction(f"dipkit_{name}", types.void(*[types.uintp] * n_arguments))


_dgemm = _routine("cython_blas", "dgemm", 13)
_dsyevd = _routine("cython_lapack", "dsyevd", 11)
# Arguments go by address, so each room starts with them. The reals: 0 and 1. The integers: four
# letters, the matrices' two sizes, the two rooms' lengths, and LAPACK's status. Each integer has
# eight bytes, low ones first, so it reads the same whether this LAPACK's have 32 bits or 64.
_CONSTANTS, _STATUS = 2, 16


def workspace(d: int) -> tuple[Array, Array]:
    """The real and the integer room for matrices of up to d rows."""
    reals = np.empty(_CONSTANTS + 1 + 6 * d + 4 * d * d)
    reals[:_CONSTANTS] = 0.0, 1.0
    integers = np.zeros(_STATUS + 2 + 2 * (3 + 5 * d), np.int32)
    integers.view(np.uint8)[:32:8] = list(b"NTVL")
    return reals, integers


@kernel(reads(f8, 2), reads(f8, 2), writes(f8), writes(f8, 2), writes(f8), writes(i4))
def eigen_axes(
    matrix: Array, basis: Array, values: Array, axes: Array, reals: Array, integers: Array
) -> None:
    """A symmetric matrix's rising eigenvalues within the span of ``basis``, and their axes.

    They fill the start of ``values`` and the first rows of ``axes``.
    """
    size, width = basis.shape
    integers[8], integers[10] = size, width
    integers[12], integers[14] = 1 + 6 * size + 2 * size * size, 3 + 5 * size
    at, zero, eight = integers.ctypes.data, reals.ctypes.data, np.uintp(8)
    plain, transposed, vectors = at, at + eight, at + eight + eight
    lower = vectors + eight
    m = lower + eight
    d = m + eight
    one = zero + eight
    tall = one + eight
    small = tall + np.uintp(8 * size * width)
    rest = small + np.uintp(8 * size * size)
    # Fortran reads each matrix transposed, so its `basis` has a column per axis.
    a, b = matrix.ctypes.data, basis.ctypes.data
    _dgemm(plain, plain, d, m, d, one, a, d, b, d, zero, tall, d)
    _dgemm(transposed, plain, m, m, d, one, b, d, tall, d, zero, small, m)
    n_reals, n_integers, status = d + eight, d + eight + eight, d + np.uintp(24)
    w, spare = values.ctypes.data, status + eight
    _dsyevd(vectors, lower, m, small, m, w, rest, n_reals, spare, n_integers, status)
    if integers[_STATUS]:
        raise ValueError("The eigenvalues did not converge. Standardise the features.")
    _dgemm(plain, plain, d, m, m, one, b, d, small, m, zero, axes.ctypes.data, d)
