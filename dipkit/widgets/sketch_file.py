"""The file in which a Sketchpad keeps its points: CSV, after one line that says what it is."""

import csv
import io
import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from dipkit.tables.reader import MAX_BYTES
from dipkit.tables.table import Table
from dipkit.widgets.drawing import Drawing, Sheet, Upload

_MARK, _VERSION = "# dipkit Sketchpad", 1
# A spreadsheet would run a cell that begins with one of these, so an apostrophe goes first.
_FORMULA = ("=", "+", "-", "@", "\t", "\r", "'")


class SketchFile:
    """The user's `file`. One that a Sketchpad did not write is only read: changes go beside it.

    `asked` is the `dimensions` argument. While that stays the same, the file's own setting holds.
    """

    def __init__(self, file: str | os.PathLike[str], asked: int) -> None:
        if not isinstance(file, str | os.PathLike):
            raise TypeError(f"file must be a path, such as 'drawing.csv'; got {file!r}.")
        self.given, self._asked = Path(file).expanduser().resolve(), asked
        if self.given.is_dir() or not self.given.parent.is_dir():
            raise ValueError(
                f"Cannot keep a drawing in {str(file)!r}: name a file in a folder that exists."
            )
        self.path = self.given
        while not _is_ours(self.path):
            self.path = self.path.with_name(f"{self.path.stem}.sketch.csv")

    def read(self, start: Drawing) -> Drawing:
        """What was kept, or else the user's own table, or else `start`."""
        own = start
        if self.path != self.given and self.given.is_file():
            with self.given.open("rb") as file:
                own = start.loading(Upload(self.given.name, file.read(MAX_BYTES + 1)))
        if not (self.path.exists() and self.path.stat().st_size):
            return own
        try:
            kept = self._parsed(self.path.read_text(encoding="utf-8-sig", errors="strict"))
        except (ValueError, KeyError, IndexError, csv.Error) as error:
            raise ValueError(
                f"Cannot read the drawing in {self.path.name} ({error}). It is unchanged. "
                "Delete its first line to load it as a plain table, or name another file."
            ) from None
        # If only the view has changed, the points are still her file's rows.
        is_hers = own.upload and _are_equal(own.sheet.table, kept.sheet.table)
        return replace(kept, sheet=own.sheet, upload=own.upload) if is_hers else kept

    def write(self, drawing: Drawing) -> None:
        """Replace the file in one move, so that it is never half written."""
        if not _is_ours(self.path):
            raise ValueError(
                f"{self.path.name} now holds something else, so the change is not kept in it. "
                "Run the cell again."
            )
        unfinished = self.path.with_name(f".{self.path.name}.{os.getpid()}.part")
        try:
            unfinished.write_text(self._written(drawing), encoding="utf-8", newline="")
            unfinished.replace(self.path)
        except OSError as error:
            raise OSError(
                f"The change is on show, but cannot be kept in {self.path.name}: {error.strerror}. "
                "Name a file in a folder that you can write to."
            ) from None

    def _written(self, drawing: Drawing) -> str:
        table, file = drawing.sheet.table, io.StringIO()
        settings = {
            "numbers": len(table.columns),
            "drawn": int(drawing.sheet.is_drawn),
            "asked": self._asked,
            "dimensions": drawing.dimensions,
            "across": drawing.chosen[0],
            "up": drawing.chosen[1],
            "angle": drawing.angle,
        }
        words = " ".join(f"{name}={value}" for name, value in settings.items())
        writer = csv.writer(file)
        writer.writerows(
            [[f"{_MARK} {_VERSION}: {words}"], map(_guarded, [*table.columns, *table.text])]
        )
        texts = [[*map(_guarded, cells)] for cells in table.text.values()]
        for row, values in enumerate(table.data.tolist()):
            numbers = ["" if value != value else repr(value) for value in values]
            writer.writerow([*numbers, *(cells[row] for cells in texts)])
        return file.getvalue()

    def _parsed(self, text: str) -> Drawing:
        first, *lines = csv.reader(io.StringIO(text, newline=""))
        version, words = first[0].removeprefix(_MARK).split(":")
        if int(version) > _VERSION:
            raise ValueError("a newer dipkit wrote it")
        settings = {name: float(value) for name, value in (w.split("=") for w in words.split())}
        n_numbers, names = int(settings["numbers"]), [*map(_unguarded, lines[0])]
        rows = [line for line in lines[1:] if len(line) == len(names) or "".join(line).strip()]
        if odd := [at for at, row in enumerate(rows) if len(row) != len(names)]:
            raise ValueError(f"row {odd[0] + 1} does not have {len(names)} cells")
        values = np.array([[float(cell or "nan") for cell in row[:n_numbers]] for row in rows])
        texts = {
            name: np.array([_unguarded(row[column]) for row in rows], str)
            for column, name in enumerate(names)
            if column >= n_numbers
        }
        chosen = int(settings["across"]), int(settings["up"])
        dimensions = (
            int(settings["dimensions"]) if settings["asked"] == self._asked else self._asked
        )
        are_valid = dimensions in (1, 2) and np.isfinite(settings["angle"]) and min(chosen) >= 0
        if np.isinf(values).any() or not are_valid or not max(chosen) < n_numbers <= len(names):
            raise ValueError("a number in it is out of range")
        table = Table(values.reshape(len(rows), n_numbers), names[:n_numbers], text=texts)
        sheet = Sheet(table, bool(settings["drawn"]) and n_numbers == 2)
        return Drawing(angle=settings["angle"]).showing(
            sheet=sheet, chosen=chosen, dimensions=dimensions
        )


def _are_equal(one: Table, other: Table) -> bool:
    return one.columns == other.columns and np.array_equal(one.data, other.data, equal_nan=True)


def _is_ours(path: Path) -> bool:
    """Whether writing there loses nothing of anyone else's."""
    if not path.exists():
        return path.suffix.lower() != ".xlsx"
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(64)
    return not start or start.lstrip(b'\xef\xbb\xbf"').startswith(_MARK.encode())


def _guarded(text: str) -> str:
    return f"'{text}" if str(text).startswith(_FORMULA) else str(text)


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and text[1:].startswith(_FORMULA) else text
