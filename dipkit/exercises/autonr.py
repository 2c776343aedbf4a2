"""AutoNR's bookkeeping: what each subspace costs, and whether a split pays."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.core.mdl import integer_bits, subspace_bits
from dipkit.exercises.answers import Choice, Number, written
from dipkit.exercises.dice import Dice
from dipkit.exercises.instance import Instance, Move, Table, has_clear_winner, is_clear
from dipkit.exercises.pictures import dots, plane
from dipkit.methods.nr.code_length import Bits, diameter_of, precision_of
from dipkit.scene.marks import Mark, Points, Segments

#: The subspaces of each model, and the splits that lead from one to another.
_MODELS = {
    "I": ["noise on x, y"],
    "II": ["2 on x", "noise on y"],
    "III": ["2 on x", "2 on y"],
    "IV": ["k on x, y"],
}
_SPLITS = [("I", "II", "noise space"), ("II", "III", "noise space"), ("IV", "III", "cluster space")]
#: Which of the three splits may pay. Each pays in half of these.
_OUTCOMES = [(1, 1, 1), (1, 1, 0), (1, 0, 1), (0, 1, 0), (0, 0, 1), (0, 0, 0), (0, 1, 0), (1, 0, 1)]
_BLANKS = [("k on x, y", "centres"), ("k on x, y", "labels"), ("2 on y", "points")]
_COLUMNS = {"sizes": "sizes", "centres": "centres", "labels": "labels", "points": "offsets"}
_MARGIN = 2  # bits


class _Space(NamedTuple):
    axes: list[int]
    labels: Array
    variance: float
    bits: Bits


class _Ledger:
    """The code length of each subspace that occurs."""

    def __init__(self, X: Array, on_x: Array, on_y: Array) -> None:
        self.X, self.reach, self.precision = X, diameter_of(X - X.mean(axis=0)), precision_of(X)
        both = np.unique(2 * on_x + on_y, return_inverse=True)[1]
        self.k = int(both.max()) + 1
        self.spaces = {
            "noise on x, y": self._space([0, 1], 0 * both),
            "noise on y": self._space([1], 0 * both),
            "2 on x": self._space([0], on_x),
            "2 on y": self._space([1], on_y),
            "k on x, y": self._space([0, 1], both),
        }

    def _space(self, axes: list[int], labels: Array) -> _Space:
        n, m, k = len(labels), len(axes), int(labels.max()) + 1
        error = _error(self.X[:, axes], labels)
        bits = Bits(*subspace_bits(n, m, k, -1, error, self.reach, self.precision))
        return _Space(axes, labels, error / (n * m), bits)

    def name(self, space: str) -> str:
        return space.replace("k", str(self.k))

    def terms(self, model: str) -> list[float]:
        spaces = _MODELS[model]
        return [integer_bits(len(spaces)), *(self.spaces[space].bits.total for space in spaces)]

    def total(self, model: str) -> float:
        return sum(self.terms(model))

    def sum_in_words(self, model: str) -> str:
        terms = " + ".join(f"{term:.1f}" for term in self.terms(model))
        return f"model {model} takes {terms} = {self.total(model):.1f} bits"

    def table(self, known: int = 0) -> Table:
        """With so many of the blanks filled in."""
        rows = []
        for name, space in self.spaces.items():
            blanks = [part for own, part in _BLANKS[known:] if own == name]
            cells = ["?" if p in blanks else f"{getattr(space.bits, p):.1f}" for p in _COLUMNS]
            total = "?" if blanks else f"{space.bits.total:.1f}"
            rows.append([self.name(name), f"{space.variance:.2f}", *cells, total])
        return Table(["subspace", "σ²", *_COLUMNS.values(), "total"], rows)

    def picture(self, model: str) -> list[Mark]:
        """A model's centres: a line across for a cluster on one axis, and a ring on two."""
        marks: list[Mark] = []
        (left, low), (right, high) = self.X.min(axis=0), self.X.max(axis=0)
        for name in _MODELS[model]:
            axes, labels = self.spaces[name][:2]
            if labels.any():
                x, y = np.array([self.X[labels == c].mean(axis=0) for c in np.unique(labels)]).T
                color, label = sum(axes) + len(axes) - 1, f"centres, {self.name(name)}"
                ends = (x, low, x, high) if axes == [0] else (left, y, right, y)
                ring = Points(x, y, 16, hollow=True, color=color, label=label)
                marks.append(ring if len(axes) == 2 else Segments(*ends, color=color, label=label))
        return marks


def instance(dice: Dice) -> Instance:
    """A few points on two axes, four models of them, and three proposed splits."""
    outcomes = dice.choice(_OUTCOMES)
    while True:
        X = _points(dice)
        halves = [_two_means(values) for values in X.T]
        if halves[0] is None or halves[1] is None or len(np.unique(X, axis=0)) < len(X):
            continue
        ledger = _Ledger(X, halves[0], halves[1])
        gains = [ledger.total(old) - ledger.total(new) for old, new, _ in _SPLITS]
        if (
            all(
                is_clear(g, 0, _MARGIN) and (g > 0) == o
                for g, o in zip(gains, outcomes, strict=True)
            )
            and has_clear_winner((-ledger.total(model) for model in _MODELS), _MARGIN)
            and ledger.precision == 1
            and min(space.variance for space in ledger.spaces.values()) > 1
        ):
            break
    models = "".join(
        f"\nModel {m}: {' + '.join(map(ledger.name, own))}" for m, own in _MODELS.items()
    )
    given = (
        f"There are n = {len(X)} points, with the diameter D = {ledger.reach:.1f} and the "
        "precision "
        f"δ = 1. The table is in bits, and “2 on x” is a subspace with 2 clusters on the axis x. "
        f"{models}"
    )
    panel = plane("Your data", X, [dots(X, 7)])
    moves = [*_costs(ledger), *_decisions(ledger)]
    return Instance(X, given, panel, moves, ledger.table(), ("statistics", "subspaces", "autonr"))


def _points(dice: Dice) -> Array:
    n, corners = dice.integer(12, 16), dice.shuffled([(0, 0), (0, 1), (1, 0), (1, 1)])
    used, apart = corners[: dice.integer(2, 4)], [dice.choice([0, 6, 10, 16, 24]) for _ in "xy"]
    spread = dice.integers(3, 7, 2)
    offsets = [[sum(dice.integers(0, width, 2)) for width in spread] for _ in range(n)]
    return np.array([np.multiply(used[at % len(used)], apart) for at in range(n)], float) + offsets


def _error(X: Array, labels: Array) -> float:
    return sum(float(X[labels == c].var(axis=0).sum() * np.sum(labels == c)) for c in set(labels))


def _two_means(values: Array) -> Array | None:
    """The best two clusters on one axis, unless another cut is as good."""
    cuts = [(values > level).astype(int) for level in np.unique(values)[:-1]]
    gains = [-_error(values, labels) for labels in cuts]
    return cuts[int(np.argmax(gains))] if cuts and has_clear_winner(gains, 0.1) else None


def _costs(ledger: _Ledger) -> Iterator[Move]:
    n, k, both = len(ledger.X), ledger.k, ledger.name("k on x, y")
    variance = ledger.spaces["2 on y"].variance
    words: Mapping[str, tuple[str, str, str]] = {
        "centres": (
            f"How many bits do the centres of “{both}” take?",
            "Each coordinate of each centre takes log₂(D / δ) bits.",
            f"{k} centres have {2 * k} coordinates, of {math.log2(ledger.reach):.2f} bits each.",
        ),
        "labels": (
            f"How many bits do the labels of “{both}” take?",
            "A point's label takes log₂ k bits, if there are k clusters.",
            f"That is {n} × log₂ {k}.",
        ),
        "points": (
            "How many bits do the offsets of “2 on y” take?",
            "A point's offset from its centre takes ½ log₂(17.08 σ² / δ²) bits on each axis.",
            f"That is {n} × ½ log₂(17.08 × {variance:.2f}). Tighter clusters are cheaper here, "
            "and that must pay for their centres and labels.",
        ),
    }
    for known, (space, part) in enumerate(_BLANKS):
        prompt, rule, explanation = words[part]
        yield Move(
            f"bits for the {_COLUMNS[part]}",
            prompt,
            Number(getattr(ledger.spaces[space].bits, part), 0.2, digits=1),
            rule,
            explanation,
            before=ledger.picture("III" if part == "points" else "IV"),
            table=ledger.table(known),
        )


def _decisions(ledger: _Ledger) -> Iterator[Move]:
    table = ledger.table(len(_BLANKS))
    rule = (
        f"A model takes the bits of its subspaces, and {integer_bits(1):.1f} more if it has one, "
        "or "
        f"{integer_bits(2):.1f} if it has two. A proposal is accepted if it shortens the whole."
    )
    for number, (old, new, kind) in enumerate(_SPLITS):
        gain, picture = ledger.total(old) - ledger.total(new), ledger.picture(new)
        sums = f"In all, {ledger.sum_in_words(old)}, and {ledger.sum_in_words(new)}."
        proposal = f"Suppose that the model is {old}, and splitting its {kind} would give {new}."
        if number == 0:
            question = f"{proposal} How many bits would that save? A loss counts as negative."
            form = Number(gain, 0.4, digits=1)
            yield Move("bits saved", question, form, rule, sums, before=picture, table=table)
        yield Move(
            f"splitting {old} into {new}",
            f"{proposal if number else ''} Is that split accepted?".strip(),
            Choice("accept" if gain > 0 else "refuse", ("accept", "refuse")),
            rule,
            f"{sums} The split {'saves' if gain > 0 else 'loses'} {written(abs(gain), 1)}.",
            before=picture,
            table=table,
        )
    best = min(_MODELS, key=ledger.total)
    yield Move(
        "the best model",
        "Which of the four models describes the data best?",
        Choice(best, [*_MODELS]),
        rule,
        "The shortest wins: "
        + ", ".join(f"{m} takes {ledger.total(m):.1f}" for m in _MODELS)
        + ".",
        after=ledger.picture(best),
        table=table,
    )
