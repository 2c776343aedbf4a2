"""Scores that compare a clustering with known classes. Noise, -1, counts as one more group."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment
from sklearn.base import clone
from sklearn.metrics import normalized_mutual_info_score, pair_confusion_matrix
from sklearn.metrics.cluster import contingency_matrix

from dipkit.core.arrays import Array
from dipkit.intake.checks import check_count, check_jobs, require_labels
from dipkit.steps.parallel import run_all

__all__ = ["best_match", "clustering_accuracy", "evaluate", "pair_f1"]


def _labels(labels: Any, name: str) -> Array:
    array = np.asarray(require_labels(labels, name))
    return array[:, 0] if array.shape[1:] == (1,) else array  # a table's column


def _paired(truth: Any, labels: Any, most_axes: int = 1) -> tuple[Array, Array]:
    truth, labels = _labels(truth, "labels_true"), _labels(labels, "labels_pred")
    if not (0 < truth.ndim <= most_axes and 0 < labels.ndim <= most_axes):
        raise ValueError(
            f"Labels of shapes {truth.shape} and {labels.shape} cannot be compared. Pass one label "
            "per point, or use best_match for several columns."
        )
    if len(truth) != len(labels) or len(truth) == 0:
        raise ValueError(
            f"Got {len(truth)} true and {len(labels)} found labels. Pass one per point."
        )
    return truth, labels


def pair_f1(labels_true: Any, labels_pred: Any) -> float:
    """The F1 score over pairs of points: are they together in the classes, and in the clusters?

    >>> pair_f1([0, 0, 1, 1], [5, 5, 5, 7])
    0.4
    """
    (_, extra), (missed, both) = pair_confusion_matrix(*_paired(labels_true, labels_pred))
    return float(2 * both / (2 * both + extra + missed)) if extra + missed else 1.0


def clustering_accuracy(labels_true: Any, labels_pred: Any) -> float:
    """The share of points that are right under the best one-to-one match of clusters to classes.

    >>> clustering_accuracy([0, 0, 1, 1], [5, 5, 5, 7])
    0.75
    """
    table = contingency_matrix(*_paired(labels_true, labels_pred))
    return float(table[linear_sum_assignment(table, maximize=True)].sum() / table.sum())


def best_match(
    labels_true: Any,
    labels_pred: Any,
    metric: Callable[[Any, Any], float] = normalized_mutual_info_score,
) -> Array:
    """For each true labelling, the best score of any found one (Leiber and others 2022).

    Both have a column per labelling. No found column counts as one cluster of everything.

    >>> best_match([[0, 0], [0, 1], [1, 0], [1, 1]], [7, 7, 3, 3])
    array([1., 0.])
    """
    truth, found = (np.c_[part].T for part in _paired(labels_true, labels_pred, 2))
    found = found if len(found) else np.zeros((1, found.shape[1]), int)
    return np.array([max(metric(true, column) for column in found) for true in truth])


def evaluate(
    estimators: Mapping[str, Any],
    datasets: Mapping[str, tuple[Any, Any]],
    *,
    seeds: int | Iterable[int] = 5,
    metrics: Mapping[str, Callable[[Any, Any], float]] | None = None,
    n_jobs: int | None = None,
) -> list[dict[str, Any]]:
    """Run each clusterer on each data set with each seed, and summarise the scores.

    Parameters
    ----------
    estimators : dict of name to clusterer or pipeline
        Every `random_state` in it is set to the seed.
    datasets : dict of name to (X, true labels)
    seeds : int or iterable of int
        A number means that many, from 0.
    metrics : dict of name to function, optional
        By default NMI. Several labellings are scored by the mean of `best_match`.

    Returns
    -------
    list of dict
        A row per data set and estimator, ready for `pandas.DataFrame`. Each metric, and the number
        of clusters, has its mean and under "... std" its standard deviation.

    >>> import dipkit as dk
    >>> data = {"D14": dk.datasets.make_mixture("D14", random_state=0)}
    >>> (row,) = evaluate({"UniSplit": dk.UniSplit()}, data, seeds=1)
    >>> row["NMI"], row["NMI std"], row["clusters"]
    (1.0, 0.0, 2.0)
    """
    if not isinstance(estimators, Mapping) or not isinstance(datasets, Mapping):
        raise TypeError("Pass estimators and datasets as dicts, with a name for each.")
    chosen = list(seeds if isinstance(seeds, Iterable) else range(check_count("seeds", seeds)))
    if not chosen:
        raise ValueError("seeds is empty. Pass at least one.")
    scorers = metrics or {"NMI": normalized_mutual_info_score}
    cases = [(data, method) for data in datasets for method in estimators]
    tasks = [
        partial(_score, estimators[method], datasets[data], seed, scorers)
        for data, method in cases
        for seed in chosen
    ]
    scores = np.reshape(run_all(tasks, check_jobs(n_jobs)), (-1, len(chosen), len(scorers) + 1))
    rows: list[dict[str, Any]] = [{"data": data, "estimator": method} for data, method in cases]
    for row, own in zip(rows, scores, strict=True):
        for name, values in zip([*scorers, "clusters"], own.T, strict=True):
            row |= {name: float(values.mean()), f"{name} std": float(values.std())}
    return rows


def _score(
    estimator: Any, data: tuple[Any, Any], seed: int, scorers: Mapping[str, Callable[..., float]]
) -> list[float]:
    if not isinstance(data, tuple | list) or len(data) != 2:
        raise TypeError("Each data set must be a pair: (X, true labels).")
    seeded = {name: seed for name in estimator.get_params() if name.endswith("random_state")}
    labels = clone(estimator).set_params(**seeded).fit_predict(data[0])
    found = sum(len(set(column) - {-1}) for column in np.c_[labels].T)
    return [*(best_match(data[1], labels, scorer).mean() for scorer in scorers.values()), found]
