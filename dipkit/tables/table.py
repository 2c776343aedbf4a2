"""What `read_table` returns."""

import functools
import operator
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from dipkit.core.arrays import Array
from dipkit.tables.indexing import are_names, between_names, column_numbers, positions
from dipkit.tables.interchange import InterchangeFrame
from dipkit.tables.protocols import NarwhalsFrame, Row, pandas_stand_in
from dipkit.tables.source import Origin
from dipkit.tables.writer import save_table


class _Named:
    """What a table and a single column share."""

    _origin: Origin | None = None  # as in the pickles of earlier releases

    def __init__(
        self,
        data: Array,
        columns: Sequence[str],
        notes: Sequence[str] = (),
        text: Mapping[str, Array] | None = None,
    ) -> None:
        self.data, self.columns, self.notes = data, list(columns), list(notes)
        self.text = dict(text or {})

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"text": {}} | state)  # the first release's tables have no text

    @property
    def shape(self) -> tuple[int, ...]:
        """The numbers of rows and of columns of numbers."""
        return self.data.shape

    def save(self, path: str | os.PathLike[str], /, **columns: Any) -> Path:
        """Write the file that was read, with new columns: `save("out.csv", cluster=labels)`.

        All its rows and columns stay as they were written. Rows that were dropped or not chosen
        get empty cells. A table that came from no file writes its own text and numbers.

        Parameters
        ----------
        path : path
            Ends in .csv, .tsv, .txt or .xlsx. Any file there is replaced, but never the one that
            was read.
        **columns : array-like of shape (n,)
            Numbers or text, one for each row of this table.
        """
        return save_table(self, path, columns)

    def __len__(self) -> int:
        return len(self.data)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.data, dtype=dtype, copy=copy)

    def __getitem__(self, key: Any) -> Any:
        """Columns by name, rows by mask, slice or position, or both: `[rows, columns]`."""
        if are_names(key):
            return self._columns(key)
        if not isinstance(key, tuple):
            return self._rows(key)
        if len(key) != 2:
            raise ValueError(f"A table has rows and columns, but got {len(key)} keys. Pass two.")
        part = self._columns(key[1])
        if isinstance(part, _Named):
            return part._rows(key[0])
        return part[positions(key[0], len(self), "rows")]

    def _columns(self, key: Any) -> Any:
        if isinstance(key, str) and key in self.text:
            return self.text[key]
        if key is Ellipsis:
            return self
        if isinstance(key, slice) and str in (type(key.start), type(key.stop)):
            key = between_names(key, self.columns)
        if are_names(key):
            chosen = column_numbers(key, self.columns, dict.fromkeys(self.text, ""))
            single = isinstance(key, str)
        else:
            index = positions(key, len(self.columns), "columns")
            chosen = np.atleast_1d(np.arange(len(self.columns))[index]).tolist()
            single = isinstance(index, int)
        names = [self.columns[j] for j in chosen]
        part = (Column if single else Table)(self.data[:, chosen], names, self.notes, self.text)
        return part._from(self._origin)

    def _rows(self, key: Any) -> Any:
        index = positions(key, len(self), "rows")
        if isinstance(index, int):
            return self._item(self.data[index].tolist())
        text = {name: cells[index].copy() for name, cells in self.text.items()}
        part = type(self)(self.data[index].copy(), self.columns, self.notes, text)
        return part._from(self._origin, index)

    def _from(self, origin: Origin | None, rows: Any = slice(None)) -> Self:
        """Marked as being these rows of a file."""
        self._origin = origin.of_rows(rows) if origin else None
        return self

    def _item(self, values: list[float]) -> Any:
        raise NotImplementedError

    def __iter__(self) -> Iterator[Any]:
        return map(self._item, self.data.tolist())

    def __repr__(self) -> str:
        names = ", ".join(self.columns) + f"; text: {', '.join(self.text)}" * bool(self.text)
        return "\n".join([f"<{type(self).__name__} of {len(self):,} rows: {names}>", *self.notes])


@Sequence.register  # pandas takes the names of a sequence's rows
class Table(_Named):
    """Named columns of numbers, with any columns of text beside them.

    It goes wherever an array does. Its names label the axes, and estimators check them.
    `table["a"]` is a column, `table[["a", "b"]]` a table, and `table[labels == 0]` some rows.

    Attributes
    ----------
    data : ndarray of shape (n, d)
    columns : list of str
        The names of the columns of `data`.
    text : dict of str to ndarray of shape (n,)
        The other columns, for the same rows. `table["species"]` gives one too.
    notes : list of str
        What was dropped, stripped or assumed while reading.
    """

    def to_numpy(self) -> Array:
        """A copy of `data`."""
        return self.data.copy()

    def to_pandas(self) -> Any:
        """A DataFrame of the numbers and then the text. Needs pandas."""
        import pandas as pd

        frame = pd.DataFrame(self.to_numpy(), columns=self.columns)
        return pd.concat([frame, pd.DataFrame(self.text, frame.index)], axis=1)

    def _item(self, values: list[float]) -> Row:
        row = Row(values)
        row._fields = self.columns
        return row

    def __contains__(self, name: object) -> bool:
        return name in self.columns or name in self.text

    def __dataframe__(self, nan_as_null: bool = False, allow_copy: bool = True) -> InterchangeFrame:
        return InterchangeFrame(self.data, self.columns, allow_copy)

    if not TYPE_CHECKING:  # or a type checker would accept any attribute

        def __getattr__(self, name: str) -> Any:
            if (found := pandas_stand_in(self, name)) is None:
                raise AttributeError(f"'Table' object has no attribute {name!r}")
            return found

    def __narwhals_dataframe__(self) -> NarwhalsFrame:
        return NarwhalsFrame(self)


def _elementwise(operation: Callable[..., Any], reflected: bool = False) -> Any:
    @functools.wraps(operation)
    def method(self: "Column", other: Any) -> Any:
        values = np.asarray(other)
        if values.dtype.kind not in "biuf":
            return NotImplemented
        if values.shape not in ((), (len(self),), self.shape):
            raise ValueError(
                f"Cannot combine a column of {len(self):,} rows with shape {values.shape}. Pass "
                "one number, or one for each row."
            )
        pair = self.data[:, 0], values.ravel()
        result = operation(*(pair[::-1] if reflected else pair))
        return result if result.dtype == bool else self._holding(result)

    return method


class Column(_Named):
    """One column of a table, of shape (n, 1).

    Comparing it gives a mask of shape (n,), and arithmetic another column. As with a Series,
    estimators do not check its name.
    """

    def to_numpy(self) -> Array:
        """A copy of the values, of shape (n,)."""
        return self.data[:, 0].copy()

    def _item(self, values: list[float]) -> float:
        return values[0]

    def _holding(self, values: Array) -> "Column":
        return Column(values.reshape(-1, 1), self.columns, self.notes, self.text)._from(
            self._origin
        )

    def __neg__(self) -> "Column":
        return self._holding(-self.data)

    def __abs__(self) -> "Column":
        return self._holding(abs(self.data))

    __lt__, __le__ = _elementwise(operator.lt), _elementwise(operator.le)
    __gt__, __ge__ = _elementwise(operator.gt), _elementwise(operator.ge)
    __eq__, __ne__ = _elementwise(operator.eq), _elementwise(operator.ne)
    __hash__ = object.__hash__
    __add__, __radd__ = _elementwise(operator.add), _elementwise(operator.add, True)
    __sub__, __rsub__ = _elementwise(operator.sub), _elementwise(operator.sub, True)
    __mul__, __rmul__ = _elementwise(operator.mul), _elementwise(operator.mul, True)
    __pow__, __rpow__ = _elementwise(operator.pow), _elementwise(operator.pow, True)
    __truediv__ = _elementwise(operator.truediv)
    __rtruediv__ = _elementwise(operator.truediv, True)
    __floordiv__, __mod__ = _elementwise(operator.floordiv), _elementwise(operator.mod)
