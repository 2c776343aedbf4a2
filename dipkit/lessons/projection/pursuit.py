"""The lesson of dip pursuit."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.controls import SEED, Control
from dipkit.lessons.drawing.cloud import principal_axes
from dipkit.lessons.drawing.plane import Plane, Scaled, the_data
from dipkit.lessons.drawing.projection import beside
from dipkit.lessons.lesson import Argument, View, argues, is_close, listed, narrates, told_apart
from dipkit.lessons.projection.directions import DirectionsLesson
from dipkit.lessons.projection.turning import (
    AxisView,
    angle_in_plane,
    dip_around,
    grey_dots,
    shadow,
    triangle,
    weights,
)
from dipkit.lessons.questions import Question, position
from dipkit.methods.dip.gradient import projection_gradient
from dipkit.methods.dip.statistic import dip
from dipkit.methods.projection.base import above_rounding, remainder, unit
from dipkit.methods.projection.pursuit import DipPursuit
from dipkit.methods.projection.pursuit_records import (
    AxisFound,
    AxisRecord,
    ClimbBegun,
    Deflated,
    Finished,
    Found,
    Pursuit,
    PursuitRecord,
    Restarted,
    Started,
    TurnTried,
)
from dipkit.scene.scene import Axis, Panel, Row
from dipkit.steps.step import Decision, Step

_ANGLE = "the best angle"
_VISIBLE_DIP = 0.02  # a smaller difference is lost among a histogram's chance bumps
#: What a step calls the axis that is held, and its rival.
_NAMES: dict[type, tuple[str, str]] = {
    TurnTried: ("The shadow", "best turn"),
    Restarted: ("Kept so far", "new axis"),
}
_ONE_AXIS = "The shadow", ""
_CHOICES = {
    ("climb", True): "made a turn that gained nothing",
    ("climb", False): "stopped a climb early",
    ("restart", True): "kept an axis that was no better",
    ("restart", False): "dropped a better axis",
}


class DipPursuitLesson(DirectionsLesson[PursuitRecord], method=DipPursuit):
    title = "Dip pursuit"
    code = (
        "for each direction wanted:",
        "  axis ← a random direction",
        "  try turns of many sizes, uphill",
        "  if one gains, take it; go to line 3",
        "  start again at random; keep the best",
        "  that axis is found",
        "  remove its structure from the data",
        "the axes are the result",
    )
    controls = (
        Control("deflation", ("orthogonal", "unimodalize")),
        Control("n_init", (1, 3, 10)),
        SEED,
    )
    cheap_up_to = 50_000

    @narrates(line=1)
    def _started(self, record: Started) -> str:
        return (
            f"{the_data(record.state.points, record.ties)} For comparison, this is their "
            "widest direction, which PCA would choose. We want the one with the largest dip."
        )

    @narrates(line=2)
    def _begun(self, record: ClimbBegun) -> str:
        return (
            f"Start from a random axis. The data's shadow on it has a dip of {record.here.dip:.4f}."
        )

    @argues(line=4)
    def _turn(self, record: TurnTried, decision: Decision) -> Argument:
        after, before = told_apart(decision.evidence, decision.threshold)
        return Argument(
            "turning",
            "The gradient says which way is uphill. Try turns of many sizes that way, and look for "
            "a deeper valley in the shadow.",
            f"The best, by {np.degrees(record.angle):.2g}°, gives a dip of {after} against "
            f"{before}.",
            "That is a gain" if decision.own_answer else "That is no real gain",
            "the axis turns",
            "this climb is over",
            decision.own_answer and is_close(decision.evidence, decision.threshold, 0.02),
            _differ_plainly(decision),
        )

    @argues(line=5)
    def _restarted(self, record: Restarted, decision: Decision) -> Argument:
        new, kept = told_apart(decision.evidence, decision.threshold)
        return Argument(
            "a new start",
            f"A climb finds only the nearest top, so try another. Start {record.number} ends on a "
            "new axis. The shadow with the larger dip, the clearer valley, wins.",
            f"The new axis has a dip of {new}, and the one kept so far {kept}.",
            "The new one is better" if decision.own_answer else "The new one is no better",
            "it is kept in place of the other",
            "it is dropped",
            is_close(decision.evidence, decision.threshold, 0.02),
            _differ_plainly(decision),
        )

    @narrates(line=6)
    def _found(self, record: AxisFound, overrulings: Sequence[Step[PursuitRecord]]) -> str:
        number = len(record.state.found)
        hers = [step for step in overrulings if len(step.record.state.found) == number - 1]
        return f"Direction {number} is found, with a dip of {record.here.dip:.4f}.{_choices(hers)}"

    @narrates(line=7)
    def _deflated(self, record: Deflated) -> str:
        if record.orthogonal:
            return "So that it is not found again, the search goes on only at right angles to it."
        return (
            "So that it is not found again, each point slides along it until the shadow follows "
            "its best unimodal curve. The next direction may then have any angle."
        )

    @narrates(line=8)
    def _finished(self, record: Finished, overrulings: Sequence[Step[PursuitRecord]]) -> str:
        dips = ", then ".join(f"{found.dip:.3f}" for found in record.state.found)
        return (
            f"The search is over. It reached a dip of {dips}.{_choices(overrulings)} The "
            "pictures show the first direction. Its dip was chosen among many, so it is no test "
            "for clusters."
        )

    def questions(
        self, step: Step[PursuitRecord], run: Sequence[Step[PursuitRecord]]
    ) -> Iterator[Question]:
        record = step.record
        yield from super().questions(step, run)
        if not isinstance(record, Started) or record.state.points.shape[1] != 2:
            return
        found = next((s.record for s in run if isinstance(s.record, AxisFound)), None)
        if found and _stands_out(record.state.points, found.here):
            angle = angle_in_plane(found.here.direction)
            yield Question(
                _ANGLE,
                "The arrow is the data's widest direction, which PCA would choose. Dip pursuit "
                "wants the axis on which the points' shadow has the deepest valley. 0° points to "
                "the right, and 90° up.",
                "Click on the angle that the search will find.",
                f"Its dip is {found.here.dip:.3f}. The axis must run across a gap, and not along "
                "it.",
                position("angles", angle, 9),
                f"The search will end at {round(angle)}°, with a dip of {found.here.dip:.3f}. The "
                "width of the data plays no part. Step on to see how it gets there.",
                about=(1,),
            )

    def rows(self, record: PursuitRecord, view: View) -> list[Row]:
        points, (direction, rival) = record.state.points, self._axes(record)
        data = self._data(record, direction, rival)
        title, name = _NAMES.get(type(record), _ONE_AXIS)
        if rival is not None and not view.reveal:
            other = shadow(name.capitalize(), points @ rival, view).but(key="rival")
            return beside(data, shadow(title, points @ direction, view), other)
        if view.about(_ANGLE) and not view.reveal:
            angles = dip_around(points, direction, direction, None)
            return beside(data, angles.but(marks=[], y=Axis("dip", (0, 0.26))))
        towards = record.uphill if isinstance(record, ClimbBegun) else _uphill(points, direction)
        if isinstance(record, Restarted):
            aside = unit(record.here.direction - record.here.direction @ direction * direction)
            towards = aside if abs(aside @ direction) < 1e-6 and aside.any() else towards
        outline = None if rival is None else (name, points @ rival)
        histogram = shadow(title, points @ direction, view, outline)
        named = None if rival is None else (name, rival)
        return beside(data, histogram, dip_around(points, direction, towards, named))

    def more(self, record: PursuitRecord, view: View) -> Mapping[str, Sequence[Row]]:
        points, (direction, rival) = record.state.points, self._axes(record)
        title, name = _NAMES.get(type(record), _ONE_AXIS)
        triangles = [triangle(title, points @ direction, view)]
        if rival is not None:
            triangles.append(triangle(name.capitalize(), points @ rival, view))
        return {"ECDF": [Row(triangles)], "Weights": [Row([weights(self.subject, direction)])]}

    def _axes(self, record: PursuitRecord) -> tuple[Array, Array | None]:
        """The axis that is held, and any that may take its place."""
        if isinstance(record, Restarted):
            return record.best.direction, record.here.direction
        if isinstance(record, TurnTried):
            here = record.here.direction
            return here, unit(here + np.tan(record.angle) * record.uphill)
        if isinstance(record, AxisRecord):
            return record.here.direction, None
        return principal_axes(record.state.points[self.plane(record.state).rows])[0], None

    def _data(self, record: PursuitRecord, direction: Array, rival: Array | None) -> Panel:
        points, plane = record.state.points, self.plane(record.state)
        among, name = AxisView(plane, points, direction), _NAMES.get(type(record), _ONE_AXIS)[1]
        is_flat = points.shape[1] <= 2  # in any other view, the angle to the rival would be false
        arrows = (
            [among.arrow(rival, color="mark", label=name)] if is_flat and rival is not None else []
        )
        panel = among.panel(over=arrows)
        if not is_flat or np.array_equal(among.xy, plane.xy):
            return panel
        slid = replace(grey_dots(among.xy, "ink", "after sliding"), are_data=False)
        return panel.but(marks=[grey_dots(plane.xy, "noise", "as given"), slid, *panel.marks[1:]])

    def plane(self, state: Scaled) -> Plane:
        """The view of the points as they were before any slid, whichever step is shown first."""
        if self._plane is None and isinstance(state, Pursuit):
            state = state._replace(points=state.given)
        return super().plane(state)


def _differ_plainly(decision: Decision) -> bool:
    """Whether one of two small histograms has visibly the clearer valley."""
    smaller, larger = sorted([decision.evidence, decision.threshold])
    return larger >= max(1.5 * smaller, smaller + _VISIBLE_DIP)


def _stands_out(points: Array, found: Found) -> bool:
    """Whether, in the plane, every axis well away from this one has a plainly smaller dip."""
    angles = np.radians(angle_in_plane(found.direction) + np.linspace(30, 150, 25))
    others = dip(np.c_[np.cos(angles), np.sin(angles)] @ points.T, axis=1)
    return bool(found.dip >= others.max() + _VISIBLE_DIP)


def _choices(overrulings: Sequence[Step[PursuitRecord]]) -> str:
    """What the user did against the search, in a sentence."""
    made = (_CHOICES[s.kind, s.decision.answer] for s in overrulings if s.decision)
    return f" On the way you {listed([*dict.fromkeys(made)])}." if overrulings else ""


def _uphill(points: Array, direction: Array) -> Array:
    _, corners, slopes = projection_gradient(points @ direction)
    uphill = unit(above_rounding(slopes, points[corners]))
    if not uphill.any() and len(direction) > 1:
        return remainder(np.eye(len(direction)), direction)[0]
    return uphill
