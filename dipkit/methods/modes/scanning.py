"""Counting modes by the scan, on the scale that shows them, and locating each at its own width."""

import numpy as np

from dipkit.intake.notices import warn
from dipkit.intake.sample import Sample, prepare
from dipkit.methods.modes.data import (
    Intake,
    for_kernels,
    in_data_units,
    more_than,
    warn_of_fewer,
    warn_of_more_than,
)
from dipkit.methods.modes.outline import outline
from dipkit.methods.modes.records import (
    CutPlaced,
    GroupsLabelled,
    PeaksPlaced,
    ScanStarted,
    ValleyTaken,
    ValleyTested,
)
from dipkit.methods.modes.scan import Scan
from dipkit.methods.modes.weights import weighted
from dipkit.steps.step import Decision, Run, Step

SCALES = ("auto", "linear", "log")
_DECADES = 100  # the 95% quantile over the 5% one, from which logarithms are tried
_STRICTER = 5  # times the level, so that trying them adds few false alarms


def locate_by_scan(found: Intake, k: int, most: int, alpha: float) -> Run[GroupsLabelled]:
    """Find k modes, or for a k of 0 as many as the tests bear out."""
    sample, is_log = on_its_scale(found, k or most, alpha)
    data, state = weighted(sample, found.weights), (found.plain(sample, len(sample.points)), is_log)
    yield Step(ScanStarted(*state))

    scan, pvalues = Scan.of(data.sums), tuple[float, ...]()
    while scan.k != k:
        valley, pvalues = scan.any_valley() if k else scan.valley, (*pvalues, scan.pvalue)
        record = (*state, scan, pvalues, valley, cut := scan.next_cut(valley, sample.values))
        if k and cut:
            yield Step(ValleyTaken(*record))
        elif not k and not (yield Step(ValleyTested(*record), decision(scan, alpha, scan.k))):
            break
        if not cut:
            warn_of_fewer(scan.k, k or scan.k + 1)
            break
        if not k and scan.k == most:
            warn_of_more_than(most)
            break
        scan = scan.cut_at(cut)

    if is_log and not k and found.params["scale"] == "auto":
        _warn_if_one_mode_as_given(found, scan.k, alpha)
    placed = (*state, scan, pvalues, outline(data, scan.cuts))
    yield Step(PeaksPlaced(*placed))
    for number in range(scan.k - 1):
        yield Step(CutPlaced(*placed, number))
    yield Step(last := GroupsLabelled(*placed))
    return last


def _warn_if_one_mode_as_given(found: Intake, count: int, alpha: float) -> None:
    if count > 1 and count_by_scan(found, found.sample, 2, alpha) == 1:
        warn(
            "The answer depends on the scale. The values span decades, and their logarithms have "
            f'{count} modes. As given, they have 1. Pass scale="log" if ratios are what matters, '
            'or scale="linear" if differences are.'
        )


def cut_into(k: int, state: tuple[Sample, bool], scan: Scan) -> Run[Scan]:
    """Cut at the most convincing valleys until there are k parts, or no more distinct values."""
    while scan.k < k and (cut := scan.next_cut(valley := scan.any_valley(), state[0].values)):
        yield Step(ValleyTaken(*state, scan, (), valley, cut))
        scan = scan.cut_at(cut)
    return scan


def decision(scan: Scan, alpha: float, k: int) -> Decision:
    """Whether the parts hold a further valley."""
    return Decision(more_than(k), scan.pvalue, alpha, scan.pvalue < alpha)


def count_by_scan(found: Intake, sample: Sample, most: int, alpha: float) -> int:
    """The count alone, on the sample's scale."""
    scan = Scan.of(weighted(sample, found.weights).sums)
    while (
        scan.k < most and scan.pvalue < alpha and (cut := scan.next_cut(scan.valley, sample.values))
    ):
        scan = scan.cut_at(cut)
    return scan.k


def on_its_scale(found: Intake, most: int, alpha: float) -> tuple[Sample, bool]:
    """The sample or its logarithms, and whether it is those.

    Over many decades, a wide group far out can be a mere tail of the density, and yet a plain peak
    of the logarithms, as those who collect such data look at them.
    """
    sample, scale = found.sample, found.params.get("scale", "linear")
    values, tail = sample.values, len(sample.values) // 20
    if scale == "log" and sample.recorded[0] <= 0:
        raise ValueError(
            f'scale="log" needs positive values, but x holds {sample.recorded[0]:g}. Drop those, '
            "or pass np.log1p(x)."
        )
    spans_decades = sample.recorded[0] > 0 and values[-1 - tail] / _DECADES > values[tail]
    if scale == "linear" or (scale == "auto" and not spans_decades):
        return sample, False
    logs = _logarithms(sample)
    if scale == "auto":
        theirs = count_by_scan(found, logs, most, alpha / _STRICTER)
        if theirs == 1 or count_by_scan(found, sample, theirs, alpha) == theirs:
            return sample, False
    return logs, True


def _logarithms(sample: Sample) -> Sample:
    """Ties are read anew, since even steps of one scale are uneven on the other."""
    ties, recorded = sample.ties, np.log10(sample.recorded)
    if ties.action == "blurred" and not ties._blur:  # but a given resolution is in the data's unit
        points = np.maximum(in_data_units(sample, sample.points), sample.values / 2)
        return Sample(
            recorded, np.maximum.accumulate(np.log10(points)), 1.0, *sample[3:5], recorded
        )
    return for_kernels(prepare(recorded, "keep" if ties.action == "kept" else "spread"))
