"""The UU-test's search and the uniform mixture as marks, on an ECDF that counts points."""

from collections.abc import Sequence

import numpy as np

from dipkit.core.arrays import Array
from dipkit.core.hull import LOWER, UPPER, hull_of
from dipkit.lessons.drawing.chart import SampleChart, padded, thinned
from dipkit.lessons.lesson import View
from dipkit.lessons.uu.pieces import Piece, by_style, passes, verdict_color
from dipkit.methods.uu.mixture import cumulative_counts
from dipkit.methods.uu.records import Scope
from dipkit.methods.uu.uniformity import Stretch
from dipkit.scene.marks import Line, Mark, Points, Segments
from dipkit.scene.palette import Color
from dipkit.scene.scene import PASSING, Axis, Panel, Row, Stack

ECDF = "ecdf"  # the key of its panel
_LARGE = 1.55  # the main picture's width, beside the others


def arranged(main: Panel, *others: Panel) -> list[Row]:
    """The picture that carries a step, with the others above each other beside it."""
    return [Row([main.but(width=_LARGE), Stack(others)])]


def on_ecdf(chart: SampleChart, indices: Sequence[int], most: int = 300) -> tuple[Array, Array]:
    """Where these points lie on the ECDF."""
    at = thinned(np.array(indices, int), most)
    return chart.x[at], at + 0.5


def whole_scope(chart: SampleChart, span: tuple[int, int]) -> Scope:
    """A range with both its hulls."""
    first, last = span[0], span[1] - 1
    gcm, lcm = (tuple(hull_of(chart.sample.points, first, last, s)) for s in (LOWER, UPPER))
    return Scope(first, last, gcm=gcm, lcm=lcm)


def hulls(chart: SampleChart, scope: Scope) -> list[Mark]:
    """Both hulls, and their points. Once a subset is chosen, only its own have dots."""
    marks: list[Mark] = []
    for side, vertices, used in (
        ("gcm", scope.gcm, scope.gcm[: scope.convex]),
        ("lcm", scope.lcm, scope.lcm[scope.concave :]),
    ):
        is_upper, dotted = side == "lcm", used if scope.convex else vertices
        marks += [
            Line(*on_ecdf(chart, vertices), width=1, color="noise"),
            Points(*on_ecdf(chart, dotted), 5.5, is_upper, color="muted", label=side),
        ]
    return marks


def chords(
    chart: SampleChart,
    stretches: Sequence[Stretch],
    color: Color,
    label: str = "",
    dashed: bool = False,
) -> Segments:
    """Each stretch's straight line."""
    first, last = (np.array([stretch[end] for stretch in stretches], int) for end in range(2))
    ends = chart.x[first], first, chart.x[last], last + 1
    return Segments(*ends, width=2.2, dashed=dashed, color=color, label=label)


def chain(chart: SampleChart, pieces: Sequence[Piece]) -> list[Mark]:
    """The pieces' straight lines, and how far the failed ones stray."""
    failed = [stretch for stretch, _ in pieces if not passes(stretch)]
    return [
        *(chords(chart, stretches, *style) for style, stretches in by_style(pieces).items()),
        *(deviation(chart, stretch) for stretch in failed[:5]),
    ]


def deviation(chart: SampleChart, stretch: Stretch) -> Segments:
    """The largest distance between a stretch's ECDF and its straight line."""
    x, y = chart.x[stretch.at], stretch.at + stretch.above
    foot = y - stretch.degree * (1 if stretch.above else -1)
    tip = f"strays {stretch.degree:.1f} points"
    return Segments(x, foot, x, y, 3, color=verdict_color(stretch), tips=[tip])


def density(chart: SampleChart, view: View, knots: Sequence[int]) -> Line:
    """A uniform mixture as the histogram that it expects, on the histogram's scale.

    Pieces narrower than half a bin are pooled, or a few close points would shoot off the plot.
    Averaging over neighbours keeps the density unimodal.
    """
    edges, counts, places = chart.edges(view), cumulative_counts(knots), chart.x[np.array(knots)]
    width, kept = edges[1] - edges[0], [0]
    while (at := int(places.searchsorted(places[kept[-1]] + width / 2, "right"))) < len(places):
        kept.append(at)
    if len(kept) == 1:
        bounds, heights = places[[0, -1]], np.array([counts[-1] - counts[0]])
    else:
        kept[-1] = len(places) - 1
        bounds = places[kept]
        heights = np.diff(counts[kept]) * (width / np.diff(bounds))
    return Line(np.repeat(bounds, 2), np.r_[0, np.repeat(heights, 2), 0], 1.6, label="density")


def range_axis(
    chart: SampleChart,
    span: tuple[int, int],
    view: View,
    name: str = "range",
    is_whole: bool = False,
) -> Axis:
    """An axis around one range, which follows the zoom of all the data until it has its own.

    Unless it `is_whole`, far outliers stay out of view, as they do on the main axis.
    """
    low, high = chart.x[span[0]], chart.x[span[1] - 1]
    whole = padded(low, high)
    if not is_whole and low < chart.home[1] and high > chart.home[0]:
        low, high = max(low, chart.home[0]), min(high, chart.home[1])
    own = padded(low, high)
    start, stop = view.zoom.get(chart.link, own)
    followed = (max(own[0], start), min(own[1], stop)) if start < high and stop > low else own
    link = PASSING + name
    extent = None if whole == own else whole
    return Axis(chart.name, view.zoom.get(link, followed), link=link, extent=extent)


def counting_ecdf(chart: SampleChart, x: Axis, marks: Sequence[Mark]) -> Panel:
    """The ECDF over an axis, in points and not in shares, so that all distances have one scale."""
    stairs = chart.staircase(*x.limits)
    counts = stairs.y * chart.n
    margin = (x.limits[1] - x.limits[0]) / 28  # a steep neighbour there must not squash the rest
    low, high = chart.x.searchsorted([x.limits[0] + margin, x.limits[1] - margin])
    bottom, top = padded(low, max(high, low + 1), 0.1)
    # Beyond no points and all of them, the margin is too thin for a tick.
    least, most = padded(0, chart.n, 0.04)
    y = Axis("points ≤ x", (max(bottom, least), min(top, most)))
    return Panel("ECDF", x, y, [*marks, Line(stairs.x, counts, 1.1)], key=ECDF)
