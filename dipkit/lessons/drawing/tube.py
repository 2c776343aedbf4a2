"""A dip test as a picture: the tube that chance allows around the ECDF, and the best curve."""

import functools
from collections.abc import Callable, Sequence

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.drawing.best_curve import best_curve
from dipkit.lessons.drawing.chart import SampleChart, thinned
from dipkit.lessons.lesson import Argument, View, is_close, told_apart
from dipkit.methods.dip.pvalue import CURVES, format_pvalue
from dipkit.methods.dip.statistic import measure
from dipkit.scene.marks import Line, Mark, Points, Segments, Text
from dipkit.scene.scene import Panel

ECDF = "ecdf"  # the key of the panel with the tube
_SAMPLES = 150
LEGIBLE = 4 / 200  # the least share that shows: four pixels of an ECDF that is 200 high


def largest_passing(pvalue: Callable[[float], float], alpha: float) -> float:
    """The largest dip whose `pvalue` is at least alpha."""
    low, high = 0.0, 0.5
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if pvalue(middle) >= alpha else (low, middle)
    return low


@functools.lru_cache(maxsize=1024)
def allowed_dip(n: int, alpha: float, method: str = "table") -> float:
    """How large a dip chance allows `n` points: the tube's reach on either side of the ECDF."""
    return largest_passing(lambda dip: np.exp(CURVES[method].log_pvalue(dip, n)), alpha)


def dip_argument(
    topic: str, setup: str, dip: float, allowed: float, pvalue: str, outcomes: tuple[str, str]
) -> Argument:
    """A decision by one dip test, with its `outcomes` for yes and for no."""
    found, limit = told_apart(dip, allowed)
    numbers = f"The dip is {found} ({pvalue}), where chance allows {limit}."
    reason = f"{'A' if dip <= allowed else 'No'} unimodal curve fits in the tube"
    close, plain = is_close(dip, allowed), _shows(dip, allowed)
    return Argument(topic, setup, numbers, reason, *outcomes, close, plain, bool(dip > allowed))


def _shows(dip: float, allowed: float) -> bool:
    """Whether the eye can tell from the ECDF in its tube if a unimodal curve fits.

    The ECDF sags by twice the dip, and the tube is twice as high as the allowed dip. Their
    difference must show, unless a curve fits and the ECDF has no sag to be seen at all.
    """
    looks_unimodal = dip <= allowed and 2 * dip < LEGIBLE
    has_room = 2 * abs(dip - allowed) >= LEGIBLE
    return bool(has_room or looks_unimodal) and not is_close(dip, allowed, 0.2)


def pvalue_text(pvalue: float, method: str = "table") -> str:
    """Write a p-value as far as its method resolves it."""
    return format_pvalue(pvalue, CURVES[method].RESOLUTION)


class Tube:
    """The dip test of a chart's sample, whose dip may be as large as `allowed`."""

    def __init__(self, chart: SampleChart, allowed: float, view: View, name: str = "tube") -> None:
        self.chart, self.allowed, self._view, self._name = chart, allowed, view, name
        self.dip = measure(chart.sample.points)
        self.fits = self.dip.statistic <= allowed
        places = chart.x.searchsorted(np.linspace(*chart.limits(view), _SAMPLES))
        wanted = np.r_[thinned(np.arange(chart.n), _SAMPLES), np.minimum(places, chart.n - 1)]
        at, heights = best_curve(chart.sample.points, self.dip, wanted)
        self._x, self._curve = np.repeat(chart.x[at], 2), np.repeat(heights / chart.n, 2)
        #: The curve less the ECDF, just before and just after each of its steps.
        self.difference: Array = self._curve - np.c_[at, at + 1].ravel() / chart.n

    def panels(self, over: Sequence[Mark] = ()) -> list[Panel]:
        """The tube as it is, and pulled flat."""
        return [self.around_ecdf(over), self.flattened()]

    def around_ecdf(self, over: Sequence[Mark] = ()) -> Panel:
        """The ECDF in its tube and, once revealed, the best curve."""
        chart, view, reach = self.chart, self._view, self.allowed
        stairs = chart.staircase(*chart.limits(view))
        outline = np.r_[stairs.x, stairs.x[::-1]], np.r_[stairs.y + reach, stairs.y[::-1] - reach]
        tube = Line(*outline, filled=True, color="passes", opacity=0.3, label=self._name)
        marks: list[Mark] = []
        if view.reveal:
            curve = Line(self._x, self._curve, 1.5, color="passes", label="best curve")
            marks = [curve, *self._outside(self._curve, "outside")]
        panel = chart.ecdf("ECDF", view, under=[tube], over=[*marks, *over], margin=reach)
        return panel.but(key=ECDF)

    def flattened(self) -> Panel:
        """The same with the ECDF subtracted, which shows what a steep ECDF hides."""
        x, reach = self.chart.axis(self._view), self.allowed
        ends = np.array(x.limits)
        marks: list[Mark] = [
            Line(
                ends[[0, 1, 1, 0]],
                reach * np.array([-1, -1, 1, 1]),
                filled=True,
                color="passes",
                opacity=0.2,
            ),
            Line(ends, 0, 1.3),
        ]
        title, top = "Flat tube", 2 * reach
        if self._view.reveal:
            title += ": curve " + ("fits" if self.fits else "sticks out")
            top = 1.25 * max(reach, self.dip.statistic)
            marks.append(Line(self._x, self.difference, 1.5, color="passes"))
            marks += self._outside(self.difference, "")
        else:
            marks.append(
                Text(ends.mean(), reach / 2, ["The best curve comes with the answer."], size=11)
            )
        return Panel(title, x, self.chart.share_axis("curve − ECDF", (-top, top)), marks)

    def _outside(self, y: Array, label: str) -> list[Mark]:
        """The parts of the curve that are out of the tube, with a dot on the farthest."""
        if self.fits:
            return []
        x, d = self._x, self.difference
        marks: list[Mark] = []
        for beyond in (d - self.allowed, -d - self.allowed):
            i = np.flatnonzero((beyond[:-1] > 0) | (beyond[1:] > 0))
            before, after = beyond[i], beyond[i + 1]
            crossing = before / np.where(before == after, 1, before - after)
            start, stop = np.where(before > 0, 0, crossing), np.where(after > 0, 1, crossing)
            x0, y0, x1, y1 = (v[i] + t * (v[i + 1] - v[i]) for t in (start, stop) for v in (x, y))
            marks.append(Segments(x0, y0, x1, y1, 3, color="fails", label=label))
        worst = np.flatnonzero(np.abs(d) >= np.abs(d).max() * (1 - 1e-9))[:6]
        tips = [f"the dip: {self.dip.statistic:.3g}"] * len(worst)
        return [
            *marks,
            Points(x[worst], y[worst], 7, color="fails", label="the dip" * (not label), tips=tips),
        ]
