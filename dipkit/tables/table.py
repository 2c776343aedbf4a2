"""What `read_table` returns."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dipkit.core.jit import Array


class Table:
    """Named columns of numbers. It goes wherever an array does, and its names label the axes.

    Attributes
    ----------
    data : ndarray of shape (n, d)
    columns : list of str
    notes : list of str
        What was dropped or assumed while reading.
    """

    def __init__(self, data: Array, columns: Sequence[str], notes: Sequence[str] = ()) -> None:
        self.data, self.columns, self.notes = data, list(columns), list(notes)

    @property
    def shape(self) -> tuple[int, ...]:
        """The numbers of rows and columns."""
        return self.data.shape

    def __len__(self) -> int:
        return len(self.data)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.data, dtype=dtype, copy=copy)

    def __getitem__(self, names: str | Sequence[str]) -> "Table":
        """The table of one column, or of a list of them."""
        chosen = column_numbers(names, self.columns)
        return Table(self.data[:, chosen], [self.columns[i] for i in chosen], self.notes)

    def __repr__(self) -> str:
        return "\n".join([f"<Table of {len(self):,} rows: {', '.join(self.columns)}>", *self.notes])


def column_numbers(names: Any, columns: Sequence[str]) -> list[int]:
    """Where the named columns are."""
    wanted = list(names) if isinstance(names, list | tuple) else [names]
    for name in wanted or [None]:
        if not isinstance(name, str) or name not in columns:
            raise ValueError(f"There is no column of numbers {name!r}. Choose from {columns}.")
    return [columns.index(name) for name in wanted]
