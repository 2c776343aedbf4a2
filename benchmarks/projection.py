"""Dip'n'Sub, DipExt and dip pursuit beside the papers, and the cost of each departure from them."""

import contextlib
import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from sklearn.cluster import KMeans
from sklearn.metrics import normalized_mutual_info_score as nmi
from sklearn.preprocessing import scale

import dipkit as dk
from benchmarks.tools import Rows, duration, load
from dipkit.methods.projection.base import unit
from dipkit.methods.projection.descent import Objective, Rated

# Table 3 of Bauer and others (2023): the file, Dip'n'Sub, and DipExt with k-means.
TABLE_3 = {
    "`make_subspace_clusters()`": ("", "0.97 (7, 2) on its own data", "0.69 (1) on its own data"),
    "Banknote": ("banknote", "0.41 (7, 3)", "0.83 (1)"),
    "User Knowledge": ("user_knowledge", "0.52 (10, 1)", "0.40 (2)"),
    "SonyAIBO": ("sony_aibo", "0.68 (2, 1)", "0.60 (3)"),
    "MoteStrain": ("mote_strain", "0.37 (2, 1)", "0.41 (2)"),
    "OliveOil": ("olive_oil", "0.57 (4, 2)", "0.73 (58)"),
}


def _draw(data: Path, file: str, seed: int) -> tuple[Any, Any]:
    return load(data, file) if file else dk.datasets.make_subspace_clusters(random_state=seed)


def _mean(scores: Any) -> str:
    return f"{np.mean(scores):.3f} ± {np.std(scores):.3f}"


def dipnsub(data: Path) -> Rows:
    """Unscaled data and ten seeds, as in the paper. In brackets, the clusters and the axes."""
    for name, (file, paper, _) in TABLE_3.items():
        runs = []
        for seed in range(10):
            X, y = _draw(data, file, seed)
            model = dk.DipNSub(random_state=seed).fit(X)
            runs.append((nmi(y, model.labels_), model.n_clusters_, len(model.components_)))
        yield {
            "data": name,
            "best of ten": "{:.3f} ({}, {})".format(*max(runs)),
            "paper's best of ten": paper,
            "mean": _mean([run[0] for run in runs]),
        }


def dipext(data: Path) -> Rows:
    """Followed by k-means with the true number of clusters. In brackets, the axes."""

    def score(features: Any, y: Any, seed: int) -> float:
        return nmi(y, KMeans(len(set(y)), n_init=10, random_state=seed).fit_predict(features))

    for name, (file, _, paper) in TABLE_3.items():
        runs, plain, model = [], [], None
        for seed in range(10):
            X, y = _draw(data, file, seed)
            # On one file, only the spreading of ties depends on the seed.
            if (
                model is None
                or not file
                or any(t.action in ("spread", "blurred") for t in model.ties_)
            ):
                model = dk.DipExt(random_state=seed).fit(X)
            runs.append((score(model.transform(X), y, seed), model.n_components_))
            plain.append(score(X, y, seed))
        yield {
            "data": name,
            "best of ten": "{:.3f} ({})".format(*max(runs)),
            "paper's best of ten": paper,
            "mean": _mean([run[0] for run in runs]),
            "k-means alone, mean": f"{np.mean(plain):.3f}",
        }


def _proportional_descent(
    objective: Objective, start: Any, rate: float, momentum: float, max_iter: int
) -> list[Rated]:
    """Steps in proportion to the score's own gradient, with dipkit's rule for stopping."""
    direction, velocity, path, best = start, 0.0 * start, list[Rated](), 0
    while len(path) < max_iter and len(path) - best <= 20:
        rated, log_gradient = objective.rate(direction)
        path.append(rated)
        best = len(path) - 1 if rated.log_score < path[best].log_score else best
        velocity = momentum * velocity - rate * math.exp(rated.log_score) * log_gradient
        direction = unit(direction + velocity)
    return path


def _unsharpened(model: Any, state: Any, best: Rated, *_: Any) -> Any:
    yield from ()
    return best


def departures(data: Path) -> Rows:
    """Mean NMI of three seeds with one departure undone, and false alarms in ten normal clouds."""
    proportional = mock.patch.object(Objective, "descend", _proportional_descent)
    unsharpened = mock.patch.object(dk.DipNSub, "_sharpened", _unsharpened)
    variants: dict[str, tuple[dict[str, Any], list[Any]]] = {
        "dipkit's defaults": ({}, []),
        "no held-out test": ({"n_folds": None}, []),
        "no smoothing": ({"smoothing": 0}, []),
        "no factor (1 - momentum)": ({"learning_rate": 0.1 / (1 - 0.95)}, []),
        "steps in proportion to the gradient": ({}, [proportional]),
        "no sharpening": ({}, [unsharpened]),
        "all five undone": ({"n_folds": None, "smoothing": 0}, [proportional, unsharpened]),
    }
    for variant, (params, patches) in variants.items():
        row: dict[str, object] = {"Dip'n'Sub with": variant}
        with contextlib.ExitStack() as stack:
            for patch in patches:
                stack.enter_context(patch)
            start = time.process_time()
            for name, (file, *_) in TABLE_3.items():
                scores = []
                for seed in range(3):
                    X, y = _draw(data, file, seed)
                    scores.append(nmi(y, dk.DipNSub(random_state=seed, **params).fit_predict(X)))
                row[name] = f"{np.mean(scores):.2f}"
            seconds = (time.process_time() - start) / 3
            clouds = np.random.default_rng(0).normal(size=(10, 100, 20))
            alarms = sum(dk.DipNSub(**params).fit(X).n_clusters_ > 1 for X in clouds)
        yield row | {"alarms at 100 × 20": f"{alarms} of 10", "CPU time": duration(seconds)}


def _papers_pursuit(X: Any, seed: int) -> float:
    """The best of ten climbs along the gradient itself, by steps from 1 down to 2e-16."""
    steps, tops = 2.0 ** -np.arange(53), []
    for stream in np.random.SeedSequence(seed).spawn(10):  # the starts that DipPursuit draws
        direction = unit(np.random.default_rng(stream).standard_normal(X.shape[1]))
        for _ in range(100):
            here = dk.dip_gradient(X, direction)
            trials = direction + np.outer(steps, here.wrt_direction)
            dips = dk.dip(trials @ X.T, axis=1)
            if dips.max() <= here.dip + 1e-6:
                break
            direction = unit(trials[dips.argmax()])
        tops.append(dk.dip(X @ direction))
    return max(tops)


def _our_pursuit(X: Any, seed: int) -> float:
    return dk.DipPursuit(1, ties="keep", random_state=seed).fit(X).dips_[0]


def line_search() -> Rows:
    """The first direction's mean dip over ten seeds, from the same ten starts."""
    searches: dict[str, Callable[[Any, int], float]] = {
        "dipkit": _our_pursuit,
        "the paper's steps": _papers_pursuit,
    }
    for name, X in {
        "`make_pca_trap()`": dk.datasets.make_pca_trap(random_state=0)[0],
        "`make_randu()`": dk.datasets.make_randu(),
        "penguins, standardised": scale(dk.datasets.load_penguins().data),
        "`make_subspace_clusters(700)`": dk.datasets.make_subspace_clusters(700, random_state=0)[0],
    }.items():
        row: dict[str, object] = {"data": name}
        for label, search in searches.items():
            start = time.process_time()
            dips = [search(X, seed) for seed in range(10)]
            row[label] = f"{np.mean(dips):.4f} in {duration((time.process_time() - start) / 10)}"
        yield row
