"""UniDip's search, range by range. The dip tests are given, among some that it never makes."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.exercises.answers import Number, Values, listed
from dipkit.exercises.dice import Dice
from dipkit.exercises.instance import (
    ALPHA,
    CRITICAL_DIP,
    Instance,
    Move,
    Table,
    has_no_ties,
    is_clear_verdict,
    steps_of,
)
from dipkit.exercises.pictures import band, staircase
from dipkit.intake.sample import prepare
from dipkit.methods.unidip.ranges import Range, RangeTester
from dipkit.methods.unidip.records import Cluster, FlankTested, PairTested, RangeTested
from dipkit.methods.unidip.search import unidip
from dipkit.scene.marks import Mark
from dipkit.steps.step import Step

_N, _TESTS, _LISTED = 22, 8, 13
TOPICS = ("modes", "dip", "unidip")
JOINT_TEST = (
    "The joint test takes both, and all the points between them. But the larger lends only its "
    "nearest points, at most twice as many as the smaller has."
)
_SEARCH = (
    "If a range is rejected, search its modal interval, then check its left side, then its right. "
    "To check a side, test it together with the nearest cluster, and if that is rejected, search "
    "the side alone. If a modal interval passes, it is a cluster. If a side passes, its core is."
)
_MERGING = (
    "Once no side is left to check or search, test neighbouring clusters together, from the left. "
    f"{JOINT_TEST}"
)


def instance(dice: Dice) -> Instance:
    """Three groups and some noise, on which UniDip makes eight tests."""
    while True:
        x = _values(dice)
        steps = search(x)
        tests = [step for step in steps if step.decision]
        if _is_fair(tests) and has_no_ties(outline, x):
            break
    tester, spans = RangeTester(x, ALPHA), [step.record.test.span for step in tests]
    rows = [
        [
            *verdict_cells(tester, span),
            ends(x, tester.test(span).modal),
            ends(x, _core(tester, span)),
        ]
        for span in among_others(dice, spans, _LISTED)
    ]
    table = Table(["range", "dip", "critical", "modal interval", "core"], rows)
    given = (
        f"UniDip begins by testing all {_N} values. The table has its tests, and others that it "
        "never makes. A dip above the critical one rejects."
    )
    moves = [*_next_ranges(x, tests), _noise(x, steps[-1].record.state.clusters, tests[-1])]
    return Instance(x, given, staircase(x), moves, table, TOPICS)


def _values(dice: Dice) -> Array:
    first, second = dice.integers(5, 8, 2)
    gaps = dice.integers(1, 3, _N - 1)
    for at in (first, first + second):
        gaps[at] = dice.integer(14, 30)
    for at in dice.integers(0, _N - 2, 2):
        gaps[at] += dice.integer(2, 7)
    return np.cumsum([dice.integer(0, 20), *gaps]).astype(float)


def search(x: Array) -> list[Step[Any]]:
    """UniDip's steps."""
    return steps_of(unidip(RangeTester(x, ALPHA), prepare(x, "keep"), (0, len(x))))


def outline(x: Array) -> list[Any]:
    """All that a student's answers depend on: the ranges, and the clusters."""
    records = [step.record for step in search(x)]
    return [(r.state.clusters, getattr(r, "test", [None])[0]) for r in records]


def _is_fair(tests: Sequence[Step[Any]]) -> bool:
    records = [step.record for step in tests]
    return (
        len(tests) == _TESTS == len({record.test.span for record in records})
        and all(
            size(r.test.span) > 3 and is_clear_verdict(r.test.dip, size(r.test.span))
            for r in records
        )
        and not any(r.test.modal == r.test.span and r.test.pvalue < ALPHA for r in records)
        and isinstance(records[-1], PairTested)
        and not any(isinstance(r, PairTested) and r.test.pvalue >= ALPHA for r in records)
    )


def size(span: Range) -> int:
    """How many points a range has."""
    return span[1] - span[0]


def ends(x: Array, span: Range) -> str:
    """A range in words."""
    return f"{x[span[0]]:.0f} to {x[span[1] - 1]:.0f}"


def as_answer(x: Array, span: Range) -> Values:
    """A range, as its first and last value."""
    return Values([int(x[span[0]]), int(x[span[1] - 1])], x.astype(int).tolist(), 2)


def among_others(
    dice: Dice, spans: Sequence[Range], count: int, also: Iterable[Range] = ()
) -> list[Range]:
    """These ranges and others with the same ends, in an order that tells nothing."""
    starts, stops = (sorted(set(column)) for column in zip(*spans, *also, strict=True))
    others = [span for span in product(starts, stops) if size(span) > 3 and span not in spans]
    return sorted([*spans, *dice.shuffled(others)][:count])


def verdict_cells(tester: RangeTester, span: Range) -> list[str]:
    """A range, its dip and the critical dip."""
    dip, critical = tester.test(span).dip, CRITICAL_DIP[size(span)]
    return [ends(tester.points, span), f"{dip:.3f}", f"{critical:.3f}"]


def _core(tester: RangeTester, span: Range) -> Range:
    modal = tester.test(span).modal
    return span if modal == span else tester.mirror(span).modal or modal


def bands_of(x: Array, clusters: Sequence[Cluster]) -> list[Mark]:
    """The clusters so far."""
    return [band(x, c.span, c.key, f"cluster {ends(x, c.span)}") for c in clusters]


def _outcome(x: Array, step: Step[Any]) -> str:
    test = step.record.test
    verdict = "was rejected" if test.pvalue < ALPHA else "passed"
    return f"{ends(x, test.span)} {verdict}"


def _reason(x: Array, record: Any) -> tuple[str, str]:
    """The move's topic, and why this range comes next."""
    if isinstance(record, PairTested):
        left, right = (ends(x, cluster.span) for cluster in record.pair)
        is_cut = record.test.span != (record.pair[0].start, record.pair[1].stop)
        lending = "The larger lends twice as many points as the smaller has." * is_cut
        return "merging", f"The clusters {left} and {right} are neighbours. {lending}".strip()
    node = record.node
    if isinstance(record, FlankTested):
        return "checking a side", (
            f"The {node.role} side, {ends(x, node.span)}, is due. It is tested together with the "
            f"nearest cluster, {ends(x, record.cluster.span)}: alone, a bare tail would pass as a "
            "mode of its own."
        )
    assert isinstance(record, RangeTested)
    if node.role == "modal":
        return "the modal interval", "It is the modal interval of the range that was just rejected."
    return "searching a side", (
        f"The {node.role} side and the cluster were rejected together, so the side holds another "
        "mode, and is searched alone."
    )


def _next_ranges(x: Array, tests: Sequence[Step[Any]]) -> Iterator[Move]:
    for number, (last, step) in enumerate(pairwise(tests), 2):
        topic, reason = _reason(x, step.record)
        yield Move(
            topic,
            f"Mark the range of test {number}.",
            as_answer(x, step.record.test.span),
            _MERGING if number > _TESTS - 2 else _SEARCH,
            f"{_outcome(x, last)}. {reason}",
            f"Test {number - 1} took {ends(x, last.record.test.span)}.",
            bands_of(x, known := last.record.state.clusters),
            bands_of(x, [own for own in step.record.state.clusters if own not in known]),
        )


def _noise(x: Array, clusters: Sequence[Cluster], last: Step[Any]) -> Move:
    noise = [v for at, v in enumerate(x) if not any(c.start <= at < c.stop for c in clusters)]
    return Move(
        "noise",
        "That was the last test. How many points are noise?",
        Number(len(noise)),
        "Two clusters that pass their joint test are merged. What lies in no cluster is noise.",
        f"{_outcome(x, last)}, so the clusters stay apart. "
        + (f"The noise is {listed(noise)}." if noise else "They hold every point."),
        f"Test {_TESTS} took {ends(x, last.record.test.span)}.",
        bands_of(x, clusters),
    )
