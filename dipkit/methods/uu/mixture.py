"""A mixture of uniform distributions: a piecewise linear distribution function."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.checks import as_numbers, as_seed, check_count
from dipkit.intake.sample import Sample

_ATOM = 1e-6  # a repeated value is this wide, relative to its distance from the next one


class UniformMixture:
    """Uniform between each two `knots`, with those stretches' `weights`.

    The methods follow `scipy.stats`, and take a number or an array.
    """

    def __init__(self, knots: Array, shares: Array) -> None:
        self.knots = knots
        self.weights = np.diff(shares)
        self._shares = shares
        self._log_heights = np.full(len(knots) + 1, -np.inf)
        with np.errstate(over="ignore", divide="ignore"):
            widths = np.diff(knots)
            halved = np.log(np.diff(knots / 2)) + np.log(2)
            self._log_heights[1:-1] = np.log(self.weights) - np.where(
                np.isinf(widths), halved, np.log(widths)
            )

    def logpdf(self, x: Any) -> Any:
        """The log density: -inf where the model has no mass."""
        x = as_numbers(x)
        # A knot belongs to its denser side, so that no fitted value has density 0.
        sides = (self._log_heights[self.knots.searchsorted(x, side)] for side in ("left", "right"))
        return np.where(np.isnan(x), np.nan, np.maximum(*sides))[()]

    def pdf(self, x: Any) -> Any:
        """The density."""
        with np.errstate(over="ignore"):
            return np.exp(self.logpdf(x))

    def cdf(self, x: Any) -> Any:
        """The probability of a value of at most `x`."""
        return _interpolate(as_numbers(x), self.knots, self._shares)

    def ppf(self, q: Any) -> Any:
        """The quantiles: the least value at which `cdf` reaches `q`."""
        q = as_numbers(q, "q")
        if not np.all((q >= 0) & (q <= 1)):
            raise ValueError("q must lie between 0 and 1. Divide percentages by 100.")
        return _interpolate(q, self._shares, self.knots)

    def rvs(self, size: int = 1, random_state: Any = None) -> Array:
        """`size` random values."""
        rng = np.random.default_rng(as_seed(random_state))
        return self.ppf(rng.random(check_count("size", size)))

    def __repr__(self) -> str:
        ends = f"from {self.knots[0]:.6g} to {self.knots[-1]:.6g}"
        return f"<UniformMixture of {np.count_nonzero(self.weights)} stretches {ends}>"


def _interpolate(x: Array, xs: Array, ys: Array) -> Any:
    """As `np.interp`, but taking the first of equal `xs`, and with no slope to overflow."""
    x = np.clip(x, xs[0], xs[-1])
    at = np.clip(xs.searchsorted(x), 1, len(xs) - 1)
    half = 0.5 if max(-xs[0], xs[-1]) > 1e300 else 1.0
    share = (x * half - xs[at - 1] * half) / (xs[at] * half - xs[at - 1] * half)
    rise = share * (ys[at] / 2 - ys[at - 1] / 2)
    return np.where(share == 1, ys[at], np.minimum(ys[at - 1] + rise + rise, ys[at]))[()]


def cumulative_counts(knots: Sequence[int]) -> Array:
    """How many points the model puts before each knot.

    m points have m - 1 gaps. All stretches share the odd point: given to the last one, as in the
    paper, it could make a second peak of it.
    """
    first, last = knots[0], knots[-1]
    if first == last:
        return np.array([first, first + 1.0])
    return first + (np.array(knots) - first) * (last - first + 1) / (last - first)


def fit_mixture(
    sample: Sample, parts: Sequence[Sequence[int]], atom_width: float | None = None
) -> UniformMixture:
    """The mixture of adjacent parts, each given by its knots' indices.

    A stretch of equal values has no width, so it is given `atom_width`, or by default a sliver.
    """
    indices = np.concatenate([np.asarray(knots) for knots in parts])
    counts = np.concatenate([cumulative_counts(knots) for knots in parts]) - indices[0]
    with np.errstate(over="ignore"):
        places = np.nan_to_num(sample.points[indices] / sample.scale)
    masses, is_atom = np.diff(counts), places[1:] == places[:-1]
    knots, first = np.unique(places, return_index=True)
    shares = np.r_[0, np.cumsum(masses * ~is_atom)][first].astype(float)
    atoms = np.bincount(knots.searchsorted(places[1:]), masses * is_atom, len(knots))
    if atoms.any():
        knots, shares = _widen_atoms(knots, shares, atoms, atom_width)
        shares = np.maximum.accumulate(shares)  # rounding could leave a weight below 0
    return UniformMixture(knots, shares / shares[-1])


def _widen_atoms(
    knots: Array, shares: Array, atoms: Array, width: float | None
) -> tuple[Array, Array]:
    """Spread each knot's own mass around it, never more than half way to the next knot."""
    half_gaps = np.diff(knots / 2)
    room = np.minimum(np.r_[np.inf, half_gaps], np.r_[half_gaps, np.inf])
    if len(knots) == 1:
        room = np.array([width or abs(knots[0]) / 2 or 0.5])
    reach = room * _ATOM if width is None else np.minimum(room, width / 2)
    at = np.flatnonzero(atoms)
    with np.errstate(over="ignore"):
        low = np.nan_to_num(knots[at] - reach[at])
        high = np.nan_to_num(np.maximum(knots[at] + reach[at], np.nextafter(knots[at], np.inf)))
    wider = np.unique(np.r_[knots, low, high])
    totals = np.cumsum(atoms[at])
    ends, stairs = np.c_[low, high].ravel(), np.c_[totals - atoms[at], totals].ravel()
    smooth = _interpolate(wider, knots, shares) if len(knots) > 1 else 0
    return wider, smooth + _interpolate(wider, np.maximum.accumulate(ends), stairs)
