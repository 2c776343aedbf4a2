"""A widget's data: as they were given, or as the user has edited them."""

import copy
import functools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.checks import as_numbers
from dipkit.intake.features import check_resolutions
from dipkit.intake.sample import judge
from dipkit.intake.ties import Ties
from dipkit.steps.subject import Subject
from dipkit.tables.table import Column, Table
from dipkit.widgets.edits import Edit, with_neighbours


@dataclass(frozen=True, eq=False)
class Data:
    """The data of `source`, whose method and parameters do not count. Edits keep the `unedited`."""

    source: Subject
    unedited: "Data | None" = None

    @functools.cached_property
    def n_features(self) -> int:
        """The number of columns."""
        shape = np.shape(self.source.X)
        return shape[1] if len(shape) == 2 else 1

    @functools.cached_property
    def points(self) -> Array:
        """A row for each point. Missing values, which a test may have been told to omit, go."""
        points = as_numbers(self.source.X, "X").reshape(-1, self.n_features)
        if self.source.counts is not None:
            points = np.repeat(points, self.source.counts, axis=0)
        is_missing = np.isnan(points).any(axis=1)
        return points[~is_missing] if is_missing.any() else points

    @property
    def names(self) -> list[str]:
        """The features' names."""
        if self.n_features == 1:
            return self.source.columns[:1] or ["value"]
        return [self.source.feature_name(feature) for feature in range(self.n_features)]

    @functools.cached_property
    def ties(self) -> tuple[Ties, ...]:
        """What each feature's repeated values came from, before any edit."""
        if self.unedited:
            return self.unedited.ties
        return tuple(judge(column.copy(), "spread", None) for column in self.points.T)

    def copy_for_user(self) -> Any:
        """The data in the container that they came in, or else in a table or an array."""
        X = self.source.X
        if self.source.counts is not None:
            X = _contained(self.points, self.source)
        return as_numbers(X) if isinstance(X, list | tuple | range) else copy.deepcopy(X)

    def subject(self, like: Subject) -> Subject:
        """A method on these data. It reads the ties of edited data as it did before the edits."""
        settings = {"method": like.method, "params": like.params, "time_limit": like.time_limit}
        subject, params = replace(self.source, **settings, held_ties=None), like.params
        if self.unedited is None or not subject.is_built_in or params.get("ties") != "spread":
            return subject
        given = check_resolutions(params["resolution"], self.n_features, subject.columns)
        held = [
            _still_true(found, column) if step is None else step
            for step, found, column in zip(given, self.ties, self.points.T, strict=True)
        ]
        return replace(subject, held_ties=held)

    def edited(self, edit: Edit) -> "Data":
        """After an edit. A new point takes the class and the image of its nearest neighbour."""
        source, y, pictures = self.source, self.source.y, self.source.pictures
        points, origins = edit.points, edit.origins
        if not len(points):
            raise ValueError("That would erase every point. Leave some, or add others first.")
        if y is not None or pictures is not None:
            origins = with_neighbours(edit, self.points)
        changed = replace(
            source,
            X=_contained(points, source),
            y=None if y is None or source.counts is not None else np.asarray(y)[origins],
            pictures=None if pictures is None else pictures[origins],
            counts=None,
        )
        return Data(changed, self.unedited or self)

    def on_the_grid(self, points: Array) -> Array:
        """Points as they would have been recorded, in the features that were rounded."""
        columns = zip(points.T, self.points.T, self.ties, strict=True)
        return np.column_stack([_recorded(*column) for column in columns])


def _still_true(found: Ties, column: Array) -> Ties | float:
    """A finding for edited values, or 0, which has them tested as they are."""
    n_distinct = len(np.unique(column))
    imputed = found.imputed if found.imputed is not None and found.imputed in column else None
    if imputed is None and (found.action == "none" or n_distinct == len(column)):
        return 0.0
    return replace(found, n_distinct=n_distinct, imputed=imputed, _others=())


def _recorded(values: Array, known: Array, ties: Ties) -> Array:
    if not ties.steps or ties._are_few or not ties._grid or not len(values):
        return values
    levels, step = np.unique(known), min(ties.steps)
    nearest = levels[np.searchsorted((levels[:-1] + levels[1:]) / 2, values)]
    if ties._grid == "bent":
        return nearest
    steps = np.round((values - nearest) / step)
    # A new level gets no floating-point dust, or it would not tie with itself.
    clean = np.round(nearest + steps * step, 6 - int(np.floor(np.log10(step))))
    return np.where(steps == 0, nearest, clean)


def _contained(points: Array, like: Subject) -> Any:
    """A copy of the points, with the names and the shape of a subject's data."""
    X, values = like.X, points.copy()
    if type(X).__module__.startswith("pandas") and hasattr(X, "iloc"):
        index = X.index if len(X) == len(values) else None
        if X.ndim == 1:
            return type(X)(values[:, 0], index, name=X.name)
        return type(X)(values, index, X.columns)
    if len(like.columns) == values.shape[1]:
        return (Column if isinstance(X, Column) or np.ndim(X) == 1 else Table)(values, like.columns)
    values = values if np.ndim(X) == 2 else values[:, 0]
    return values.tolist() if isinstance(X, list) else values  # her own code may need a list
