"""A delimited file's bytes as a grid of cells."""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

from dipkit.tables.grid import MAX_CELLS, Grid, grid_of, grid_of_spans, shapes_of
from dipkit.tables.numbers import is_number, tidy
from dipkit.tables.source import Dialect
from dipkit.tables.spans import split_plainly
from dipkit.tables.units import is_amount, split_unit

_SNIFFED_LINES, _SNIFFED_LETTERS = 300, 300_000
ONE_COLUMN = "\0"
DECLARED = re.compile(r'(?i)"?sep=(.)"?(?=[\r\n])')
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_RESAVE = "Save it as CSV or xlsx."


def read_delimited(
    contents: bytes, encoding: str | None, delimiter: str | None, decimal: Any
) -> tuple[Grid, Dialect, list[str]]:
    """The cells, how they are written, and what was assumed."""
    text, encoding, notes = decode(contents, encoding)
    if declared := DECLARED.match(text):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    delimiter = delimiter or _detect_delimiter(text, decimal)
    dialect = Dialect(_keeping_the_mark(encoding, contents), delimiter)
    # A digit as the delimiter would be part of the next cell's shape.
    if not delimiter.isdigit() and (plain := split_plainly(text, delimiter, MAX_CELLS)):
        return grid_of_spans(*plain), dialect, notes
    return grid_of(split_rows(text, delimiter, strict=True)), dialect, notes


def _keeping_the_mark(encoding: str, contents: bytes) -> str:
    """A codec that neither drops nor adds a byte-order mark, so that it gives the bytes back."""
    name = codecs.lookup(encoding).name.removesuffix("-sig")
    if name not in ("utf-16", "utf-32"):
        return name
    is_big_endian = contents.startswith((codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE))
    return f"{name}-be" if is_big_endian else f"{name}-le"


def decode(contents: bytes, encoding: str | None) -> tuple[str, str, list[str]]:
    """A file's text, its encoding, and what was assumed."""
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
            return text, "utf-8", [f"Bytes that are not UTF-8 were read as \ufffd: {damaged:,}."]
    for attempt in [encoding] if encoding else ["utf-8", "cp1252"]:
        try:
            text = contents.decode(attempt).lstrip("\ufeff").rstrip("\0")
        except (UnicodeError, LookupError):
            continue
        if "\0" in text:
            raise ValueError(f"It is not a text file. {_RESAVE}")
        note = "Not UTF-8, so read as Windows-1252. If names look wrong, pass encoding=."
        return text, attempt, [note] * (encoding is None and attempt == "cp1252")
    raise ValueError(
        f"It is not text in {encoding or 'UTF-8 or Windows-1252'}. Save it as UTF-8, or tell "
        "read_table its encoding, such as encoding='cp1250'."
    )


def split_rows(text: str, delimiter: str, strict: bool = False) -> Iterator[tuple[int, list[str]]]:
    """Each row's first line, and its cells."""
    file = io.StringIO(text, None)
    lines = map(str.strip, file) if delimiter == " " else file
    reader, number = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for row in reader:
            last = reader.line_num
            if strict and last > number and any(_swallows_rows(cell, delimiter) for cell in row):
                raise csv.Error
            yield number, row
            number = last + 1
    except csv.Error:
        if strict:
            cause = "A quotation mark" if '"' in text else "A cell"
            fault = "is not closed" if '"' in text else "is too long"
            raise ValueError(f"{cause} in line {number} {fault}. Mend it.") from None


def _swallows_rows(cell: str, delimiter: str) -> bool:
    rows = cell.splitlines()[1:3]
    return cell.count("\n") > 1 and all(any(map(is_amount, row.split(delimiter))) for row in rows)


def _tidy_rows(text: str, delimiter: str) -> dict[int, list[str]]:
    """The rows that are not blank, by line. Unlike a grid, they may be as ragged as they like."""
    rows = {line: [*map(tidy, row)] for line, row in split_rows(text, delimiter)}
    for row in rows.values():
        while row and not row[-1]:
            row.pop()
    return {line: row for line, row in rows.items() if row}


def _detect_delimiter(text: str, decimal: str | None) -> str:
    """The delimiter that leaves the most digits inside numbers. On a tie, the rarer one in text."""
    head = "".join(itertools.islice(io.StringIO(text[:_SNIFFED_LETTERS], None), _SNIFFED_LINES))
    whole = {line: row[0] for line, row in _tidy_rows(head, ONE_COLUMN).items()}
    splits = {mark: [*_tidy_rows(head, mark).values()] for mark in "\t;|, " if mark in head}
    splits[ONE_COLUMN] = [[cell] for cell in whole.values()]

    def splits_most(mark: str) -> bool:
        return mark in splits and sum(len(row) > 1 for row in splits[mark]) > len(splits[mark]) / 2

    def digits(mark: str, counts: Callable[[str], object] = is_amount) -> int:
        shapes = Counter(shapes_of([cell for row in splits[mark] for cell in row]))
        return sum(n * sum(map(str.isdigit, shape)) for shape, n in shapes.items() if counts(shape))

    marks = [mark for mark in "\t;|," if mark in head and (mark == "," or splits_most(mark))]
    numbered = [cell for cell in whole.values() if split_unit(cell)]
    spaces_precede_units = len(numbered) > len(whole) / 3 and all(map(is_amount, numbered))
    if splits_most(" ") and not spaces_precede_units:
        only_numbers = all(is_number(word) and not word.endswith(",") for word in splits[" "][-1])
        if only_numbers or not any(map(splits_most, marks)):
            marks.append(" ")
    best = max([*marks, ONE_COLUMN], key=digits)
    if best == "," != marks[0]:  # as in 3,5 apples;4,5 pears
        best = max([marks[0], ","], key=lambda mark: digits(mark) + digits(mark, _has_rare_unit))
    if best != "," or digits(ONE_COLUMN) < digits(",") or decimal == "." or '"' in head:
        return best
    # Each line is one number with a comma in it, or two whole numbers.
    names = [row for row in splits[","] if not is_amount(row[0])]
    if decimal == "," or (names and len(names[-1]) == 1):
        return ONE_COLUMN
    pairs = [(line, cell) for line, cell in whole.items() if "," in cell]
    if names or not pairs or "." in head:
        return ","
    raise ValueError(
        f"{pairs[0][1]!r} in line {pairs[0][0]} could be one number or two. Add a row "
        "of column names, or tell read_table: decimal=',' or delimiter=','."
    )


def _has_rare_unit(cell: str) -> bool:
    return bool(split_unit(cell)) and not is_amount(cell)
