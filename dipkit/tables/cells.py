"""A file's bytes as rows of cells."""

import codecs
import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from dipkit.tables.numbers import Cell, is_number, tidy

MAX_CELLS = 3_000_000
_MAX_UNZIPPED = 200 * 2**20
_SNIFFED_LINES, _SNIFFED_LETTERS = 300, 300_000
_ONE_COLUMN = "\0"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_TOO_MANY = (
    f"It has more than {MAX_CELLS:,} cells, empty ones included. Keep fewer rows or columns."
)
_RESAVE = "Save it as CSV or xlsx."


class Line(NamedTuple):
    """A row that is not blank, without its trailing empty cells."""

    number: int
    cells: list[Cell]


class Grid(NamedTuple):
    """All such rows, their delimiter, and what was assumed."""

    lines: list[Line]
    delimiter: str
    notes: list[str]


def _lines(rows: Iterable[tuple[int, Sequence[Any]]]) -> list[Line]:
    lines, seen = [], 0
    for number, row in rows:
        if (seen := seen + max(len(row), 1)) > MAX_CELLS:
            raise ValueError(_TOO_MANY)
        cells = [
            float(cell) if type(cell) in (int, float) else tidy("" if cell is None else str(cell))
            for cell in row
        ]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            lines.append(Line(number, cells))
    return lines


def check_size(lines: list[Line]) -> None:
    """Short lines are read as if filled up, so one long line can make a small file a vast table."""
    widest = max(lines, key=lambda line: len(line.cells))
    if len(lines) * len(widest.cells) > MAX_CELLS:
        raise ValueError(f"{_TOO_MANY} Line {widest.number} has {len(widest.cells):,} cells.")


def of_workbook(contents: bytes, sheet: str | None) -> Grid:
    """The named sheet, or the first that has a column of numbers."""
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
        try:
            size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(contents)).infolist())
            if size > _MAX_UNZIPPED:
                raise ValueError(f"it unpacks to more than {_MAX_UNZIPPED // 2**20} MiB")
            book = openpyxl.load_workbook(io.BytesIO(contents), read_only=True, data_only=True)
            names, lines, name = [page.title for page in book.worksheets], [], ""
            for name in (name for name in names if sheet in (None, name)):
                book[name].reset_dimensions()  # some programs state a wrong size
                lines = _lines(enumerate(book[name].iter_rows(values_only=True), 1))
                if sum(any(map(is_number, line.cells)) for line in lines) > 1:
                    break
        except Exception as error:  # a damaged file fails in as many ways as there are parsers
            raise ValueError(f"It cannot be read as xlsx ({error}). {_RESAVE}") from error
    if sheet not in (None, *names):
        raise ValueError(f"It has no sheet {sheet!r}. Choose from {names}.")
    note = f"Read the sheet {name!r} of {len(names)}. Choose another with sheet=."
    return Grid(lines, "", [note] * (sheet is None and len(names) > 1))


def of_text(contents: bytes, encoding: str | None, delimiter: str | None, decimal: Any) -> Grid:
    """A delimited file's cells."""
    text, notes = _decode(contents, encoding)
    if declared := re.match(r'(?i)"?sep=(.)"?(?=[\r\n])', text):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    delimiter = delimiter or _detect_delimiter(text, decimal)
    return Grid(_lines(_split(text, delimiter, strict=True)), delimiter, notes)


def _decode(contents: bytes, encoding: str | None) -> tuple[str, list[str]]:
    if contents.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"It is an old or password-protected Excel file. {_RESAVE}")
    encoding = encoding or next((e for m, e in _MARKS.items() if contents.startswith(m)), None)
    even, odd = contents[:400:2].count(0), contents[1:400:2].count(0)
    if encoding is None and abs(even - odd) > len(contents[:400]) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    if encoding is None:
        text = contents.decode("utf-8-sig", "replace")
        damaged = text.count("\ufffd")
        if 0 < 2 * damaged < len(text) - len(text.encode("ascii", "ignore")) and "\0" not in text:
            return text, [f"Bytes that are not UTF-8 were read as \ufffd: {damaged:,}."]
    for attempt in [encoding] if encoding else ["utf-8", "cp1252"]:
        try:
            text = contents.decode(attempt).lstrip("\ufeff").rstrip("\0")
        except (UnicodeError, LookupError):
            continue
        if "\0" in text:
            raise ValueError(f"It is not a text file. {_RESAVE}")
        note = "Not UTF-8, so read as Windows-1252. If names look wrong, pass encoding=."
        return text, [note] * (encoding is None and attempt == "cp1252")
    raise ValueError(
        f"It is not text in {encoding or 'UTF-8 or Windows-1252'}. Save it as UTF-8, or tell "
        "read_table its encoding, such as encoding='cp1250'."
    )


def _split(text: str, delimiter: str, strict: bool = False) -> Iterator[tuple[int, list[str]]]:
    lines = (line.strip() if delimiter == " " else line for line in io.StringIO(text, None))
    reader, number = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for row in reader:
            if strict and any(
                cell.count("\n") > 1 and _swallows_rows(cell, delimiter) for cell in row
            ):
                raise csv.Error
            yield number, row
            number = reader.line_num + 1
    except csv.Error:
        if strict:
            cause = "A quotation mark" if '"' in text else "A cell"
            fault = "is not closed" if '"' in text else "is too long"
            raise ValueError(f"{cause} in line {number} {fault}. Mend it.") from None


def _swallows_rows(cell: str, delimiter: str) -> bool:
    return all(any(map(is_number, row.split(delimiter))) for row in cell.splitlines()[1:3])


def _detect_delimiter(text: str, decimal: str | None) -> str:
    """The delimiter that leaves the most digits inside numbers. On a tie, the rarer one in text."""
    head = "".join(itertools.islice(io.StringIO(text[:_SNIFFED_LETTERS], None), _SNIFFED_LINES))
    splits = {mark: _lines(_split(head, mark)) for mark in ("\t", ";", "|", ",", _ONE_COLUMN, " ")}

    def splits_most(mark: str) -> bool:
        return sum(len(line.cells) > 1 for line in splits[mark]) > len(splits[mark]) / 2

    def digits(mark: str) -> int:
        cells = (str(cell) for line in splits[mark] for cell in line.cells if is_number(cell))
        return sum(letter.isdigit() for cell in cells for letter in cell)

    marks = [mark for mark in "\t;|," if mark in head and (mark == "," or splits_most(mark))]
    words = splits[" "][-1].cells if splits[" "] else []
    only_numbers = all(is_number(word) and not str(word).endswith(",") for word in words)
    if splits_most(" ") and (only_numbers or not any(map(splits_most, marks))):
        marks.append(" ")
    best = max([*marks, _ONE_COLUMN], key=digits)
    if best != "," or digits(_ONE_COLUMN) < digits(",") or decimal == "." or '"' in head:
        return best
    # Each line is one number with a comma in it, or two whole numbers.
    names = [line for line in splits[","] if not is_number(line.cells[0])]
    if decimal == "," or (names and len(names[-1].cells) == 1):
        return _ONE_COLUMN
    pairs = [line for line in splits[_ONE_COLUMN] if "," in str(line.cells[0])]
    if names or not pairs or "." in head:
        return ","
    raise ValueError(
        f"{pairs[0].cells[0]!r} in line {pairs[0].number} could be one number or two. Add a row "
        "of column names, or tell read_table: decimal=',' or delimiter=','."
    )
