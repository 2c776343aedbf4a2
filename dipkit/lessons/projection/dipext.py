"""The lesson of DipExt."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from dipkit.core.jit import Array
from dipkit.lessons.controls import Control
from dipkit.lessons.drawing.cloud import count_axis, curve, dots, limits_of
from dipkit.lessons.drawing.plane import the_data
from dipkit.lessons.drawing.projection import Projection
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
    dip_axis,
    feature_ticks,
    shadow,
    view_along,
    weights,
)
from dipkit.lessons.questions import Option, Question, one_of, position
from dipkit.methods.projection.descent import Rated
from dipkit.methods.projection.dipext_records import (
    AxisFound,
    AxisJudged,
    AxisRecord,
    Climbed,
    ClimbRecord,
    Extraction,
    ExtractionRecord,
    Finished,
    Started,
    StartsChosen,
    Turned,
)
from dipkit.scene.marks import Bars, Mark, Points, Span
from dipkit.scene.scene import Axis, Panel, Row, Stack
from dipkit.steps.step import Decision, Step

_FIRST_START, _WIDTH = "the first start", "a new feature's width"
_MOST_SHADOWS, _MOST_BARS, _MOST_NAMED = 4, 6, 3


class DipExtLesson(DirectionsLesson[ExtractionRecord]):
    title = "DipExt"
    code = (
        "start with no axis",
        "rank the features by their dips",
        "from each of the best few:",
        "  turn the axis uphill, step by step",
        "axis ← the highest of these climbs",
        "is its dip near enough to the largest so far?",
        "  keep it; go to line 2, at right angles to it",
        "scale each kept shadow from 0 to its dip",
    )
    controls = (Control("threshold", (0.1, 0.25, 0.5, 0.75, 0.9)), Control("n_starts", (1, 2, 4)))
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
            f"{self.subject.params['threshold']:.0%} of the largest so far. Compare the heights of "
            "the two triangles.",
            f"Its dip is {new}, and it needs {needed}.",
            "That is enough" if decision.own_answer else "That is too little",
            "the axis is kept",
            "it is dropped and the search ends",
            is_close(decision.evidence, decision.threshold),
        )

    @narrates(line=8)
    def _finished(self, record: Finished) -> str:
        kept, d = len(record.state.kept), record.state.points.shape[1]
        return (
            f"The result is {count(kept, 'new feature')} in place of {d:,}. Each is a kept shadow, "
            "scaled to reach from 0 to its dip. k-means goes by distances, so it will heed the "
            "clearest valleys most, however wide the shadows were."
        )

    def questions(
        self, step: Step[ExtractionRecord], run: Sequence[Step[ExtractionRecord]]
    ) -> Iterator[Question]:
        record = step.record
        yield from super().questions(step, run)
        if isinstance(record, StartsChosen) and len(shown := _on_show(record)) > 1:
            dips, features = record.dips[shown], record.features[shown].tolist()
            names = [self.subject.feature_name(feature) for feature in features]
            if dips.max() > 1.25 * np.sort(dips)[-2]:  # a smaller lead cannot be seen
                yield Question(
                    _FIRST_START,
                    "The climbs start from the features with the largest dips. A dip is large if "
                    "a valley is deep and has many points on both sides.",
                    "Which of these has the largest dip?",
                    f"Their dips are {listed([f'{dip:.3f}' for dip in dips])}.",
                    one_of(
                        [Option(n, f"feature{f}") for n, f in zip(names, features, strict=True)],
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
        state = record.state
        if isinstance(record, StartsChosen):
            return self._starts(record, view)
        if isinstance(record, ClimbRecord):
            here = record.path[record.at].direction
            first = shadow("The shadow at the start", state.points @ record.path[0].direction)
            now = shadow("The shadow now", state.points @ here)
            return [
                Row([self._data(state, here), _climb(record)], 200),
                Row([Stack(first), Stack(now)], 230),
            ]
        if isinstance(record, AxisRecord):
            return self._comparison(record, view)
        if isinstance(record, Finished):
            return self._result(record)
        plane = self.plane(state)
        return [Row([plane.panel("The data", [dots(plane.xy, 3, color="muted", opacity=0.6)])])]

    def more(self, record: ExtractionRecord, view: View) -> Mapping[str, Sequence[Row]]:
        if isinstance(record, ClimbRecord):
            direction = record.path[record.at].direction
        elif isinstance(record, AxisRecord):
            direction = record.here.direction
        else:
            return {}
        panels = [self._data(record.state, direction), weights(self.subject, direction)]
        return {"The axis": [Row(panels)]}

    def _data(self, state: Extraction, direction: Array) -> Panel:
        xy, panel = view_along(self.plane(state), state.points, direction)
        return panel.but(marks=[*panel.marks, dots(xy, 3, color="muted", opacity=0.6)])

    def _starts(self, record: StartsChosen, view: View) -> list[Row]:
        """Some features' shadows, at right angles to the kept axes, and the largest dips."""
        points, histograms = record.state.points, []
        kept = np.reshape([axis.direction for axis in record.state.kept], (-1, points.shape[1]))
        for feature in record.features[_on_show(record)].tolist():
            values = points[:, feature] - points @ (kept[:, feature] @ kept)
            name = self.subject.feature_name(feature)
            panel = Projection(values, "in s.d.").histogram(name, np.zeros(len(values)), {})
            histograms.append(panel.but(key=f"feature{feature}"))
        grid = [Stack(column) for column in (histograms[::2], histograms[1::2]) if column]
        if not view.reveal:
            return [Row(grid)]
        best = np.argsort(-record.dips, kind="stable")[:_MOST_BARS]
        dips, is_start = record.dips[best], np.isin(record.features[best], record.chosen)
        at = np.arange(len(best))
        marks = [
            Bars(0, dips[rows], at[rows] - 0.35, at[rows] + 0.35, color=color, label=label)
            for rows, color, label in ((is_start, "mark", "a start"), (~is_start, "noise", "other"))
        ]
        y = feature_ticks(self.subject, record.features[best])
        ranking = Panel("The features with the largest dips", dip_axis(dips.max()), y, marks)
        return [Row(grid, 280), Row([ranking], 150)]

    def _comparison(self, record: AxisRecord, view: View) -> list[Row]:
        """The new axis beside the clearest so far, and all their dips."""
        points, kept = record.state.points, record.state.kept
        stacks = [Stack(shadow("The new axis", points @ record.here.direction))]
        if kept:
            clearest = max(kept, key=lambda axis: axis.dip)
            stacks.insert(0, Stack(shadow("The clearest so far", points @ clearest.direction)))
        dips = _dip_bars("The axes' dips", "axis", [*kept, record.here])
        if view.about(_WIDTH):
            dips = dips.but(x=dip_axis(0.25), marks=dips.marks if view.reveal else [])
        elif not view.reveal:
            return [Row(stacks)]
        if isinstance(record, AxisJudged):
            needed = self.subject.params["threshold"] * clearest.dip
            dips = dips.but(marks=[*dips.marks, Span(needed, needed, dashed=True, label="needed")])
        return [Row(stacks, 290), Row([dips], 140)]

    def _result(self, record: Finished) -> list[Row]:
        """The first two kept shadows before and after scaling, and the new features' widths."""
        points, kept = record.state.points, record.state.kept
        widths = _dip_bars("How far each new feature reaches", "new feature", kept)
        if len(kept) == 1:
            counts, edges = np.histogram(record.features[:, 0], 30, (0, kept[0].dip))
            bars = [Bars(edges[:-1], edges[1:], 0, counts, color="noise")]
            y = Axis("count", (0, 1.1 * max(1, counts.max())))
            after = Panel("The new feature", Axis("value", (0, kept[0].dip)), y, bars)
            return [
                Row([self._data(record.state, kept[0].direction), after], 290),
                Row([widths], 140),
            ]
        rows = self.plane(record.state).rows
        shadows = points[rows] @ np.transpose([axis.direction for axis in kept[:2]])
        planes = [
            _to_scale("The first two shadows", "axis {}", shadows),
            _to_scale("As k-means will see them", "new feature {}", record.features[rows, :2]),
        ]
        return [Row(planes, 290), Row([widths], 140)]


def _on_show(record: StartsChosen) -> Array:
    """The places of a few features, from the best to the worst, in the data's order."""
    ranking = np.argsort(-record.dips, kind="stable")
    return np.unique(ranking[np.linspace(0, len(ranking) - 1, _MOST_SHADOWS).round().astype(int)])


def _climb(record: ClimbRecord) -> Panel:
    dips = [rated.dip for rated in record.path]
    so_far = dips[: record.at + 1] if isinstance(record, Turned) else dips[:-1]
    marks = [
        curve(so_far, "muted", "small turns")[0],
        Points(record.at, dips[record.at], 8, label="this axis"),
    ]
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


def _to_scale(title: str, name: str, xy: Array) -> Panel:
    x, y = (Axis(name.format(i + 1), limits_of(xy[:, i])) for i in range(2))
    return Panel(title, x, y, [dots(xy, 3, color="muted", opacity=0.6)], equal=True)
