"""The UU-test's search for a model, and UniSplit's for a valley."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.exercises.answers import Number, Values, listed, written
from dipkit.exercises.dice import Dice
from dipkit.exercises.instance import (
    Instance,
    Move,
    Table,
    has_clear_winner,
    is_clear,
    is_plain_hull,
    steps_of,
)
from dipkit.exercises.pictures import band, staircase, through
from dipkit.intake.sample import prepare
from dipkit.methods.uu import records
from dipkit.methods.uu.search import UUSearch, consistent_subsets
from dipkit.methods.uu.split import Splitter
from dipkit.methods.uu.uniformity import Stretch, measure_stretch
from dipkit.scene.marks import Line, Mark, Segments, Span
from dipkit.steps.step import Step

_N = 11
_ALPHA = 0.2  # at the default level, so few points would nearly always pass as one piece
_MARGIN = 0.15  # points
_TOPICS = ("modes", "uu", "unisplit")
_STRAYING = (
    "Over a stretch of m points, a straight line climbs from 0 at the first value to m at the "
    "last. "
    "At its j-th point, the staircase is j − line above that, and line − (j − 1) below. The "
    "stretch "
    "strays by the largest of these."
)
_WALK = (
    "The walk goes from left to right: along the gcm points up to the middle part, then along the "
    "lcm points after it. Two points always pass. If a stretch fails, try it with the chain's next "
    "point as its end. The middle part is tested last."
)


def uu_test(dice: Dice) -> Instance:
    """One mode, with a stretch that fails until it is made longer."""
    while True:
        x = _values(dice)
        steps = steps_of(UUSearch(records.Partition(prepare(x, "keep")), _ALPHA).run(0, _N - 1))
        tested = [s.record for s in steps if s.decision and s.record.test.size > 2]
        failures = [record for record in tested[1:] if not _passes(record.test)]
        kinds = [step.kind for step in steps]
        is_mended = kinds.count("forward") == kinds.count("subset") == 1 and "fail" not in kinds
        if len(tested) == 4 and len(failures) == 1 and is_mended and _is_fair(x, steps):
            scope = steps[2].record.scope
            if len(consistent_subsets(scope.gcm, scope.lcm)) == 1 and "backward" not in kinds:
                break
    last = steps[-1].record.scope
    knots = *last.left, last.first, last.last, *last.right
    moves = [_whole(x, tested[0].test), *_hull_moves(x, scope), *_walk(x, scope, tested[1:], knots)]
    return _instance(x, "Carry out the UU-test on", moves)


def unisplit(dice: Dice) -> Instance:
    """Two modes, with one candidate on either hull."""
    is_above = bool(dice.integer(0, 1))
    while True:
        x = _two_groups(dice)
        if _passes(measure_stretch(x, 0, _N - 1, _ALPHA)):
            continue
        steps = steps_of((splitter := Splitter(prepare(x, "keep"), _ALPHA)).run())
        valleys = [s.record for s in steps if isinstance(s.record, records.ValleyPlaced)]
        if len(valleys) != 1 or len(splitter.state.parts) != 2 or valleys[0].best.above != is_above:
            continue
        scope, (valley,) = steps[1].record.scope, valleys
        ranked = [s.record.verdict for s in steps if isinstance(s.record, records.CandidatesRanked)]
        failing = [_failing(x, hull) for hull in (scope.gcm, scope.lcm)]
        candidates = [stretch for own in failing for stretch in own]
        widest = np.diff(x).argmax()
        if (
            [*map(len, failing)] == [1, 1]
            and len(ranked) == 1
            and set(ranked[0].candidates) == set(candidates)
            and _is_fair(x, steps)
            and has_clear_winner((c.degree for c in candidates), 2 * _MARGIN)
            and has_clear_winner(np.maximum(*_distances(x, valley.best)), _MARGIN)
            and is_clear(valley.valley, x[widest : widest + 2].mean(), 1.5)
            and is_clear(np.abs(x - valley.valley).min(), 0, 1)
        ):
            break
    moves = [*_hull_moves(x, scope), *_valley(x, scope, candidates, valley)]
    return _instance(x, "The UU-test finds no unimodal model. Let UniSplit cut", moves)


def _values(dice: Dice) -> Array:
    gaps = [dice.integer(*dice.choice([(1, 2), (1, 3), (2, 6), (6, 24)])) for _ in range(_N - 1)]
    return np.cumsum([dice.integer(0, 30), *gaps]).astype(float)


def _two_groups(dice: Dice) -> Array:
    gaps, at = dice.integers(1, 3, _N - 1), dice.integer(3, _N - 6)
    gaps[at : at + 2] = dice.shuffled([dice.integer(5, 12), dice.integer(16, 40)])
    return np.cumsum([dice.integer(0, 30), *gaps]).astype(float)


def _instance(x: Array, task: str, moves: Sequence[Move]) -> Instance:
    allowed = (_allowed(measure_stretch(x, 0, last, _ALPHA)) for last in range(2, _N))
    rows = [[str(size), f"{figure:.2f}"] for size, figure in enumerate(allowed, 3)]
    given = f"{task} these {_N} values, at α = {_ALPHA}: {listed(x)}."
    return Instance(x, given, staircase(x), moves, Table(["points", "may stray"], rows), _TOPICS)


def _allowed(stretch: Stretch) -> float:
    return stretch.critical * stretch.size


def _passes(stretch: Stretch) -> bool:
    return stretch.size < 3 or stretch.distance <= stretch.critical


def _failing(x: Array, hull: Sequence[int]) -> list[Stretch]:
    stretches = (measure_stretch(x, *pair, _ALPHA) for pair in pairwise(hull))
    return [stretch for stretch in stretches if not _passes(stretch)]


def _is_fair(x: Array, steps: Sequence[Step[Any]]) -> bool:
    scope = steps[1].record.scope
    own = [step.record.test for step in steps if isinstance(step.record, records.StretchRecord)]
    on_hulls = [measure_stretch(x, *p, _ALPHA) for h in (scope.gcm, scope.lcm) for p in pairwise(h)]
    return (
        len(scope.gcm) + len(scope.lcm) in (7, 8)
        and all(is_plain_hull(x, hull) for hull in (scope.gcm, scope.lcm))
        and all(s.size < 3 or is_clear(s.degree, _allowed(s), _MARGIN) for s in own + on_hulls)
    )


def _distances(x: Array, stretch: Stretch) -> tuple[Array, Array]:
    """How far the staircase is above its line at each point, and how far below."""
    own = x[slice(*stretch.span)]
    above = np.arange(1, len(own) + 1) - len(own) * (own - own[0]) / np.ptp(own)
    return above, 1 - above


def _chord(x: Array, stretch: Stretch) -> Mark:
    return Line(x[[stretch.first, stretch.last]], stretch.span, dashed=True, label="straight line")


def _deviation(x: Array, stretch: Stretch) -> Mark:
    at, corner = x[stretch.at], stretch.at + stretch.above
    on_line = corner + (-1 if stretch.above else 1) * stretch.degree
    color = "passes" if _passes(stretch) else "fails"
    return Segments(at, corner, at, on_line, 3, color=color, label="largest distance")


def _ends(x: Array, stretch: Stretch) -> str:
    return f"{x[stretch.first]:.0f} to {x[stretch.last]:.0f}"


def _verdict(x: Array, stretch: Stretch) -> str:
    return (
        f"At {x[stretch.at]:.0f} the staircase of {_ends(x, stretch)} is {written(stretch.degree)} "
        f"{'above' if stretch.above else 'below'} its line. {stretch.size} points may stray "
        f"{_allowed(stretch):.2f}, so it {'passes' if _passes(stretch) else 'fails'}."
    )


def _marked(x: Array, at: Sequence[int], count: int = 0) -> Values:
    return Values([int(x[index]) for index in at], x.astype(int).tolist(), count)


def _hulls(x: Array, scope: records.Scope) -> list[Mark]:
    return [through(x, scope.gcm, "gcm", "gcm"), through(x, scope.lcm, "lcm", "lcm")]


def _whole(x: Array, test: Stretch) -> Move:
    return Move(
        "straying from a line",
        "How far does the whole range stray from uniform?",
        Number(test.degree, 0.05),
        _STRAYING,
        _verdict(x, test),
        before=[_chord(x, test)],
        after=[_deviation(x, test)],
    )


def _hull_moves(x: Array, scope: records.Scope) -> Iterator[Move]:
    hulls = _hulls(x, scope)
    for number, (name, hull, slope, trend) in enumerate(
        [("gcm", scope.gcm, "least", "grow"), ("lcm", scope.lcm, "greatest", "fall")]
    ):
        slopes = listed((b - a) / (x[b] - x[a]) for a, b in pairwise(hull))
        is_straight = len(hull) == 2
        yield Move(
            f"the {name} points",
            f"Mark the {name} points, with both ends.",
            _marked(x, hull),
            f"For the {name}, start at the first dot, and always go on to the later dot that is "
            f"reached by the {slope} slope.",
            f"The {slope} slope leads straight to the last dot."
            if is_straight
            else f"The slopes between them are {slopes}, and they only {trend}.",
            before=hulls[:number],
            after=[hulls[number]],
        )


def _walk(
    x: Array, scope: records.Scope, tested: Sequence[records.StretchRecord], knots: Sequence[int]
) -> Iterator[Move]:
    hulls, middle = _hulls(x, scope), (scope.gcm[scope.convex - 1], scope.lcm[scope.concave])
    peak = band(x, (middle[0], middle[1] + 1), "muted", "middle part")
    yield Move(
        "the middle part",
        "Mark the middle part, which is to hold the peak.",
        _marked(x, middle, 2),
        "The middle part runs from a gcm point to an lcm point, with no point of either hull "
        "between them.",
        "Only there is a gcm point followed by an lcm point. The density can rise up to it, and "
        "fall after it.",
        before=hulls,
        after=[peak],
    )
    first, second = tested[0].test, tested[1].test
    yield Move(
        "the walk",
        "Mark the first stretch of three or more points that the walk tests.",
        _marked(x, (first.first, first.last), 2),
        _WALK,
        _why_next(tested[0]),
        before=[peak, *hulls],
    )
    yield Move(
        "testing a stretch",
        "How far does that stretch stray?",
        Number(first.degree, 0.05),
        _STRAYING,
        _verdict(x, first),
        f"The stretch is {_ends(x, first)}.",
        [peak, _chord(x, first)],
        [_deviation(x, first)],
    )
    yield Move(
        "the next stretch",
        "Mark the next stretch of three or more points that is tested.",
        _marked(x, (second.first, second.last), 2),
        _WALK,
        _why_next(tested[1]),
        f"The stretch {_ends(x, first)} strays {written(first.degree)}.",
        [peak, *hulls],
    )
    yield Move(
        "the knots",
        "Finish the test. Mark the model's knots, with both ends.",
        _marked(x, knots),
        "The knots are the ends of the stretches that passed.",
        " ".join(_verdict(x, record.test) for record in tested[1:]),
        f"The stretch {_ends(x, second)} is next.",
        [peak, *hulls],
        [through(x, knots, "mark", "model")],
    )


def _why_next(record: records.StretchRecord) -> str:
    if isinstance(record, records.ForwardTested):
        return "The last stretch failed, so its end is skipped for the chain's next point."
    if isinstance(record, records.WholeTested):
        return "Both chains hold, so the middle part is next."
    is_rising = record.test.last <= record.scope.gcm[record.scope.convex - 1]
    hull = "gcm points before" if is_rising else "lcm points after"
    return f"All has passed so far, and it joins two neighbouring {hull} the middle part."


def _valley(
    x: Array, scope: records.Scope, candidates: Sequence[Stretch], valley: records.ValleyPlaced
) -> Iterator[Move]:
    hulls, best, cut = _hulls(x, scope), valley.best, valley.valley
    for name, hull, stretch in zip(("gcm", "lcm"), hulls, candidates, strict=True):
        yield Move(
            f"the degree of the {name}'s candidate",
            f"One stretch between neighbouring {name} points fails, and is a candidate. What is "
            "its degree: how far does it stray?",
            Number(stretch.degree, 0.05),
            _STRAYING,
            _verdict(x, stretch),
            before=[hull],
            after=[_chord(x, stretch), _deviation(x, stretch)],
        )
    degrees = " and ".join(f"{written(c.degree)} for {_ends(x, c)}" for c in candidates)
    shown = [_chord(x, best), _deviation(x, best)]
    yield Move(
        "the largest deviation",
        "Mark MD, the point of largest deviation in the top candidate.",
        _marked(x, [best.at], 1),
        "The top candidate has the highest degree. On your data it holds only one valley.",
        f"The top candidate is {_ends(x, best)}. {_verdict(x, best)}",
        f"The degrees are {degrees}.",
        hulls,
        shown,
    )
    end, side = (x[best.last], "after") if best.above else (x[best.first], "before")
    rule = Span(cut, cut, label="cut")
    yield Move(
        "the valley point",
        "Place the cut.",
        Number(cut, 0.5, digits=1, is_a_place=True),
        "The cut lies half way from MD to one end of the candidate: to its last value if the "
        "staircase is above the line at MD, and to its first if it is below.",
        f"The staircase is flat just {side} MD, so the cut is at ({x[best.at]:.0f} + {end:.0f}) / "
        "2. "
        "That is not the middle of the widest gap.",
        f"MD is at {x[best.at]:.0f}, in the candidate {_ends(x, best)}.",
        shown,
        [rule],
    )
    count = int(np.count_nonzero(x < cut))
    yield Move(
        "the weights",
        "Both parts are unimodal. What is the left one's weight in the mixture?",
        Number(count / _N, 0.01),
        "A part's weight is its share of the points.",
        f"It has {count} of the {_N} points.",
        f"The cut is at {written(cut)}.",
        [rule],
    )
