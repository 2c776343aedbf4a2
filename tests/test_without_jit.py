"""With NUMBA_DISABLE_JIT=1, for a debugger, every method gives the compiled results."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import dipkit as dk
from tests.support import ESTIMATORS, METHODS, arguments, outcome, quick

X = np.random.default_rng(0).normal(size=(60, 3)) + 8 * np.eye(3)[np.arange(60) % 3]
FEW = {"n_init": 2, "n_candidates": 2, "pretrain_epochs": 2, "epochs": 1}


def results():
    rng = np.random.default_rng(0)
    found = {
        "long": {"dip": dk.dip(rng.normal(size=700))},
        "columns": {"dips": dk.dip(rng.normal(size=(6, 1000)), axis=0)},
        "bootstrap": {"p": dk.dip_pvalue(0.05, 50, "bootstrap", n_resamples=50, random_state=0)},
    }
    for name in METHODS:
        method, (data, y) = quick(name, **FEW), arguments(name, X)
        if name in ESTIMATORS:
            found[name] = outcome(method.fit(data, y))
        else:
            steps = dk.trace(method, data)
            found[name] = {"evidence": [step.decision.evidence for step in steps if step.decision]}
    return found


@pytest.mark.slowest
def test_every_method_gives_the_compiled_results():
    code = f"import pickle, sys, {__name__} as t; pickle.dump(t.results(), sys.stdout.buffer)"
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", code]
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    plain = pickle.loads(subprocess.check_output(command, env=env, cwd=Path(__file__).parents[1]))
    for name, compiled in results().items():
        # The deep methods train in float32.
        tolerance = 1e-4 if name in ("DipEncoder", "DipDECK") else 1e-9
        for key, value in compiled.items():
            pair = plain[name][key], value
            if key == "rotation_":  # rounding decides an eigenvector's sign
                pair = np.abs(pair)
            np.testing.assert_allclose(*pair, tolerance, tolerance, err_msg=f"{name}.{key}")
