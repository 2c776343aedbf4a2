"""`read_table`: the columns of numbers in a file, and an account of the rest."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.checks import check_choice, check_flag
from dipkit.intake.notices import warn
from dipkit.tables.delimited import read_delimited
from dipkit.tables.footers import find_footer
from dipkit.tables.grid import Grid
from dipkit.tables.indexing import column_numbers
from dipkit.tables.layout import Layout, counts_rows, distinct, find_layout
from dipkit.tables.source import File, Origin, Source
from dipkit.tables.table import Table
from dipkit.tables.units import Units, find_units
from dipkit.tables.values import ValuesOnDemand, decimal_marks
from dipkit.tables.workbook import read_workbook

MAX_BYTES = 20 * 2**20
_SHOWN = 6  # examples in a note


class Options(NamedTuple):
    """As for `read_table`."""

    columns: Any = None
    missing: str = "drop"
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None


def read_table(
    path: str | os.PathLike[str],
    columns: str | Sequence[str] | None = None,
    *,
    missing: str = "drop",
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """Read the columns of numbers in a CSV, TSV or xlsx file of up to 20 MiB.

    A column with one unit, currency or percent sign throughout counts as numbers: 12% is 12.
    Whatever is dropped, stripped or assumed is listed in the result's `notes`, and in one warning.
    Where a file can be read in two ways, a `ValueError` names the option that settles it.

    Parameters
    ----------
    path : path
    columns : str or list of str, optional
        The columns of numbers to keep. Columns of text are always kept, in `text`.
    missing : {"drop", "keep"}
        Drop the rows that have an empty cell in those columns, or keep them, with NaN.
    header : bool, optional
        Whether a row names the columns. Needed only where a note says that it is in doubt.
    delimiter, decimal, encoding, sheet : str, optional
        Detected, unless given.

    Returns
    -------
    Table
        Has `data`, `columns`, `text` and `notes`. `table["name"]` and `table[["a", "b"]]` choose
        columns, and `table[table["a"] > 3]` rows. `table.save(path, cluster=labels)` writes the
        file again, with new columns.

    Examples
    --------
    >>> import pathlib, tempfile, dipkit as dk
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "class.csv")
    ...     _ = path.write_text("height;age\\n1,62;19\\n1,8;21\\n")
    ...     dk.read_table(path, "height").data.tolist()
    [[1.62], [1.8]]
    """
    check_choice("missing", missing, ("drop", "keep"))
    if header is not None:
        check_flag("header", header)
    if decimal is not None:
        check_choice("decimal", decimal, (".", ","))
    if delimiter is not None and (len(str(delimiter)) != 1 or delimiter in '"\r\n'):
        raise ValueError(f"delimiter must be one character, such as ';', not {delimiter!r}.")
    try:
        with Path(path).expanduser().open("rb") as file:
            contents = file.read(MAX_BYTES + 1)
    except FileNotFoundError as error:
        remedy = f"No such file. Put it into {Path.cwd()}, or give its whole path"
        raise FileNotFoundError(error.errno, remedy, error.filename) from None
    options = Options(columns, missing, header, delimiter, decimal, encoding, sheet)
    table = parse_table(contents, Path(path).name, options, Path(path).expanduser().resolve())
    if table.notes:
        warn(f"{Path(path).name}: {' '.join(table.notes)}")
    return table


def parse_table(contents: bytes, name: str, options: Options, path: Path | None = None) -> Table:
    """`read_table`, for a file's contents."""
    try:
        if len(contents) > MAX_BYTES:
            raise ValueError(f"It is over {MAX_BYTES // 2**20} MiB. Read it with pandas instead.")
        if contents.startswith(b"PK\x03\x04"):
            grid, dialect, notes = read_workbook(contents, options.sheet)
        else:
            grid, dialect, notes = read_delimited(
                contents, options.encoding, options.delimiter, options.decimal
            )
        if not len(grid.lines):
            raise ValueError("It is empty.")
        return _table_of(grid, File(name, contents, dialect, path), options, notes)
    except ValueError as error:
        raise ValueError(f"Cannot read {name}. {error}") from None


def _table_of(written: Grid, file: File, options: Options, notes: list[str]) -> Table:
    units = find_units(written, options.header)
    grid = units.stripped
    layout = find_layout(grid, written, units.of_column, options.header)
    if layout is None:
        raise ValueError(_no_numbers([*units.mixed.values()]))
    names = distinct(layout.names)
    delimiter = file.dialect.delimiter
    marks, unclear = decimal_marks(written, units, layout, options.decimal, delimiter)
    numeric = [j for j in layout.numeric if j < len(names) and j not in unclear]
    why_text = {j: why for j, why in (units.mixed | unclear).items() if j < len(names)}
    if unclear and not numeric:
        raise ValueError(_no_numbers([*why_text.values()]))
    values = ValuesOnDemand(grid, layout.body, marks)
    footer = find_footer(grid, layout.body, numeric, lambda: values.readable(numeric))
    doubtful, layout = layout.body[footer.doubtful], layout.without(footer.sure)
    body = layout.body
    notes += _about_layout(written, layout, doubtful)
    textual = [
        j
        for j in sorted(set(range(len(names))) - set(numeric))
        if layout.names[j] or (written.cells[body, j] != "").any()
    ]
    if options.columns is None:
        chosen = _without_row_numbers(grid, layout, numeric, notes)
        if textual:
            shown = _some([repr(names[j]) for j in textual])
            notes.append(f"Kept apart, as text, columns that are not numbers: {shown}.")
        notes += [f"{names[j]!r} {why}" for j, why in why_text.items()][:_SHOWN]
    else:
        chosen = _asked_for(options.columns, names, numeric, textual, why_text)
    notes += _stripped(units, chosen, names)

    data = np.delete(values.of(chosen), footer.sure, axis=0) if footer.sure else values.of(chosen)
    if len(strays := np.argwhere(grid.text[body][:, chosen])):
        places = ((body[i], chosen[j]) for i, j in strays[:_SHOWN])
        cells = [f"{_short([written.cells[i, j]])} in line {grid.lines[i]}" for i, j in places]
        notes.append(f"Text among numbers was read as empty: {_some(cells, len(strays))}.")
    if np.isnan(data).all():
        raise ValueError("No numbers are left below its header. Check header= and delimiter=.")
    if options.missing == "drop" and (gaps := np.isnan(data).any(axis=1)).any():
        notes.append(
            f"Dropped for an empty cell: {_lines(grid.lines[body[gaps]], int(gaps.sum()))}."
            + _about_lengths(data, [names[j] for j in chosen])
        )
        data, body = data[~gaps], body[~gaps]
    if not data.size:
        raise ValueError("No row is complete. Choose fewer columns, or pass missing='keep'.")
    text = {names[j]: written.texts(body, j) for j in textual}
    table = Table(data, [names[j] for j in chosen], notes, text)
    decimal = next(filter(None, map(marks.get, numeric)), None)
    table._origin = Origin(_source(file, written, layout, decimal), grid.lines[body])
    return table


def _source(file: File, written: Grid, layout: Layout, decimal: str | None) -> Source:
    head, lines = layout.head, written.lines
    return Source(
        **vars(file),
        decimal=decimal or ("," if file.dialect.delimiter == ";" else "."),
        names=distinct(layout.names),
        numeric=layout.numeric,
        head=None if head is None else int(lines[head]),
        unnamed=int(head is not None and written.cells[head, 0] != "" and not layout.names[0]),
        body=(int(lines[layout.body[0]]), int(lines[layout.body[-1]])),
    )


def _about_layout(written: Grid, layout: Layout, doubtful: Array) -> Iterator[str]:
    def listed(rows: Array) -> str:
        lines = [f"{written.lines[i]} ({_short(written.row(i))})" for i in rows[:_SHOWN]]
        return _lines(lines, len(rows))

    if layout.doubt:
        yield layout.doubt
    if len(layout.dropped):
        yield f"Dropped as not data: {listed(layout.dropped)}."
    if len(doubtful):
        yield (
            f"Kept as data, though perhaps statistics of the rows above: {listed(doubtful)}. "
            "If that is a summary, delete it from the file."
        )


def _about_lengths(data: Array, names: list[str]) -> str:
    """Columns that end at different rows are as a rule separate samples."""
    lengths = len(data) - np.isnan(data)[::-1].argmin(axis=0)
    if np.ptp(lengths) < 2:
        return ""
    longest = names[lengths.argmax()]
    return f" The columns differ in length. To have all of one, read it alone: columns={longest!r}."


def _no_numbers(reasons: list[str]) -> str:
    remedy = "Check that each cell holds one number, with at most a unit beside it."
    return f"It has no column of numbers. {f'One {reasons[0]}' if reasons else remedy}"


def _without_row_numbers(
    grid: Grid, layout: Layout, numeric: list[int], notes: list[str]
) -> list[int]:
    unnamed = any(layout.names) and not layout.names[0] and 0 in numeric
    if unnamed and numeric[1:] and counts_rows(grid.cells[layout.body, 0]):
        notes.append("Dropped the first column, which numbers the rows.")
        return numeric[1:]
    return numeric


def _asked_for(
    wanted: Any, names: list[str], numeric: list[int], textual: list[int], why_text: dict[int, str]
) -> list[int]:
    text = {names[j]: why_text.get(j, "") for j in textual}
    return [numeric[i] for i in column_numbers(wanted, [names[j] for j in numeric], text)]


def _stripped(units: Units, chosen: list[int], names: list[str]) -> list[str]:
    found = {names[j]: units.of_column[j] for j in chosen if j in units.of_column}
    shown = _some([f"{unit!r} from {name!r}" for name, unit in found.items()])
    percent = " (12% is 12)" * ("%" in found.values())
    return [f"Stripped units and kept the numbers as written{percent}: {shown}."] * bool(found)


def _short(row: Sequence[Any]) -> str:
    text = " ".join(map(str, row)).strip()
    return repr(text if len(text) <= 30 else text[:29] + "…")


def _lines(lines: Any, total: int) -> str:
    return f"line{'s' * (total > 1)} {_some(lines, total)}"


def _some(items: Any, total: int = 0) -> str:
    """The first few of some items, of which there are `total` if not all are given."""
    more = max(total, len(items)) - _SHOWN
    return ", ".join(map(str, items[:_SHOWN])) + f" and {more:,} more" * (more > 0)
