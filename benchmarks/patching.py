"""Change dipkit's code inside a `with` block, to measure a way that it does not offer."""

import importlib.util
import inspect
import sys
import tempfile
import textwrap
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any
from unittest.mock import patch


def _replaced(source: str, edits: dict[str, str]) -> str:
    for old, new in edits.items():
        if source.count(old) != 1:
            raise ValueError(f"{old!r} occurs {source.count(old)} times. Update the benchmark.")
        source = source.replace(old, new)
    return source


@contextmanager
def edited(function: Any, edits: dict[str, str]) -> Iterator[None]:
    """Run a function or method with some of its text replaced."""
    names, own = dict(function.__globals__), function.__code__
    exec(textwrap.dedent(_replaced(inspect.getsource(function), edits)), names)
    function.__code__ = names[function.__name__].__code__
    try:
        yield
    finally:
        function.__code__ = own


def replaced(owner: Any, name: str, value: Any) -> AbstractContextManager[Any]:
    """Give an attribute another value."""
    return patch.object(owner, name, value)


@contextmanager
def edited_kernels(module: ModuleType, edits: dict[str, str]) -> Iterator[ModuleType]:
    """A copy of a module of kernels, compiled with some of its text replaced."""
    name = f"edited_{module.__name__.rpartition('.')[2]}"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{name}.py")
        path.write_text(_replaced(inspect.getsource(module), edits), encoding="utf-8")
        spec = importlib.util.spec_from_file_location(name, path)
        assert spec
        assert spec.loader
        copy = sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(copy)
        yield copy
