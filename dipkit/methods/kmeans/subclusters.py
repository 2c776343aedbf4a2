"""UniForCE's subclusters: none may be too small to test, and none should hold two modes."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc

from dipkit.core.arrays import Array
from dipkit.core.sort import sort
from dipkit.intake.notices import warn
from dipkit.methods.dip import table
from dipkit.methods.dip.statistic import measure
from dipkit.methods.kmeans.lloyd import k_means
from dipkit.methods.partition import nearest

MAX_SUBCLUSTERS = 1000  # every pair of them is a candidate edge
FEWEST_POINTS = 6  # a pair then has 12 points, which is about the least that can lose a vote
_BLOCK = 10_000
_AXES = 2  # a piece of two parallel bands is longest along them, and has its gap across
_SUSPECT = 0.2  # a lenient level, since the halves of one mode are joined again
_MOST_ROUNDS = 10  # enough to make 1000 subclusters of one


def assign(points: Array, centres: Array) -> Array:
    """Each point's nearest centre, found in blocks to save memory."""
    starts = range(0, len(points), _BLOCK)
    return np.concatenate([nearest(points[at : at + _BLOCK], centres) for at in starts])


def large_enough(centres: Array, sizes: Array, least: int) -> Array:
    """The centres of the subclusters that are not too small, or else that of the largest."""
    if sizes.max() >= least:
        return centres[sizes >= least]
    warn(
        f"No subcluster has min_size={least} points, so all the points are one cluster. Lower "
        "n_subclusters or min_size, or leave them at their defaults."
    )
    return centres[[sizes.argmax()]]


def without_small(points: Array, centres: Array, least: int) -> Array:
    """Dissolve the smallest subcluster until none is too small. One may save its neighbour."""
    labels = assign(points, centres)
    while len(centres) > 1 and (sizes := np.bincount(labels, minlength=len(centres))).min() < least:
        gone = sizes.argmin()
        centres, orphaned = np.delete(centres, gone, axis=0), labels == gone
        labels -= labels > gone
        labels[orphaned] = nearest(points[orphaned], centres)
    return centres


def with_multimodal_split(points: Array, centres: Array, alpha: float) -> Array:
    """While the subclusters hide gaps, halve the suspect ones and run k-means again."""
    for _ in range(_MOST_ROUNDS):
        labels = assign(points, centres)
        members = [points[labels == own] for own in np.unique(labels)]
        logs, sides = zip(*map(_clearest_dip, members), strict=True)
        if min(logs) >= math.log(alpha) and _combined(logs) >= alpha:
            break
        halved = []
        for own, log_pvalue, side in zip(members, logs, sides, strict=True):
            halved += [own[side], own[~side]] if log_pvalue < math.log(_SUSPECT) else [own]
        if not len(members) < len(halved) <= MAX_SUBCLUSTERS:
            break
        centres = k_means(points, np.array([own.mean(axis=0) for own in halved])).centres
    return centres


def hide_gaps(points: Array, labels: Array, alpha: float) -> bool:
    """Whether the subclusters' dip tests, which are weak one by one, reject together."""
    return _combined([_clearest_dip(points[labels == own])[0] for own in np.unique(labels)]) < alpha


def lie_apart(points: Array, labels: Array, pair: tuple[int, int]) -> bool:
    """Whether none of the pair's points is beside the middle half of the line between them."""
    first, second = (points[labels == end] for end in pair)
    for own, other in (first, second), (second, first):
        others_of_own = (own.sum(axis=0) - own) / max(len(own) - 1, 1)
        lines = other.mean(axis=0) - others_of_own  # for each point, drawn without it
        if np.any(np.sum((own - others_of_own - lines / 4) * lines, axis=1) >= 0):
            return False
    return True


def _combined(log_pvalues: Sequence[float]) -> float:
    """Fisher's method, on p-values that are each the least of so many axes."""
    logs = np.minimum(np.add(log_pvalues, math.log(_AXES)), 0)
    return float(chdtrc(2 * len(logs), -2 * logs.sum()))


def _clearest_dip(points: Array) -> tuple[float, Array]:
    """The least log p-value along the main principal axes, and each point's side of the mean."""
    found = [(0.0, np.zeros(len(points), bool))]
    if len(points) >= FEWEST_POINTS:
        offsets = points - points.mean(axis=0)
        is_tall = len(points) > points.shape[1]
        squares, axes = np.linalg.eigh(offsets.T @ offsets if is_tall else offsets @ offsets.T)
        # Along an axis with no spread, rounding errors would look like modes.
        axes = axes[:, squares > 1e-12 * squares[-1] + 1e-20][:, -_AXES:]
        for along in (offsets @ axes if is_tall else axes).T:
            dip = measure(sort(along.copy())).statistic
            found.append((float(table.log_pvalue(dip, len(along))), along > along.mean()))
    return min(found, key=lambda test: test[0])
