"""Columns of cells as numbers, under the decimal mark that the file shows."""

import contextlib
from collections.abc import Mapping
from functools import partial

import numpy as np

from dipkit.core.arrays import Array
from dipkit.tables.grid import Grid
from dipkit.tables.layout import Layout
from dipkit.tables.numbers import decimal_mark, readings, value_of, values_of
from dipkit.tables.spans import EXACT_DIGITS, LONGEST_NUMBER, Spans
from dipkit.tables.units import Units


def decimal_marks(
    written: Grid, units: Units, layout: Layout, decimal: str | None, delimiter: str
) -> tuple[dict[int, str | None], dict[int, str]]:
    """Each numeric column's mark, if known, and why some with units cannot be read without it.

    Columns with units neither change how the others are read, nor keep them from being read.
    """
    grid, body = units.stripped, layout.body
    with_units = [j for j in layout.numeric if j in units.of_column]
    bare = grid.shapes_in(body, [j for j in layout.numeric if j not in units.of_column])
    shown = decimal_mark(grid.shapes_in(body, layout.numeric) if with_units else bare)
    usual = decimal or decimal_mark(bare) or _as_written(bare, delimiter) or shown
    marks: dict[int, str | None] = dict.fromkeys(layout.numeric, usual)
    unclear = {}
    for j in with_units:
        own = grid.shapes_in(body, [j])
        marks[j] = decimal or decimal_mark(own) or shown or _as_written(own + bare, delimiter)
        if marks[j] is None and units.of_column[j] in ("$", "£") and "." not in "".join(own):
            marks[j] = "."  # nobody means a little over a dollar by $1,200
        if marks[j] is None and any(map(_is_ambiguous, own)):
            row = next(i for i in body if _is_ambiguous(grid.shapes[grid.shape_of[i, j]]))
            unclear[j] = (
                f"has {written.cells[row, j]!r} in line {grid.lines[row]}, which can be read in "
                "two ways. Tell read_table the decimal mark: decimal='.' or decimal=','."
            )
    return marks, unclear


class ValuesOnDemand:
    """The values of some rows, of which no column is read twice, and none that nobody asks for."""

    def __init__(self, grid: Grid, rows: Array, marks: Mapping[int, str | None]) -> None:
        self._read = partial(read_values, grid, rows, marks=marks)
        self._columns: list[int] = []
        self._data = np.empty((len(rows), 0))

    def of(self, columns: list[int]) -> Array:
        """As `read_values`."""
        if columns == self._columns:
            return self._data
        if set(columns) <= set(self._columns):
            return self._data.take([*map(self._columns.index, columns)], axis=1)
        self._data, self._columns = self._read(columns), columns
        return self._data

    def readable(self, columns: list[int]) -> Array:
        """With NaN for a column that cannot be read, which may be one that is not wanted."""
        with contextlib.suppress(ValueError):
            return self.of(columns)
        data = np.full((len(self._data), len(columns)), np.nan)
        for at, column in enumerate(columns):
            with contextlib.suppress(ValueError):
                data[:, [at]] = self._read([column])
        return data


def read_values(
    grid: Grid, rows: Array, columns: list[int], marks: Mapping[int, str | None]
) -> Array:
    """What `value_of` gives for each of these cells."""
    wanted = np.zeros(grid.shape_of.shape, bool)
    wanted[rows] = True
    data = np.full(wanted.shape, np.nan)
    for mark in {marks[j] for j in columns}:
        left = wanted & np.isin(range(grid.lengths.max()), [j for j in columns if marks[j] == mark])
        left &= grid.where(partial(_is_read_with, mark))
        if isinstance(grid.cells, Spans):
            scales = np.array([_scale(shape, mark or ".") for shape in grid.shapes])[grid.shape_of]
            short = left & (scales != 0)
            data[short], left = grid.cells.digits(short) / scales[short], left & ~short
            plain = left & grid.where(partial(_is_plain, mark or "."))
            data[plain], left = grid.cells.floats(plain), left & ~plain
        data[left] = values_of(grid.cells[left].tolist(), mark or ".")
    data = data[rows].take(columns, axis=1)
    for i, j in np.argwhere(grid.number[rows][:, columns] & ~np.isfinite(data)):
        row, column = rows[i], columns[j]
        data[i, j] = value_of(grid.cells[row, column], marks[column], grid.lines[row])
    return data


def _scale(shape: str, mark: str) -> float:
    """What to divide a number's digits by: -100 for -12.05. It is 0 if that could be inexact.

    Both are whole numbers that a float holds, so the one rounding is that of `float`.
    """
    if len(shape) > EXACT_DIGITS or not shape.isascii() or "e" in shape.lower():
        return 0
    return float(10 ** len(shape.partition(mark)[2])) * (-1 if shape.startswith("-") else 1)


def _is_plain(mark: str, shape: str) -> bool:
    return len(shape) <= LONGEST_NUMBER and set(shape) <= set(f"01eE+-{mark}")


def _as_written(shapes: list[str], delimiter: str) -> str | None:
    """A lone 1.234 is taken as written, unless commas or semicolons hint at other customs."""
    return "." if delimiter != ";" and not any("," in shape for shape in shapes) else None


def _is_ambiguous(shape: str) -> bool:
    return len(set(readings(shape).values())) > 1


def _is_read_with(mark: str | None, shape: str) -> bool:
    return mark in readings(shape) if mark else "." in readings(shape) and not _is_ambiguous(shape)
