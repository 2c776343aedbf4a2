"""Which row names the columns, where the kinds of cell do not tell and the values must."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.tables.grid import Grid
from dipkit.tables.numbers import readings

MOST_TITLE_LINES = 30
_SAMPLE, _FEWEST_TO_JUDGE = 200, 5  # rows
_YEARS = 1800, 2200
_UNIT = re.compile(r"[(\[].*[)\]]")
# As k.A., n/d, <5 and inf do.
_STANDS_FOR_A_VALUE = re.compile(r"[^\W\d]{1,2}[./] ?[^\W\d]\.?|[<>≤≥] ?[\d.,]+|[-+]?([iI]nf|∞)")
_AS_NAMES = "If it names the columns, pass header=True."
_AS_DATA = "If it is data, pass header=False."


class Heading(NamedTuple):
    """The row of names, if any, the first row of numbers below it, and any doubt about them."""

    head: int | None
    start: int
    doubt: str = ""


def find_heading(
    grid: Grid, numeric: list[int], start: int, width: int, header: bool | None
) -> Heading:
    """`start` is the first row that has only numbers where numbers belong."""
    if header is False:
        return Heading(None, start)
    texts = grid.text[: start + MOST_TITLE_LINES, numeric].sum(axis=1)
    heads = [i for i in range(start) if texts[i] and 2 * grid.lengths[i] > width]
    if heads:
        return _among_rows_of_text(grid, numeric, heads, start, header)
    if start >= len(grid.lines):
        return Heading(None, start)
    later = (i for i in range(start + 1, len(texts)) if texts[i] == len(numeric))
    head = next((i for i in later if grid.lengths[i] >= width), None)
    if head is not None and (found := _below_a_title(grid, numeric, start, head, header)):
        return found
    return Heading(start, start + 1) if header else _of_numbers(grid, numeric, start)


def _among_rows_of_text(
    grid: Grid, numeric: list[int], heads: list[int], start: int, header: bool | None
) -> Heading:
    likely = [i for i in heads if not _has_gap_marks(grid, numeric, i, start)]
    head = max(reversed(likely or heads), key=lambda i: _count_names(grid, i))
    if header:
        return Heading(head, start)
    if not likely and _text_recurs(grid, numeric, head, start):
        doubt = f"Took line {grid.lines[head]} for data, since its text recurs below. {_AS_NAMES}"
        return Heading(None, start, doubt)
    if not likely or _has_a_label_like_the_data(grid, numeric, head, start):
        doubt = f"Took line {grid.lines[head]} for the column names, but it is like a row of data."
        return Heading(head, start, f"{doubt} {_AS_DATA}")
    is_tied = head - 1 in likely and _count_names(grid, head - 1) == _count_names(grid, head)
    if is_tied and grid.lines[head - 1] == (line := grid.lines[head]) - 1:
        doubt = f"Took line {line} for the column names, but line {line - 1} could be them."
        return Heading(head, start, f"{doubt} If so, clear the text in line {line} from the file.")
    return Heading(head, start)


def _below_a_title(
    grid: Grid, numeric: list[int], start: int, head: int, header: bool | None
) -> Heading | None:
    """A row of text after rows with a number: names below titles, or a gap in the data."""
    if not grid.number[head + 1 : head + 3, numeric].any():
        return None
    if _has_gap_marks(grid, numeric, head, head + 1):
        return None
    are_titles = [_lies_outside(grid, numeric, i, head + 1) for i in range(start, head)]
    is_early = head - start <= 3
    if 2 * sum(are_titles) >= len(are_titles) or (header and is_early):
        return Heading(head, head + 1)
    if header or not is_early:
        return None
    doubt = f"Took line {grid.lines[head]} for data with a gap, and no line for the column names."
    return Heading(None, start, f"{doubt} {_AS_NAMES}")


def _of_numbers(grid: Grid, numeric: list[int], row: int) -> Heading:
    """Names that are numbers are whole, and as a rule years or a count."""
    values = [next(iter(readings(cell).values()), np.nan) for cell in grid.cells[row, numeric]]
    if len(grid.lines) - row <= _FEWEST_TO_JUDGE or not all(x.is_integer() for x in values):
        return Heading(None, row)
    steps, line = set(np.diff(values).tolist()), grid.lines[row]
    is_ordered = all(step > 0 for step in steps) or all(step < 0 for step in steps)
    are_years = is_ordered and _YEARS[0] <= min(values) and max(values) <= _YEARS[1]
    lies_outside = _lies_outside(grid, numeric, row, row + 1)
    if are_years and steps and lies_outside:
        return Heading(row, row + 1, f"Took the years in line {line} for column names. {_AS_DATA}")
    below = np.concatenate([_sample(grid, j, row + 1) for j in numeric])
    counts_up = steps == {1} and bool((below % 1).any())
    if lies_outside or counts_up or (are_years and steps):
        return Heading(None, row, f"Took line {line} for data, but it is unlike them. {_AS_NAMES}")
    return Heading(None, row)


def _count_names(grid: Grid, row: int) -> int:
    return sum(not _UNIT.fullmatch(cell) for cell in grid.cells[row, grid.text[row]])


def _has_gap_marks(grid: Grid, numeric: list[int], row: int, start: int) -> bool:
    """Whether a row's text, where numbers belong, seems to stand for missing ones."""
    cells = [grid.cells[row, j] for j in numeric if grid.text[row, j]]
    return all(map(_STANDS_FOR_A_VALUE.fullmatch, cells)) or _text_recurs(grid, numeric, row, start)


def _text_recurs(grid: Grid, numeric: list[int], row: int, start: int) -> bool:
    """In other rows than a repeated header."""

    def recurs(j: int) -> bool:
        rows = start + np.flatnonzero(grid.shape_of[start:, j] == grid.shape_of[row, j])[:_SAMPLE]
        same = [i for i in rows if grid.cells[i, j] == grid.cells[row, j]]
        return any(grid.row(i) != grid.row(row) for i in same)

    return all(recurs(j) for j in numeric if grid.text[row, j])


def _has_a_label_like_the_data(grid: Grid, numeric: list[int], row: int, start: int) -> bool:
    """Whether each of its other cells recurs below, or is a code of the same shape."""
    others = np.setdiff1d(np.flatnonzero(grid.filled[row]), numeric).tolist()
    rows = slice(start, start + _SAMPLE)

    def is_alike(j: int) -> bool:
        shape = grid.shape_of[row, j]
        same = start + np.flatnonzero(grid.shape_of[rows, j] == shape)
        return any(grid.number[i, numeric].any() for i in same)

    return bool(others) and all(map(is_alike, others))


def _lies_outside(grid: Grid, numeric: Sequence[int], row: int, start: int) -> bool:
    """Whether each of a row's numbers is further from its column than the column is wide."""
    for j in numeric:
        below = _sample(grid, j, start).tolist()
        for value in readings(grid.cells[row, j]).values():
            if len(below) < _FEWEST_TO_JUDGE:
                return False
            low, high = min(below), max(below)
            if 2 * low - high <= value <= 2 * high - low:
                return False
    return True


def _sample(grid: Grid, column: int, start: int) -> Array:
    """Some of a column's values, under either decimal mark, since that is not yet known."""
    rows = slice(start, None, len(grid.lines) // _SAMPLE + 1)
    values = np.array([x for c in grid.cells[rows, column] for x in {*readings(c).values()}], float)
    return values[np.isfinite(values)]
