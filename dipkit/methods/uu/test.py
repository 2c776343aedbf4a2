"""The UU-test of unimodality."""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from dipkit.core.arrays import Array
from dipkit.intake.checks import as_vector, check_alpha, require_finite
from dipkit.intake.containers import column_names
from dipkit.intake.counts import as_counts
from dipkit.intake.features import check_resolutions
from dipkit.intake.sample import prepare
from dipkit.intake.ties import Ties
from dipkit.methods.uu.mixture import UniformMixture, fit_mixture
from dipkit.methods.uu.records import Partition, Started, TestFinished
from dipkit.methods.uu.search import UUSearch
from dipkit.steps.doubts import Answer, checked, verdict_in_words, warn_of_doubts
from dipkit.steps.own.calls import as_decided
from dipkit.steps.step import Decision, Run, Step, drain
from dipkit.steps.steppable import steppable
from dipkit.steps.subject import Subject


@dataclass(frozen=True)
class UUTestResult:
    """What `uu_test` found.

    Attributes
    ----------
    unimodal : bool
    model : UniformMixture or None
        For unimodal data, a distribution with `pdf`, `logpdf`, `cdf`, `ppf`, `rvs`, `knots` and
        `weights`.
    n : int
    ties : Ties
        What was found in the ties, and done about them.
    """

    unimodal: bool
    model: UniformMixture | None
    n: int
    _subject: Subject = field(repr=False, compare=False)  # lets `plot` draw the result
    ties: Ties | None = field(default=None, repr=False, compare=False)

    def _decision(self) -> Decision:
        alpha = self._subject.params["alpha"]
        return Decision("Reject unimodality?", math.nan, alpha, not self.unimodal)

    def _opposite(self) -> "UUTestResult":
        """Data that are declared unimodal get the plainest model: one uniform piece."""
        flat = fit_mixture(prepare(self._subject.X, "keep"), [[0, self.n - 1]])
        return replace(self, unimodal=not self.unimodal, model=None if self.unimodal else flat)


def _run(
    x: Any, alpha: float, ties: str, resolution: Any = None, counts: Any = None
) -> Run[UUTestResult]:
    alpha = check_alpha(alpha)
    names, x = column_names(x), require_finite(as_vector(x))
    (step,) = check_resolutions(resolution, 1, names)
    sample = prepare(x, ties, step, counts=None if counts is None else as_counts(counts, x.shape))
    state, n = Partition(sample), len(sample.points)
    yield Step(Started(state))
    verdict = yield from UUSearch(state, alpha).run(0, n - 1)
    yield Step(TestFinished(state, verdict))
    model = fit_mixture(sample, [verdict.knots]) if verdict.knots else None
    subject = Subject(uu_test, {"alpha": alpha, "ties": ties, "resolution": step}, sample.recorded)
    answer = Answer(2 - bool(verdict.knots), partial(_count, alpha), verdict_in_words)
    warn_of_doubts(found := checked(sample.recorded[:, None], [sample.ties], [step], answer))
    return UUTestResult(model is not None, model, n, subject, found[0])


def _count(alpha: float, X: Array, resolutions: list[Any]) -> int:
    """1 for unimodal data, and else 2."""
    sample = prepare(X[:, 0], "spread", *resolutions)
    return 2 - bool(drain(UUSearch(Partition(sample), alpha).run(0, len(sample.points) - 1)).knots)


@steppable(_run)
def uu_test(
    x: Any, alpha: float = 0.01, *, ties: str = "spread", resolution: Any = None, counts: Any = None
) -> UUTestResult:
    """Test for unimodality by looking for a unimodal mixture of uniforms that fits the data.

    Parameters
    ----------
    x : array-like of shape (n,) or (n, 1)
    alpha : float
        The level of each stretch's Kolmogorov-Smirnov test. The UU-test has no p-value of its own.
    ties, resolution
        As for `UniDip`.
    counts : array-like, optional
        As for `dip`.

    Examples
    --------
    >>> import dipkit as dk
    >>> result = dk.uu_test(dk.datasets.make_heights(random_state=0))
    >>> result.unimodal, round(result.model.ppf(0.5))
    (True, 170)
    """
    return as_decided(drain(_run(x, alpha, ties, resolution, counts)))
