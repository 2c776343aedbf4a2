"""A sorted univariate sample, and what all methods do about its tied values.

To a test of unimodality every repeated value is a mode. Where repeats come from the way that the
data were recorded, they are undone before any test. Where the values are discrete levels, that
would melt real modes together, so they stay.
"""

import functools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.core.runs import run_starts
from dipkit.core.sort import sort
from dipkit.intake import grids, spreading
from dipkit.intake.checks import check_choice
from dipkit.intake.counts import repeated
from dipkit.intake.reading import examine
from dipkit.intake.ties import Ties

TIES = ("spread", "keep")
HUGE, SHRINK = 1e280, 2.0**-100  # beyond HUGE, a length times a count could overflow


class Sample(NamedTuple):
    """`values` are the data, sorted. `points` are what to test: spread, and times `scale`.

    `scale` is 1 unless the values are close to overflow. `starts` holds the index at which each
    run of equal values begins, then n; it is None without ties. Imputed values and copies are left
    out of all but `recorded`.
    """

    values: Array
    points: Array
    scale: float
    ties: Ties
    starts: Array | None
    recorded: Array

    def run_around(self, index: int) -> tuple[int, int]:
        """The half-open index range of the values equal to `values[index]`."""
        if self.starts is None:
            return index, index + 1
        run = int(self.starts.searchsorted(index, "right"))
        return int(self.starts[run - 1]), int(self.starts[run])

    def snap(self, cut: int) -> int:
        """The nearest cut that parts no equal values. Cut `i` lies just before index `i`."""
        if cut >= len(self.values):
            return cut
        start, stop = self.run_around(cut)
        return start if cut - start <= stop - cut else stop


def safe_scale(values: Array) -> float:
    """The power of two by which sorted `values` are safe to compute with."""
    return SHRINK if values.item(0) < -HUGE or values.item(-1) > HUGE else 1.0


def prepare(
    x: Array,
    ties: str | Ties = "spread",
    resolution: float | None = None,
    *,
    is_sorted: bool = False,
    counts: Array | None = None,
) -> Sample:
    """Sort a finite contiguous vector, and undo its recording unless `ties` is "keep".

    `ties` may be what was found in a whole feature, of which `x` is a part. A `resolution`
    overrides it, and 0 keeps the values as they are. With `counts`, each value occurs so often.
    """
    recorded = values = repeated(x, counts) if counts is not None else x if is_sorted else sort(x)
    points, scale, starts, found = _examined(values, ties, resolution)
    if found.imputed is not None and 0 < len(filled := imputed_rows(values, found)) < len(values):
        values, points = np.delete(values, filled), np.delete(points, filled)
        starts = run_starts(points)
    if found.action == "once" and starts is not None:
        values, points, starts = values[starts[:-1]], points[starts[:-1]], None
    return Sample(values, _undone(points, starts, scale, found), scale, found, starts, recorded)


def judge(x: Array, ties: str, resolution: float | None) -> Ties:
    """What `prepare` would find in `x`."""
    return _examined(sort(x), ties, resolution)[-1]


def _examined(
    values: Array, ties: str | Ties, resolution: float | None
) -> tuple[Array, float, Array | None, Ties]:
    """Sorted values at a safe scale, that scale, where their runs start, and the finding."""
    if isinstance(resolution, Ties):  # what was found in these data before they were edited
        ties, resolution = resolution, None
    if not isinstance(ties, Ties):
        check_choice("ties", ties, TIES)
    scale = safe_scale(values)
    points = values if scale == 1.0 else values * scale
    is_untied = isinstance(ties, Ties) and ties.action == "none" and ties.imputed is None
    starts = None if is_untied else run_starts(points)
    n_distinct = len(values) if starts is None else len(starts) - 1
    if resolution:
        found = Ties("blurred", n_distinct, (resolution,))
        if 0 < 2 * (points[-1] - points[0]) < resolution * scale:
            doubt = (
                f"resolution={resolution:.6g} is far wider than the range of the values, so it "
                "makes them one mode. Give the recording step, in the unit of the data."
            )
            found = replace(found, doubtful=True, _doubt=doubt)
    elif isinstance(ties, Ties):
        found = ties
    elif starts is None or ties == "keep" or resolution == 0:
        found = as_given(n_distinct, len(values))
    else:
        found = examine(points[starts[:-1]], np.diff(starts), 1 / scale)
    return points, scale, starts, found


@functools.lru_cache(256)  # building one takes as long as the dip of a hundred points
def as_given(n_distinct: int, n: int) -> Ties:
    """The finding for values that are tested as they are."""
    return Ties("none" if n_distinct == n else "kept", n_distinct)


def imputed_rows(x: Array, ties: Ties) -> Array:
    """The positions of the values that were filled in."""
    if ties.imputed is None:
        return np.zeros(0, int)
    rows = np.flatnonzero(x == ties.imputed)
    return rows[round(ties._measured * len(rows)) :]


@np.errstate(all="ignore")
def _undone(points: Array, starts: Array | None, unit: float, ties: Ties) -> Array:
    """The points to test. `unit` is the sample's scale."""
    if ties.action not in ("spread", "blurred") or (starts is None and ties.action == "spread"):
        return points
    if starts is None:
        starts = np.arange(len(points) + 1)
    levels, counts, step = points[starts[:-1]], np.diff(starts), ties.steps[0] * unit
    if not step > 1e-305:  # too few digits are left to put anything between the values
        return points
    is_given = ties.action == "blurred" and not ties._blur
    # A part of a feature may have too few levels to show their cells.
    if is_given or len(levels) < max(2, min(ties.n_distinct, 5) * (ties._grid == "even")):
        return spreading.boxed(levels, counts, step)
    cells = grids.placed(*grids.gathered(levels, counts))
    if ties._blur:
        return spreading.smoothed(*cells, ties._blur).quantiles()
    return spreading.over_cells(*cells)
