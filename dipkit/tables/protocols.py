"""How other libraries learn a table's names. Each class has only what they ask of it."""

from collections.abc import Sequence
from typing import Any, Self


class Row(tuple[float, ...]):
    """pandas and polars know a named tuple by these attributes. The names may be any text."""

    _fields: Sequence[str] = ()
    _field_defaults = _replace = None


def pandas_stand_in(table: Any, name: str) -> Any:
    """What scikit-learn 1.7 and 1.8 ask of a frame that they index. None for other versions.

    They refuse to index a frame from a library that they do not know, unless it has `iloc`.
    """
    if name not in ("iloc", "loc", "take", "copy"):
        return None
    import sklearn

    if not sklearn.__version__.startswith(("1.7.", "1.8.")):
        return None
    if name == "take":
        return lambda key, axis=0: table[:, key] if axis else table[key]
    return table.to_numpy if name == "copy" else table  # they write to a copy, as to an array


class NarwhalsFrame:
    """For scikit-learn versions that use narwhals, such as 1.9. Only narwhals makes one."""

    def __init__(self, table: Any, version: Any = None) -> None:
        import narwhals

        self.native = self._native_frame = table
        self.columns, self.shape = list(table.columns), table.shape
        self.schema = dict.fromkeys(self.columns, narwhals.Float64())
        self._version, self._implementation = version, narwhals.Implementation.UNKNOWN

    def __narwhals_dataframe__(self) -> Self:
        return self

    __narwhals_series__ = __narwhals_dataframe__

    def _with_version(self, version: Any) -> Self:
        return type(self)(self.native, version)

    def __len__(self) -> int:
        return len(self.native)

    def __getitem__(self, key: Any) -> Self:
        return type(self)(self.native[key], self._version)

    def get_column(self, name: str) -> Self:
        return self[name]

    def simple_select(self, *names: str) -> Self:
        return self[names]
