"""One pair of the DipEncoder's clusters: which way its loss pushes a point, and its vote."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.exercises.answers import Choice, Number, listed, written
from dipkit.exercises.dice import Dice
from dipkit.exercises.instance import Instance, Move, Table, has_no_ties, is_clear, off_chord
from dipkit.exercises.pictures import dots, plane, rings, stroke
from dipkit.methods.deep.pairs import Votes, find_cores, pair_losses
from dipkit.methods.dip.statistic import measure
from dipkit.scene.marks import Mark, Text

_NAMES = "ABCDEFGHJKLM"
_LABELS = np.repeat([0, 1], 6)
_GROUPS = {"cluster 0": _LABELS == 0, "cluster 1": _LABELS == 1, "both": _LABELS >= 0}
_AXES = [(1, 1), (1, -1), (2, 1), (2, -1), (1, 2), (-1, 2), (-1, 1), (-2, 1)]
_WAYS = {1: "along w", -1: "against w", 0: "not at all"}
_PUSHES = 4
_TRIANGLE = (
    "Let a triangle's corners have the ranks a < b < c in their group, and let the middle one's "
    "value lie the share r of the way from the first to the last. Then t = (c − a) r − (b − a)."
)
_PUSH = (
    "If t > 0, a dip grows as the middle corner's value rises, and as an outer corner's falls. If "
    "t < 0, it is the other way round. Training lowers each cluster's own dip, and raises that of "
    "both."
)


def instance(dice: Dice) -> Instance:
    """Twelve points in an embedding of two coordinates, of which one has strayed."""
    ways = [dice.choice([*_WAYS]) for _ in range(_PUSHES)]
    while True:
        w = np.array(dice.choice(_AXES), float)
        Z = _points(dice, w)
        if len(set(Z @ w)) < len(Z) or not _is_fair(Z, w):
            continue
        pushes = np.sign(-pair_losses(Z, _LABELS, w[None], 2)[1] @ w)
        corners = [*np.concatenate([*_triangles(Z @ w).values()])]
        plain = dice.shuffled([row for row in range(len(Z)) if corners.count(row) < 2])
        by_way = {way: [row for row in plain if pushes[row] == way] for way in _WAYS}
        if all(len(by_way[way]) >= ways.count(way) for way in _WAYS):
            break
    asked = [(by_way[way].pop(), way) for way in ways]
    values, votes = Z @ w, _votes(Z, w)
    cores = [f"{written(low)} to {written(high)}" for low, high in votes.cores[0]]
    triangles = (", ".join(_NAMES[row] for row in rows) for rows in _triangles(values).values())
    given = (
        f"The axis is w = ({written(w[0])}, {written(w[1])}). Cluster 0 is A to F, with the core "
        f"{cores[0]}, and cluster 1 is G to M, with the core {cores[1]}. The modal triangles are "
        + "; ".join(f"{own} for {group}" for own, group in zip(triangles, _GROUPS, strict=True))
        + "."
    )
    hidden = dice.choice(np.flatnonzero(~np.isin(values, votes.cores.round())).tolist())
    moves = [*_dip(Z, w, hidden), *(_push(Z, w, *own) for own in asked), *_vote(Z, w, votes)]
    panel = plane("The embedding", Z, _marks(Z, w), ("first coordinate", "second coordinate"))
    return Instance(Z, given, panel, moves, _table(Z, w, hidden), ("dip", "deep", "dipencoder"))


def _points(dice: Dice, w: Array) -> Array:
    shift = np.round(w * dice.choice([-1, 1]) * dice.integer(14, 20) / np.hypot(*w))
    places = 1.0 * _LABELS
    stray = dice.integer(0, len(places) - 1)
    places[stray] = abs(places[stray] - 0.65)
    Z = np.reshape(dice.integers(0, 10, 2 * len(places)), (-1, 2)) + np.round(
        np.outer(places, shift)
    )
    return Z - Z.min(axis=0)


def _triangles(values: Array) -> dict[str, list[int]]:
    """The rows of each group's corners, from the least value up."""
    found = {}
    for group, is_in in _GROUPS.items():
        rows = np.flatnonzero(is_in)[values[is_in].argsort()]
        found[group] = rows[[*(measure(values[rows]).triangle or ())]].tolist()
    return found


def _tilt(values: Array, group: str) -> tuple[float, str]:
    """A triangle's t, and how it is found."""
    own, corners = np.sort(values[_GROUPS[group]]), values[_triangles(values)[group]]
    a, b, c = own.searchsorted(corners).tolist()
    t, (low, middle, high) = -off_chord(own, a, b, c), corners
    sums = f"t = {c - a} × {middle - low:.0f}/{high - low:.0f} − {b - a} = {written(t)}"
    return t, f"The corners have the ranks {listed([a + 1, b + 1, c + 1])}, so {sums}."


def _votes(Z: Array, w: Array) -> Votes:
    return find_cores(Z, _LABELS, w[None], 2)


def _is_fair(Z: Array, w: Array) -> bool:
    def outline(Z: Array) -> Any:
        return _triangles(Z @ w), _votes(Z, w).cores.round().tolist()

    votes, apart = _votes(Z, w), np.abs(Z[:, None] - Z).sum(axis=2) + 9 * np.eye(len(Z))
    return (
        apart.min() > 1
        and np.count_nonzero(votes.labels(Z) != _LABELS) == 1
        and is_clear(np.abs(Z @ w - votes.thresholds[0]).min(), 0, 1)
        and all(_triangles(Z @ w).values())
        and all(is_clear(_tilt(Z @ w, group)[0], 0, 0.2) for group in _GROUPS)
        and has_no_ties(outline, Z)
    )


def _table(Z: Array, w: Array, hidden: int = -1) -> Table:
    def cells(row: int) -> list[str]:
        value = "?" if row == hidden else written(Z[row] @ w)
        return [_NAMES[row], f"({Z[row, 0]:.0f}, {Z[row, 1]:.0f})", value]

    return Table(["", "point", "value"] * 2, [cells(row) + cells(row + 6) for row in range(6)])


def _marks(Z: Array, w: Array) -> Sequence[Mark]:
    middle, step = (Z.min(axis=0) + Z.max(axis=0)) / 2, 0.45 * np.ptp(Z) * w / np.hypot(*w)
    return [
        stroke(middle - step, middle + step, arrow=True, color="muted", label="w"),
        *(dots(Z[c == _LABELS], 9, c, f"cluster {c}") for c in (0, 1)),
        Text(Z[:, 0] + 0.7, Z[:, 1] + 0.7, [*_NAMES], "start", halo=True),
    ]


def _dip(Z: Array, w: Array, hidden: int) -> Iterator[Move]:
    values, (first, second) = Z @ w, Z[hidden]
    yield Move(
        "projecting",
        f"What is the value of {_NAMES[hidden]} on the axis?",
        Number(values[hidden]),
        "A point's value is its dot product with w.",
        f"It is {first:.0f} × {written(w[0])} + {second:.0f} × {written(w[1])}.",
        before=[rings(Z[hidden])],
    )
    t, how = _tilt(values, "both")
    yield Move(
        "the pair's dip",
        "What is the dip of both clusters together?",
        Number((abs(t) + 1) / (2 * len(Z)), 0.003, digits=3),
        f"{_TRIANGLE} The dip of n values is (|t| + 1) / 2n.",
        f"{how} The dip is ({written(abs(t))} + 1) / {2 * len(Z)}.",
        before=[rings(Z[_triangles(values)["both"]], "corners")],
        table=_table(Z, w),
    )


def _push(Z: Array, w: Array, row: int, way: int) -> Move:
    name, tip = _NAMES[row], Z[row] + way * 3 * w / np.hypot(*w)
    explanation = f"{name} is a corner of no triangle, and only the corners decide a dip."
    for group, corners in _triangles(Z @ w).items():
        if row in corners:
            role = "the middle" if corners[1] == row else "an outer"
            explanation = (
                f"{name} is {role} corner for {group}. {_tilt(Z @ w, group)[1]} That dip is to "
                f"{'grow' if group == 'both' else 'shrink'}, so {name}'s value must "
                f"{'rise' if way > 0 else 'fall'}."
            )
    return Move(
        "the push on a point",
        f"Which way do the three dips push {name}?",
        Choice(_WAYS[way], [*_WAYS.values()]),
        f"{_TRIANGLE} {_PUSH}",
        explanation,
        before=[rings(Z[row])],
        after=[stroke(Z[row], tip, width=2.5, arrow=True, label="push")] * abs(way),
        table=_table(Z, w),
    )


def _vote(Z: Array, w: Array, votes: Votes) -> Iterator[Move]:
    threshold, (lower, upper) = votes.thresholds[0].item(), sorted(votes.cores[0].tolist())
    foot = Z.mean(axis=0) + (threshold - Z.mean(axis=0) @ w) * w / (w @ w)
    across = np.array([-w[1], w[0]]) * np.ptp(Z) / np.hypot(*w) / 2
    line = stroke(foot - across, foot + across, dashed=True, label="threshold")
    yield Move(
        "the threshold",
        "What is the pair's threshold?",
        Number(threshold, 0.1),
        "The threshold lies half way between the ends of the two cores that face each other.",
        f"It is ({written(lower[1])} + {written(upper[0])}) / 2.",
        after=[line],
        table=_table(Z, w),
    )
    row = int(np.argmax(votes.labels(Z) != _LABELS))
    yield Move(
        "new labels",
        "Which point changes its cluster?",
        Choice(_NAMES[row], [*_NAMES]),
        "A point goes to the cluster whose core is on its side of the threshold.",
        f"Its value, {written(Z[row] @ w)}, is on the side of cluster {1 - _LABELS[row]}.",
        f"The threshold is {written(threshold)}.",
        [line],
        [rings(Z[row])],
        _table(Z, w),
    )
