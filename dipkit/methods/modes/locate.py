"""How many modes there are, where they lie, and where to cut between them."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from dipkit.core import kde
from dipkit.core.arrays import Array
from dipkit.intake.checks import as_numbers, as_vector, require_finite
from dipkit.intake.notices import warn
from dipkit.intake.sample import Sample
from dipkit.intake.ties import Ties
from dipkit.methods.modes.data import check_answer, check_modes, in_data_units, take_in
from dipkit.methods.modes.density import Density, heights, with_modes
from dipkit.methods.modes.islands import Islands, best_islands, largest_gain
from dipkit.methods.modes.records import AntimodePlaced, CountTested, Labelled, ModesPlaced, Started
from dipkit.methods.modes.trial import Tester, Trial, thinned
from dipkit.steps.doubts import in_words
from dipkit.steps.step import Run, Step, drain
from dipkit.steps.steppable import steppable
from dipkit.steps.subject import Subject

_TWINS = "as the bandwidth shrinks, the next ones appear together"
_HALVINGS = 20  # of a stretch that is at most half a bandwidth long


@dataclass(frozen=True, repr=False, eq=False)
class ModesResult:
    """What `locate_modes` found.

    Attributes
    ----------
    k : int
        The number of modes.
    modes, antimodes : ndarray
        The density's `k` maxima, and the lowest place between each two.
    bandwidth : float
        The kernel's standard deviation. It is 0 if each distinct value is a mode.
    labels : ndarray
        For each row of `x`, how many antimodes are at or below it.
    pvalues : ndarray
        Those of the tests of at most 1, 2, ... modes. Empty if `k` was given.
    n_strays : int
        How many values lie in bumps that were too small to count. They are labelled like the rest.
    n : int
    ties : Ties
        What was found in the ties, and done about them.
    """

    k: int
    modes: Array
    antimodes: Array
    bandwidth: float
    labels: Array
    pvalues: Array
    n_strays: int
    n: int
    ties: Ties
    _density: Density
    _scale: float
    _subject: Subject  # lets `plot` draw the result

    def predict(self, x: Any) -> Array:
        """The labels of new values."""
        return self.antimodes.searchsorted(require_finite(as_vector(x)), "right")

    def density(self, x: Any) -> Any:
        """The kernel density at `x`. With a bandwidth of 0 it is infinite at the data's values."""
        values, (points, h, *_) = require_finite(as_numbers(x)), self._density
        with np.errstate(over="ignore"):
            places, inverse = np.unique(values.ravel() * self._scale, return_inverse=True)
            if h == 0:
                found = np.where(np.isin(places, points), np.inf, 0.0)
            else:
                found = heights(points, places, h) / h * self._scale
        return found[inverse].reshape(values.shape)[()]

    def __repr__(self) -> str:
        def listed(values: Array, digits: int = 5) -> str:
            return f"[{', '.join(f'{value:.{digits}g}' for value in values)}]"

        tested = f", pvalues = {listed(self.pvalues, 2)}" * (len(self.pvalues) > 0)
        strays = f", n_strays = {self.n_strays}" * (self.n_strays > 0)
        return (
            f"ModesResult(k = {self.k}, modes = {listed(self.modes)}, antimodes = "
            f"{listed(self.antimodes)}, bandwidth = {self.bandwidth:.4g}{tested}{strays})"
        )


def _exact_places(density: Density) -> tuple[Array, Array]:
    """The modes that count, and the deepest antimode between each two."""
    points, h, turns, is_stray = density
    before, at, after = turns.T
    places, counted = at.copy(), 2 * np.flatnonzero(~is_stray)
    if h == 0:
        return places[::2], places[1::2]
    # A turn in a long level stretch, or in an empty one, stays in the middle of it.
    near = np.flatnonzero(after - before <= h / 2)
    low, high, sign = before[near], after[near], np.where(near % 2, -1, 1)
    for _ in range(_HALVINGS):
        middle = low + (high - low) / 2
        is_ahead = sign * kde.sums(points, middle, h)[kde.SLOPES] > 0
        low, high = np.where(is_ahead, middle, low), np.where(is_ahead, high, middle)
    places[near] = low + (high - low) / 2
    depths = heights(points, places, h)
    valleys = [
        min(range(left + 1, right, 2), key=lambda i: (depths[i], before[i] - after[i]))
        for left, right in pairwise(counted)
    ]
    return places[counted], places[valleys]


def _smoothed(sample: Sample, k: int, seen: Islands | None) -> Density:
    """The density with k modes."""
    points, ties, most_strays = sample.points, sample.ties, -1.0
    if seen is not None:  # a bump that is far smaller than each island is none of them
        most_strays = seen.masses.min() * len(points) / 2
    density = with_modes(points, k, most_strays)
    is_rounded = ties.action == "spread" and ties._grid == "even"
    if is_rounded and density.bandwidth > ties.steps[0] * sample.scale:
        # So wide a kernel hides the rounding by itself, and spreading would only blur the modes.
        recorded = with_modes(sample.values * sample.scale, k, most_strays)
        if density.bandwidth / 1.5 < recorded.bandwidth < 1.5 * density.bandwidth:
            return recorded
    return density


def _check_agreement(sample: Sample, seen: Islands, antimodes: Array) -> None:
    """Warn if the density merges modes that the tests told apart."""
    middles = sample.points[seen.spans.sum(axis=1) // 2]
    if len(merged := np.flatnonzero(np.diff(antimodes.searchsorted(middles)) == 0)):
        left, right = in_data_units(sample, middles[merged[0] : merged[0] + 2])
        warn(
            f"The tests saw separate modes near {left:.6g} and {right:.6g}, but the kernel density "
            "merges them and has another mode instead. No single bandwidth may suit these data. "
            "Plot the result, and try sizer or a scale on which the modes are equally wide."
        )


def _run(x: Any, counts: Any = None, **params: Any) -> Run[ModesResult]:
    k = 0 if params["k"] is None else check_modes("k", params["k"])
    most, tester = check_modes("max_modes", params["max_modes"]), Tester(params)
    params |= {"random_state": tester.entropy}
    sample, params = take_in(x, counts, params, is_checked_later=not k)
    trials: tuple[Trial, ...] = ()
    if not k:
        tester.check_size(len(sample.points))
    yield Step(Started(sample))

    while not k:
        trials += (tester.run(sample, len(trials) + 1),)
        if not (yield Step(CountTested(sample, trials), tester.decision(trials[-1]))):
            k = len(trials)
        elif len(trials) == most:
            k = most
            warn(f"There seem to be more than max_modes={most} modes. Raise it to look for them.")

    seen = None  # the islands for which the last rejection vouches
    if len(trials) > 1 and tester.method == "excess_mass":
        level = largest_gain(thinned(sample.points, k), k - 1).level
        _, seen = best_islands(sample.points, level, k - 1)
    density = _smoothed(sample, k, seen)
    modes, antimodes = _exact_places(density)
    if len(modes) < k:
        why = "there are no more distinct values" if density.bandwidth == 0 else _TWINS
        warn(f"Found {len(modes)} of the {k} modes: {why}. Ask for another number with k=.")
    elif seen is not None:
        _check_agreement(sample, seen, antimodes)
    found = (sample, trials, k, density, modes, antimodes)
    yield Step(ModesPlaced(*found))
    for number in range(len(antimodes)):
        yield Step(AntimodePlaced(*found, number))
    yield Step(Labelled(*found))

    def count_in(other: Sample) -> int:
        accepted = (j for j in range(1, most) if tester.run(other, j).pvalue >= tester.alpha)
        return next(accepted, most)

    cuts = in_data_units(sample, antimodes)
    return ModesResult(
        k=len(modes),
        modes=in_data_units(sample, modes),
        antimodes=cuts,
        bandwidth=float(in_data_units(sample, density.bandwidth)),
        labels=cuts.searchsorted(as_vector(x), "right"),
        pvalues=np.array([trial.pvalue for trial in trials]),
        n_strays=density.n_strays,
        n=len(sample.points),
        ties=check_answer(sample, params["resolution"], k, count_in, in_words("mode"))
        if trials
        else sample.ties,
        _density=density,
        _scale=sample.scale,
        _subject=Subject(locate_modes, params, sample.recorded),
    )


@steppable(_run)
def locate_modes(
    x: Any,
    k: int | None = None,
    *,
    method: str = "excess_mass",
    alpha: float = 0.05,
    max_modes: int = 20,
    ties: str = "spread",
    resolution: Any = None,
    counts: Any = None,
    n_resamples: int = 500,
    random_state: Any = None,
    n_jobs: int | None = None,
) -> ModesResult:
    """Find the modes of one feature and the antimodes between them, and label the values.

    They are the turning points of the kernel density at the critical bandwidth for `k` modes.
    Where a few outliers would decide that bandwidth, their bumps are not counted as modes.

    Parameters
    ----------
    x : array-like of shape (n,) or (n, 1)
    k : int, optional
        The number of modes. By default, the first of 1, 2, ... that `mode_test` does not reject.
    max_modes : int
        The tests stop here, with a warning.
    method, alpha, ties, resolution, counts, n_resamples, random_state, n_jobs
        As for `mode_test`.

    Examples
    --------
    >>> import dipkit as dk
    >>> found = dk.locate_modes(dk.datasets.load_faithful().data[:, 1], random_state=0)
    >>> found.modes.round(1), found.antimodes.round(1), found.predict([50, 70])
    (array([53.3, 81.3]), array([67.3]), array([0, 1]))
    """
    return drain(_run(**locals()))
