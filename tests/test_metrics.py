import itertools

import joblib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn import config_context
from sklearn.cluster import KMeans
from sklearn.compose import make_column_transformer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import dipkit as dk
from tests.support import slow_except

labellings = st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=2, max_size=25)


@given(labellings)
def test_pair_f1_by_counting_pairs(points):
    pairs = [(a == c, b == d) for (a, b), (c, d) in itertools.combinations(points, 2)]
    both, either = sum(map(all, pairs)), sum(map(sum, pairs))
    assert dk.metrics.pair_f1(*np.transpose(points)) == pytest.approx(
        2 * both / either if either else 1
    )


@given(labellings)
def test_accuracy_by_trying_every_matching(points):
    truth, found = np.transpose(points)
    best = max(
        np.mean(np.take(names, found) == truth) for names in itertools.permutations(range(4))
    )
    assert dk.metrics.clustering_accuracy(truth, found) == pytest.approx(best)


def test_best_match_ignores_the_columns_order_and_copes_with_none(rng):
    truth = rng.integers(3, size=(90, 2))
    assert dk.metrics.best_match(truth, truth[:, ::-1], dk.metrics.pair_f1).tolist() == [1, 1]
    assert dk.metrics.best_match(truth, truth[:, :0]).tolist() == [0, 0]


def test_bad_labels():
    with pytest.raises(ValueError, match="one per point"):
        dk.metrics.pair_f1([0, 1], [0])
    with pytest.raises(ValueError, match="best_match"):
        dk.metrics.clustering_accuracy(np.eye(2), np.eye(2))


def test_evaluate_gives_the_mean_and_spread_over_seeds(rng):
    X, y = rng.random((60, 2)), rng.integers(3, size=60)
    model = make_pipeline(StandardScaler(), KMeans(5, n_init=1))
    metrics = {"F1": dk.metrics.pair_f1}
    rows = dk.metrics.evaluate(
        {"k": model}, {"a": (X, y), "b": (X, y)}, seeds=3, metrics=metrics, n_jobs=2
    )
    scores = [
        dk.metrics.pair_f1(y, model.set_params(kmeans__random_state=s).fit_predict(X))
        for s in range(3)
    ]
    assert [row["data"] for row in rows] == ["a", "b"]
    assert (rows[0]["F1"], rows[0]["F1 std"]) == pytest.approx((np.mean(scores), np.std(scores)))
    assert rows[0]["clusters"] == 5


@pytest.mark.parametrize("backend", slow_except(["threading", "loky"], "threading"))
def test_evaluate_follows_scikit_learns_configuration_in_workers(faithful, backend):
    by_name = make_column_transformer(("passthrough", ["waiting"]))
    models = {"by name": make_pipeline(StandardScaler(), by_name, dk.TailoredDip())}
    data = {"faithful": (faithful, faithful["eruptions"] > 3)}
    with config_context(transform_output="pandas"), joblib.parallel_config(backend=backend):
        serial, parallel = (dk.metrics.evaluate(models, data, seeds=2, n_jobs=n) for n in (1, 2))
    assert parallel == serial
