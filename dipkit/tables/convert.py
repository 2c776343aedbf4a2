"""Rows of values, from either kind of file and to either kind."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from dipkit.tables.extend_sheet import MOST_COLUMNS, fits_a_sheet
from dipkit.tables.extend_text import records_of, width_of
from dipkit.tables.fields import Additions, as_field, for_a_sheet
from dipkit.tables.numbers import readings, tidy
from dipkit.tables.source import Source
from dipkit.tables.workbook import as_typed, open_workbook

_MOST_ROWS = 2**20
# A number would not show these as they were written: 007, +49170, 12E3, or 16 digits.
_CODE = re.compile(r"0\d.*|\+\d+|\d+[eE]\d+|-?\d{16,}|['=].*")
_ID = re.compile(r"0\d+|\d{16,}")  # one makes its whole column text, which then sorts as one
_PADDED = re.compile(r"00+")


def rows_of_text(source: Source, additions: Additions) -> list[list[Any]]:
    """A delimited file's rows with the new cells. Only columns of numbers hold numbers."""
    _, records, _ = records_of(source)
    width, rows = width_of(source, records), []
    body = [record.cells for record in records if source.body[0] <= record.line <= source.body[1]]
    ids = {j for cells in body for j, cell in enumerate(cells) if _ID.fullmatch(cell.strip())}
    for line, cells, _, _ in records:
        row: list[Any] = [_without_damage(cell) for cell in cells]
        if line == source.head:
            row = [None] * source.unnamed + row
        elif line >= source.body[0]:
            for j in set(source.numeric) - ids:
                row[j : j + 1] = [_number_or_text(cell, source.decimal) for cell in row[j : j + 1]]
        rows.append(_with_new(row, width, additions.get(line)))
    return rows


def rows_of_sheet(source: Source, additions: Additions) -> list[list[Any]]:
    """A sheet's values with the new cells."""
    with warnings.catch_warnings(action="ignore"):  # as on reading it
        sheet = open_workbook(source.contents)[source.dialect.sheet]
        sheet.reset_dimensions()
        rows = [[*map(_as_shown, row)] for row in sheet.iter_rows()]
    for row in rows:
        while row and row[-1] is None:
            row.pop()
    width, empty = max(map(len, rows)), [None] * len(next(iter(additions.values())))
    return [_with_new(row, width, additions.get(line, empty)) for line, row in enumerate(rows, 1)]


def _with_new(row: list[Any], width: int, new: list[Any] | None) -> list[Any]:
    return row if new is None else row + [None] * (width - len(row)) + new


def _without_damage(cell: str) -> str:
    return cell.encode(errors="surrogateescape").decode(errors="replace")


def _number_or_text(cell: str, decimal: str) -> float | Decimal | str:
    value = None if _CODE.fullmatch(cell.strip()) else readings(tidy(cell)).get(decimal)
    if value is None or not fits_a_sheet(value):
        return cell
    decimals = tidy(cell).partition(decimal)[2]
    if decimals.isdigit() and decimals.endswith("0"):  # 1.10 may be another code than 1.1
        return Decimal(f"{value:.{len(decimals)}f}")
    return value


def _as_shown(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date()
    if type(value) is int and _PADDED.fullmatch(cell.number_format):
        return str(value).zfill(len(cell.number_format))
    return as_typed(value) if isinstance(value, str) else value


def text_of(rows: list[list[Any]], delimiter: str) -> bytes:
    """With a byte-order mark, without which Excel does not take it for UTF-8."""
    lines = (delimiter.join(as_field(value, delimiter, ".") for value in row) for row in rows)
    return "".join(f"{line}\r\n" for line in lines).encode("utf-8-sig", "replace")


def workbook_of(rows: list[list[Any]]) -> bytes:
    """One sheet, in which all text is marked as text."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    if len(rows) > _MOST_ROWS or max(map(len, rows)) > MOST_COLUMNS:
        raise ValueError(
            f"A sheet holds at most {_MOST_ROWS:,} rows and {MOST_COLUMNS:,} columns. Save as .csv."
        )
    rows = [[*map(_storable, row)] for row in rows]  # any error comes before a file is opened
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()

    def cells(row: list[Any]) -> Iterator[Any]:
        for value in row:
            if isinstance(value, str):
                value = WriteOnlyCell(sheet, value)
                value.data_type = "s"
            elif isinstance(value, Decimal):
                shown = f"{0:.{-int(value.as_tuple().exponent)}f}"
                value = WriteOnlyCell(sheet, float(value))
                value.number_format = shown
            yield value

    for row in rows:
        sheet.append([*cells(row)])
    book.save(file := io.BytesIO())
    return file.getvalue()


def _storable(value: Any) -> Any:
    if value is None or isinstance(value, Decimal) or fits_a_sheet(value):
        return value
    return for_a_sheet(str(value)) or None
