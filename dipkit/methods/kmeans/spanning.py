"""How UniForCE joins its subclusters: the vote on a pair, and the forest that grows from it."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TypeAlias

import numpy as np
from scipy.spatial.distance import cdist

from dipkit.core.arrays import Array
from dipkit.core.dip import dip_sorted, workspace
from dipkit.intake.notices import silence
from dipkit.methods.dip import table
from dipkit.methods.kmeans.guards import Guards
from dipkit.methods.kmeans.other_test import OtherTest
from dipkit.methods.kmeans.uniforce_records import (
    Ballot,
    Border,
    BorderCounted,
    EdgeTested,
    FarPairJoined,
    Forest,
    Pair,
    Peaks,
    PeaksCompared,
    ValleysChecked,
    ValleysRetested,
)
from dipkit.steps.step import Decision, Record, Run, Step

_NEIGHBOURS = 4  # a pair that is not this close is nearly always refused, and is left to the detail
#: Guarded votes take at most so many points from either subcluster. Two subclusters are narrowest
#: where they meet, and a larger sample would take that waist for a valley.
_MOST_VOTERS = 50
SURE = 0.1  # the last check's level, as a share of alpha
_KEEP_APART = "Keep the trees apart?"

_Test: TypeAlias = tuple[Step, float]  # with its p-value


def along_pair(state: Forest, a: Array, b: Array, pair: Pair) -> Array:
    """The signed distances of the rows `a` and then `b` from the plane between the centres."""
    first, second = state.centres[[*pair]]
    axis = (second - first) / (np.linalg.norm(second - first) or 1)
    return state.points.take(np.concatenate([a, b]), axis=0) @ axis - (first + second) @ axis / 2


def vote(
    values: Array,
    n_first: int,
    n_votes: int,
    rng: np.random.Generator,
    other: OtherTest | None = None,
    most: int | None = None,
) -> Ballot:
    """Test samples with equally many points from either subcluster, and at `most` so many."""
    order = np.argsort(values)
    x, in_larger = values[order], (order < n_first) == (2 * n_first > len(values))
    fewer = min(n_first, len(x) - n_first)
    size = min(fewer, most or fewer)
    chosen, room = np.tile(~in_larger & (size == fewer), (n_votes, 1)), workspace(2 * size)
    for side in [in_larger] if size == fewer else [in_larger, ~in_larger]:
        rows = np.flatnonzero(side)
        drawn = rng.random((n_votes, len(rows))).argpartition(size - 1)[:, :size]
        chosen[np.arange(n_votes)[:, None], rows[drawn]] = True
    if other:
        verdicts = other(x.compress(row) for row in chosen)
        median = chosen[verdicts.ranking()[n_votes // 2]].copy()
        return Ballot(verdicts.pvalues, median, verdicts.unimodal)
    dips = np.array([dip_sorted(x.compress(row), *room) for row in chosen])
    median = chosen[dips.argsort()[n_votes // 2]].copy()
    return Ballot(np.exp(table.log_pvalue(dips, 2 * size)), median)


def _median(ballot: Ballot) -> float:
    return np.sort(ballot.pvalues).item(len(ballot.pvalues) // 2)


def _ayes(ballot: Ballot, alpha: float) -> int:
    """How many samples are unimodal."""
    unimodal = ballot.pvalues >= alpha if ballot.unimodal is None else ballot.unimodal
    return int(np.count_nonzero(unimodal))


def nearest_first(centres: Array) -> list[Pair]:
    firsts, seconds = np.triu_indices(len(centres), 1)
    order = np.argsort(cdist(centres, centres)[firsts, seconds], kind="stable")
    return list(zip(firsts[order].tolist(), seconds[order].tolist(), strict=True))


def span(
    state: Forest,
    pairs: list[Pair],
    guards: Guards | None,
    alpha: float,
    n_votes: int,
    rng: np.random.Generator,
    other: OtherTest | None,
) -> Run[Forest]:
    """Kruskal's algorithm, in which an edge must also win its vote and pass the guards.

    A count speaks for two whole trees. So they are counted once, and again when either has grown.
    """
    k, ranks = len(state.centres), cdist(state.centres, state.centres).argsort().argsort()
    members = [np.flatnonzero(state.labels == subcluster) for subcluster in range(k)]
    ballots: dict[Pair, Ballot] = {}
    lost: dict[Pair, float] = {}  # for good, by a vote or the user's word
    parted: dict[frozenset[int], tuple[Pair, float]] = {}  # trees, by a count

    def voted(pair: Pair, far: int) -> Iterator[_Test]:
        if pair not in ballots:
            a, b = (members[end] for end in pair)
            values, most = along_pair(state, a, b, pair), _MOST_VOTERS if guards else None
            ballots[pair] = ballot = vote(values, len(a), n_votes, rng, other, most)
            ayes, needed = _ayes(ballot, alpha), math.ceil(n_votes / 2)
            question = "Does this pair win its vote?" if guards else "Join these two subclusters?"
            decision = Decision(question, ayes, needed, ayes >= needed)
            yield Step(EdgeTested(state, pair, ballot), decision, far), _median(ballot)

    n_edges = -1
    while n_edges < (n_edges := len(state.edges)):
        for pair in pairs:
            a, b = pair
            trees = frozenset((state.trees.item(a), state.trees.item(b)))
            if len(trees) == 1 or pair in lost or trees in parted:
                continue
            far = int(min(ranks[a, b], ranks[b, a]) > _NEIGHBOURS)
            counts = _counts(state, pair, guards, alpha, far) if guards else ()
            match (yield from _first_refusal(chain(voted(pair, far), counts))):
                case None:
                    state = _with_edge(state, pair)
                    parted = {two: why for two, why in parted.items() if not two & trees}
                    if far:
                        yield Step(FarPairJoined(state, pair, ballots[pair]))
                case (True, pvalue):
                    lost[pair] = pvalue
                case (False, pvalue):
                    parted[trees] = pair, pvalue
    refusals = lost | dict(parted.values())
    return (yield from _check(state, refusals, alpha, n_votes, rng, other)) if guards else state


def _with_edge(state: Forest, pair: Pair) -> Forest:
    """The smaller tree takes the larger's name."""
    kept, lost = sorted(state.trees[[*pair]], key=lambda tree: (-np.sum(state.trees == tree), tree))
    trees = np.where(state.trees == lost, kept, state.trees)
    return state._replace(trees=trees, edges=state.edges.plus(pair))


def _counts(state: Forest, pair: Pair, guards: Guards, alpha: float, far: int) -> Iterator[_Test]:
    """The guards' tests. One that comes nowhere near a valley is left to the detail."""

    def test(record: Record, question: str, found: Border | Peaks) -> _Test:
        count, needed = found.counts[1], found.needed
        decision = Decision(question, count, needed, count >= needed)
        is_detail = count >= (needed if far else 2 * needed)
        return Step(record, decision, int(is_detail)), found.pvalue

    border = guards.border(state.trees, pair, alpha)
    yield test(BorderCounted(state, pair, border), "Is the border full enough?", border)
    peaks = guards.peaks(state.trees, pair, alpha)
    yield test(PeaksCompared(state, pair, peaks), "Is the ball on the edge full enough?", peaks)


def _first_refusal(tests: Iterable[_Test]) -> Run[tuple[bool, float] | None]:
    """Whether the first refusal of a pair is final, as the user's word is, and its p-value."""
    for step, pvalue in tests:
        assert step.decision
        passes = yield step
        if passes != step.decision.answer:
            return None if passes else (True, 0.0)
        if not passes:
            return isinstance(step.record, EdgeTested), pvalue
    return None


def _check(
    state: Forest,
    refusals: dict[Pair, float],
    alpha: float,
    n_votes: int,
    rng: np.random.Generator,
    other: OtherTest | None,
) -> Run[Forest]:
    """Join all the trees, unless some valley is too clear to be the luck of many tests."""
    parting = {(a, b): p for (a, b), p in refusals.items() if state.trees[a] != state.trees[b]}
    if not parting:
        return state
    level = SURE * alpha
    if other:
        step = _retested(state, parting, other, level, n_votes, rng)
    else:
        step = _checked(state, parting, level, n_votes, rng)
    if not (yield step):
        for a, b in parting:
            if state.trees[a] != state.trees[b]:
                state = _with_edge(state, (a, b))
    return state


def _along_trees(state: Forest, pairs: Iterable[Pair]) -> Iterator[tuple[Array, int]]:
    """For any two trees that these pairs part, their points along a line, and the first's count."""
    for trees in np.unique(np.sort(state.trees[[*map(list, pairs)]]), axis=0):
        a, b = (state.points[state.trees[state.labels] == tree] for tree in trees)
        yield np.r_[a, b] @ (b.mean(axis=0) - a.mean(axis=0)), len(a)


def _checked(
    state: Forest, parting: dict[Pair, float], level: float, n_votes: int, rng: np.random.Generator
) -> Step:
    of_trees = []
    if min(parting.values()) >= level:
        of_trees = [_median(vote(*line, n_votes, rng)) for line in _along_trees(state, parting)]
    least = float(min([*parting.values(), *of_trees]))
    record = ValleysChecked(state, np.array([*parting]), (*parting.values(),), (*of_trees,))
    return Step(record, Decision(_KEEP_APART, least, level, least < level))


def _retested(
    state: Forest,
    parting: dict[Pair, float],
    other: OtherTest,
    level: float,
    n_votes: int,
    rng: np.random.Generator,
) -> Step:
    """Vote again at the stricter `level`, which needs no p-value."""

    def along(pair: Pair) -> tuple[Array, int]:
        a, b = (np.flatnonzero(state.labels == end) for end in pair)
        return along_pair(state, a, b, pair), len(a)

    lines = chain(map(along, parting), _along_trees(state, parting))
    with silence(True):  # a test may warn that it cannot reach this level, which is handled below
        ballots = [vote(*line, n_votes, rng, other.at(level)) for line in lines]
    sure = np.array([2 * _ayes(ballot, level) < n_votes for ballot in ballots])
    sure |= _are_at_floor(np.array([*map(_median, ballots)]), other.alpha)
    of_refusals, of_trees = np.split(sure, [len(parting)])
    of_refusals |= np.less([*parting.values()], level)  # a count's refusal, or the user's
    record = ValleysRetested(
        state, np.array([*parting]), (*of_refusals.tolist(),), (*of_trees.tolist(),)
    )
    n_sure = sum(record.of_refusals + record.of_trees)
    return Step(record, Decision(_KEEP_APART, n_sure, 1, n_sure >= 1))


def _are_at_floor(pvalues: Array, alpha: float) -> Array:
    """Which p-values are significant and, since the least one recurs, as low as their test can go.

    A table or a simulation has such a floor. Were it not taken as sure, no valley could ever be.
    """
    are_least = pvalues == pvalues[pvalues < alpha].min(initial=np.inf)
    return are_least & (are_least.sum() > 1)
