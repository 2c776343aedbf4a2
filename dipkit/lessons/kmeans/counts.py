"""The pictures of UniForCE's two counts: windows along a border, and balls at peaks."""

from collections.abc import Sequence

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.drawing.plane import Plane
from dipkit.lessons.lesson import View
from dipkit.methods.kmeans.guards import BIN_EDGES
from dipkit.methods.kmeans.uniforce_records import BorderCounted, Pair, PeaksCompared
from dipkit.scene.marks import Bars, Line, Mark, Segments, Span
from dipkit.scene.palette import Color
from dipkit.scene.scene import Axis, Panel

WINDOWS = "side", "border", "side"
BALLS = "peak", "edge", "peak"


def _around(colors: Pair, middle: Color) -> list[Color]:
    return [colors[0], middle, colors[1]]


def count_bars(
    counts: Sequence[int], needed: int, names: Sequence[str], wider: int, colors: Pair, view: View
) -> Panel:
    """The three counts as areas, with sides so many times `wider`, and what the middle needs."""
    verdict = "passes" if counts[1] >= needed else "fails"
    widths = np.array([wider, 1, wider])
    heights, halves = (counts / widths).tolist(), (0.3 * widths / wider).tolist()
    top = max(*heights, 1)
    marks: list[Mark] = [
        Bars(at - halves[at], at + halves[at], 0, heights[at], color=color)
        for at, color in enumerate(_around(colors, verdict if view.reveal else "ink"))
    ]
    if view.reveal:
        marks.append(Line([0.55, 1.45], needed, 2, dashed=True, label=f"needed: {needed:,}"))
    # Above a short bar, its count would seem to belong to the dashed line.
    ticks = {float(at): f"{names[at]}: {count:,}" for at, count in enumerate(counts)}
    y = Axis("points" if wider == 1 else "points per width", (0, 1.1 * top))
    return Panel("The counts", Axis("", (-0.5, 2.5), ticks), y, marks)


def border_pairs(record: BorderCounted, plane: Plane) -> Segments:
    """The pairs that face each other across the border, or else the grown pair."""
    means = record.border.means
    ends = record.state.centres[record.border.pairs] if means is None else means[None]
    (x0, y0), (x1, y1) = plane(ends[:, 0]).T, plane(ends[:, 1]).T
    return Segments(
        x0, y0, x1, y1, 1, dashed=True, label="border" if means is None else "grown pair"
    )


def straightened(record: BorderCounted, colors: Pair) -> Panel:
    """The points' distances from the border, with the three windows in colour."""
    heights, lefts, rights = record.border.histogram, BIN_EDGES[:-1], BIN_EDGES[1:]
    rest = np.setdiff1d(range(len(heights)), np.concatenate(record.border.windows))
    parts = zip(map(list, record.border.windows), _around(colors, "ink"), strict=True)
    marks: list[Mark] = [Bars(lefts[rest], rights[rest], 0, heights[rest], color="grid")]
    for bins, color in parts:
        marks.append(Bars(lefts[bins], rights[bins], 0, heights[bins], color=color))
        ends = [lefts[bins[0]], rights[bins[-1]]]
        marks.append(Span(ends, ends, color="muted"))
    reach = min(4 * (ends[1] - ends[0]) / record.border.wider, rights[-1])
    x = Axis("distance, in lengths of the pair", (-reach, reach))
    return Panel("Across the border", x, Axis("points", (0, 1.1 * max(heights.max(), 1))), marks)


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
    sample, trees = state.points[state.counted], state.trees[state.labels[state.counted]]
    first, second = (trees == state.trees[end] for end in record.pair)
    counted = sample[first], sample, sample[second]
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
