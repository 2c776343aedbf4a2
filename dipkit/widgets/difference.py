"""How an overruled run's result differs from the algorithm's own."""

from typing import Any

import numpy as np

from dipkit.lessons.lesson import count
from dipkit.metrics import best_match, clustering_accuracy


def difference(own: Any, other: Any) -> str:
    """A sentence or two that set the result `other` against the algorithm's `own`."""
    if outcome := _of_modes(own):
        return f"The algorithm's own run finds {outcome}. This one finds {_of_modes(other)}."
    if hasattr(own, "unimodal"):
        return _of_tests(own, other)
    if hasattr(own, "class_prior_"):
        modes = [count(int(result.n_components_.sum()), "mode") for result in (own, other)]
        return f"The algorithm's own densities have {modes[0]} in all, and this run's {modes[1]}."
    if not hasattr(own, "labels_"):
        dips = [", ".join(f"{dip:.3f}" for dip in result.dips_) for result in (own, other)]
        angle = np.degrees(np.arccos(min(1, abs(own.components_[0] @ other.components_[0]))))
        return (
            f"The algorithm's own dips are {dips[0]}, and this run's {dips[1]}. Their first "
            f"directions are {angle:.0f}° apart."
        )
    found = f"The algorithm's own run finds {_clusters(own)}, and this one {_clusters(other)}."
    if hasattr(own, "code_length_"):
        extra = other.code_length_ - own.code_length_
        found += f" Its code is {abs(extra):,.0f} bits {'shorter' if extra < -0.5 else 'longer'}."
    if not (own.labels_.size and other.labels_.size):
        return found
    moved = 1 - best_match(own.labels_, other.labels_, _agreement).min()
    changed = count(round(moved * len(own.labels_)), "point")
    return f"{found} They group {f'{changed} differently' if moved else 'all points alike'}."


def _of_modes(result: Any) -> str:
    """A result of the modes family in a few words, or nothing for any other."""
    if isinstance(result, float):
        return f"{result:.4g}"
    if hasattr(result, "rejected"):
        return f"{'more' if result.rejected else 'no more'} than {count(result.k, 'mode')}"
    if hasattr(result, "antimodes"):
        return count(result.k, "mode")
    if hasattr(result, "signs"):
        modes = count(int(result.n_modes.max()), "significant mode")
        return f"{count(int(abs(result.signs).sum()), 'coloured pixel')} and up to {modes}"
    return ""


def _agreement(first: Any, second: Any) -> float:
    """The share of points that are grouped alike. Noise matches noise only."""
    both = (first >= 0) & (second >= 0)
    alike = clustering_accuracy(first[both], second[both]) * both.sum() if both.any() else 0
    return round(alike + np.sum((first < 0) & (second < 0))) / len(first)


def _clusters(result: Any) -> str:
    counts = np.atleast_1d(result.n_clusters_).tolist()
    if len(counts) == 1:
        return count(counts[0], "cluster")
    return f"clusterings into {' and '.join(map(str, counts))}" if counts else "no clustering"


def _of_tests(own: Any, other: Any) -> str:
    def outcome(result: Any) -> str:
        verdict = "unimodal" if result.unimodal else "multimodal"
        if hasattr(result, "statistic"):
            return f"{verdict}, with a dip of {result.statistic:.3g}"
        if result.model is None:
            return verdict
        return f"{verdict}, with {count(len(result.model.weights), 'stretch', 'stretches')}"

    return f"The test's own verdict is {outcome(own)}. This run's is {outcome(other)}."
