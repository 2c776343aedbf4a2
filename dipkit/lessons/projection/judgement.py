"""Pictures of Dip'n'Sub's verdict on an axis: the searched points beside the held-out ones."""

import numpy as np

from dipkit.core.jit import Array
from dipkit.lessons.drawing.projection import Projection
from dipkit.lessons.lesson import View
from dipkit.methods.projection.dipnsub_records import AxisJudged
from dipkit.methods.projection.held_out import LINE_UPS
from dipkit.scene.marks import Bars, Mark, Span
from dipkit.scene.scene import Axis, Panel, Row, Stack, blank_axis

_MOST_TUBES = 3


def judgement(record: AxisJudged, alpha: float, threshold: float, view: View) -> list[Row]:
    """The tests of the clusters with the smallest p-values, and all clusters' shares."""
    labels, values = record.state.labels, record.state.points @ record.here.direction

    def searched(cluster: int, title: str) -> list[Panel]:
        return _test(title, cluster, values[labels == cluster], alpha, view)

    def held_out(cluster: int) -> list[Panel]:
        places = record.held_out[cluster].places
        title = f"Held out: {len(places):,} of them"
        return _test(title, cluster, places, alpha / LINE_UPS, view)

    def named(cluster: int) -> str:
        return f"Cluster {cluster}: {np.mean(labels == cluster):.0%} of the points"

    if not record.held_out:
        shown = np.sort(np.argsort(record.here.log_pvalues)[:_MOST_TUBES]).tolist()
        stacks = [Stack(searched(cluster, named(cluster))) for cluster in shown]
    elif len(record.held_out) == 1:
        (cluster,) = record.held_out
        title = f"Searched: cluster {cluster}'s {np.sum(labels == cluster):,} points"
        stacks = [Stack(searched(cluster, title)), Stack(held_out(cluster))]
    else:
        clearest = sorted(record.held_out, key=lambda c: record.held_out[c].log_pvalue)
        shown = sorted(clearest[:_MOST_TUBES])
        stacks = [Stack([searched(c, named(c))[0], *held_out(c)]) for c in shown]
    return (
        [Row(stacks, 345), Row([_shares(record, threshold)], 85)] if view.reveal else [Row(stacks)]
    )


def _test(title: str, cluster: int, values: Array, alpha: float, view: View) -> list[Panel]:
    """A histogram above its tube."""
    projection = Projection(values)
    histogram = projection.histogram(title, np.full(len(values), cluster), {cluster: (cluster, "")})
    tube = projection.tube(alpha, view, "function")
    test = tube.flattened() if view.reveal else tube.around_ecdf()
    return [histogram.but(x=histogram.x.unlabelled()), test.but(height=1.5)]


def _shares(record: AxisJudged, threshold: float) -> Panel:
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
