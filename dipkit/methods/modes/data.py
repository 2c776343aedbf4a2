"""What all of the family do with their input, and how a result remembers it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.checks import as_vector, check_count, require_finite
from dipkit.intake.containers import column_names
from dipkit.intake.counts import as_counts
from dipkit.intake.features import check_resolutions
from dipkit.intake.sample import Sample, prepare
from dipkit.intake.ties import Ties
from dipkit.steps.doubts import Answer, checked, unchecked, warn_of_doubts
from dipkit.steps.subject import Subject

MAX_MODES = 100
_TINY, _ENLARGE = 1e-200, 2.0**400  # a bandwidth must be able to lie far below the values


def check_modes(name: str, value: Any) -> int:
    """Return a valid number of modes."""
    return check_count(name, value, most=MAX_MODES)


def more_than(k: int) -> str:
    """The question that the family's decisions answer."""
    return "Is there more than one mode?" if k == 1 else f"Are there more than {k} modes?"


def take_in(
    x: Any, counts: Any, params: dict[str, Any], *, is_checked_later: bool = False
) -> tuple[Sample, dict[str, Any]]:
    """The sample, and parameters with which its `recorded` values give the same again."""
    values = require_finite(as_vector(x), remedy="Drop them.")
    (step,) = check_resolutions(params["resolution"], 1, column_names(x))
    counts = None if counts is None else as_counts(counts, values.shape)
    sample = _for_kernels(prepare(values, params["ties"], step, counts=counts))
    if not is_checked_later:
        sample = sample._replace(ties=unchecked(sample.ties))
        warn_of_doubts([sample.ties])
    return sample, {**params, "resolution": step}


def check_answer(
    sample: Sample,
    step: Any,
    count: int,
    count_in: Callable[[Sample], int],
    words: Callable[[int], str],
) -> Ties:
    """The sample's finding, after a warning if another reading of its ties gives another count."""

    def counter(X: Array, resolutions: list[Any]) -> int:
        return count_in(_for_kernels(prepare(X[:, 0], "spread", *resolutions)))

    found = checked(sample.recorded[:, None], [sample.ties], [step], Answer(count, counter, words))
    warn_of_doubts(found)
    return found[0]


def _for_kernels(sample: Sample) -> Sample:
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
