"""`fit` today beside `fit` in the last release, each in its own process, taking turns."""

import io
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.estimators import cases
from benchmarks.tools import Rows, versus

RELEASE = "0a172f2"
_ROOT = Path(__file__).parents[1]
_ROUNDS = 9
_TESTS = [(name, n) for name in ("dip_test", "uu_test") for n in (100, 10_000)]
# Reads a case's number, and answers with the seconds per call over about a third of a second.
_WORKER = f"""
import functools, sys, time
import numpy as np
import dipkit as dk
from benchmarks.estimators import cases
every = [functools.partial(model.fit, *make(n)) for model, make, n in cases()]
for name, n in {_TESTS}:
    every.append(functools.partial(getattr(dk, name), np.random.default_rng(0).normal(size=n)))
for line in sys.stdin:
    call, calls, start = every[int(line)], 0, time.perf_counter()
    while time.perf_counter() - start < 0.3:
        call()
        calls += 1
    print((time.perf_counter() - start) / calls, flush=True)
"""


def _worker(checkout: str | Path) -> "subprocess.Popen[str]":
    command, pipe = [sys.executable, "-c", _WORKER], subprocess.PIPE
    return subprocess.Popen(command, cwd=checkout, stdin=pipe, stdout=pipe, text=True)


def _seconds(worker: "subprocess.Popen[str]", case: int) -> float:
    assert worker.stdin
    assert worker.stdout
    print(case, file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def fit() -> Rows:
    """Needs the repository's history. The first round, which compiles, is left out."""
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=_ROOT)
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        with _worker(_ROOT) as today, _worker(folder) as released:
            names = [type(model).__name__ for model, _, _ in cases()]
            for case, name in enumerate(names + [f"{name}, n = {n:,}" for name, n in _TESTS]):
                turns = [[_seconds(w, case) for w in (today, released)] for _ in range(_ROUNDS + 1)]
                ours, theirs = np.median(turns[1:], axis=0)
                row = versus(ours, theirs, "the release") | {"ratio": f"{theirs / ours:.2f}×"}
                yield {"method": name, **row}
