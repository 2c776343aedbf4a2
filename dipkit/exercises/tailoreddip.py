"""What TailoredDip adds to UniDip: joining a tail, and sharing out the noise."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.exercises import unidip
from dipkit.exercises.answers import Number, Values, listed, written
from dipkit.exercises.dice import Dice
from dipkit.exercises.instance import (
    ALPHA,
    Instance,
    Move,
    Table,
    has_no_ties,
    is_clear,
    is_clear_verdict,
    off_chord,
    steps_of,
)
from dipkit.exercises.pictures import band, staircase, through
from dipkit.exercises.unidip import as_answer, bands_of, ends, size
from dipkit.methods.unidip.ranges import RangeTester
from dipkit.methods.unidip.records import Cluster, GapTested, TailTested
from dipkit.methods.unidip.tails import capture_tails, noise_boundary
from dipkit.scene.marks import Span
from dipkit.steps.step import Step

_LISTED = 8
_CHORD = (
    "Draw the line from the dot of the left cluster's last point to that of the right cluster's "
    "first."
)


def instance(dice: Dice) -> Instance:
    """Two clusters with noise between them, and a possible tail on the outside."""
    joins, is_flipped = dice.integer(0, 1), dice.integer(0, 1)
    while True:
        x = _values(dice, joins, is_flipped)
        found = unidip.search(x)[-1].record.state.clusters
        if len(found) != 2 or not _has_one_crossing(x, *found):
            continue
        steps = _steps(x)
        offers = [step for step in steps if isinstance(step.record, TailTested)]
        if _is_fair(steps, offers, joins) and has_no_ties(_outline, x):
            break
    offer, tester = offers[0].record, RangeTester(x, ALPHA)
    start, stop = offer.test.span
    near_misses = [offer.cluster.span, (max(start - 1, 0), min(stop + 1, len(x)))]
    spans = unidip.among_others(dice, [(start, stop)], _LISTED, near_misses)
    table = Table(["range", "dip", "critical"], [unidip.verdict_cells(tester, s) for s in spans])
    given = (
        f"UniDip has found the clusters {ends(x, found[0].span)} and {ends(x, found[1].span)}. "
        "Only "
        f"one gap is more than flat noise, and in it UniDip finds the stretch "
        f"{ends(x, offer.tail.span)}. A dip above the critical one rejects."
    )
    grown = steps[-1].record.state.clusters
    moves = [*_tail(x, offer, grown), *_boundary(x, grown)]
    return Instance(x, given, staircase(x), moves, table, unidip.TOPICS)


def _values(dice: Dice, joins: int, is_flipped: int) -> Array:
    first, second = (dice.integers(1, 2, dice.integer(6, 8)) for _ in range(2))
    noise = dice.integers(4, 16, 5)
    outside = dice.integer(4, 9) if joins else dice.integer(14, 30)
    tail = [outside, *dice.integers(1, 2, dice.integer(1, 2)), dice.integer(12, 24)]
    gaps = [*first, *noise, *second, *tail]
    return np.cumsum([dice.integer(0, 20), *gaps[:: -1 if is_flipped else 1]]).astype(float)


def _steps(x: Array) -> list[Step[Any]]:
    before = unidip.search(x)
    return before + steps_of(capture_tails(RangeTester(x, ALPHA), before[-1].record.state))


def _outline(x: Array) -> list[Any]:
    return [(s.record.state.clusters, getattr(s.record, "tail", None)) for s in _steps(x)]


def _above(x: Array, left: Cluster, right: Cluster) -> dict[int, float]:
    """How far each point between two clusters is above the line that joins them."""
    return {
        at: off_chord(x, left.stop - 1, at, right.start) for at in range(left.stop, right.start)
    }


def _has_one_crossing(x: Array, left: Cluster, right: Cluster) -> bool:
    above = _above(x, left, right)
    if len(above) not in (4, 5) or not all(is_clear(r, 0, 0.1) for r in above.values()):
        return False
    between = x[left.stop - 1 : right.start + 1]
    is_off_centre = is_clear(noise_boundary(between)[0], between[[0, -1]].mean(), 2)
    return is_off_centre and np.count_nonzero(np.diff(np.sign([*above.values()]))) == 1


def _is_fair(steps: Sequence[Step[Any]], offers: Sequence[Step[Any]], joins: int) -> bool:
    if len(offers) != 1 or (offers[0].record.test.pvalue >= ALPHA) != joins:
        return False
    offer = offers[0].record
    records = [getattr(step.record, "inner", step.record) for step in steps if step.decision]
    gaps = [r.test for r in records if isinstance(r, GapTested)]
    return (
        sum(gap.pvalue < ALPHA for gap in gaps) == 1
        and 1 < size(offer.tail.span) < size(offer.cluster.span) / 2
        and not offer.state.clusters[0].stop <= offer.tail.start < offer.state.clusters[1].start
        and all(
            is_clear_verdict(
                r.test.dip,
                size(r.test.span) * 2 - 1 if isinstance(r, GapTested) else size(r.test.span),
            )
            for r in records
        )
    )


def _tail(x: Array, offer: TailTested, grown: Sequence[Cluster]) -> Iterator[Move]:
    (left, right), tail = offer.state.clusters, offer.tail
    is_left = tail.start < left.start
    gap = (0, left.start) if is_left else (right.stop, len(x))
    pivot, far = (x[0], x[gap[1] - 1]) if is_left else (x[-1], x[gap[0]])
    before = [*bands_of(x, offer.state.clusters), band(x, tail.span, "muted", "stretch")]
    yield Move(
        "mirroring",
        f"To be tested, the gap {ends(x, gap)} is mirrored at {pivot:.0f}. Where is the image of "
        f"{far:.0f}?",
        Number(2 * pivot - far),
        "A value and its image lie equally far from the mirror, on opposite sides.",
        f"It is 2 × {pivot:.0f} − {far:.0f}. A bump that is not at the mirror now stands there "
        "twice, and the dip test can see that.",
        before=before,
    )
    yield Move(
        "the joint test",
        "Mark the range of the joint test of the stretch and the cluster beside it.",
        as_answer(x, offer.test.span),
        unidip.JOINT_TEST,
        f"The stretch has {size(tail.span)} points, so the cluster lends its nearest "
        f"{2 * size(tail.span)}. With all of its points, it would drown out the stretch.",
        before=before,
    )
    cluster, passes = grown[not is_left], offer.test.pvalue >= ALPHA
    yield Move(
        "joining a tail",
        "Mark that cluster as it is after the test.",
        as_answer(x, cluster.span),
        "If the joint test passes, the cluster takes in the stretch and all that lies between "
        "them.",
        f"The dip, {offer.test.dip:.3f}, is {'below' if passes else 'above'} the critical one. So "
        f"the stretch is {'a tail, and joins' if passes else 'no tail, and stays noise'}.",
        f"The joint test takes {ends(x, offer.test.span)}.",
        before,
    )


def _boundary(x: Array, clusters: Sequence[Cluster]) -> Iterator[Move]:
    left, right = clusters
    above, start = _above(x, left, right), left.stop - 1
    cut, _ = noise_boundary(x[start : right.start + 1])
    last = int(x.searchsorted(cut)) - 1
    before = [*bands_of(x, clusters), through(x, [start, right.start], "ink", "line")]
    yield Move(
        "the line across a gap",
        f"Now the noise between the clusters is shared out. By how many points is the dot of "
        f"{x[start + 1]:.0f} above the line? Below counts as negative.",
        Number(above[start + 1], 0.05),
        _CHORD,
        f"The line climbs {right.start - start} points over a width of "
        f"{x[right.start] - x[start]:.0f}. By {x[start + 1]:.0f} it has climbed "
        f"{written(1 - above[start + 1])}, and the dots have climbed 1.",
        before=before,
    )
    yield Move(
        "the crossing",
        "Mark the two neighbouring points between which the dots cross the line.",
        Values([int(x[last]), int(x[last + 1])], x.astype(int).tolist(), 2),
        _CHORD,
        f"The dots of {listed(x[[*above]])} are {listed(above.values())} above the line.",
        before=before,
    )
    one, other = abs(above[last]), abs(above[last + 1])
    boundary = Span(cut, cut, label="boundary")
    yield Move(
        "the boundary",
        "Place the boundary.",
        Number(cut, 0.5, digits=1, is_a_place=True),
        "Join those two dots by a straight line. The boundary is where it meets the long line.",
        f"It is {x[last]:.0f} + {x[last + 1] - x[last]:.0f} × {written(one)} / ({written(one)} + "
        f"{written(other)}), which is not the middle of the gap.",
        f"The dots of {listed(x[last : last + 2])} are {listed([above[last], above[last + 1]])} "
        "above the line.",
        before,
        [boundary],
    )
    yield Move(
        "sharing out the noise",
        "With all the noise assigned, how many points has the left cluster?",
        Number(last + 1),
        "Noise goes to the cluster on its own side of the boundary.",
        f"It has every point up to {x[last]:.0f}, with any noise on its far side.",
        f"The boundary is at {cut:.1f}.",
        [*bands_of(x, clusters), boundary],
    )
