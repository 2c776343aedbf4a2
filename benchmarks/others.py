"""Dip'n'Sub, UniForCE, SkinnyDip and the dip-means beside the papers and their peers."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from clustpy import centroid, density
from sklearn.cluster import KMeans
from sklearn.metrics import normalized_mutual_info_score
from sklearn.preprocessing import minmax_scale

import dipkit as dk
from benchmarks.tools import Rows, load, race, versus
from dipkit.datasets import make_noisy_boxes, make_subspace_clusters


def quality(data: Path) -> Rows:
    """Ten seeds each. Generated data are drawn anew for each."""

    def public(name: str) -> Callable[..., Any]:
        return lambda **_: load(data, name)

    for method, name, make in [
        (dk.DipMeans, "s-set1", public("shapes/s-set1")),
        (dk.ProjectedDipMeans, "s-set1", public("shapes/s-set1")),
        (dk.SkinnyDip, "`make_noisy_boxes()`", make_noisy_boxes),
    ]:
        scores, counts = [], []
        for seed in range(10):
            X, y = make(random_state=seed)
            model = (method() if method is dk.SkinnyDip else method(random_state=seed)).fit(X)
            scores.append(normalized_mutual_info_score(y, model.labels_))
            counts.append(model.n_clusters_)
        yield {
            "method": method.__name__,
            "data": name,
            "NMI": f"{np.mean(scores):.3f} ± {np.std(scores):.3f}",
            "clusters": f"{np.mean(counts):.1f}",
        }


def global_kmeans(X: Any, k: int = 50, n_candidates: int = 10) -> Any:
    """Global k-means++ on scikit-learn's KMeans."""
    rng, best = np.random.default_rng(0), KMeans(1, n_init=1).fit(X)
    for size in range(2, k + 1):
        weights = np.sum((X - best.cluster_centers_[best.labels_]) ** 2, axis=1)
        candidates = rng.choice(len(X), n_candidates, replace=False, p=weights / weights.sum())
        starts = (np.r_[best.cluster_centers_, X[[point]]] for point in candidates)
        best = min(
            (KMeans(size, init=s, n_init=1).fit(X) for s in starts), key=lambda m: m.inertia_
        )
    return best


def speed(data: Path) -> Rows:
    """Medians over a few inputs; the slow peers run once."""
    planes = [make_subspace_clusters(random_state=seed)[0] for seed in range(3)]
    boxes = [make_noisy_boxes(random_state=seed)[0] for seed in range(20)]
    peer_sub = density.DipNSub(significance=0.01, threshold=0.15, step_size=0.1, random_state=0)
    peer_means = centroid.DipMeans(significance=0.001, random_state=0)
    cases = [
        (dk.DipNSub(), "`make_subspace_clusters()`", planes, peer_sub.fit, 1),
        (
            dk.DipMeans(random_state=0),
            "s-set1",
            [load(data, "shapes/s-set1")[0]],
            peer_means.fit,
            1,
        ),
        (
            dk.SkinnyDip(),
            "`make_noisy_boxes()`",
            boxes,
            density.SkinnyDip(significance=0.05).fit,
            5,
        ),
    ]
    for name in ("optdigits", "pendigits"):
        scaled = [minmax_scale(load(data, name)[0])]
        cases.append((dk.UniForCE(random_state=0, n_jobs=2), name, scaled, global_kmeans, 1))
    for model, name, inputs, peer, rounds in cases:
        times = race(inputs, model.fit, peer, rounds=rounds)
        yield {"method": type(model).__name__, "data": name, **versus(*times, "peer")}
