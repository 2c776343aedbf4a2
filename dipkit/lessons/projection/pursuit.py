"""The lesson of dip pursuit."""

from collections.abc import Iterator, Sequence

import numpy as np

from dipkit.core.jit import Array
from dipkit.lessons.controls import SEED, Control
from dipkit.lessons.drawing.cloud import dots, principal_axes
from dipkit.lessons.drawing.plane import the_data
from dipkit.lessons.lesson import Argument, View, argues, is_close, narrates, told_apart
from dipkit.lessons.projection.directions import DirectionsLesson
from dipkit.lessons.projection.turning import (
    angle_in_plane,
    dip_around,
    shadow,
    view_along,
    weights,
)
from dipkit.lessons.questions import Question, position
from dipkit.methods.dip.gradient import projection_gradient
from dipkit.methods.projection.base import above_rounding, remainder, unit
from dipkit.methods.projection.pursuit_records import (
    AxisFound,
    AxisRecord,
    ClimbBegun,
    Deflated,
    Finished,
    PursuitRecord,
    Restarted,
    Started,
    TurnTried,
)
from dipkit.scene.scene import Axis, Row
from dipkit.steps.step import Decision, Step

_ANGLE = "the best angle"


class DipPursuitLesson(DirectionsLesson[PursuitRecord]):
    title = "Dip pursuit"
    code = (
        "for each direction wanted:",
        "  axis ← a random direction",
        "  try turns of many sizes along the gradient",
        "  does one raise the dip? Take it; go to line 3",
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
            "The three corners of the shadow's triangle say which way is uphill. Try turns of many "
            "sizes that way, and look for a deeper valley in the shadow.",
            f"The best, by {np.degrees(record.angle):.2g}°, gives a dip of {after} against "
            f"{before}.",
            "That is a gain" if decision.own_answer else "That is no real gain",
            "the axis turns",
            "this climb is over",
            decision.own_answer and is_close(decision.evidence, decision.threshold, 0.02),
        )

    @argues(line=5)
    def _restarted(self, record: Restarted, decision: Decision) -> Argument:
        new, best = told_apart(decision.evidence, decision.threshold)
        return Argument(
            "a new start",
            f"A climb finds only the nearest top, so try another. Start {record.number} ends on a "
            "new axis. The shadow with the taller triangle wins.",
            f"The new axis has a dip of {new}, and the best so far {best}.",
            "The new one is better" if decision.own_answer else "The new one is no better",
            "it is the best so far",
            "it is dropped",
            is_close(decision.evidence, decision.threshold, 0.02),
        )

    @narrates(line=6)
    def _found(self, record: AxisFound) -> str:
        return f"Direction {len(record.state.found)} is found, with a dip of {record.here.dip:.4f}."

    @narrates(line=7)
    def _deflated(self, record: Deflated) -> str:
        if record.orthogonal:
            return "So that it is not found again, the search goes on only at right angles to it."
        return (
            "So that it is not found again, each point slides along it until the shadow follows "
            "its best unimodal curve. The next direction may then have any angle."
        )

    @narrates(line=8)
    def _finished(self, record: Finished) -> str:
        dips = ", then ".join(f"{found.dip:.3f}" for found in record.state.found)
        return (
            f"The search is over. It reached a dip of {dips}. This is the first direction. Its dip "
            "is the largest of many that were tried, so it is no test for clusters."
        )

    def questions(
        self, step: Step[PursuitRecord], run: Sequence[Step[PursuitRecord]]
    ) -> Iterator[Question]:
        record, decision = step.record, step.decision
        if decision and not (
            decision.answer and is_close(decision.evidence, decision.threshold, 0.2)
        ):
            yield self.decision_question(step)  # a smaller gain cannot be seen
        if not isinstance(record, Started) or record.state.points.shape[1] != 2:
            return
        if found := next((s.record for s in run if isinstance(s.record, AxisFound)), None):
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
        points, plane = record.state.points, self.plane(record.state)
        direction = (
            record.here.direction
            if isinstance(record, AxisRecord)
            else principal_axes(points[plane.rows])[0]
        )
        xy, data = view_along(plane, points, direction)
        data = data.but(marks=[*data.marks, dots(xy, 3, color="muted", opacity=0.6)])
        shadows = [*shadow("The shadow", points @ direction)]
        turn = record.angle if isinstance(record, TurnTried) else None
        uphill = record.uphill if isinstance(record, ClimbBegun) else _uphill(points, direction)
        if turn is not None:
            shadows += shadow(
                "After the best turn", points @ unit(direction + np.tan(turn) * uphill)
            )
        elif isinstance(record, Restarted):
            shadows = [
                *shadow("The best so far", points @ record.best.direction),
                *shadow("The new axis", points @ direction),
            ]
        angles = dip_around(points, direction, uphill, turn)
        if view.about(_ANGLE):
            blank = angles.but(marks=[], y=Axis("dip", (0, 0.26)))
            return [Row([data, angles if view.reveal else blank])]
        if not view.reveal:
            angles = weights(self.subject, direction)
        if len(shadows) > 2:
            return [Row([data, angles], 200), Row(shadows[::2], 100), Row(shadows[1::2], 130)]
        return [
            Row([data, angles], 250),
            Row(
                [shadows[0].but(x=shadows[1].x), shadows[1], weights(self.subject, direction)], 180
            ),
        ]


def _uphill(points: Array, direction: Array) -> Array:
    _, corners, slopes = projection_gradient(points @ direction)
    uphill = unit(above_rounding(slopes, points[corners]))
    if not uphill.any() and len(direction) > 1:
        return remainder(np.eye(len(direction)), direction)[0]
    return uphill
