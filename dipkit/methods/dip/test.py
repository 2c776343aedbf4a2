"""The dip test of unimodality (Hartigan and Hartigan 1985)."""

from functools import lru_cache, partial
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.checks import check_alpha, check_choice, check_flag
from dipkit.intake.containers import column_names
from dipkit.intake.counts import as_counts, repeated
from dipkit.intake.features import check_resolutions
from dipkit.intake.notices import warn
from dipkit.intake.sample import TIES, Sample, as_given, prepare
from dipkit.intake.ties import Ties
from dipkit.methods.dip.batch import DIP, DISTINCT, INTERVAL, TRIANGLE, in_tasks, measure_rows
from dipkit.methods.dip.labels import Labels, labels_along
from dipkit.methods.dip.pvalue import Null, format_pvalue
from dipkit.methods.dip.records import Compared, DipFound, Finished, Started
from dipkit.methods.dip.result import DipTestResult, rejection
from dipkit.methods.dip.rounds import initial_state, rounds
from dipkit.methods.dip.statistic import (
    NAN_POLICIES,
    Dip,
    counts_for,
    measure,
    naming_faults,
    one_sample,
    plainly_sorted,
    slices,
    sorted_sample,
    warn_of_empty,
)
from dipkit.steps.doubts import Answer, checked, verdict_in_words, warn_of_doubts
from dipkit.steps.own.calls import as_decided
from dipkit.steps.parallel import run_all
from dipkit.steps.step import Run, Step
from dipkit.steps.steppable import steppable
from dipkit.steps.subject import Subject

_NO_TRIANGLE = (np.nan,) * 3
_NO_DATA = Ties("none", 0)
_Columns = dict[str, Array]
_Found = tuple[_Columns, list[str]]  # each field's values, and how rounding changes each verdict
_FIELDS = [name for name in DipTestResult.__dataclass_fields__ if name not in ("_subject", "names")]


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
        elif self.assume_sorted or (values := plainly_sorted(x)) is None:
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

    def count(self, X: Array, resolutions: list[Any]) -> int:
        """1 for unimodal data, and else 2."""
        sample = prepare(X[:, 0], "spread", *resolutions)
        return 1 + (self.pvalue(measure(sample.points), sample) < self.alpha)

    def result(self, sample: Sample, dip: Dip, pvalue: float, unimodal: bool) -> DipTestResult:
        x, floor, ties = sample.values, self.null.floor, sample.ties
        if ties._others:
            answer = Answer(2 - unimodal, self.count, verdict_in_words)
            (ties,) = checked(sample.recorded[:, None], [ties], [None], answer)
        low, high, corners = dip.low, dip.high, dip.triangle
        return DipTestResult(
            dip.statistic,
            max(pvalue, floor),
            pvalue <= floor,
            unimodal,
            (x.item(low), x.item(high)),
            tuple(map(x.item, corners)) if corners else _NO_TRIANGLE,
            len(x),
            Subject(dip_test, self.params, sample.recorded),
            ties,
            self.null.is_extrapolated(pvalue),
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
                f"{format_pvalue(other)} with the ties undone"
            )
        return self.result(sample, dip, pvalue, pvalue >= self.alpha), rounding

    def each(self, samples: Array, resolutions: Any, counts: Any) -> _Found:
        """Test many samples, one by one."""
        results, notes = zip(*map(self, samples, resolutions, counts), strict=True)
        columns = {name: np.array([getattr(found, name) for found in results]) for name in _FIELDS}
        return columns, list(notes)

    def each_in_tasks(self, samples: Array, resolutions: Any, counts: Any) -> _Found:
        """As `each`, shared among the jobs."""
        tasks = ((samples[at], resolutions[at], counts[at]) for at in in_tasks(samples))
        parts = run_all((partial(self.each, *task) for task in tasks), self.params["n_jobs"])
        columns = {name: np.concatenate([part[name] for part, _ in parts]) for name in _FIELDS}
        return columns, [note for _, notes in parts for note in notes]

    def each_as_given(self, samples: Array) -> _Found:
        """As `each`, but at once for all the samples that need no special care."""
        tasks = (partial(measure_rows, samples[at], samples.size) for at in in_tasks(samples))
        found = np.concatenate(run_all(tasks, self.params["n_jobs"]))
        n, floor, special = samples.shape[1], self.null.floor, np.isnan(found[:, DIP])
        found[special] = 0
        pvalues = self.null.estimate(found[:, DIP], n)
        distinct, which = np.unique(found[:, DISTINCT].astype(int), return_inverse=True)
        columns = {
            "statistic": found[:, DIP].copy(),
            "pvalue": np.maximum(pvalues, floor),
            "pvalue_is_bound": pvalues <= floor,
            "pvalue_is_extrapolated": self.null.is_extrapolated(pvalues),
            "unimodal": pvalues >= self.alpha,
            "modal_interval": found[:, INTERVAL].copy(),
            "modal_triangle": found[:, TRIANGLE].copy(),
            "n": np.full(len(samples), n),
            "ties": np.fromiter((as_given(count, n) for count in distinct.tolist()), object)[which],
        }
        notes = np.full(len(samples), "", object)
        may_be_rounding = (distinct[which] < n) & ~(columns["unimodal"] & (self.ties == "keep"))
        if (special := special | may_be_rounding).any():
            chosen, unset = samples if special.all() else samples[special], [None] * special.sum()
            theirs, notes[special] = self.each_in_tasks(chosen, unset, unset)
            for name, column in columns.items():
                column[special] = theirs[name]
        return columns, notes.tolist()


@lru_cache(64, typed=True)  # checking the settings takes longer than a small test
def _usual_test(method: str, alpha: float, ties: str, nan_policy: str) -> _Test:
    return _Test(
        _DEFAULTS | {"method": method, "alpha": alpha, "ties": ties, "nan_policy": nan_policy}
    )


def _walk_through(x: Any, counts: Any = None, **params: Any) -> Run[DipTestResult]:
    test = _Test(params)
    if params["axis"] is not None:
        raise ValueError("A walk-through follows one sample. Choose a column and drop axis.")
    (resolution,) = check_resolutions(params.get("resolution"), 1, column_names(x))
    x = one_sample(x)
    sample = test.sample(x, resolution, None if counts is None else as_counts(counts, x.shape))
    if sample is None:
        raise ValueError("x contains NaN, so there is nothing to step through. Drop the NaN.")
    state = initial_state(sample)
    yield Step(Started(state))
    state = yield from rounds(state)
    yield Step(DipFound(state))

    pvalue = test.pvalue(state.dip, sample)
    decision = rejection(pvalue, test.alpha, pvalue < test.alpha)
    rejected = yield Step(Compared(state, test.null, pvalue), decision)
    yield Step(
        Finished(
            state, test.null, pvalue, rejected, test.pvalue_if_spread(sample, pvalue, resolution)
        )
    )
    result = test.result(sample, state.dip, pvalue, not rejected)
    warn_of_doubts([result.ties])
    return result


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
    DipTestResult(dip = 0.09238, p ~ 1e-18 (extrapolated), modal interval 3.833 to 4.833, n = 272)
    """
    is_one = axis is None and resolution is None and counts is None and assume_sorted is False
    is_exact = random_state is None and n_jobs is None and n_resamples is _DEFAULTS["n_resamples"]
    are_plain = type(alpha) is float and type(method) is type(ties) is type(nan_policy) is str
    if is_one and is_exact and are_plain and method != "bootstrap":
        result, note = _usual_test(method, alpha, ties, nan_policy)(one_sample(x), None, None)
        if note or not result.n or result.ties.doubtful:
            warn_of_empty(result.statistic, nan_policy, Labels())
            _warn(alpha, [note], [result.ties], Labels())
        return as_decided(result)
    given = locals()
    test = _Test({name: given[name] for name in _DEFAULTS} | {"axis": None})
    samples, shape = (one_sample(x)[None], ()) if axis is None else slices(x, axis)
    names = column_names(x) if axis in (None, 0) else None
    resolutions = check_resolutions(resolution, len(samples), names)
    tables = None if counts is None else counts_for(counts, samples, np.shape(x), axis)
    rows: Any = [None] * len(samples) if tables is None else tables
    labels = labels_along(x, axis, shape)
    if not shape:
        test.params["resolution"] = resolutions[0]
        result, note = test(samples[0], resolutions[0], rows[0])
        warn_of_empty(result.statistic, nan_policy, labels)
        _warn(alpha, [note], [result.ties], labels)
        return as_decided(result)
    with naming_faults(samples, tables, assume_sorted, nan_policy, labels):
        if method == "bootstrap":  # the samples share one simulation, which takes the jobs
            columns, notes = test.each(samples, resolutions, rows)
        elif resolution is None and counts is None and not assume_sorted:
            columns, notes = test.each_as_given(samples)
        else:
            columns, notes = test.each_in_tasks(samples, resolutions, rows)
    warn_of_empty(columns["statistic"], nan_policy, labels)
    _warn(alpha, notes, columns["ties"], labels)
    stacked: dict[str, Any] = {k: v.reshape(shape + v.shape[1:]) for k, v in columns.items()}
    return DipTestResult(**stacked, names=labels.names)


_DEFAULTS = {"method": "table", **(dip_test.__kwdefaults__ or {})}
del _DEFAULTS["counts"]


def _warn(alpha: float, notes: list[str], found: Any, labels: Labels) -> None:
    """Say where rounding changes a verdict, or else where the ties leave it in doubt."""
    if not any(notes):
        if any(ties and ties.doubtful for ties in found):
            warn_of_doubts([ties or _NO_DATA for ties in found], labels.names, "sample")
        return
    changed, where = [at for at, note in enumerate(notes) if note], ""
    if labels.shape:
        where = f" for {len(changed)} of {len(found)} samples, such as {labels.of(changed[:1])}"
    warn(
        f"Rounding changes the verdict at alpha={alpha:g}{where}: {notes[changed[0]]}. Pass "
        "ties='spread' or resolution= if these are rounded measurements or repeated rows."
    )
