"""The user's table with a column of labels, as a file to download."""

from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.tables.layout import distinct
from dipkit.tables.table import Column, Table
from dipkit.tables.writer import ENDINGS, contents_of, names_in
from dipkit.widgets.data import Data


class Download(NamedTuple):
    """A file, and a sentence that says what is in it."""

    name: str
    contents: bytes
    note: str


def labelled(table: Table | Column, labels: Array, whose: str, is_edited: bool) -> Download:
    """In the format that the table came in. A column of `labels` is one clustering."""
    columns = np.reshape(labels, (len(labels), -1)).T
    wanted = [f"cluster {j + 1}" if len(columns) > 1 else "cluster" for j in range(len(columns))]
    names = distinct([*names_in(table), *wanted])[-len(wanted) :]
    if table._origin:
        source = table._origin.source
        path, what = PurePath(source.name), "your file"
        ending = path.suffix.lower() if path.suffix.lower() in ENDINGS[:-1] else ".csv"
        name = f"{path.stem}-labelled{ending if source.dialect.sheet is None else '.xlsx'}"
    elif is_edited:
        name, what = "edited-points.csv", "the edited points, not your file's rows,"
    else:
        name, what = "points.csv", "the points, which are tied to no file,"
    contents = contents_of(table, PurePath(name).suffix, dict(zip(names, columns, strict=True)))
    return Download(name, contents, f"Saved {what} with {whose} labels.")


def labelled_run(data: Data, lesson: Any, ending: Any) -> Download:
    """An explorer's data, with the labels that a run ends with."""
    labels = lesson.labels(ending)
    if labels is None:
        raise ValueError("This run ends with no labels to save. Explore a method that clusters.")
    if np.ndim(every := getattr(ending, "labels_", ())) == 2 and np.size(every):
        labels = every
    return labelled(_table_of(data, len(labels)), labels, "this run's", bool(data.unedited))


def _table_of(data: Data, n_labels: int) -> Table | Column:
    X = data.source.X
    if isinstance(X, Table | Column) and len(X) == n_labels:
        return X
    if len(data.points) == n_labels:
        table = Table(data.points, data.names)
    elif len(X) == n_labels:  # a frequency table's values, or values with gaps
        table = Table(np.asarray(X, float).reshape(n_labels, -1), data.names)
    else:
        raise ValueError(f"This run has {n_labels:,} labels for {len(X):,} rows. Give one to each.")
    if hasattr(X, "iloc") and len(X) == n_labels and not data.unedited:
        name = distinct([*table.columns, str(X.index.name or "index")])[-1]
        table.text[name] = np.asarray(X.index, object)
    return table
