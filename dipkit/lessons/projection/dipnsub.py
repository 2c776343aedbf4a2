"""The lesson of Dip'n'Sub."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.controls import ALPHA, Control, Slider, hundredths
from dipkit.lessons.drawing.chart import axis_of_counts, padded
from dipkit.lessons.drawing.cloud import count_axis, curve, scatter
from dipkit.lessons.drawing.nesting import Nested
from dipkit.lessons.drawing.plane import PlaneLesson, the_data
from dipkit.lessons.drawing.projection import SHADOW, Projection, beside
from dipkit.lessons.lesson import Argument, View, argues, count, is_close, listed, narrates
from dipkit.lessons.projection.judgement import (
    Test,
    all_tests,
    deciding_test,
    from_log,
    judgement,
    shares,
)
from dipkit.lessons.projection.turning import AxisView, weights
from dipkit.lessons.questions import Question
from dipkit.lessons.unidip.tailored import TailoredDipLesson
from dipkit.methods.projection.base import unit
from dipkit.methods.projection.descent import Origin
from dipkit.methods.projection.dipnsub import DipNSub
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
from dipkit.scene.marks import Line, Points, Segments
from dipkit.scene.scene import Axis, Panel, Row
from dipkit.steps.step import Decision, Step

_MOST_OUTLINES = 12
_CHOICES = {
    ("axis", True): "went on past an axis that failed its test",
    ("axis", False): "ended the search at an axis that passed its test",
    ("inner", True): "overruled TailoredDip",
    ("inner", False): "overruled TailoredDip",
}


class DipNSubLesson(PlaneLesson[SubspaceRecord], method=DipNSub):
    title = "Dip'n'Sub"
    code = (
        "start with one cluster",
        "score(axis) ← the clusters' mean p, by size",
        "from the best features and components:",
        "  turn the axis to lower its score",
        "enough points in multimodal clusters?",
        "  cut each of those by TailoredDip",
        "  go to line 3, at right angles to the axis",
        "the kept axes and cuts are the result",
    )
    controls = (
        ALPHA,
        Slider("threshold", hundredths(0, 1)),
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
            f"is {from_log(record.here.log_score)}. The axis turns so as to lower it, and keeps "
            "most of its last turn too."
        )

    @narrates(line=4)
    def _descended(self, record: Descended) -> str:
        return (
            f"Starting from {self._origin(record.origin)}, a descent of "
            f"{count(len(record.path), 'step')} takes the score from "
            f"{from_log(record.path[0].log_score)} to {from_log(record.here.log_score)}. The score "
            "is the mean of the clusters' p-values, weighted by size, so it is low only if most "
            "points are in a cluster with a valley."
        )

    @narrates(line=4)
    def _sharpened(self, record: Sharpened) -> str:
        return (
            "Some clusters are multimodal on the best axis and some are not. A last descent counts "
            "only the first kind, so that their valleys become as deep as they can."
        )

    @argues(line=5)
    def _judged(self, record: AxisJudged, decision: Decision) -> Argument:
        test, k = self._deciding_test(record), len(record.here.log_pvalues)
        rule = f"The axis needs multimodal clusters with {decision.threshold:.0%} of the points."
        which = f"Taken clearest first, they must include cluster {test.cluster}"
        if k == 1:
            which = "There is only one cluster"
        pvalue = from_log(record.here.log_pvalues[test.cluster])
        setup, numbers = f"{rule} {which}.", f"It has p = {pvalue}."
        if test.held_out:
            setup += " By selection bias a search finds valleys in noise, so test held-out points."
            fair = from_log(record.held_out[test.cluster].log_pvalue)
            numbers = f"The searched points have p = {pvalue}, and the held-out ones p = {fair}."
        share = f"Such clusters hold {decision.evidence:.0%}, which is"
        reason = f"{share} {'enough' if decision.own_answer else 'too few'}"
        if_yes = "the axis is kept"
        if decision.overruled and len(record.candidates):
            if_yes = "all that looked multimodal are cut"
        elif decision.overruled:
            if_yes = "the search goes on, though this axis has nothing to cut"
        return Argument(
            "keeping an axis",
            setup,
            numbers,
            reason if len(record.multimodal) else "No cluster is multimodal",
            if_yes,
            "the search ends",
            is_close(decision.evidence, decision.threshold, 0.2),
            test.is_plain,
            decision.own_answer,
        )

    @narrates(line=6)
    def _cut(self, record: ClusterCut, overrulings: Sequence[Step[SubspaceRecord]]) -> str:
        axis = record.state.axes[-1]
        judged = (s.record.here for s in overrulings if isinstance(s.record, AxisJudged))
        is_hers = any(abs(here.direction @ axis) > 0.5 for here in judged)  # others are orthogonal
        steered = any(
            isinstance(step.record, Cutting)
            and step.record.cluster == record.cluster
            and step.record.state.axes[-1] is axis
            for step in overrulings
        )
        parts = count(len(record.parts), "part")
        whole = " An axis that parts no cluster is left out of the result." * (
            len(record.parts) == 1
        )
        along = "the axis that you kept" if is_hers else "this axis"
        method = "TailoredDip" + ", as you overruled it," * steered
        return f"Along {along}, {method} leaves cluster {record.cluster} in {parts}.{whole}"

    @narrates(line=8)
    def _finished(self, record: Finished, overrulings: Sequence[Step[SubspaceRecord]]) -> str:
        axes = count(len(record.state.axes), "axis", "axes")
        clusters = count(record.state.labels.max() + 1, "cluster")
        found = f"{clusters}, cut along {axes}" if record.state.axes else "1 cluster, and no axis"
        made = (_CHOICES[s.kind, s.decision.answer] for s in overrulings if s.decision)
        hers = f" You {listed([*dict.fromkeys(made)])}." if overrulings else ""
        doubt = f" But {record.doubt.words()}." if record.doubt else ""
        return f"The result is {found}.{hers or doubt}"

    def questions(
        self, step: Step[SubspaceRecord], run: Sequence[Step[SubspaceRecord]]
    ) -> Iterator[Question]:
        if isinstance(step.record, Cutting):  # that it is multimodal is known by now
            yield from (q for q in self._nested(step.record).questions(step) if q.solution.panel)
        else:
            yield from super().questions(step, run)

    def rows(self, record: SubspaceRecord, view: View) -> Sequence[Row]:
        state, plane = record.state, self.plane(record.state)
        direction = _direction(record)
        if direction is None:
            marks = scatter(plane.xy, state.labels[plane.rows], legend="")
            return [Row([plane.panel("The data", marks)])]
        data = self._data(record, direction)
        if isinstance(record, Cutting):
            return self._nested(record).rows_with(data, view)
        if isinstance(record, AxisJudged):
            data = data.but(title="On a fold's better axis") if record.from_fold else data
            return judgement(record, data, self._deciding_test(record), view)
        below = (
            _descent(record) if isinstance(record, PathRecord) else weights(self.subject, direction)
        )
        return beside(data, _outlines(state.points @ direction, state.labels, view), below)

    def more(self, record: SubspaceRecord, view: View) -> Mapping[str, Sequence[Row]]:
        if isinstance(record, Cutting):
            return {"TailoredDip": self._nested(record).rows(view)}
        if not isinstance(record, AxisRecord):
            return {}
        tabs = {"Weights": [Row([weights(self.subject, record.here.direction)])]}
        if isinstance(record, AxisJudged):
            params = self.subject.params
            tests, share = (
                all_tests(record, params["alpha"], view),
                shares(record, params["threshold"]),
            )
            return {"Clusters": tests, "Shares": [Row([share])], **tabs}
        return tabs

    def _data(self, record: SubspaceRecord, direction: Array) -> Panel:
        """The clusters and the axis, with another kept axis upright, so that its cuts show too."""
        state = record.state
        others = [axis for axis in state.axes if axis is not direction]
        among = AxisView(self.plane(state), state.points, direction, others[0] if others else None)
        if isinstance(record, Cutting):  # TailoredDip's own clusters have the colours meanwhile
            in_cluster = state.labels == record.cluster
            return among.singled_out(in_cluster, f"cluster {record.cluster}")
        cuts = [_cuts(record, among)] if isinstance(record, ClusterCut) else []
        return among.panel(state.labels, cuts)

    def _deciding_test(self, record: AxisJudged) -> Test:
        params = self.subject.params
        return deciding_test(record, params["alpha"], params["threshold"])

    @cached_property
    def _tailored_dip(self) -> TailoredDipLesson:
        params = {**self.subject.params, "pvalue_method": "function"}
        return TailoredDipLesson(replace(self.subject, params=params))

    def _nested(self, record: Cutting) -> Nested[UniDipRecord]:
        axis = f"axis {len(record.state.axes)}"
        return Nested(self._tailored_dip, record.inner, axis, f"Cluster {record.cluster}", SHADOW)

    def _origin(self, origin: Origin) -> str:
        if origin.source == "feature":
            return self.subject.feature_name(origin.number)
        return f"principal component {origin.number + 1}"


def _direction(record: SubspaceRecord) -> Array | None:
    """The axis on show: the step's own, or the latest that was kept, or in the end the first."""
    if isinstance(record, AxisRecord):
        return record.here.direction
    axes = record.state.axes
    return axes[0 if isinstance(record, Finished) else -1] if axes else None


def _cuts(record: ClusterCut, among: AxisView) -> Segments:
    """A line between each two parts, at right angles to the axis and as long as the cluster."""
    points, labels, axis = record.state.points, record.state.labels, record.state.axes[-1]
    parts = [values for part in record.parts if len(values := points[labels == part] @ axis)]
    places = np.array([(left.max() + right.min()) / 2 for left, right in pairwise(parts)])
    origin, tip = among.place(np.array([0 * axis, axis]))
    side = unit(np.array([origin[1] - tip[1], tip[0] - origin[0]]))
    heights = (among.xy[np.isin(labels[among.rows], record.parts)] - origin) @ side
    reach = (heights.min(), heights.max()) if len(heights) else (0, 0)
    (x0, y0), (x1, y1) = ((among.place(np.outer(places, axis)) + h * side).T for h in reach)
    return Segments(x0, y0, x1, y1, 1.5, dashed=True, label="cuts")


def _outlines(values: Array, labels: Array, view: View) -> Panel:
    """Each cluster's own histogram as a line, which shows its shape better than a stack."""
    projection = Projection(values, link=SHADOW)
    bins = int(np.clip(2 * math.sqrt(len(values)), 12, 48))
    edges, places = np.linspace(*projection.chart.limits(view), bins + 1), projection.place(values)
    counts = [
        np.histogram(places[labels == c], edges)[0]
        for c in range(min(labels.max() + 1, _MOST_OUTLINES))
    ]
    marks = [Line((edges[1:] + edges[:-1]) / 2, own, color=c) for c, own in enumerate(counts)]
    x, y = projection.chart.axis(view), axis_of_counts(max(1, np.max(counts)))
    return Panel("The clusters on the axis", x, y, marks, key="shadow")


def _descent(record: PathRecord) -> Panel:
    scores = [rated.log_score / math.log(10) for rated in record.path]
    at, end = (
        (record.at,) * 2 if isinstance(record, Turned) else (int(np.argmin(scores)), len(scores))
    )
    marks = [curve(scores[: end + 1], "muted")[0], Points(at, scores[at], 8, label="this axis")]
    y = Axis("log₁₀ score", padded(min(*scores, -0.1), max(max(scores), min(scores) + 0.1), 0.1))
    return Panel("The descent", count_axis("step", len(scores), 25), y, marks)
