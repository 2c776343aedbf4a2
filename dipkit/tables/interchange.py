"""A table's numbers under the dataframe interchange protocol."""

from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import Any, Self

import numpy as np

from dipkit.core.arrays import Array


class _Code(IntEnum):
    """As the protocol numbers a kind of value, a way to mark gaps, and a device."""

    FLOAT = 2
    USE_NAN = 1
    CPU = 1


def _chunks(length: int, count: int | None) -> list[slice]:
    size = -(-length // (count or 1))
    return [slice(i * size, (i + 1) * size) for i in range(count or 1)]


class _Buffer:
    def __init__(self, values: Array) -> None:
        self._values = values  # the memory must outlive the pointer
        self.bufsize, self.ptr = values.nbytes, values.ctypes.data

    def __dlpack__(self) -> Any:
        return self._values.__dlpack__()

    def __dlpack_device__(self) -> tuple[int, None]:
        return _Code.CPU, None


class _Column:
    dtype, describe_null, offset = (_Code.FLOAT, 64, "g", "="), (_Code.USE_NAN, None), 0

    def __init__(self, values: Array, allow_copy: bool) -> None:
        self._values, self._allow_copy = values, allow_copy
        self.metadata: dict[str, Any] = {}

    @property
    def null_count(self) -> int:
        return int(np.isnan(self._values).sum())

    def size(self) -> int:
        return len(self._values)

    def num_chunks(self) -> int:
        return 1

    def get_chunks(self, n_chunks: int | None = None) -> Iterator[Self]:
        for rows in _chunks(self.size(), n_chunks):
            yield type(self)(self._values[rows], self._allow_copy)

    def get_buffers(self) -> dict[str, Any]:
        if self._allow_copy:
            values = np.array(self._values, float)
        elif not (values := self._values).flags.c_contiguous or values.dtype != float:
            raise RuntimeError("A table is stored row by row. Pass allow_copy=True.")
        return {"data": (_Buffer(values), self.dtype), "validity": None, "offsets": None}


class InterchangeFrame:
    """For pandas's `from_dataframe`, and for scikit-learn up to 1.8, which takes the names."""

    version = 0

    def __init__(self, data: Array, names: Sequence[str], allow_copy: bool) -> None:
        self._data, self._names, self._allow_copy = data, list(names), allow_copy
        self.metadata: dict[str, Any] = {}

    def __dataframe__(self, nan_as_null: bool = False, allow_copy: bool = True) -> Self:
        return type(self)(self._data, self._names, allow_copy)

    def column_names(self) -> list[str]:
        return list(self._names)

    def num_columns(self) -> int:
        return len(self._names)

    def num_rows(self) -> int:
        return len(self._data)

    def num_chunks(self) -> int:
        return 1

    def get_column(self, i: int) -> _Column:
        return _Column(self._data[:, i], self._allow_copy)

    def get_column_by_name(self, name: str) -> _Column:
        return self.get_column(self._names.index(name))

    def get_columns(self) -> list[_Column]:
        return [*map(self.get_column, range(self.num_columns()))]

    def select_columns(self, indices: Sequence[int]) -> Self:
        names = [self._names[i] for i in indices]
        return type(self)(self._data[:, list(indices)], names, self._allow_copy)

    def select_columns_by_name(self, names: Sequence[str]) -> Self:
        return self.select_columns([*map(self._names.index, names)])

    def get_chunks(self, n_chunks: int | None = None) -> Iterator[Self]:
        for rows in _chunks(self.num_rows(), n_chunks):
            yield type(self)(self._data[rows], self._names, self._allow_copy)
