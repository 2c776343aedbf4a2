"""A delimited file with more columns. Its own cells are copied letter for letter."""

import io
import itertools
from collections.abc import Iterator
from typing import NamedTuple

from dipkit.tables.delimited import DECLARED, ONE_COLUMN, split_rows
from dipkit.tables.fields import Additions, as_field, quoted
from dipkit.tables.source import Source


class Record(NamedTuple):
    """A row: its first line's number, its cells, its text, and the line end after that."""

    line: int
    cells: list[str]
    text: str
    end: str


def records_of(source: Source) -> tuple[str, list[Record], str]:
    """What comes before the rows, such as a byte-order mark, the rows, and what follows them."""
    whole = source.contents.decode(source.dialect.encoding, "surrogateescape")
    text = whole.lstrip("\ufeff")
    if declared := DECLARED.match(text):
        text = text[declared.end() :]
    before, rows_text = whole[: len(whole) - len(text)], text.rstrip("\0\x1a")
    lines = io.StringIO(rows_text, "").readlines()
    rows = [*split_rows(rows_text, source.dialect.delimiter), (len(lines) + 1, [])]
    records = []
    for (line, cells), (following, _) in itertools.pairwise(rows):
        written = "".join(lines[line - 1 : following - 1])
        bare = written.removesuffix("\n").removesuffix("\r")
        records.append(Record(line, cells, bare, written[len(bare) :]))
    return before, records, text[len(rows_text) :]


def width_of(source: Source, records: list[Record]) -> int:
    """The number of columns before the new ones."""
    first, last = source.body
    return max(
        len(record.cells) + source.unnamed * (record.line == source.head)
        for record in records
        if first <= record.line <= last or record.line == source.head
    )


def extended_text(source: Source, additions: Additions) -> bytes:
    """In the file's own encoding, delimiter, decimal mark and line ends."""
    before, records, after = records_of(source)
    text = "".join([before, *_extended(source, records, additions), after])
    try:
        return text.encode(source.dialect.encoding, "surrogateescape")
    except UnicodeEncodeError as error:
        raise ValueError(
            f"{source.name} is in {source.dialect.encoding}, which has no "
            f"{text[error.start]!r}. Write the new columns without it, or save as .xlsx."
        ) from None


def _extended(source: Source, records: list[Record], additions: Additions) -> Iterator[str]:
    delimiter, width = source.dialect.delimiter, width_of(source, records)
    if is_one_column := delimiter == ONE_COLUMN:
        delimiter = ";" if source.decimal == "," else ","
    empty = [None] * len(next(iter(additions.values())))
    for line, cells, text, end in records:
        lacking = width - len(cells) - source.unnamed * (line == source.head)
        is_data = source.body[0] <= line <= source.body[1] and text.strip()
        if is_one_column and cells:
            text = quoted(cells[0], delimiter)
        if line in additions or is_data or (cells and lacking == 0):
            if line == records[-1].line and _is_open(text, delimiter):
                text += '"'
            new = [None] * lacking + additions.get(line, empty)
            text = delimiter.join([text, *(as_field(x, delimiter, source.decimal) for x in new)])
        yield text + end


def _is_open(text: str, delimiter: str) -> bool:
    """Whether a quotation mark is not closed, so that it would swallow the new cells."""
    return next(split_rows(f"{text}{delimiter}x", delimiter))[1][-1] != "x"
