"""Assignment 1: the dip test."""

from collections.abc import Iterator

import numpy as np

import dipkit as dk
from dipkit._marking.answers import Case, Form, need
from dipkit._marking.task import BreakIt, Function, Inputs, Part, Random, distinct


def _table(rng: Random) -> Case:
    gaps, counts = rng.randint(1, 7, 8), rng.randint(1, 6, 9)
    gaps[rng.randint(2, 6)], counts[rng.randint(3, 6)] = 8, 7
    return {"x": np.cumsum(np.r_[1.0, gaps]), "counts": counts}


def _straight_table(rng: Random) -> Case:
    gaps, counts = np.full(8, rng.choice([1, 2])), np.full(9, rng.choice([1, 2]))
    gaps[rng.randint(8)], counts[rng.randint(1, 8)] = 4, 4
    return {"x": np.cumsum(np.r_[-4.0, gaps]), "counts": counts}


HULL = Function(
    "hull",
    """
    `x` is an array of sorted, distinct values, and `counts[i]` says how often `x[i]` occurs. So the
    ECDF, in counts, jumps by `counts[i]` at `x[i]`.

    1. Give each value a point: at `x[i]`, and at the height of <<height>>.
    2. Keep only the points <<stretch>>, with both ends included. Their heights stay. No tie
       leaves an end in doubt, and at least two points are kept.
    3. Find their <<side>>. Its *vertices* are its two ends and the points at which it bends. A
       point on a straight stretch is no vertex.
    4. Return <<result>>, from left to right.

    One pass finds the vertices. Keep a stack, and before you push a point, pop while the top of the
    stack would not be a bend the right way.
    """,
    {
        "height": {
            "foot": "the foot of its jump",
            "top": "the top of its jump",
            "middle": "the middle of its jump",
        },
        "stretch": {
            "to mode": "from the first value to the most frequent one",
            "from mode": "from the most frequent value to the last one",
            "to gap": "from the first value to the right end of the widest gap between neighbours",
            "from gap": "from the left end of the widest gap between neighbours to the last value",
        },
        "side": {
            "below": "greatest convex minorant, the shape of a string pulled tight from below",
            "above": "least concave majorant, the shape of a string pulled tight from above",
        },
        "result": {
            "vertices": "the height of each vertex",
            "slopes": "the string's slope between each vertex and the next",
            "string": "the string's height at each kept value",
            "gaps": "each kept point's vertical distance from the string, which is never negative",
        },
    },
    [
        Inputs("ordinary tables", 2, _table),
        Inputs("tables with straight stretches", 1, _straight_table, exact=True),
    ],
    [Form("a list or array of numbers", (None,), bounds=lambda _: (0, np.inf))],
)

TRIANGLE = Function(
    "triangle_dip",
    r"""
    `x` is an array of $n$ sorted, distinct values, and `m` is the rank of a supposed mode. *Ranks*
    count from 0. Three ranks $a < b < c$ make a *triangle*. Its height $h$ is the vertical
    distance, in ranks, of $(x_b, b)$ from the line through $(x_a, a)$ and $(x_c, c)$. The ECDF also
    jumps by one rank at each point, and the best unimodal curve runs halfway. So the triangle
    stands for a dip of $(h + 1) / (2n)$.

    Find the tallest of the triangles for which all of this holds:

    - <<where>>;
    - the middle corner lies strictly <<side>> the line;
    - <<span>>.

    Return two numbers: the dip that it stands for, and <<also>>. If there is no such triangle,
    return the least possible dip, $1 / (2n)$, and 0. You may simply try all triangles. In the given
    code, set `dip`, `second` (your second number) and `corners` (the three ranks, for the picture).
    """,
    {
        "where": {
            "left": "no corner is to the right of the mode",
            "right": "no corner is to the left of the mode",
            "across": "the first corner is strictly left of the mode, and the last strictly right",
        },
        "side": {"above": "above", "below": "below"},
        "span": {
            "first": "no value lies between the first two corners",
            "last": "no value lies between the last two corners",
            "apart": "no two corners are neighbours in rank",
            "short": "at most two values lie between the outer corners, the middle one included",
        },
        "also": {
            "slope": "the slope of its line, in ranks per unit of x",
            "share": "how far along the way from $x_a$ to $x_c$ its middle corner is, from 0 to 1",
            "area": "its area",
            "level": "the height of its line at $x_b$",
        },
    },
    [
        Inputs("ordinary samples", 2, lambda rng: {"x": distinct(rng, 13, 0, 60), "m": 6}),
        Inputs(
            "other sizes and modes",
            1,
            lambda rng: {"x": distinct(rng, rng.randint(9, 17), -60, 30), "m": rng.randint(3, 7)},
        ),
        Inputs(
            "samples with few triangles or none",
            1,
            lambda rng: {"x": distinct(rng, 4, 0, 20), "m": rng.randint(4)},
        ),
    ],
    [Form("a dip", (), bounds=lambda _: (0, 0.5)), Form("a second number", ())],
)


def _simulation(rng: Random, B: int, x: np.ndarray) -> Case:
    return {"x": x, "U": f"np.random.RandomState({rng.randint(100)}).rand({B}, {len(x)})"}


PVALUE = Function(
    "simulated_pvalue",
    r"""
    Any number computed from a sample can be tested by simulation. `x` is an array of $n$ values in
    any order, where $n$ is even. Your *statistic* of a sample is <<statistic>>.

    The dip test's null distribution is the uniform. Yours has the distribution function <<null>>.
    `U` has $B$ rows of $n$ uniform random numbers. Turn each row into a sample from your null
    distribution: replace each number $u$ by the $v$ for which $F(v) = u$.

    If $b$ of these $B$ samples have a statistic at least as large as that of `x`, the p-value is
    $(b + 1)/(B + 1)$. Return two numbers: the p-value, and <<summary>> the <<k>> largest
    simulated statistics.
    """,
    {
        "statistic": {
            "halves": "the larger of two dips: that of its $n/2$ smallest values and that of its $n/2$ largest",
            "trimmed": "its dip without its two smallest and its two largest values",
            "folded": "the dip of the values' distances from their mean",
            "gaps": "the dip of the gaps between its sorted values",
        },
        "null": {
            "square": "$F(v) = v^2$ for $v$ from 0 to 1",
            "exponential": "$F(v) = 1 - e^{-v}$ for positive $v$",
            "logistic": "$F(v) = 1 / (1 + e^{-v})$",
            "pareto": "$F(v) = 1 - 1 / v^2$ for $v$ above 1",
        },
        "summary": {
            "least": "the least of",
            "mean": "the mean of",
            "excess": "the statistic of `x` divided by the least of",
        },
        "k": (2, 3, 4),
    },
    [
        Inputs(
            "ordinary samples",
            2,
            lambda rng: _simulation(rng, 19, distinct(rng, 14, 0, 999) / 10),
        ),
        Inputs(
            "unsorted samples",
            1,
            lambda rng: _simulation(rng, 19, rng.permutation(distinct(rng, 14, 0, 999) / 10)),
        ),
        Inputs(
            "other sizes",
            1,
            lambda rng: _simulation(
                rng, rng.randint(5, 40), distinct(rng, 2 * rng.randint(8, 12), -999, 999) / 10
            ),
        ),
    ],
    [Form("a p-value", (), bounds=lambda _: (0, 1)), Form("a second number", ())],
    ["dip"],
)

PEOPLE = {"short": (0, 166), "middling": (164, 176), "tall": (174, 999)}


def _judge(
    recorded: np.ndarray, heights: np.ndarray, who: str, way: str, style: str, dip: float
) -> Iterator[None]:
    changed = recorded != heights
    need(changed.any(), "No value has changed.")
    before, after = heights[changed], recorded[changed]
    low, high = PEOPLE[who]
    outside = before[(before < low) | (before > high)]
    need(not len(outside), f"You changed {outside[:1].round(2)}, which you must leave alone.")
    farthest, up = abs(after - before).max(), np.mean(after > before)
    need(farthest <= 6 + 1e-9, f"A value moved by {farthest:.2f} cm, and at most 6 is allowed.")
    is_right = {"up": up == 1, "down": up == 0, "both": 0.25 <= up <= 0.75}[way]
    need(is_right, f"Of your {len(after)} changes, {np.sum(after > before)} go up.")
    if style == "whole":
        need((after == after.round()).all(), "A changed value is no whole number.")
    else:
        need(len(np.unique(recorded)) == len(recorded), "Two recorded values are equal.")
    found = dk.dip(recorded)
    need(abs(found - dip) <= 0.001, f"The dip is {found:.4f}, and should be within 0.001 of {dip}.")
    yield
    need(len(after) <= 300, f"You changed {len(after)} values.")
    yield


RECORD = BreakIt(
    "record",
    """
    `heights` has 2000 values in cm, with one mode. Return them, in the same order, as a careless
    nurse might write them down, so that their dip is within 0.001 of <<dip>>. The dip test then
    rejects unimodality at 1%.

    - Change only heights <<who>>, and none by more than 6 cm.
    - <<way>>.
    - <<style>>.

    Think first: what share of the points must a heap or a hole hold to cause that dip?
    """,
    {
        "who": {"short": "below 166", "middling": "from 164 to 176", "tall": "above 174"},
        "way": {
            "up": "Every change must make a height larger",
            "down": "Every change must make a height smaller",
            "both": "At least a quarter of the changes must go up, and at least a quarter down",
        },
        "style": {
            "whole": "Every changed height must be a whole number",
            "distinct": "No two recorded heights may be equal",
        },
        "dip": (0.017, 0.02, 0.023, 0.026, 0.029, 0.032, 0.035),
    },
    [Part("meeting these conditions", 2), Part("changing at most 300 values", 1)],
    [Form("the 2000 recorded heights", (2000,))],
    lambda _: Random(0).normal(170, 8, 2000),
    _judge,
)

TASKS = HULL, TRIANGLE, PVALUE, RECORD
