"""Compiled kernels on disk. Whatever state the files are in, the worst outcome is a compile.

numba's own cache raises on a damaged file or a full disk, and ignores a folder that it cannot
write to. This one has a single file per kernel, with a checksum, and no index to race for.
"""

import contextlib
import hashlib
import os
import pickle
import secrets
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.misc.appdirs import user_cache_dir

_CHECKSUM = hashlib.sha256().digest_size


class KernelCache(NullCache):
    """Takes the place of a numba dispatcher's cache. The function's name must change with it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        chosen = numba.config.CACHE_DIR  # type: ignore[attr-defined]
        beside_source = Path(function.__code__.co_filename).with_name("__pycache__")
        self._folders = [Path(chosen or beside_source), Path(user_cache_dir("dipkit", False))]

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The kernel from the first folder that has it whole, or None."""
        for path in self._paths(target_context):
            with contextlib.suppress(Exception):
                contents = path.read_bytes()
                checksum, payload = contents[:_CHECKSUM], contents[_CHECKSUM:]
                if hashlib.sha256(payload).digest() == checksum:
                    target_context.refresh()
                    return CompileResult._rebuild(target_context, *pickle.loads(payload))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        """Put the kernel in the first folder that takes it, if any does."""
        with contextlib.suppress(AttributeError, TypeError):  # a numba whose insides have changed
            if cres.library.has_dynamic_globals:  # addresses that hold in this process only
                return
            payload = serialize.dumps(cres._reduce())
            for path in self._paths(cres.target_context):
                if _written(path, hashlib.sha256(payload).digest() + payload):
                    return

    def _paths(self, target_context: Any) -> list[Path]:
        try:
            processor = target_context.codegen().magic_tuple()
        except AttributeError:
            return []
        machine = repr((processor, sys.implementation.cache_tag, numba.__version__))
        name = f"{self._name}-{hashlib.sha256(machine.encode()).hexdigest()[:8]}.nbc"
        return [folder / name for folder in self._folders]


def _written(path: Path, contents: bytes) -> bool:
    """Write all or nothing, so that no other process reads half a file."""
    unfinished = path.with_suffix(f".{secrets.token_hex(4)}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished.write_bytes(contents)
        os.replace(unfinished, path)
    except OSError:
        with contextlib.suppress(OSError):
            unfinished.unlink()
        return False
    return True
