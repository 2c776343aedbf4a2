"""How often the methods that choose their number of clusters find some in unimodal data."""

from itertools import product

import numpy as np
from joblib import Parallel, delayed

from benchmarks.tools import Rows
from tests.unimodal import LAWS, ON_MATRICES, ON_ONE_FEATURE, SIZES, alarm

_FIRST_SEED = 1000  # apart from the seeds of the tests
_SEEDS = {"DipDECK": 1, "AutoNR": 2, **dict.fromkeys(ON_ONE_FEATURE, 50)}
_USUAL_SEEDS = 5


def table() -> Rows:
    """A row for each method, and a column for each law at all sizes."""
    for name in (*ON_ONE_FEATURE, *ON_MATRICES):
        seeds = range(_FIRST_SEED, _FIRST_SEED + _SEEDS.get(name, _USUAL_SEEDS))
        runs = Parallel(2)(delayed(alarm)(name, *case) for case in product(LAWS, SIZES, seeds))
        found, warned = np.reshape(np.transpose(runs), (2, len(LAWS), len(SIZES), -1))
        silent = found & ~warned
        yield {
            "method": name,
            "runs per law": found[0].size,
            **{law: _cell(found[at], silent[at]) for at, law in enumerate(LAWS)},
            "worst size, unwarned": f"{silent.mean(axis=(0, 2)).max():.0%}",
        }


def _cell(found: np.ndarray, silent: np.ndarray) -> str:
    unwarned = f" ({silent.mean():.0%})" * bool(silent.sum() < found.sum())
    return f"{found.mean():.0%}{unwarned}"
