"""Another test and other losses, each beside its default. Seeds are 0 to 6."""

import time
import warnings
from collections.abc import Callable, Iterator
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from sklearn.base import clone
from sklearn.datasets import load_digits, load_wine
from sklearn.metrics import normalized_mutual_info_score as nmi
from sklearn.preprocessing import minmax_scale, scale

import dipkit as dk
from benchmarks.shapes import DEVELOPMENT, Maker
from benchmarks.tools import Rows, load
from dipkit.methods.deep.pairs import pair_pvalues

SEEDS = range(7)
_Cases: TypeAlias = dict[str, Maker]


class _Fit(NamedTuple):
    score: float
    n_clusters: int
    seconds: float


def _fit(model: Any, X: Any, y: Any) -> _Fit:
    """Without classes `y` there is no score."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        start = time.process_time()
        model.fit(X)
        seconds = time.process_time() - start
    return _Fit(np.nan if y is None else nmi(y, model.labels_), model.n_clusters_, seconds)


def _compared(pairs: list[tuple[_Fit, _Fit]], default: str, option: str) -> dict[str, object]:
    """The columns for a default's and an option's fits, which are paired by seed."""
    scores, counts, seconds = np.transpose(pairs)
    has_classes, row = not np.isnan(scores).any(), dict[str, object]()
    for name, own, k in zip((default, option), scores, counts, strict=True):
        row[name] = f"{own.mean():.2f} ± {own.std():.2f} " * has_classes + f"({k.mean():.1f})"
    gains = scores[1] - scores[0]
    row["better, worse"] = f"{np.sum(gains > 0.005)}, {np.sum(gains < -0.005)}" * has_classes
    return row | {"time": f"{seconds[1].sum() / seconds[0].sum():.1f}×"}


def _fixed(X: Any, y: Any) -> Maker:
    return lambda seed: (X, y)


def _public(data: Path, name: str, most: int) -> Maker:
    """So many random rows, with each feature scaled to [0, 1]."""
    X, y = load(data, name)
    rows = np.random.default_rng(0).permutation(len(X))[:most]
    return _fixed(minmax_scale(X[rows]), y[rows])


def _no_clusters(n: int, d: int) -> _Cases:
    return {
        f"uniform, {n} × {d}": lambda seed: (np.random.default_rng(seed).random((n, d)), None),
        f"normal, {n} × {d}": lambda seed: (np.random.default_rng(seed).normal(size=(n, d)), None),
    }


def uu(data: Path) -> Rows:
    """The UU-test in the dip's place."""
    names = "clouds 4 s.d. apart", "nine small clouds", "unequal clouds", "five clouds in 10-D"
    shared = {"pendigits": _public(data, "pendigits", 1500)}
    shared |= _no_clusters(1000, 2) | _no_clusters(1000, 10)
    clouds = {name: DEVELOPMENT[name] for name in names}
    clouds["s-set1"] = _public(data, "shapes/s-set1", 1500)
    shapes = {name: DEVELOPMENT[name] for name in ("moons, 300", "two spirals", names[1])}
    shapes |= {name: _public(data, f"shapes/{name}", 5000) for name in ("complex9", "s-set1")}
    for method, cases in (
        (dk.DipMeans, clouds),
        (dk.ProjectedDipMeans, clouds),
        (dk.UniForCE, shapes),
    ):
        _fit(method(test="uu"), *clouds[names[1]](0))  # loads the kernels
        for name, make in (cases | shared).items():
            pairs = [
                (
                    _fit(method(random_state=seed), *make(seed)),
                    _fit(method(test="uu", random_state=seed), *make(seed)),
                )
                for seed in SEEDS
            ]
            yield {"method": method.__name__, "data": name, **_compared(pairs, "dip", "UU-test")}


def _deep_cases(data: Path) -> _Cases:
    wine, cultivars = load_wine(return_X_y=True)
    return {
        "digits": _fixed(*load_digits(return_X_y=True)),
        "pendigits": _public(data, "pendigits", 1500),
        "banknote": _public(data, "banknote", 1500),
        "Wine": _fixed(scale(wine), cultivars),
    } | _no_clusters(600, 8)


def _pretrained(make: Maker, method: Callable[[Any], Any]) -> Iterator[tuple[Any, Any, Any]]:
    """For each seed, a model whose pretraining is done, and its data."""
    for seed in SEEDS:
        X, y = make(seed)
        model = method(y).set_params(random_state=seed)
        first = clone(model).set_params(epochs=0)
        _fit(first, X, y)
        yield model.set_params(autoencoder=first.pretrained_), X, y


def _with_loss(loss: str, model: Any, X: Any, y: Any) -> _Fit:
    return _fit(clone(model).set_params(loss=loss), X, y)


def _share_tiny(model: Any, X: Any) -> float:
    """The share of pairs whose p-value is below 0.001 in the first epoch's batches."""
    steps = dk.trace(model, X, loss="pvalue", epochs=1)
    records = [step.record for step in steps if step.kind == "batch"]
    pvalues = [pair_pvalues(r.dips, r.labels[r.batch.rows], r.votes.k)[0] for r in records]
    return float(np.mean(np.concatenate(pvalues) < 0.001))


def dipencoder(data: Path) -> Rows:
    """Raising dips or lowering p-values. Data with no clusters are cut in three."""
    for name, make in _deep_cases(data).items():
        pairs, tiny, dips = [], [], []
        for model, X, y in _pretrained(
            make, lambda y: dk.DipEncoder(3 if y is None else len(set(y)))
        ):
            both = [clone(model).set_params(loss=loss) for loss in ("dip", "pvalue")]
            pairs.append((_fit(both[0], X, y), _fit(both[1], X, y)))
            dips.append([_mean_pair_dip(own.transform(X), own.labels_) for own in both])
            tiny.append(_share_tiny(model, X))
        yield {
            "data": name,
            **_compared(pairs, "dip", "p-value"),
            "pairs' dips at the end": ", ".join(f"{dip:.2f}" for dip in np.mean(dips, axis=0)),
            "p < 0.001 at the start": f"{np.mean(tiny):.0%}",
        }


def _mean_pair_dip(z: Any, labels: Any) -> float:
    """On the lines between the clusters' means. One cluster has no valley."""
    clusters = [z[labels == label] for label in np.unique(labels)]
    dips = [
        dk.dip(np.r_[a, b] @ (a.mean(axis=0) - b.mean(axis=0)))
        for a, b in combinations(clusters, 2)
    ]
    return float(np.mean(dips or [0]))


def dipdeck(data: Path) -> Rows:
    """Pulling points to the centres, or the DipEncoder's loss."""
    for name, make in _deep_cases(data).items():
        pairs = [
            (_with_loss("distance", *case), _with_loss("dip", *case))
            for case in _pretrained(make, lambda y: dk.DipDECK())
        ]
        yield {"data": name, **_compared(pairs, "distance", "dip")}
