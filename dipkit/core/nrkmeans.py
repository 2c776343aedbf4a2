"""Nr-Kmeans (Mautz and others 2018): assign, update and rotate.

A subspace's scatter is the data's, less that of its centres and its outliers. So an iteration
reads the data once, to assign, and after that touches only the points that changed their label.
"""

from typing import NamedTuple

import numpy as np
from numba import types

from dipkit.core.arrays import Array
from dipkit.core.eigen import eigen_axes, workspace
from dipkit.core.jit import f8, i4, i8, inlined, kernel, reads, record, writes
from dipkit.core.mdl import outlier_limit, subspace_bits

OUTLIER, UNSEEN = -1, -2
ASSIGN, UPDATE, ROTATE = 1, 2, 4
ALL = ASSIGN | UPDATE | ROTATE
_BLOCK = 256
_FAST = {"contract", "reassoc"}


class Data(NamedTuple):
    """Centred points, their transpose, their squared lengths and their scatter matrix."""

    points: Array
    columns: Array
    norms: Array
    scatter: Array


class Rules(NamedTuple):
    """The encoding's constants, and whether code length finds outliers and sizes the noise."""

    reach: float
    precision: float
    outliers: bool
    by_bits: bool


class Fit(NamedTuple):
    """A run's arrays. Subspace j has clusters ``first[j]:first[j + 1]``. Noise comes last."""

    axes: Array  # a row per axis
    owner: Array  # each axis's subspace
    first: Array
    centres: Array  # in all dimensions
    sums: Array
    counts: Array
    labels: Array
    nearest: Array
    distances: Array
    limits: Array  # the squared distance beyond which a point is an outlier
    scatters: Array  # within clusters
    removed: Array  # the outliers' scatter
    errors: Array
    # The rest is room to work in, since allocating in a kernel is slow to compile.
    located: Array
    block: Array
    squares: Array
    vector: Array
    reals: Array
    integers: Array


DATA = record(Data, reads(f8, 2), reads(f8, 2), reads(f8), reads(f8, 2))
RULES = record(Rules, f8, f8, types.boolean, types.boolean)
FIT = record(
    Fit,
    *(writes(f8, 2), writes(i8), writes(i8), writes(f8, 2), writes(f8, 2), writes(i8)),
    *(writes(i4, 2), writes(i4, 2), writes(f8, 2), writes(f8)),
    *(writes(f8, 3), writes(f8, 3), writes(f8)),
    *(writes(f8, 2), writes(f8, 2), writes(f8, 3), writes(f8), writes(f8), writes(i4)),
)


def new_fit(n: int, axes: Array, owner: Array, sizes: list[int], centres: Array) -> Fit:
    """A run that has assigned nothing yet."""
    spaces, d = len(sizes), len(axes)
    reals, integers = workspace(d)
    return Fit(
        axes=axes,
        owner=owner,
        first=np.cumsum([0, *sizes]),
        centres=centres,
        sums=np.zeros_like(centres),
        counts=np.zeros(len(centres), np.int64),
        labels=np.full((spaces, n), UNSEEN, np.int32),
        nearest=np.zeros((spaces, n), np.int32),
        distances=np.empty((spaces, n)),
        limits=np.full(spaces, np.inf),
        scatters=np.empty((spaces, d, d)),
        removed=np.zeros((spaces, d, d)),
        errors=np.zeros(spaces),
        located=np.empty_like(centres),
        block=np.empty((d + 2, _BLOCK)),
        squares=np.empty((3, d, d)),
        vector=np.empty(d),
        reals=reals,
        integers=integers,
    )


@kernel(reads(f8), reads(f8), fastmath=_FAST)
def _dot(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@kernel(reads(f8, 2), reads(f8))
def _scatter_along(scatter: Array, direction: Array) -> float:
    total = 0.0
    for a in range(len(direction)):
        total += direction[a] * _dot(scatter[a], direction)
    return total


@kernel(reads(f8, 2), reads(f8), i8, writes(f8), fastmath=_FAST)
def _project(columns: Array, axis: Array, start: int, out: Array) -> None:
    for i in range(len(out)):
        out[i] = 0.0
    for feature in range(len(axis)):
        row, weight = columns[feature][start : start + len(out)], axis[feature]
        for i in range(len(out)):
            out[i] += weight * row[i]


@inlined
def _measure(data: Data, fit: Fit) -> None:
    """Each point's nearest centre in each subspace, and its squared distance from it."""
    (n, d), spaces = data.points.shape, len(fit.labels)
    noise = spaces - 1 if fit.first[-1] - fit.first[-2] == 1 else -1
    located, pull = fit.located, fit.vector
    for feature in range(d):
        pull[feature] = 0.0
    for axis in range(d):
        space = fit.owner[axis]
        for cluster in range(fit.first[space], fit.first[space + 1]):
            located[cluster, axis] = _dot(fit.centres[cluster], fit.axes[axis])
        if space == noise:
            for feature in range(d):
                pull[feature] += located[-1, axis] * fit.axes[axis, feature]
    projected = fit.block
    for start in range(0, n, _BLOCK):
        size = min(_BLOCK, n - start)
        rest, distance = projected[d][:size], projected[d + 1][:size]
        # The noise space has the most axes, so its distances are what the others leave over.
        _project(data.columns, pull, start, rest)
        norms, offset = data.norms[start : start + size], _dot(pull, pull)
        for i in range(size):
            rest[i] = norms[i] - 2 * rest[i] + offset
        for axis in range(d):
            if fit.owner[axis] != noise:
                row = projected[axis][:size]
                _project(data.columns, fit.axes[axis], start, row)
                for i in range(size):
                    rest[i] -= row[i] * row[i]
        for space in range(spaces):
            best = fit.distances[space][start : start + size]
            nearest = fit.nearest[space][start : start + size]
            for i in range(size):
                best[i] = rest[i] if space == noise else np.inf
            for label in range((fit.first[space + 1] - fit.first[space]) * (space != noise)):
                for i in range(size):
                    distance[i] = 0.0
                for axis in range(d):
                    if fit.owner[axis] == space:
                        row, centre = projected[axis], located[fit.first[space] + label, axis]
                        for i in range(size):
                            distance[i] += (row[i] - centre) * (row[i] - centre)
                for i in range(size):
                    new, old, kept = distance[i], best[i], nearest[i]
                    nearest[i] = label if new < old else kept
                    best[i] = new if new < old else old


@inlined
def _relabel(data: Data, rules: Rules, fit: Fit) -> int:
    """Give each point its label in each subspace; return how many labels changed."""
    (n, d), changed = data.points.shape, 0
    points, sums, counts, removed = data.points, fit.sums, fit.counts, fit.removed
    for space in range(len(fit.labels)):
        labels, nearest, distances = fit.labels[space], fit.nearest[space], fit.distances[space]
        first, m, error, limit = fit.first[space], 0, 0.0, np.inf
        if rules.outliers:
            for axis in range(d):
                m += fit.owner[axis] == space
            inliers = 0
            for i in range(n):
                error += distances[i] * (labels[i] != OUTLIER)
                inliers += labels[i] != OUTLIER
            k = fit.first[space + 1] - first
            limit = fit.limits[space] = outlier_limit(
                inliers, m, k, error, rules.reach, rules.precision
            )
        for i in range(n):
            label = OUTLIER if distances[i] > limit else nearest[i]
            if label == labels[i]:
                continue
            changed += 1
            for sign in (-1, 1):  # leave the old label, then join the new
                own = label if sign > 0 else labels[i]
                if own >= 0:
                    counts[first + own] += sign
                    for a in range(d):
                        sums[first + own, a] += sign * points[i, a]
                elif own == OUTLIER:
                    for a in range(d):
                        for b in range(d):
                            removed[space, a, b] += sign * points[i, a] * points[i, b]
            labels[i] = label
    return changed


@inlined
def _sum_errors(fit: Fit) -> None:
    for space in range(len(fit.errors)):
        fit.errors[space] = 0.0
    for axis in range(len(fit.axes)):
        space = fit.owner[axis]
        fit.errors[space] += _scatter_along(fit.scatters[space], fit.axes[axis])


@inlined
def _update(data: Data, fit: Fit) -> None:
    """Move each centre to its points' mean, and find the scatters. An empty cluster stays put."""
    d = len(fit.axes)
    for space in range(len(fit.labels)):
        scatter = fit.scatters[space]
        for a in range(d):
            for b in range(d):
                scatter[a, b] = data.scatter[a, b] - fit.removed[space, a, b]
        for cluster in range(fit.first[space], fit.first[space + 1]):
            centre, total, count = fit.centres[cluster], fit.sums[cluster], fit.counts[cluster]
            for a in range(d if count else 0):
                centre[a] = total[a] / count
                for b in range(d):
                    scatter[a, b] -= centre[a] * total[b]


@kernel(RULES, i8, reads(i8), i8, f8)
def _bits(rules: Rules, n: int, counts: Array, m: int, error: float) -> float:
    k = inliers = 0
    for count in counts:
        k += count > 0
        inliers += count
    n_outliers = n - inliers if rules.outliers else -1
    parts = subspace_bits(n, m, max(k, 1), n_outliers, error, rules.reach, rules.precision)
    return parts[0] + parts[1] + parts[2] + parts[3] + parts[4]


@inlined
def _rotate_pair(rules: Rules, fit: Fit, s: int, t: int) -> None:
    """Turn the axes of subspaces s and t onto the eigenvectors of their scatters' difference."""
    d, size, values = len(fit.axes), 0, fit.vector
    basis, difference, turned = fit.squares[0], fit.squares[1], fit.squares[2]
    for axis in range(d):
        if fit.owner[axis] == s or fit.owner[axis] == t:
            for a in range(d):
                basis[size, a] = fit.axes[axis, a]
            size += 1
    for a in range(d):
        for b in range(d):
            difference[a, b] = fit.scatters[s, a, b] - fit.scatters[t, a, b]
    eigen_axes(difference, basis[:size], values, turned, fit.reals, fit.integers)

    is_noise = fit.first[t + 1] - fit.first[t] == 1
    zero, m = (
        1e-10 * max(-values[0], values[size - 1]),
        1,
    )  # a cluster space keeps at least one axis
    while m < size - (not is_noise) and values[m] < -zero:
        m += 1
    if is_noise and rules.by_bits and m > 1:
        n, counts, first = fit.labels.shape[1], fit.counts, fit.first
        noisy, own, rest, best = basis[0], 0.0, 0.0, np.inf
        for axis in range(size):
            noisy[axis] = _scatter_along(fit.scatters[t], turned[axis])
            rest += noisy[axis]
        for axis in range(m):
            error = noisy[axis]
            own, rest = own + error + values[axis], rest - error
            bits = _bits(rules, n, counts[first[s] : first[s + 1]], axis + 1, own)
            bits += _bits(rules, n, counts[first[t] :], size - axis - 1, rest)
            if bits > best:
                m = axis
                break
            best = bits
    row = 0
    for axis in range(d):
        if fit.owner[axis] == s or fit.owner[axis] == t:
            fit.owner[axis] = s if row < m else t
            for a in range(d):
                fit.axes[axis, a] = turned[row, a]
            row += 1


@kernel(DATA, RULES, FIT, i8, i8, i8, fastmath=_FAST)
def iterate(data: Data, rules: Rules, fit: Fit, stages: int, max_iter: int, tolerance: int) -> int:
    """Repeat these stages until at most ``tolerance`` labels change; return how many last did.

    A stepped run asks for one stage at a time. As kernels of their own, the stages would each be
    compiled twice.
    """
    changed = -1
    for _ in range(max_iter):
        if stages & ASSIGN:
            _measure(data, fit)
            changed = _relabel(data, rules, fit)
            if changed == 0:
                break
        if stages & UPDATE:
            _update(data, fit)
        if stages & ROTATE:
            # Each pair of subspaces trades directions, the pairs with the noise space last.
            for t in range(len(fit.labels)):
                for s in range(t):
                    _rotate_pair(rules, fit, s, t)
        if stages & (UPDATE | ROTATE):
            _sum_errors(fit)
        if changed <= tolerance:
            break
    return changed
