"""The scan: weigh every valley, cut at the most convincing, and weigh the two parts again.

It needs no resamples. Its p-values come from the table that scripts/make_scan_table.py simulates.
"""

import functools
import math
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.core.scan import MASS, SIZES, X, weigh_valleys
from dipkit.steps.progress import advance

RESOLUTION = 0.002  # the table's least p-value
LEAST_PVALUE = 1e-300
NO_VALLEY = -10.0  # the table's evidence for a sample that has none
_LENIENT = 0.01
_CAUTION = 2.5  # standard errors, by which a window must be thinner than a larger one


class Valley(NamedTuple):
    """The first and last point of a thin window and of its two walls, and its logarithmic term."""

    left: tuple[int, int]
    floor: tuple[int, int]
    right: tuple[int, int]
    term: float


class Part(NamedTuple):
    """The points `first` to `last`, the logarithm of their evidence, and their best valley."""

    first: int
    last: int
    evidence: float
    valley: Valley | None


class Scan(NamedTuple):
    """The parts so far, from left to right. `sums` are as for the kernel."""

    sums: Array
    parts: tuple[Part, ...]

    @classmethod
    def of(cls, sums: Array) -> "Scan":
        """The whole sample, weighed."""
        return cls(sums, (weighed(sums, 0, sums.shape[1] - 1),))

    @property
    def k(self) -> int:
        return len(self.parts)

    @property
    def cuts(self) -> Array:
        """The index at which each part starts, and then n."""
        return np.array([part.first for part in self.parts] + [self.sums.shape[1]])

    @property
    def evidence(self) -> float:
        """The logarithm of the evidence for a valley inside any part."""
        return float(np.logaddexp.reduce([part.evidence for part in self.parts]))

    @property
    def pvalue(self) -> float:
        """How often flat data of this size show as much."""
        return pvalue(self.evidence, self.sums.shape[1])

    @property
    def valley(self) -> Valley | None:
        """The most convincing valley that is left."""
        return _best(self.parts)

    def any_valley(self) -> Valley | None:
        """The same, if valleys count that are far within chance."""
        return self.valley or _best(
            [weighed(self.sums, *part[:2], _LENIENT) for part in self.parts]
        )

    def next_cut(self, valley: Valley | None, values: Array) -> int | None:
        """The point after the valley's thinnest place, or else after a wide gap of the values."""
        if valley:
            return _thinnest(self.sums, *valley.floor)
        cuts, after = self.cuts, np.arange(1, self.sums.shape[1])
        own = cuts.searchsorted(after, "right")
        merits = np.diff(values / len(values)) * np.minimum(
            after - cuts[own - 1], cuts[own] - after
        )
        return int(merits.argmax()) + 1 if merits.any() else None

    def cut_at(self, cut: int) -> "Scan":
        """The scan with one more part."""
        at = int(self.cuts.searchsorted(cut)) - 1
        first, last = self.parts[at][:2]
        halves = weighed(self.sums, first, cut - 1), weighed(self.sums, cut, last)
        return Scan(self.sums, (*self.parts[:at], *halves, *self.parts[at + 1 :]))


def weighed(sums: Array, first: int, last: int, strictness: float = 1.0) -> Part:
    """The evidence for a valley among the points `first` to `last`."""
    best = np.zeros(6, np.int64)
    evidence, term = weigh_valleys(sums, first, last, strictness, best)
    advance("passes")
    a, b, c, d, e, f = best.tolist()
    return Part(first, last, evidence, Valley((a, b), (c, d), (e, f), term) if d else None)


def _best(parts: "tuple[Part, ...] | list[Part]") -> Valley | None:
    valleys = (part.valley for part in parts if part.valley)
    return max(valleys, key=lambda valley: valley.term, default=None)


def _thinnest(sums: Array, first: int, last: int) -> int:
    """The point after the widest gap of the window whose density has the lowest upper bound."""
    x, mass, found = sums[X, first : last + 1], sums[MASS, first : last + 1], []
    for size in SIZES[: SIZES.searchsorted(len(x))].tolist():
        sparseness = (x[size:] - x[:-size]) / (mass[size:] - mass[:-size])
        at = int(sparseness.argmax())
        found.append((sparseness[at] * math.exp(-_CAUTION / math.sqrt(size)), at, size))
    _, at, size = max(found)
    return first + at + int(np.diff(x[at : at + size + 1]).argmax()) + 1


@functools.cache
def _table() -> tuple[Array, Array, Array]:
    header, *lines = files(__package__).joinpath("scan_table.csv").read_text().splitlines()
    rows = np.array([line.split(",") for line in lines], float)
    return np.log(rows[:, 0]), rows[:, 1:], np.log(np.array(header.split(",")[1:], float))


@functools.lru_cache(256)
def _quantiles(n: int) -> Array:
    sizes, rows, _ = _table()
    found = np.array([np.interp(math.log(n), sizes, column) for column in rows.T])
    # Past the table, each further size of window adds about as much as the last ones did.
    return found + max(math.log(n) - sizes[-1], 0) * np.mean(rows[-1] - rows[-3]) / np.ptp(
        sizes[-3:]
    )


def pvalue(evidence: float, n: int) -> float:
    """Below the table, p is taken to fall as the evidence's inverse. It really falls faster."""
    if evidence <= NO_VALLEY:
        return 1.0
    quantiles, logs = _quantiles(n), _table()[2]
    found = np.interp(evidence, quantiles, logs) - max(evidence - quantiles[-1], 0)
    return max(math.exp(found), LEAST_PVALUE)


def critical_evidence(alpha: float, n: int) -> float:
    """The logarithm of the evidence at which the p-value is `alpha`."""
    quantiles, logs = _quantiles(n), _table()[2]
    return float(np.interp(-math.log(alpha), -logs, quantiles) + max(logs[-1] - math.log(alpha), 0))
