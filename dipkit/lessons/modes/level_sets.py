"""Pictures of the excess mass: islands in the histogram, and climbs of the tilted ECDF."""

from dataclasses import replace
from itertools import pairwise
from typing import Literal

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.drawing.chart import SampleChart, padded
from dipkit.lessons.lesson import View, count
from dipkit.lessons.modes.pictures import dots, level_on_axis, on_density_axes
from dipkit.methods.modes.islands import Islands
from dipkit.methods.modes.records import LevelSets
from dipkit.scene.marks import Bars, Line, Mark, Segments, Text
from dipkit.scene.scene import Axis, Panel

FEWER, MORE, WATER = "mark", "lcm", "gcm"  # colours
_NUMBERED = 4  # islands; more would crowd their numbers
_ROWS = 0.88, 0.95  # the heights in the panel at which the best k + 1 and k are marked
_TALLEST = 2  # times the histogram's height, above which a narrow island is cut off


def best_of(number: int) -> str:
    """Write "best island" or "best 2 islands"."""
    return "best island" if number == 1 else f"best {count(number, 'island')}"


def islands_panel(
    chart: SampleChart,
    view: View,
    title: str,
    level_sets: LevelSets,
    k: int,
    with_islands: bool = True,
    highest: float = 0.0,
) -> Panel:
    """The flooded histogram. An island's excess mass is its land less the water in its dents.

    The axis leaves room for the `highest` level of the run.
    """
    level, (low, high) = level_on_axis(chart, level_sets.level), chart.limits(view)
    spans = level_sets.more.spans if with_islands else np.zeros((0, 2), int)
    left, right, heights, is_island = _land(chart, view, spans)
    usual = 0.0 if chart.is_few else float(_land(chart, view, spans[:0])[2].max())
    usual = max(usual, level, highest)
    top = 1.25 * max(usual, min(heights[is_island].max(initial=0), _TALLEST * usual))
    heights = np.minimum(heights, 2 * top)
    land, dry, dent = heights > 0, is_island & (heights > level), is_island & (heights < level)
    if chart.is_few:
        land &= is_island
    marks: list[Mark] = [
        Bars(left[land], right[land], 0, heights[land], color="noise", opacity=0.6),
        Bars(low, high, 0, level, color=WATER, opacity=0.15),
        Bars(left[dry], right[dry], level, heights[dry], color=MORE, opacity=0.85),
        Bars(left[dent], right[dent], heights[dent], level, color=WATER, opacity=0.5),
        Line([low, high], level, 1.5, color=WATER, label="water"),
    ]
    if chart.is_few:
        marks += dots(chart, view, top, [(0, chart.n, "muted", "")])
    for islands, number, color, y in (
        (level_sets.more, k + 1, MORE, _ROWS[0]),
        (level_sets.fewer, k, FEWER, _ROWS[1]),
    ):
        first, last = chart.x[islands.spans.T]
        pad = np.maximum((high - low) / 300 - (last - first), 0) / 2
        tips = [f"excess mass {mass:.3g}" for mass in islands.masses]
        ends = first - pad, y * top, last + pad, y * top
        marks += [Segments(*ends, 4, color=color, label=best_of(number), tips=tips)] * with_islands
    return on_density_axes(chart, view, title, marks, top)


def with_totals(panel: Panel, level_sets: LevelSets) -> Panel:
    """An `islands_panel` whose legend gives each row's excess mass."""
    totals = {MORE: level_sets.more.total, FEWER: level_sets.fewer.total}
    marks = [
        replace(mark, label=f"{mark.label}: mass {totals[str(mark.color)]:.3f}")
        if isinstance(mark, Segments)
        else mark
        for mark in panel.marks
    ]
    return panel.but(marks=marks)


def _land(chart: SampleChart, view: View, spans: Array) -> tuple[Array, Array, Array, Array]:
    """The bars' left and right edges, their heights, and which of them belong to an island.

    An island's ends are edges of bins. In a bin that it shared with its flooded shore, it could lie
    under water.
    """
    edges, (low, high) = chart.edges(view), chart.limits(view)
    width, thinnest = edges[1] - edges[0], (high - low) / 300
    starts, ends = chart.x[spans.T]
    bounds = np.clip(np.r_[edges[0], np.c_[starts, ends].ravel(), edges[-1]], edges[0], edges[-1])
    indices = np.r_[0, (spans + np.array([0, 1])).ravel(), chart.n]
    on_view = chart.x.searchsorted(edges[0]), chart.x.searchsorted(edges[-1], "right")
    indices, bars = np.clip(indices, *on_view), []
    for i, (start, end) in enumerate(pairwise(bounds)):  # water and islands by turns
        is_inner = (start + width / 2 < edges) & (edges < end - width / 2) & (not chart.is_few)
        own = np.r_[start, edges[is_inner], end]
        cuts = np.r_[indices[i], chart.x.searchsorted(own[1:-1]), indices[i + 1]]
        shares = np.diff(np.clip(cuts, indices[i], indices[i + 1])) / chart.n
        # A lone value has a mass but no width, so it gets that of a line.
        pad = max(thinnest - (end - start), 0) / 2
        left, right = own[:-1] - pad, own[1:] + pad
        heights = shares / np.maximum(right - left, 1e-250)
        bars.append((left, right, heights, np.full(len(left), i % 2 == 1 and shares.any())))
    left, right, heights, is_island = map(np.concatenate, zip(*bars, strict=True))
    return left, right, heights, is_island


def tilted_panel(chart: SampleChart, view: View, level_sets: LevelSets) -> Panel:
    """The ECDF less the water so far. It climbs over an island, by just its excess mass."""
    level, (low, high) = level_on_axis(chart, level_sets.level), chart.limits(view)
    stairs = chart.staircase(low, high)
    y = np.clip(stairs.y - level * (stairs.x - low), -1e100, 1)
    marks: list[Mark] = [Line(stairs.x, y, 1.2)]

    def climbs(islands: Islands, color: str, side: int) -> None:
        (first, last), masses = islands.spans.T, islands.masses
        left, right = chart.x[first], chart.x[last]
        foot = np.clip(first / chart.n - level * (left - low), -1e100, 1e100)
        at, top = (right, foot) if side > 0 else (left, foot + masses)
        marks.append(Segments(left, top, right, top, 1, dashed=True, color=color))
        marks.append(Segments(at, foot, at, foot + masses, 3, color=color))
        for i in np.flatnonzero(masses > np.ptp(y) / 10)[:_NUMBERED]:
            # A number stands outside its island, unless that would cut it off.
            beside = side if low < at[i] + side * (high - low) / 9 < high else -side
            place = at[i] + beside * (high - low) / 120, foot[i] + masses[i] / 2
            anchor: Literal["start", "end"] = "start" if beside > 0 else "end"
            marks.append(Text(*place, [f"{masses[i]:.3f}"], anchor, 11, halo=True, color=color))

    climbs(level_sets.more, MORE, 1)
    climbs(level_sets.fewer, FEWER, -1)
    limits = padded(y.min(), y.max(), 0.08)
    return Panel(
        "ECDF minus water: an island is a climb", chart.axis(view), Axis("share", limits), marks
    )
