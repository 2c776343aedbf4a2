"""What the projection methods and the k-means methods all promise."""

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.datasets import make_blobs

import dipkit as dk
from tests.support import check_lesson, slow_except

CLUSTERERS = [
    dk.SkinnyDip(),
    *(
        method(random_state=0)
        for method in (dk.DipNSub, dk.DipMeans, dk.ProjectedDipMeans, dk.UniForCE)
    ),
]
METHODS = [*CLUSTERERS, dk.DipPursuit(1, n_init=2, random_state=0)]
every = pytest.mark.parametrize("model", METHODS, ids=lambda model: type(model).__name__)


def outcome(model):
    return model.labels_ if hasattr(model, "labels_") else model.components_


@every
@pytest.mark.parametrize("d", slow_except([2, 4], 4))
def test_tracing_and_threads_change_nothing_and_every_kind_of_step_draws(model, d):
    X, _ = make_blobs(500, d, centers=4, random_state=3)
    trace = dk.trace(model, X)
    threaded = clone(model).set_params(**{"n_jobs": 2} if "n_jobs" in model.get_params() else {})
    np.testing.assert_array_equal(outcome(trace.result), outcome(threaded.fit(X)))
    assert len(check_lesson(trace, most=25, draw=d == 2)) >= 4


@pytest.mark.parametrize("model", CLUSTERERS, ids=repr)
def test_overruling_the_first_decision_changes_the_result(model):
    X, _ = make_blobs(400, centers=[(0, 0), (9, 9)], random_state=0)
    own = dk.trace(model, X)
    first = next(step for step in own if step.decision)
    other = dk.trace(model, X, overrides={first.index: not first.decision.answer})
    assert own.result.n_clusters_ == 2
    assert [step.text for step in other[first.index + 1 :]] != [
        step.text for step in own[first.index + 1 :]
    ]


@pytest.mark.parametrize("model", CLUSTERERS, ids=repr)
def test_integer_features_are_not_a_cluster_per_value(model):
    X, _ = make_blobs(2000, centers=[(0, 0), (20, 20)], cluster_std=2.5, random_state=0)
    assert clone(model).fit(X.round()).n_clusters_ == 2
