"""The lesson of SiZer."""

from collections.abc import Iterator, Sequence

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.controls import ALPHA, TIES
from dipkit.lessons.drawing.chart import padded
from dipkit.lessons.lesson import Argument, View, argues, count, is_close, narrates, told_apart
from dipkit.lessons.modes.base import ModesLesson, Overrulings
from dipkit.lessons.modes.pictures import (
    DENSITY,
    arranged,
    log_axis,
    log_bandwidth,
    on_axis,
    over_histogram,
    per_axis_unit,
    without_legend,
)
from dipkit.lessons.questions import Question
from dipkit.methods.modes.records import (
    MapFinished,
    MapRecord,
    ModesRecord,
    RowMapped,
    SizerRow,
    SlopeJudged,
)
from dipkit.methods.modes.sizer import SPARSE, SizerResult, significant_modes, sizer
from dipkit.scene.marks import Bars, Line, Mark, Points, Segments, Span
from dipkit.scene.scene import Axis, Panel, Row
from dipkit.steps.step import Decision, Step

_NEW_MODE = "a significant mode"
_LEGIBLE = 0.02  # of the slope's panel: about 5 pixels
_TOO_SPARSE = 2  # beside the signs
_COLORS = {
    1: ("gcm", "rises"),
    -1: ("lcm", "falls"),
    0: ("noise", "undecided"),
    _TOO_SPARSE: ("grid", "sparse"),
}


class SizerLesson(ModesLesson, method=sizer):
    title = "SiZer"
    code = (
        "sort the values",
        "for each bandwidth, from wide to narrow:",
        "  find the slope and its standard error",
        "  effective size below 5? Too sparse",
        "  over q errors from 0? It rises or falls",
        "a rise and then a fall is a mode",
    )
    controls = (ALPHA, TIES)
    topics = ("modes", "smoothing", "sizer")

    @narrates(line=4)
    def _skipped(self, record: RowMapped) -> str:
        return (
            f"At a bandwidth of {self.length(record, record.rows[-1].bandwidth)}, every place is "
            f"level or has an effective size below {SPARSE}. So few points under a bell say "
            "nothing sure about its slope."
        )

    @argues(line=5)
    def _judged(self, record: SlopeJudged, decision: Decision) -> Argument:
        row, column = record.rows[-1], record.column
        score, needed = told_apart(decision.evidence, decision.threshold)
        verb = "rises" if row.slopes[column] > 0 else "falls"
        margin = abs(abs(row.slopes[column]) - row.quantile * row.errors[column])
        return Argument(
            "a slope against its error",
            f"At a bandwidth of {self.length(record, row.bandwidth)}, a slope is significant "
            f"beyond {row.quantile:.2f} standard errors. Take the clearest place of each rise and "
            f"fall. Of these, {self.place(record, record.places[column])} is nearest that limit, "
            f"and the density {verb} there.",
            f"Its slope is {score} errors, against {needed}.",
            f"Chance {'would hardly' if decision.own_answer else 'could well'} do that",
            f"the map says “{verb}” there",
            "the map stays undecided there",
            is_close(decision.evidence, decision.threshold),
            bool(min(margin, row.errors[column]) > _LEGIBLE * 2 * _tallest(row)),
            rejects=decision.own_answer,
        )

    @narrates(line=6)
    def _finished(self, record: MapFinished, overrulings: Overrulings) -> str:
        row = _richest(record)
        if overrulings:
            slopes = "slope" if len(overrulings) == 1 else "slopes"
            most = count(len(significant_modes(row.signs)), "mode")
            return (
                f"A rise and then a fall is a mode. With the {slopes} "
                f"that you overruled, ringed on the map, the richest row has {most}, as at a "
                f"bandwidth of {self.length(record, row.bandwidth)}."
            )
        if not (found := len(significant_modes(row.signs))):
            return (
                "At no bandwidth is a significant rise followed by a significant fall. The data "
                "are too few to show a mode."
            )
        return (
            "A significant rise and then a significant fall is a mode. The most that any row has "
            f"is {found}, as at a bandwidth of {self.length(record, row.bandwidth)}. Wide bells "
            "merge modes, and narrow ones hold too few points to be sure of any."
        )

    def outcome(self, result: SizerResult) -> str:
        most = int(result.n_modes.max())
        return f"up to {count(most, 'significant mode')}" if most else "no significant mode"

    def difference(self, own: SizerResult, other: SizerResult) -> str:
        words = super().difference(own, other)
        if own.signs.shape != other.signs.shape:
            return words
        changed = int(np.count_nonzero(own.signs != other.signs))
        return f"{words} The two maps differ in {count(changed, 'pixel')}."

    def questions(
        self, step: Step[ModesRecord], run: Sequence[Step[ModesRecord]]
    ) -> Iterator[Question]:
        yield from super().questions(step, run)
        if not isinstance(record := step.record, SlopeJudged) or len(record.rows) < 2:
            return
        before, state = (_peaks(row) for row in record.rows[-2:])
        if len(before) == 0 or len(state) != len(before) + 1:
            return
        at = record.places[state[np.abs(state[:, None] - before).min(axis=1).argmax()]]
        if solution := self.click_on(record, DENSITY, at):
            yield Question(
                _NEW_MODE,
                f"At a bandwidth of {self.length(record, record.rows[-1].bandwidth)}, one more "
                "bump has a significant rise and then a significant fall than in the row before.",
                "Click on the density at that bump.",
                self.half_of(record, at),
                solution,
                f"The bump at {self.place(record, at)} now has a significant slope on both sides.",
                about=(len(state),),
            )

    def rows(self, record: ModesRecord, view: View) -> list[Row]:
        if not isinstance(record, MapRecord):
            return arranged(over_histogram(self.chart(record), view, "The data"))
        row = _richest(record) if isinstance(record, MapFinished) else record.rows[-1]
        column = None
        if isinstance(record, SlopeJudged) and not view.about(_NEW_MODE):
            column = record.column
        density, whole = self._density(record, row, column, view), self._map(record, row, view)
        slopes = self._slopes(record, row, column, view)
        if view.about(_NEW_MODE):
            return arranged(density, without_legend(whole), slopes)
        if view.question:
            return arranged(slopes, density, without_legend(whole))
        return arranged(whole, density, slopes)

    def _density(self, record: MapRecord, row: SizerRow, column: int | None, view: View) -> Panel:
        chart = self.chart(record)
        x = on_axis(chart, record.places)
        heights = per_axis_unit(chart, row.sizes / (chart.n * np.sqrt(2 * np.pi)), row.bandwidth)
        marks: list[Mark] = [Line(x, heights, 1.5)]
        if view.reveal or view.about(_NEW_MODE):
            borders = _edges(x, 0)
            levels = np.interp(borders, x, heights)
            for sign in (1, -1):
                i = np.flatnonzero(row.signs == sign)
                ends = borders[i], levels[i], borders[i + 1], levels[i + 1]
                marks.append(Segments(*ends, 4, color=_COLORS[sign][0]))
        if view.reveal:
            peaks = _peaks(row)
            marks.append(Points(x[peaks], heights[peaks], 8, label="mode"))
        if column is not None:
            marks.append(Span(x[column], x[column], dashed=True, color="mark"))
        title = f"Bandwidth {self.length(record, row.bandwidth)}"
        return over_histogram(chart, view, title, marks, heights.max())

    def _map(self, record: MapRecord, current: SizerRow, view: View) -> Panel:
        chart = self.chart(record)
        x = _edges(on_axis(chart, record.places), float(np.ptp(chart.home)) / 200)
        y = _edges(log_bandwidth(chart, record.bandwidths), 0.1)[::-1]
        blocks: dict[int, list[tuple[float, ...]]] = {kind: [] for kind in _COLORS}
        for i, row in enumerate(record.rows[: len(record.rows) - (not view.reveal)]):
            kinds = np.where(row.is_sparse, _TOO_SPARSE, row.signs)
            starts = np.r_[0, 1 + np.flatnonzero(np.diff(kinds))]
            for start, stop in zip(starts, [*starts[1:], len(kinds)], strict=True):
                blocks[int(kinds[start])].append((x[start], x[stop], y[i + 1], y[i]))
        marks: list[Mark] = [
            Bars(*np.reshape(blocks[kind], (-1, 4)).T, color=color, label=label)
            for kind, (color, label) in _COLORS.items()
        ]
        marks.append(Line(x[[0, -1]], log_bandwidth(chart, current.bandwidth), 1.2, dashed=True))
        if isinstance(record, SlopeJudged) and not view.about(_NEW_MODE):
            marks.append(Points(*self._pixels([record]), 9, color="mark"))
        yours = self._pixels([step.record for step in view.overrulings])
        marks.append(Points(*yours, 14, hollow=True, label="overruled"))
        limits = padded(y[-1], y[0], 0)
        return Panel("The map", chart.axis(view), log_axis("bandwidth", *limits), marks)

    def _pixels(self, judged: Sequence[SlopeJudged]) -> tuple[list[float], list[float]]:
        """Where on the map these steps' slopes lie."""
        return (
            [on_axis(self.chart(r), r.places[r.column]) for r in judged],
            [log_bandwidth(self.chart(r), r.rows[-1].bandwidth) for r in judged],
        )

    def _slopes(self, record: MapRecord, row: SizerRow, column: int | None, view: View) -> Panel:
        """The slope as a share of the steepest, since only its ratio to the error matters."""
        chart = self.chart(record)
        x, unit = on_axis(chart, record.places), max(np.abs(row.slopes).max(), 1e-100)
        slopes, errors = row.slopes / unit, row.errors / unit
        marks: list[Mark] = [Line(x[[0, -1]], 0, 1, color="muted"), Line(x, slopes, 2)]
        reach = row.quantile * errors
        if view.reveal or column is None:
            outline, label = (
                (np.r_[x, x[::-1]], np.r_[reach, -reach[::-1]]),
                f"±{row.quantile:.2f} errors",
            )
            marks.insert(0, Line(*outline, filled=True, color="noise", opacity=0.5, label=label))
        if column is not None and view.question:
            # A ladder from 0 towards the slope, with a rung at each standard error.
            rungs = (
                np.sign(slopes[column]) * errors[column] * np.arange(1, np.ceil(row.quantile) + 2)
            )
            at, half = x[column], np.ptp(chart.limits(view)) / 40
            marks.append(
                Segments(at - half, rungs, at + half, rungs, color="mark", label="1, 2, … errors")
            )
        if column is not None:
            marks.append(Points(x[column], slopes[column], 8, color="mark"))
        top = _tallest(row) / unit
        return Panel("Its slope", chart.axis(view), Axis("relative slope", (-top, top)), marks)


def _tallest(row: SizerRow) -> float:
    """How far from 0 the slope's panel reaches."""
    steepest = max(np.abs(row.slopes).max(), 1e-100)
    return float(1.1 * np.clip(row.quantile * row.errors.max(), steepest, 3 * steepest))


def _richest(record: MapRecord) -> SizerRow:
    """The middle one of the rows with the most significant modes."""
    found = np.array([len(significant_modes(row.signs)) for row in record.rows])
    richest = np.flatnonzero(found == found.max())
    return record.rows[richest[len(richest) // 2]]


def _peaks(row: SizerRow) -> Array:
    """The column of each significant mode."""
    ends = significant_modes(row.signs)
    return np.array([low + row.sizes[low : high + 1].argmax() for low, high in ends], int)


def _edges(centres: Array, width: float) -> Array:
    """The borders of cells around sorted centres. A lone one is `width` wide."""
    steps = np.diff(centres) if len(centres) > 1 else np.array([width])
    return np.r_[centres[0] - steps[0] / 2, centres + np.r_[steps, steps[-1]][: len(centres)] / 2]
