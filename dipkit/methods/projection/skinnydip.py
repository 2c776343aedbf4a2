"""SkinnyDip: UniDip on one feature after another (Maurus and Plant 2016)."""

from functools import partial
from typing import Any

import numpy as np
from sklearn.base import ClusterMixin

from dipkit.core.arrays import Array
from dipkit.intake.checks import check_alpha, check_choice
from dipkit.methods.dip.pvalue import CURVES
from dipkit.methods.projection.base import as_inner_step
from dipkit.methods.projection.skinnydip_doubts import find_doubts, warn_of
from dipkit.methods.projection.skinnydip_records import (
    Box,
    Boxes,
    Finished,
    Narrowed,
    Scan,
    Scanning,
    Started,
)
from dipkit.methods.separation import Doubt, warn_of_doubt
from dipkit.methods.unidip.estimators import UniDip
from dipkit.methods.unidip.records import Finished as Scanned
from dipkit.methods.unidip.records import PairTested, RangeTested
from dipkit.steps.estimator import MatrixEstimator, TiesMixin
from dipkit.steps.step import Run, Step, nested


class SkinnyDip(ClusterMixin, TiesMixin, MatrixEstimator):
    """Find box-shaped clusters in heavy noise (Maurus and Plant 2016). Noise has label -1.

    Every feature narrows every box, so leave out features that are pure noise. It warns if such
    features leave nearly all points as noise, if a split is weak for the number of tests made,
    and if the data's valleys do not match the boxes.

    Parameters
    ----------
    alpha, ties, resolution, pvalue_method
        As for `UniDip`.

    Attributes
    ----------
    labels_ : ndarray of shape (n,)
    n_clusters_ : int
    boxes_ : ndarray of shape (n_clusters, d, 2)
        Each cluster's interval on each feature.
    ties_ : tuple
        What was found in each feature's ties, and done about them.

    Examples
    --------
    >>> import dipkit as dk
    >>> dk.SkinnyDip().fit(dk.datasets.load_faithful().data).boxes_.shape
    (2, 2, 2)
    """

    pvalue_method = "table"  # which the first release's pickles lack

    def __init__(
        self,
        alpha: float = 0.05,
        *,
        ties: str = "spread",
        resolution: Any = None,
        pvalue_method: str = "table",
    ) -> None:
        self.alpha = alpha
        self.ties = ties
        self.resolution = resolution
        self.pvalue_method = pvalue_method

    def predict(self, X: Any) -> Array:
        """The box that each point falls in, or -1."""
        X = self._matrix(X, fitting=False)
        labels = np.full(len(X), -1)
        for label, (low, high) in enumerate(self.boxes_.transpose(0, 2, 1)):
            labels[((low <= X) & (high >= X)).all(axis=1)] = label
        return labels

    def _steps(self, X: Any, y: Any) -> Run[None]:
        alpha, X = check_alpha(self.alpha), self._matrix(X, fitting=True)
        check_choice("pvalue_method", self.pvalue_method, CURVES)
        self._judge_features(X)
        state, scans = Boxes(X, (Box((), np.arange(len(X)), 0),)), []
        yield Step(Started(state))
        for feature in range(X.shape[1]):
            at = 0
            while at < len(state.boxes):
                box = state.boxes[at]
                model, pvalue = yield from self._scan(state, box, feature)
                scans.append(Scan(feature, len(box.rows), pvalue, model.n_clusters_))
                parts = tuple(
                    Box(
                        (*box.intervals, (low, high)),
                        box.rows[model.labels_ == i],
                        len(state.boxes) + i - 1 if i else box.key,
                    )
                    for i, (low, high) in enumerate(model.intervals_.tolist())
                )
                state = Boxes(X, (*state.boxes[:at], *parts, *state.boxes[at + 1 :]))
                yield Step(Narrowed(state, box, feature, parts))
                at += len(parts)

        self.n_clusters_, self.boxes_ = (
            len(state.boxes),
            np.array([box.intervals for box in state.boxes]),
        )
        self.labels_ = np.full(len(X), -1)
        for label, box in enumerate(state.boxes):
            self.labels_[box.rows] = label
        noise = np.count_nonzero(self.labels_ < 0) / len(X)
        doubts = find_doubts(X, self.labels_, scans, alpha)
        numbered = [f"feature {feature}" for feature in range(X.shape[1])]
        warn_of(doubts, alpha, noise, getattr(self, "feature_names_in_", numbered))
        warn_of_doubt(doubts.valley, self, self.n_clusters_)
        yield Step(Finished(state, doubts))

    def _scan(self, state: Boxes, box: Box, feature: int) -> Run[tuple[UniDip, float]]:
        """UniDip on a box's values of one feature, and its most doubtful split's p-value."""
        method = UniDip(self.alpha, ties=self.ties_[feature], pvalue_method=self.pvalue_method)
        wrap, pvalues = partial(Scanning, state, box, feature), list[float]()
        refusals = [0.0]

        def shown(step: Step) -> Step:
            match step.record:
                case RangeTested(test=test) if not pvalues:
                    pvalues.append(test.pvalue)
                case PairTested(test=test) if test.pvalue < self.alpha:
                    refusals.append(test.pvalue)
                case Scanned(doubt=Doubt(where="between")):
                    pvalues.append(max(refusals))
            return as_inner_step(wrap, step)

        model = yield from nested(method._as_a_step(state.X[box.rows, feature]), shown)
        return model, max(pvalues)
