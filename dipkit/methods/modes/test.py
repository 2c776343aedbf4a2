"""Tests of at most k modes, by the excess mass, the critical bandwidth or the scan."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

from dipkit.intake.sample import Sample
from dipkit.intake.ties import Ties
from dipkit.methods.dip.pvalue import format_pvalue
from dipkit.methods.modes import scan
from dipkit.methods.modes.data import Intake, check_modes, in_data_units, more_than, take_rows
from dipkit.methods.modes.records import (
    Calibrated,
    Compared,
    Measured,
    ResampledMany,
    ResampledOnce,
    ScanStarted,
    ScanTestFinished,
    Started,
    TestFinished,
    ValleyTested,
)
from dipkit.methods.modes.scan import Scan
from dipkit.methods.modes.scanning import cut_into, decision
from dipkit.methods.modes.screen import NO_TIES, of_each_sample
from dipkit.methods.modes.trial import Tester
from dipkit.methods.modes.weights import weighted
from dipkit.steps.doubts import verdict_in_words
from dipkit.steps.own.calls import as_decided, overruled_pvalue
from dipkit.steps.step import Decision, Run, Step, drain
from dipkit.steps.steppable import steppable
from dipkit.steps.subject import Subject

_SINGLY = 3
_STAGES = (10, 30, 100, 300)
_NAMES = {"excess_mass": "excess mass", "silverman": "critical bandwidth", "scan": "log evidence"}


@dataclass(frozen=True, repr=False)
class ModeTestResult:
    """What `mode_test` found.

    Attributes
    ----------
    statistic, pvalue : float
        The excess mass, the critical bandwidth or the logarithm of the scan's evidence, and its
        p-value, which is never 0.
    pvalue_is_bound : bool
        Whether the true p-value may be far smaller: no resample reached the statistic, or it lies
        beyond the scan's table.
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
    _subject: Subject | None = field(compare=False)  # lets `plot` draw the result

    @property
    def unimodal(self) -> bool | None:
        return not self.rejected if self.rejected or (self.k == 1 and self.n) else None

    def __repr__(self) -> str:
        return (
            f"ModeTestResult(k = {self.k}, {_NAMES[self.method]} = {self.statistic:.4g}, "
            f"{format_pvalue(self.pvalue, self.pvalue * self.pvalue_is_bound)}, n = {self.n})"
        )

    def _row(self) -> dict[str, Any]:
        names = "statistic", "pvalue", "pvalue_is_bound", "rejected", "n"
        return {name: getattr(self, name) for name in names}

    def _decision(self) -> Decision:
        assert self._subject
        alpha = self._subject.params["alpha"]
        return Decision(more_than(self.k), self.pvalue, alpha, bool(self.rejected))

    def _opposite(self) -> "ModeTestResult":
        pvalue = overruled_pvalue(rejects=not self.rejected)
        return replace(self, pvalue=pvalue, pvalue_is_bound=False, rejected=not self.rejected)


def _by_resamples(found: Intake, k: int, tester: Tester) -> Run[tuple[float, float, float, bool]]:
    """The statistic, its p-value, the least that could be, and the verdict."""
    sample = found.plain()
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
    statistic = in_data_units(sample, trial.statistic) if tester.method == "silverman" else None
    return float(statistic or trial.statistic), trial.pvalue, trial.resolution, rejected


def _by_scan(found: Intake, k: int, tester: Tester) -> Run[tuple[float, float, float, bool]]:
    state = found.plain(size=len(found.sample.points)), False
    yield Step(ScanStarted(*state))
    parts = yield from cut_into(k, state, Scan.of(weighted(found.sample, found.weights).sums))
    record = (
        *state,
        parts,
        (parts.pvalue,),
        parts.valley,
        parts.next_cut(parts.valley, state[0].values),
    )
    rejected = yield Step(ValleyTested(*record), decision(parts, tester.alpha, k))
    yield Step(ScanTestFinished(*record, rejected))
    return max(parts.evidence, scan.NO_VALLEY), parts.pvalue, scan.RESOLUTION, rejected


def _run(x: Any, counts: Any = None, **params: Any) -> Run[ModeTestResult]:
    k, tester = check_modes("k", params["k"]), Tester(params)
    found = take_rows(x, counts, params | {"random_state": tester.entropy})
    steps = _by_scan if tester.method == "scan" else _by_resamples
    statistic, pvalue, resolution, rejected = yield from steps(found, k, tester)

    def count_in(other: Sample) -> int:
        return 1 + drain(steps(found._replace(sample=other), k, tester))[-1]

    return ModeTestResult(
        statistic=statistic,
        pvalue=pvalue,
        pvalue_is_bound=pvalue <= resolution,
        rejected=rejected,
        k=k,
        method=tester.method,
        n=len(found.sample.points),
        ties=found.checked(1 + rejected, count_in, verdict_in_words),
        _subject=Subject(mode_test, found.params, found.sample.recorded),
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
    weights: Any = None,
    nan_policy: str = "raise",
    axis: int | None = None,
    n_resamples: int = 500,
    random_state: Any = None,
    n_jobs: int | None = None,
) -> Any:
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
    method : {"excess_mass", "silverman", "scan"}
        The test of Ameijeiras-Alonso and others (2019), or that of Silverman (1981). For one mode,
        Silverman's has Hall and York's (2001) calibration, and counts no modes among the outer 5%
        of the values at each end. For two or more and over 20,000 values, the excess mass is that
        of evenly chosen ones. The scan is that of `locate_modes`, on the scale as given. It sees
        rare modes, and needs no resamples.
    alpha : float
        The significance level behind `rejected`.
    ties, resolution, counts
        As for `dip_test`, but rounding is undone by default.
    weights : array-like, optional
        Survey or detection weights: how much each value stands for. Only their ratios matter, and
        the test allows for the precision that unequal ones cost. For repeats, use `counts`.
    nan_policy : {"raise", "omit", "propagate"}
        Refuse NaN, leave it out, or give NaN for a sample that holds it.
    axis : int, optional
        The axis along which each sample lies: 0 tests each column.
    n_resamples, random_state, n_jobs
        The simulation's size, seed and threads. The threads do not change the result.

    Returns
    -------
    ModeTestResult, or with `axis` a Screen of them

    Examples
    --------
    >>> import dipkit as dk
    >>> waiting = dk.datasets.load_faithful().data[:, 1]
    >>> [dk.mode_test(waiting, k, random_state=0).rejected for k in (1, 2)]
    [True, False]
    """
    params = {**locals()}
    missing = ModeTestResult(math.nan, math.nan, False, False, k, method, 0, NO_TIES, None)
    result = of_each_sample(_run, missing, **params)
    return as_decided(result) if axis is None and result.n else result
