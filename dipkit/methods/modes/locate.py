"""How many modes there are, where they lie, and where to cut between them."""

from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.checks import as_vector, check_choice
from dipkit.intake.sample import Sample
from dipkit.methods.modes.data import Intake, check_modes, in_data_units, take_rows
from dipkit.methods.modes.result import (
    FEW_VALUES,
    ModesResult,
    intervals_around,
    is_marginal,
    on_the_axis,
)
from dipkit.methods.modes.scanning import SCALES, count_by_scan, locate_by_scan, on_its_scale
from dipkit.methods.modes.screen import NO_TIES, of_each_sample
from dipkit.methods.modes.smoothing import count_by_resampling, locate_by_smoothing
from dipkit.methods.modes.trial import Tester
from dipkit.methods.modes.weights import weighted
from dipkit.steps.doubts import in_words, unchecked, warn_of_doubts
from dipkit.steps.step import Run
from dipkit.steps.steppable import steppable
from dipkit.steps.subject import Subject

_PLACES = "modes", "antimodes", "mode_intervals", "antimode_intervals"


def _by_scan(found: Intake, k: int, most: int, tester: Tester) -> Run[dict[str, Any]]:
    last = yield from locate_by_scan(found, k, most, tester.alpha)
    sample, outline = last.state, last.outline
    largest = np.diff(last.scan.cuts).argmax()
    places = {name: on_the_axis(sample, getattr(outline, name), last.is_log) for name in _PLACES}
    return places | {
        "bandwidth": float(in_data_units(sample, outline.bandwidths[largest])),
        "pvalues": np.array(last.pvalues),
        "n_strays": 0,
        "scale": "log" if last.is_log else "linear",
        "_density": outline,
        "_scale": sample.scale,
    }


def _by_smoothing(found: Intake, k: int, most: int, tester: Tester) -> Run[dict[str, Any]]:
    if found.params.get("scale") == "log":
        raise ValueError('scale="log" is for method="scan". For the others, pass np.log10(x).')
    last = yield from locate_by_smoothing(sample := found.plain(), k, most, tester)
    turns = last.modes, last.antimodes
    places = *turns, *intervals_around(weighted(found.sample, found.weights), *turns)
    return {name: in_data_units(sample, at) for name, at in zip(_PLACES, places, strict=True)} | {
        "bandwidth": float(in_data_units(sample, last.density.bandwidth)),
        "pvalues": np.array([trial.pvalue for trial in last.trials]),
        "n_strays": last.density.n_strays,
        "_density": last.density,
        "_scale": sample.scale,
    }


def _run(x: Any, counts: Any = None, **params: Any) -> Run[ModesResult]:
    k = 0 if params["k"] is None else check_modes("k", params["k"])
    most, tester = check_modes("max_modes", params["max_modes"]), Tester(params)
    check_choice("scale", params.get("scale", "auto"), SCALES)
    found = take_rows(x, counts, params | {"random_state": tester.entropy})
    if k:
        found = found._replace(sample=found.sample._replace(ties=unchecked(found.sample.ties)))
        warn_of_doubts([found.sample.ties])
    steps = _by_scan if tester.method == "scan" else _by_smoothing
    fields = yield from steps(found, k, most, tester)

    def count_in(other: Sample) -> int:
        if tester.method != "scan":
            return count_by_resampling(found.plain(other), most, tester)
        other, _ = on_its_scale(found._replace(sample=other), most, tester.alpha)
        return count_by_scan(found, other, most, tester.alpha)

    sample, rows, cuts = found.sample, as_vector(x), fields["antimodes"]
    n_modes, pvalues = len(fields["modes"]), fields.pop("pvalues")
    groups = cuts.searchsorted(sample.recorded, "right")
    totals = np.bincount(groups, found.params["weights"], n_modes)
    return ModesResult(
        k=n_modes,
        labels=np.where(np.isnan(rows), -1, cuts.searchsorted(rows, "right")),
        pvalues=pvalues[:0] if k else pvalues,
        sizes=np.bincount(groups, minlength=n_modes),
        shares=totals / totals.sum(),
        marginal=is_marginal(pvalues, n_modes, tester.alpha),
        too_small=not k and weighted(sample, found.weights).effective_size < FEW_VALUES,
        n=len(sample.points),
        ties=sample.ties if k else found.checked(n_modes, count_in, in_words("mode")),
        _subject=Subject(locate_modes, found.params, sample.recorded),
        _name=next(iter(Subject(locate_modes, {}, x).columns), ""),
        **fields,
    )


def _missing(n: int) -> ModesResult:
    empty: dict[str, Array] = dict.fromkeys(("pvalues", "shares", *_PLACES[:2]), np.zeros(0))
    empty |= dict.fromkeys(_PLACES[2:], np.zeros((0, 2))) | {"sizes": np.zeros(0, int)}
    others: dict[str, Any] = {"_density": None, "_scale": 1.0, "_subject": None, **empty}
    return ModesResult(
        k=0,
        bandwidth=np.nan,
        labels=np.full(n, -1),
        n_strays=0,
        n=0,
        ties=NO_TIES,
        marginal=False,
        too_small=False,
        **others,
    )


@steppable(_run)
def locate_modes(
    x: Any,
    k: int | None = None,
    *,
    method: str = "scan",
    alpha: float = 0.05,
    max_modes: int = 20,
    scale: str = "auto",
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
    """Count the modes of one feature, locate them and the cuts between them, and label the values.

    Parameters
    ----------
    x : array-like
        One sample, or with `axis` an array of samples.
    k : int, optional
        The number of modes, of which the most convincing are returned. By default, the first of
        1, 2, ... that the test does not reject.
    method : {"scan", "excess_mass", "silverman"}
        The scan weighs valleys of every width, so it also finds rare and unequal modes, and locates
        each with a bandwidth of its own. It uses no random numbers. The others count by those
        tests of `mode_test`, and locate at the one critical bandwidth, as R's multimode does.
    max_modes : int
        The tests stop here, with a warning.
    scale : {"auto", "linear", "log"}
        Whether the scan counts the modes of the values or of their logarithms. "auto" takes the
        logarithms if the middle 90% of the values span two decades, and they clearly show more.
        It warns if the values as given have only one.
    alpha, ties, resolution, counts, weights, nan_policy, axis, n_resamples, random_state, n_jobs
        As for `mode_test`.

    Returns
    -------
    ModesResult, or with `axis` a Screen of them

    Examples
    --------
    >>> import dipkit as dk
    >>> found = dk.locate_modes(dk.datasets.load_faithful().data[:, 1])
    >>> found.modes.round(), found.antimodes.round(), found.predict([50, 70])
    (array([53., 80.]), array([67.]), array([0, 1]))
    """
    return of_each_sample(_run, _missing, **locals())
