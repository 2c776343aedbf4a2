"""What all of the family do with their input, and how a result remembers it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.checks import as_vector, check_choice, check_count, require_finite
from dipkit.intake.containers import column_names
from dipkit.intake.counts import as_counts
from dipkit.intake.features import check_resolutions
from dipkit.intake.notices import warn
from dipkit.intake.sample import Sample, prepare
from dipkit.intake.ties import Ties
from dipkit.methods.modes.weights import (
    Weights,
    as_weights,
    equivalent,
    looks_like_a_table,
    weighted,
)
from dipkit.steps.doubts import Answer, checked, unchecked, warn_of_doubts
from dipkit.steps.subject import Subject

MAX_MODES = 100
NAN_POLICIES = ("raise", "omit", "propagate")
_QUANTILES = 20_000  # that stand for weighted values in a statistic
_TINY, _ENLARGE = 1e-200, 2.0**400  # a bandwidth must be able to lie far below the values


def check_modes(name: str, value: Any) -> int:
    """Return a valid number of modes."""
    return check_count(name, value, most=MAX_MODES)


def more_than(k: int) -> str:
    """The question that the family's decisions answer."""
    return "Is there more than one mode?" if k == 1 else f"Are there more than {k} modes?"


def warn_of_more_than(most: int) -> None:
    warn(f"There seem to be more than max_modes={most} modes. Raise it to look for them.")


def warn_of_fewer(found: int, k: int, *, are_twins: bool = False) -> None:
    twins = "as the bandwidth shrinks, the next ones appear together"
    why = twins if are_twins else "there are no more distinct values"
    warn(f"Found {found} of the {k} modes: {why}. Ask for another number with k=.")


class Intake(NamedTuple):
    """A `sample`, its `weights`, and `params` with which its `recorded` values give it again."""

    sample: Sample
    weights: Weights | None
    params: dict[str, Any]

    def plain(self, sample: Sample | None = None, size: int = 0) -> Sample:
        """The sample, or another reading of it, for a method that knows no weights."""
        sample = sample or self.sample
        return equivalent(weighted(sample, self.weights), size) if self.weights else sample

    def checked(
        self, count: int, count_in: Callable[[Sample], int], words: Callable[[int], str]
    ) -> Ties:
        """The finding, after a warning if another reading of the ties gives another count."""

        def counter(X: Array, resolutions: list[Any]) -> int:
            return count_in(for_kernels(prepare(X[:, 0], "spread", *resolutions)))

        sample, steps = self.sample, [self.params["resolution"]]
        answer = Answer(count, counter, words)
        warn_of_doubts(found := checked(sample.recorded[:, None], [sample.ties], steps, answer))
        return found[0]


def take_rows(x: Any, counts: Any, params: dict[str, Any]) -> Intake:
    """Check one sample with its counts and weights, and read its ties."""
    if params.get("axis") is not None:
        raise ValueError("Only one sample can be stepped through. Choose a column, and drop axis.")
    values = as_vector(x, remedy="Choose one column, or pass axis=0 to take each in turn.")
    (step,) = check_resolutions(params["resolution"], 1, column_names(x))
    omits = check_choice("nan_policy", params.get("nan_policy", "raise"), NAN_POLICIES) == "omit"
    is_used = ~np.isnan(values) if omits else np.ones(len(values), bool)
    require_finite(values[is_used], remedy='Drop them, or pass nan_policy="omit".')
    if counts is not None:
        counts = as_counts(counts, values.shape)
        is_used &= counts > 0
    if not is_used.any():
        raise ValueError("x has only missing values, so there is nothing to test. Leave it out.")
    weights, order = params.get("weights"), np.flatnonzero(is_used)
    if weights is not None:
        weights = as_weights(weights, is_used)
        if counts is None and looks_like_a_table(values):
            warn(
                f"x looks like the {len(values)} bins of a histogram, but with weights each counts "
                "as one observation. Pass how often each value occurred as counts=."
            )
        order = np.argsort(values)[(weights > 0)[np.argsort(values)]]
        weights = np.repeat(weights[order], 1 if counts is None else counts[order])
    counts = None if counts is None else counts[order]
    sample = for_kernels(prepare(values[order], params["ties"], step, counts=counts))
    by_value = None if weights is None else Weights.of(sample.recorded, weights)
    return Intake(sample, by_value, {**params, "resolution": step, "weights": weights})


def take_in(
    x: Any, counts: Any, params: dict[str, Any], *, is_a_test: bool = False
) -> tuple[Sample, dict[str, Any]]:
    """The sample and parameters for a method that knows no weights, and has no count to check."""
    found = take_rows(x, counts, params)
    sample = found.plain(size=0 if is_a_test else max(len(found.sample.points), _QUANTILES))
    sample = sample._replace(ties=unchecked(sample.ties))
    warn_of_doubts([sample.ties])
    return sample, found.params


def for_kernels(sample: Sample) -> Sample:
    """The sample, with no differences so small that the kernels would stumble over them."""
    if sample.starts is not None and sample.ties.action in ("kept", "discrete"):
        # 72.4 - 70.1 and 3.4 - 1.1 are one value, and must not become two modes.
        levels = sample.points[sample.starts[:-1]]
        sample = sample._replace(points=np.repeat(levels, np.diff(sample.starts)))
    if max(-sample.points[0], sample.points[-1]) < _TINY:
        sample = sample._replace(points=sample.points * _ENLARGE, scale=_ENLARGE)
    return sample


def in_data_units(sample: Sample, lengths: Any) -> Any:
    """Places or lengths among the sample's `points`, in the unit of its `values`."""
    with np.errstate(over="ignore"):
        return np.nan_to_num(np.divide(lengths, sample.scale))


def n_distinct(points: Array) -> int:
    """How many different values sorted points have."""
    return 1 + int(np.count_nonzero(points[1:] != points[:-1]))


class Statistic(float):
    """A float that `plot` can draw, since it remembers what it was computed from."""

    _subject: Subject

    @classmethod
    def of(cls, value: float, subject: Subject) -> "Statistic":
        statistic = cls(value)
        statistic._subject = subject
        return statistic
