"""AutoNR beside the paper and ClustPy."""

from collections.abc import Callable
from functools import cache, partial
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
from clustpy.alternative import AutoNR as PeerAutoNR
from sklearn.datasets import load_wine
from sklearn.decomposition import PCA
from sklearn.preprocessing import scale

import dipkit as dk
from benchmarks.tools import Rows, duration, load, megabytes, peak_memory, timed, versus
from dipkit.datasets import make_letters, make_multiview


def reduced(X: Any, y: Any) -> tuple[Any, Any]:
    """The principal components that hold 90% of the variance."""
    return PCA(0.9).fit_transform(X), y


def wine(**_: Any) -> tuple[Any, Any]:
    """Wine, standardised."""
    X, y = load_wine(return_X_y=True)
    return scale(X), y


@cache
def authors_letters() -> tuple[Any, Any]:
    """The paper's own images, which ClustPy ships. Their labels are letter, colour and corner."""
    table = np.loadtxt(str(files("clustpy") / "data/datasets/nrLetters.data"), delimiter=",")
    return reduced(table[:, 3:], table[:, :3])


def quality(data: Path) -> Rows:
    """Ten seeds each."""
    outliers = partial(make_multiview, n_outliers=150)
    cases: list[tuple[str, Callable[..., Any], str]] = [
        ("`make_multiview()`: 5000 × 11, with 4, 3 and 2 clusters", make_multiview, "1.00"),
        ("the same, all views of one scale", partial(make_multiview, scale_ratio=1), ""),
        ("150 outliers added", outliers, "0.97, 0.96, 0.94"),
        ("150 outliers, all views of one scale", partial(outliers, scale_ratio=1), ""),
        ("Stick figures", lambda **_: reduced(*load(data, "stick_figures")), "1.00"),
        ("`make_letters()`: 10,000 images", lambda **seed: reduced(*make_letters(**seed)), ""),
        ("The paper's 10,000 letter images", lambda **_: authors_letters(), "1.00"),
        ("Wine", wine, "0.85"),
        ("Fruits: species, colour", lambda **_: load(data, "fruits"), "0.83, 0.18"),
        ("Optdigits", lambda **_: reduced(*load(data, "optdigits")), "0.74"),
    ]
    for name, make, paper in cases:
        scores, right = [], 0
        for seed in range(10):
            X, y = make(random_state=seed)
            model = dk.AutoNR(random_state=seed, n_jobs=2).fit(X)
            scores.append(dk.metrics.best_match(y, model.labels_))
            right += sorted(model.n_clusters_) == sorted(len(set(c) - {-1}) for c in np.c_[y].T)
        yield {
            "data": name,
            "NMI": ", ".join(f"{score:.3f}" for score in np.mean(scores, axis=0)),
            "paper": paper,
            "all counts right": f"{right} of 10",
        }


def speed() -> Rows:
    """The mean of two seeds."""
    dk.AutoNR().fit(wine()[0])
    for name, make in (("`make_multiview()`", make_multiview), ("Wine", wine)):
        times = [
            [
                timed(method(random_state=seed).fit, make(random_state=seed)[0])[1]
                for method in (dk.AutoNR, PeerAutoNR)
            ]
            for seed in range(2)
        ]
        yield {"data": name, **versus(*np.mean(times, axis=0), "ClustPy")}


def growth() -> Rows:
    """The mean time of two seeds."""
    for n in (1000, 10_000, 100_000):
        samples = [make_multiview(n, random_state=seed)[0] for seed in range(2)]
        model = dk.AutoNR(random_state=0, n_jobs=2)
        seconds = np.mean([timed(model.fit, X)[1] for X in samples])
        yield {
            "n": f"{n:,}",
            "time": duration(seconds),
            "memory": megabytes(peak_memory(model.fit, samples[0])),
        }
