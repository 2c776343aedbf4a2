"""TailoredDip beside ClustPy's."""

import contextlib
from typing import Any

import numpy as np
from clustpy.density import UniDip as PeerUniDip
from sklearn.metrics import normalized_mutual_info_score

import dipkit as dk
from benchmarks.tools import Rows, race, versus

NAMES = [f"D{number}" for number in range(13, 23)]


def ours(x: Any) -> Any:
    """dipkit's labels at the UniSplit paper's settings."""
    return dk.TailoredDip(alpha=0.01, assign_noise=True).fit_predict(x)


def peer(x: Any) -> Any:
    """ClustPy's labels at the same settings. Its UniDip with tails is TailoredDip."""
    with contextlib.redirect_stdout(None):  # it prints a warning per test past its table's end
        return PeerUniDip(significance=0.01, add_tails=True, outliers=False).fit(x).labels_


def speed() -> Rows:
    """D13 to D22, scaled to n points."""
    for n, seeds, rounds in ((10**3, 10, 5), (10**6, 1, 3)):
        samples = [
            dk.datasets.make_mixture(name, n_samples=n, random_state=seed)[0]
            for name in NAMES
            for seed in range(seeds)
        ]
        yield {"n": f"{n:,}", **versus(*race(samples, ours, peer, rounds=rounds), "ClustPy")}


def quality() -> Rows:
    """Mean NMI over 20 seeds of each distribution."""
    samples = [dk.datasets.make_mixture(name, random_state=s) for name in NAMES for s in range(20)]
    scores = {
        title: f"{np.mean([normalized_mutual_info_score(y, fit(x)) for x, y in samples]):.3f}"
        for title, fit in (("dipkit", ours), ("ClustPy", peer))
    }
    yield {"data": "D13 to D22", **scores, "paper": "0.80"}
