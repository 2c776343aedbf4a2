"""Assignment 3: UU-test splits."""

import itertools
from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

import dipkit as dk
from dipkit._marking.answers import Case, Form, need, shown
from dipkit._marking.task import BreakIt, Function, Inputs, Part, Random, distinct

DISTANCE = Function(
    "uniform_distance",
    r"""
    The Kolmogorov-Smirnov distance is one of many that compare an ECDF with a straight line. Write
    another. `x` is an array of $n \ge 2$ sorted, distinct, positive values. Their ECDF is 0 before
    the first, and jumps by $1/n$ at each.

    1. The uniform distribution function is a line that rises from 0 to 1 between <<line>>.
       The *ends* are the first value and the last.
    2. The *deviation* at a value is <<deviation>>.
    3. Take <<summary>> of the $n$ deviations.
    4. Return it <<scale>>.
    """,
    {
        "line": {
            "tenth": "the two ends, each moved outwards by a tenth of the distance between them",
            "zero": "0 and the last value",
            "gap": "the two ends, each moved outwards by the mean gap between neighbours",
            "own": "the two ends, each moved outwards by the gap to its own neighbour",
        },
        "deviation": {
            "above": "how far the top of its jump is above the line, or 0 if it is not",
            "below": "how far the foot of its jump is below the line, or 0 if it is not",
            "farther": "the distance from the line to the farther end of its jump",
            "middle": "the distance from the line to the middle of its jump",
        },
        "summary": {
            "largest": "the largest",
            "mean": "the mean",
            "rms": "the root of the mean square",
        },
        "scale": {
            "counts": "in counts of points, and not as a share",
            "root": r"times $\sqrt{n}$, by which the deviations of chance shrink",
            "length": "in the units of `x`: as the distance over which the line rises by that much",
        },
    },
    [
        Inputs("ordinary samples", 2, lambda rng: {"x": distinct(rng, rng.randint(5, 8), 1, 30)}),
        Inputs("two or three values", 1, lambda rng: {"x": distinct(rng, rng.randint(2, 4), 1, 9)}),
    ],
    [Form("one distance", (), bounds=lambda _: (0, np.inf))],
)


def _stretches(rng: Random, inner: int, t: np.ndarray) -> Case:
    x = np.r_[0, distinct(rng, 8, 1, 19), 20]
    knots = np.r_[0, np.sort(rng.choice(x[1:-1], inner, replace=False)), 20]
    return {"t": t, "x": x, "knots": knots}


MIXTURE = Function(
    "mixture",
    """
    The UU-test models unimodal data as a mixture of uniform distributions, one on each stretch
    between neighbouring `knots`. `x` is an array of sorted, distinct values. The knots are two or
    more of them, in order, and include the first and the last.

    1. Count the values strictly inside each stretch. The first and the last knot count for their
       own stretch. Any other knot counts <<knot>>.
    2. Add <<extra>> to each count. A stretch's *weight* is its share of the total.
    3. New data can lie beyond the old. So move the first and the last knot outwards, each by
       <<margin>>. The weights stay.

    Each weight is spread evenly over its stretch, and there is nothing outside the knots. For each
    value of the array `t`, in that order, return <<result>>.
    """,
    {
        "knot": {
            "left": "for the stretch on its left",
            "right": "for the stretch on its right",
            "half": "half for each of its two stretches",
            "both": "fully for both of its stretches",
        },
        "extra": (0.5, 1, 2),
        "margin": {
            "mean": "the mean gap between neighbouring values",
            "own": "the gap to its neighbouring value",
            "stretch": "a quarter of the width that its stretch had in step 1",
        },
        "result": {
            "density": "the density there",
            "below": "the probability of a smaller value",
            "above": "the probability of a larger value",
            "near": "the probability of a value within 1 of it",
        },
    },
    [
        Inputs(
            "values among the data",
            2,
            lambda rng: _stretches(rng, 2, distinct(rng, 4, 0, 19) + 0.4),
        ),
        Inputs(
            "unsorted values beyond the data",
            1,
            lambda rng: _stretches(rng, 2, rng.permutation([-30, -1.4, -0.1, 20.1, 21.4, 50])),
        ),
        Inputs(
            "one stretch, or many",
            1,
            lambda rng: _stretches(rng, rng.choice([0, 5]), distinct(rng, 4, 0, 19) + 0.4),
        ),
    ],
    [Form("a number for each value of t", bounds=lambda _: (0, 1))],
)


def _two_peaks(rng: Random, start: int, sizes: tuple[int, int, int]) -> Case:
    ranges = (0, 12), (16, 50), (54, 66)
    parts = [distinct(rng, size, *ends) for size, ends in zip(sizes, ranges, strict=True)]
    return {"x": start + np.concatenate(parts)}


VALLEY = Function(
    "valley",
    """
    `x` is an array of sorted, distinct values that runs from one peak to the next. Find the valley between them, by a
    rule that is a cousin of UniSplit's.

    1. At each end, drop <<trim>> of the values. Give the $n$ values that are left the ranks 0 to
       $n - 1$, and take the points $(x_i, i)$.
    2. Draw <<line>>.
    3. Find the point A that is vertically farthest above it, and the point B farthest below. Either
       may come first. The *valley* is the values from one to the other, both included.

    Return two numbers. The first is the cut: <<cut>>. The second says how marked the valley is:
    <<depth>>.
    """,
    {
        "trim": (1, 2, 3),
        "line": {
            "chord": "the line through the first point and the last",
            "fitted": "the least-squares line that predicts the rank from the value (`np.polyfit`)",
            "halves": "the line through the mean of the first `n // 2` points and the mean of the others",
        },
        "cut": {
            "halfway": "halfway between the values of A and B",
            "gap": "the middle of the widest gap between neighbours in the valley",
            "mean": "the mean of the valley's values",
            "median": "the median of the valley's values",
        },
        "depth": {
            "sum": "the sum of the vertical distances of A and B from the line",
            "smaller": "the smaller of the vertical distances of A and B from the line, over $n$",
            "slope": "the slope from A to B, divided by the slope of the line",
            "missing": "how many more ranks the line climbs across the valley than the points do, over $n$",
        },
    },
    [
        Inputs("ordinary samples", 3, lambda rng: _two_peaks(rng, 0, (7, 3, 7))),
        Inputs(
            "empty valleys and unequal peaks",
            1,
            lambda rng: _two_peaks(rng, -80, (rng.randint(6, 12), 0, rng.randint(6, 12))),
        ),
    ],
    [Form("a cut", (), bounds=lambda c: (c["x"][0], c["x"][-1])), Form("a second number", ())],
)


def _judge(
    bent: np.ndarray, v: np.ndarray, shares: tuple[int, ...], densest: str, shape: str, valleys: str
) -> Iterator[None]:
    gaps = np.diff(bent)
    at = int(gaps.argmin())
    need(gaps[at] > 0, f"{v[at]:.4g} gives {bent[at]:.6g}, but {v[at + 1]:.4g} gives no more.")
    sizes = np.bincount(dk.UniSplit(alpha=0.01, ties="keep").fit_predict(bent))
    found = 100 * sizes / len(bent)
    need(
        len(found) == 3 and (abs(found - shares) <= 3).all(),
        f"Its clusters hold {found.round(1).tolist()}% of the values, and should hold "
        f"{list(shares)}%. Values crowd together where your function is flat.",
    )
    ends, names = sizes.cumsum()[:2], ["left", "middle", "right"]
    clusters = dict(zip(names, np.split(gaps, ends), strict=True))
    for name, own in clusters.items():
        ratio = np.median(own) / np.median(clusters[densest])
        need(
            name == densest or ratio >= 2,
            f"The {name} median gap is {ratio:.2f} times the {densest}.",
        )
        thirds = np.array([np.median(third) for third in np.array_split(own, 3)])
        least, *others = np.roll(thirds, -names.index(shape))
        need(
            1.2 * least <= min(others),
            f"The median gaps in the thirds of the {name} cluster are {shown(thirds)}.",
        )
    for name, end, kind in zip(("left", "right"), ends, valleys, strict=True):
        widest = gaps[end - 100 : end + 100].max() / np.ptp(bent)
        fits = widest >= 0.05 if kind == "e" else widest <= 0.01
        need(fits, f"The widest gap in the {name} valley is {widest:.1%} of the range.")
    yield
    moments = np.array([bent.mean(), bent.std()])
    need(np.allclose(moments, [v.mean(), v.std()], atol=0.01), f"They are {shown(moments)}.")
    yield


BEND = BreakIt(
    "bend",
    """
    A change of units should not make clusters, but a curved one can. `v` has 3000 sorted values
    from the standard normal distribution. Apply a strictly increasing function to them, and return
    the results in the same order. A *gap* is the distance between neighbouring results.

    - `dk.UniSplit(alpha=0.01, ties="keep")` must find three clusters. From left to right they must
      hold <<shares>> of the values, each to within 3 percentage points.
    - The <<densest>> cluster must be the densest: the others' median gaps are at least twice its own.
    - Divide a cluster's values into thirds. In each cluster the <<shape>> third must be the densest:
      the others' median gaps are at least 1.2 times its own.
    - Among the 200 values around a cut, an *empty* valley has a gap of at least 5% of the whole
      range, and a *filled* one has none over 1%. <<valleys>>.
    """,
    {
        "shares": {
            shares: "{}%, {}% and {}%".format(*shares)
            for shares in itertools.permutations((20, 30, 50))
        },
        "densest": {name: name for name in ("left", "middle", "right")},
        "shape": {name: name for name in ("left", "middle", "right")},
        "valleys": {
            "ee": "Both valleys must be empty",
            "ff": "Both valleys must be filled",
            "ef": "The left valley must be empty, and the right one filled",
            "fe": "The left valley must be filled, and the right one empty",
        },
    },
    [
        Part("meeting these conditions", 2),
        Part("keeping the mean and the standard deviation of v, to within 0.01", 1),
    ],
    [Form("the 3000 transformed values", (3000,))],
    lambda _: ndtri((np.arange(3000) + 0.5) / 3000),
    _judge,
)

TASKS = DISTANCE, MIXTURE, VALLEY, BEND
