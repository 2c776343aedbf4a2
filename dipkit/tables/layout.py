"""Telling a table's header and body from the titles, totals and remarks around them."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.tables.grid import Grid
from dipkit.tables.numbers import Cell

_SUMMARY = re.compile(r"(?i)(grand |sub)?(totals?|sum|summe|gesamt|mean|average|mittelwert):?")
_UNIT = re.compile(r"[(\[].*[)\]]")
_MOST_TITLE_LINES = 30


class Layout(NamedTuple):
    """A name for each column, which of them hold numbers, the rows of data, and the other rows."""

    names: list[str]
    numeric: list[int]
    body: Array
    dropped: Array


def find_layout(
    grid: Grid, written: Grid, with_units: Collection[int], header: bool | None
) -> Layout | None:
    """None if no column is numeric. `written` is `grid` before its units were stripped."""
    if not (numeric := numeric_columns(grid)):
        return None
    texts, filled = grid.text[:, numeric].sum(axis=1), grid.filled.sum(axis=1)
    is_data = grid.number[:, numeric].any(axis=1) & ~remarks(grid)
    # Stray text among values with a unit does not undo a row that the other columns vouch for.
    bare = [j for j in numeric if j not in with_units]
    vouched = grid.number[:, bare].any(axis=1) & ~grid.text[:, bare].any(axis=1)
    start = int((is_data & ((texts == 0) | vouched)).argmax())
    for i in range(min(len(texts), _MOST_TITLE_LINES)):  # a title may hold a number, as data do
        if texts[i] == len(numeric) and (filled[:i] < filled[i]).all():
            start = max(start, i + 1)
    width = usual_width(grid, grid.number.any(axis=1))
    heads = [i for i in range(start) if texts[i] and 2 * grid.lengths[i] > width]
    head = None
    if heads and header is not False:
        head = max(reversed(heads), key=lambda i: _count_names(grid, i))
    elif header and start < len(texts):
        head, start = start, start + 1
    in_body = is_data | (filled == 0) | ((grid.lengths >= width) & (texts == 0))
    in_body[:start] = False
    in_body[summaries(grid, start)] = False
    body, others = np.flatnonzero(in_body), np.flatnonzero(~in_body)
    names = _names(grid, [] if head is None else written.row(head), body, width, numeric)
    return Layout(names, numeric, body, others[others != head])


def numeric_columns(grid: Grid) -> list[int]:
    """A column is numeric if most of its values are, in the rows that hold any number."""
    rows = np.flatnonzero(grid.number.any(axis=1))
    rows = rows[:: len(rows) // 2000 + 1]
    return np.flatnonzero(grid.number[rows].sum(axis=0) > grid.text[rows].sum(axis=0)).tolist()


def usual_width(grid: Grid, rows: Any) -> int:
    """The commonest length of these rows."""
    return Counter(grid.lengths[rows].tolist()).most_common(1)[0][0]


def remarks(grid: Grid) -> Array:
    """Which rows are comments."""
    return grid.where(lambda cell: cell.startswith("# "))[:, 0]


def summaries(grid: Grid, start: int) -> list[int]:
    """The last rows with a label such as "Total", unless the rows from `start` have it too."""
    return [
        i
        for i in range(len(grid.lines))[-4:]
        if any(
            _SUMMARY.fullmatch(str(cell)) and cell not in grid.cells[start:-4, j]
            for j, cell in enumerate(grid.row(i))
        )
    ]


def counts_rows(cells: Array) -> bool:
    """Whether cells run 0, 1, 2 or 1, 2, 3 and so on."""
    written = [str(cell).removesuffix(".0") for cell in cells]
    return any(written == [*map(str, range(first, first + len(cells)))] for first in (0, 1))


def _count_names(grid: Grid, row: int) -> int:
    return sum(not _UNIT.fullmatch(cell) for cell in grid.cells[row, grid.text[row]])


def _names(grid: Grid, head: list[Cell], body: Array, width: int, numeric: list[int]) -> list[str]:
    """The columns' names. Those that the header leaves out are empty."""
    names = [f"{cell:g}" if isinstance(cell, float) else cell for cell in head]
    if len(names) == width - 1 > 0 and (0 not in numeric or counts_rows(grid.cells[body, 0])):
        names.insert(0, "")  # R writes no name over its row names
    lengths = grid.lengths[body]
    too_long = body[(lengths > max(len(names), width)) & grid.number[body, lengths - 1]]
    if names and len(too_long):
        line, length = grid.lines[too_long[0]], grid.lengths[too_long[0]]
        raise ValueError(
            f"Line {line} has {length} cells, under {len(names)} column names. "
            "Name every column, and put quotes round a cell that holds the delimiter."
        )
    return names + [""] * (lengths.max(initial=0) - len(names))


def distinct(names: Sequence[str]) -> list[str]:
    """A name for each column, and none twice."""
    result: dict[str, None] = {}
    tried: Counter[str] = Counter()
    for column, given in enumerate(names, 1):
        option = name = given or f"column {column}"
        while option in result:
            tried[name] += 1
            option = f"{name} ({tried[name] + 1})"
        result[option] = None
    return list(result)
