"""The scan's pictures: a valley between its walls, the gaps that it is judged by, and the tests."""

from itertools import pairwise

import numpy as np

from dipkit.core.arrays import Array
from dipkit.core.scan import MASS, X
from dipkit.lessons.drawing.chart import SampleChart, padded, thinned
from dipkit.lessons.lesson import View
from dipkit.lessons.modes.pictures import count_axis, log_axis, on_axis, over_histogram
from dipkit.methods.dip.pvalue import format_pvalue
from dipkit.methods.modes import scan
from dipkit.methods.modes.records import PartsRecord, ValleyRecord
from dipkit.methods.modes.scan import Valley
from dipkit.scene.marks import Line, Mark, Points, Segments, Span
from dipkit.scene.scene import Axis, Panel

_MOST_GAPS = 400
_DECADES = 6  # of gaps on view, below the widest


def usual_gap(sums: Array, window: tuple[int, int]) -> float:
    """A window's width for each point that it holds."""
    width, mass = np.ptp(sums[[X, MASS]][:, window], axis=1)
    return float(width / mass)


def valley_panel(chart: SampleChart, view: View, record: ValleyRecord) -> Panel:
    """The histogram in its parts so far, with the best valley and its walls."""
    x, starts = on_axis(chart, record.scan.sums[X]), record.scan.cuts[1:-1]
    cuts, marks = x[starts - 1] / 2 + x[starts] / 2, list[Mark]()
    if valley := record.valley:
        walls = x[np.transpose([valley.left, valley.right])]
        marks.append(Span(*walls, color="muted", opacity=0.22, label="walls"))
        marks.append(Span(*x[list(valley.floor)], color="fails", opacity=0.15, label="valley"))
    marks.append(Span(cuts, cuts, dashed=True, label="earlier cut"))
    ends = [0, *chart.x.searchsorted(cuts).tolist(), chart.n]
    parts = [(*pair, label, "") for label, pair in enumerate(pairwise(ends))]
    title = "The most convincing valley" if valley else "No valley"
    return over_histogram(chart, view, title, marks, parts=parts)


def gaps_panel(
    chart: SampleChart, points: Array, valley: Valley | None, sums: Array | None = None
) -> Panel:
    """Each gap's width in its order. Around a valley, with the mean of each of its windows."""
    first, last, means = 0, len(points) - 1, np.zeros(0)
    if valley and sums is not None:
        margin = (valley.right[1] - valley.left[0]) // 4
        first, last = max(valley.left[0] - margin, 0), min(valley.right[1] + margin, last)
        means = on_axis(chart, np.array([usual_gap(sums, window) for window in valley[:3]]))
    at = thinned(np.arange(first, last), _MOST_GAPS)
    gaps = on_axis(chart, points[at + 1] - points[at])
    widest = max(gaps.max(initial=0), means.max(initial=0)) or 1.0
    floor = max(widest / 10**_DECADES, np.quantile(np.append(gaps, widest), 0.02), 1e-300)
    floor = min(floor, np.maximum(means, widest / 10**_DECADES).min(initial=widest / 2))
    gaps, means = (np.log10(np.maximum(widths, floor)) for widths in (gaps, means))
    marks: list[Mark] = [Points(at + 1, gaps, 4, color="noise")]
    if valley:
        for windows, color, label in (([0, 2], "ink", "means"), ([1], "fails", "")):
            starts, stops = np.array(valley[:3])[windows].T + 0.5
            heights = means[windows]
            marks.append(Segments(starts, heights, stops, heights, 3, color=color, label=label))
    y = log_axis("width", *padded(np.log10(floor), np.log10(widest), 0.08))
    return Panel("The gaps", Axis("gap, from the left", padded(first, last + 1)), y, marks)


def pvalues_panel(record: PartsRecord, alpha: float, view: View, is_open: bool) -> Panel:
    """The tests so far. The last one's p-value is left out while it `is_open`."""
    last = max(record.scan.k, len(record.pvalues))
    ks, pvalues = np.arange(last - len(record.pvalues), last) + 1, np.array(record.pvalues)
    if is_open:
        ks, pvalues = ks[:-1], pvalues[:-1]
    least, x = min(scan.RESOLUTION, alpha / 2), count_axis("at most k modes", max(last + 1, 4))
    heights = np.log10(np.maximum(pvalues, least))
    marks: list[Mark] = [Line(x.limits, np.log10(alpha), 1.2, True, color="muted", label="α")]
    for own, color in ((pvalues < alpha, "fails"), (pvalues >= alpha, "passes")):
        tips = [format_pvalue(pvalue, scan.RESOLUTION) for pvalue in pvalues[own]]
        marks.append(Points(ks[own], heights[own], 9, color=color, tips=tips))
    is_yours = np.isin(ks, [step.record.scan.k for step in view.overrulings])
    marks.append(Points(ks[is_yours], heights[is_yours], 16, hollow=True, label="overruled"))
    return Panel("p-values", x, log_axis("p", np.log10(least) - 0.35, 0.25), marks)
