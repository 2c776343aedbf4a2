"""The lesson of Nr-Kmeans."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from dipkit.core.jit import Array
from dipkit.lessons.controls import SEED, Control
from dipkit.lessons.drawing.cloud import count_axis, curve, dots, principal_axes
from dipkit.lessons.lesson import Argument, View, argues, count, is_close, listed, narrates
from dipkit.lessons.nr.base import SubspaceLesson
from dipkit.lessons.nr.subspaces import Shown, SubspaceView, describe, named
from dipkit.lessons.questions import Option, Question, one_of
from dipkit.methods.nr.nrkmeans_records import (
    Assigned,
    Finished,
    FirstAssigned,
    NrRecord,
    Restarted,
    Rotated,
    Started,
    Updated,
)
from dipkit.methods.nr.problem import Model
from dipkit.scene.marks import Mark, Matrix, Segments
from dipkit.scene.scene import Axis, Panel, Row
from dipkit.steps.step import Decision, Step

_MOST_PANELS = 4
_MOST_CELLS = 24
_MOST_OPTIONS = 6
_POINT = "the nearest centre"


class NrKMeansLesson(SubspaceLesson[NrRecord]):
    title = "Nr-Kmeans"
    code = (
        "rotate at random; share out the axes; pick first centres",
        "assign: in each subspace, take the nearest centre",
        "  if no label changed: go to line 7",
        "  update: centre ← mean of its points",
        "  rotate: each pair of subspaces trades directions",
        "  go to line 2",
        "start again at random; keep the best run",
        "each subspace's labels are one clustering",
    )
    controls = (Control("outliers", (False, True)), SEED)
    topics = ("space", "subspaces")

    @narrates(line=1)
    def _started(self, record: Started) -> str:
        return (
            f"Turn the data at random and share out its axes: {describe(record.state.model)}. "
            "k-means++ picks some points as the first centres."
        )

    @narrates(line=2)
    def _first(self, record: FirstAssigned) -> str:
        return (
            "In each subspace, every point goes to the nearest centre, measured on that subspace's "
            "axes alone. So each point gets one label per subspace."
        )

    @argues(line=3)
    def _assigned(self, record: Assigned, decision: Decision) -> Argument:
        return Argument(
            "going on",
            f"Round {record.iteration}: the centres and axes have moved, so assign each point "
            "again. The run goes on if any point now lies nearer to another centre than its own.",
            f"That changes {count(record.changed, 'label')}.",
            "The clusters have changed" if record.changed else "The clusters have settled",
            "the centres must move again",
            "this run is over",
            0 < record.changed < 0.005 * len(record.state.data.points),
        )

    @narrates(line=4)
    def _updated(self, record: Updated) -> str:
        return f"Each centre moves to the mean of its points. {_error_change(record)}"

    @narrates(line=5)
    def _rotated(self, record: Rotated) -> str:
        return (
            "Each direction goes to the subspace whose clusters are tightest along it, giving "
            f"{describe(record.state.model)}. {_error_change(record)}"
        )

    @argues(line=7)
    def _restarted(self, record: Restarted, decision: Decision) -> Argument:
        cost, unit = ("code length", " bits") if record.in_bits else ("squared error", "")
        return Argument(
            "a new start",
            f"Run {record.number} began from another random rotation. It replaces the "
            f"best run so far only if its {cost} is smaller, which takes shorter offsets.",
            f"It has {decision.evidence:,.0f}{unit} against {decision.threshold:,.0f}.",
            "That is better" if decision.own_answer else "That is no better",
            "the new run takes its place",
            "the old run stays",
            decision.own_answer and is_close(decision.evidence, decision.threshold, 0.002),
        )

    @narrates(line=8)
    def _finished(self, record: Finished) -> str:
        best = describe(record.state.model)
        return f"The best run has {best}. Each cluster space is one way to group the points."

    def questions(self, step: Step[NrRecord], run: Sequence[Step[NrRecord]]) -> Iterator[Question]:
        yield from super().questions(step, run)
        record, view = step.record, self.subspaces(step.record.state.data.points)
        if not isinstance(record, Assigned):
            return
        for j, shown in enumerate(named(record.state.model)[:_MOST_PANELS]):
            space, old = shown.space, record.before[j].labels[view.rows]
            if not (1 < space.k <= _MOST_OPTIONS and 0 < space.m <= 2):  # more axes cannot be seen
                continue
            distances = np.linalg.norm(
                (view.points @ space.axes.T)[:, None] - space.centres, axis=2
            )
            nearest, second = np.sort(distances, axis=1)[:, :2].T
            labels = space.labels[view.rows]
            # Near a border but not on it, and if there is such a point, one that changes sides.
            unsuited = (
                np.abs(nearest - 0.75 * second) / (second + 1e-300)
                + 9 * (labels < 0)
                - 0.15 * (labels != old)
            )
            if labels[row := int(unsuited.argmin())] < 0:
                continue
            places = self._centres(shown, view)
            measured = listed([f"{d:.2f} from centre {c}" for c, d in enumerate(distances[row])])
            yield Question(
                _POINT,
                f"Round {record.iteration}: the points still have the last round's colours. Now "
                f"each goes to the nearest centre, measured on the axes of {shown.name} alone.",
                "Which cluster gets the ringed point?",
                f"It lies {measured}.",
                one_of(
                    [Option(f"cluster {c}", shown.name, (x, y)) for c, (x, y) in enumerate(places)],
                    int(labels[row]),
                ),
                f"The point lies {measured}, so it goes to cluster {labels[row]}. In all, this "
                f"round changes {count(record.changed, 'label')}.",
                about=(j, row),
                line=2,
            )

    def rows(self, record: NrRecord, view: View) -> list[Row]:
        model = record.state.model
        if isinstance(record, Restarted):
            both = ((model, "Best "), (record.rival, "New "))
            return [Row(self._panels(record, own, view, lead), 215) for own, lead in both]
        if isinstance(record, Assigned) and not view.reveal:
            model = tuple(
                s._replace(labels=old.labels) for s, old in zip(model, record.before, strict=True)
            )
        panels = self._panels(record, model, view)
        if not view.reveal or view.about(_POINT):
            return [Row(panels)]
        return [Row(panels, 270), Row([self._rotation(record), *_errors(record)], 160)]

    def more(self, record: NrRecord, view: View) -> Mapping[str, Sequence[Row]]:
        return (
            {"Rotation": [Row([self._rotation(record)], 215)]}
            if isinstance(record, Restarted)
            else {}
        )

    def _reach(self, view: SubspaceView) -> float:
        return view.reach(principal_axes(view.points))

    def _centres(self, shown: Shown, view: SubspaceView) -> Array:
        return view.centres(shown.space, view.camera(shown.space), self._reach(view))

    def _panels(self, record: NrRecord, model: Model, view: View, lead: str = "") -> list[Panel]:
        subspaces, panels = self.subspaces(record.state.data.points), []
        reach, asked = self._reach(subspaces), view.about(_POINT)
        for j, shown in enumerate(named(model)[:_MOST_PANELS]):
            space, camera = shown.space, subspaces.camera(shown.space)
            xy, over = subspaces.project(camera, reach), list[Mark]()
            if asked[:1] == (j,):
                over.append(dots(xy[[asked[1]]], 12, hollow=True, label="the point"))
            elif isinstance(record, Assigned) and view.reveal:
                changed = (record.before[j].labels != space.labels)[subspaces.rows]
                over.append(dots(xy[changed], 6, hollow=True, opacity=0.7, label="changed"))
            if isinstance(record, Updated) and space.k > 1:
                (x0, y0), (x1, y1) = (
                    subspaces.centres(s, camera, reach).T for s in (record.before[j], space)
                )
                far = np.hypot(x1 - x0, y1 - y0) > 0.05 * reach
                over.append(
                    Segments(x0[far], y0[far], x1[far], y1[far], 2.5, arrow=True, label="moved")
                )
            panels.append(subspaces.panel(shown, reach, lead, camera, over))
        return [panels[asked[0]]] if asked else panels

    def _rotation(self, record: NrRecord) -> Panel:
        """How much of each feature lies in each subspace."""
        data, shown = record.state.data, named(record.state.model)
        basis = data.basis[: data.points.shape[1], :_MOST_CELLS]
        shares = np.array([((own.space.axes @ basis) ** 2).sum(axis=0) for own in shown])
        names = [self.subject.feature_name(feature) for feature in range(basis.shape[1])]
        tips = [
            f"{share:.0%} of {name}"
            for row in shares
            for name, share in zip(names, row, strict=True)
        ]
        ticks = {float(i): str(i) for i in range(0, len(names), -(-len(names) // 12))}
        x = Axis("feature", (-0.5, len(names) - 0.5), ticks)
        y = Axis(
            "subspace", (len(shown) - 0.5, -0.5), {float(j): s.name for j, s in enumerate(shown)}
        )
        marks = [Matrix(shares, color="muted", label="share of the feature", tips=tips)]
        return Panel("The rotation", x, y, marks)


def _percentages(record: NrRecord) -> list[float]:
    return [100 * error / record.state.data.points.size for error in record.state.errors]


def _error_change(record: NrRecord) -> str:
    before, after = _percentages(record)[-2:]
    return f"The squared error goes from {before:.1f}% to {after:.1f}% of the data's scatter."


def _errors(record: NrRecord) -> list[Panel]:
    if not (errors := _percentages(record)):
        return []
    y = Axis("% of the scatter", (0, 1.05 * max([100, *errors])))
    x = count_axis("step", len(errors))
    return [Panel("The first run's squared error", x, y, curve(errors, "ink", first=1))]
