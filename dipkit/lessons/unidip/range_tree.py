"""A recursion over index ranges, drawn as bars under the data, a row per level."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from dipkit.lessons.drawing.chart import SampleChart
from dipkit.lessons.lesson import View
from dipkit.scene.marks import Bars, Mark, Segments
from dipkit.scene.palette import Color
from dipkit.scene.scene import Axis, Panel

_MOST_NODES = 300  # the latest ones are drawn
_LEVELS = 5  # room is kept for this many, so that a typical tree never rescales


class Branch(NamedTuple):
    """A half-open index range, its parent's position (-1 for none), and its legend label."""

    span: tuple[int, int]
    parent: int
    status: str


def range_tree(
    title: str,
    chart: SampleChart,
    view: View,
    branches: Sequence[Branch],
    colors: Mapping[str, Color],
    named: Callable[[tuple[int, int]], str],
) -> Panel:
    """Draw the branches, coloured by status. `named` writes a range for its tooltip."""
    depths: list[int] = []
    for branch in branches:
        depths.append(depths[branch.parent] + 1 if branch.parent >= 0 else 0)
    shown = range(max(0, len(branches) - _MOST_NODES), len(branches))
    low, high = chart.limits(view)
    ends = {i: (chart.x[branches[i].span[0]], chart.x[branches[i].span[1] - 1]) for i in shown}
    children = [i for i in shown if branches[i].parent >= 0]
    middles = [(max(ends[i][0], low) + min(ends[i][1], high)) / 2 for i in children]
    tops, bottoms = ([depths[i] - offset for i in children] for offset in (0.7, 0.3))
    marks: list[Mark] = [Segments(middles, tops, middles, bottoms, color="muted")]
    for status, color in colors.items():
        own = [i for i in shown if branches[i].status == status]
        marks.append(
            Bars(
                [ends[i][0] for i in own],
                [ends[i][1] for i in own],
                [depths[i] - 0.3 for i in own],
                [depths[i] + 0.3 for i in own],
                color=color,
                label=status,
                tips=[f"{named(branches[i].span)}: {status}" for i in own],
            )
        )
    levels = max(_LEVELS, max(depths, default=0) + 1)
    ticks = {float(level): str(level) for level in range(0, levels, -(-levels // 6))}
    return Panel(title, chart.axis(view), Axis("depth", (levels - 0.4, -0.6), ticks), marks)
