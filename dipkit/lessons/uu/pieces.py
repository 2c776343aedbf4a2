"""A chain's pieces side by side, each in its own KS band. Every distance is counted in points."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.drawing.chart import SampleChart, padded, thinned
from dipkit.methods.uu.records import Verdict
from dipkit.methods.uu.uniformity import Stretch, measure_stretch
from dipkit.scene.marks import Bars, Line, Mark, Segments, Text
from dipkit.scene.scene import Axis, Panel

_MOST_PIECES = 150  # the largest are drawn
_VERTICES = 450
_LEGIBLE = 0.025  # of a close-up's height: about 6 pixels
_PLAIN = 1.25  # the least ratio that shows between two lengths which do not stand side by side
STRETCH = "stretch"  # the key of a stretch's close-up


class Piece(NamedTuple):
    """A stretch, and whether the run took it for uniform."""

    stretch: Stretch
    is_uniform: bool


class Style(NamedTuple):
    """How pieces are drawn. The colour is always the KS test's verdict, whatever the user chose."""

    color: str
    label: str
    is_dashed: bool


_STYLES = {  # by whether a piece passes, and whether it was taken for uniform
    (True, True): Style("passes", "uniform", False),
    (False, False): Style("fails", "not uniform", True),
    (False, True): Style("fails", "you kept", False),
    (True, False): Style("passes", "you rejected", True),
}


def passes(stretch: Stretch) -> bool:
    """The KS test's own verdict, which the user may have overruled. Two points always pass."""
    return stretch.distance <= stretch.critical or stretch.size < 3


def by_style(pieces: Iterable[Piece]) -> dict[Style, list[Stretch]]:
    """The pieces' stretches, grouped by how they are drawn."""
    groups: dict[Style, list[Stretch]] = {style: [] for style in _STYLES.values()}
    for stretch, is_uniform in pieces:
        groups[_STYLES[passes(stretch), is_uniform]].append(stretch)
    return {style: stretches for style, stretches in groups.items() if stretches}


def verdict_color(stretch: Stretch) -> str:
    """Green if the KS test passes the stretch, and else red."""
    return "passes" if passes(stretch) else "fails"


def allowed(stretch: Stretch) -> float:
    """The band's reach, in points."""
    return stretch.critical * stretch.size


def is_plain(stretch: Stretch) -> bool:
    """Whether a close-up shows which is longer: how far the stretch strays, or its yardstick."""
    shorter, longer = sorted((stretch.degree, allowed(stretch)))
    return longer > _PLAIN * shorter and longer - shorter > _LEGIBLE * stretch.size


def pieces_between(chart: SampleChart, knots: Sequence[int], alpha: float) -> list[Piece]:
    """The pieces of a chain that holds."""
    ends = sorted(pairwise(knots), key=lambda pair: pair[0] - pair[1])[:_MOST_PIECES]
    return [Piece(measure_stretch(chart.sample.points, a, b, alpha), True) for a, b in ends]


def pieces_of(verdict: Verdict) -> list[Piece]:
    """The chain that fits, largest piece first, or else the failures and then what passed."""
    if verdict.knots:
        pieces = [Piece(*verdict.tested[ends]) for ends in pairwise(verdict.knots)]
        return sorted(pieces, key=lambda piece: -piece.stretch.size)[:_MOST_PIECES]
    passed = sorted(
        (s for s, is_taken in verdict.tested.values() if is_taken), key=lambda s: -s.size
    )
    offers = [*(Piece(s, False) for s in verdict.candidates), *(Piece(s, True) for s in passed)]
    return _apart(offers[: 4 * _MOST_PIECES])


def overlap(a: Stretch, b: Stretch) -> bool:
    """Whether two stretches share more than an end."""
    return a.first < b.last and b.first < a.last


def _apart(pieces: Iterable[Piece]) -> list[Piece]:
    """Without those that overlap an earlier one."""
    kept: list[Piece] = []
    for piece in pieces:
        if not any(overlap(piece.stretch, other) for other, _ in kept):
            kept.append(piece)
    return kept[:_MOST_PIECES]


def strays(chart: SampleChart, stretch: Stretch, most: int) -> tuple[Array, Array]:
    """The ECDF less the straight line, before and after each of its steps."""
    x = chart.x[stretch.first : stretch.last + 1]
    at = np.union1d(thinned(np.arange(len(x)), most), [stretch.at - stretch.first])
    width = x[-1] - x[0]
    line = (x[at] - x[0]) / width * len(x) if width > 0 else at + 0.5
    return np.repeat(x[at], 2), (np.c_[at, at + 1] - line[:, None]).ravel()


def pieces_panel(chart: SampleChart, pieces: Sequence[Piece], x: Axis) -> Panel:
    """Each piece's distance from its straight line, in the band that chance allows it."""
    total = sum(piece.stretch.size for piece in pieces)
    marks: list[Mark] = []
    stretches = [piece.stretch for piece in pieces]
    reach = np.array([*map(allowed, stretches)])
    first, last = (chart.x[np.array([s[end] for s in stretches], int)] for end in range(2))
    tips = [
        f"{chart.points_in(*s.span)}: strays {s.degree:.1f}, chance allows {allowed(s):.1f}"
        for s in stretches
    ]
    band = Bars(first, last, -reach, reach, color="passes", opacity=0.2, label="KS band", tips=tips)
    for style, own in by_style(pieces).items():
        curves = [strays(chart, s, 2 + _VERTICES * s.size // total) for s in own]
        x0, y0, x1, y1 = np.hstack([[at[:-1], y[:-1], at[1:], y[1:]] for at, y in curves])
        label = style.label if (style.color == "passes") == style.is_dashed else ""
        marks.append(Segments(x0, y0, x1, y1, 1.5, color=style.color, label=label))
    failed = [stretch for stretch in stretches if not passes(stretch)]
    top = 1.3 * max([1, *reach, *(s.degree for s in stretches)])
    tops = [(s.degree + 0.12 * top) * (1 if s.above else -1) for s in failed]
    crosses = Text(chart.x[[s.at for s in failed]], tops, ["✗"] * len(failed), color="fails")
    y = Axis("ECDF − line", (-top, top))
    if not all(piece.is_uniform for piece in pieces):  # a chain ends at its first failure
        starts, ends = np.r_[np.sort(first), x.limits[1]], np.r_[x.limits[0], np.sort(last)]
        wide = starts - ends > 0.05 * (x.limits[1] - x.limits[0])
        marks.append(
            Segments(
                ends[wide], 0, starts[wide], 0, dashed=True, color="noise", label="not reached"
            )
        )
    return Panel("Each piece", x, y, [band, *marks, crosses])


def band_panel(chart: SampleChart, stretch: Stretch, title: str, x: Axis) -> Panel:
    """One stretch with its line taken away, so that even a small panel shows the band."""
    (left, right), reach = chart.x[[stretch.first, stretch.last]], allowed(stretch)
    at, farthest = chart.x[stretch.at], stretch.degree * (1 if stretch.above else -1)
    label, top = f"strays {stretch.degree:.1f}", 1.15 * max(reach, stretch.degree)
    marks = [
        Bars(left, right, -reach, reach, color="passes", opacity=0.2, label="band"),
        Line(*strays(chart, stretch, 300), 1.2),
        Segments(at, 0, at, farthest, 3, color=verdict_color(stretch), label=label),
    ]
    return Panel(title, x, Axis("ECDF − line", (-top, top)), marks, key=STRETCH)


def stretch_panel(chart: SampleChart, stretch: Stretch, title: str, x: Axis, reveal: bool) -> Panel:
    """One stretch's ECDF and its line: in their band, or until revealed, beside a yardstick."""
    left, right = chart.x[[stretch.first, stretch.last]]
    size, reach, (low, high) = stretch.size, allowed(stretch), x.limits
    stairs = chart.staircase(max(low, left), min(high, right))
    counts = np.clip(stairs.y * chart.n - stretch.first, 0, size)
    marks: list[Mark] = [
        Line([left, right], [0, size], 1, dashed=True, color="muted"),
        Line(stairs.x, counts, 1.3),
    ]
    if reveal:
        corners = [left, right, right, left], [-reach, size - reach, size + reach, reach]
        tip = f"chance allows {reach:.1f} points"
        marks.insert(0, Line(*corners, filled=True, color="passes", opacity=0.2, tips=[tip]))
        top = stretch.at - stretch.first + stretch.above
        at, foot = chart.x[stretch.at], top - stretch.degree * (1 if stretch.above else -1)
        label = f"strays {stretch.degree:.1f}"
        marks.append(Segments(at, foot, at, top, 3, color=verdict_color(stretch), label=label))
        limits = counts[0] - reach, counts[-1] + reach
    else:
        at, width, foot = high - 0.03 * (high - low), 0.01 * (high - low), counts[0]
        marks.append(Bars(at - width, at + width, foot, foot + reach, color="passes", opacity=0.5))
        words = ["chance allows this much"]
        marks.append(Text(at - 2 * width, foot + reach / 2, words, "end", 11, halo=True))
        limits = foot, max(counts[-1], foot + reach)
    return Panel(title, x, Axis("points", padded(*limits)), marks, key=STRETCH)
