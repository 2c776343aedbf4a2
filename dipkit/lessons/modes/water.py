"""Pictures of the excess mass: islands in the histogram, and climbs of the tilted ECDF."""

from typing import Literal

import numpy as np

from dipkit.lessons.drawing.ruler import Ruler, padded
from dipkit.lessons.lesson import View, count
from dipkit.lessons.modes.pictures import level_on_axis, over_histogram
from dipkit.methods.modes.islands import Islands
from dipkit.methods.modes.records import Water
from dipkit.scene.marks import Bars, Line, Mark, Segments, Text
from dipkit.scene.scene import Axis, Panel

FEWER, MORE, WATER = "mark", "lcm", "gcm"  # colours
_NUMBERED = 4  # islands; more would crowd their numbers


def best_of(number: int) -> str:
    """Write "best island" or "best 2 islands"."""
    return "best island" if number == 1 else f"best {count(number, 'island')}"


def islands_panel(
    ruler: Ruler, view: View, title: str, water: Water, k: int, with_islands: bool = True
) -> Panel:
    """Each island is a block on the water, as wide as its interval. Its area is its excess mass."""
    level, (low, high) = level_on_axis(ruler, water.level), ruler.limits(view)
    marks: list[Mark] = [
        Bars(low, high, 0, level, color=WATER, opacity=0.2),
        Line([low, high], level, 1.5, color=WATER, label="water level"),
    ]
    for islands, number, color in ((water.more, k + 1, MORE), (water.fewer, k, FEWER)):
        left, right = ruler.x[islands.spans.T]
        # A lone value has a mass but no width, so it gets that of a line.
        widths = np.maximum(right - left, (high - low) / 300)
        block = ((left + right - widths) / 2, (left + right + widths) / 2, level)
        tips = [f"excess mass {mass:.3g}" for mass in islands.masses]
        is_outline = color == FEWER
        marks += [
            Bars(
                *block,
                level + islands.masses / widths,
                hollow=is_outline,
                color=color,
                opacity=1 if is_outline else 0.65,
                label=best_of(number),
                tips=tips,
            )
        ] * with_islands
    return over_histogram(ruler, view, title, marks, 1.1 * level)


def tilted_panel(ruler: Ruler, view: View, water: Water, with_islands: bool = True) -> Panel:
    """The ECDF less the water so far. It climbs over an island, by just its excess mass."""
    level, (low, high) = level_on_axis(ruler, water.level), ruler.limits(view)
    stairs = ruler.staircase(low, high)
    y = np.clip(stairs.y - level * (stairs.x - low), -1e100, 1)
    marks: list[Mark] = [Line(stairs.x, y, 1.2)]

    def climbs(islands: Islands, color: str, side: int) -> None:
        (first, last), masses = islands.spans.T, islands.masses
        left, right = ruler.x[first], ruler.x[last]
        foot = np.clip(first / ruler.n - level * (left - low), -1e100, 1e100)
        at, top = (right, foot) if side > 0 else (left, foot + masses)
        marks.append(Segments(left, top, right, top, 1, dashed=True, color=color))
        marks.append(Segments(at, foot, at, foot + masses, 3, color=color))
        for i in np.flatnonzero(masses > np.ptp(y) / 10)[:_NUMBERED]:
            # A number stands outside its island, unless that would cut it off.
            beside = side if low < at[i] + side * (high - low) / 9 < high else -side
            place = at[i] + beside * (high - low) / 120, foot[i] + masses[i] / 2
            anchor: Literal["start", "end"] = "start" if beside > 0 else "end"
            marks.append(Text(*place, [f"{masses[i]:.3f}"], anchor, 11, halo=True, color=color))

    if with_islands:
        climbs(water.more, MORE, 1)
        climbs(water.fewer, FEWER, -1)
    limits = padded(y.min(), y.max(), 0.08)
    return Panel(
        "ECDF minus water: an island is a climb", ruler.axis(view), Axis("share", limits), marks
    )
