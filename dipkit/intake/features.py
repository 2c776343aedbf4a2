"""Ties in data with several features, each of which is judged by itself."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.checks import check_between
from dipkit.intake.sample import imputed_rows, prepare
from dipkit.intake.ties import Reading, Ties

_MOST_DONORS = 2000


def check_resolutions(resolution: Any, count: int, names: Any = None) -> list[float | None]:
    """A step for each of `count` features: None to guess it, or 0 for values that are exact."""
    if resolution is None:
        return [None] * count
    if hasattr(resolution, "keys") and any(isinstance(key, str) for key, _ in resolution.items()):
        known = [] if names is None else list(names)
        if unknown := [key for key, _ in resolution.items() if key not in known]:
            raise ValueError(
                f"resolution names the column {unknown[0]!r}, but the data have "
                f"{known or 'no column names'}. Use those, or pass a list."
            )
        resolution = [resolution.get(name) for name in known]
    steps = np.asarray(resolution, object)
    if steps.ndim and steps.size != count:
        raise ValueError(
            f"resolution has {steps.size} steps, but the data have {count} "
            f"feature{'s' * (count != 1)}. Pass one number, or one for each."
        )
    return [_checked(step) for step in (steps.flat if steps.ndim else [steps.item()] * count)]


def _checked(step: Any) -> Any:
    if step is None or isinstance(step, Ties):  # a widget holds a finding while data are edited
        return step
    if check_between("resolution", step, 0, 1e250, closed=True) == 0:
        return 0.0
    return check_between("resolution", step, 1e-250, 1e250, closed=True)


def of_a_feature(ties: Ties, n_features: int) -> Ties:
    """A row cannot be left out for one of its features, so copies are spread like other ties."""
    if ties.action != "once":
        return ties
    return replace(ties, action="spread", _others=(Reading("rows"),) * (n_features == 1))


def unrounded(
    X: Array, ties: str, resolutions: Sequence[float | None], rng: np.random.Generator
) -> tuple[Array, tuple[Ties, ...]]:
    """A matrix with each feature's recording undone, and what was found in each.

    Tied values get their places in random order, or the features would line up with each other.
    """
    points, found = X.copy(), []
    for feature, resolution in enumerate(resolutions):
        column = X[:, feature].copy()
        sample = prepare(column, ties, resolution)
        if sample.ties.action == "once":
            sample = prepare(column, of_a_feature(sample.ties, X.shape[1]))
        found.append(sample.ties)
        if sample.ties.action not in ("spread", "blurred") and sample.ties.imputed is None:
            continue
        measured = np.delete(np.arange(len(X)), filled := imputed_rows(column, sample.ties))
        if sample.ties.action in ("spread", "blurred"):
            shuffled = rng.permutation(measured)
            firsts = sample.values if sample.starts is None else sample.values[sample.starts[:-1]]
            runs = firsts.searchsorted(column[shuffled], "right")
            with np.errstate(over="ignore"):
                places = np.nan_to_num(sample.points / sample.scale)
            points[shuffled[np.argsort(runs, kind="stable")], feature] = places
        if len(filled):
            others = np.delete(X, feature, axis=1)
            donors = _donors(others, filled, measured, rng)
            points[filled, feature] = _near(points[measured, feature], points[donors, feature], rng)
    return points, tuple(found)


def _donors(others: Array, filled: Array, measured: Array, rng: np.random.Generator) -> Array:
    """For each row with an imputed value, one of the rows that are most like it in all else."""
    pool = rng.permutation(measured)[:_MOST_DONORS]
    if others.shape[1] == 0:
        return rng.choice(pool, len(filled))
    from scipy.spatial import KDTree

    others = others / np.maximum(np.abs(others).max(axis=0), 1e-300)
    others = others / np.maximum(others.std(axis=0), 1e-9)
    k = min(10, len(pool))
    nearest = KDTree(others[pool]).query(others[filled], [*range(1, k + 1)])[1]
    return pool[nearest[np.arange(len(filled)), rng.integers(k, size=len(filled))]]


def _near(values: Array, wanted: Array, rng: np.random.Generator) -> Array:
    """Places a few ranks from the wanted ones, so that a donor's value is not repeated."""
    values = np.sort(values)
    ranks = values.searchsorted(wanted) + rng.uniform(-3, 3, len(wanted))
    return 2 * np.interp(ranks, np.arange(len(values)), values / 2)
