"""The dip test's own panels: the search's hulls, the triangle, and the null distribution."""

from collections.abc import Sequence

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.drawing.chart import SampleChart, padded
from dipkit.lessons.drawing.triangle import triangle_marks
from dipkit.lessons.lesson import View, count
from dipkit.methods.dip import table
from dipkit.methods.dip.pvalue import Null
from dipkit.methods.dip.records import DipState
from dipkit.scene.marks import Bars, Mark, Segments, Span, Text
from dipkit.scene.scene import Axis, Panel


def hulls(chart: SampleChart, state: DipState) -> list[Mark]:
    """Both hulls. The parts that earlier rounds left behind are paler."""
    marks: list[Mark] = []
    for side, label, fixed, live in (
        ("gcm", "lower hull", state.left, state.gcm),
        ("lcm", "upper hull", state.right, state.lcm),
    ):
        marks.append(chart.hull(fixed, side, label, 0.55 if len(live) else 1))
        marks.append(chart.hull(live, side, label))
    return marks


def gap_ends(chart: SampleChart, state: DipState, at: int) -> tuple[float, float]:
    """The lower and the upper hull's heights at an index."""
    gcm, lcm = (
        at if at in vertices else np.interp(chart.x[at], chart.x[vertices], vertices)
        for vertices in (state.gcm, state.lcm)
    )
    return float(gcm) / chart.n, float(lcm + 1) / chart.n


def gap_mark(chart: SampleChart, state: DipState, at: int) -> Segments:
    """The widest gap between the hulls."""
    (bottom, top), x = gap_ends(chart, state, at), chart.x[at]
    return Segments(x, bottom, x, top, 3.5, label="gap", tips=[f"gap {top - bottom:.3g}"])


def strays(chart: SampleChart, state: DipState) -> Array:
    """How far the ECDF is from its hull at each point outside the interval, as a share."""
    x, found = chart.x, np.zeros(chart.n)
    for vertices, sign in ((state.left, 1), (state.right, -1)):
        at = np.arange(vertices[0], vertices[-1] + 1)
        found[at] = sign * (at - np.interp(x[at], x[vertices], vertices)) + 1
    return found / chart.n


def contest(chart: SampleChart, state: DipState, at: int | None) -> Panel:
    """The height so far and, if it was just measured `at` an index, the gap that must reach it."""
    scale = chart.n if chart.is_few else 1
    bars = [(1, 2 * state.dip.statistic * scale, "mark")]
    if at is not None:
        bottom, top = gap_ends(chart, state, at)
        bars.append((0, (top - bottom) * scale, "ink"))
    marks: list[Mark] = [Text(0, 0, ["\u00a0not measured in this step"], "start")] * (at is None)
    for row, length, color in bars:
        marks.append(Bars(0, length, row - 0.3, row + 0.3, color=color))
        marks.append(Text(length, row, [f"\u00a0{length:.3g}"], "start", color=color))
    # The shortest axis that a typical search needs, so that the bars move and the axis does not.
    reach = max(0.4 * scale, *(length for _, length, _ in bars))
    x = Axis("points" if chart.is_few else "share of the points", (0, 1.25 * reach))
    y = Axis("", (1.7, -0.7), {0: "gap", 1: "height"})
    return Panel("The gap against the height", x, y, marks)


def close_ups(chart: SampleChart, state: DipState, over: Sequence[Mark]) -> list[Panel]:
    """The interval once it has narrowed, with the marks `over` it, and the tallest triangle."""
    dip, panels = state.dip, list[Panel]()

    def between(title: str, first: int, last: int, marks: Sequence[Mark]) -> Panel:
        limits = padded(chart.x[first], chart.x[last], 0.08)
        panel = chart.ecdf(title, View({chart.link: limits}), over=marks)
        return panel.but(x=Axis(chart.name, limits))

    if dip.high - dip.low + 1 < chart.n:
        live = [chart.hull(state.gcm, "gcm"), chart.hull(state.lcm, "lcm")]
        panels.append(between("The interval", dip.low, dip.high, [*live, *over]))
    if dip.triangle:
        first, _, last = dip.triangle
        panels.append(between("The triangle", first, last, triangle_marks(chart, dip, "")))
    return panels


def null_panel(null: Null, n: int, alpha: float, dip: float | None) -> Panel:
    """The dips of uniform samples, and where `dip` falls among them."""
    bulk = float(table.critical_dip(1e-3, n))
    x = Axis(
        f"dip of {count(n, 'uniform point')}",
        (0, min(max((dip or 0) * 1.1, bulk * 1.15), bulk * 4)),
    )
    edges = np.linspace(0, bulk * 1.15, 41)
    survival = null.estimate(edges, n) if n >= 4 else (edges <= 0.5 / n) * 1.0
    shares, rare = -np.diff(survival), survival[:-1] < alpha
    marks: list[Mark] = [
        Bars(edges[:-1][part], edges[1:][part], 0, shares[part], color=color, label=label)
        for part, color, label in (
            (~rare, "passes", ""),
            (rare, "fails", "rarer than α"),
        )
    ]
    if dip is not None:
        at = min(dip, x.limits[1] * 0.99)
        marks.append(Span(at, at, label="our dip" + " →" * (at < dip)))
    y = Axis("share", (0, max(shares.max(), 0.01) * 1.1))
    return Panel("Dips by chance", x, y, marks)
