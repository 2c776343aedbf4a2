"""The base class of all estimators: `fit` drains the generator that a trace pulls from."""

from typing import Any, Self

from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted, validate_data

from dipkit.core.jit import Array
from dipkit.steps.checks import as_vector, require_finite
from dipkit.steps.step import Run, drain


class SteppedEstimator(BaseEstimator):
    """Subclasses write `_steps`, which validates, yields steps and sets the fitted attributes."""

    def fit(self, X: Any, y: Any = None) -> Self:
        """Run the method on `X` and return the fitted estimator."""
        return drain(self._run(X, y))

    def _run(self, X: Any, y: Any) -> Run[Self]:
        yield from self._steps(X, y)
        return self

    def _steps(self, X: Any, y: Any) -> Run[None]:
        raise NotImplementedError


class UnivariateEstimator(SteppedEstimator):
    """An estimator for data of shape (n,) or (n, 1)."""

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
