"""What the user's code has returned: in a few words, and as a picture if it is a clustering."""

import contextlib
import reprlib
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.steps.own.shown import Shown, as_labels, shown_from


class Fitted(NamedTuple):
    """An `estimator` after its `fit`, and the `labels` that it gives the data, if any."""

    estimator: Any
    labels: Any


def ending_of(
    result: Any, last: Shown, bare: Shown, given: Array
) -> tuple[Shown, str, Array | None]:
    """The final picture, the result in words, and any labels in the order of the `given` rows.

    `last` is the latest picture, and `bare` has only the points, as the code has left them.
    """
    offers = [result, *result[:4]] if isinstance(result, tuple) else [result]
    if isinstance(result, Fitted):
        offers, last = [result.labels], _with_centers(result.estimator, last)
    offers += [getattr(result, "labels_", None)]
    arrays = [array for array in map(_as_discrete, offers) if array is not None]
    found = next((array for array in arrays if len(array) == len(given)), None)
    if found is None:
        return last, _in_words(result, arrays, len(given)), None
    labels = as_labels(found, len(given), {})
    base = last if np.array_equal(last.data, bare.data) else bare
    # What the last step singled out is no part of the result.
    shown = replace(base, labels=labels, highlight=None, radius=None)
    return shown, "", _in_given_order(labels, bare.data, given)


def _with_centers(estimator: Any, shown: Shown) -> Shown:
    centers = getattr(estimator, "cluster_centers_", getattr(estimator, "means_", None))
    with contextlib.suppress(ValueError):  # they may lie in a space of the estimator's own
        if centers is not None and shown.centers is None:
            return replace(shown, centers=shown_from({"centers": centers}, shown.data, {}).centers)
    return shown


def _as_discrete(value: Any) -> Array | None:
    """The value as an array, if it could be some points' labels."""
    if isinstance(value, str | dict | set) or not hasattr(value, "__len__"):
        return None
    try:
        array = np.asarray(value)
    except (TypeError, ValueError):
        return None
    if not array.size or array.shape[1:] not in ((), (1,)) or not array.ndim:
        return None
    if array.dtype.kind == "O":
        return array if all(isinstance(a, str | int | None) for a in array.flat) else None
    is_whole = array.dtype.kind == "f" and (np.isnan(array) | (array == np.round(array))).all()
    return array if is_whole or array.dtype.kind in "biuU" else None


def _in_words(result: Any, arrays: list[Array], n: int) -> str:
    if isinstance(result, Fitted):
        result = result.labels
        if result is None:
            return "no labels"
    if result is None:
        return "None"
    if arrays and len(arrays[0]) > 8 and not isinstance(result, tuple):
        return f"{len(arrays[0])} labels, though the data have {n} points"
    if isinstance(result, np.ndarray) and result.size > 8:
        return f"an array of shape {result.shape}"
    brief = reprlib.Repr()
    brief.maxother = brief.maxstring = 70
    with np.printoptions(precision=4, threshold=8, legacy="1.25"):
        text = " ".join(brief.repr(result).split())
    return text if len(text) <= 120 else f"{text[:119]}…"


def _in_given_order(labels: Array, points: Array, given: Array) -> Array:
    """If the code has only reordered its points, its labels go back to where those were."""
    order, given_order = (np.lexsort(rows.T) for rows in (points, given))
    if not np.array_equal(points[order], given[given_order]):
        return labels
    restored = np.empty_like(labels)
    restored[given_order] = labels[order]
    return restored
