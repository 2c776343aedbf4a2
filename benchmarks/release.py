"""`fit` today beside `fit` in the last release, each in its own process, taking turns."""

import io
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.tools import Rows, versus

RELEASE = "dfbcf2a"
_ROOT = Path(__file__).parents[1]
_ROUNDS = 9
_TESTS = {f"{f}, n = {n:,}": (f, n) for f in ("dip_test", "uu_test") for n in (100, 10_000)}
_TESTS["mode_test, n = 100"] = "mode_test", 100
_RECORDINGS = ("whole", "heaped on 5", "logarithms of counts", "10% filled with the median")
_TIED = {
    f"{name}, {recording}, n = {n:,}": (name, recording, n)
    for recording in _RECORDINGS
    for name, n in (("TailoredDip", 500), ("UniSplit", 50_000))
}
# Reads a case's name, and answers with the seconds per call over about a third of a second.
_WORKER = f"""
import functools, sys, time, warnings
import numpy as np
import dipkit as dk
from benchmarks.estimators import cases
every = {{type(m).__name__: functools.partial(m.fit, *make(n)) for m, make, n in cases()}}
for case, (name, n) in {_TESTS}.items():
    every[case] = functools.partial(getattr(dk, name), np.random.default_rng(0).normal(size=n))
from tests.recordings import LAWS, recorded
warnings.simplefilter("ignore")
def fit_all(method, samples):
    return [method().fit(x) for x in samples]
for case, (name, recording, n) in {_TIED}.items():
    samples = [recorded(recording, law, n, 1000)[0] for law in LAWS]
    every[case] = functools.partial(fit_all, getattr(dk, name), samples)
print(*every, sep=";", flush=True)
for line in sys.stdin:
    call, calls, start = every[line.strip()], 0, time.perf_counter()
    while time.perf_counter() - start < 0.3:
        call()
        calls += 1
    print((time.perf_counter() - start) / calls, flush=True)
"""


def _worker(checkout: str | Path) -> "subprocess.Popen[str]":
    command, pipe = [sys.executable, "-c", _WORKER], subprocess.PIPE
    return subprocess.Popen(command, cwd=checkout, stdin=pipe, stdout=pipe, text=True)


def _cases_of(worker: "subprocess.Popen[str]") -> list[str]:
    assert worker.stdout
    return worker.stdout.readline().strip().split(";")


def _seconds(worker: "subprocess.Popen[str]", case: str) -> float:
    assert worker.stdin
    assert worker.stdout
    print(case, file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def fit() -> Rows:
    """On data without ties."""
    return _beside_the_release(lambda case: case not in _TIED)


def tied() -> Rows:
    """Three samples of each recording."""
    return _beside_the_release(lambda case: case in _TIED)


def _beside_the_release(is_wanted: Callable[[str], bool]) -> Rows:
    """Needs the repository's history. The first round, which compiles, is left out."""
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=_ROOT)
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        with _worker(_ROOT) as today, _worker(folder) as released:
            _cases_of(today)
            for case in filter(is_wanted, _cases_of(released)):
                turns = [[_seconds(w, case) for w in (today, released)] for _ in range(_ROUNDS + 1)]
                ours, theirs = np.median(turns[1:], axis=0)
                row = versus(ours, theirs, "the release") | {"ratio": f"{theirs / ours:.2f}×"}
                yield {"method": case, **row}
