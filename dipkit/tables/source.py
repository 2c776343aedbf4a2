"""The file that a table was read from, and where its rows are in it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Self

from dipkit.core.arrays import Array


class Dialect(NamedTuple):
    """How a file is written. A workbook has only a `sheet`."""

    encoding: str = ""
    delimiter: str = ""
    sheet: str | None = None


@dataclass(frozen=True, eq=False)
class File:
    """A file as it was when it was read. An upload has no `path`."""

    name: str
    contents: bytes = field(repr=False)
    dialect: Dialect
    path: Path | None


@dataclass(frozen=True, eq=False)
class Source(File):
    """A file, and where the table is in it. Lines count from 1, and are a sheet's rows too."""

    decimal: str
    #: Every column's name, and which of the columns hold numbers.
    names: list[str]
    numeric: list[int]
    #: The line of the names, if any, and how many columns it leaves out at its start.
    head: int | None
    unnamed: int
    #: The first and the last line of data.
    body: tuple[int, int]

    def __deepcopy__(self, memo: Any) -> Self:
        return self


class Origin(NamedTuple):
    """A file, and the line of each of a table's rows in it."""

    source: Source
    lines: Array

    def of_rows(self, rows: Any) -> "Origin":
        """For some of the rows."""
        return Origin(self.source, self.lines[rows])
