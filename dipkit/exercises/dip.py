"""The dip of ten points, and its test."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from dipkit.core.arrays import Array
from dipkit.exercises.answers import Choice, Number, Values, listed, written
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
from dipkit.methods.dip.records import DipState, HullsFitted
from dipkit.methods.dip.rounds import initial_state, rounds
from dipkit.scene.marks import Mark, Segments

_N = 10
CRITICAL = {0.2: 0.119, 0.05: 0.140, 0.01: 0.160}  # dips of ten points, by level
_VERDICTS = ("p > 0.2", "0.05 < p < 0.2", "0.01 < p < 0.05", "p < 0.01")
_MARGIN = 0.25  # points
_GAP_RULE = "A gap is the upper hull less the lower hull, at a vertex of either."
_NARROWING = (
    "If the widest gap is at a vertex of the lower hull, the interval runs from there to the next "
    "vertex of the upper hull. If it is at one of the upper hull, it runs to there from the last "
    "vertex of the lower hull."
)


def instance(dice: Dice) -> Instance:
    """The first round finds the triangle, and the second the modal interval."""
    verdict = dice.choice(_VERDICTS)
    while True:
        gaps = [dice.integer(*dice.choice([(1, 3), (1, 4), (2, 7)])) for _ in range(_N - 1)]
        gaps[dice.integer(2, _N - 4)] += dice.integer(4, 14) * (1 + _VERDICTS.index(verdict))
        x = np.cumsum([dice.integer(0, 30), *gaps]).astype(float)
        steps = steps_of(rounds(initial_state(prepare(x, "keep"))))
        states = [step.record.state for step in steps if isinstance(step.record, HullsFitted)]
        if _verdict(states[-1].dip.statistic) == verdict and _is_fair(x, states):
            break
    rows = [[f"{level:g}", f"{dip:.3f}"] for level, dip in CRITICAL.items()]
    given = (
        f"Find the dip of these {_N} values: {listed(x)}. Heights are in points: each step of the "
        "staircase is 1 high, from its foot to its top, where the dot is."
    )
    table = Table(["p-value", f"dip of {_N} points"], rows)
    moves = [*_first_round(x, *states[:2]), *_ending(x, states[1], states[-1], verdict)]
    return Instance(x, given, staircase(x), moves, table, ("modes", "dip", "dip-search"))


def _verdict(dip: float) -> str:
    if not all(is_clear(dip, critical, 0.003) for critical in CRITICAL.values()):
        return ""
    return _VERDICTS[sum(dip > critical for critical in CRITICAL.values())]


def _heights(x: Array, state: DipState) -> tuple[Array, Array]:
    """The lower and the upper hull, at every point."""
    return np.interp(x, x[state.gcm], state.gcm), np.interp(x, x[state.lcm], state.lcm + 1)


def _gaps(x: Array, state: DipState) -> dict[int, float]:
    lower, upper = _heights(x, state)
    return {
        at: upper[at] - lower[at] for at in sorted({*state.gcm.tolist(), *state.lcm.tolist()})[1:-1]
    }


def _strays(x: Array, first: DipState, second: DipState) -> dict[int, float]:
    lower, upper = _heights(x, first)
    left = {at: at + 1 - lower[at] for at in range(second.dip.low)}
    return left | {at: upper[at] - at for at in range(second.dip.high + 1, _N)}


def _is_fair(x: Array, states: Sequence[DipState]) -> bool:
    first, height = states[0], 2 * _N * states[-1].dip.statistic
    if len(states) not in (2, 3) or states[1].dip.statistic != states[-1].dip.statistic:
        return False
    sizes = len(first.gcm), len(first.lcm)
    return (
        min(sizes) > 2
        and sum(sizes) in (7, 8)
        and height > 1.5
        and bool(_gaps(x, states[1]))
        and has_clear_winner(_strays(x, *states[:2]).values(), _MARGIN)
        and all(is_plain_hull(x, [*hull]) for s in states[:-1] for hull in (s.gcm, s.lcm))
        and all(has_clear_winner(_gaps(x, state).values(), _MARGIN) for state in states[:-1])
        and all(is_clear(max(_gaps(x, s).values(), default=1), height, _MARGIN) for s in states[1:])
    )


def _hulls(x: Array, state: DipState) -> list[Mark]:
    lower = through(x, [*state.gcm], "gcm", "lower hull", drop=1)
    return [lower, through(x, [*state.lcm], "lcm", "upper hull")]


def _widest(x: Array, state: DipState) -> tuple[int, float, Mark]:
    (lower, upper), gaps = _heights(x, state), _gaps(x, state)
    at = max(gaps, key=gaps.__getitem__)
    return at, gaps[at], Segments(x[at], lower[at], x[at], upper[at], 3, label="widest gap")


def _each(x: Array, figures: dict[int, float]) -> str:
    return ", ".join(f"{written(figure)} at {x[at]:.0f}" for at, figure in figures.items())


def _values(x: Array, at: Sequence[int], count: int = 0) -> Values:
    return Values([int(x[index]) for index in at], x.astype(int).tolist(), count)


def _first_round(x: Array, first: DipState, second: DipState) -> Iterator[Move]:
    hulls, (low, high) = _hulls(x, first), (second.dip.low, second.dip.high)
    for number, (name, vertices, corner, slope, trend) in enumerate(
        [
            ("lower", first.gcm, "foot", "least", "grow"),
            ("upper", first.lcm, "top", "greatest", "fall"),
        ]
    ):
        slopes = listed((b - a) / (x[b] - x[a]) for a, b in pairwise(vertices))
        yield Move(
            f"the {name} hull",
            f"Mark the vertices of the {name} hull, with both ends.",
            _values(x, [*vertices]),
            f"For the {name} hull, start at the first step's {corner}, and always go on to the "
            f"later {corner} that is reached by the {slope} slope.",
            f"Its slopes are {slopes}, and they only {trend}.",
            before=hulls[:number],
            after=[hulls[number]],
        )
    at, _, gap = _widest(x, first)
    yield Move(
        "the widest gap",
        "Where is the gap between the hulls widest?",
        _values(x, [at], 1),
        _GAP_RULE,
        f"The gaps are {_each(x, _gaps(x, first))}.",
        before=hulls,
        after=[gap],
    )
    interval = band(x, (low, high + 1), "muted", "interval")
    side, other, way = ("lower", "upper", "next") if at == low else ("upper", "lower", "last")
    yield Move(
        "narrowing",
        "Mark the interval to which the first round narrows the search.",
        _values(x, [low, high], 2),
        _NARROWING,
        f"{x[at]:.0f} is a vertex of the {side} hull, and the {way} vertex of the {other} hull is "
        f"at {x[low + high - at]:.0f}.",
        f"The widest gap is at {x[at]:.0f}.",
        [*hulls, gap],
        [interval],
    )
    strays = _strays(x, first, second)
    apex = max(strays, key=strays.__getitem__)
    top = apex + (1 if apex < low else strays[apex])
    yield Move(
        "the height",
        "Outside that interval, how far does the staircase stray from the hulls? That is h.",
        Number(strays[apex], 0.05),
        "Left of the interval, measure from the lower hull up to each top. Right of it, measure "
        "from each foot up to the upper hull. The largest distance is h.",
        f"The distances are {_each(x, strays)}.",
        f"The interval is now {x[low]:.0f} to {x[high]:.0f}.",
        [interval, *hulls],
        [Segments(x[apex], top - strays[apex], x[apex], top, 3, color="mark", label="h")],
    )


def _ending(x: Array, second: DipState, last: DipState, verdict: str) -> Iterator[Move]:
    (dip, low, high, _), hulls = last.dip, _hulls(x, second)
    height, (at, width, gap) = 2 * _N * dip, _widest(x, second)
    yield Move(
        "the second round",
        "Fit both hulls anew, to the points of that interval alone. How wide is their widest gap?",
        Number(width, 0.05),
        _GAP_RULE,
        f"The gaps are {_each(x, _gaps(x, second))}.",
        f"So far h = {written(height)}. The picture already has the new hulls.",
        hulls,
        [gap],
    )
    modal = band(x, (low, high + 1), "mark", "modal interval")
    outcome = "is narrowed once more" if width > height else "stays as it is"
    yield Move(
        "the modal interval",
        "Mark the modal interval.",
        _values(x, [low, high], 2),
        "If the second round's widest gap is less than h, its interval is the modal interval. If "
        "not, narrow it as before. On your data the search then ends, with the same h.",
        f"The gap is {'more' if width > height else 'less'} than h, so the interval {outcome}.",
        f"The widest gap, at {x[at]:.0f}, is {written(width)}, and h = {written(height)}.",
        [*hulls, gap],
        [modal],
    )
    yield Move(
        "the dip",
        "What is the dip?",
        Number(dip, 0.003, digits=3),
        "The dip is half of h, as a share of all the points.",
        f"It is h / 2n = {written(height)} / {2 * _N}. The best unimodal curve runs half way "
        "between the staircase and the hull.",
        f"The search has ended with h = {written(height)}.",
        [modal],
    )
    meaning = "rejects one mode" if dip > CRITICAL[0.05] else "does not reject one mode"
    yield Move(
        "the p-value",
        "What is its p-value?",
        Choice(verdict, _VERDICTS),
        "The table has the dips that uniform samples exceed with each chance.",
        f"A larger dip is rarer by chance, and so has a smaller p-value. At α = 0.05 the test "
        f"{meaning}.",
        f"The dip is {dip:.3f}.",
        [modal],
    )
