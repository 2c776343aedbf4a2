"""UniForCE's forest, as the paper grows it: which pair is next, and which are joined."""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist, pdist

from dipkit.core.arrays import Array
from dipkit.exercises.answers import Choice, Number, written
from dipkit.exercises.dice import Dice
from dipkit.exercises.instance import (
    ALPHA,
    CRITICAL_DIP,
    Instance,
    Move,
    Table,
    is_clear,
    is_clear_verdict,
    steps_of,
)
from dipkit.exercises.pictures import dots, plane, rings, stroke
from dipkit.intake.scaling import Scaling
from dipkit.methods.dip.statistic import measure
from dipkit.methods.kmeans.spanning import along_pair, nearest_first, span
from dipkit.methods.kmeans.uniforce_records import Forest, Pair
from dipkit.scene.marks import Mark, Text
from dipkit.steps.step import Journal, Step

_NAMES, _SIZE = "PQRSTU", 5
_LABELS = np.arange(len(_NAMES)).repeat(_SIZE)
_PAIRS = [*combinations(range(len(_NAMES)), 2)]
_ORDINALS = ("first", "second", "third", "fourth", "fifth")
_ASKED = len(_ORDINALS)  # tests
_ORDER = (
    "Pairs are taken nearest first. A pair that is in one tree already is skipped. Any other is "
    "tested, and gets an edge unless its dip is above the critical one."
)


def instance(dice: Dice) -> Instance:
    """Six subclusters of equal size, so that all of a pair's votes agree."""
    n_clusters = dice.integer(2, 4)
    while True:
        forest = _forest(dice)
        if forest is None:
            continue
        pairs = nearest_first(forest.centres)
        dips = {pair: _dip(forest, pair) for pair in _PAIRS}
        if not all(is_clear_verdict(dip, 2 * _SIZE) for dip in dips.values()):
            continue
        steps = steps_of(span(forest, pairs, None, ALPHA, 1, np.random.default_rng(0), None))
        edges = [step.record.pair for step in steps if step.decision and step.decision.answer]
        skips_one = [step.record.pair for step in steps[:_ASKED]] != pairs[:_ASKED]
        if len(_NAMES) - len(edges) == n_clusters and skips_one and len(steps) >= _ASKED:
            break
    X, centres = forest.points, forest.centres
    cells = [[_name(p), f"{_length(forest, p):.1f}", f"{dips[p]:.3f}"] for p in _PAIRS]
    rows = [a + b for a, b in zip(cells[:8], [*cells[8:], [""] * 3], strict=True)]
    places = ", ".join(
        f"{name}\u00a0({x:.0f},\u00a0{y:.0f})" for name, (x, y) in zip(_NAMES, centres, strict=True)
    )
    given = (
        f"k-means has made subclusters of {_SIZE} points, with the centres {places}. Join them as "
        f"the paper does. A pair's critical dip is {CRITICAL_DIP[2 * _SIZE]:.3f}."
    )
    marks = [
        *(dots(X[c == _LABELS], 6, c) for c in range(len(_NAMES))),
        Text(centres[:, 0], centres[:, 1], [*_NAMES], size=14, halo=True),
    ]
    moves = [*_tests(forest, steps, dips), _count(forest, edges)]
    moves.insert(1, _position(forest, steps[0].record.pair, dice.integer(0, _SIZE - 1)))
    table = Table(["pair", "distance", "dip"] * 2, rows)
    return Instance(X, given, plane("Your data", X, marks), moves, table, ("dip", "uniforce"))


def _forest(dice: Dice) -> Forest | None:
    """Each centre is its points' mean and the nearest to them, as k-means would leave it."""
    centres = [np.zeros(2)]
    while len(centres) < len(_NAMES):
        reach = dice.choice([10, 10, 30])
        centre = dice.choice(centres) + dice.integers(-reach, reach, 2)
        if all(np.sum((centre - other) ** 2) >= 49 for other in centres):
            centres.append(centre)
    C = np.array(dice.shuffled(centres))
    C = (C + 5 - C.min(axis=0))[:, np.argsort(-np.ptp(C, axis=0), kind="stable")]  # lying flat
    lengths = np.sort(pdist(C))
    if not all(is_clear(a, b, 0.2) for a, b in pairwise(lengths)):
        return None
    X = np.concatenate([_subcluster(dice, C, own) for own in range(len(C))])
    return Forest(Scaling.of(X), X, C, _LABELS, np.arange(len(C)), Journal([]))


def _subcluster(dice: Dice, centres: Array, own: int) -> Array:
    while True:
        offsets = np.reshape(dice.integers(-4, 4, 2 * _SIZE - 2), (-1, 2))
        offsets = np.r_[offsets, [-offsets.sum(axis=0)]]
        reaches = np.abs(offsets).max(axis=1)
        if reaches.min() > 1 and reaches.max() < 5 and len(set(map(tuple, offsets))) == _SIZE:
            squares = cdist(centres[own] + offsets, centres, "sqeuclidean")
            if (np.sum(squares <= squares[:, [own]], axis=1) == 1).all():
                return centres[own] + offsets


def _dip(forest: Forest, pair: Pair) -> float:
    rows = (np.flatnonzero(end == _LABELS) for end in pair)
    return measure(np.sort(along_pair(forest, next(rows), next(rows), pair))).statistic


def _name(pair: Pair) -> str:
    return _NAMES[pair[0]] + _NAMES[pair[1]]


def _length(forest: Forest, pair: Pair) -> float:
    return float(pdist(forest.centres[[*pair]]).item())


def _lines(forest: Forest, pairs: Sequence[Pair], label: str = "edge") -> list[Mark]:
    ends, is_edge = forest.centres[np.array([*pairs], int).reshape(-1, 2)], label == "edge"
    style: dict[str, Any] = {"dashed": not is_edge, "color": "passes" if is_edge else "muted"}
    return [stroke(ends[:, 0], ends[:, 1], width=2, label=label, **style)]


def _tests(forest: Forest, steps: Sequence[Step[Any]], dips: dict[Pair, float]) -> Iterator[Move]:
    pairs = nearest_first(forest.centres)
    for number, step in enumerate(steps[:_ASKED]):
        pair, explanation, so_far = step.record.pair, "It is the nearest pair of all.", ""
        if number:
            last = steps[number - 1].record.pair
            joined = "gave an edge" if last in step.record.state.edges else "gave no edge"
            skipped = [*map(_name, pairs[pairs.index(last) + 1 : pairs.index(pair)])]
            explanation = f"{_name(last)}, with a dip of {dips[last]:.3f}, {joined}. " + (
                f"Skip {' and '.join(skipped)}, whose ends are now in one tree. Then comes "
                f"{_name(pair)}."
                if skipped
                else f"{_name(pair)} is the next nearest, and its ends are in different trees."
            )
            so_far = f"{_name(last)} was tested {_ORDINALS[number - 1]}."
        known = steps[max(number - 1, 0)].record.state.edges
        yield Move(
            "the next pair" if number else "the first pair",
            f"Which pair is tested {_ORDINALS[number]}?",
            Choice(_name(pair), [*map(_name, _PAIRS)]),
            _ORDER,
            explanation,
            so_far,
            _lines(forest, known),
            _lines(forest, step.record.state.edges[len(known) :])
            + _lines(forest, [pair], "tested"),
        )


def _position(forest: Forest, pair: Pair, number: int) -> Move:
    row = np.array([_SIZE * pair[number % 2] + number])
    (x, y), (first, second) = forest.points[row[0]], forest.centres[[*pair]]
    (dx, dy), (mx, my) = second - first, (x, y) - (first + second) / 2
    return Move(
        "projecting",
        f"That test looks at positions on a line. What is the position of the point ({x:.0f}, "
        f"{y:.0f})?",
        Number(along_pair(forest, row, row[:0], pair).item(), 0.1),
        "Measure along the line through the pair's centres, from half way between them. Positions "
        "grow towards the centre that comes later in the alphabet.",
        f"From the middle, the point is at ({written(mx)}, {written(my)}). Its dot product with "
        "the "
        f"direction ({written(dx)}, {written(dy)}) is {written(mx * dx + my * dy)}. Divide that by "
        f"the direction's length, {written(_length(forest, pair))}.",
        f"{_name(pair)} is tested first.",
        [*_lines(forest, [pair], "tested"), rings(forest.points[row])],
    )


def _count(forest: Forest, edges: Sequence[Pair]) -> Move:
    return Move(
        "the number of clusters",
        "Go on to the last pair. How many clusters are there?",
        Number(len(_NAMES) - len(edges)),
        f"{_ORDER} Each tree is a cluster.",
        f"The edges are {', '.join(map(_name, edges))}. Each of them makes one tree out of two.",
        after=_lines(forest, edges),
    )
