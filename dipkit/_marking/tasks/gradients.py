"""Assignment 5: dip gradients and DipEncoder."""

from collections.abc import Iterator

import numpy as np

import dipkit as dk
from dipkit._marking.answers import Case, Form, need, shown
from dipkit._marking.task import BreakIt, Function, Inputs, Part, Random, distinct


def _triangle(rng: Random, middle_is_left: bool) -> Case:
    a, b, c = [(0, 2, 4), (1, 3, 5), (0, 2, 3), (1, 3, 4), (1, 2, 4)][rng.randint(5)]
    gaps = rng.randint(1, 3, 6)
    gaps[b + 1 if middle_is_left else b] += rng.randint(9, 14)
    return {"x": 3.0 + np.cumsum(gaps), "a": a, "b": b, "c": c}


VALUES = Function(
    "value_gradient",
    r"""
    `x` is an array of $n$ sorted, distinct, positive values. A very small encoder turns each into
    $z_i$ = <<encoder>>. A triangle with the ranks $a < b < c$, which count from 0, stands for the
    dip

    $$
    D = \frac{1}{2n}\left(\left|(c - a)\frac{z_b - z_a}{z_c - z_a} - (b - a)\right| + 1\right).
    $$

    Your loss is <<loss>>, plus <<weight>> times the penalty <<penalty>>.

    A small move changes no rank. Differentiate the loss on paper, and return its gradient by `x`:
    one entry for each of the $n$ values. Do so for whichever three ranks you are given. The term
    between the bars will not be 0. A small nudge to one value is a good way to check your formula,
    but too rough to be the answer, which must be right to 12 digits.
    """,
    {
        "encoder": {"log": r"$\ln x_i$", "root": r"$\sqrt{x_i}$", "ratio": "$x_i / (10 + x_i)$"},
        "loss": {
            "square": "$D^2$",
            "shortfall": "$(1/4 - D)^2$",
            "log": r"$-\ln D$",
            "root": r"$\sqrt{D}$",
            "inverse": "$1 / (1 + D)$",
        },
        "weight": (0.1, 0.2),
        "penalty": {
            "width": "$(z_c - z_a)^2$",
            "middle": "$(2 z_b - z_a - z_c)^2$",
            "product": "$(z_b - z_a)(z_c - z_b)$",
            "variance": r"$\frac{1}{n} \sum_i (z_i - \bar z)^2$, where $\bar z$ is the mean",
        },
    },
    [
        Inputs("a middle corner above the line", 2, lambda rng: _triangle(rng, True)),
        Inputs("a middle corner below the line", 1, lambda rng: _triangle(rng, False)),
    ],
    [Form("an entry for each value")],
    is_derivative=True,
)


def _projection(rng: Random, n: int, d: int) -> Case:
    X = rng.permutation(distinct(rng, n * d, 1, 30)).reshape(n, d) / 10
    slopes = np.zeros(n)
    slopes[np.sort(rng.choice(n, 3, replace=False))] = [-0.3, 0.5, -0.2]
    w = rng.choice([0.3, 0.5, 0.6, 0.9, 1.2], d, replace=False) * rng.choice([-1, 1], d)
    return {"X": X, "w": w, "slopes": slopes}


AXIS = Function(
    "axis_gradient",
    r"""
    A network passes the dip's gradient back to its weights by the chain rule. This one has the
    weights `w`, one for each column of `X`.

    1. It prepares `X`: <<prepare>>.
    2. It projects each prepared row onto the axis <<axis>>, by a dot product.
    3. It turns each projection $p$ into the value <<activation>>.

    The values are in the order of the rows. The array `slopes` is in another: `slopes[r]` is the
    derivative of the dip by the value of rank `r`, so `slopes[0]` belongs to the smallest value.

    The loss is the dip plus 0.1 times <<decay>>. Return its gradient by `w`. It must be right to 12
    digits, so an estimate from a small nudge will not do.
    """,
    {
        "prepare": {
            "centre": "it subtracts from each column that column's mean",
            "columns": "it divides each column by its largest absolute entry",
            "rows": "it scales each row to length 1",
        },
        "axis": {
            "unit": r"$w / \lVert w \rVert$",
            "cube": "whose entries are $w_j^3$",
            "softmax": r"whose entries are $e^{w_j} / \sum_k e^{w_k}$",
        },
        "activation": {
            "tanh": r"$\tanh p$",
            "softplus": r"$\ln(1 + e^p)$",
            "square": "$p^2$",
            "falling": "$1 / (1 + e^p)$",
        },
        "decay": {
            "squares": r"$\sum_j w_j^2$",
            "absolute": r"$\sum_j |w_j|$",
            "length": r"$\lVert w \rVert$",
            "unit": r"$(\lVert w \rVert^2 - 1)^2$",
        },
    },
    [
        Inputs("two columns", 3, lambda rng: _projection(rng, 4, 2)),
        Inputs("more columns", 1, lambda rng: _projection(rng, 4, rng.randint(3, 5))),
    ],
    [Form("an entry for each column of X")],
    is_derivative=True,
)


def _ascent(rng: Random, d: int, steps: int) -> Case:
    X = rng.normal(size=(10, d)) + np.outer(np.arange(10) % 2, 6 * np.eye(d)[0])
    w = np.array([0.6, 0.8] if d == 2 else [0.48, 0.6, 0.64])
    return {"X": X.round(1), "w": w, "rate": float(rng.choice([0.5, 2, 5])), "steps": steps}


CLIMB = Function(
    "climb",
    r"""
    Start from `w`, which has length 1, and take exactly `steps` steps, at least one, towards a
    larger dip of `X @ w`. In step $t$ = 1, 2, and so on:

    1. Get the gradient by `w` at the current `w`, from `dk.dip_gradient`. It will not be 0. The
       *push* is <<push>>.
    2. The *velocity* is <<memory>>. In the first step it is just the push.
    3. Add the velocity times <<schedule>> to `w`. Then scale `w` to length 1.

    Return <<result>>. The start does not count as one of them.
    """,
    {
        "push": {
            "unit": "that gradient, scaled to length 0.1",
            "sign": "0.1 times the sign of each of its entries",
            "clipped": "that gradient, with each entry clipped to lie from -0.03 to 0.03",
            "log": "the gradient of 0.1 times the dip's natural logarithm",
        },
        "memory": {
            "momentum": "the push plus half of the last step's velocity",
            "pair": "the mean of this push and the last step's push",
            "all": "the mean of all the pushes so far, this one included",
        },
        "schedule": {
            "inverse": "`rate` / $t$",
            "root": r"`rate` / $\sqrt{t}$",
            "linear": "`rate` times the share of the steps that are still to be taken, this one included,",
            "dip": "`rate` times $(1 - 4 D)$, where $D$ is the current dip,",
        },
        "result": {
            "best": "the one with the largest dip, of the vectors `w` that the steps end with",
            "mean": "the mean of the vectors `w` that the steps end with, scaled to length 1",
            "weighted": "the sum of the vectors `w` that the steps end with, each times its own dip, scaled to length 1",
        },
    },
    [
        Inputs("three steps in the plane", 2, lambda rng: _ascent(rng, 2, 3)),
        Inputs("one step, or many", 1, lambda rng: _ascent(rng, 2, rng.choice([1, 6]))),
        Inputs("three dimensions", 1, lambda rng: _ascent(rng, 3, 3)),
    ],
    [Form("a vector of length 1, with an entry for each column of X", bounds=lambda _: (-1, 1))],
    ["dip_gradient", "dip"],
)


def _judge(
    P: np.ndarray,
    Q: np.ndarray,
    angle: int,
    turn: int,
    hide: str,
    modes: int,
    place: str,
    tilt: str,
    widest: str,
) -> Iterator[None]:
    radians = np.radians([angle, angle + turn])
    axes = np.c_[np.cos(radians), np.sin(radians)]
    sizes = f"P has {len(P)} points and Q has {len(Q)}."
    need(min(len(P), len(Q)) >= 10 and len(P) + len(Q) <= 2000, sizes)
    (p, p_decoy), (q, q_decoy) = axes @ P.T, axes @ Q.T
    gap, width = q.min() - p.max(), np.ptp(p)
    ends = f"Along u, P ends at {p.max():.2f} and Q begins at {q.min():.2f}"
    need(gap >= 1 - 1e-9, f"{ends}. Q must begin at least 1 after P ends.")
    if hide == "equal":
        need(len(P) == len(Q), sizes)
    else:
        need(gap >= width - 1e-9, f"Along u the gap is {gap:.2f}, but P spans {width:.2f}.")
    test = dk.dip_test(np.r_[p, q], alpha=0.05)
    need(test.unimodal, f"Along u the dip test sees the groups: p = {test.pvalue:.2g}.")
    decoy = np.r_[p_decoy, q_decoy]
    labels = dk.UniSplit(alpha=0.01, ties="keep").fit_predict(decoy)
    need(labels.max() + 1 == modes, f"Along v UniSplit counts {labels.max() + 1}, not {modes}.")
    of_p, of_q = (np.unique(own).tolist() for own in np.split(labels, [len(P)]))
    wanted = {"first": [0], "last": [modes - 1], "all": list(range(modes))}
    need(of_p == wanted["all"], f"Along v, P has points only in the clusters {of_p}.")
    need(of_q == wanted[place], f"Along v, Q is in the clusters {of_q}, not {wanted[place]}.")
    widths = np.array([np.ptp(decoy[labels == j]) for j in range(modes)])
    widths_first = widths if widest == "first" else widths[::-1]
    need(
        widths_first[0] >= 2 * widths_first[1:].max(), f"Along v the clusters span {shown(widths)}."
    )
    r = np.corrcoef(p, p_decoy)[0, 1]
    fits = {"up": r >= 0.5, "down": r <= -0.5, "none": abs(r) <= 0.1}[tilt]
    need(fits, f"In P, the positions along u and v have the correlation {r:.2f}.")
    yield
    need(dk.dip(decoy) >= 0.05, f"The dip along v is {dk.dip(decoy):.3f}.")
    yield


DECOY = BreakIt(
    "decoy",
    """
    Climbing the dip finds the deepest valley, which need not be the one between the groups. Take
    two directions of length 1 in the plane: u at <<angle>> degrees anticlockwise from the first axis, and v
    <<turn>> degrees further. "Along u" means the dot product with u. Return two arrays `P` and
    `Q`, with points as rows: at least 10 in each, and at most 2000 in all.

    - Along u, all of Q lies at least 1 beyond all of P. Yet together they pass the dip test at 5%,
      even though <<hide>>.
    - Along v, `dk.UniSplit(alpha=0.01, ties="keep")` finds <<modes>> clusters in them together. P
      has points in each, and Q <<place>>.
    - Of these clusters, the one with the <<widest>> positions spans at least twice as much as any other.
    - Within P, the correlation (`np.corrcoef`) of the positions along u and along v is <<tilt>>.
    """,
    {
        "angle": tuple(range(10, 360, 30)),
        "turn": (60, 120),
        "hide": {
            "equal": "they have equally many points",
            "far": "the gap between them is at least as wide as P",
        },
        "modes": (2, 3, 4),
        "place": {
            "first": "only in the one with the smallest positions along v",
            "last": "only in the one with the largest positions along v",
            "all": "also in each",
        },
        "widest": {"first": "smallest", "last": "largest"},
        "tilt": {"up": "at least 0.5", "down": "at most -0.5", "none": "between -0.1 and 0.1"},
    },
    [Part("meeting these conditions", 2), Part("a dip of at least 0.05 along v", 1)],
    [Form("P, with rows of two numbers,", (None, 2)), Form("Q, likewise", (None, 2))],
    None,
    _judge,
)

TASKS = VALUES, AXIS, CLIMB, DECOY
