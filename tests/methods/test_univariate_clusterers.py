"""What every one-dimensional clusterer promises."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import dipkit as dk
from tests.support import AWKWARD, BAD_SAMPLES, same_values_in_other_forms, samples

CLUSTERERS = [
    dk.UniDip(),
    dk.TailoredDip(),
    dk.TailoredDip(assign_noise=True),
    dk.UniSplit(),
    dk.UDMM(),
]
pytestmark = pytest.mark.parametrize("model", CLUSTERERS, ids=repr)


@settings(max_examples=40)
@given(x=samples())
def test_a_trace_ends_where_fit_does_whatever_the_order(model, x):
    fitted = clone(model).fit(x)
    traced = dk.trace(model, x[::-1]).result
    np.testing.assert_array_equal(traced.labels_[::-1], fitted.labels_)
    np.testing.assert_array_equal(fitted.predict(x), fitted.labels_)
    assert len(set(zip(x, fitted.labels_, strict=True))) == len(set(x))


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data(model, name):
    expected = 2 if name in ("tiny", "huge", "largest") else 1
    assert clone(model).fit(AWKWARD[name]).n_clusters_ == expected


@pytest.mark.parametrize(("x", "cause"), BAD_SAMPLES)
def test_bad_data(model, x, cause):
    for call in (clone(model).fit, clone(model).fit([1, 2]).predict, lambda x: dk.trace(model, x)):
        with pytest.raises((ValueError, TypeError), match=cause):
            call(x)


def test_any_container_works_and_is_left_alone(model, faithful):
    x = faithful["waiting"].to_numpy()
    for form in same_values_in_other_forms(x):
        np.testing.assert_array_equal(clone(model).fit_predict(form), clone(model).fit_predict(x))
        np.testing.assert_array_equal(np.ravel(form), x)


def test_follows_scikit_learn(model, faithful):
    X = faithful[["eruptions"]]
    with pytest.raises(NotFittedError):
        clone(model).predict(X)
    fitted = pickle.loads(pickle.dumps(clone(model).fit(X)))
    assert fitted.feature_names_in_.tolist() == ["eruptions"]
    np.testing.assert_array_equal(fitted.predict(X), fitted.labels_)
    with pytest.raises(ValueError, match="feature names"):
        fitted.predict(faithful[["waiting"]])
    assert make_pipeline(StandardScaler(), clone(model)).fit_predict(X).max() == 1
