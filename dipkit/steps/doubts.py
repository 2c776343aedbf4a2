"""Checking an answer: does another plausible reading of the data give another?

Each other reading is an argument or a change that the user can make herself, and is tried as such.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.combs import period_of, taper
from dipkit.intake.grids import FEW, SOME
from dipkit.intake.notices import DipkitWarning, silence, warn
from dipkit.intake.ties import Reading, Ties

_RANKS = "np.unique(x, return_inverse=True)[1] with resolution=1"
#: How the data were taken, how else they could be, and what settles it.
_WORDS = {
    "levels": (
        "The {n} distinct values were taken as rounded",
        "As true levels",
        "Pass resolution=0 if each value is a group of its own, or {rounding} to confirm the "
        "rounding.",
    ),
    "rounded": (
        "The {n} distinct values were taken as true levels",
        "As rounded values",
        "Pass resolution={other} if they are rounded values or ratings, or resolution=0 to confirm "
        "the levels.",
    ),
    "measured": (
        "Copies of {imputed} were left out, as a mean or median that was filled in",
        "With them",
        "Pass resolution={other} if they were measured, or drop them if not.",
    ),
    "peaks": (
        "Peaks in a row were taken as heaps from rounding",
        "As real modes",
        "Pass resolution={other} if they are real, or resolution={step} to confirm the rounding.",
    ),
    "coarser": (
        "The uneven heaps were blurred as little as seemed enough",
        "With a wider blur",
        "Pass the coarsest step to which values were recorded, such as resolution={other}.",
    ),
    "clumps": (
        "Many peaks in a row rise and fall as one measurement would. They were taken as real",
        "As clumps that the instrument or a list of standard sizes made",
        "Pass resolution={other} if they are, or resolution={finest} to confirm the peaks.",
    ),
    "copies": (
        "Values repeat as copied or resampled rows do, so each was counted once",
        "With all the repeats",
        "Drop the repeated rows, or pass resolution=0 if each is an observation of its own.",
    ),
    "codes": (
        "The many rows at {spikes} were taken as real",
        "Without them",
        "Drop them if they are a code for missing, a default or a limit of the instrument, or pass "
        "resolution={finest} to confirm them.",
    ),
    "steps": (
        "The steps between the values change as on a logarithmic or power scale, and modes were "
        "counted on the scale as given",
        "With the steps made equal",
        f"To count on that scale, pass {_RANKS}.",
    ),
    "rows": (
        "Many rows are exact repeats, and each was counted",
        "With each distinct row once",
        "Pass np.unique(X, axis=0), or resolution=0 if each is an observation of its own.",
    ),
    "flags": (
        "It has only {n} values among continuous features, and each of them is a mode",
        "Without it",
        "Leave it out, or fit each of its groups apart, or pass resolution=0 to keep it.",
    ),
}
_WORDS["piles"] = _WORDS["codes"]  # small spikes, and floors and ceilings
_ONLY_MERGE = ("rounded", "coarser", "codes", "piles", "rows", "flags")
_SLIGHT = ("piles", "peaks", "coarser", "steps")  # among many features, some one always has these
_MOST_NAMED = 3
_MANY_PEAKS = 7

#: The count that a method finds in a matrix, given each feature's `resolution`.
Counter = Callable[[Array, list[Any]], int]


class ReadingWarning(DipkitWarning):
    """The answer depends on how repeated values are read."""


class Answer(NamedTuple):
    """A method's count, how to get it for other data, and how to say one."""

    found: int
    counter: Counter
    words: Callable[[int], str]


def in_words(noun: str) -> Callable[[int], str]:
    """How to say a number of clusters or modes."""
    return lambda count: f"{count:,} {noun}{'s' * (count != 1)}"


def verdict_in_words(count: int) -> str:
    """How to say the answer of a test, whose count is 2 if it rejects."""
    return "a rejection" if count > 1 else "no rejection"


def checked(X: Array, found: Sequence[Ties], steps: Sequence[Any], answer: Answer) -> list[Ties]:
    """The findings in the columns of `X`, with the first doubt that changes the answer.

    `steps` are the resolutions that the user gave.
    """
    found, tried = list(found), dict[str, dict[int, Reading]]()
    for feature, reading in (*_plausible(X, found, steps), *_clumps(X, found, steps, answer.found)):
        if answer.found > 1 or reading.kind not in _ONLY_MERGE:
            tried.setdefault(reading.kind, {})[feature] = reading
    for readings in tried.values():
        try:
            with silence(True):
                count = answer.counter(*_reread(X, list(steps), readings))
        except ValueError:  # too little is left for this method
            continue
        if count != answer.found:
            for feature, reading in readings.items():
                taken, instead, remedy = _filled_in(found[feature], reading)
                own, other = answer.words(answer.found), answer.words(count)
                doubt = f"{taken}, which gives {own}. {instead}, the answer is {other}. {remedy}"
                found[feature] = replace(found[feature], doubtful=True, _doubt=doubt)
            break
    return found


def unchecked(ties: Ties) -> Ties:
    """For a method with no count to compare: few levels are in doubt, whatever comes of them."""
    for reading in ties._others:
        if reading.kind in ("levels", "rounded"):
            taken, _, remedy = _filled_in(ties, reading)
            return replace(ties, doubtful=True, _doubt=f"{taken}. {remedy}")
    return ties


def warn_of_doubts(found: Sequence[Ties], names: Any = None, noun: str = "feature") -> None:
    """One warning for all the features whose ties may have been taken the wrong way."""
    if not (doubtful := [at for at, ties in enumerate(found) if ties.doubtful]):
        return
    first, where = doubtful[0], ""
    if len(doubtful) < len(found):
        name = first if names is None else repr(list(names)[first])
        where = f" of {noun} {name}" + f" and {len(doubtful) - 1:,} more" * (len(doubtful) > 1)
    warn(f"The answer depends on the ties{where}. {found[first]._doubt}", ReadingWarning)


def _plausible(X: Array, found: list[Ties], steps: Sequence[Any]) -> Iterator[tuple[int, Reading]]:
    if len(found) == 1:
        yield from ((0, reading) for reading in found[0]._others)
        return
    if all(ties.action not in ("none", "kept") for ties in found) and steps[0] is None:
        yield from ((at, Reading("rows")) for at in range(len(found) * _has_copied_rows(X)))
    is_any_continuous = any(ties.n_distinct > SOME for ties in found)
    for feature, ties in enumerate(found):
        yield from ((feature, other) for other in ties._others if other.kind not in _SLIGHT)
        is_flag = ties.action == "discrete" and 1 < ties.n_distinct <= FEW and is_any_continuous
        if is_flag and steps[feature] is None:
            counts = np.unique(X[:, feature], return_counts=True)[1]
            if len(X) - counts.max() > np.sqrt(len(X)):
                yield feature, Reading("flags")


def _clumps(
    X: Array, found: list[Ties], steps: Sequence[Any], count: int
) -> Iterator[tuple[int, Reading]]:
    """A recording can leave clumps with no ties to examine. Only the count gives them away."""
    is_open = len(found) == 1 and steps[0] is None and found[0].action not in ("kept", "discrete")
    if is_open and count >= _MANY_PEAKS:
        low, high = np.quantile(X[:: 1 + len(X) // 20_000] / 4, [0.002, 0.998])
        if high - low > 1e-6 * max(abs(low), abs(high), 1e-290) and taper(
            np.histogram(X / 4, 256, (low, high))[0], max(count / 2, 4)
        ):
            period = period_of(X[:, 0] / 4)
            step = f"{4 * period:.3g}" if period else f"{12 * (high - low) / count:.2g}"
            yield 0, Reading("clumps", float(step))


def _has_copied_rows(X: Array) -> bool:
    """Whether rows repeat far more often than they would with the features shuffled."""
    rng = np.random.default_rng(0)
    with np.errstate(all="ignore"):
        terms = X * rng.uniform(0.5, 1, X.shape[1])
        repeats = len(X) - len(np.unique(terms.sum(axis=1)))
        if repeats < len(X) / 10:
            return False
        return repeats > 3 * (len(X) - len(np.unique(rng.permuted(terms, axis=0).sum(axis=1))))


def _reread(X: Array, steps: list[Any], readings: dict[int, Reading]) -> tuple[Array, list[Any]]:
    """The data and the resolutions for readings of one kind."""
    X, kind = X.copy(), next(iter(readings.values())).kind
    if kind == "rows":
        return np.unique(X, axis=0), steps
    if kind == "flags":
        return np.delete(X, [*readings], 1), [s for at, s in enumerate(steps) if at not in readings]
    is_kept = np.ones(len(X), bool)
    for feature, reading in readings.items():
        steps[feature] = reading.resolution
        if kind == "steps":
            X[:, feature] = np.unique(X[:, feature], return_inverse=True)[1]
        for value, surplus in reading.spikes:
            is_kept[np.flatnonzero(X[:, feature] == value)[:surplus]] = False
    return X[is_kept], steps


def _filled_in(ties: Ties, reading: Reading) -> list[str]:
    spikes = [f"{value:.6g}" for value, _ in sorted(reading.spikes, key=lambda spike: -spike[1])]
    step = f"{ties.steps[0]:.6g}" if ties.steps else "0"
    is_even = ties._grid == "even"
    figures = {
        "n": f"{ties.n_distinct:,}",
        "step": step,
        "rounding": f"resolution={step}" if is_even else _RANKS,
        "finest": "0" if ties._are_few else step,
        "other": f"{reading.resolution or 0:.6g}",
        "imputed": f"{ties.imputed or 0:.6g}",
        "spikes": " and ".join(spikes[:_MOST_NAMED]) + " and more" * (len(spikes) > _MOST_NAMED),
    }
    return [words.format(**figures) for words in _WORDS[reading.kind]]
