"""SiZer, the map of significant slopes (Chaudhuri and Marron 1999)."""

import copy
import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from dipkit.core import kde
from dipkit.core.arrays import Array
from dipkit.intake.checks import as_vector, check_alpha, require_finite
from dipkit.intake.notices import warn
from dipkit.intake.sample import Sample
from dipkit.intake.ties import Ties
from dipkit.methods.modes.data import in_data_units, take_in
from dipkit.methods.modes.records import MapFinished, RowMapped, SizerRow, SlopeJudged, Started
from dipkit.methods.modes.screen import NO_TIES, of_each_sample
from dipkit.steps.step import Decision, Run, Step
from dipkit.steps.steppable import steppable
from dipkit.steps.subject import Subject

SPARSE = 5  # the least effective size at which a slope is judged
MAX_POSITIONS, MAX_BANDWIDTHS = 2000, 200
_POSITIONS, _BANDWIDTHS = 201, 16


@dataclass(frozen=True, repr=False, eq=False)
class SizerResult:
    """What `sizer` found. The maps have a row per bandwidth and a column per position.

    Attributes
    ----------
    bandwidths, positions : ndarray
        Both in increasing order.
    signs : ndarray
        1 where the density rises significantly, -1 where it falls, and 0 elsewhere.
    sparse : ndarray
        Where the effective size is below 5, so that the slope is not judged.
    n_modes : ndarray
        For each bandwidth, how often a significant rise is followed by a significant fall.
    slopes, errors, effective_sizes : ndarray
        The kernel density's slope, its standard error, and about how many points decide it.
    quantiles : ndarray
        For each bandwidth, how many errors a slope must be from 0.
    n : int
    ties : Ties
        What was found in the ties, and done about them.
    """

    bandwidths: Array
    positions: Array
    signs: Array
    sparse: Array
    n_modes: Array
    slopes: Array
    errors: Array
    effective_sizes: Array
    quantiles: Array
    n: int
    ties: Ties
    _subject: Subject | None  # lets `plot` draw the result

    def _row(self) -> dict[str, Any]:
        return {"n_modes": self.n_modes.max(initial=0), "n": self.n}

    def __repr__(self) -> str:
        if not self.n:
            return "SizerResult(no result, since the sample holds NaN)"
        return (
            f"SizerResult({len(self.bandwidths)} bandwidths from {self.bandwidths[0]:.3g} to "
            f"{self.bandwidths[-1]:.3g}, significant modes: at most {self.n_modes.max()}, "
            f"n = {self.n})"
        )


_MISSING = SizerResult(*(np.zeros(0, int),) * 9, 0, NO_TIES, None)


def significant_modes(signs: Array) -> Array:
    """For each rise that a fall follows, the rise's last column and the fall's first."""
    judged = np.flatnonzero(signs)
    turns = np.flatnonzero(np.diff(signs[judged]) < 0)
    return np.c_[judged[turns], judged[turns + 1]]


def _row(points: Array, places: Array, bandwidth: float, alpha: float) -> SizerRow:
    n, (sizes, pulls, squares) = len(points), kde.sums(points, places, bandwidth)
    slopes = pulls / (n * math.sqrt(2 * math.pi))
    errors = np.sqrt(np.maximum(squares / (n * 2 * math.pi) - slopes**2, 0) / n)
    # The row holds about this many independent tests, which share alpha.
    n_tests = n / max(float(sizes.mean()), 1e-6)
    tail = -math.expm1(math.log1p(-alpha) / n_tests) / 2
    quantile, is_sparse = -NormalDist().inv_cdf(max(tail, 1e-300)), sizes < SPARSE
    is_clear = (np.abs(slopes) > quantile * errors) & ~is_sparse
    signs = (np.sign(slopes) * is_clear).astype(np.int8)
    return SizerRow(bandwidth, slopes, errors, sizes, quantile, is_sparse, signs)


def scores(row: SizerRow) -> Array:
    """The slopes in standard errors. Tied points alone have no error, so there is a limit."""
    return row.slopes / np.maximum(row.errors, np.abs(row.slopes) / 1e4 + 1e-300)


def _closest_call(row: SizerRow) -> int | None:
    """Of the clearest pixels of the rises and falls, the one that is nearest the quantile."""
    clarity = np.abs(scores(row)) * ~row.is_sparse
    starts = 1 + np.flatnonzero(np.diff(np.sign(row.slopes)))
    stretches = np.split(np.arange(len(clarity)), starts)
    peaks = [int(at[clarity[at].argmax()]) for at in stretches if clarity[at].any()]
    return min(peaks, key=lambda peak: abs(clarity[peak] - row.quantile), default=None)


def _usual_places(points: Array) -> Array:
    """Even steps over the data and a margin, without outliers that would squash the rest."""
    trim = min(SPARSE - 1, len(points) // 10) + len(points) // 200
    low, high = points[trim], points[-1 - trim]
    if low == high:
        low, high = points[0], points[-1]
    first = points[points.searchsorted(low - (high - low) / 2)]
    last = points[points.searchsorted(high + (high - low) / 2, "right") - 1]
    margin = max((last - first) / 20, abs(first) * 1e-14, 1e-290)
    if first == last:
        margin = abs(first) / 10 or 1.0
    return np.linspace(first - margin, last + margin, _POSITIONS)


def _without_codes(sample: Sample, is_needed: bool) -> Array:
    """The points, but for a spike that lies far beyond all the others."""
    codes = [value for other in sample.ties._others for value, _ in other.spikes]
    rest = sample.values[is_other := ~np.isin(sample.values, codes)]
    if not (codes and is_needed and len(rest)):
        return sample.points
    far = [code for code in codes if not -1 <= (code - rest[0]) / (np.ptp(rest) or 1) <= 2]
    if not far:
        return sample.points
    warn(
        f"The many values at {far[0]:g} lie far from the rest, as a code for missing would, so the "
        "map's range leaves them out. Drop them, or pass positions= and bandwidths= to see them."
    )
    return sample.points[is_other]


def _given(name: str, values: Any, most: int, sample: Sample) -> Array:
    """A user's grid, in order and in the unit of the points."""
    grid = np.unique(require_finite(as_vector(np.atleast_1d(values), name), name, "Drop them."))
    if len(grid) > most:
        raise ValueError(f"{name} is limited to {most:,} values; got {len(grid):,}. Pass fewer.")
    if name == "bandwidths" and grid[0] <= 0:
        raise ValueError(f"bandwidths must be positive; got {grid[0]:g}.")
    with np.errstate(over="ignore"):
        return np.clip(grid * sample.scale, kde.SMALLEST if name == "bandwidths" else -1e300, 1e300)


def _grids(sample: Sample, positions: Any, bandwidths: Any) -> tuple[Array, Array]:
    places = _usual_places(_without_codes(sample, positions is None or bandwidths is None))
    width = places[-1] - places[0]
    if positions is not None:
        places = _given("positions", positions, MAX_POSITIONS, sample)
    if bandwidths is None:
        return places, width * np.geomspace(1 / (_POSITIONS - 1), 1 / 4, _BANDWIDTHS)
    return places, _given("bandwidths", bandwidths, MAX_BANDWIDTHS, sample)


def _run(x: Any, counts: Any = None, **params: Any) -> Run[SizerResult]:
    alpha = check_alpha(params["alpha"])
    sample, params = take_in(x, counts, params, is_a_test=True)
    places, bandwidths = _grids(sample, params["positions"], params["bandwidths"])
    yield Step(Started(sample))

    rows: tuple[SizerRow, ...] = ()
    for bandwidth in bandwidths[::-1].tolist():
        row = _row(sample.points, places, bandwidth, alpha)
        if (column := _closest_call(row)) is None:
            yield Step(RowMapped(sample, places, bandwidths, (*rows, row)))
        else:
            score, is_clear = float(abs(scores(row)[column])), bool(row.signs[column])
            decision = Decision("Is this slope significant?", score, row.quantile, is_clear)
            record = SlopeJudged(sample, places, bandwidths, (*rows, row), column)
            if (yield Step(record, decision)) != is_clear:
                row = _overruled(row, column)
        rows += (row,)
    yield Step(MapFinished(sample, places, bandwidths, rows))

    _, slopes, errors, sizes, quantiles, sparse, signs = map(
        np.array, zip(*rows[::-1], strict=True)
    )
    widths = in_data_units(sample, bandwidths)
    with np.errstate(all="ignore"):  # a slope has the unit's inverse square, which may not fit
        slopes, errors = (
            np.nan_to_num(v / widths[:, None] / widths[:, None]) for v in (slopes, errors)
        )
    return SizerResult(
        bandwidths=widths,
        positions=in_data_units(sample, places),
        signs=signs,
        sparse=sparse,
        n_modes=np.array([len(significant_modes(row)) for row in signs]),
        slopes=slopes,
        errors=errors,
        effective_sizes=sizes,
        quantiles=quantiles,
        n=len(sample.points),
        ties=sample.ties,
        _subject=Subject(sizer, copy.deepcopy(params), sample.recorded),
    )


def _overruled(row: SizerRow, column: int) -> SizerRow:
    """If a slope's clearest pixel is not significant, then none of that slope is."""
    signs = row.signs.copy()
    if signs[column]:
        stretch = np.cumsum(np.r_[0, np.diff(np.sign(row.slopes)) != 0])
        signs[stretch == stretch[column]] = 0
    else:
        signs[column] = np.sign(row.slopes[column])
    return row._replace(signs=signs)


@steppable(_run)
def sizer(
    x: Any,
    *,
    alpha: float = 0.05,
    bandwidths: Any = None,
    positions: Any = None,
    ties: str = "spread",
    resolution: Any = None,
    counts: Any = None,
    weights: Any = None,
    nan_policy: str = "raise",
    axis: int | None = None,
) -> Any:
    """Map where the kernel density rises and falls by more than chance, at many bandwidths.

    A significant rise and then a significant fall is a mode. `plot` draws the map.

    Parameters
    ----------
    x : array-like of shape (n,) or (n, 1)
    alpha : float
        The level for each bandwidth's row, by an approximation. It does not cover the whole map.
    bandwidths : array-like, optional
        By default 16, from 1/200 to 1/4 of the data's range, in equal ratios.
    positions : array-like, optional
        By default 201, evenly over the data. That range leaves out far outliers.
    ties, resolution, counts, weights, nan_policy, axis
        As for `mode_test`.

    Returns
    -------
    SizerResult, or with `axis` a Screen of them

    Examples
    --------
    >>> import dipkit as dk
    >>> int(dk.sizer(dk.datasets.load_faithful().data[:, 1]).n_modes.max())
    2
    """
    return of_each_sample(_run, _MISSING, **locals())
