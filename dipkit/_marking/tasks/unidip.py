"""Assignment 2: UniDip and TailoredDip."""

from collections.abc import Iterator

import numpy as np

import dipkit as dk
from dipkit._marking.answers import Case, Form, need
from dipkit._marking.task import BreakIt, Function, Inputs, Part, Random, distinct


def _intervals(rng: Random, k: int) -> np.ndarray:
    widths, gaps = rng.choice([2, 4, 6, 8, 10], k, replace=False), rng.randint(2, 7, k)
    return (np.cumsum(np.c_[gaps, widths]) - rng.randint(5, 30)).reshape(k, 2).astype(float)


def _values_among_intervals(rng: Random) -> Case:
    intervals = _intervals(rng, 3)
    near_ends = intervals.ravel() + rng.choice([0.7, 1.3, 2.7, 4.3], 6) * np.tile([-1, 1], 3)
    return {"x": np.sort(np.r_[near_ends, intervals[:, 0] + 0.6]).round(1), "intervals": intervals}


def _values_on_ends(rng: Random) -> Case:
    intervals = _intervals(rng, rng.choice([1, 2, 4]))
    return {"x": rng.permutation(np.r_[intervals.ravel(), -99, 99]), "intervals": intervals}


LABEL = Function(
    "label",
    """
    The array `intervals` has a row `(low, high)` for the core of each of one or more clusters. They
    run from left to right, do not touch, and differ in width. Return a label for each value of the
    array `x`, in the order of `x`, which need not be sorted.

    - A value in an interval, with both ends included, belongs to that cluster.
    - Clusters also get tails. Each *reaches* beyond its interval <<reach>>. A value that is in no
      interval belongs to the cluster that reaches it.
    - If several reach it, it <<contested>>.
    - A value that none reaches is noise, with the label -1.

    The clusters are numbered from 0, <<numbering>>.
    """,
    {
        "reach": {
            "half": "by half of its own width, on both sides",
            "left": "by its own width on the left, and by a quarter of it on the right",
            "right": "by its own width on the right, and by a quarter of it on the left",
            "mean": "by half of the intervals' mean width, on both sides",
        },
        "contested": {
            "middle": "goes to the one whose interval has the nearest middle",
            "end": "goes to the one whose interval has the nearest end",
            "narrow": "goes to the one with the narrowest interval",
            "wide": "goes to the one with the widest interval",
            "noise": "is noise",
        },
        "numbering": {
            "rightwards": "from left to right",
            "leftwards": "from right to left",
            "narrow": "from the narrowest interval to the widest",
            "wide": "from the widest interval to the narrowest",
            "central": "by the distance of the interval's middle from 0, nearest first",
            "outer": "by the distance of the interval's middle from 0, farthest first",
        },
    },
    [
        Inputs("sorted values among three intervals", 2, _values_among_intervals),
        Inputs("unsorted values, on the ends of any number of intervals", 1, _values_on_ends),
    ],
    [Form("a label for each value", whole=True, bounds=lambda c: (-1, len(c["intervals"]) - 1))],
)

MIRROR = Function(
    "mirror",
    """
    What is left beside a mode is often a bare slope, whose peak is at its very edge. Mirrored
    there, it becomes one bump. `x` is an array of three or more sorted values, not all equal.

    1. Choose an end of `x`: the one <<end>>.
    2. Put the mirror beyond that end, at a distance of <<distance>>.
    3. Reflect <<which>> in the mirror.
    4. Return all of `x` together with these images, sorted, and <<result>>.
    """,
    {
        "end": {
            "small gap": "with the smaller gap to its neighbour",
            "large gap": "with the larger gap to its neighbour",
            "mean": "that is nearer to the mean",
            "median": "that is farther from the median",
        },
        "distance": {
            "own": "half of the gap between that end and its neighbour",
            "mean": "half of the mean gap between neighbours",
            "widest": "half of the widest gap between neighbours",
        },
        "which": {
            "range": "the values that are nearer to that end than to the other",
            "mean": "the values that lie on that end's side of the mean",
            "half": "the `len(x) // 2` values that are nearest to that end",
        },
        "result": {
            "shifted": "shifted so that the mirror is at 0",
            "centred": "shifted so that their mean is 0",
            "scaled": "shifted and scaled to run from 0 to 1",
        },
    },
    [
        Inputs("ordinary samples", 2, lambda rng: {"x": distinct(rng, 6, 0, 30)}),
        Inputs(
            "equal values", 1, lambda rng: {"x": np.sort(rng.choice(distinct(rng, 5, 0, 30), 7))}
        ),
        Inputs("three values", 1, lambda rng: {"x": distinct(rng, 3, -20, 5)}),
    ],
    [Form("one array of values", (None,))],
)


def _bumps(rng: Random, k: int, alpha: float) -> Case:
    places = np.cumsum(rng.uniform(4, 9, k))
    x = np.unique(rng.normal(np.repeat(places, rng.randint(6, 13, k))).round(2))
    return {"x": x, "alpha": alpha}


MODES = Function(
    "find_modes",
    """
    Write the heart of UniDip, for an array `x` of sorted, distinct values. To *search* some points
    means to carry out these steps on them alone. The first search is of all of `x`.

    1. If there are fewer than <<fewest>> points, the search finds nothing.
    2. Test them with `dk.dip_test`. If they are unimodal, or the test's `modal_interval` holds all
       of them, the search ends, and finds one interval: <<found>>.
    3. Otherwise search the points in the modal interval, with its ends included.
    4. If there are points strictly left of the modal interval, test them together with <<company>>.
       If that test finds more than one mode, search <<side>>.
    5. Do the same on the right.

    All the tests of one search are at the level <<level>>.

    Return the intervals `(low, high)` that the searches find, from left to right. Do not merge
    neighbours, as the real UniDip would.
    """,
    {
        "fewest": (4, 6),
        "found": {
            "modal": "the modal interval",
            "range": "from the first of the points to the last",
            "inner": "from the second of the points to the last but one",
        },
        "company": {
            "all": "all the points in it",
            "half": "the points in it that are on their side of its middle, (low + high) / 2",
            "three": "the three points in it that are nearest to them (all, if it has fewer)",
            "equal": "just as many points from its nearer end (all of its points, if it has fewer)",
        },
        "side": {
            "strict": "the points strictly left of the modal interval",
            "touching": "those left points together with the modal interval's nearer end",
        },
        "level": {
            "halved": "`alpha` in the first search, and in any other half that of the search that started it",
            "share": "`alpha` times the share of `x` that is being searched",
            "depth": "`alpha / d`, where d is the depth: 1 in the first search, 2 in those that it starts, and so on",
        },
    },
    [
        Inputs("several bumps", 3, lambda rng: _bumps(rng, rng.randint(3, 5), 0.4)),
        Inputs(
            "one bump, or too few points",
            1,
            lambda rng: {"x": distinct(rng, rng.choice([1, 3, 5, 9]), 0, 99), "alpha": 0.001},
        ),
    ],
    [Form("a list of pairs (low, high)", (None, 2), bounds=lambda c: (c["x"][0], c["x"][-1]))],
    ["dip_test", "dip", "dip_pvalue"],
)

#: The places of the groups A, B and C, in steps.
LAYOUTS = {
    "above": (1, 2, 3),
    "below": (-1, -2, -3),
    "two above": (-1, 1, 2),
    "two below": (1, -1, -2),
}


def _judge(
    extra: np.ndarray, near: np.ndarray, layout: str, step: int, seen: str, hidden: str
) -> Iterator[None]:
    places = dict(zip("ABC", step * np.array(LAYOUTS[layout]), strict=True))
    groups = {name: extra[abs(extra - place) <= 1] for name, place in places.items()}
    strays = len(extra) - sum(map(len, groups.values()))
    need(not strays, f"{strays} values are not within 1 of any of your three places.")
    need(len(np.unique(extra)) == len(extra), "Two values are equal.")
    for name, group in groups.items():
        need(len(group) >= 5, f"Group {name} has {len(group)} values, and needs at least 5.")
        is_tight = (name in seen) != (hidden == "tight")
        width, wanted = np.ptp(group), "at most 0.2" if is_tight else "at least 1.5"
        fits = width <= 0.2 + 1e-9 if is_tight else width >= 1.5 - 1e-9
        need(fits, f"Group {name} spans {width:.2f}, and should span {wanted}.")
    model = dk.TailoredDip(alpha=0.05, ties="keep").fit(np.r_[near, extra])
    intervals = np.array(model.intervals_)
    found = [name for name, place in places.items() if (abs(intervals - place) <= 1).all(1).any()]
    need(
        found == list(seen),
        f"It finds {' and '.join(found) or 'none of the groups'}, and should find "
        f"{' and '.join(seen)}. Its clusters are {intervals.round(1).tolist()}.",
    )
    yield
    need(len(extra) <= 300, f"You use {len(extra)} values.")
    yield


FAR = BreakIt(
    "far_groups",
    """
    `near` has 2000 values around 0. Add three groups that anyone would see in a plot. With
    $s$ = <<step>>, they are at <<layout>>. Each has at least 5 values, all within 1 of its place,
    and no two values are equal. Return the values of all three in one array.

    On `near` and your values together, `dk.TailoredDip(alpha=0.05, ties="keep")` must find
    <<seen>>. A group is *found* if both ends of one of the model's `intervals_` lie within 1 of its
    place.

    A *tight* group spans at most 0.2, and a *loose* one at least 1.5. <<hidden>>.
    """,
    {
        "layout": {
            "above": "A = $s$, B = $2s$ and C = $3s$",
            "below": "A = $-s$, B = $-2s$ and C = $-3s$",
            "two above": "A = $-s$, B = $s$ and C = $2s$",
            "two below": "A = $s$, B = $-s$ and C = $-2s$",
        },
        "step": (10, 13, 16, 19, 22),
        "seen": {
            "A": "A, but miss B and C",
            "B": "B, but miss A and C",
            "C": "C, but miss A and B",
            "AB": "A and B, but miss C",
            "AC": "A and C, but miss B",
            "BC": "B and C, but miss A",
        },
        "hidden": {
            "tight": "What is missed must be tight, and what is found must be loose",
            "loose": "What is missed must be loose, and what is found must be tight",
        },
    },
    [Part("meeting these conditions", 2), Part("using at most 300 values", 1)],
    [Form("one array of values", (None,))],
    lambda _: Random(0).normal(size=2000),
    _judge,
)

TASKS = LABEL, MIRROR, MODES, FAR
