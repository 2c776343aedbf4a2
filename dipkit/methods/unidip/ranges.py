"""Dip tests on index ranges of one sorted sample, plain and mirrored."""

import math
from typing import Any, NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.core.dip import workspace
from dipkit.intake.checks import check_between
from dipkit.methods.dip.pvalue import CURVES
from dipkit.methods.dip.statistic import measure

#: A half-open range of indices into the sorted sample.
Range = tuple[int, int]
SIZE_FACTOR = 2


def check_size_factor(factor: Any) -> float:
    """Return a valid limit on how many times as many points the larger of two clusters lends."""
    return check_between("size_factor", factor, 1, math.inf, closed=True)


class Test(NamedTuple):
    """The dip test of `span`, and its modal interval."""

    span: Range
    dip: float
    pvalue: float
    modal: Range


class Mirror(NamedTuple):
    """The dip test of `span` joined to its mirror image, which lies on the left or on the right.

    `modal` is the modal interval mapped back, or None if it straddles the mirror.
    """

    span: Range
    dip: float
    pvalue: float
    modal: Range | None
    on_left: bool


def mirrored(x: Array, on_left: bool) -> Array:
    """Sorted `x` and its reflection in an end point, measured from that point."""
    n = len(x)
    out = np.empty(2 * n - 1)
    own = out[n - 1 :] if on_left else out[:n]
    np.subtract(x, x[0] if on_left else x[-1], out=own)
    np.negative(own[::-1], out=out[:n] if on_left else out[n - 1 :])
    return out


def _is_even(x: Array) -> bool:
    """Whether all gaps are equal but for rounding errors, as those within a spread spike are."""
    return len(x) > 2 and np.ptp(np.diff(x)) <= 8 * np.spacing(max(-x[0], x[-1]))


class RangeTester:
    """Tests ranges of sorted `points` at level `alpha`."""

    def __init__(
        self,
        points: Array,
        alpha: float,
        pvalue_method: str = "table",
        size_factor: float = SIZE_FACTOR,
    ) -> None:
        self.points = points
        self.alpha = alpha
        self._size_factor = size_factor
        self._log_pvalue = CURVES[pvalue_method].log_pvalue
        self._workspace = workspace(2 * len(points))
        self._known: dict[Range, Test] = {}

    def test(self, span: Range) -> Test:
        """Test a non-empty range."""
        if span not in self._known:
            start, stop = span
            dip, low, high, _ = measure(self.points[start:stop], self._workspace)
            if dip * (stop - start) < 1 and _is_even(self.points[start:stop]):
                low, high = 0, stop - start - 1  # rounding errors would pick the modal interval
            pvalue = math.exp(self._log_pvalue(dip, stop - start))
            self._known[span] = Test(span, dip, pvalue, (start + low, start + high + 1))
        return self._known[span]

    def mirror(self, span: Range) -> Mirror:
        """Test a range mirrored at the end that gives the larger dip."""
        start, stop = span
        x, last = self.points[start:stop], stop - start - 1
        left = measure(mirrored(x, True), self._workspace)
        right = measure(mirrored(x, False), self._workspace)
        on_left = left.statistic >= right.statistic
        dip, low, high, _ = left if on_left else right
        modal = None
        if not low < last < high:
            near, far = sorted((abs(low - last), abs(high - last)))
            modal = (start + near, start + far + 1) if on_left else (stop - 1 - far, stop - near)
        return Mirror(span, dip, math.exp(self._log_pvalue(dip, 2 * last + 1)), modal, on_left)

    def union(self, left: Range, right: Range) -> Test:
        """Test two ranges and what lies between them.

        The dip overlooks a small mode beside a large one, so the larger range lends only its
        nearest points, at most `size_factor` times as many as the smaller one has.
        """
        smaller = min(left[1] - left[0], right[1] - right[0])
        most = int(min(self._size_factor * smaller, len(self.points)))
        return self.test((max(left[0], left[1] - most), min(right[1], right[0] + most)))
