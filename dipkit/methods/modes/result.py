"""What `locate_modes` returns."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.checks import as_numbers, as_vector, require_finite
from dipkit.intake.sample import Sample, prepare
from dipkit.intake.ties import Ties
from dipkit.methods.modes.data import in_data_units
from dipkit.methods.modes.density import Density, heights
from dipkit.methods.modes.outline import Outline, outline
from dipkit.methods.modes.weights import Weighted, weighted
from dipkit.steps.screens import as_frame, digits_to_tell_apart
from dipkit.steps.subject import Subject

FEW_VALUES = 80  # fewer show two equal normal groups, 4 s.d. apart, less than 4 times in 5
_CLEARLY_BELOW, _CLEARLY_ABOVE = 5, 3  # times alpha


@dataclass(frozen=True, repr=False, eq=False)
class ModesResult:
    """What `locate_modes` found. `plot(result, ax=ax)` draws it.

    Attributes
    ----------
    k : int
        The number of modes. It is 0 for a sample whose NaN propagates.
    modes, antimodes : ndarray
        The density's `k` maxima, and the lowest place between each two.
    mode_intervals, antimode_intervals : ndarray
        A 95% interval for each, as a row of low and high. They take `k` as known.
    labels : ndarray
        For each row of `x`, how many antimodes are at or below it; -1 for a missing value.
    sizes, shares : ndarray
        How many values each group has, and its share of all, by weight if there are weights.
    pvalues : ndarray
        Those of the tests of at most 1, 2, ... modes. Empty if `k` was given.
    marginal : bool
        Whether the count would differ at some level from `alpha` / 5 to 3 `alpha`. If `k` was
        given, whether the scan sees fewer modes at `alpha` / 5.
    too_small : bool
        Whether the sample is worth under 80 values, so that even plain modes may have been missed.
    scale : {"linear", "log"}
        With "log", the modes are those of the logarithms' density, given in the data's own unit.
    bandwidth : float
        The kernel's standard deviation: for the scan, that at the largest group's mode, and in
        decades if `scale` is "log". It is 0 if the mode is one tied value.
    n_strays : int
        How many values lie in bumps that were too small to count. The scan makes no such bumps.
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
    _density: Density | Outline | None
    _scale: float
    _subject: Subject | None  # lets `plot` draw the result
    mode_intervals: Array
    antimode_intervals: Array
    sizes: Array
    shares: Array
    marginal: bool
    too_small: bool
    scale: str = "linear"
    _name: str = ""  # the column's

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The second release's results lack the intervals and all after them."""
        if "sizes" not in state:
            subject, points = state["_subject"], state["_density"].points
            data = weighted(prepare(points, "keep", is_sorted=True), None)
            places = (state[name] * state["_scale"] for name in ("modes", "antimodes"))
            intervals = [rows / state["_scale"] for rows in intervals_around(data, *places)]
            sizes = np.diff(np.r_[0, subject.X.searchsorted(state["antimodes"]), len(subject.X)])
            state = state | {
                "mode_intervals": intervals[0],
                "antimode_intervals": intervals[1],
                "sizes": sizes,
                "shares": sizes / sizes.sum(),
                "marginal": is_marginal(state["pvalues"], state["k"], subject.params["alpha"]),
                "too_small": state["n"] < FEW_VALUES,
            }
        vars(self).update(state)

    def predict(self, x: Any) -> Array:
        """The labels of new values."""
        return self.antimodes.searchsorted(require_finite(as_vector(x)), "right") - (self.k == 0)

    def density(self, x: Any) -> Any:
        """The kernel density at `x`. With a bandwidth of 0 it is infinite at the data's values."""
        values, found = require_finite(as_numbers(x)), self._density
        with np.errstate(all="ignore"):
            if found is None:
                return (values * np.nan)[()]
            if isinstance(found, Outline):
                at = np.log10(values.clip(0)) if self.scale == "log" else values * self._scale
                per_unit = 1 / (values * math.log(10)) if self.scale == "log" else self._scale
                curve = np.interp(at, found.places, found.heights, 0, 0)
                is_tied = np.isin(values, self.modes[found.bandwidths == 0])
                return np.where(is_tied, np.inf, np.where(curve > 0, curve * per_unit, 0))[()]
            places, inverse = np.unique(values.ravel() * self._scale, return_inverse=True)
            if found.bandwidth == 0:
                curve = np.where(np.isin(places, found.points), np.inf, 0.0)
            else:
                curve = heights(found.points, places, found.bandwidth) / found.bandwidth
        return (curve * self._scale)[inverse].reshape(values.shape)[()]

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row per group. Its `cut` is the antimode above it."""
        cuts = np.r_[np.c_[self.antimodes, self.antimode_intervals], np.full((1, 3), np.nan)]
        names = [f"{place}{end}" for place in ("mode", "cut") for end in ("", "_low", "_high")]
        places = np.c_[self.modes, self.mode_intervals, cuts[: self.k]].T
        columns = {
            "size": self.sizes,
            "share": self.shares,
            **dict(zip(names, places, strict=True)),
        }
        return as_frame(columns, None).rename_axis("group")

    def _row(self) -> dict[str, Any]:
        names = "k", "marginal", "too_small", "scale", "n", "modes", "antimodes", "sizes"
        first = self.pvalues[0] if len(self.pvalues) else np.nan
        return {name: getattr(self, name) for name in names} | {"pvalue": first}

    def __repr__(self) -> str:
        if not self.k:
            return "ModesResult(no result, since the sample holds NaN)"
        digits = digits_to_tell_apart(np.r_[self.modes, self.antimodes, self.mode_intervals[0]])

        def listed(values: Array, form: str = f".{digits}g") -> str:
            return f"[{', '.join(f'{value:{form}}' for value in values)}]"

        fields = [f"k = {self.k}", f"modes = {listed(self.modes)}"]
        fields += [f"antimodes = {listed(self.antimodes)}", f"sizes = {listed(self.sizes, 'd')}"]
        fields += [f"pvalues = {listed(self.pvalues, '.2g')}"] * (len(self.pvalues) > 0)
        fields += [f"n_strays = {self.n_strays}"] * (self.n_strays > 0)
        return f"ModesResult({'; '.join([', '.join(fields), *self._caveats()])})"

    def _caveats(self) -> list[str]:
        is_tested = len(self.pvalues) > 0
        weak = (
            "the count is marginal" if is_tested else "the evidence for so many is marginal or less"
        )
        return [
            *["counted on a logarithmic scale"] * (self.scale == "log"),
            *[weak] * self.marginal,
            *["the sample is too small to rule out more modes"] * self.too_small,
        ]


def is_marginal(pvalues: Any, k: int, alpha: float) -> bool:
    """Whether a test that vouches for the k modes, or one that found no more, was a close call."""
    is_weak = any(pvalue >= alpha / _CLEARLY_BELOW for pvalue in pvalues[: k - 1])
    return is_weak or any(pvalue < alpha * _CLEARLY_ABOVE for pvalue in pvalues[k - 1 :])


def intervals_around(data: Weighted, modes: Array, antimodes: Array) -> tuple[Array, Array]:
    """The intervals for turning points that were found in another way, widened to hold those."""
    x, groups = data.sample.points, np.arange(len(modes) + 1)
    # Each group needs a point, and a ripple of the density may have none.
    cuts = np.maximum.accumulate(np.r_[0, x.searchsorted(antimodes), len(x)] - groups)
    found = outline(data, np.minimum(cuts, len(x) - len(modes)) + groups)
    return _holding(found.mode_intervals, modes), _holding(found.antimode_intervals, antimodes)


def _holding(intervals: Array, places: Array) -> Array:
    return np.c_[np.minimum(intervals[:, 0], places), np.maximum(intervals[:, 1], places)]


def on_the_axis(sample: Sample, places: Any, is_log: bool) -> Any:
    """Places among a sample's points, in the data's own unit."""
    with np.errstate(over="ignore"):
        return np.nan_to_num(10**places) if is_log else in_data_units(sample, places)
