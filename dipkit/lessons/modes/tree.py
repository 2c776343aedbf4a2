"""The mode tree: each mode's place, against the bandwidth."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.drawing.chart import SampleChart
from dipkit.lessons.lesson import View
from dipkit.lessons.modes.pictures import count_axis, log_axis, log_bandwidth, on_axis
from dipkit.methods.modes.density import Density, critical, density_at
from dipkit.scene.marks import Line, Mark, Points, Segments
from dipkit.scene.scene import Axis, Panel

_SLICES = 5  # between two bandwidths of the run
_MOST_BIRTHS = 8  # that are placed exactly, between the same two
_MOST_BRANCHES = 120


class Birth(NamedTuple):
    """A mode appears `at` a place, on the side of its `parent`."""

    bandwidth: float
    at: float
    parent: float


class Growth(NamedTuple):
    """`twigs` has a row of place and bandwidth at the upper end, and the same at the lower."""

    twigs: Array
    births: list[Birth]


def births_between(wide: Density, narrow: Density) -> list[Birth]:
    """The modes of `narrow` that are not the nearest to any of `wide`'s."""
    new, lows = narrow.modes, narrow.turns[1::2, 1]
    births = []
    for i in np.setdiff1d(np.arange(len(new)), _heirs(wide, narrow)).tolist():
        # A mode is born together with an antimode, on the side that faces its parent.
        left = new[i] - lows[i - 1] if i > 0 else np.inf
        right = lows[i] - new[i] if i < len(lows) else np.inf
        births.append(Birth(narrow.bandwidth, new[i], new[i - 1 if left < right else i + 1]))
    return births


def _heirs(wide: Density, narrow: Density) -> Array:
    new = narrow.modes
    return (new[:-1] + np.diff(new) / 2).searchsorted(wide.modes)


class ModeTree:
    """Keeps what it has grown, since each step draws all of it again."""

    def __init__(self) -> None:
        self._grown: dict[tuple[float, float], Growth] = {}

    def growth(self, wide: Density, narrow: Density) -> Growth:
        """What the tree gains between two densities."""
        ends = (narrow.bandwidth, wide.bandwidth)
        if ends not in self._grown:
            counts = range(len(wide.modes), len(narrow.modes))[:_MOST_BIRTHS]
            born = [critical(wide.points, k, tolerance=1e-3, between=ends)[0] for k in counts]
            inner = sorted({*np.geomspace(*ends, _SLICES + 1)[1:-1], *born} - {*ends}, reverse=True)
            slices = [wide, *(density_at(wide.points, h) for h in inner), narrow]
            twigs, births = [np.zeros((0, 4))], []
            for upper, lower in pairwise(slices):
                if len(lower.modes) <= _MOST_BRANCHES:
                    places = upper.modes, upper.bandwidth, lower.modes[_heirs(upper, lower)]
                    twigs.append(np.column_stack(np.broadcast_arrays(*places, lower.bandwidth)))
                    births += births_between(upper, lower)
            self._grown[ends] = Growth(np.vstack(twigs), births)
        return self._grown[ends]

    def panels(
        self, chart: SampleChart, view: View, tried: Sequence[Density], bandwidth: float, k: int
    ) -> tuple[Panel, Panel]:
        """The tree so far and the number of its branches, with a line at this `bandwidth`."""
        grown = [self.growth(*pair) for pair in pairwise(tried)]
        twigs = np.vstack([np.zeros((0, 4)), *(growth.twigs for growth in grown)])
        births = np.reshape([birth for growth in grown for birth in growth.births], (-1, 3))
        x0, x1 = on_axis(chart, twigs[:, ::2].T)
        y0, y1 = log_bandwidth(chart, twigs[:, 1::2].T)
        born_at, (child, parent) = log_bandwidth(chart, births[:, 0]), on_axis(chart, births.T[1:])
        first, last, state = log_bandwidth(
            chart, [tried[0].bandwidth, tried[-1].bandwidth, bandwidth]
        )
        # A far outlier's tall trunk is left out once the bandwidth has come down to the rest.
        top = min(first, max(state + 1, log_bandwidth(chart, np.ptp(chart.home) * chart.unit)))
        y = log_axis("bandwidth", min(last, state, top - 1) - 0.1, top + 0.05)
        y = replace(y, link="bandwidth")
        axis, tips = chart.axis(view), on_axis(chart, tried[-1].modes[:_MOST_BRANCHES])
        marks: list[Mark] = [
            Line(axis.limits, state, 1.2, color="gcm", label="now"),
            Segments(parent, born_at, child, born_at, 1, dashed=True, color="muted"),
            Segments(x0, y0, x1, y1, 2),
            Points(tips, last, 4),
            Points(child, born_at, 7, color="mark", label="a mode is born"),
        ]
        return Panel("The mode tree", axis, y, marks), _counts(born_at, (first, last, state), y, k)


def _counts(born_at: Array, bandwidths: tuple[float, float, float], y: Axis, k: int) -> Panel:
    first, last, state = bandwidths
    counts = np.repeat(np.arange(len(born_at) + 1) + 1, 2)
    most = max(k + 1, min(len(born_at) + 1, 2 * k + 2))
    x = count_axis("number of modes", most)
    marks: list[Mark] = [
        Line([k + 0.5] * 2, y.limits, 1.2, dashed=True, color="muted", label=f"more than {k}"),
        Line(x.limits, state, 1.2, color="gcm", label="this bandwidth"),
        Line(counts, np.r_[first, np.repeat(born_at, 2), last], 2),
        Points(counts[-1], last, 5),
    ]
    return Panel("The count never falls", x, y, marks)
