"""A Sketchpad's state as one value: points that were drawn or loaded, and how they are shown."""

import functools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.checks import as_numbers
from dipkit.lessons.dip.sketch import CANVAS, is_drawable, limits_around
from dipkit.scene.scene import Limits
from dipkit.tables.reader import Options, parse_table
from dipkit.tables.table import Column, Table
from dipkit.widgets.canvas import Editing
from dipkit.widgets.edits import Edit

_ID = re.compile(r"(^|[\W_])(no|nr|key|code|index)$|^id($|[\W_])|id$", re.IGNORECASE)


class Upload(NamedTuple):
    """A file, kept so that it can be read again with other `options`, and any `error` of that."""

    name: str
    contents: bytes
    options: Options = Options(missing="keep")
    error: str = ""


@dataclass(frozen=True, eq=False)
class Sheet:
    """All the points' columns. A drawing has two, x and y, and a table may have gaps."""

    table: Table
    is_drawn: bool = False
    is_edited: bool = False

    @classmethod
    def drawn(cls, points: Array | None = None) -> "Sheet":
        """Points on the blank canvas."""
        return cls(Table(np.empty((0, 2)) if points is None else points, ["x", "y"]), True)

    @classmethod
    def of(cls, data: Any) -> "Sheet":
        """A copy of anything that a method would take. Without names, it counts as a drawing."""
        if np.size(data) == 0:
            return cls.drawn()
        values = as_numbers(data, "data").copy()
        if values.ndim not in (1, 2) or np.isinf(values).any():
            raise ValueError(
                "data must have a row for each point, and no infinite values, but has shape "
                f"{values.shape}{' and some' * bool(np.isinf(values).any())}. Reshape or clip it."
            )
        values = values.reshape(len(values), -1)
        names = [
            *getattr(data, "column_names", getattr(data, "columns", [getattr(data, "name", 0)]))
        ]
        if all(isinstance(name, str) for name in names):
            if isinstance(data, Table | Column):
                return cls(Table(values, names, text=data.text)._from(data._origin))
            return cls(Table(values, names))
        if values.shape[1] > 2 or np.isnan(values).any():
            return cls(Table(values, [f"feature {j}" for j in range(values.shape[1])]))
        return cls.drawn(_with_heights(values))


@dataclass(frozen=True)
class Drawing:
    """The `chosen` columns go across and up. `angle` is the tested axis's, in degrees."""

    sheet: Sheet = field(default_factory=Sheet.drawn)
    dimensions: int = 1
    chosen: tuple[int, int] = (0, 1)
    angle: float = 0.0
    editing: Editing = field(default_factory=lambda: Editing((CANVAS,)))
    zoom: Mapping[str, Limits] = field(default_factory=dict)
    upload: Upload | None = None
    note: str = ""

    @functools.cached_property
    def rows(self) -> Array:
        """Those that have a value in each column on show."""
        return np.flatnonzero(~np.isnan(self.sheet.table.data[:, self.columns]).any(axis=1))

    @property
    def columns(self) -> list[int]:
        """Those on show."""
        return list(self.chosen[: self.dimensions])

    @property
    def points(self) -> Array:
        """The points on show."""
        return self.sheet.table.data[self.rows[:, None], self.columns]

    @property
    def names(self) -> list[str]:
        """The axes' names."""
        return [self.sheet.table.columns[column] for column in self.columns]

    def for_user(self) -> Any:
        """A copy of the points on show: an array if they were drawn, and else a table."""
        if self.sheet.is_drawn:
            return self.points if self.dimensions == 2 else self.points[:, 0]
        text = {name: cells[self.rows] for name, cells in self.sheet.table.text.items()}
        part = (Table if self.dimensions == 2 else Column)(self.points, self.names, text=text)
        return part._from(self.sheet.table._origin, self.rows)

    def showing(self, **changes: Any) -> "Drawing":
        """With other points, columns or dimensions, on axes that fit them."""
        new = replace(self, zoom={}, note="", **changes)
        points = new.points
        is_on_canvas = new.sheet.is_drawn and not (np.abs(points - np.mean(CANVAS)) > 6).any()
        if is_on_canvas or not len(points) or not is_drawable(points):
            return replace(new, editing=Editing((CANVAS,) * new.dimensions))
        return replace(new, editing=Editing(limits_around(points)))

    def with_sheet(self, sheet: Sheet, upload: Upload | None = None) -> "Drawing":
        """Other points. Columns that merely number the rows are not the first on show."""
        table = sheet.table
        order = sorted(
            range(len(table.columns)), key=lambda j: _is_id(table, j) and not sheet.is_drawn
        )
        return self.showing(
            sheet=sheet, chosen=(order[0], order[min(1, len(order) - 1)]), upload=upload
        )

    def loading(self, upload: Upload) -> "Drawing":
        """A file's points. If it cannot be read, these stay, and its options can be changed."""
        try:
            table = parse_table(upload.contents, upload.name, upload.options)
        except ValueError as error:
            return replace(self, upload=upload._replace(error=str(error)), note="")
        return self.with_sheet(Sheet(table), upload._replace(error=""))

    def edited(self, edit: Edit) -> "Drawing":
        """After an edit of the points on show. A new row of a table has no other values."""
        table, is_old = self.sheet.table, edit.origins >= 0
        values = table.data.copy()
        values[self.rows[edit.origins[is_old], None], self.columns] = edit.points[is_old]
        kept = np.delete(np.arange(len(values)), np.delete(self.rows, edit.origins[is_old]))
        new = np.full((int(np.sum(~is_old)), values.shape[1]), np.nan)
        new[:, self.columns] = edit.points[~is_old]
        values = np.r_[values[kept], new]
        if self.sheet.is_drawn:
            values[:, 1] = np.where(np.isnan(values[:, 1]), _heights(len(values)), values[:, 1])
        text = {name: np.r_[cells[kept], [""] * len(new)] for name, cells in table.text.items()}
        is_drawn = self.sheet.is_drawn
        sheet = Sheet(Table(values, table.columns, table.notes, text), is_drawn, not is_drawn)
        editing = self.editing.selecting(edit.selected)
        return replace(self, sheet=sheet, editing=editing, note=f"{edit.words}.")


def _heights(n: int) -> Array:
    """A second coordinate for points that were drawn in one dimension."""
    return np.random.default_rng(0).uniform(1, 9, n)


def _with_heights(values: Array) -> Array:
    return values if values.shape[1] == 2 else np.c_[values, _heights(len(values))]


def _is_id(table: Table, column: int) -> bool:
    """Whole numbers that are all different, and in order, with few gaps, or named as such."""
    values = table.data[:, column]
    values = values[~np.isnan(values)]
    if (
        len(values) < 3
        or (values != np.round(values)).any()
        or len(np.unique(values)) < len(values)
    ):
        return False
    is_dense = np.ptp(values / 2) < 0.6 * len(values)
    return bool(is_dense or (np.diff(values / 2) > 0).all() or _ID.search(table.columns[column]))
