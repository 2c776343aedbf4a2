"""A frequency table gives the result of the repeated values."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.base import clone

import dipkit as dk

VALUES, COUNTS = np.arange(9.0), [5, 60, 120, 50, 4, 55, 130, 60, 6]
ESTIMATORS = [dk.UniDip(), dk.TailoredDip(assign_noise=True), dk.UniSplit(), dk.UDMM()]
rows = st.tuples(st.integers(-20, 20), st.integers(0, 60))
tables = st.lists(rows, min_size=1, max_size=25).filter(lambda t: any(count for _, count in t))


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=40)
@given(tables)
def test_equals_the_repeated_values(table):
    x, counts = np.transpose(table)
    repeated = np.repeat(x, counts)
    assert dk.dip(x, counts=counts) == dk.dip(repeated)
    assert repr(dk.dip_test(x, counts=counts)) == repr(dk.dip_test(repeated))
    assert repr(dk.uu_test(x, counts=counts)) == repr(dk.uu_test(repeated))
    for estimator in ESTIMATORS:
        labels = clone(estimator).fit_predict(x, sample_weight=counts)
        np.testing.assert_array_equal(labels, clone(estimator).fit(repeated).predict(x))


@pytest.mark.parametrize("method", [*ESTIMATORS, dk.dip_test, dk.uu_test])
def test_a_trace_takes_the_same_steps(method):
    counted = dk.explore(method, VALUES, counts=COUNTS).trace
    assert [s.text for s in counted] == [
        s.text for s in dk.trace(method, np.repeat(VALUES, COUNTS))
    ]
    if hasattr(method, "fit"):
        assert (counted.result.n_clusters_, len(counted.result.labels_)) == (2, 9)
    else:
        assert dk.plot(counted.result).to_bytes("png") == dk.plot(
            method(VALUES, counts=COUNTS)
        ).to_bytes("png")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_along_an_axis(rng):
    X, counts = rng.normal(size=(12, 3)), rng.integers(1, 9, (12, 3))
    own = [dk.dip(np.repeat(x, c)) for x, c in zip(X.T, counts.T, strict=True)]
    assert dk.dip(X, axis=0, counts=counts).tolist() == own
    assert dk.dip_test(X.T, axis=1, counts=counts.T).statistic.tolist() == own
    shared = dk.dip(np.repeat(X, counts[:, 0], axis=0), axis=0)
    np.testing.assert_array_equal(dk.dip(X, axis=0, counts=counts[:, 0]), shared)


def test_value_counts_and_missing_values():
    table = pd.Series([*np.repeat(VALUES, COUNTS), np.nan]).value_counts(dropna=False)
    assert dk.dip(table.index, counts=table, nan_policy="omit") == dk.dip(VALUES, counts=COUNTS)
    with pytest.raises(ValueError, match="NaN"):
        dk.dip(table.index, counts=table)


def test_a_density_scores_a_table():
    model = dk.UDMM().fit(VALUES, sample_weight=COUNTS)
    assert model.score(VALUES, sample_weight=COUNTS) == pytest.approx(
        model.score(np.repeat(VALUES, COUNTS))
    )


def test_counts_given_as_y_are_noticed():
    with pytest.warns(UserWarning, match="sample_weight="):
        dk.TailoredDip().fit(VALUES, COUNTS)


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ([0.2, 0.3, 0.5], "how many observations"),
        ([1, -1, 2], "negative"),
        ([1, np.nan, 2], "NaN"),
        ([0, 0, 0], "all zero"),
        ([1, 2], "one count per value"),
        ([1, 1, 20_000_000], "limit is 20,000,000"),
        ([1e308] * 3, "limit"),
        (["1", "2", "3"], "text"),
    ],
)
def test_bad_counts(counts, message):
    for use in (
        dk.dip,
        dk.dip_test,
        dk.uu_test,
        lambda x, counts: dk.trace(dk.UniDip(), x, counts=counts),
    ):
        with pytest.raises((ValueError, TypeError), match=message):
            use([1, 2, 3], counts=counts)
    with pytest.raises((ValueError, TypeError), match=message):
        dk.UniSplit().fit([1, 2, 3], sample_weight=counts)


def test_methods_for_several_features_say_what_to_do_instead():
    with pytest.raises(TypeError, match=r"np\.repeat"):
        dk.trace(dk.SkinnyDip(), np.eye(3), counts=[1, 2, 3])


@pytest.mark.slowest
def test_at_the_limit():
    counts = np.round(np.array(COUNTS) / sum(COUNTS) * 19_999_990)
    counts[2] += 20_000_000 - counts.sum()
    assert dk.TailoredDip().fit(VALUES, sample_weight=counts).n_clusters_ == 2
