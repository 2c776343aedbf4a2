"""Do the data bear a clustering out? Every method's warning about valleys is decided here.

Clusters are in doubt if one of them still holds a plain valley, or if two neighbours have none
between them. Each question is brought down to values on a line:

- Inside a cluster, these are the distances from one of its points. Many clouds in a row or on a
  grid look uniform in every projection, but a point still sees its own cloud end.
- Between two clusters, they are places on the line through their means. That line was fitted to
  the points, so each half of them is projected on the other half's line. And two clusters' points
  can have a waist where the density has none, so whatever points lie nearest the line are taken.
  They fill a convex region, in which one convex blob stays unimodal.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import Literal, NamedTuple

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist, pdist, squareform

from dipkit.core.arrays import Array
from dipkit.core.sort import sort
from dipkit.core.valleys import count_valleys, next_sparse_valley, thinning
from dipkit.intake.notices import warn
from dipkit.intake.sample import Sample
from dipkit.methods.dip import table
from dipkit.methods.dip.statistic import measure
from dipkit.methods.partition import cluster_means, nearest
from dipkit.steps.estimator import TiesMixin

LEAST_POINTS = 30  # fewer cannot show a valley, however plain it is
ALPHA = 0.01  # strict, since the labels were fitted to both halves
_FEW_CLUSTERS = 5
_FEW_FEATURES = 10
_PLAIN = 0.001  # the level of a plain valley
_DEPTH = 2.0
_DEPTH_OF_DISTANCES = 3.0  # even in one mode, distances can thin out to a half
_FLAT = 0.8  # of the thinner centre's density; two normals 3 s.d. apart thin out to 0.7
_VIEWERS = 24
_NEIGHBOURS = 5  # whose mean a viewer moves to, which is nearer the middle of their cloud
_OUTGROWN = 2  # times the other clusters' median size
_NEARBY = 400  # points on either side of a suspected valley
_SAMPLE = 5000  # points, which show whatever is plain

IF_FEWER = "Plot their points together, and join them unless you see a reason not to."
_IF_MORE = (
    "A test along a line can miss a small cluster, a curved one, or many in a row or on a grid. "
    "Plot those points, and try UniForCE, which tests only neighbouring groups."
)
IF_MORE_ON_LINE = (
    "Many evenly spaced modes, or a small one beside a large one, bend the ECDF too little for the "
    "test. Try locate_modes, which looks for those."
)


class Doubt(NamedTuple):
    """What speaks against a clustering.

    A plain valley lies "inside" one of the `clusters`, or in the "noise", which then has a mode of
    its own. Or none lies "between" the two `clusters`.
    """

    where: Literal["inside", "noise", "between"]
    clusters: tuple[int, ...] = ()

    def words(self, names: Sequence[object] = ()) -> str:
        """A clause for a warning or a lesson. `names` stand for the clusters' numbers."""
        which = " and ".join(map(str, names or self.clusters))
        return {
            "inside": f"cluster {which} still holds a plain valley, so it is more than one",
            "noise": "a plain valley sets a group in the noise apart, so a cluster is missing",
            "between": f"clusters {which} show no valley between them, so they may be one",
        }[self.where]


def warn_of_doubt(
    doubt: Doubt | None, model: object, k: int, if_more: str = _IF_MORE, if_fewer: str = IF_FEWER
) -> None:
    """Warn of a doubt about `k` clusters. The advice depends on whether there are more or fewer."""
    if doubt:
        advice = if_fewer if doubt.where == "between" else if_more
        found = f"{type(model).__name__} found {k} cluster{'s' * (k != 1)}"
        tell = model._warn_unless_ties_explain if isinstance(model, TiesMixin) else warn
        tell(f"{found}, but {doubt.words()}. {advice}")


def doubt_on_line(sample: Sample, spans: Sequence[tuple[int, int]]) -> Doubt | None:
    """Check clusters that are these ascending index ranges of one sorted feature."""
    if sample.starts is not None and sample.ties.action not in ("spread", "blurred"):
        return None  # there is a valley between any two tied values
    x = sample.points
    if n_valleys := count_valleys(x, _PLAIN, _DEPTH):
        for at, (start, stop) in enumerate(spans):
            if count_valleys(x[start:stop], _PLAIN / len(spans), _DEPTH):
                return Doubt("inside", (at,))
        if n_valleys >= len(spans) and sum(stop - start for start, stop in spans) < len(x):
            return Doubt("noise")
    if doubt := _rare_mode(x, spans):
        return doubt
    for at, (left, right) in enumerate(pairwise(spans)):
        middles = x.item(sum(left) // 2), x.item(sum(right) // 2)
        # The method's own test has seen a valley, so nothing short of a rise speaks against it.
        if thinning(x, *middles) > 1 and not _has_valley(x[left[0] : right[1]], ALPHA):
            return Doubt("between", (at, at + 1))
    return None


def _rare_mode(x: Array, spans: Sequence[tuple[int, int]]) -> Doubt | None:
    """Scan each cluster and the noise beside it, wherever a quick look suggests a valley."""
    ends = [0, *(_thinnest(x, left[1] - 1, right[0]) for left, right in pairwise(spans)), len(x)]
    for at, ((first, stop), (start, end)) in enumerate(zip(pairwise(ends), spans, strict=False)):
        if walls := _walls_of_a_valley(x[first:stop], ALPHA / len(spans)):
            is_inside = start < first + walls[0] and first + walls[1] < end
            return Doubt("inside", (at,)) if is_inside else Doubt("noise")
    return None


def _walls_of_a_valley(x: Array, alpha: float) -> tuple[int, int] | None:
    """All the points are scanned only if those near a suspicious place bear it out."""
    n, seen, sums = len(x), 0, None
    while n >= LEAST_POINTS and (suspect := next_sparse_valley(x, seen)) >= 0:
        from dipkit.methods.modes import scan  # compiled only if it is used

        if sums is None:
            sums = np.array([x, *[np.arange(n, dtype=float)] * 2])
        first, last = max(suspect - _NEARBY, 0), min(suspect + _NEARBY, n - 1)
        seen = suspect + _NEARBY // 2
        # A valley's weight goes by the usual gap, which among all the points is far smaller.
        evidence = scan.weighed(sums, first, last).evidence + math.log(n / (last - first))
        if scan.pvalue(evidence, n) < 5 * alpha:
            whole = scan.Scan.of(sums)
            valley = whole.valley if whole.pvalue < alpha else None
            return valley and (valley.left[1], valley.right[0])
    return None


def _thinnest(x: Array, first: int, last: int) -> int:
    """Where two clusters' flanks meet: after the widest gap of the widest few between them."""
    size = math.isqrt(last - first)
    first += int(np.argmax(x[first + size : last + 1] - x[first : last + 1 - size]))
    return first + int(np.diff(x[first : first + size + 1]).argmax()) + 1


def doubt_in_space(points: Array, labels: Array, cut_on: Array | None = None) -> Doubt | None:
    """Check clusters of points; -1 is noise. For boxes, pass the columns they are `cut_on`."""
    return hidden_valley(points, labels) or missing_valley(
        points if cut_on is None else _in_units_of_the_clusters(cut_on, labels), labels
    )


def hidden_valley(points: Array, labels: Array) -> Doubt | None:
    """Look for a plain valley inside a cluster or the noise, from some points far from any mean."""
    if len(points) < LEAST_POINTS or labels.max() < 0:
        return None
    members, theirs = _sampled(points[labels >= 0], labels[labels >= 0], _SAMPLE)
    centres = cluster_means(members, theirs, theirs.max() + 1)[np.unique(theirs)]
    rng = np.random.default_rng(0)
    points, labels = _untied(*_sampled(points, labels, _SAMPLE), rng)
    squares = cdist(points, centres, "sqeuclidean").min(axis=1)
    weights = np.minimum(squares, np.sort(squares)[-len(squares) // 50]) ** 2  # outliers are capped
    viewers = np.argsort(weights / rng.exponential(size=len(points)))[-_VIEWERS:]
    for label in np.unique(labels[viewers])[::-1].tolist():
        seen = points if label < 0 else points[labels == label]
        if len(seen) < LEAST_POINTS:
            continue
        own = points[viewers[labels[viewers] == label]]
        near = cdist(own, seen, "sqeuclidean").argpartition(_NEIGHBOURS)[:, :_NEIGHBOURS]
        places = seen[near].mean(axis=1)
        distances = cdist(places, seen)
        np.put_along_axis(distances, near, np.inf, axis=1)  # they chose the place
        # A view from the noise ends at the nearest cluster, beyond which a valley is no news.
        ends = cdist(places, centres).min(axis=1) if label < 0 else np.inf
        counts = (ends > distances.T).sum(axis=0).tolist()
        for x, count in zip(np.sort(distances), counts, strict=True):
            if count_valleys(x[:count], _PLAIN / _VIEWERS, _DEPTH_OF_DISTANCES):
                return Doubt("noise") if label < 0 else Doubt("inside", (label,))
    return None


def swallowed_groups(points: Array, labels: Array, parts: Array) -> Doubt | None:
    """Look for a valley between the `parts` that the largest cluster was merged from.

    This sees fainter valleys than a viewer can. Real classes have those too, so it judges only a
    cluster that has outgrown the others.
    """
    sizes = np.bincount(labels)
    largest = int(sizes.argmax())
    if len(sizes) > 1 and sizes[largest] < _OUTGROWN * np.median(np.delete(sizes, largest)):
        return None
    points, parts = _sampled(points[labels == largest], parts[labels == largest], _SAMPLE)
    means = cluster_means(points, parts, parts.max() + 1)[np.bincount(parts) >= LEAST_POINTS / 2]
    if len(means) < 2:
        return None
    lines = [x for _, x in _lines(points, nearest(points, means), slice(None), len(means))]
    return (
        Doubt("inside", (largest,)) if any(_dips(x, _PLAIN / len(lines)) for x in lines) else None
    )


def missing_valley(points: Array, labels: Array, is_tested: bool = True) -> Doubt | None:
    """Look for two neighbours that show no valley between them.

    If the method's split `is_tested` on the data, it stands as long as the points thin out at all.
    """
    if labels.max() < 1 or len(points) < LEAST_POINTS:
        return None
    points, labels = _sampled(points, labels, _SAMPLE * (1 + int(labels.max()) // 50))
    # With many features the points nearest a line may be any cluster's, and fill its valley.
    if points.shape[1] > _FEW_FEATURES and not lacks_valleys(points, labels):
        return None
    flat = 1.0 if labels.min() < 0 else _FLAT  # noise fills a valley
    for pair, places in _lines(points, labels, slice(None), few=2):
        stands = is_tested and thinning(places, 0.0, 1.0) <= flat
        if not stands and not _has_valley(places, ALPHA):
            return Doubt("between", pair)
    return None


def lacks_valleys(
    points: Array, labels: Array, own: slice = slice(None), alpha: float = ALPHA
) -> bool:
    """Whether no two clusters have a valley between them, though there are enough points to tell.

    The clusters were formed on the columns `own`, and label -1 belongs to none.
    """
    if labels.max() < 1 or len(points) < LEAST_POINTS:
        return False
    k = np.count_nonzero(np.bincount(labels + 1)[1:] >= 2)
    n_pairs = math.comb(k, 2) if k <= _FEW_CLUSTERS else k - 1
    lines = _lines(points, labels, own, _FEW_CLUSTERS)
    return not any(_dips(places, alpha / n_pairs) for _, places in lines)


def _dips(x: Array, alpha: float) -> bool:
    return bool(table.log_pvalue(measure(x).statistic, len(x)) < math.log(alpha))


def _has_valley(x: Array, alpha: float) -> bool:
    return _dips(x, alpha) or count_valleys(x, alpha, _DEPTH) > 0


def _sampled(points: Array, labels: Array, most: int) -> tuple[Array, Array]:
    if len(points) <= most:
        return points, labels
    rows = np.random.default_rng(0).choice(len(points), most, replace=False)
    return points[rows], labels[rows]


def _untied(points: Array, labels: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Each row once, blurred by its features' steps. Repeats and rounding make no clusters."""
    rows = np.unique((points * rng.random(points.shape[1])).sum(axis=1), return_index=True)[1]
    points, gaps = points[rows], np.diff(np.sort(points[rows].T))
    for feature in np.flatnonzero((gaps == 0).any(axis=1) & gaps.any(axis=1)).tolist():
        step = np.median(gaps[feature][gaps[feature] > 0])
        points[:, feature] += step * (rng.random(len(rows)) - 0.5)
    return points, labels[rows]


def _in_units_of_the_clusters(points: Array, labels: Array) -> Array:
    means, rows = cluster_means(points, labels, labels.max() + 1), labels >= 0
    return points / np.maximum((points[rows] - means[labels[rows]]).std(axis=0), 1e-9)


def _lines(
    points: Array, labels: Array, own: slice, few: int
) -> Iterator[tuple[tuple[int, int], Array]]:
    """Pairs of clusters, and the sorted places near their line, on which the means are 0 and 1."""
    k, half = int(labels.max()) + 1, np.empty(len(points), int)
    half[np.lexsort((np.random.default_rng(0).random(len(half)), labels))] = (
        np.arange(len(half)) % 2
    )
    means = cluster_means(points, np.where(labels < 0, -1, 2 * labels + half), 2 * k)
    sizes, centres = np.bincount(labels + 1)[1:], cluster_means(points[:, own], labels, k)
    squares = cdist(centres, points[:, own], "sqeuclidean")
    for a, b in _pairs(centres, np.flatnonzero(sizes >= 2), few):
        length = float(np.sum((centres[a] - centres[b]) ** 2))
        rows = _nearest_the_line(squares[a], squares[b], length, sizes[a] + sizes[b])
        places = [
            _places(points[rows[half[rows] != side]], means[2 * a + side], means[2 * b + side])
            for side in range(2)
        ]
        yield (a, b), sort(np.concatenate(places))


def _pairs(centres: Array, clusters: Array, few: int) -> list[tuple[int, int]]:
    """All pairs of a `few` clusters, or else the neighbours in their shortest spanning tree."""
    if len(clusters) <= few:
        return list(combinations(clusters.tolist(), 2))
    a, b = minimum_spanning_tree(squareform(pdist(centres[clusters]))).nonzero()
    return list(zip(clusters[a].tolist(), clusters[b].tolist(), strict=True))


def _places(points: Array, start: Array, end: Array) -> Array:
    """Where the points fall on a line that runs from 0 at `start` to 1 at `end`."""
    line = end - start
    return (points - start) @ line / max(line @ line, 1e-200)


def _nearest_the_line(to_start: Array, to_end: Array, length: float, count: int) -> Array:
    """The rows of so many points that lie nearest a segment. All lengths are squared."""
    along = (to_start - to_end + length) / 2
    foot = np.clip(along, 0, length)
    away = to_start - foot * (2 * along - foot) / max(length, 1e-200)
    away += 1e-9 * length * np.random.default_rng(0).random(len(away))  # on a line, all are 0
    return np.argpartition(away, count - 1)[:count]
