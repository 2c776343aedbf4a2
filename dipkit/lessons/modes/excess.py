"""The lesson of the excess mass."""

from collections.abc import Iterator, Sequence

import numpy as np

from dipkit.lessons.controls import TIES
from dipkit.lessons.drawing.triangle import triangle_marks
from dipkit.lessons.lesson import Argument, View, argues, count, is_close, narrates, told_apart
from dipkit.lessons.modes.base import MODES, ModesLesson, Overrulings, modes
from dipkit.lessons.modes.level_sets import (
    FEWER,
    MORE,
    WATER,
    best_of,
    islands_panel,
    tilted_panel,
    with_totals,
)
from dipkit.lessons.modes.pictures import (
    DENSITY,
    arranged,
    level_on_axis,
    over_histogram,
    without_legend,
)
from dipkit.lessons.questions import Question, interval
from dipkit.methods.dip.statistic import measure
from dipkit.methods.modes.excess import excess_mass, level_sets_at
from dipkit.methods.modes.records import (
    ExcessMassFound,
    Flooded,
    GainFound,
    LevelRecord,
    LevelSets,
    Lowered,
    ModesRecord,
)
from dipkit.scene.marks import Line, Mark, Points, Segments
from dipkit.scene.scene import Axis, Limits, Panel, Row
from dipkit.steps.step import Decision, Step

_LARGEST = "the largest island"
_LEGIBLE = 0.004  # gains that differ by less cannot be told apart from the rounded totals
_SIZEABLE = 0.05  # a smaller excess mass does not stand out among chance's dents
_VISIBLE = 0.06  # a narrower share of the axis is too small to drag across


class ExcessMassLesson(ModesLesson, method=excess_mass):
    title = "The excess mass"
    code = (
        "sort the values",
        "flood them; find the best k, k + 1 islands",
        "lower the water; keep the larger gain",
        "go back to the level that was kept",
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
    def _lowered(self, record: Lowered, decision: Decision, overrulings: Overrulings) -> Argument:
        sets = record.tried[-1]
        gain, _ = told_apart(sets.gain, record.best.gain)
        best, is_same = f"{record.best.gain:.3g}", abs(sets.gain - record.best.gain) < 1e-12
        kept = "the one kept after your overruling" if overrulings else "the one kept so far"
        return Argument(
            "the gain",
            f"The water sinks to {self._level(record, sets)}. The gain is what the extra island "
            f"adds, and {kept} is {best}.",
            f"{self._totals(sets)}. {self._source_of_gain(sets)}.",
            f"Its gain of {gain} is {'' if decision.own_answer else 'not '}larger",
            "this level is kept",
            "the earlier level is kept",
            is_close(sets.gain, record.best.gain) and not is_same,
            abs(sets.gain - record.best.gain) > _LEGIBLE,
        )

    @narrates(line=4)
    def _found(self, record: GainFound) -> str:
        level = self._level(record, record.best)
        if self._is_overruled(record):
            return f"After your overruling, the level {level} is kept. Another had a larger gain."
        if record.best.gain == 0:
            return f"At the level {level}, an extra island gains nothing."
        return (
            f"The gain was largest at the level {level}. An extra "
            "island gains by adding a peak or by leaving out a valley. Higher water shrinks the "
            "peak, and lower water the valley, so the gain is largest where the two balance. "
            "dipkit finds that level exactly."
        )

    @narrates(line=5)
    def _finished(self, record: ExcessMassFound) -> str:
        gain, n = record.best.gain, self.chart(record).n
        if self._is_overruled(record):
            largest = max(sets.gain for sets in record.tried)
            return (
                f"This run ends with a gain of {gain:.4g}, because you overruled a comparison. The "
                f"excess mass statistic is the largest gain, which was {largest:.4g}."
            )
        lead = f"The excess mass statistic is {gain:.4g}, the weight of {gain * n:.3g} points."
        if not self._shows_dip(record):
            return f"{lead} The larger it is, the more it speaks for over {modes(self._k)}."
        lead += f" That is twice the dip, {gain / 2:.4g}."
        first, _, last = measure(points := record.state.points).triangle or (0, 0, 0)
        sets = record.best.level * (points[last] - points[first])
        if not np.isclose(sets, (last - first) / n):  # tied values make many levels equally good
            return f"{lead} The gain is the height of the dip's triangle."
        return (
            f"{lead} The triangle's base rises as fast as the water adds up, so the ECDF's climb "
            "above it and fall back are an island and a valley. Its height is the gain."
        )

    def _level(self, record: LevelRecord, sets: LevelSets) -> str:
        return f"{level_on_axis(self.chart(record), sets.level):.3g}"

    def _totals(self, sets: LevelSets) -> str:
        return (
            f"The {best_of(self._k)} {'holds' if self._k == 1 else 'hold'} {sets.fewer.total:.3g} "
            f"and the best {self._k + 1} hold {sets.more.total:.3g}"
        )

    def _source_of_gain(self, sets: LevelSets) -> str:
        fewer, more = ({*map(tuple, found.spans.tolist())} for found in (sets.fewer, sets.more))
        if len(more) == len(fewer):
            return "No further island stands out"
        if fewer <= more:
            return "The extra island adds a peak of its own"
        return "The extra island lets a flooded valley be left out"

    def _is_overruled(self, record: LevelRecord) -> bool:
        return record.best.gain < max(sets.gain for sets in record.tried) - 1e-12

    def _shows_dip(self, record: LevelRecord) -> bool:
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
        chart, sets = self.chart(record), record.tried[-1]
        if self.is_fair(step):
            yield self.decision_question(step)
        first, last = _largest_island(sets)
        low, high = chart.x[[first, last]]
        solution = interval(DENSITY, low, high, chart.home)
        is_on_view = (
            chart.home[0] < low < high - _VISIBLE * np.ptp(chart.home) and high < chart.home[1]
        )
        # The eye cannot judge the level more finely than this, so it must not matter.
        nearby = (level_sets_at(record.state.points, sets.level * f, self._k) for f in (0.9, 1.1))
        if (
            is_on_view
            and sets.fewer.masses.max() > _SIZEABLE
            and all(solution.accepts(chart.x[_largest_island(other)].tolist()) for other in nearby)
        ):
            which = "best single island" if self._k == 1 else f"largest of the {best_of(self._k)}"
            yield Question(
                _LARGEST,
                f"The water sinks to {self._level(record, sets)}. An island may bridge a flooded "
                "valley, if it wins more on the far side than the valley costs.",
                f"Drag across the histogram to mark the {which}.",
                f"It holds {count(last - first + 1, 'point')} of the {chart.n:,}.",
                solution,
                about=(first, last),
            )

    def rows(self, record: ModesRecord, view: View) -> list[Row]:
        chart = self.chart(record)
        if not isinstance(record, LevelRecord):
            return arranged(over_histogram(chart, view, self.data_name))
        sets, highest = _water_of(record), float(level_on_axis(chart, record.levels[0]))
        is_shown = view.reveal or not view.about(_LARGEST)
        islands = islands_panel(chart, view, "Islands", sets, self._k, is_shown, highest)
        gains = self._gains(record, view, islands.y.limits)
        if self._shows_dip(record):
            dip = measure(record.state.points)
            triangle = triangle_marks(chart, dip, "the dip's triangle", "muted")
            ecdf = chart.ecdf("ECDF", view, over=triangle)
            return arranged(ecdf, without_legend(islands), gains)
        if is_shown:
            islands = with_totals(islands, sets)
        return arranged(islands, gains, width=2.8)

    def more(self, record: ModesRecord, view: View) -> dict[str, list[Row]]:
        if not isinstance(record, LevelRecord):
            return {}
        chart = self.chart(record)
        levels = level_on_axis(chart, [sets.level for sets in record.tried])
        fewer, more = np.transpose([(w.fewer.total, w.more.total) for w in record.tried])
        marks: list[Mark] = []
        for masses, number, color in ((more, self._k + 1, MORE), (fewer, self._k, FEWER)):
            marks.append(Line(masses, levels, 2, color=color, label=best_of(number)))
            marks.append(Points(masses, levels, 5, color=color))
        y = Axis("water level", (0, 1.08 * float(levels[0])))
        totals = Panel("The excess mass at each level", Axis("share", (0, 1)), y, marks)
        climbs = tilted_panel(chart, view, _water_of(record))
        return {"As climbs": arranged(climbs), "By level": arranged(totals)}

    def _gains(self, record: LevelRecord, view: View, heights: Limits) -> Panel:
        """A bar for each level so far, as high up as that level is among the islands."""
        chart, tried = self.chart(record), record.tried if view.reveal else record.tried[:-1]
        levels = level_on_axis(chart, [sets.level for sets in tried])
        gains = [sets.gain for sets in tried]
        x = Axis("gain", (0, 1.25 * max(*gains, 1 / chart.n)))
        kept = level_on_axis(chart, record.best.level)
        label = "to beat" if isinstance(record, Lowered) else "kept"
        marks = [
            Line(x.limits, level_on_axis(chart, _water_of(record).level), 1.2, color=WATER),
            Segments(0, levels, gains, levels, 5, color="noise", tips=[f"{g:.3g}" for g in gains]),
            Segments(0, kept, record.best.gain, kept, 5, label=label),
        ]
        return Panel("The gain", x, Axis("water level", heights), marks)


def _water_of(record: LevelRecord) -> LevelSets:
    return record.tried[-1] if isinstance(record, Lowered) else record.best


def _largest_island(sets: LevelSets) -> list[int]:
    """The first and last index of the largest of the best k islands."""
    return sets.fewer.spans[sets.fewer.masses.argmax()].tolist()
