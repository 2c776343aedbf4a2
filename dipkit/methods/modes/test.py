"""Tests of at most k modes, by the excess mass or by the critical bandwidth."""

from dataclasses import dataclass, field, replace
from typing import Any

from dipkit.intake.sample import Sample
from dipkit.intake.ties import Ties
from dipkit.methods.dip.pvalue import format_pvalue
from dipkit.methods.modes.data import check_answer, check_modes, in_data_units, more_than, take_in
from dipkit.methods.modes.records import (
    Calibrated,
    Compared,
    Measured,
    ResampledMany,
    ResampledOnce,
    Started,
    TestFinished,
)
from dipkit.methods.modes.trial import Tester
from dipkit.steps.doubts import verdict_in_words
from dipkit.steps.own.calls import as_decided, overruled_pvalue
from dipkit.steps.step import Decision, Run, Step, drain
from dipkit.steps.steppable import steppable
from dipkit.steps.subject import Subject

_SINGLY = 3
_STAGES = (10, 30, 100, 300)


@dataclass(frozen=True, repr=False)
class ModeTestResult:
    """What `mode_test` found.

    Attributes
    ----------
    statistic, pvalue : float
        The excess mass or the critical bandwidth, and its p-value, which is never 0.
    pvalue_is_bound : bool
        Whether no resample reached the statistic, so that the true p-value may be far smaller.
    rejected : bool
        Whether the test finds more than `k` modes at `alpha`. False is no proof of `k`.
    unimodal : bool or None
        False if `rejected`. Otherwise True if `k` is 1, and None if it is not.
    k, method
        As given.
    n : int
        The number of values tested.
    ties : Ties
        What was found in the ties, and done about them. Print it to read that in words.
    """

    statistic: float
    pvalue: float
    pvalue_is_bound: bool
    rejected: bool
    k: int
    method: str
    n: int
    ties: Ties = field(compare=False)
    _subject: Subject = field(compare=False)  # lets `plot` draw the result

    @property
    def unimodal(self) -> bool | None:
        return not self.rejected if self.rejected or self.k == 1 else None

    def __repr__(self) -> str:
        name = "excess mass" if self.method == "excess_mass" else "critical bandwidth"
        return (
            f"ModeTestResult(k = {self.k}, {name} = {self.statistic:.4g}, "
            f"{format_pvalue(self.pvalue, self.pvalue * self.pvalue_is_bound)}, n = {self.n})"
        )

    def _decision(self) -> Decision:
        alpha = self._subject.params["alpha"]
        return Decision(more_than(self.k), self.pvalue, alpha, bool(self.rejected))

    def _opposite(self) -> "ModeTestResult":
        pvalue = overruled_pvalue(rejects=not self.rejected)
        return replace(self, pvalue=pvalue, pvalue_is_bound=False, rejected=not self.rejected)


def _run(x: Any, counts: Any = None, **params: Any) -> Run[ModeTestResult]:
    k, tester = check_modes("k", params["k"]), Tester(params)
    params |= {"random_state": tester.entropy}
    sample, params = take_in(x, counts, params, is_checked_later=True)
    tester.check_size(len(sample.points))
    yield Step(Started(sample))

    trial = tester.run(sample, k)
    yield Step(Measured(sample, trial))
    if trial.statistic > 0:
        yield Step(Calibrated(sample, trial))
        for number in range(min(_SINGLY, tester.n_resamples)):
            yield Step(ResampledOnce(sample, trial, number))
        for drawn in (stage for stage in _STAGES if stage < tester.n_resamples):
            yield Step(ResampledMany(sample, trial, drawn))
    rejected = yield Step(Compared(sample, trial), tester.decision(trial))
    yield Step(TestFinished(sample, trial, rejected))

    def count_in(other: Sample) -> int:
        return 1 + (tester.run(other, k).pvalue < tester.alpha)

    is_length = trial.method == "silverman"
    return ModeTestResult(
        statistic=float(in_data_units(sample, trial.statistic) if is_length else trial.statistic),
        pvalue=trial.pvalue,
        pvalue_is_bound=trial.pvalue <= trial.resolution,
        rejected=rejected,
        k=k,
        method=trial.method,
        n=len(sample.points),
        ties=check_answer(sample, params["resolution"], 1 + rejected, count_in, verdict_in_words),
        _subject=Subject(mode_test, params, sample.recorded),
    )


@steppable(_run)
def mode_test(
    x: Any,
    k: int = 1,
    method: str = "excess_mass",
    *,
    alpha: float = 0.05,
    ties: str = "spread",
    resolution: Any = None,
    counts: Any = None,
    n_resamples: int = 500,
    random_state: Any = None,
    n_jobs: int | None = None,
) -> ModeTestResult:
    """Test whether data have at most `k` modes. A small p-value says that they have more.

    The statistic is compared with those of resamples from a kernel density with just `k` modes.
    That usually finds more than `dip_test`, which compares with uniform data, but not in a few
    dozen points or where the modes lie at the data's ends. The price is false alarms on a flat
    top with soft edges: about 11% at alpha=0.05. On uniform data the excess mass test keeps its
    level, but Silverman's rejects about 30%.

    Parameters
    ----------
    x : array-like of shape (n,) or (n, 1)
    k : int
        From 1 to 100.
    method : {"excess_mass", "silverman"}
        The test of Ameijeiras-Alonso and others (2019), or that of Silverman (1981). For one mode,
        Silverman's has Hall and York's (2001) calibration, and counts no modes among the outer 5%
        of the values at each end. For two or more and over 20,000 values, the excess mass is that
        of evenly chosen ones.
    alpha : float
        The significance level behind `rejected`.
    ties, resolution, counts
        As for `dip_test`, but rounding is undone by default.
    n_resamples, random_state, n_jobs
        The simulation's size, seed and threads. The threads do not change the result.

    Examples
    --------
    >>> import dipkit as dk
    >>> waiting = dk.datasets.load_faithful().data[:, 1]
    >>> [dk.mode_test(waiting, k, random_state=0).rejected for k in (1, 2)]
    [True, False]
    """
    return as_decided(drain(_run(**locals())))
