"""Assignment 6: UniForCE and choosing k."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

import dipkit as dk
from dipkit._marking.answers import Case, Form, need, shown
from dipkit._marking.task import BreakIt, Function, Inputs, Part, Random, Rules, distinct


def _pair(rng: Random, d: int) -> Case:
    m, n = rng.permutation([3, 4])
    shift = rng.choice([-9, -6, 6, 9], d)
    return {"A": 1.0 * rng.randint(0, 9, (m, d)), "B": 1.0 * rng.randint(0, 9, (n, d)) + shift}


POSITIONS = Function(
    "pair_positions",
    """
    The arrays `A` and `B` hold the points of two subclusters as rows, in any number of dimensions.
    One has more points than the other. UniForCE tests a pair along the line through its centres.

    1. A subcluster's centre is <<centre>>.
    2. The axis points from the centre of <<start>> to the other centre. Project all points onto it.
    3. Put the zero of the axis <<zero>>.
    4. Its unit of length is <<unit>>.

    Return two arrays: the positions on this axis of the rows of `A`, and those of the rows of `B`,
    each in the order of its rows.
    """,
    {
        "centre": {
            "mean": "the mean of its points",
            "median": "the median of each of its columns",
            "midrange": "halfway between the smallest and the largest entry of each of its columns",
            "member": "the one of its points that is nearest to their mean",
        },
        "start": {
            "smaller": "the subcluster with fewer points",
            "larger": "the subcluster with more points",
            "origin": "the subcluster whose centre is nearer to the origin",
        },
        "zero": {
            "halfway": "halfway between the two centres",
            "facing": "halfway between the last point of the subcluster that it starts from and the first point of the other",
            "median": "at the median of all the projected points",
            "ends": "halfway between the first and the last of all the projected points",
        },
        "unit": {
            "centres": "the distance between the centres",
            "spread": "the standard deviation (`np.std`) of all the projected points",
            "range": "the distance from the first to the last of all the projected points",
        },
    },
    [
        Inputs("points in the plane", 2, lambda rng: _pair(rng, 2)),
        Inputs("other dimensions", 1, lambda rng: _pair(rng, rng.choice([1, 3]))),
    ],
    [Form("the positions of A's rows"), Form("those of B's")],
)


def _voters(rng: Random, is_swapped: bool) -> Case:
    few = rng.permutation(distinct(rng, 6, 1, 150)) + rng.randint(0, 200)
    many = -rng.permutation(distinct(rng, 25, 1, 250))
    a, b = (-many, -few) if is_swapped else (few, many)
    return {"a": a / 100, "b": b / 100, "alpha": float(rng.choice([0.1, 0.3, 0.6]))}


VOTES = Function(
    "vote",
    """
    The arrays `a` and `b` hold the positions of two subclusters, in random order. Either may be the
    larger, and it is at least four times as large. So that it does not hide the smaller, UniForCE
    votes on more balanced samples. Hold the votes $j$ = 0, 1, 2 and so on, seven at most.

    1. The sample of vote $j$ is all of the smaller subcluster, and <<size>> of the larger.
    2. Those are <<pick>>. Past the array's end, go on from its start.
    3. The vote is *yes* if the dip test calls the sample unimodal at the level <<level>>, and
       otherwise *no*.
    4. Tests take time, so stop as soon as <<stop>>.

    Return the list of the dips (the test's `.statistic`) of the samples that were voted on, in order.
    """,
    {
        "size": {
            "equal": "equally many values",
            "more": "half as many values again, rounded down,",
            "twice": "twice as many values",
        },
        "pick": {
            "sliding": "consecutive values of its array, from position $j$ on",
            "blocks": "consecutive values of its array: vote 0 starts at position 0, and each later vote with the first value after those of the vote before",
            "alternate": "every second value of its array, from position $j$ on",
            "nearest": "consecutive values from position $j$ on, once its array is sorted by distance from 0, nearest first",
        },
        "level": {
            "seventh": "`alpha` / 7, which is Bonferroni's for seven tests",
            "falling": "`alpha` / $(j + 1)$",
            "noes": "`alpha`, halved once for each earlier no",
        },
        "stop": {
            "majority": "one side has four votes",
            "run": "three votes in a row agree",
            "lead": "one side leads by two",
            "noes": "there are two noes, or five yeses",
        },
    },
    [
        Inputs("a smaller first subcluster", 3, lambda rng: _voters(rng, False)),
        Inputs("a larger first subcluster", 1, lambda rng: _voters(rng, True)),
    ],
    [Form("a list of dips", (None,), bounds=lambda _: (0, 0.25))],
    ["dip_test", "dip", "dip_pvalue"],
)


def _subclusters(rng: Random, m: int, d: int, chance: float) -> Case:
    passing = [pair for pair in itertools.combinations(range(m), 2) if rng.rand() < chance]
    return {
        "centres": rng.randint(0, 1000, (m, d)) / 100,
        "sizes": rng.randint(10, 60, m),
        "joins": f"lambda i, j: (min(i, j), max(i, j)) in {passing}",
    }


FOREST = Function(
    "grow_forest",
    """
    Subcluster `i` has its centre in row `i` of `centres`, and `sizes[i]` points. The function
    `joins(i, j)` holds the vote on two subclusters, and returns `True` if they form one mode. The
    *distance* of two subclusters is <<distance>>.

    At first each subcluster is a tree of its own. Go through the pairs `(i, j)` with `i < j` in
    which <<pairs>>, by that distance, nearest first. No two distances are equal.

    - Skip a pair that is in one tree already. Also skip it if <<skip>>.
    - Otherwise put it to the vote. If it passes, it becomes an *edge*, which makes its two trees
      one. If not, it is *refused*.

    Return two things: the list of the pairs that were put to the vote, in order, and <<count>>.
    """,
    {
        "distance": {
            "euclid": "the Euclidean distance of their centres",
            "manhattan": "the sum of the absolute differences of their centres' coordinates",
            "largest": "the largest absolute difference of their centres' coordinates",
            "weighted": "the Euclidean distance of their centres, times the sum of their sizes",
        },
        "pairs": {
            "either": "at least one is among the two nearest of the other",
            "mutual": "each is among the three nearest of the other",
            "mean": "the distance is at most 1.1 times the mean distance of all pairs",
        },
        "skip": {
            "trees": "a pair with one subcluster in each of its two trees has been refused",
            "edges": "one of its subclusters has two edges already",
            "refused": "both of its subclusters have been in a refused pair",
            "half": "its two trees together hold more than half of all the points",
        },
        "count": {
            "trees": "the number of trees, which is UniForCE's k",
            "largest": "the largest number of points that one tree holds",
            "single": "the number of points in the trees that have an edge",
        },
    },
    [
        Inputs("six subclusters in the plane", 2, lambda rng: _subclusters(rng, 6, 2, 0.55)),
        Inputs(
            "votes that all pass, or all fail",
            1,
            lambda rng: _subclusters(rng, 5, 2, rng.randint(2)),
        ),
        Inputs(
            "two or three subclusters, in other dimensions",
            1,
            lambda rng: _subclusters(rng, rng.randint(2, 4), rng.choice([1, 3]), 0.6),
        ),
    ],
    [
        Form("a list of pairs (i, j)", (None, 2), True, lambda c: (0, len(c["sizes"]) - 1)),
        Form("a whole number", (), True, lambda c: (0, c["sizes"].sum())),
    ],
)

#: In full, so that no mark hangs on a default.
SETTINGS: dict[str, Any] = {
    "alpha": 0.001,
    "n_subclusters": 40,
    "min_size": 10,
    "joining": "paper",
    "dissolving": "stepwise",
    "n_votes": 11,
    "test": "dip",
    "n_candidates": 3,
    "resolution": None,
    "ties": "keep",  # or a bridge along an axis could be read as imputed values
}


def _centres(radius: float) -> np.ndarray:
    angles = np.radians(72 * np.arange(5))
    return radius * np.c_[np.cos(angles), np.sin(angles)]


def _islands(rules: Rules) -> np.ndarray:
    return Random(0).normal(size=(1000, 2)) + np.repeat(_centres(rules["radius"]), 200, axis=0)


def _judge(
    extra: np.ndarray, islands: np.ndarray, radius: int, sides: tuple[int, int], ways: str, hub: str
) -> Iterator[None]:
    need(len(extra) <= 1000, f"You use {len(extra)} points, and at most 1000 are allowed.")
    central = np.linalg.norm(extra, axis=1) <= 1
    need(central.sum() >= 20, f"Only {central.sum()} points are within 1 of the origin.")
    wanted = np.arange(6)  # the last is the origin
    for side, way in zip(sides, ways, strict=True):
        wanted[wanted == wanted[(side + 1) % 5]] = wanted[side]
        turned = (extra[~central] @ [1, 1j]) * np.exp(-1j * np.radians(72 * side + 36))
        halfway = abs(turned[abs(np.angle(turned, deg=True)) <= 5])
        sign, bound = (1, "at least") if way == "o" else (-1, "at most")
        limit = radius * np.cos(np.pi / 5) + 2 * sign
        astray = halfway[sign * (halfway - limit) < -1e-9]
        need(
            not len(astray),
            f"Near {72 * side + 36}° your points must be {bound} {limit:.2f} from the origin, "
            f"but some are {shown(astray[:3].round(2))} from it.",
        )
    free = min(i for i in range(5) if np.sum(wanted == wanted[i]) == 1)
    wanted[5] = {"alone": 5, "bridged": wanted[sides[0]], "free": wanted[free]}[hub]
    found = []
    for seed in range(3):
        model = dk.UniForCE(**SETTINGS, random_state=seed).fit(np.r_[islands, extra])
        found.append(_grouping(model.predict(np.r_[_centres(radius), [[0, 0]]])))
    need(
        found.count(_grouping(wanted)) >= 2,
        f"The three runs group the islands as {'; '.join(found)}. Two must give "
        f"{_grouping(wanted)}. A tree needs a chain of pairs without a valley.",
    )
    yield
    need(len(extra) <= 700, f"You use {len(extra)} points.")
    yield


def _grouping(labels: np.ndarray) -> str:
    names = np.array([*"01234", "origin"])
    return " ".join(sorted(f"[{', '.join(names[labels == j])}]" for j in np.unique(labels)))


BRIDGES = BreakIt(
    "bridges",
    """
    `islands` has five round groups of 200 points. The centre of island $i$ = 0 to 4 lies at the
    angle $72 i$ degrees, at a distance of <<radius>> from the origin. Return at most 1000 further
    points, as rows, such that UniForCE joins <<sides>>, and no other islands. At least 20 of
    your points must be within 1 of the origin, which must <<hub>>.

    Each bridge must bend. A straight one would pass through the midpoint of its two islands'
    centres. Within 5° of that midpoint's angle, your points must be at least 2 <<ways>>. Points
    within 1 of the origin do not count here.

    The check fits
    `dk.UniForCE(alpha=0.001, n_subclusters=40, min_size=10, joining="paper", ties="keep")` with
    `random_state` 0, 1 and 2, and predicts the labels of the five centres and the origin. Two runs
    must succeed.
    """,
    {
        "radius": (10, 13, 16),
        "sides": {
            (i, j): f"island {i} with {(i + 1) % 5}, and island {j} with {(j + 1) % 5}"
            for i, j in itertools.combinations(range(5), 2)
        },
        "ways": {
            "oo": "farther from the origin than the midpoint is, for both bridges",
            "ii": "nearer to the origin than the midpoint is, for both bridges",
            "oi": "farther from the origin than the midpoint for the first bridge, and nearer for the second",
            "io": "nearer to the origin than the midpoint for the first bridge, and farther for the second",
        },
        "hub": {
            "alone": "be in a cluster that holds no island",
            "bridged": "be in the cluster of the first bridge",
            "free": "be in the cluster of the lowest-numbered island that has no bridge",
        },
    },
    [Part("meeting these conditions", 2), Part("using at most 700 points", 1)],
    [Form("the further points, as rows of two numbers", (None, 2))],
    _islands,
    _judge,
)

TASKS = POSITIONS, VOTES, FOREST, BRIDGES
