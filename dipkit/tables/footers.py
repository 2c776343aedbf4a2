"""Telling the last rows of a table from its data, by their being the columns' own statistics.

An ordinary row can equal a median too, so a match counts by how unlikely it is. The evidence for a
row is the odds of its values as statistics against those of its values as more data.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from statistics import median_high, mode
from typing import NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.tables.grid import Grid

MOST_ROWS = 12
#: The shares of footer rows that hold each statistic: a rough guess.
_SHARES = {"sum": 0.3, "mean": 0.3, "median": 0.1, "deviation": 0.1, "count": 0.04}
_RARE_SHARE = 0.02
#: Odds. Few more than one ordinary table in so many reaches them by chance.
_SURE, _DOUBTFUL = 300, 40
_CLEARLY_BETTER = 5  # odds for a footer against a shorter one
_SET_APART = 40  # odds for a footer that is also laid out unlike the data
_ONE_OF_SEVERAL = 2  # a footer of several rows is less often a sum or a mean alone
_MIXED, _UNEXPLAINED = 0.05, 0.01  # shares of rows with two statistics; of cells with none
_OTHER_ROW, _MOST_OTHER_ROWS = 0.05, 2  # rows of a footer that hold no statistic: "Target;500"
_INEXACT = 0.2  # the share of sums and means that were cut short, or taken before rounding
_NEARBY = 200  # rows that show how a column is written
_MOST_CELLS = 24  # of one row: more add time, and no certainty
_MOST_DECIMALS = 9
# No value gives a weighted mean away. Such a label never drops a row, and only raises a doubt.
_LABEL = re.compile(r"(?i)(grand |sub)?(totals?|sum|summe|gesamt|mean|average|mittelwert):?")

_Cells = list[tuple["_Column", float]]


class Footer(NamedTuple):
    """The positions of the rows that surely are statistics, and of those that may be."""

    sure: list[int]
    doubtful: list[int]


def find_footer(
    grid: Grid, rows: Array, columns: Sequence[int], read: Callable[[], Array]
) -> Footer:
    """`read` gives the values of these rows and columns, and is called only if they matter."""
    starts = _possible_starts(grid, rows, columns)
    sure, doubtful = _by_values(read(), starts) if starts else ([], [])
    return Footer(sure, sorted({*doubtful, *_labelled_as_summaries(grid, rows)} - {*sure}))


def _by_values(values: Array, starts: dict[int, bool]) -> Footer:
    first = min(starts)
    columns, rows = [_Column(column, first) for column in values.T], {}
    for i, row in enumerate(values[first:].tolist(), first):
        rows[i] = [(c, x) for c, x in zip(columns, row, strict=True) if math.isfinite(x)]
        del rows[i][_MOST_CELLS:]
    apart = {start: math.log(_SET_APART) * is_apart for start, is_apart in starts.items()}
    found = {start: _footer_odds(rows, start) for start in starts}
    odds = {start: found[start][0] + apart[start] for start in starts}
    start = max(odds, key=odds.__getitem__)
    footer = range(start, len(values))
    if odds[start] >= math.log(_SURE):
        latest = max(i for i in starts if odds[i] > odds[start] - math.log(_CLEARLY_BETTER))
        others = [*range(start, latest), *found[start][1]]
        return Footer([i for i in footer if i not in others], others)
    if odds[start] >= math.log(_DOUBTFUL):
        return Footer([], [*footer])
    last = max(starts)
    # Columns are correlated, so rough matches in many of them count no more than one.
    rough = [column.resembles(value, last) for column, value in rows[last]] or [-math.inf]
    return Footer([], [last] * (median_high(rough) + apart[last] >= math.log(_DOUBTFUL)))


def _labelled_as_summaries(grid: Grid, rows: Array) -> Iterator[int]:
    for i in range(len(rows))[-4:]:
        for j in np.flatnonzero(grid.text[rows[i]]):
            label = grid.cells[rows[i], j]
            if _LABEL.fullmatch(label) and label not in grid.cells[rows[:i], j]:
                yield i


def _possible_starts(grid: Grid, rows: Array, columns: Sequence[int]) -> dict[int, bool]:
    """Where a footer could start, and whether the layout sets it apart there."""
    offset = max(0, len(rows) - _NEARBY)
    rows = rows[offset:]
    text, filled, number = grid.text[rows], grid.filled[rows], grid.number[rows]
    others = sorted(set(range(text.shape[1])) - set(columns))
    cells = {j: grid.cells[rows, j].tolist() for j in others}
    starts, has_labels = {}, True
    first = max(2, len(rows) - MOST_ROWS, len(rows) // 2)
    for i in reversed(range(first, len(rows))):
        if not number[i, columns].any():
            continue
        labels = [j for j in others if text[i, j] and cells[j][i] not in cells[j][:i]]
        among_numbers = (text[i] & ~text[:i].any(axis=0))[columns].any()
        lacks_the_unit = (number[i] & text[:i].all(axis=0))[columns].any()
        has_labels &= bool(labels or among_numbers)
        is_nameless = bool(others) and not filled[i, others].any() and filled[:i, others].all()
        gaps = np.diff(grid.lines[rows[: i + 1]])
        is_apart = (
            among_numbers
            or lacks_the_unit
            or is_nameless
            or gaps[-1] > gaps[:-1].max()
            or any(_is_unlike(str(cells[j][i]), [*map(str, cells[j][:i])]) for j in labels)
        )
        if has_labels or is_apart:
            starts[offset + i] = bool(is_apart)
    return starts


def _is_unlike(label: str, column: list[str]) -> bool:
    """Whether a label stands under a few categories, or lacks the digit that all codes have."""
    if 5 * len(set(column)) <= len(column):
        return True
    return not _has_digit(label) and all(map(_has_digit, column))


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _footer_odds(rows: dict[int, _Cells], start: int) -> tuple[float, list[int]]:
    """The log odds that the rows from `start` are a footer, and those of them with no statistic.

    No statistic comes twice. The other rows may be data that a sum leaves out.
    """
    explained, others = [], []
    for i in reversed(range(start, max(rows) + 1)):
        if rows[i] and (found := _explanations(rows[i], start)):
            explained.append(found)
        elif rows[i]:
            others.append(i)
        if len(others) > _MOST_OTHER_ROWS:
            return -math.inf, []
    if not explained:
        return -math.inf, []
    total = math.log(_ONE_OF_SEVERAL) * (len(explained) - 1) + math.log(_OTHER_ROW) * len(others)
    used: set[str] = set()
    for row in sorted(explained, key=lambda row: (len(row), -max(row.values()))):
        if not (left := sorted(row.keys() - used)):
            return -math.inf, []
        used.add(best := max(left, key=row.__getitem__))
        total += row[best]
    return total, others


def _explanations(cells: _Cells, start: int) -> dict[str, float]:
    """What a row could be, with the log odds of each. Half of its cells must be statistics."""
    found: list[dict[str, float]] = []
    unexplained = 0
    for column, value in cells:
        found.append(column.matches(value, start))
        unexplained += not found[-1]
        if 2 * unexplained > len(cells):
            return {}

    def share(name: str) -> float:
        return math.log(_SHARES.get(name, _RARE_SHARE))

    common = set(found[0]).intersection(*found)
    odds = {name: share(name) + sum(cell[name] for cell in found) for name in common}
    if len(cells) > 1:  # as where one column is summed, and the next averaged
        best = [{name: share(name) + cell[name] for name in cell} for cell in found]
        mixed = sum(max(cell.values(), default=math.log(_UNEXPLAINED)) for cell in best)
        name = mode(max(cell, key=cell.__getitem__) for cell in best if cell)
        odds[name] = max(odds.get(name, -math.inf), math.log(_MIXED) + mixed)
    return odds


class _Column:
    """A column's statistics above any row from `first` on, for the price of one sort."""

    def __init__(self, values: Array, first: int) -> None:
        self._values, self._first = values, first
        self._statistics: dict[int, list[tuple[str, float]]] = {}

    @cached_property
    def _sorted(self) -> Array:
        head = self._values[: self._first]
        return np.sort(head[np.isfinite(head)])

    @cached_property
    def _moments(self) -> tuple[float, float, float]:
        """A centre, and the sums of the differences from it and of their squares."""
        centre = float(self._sorted[len(self._sorted) // 2]) if len(self._sorted) else 0.0
        with np.errstate(all="ignore"):
            differences = self._sorted - centre
            return centre, float(differences.sum()), float(np.square(differences).sum())

    def matches(self, value: float, start: int) -> dict[str, float]:
        """The statistics that are written as `value`, each with the log odds of that."""
        statistics, own_step, found = self._above(start), _step([value]), {}
        for name, statistic in statistics:
            reach, share = own_step / 2 + 1e-12 * abs(value), 1.0
            if abs(value - statistic) > reach and name in ("sum", "mean"):
                n = dict(statistics)["count"]
                rounding = self._step / 2 * math.sqrt(n if name == "sum" else 1 / n)
                reach, share = reach + min(own_step, self._step) / 2 + rounding, _INEXACT
            if abs(value - statistic) <= reach:
                found[name] = math.log(share / self._chance(value, reach, start))
        return found

    def resembles(self, value: float, start: int) -> float:
        """The log odds for a sum or a mean that is off, as by weights or by hidden rows."""
        if statistics := dict(self._above(start)):
            total, mean, deviation = (statistics[name] for name in ("sum", "mean", "deviation"))
            for statistic, reach in ((total, abs(total) / 4), (mean, deviation / 2)):
                if abs(value - statistic) < reach:
                    return -math.log(self._chance(value, reach, start))
        return -math.inf

    def _later(self, start: int) -> list[float]:
        return [x for x in self._values[self._first : start].tolist() if math.isfinite(x)]

    def _above(self, start: int) -> list[tuple[str, float]]:
        if start not in self._statistics:
            later = self._later(start)
            n = len(self._sorted) + len(later)
            self._statistics[start] = self._describe(later, n) if n > 1 else []
        return self._statistics[start]

    @cached_property
    def _step(self) -> float:
        return _step(self._values[: self._first][-_NEARBY:].tolist())

    def _describe(self, later: list[float], n: int) -> list[tuple[str, float]]:
        centre, total, squares = self._moments
        total += sum(x - centre for x in later)
        squares += sum((x - centre) * (x - centre) for x in later)
        scatter = max(squares - total * total / n, 0.0)

        def quantile(share: float) -> float:
            rank, beyond = divmod(share * (n - 1), 1)
            skipped = max(0, int(rank) - len(later))
            near = sorted([*self._sorted[skipped : int(rank) + 2].tolist(), *later])
            low, high = (near[min(int(rank) + i, n - 1) - skipped] for i in (0, 1))
            return float(low + beyond * (high - low))

        return [
            ("sum", total + n * centre),
            ("mean", centre + total / n),
            ("count", n),
            ("deviation", math.sqrt(scatter / n)),
            ("deviation", math.sqrt(scatter / (n - 1))),
            ("variance", scatter / n),
            ("variance", scatter / (n - 1)),
            ("standard error", math.sqrt(scatter / (n - 1) / n)),
            ("minimum", quantile(0)),
            ("lower quartile", quantile(0.25)),
            ("median", quantile(0.5)),
            ("upper quartile", quantile(0.75)),
            ("maximum", quantile(1)),
            ("range", quantile(1) - quantile(0)),
        ]

    def _chance(self, value: float, reach: float, start: int) -> float:
        """That one more value falls so near: the larger of a heavy-tailed and a local estimate."""
        statistics = dict(self._above(start))
        spread = max(statistics["deviation"], self._step)
        z = (value - statistics["mean"]) / spread
        chance = 2 * reach / (math.pi * spread * (1 + z * z))
        if statistics["minimum"] - reach <= value <= statistics["maximum"] + reach:
            with np.errstate(over="ignore"):
                distances = np.abs(np.r_[self._sorted, self._later(start)] - value)
            k = math.isqrt(len(distances))
            radius = max(float(np.partition(distances, k)[k]), reach)
            chance = max(chance, float(np.mean(distances <= radius)) * reach / radius)
        chance = min(max(chance, 1e-12), 1.0) if chance == chance else 1.0
        needs_more_decimals = _step([value]) < self._step
        return chance / (statistics["count"] + 1 if needs_more_decimals else 1)


def _step(values: Sequence[float]) -> float:
    """The last decimal place that any of the values needs."""
    needed = (f"{x:.{_MOST_DECIMALS}f}".rstrip("0").partition(".")[2] for x in values)
    if tiny := [abs(x) for x in values if 0 < abs(x) < 10.0**-_MOST_DECIMALS]:
        return max(min(tiny) / 100, math.ulp(0))
    return 10.0 ** -max(map(len, needed), default=0)
