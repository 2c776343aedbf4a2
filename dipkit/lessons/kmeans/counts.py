"""The pictures of UniForCE's two counts: windows along a border, and balls at peaks."""

from collections.abc import Sequence

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.drawing.cloud import scatter, some_rows
from dipkit.lessons.drawing.plane import Plane
from dipkit.lessons.lesson import View
from dipkit.methods.kmeans.uniforce_records import BorderCounted, Pair, PeaksCompared
from dipkit.scene.marks import Bars, Line, Mark, Segments, Span
from dipkit.scene.palette import Color
from dipkit.scene.scene import Axis, Panel

_CUTS = np.array([-0.75, -0.25, 0.25, 0.75])  # the windows' ends, with the centres at -1/2 and 1/2
_MOST_DRAWN = 30  # pairs of a border
WINDOWS = "centres", "middles", "centres"
BALLS = "peak", "edge", "peak"


def _around(colors: Pair, middle: Color) -> list[Color]:
    return [colors[0], middle, colors[1]]


def count_bars(
    counts: Sequence[int], needed: int, names: Sequence[str], colors: Pair, view: View
) -> Panel:
    """The three counts, and how high the middle one must be."""
    verdict = "passes" if counts[1] >= needed else "fails"
    top = max(*counts, 1)
    marks: list[Mark] = [
        Bars(at - 0.3, at + 0.3, 0, counts[at], color=color)
        for at, color in enumerate(_around(colors, verdict if view.reveal else "ink"))
    ]
    if view.reveal:
        marks.append(Line([0.55, 1.45], needed, 2, dashed=True, label=f"needed: {needed:,}"))
    # Above a short bar, its count would seem to belong to the dashed line.
    ticks = {float(at): f"{names[at]}: {count:,}" for at, count in enumerate(counts)}
    return Panel("The counts", Axis("", (-0.5, 2.5), ticks), Axis("points", (0, 1.1 * top)), marks)


def windows(record: BorderCounted, plane: Plane) -> list[Mark]:
    """The border's pairs, and the tested one's windows if the plane shows those as they are."""
    ends = record.state.centres[record.border.pairs]
    (x0, y0), (x1, y1) = plane(ends[:, 0]).T, plane(ends[:, 1]).T
    marks: list[Mark] = [Segments(x0, y0, x1, y1, 1, dashed=True, label="border")]
    if ends.shape[2] != 2:
        return marks
    own = record.border.pairs.tolist().index([*record.pair])
    (first, second), width = ends[own], record.border.widths[own]
    line = second - first
    side = width * np.array([-line[1], line[0]]) / (np.linalg.norm(line) or 1)
    cuts = (first + second) / 2 + np.outer(_CUTS, line)
    left, right = plane(cuts + side), plane(cuts - side)
    (x0, y0), (x1, y1) = np.r_[left, left[:1], right[:1]].T, np.r_[right, left[3:], right[3:]].T
    return [*marks, Segments(x0, y0, x1, y1, 1.5, color="muted", label="windows")]


def straightened(record: BorderCounted, sides: Array) -> Panel:
    """Each pair's windows, laid in a row of their own. `sides` is each point's colour."""
    state, border = record.state, record.border
    places, colors = [], []
    drawn = list(zip(state.centres[border.pairs], border.widths, strict=True))[:_MOST_DRAWN]
    for row, ((first, second), width) in enumerate(drawn):
        offsets, line = state.points - (first + second) / 2, second - first
        along = offsets @ line / (line @ line or 1)
        across = np.linalg.norm(offsets - np.outer(along, line), axis=1)
        inside = np.flatnonzero((np.abs(along) < _CUTS[-1]) & (across <= width))
        places.append(np.c_[along[inside], row + 0.1 + 0.8 * across[inside] / (width or 1)])
        colors.append(sides[inside])
    xy, color = np.concatenate(places), np.concatenate(colors)
    shown, rows = some_rows(len(xy)), np.arange(len(drawn) + 1)
    marks: list[Mark] = [
        Segments(_CUTS[0], rows, _CUTS[-1], rows, 1, color="grid"),
        Span(_CUTS[1:3], _CUTS[1:3], color="muted"),
        *scatter(xy[shown], color[shown], legend="", noise="others", size=4, are_data=False),
    ]
    x = Axis("", (_CUTS[0], _CUTS[-1]), dict(zip((-0.5, 0.0, 0.5), WINDOWS, strict=True)))
    title = "The windows" + f" of {_MOST_DRAWN} pairs" * (len(border.pairs) > _MOST_DRAWN)
    return Panel(title, x, Axis("a row per pair", (0, len(drawn)), {}), marks)


def _ball_centres(record: PeaksCompared) -> Array:
    centres, peaks = record.state.centres, record.peaks
    first, second = centres[[*record.pair]]
    on_edge = first + peaks.place * (second - first)
    return np.array([centres[peaks.tops[0]], on_edge, centres[peaks.tops[1]]])


def balls(record: PeaksCompared, plane: Plane, colors: Pair) -> list[Mark]:
    """The outlines of the three balls."""
    places = _ball_centres(record)
    # The plane's axes are orthonormal, so its one scale turns a ball into a circle.
    radius, turn = plane.unit * record.peaks.radius, np.linspace(0, 2 * np.pi, 61)
    circle = radius * np.c_[np.cos(turn), np.sin(turn)]
    if places.shape[1] == 1:  # a ball is an interval, and takes in all the jitter
        circle = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]) * [radius, 1.1]
    return [
        Line((place + circle)[:, 0], (place + circle)[:, 1], 2, color=color, label="balls")
        for place, color in zip(plane(places), _around(colors, "ink"), strict=True)
    ]


def growing_balls(record: PeaksCompared, colors: Pair) -> Panel:
    """How each ball fills as it grows. One at a peak counts only its own tree's points."""
    state, radius = record.state, record.peaks.radius
    first, second = (state.trees[state.labels] == state.trees[end] for end in record.pair)
    counted = state.points[first], state.points, state.points[second]
    radii = np.linspace(0, 1.3, 131)
    marks: list[Mark] = [Span(1, 1, dashed=True)]
    for place, points, color in zip(
        _ball_centres(record), counted, _around(colors, "ink"), strict=True
    ):
        distances = np.sort(np.linalg.norm(points - place, axis=1))
        within = distances.searchsorted(radii * radius * (1 + 1e-9), "right")
        marks.append(Line(radii, within, 2, color=color))
    x = Axis("radius", (0, radii[-1]), {0.0: "0", 1.0: "as drawn"})
    y = Axis("points inside", (0, 1.5 * max(*record.peaks.counts, 1)))
    return Panel("Growing the balls", x, y, marks)
