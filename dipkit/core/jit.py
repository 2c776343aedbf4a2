"""The one way that kernels are compiled, and the array types of their signatures."""

import contextlib
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import types
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])

f4, f8, i4, i8 = types.float32, types.float64, types.int32, types.int64

_OWN_SOURCE = Path(__file__).read_bytes() if Path(__file__).is_file() else b""


def reads(dtype: Any, ndim: int = 1) -> Any:
    """A C-contiguous array that the kernel only reads. Writable arrays convert to it."""
    return types.Array(dtype, ndim, "C", readonly=True)


def writes(dtype: Any, ndim: int = 1) -> Any:
    """A C-contiguous array that the kernel may write."""
    return types.Array(dtype, ndim, "C")


def record(named_tuple: type, *field_types: Any) -> Any:
    """A named tuple with fields of exactly these types."""
    return types.NamedTuple(field_types, named_tuple)


def kernel(*argument_types: Any, **options: Any) -> Callable[[Function], Function]:
    """Compile a function for exactly these argument types, serial and without the GIL.

    One fixed signature means one compile: no second one for a read-only array or a literal.
    """

    def decorate(function: Function) -> Function:
        if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            # Compiled code divides by zero and overflows without a word.
            return cast(Function, np.errstate(all="ignore")(function))
        # The cache knows a kernel by its name, so that changes with its and its callees' code.
        function.__qualname__ += "_" + _source_digest(function)
        # No kernel allocates, so none needs the reference counting that is slow to compile.
        lean = {"no_cfunc_wrapper": True, "_nrt": False}
        settings = {"nogil": True, "error_model": "numpy", **lean, **options}
        compiled = numba.njit(**settings)(function)
        # The cache builds on numba's private names. If one has moved, every process compiles.
        with contextlib.suppress(ImportError, AttributeError, TypeError):
            from dipkit.core.cache import KernelCache

            compiled._cache = KernelCache(function)
        compiled.compile(argument_types)
        compiled.disable_compile()
        return cast(Function, compiled)

    return decorate


def inlined(function: Function) -> Function:
    """A part of one kernel in the same file, compiled only as a part of it."""
    return cast(Function, numba.njit(inline="always")(function))


def _source_digest(function: Any) -> str:
    path = Path(function.__code__.co_filename)
    digest = hashlib.sha256(path.read_bytes() if path.is_file() else b"")
    digest.update(_OWN_SOURCE)
    digest.update(b"checked" if numba.config.BOUNDSCHECK else b"")  # type: ignore[attr-defined]
    for value in function.__globals__.values():  # every kernel in reach, through inlined parts too
        if is_jitted(value):
            digest.update(value.py_func.__qualname__.encode())
    return digest.hexdigest()[:8]
