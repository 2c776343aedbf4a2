"""`Table.save`: the file that was read, with new columns."""

import os
import secrets
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from dipkit.tables.convert import rows_of_sheet, rows_of_text, text_of, workbook_of
from dipkit.tables.extend_sheet import extended_workbook
from dipkit.tables.extend_text import extended_text
from dipkit.tables.fields import Additions
from dipkit.tables.numbers import tidy
from dipkit.tables.source import Origin, Source

ENDINGS = (".csv", ".tsv", ".txt", ".xlsx")


def save_table(table: Any, path: Any, columns: Mapping[str, Any]) -> Path:
    """Write the whole file, or leave all as it was."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a path, such as 'labelled.csv'; got {path!r}.")
    path = Path(path).expanduser()
    try:
        if path.suffix.lower() not in ENDINGS:
            raise ValueError(f"Its ending chooses the format: one of {', '.join(ENDINGS)}.")
        if table._origin and _is_the_source(path, table._origin.source):
            raise ValueError(
                "It is the file that was read, which is never overwritten. Choose another name, "
                f"such as {f'{path.stem}-labelled{path.suffix}'!r}."
            )
        contents = contents_of(table, path.suffix.lower(), columns)
        _replace(path.resolve(), contents)
    except ValueError as error:
        raise ValueError(f"Cannot save {path.name}. {error}") from None
    except OSError as error:
        raise type(error)(
            f"Cannot save {path.name}: {error.strerror or error}. Nothing was changed. Name a file "
            "that you can write to, in a folder that exists, and close it in other programs."
        ) from None
    return path


def names_in(table: Any) -> list[str]:
    """The names that a new column cannot have."""
    return table._origin.source.names if table._origin else [*table.text, *table.columns]


def contents_of(table: Any, ending: str, columns: Mapping[str, Any]) -> bytes:
    """The bytes of a file with this ending. A table from no file gives its text and numbers."""
    if not columns:
        raise ValueError("Name a new column, as in table.save(path, cluster=labels).")
    if taken := [name for name in columns if tidy(name) in names_in(table)]:
        raise ValueError(f"The table has a column {taken[0]!r} already. Choose another name.")
    if not len(table):
        raise ValueError("The table has no rows. Choose some.")
    new = [_values(name, values, len(table)) for name, values in columns.items()]
    is_in_order = table._origin and (np.diff(table._origin.lines) > 0).all()
    if is_in_order and (shuffled := [name for name in columns if _is_shuffled(columns[name])]):
        raise ValueError(
            f"The index of {shuffled[0]!r} is in another order than the table's rows. Pass its "
            ".sort_index() to go by the index, or its .to_numpy() to go by position."
        )
    if table._origin is None:
        own = [_values("", x, len(table)) for x in (*table.text.values(), *table.data.T)]
        rows = [[*names_in(table), *columns], *map(list, zip(*own, *new, strict=True))]
    else:
        source, additions = table._origin.source, _by_line(table._origin, [*columns], new)
        is_workbook = source.dialect.sheet is not None
        if is_workbook == (ending == ".xlsx"):
            return (extended_workbook if is_workbook else extended_text)(source, additions)
        rows = (rows_of_sheet if is_workbook else rows_of_text)(source, additions)
    if ending == ".xlsx":
        return workbook_of(rows)
    return text_of(rows, "\t" if ending == ".tsv" else ",")


def _values(name: str, values: Any, count: int) -> list[Any]:
    """A plain Python value for each row, with None for a missing one."""
    if np.ma.isMaskedArray(values):
        values = values.tolist()
    # A list may mix numbers with text, and must not be made all text.
    array = np.asarray(values, object if isinstance(values, list | tuple) else None)
    array = array[:, 0] if array.shape[1:] == (1,) else array
    if array.ndim != 1 or any(isinstance(x, list | tuple | np.ndarray) for x in array[:1]):
        found = f"has shape {array.shape}" if array.ndim else f"is one {type(values).__name__}"
        raise ValueError(
            f"{name!r} {found}. Pass one value for each of the {count:,} rows, such as a "
            "model's labels_, and each further column under a name of its own."
        )
    if len(array) != count:
        raise ValueError(
            f"{name!r} has {len(array):,} values, but the table has {count:,} rows. If you fitted "
            "only some rows, save those: table[rows].save(...). Rows that were dropped on "
            "reading need no value."
        )
    return [*map(_plain, array)]


def _is_shuffled(values: Any) -> bool:
    """Whether a Series numbers the rows, but was sorted or shuffled since."""
    index = np.asarray(values.index) if hasattr(values, "sort_index") else np.arange(0)
    order = np.arange(len(index))
    return index.dtype.kind == "i" and (index != order).any() and (np.sort(index) == order).all()


def _plain(value: Any) -> Any:
    if value is None or (str(value) in ("nan", "NaT", "<NA>") and not isinstance(value, str)):
        return None
    if isinstance(value, float | np.floating):
        return float(str(value))  # the float32 0.1 is 0.1
    if isinstance(value, np.integer | np.bool_):
        return value.item()
    return value if type(value) in (int, bool) else str(value)


def _by_line(origin: Origin, names: list[str], new: list[list[Any]]) -> Additions:
    head = origin.source.head
    additions: dict[int, list[Any]] = {} if head is None else {head: names}
    for line, *cells in zip(origin.lines.tolist(), *new, strict=True):
        if additions.setdefault(line, cells) != cells:
            raise ValueError(
                f"Line {line} is in the table twice, with different values. Choose each row once."
            )
    return additions


def _is_the_source(path: Path, source: Source) -> bool:
    """A file that was moved is known by its contents, and an upload by its name too."""
    if not (path := path.resolve()).is_file():
        return False
    if source.path and source.path.exists():
        return path.samefile(source.path)
    if source.path is None and path.name == source.name:
        return True
    return path.stat().st_size == len(source.contents) and path.read_bytes() == source.contents


def _replace(path: Path, contents: bytes) -> None:
    if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
        raise PermissionError("it is read-only, or not a file")
    unfinished = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with unfinished.open("xb") as file:
            if path.exists():
                shutil.copymode(path, unfinished)
            file.write(contents)
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
