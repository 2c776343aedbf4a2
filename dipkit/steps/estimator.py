"""The base class of all estimators: `fit` drains the generator that a trace pulls from."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, column_or_1d, validate_data

from dipkit.core.arrays import Array
from dipkit.intake.checks import as_matrix, as_vector, check_choice, require_finite, require_labels
from dipkit.intake.counts import as_counts, look_like_counts
from dipkit.intake.features import check_resolutions, of_a_feature, unrounded
from dipkit.intake.notices import DipkitWarning, warn
from dipkit.intake.sample import TIES, Sample, judge, prepare
from dipkit.intake.ties import Ties
from dipkit.steps.doubts import Answer, checked, in_words, unchecked, warn_of_doubts
from dipkit.steps.step import Run, Step, drain, nested


class EmptyClusterWarning(DipkitWarning, ConvergenceWarning):
    """Fewer clusters than were asked for. A filter for scikit-learn's own warning catches it."""


class SteppedEstimator(BaseEstimator):
    """Subclasses write `_steps`, which validates, yields steps and sets the fitted attributes."""

    def fit(self, X: Any, y: Any = None) -> Self:
        """Run the method on `X` and return the fitted estimator."""
        if not getattr(self, "verbose", False):
            return drain(self._run(X, y))
        from tqdm.auto import tqdm

        with tqdm(desc=type(self).__name__, unit=" steps") as bar:

            def counted(step: Step) -> Step:
                bar.set_postfix_str(step.kind, refresh=False)
                bar.update(step.depth == 0)
                return step

            return drain(nested(self._run(X, y), counted))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The first two releases pickled `_scaling` as `_frame`."""
        super().__setstate__({"_scaling" if k == "_frame" else k: v for k, v in state.items()})

    def _run(self, X: Any, y: Any) -> Run[Self]:
        yield from self._steps(X, y)
        self._check_answer(X)
        return self

    def _check_answer(self, X: Any) -> None:
        """Warn if the data could be read in a way that gives another answer."""

    def _steps(self, X: Any, y: Any) -> Run[None]:
        raise NotImplementedError


class MatrixEstimator(SteppedEstimator):
    """An estimator for data of shape (n, d)."""

    def _matrix(self, X: Any, *, fitting: bool, least: int = 1) -> Array:
        """Check `X`, note or compare its columns, and return it as a finite float64 matrix."""
        if not fitting:
            check_is_fitted(self)
        matrix = as_matrix(X)
        validate_data(
            self, X if hasattr(X, "columns") else matrix, reset=fitting, skip_check_array=True
        )
        if len(matrix) < least:
            raise ValueError(
                f"{type(self).__name__} needs at least {least} points with these parameters, but "
                f"X has n_samples={len(matrix)}. Pass more data, or ask for fewer clusters."
            )
        return matrix

    def _classes(self, y: Any, n: int) -> tuple[Array, Array]:
        """Check class labels, and return the distinct ones and each point's number among them."""
        if y is None:
            raise ValueError(
                f"{type(self).__name__} requires y to be passed, but the target y is None."
            )
        y = column_or_1d(require_labels(y), warn=not hasattr(y, "columns"))
        if len(y) != n:
            raise ValueError(f"X has {n} rows but y has {len(y)} labels. Pass one label per row.")
        if y.dtype.kind == "f":
            require_finite(y, "y")
        check_classification_targets(y)
        return np.unique(y, return_inverse=True)


class TiesMixin:
    """For estimators that take `ties` and `resolution`, and report in `ties_`."""

    ties: Any
    resolution: Any = None  # which the first release's pickles lack

    def _resolutions(self, n_features: int) -> list[float | None]:
        return check_resolutions(self.resolution, n_features, self._column_names())

    def _column_names(self) -> Any:
        return getattr(self, "feature_names_in_", None)

    def _check_answer(self, X: Any) -> None:
        self.ties_: Any = self._doubted(as_matrix(X), self.ties_)

    def _warn_unless_ties_explain(self, message: str) -> None:
        """One warning is enough, and one about the ties names the cause."""
        self._held_warning = message

    def _doubted(self, X: Array, found: Sequence[Ties]) -> tuple[Ties, ...]:
        """The findings with their doubts, of which it warns."""
        if (count := getattr(self, "n_clusters_", None)) is None:
            found = [*map(unchecked, found)]
        elif len(found) == 1 or any(ties.action != "none" for ties in found):
            answer = Answer(count, self._count_in, in_words("cluster"))
            found = checked(X, found, self._resolutions(len(found)), answer)
        warn_of_doubts(found, self._column_names())
        if (held := vars(self).pop("_held_warning", "")) and not any(t.doubtful for t in found):
            warn(held)
        return tuple(found)

    def _count_in(self, X: Array, resolutions: list[Any]) -> int:
        other = clone(self).set_params(resolution=resolutions)
        drain(other._steps(X, None))
        return int(other.n_clusters_)

    def _judge_features(self, X: Array) -> None:
        """For a method that tests parts of a feature, which are too small to judge alone."""
        ties, steps = check_choice("ties", self.ties, TIES), self._resolutions(X.shape[1])
        found = (judge(x.copy(), ties, step) for x, step in zip(X.T, steps, strict=True))
        self.ties_ = tuple(of_a_feature(own, len(steps)) for own in found)

    def _unrounded(self, X: Array, rng: np.random.Generator) -> Array:
        ties = check_choice("ties", self.ties, TIES)
        points, self.ties_ = unrounded(X, ties, self._resolutions(X.shape[1]), rng)
        return points


class UnivariateEstimator(TiesMixin, SteppedEstimator):
    """An estimator for data of shape (n,) or (n, 1). Subclasses write `_cluster`."""

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Run the method on `X` and return the fitted estimator.

        `sample_weight` says how often each value occurs, in whole numbers that add up to at most
        20 million. The result is that of the repeated values, with one label per row.
        """
        return drain(self._run(X, y, sample_weight))

    def _run(self, X: Any, y: Any, counts: Any = None) -> Run[Self]:
        x = self._column(X, fitting=True)
        (resolution,) = self._resolutions(1)
        if counts is not None:
            counts = as_counts(counts, x.shape, "sample_weight")
        elif look_like_counts(x, y):
            warn("y is ignored. If it holds counts of the values, pass it as sample_weight=.")
        sample = prepare(x, self.ties, resolution, counts=counts)
        self.ties_ = sample.ties
        yield from self._cluster(x, sample)
        if sample.ties is not self.ties:  # else this is a step of a method that checks its own
            (self.ties_,) = self._doubted(sample.recorded[:, None], [sample.ties])
        return self

    def _steps(self, X: Any, y: Any) -> Run[None]:
        x = self._column(X, fitting=True)
        return self._cluster(x, prepare(x, self.ties, *self._resolutions(1)))

    def _cluster(self, x: Array, sample: Sample) -> Run[None]:
        """Yield the steps on the sorted `sample`, and label `x`, which is the feature as given."""
        raise NotImplementedError

    def _column(self, X: Any, *, fitting: bool) -> Array:
        """Check `X`, note or compare its column name, and return it as a finite vector."""
        if not fitting:
            check_is_fitted(self, "n_features_in_")
        remedy = f"{type(self).__name__} works on one feature: choose one column."
        x = require_finite(as_vector(X, "X", remedy), "X")
        # Only a DataFrame has a name to check, and scikit-learn's check outlasts a small fit.
        if hasattr(X, "columns"):
            validate_data(self, X, reset=fitting, skip_check_array=True)
        elif fitting:
            self.__dict__.pop("feature_names_in_", None)
            self.n_features_in_ = 1
        return x

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.one_d_array = True
        tags.input_tags.two_d_array = False
        return tags
