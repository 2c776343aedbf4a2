"""Dip'n'Sub's verdict on an axis: the test that it turns on, and the pictures of all tests."""

import math
from typing import NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.drawing.projection import SHADOW, Projection, with_tube
from dipkit.lessons.drawing.tube import allowed_dip, dip_argument
from dipkit.lessons.lesson import View
from dipkit.methods.dip.statistic import dip
from dipkit.methods.projection.dipnsub_records import AxisJudged
from dipkit.methods.projection.held_out import LINE_UPS
from dipkit.scene.marks import Bars, Mark, Span
from dipkit.scene.scene import Axis, Panel, Row, Stack, blank_axis

_MOST_COLUMNS = 3


class Test(NamedTuple):
    """A dip test of a cluster's `values` at a `level`: as they were searched, or `held_out`."""

    cluster: int
    values: Array
    level: float
    held_out: bool

    @property
    def is_plain(self) -> bool:
        """Whether its verdict shows in its tube."""
        allowed = allowed_dip(len(self.values), self.level, "function")
        return dip_argument("", "", float(dip(self.values)), allowed, "", ("", "")).is_plain

    def histogram(self, title: str, projection: Projection) -> Panel:
        """Its values in its cluster's colour."""
        return projection.histogram(title, np.zeros(len(self.values)), {0: (self.cluster, "")})


def searched(record: AxisJudged, cluster: int, alpha: float) -> Test:
    """The test of the points that chose the axis."""
    points = record.state.points[record.state.labels == cluster]
    return Test(cluster, points @ record.here.direction, alpha, held_out=False)


def last_test(record: AxisJudged, cluster: int, alpha: float) -> Test:
    """The test that says whether a cluster is multimodal."""
    if cluster in record.held_out and record.here.log_pvalues[cluster] < math.log(alpha):
        return Test(cluster, record.held_out[cluster].places, alpha / LINE_UPS, held_out=True)
    return searched(record, cluster, alpha)


def clearest_first(record: AxisJudged) -> list[int]:
    """The multimodal clusters, those that only looked so, and the rest, each by their p-values."""

    def rank(cluster: int) -> tuple[bool, bool, float]:
        test = record.held_out.get(cluster)
        worse = max(record.here.log_pvalues[cluster], test.log_pvalue if test else -math.inf)
        return cluster not in record.multimodal, cluster not in record.candidates, worse

    return sorted(range(len(record.here.log_pvalues)), key=rank)


def deciding_test(record: AxisJudged, alpha: float, threshold: float) -> Test:
    """That of the cluster which, after the clearer ones, brings their share to the threshold.

    The axis is kept exactly if this cluster is multimodal.
    """
    order, labels = clearest_first(record), record.state.labels
    shares = np.cumsum(np.bincount(labels)[order]) / len(labels)
    return last_test(record, order[shares.searchsorted(threshold)], alpha)


def judgement(record: AxisJudged, data: Panel, test: Test, view: View) -> list[Row]:
    """The points beside the deciding test."""
    title = f"Cluster {test.cluster}, {'held out' if test.held_out else 'on the axis'}"
    projection = Projection(test.values, link=SHADOW, view=view)
    histogram = test.histogram(title, projection)
    if test.held_out:
        values = searched(record, test.cluster, test.level).values
        histogram = projection.outlined(histogram, values, "ink", "searched")
    return with_tube(data, histogram, projection.tube(test.level, view, "function"), view)


def all_tests(record: AxisJudged, alpha: float, view: View) -> list[Row]:
    """A column for each of the clearest clusters: as it was searched, and any held-out points."""

    def drawn(test: Test, title: str, log_pvalue: float) -> Panel:
        projection = Projection(test.values, link=SHADOW, view=view)
        return test.histogram(f"{title}: p = {from_log(log_pvalue)}", projection)

    stacks = []
    for c in sorted(clearest_first(record)[: len(record.held_out) or None][:_MOST_COLUMNS]):
        own = searched(record, c, alpha)
        panels = [drawn(own, f"Cluster {c}", record.here.log_pvalues[c])]
        if fair := record.held_out.get(c):
            panels.append(drawn(own._replace(values=fair.places), "Held out", fair.log_pvalue))
        stacks.append(Stack(panels))
    return [Row(stacks)]


def from_log(log: float) -> str:
    """Write a p-value or a score, however small, from its logarithm."""
    return f"{math.exp(log):.3g}" if log > -9 else f"1e{log / math.log(10):.0f}"


def shares(record: AxisJudged, threshold: float) -> Panel:
    """How many of the points are in clusters of each kind."""
    sizes = np.bincount(record.state.labels) / len(record.state.labels) * 100
    share, seeming = sizes[record.multimodal].sum(), sizes[record.candidates].sum()
    marks: list[Mark] = [Bars(0, share, 0.15, 0.85, color="fails", label="multimodal")]
    if len(record.multimodal) < len(record.candidates):
        marks.append(Bars(share, seeming, 0.15, 0.85, color="noise", label="only when searched"))
    marks += [
        Bars(seeming, 100, 0.15, 0.85, color="passes", opacity=0.5, label="one mode"),
        Span(100 * threshold, 100 * threshold, dashed=True, label="threshold"),
    ]
    return Panel("All the points", Axis("% of the points", (0, 102)), blank_axis(), marks)
