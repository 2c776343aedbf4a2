"""What the DipEncoder's lesson asks, in place of its one decision, which is nearly always yes."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from dipkit.lessons.deep.pair_pictures import PairAxis, Pairs
from dipkit.lessons.lesson import listed
from dipkit.lessons.questions import Option, Question, one_of, position
from dipkit.methods.deep.autoencoder import product
from dipkit.methods.deep.dipencoder_records import Voted
from dipkit.methods.dip.statistic import measure

VOTE, CORNER, THRESHOLD = "the vote", "the gradient", "the threshold"
_CANDIDATES, _TRIES = 60, 12
_OFF_THRESHOLD = 0.15  # s.d.: some eight pixels on a phone
_LEAST_TRIANGLE = 0.02  # the dip of a triangle that is some ten pixels high


def questions_at(record: Voted) -> Iterator[Question]:
    """About points and pairs that the epoch's number picks."""
    pairs, rng = Pairs(record), np.random.default_rng(record.epoch)
    usable = np.flatnonzero(~np.isnan(pairs.votes.cores).any(axis=(1, 2)))
    if len(usable) == 0:
        return
    asked = (_vote(pairs, row, rng) for row in _border_cases(pairs, rng))
    yield from islice(filter(None, asked), 1)
    pair = int(rng.choice(usable))
    if len(pairs.members(pair)):
        axis = PairAxis(pairs, pair)
        yield _threshold(axis, pair)
        slopes, corner = axis.corners[2], int(rng.integers(3))
        is_visible = measure(axis.projection.chart.x).statistic >= _LEAST_TRIANGLE
        if is_visible and len(slopes) and slopes[corner]:
            yield _corner(axis, pair, corner)


def _border_cases(pairs: Pairs, rng: np.random.Generator) -> list[int]:
    """Some points, first those nearest to a threshold of their own cluster."""
    rows = rng.permutation(len(pairs.labels))[:_CANDIDATES]
    along = product(pairs.z[rows], pairs.axes.T)
    margins = np.abs(along - pairs.votes.thresholds[0]) / np.maximum(along.std(axis=0), 1e-30)
    is_own = (pairs.sides == pairs.labels[rows, None, None]).any(axis=2)
    return rows[np.argsort(np.where(is_own, margins, np.inf).min(axis=1))][:_TRIES].tolist()


def _vote(pairs: Pairs, row: int, rng: np.random.Generator) -> Question | None:
    """None unless the three strongest clusters' own votes settle the point, and can be read off."""
    wins = pairs.wins(row)
    winner, *others = np.argsort(-wins.sum(axis=1), kind="stable")[:3].tolist()
    rivals = rng.permutation([winner, *others]).tolist()
    numbers = [pairs.number(a, b) for i, a in enumerate(rivals) for b in rivals[i + 1 :]]
    if not wins[winner, others].all() or not all(len(pairs.members(pair)) for pair in numbers):
        return None
    axes = [PairAxis(pairs, pair) for pair in numbers]
    if any(abs(axis.place(row) - axis.threshold) < _OFF_THRESHOLD for axis in axes):
        return None
    measured = [f"{x.place(row):.2f} against a threshold of {x.threshold:.2f}" for x in axes]
    won = [f"{x.a} beats {x.b}" if wins[x.a, x.b] else f"{x.b} beats {x.a}" for x in axes]
    options = [Option(f"cluster {c}", "") for c in rivals]
    return Question(
        VOTE,
        f"These clusters are the strongest rivals for point {row}. On each pair's axis, the "
        "threshold lies half way between the two cores, and the vote goes to the point's side.",
        "Which cluster gets this point?",
        f"From the top, the point lies at {listed(measured)}.",
        one_of(options, rivals.index(winner)),
        f"For this point, cluster {listed(won)}. Over all pairs, cluster {winner} has most votes, "
        f"{wins[winner].sum()} of a possible {pairs.k - 1}. The point's label so far was "
        f"{pairs.record.labels[row]}.",
        about=(row, *numbers),
    )


def _threshold(axis: PairAxis, pair: int) -> Question:
    lower, upper = sorted(axis.cores.tolist(), key=sum)
    ends = f"The cores' facing ends are at {lower[1]:.2f} and {upper[0]:.2f}"
    return Question(
        THRESHOLD,
        f"Clusters {axis.a} and {axis.b} each have a core on their axis. The pair's threshold "
        "decides which of the two gets its vote for a point.",
        "Click on the histogram where the threshold will fall.",
        f"{ends}.",
        position(f"pair {axis.a} {axis.b}", axis.threshold, 0.15),
        f"{ends}, and the threshold is half way between them, at {axis.threshold:.2f}. It ignores "
        "the clusters' means and sizes, so a wide cluster does not lose its edge to a narrow one.",
        about=(pair,),
        line=7,
    )


def _corner(axis: PairAxis, pair: int, corner: int) -> Question:
    x, y, slopes = axis.corners
    sides = [
        Option(name, "triangle", (x[corner] + way, min(max(y[corner], 0.1), 0.82)))
        for name, way in (("left", -0.5), ("right", 0.5))
    ]
    is_above = slopes[1] < 0
    return Question(
        CORNER,
        f"Training raises the dip of clusters {axis.a} and {axis.b} together, which is half the "
        "height of this triangle. A corner keeps its share of the ECDF, so it can only move "
        "sideways.",
        "Which way does the ringed corner move?",
        f"The tip lies {'above' if is_above else 'below'} the base, which rises to the right. Move "
        "the corner so that the upright line between them gets longer.",
        one_of(sides, int(slopes[corner] > 0)),
        f"It moves {sides[int(slopes[corner] > 0)].label}. The tip lies "
        f"{'above' if is_above else 'below'} the rising base, so the triangle grows as the tip "
        f"goes {'left' if is_above else 'right'} and the base's corners go the other way. That "
        "widens the flat part of the ECDF, which is the valley.",
        about=(pair, corner),
        line=6,
    )
