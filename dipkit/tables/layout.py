"""Telling a table's header and body from the titles and remarks around them."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.tables.grid import Grid
from dipkit.tables.headers import MOST_TITLE_LINES, find_heading
from dipkit.tables.numbers import Cell, as_text

_LABELS_COMPARED = 200


class Layout(NamedTuple):
    """A name for each column, which of them hold numbers, the rows of data, and the other rows."""

    names: list[str]
    numeric: list[int]
    body: Array
    dropped: Array
    head: int | None
    doubt: str

    def without(self, positions: list[int]) -> "Layout":
        """With these rows of the body dropped."""
        dropped = np.union1d(self.dropped, self.body[positions])
        return self._replace(body=np.delete(self.body, positions), dropped=dropped)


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
    for i in range(min(len(texts), MOST_TITLE_LINES)):  # a title may hold a number, as data do
        if texts[i] == len(numeric) and (filled[:i] < filled[i]).all():
            start = max(start, i + 1)
    width = usual_width(grid, grid.number.any(axis=1))
    head, start, doubt = find_heading(grid, numeric, start, width, header)
    in_body = is_data | (filled == 0) | ((grid.lengths >= width) & (texts == 0))
    in_body[:start] = False
    in_body[_rows_with_gaps(grid, numeric, in_body, head)] = True
    body, others = np.flatnonzero(in_body), np.flatnonzero(~in_body)
    names = _names(grid, [] if head is None else written.row(head), body, width, numeric)
    return Layout(names, numeric, body, others[others != head], head, doubt)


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
    return np.array([shape.startswith("# ") for shape in grid.shapes])[grid.shape_of[:, 0]]


def _rows_with_gaps(grid: Grid, numeric: list[int], body: Array, head: int | None) -> list[int]:
    """Rows that adjoin the data and have a label like theirs, but lack numbers: "Ben;"."""
    rows = np.flatnonzero(body)
    labels = sorted(set(range(grid.filled.shape[1])) - set(numeric))
    others = np.flatnonzero(~body & ~remarks(grid))
    others = others[others > (-1 if head is None else head)]
    if not (labels and len(rows) and len(others)):
        return []
    compared = rows[:: len(rows) // _LABELS_COMPARED + 1]
    is_like = {j: _likeness([*map(as_text, grid.cells[compared, j])]) for j in labels}

    def fits(i: int) -> bool:
        cells = [(j, as_text(grid.cells[i, j])) for j in labels if grid.filled[i, j]]
        is_header_again = head is not None and grid.row(i) == grid.row(head)
        holds_shares = any(str(cell).endswith("%") for cell in grid.cells[i, numeric])
        is_labelled = bool(cells) and all(is_like[j](cell) for j, cell in cells)
        return is_labelled and not is_header_again and not holds_shares

    found = [i for i in others[(others > rows[0]) & (others < rows[-1])].tolist() if fits(i)]
    for step, edge in ((-1, rows[0]), (1, rows[-1])):
        i = edge + step
        while i in others and grid.lines[i] == grid.lines[i - step] + step and fits(i):
            if head is None and step < 0 and not grid.text[i, numeric].any():
                break  # a title, for all that can be told
            found.append(i)
            i += step
    return found


def _likeness(labels: list[str]) -> Callable[[str], bool]:
    """A test for one more of these labels, which a remark such as "Source: a survey" fails."""
    longest, spaces = max(map(len, labels)), max(label.count(" ") for label in labels)
    foreign = set(":*#=([") - set("".join(labels))
    return lambda cell: (
        bool(longest)
        and len(cell) <= 2 * longest + 8
        and cell.count(" ") <= spaces
        and foreign.isdisjoint(cell)
    )


def counts_rows(cells: Array) -> bool:
    """Whether cells run 0, 1, 2 or 1, 2, 3 and so on."""
    written = [str(cell).removesuffix(".0") for cell in cells]
    return any(written == [*map(str, range(first, first + len(cells)))] for first in (0, 1))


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
