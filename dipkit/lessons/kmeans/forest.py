"""The pictures of UniForCE: its forest, beside the evidence on a pair or on all the valleys."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.drawing.cloud import dots, scatter
from dipkit.lessons.drawing.plane import Plane
from dipkit.lessons.drawing.projection import SHADOW, Projection, beside, with_tube
from dipkit.lessons.drawing.tube import pvalue_text
from dipkit.lessons.kmeans import counts
from dipkit.lessons.kmeans.other_test import tally, with_ecdf
from dipkit.lessons.lesson import View
from dipkit.methods.kmeans.spanning import SURE, along_pair
from dipkit.methods.kmeans.uniforce_records import (
    BorderCounted,
    CentreAdded,
    ForestRecord,
    LastCheck,
    MultimodalSplit,
    Pair,
    PairRecord,
    PeaksCompared,
    Started,
    ValleysChecked,
    ValleysRetested,
)
from dipkit.scene.marks import Line, Mark, Points, Segments
from dipkit.scene.palette import color_name
from dipkit.scene.scene import Axis, Panel, Row
from dipkit.steps.step import Step

_LEAST_LOG = -6.0
_MOST_REFUSED = 100  # lines drawn; with many features nearly every pair is refused


def overruled_pairs(overrulings: Sequence[Step[Any]], answer: bool) -> list[Pair]:
    """The pairs that the user joined, or else refused, against their tests."""
    of_pairs = (step for step in overrulings if not isinstance(step.record, LastCheck))
    return [s.record.pair for s in of_pairs if s.decision and s.decision.answer == answer]


def members(record: PairRecord) -> list[Array]:
    """The rows of each of the pair's subclusters."""
    return [np.flatnonzero(record.state.labels == subcluster) for subcluster in record.pair]


def median_sample(record: PairRecord) -> tuple[Array, Array]:
    """The sorted values of the sample with the median dip, and which are the second's."""
    a, b = members(record)
    values = along_pair(record.state, a, b, record.pair)
    sample = np.argsort(values)[record.ballot.median]
    return values[sample], sample >= len(a)


def forest_rows(record: ForestRecord, plane: Plane, alpha: float, view: View) -> list[Row]:
    """A step's first tab."""
    if isinstance(record, PairRecord):
        return _voted(record, plane, alpha, view)
    if isinstance(record, BorderCounted | PeaksCompared):
        return _counted(record, plane, view)
    state = record.state
    trees = np.unique(state.trees, return_inverse=True)[1][state.labels]
    is_early = isinstance(record, Started | CentreAdded | MultimodalSplit)
    legend = "subclusters" if is_early else "trees"
    if not isinstance(record, LastCheck):
        return [Row([_forest(record, plane, view, trees, legend)])]
    ends = plane(state.centres)[record.refused[:_MOST_REFUSED]]
    refused = _lines(ends, 1.5, dashed=True, color="fails", label="refused")
    if isinstance(record, ValleysRetested):
        sure = np.array(record.of_refusals + record.of_trees)
        valleys = tally("Valleys", sure, ("may be chance", "sure"))
        return beside(_forest(record, plane, view, trees, legend, refused), valleys)
    return beside(
        _forest(record, plane, view, trees, legend, refused), _valleys(record, alpha, view)
    )


def _lines(ends: Array, width: float, **style: Any) -> Segments:
    (x0, y0), (x1, y1) = ends.transpose(1, 2, 0)
    return Segments(x0, y0, x1, y1, width, **style)


def _forest(
    record: ForestRecord, plane: Plane, view: View, colors: Array, legend: str, *over: Mark
) -> Panel:
    """The points in these `colors`, under the centres and edges."""
    centres = plane(record.state.centres)
    edges, hers = (
        centres[np.array([*pairs], int).reshape(-1, 2)]
        for pairs in (record.state.edges, overruled_pairs(view.overrulings, True))
    )
    marks = [
        *scatter(plane.xy, colors[plane.rows], legend=legend, noise=""),
        _lines(edges, 2, label="edges" * (not len(hers))),
        _lines(hers, 4, color="fails", label="your edge"),
        dots(centres, 5),
    ]
    return plane.panel("The forest", [*marks, *over])


def _voted(record: PairRecord, plane: Plane, alpha: float, view: View) -> list[Row]:
    state = record.state
    first, second = _colors(state.trees, record.pair)
    sides = np.select([state.labels == own for own in record.pair], [first, second], -1)
    forest = _forest(record, plane, view, sides, "the pair", _candidate(record, plane))
    values, is_second = median_sample(record)
    projection = Projection(values, "along the line, in s.d.", SHADOW, view)
    names = {0: (first, ""), 1: (second, "")}
    if (unimodal := record.ballot.unimodal) is not None:
        histogram = projection.histogram("A sample of the majority", is_second, names)
        return with_ecdf(forest, histogram, projection, 2 * unimodal.sum() > len(unimodal))
    histogram = projection.histogram("The median sample", is_second, names)
    return with_tube(forest, histogram, projection.tube(alpha, view), view)


def _candidate(record: PairRecord | PeaksCompared, plane: Plane) -> Line:
    x, y = plane(record.state.centres[[*record.pair]]).T
    return Line(x, y, 2, dashed=True)


def _counted(record: BorderCounted | PeaksCompared, plane: Plane, view: View) -> list[Row]:
    state = record.state
    colors, trees = _colors(state.trees, record.pair), state.trees[state.labels]
    sides = np.select([trees == state.trees[end] for end in record.pair], colors, -1)
    if isinstance(record, BorderCounted):
        where: list[Mark] = [counts.border_pairs(record, plane)]
        close_up = counts.straightened(record, colors)
        found, needed, names = record.border.counts, record.border.needed, counts.WINDOWS
    else:
        where = [_candidate(record, plane), *counts.balls(record, plane, colors)]
        close_up = counts.growing_balls(record, colors)
        found, needed, names = record.peaks.counts, record.peaks.needed, counts.BALLS
    wider = record.border.wider if isinstance(record, BorderCounted) else 1
    bars = counts.count_bars(found, needed, names, wider, colors, view)
    return beside(_forest(record, plane, view, sides, "", *where), close_up, bars)


def _valleys(record: ValleysChecked, alpha: float, view: View) -> Panel:
    level = np.log10(alpha) + np.log10(SURE)
    refused = overruled_pairs(view.overrulings, False)
    is_hers = np.array([(a, b) in refused for a, b in record.refused.tolist()])
    floor, of_refusals = np.floor(level) - 3, np.array(record.of_refusals)
    marks: list[Mark] = []
    drawn = 0
    for pvalues, color, hollow, label in (
        (of_refusals[is_hers], "ink", False, "yours"),
        (of_refusals[~is_hers], "fails", False, "pairs"),
        (np.array(record.of_trees), "ink", True, "trees"),
    ):
        heights = np.maximum(np.log10(np.maximum(np.sort(pvalues), 1e-300)), floor)
        at = drawn + 1 + np.arange(len(pvalues))
        marks.append(Points(at, heights, 8, hollow, color=color, label=label))
        drawn += len(pvalues)
    marks.append(Line([0, drawn + 1], level, 2, dashed=True, label="limit"))
    ticks = {power: f"1e{power:.0f}" for power in np.linspace(floor, 0, 5).round()}
    y = Axis("p", (floor - 0.5, 0.5), ticks | {floor: f"≤ 1e{floor:.0f}", 0.0: "1"})
    return Panel("Valleys", Axis("in order", (0, drawn + 1), {}), y, marks)


def votes(record: PairRecord, alpha: float) -> Panel:
    """Each balanced sample's p-value, or the verdicts of another test."""
    if record.ballot.unimodal is not None:
        return tally("The votes", ~record.ballot.unimodal)
    pvalues = np.sort(record.ballot.pvalues)
    heights, at = np.log10(np.maximum(pvalues, 10**_LEAST_LOG)), np.arange(1, len(pvalues) + 1)
    marks: list[Mark] = [Line([0, len(at) + 1], np.log10(alpha), 1, dashed=True, label="α")]
    for own, color, label in (
        (pvalues >= alpha, "passes", "one mode"),
        (pvalues < alpha, "fails", "more modes"),
    ):
        tips = [*map(pvalue_text, pvalues[own])]
        marks.append(Points(at[own], heights[own], 8, color=color, label=label, tips=tips))
    y = Axis("p", (_LEAST_LOG - 0.8, 0.8), {0.0: "1", -3.0: "0.001", _LEAST_LOG: "≤ 1e-6"})
    return Panel("The votes", Axis("samples, in order", (0.3, len(at) + 0.7), {}), y, marks)


def _colors(trees: Array, pair: Pair) -> Pair:
    """There are more trees than colours, so only the pair's trees show theirs."""
    first, second = trees[[*pair]].tolist()
    return first, second + (color_name(first) == color_name(second))
