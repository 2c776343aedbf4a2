"""UniForCE beside its paper and two peers, and what projected dip-means' departures cost."""

import functools
import warnings
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from sklearn.cluster import HDBSCAN
from sklearn.metrics import adjusted_mutual_info_score
from sklearn.mixture import GaussianMixture
from sklearn.preprocessing import minmax_scale

import dipkit as dk
from benchmarks.shapes import DEVELOPMENT, HELD_OUT, clouds
from benchmarks.tools import Rows, load
from dipkit.methods.kmeans import dipmeans, uniforce
from dipkit.methods.kmeans.lloyd import add_best_centre

DIGITS = {"optdigits": "0.85", "pendigits": "0.78", "emnist_digits_embedded": "0.86"}
PAPER = {"n_subclusters": 50, "min_size": 25, "joining": "paper", "dissolving": "paper"}
COLUMNS = {"UniForCE": {}, '`joining="paper"`': {"joining": "paper"}, "paper's procedure": PAPER}
SEEDS = range(5)


class _Rounds:
    """Global k-means++ on one data set with one seed, for all the variants to share."""

    def __init__(self) -> None:
        self._done: dict[int, list[Any]] = {}  # by the number of points, which may be a sample

    def __call__(self, points: Any, run: Any, n_candidates: int, rng: Any, workers: Any) -> Any:
        done = self._done.setdefault(len(points), [])
        if len(run.centres) > len(done):
            grown = add_best_centre(points, run, n_candidates, rng, workers)
            done.append((grown, rng.bit_generator.state))
        grown, rng.bit_generator.state = done[len(run.centres) - 1]
        return grown


def _ami(y: Any, labels: Any) -> float:
    if len(set(y)) == 1:
        return float(len(set(labels)) == 1)
    return adjusted_mutual_info_score(y, labels, average_method="max")


def _fitted(X: Any, y: Any, seed: int, rounds: _Rounds, params: Any) -> tuple[float, int]:
    """The AMI and the number of clusters."""
    with patch.object(uniforce, "add_best_centre", rounds), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        model = dk.UniForCE(**params, random_state=seed).fit(X)
    return _ami(y, model.labels_), model.n_clusters_


@functools.cache
def _public(data: Path, name: str) -> tuple[Any, Any]:
    X, y = load(data, name)
    return minmax_scale(X), y


def _names(data: Path, folder: str) -> list[str]:
    return sorted(f"{folder}/{path.name.split('.')[0]}" for path in (data / folder).iterdir())


def _columns(samples: Iterable[tuple[Any, Any]]) -> Any:
    """AMI and clusters, by sample and by entry of COLUMNS. A sample's number is its seed."""
    found = []
    for seed, (X, y) in enumerate(samples):
        rounds = _Rounds()
        found.append([_fitted(X, y, seed, rounds, params) for params in COLUMNS.values()])
    return np.array(found)


def _peers(X: Any, y: Any) -> dict[str, float]:
    mixture = GaussianMixture(len(set(y)), n_init=3, random_state=0)
    return {
        "HDBSCAN": _ami(y, HDBSCAN(copy=True).fit_predict(X)),
        "HDBSCAN, 15": _ami(y, HDBSCAN(15, copy=True).fit_predict(X)),
        "Gaussian mixture": _ami(y, mixture.fit_predict(X)),
    }


def _compared(cases: dict[str, Any], held_out: list[str], groups: dict[str, list[str]]) -> Rows:
    """A row for each case, which is a list of samples, and the mean of each group of them."""
    scores = {}
    for name, samples in cases.items():
        found = _columns(samples).mean(axis=0)
        peers = [_peers(*sample) for sample in {id(s): s for s in samples}.values()]
        scores[name] = dict(zip(COLUMNS, found[:, 0], strict=True))
        scores[name] |= {peer: np.mean([own[peer] for own in peers]) for peer in peers[0]}
        yield {
            "data": name + " †" * (name in held_out),
            "classes": len(set(samples[0][1])),
            "clusters": f"{found[0, 1]:.1f}",
            **{column: f"{score:z.2f}" for column, score in scores[name].items()},
        }
    for title, names in groups.items():
        means = {key: np.mean([scores[name][key] for name in names]) for key in scores[names[0]]}
        yield {"data": f"**mean of {title}**", **{key: f"{m:.3f}" for key, m in means.items()}}


def shapes(data: Path) -> Rows:
    """The 29 public shapes."""
    easy, hard = _names(data, "shapes"), _names(data, "hard_shapes")
    groups = {"all": easy + hard, "`shapes`": easy, "`hard_shapes`": hard}
    cases = {name: [_public(data, name)] * len(SEEDS) for name in easy + hard}
    yield from _compared(cases, [], groups)


def generated() -> Rows:
    """Five samples of each generated shape, with seeds on which no rule was tried."""
    makers = DEVELOPMENT | HELD_OUT
    cases = {name: [make(100 + seed) for seed in SEEDS] for name, make in makers.items()}
    yield from _compared(cases, [*HELD_OUT], {"†": [*HELD_OUT], "the others": [*DEVELOPMENT]})


def digits(data: Path) -> Rows:
    """Five seeds each."""
    for name, paper in DIGITS.items():
        found = _columns([_public(data, name)] * len(SEEDS))
        row: dict[str, object] = {"data": name, "published": paper}
        for column, (scores, counts) in zip(COLUMNS, found.transpose(1, 2, 0), strict=True):
            row[column] = f"{scores.mean():.3f} ± {scores.std():.3f} ({counts.mean():.1f})"
        yield row


def sizes() -> Rows:
    """The clusters found in plainly separate clouds with 2 and 10 features. * is a warning."""
    for n in (90, 300, 1000, 3000, 20_000, 200_000):
        row: dict[str, object] = {"points": f"{n:,}"}
        for k in (1, 3, 10, 30, 100):
            counts = (_count(clouds(n, k, d, seed=100)[0]) for d in (2, 10))
            row[f"k = {k}"] = ", ".join(counts) if n >= 5 * k else ""
        yield row


def _count(X: Any) -> str:
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        return f"{dk.UniForCE(random_state=0).fit(X).n_clusters_}" + r"\*" * bool(caught)


def _flat(n: int, d: int, seed: int) -> tuple[Any, Any]:
    return np.random.default_rng([seed, n, d]).random((n, d)), np.zeros(n)


def projected(data: Path) -> Rows:
    """Projected dip-means with and without its random axes and its lowered level."""
    cases = {
        "elliptical_10_2, raw": [load(data, "hard_shapes/elliptical_10_2")] * 10,
        "elliptical_10_2": [_public(data, "hard_shapes/elliptical_10_2")] * 10,
        "Optdigits": [_public(data, "optdigits")] * 2,
    }
    flat = [_flat(1000, 100, seed)[0] for seed in range(60)]
    for name, count, patched in (
        ("defaults", 20, nullcontext()),
        ("no random axes", 0, nullcontext()),
        ("`alpha` for every test", 20, patch.object(dipmeans, "_FULL_LEVEL_DIRECTIONS", np.inf)),
    ):
        make, row = functools.partial(dk.ProjectedDipMeans, n_random_projections=count), {}
        with patched:
            for column, samples in cases.items():
                fits = [(y, make(random_state=s).fit(X)) for s, (X, y) in enumerate(samples)]
                score, k = np.mean([(_ami(y, m.labels_), m.n_clusters_) for y, m in fits], axis=0)
                row[column] = f"{score:z.2f} ({k:.1f})"
            alarms = [make(random_state=s).fit(X).n_clusters_ > 1 for s, X in enumerate(flat)]
        yield {"ProjectedDipMeans": name, **row, "false alarms": f"{np.mean(alarms):.0%}"}
