"""The lesson of Nr-Kmeans."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.spatial.distance import cdist

from dipkit.core.arrays import Array
from dipkit.lessons.controls import SEED, Control
from dipkit.lessons.drawing.cloud import count_axis, curve, dots, principal_axes
from dipkit.lessons.lesson import Argument, View, argues, count, is_close, listed, narrates
from dipkit.lessons.nr.base import SubspaceLesson
from dipkit.lessons.nr.subspaces import Shown, SubspaceView, describe, grid, named
from dipkit.lessons.questions import Option, Question, one_of
from dipkit.methods.nr.nrkmeans import NrKMeans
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
from dipkit.scene.marks import Mark, Matrix, Segments
from dipkit.scene.scene import Axis, Panel, Row, Stack
from dipkit.steps.step import Decision, Step

_MOST_PANELS, _MOST_IN_TAB = 3, 6
_MOST_CELLS = 24
_LARGE = 1.55  # times the room beside it
_MOST_OPTIONS = 6
_VISIBLE = 0.08  # of a panel's reach: about ten pixels in the large one
_CLEARLY = 1.4  # times as long: offsets that the eye can tell apart
_POINT = "the nearest centre"


class NrKMeansLesson(SubspaceLesson[NrRecord], method=NrKMeans):
    title = "Nr-Kmeans"
    code = (
        "rotate at random; pick the first centres",
        "assign: in each subspace, the nearest centre",
        "  if no label changed: go to line 7",
        "  update: centre ← mean of its points",
        "  rotate: each two subspaces trade axes",
        "  go to line 2",
        "start again at random; keep the better run",
        "each subspace's labels are one clustering",
    )
    controls = (Control("outliers", (False, True)), SEED)
    topics = ("space", "subspaces")
    _widest: float | None = None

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
        astray = self._astray(record)
        return Argument(
            "going on",
            f"Round {record.iteration}: assign each point again, with the latest centres and axes. "
            "The run goes on if any point now lies nearer to another centre than its own.",
            f"That changes {count(record.changed, 'label')}.",
            "The clusters have changed" if record.changed else "The clusters have settled",
            "the run goes on",
            "this run is over",
            is_close=0 < record.changed < 0.005 * len(record.state.data.points),
            is_plain=bool(
                np.sum(astray > _VISIBLE) >= 3 if record.changed else np.all(astray < -_VISIBLE / 2)
            ),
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
        growth = _most_changed(record)[1]
        return Argument(
            "a new start",
            f"Run {record.number} began from another random rotation. It replaces the "
            f"kept run only if its {cost} is smaller, which takes shorter offsets.",
            f"It has {decision.evidence:,.0f}{unit} against {decision.threshold:,.0f}.",
            "That is better" if decision.own_answer else "That is no better",
            "the new run takes its place",
            "the old run stays",
            is_close=decision.own_answer and is_close(decision.evidence, decision.threshold, 0.002),
            is_plain=growth < 1 / _CLEARLY if decision.own_answer else growth > _CLEARLY,
        )

    @narrates(line=8)
    def _finished(self, record: Finished, overrulings: Sequence[Step[NrRecord]]) -> str:
        runs = [str(s.record.number) for s in overrulings if isinstance(s.record, Restarted)]
        result = f"run has {describe(record.state.model)}."
        if runs:
            which = f"run{'s' * (len(runs) > 1)} {listed(runs)}"
            result = f"You overruled the choice on {which}, and the kept {result}"
        else:
            result = f"The best {result}"
        if any(s.decision and not s.decision.answer for s in overrulings if s.kind == "assign"):
            result += " You stopped the first run before it had settled."
        return f"{result} Each cluster space is one way to group the points."

    def questions(self, step: Step[NrRecord], run: Sequence[Step[NrRecord]]) -> Iterator[Question]:
        yield from super().questions(step, run)
        record, view = step.record, self.subspaces(step.record.state.data.points)
        if not isinstance(record, Assigned):
            return
        reach = self._reach(view)
        for j, shown in enumerate(named(record.state.model)):
            space, old = shown.space, record.before[j].labels[view.rows]
            if not (1 < space.k <= _MOST_OPTIONS and 0 < space.m <= 2):  # more axes cannot be seen
                continue
            distances = np.linalg.norm(
                (view.points @ space.axes.T)[:, None] - space.centres, axis=2
            )
            nearest, second = np.sort(distances, axis=1)[:, :2].T
            labels = space.labels[view.rows]
            is_unfit = (labels < 0) | (second - nearest < _VISIBLE * reach)
            # Near a border but not on it, and if there is such a point, one that changes sides.
            unsuited = (
                np.abs(nearest - 0.75 * second) / (second + 1e-300)
                + 9 * is_unfit
                - 0.15 * (labels != old)
            )
            if is_unfit[row := int(unsuited.argmin())]:
                continue
            places = view.centres(space, view.camera(space), reach)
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
        if isinstance(record, Restarted):
            j = _most_changed(record)[0]
            new = self._panel(record, named(record.rival)[j], "New ", is_large=True)
            kept = self._panel(record, named(record.state.model)[j], "Kept ").but(key="kept")
            # Either way, a unit is about as long in both.
            if not (new.equal or kept.equal):
                return [Row([Stack([new.but(height=_LARGE), kept])])]
            return [Row([new.but(width=_LARGE, equal=True), kept.but(equal=True)])]
        asked = view.about(_POINT)
        first, *others = asked[:1] or _in_view(record)
        large = self._stage_panel(record, first, view, is_large=True).but(width=_LARGE)
        small = [self._stage_panel(record, j, view) for j in others]
        return [Row([large, Stack(small)] if small else [large])]

    def more(self, record: NrRecord, view: View) -> Mapping[str, Sequence[Row]]:
        model, tabs = record.state.model, dict[str, Sequence[Row]]()
        if isinstance(record, Restarted):
            tabs["Both runs"] = [
                Row([self._panel(record, s, lead).but(key="") for s in named(own)[:4]], 215)
                for own, lead in ((model, "Kept "), (record.rival, "New "))
            ]
        elif len(model) > _MOST_PANELS:
            places = range(len(model))[:_MOST_IN_TAB]
            tabs["All subspaces"] = grid([self._stage_panel(record, j, view) for j in places])
        tabs["Rotation"] = [Row([self._rotation(record)])]
        if errors := _percentages(record):
            y = Axis("% of the scatter", (0, 1.05 * max([100, *errors])))
            x, marks = count_axis("step", len(errors)), curve(errors, "ink", first=1)
            tabs["Error"] = [Row([Panel("The first run's squared error", x, y, marks)])]
        return tabs

    def _reach(self, view: SubspaceView) -> float:
        """One scale for all subspaces and steps, so that offsets can be compared."""
        if self._widest is None:
            self._widest = view.reach_along(principal_axes(view.points))
        return self._widest

    def _panel(
        self,
        record: NrRecord,
        shown: Shown,
        lead: str = "",
        is_large: bool = False,
        over: Sequence[Mark] = (),
    ) -> Panel:
        view = self.subspaces(record.state.data.points)
        return view.panel(shown, lead, is_large=is_large, reach=self._reach(view), over=over)

    def _stage_panel(self, record: NrRecord, j: int, view: View, is_large: bool = False) -> Panel:
        """Subspace j, with what the step has done to it."""
        subspaces, shown = self.subspaces(record.state.data.points), named(record.state.model)[j]
        space, camera, reach = shown.space, subspaces.camera(shown.space), self._reach(subspaces)
        over = list[Mark]()
        if isinstance(record, Assigned):
            xy, old = subspaces.project(camera, reach), record.before[j].labels
            if not view.reveal:
                shown = shown._replace(space=space._replace(labels=old))
            if asked := view.about(_POINT):
                over.append(dots(xy[[asked[1]]], 12, hollow=True, label="the point"))
            elif view.reveal:
                changed = (old != space.labels)[subspaces.rows]
                size = 7 if is_large else 4
                over.append(dots(xy[changed], size, hollow=True, opacity=0.6, label="changed"))
        if isinstance(record, Updated) and space.k > 1:
            (x0, y0), (x1, y1) = (
                subspaces.centres(s, camera, reach).T for s in (record.before[j], space)
            )
            far = np.hypot(x1 - x0, y1 - y0) > 0.05 * reach
            over.append(
                Segments(x0[far], y0[far], x1[far], y1[far], 2.5, arrow=True, label="moved")
            )
        return self._panel(record, shown, is_large=is_large, over=over)

    def _astray(self, record: Assigned) -> Array:
        """How much nearer each drawn point looks to another centre than its own, in reaches."""
        view, margins = self.subspaces(record.state.data.points), [np.empty(0)]
        for j in _in_view(record):
            space, old = record.state.model[j], record.before[j].labels[view.rows]
            camera, rows = view.camera(space), np.flatnonzero(old >= 0)
            distances = cdist(view.points[rows] @ camera.T, space.centres @ space.axes @ camera.T)
            own = np.arange(len(rows)), old[rows]
            to_own, distances[own] = distances[own], np.inf
            margins.append(to_own - distances.min(axis=1))
        return np.concatenate(margins) / self._reach(view)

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


def _in_view(record: NrRecord) -> list[int]:
    """The subspaces on show, in their order. Where labels change, they are not left out."""
    model = record.state.model
    places = [*range(len(model))]
    if isinstance(record, Assigned):
        places.sort(key=lambda j: np.array_equal(model[j].labels, record.before[j].labels))
    return sorted(places[:_MOST_PANELS])


def _most_changed(record: Restarted) -> tuple[int, float]:
    """The cluster space whose offsets differ most between the runs, and their ratio, new to old."""
    growths = [
        math.sqrt((new.error / new.m + 1e-12) / (kept.error / kept.m + 1e-12))
        if kept.k > 1 and new.m
        else 1.0
        for kept, new in zip(record.state.model, record.rival, strict=True)
    ]
    j = int(np.abs(np.log(growths)).round(2).argmax())
    return j, growths[j]


def _percentages(record: NrRecord) -> list[float]:
    return [100 * error / record.state.data.points.size for error in record.state.errors]


def _error_change(record: NrRecord) -> str:
    before, after = (f"{error:.1f}%" for error in _percentages(record)[-2:])
    change = f"stays at {after}" if before == after else f"goes from {before} to {after}"
    return f"The squared error {change} of the data's scatter."
