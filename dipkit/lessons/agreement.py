"""Setting one clustering against another, whatever numbers each gives its clusters."""

import numpy as np

from dipkit._loading import loading
from dipkit.core.arrays import Array

_MOST_MATCHED = 500  # the largest clusters; matching takes the cube of their number


def matched(labels: Array, reference: Array) -> Array:
    """`labels`, renumbered so that as many points as can be get their number in `reference`.

    A cluster with no counterpart gets a number that `reference` does not use. Noise stays -1.
    """
    with loading():
        from scipy.optimize import linear_sum_assignment  # slow to import

    labels, reference = np.asarray(labels, int), np.asarray(reference, int)
    ours, theirs = _largest(labels), _largest(reference)
    both = np.isin(labels, ours) & np.isin(reference, theirs)
    shared = np.zeros((len(ours), len(theirs)), int)
    np.add.at(shared, (ours.searchsorted(labels[both]), theirs.searchsorted(reference[both])), 1)
    rows, columns = linear_sum_assignment(shared, maximize=True)
    overlap = shared[rows, columns] > 0
    numbers = np.full(labels.max(initial=-1) + 2, -1)  # the last entry is for noise
    numbers[ours[rows[overlap]]] = theirs[columns[overlap]]
    unmatched = np.flatnonzero(numbers[:-1] < 0)
    numbers[unmatched] = reference.max(initial=-1) + 1 + np.arange(len(unmatched))
    return numbers[labels]


def grouped_differently(first: Array, second: Array) -> Array:
    """Whether each point is in clusters that do not match. Noise matches noise only."""
    return matched(second, first) != first


def _largest(labels: Array) -> Array:
    clusters, sizes = np.unique(labels[labels >= 0], return_counts=True)
    return np.sort(clusters[np.argsort(-sizes, kind="stable")[:_MOST_MATCHED]])
