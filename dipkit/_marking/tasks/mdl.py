"""Assignment 4: MDL and AutoNR."""

from collections.abc import Iterator

import numpy as np

import dipkit as dk
from dipkit._marking.answers import Case, Form, need
from dipkit._marking.task import BreakIt, Function, Inputs, Part, Random, distinct


def _offsets(rng: Random, n: int, d: int, delta: float) -> Case:
    sizes = rng.permutation(distinct(rng, n * d, 1, 40)) / 10
    return {"offsets": (sizes * rng.choice([-1, 1], n * d)).reshape(n, d), "delta": delta}


OFFSETS = Function(
    "offset_bits",
    r"""
    A value $v$ with density $f(v)$, written to precision $\delta$, takes $-\log_2(f(v)\,\delta)$
    bits. The array `offsets` has a row for each of $n \ge 2$ points: its difference from its
    centre. Return the bits for all its entries and for the scales, without rounding.

    - Code the entries with <<density>>.
    - Fit a scale $s$ of its own to <<sharing>>.
    - The receiver needs the scales too. The bits for each are <<price>>.
    - The precision $\delta$ of an entry is `delta` times <<precision>>.
    """,
    {
        "density": {
            "normal": r"the normal density $e^{-v^2 / (2 s^2)} / (s \sqrt{2 \pi})$, where $s^2$ is the mean of the squared entries",
            "laplace": r"the Laplace density $e^{-|v| / s} / (2 s)$, where $s$ is the mean of the absolute entries",
            "cauchy": r"the Cauchy density $s / (\pi (s^2 + v^2))$, where $s$ is the median of the absolute entries",
            "triangle": r"the triangular density $(s - |v|) / s^2$, where $s$ is twice the largest absolute entry",
        },
        "sharing": {
            "column": "each column",
            "row": "each row",
            "sign": "the negative entries, and another to the rest (only to those that there are)",
        },
        "price": {
            "users": r"half of $\log_2$ of the number of entries that it was fitted to",
            "size": r"$\log_2(1 + s / \mathtt{delta})$",
            "entries": r"$\log_2$ of the number of all the entries",
        },
        "precision": {
            "column": "the range of its column, which is the largest entry less the smallest",
            "all": "the standard deviation of all the entries, as `np.std` gives it",
            "row": "the Euclidean length of its row",
        },
    },
    [
        Inputs("ordinary offsets", 2, lambda rng: _offsets(rng, 3, 2, 0.01)),
        Inputs(
            "one column, or many",
            1,
            lambda rng: _offsets(rng, rng.randint(2, 4), rng.choice([1, 4]), 0.1),
        ),
    ],
    [Form("one number of bits", ())],
)


def _clustering(rng: Random, k: int, d: int, shuffled: bool = False) -> Case:
    labels = np.repeat(np.arange(k), rng.randint(3, 5, k))
    labels = rng.permutation(labels) if shuffled else labels
    noise = np.array([rng.permutation(distinct(rng, len(labels), 0, 15)) for _ in range(d)]).T
    return {"X": noise + 20 * labels[:, None] + 7 * np.arange(d), "labels": labels, "delta": 0.1}


TOTAL = Function(
    "clustering_bits",
    r"""
    `X` has a row for each point, and the array `labels` gives each row's cluster, using all of
    $0, \dots, k - 1$. A cluster's centre is, in each column, <<centre>>. The receiver needs three
    things. Return their three numbers of bits, in this order and without rounding. Here $\delta$ is
    `delta`, and a *range* is the largest entry less the smallest.

    1. The centres. Each coordinate of each costs $\log_2(R / \delta)$, where $R$ is <<span>>.
    2. The labels. A point's label costs <<names>>.
    3. The offsets of the points from their centres. A group of $m$ entries whose mean square is
       $\sigma^2$ costs $\frac{m}{2} \log_2(2 \pi e \sigma^2 / \delta^2)$. There is one group for
       <<groups>>.
    """,
    {
        "centre": {
            "mean": "the mean of its points",
            "median": "the median of its points",
            "midrange": "halfway between its smallest and its largest entry",
        },
        "span": {
            "column": "the range of that coordinate's column",
            "widest": "the largest of the columns' ranges",
            "diagonal": "the length of the diagonal of the smallest box, along the axes, that holds all points",
        },
        "names": {
            "share": r"$-\log_2$ of its cluster's share of the points",
            "unary": "1 bit in the largest cluster, 2 in the next largest, 3 in the next, and so on",
            "runs": r"1 bit if it is that of the row before, and otherwise, as in the first row, $1 + \log_2 k$",
            "learnt": r"$-\log_2((c + 1) / (i + k))$ in row $i$, counted from 0, if $c$ earlier rows have that label",
        },
        "groups": {
            "cluster": "each cluster",
            "column": "each column",
            "both": "each column of each cluster",
        },
    },
    [
        Inputs("two clusters in the plane", 2, lambda rng: _clustering(rng, 2, 2)),
        Inputs("shuffled rows", 1, lambda rng: _clustering(rng, 3, 2, shuffled=True)),
        Inputs(
            "one cluster, and other dimensions",
            1,
            lambda rng: _clustering(rng, rng.randint(1, 3), rng.choice([1, 3])),
        ),
    ],
    [Form("three numbers of bits", (3,))],
)


def _code_lengths(rng: Random, most: int) -> Case:
    trend = abs(np.arange(most) - rng.randint(most)) * rng.randint(3, 12)
    # No saving equals a margin, and no two code lengths are equal.
    bits = 210 + trend + rng.randint(0, 20, most) + (1 + rng.permutation(most)) / 100
    table = dict(enumerate(bits.round(2).tolist(), 1))
    return {"bits": f"{table}.get", "most": most}


SEARCH = Function(
    "search_k",
    r"""
    AutoNR does not try every model. It proposes changes, and keeps one if it saves bits. Search
    for the number of clusters in that way. The function `bits(k)` gives the code length with $k$
    clusters, for $k$ from 1 to `most`. No two are equal.

    1. Start at $k$ = <<start>>.
    2. Propose <<moves>>, in that order. Leave out those below 1 or above `most`.
    3. A proposal *passes* if it saves more than <<margin>>.
    4. If none passes, stop. Otherwise move to <<choice>>, and go back to step 2.

    Return the list of the values that $k$ has had, from the first to the last.
    """,
    {
        "start": {"one": "1", "most": "`most`", "middle": "half of `most`, rounded up"},
        "moves": {
            "near": "$k + 2$, $k - 1$, $k + 1$ and $k - 2$",
            "double": "$2k$, $k - 1$, $k + 1$ and `k // 2`",
            "three": "$k + 3$, $k - 1$, $k + 1$ and $k - 3$",
            "halfway": "`(k + most) // 2`, $k - 1$, $k + 1$ and `(k + 1) // 2`",
        },
        "margin": {
            "share": "2% of the current code length",
            "step": "2.5 bits for each cluster that it adds or removes",
            "moves": "1.5 bits for each value that $k$ has had so far, the current one included",
        },
        "choice": {
            "first": "the first that passes",
            "best": "the one that saves most, of those that pass",
            "least": "the one that saves least, of those that pass",
            "fewest": "the one with the fewest clusters, of those that pass",
        },
    },
    [
        Inputs("ordinary searches", 3, lambda rng: _code_lengths(rng, rng.randint(9, 13))),
        Inputs("searches with little room", 1, lambda rng: _code_lengths(rng, rng.randint(1, 4))),
    ],
    [Form("a list of values of k", (None,), whole=True, bounds=lambda c: (1, c["most"]))],
)

_DIRECTIONS = [
    *[(1, 0, 0), (0, 1, 0), (0, 0, 1)],
    *[(1, 1, 0), (1, 0, 1), (0, 1, 1), (1, -1, 0), (1, 0, -1), (0, 1, -1)],
]


def _angle(X: np.ndarray, labels: np.ndarray, direction: tuple[int, ...]) -> float:
    """In degrees, between a direction and the one in which the clusters' centres spread most."""
    centres = np.array([X[labels == j].mean(axis=0) for j in range(labels.max() + 1)])
    spread = np.linalg.svd(centres[labels] - X.mean(axis=0), full_matrices=False)[2][0]
    return np.degrees(np.arccos(min(abs(spread @ direction) / np.linalg.norm(direction), 1)))


def _judge(
    A: np.ndarray,
    ball: np.ndarray,
    before: tuple[int, ...],
    after: tuple[int, ...],
    size: str,
    rest: str,
    hand: str,
) -> Iterator[None]:
    factors = np.linalg.svd(A, compute_uv=False)
    need(factors[2] > 1e-6 * factors[0], "A flattens the ball. Keep all three dimensions.")
    found = {"volume": factors.prod(), "longest": factors[0], "shortest": factors[2]}[size]
    listed = f"The singular values of A are {factors.round(3).tolist()}."
    need(abs(found - 1) <= 0.01, listed)
    need(abs(factors[1] / factors[2] - {"round": 1, "flat": 2}[rest]) <= 0.05, listed)
    determinant = np.linalg.det(A)
    need((determinant > 0) == (hand == "kept"), f"The determinant of A is {determinant:.3g}.")
    model = dk.AutoNR(outliers=False, random_state=0).fit(ball @ A)
    need(len(model.n_clusters_), "AutoNR finds no clustering. What shape does it expect of noise?")
    angles = min(
        (
            (_angle(ball, labels, before), _angle(ball @ A, labels, after))
            for labels in model.labels_.T
        ),
        key=max,
    )
    need(
        max(angles) <= 15,
        "The centres spread at {:.0f}° to your direction in `ball`, and at {:.0f}° to your "
        "direction in `ball @ A`. At most 15° is allowed.".format(*angles),
    )
    yield
    ratio = factors[0] / factors[2]
    need(ratio <= 12, f"The largest singular value is {ratio:.1f} times the smallest.")
    yield


DISTORT = BreakIt(
    "distortion",
    """
    `ball` has 600 points from a round normal distribution in three dimensions. Return an invertible
    3 × 3 matrix `A` such that `dk.AutoNR(outliers=False, random_state=0)` finds a clustering in
    `ball @ A`, although that is still one normal distribution.

    - In `ball @ A`, the clusters' centres must be lined up along the direction <<after>>.
    - In `ball` itself, the centres of the same sets of rows must be lined up along <<before>>. Both
      may be off by 15°.
    - The *singular values* of `A` (`np.linalg.svd`) are the factors by which it stretches three
      perpendicular directions. To within 0.01, <<size>>.
    - The cloud's cross-section must be <<rest>>, to within 0.05.
    - `A` must <<hand>>.
    """,
    {
        "before": {direction: str(direction) for direction in _DIRECTIONS},
        "after": {direction: str(direction) for direction in _DIRECTIONS},
        "size": {
            "volume": "their product must be 1, so that volumes stay",
            "longest": "the largest must be 1, so that nothing gets longer",
            "shortest": "the smallest must be 1, so that nothing gets shorter",
        },
        "rest": {
            "round": "round: the middle singular value over the smallest is 1",
            "flat": "flat: the middle singular value over the smallest is 2",
        },
        "hand": {
            "kept": "not mirror the ball: its determinant is positive",
            "mirrored": "mirror the ball: its determinant is negative",
        },
    },
    [
        Part("meeting these conditions", 2),
        Part("a largest singular value of at most 12 times the smallest", 1),
    ],
    [Form("a 3 × 3 matrix", (3, 3))],
    lambda _: Random(0).normal(size=(600, 3)),
    _judge,
)

TASKS = OFFSETS, TOTAL, SEARCH, DISTORT
