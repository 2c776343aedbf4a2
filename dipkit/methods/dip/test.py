"""The dip test of unimodality (Hartigan and Hartigan 1985)."""

import warnings
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from dipkit.core.jit import Array
from dipkit.intake.checks import check_alpha, check_choice, check_flag
from dipkit.intake.containers import column_names
from dipkit.intake.counts import as_counts, repeated
from dipkit.intake.features import check_resolutions, warn_of_doubts
from dipkit.intake.sample import TIES, Sample, prepare
from dipkit.intake.ties import Ties
from dipkit.methods.dip.pvalue import Null, format_pvalue
from dipkit.methods.dip.records import Compared, DipFound, Finished, Started
from dipkit.methods.dip.rounds import initial_state, rounds
from dipkit.methods.dip.statistic import (
    NAN_POLICIES,
    Dip,
    counts_for,
    in_tasks,
    measure,
    one_sample,
    slices,
    sorted_sample,
)
from dipkit.steps.parallel import run_all
from dipkit.steps.step import Decision, Run, Step
from dipkit.steps.subject import Subject, steppable

_NO_TRIANGLE = (np.nan,) * 3
_NO_DATA = Ties("none", 0)


@dataclass(frozen=True, repr=False)
class DipTestResult:
    """What `dip_test` found. With `axis`, each field has an entry per sample.

    Attributes
    ----------
    statistic, pvalue : float
        The dip and its p-value, which is never 0.
    pvalue_is_bound : bool
        Whether the true p-value is below `pvalue`, too small for the method to resolve.
    unimodal : bool
        False if the test rejects unimodality at `alpha`. True is no proof of it.
    modal_interval : (float, float)
        Where the closest unimodal distribution is steepest, in data units.
    modal_triangle : (float, float, float)
        The three values that decide the dip; NaN if the dip is the least possible, 1/(2n).
    n : int
        The number of values tested.
    ties : Ties
        What was found in the ties, and done about them. Print it to read that in words.
    """

    statistic: Any
    pvalue: Any
    pvalue_is_bound: Any
    unimodal: Any
    modal_interval: Any
    modal_triangle: Any
    n: Any
    _subject: Subject | None = field(default=None, compare=False)  # lets `plot` draw the result
    ties: Any = field(default=None, compare=False)

    def __repr__(self) -> str:
        if np.ndim(self.statistic):
            floor = self.pvalue[self.pvalue_is_bound]
            bound = f", where {floor[0]:.2g} is an upper bound" if floor.size else ""
            return f"DipTestResult(statistic={self.statistic}, pvalue={self.pvalue}{bound})"
        low, high = self.modal_interval
        return (
            f"DipTestResult(dip = {self.statistic:.4g}, "
            f"{format_pvalue(self.pvalue, self.pvalue if self.pvalue_is_bound else 0)}, "
            f"modal interval {low:.6g} to {high:.6g}, n = {self.n})"
        )


class _Test:
    """The checked settings of one call, and the parts of the test that need no stepping."""

    def __init__(self, params: dict[str, Any]) -> None:
        self.params = params
        self.alpha = check_alpha(params["alpha"])
        self.ties = check_choice("ties", params["ties"], TIES)
        self.nan_policy = check_choice("nan_policy", params["nan_policy"], NAN_POLICIES)
        self.assume_sorted = check_flag("assume_sorted", params["assume_sorted"])
        self.null = Null(*(params[k] for k in ("method", "n_resamples", "random_state", "n_jobs")))

    def sample(self, x: Array, resolution: float | None, counts: Array | None) -> Sample | None:
        if counts is not None:
            values = sorted_sample(repeated(x, counts), True, self.nan_policy)
        else:
            x = x.copy() if self.assume_sorted else np.ascontiguousarray(x)
            values = sorted_sample(x, self.assume_sorted, self.nan_policy)
        return None if values is None else prepare(values, self.ties, resolution, is_sorted=True)

    def pvalue(self, dip: Dip, sample: Sample) -> float:
        return float(self.null.estimate(dip.statistic, len(sample.points)))

    def pvalue_if_spread(
        self, sample: Sample, pvalue: float, resolution: float | None
    ) -> float | None:
        """The p-value with rounding undone, if that turns the verdict."""
        if sample.ties.action != "kept" or pvalue >= self.alpha or resolution == 0:
            return None
        spread = prepare(sample.values, is_sorted=True)
        other = self.pvalue(measure(spread.points), spread)
        return other if other >= self.alpha else None

    def result(self, sample: Sample, dip: Dip, pvalue: float, unimodal: bool) -> DipTestResult:
        x, floor = sample.values, self.null.resolution
        return DipTestResult(
            statistic=dip.statistic,
            pvalue=max(pvalue, floor),
            pvalue_is_bound=pvalue <= floor,
            unimodal=unimodal,
            modal_interval=(float(x[dip.low]), float(x[dip.high])),
            modal_triangle=tuple(x[[*dip.triangle]].tolist()) if dip.triangle else _NO_TRIANGLE,
            n=len(x),
            _subject=Subject(dip_test, self.params, sample.recorded),
            ties=sample.ties,
        )

    def __call__(
        self, x: Array, resolution: float | None, counts: Array | None
    ) -> tuple[DipTestResult, str]:
        """The result and, if rounding changes the verdict, how."""
        sample = self.sample(x, resolution, counts)
        if sample is None:
            return DipTestResult(np.nan, np.nan, False, False, (np.nan,) * 2, _NO_TRIANGLE, 0), ""
        dip = measure(sample.points)
        pvalue, rounding = self.pvalue(dip, sample), ""
        if (other := self.pvalue_if_spread(sample, pvalue, resolution)) is not None:
            rounding = (
                f"{format_pvalue(pvalue, self.null.resolution)} as given, with "
                f"{sample.ties.n_distinct} distinct values among {len(sample.values)}, but "
                f"{format_pvalue(other)} with the rounding undone"
            )
        return self.result(sample, dip, pvalue, pvalue >= self.alpha), rounding

    def each(
        self, samples: Array, resolutions: Any, counts: Any
    ) -> list[tuple[DipTestResult, str]]:
        """Test many samples, without keeping them for `plot`."""
        outcomes = map(self, samples, resolutions, counts)
        return [(replace(found, _subject=None), note) for found, note in outcomes]


def _walk_through(x: Any, counts: Any = None, **params: Any) -> Run[DipTestResult]:
    test = _Test(params)
    if params["axis"] is not None:
        raise ValueError("A walk-through follows one sample. Choose a column and drop axis.")
    (resolution,) = check_resolutions(params.get("resolution"), 1, column_names(x))
    x = one_sample(x)
    sample = test.sample(x, resolution, None if counts is None else as_counts(counts, x.shape))
    if sample is None:
        raise ValueError("x contains NaN, so there is nothing to step through. Drop the NaN.")
    warn_of_doubts([sample.ties])
    now = initial_state(sample)
    yield Step(Started(now))
    now = yield from rounds(now)
    yield Step(DipFound(now))

    pvalue = test.pvalue(now.dip, sample)
    decision = Decision("Reject unimodality?", pvalue, test.alpha, pvalue < test.alpha)
    rejected = yield Step(Compared(now, test.null, pvalue), decision)
    yield Step(
        Finished(
            now, test.null, pvalue, rejected, test.pvalue_if_spread(sample, pvalue, resolution)
        )
    )
    return test.result(sample, now.dip, pvalue, not rejected)


@steppable(_walk_through)
def dip_test(
    x: Any,
    method: str = "table",
    *,
    alpha: float = 0.05,
    ties: str = "keep",
    resolution: Any = None,
    counts: Any = None,
    axis: int | None = None,
    nan_policy: str = "raise",
    assume_sorted: bool = False,
    n_resamples: int = 9999,
    random_state: Any = None,
    n_jobs: int | None = None,
) -> DipTestResult:
    """Test whether data come from a unimodal distribution. A small p-value says that they do not.

    Parameters
    ----------
    x, counts, axis, nan_policy, assume_sorted
        As for `dip`.
    method, n_resamples, random_state
        As for `dip_pvalue`.
    n_jobs : int, optional
        Threads for the bootstrap, or else for the samples along `axis`.
    alpha : float
        The significance level behind `unimodal` and the warning about rounding.
    ties : {"keep", "spread"}
        Test the data as given, as R does, and warn if only rounding makes the test reject. Or
        undo rounding, heaping and imputing first; discrete levels stay as they are.
    resolution : float or list, optional
        The step to which the values were recorded, or 0 if they are exact; with `axis`, also one
        per sample. It overrides `ties`.

    Examples
    --------
    >>> import dipkit as dk
    >>> dk.dip_test(dk.datasets.load_faithful().data[:, 0])
    DipTestResult(dip = 0.09238, p < 0.0001, modal interval 3.833 to 4.833, n = 272)
    """
    test = _Test({name: value for name, value in locals().items() if name not in ("x", "counts")})
    samples, shape = (one_sample(x)[None], ()) if axis is None else slices(x, axis)
    test.params["axis"] = None
    columns = column_names(x) if axis in (None, 0) else None
    resolutions = check_resolutions(resolution, len(samples), columns)
    rows: Any = [None] * len(samples)
    if counts is not None:
        rows = counts_for(counts, samples, np.shape(x), axis)
    if not shape:
        test.params["resolution"] = resolutions[0]
        outcomes = [test(samples[0], resolutions[0], rows[0])]
    elif method == "bootstrap":  # the samples share one simulation, which takes the jobs
        outcomes = test.each(samples, resolutions, rows)
    else:
        tasks = (
            partial(test.each, samples[at], resolutions[at], rows[at]) for at in in_tasks(samples)
        )
        parts = run_all(tasks, n_jobs)
        outcomes = [outcome for part in parts for outcome in part]
    results, rounding = [result for result, _ in outcomes], [note for _, note in outcomes if note]
    if rounding:
        where = f" for {len(rounding)} of {len(results)} samples, such as" if shape else ":"
        warnings.warn(
            f"Rounding changes the verdict at alpha={alpha:g}{where} {rounding[0]}. Pass "
            "ties='spread' or resolution= if these are rounded measurements.",
            stacklevel=2,
        )
    elif ties == "spread" or resolution is not None:
        warn_of_doubts([result.ties or _NO_DATA for result in results], columns, "sample")
    if not shape:
        return results[0]
    names = [name for name in vars(results[0]) if name != "_subject"]
    fields = {name: np.array([getattr(result, name) for result in results]) for name in names}
    stacked: dict[str, Any] = {k: v.reshape(shape + v.shape[1:]) for k, v in fields.items()}
    return DipTestResult(**stacked)
