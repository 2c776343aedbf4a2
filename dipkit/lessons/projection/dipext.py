"""The lesson of DipExt."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.controls import Control, Slider, hundredths
from dipkit.lessons.drawing.chart import LARGE, axis_of_counts
from dipkit.lessons.drawing.cloud import count_axis, curve, limits_of
from dipkit.lessons.drawing.plane import the_data
from dipkit.lessons.drawing.projection import beside
from dipkit.lessons.lesson import (
    Argument,
    View,
    argues,
    count,
    is_close,
    listed,
    narrates,
    told_apart,
)
from dipkit.lessons.projection.directions import DirectionsLesson
from dipkit.lessons.projection.turning import (
    AxisView,
    dip_axis,
    feature_ticks,
    grey_dots,
    shadow,
    triangle,
    weights,
)
from dipkit.lessons.questions import Option, Question, one_of, position
from dipkit.methods.projection.descent import Rated
from dipkit.methods.projection.dipext import DipExt
from dipkit.methods.projection.dipext_records import (
    AxisFound,
    AxisJudged,
    AxisRecord,
    Climbed,
    ClimbRecord,
    ExtractionRecord,
    Finished,
    Started,
    StartsChosen,
    Turned,
)
from dipkit.scene.marks import Bars, Mark, Points, Span, Text
from dipkit.scene.scene import Axis, Panel, Row, Stack
from dipkit.steps.step import Decision, Step

_FIRST_START, _WIDTH = "the first start", "a new feature's width"
_FEATURES = "features"  # the key of the panel with their shadows
_MOST_NAMED = 3
_REACH = 3.0  # standard deviations on show
_VISIBLE_DIP = 0.01  # about five pixels of a triangle's height


class DipExtLesson(DirectionsLesson[ExtractionRecord], method=DipExt):
    title = "DipExt"
    code = (
        "start with no axis",
        "rank the features by their dips",
        "from each of the best few:",
        "  turn the axis uphill, step by step",
        "axis ← the highest of these climbs",
        "is its dip near enough to the largest?",
        "  keep it; go to line 2, at right angles",
        "scale each kept shadow from 0 to its dip",
    )
    controls = (Slider("threshold", hundredths(0, 1)), Control("n_starts", (1, 2, 4)))
    cheap_up_to = 5_000

    @narrates(line=1)
    def _started(self, record: Started) -> str:
        return (
            f"{the_data(record.state.points, record.ties)} We want new features for k-means: only "
            "the axes that have a valley, and each as wide as its valley is clear."
        )

    @narrates(line=2)
    def _chosen(self, record: StartsChosen) -> str:
        names = [self.subject.feature_name(f) for f in record.chosen[:_MOST_NAMED].tolist()]
        if (others := len(record.chosen) - len(names)) > 0:
            names.append(f"{others} more")
        lead = "Each feature loses its part along the kept axes. " * bool(record.state.kept)
        return (
            f"{lead}A feature with a large dip is likely to point near a good axis. The largest "
            f"dip is {record.dips.max():.3f}, and the search starts from {listed(names)}."
        )

    @narrates(line=4)
    def _turned(self, record: Turned) -> str:
        return (
            f"Step {record.at} from {self.subject.feature_name(record.feature)}: the dip is "
            f"{record.path[record.at].dip:.4f}. The axis turns uphill, and keeps most of its last "
            "turn too, which carries it over small bumps."
        )

    @narrates(line=4)
    def _climbed(self, record: Climbed) -> str:
        *turns, last = (rated.dip for rated in record.path)
        return (
            f"From {self.subject.feature_name(record.feature)}, with its dip of {turns[0]:.4f}, "
            f"small turns reach {max(turns):.4f} at best. From there, turns of many sizes are "
            f"tried as in dip pursuit, and the climb ends at {last:.4f}."
        )

    @narrates(line=5)
    def _found(self, record: AxisFound) -> str:
        why = (
            "The number of axes was given, so it is kept whatever its dip."
            if record.state.kept
            else "The first axis is always kept, even in data without clusters."
        )
        return f"The highest climb reaches a dip of {record.here.dip:.3f}. {why}"

    @argues(line=6)
    def _judged(self, record: AxisJudged, decision: Decision) -> Argument:
        new, needed = told_apart(decision.evidence, decision.threshold)
        return Argument(
            "keeping an axis",
            "The highest climb gives a new axis. It is kept if its dip is at least "
            f"{self.subject.params['threshold']:.0%} of the largest so far. A dip is half the "
            "height of its triangle.",
            f"Its dip is {new}, and it needs {needed}.",
            "That is enough" if decision.own_answer else "That is too little",
            "the axis is kept",
            "it is dropped and the search ends",
            is_close(decision.evidence, decision.threshold),
            abs(decision.evidence - decision.threshold) >= _VISIBLE_DIP,
        )

    @narrates(line=8)
    def _finished(self, record: Finished, overrulings: Sequence[Step[AxisJudged]]) -> str:
        kept, d = len(record.state.kept), record.state.points.shape[1]
        answers = [step.decision.answer for step in overrulings if step.decision]
        hers = f" You kept {count(sum(answers), 'axis', 'axes')} with too small a dip." * any(
            answers
        )
        hers += " You dropped an axis whose dip was large enough." * (not all(answers))
        return (
            f"The result is {count(kept, 'new feature')} in place of {d:,}.{hers} Each feature is "
            "a kept shadow, scaled to reach from 0 to its dip. k-means goes by distances, so it "
            "will heed the clearest valleys most."
        )

    def questions(
        self, step: Step[ExtractionRecord], run: Sequence[Step[ExtractionRecord]]
    ) -> Iterator[Question]:
        record = step.record
        yield from super().questions(step, run)
        if isinstance(record, StartsChosen) and len(shown := _on_show(record)) > 1:
            dips, features = record.dips[shown], record.features[shown].tolist()
            names = [self.subject.feature_name(feature) for feature in features]
            second, best = np.sort(dips)[-2:]
            if best >= max(1.25 * second, second + 2 * _VISIBLE_DIP):  # a lead that can be seen
                yield Question(
                    _FIRST_START,
                    "The climbs start from the features with the largest dips. A dip is large if "
                    "a valley is deep and has many points on both sides.",
                    "Which of these has the largest dip?",
                    f"Their dips are {listed([f'{dip:.3f}' for dip in dips])}.",
                    one_of(
                        [Option(name, _FEATURES, (0, row)) for row, name in enumerate(names)],
                        int(dips.argmax()),
                    ),
                )
        if isinstance(record, AxisFound) and not record.state.kept:
            dip = record.here.dip
            yield Question(
                _WIDTH,
                "This axis is kept. Its shadow will become a new feature that reaches from 0 to "
                f"its dip. The triangle is {2 * dip:.3f} high.",
                "Click where the new feature will end.",
                "The dip is half of the triangle's height.",
                position("dips", dip, dip / 4),
                f"The dip is half of the triangle's height, so the new feature will end at "
                f"{dip:.3f}. The shadow's own width plays no part.",
                about=(1,),
            )

    def rows(self, record: ExtractionRecord, view: View) -> Sequence[Row]:
        state, plane = record.state, self.plane(record.state)
        if isinstance(record, ClimbRecord):
            here, first = record.path[record.at].direction, record.path[0].direction
            present = shadow(
                "The shadow", state.points @ here, view, ("at first", state.points @ first)
            )
            return beside(AxisView(plane, state.points, here).panel(), present, _climb(record))
        if isinstance(record, AxisRecord):
            return self._comparison(record, view)
        if isinstance(record, Finished):
            return self._result(record)
        data = plane.panel("The data", [grey_dots(plane.xy)])
        if isinstance(record, StartsChosen):
            return [Row([data, self._starts(record, view).but(width=1.6)])]
        return [Row([data])]

    def more(self, record: ExtractionRecord, view: View) -> Mapping[str, Sequence[Row]]:
        if isinstance(record, ClimbRecord):
            direction = record.path[record.at].direction
            triangles = [triangle("The shadow", record.state.points @ direction, view)]
        elif isinstance(record, AxisRecord):
            direction, triangles = record.here.direction, _triangles(record, view)
        else:
            return {}
        return {"ECDF": [Row(triangles)], "Weights": [Row([weights(self.subject, direction)])]}

    def _starts(self, record: StartsChosen, view: View) -> Panel:
        """A row for each of some features' shadows, at right angles to the kept axes."""
        points, shown = record.state.points, _on_show(record)
        kept = np.reshape([axis.direction for axis in record.state.kept], (-1, points.shape[1]))
        edges = np.linspace(-_REACH, _REACH, int(np.clip(2 * len(points) ** 0.5, 12, 48)) + 1)
        marks: list[Mark] = []
        for row, at in enumerate(shown.tolist()):
            feature = record.features[at]
            values = points[:, feature] - points @ (kept[:, feature] @ kept)
            counts = np.histogram((values - values.mean()) / (values.std() or 1), edges)[0]
            tops = row + 0.42 - 0.84 * counts / max(counts.max(), 1)
            is_start = view.reveal and feature in record.chosen
            color, label = ("mark", "a start") if is_start else ("noise", "")
            marks.append(Bars(edges[:-1], edges[1:], tops, row + 0.42, color=color, label=label))
        if view.reveal:
            dips = [f"dip {dip:.3f}" for dip in record.dips[shown]]
            marks.append(Text(_REACH, np.arange(len(shown)) - 0.25, dips, "end", halo=True))
        title = "The features" if len(shown) == len(record.features) else "Some of the features"
        y = replace(
            feature_ticks(self.subject, record.features[shown]), limits=(len(shown) - 0.5, -0.5)
        )
        return Panel(title, Axis("in s.d.", (-_REACH, _REACH)), y, marks, key=_FEATURES)

    def _comparison(self, record: AxisRecord, view: View) -> list[Row]:
        """The new axis and all the dips, or to judge by, its triangle and the clearest so far."""
        points, kept = record.state.points, record.state.kept
        data = AxisView(self.plane(record.state), points, record.here.direction).panel()
        triangles, dips = (
            _triangles(record, view),
            _dip_bars("The dips", "axis", [*kept, record.here]),
        )
        if view.about(_WIDTH):
            dips = dips.but(x=dip_axis(0.25), marks=dips.marks if view.reveal else [])
        elif not view.reveal:
            return [Row([data, *triangles])]
        if isinstance(record, AxisJudged):
            needed = self.subject.params["threshold"] * max(axis.dip for axis in kept)
            dips = dips.but(marks=[*dips.marks, Span(needed, needed, dashed=True, label="needed")])
        return beside(data, triangles[-1], dips)

    def _result(self, record: Finished) -> list[Row]:
        """The first two kept shadows before and after scaling, and the new features' widths."""
        plane, kept = self.plane(record.state), record.state.kept
        across = kept[1].direction if len(kept) > 1 else None
        before = AxisView(plane, record.state.points, kept[0].direction, across).panel()
        if len(kept) == 1:
            counts, edges = np.histogram(record.features[:, 0], 30, (0, kept[0].dip))
            bars = [Bars(edges[:-1], edges[1:], 0, counts, color="noise")]
            x, y = Axis("new feature 1", (0, kept[0].dip)), axis_of_counts(max(counts.max(), 1))
            after = Panel("As k-means will see them", x, y, bars)
        else:
            xy = record.features[plane.rows, :2]
            x, y = (Axis(f"new feature {i + 1}", limits_of(xy[:, i])) for i in range(2))
            after = Panel("As k-means will see them", x, y, [grey_dots(xy)], equal=True)
        widths = _dip_bars("The new features' widths", "new feature", kept)
        return [Row([Stack([before.but(height=1.3), widths]), after.but(width=LARGE)])]


def _on_show(record: StartsChosen) -> Array:
    """The places of the best few features, a middling one and the worst, in the data's order."""
    ranking = np.argsort(-record.dips, kind="stable")
    if len(ranking) > _MOST_NAMED + 2:
        ranking = ranking[[*range(_MOST_NAMED), (len(ranking) + _MOST_NAMED - 1) // 2, -1]]
    return np.sort(ranking)


def _triangles(record: AxisRecord, view: View) -> list[Panel]:
    points, kept = record.state.points, record.state.kept
    new = triangle("The new axis", points @ record.here.direction, view)
    if not kept:
        return [new]
    clearest = max(kept, key=lambda axis: axis.dip)
    return [triangle("The clearest so far", points @ clearest.direction, view), new]


def _climb(record: ClimbRecord) -> Panel:
    dips = [rated.dip for rated in record.path]
    so_far = dips[: record.at + 1] if isinstance(record, Turned) else dips[:-1]
    marks = [curve(so_far, "muted")[0], Points(record.at, dips[record.at], 8, label="this axis")]
    return Panel("The climb", count_axis("step", len(dips), 25), dip_axis(max(dips)), marks)


def _dip_bars(title: str, noun: str, axes: Sequence[Rated]) -> Panel:
    """A bar for each axis, as long as its dip. Of many, only some are named."""
    dips, at = np.array([axis.dip for axis in axes]), np.arange(len(axes))
    tips = [f"{noun} {number}: {dip:.4f}" for number, dip in enumerate(dips, 1)]
    marks: list[Mark] = [Bars(0, dips, at - 0.35, at + 0.35, color="mark", tips=tips)]
    ticks = {float(i): f"{noun} {i + 1}" for i in at[:: -(-len(at) // 4)]}
    return Panel(
        title, dip_axis(dips.max()), Axis("", (len(at) - 0.4, -0.6), ticks), marks, key="dips"
    )
