"""Telling a table's header and body from the titles, totals and remarks around them."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from dipkit.tables.cells import Line
from dipkit.tables.numbers import Cell, is_missing, is_number

_SUMMARY = re.compile(r"(?i)(grand |sub)?(totals?|sum|summe|gesamt|mean|average|mittelwert):?")
_UNIT = re.compile(r"[(\[].*[)\]]")
_MOST_TITLE_LINES = 30


class Layout(NamedTuple):
    """A name for each column, which of them hold numbers, the rows of data, and the other rows."""

    names: list[str]
    numeric: list[int]
    body: list[Line]
    dropped: list[Line]


def is_text(cell: Cell) -> bool:
    """Whether a cell is neither a number nor missing."""
    return not (is_number(cell) or is_missing(cell))


def cell_at(line: Line, column: int) -> Cell:
    """A cell, which is empty past the line's end."""
    return line.cells[column] if column < len(line.cells) else ""


def find_layout(lines: list[Line], header: bool | None) -> Layout:
    """A column is numeric if most of its values are, in the rows that hold any number."""
    with_numbers = [line for line in lines if any(map(is_number, line.cells))]
    balance: Counter[int] = Counter()
    for line in with_numbers[:: len(with_numbers) // 2000 + 1]:
        balance.update({j: 1 if is_number(c) else -1 for j, c in _filled(line)})
    numeric = sorted(column for column, lead in balance.items() if lead > 0)
    if not numeric:
        raise ValueError("It has no column of numbers. Check for units, like %, in the cells.")

    def texts(line: Line) -> int:
        return sum(is_text(cell_at(line, column)) for column in numeric)

    def is_data(line: Line) -> bool:
        remark = str(line.cells[0]).startswith("# ")
        return not remark and any(is_number(cell_at(line, column)) for column in numeric)

    start = next((i for i, line in enumerate(lines) if is_data(line) and not texts(line)), 0)
    for i, line in enumerate(lines[:_MOST_TITLE_LINES]):  # a title may hold a number, as data do
        if texts(line) == len(numeric) and all(
            len(_filled(t)) < len(_filled(line)) for t in lines[:i]
        ):
            start = max(start, i + 1)
    width = Counter(len(line.cells) for line in with_numbers).most_common(1)[0][0]
    heads = [line for line in lines[:start] if texts(line) and 2 * len(line.cells) > width]
    head = max(reversed(heads), key=_count_names) if heads and header is not False else None
    if head is None and header:
        head, start = lines[start], start + 1
    body = [
        line
        for i, line in enumerate(lines[start:], start)
        if (is_data(line) or not _filled(line) or (len(line.cells) >= width and not texts(line)))
        and not (i >= len(lines) - 4 and _is_summary(line, lines[start:-4]))
    ]
    kept = {line.number for line in body} | {head.number if head else 0}
    names = _names(head, body, width, numeric)
    return Layout(names, numeric, body, [line for line in lines if line.number not in kept])


def counts_rows(cells: Sequence[Cell]) -> bool:
    """Whether cells run 0, 1, 2 or 1, 2, 3 and so on."""
    written = [str(cell).removesuffix(".0") for cell in cells]
    return any(written == [str(i + first) for i in range(len(cells))] for first in (0, 1))


def _filled(line: Line) -> list[tuple[int, Cell]]:
    return [(column, cell) for column, cell in enumerate(line.cells) if not is_missing(cell)]


def _count_names(line: Line) -> int:
    return sum(is_text(cell) and not _UNIT.fullmatch(str(cell)) for cell in line.cells)


def _is_summary(line: Line, earlier: Sequence[Line]) -> bool:
    labels = [(j, cell) for j, cell in enumerate(line.cells) if _SUMMARY.fullmatch(str(cell))]
    return any(all(cell_at(other, j) != label for other in earlier) for j, label in labels)


def _names(head: Line | None, body: list[Line], width: int, numeric: list[int]) -> list[str]:
    """The columns' names. Those that the header leaves out are empty."""
    names = [f"{c:g}" if isinstance(c, float) else c for c in (head.cells if head else [])]
    first = [line.cells[0] for line in body]
    if len(names) == width - 1 > 0 and (0 not in numeric or counts_rows(first)):
        names.insert(0, "")  # R writes no name over its row names
    for line in body if names else ():
        if len(line.cells) > max(len(names), width) and is_number(line.cells[-1]):
            raise ValueError(
                f"Line {line.number} has {len(line.cells)} cells, under {len(names)} column names. "
                "Name every column, and put quotes round a cell that holds the delimiter."
            )
    return names + [""] * (max(len(line.cells) for line in body or [Line(0, [])]) - len(names))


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
