"""What the lessons of Nr-Kmeans and AutoNR share: a result with several clusterings."""

from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.lessons.agreement import grouped_differently
from dipkit.lessons.lesson import Lesson, R, count, listed
from dipkit.lessons.nr.subspaces import SubspaceView

_MOST_LISTED = 6


class SubspaceLesson(Lesson[R]):
    """A lesson whose result has a column of labels for each cluster space."""

    _view: SubspaceView | None = None

    def subspaces(self, points: Array) -> SubspaceView:
        """The view of the run's points."""
        if self._view is None:
            self._view = SubspaceView(points, self.subject)
        return self._view

    def outcome(self, result: Any) -> str:
        counts = sorted(result.n_clusters_, reverse=True)
        if len(counts) < 2:
            return count(counts[0], "cluster") if counts else "no clustering"
        if len(counts) > _MOST_LISTED:
            return count(len(counts), "clustering")
        return f"clusterings into {listed([*map(str, counts)])}"

    def labels(self, result: Any) -> Array:
        """The first clustering. With none, all points are in one cluster."""
        labels = np.asarray(result.labels_)
        return labels[:, 0] if labels.size else np.zeros(len(labels), int)

    def difference(self, own: Any, other: Any) -> str:
        ours, theirs = self.outcome(own), self.outcome(other)
        extra = round(other.code_length_ - own.code_length_)
        code = f"is {count(abs(extra), 'bit')} {'longer' if extra > 0 else 'shorter'}"
        code = f"Its code {code if extra else 'has the same length'}."
        if ours != theirs:
            return f"The algorithm's own run finds {ours}, and this one {theirs}. {code}"
        words = f"This run finds {ours}, as the algorithm's own does. {code}"
        if not own.labels_.size:
            return words
        moved = np.zeros(len(own.labels_), bool)
        for first in own.labels_.T:  # the two runs may list their clusterings in any order
            moved |= min((grouped_differently(first, c) for c in other.labels_.T), key=np.sum)
        how = f"{count(int(moved.sum()), 'point')} differently"
        return f"{words} They group {how if moved.any() else 'all points alike'}."
