"""The lesson of Dip'n'Sub."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from dipkit.core.jit import Array
from dipkit.lessons.controls import ALPHA, Control
from dipkit.lessons.drawing.cloud import count_axis, curve, limits_of, scatter
from dipkit.lessons.drawing.nesting import Nested
from dipkit.lessons.drawing.plane import PlaneLesson, the_data
from dipkit.lessons.drawing.projection import Projection
from dipkit.lessons.drawing.ruler import padded
from dipkit.lessons.lesson import Argument, View, argues, count, is_close, narrates
from dipkit.lessons.projection.judgement import judgement
from dipkit.lessons.projection.turning import view_along, weights
from dipkit.lessons.questions import Question
from dipkit.lessons.unidip.tailored import TailoredDipLesson
from dipkit.methods.projection.descent import Origin
from dipkit.methods.projection.dipnsub_records import (
    AxisJudged,
    AxisRecord,
    ClusterCut,
    Cutting,
    Descended,
    Finished,
    PathRecord,
    Sharpened,
    Started,
    SubspaceRecord,
    Turned,
)
from dipkit.methods.unidip.records import UniDipRecord
from dipkit.scene.marks import Line, Points
from dipkit.scene.scene import Axis, Panel, Row
from dipkit.steps.step import Decision, Step

_MOST_OUTLINES = 12


class DipNSubLesson(PlaneLesson[SubspaceRecord]):
    title = "Dip'n'Sub"
    code = (
        "start with one cluster",
        "score(axis) ← the clusters' mean p, by size",
        "from the best features and principal components:",
        "  turn the axis to lower its score",
        "enough in multimodal clusters, also if held out?",
        "  cut each of those by TailoredDip",
        "  go to line 3, at right angles to the axis",
        "the kept axes and cuts are the result",
    )
    controls = (
        ALPHA,
        Control("threshold", (0.05, 0.15, 0.3, 0.5)),
        Control("n_folds", (None, 2, 5, 10)),
    )
    topics = ("modes", "dip", "unidip", "space", "dipnsub")
    cheap_up_to = 50_000

    def line(self, step: Step[SubspaceRecord]) -> int:
        return 6 if isinstance(step.record, Cutting) else super().line(step)

    def tell(self, step: Step[SubspaceRecord]) -> str | Argument:
        if isinstance(step.record, Cutting):
            return self._nested(step.record).tell(step)
        return super().tell(step)

    @narrates(line=1)
    def _started(self, record: Started) -> str:
        data = the_data(record.state.points, record.ties)
        return f"{data} They start as one cluster, and with no axis."

    @narrates(line=4)
    def _turned(self, record: Turned) -> str:
        return (
            f"Step {record.at} from {self._origin(record.origin)}: the score, a weighted p-value, "
            f"is {_score(record.here.log_score)}. The axis turns so as to lower it, and keeps most "
            "of its last turn too."
        )

    @narrates(line=4)
    def _descended(self, record: Descended) -> str:
        return (
            f"From {self._origin(record.origin)}, {count(len(record.path), 'step')} of descent "
            f"take the score from {_score(record.path[0].log_score)} to "
            f"{_score(record.here.log_score)}. It is the clusters' p-values weighted by size, so "
            "it is low only if most points see a valley."
        )

    @narrates(line=4)
    def _sharpened(self, record: Sharpened) -> str:
        return (
            "Some clusters are multimodal on the best axis and some are not. A last descent counts "
            "only the first kind, so that their valleys become as deep as they can."
        )

    @argues(line=5)
    def _judged(self, record: AxisJudged, decision: Decision) -> Argument:
        rule = f"Keep the axis if at least {decision.threshold:.0%} of all points are in clusters"
        passing = f"{len(record.multimodal)} of {count(len(record.here.log_pvalues), 'cluster')}"
        if record.held_out:
            setup = (
                "A search finds a valley even in noise: that is selection bias. So hide a fold of "
                "the points, search the rest, and project the hidden ones"
                f"{f', for {record.folds} folds in turn' * (record.folds > 1)}. "
                f"{'One such search gave a better axis, shown here. ' * record.from_fold}"
                f"{rule} whose valley shows there too."
            )
            numbers = f"{_both_pvalues(record)} The valley holds for {passing}"
        else:
            setup = (
                f"Dip-test each cluster along the best of these axes. {rule} that are multimodal "
                "on it."
            )
            numbers = f"No unimodal curve fits in the tube for {passing}"
        return Argument(
            "keeping an axis",
            setup,
            f"{numbers}, with {decision.evidence:.0%} of the points.",
            "That is enough" if decision.own_answer else "That is too few",
            "the axis is kept",
            "the search ends",
            is_close(decision.evidence, decision.threshold, 0.2),
        )

    @narrates(line=6)
    def _cut(self, record: ClusterCut) -> str:
        parts = count(len(record.parts), "part")
        whole = " An axis that parts no cluster is left out of the result." * (
            len(record.parts) == 1
        )
        return f"Along this axis, TailoredDip leaves cluster {record.cluster} in {parts}.{whole}"

    @narrates(line=8)
    def _finished(self, record: Finished) -> str:
        if not record.state.axes:
            return "The result is 1 cluster, and no axis."
        axes = count(len(record.state.axes), "axis", "axes")
        clusters = count(record.state.labels.max() + 1, "cluster")
        return f"The result is {clusters}, which show on {axes}."

    def questions(
        self, step: Step[SubspaceRecord], run: Sequence[Step[SubspaceRecord]]
    ) -> Iterator[Question]:
        if isinstance(step.record, Cutting):  # that it is multimodal is known by now
            yield from (q for q in self._nested(step.record).questions(step) if q.solution.panel)
        else:
            yield from super().questions(step, run)

    def rows(self, record: SubspaceRecord, view: View) -> Sequence[Row]:
        if isinstance(record, Cutting):
            return self._nested(record).rows(view)
        if isinstance(record, AxisJudged):
            params = self.subject.params
            return judgement(record, params["alpha"], params["threshold"], view)
        state, plane = record.state, self.plane(record.state)
        if not isinstance(record, AxisRecord) and not state.axes:
            return [
                Row([plane.panel("The data", scatter(plane.xy, state.labels[plane.rows], size=3))])
            ]
        direction = record.here.direction if isinstance(record, AxisRecord) else state.axes[-1]
        below = [_outlines(state.points @ direction, state.labels).but(width=1.4)]
        below += [_descent(record)] if isinstance(record, PathRecord) else []
        return [Row(self._axis_panels(record, direction), 250), Row(below, 180)]

    def more(self, record: SubspaceRecord, view: View) -> Mapping[str, Sequence[Row]]:
        if isinstance(record, AxisJudged):
            return {"The axis": [Row(self._axis_panels(record, record.here.direction))]}
        return {}

    def _axis_panels(self, record: SubspaceRecord, direction: Array) -> list[Panel]:
        state, plane = record.state, self.plane(record.state)
        xy, data = view_along(plane, state.points, direction)
        if isinstance(record, Finished) and len(state.axes) > 1:
            xy = state.points[plane.rows] @ np.transpose(state.axes[:2])
            x, y = (Axis(f"axis {i + 1}", limits_of(xy[:, i])) for i in range(2))
            data = Panel("The first two axes", x, y)
        marks = [*scatter(xy, state.labels[plane.rows], size=3), *data.marks]
        return [data.but(marks=marks, width=1.4), weights(self.subject, direction)]

    @cached_property
    def _tailored_dip(self) -> TailoredDipLesson:
        params = {**self.subject.params, "pvalue_method": "function"}
        return TailoredDipLesson(replace(self.subject, params=params))

    def _nested(self, record: Cutting) -> Nested[UniDipRecord]:
        axis = f"axis {len(record.state.axes)}"
        return Nested(self._tailored_dip, record.inner, axis, f"Cluster {record.cluster}")

    def _origin(self, origin: Origin) -> str:
        if origin.source == "feature":
            return self.subject.feature_name(origin.number)
        return f"principal component {origin.number + 1}"


def _score(log_score: float) -> str:
    return f"{math.exp(log_score):.3g}" if log_score > -9 else f"1e{log_score / math.log(10):.0f}"


def _both_pvalues(record: AxisJudged) -> str:
    """Those of the cluster that does worst when held out."""
    cluster = max(record.held_out, key=lambda c: record.held_out[c].log_pvalue)
    searched = _score(record.here.log_pvalues[cluster])
    held_out = _score(record.held_out[cluster].log_pvalue)
    return f"Cluster {cluster} has p = {searched} as searched, and p = {held_out} held out."


def _outlines(values: Array, labels: Array) -> Panel:
    """Each cluster's own histogram as a line, which shows its shape better than a stack."""
    projection = Projection(values)
    edges, places = np.linspace(*projection.ruler.home, 49), projection.place(values)
    counts = [
        np.histogram(places[labels == c], edges)[0]
        for c in range(min(labels.max() + 1, _MOST_OUTLINES))
    ]
    marks = [Line((edges[1:] + edges[:-1]) / 2, own, 2, color=c) for c, own in enumerate(counts)]
    y = Axis("count", (0, 1.1 * max(1, np.max(counts))))
    return Panel("The clusters on the axis", projection.ruler.axis(View()), y, marks)


def _descent(record: PathRecord) -> Panel:
    scores = [rated.log_score / math.log(10) for rated in record.path]
    at, end = (
        (record.at,) * 2 if isinstance(record, Turned) else (int(np.argmin(scores)), len(scores))
    )
    marks = [curve(scores[: end + 1], "muted")[0], Points(at, scores[at], 8, label="this axis")]
    y = Axis(
        "log₁₀ of the score", padded(min(*scores, -0.1), max(max(scores), min(scores) + 0.1), 0.1)
    )
    return Panel("The descent", count_axis("step", len(scores), 25), y, marks)
