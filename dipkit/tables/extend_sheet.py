"""A workbook with more columns in one sheet.

The cells are put into the sheet's XML, and all else is copied. Saving through openpyxl would lose
charts, and either the formulas or their values.
"""

import io
import math
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.sax.saxutils import escape

from dipkit.tables.fields import Additions, for_a_sheet
from dipkit.tables.source import Source
from dipkit.tables.workbook import sheet_part

MOST_COLUMNS = 16_384


def _element(name: str) -> re.Pattern[str]:
    return re.compile(
        rf"<(?P<prefix>(?:\w+:)?){name}(?P<attributes>(?:\s[^>]*?)?)"
        rf"(?:/>|>(?P<inside>.*?)</(?P=prefix){name}>)",
        re.DOTALL,
    )


_ROW, _CELL = _element("row"), _element("c")
_PLACE = re.compile(r"""\sr\s*=\s*["']([A-Za-z]*)(\d+)""")
_CONTENT = re.compile(r"<(?:\w+:)?(?:v|f|is)[\s>]")
_SPANS = re.compile(r"""\sspans=["'][^"']*["']""")
_LAST_COLUMN = re.compile(r"""(<(?:\w+:)?dimension ref=["'][A-Z]+\d+:)[A-Z]+""")


def extended_workbook(source: Source, additions: Additions) -> bytes:
    """The new columns follow the last one that holds anything."""
    part = sheet_part(source.contents, source.dialect.sheet)
    archive = zipfile.ZipFile(io.BytesIO(source.contents))
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as copy:
        for name in dict.fromkeys(archive.namelist()):
            contents = archive.read(name)
            if name == part:
                xml = _extended(contents.decode(errors="surrogateescape"), additions)
                contents = xml.encode(errors="surrogateescape")
            copy.writestr(name, contents)
    return file.getvalue()


def _extended(xml: str, additions: Additions) -> str:
    from openpyxl.utils import get_column_letter

    cells = [cell for row in _ROW.finditer(xml) for cell in _cells(row["inside"] or "")]
    width = max((column for column, text in cells if _CONTENT.search(text)), default=0)
    last = width + len(next(iter(additions.values())))
    if last > MOST_COLUMNS:
        raise ValueError(f"A sheet holds at most {MOST_COLUMNS:,} columns. Save as .csv.")
    letters = {column: get_column_letter(column) for column in range(width + 1, last + 1)}
    line, left = 0, dict(additions)

    def extend(row: re.Match[str]) -> str:
        nonlocal line
        place, prefix = _PLACE.search(row["attributes"]), row["prefix"]
        line = int(place[2]) if place else line + 1
        if line not in left:
            return row[0]
        cells = dict(_cells(row["inside"] or ""))
        for column, value in enumerate(left.pop(line), width + 1):
            if value is not None:
                cells[column] = _cell(prefix, f"{letters[column]}{line}", value)
        inside = "".join(cells[column] for column in sorted(cells))
        return f"<{prefix}row{_SPANS.sub('', row['attributes'])}>{inside}</{prefix}row>"

    xml = _ROW.sub(extend, xml)
    if left:
        raise ValueError("The workbook is of a kind that cannot be added to. Save as .csv.")
    widest = get_column_letter(max(last, *(column for column, _ in cells)))
    return _LAST_COLUMN.sub(lambda found: found[1] + widest, xml, count=1)


def _cells(row: str) -> Iterator[tuple[int, str]]:
    """Each cell's column, from 1, and its XML."""
    from openpyxl.utils import column_index_from_string

    column = 0
    for cell in _CELL.finditer(row):
        place = _PLACE.search(cell["attributes"])
        column = column_index_from_string(place[1]) if place else column + 1
        yield column, cell[0]


def _cell(prefix: str, place: str, value: Any) -> str:
    if isinstance(value, bool):
        kind, inside = "b", f"<{prefix}v>{value:d}</{prefix}v>"
    elif fits_a_sheet(value):
        kind, inside = "n", f"<{prefix}v>{value!r}</{prefix}v>"
    else:
        text = f'<{prefix}t xml:space="preserve">{escape(for_a_sheet(str(value)))}</{prefix}t>'
        kind, inside = "inlineStr", f"<{prefix}is>{text}</{prefix}is>"
    return f'<{prefix}c r="{place}" t="{kind}">{inside}</{prefix}c>'


def fits_a_sheet(value: Any) -> bool:
    """Whether a value is a number that a spreadsheet, with its 15 digits, does not change."""
    if isinstance(value, int):
        return abs(value) < 10**15
    return isinstance(value, float) and math.isfinite(value)
