"""The lesson of the excess mass."""

from collections.abc import Iterator, Sequence

import numpy as np

from dipkit.lessons.controls import TIES
from dipkit.lessons.drawing.triangle import triangle_marks
from dipkit.lessons.lesson import Argument, View, argues, count, is_close, narrates, told_apart
from dipkit.lessons.modes.base import MODES, ModesLesson, modes
from dipkit.lessons.modes.pictures import DENSITY, level_on_axis, over_histogram
from dipkit.lessons.modes.water import FEWER, MORE, WATER, best_of, islands_panel, tilted_panel
from dipkit.lessons.questions import Question, interval
from dipkit.methods.dip.statistic import measure
from dipkit.methods.modes.records import (
    ExcessMassFound,
    Flooded,
    GainFound,
    Lowered,
    ModesRecord,
    Water,
    WaterRecord,
)
from dipkit.scene.marks import Line, Mark, Points, Segments
from dipkit.scene.scene import Axis, Panel, Row, Stack
from dipkit.steps.step import Decision, Step

_LARGEST = "the largest island"
_LEGIBLE = 0.025  # a smaller change, as a share of the islands' area, cannot be judged by eye
_VISIBLE = 0.06  # a narrower share of the axis is too small to drag across


class ExcessMassLesson(ModesLesson):
    title = "The excess mass"
    code = (
        "sort the values",
        "flood the histogram; find the best k and k + 1 islands",
        "lower the water; gain ← what the extra island adds",
        "go back to the level with the largest gain",
        "that gain is the statistic",
    )
    controls = (MODES, TIES)
    topics = ("modes", "dip", "excess")

    @property
    def _k(self) -> int:
        return self.subject.params["k"]

    @narrates(line=2)
    def _flooded(self, record: Flooded) -> str:
        return (
            f"Flood the histogram to a density of {self._level(record, record.best)}. An island is "
            "an interval, and its excess mass is its share of the points less the water that "
            f"it displaces: level × length. {self._totals(record.best)}, a gain of "
            f"{record.best.gain:.3g}."
        )

    @argues(line=3)
    def _lowered(self, record: Lowered, decision: Decision) -> Argument:
        water = record.tried[-1]
        gain, _ = told_apart(water.gain, record.best.gain)
        best, is_same = f"{record.best.gain:.3g}", abs(water.gain - record.best.gain) < 1e-12
        return Argument(
            "the gain",
            f"The water sinks to {self._level(record, water)}. The gain is what the extra island "
            f"adds, and the largest so far is {best}.",
            f"{self._totals(water)}. {self._source_of_gain(water)}.",
            f"Its gain of {gain} is {'' if decision.own_answer else 'not '}larger",
            "this level is the best so far",
            "the earlier level stays the best",
            is_close(water.gain, record.best.gain) and not is_same,
        )

    @narrates(line=4)
    def _found(self, record: GainFound) -> str:
        if record.best.gain == 0:
            return (
                f"At the level {self._level(record, record.best)}, an extra island gains nothing."
            )
        if self._is_overruled(record):
            return (
                f"By your answers, the level {self._level(record, record.best)} is kept, although "
                "another had a larger gain."
            )
        return (
            f"The gain was largest at the level {self._level(record, record.best)}. An extra "
            "island gains by adding a peak or by leaving out a valley. Higher water shrinks the "
            "peak, and lower water the valley, so the gain is largest where the two balance. "
            "dipkit finds that level exactly."
        )

    @narrates(line=5)
    def _finished(self, record: ExcessMassFound) -> str:
        gain, n = record.best.gain, self.ruler(record).n
        lead = f"The excess mass statistic is {gain:.4g}, the weight of {gain * n:.3g} points."
        if not self._shows_dip(record):
            return f"{lead} The larger it is, the more it speaks for over {modes(self._k)}."
        lead += f" That is twice the dip, {gain / 2:.4g}."
        first, _, last = measure(points := record.state.points).triangle or (0, 0, 0)
        water = record.best.level * (points[last] - points[first])
        if not np.isclose(water, (last - first) / n):  # tied values make many levels equally good
            return f"{lead} The gain is the height of the dip's triangle."
        return (
            f"{lead} The triangle's base rises as fast as "
            "the water adds up, so the ECDF's climb above the base and its fall back are an island "
            "and a valley. The triangle's height is the gain, and half of it is the dip."
        )

    def _level(self, record: WaterRecord, water: Water) -> str:
        return f"{level_on_axis(self.ruler(record), water.level):.3g}"

    def _totals(self, water: Water) -> str:
        return (
            f"The {best_of(self._k)} {'holds' if self._k == 1 else 'hold'} {water.fewer.total:.3g} "
            f"and the best {self._k + 1} hold {water.more.total:.3g}"
        )

    def _source_of_gain(self, water: Water) -> str:
        fewer, more = ({*map(tuple, found.spans.tolist())} for found in (water.fewer, water.more))
        if len(more) == len(fewer):
            return "No further island stands out"
        if fewer <= more:
            return "The extra island adds a peak of its own"
        return "The extra island lets a flooded valley be left out"

    def _is_overruled(self, record: WaterRecord) -> bool:
        return record.best.gain < max(water.gain for water in record.tried) - 1e-12

    def _shows_dip(self, record: WaterRecord) -> bool:
        is_due = isinstance(record, ExcessMassFound) and self._k == 1
        return (
            is_due
            and not self._is_overruled(record)
            and bool(measure(record.state.points).triangle)
        )

    def outcome(self, result: float) -> str:
        return f"an excess mass of {result:.4g}"

    def questions(
        self, step: Step[ModesRecord], run: Sequence[Step[ModesRecord]]
    ) -> Iterator[Question]:
        if not isinstance(record := step.record, Lowered):
            return
        ruler, water = self.ruler(record), record.tried[-1]
        if abs(water.gain - record.best.gain) > _LEGIBLE * water.more.total:
            yield self.decision_question(step)
        first, last = water.fewer.spans[water.fewer.masses.argmax()].tolist()
        low, high = ruler.x[[first, last]]
        if ruler.home[0] < low < high - _VISIBLE * np.ptp(ruler.home) and high < ruler.home[1]:
            which = "best single island" if self._k == 1 else f"largest of the {best_of(self._k)}"
            yield Question(
                _LARGEST,
                f"The water sinks to {self._level(record, water)}. An island may bridge a flooded "
                "valley, if it wins more on the far side than the valley costs.",
                f"Drag across the histogram to mark the {which}.",
                f"It holds {count(last - first + 1, 'point')} of the {ruler.n:,}.",
                interval(DENSITY, low, high, ruler.home),
                about=(first, last),
            )

    def rows(self, record: ModesRecord, view: View) -> list[Row]:
        ruler = self.ruler(record)
        if not isinstance(record, WaterRecord):
            return [Row([over_histogram(ruler, view, "Histogram")])]
        water = record.tried[-1] if isinstance(record, Lowered) else record.best
        is_shown = view.reveal or not view.about(_LARGEST)
        top = islands_panel(ruler, view, "Islands", water, self._k, is_shown)
        lower = tilted_panel(ruler, view, water, is_shown)
        if self._shows_dip(record):
            triangle = triangle_marks(
                ruler, measure(record.state.points), "the dip's triangle", "muted"
            )
            lower = ruler.ecdf("ECDF: the triangle is as tall as the gain", view, over=triangle)
        tried = record.tried if view.reveal else record.tried[:-1]
        left = Stack([top.but(x=top.x.unlabelled()), lower], 1.9)
        return [Row([left, Stack(self._by_level(record, tried, water))])]

    def _by_level(self, record: WaterRecord, tried: Sequence[Water], now: Water) -> list[Panel]:
        ruler = self.ruler(record)
        levels = level_on_axis(ruler, [water.level for water in tried])
        y = Axis("water level", (0, 1.08 * float(level_on_axis(ruler, record.levels[0]))))
        fewer, more, gains = np.transpose([(w.fewer.total, w.more.total, w.gain) for w in tried])
        gain_axis = Axis("gain", (0, 1.25 * max(gains.max(), 1 / ruler.n)))
        surface = Line([0, 1.25], level_on_axis(ruler, now.level), 1.2, color=WATER)
        totals: list[Mark] = [surface]
        for masses, number, color in ((more, self._k + 1, MORE), (fewer, self._k, FEWER)):
            totals.append(Line(masses, levels, 2, color=color, label=count(number, "island")))
            totals.append(Points(masses, levels, 4, color=color))
        bars = Segments(0, levels, gains, levels, 5, tips=[f"gain {gain:.3g}" for gain in gains])
        return [
            Panel("Excess mass", Axis("share", (0, 1)), y, totals),
            Panel("The gain", gain_axis, y, [surface, bars]),
        ]
