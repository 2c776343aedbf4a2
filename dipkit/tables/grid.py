"""A file's cells as a rectangle, in which each is known to be a number, missing or text.

Python is slow to look at every cell, but a file has few shapes of cell: 23.5 and 81.2 are both
written like 11.1. So each question about how a cell is written is asked once per shape.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.tables.numbers import Cell, as_text, is_missing, is_number, tidy
from dipkit.tables.spans import Spans

MAX_CELLS = 3_000_000
_TOO_MANY = (
    f"It has more than {MAX_CELLS:,} cells, empty ones included. Keep fewer rows or columns."
)


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank, tidied, and filled up to one width with empty cells."""

    cells: Array | Spans
    #: Each row's line in the file, and its length without trailing empty cells.
    lines: Array
    lengths: Array
    #: The distinct shapes, and which of them each cell has.
    shapes: list[str]
    shape_of: Array

    def where(self, test: Callable[[str], object]) -> Array:
        """Which cells pass a test that only their shape decides."""
        return np.array([bool(test(shape)) for shape in self.shapes], bool).take(self.shape_of)

    @cached_property
    def number(self) -> Array:
        """Which cells are numbers."""
        return self.where(is_number)

    @cached_property
    def filled(self) -> Array:
        """Which cells are not missing."""
        return ~self.where(is_missing)

    @cached_property
    def text(self) -> Array:
        """Which cells are neither numbers nor missing."""
        return self.filled & ~self.number

    def row(self, row: int) -> list[Cell]:
        """A row without its trailing empty cells."""
        return self.cells[row, : self.lengths[row]].tolist()

    def texts(self, rows: Array, column: int) -> Array:
        """A column's cells as a spreadsheet shows them."""
        cells = self.cells[rows, column]
        return cells if isinstance(self.cells, Spans) else np.array([*map(as_text, cells)], object)

    def shapes_in(self, rows: Array, columns: Sequence[int]) -> list[str]:
        """The distinct shapes in a part of the grid."""
        used = np.zeros(len(self.shapes), bool)
        used[self.shape_of.take(rows, axis=0).take(np.array(columns, int), axis=1)] = True
        return [self.shapes[i] for i in np.flatnonzero(used)]

    def with_columns(self, columns: dict[int, list[Cell]]) -> "Grid":
        """The grid with other cells in some columns."""
        cells, shape_of = self.cells[:, :].copy(), self.shape_of.copy()
        known = {shape: i for i, shape in enumerate(self.shapes)}
        for column, new in columns.items():
            cells[:, column], shape_of[:, column] = new, _number_shapes(new, known)
        return replace(self, cells=cells, shapes=list(known), shape_of=shape_of)


def grid_of(rows: Iterable[tuple[int, Sequence[Cell]]]) -> Grid:
    """From each row's line number and cells."""
    flat: list[Cell] = []
    lines, sizes = [], []
    for line, row in rows:
        if len(flat) + (len(row) or 1) > MAX_CELLS:
            raise ValueError(_TOO_MANY)
        flat += row or [""]
        lines.append(line)
        sizes.append(len(row) or 1)
    known = {"": 0}
    cells, shape_of = np.array(flat, object), _number_shapes(flat, known)
    untidy = np.array([tidy(shape) != shape for shape in known])[shape_of]
    tidied = [tidy(cell) for cell in cells[untidy]]
    cells[untidy], shape_of[untidy] = tidied, _number_shapes(tidied, known)
    kept, lengths, rectangle = _arrange(np.array(sizes, int), shape_of != 0, lines)
    return Grid(
        rectangle(cells, ""),
        np.array(lines, int)[kept],
        lengths,
        list(known),
        rectangle(shape_of, 0),
    )


def grid_of_spans(cells: Spans, sizes: Array) -> Grid:
    """What `grid_of` gives, from all cells and the number of them in each line."""
    shapes, shape_of = replace(cells, buffer=_shaped(cells.buffer)).distinct()
    known = {shape: i for i, shape in enumerate(shapes)}
    empty = known.setdefault("", len(known))
    if (untidy := np.array([tidy(shape) != shape for shape in known])[shape_of]).any():
        tidied = [tidy(cell) for cell in cells[untidy]]
        cells, shape_of[untidy] = cells.replacing(untidy, tidied), _number_shapes(tidied, known)
    lines = np.arange(1, len(sizes) + 1)
    kept, lengths, rectangle = _arrange(sizes, shape_of != empty, lines)
    cells = Spans(cells.buffer, rectangle(cells.starts, 0), rectangle(cells.stops, 0))
    return Grid(cells, lines[kept], lengths, list(known), rectangle(shape_of, empty))


def _arrange(
    sizes: Array, written: Array, lines: Any
) -> tuple[Array, Array, Callable[[Array, Any], Array]]:
    """The rows to keep, their lengths, and a function that lays a value per cell out in them."""
    starts = sizes.cumsum() - sizes
    if len(sizes) and (sizes == sizes[0]).all() and written[starts + sizes - 1].all():
        return sizes > 0, sizes, lambda values, _: values.reshape(len(sizes), -1)
    column_of = np.arange(len(written)) - starts.repeat(sizes)
    lengths = np.maximum.reduceat((column_of + 1) * written, starts)
    kept, width = lengths > 0, lengths.max(initial=0)
    if kept.sum() * width > MAX_CELLS:  # one long line can make a small file a vast table
        raise ValueError(f"{_TOO_MANY} Line {lines[lengths.argmax()]} has {width:,} cells.")
    inside, used = np.arange(width) < lengths[kept, None], column_of < lengths.repeat(sizes)

    def rectangle(values: Array, empty: Any) -> Array:
        result = np.full(inside.shape, empty, values.dtype)
        result[inside] = values[used]
        return result

    return kept, lengths[kept], rectangle


def _shaped(text: bytes) -> bytes:
    """With 1 for each digit. A leading 0 stays, since 0,123 cannot be a thousand."""
    letters = np.frombuffer(text, np.uint8)
    digit = (letters >= ord("0")) & (letters <= ord("9"))
    leading_zero = (letters == ord("0")) & ~np.r_[False, digit][:-1]
    return (letters + (digit & ~leading_zero) * (np.uint8(ord("1")) - letters)).tobytes()


def shapes_of(cells: Sequence[Cell]) -> list[str]:
    """Each cell's shape."""
    # Neither a text file nor XML gets here with a NUL in it.
    joined = "\0".join(["1" if isinstance(cell, float) else cell for cell in cells])
    shaped = _shaped(joined.encode(errors="surrogatepass")).decode(errors="surrogatepass")
    return shaped.split("\0") if cells else []


def _number_shapes(cells: Sequence[Cell], known: dict[str, int]) -> Array:
    """The number of each cell's shape in `known`, to which new ones are added."""
    shapes = shapes_of(cells)
    for shape in set(shapes):
        known.setdefault(shape, len(known))
    return np.fromiter(map(known.__getitem__, shapes), np.intp, len(shapes))
