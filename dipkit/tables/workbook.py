"""An xlsx file's bytes as a grid of cells."""

import functools
import io
import re
import warnings
import zipfile
from typing import Any

from dipkit.tables.grid import Grid, grid_of
from dipkit.tables.numbers import Cell
from dipkit.tables.source import Dialect
from dipkit.tables.units import is_amount

_MAX_UNZIPPED = 200 * 2**20
_ESCAPED = re.compile("_x00(0[1-9A-F]|1[0-9A-F])_")
_STRICT, _USUAL = b"http://purl.oclc.org/ooxml/", b"http://schemas.openxmlformats.org/"
_NAMESPACES = {
    b"spreadsheetml/main": b"spreadsheetml/2006/main",
    b"drawingml/": b"drawingml/2006/",
    b"officeDocument/": b"officeDocument/2006/",
}


def read_workbook(contents: bytes, sheet: str | None) -> tuple[Grid, Dialect, list[str]]:
    """The named sheet, or the first visible one that has a column of numbers, and notes."""
    grid, name = grid_of([]), ""
    with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
        try:
            book = open_workbook(contents)
            names = [page.title for page in book.worksheets]
            hidden = [page.title for page in book.worksheets if page.sheet_state != "visible"]
            wanted = [n for n in names if (n not in hidden if sheet is None else n == sheet)]
            for title in wanted:
                book[title].reset_dimensions()  # some programs state a wrong size
                rows = enumerate(book[title].iter_rows(values_only=True), 1)
                found = grid_of((line, [*map(_cell, row)]) for line, row in rows)
                if len(found.lines):
                    grid, name = found, title
                if grid.where(is_amount).any(axis=1).sum() > 1:
                    break
        except Exception as error:  # a damaged file fails in as many ways as there are parsers
            raise ValueError(
                f"It cannot be read as xlsx ({error}). Save it as CSV or xlsx."
            ) from error
    if sheet not in (None, *names):
        raise ValueError(f"It has no sheet {sheet!r}. Choose from {names}.")
    if sheet is None and hidden and not grid.where(is_amount).any():
        raise ValueError(
            f"No visible sheet has numbers. Choose a hidden one with sheet=: {hidden}."
        )
    if not len(grid.lines):
        raise ValueError("It is empty, or a kind of xlsx that cannot be read. Save it as CSV.")
    if sheet is not None or len(names) == 1:
        return grid, Dialect(sheet=name), []
    of_all = f"{len(names)}" + f" ({len(hidden)} hidden)" * bool(hidden)
    return (
        grid,
        Dialect(sheet=name),
        [f"Read the sheet {name!r} of {of_all}. Choose another with sheet=."],
    )


@functools.lru_cache(1)
def sheet_names(contents: bytes) -> list[str]:
    """A workbook's sheets, or nothing for any file that is not a sound one."""
    with warnings.catch_warnings(action="ignore"):
        try:
            return [page.title for page in open_workbook(contents).worksheets]
        except Exception:  # as on reading it
            return []


def sheet_part(contents: bytes, sheet: str | None) -> str:
    """The name of a sheet's XML in the archive."""
    with warnings.catch_warnings(action="ignore"):
        return open_workbook(contents)[sheet]._worksheet_path


def _cell(value: Any) -> Cell:
    return float(value) if type(value) in (int, float) else "" if value is None else as_typed(value)


def as_typed(value: Any) -> str:
    """Excel writes a carriage return as _x000D_, and openpyxl leaves it so."""
    return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), str(value))


def open_workbook(contents: bytes) -> Any:
    """For reading values only."""
    import openpyxl

    archive = zipfile.ZipFile(file := io.BytesIO(contents))
    if sum(part.file_size for part in archive.infolist()) > _MAX_UNZIPPED:
        raise ValueError(f"it unpacks to more than {_MAX_UNZIPPED // 2**20} MiB")
    if any(_STRICT in archive.read(name) for name in archive.namelist() if name.endswith(".rels")):
        file = _with_usual_namespaces(archive)
    return openpyxl.load_workbook(file, read_only=True, data_only=True)


def _with_usual_namespaces(archive: zipfile.ZipFile) -> io.BytesIO:
    """Strict Open XML has the same elements in other namespaces, where openpyxl does not look."""
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            for strict, usual in _NAMESPACES.items():
                part = part.replace(_STRICT + strict, _USUAL + usual)
            copy.writestr(name, part)
    return file
