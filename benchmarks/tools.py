"""Timing and loading, for all sections."""

import importlib.metadata
import os
import platform
import time
import tracemalloc
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

Rows: TypeAlias = Iterator[dict[str, object]]


def race(inputs: Sequence[Any], *functions: Callable[[Any], Any], rounds: int = 5) -> list[float]:
    """Each function's seconds per input: the median of rounds in which they take turns.

    The inputs should differ, since one repeated array trains the branch predictor.
    """
    for function in functions:
        function(inputs[0])
    times = np.empty((rounds, len(functions)))
    for turn, (i, function) in ((t, f) for t in range(rounds) for f in enumerate(functions)):
        start = time.perf_counter()
        for item in inputs:
            function(item)
        times[turn, i] = (time.perf_counter() - start) / len(inputs)
    return np.median(times, axis=0).tolist()


def timed(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """One call's result and seconds."""
    start = time.perf_counter()
    return function(*arguments), time.perf_counter() - start


def peak_memory(function: Callable[..., Any], *arguments: Any) -> int:
    """The most bytes that one call has allocated at a time, as far as Python can trace it."""
    tracemalloc.start()
    function(*arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def megabytes(size: float) -> str:
    """Three digits."""
    return f"{float(f'{size / 1e6:.3g}'):g} MB"


def duration(seconds: float) -> str:
    """Three digits, in a fitting unit."""
    unit, factor = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{float(f'{seconds * factor:.3g}'):g} {unit}"


def versus(ours: float, theirs: float, peer: str) -> dict[str, object]:
    """The columns that compare two times."""
    return {"dipkit": duration(ours), peer: duration(theirs), "ratio": f"{theirs / ours:.1f}×"}


def load(folder: Path, name: str) -> tuple[Any, Any]:
    """A public data set's features, and its label columns."""
    table = pd.read_csv(next(folder.glob(f"{name}.csv*")))
    labels = [column for column in table if column.startswith("label")]
    codes = table[labels].apply(lambda column: column.factorize()[0])
    return table.drop(columns=labels).to_numpy(float), codes.to_numpy().squeeze()


def machine() -> Rows:
    """What the figures were measured on."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(": ")[2] for line in lines if line.startswith("model name"))
    packages = ("numpy", "numba", "scikit-learn", "diptest", "clustpy")
    yield {
        "processor": f"{next(names, platform.processor())}, {os.cpu_count()} cores",
        "Python": platform.python_version(),
        **{package: importlib.metadata.version(package) for package in packages},
    }
