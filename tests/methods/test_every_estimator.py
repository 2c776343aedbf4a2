"""What all estimators promise: scikit-learn's conventions, and clear refusals."""

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.utils.estimator_checks import parametrize_with_checks

import dipkit as dk
from dipkit.steps.estimator import MatrixEstimator
from tests.support import (
    AWKWARD_MATRICES,
    BAD_MATRICES,
    ESTIMATORS,
    ONE_DIMENSIONAL,
    arguments,
    quick,
)

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
MULTIVARIATE = [name for name in ESTIMATORS if name not in ONE_DIMENSIONAL]


class FirstColumn:
    """scikit-learn skips every check of an estimator that takes one feature, since the checks' data
    have several. This hands on the first of them, and leaves the rest of the estimator as it is.
    """

    def _column(self, X, *, fitting):
        return MatrixEstimator._matrix(self, X, fitting=fitting)[:, 0].copy()

    def __sklearn_tags__(self):
        tags = super().__sklearn_tags__()
        tags.input_tags.one_d_array, tags.input_tags.two_d_array = False, True
        return tags


for _name in set(ESTIMATORS) & set(ONE_DIMENSIONAL):  # under a global name, so that they pickle
    globals()[_name] = type(_name, (FirstColumn, getattr(dk, _name)), {"__module__": __name__})


def for_checks(name):
    if name in ONE_DIMENSIONAL:
        return globals()[name]()
    return quick(name, n_init=2, n_components=1, epochs=2, n_clusters_init=3, n_clusters=2)


def expected_failures(estimator):
    reason = "It wants clusters found in 50 points. In so few, no stretch fails its KS test."
    return {"check_clustering": reason} if isinstance(estimator, dk.UniSplit | dk.UDMM) else {}


@parametrize_with_checks([*map(for_checks, ESTIMATORS)], expected_failed_checks=expected_failures)
def test_scikit_learns_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("name", MULTIVARIATE)
@pytest.mark.parametrize(("X", "cause"), BAD_MATRICES)
def test_bad_data(name, X, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        quick(name).fit(X, [0, 1, 0])


@pytest.mark.parametrize("name", ESTIMATORS)
def test_every_parameter_is_checked(name):
    model = quick(name)
    for parameter in set(model.get_params()) - {"verbose"}:
        with pytest.raises((ValueError, TypeError), match=parameter):
            broken = clone(model).set_params(**{parameter: "nonsense"})
            broken.fit(*arguments(name, AWKWARD_MATRICES["integers"]))


@pytest.mark.parametrize(
    "model",
    [
        dk.AutoNR(n_init=10**9),
        dk.NrKMeans(n_init=10**9),
        dk.NrKMeans(max_iter=10**30),
        dk.DipPursuit(n_init=10**9),
        dk.DipPursuit(10**9, deflation="unimodalize"),
        dk.UniForCE(n_votes=10**9 + 1),
        dk.UniForCE(n_subclusters=10**6),
        dk.DipEncoder(hidden_layer_sizes=(10**5, 10**5)),
    ],
    ids=repr,
)
def test_a_parameter_past_its_limit_is_refused(model):
    with pytest.raises(ValueError, match="limited to"):
        model.fit(AWKWARD_MATRICES["integers"])


@pytest.mark.parametrize(
    "call",
    [
        lambda: dk.DipMeans().fit(np.zeros((100_001, 2))),
        lambda: dk.AutoNR().fit(np.zeros((3, 4001))),
        lambda: dk.explore(dk.UniDip(), np.broadcast_to(0.0, 10**12)),
        lambda: dk.trace(dk.UniForCE(), [[0.0] * 10**5] * 10**5),
        lambda: dk.trace(dk.AutoNR(), [[0.0]], images=np.broadcast_to(0.0, (1, 10**6, 10**6))),
        lambda: dk.dip_pvalue(0.1, 10**12, "bootstrap"),
        lambda: dk.dip_test([1, 2, 3, 9], "bootstrap", n_resamples=10**12),
    ],
)
def test_data_past_a_limit_are_refused(call):
    with pytest.raises(ValueError, match="limited to"):
        call()
