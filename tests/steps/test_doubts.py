"""Where another plausible reading of the data gives another count, one warning names both."""

import re
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.exceptions import ConvergenceWarning

import dipkit as dk
from tests.methods.warned import warnings_of
from tests.recordings import LAWS, mixed, to_step


def with_rounded_mean(rng):
    x = rng.gamma(2, 10, 2000).round()
    return np.r_[x, [x.mean().round()] * 200]


# The data, the count by default, and the count of the other reading.
IN_DOUBT = {
    "zeros between two modes": (
        lambda rng: np.r_[rng.normal([-5, 5] * 800), np.zeros(400)].round(1),
        {2, 3},
    ),
    "a lone spike": (lambda rng: np.r_[rng.normal(170, 8, 2000).round(), [190] * 250], {2, 1}),
    "a code": (lambda rng: np.r_[rng.normal(60, 5, 500), [999] * 55], {2, 1}),
    "a ceiling": (lambda rng: np.minimum(rng.normal(75, 20, 1000), 100), {2, 1}),
    "a flat fare among heaps": (
        lambda rng: np.r_[mixed(rng, rng.gamma(3, 4, 6000), {0.5: 0.9, 0.01: 0.1}), [52] * 130],
        {2, 1},
    ),
    "a rounded mean": (with_rounded_mean, {1, 2}),
    "three levels and strays": (
        lambda rng: np.r_[np.repeat([1.0, 2, 3], [300, 400, 250]), rng.uniform(0, 4, 50)],
        {1, 3},
    ),
    "five levels and a stray": (lambda rng: np.r_[np.repeat(range(10, 60, 10), 200), 23.7], {1, 5}),
    "dilutions with two modes": (
        lambda rng: 2.0 ** rng.normal(np.repeat([0, 5], [300, 100])).round(),
        {1, 2},
    ),
}


def counts_in(message):
    return [int(count) for count in re.findall(r"(?:gives|answer is) (\d+) cluster", message)]


@pytest.mark.parametrize("name", IN_DOUBT)
def test_one_warning_names_both_counts(name, rng):
    make, counts = IN_DOUBT[name]
    (message,) = warnings_of(model := dk.TailoredDip(), make(rng))
    assert set(counts_in(message)) == counts
    assert counts_in(message)[0] == model.n_clusters_
    assert model.ties_.doubtful


@pytest.mark.parametrize("name", [name for name in IN_DOUBT if "dilutions" not in name])
def test_each_argument_that_it_names_settles_it(name, rng):
    make, counts = IN_DOUBT[name]
    (message,) = warnings_of(dk.TailoredDip(), x := make(rng))
    steps = re.findall(r"resolution=([\d.]*\d)", message)
    assert steps
    for step in steps:
        warnings_of(model := dk.TailoredDip(resolution=float(step)), x)
        assert not model.ties_.doubtful
        assert model.n_clusters_ in counts


@pytest.mark.parametrize("method", [dk.TailoredDip, dk.UniSplit])
def test_denominations_may_be_levels(method):
    coins = np.repeat(np.outer(10.0 ** np.arange(5), [1, 2, 5]).ravel()[:13], 200)
    (message,) = warnings_of(method(), coins)
    assert counts_in(message)[1] == 13


def test_copies_count_once(rng):
    x = rng.normal(size=200)
    (message,) = warnings_of(model := dk.TailoredDip(), np.tile(x, 10))
    assert "repeated rows" in message
    np.testing.assert_array_equal(model.labels_, np.tile(dk.TailoredDip().fit_predict(x), 10))


@pytest.mark.filterwarnings("ignore:The answer depends")
def test_a_bootstrap_sample_keeps_the_level(rng):
    samples = (rng.choice(rng.normal(size=300), 300) for _ in range(20))
    assert sum(dk.mode_test(x, n_resamples=99, random_state=0).rejected for x in samples) <= 3


@pytest.mark.parametrize("digits", [2, 15])
def test_repeated_rows_are_named(digits, rng):
    X = np.tile(rng.normal(size=(150, 2)).round(digits), (5, 1))
    (message,) = (m for m in warnings_of(dk.DipMeans(random_state=0), X) if "depends" in m)
    assert "exact repeats" in message
    assert counts_in(message)[1] == 1


@pytest.mark.parametrize("method", [dk.ProjectedDipMeans(random_state=0), dk.SkinnyDip()])
@pytest.mark.parametrize("is_code", [False, True])
def test_a_flag_or_a_code_among_features_is_named(method, is_code, rng):
    X = rng.normal(size=(1000, 3))
    X[:, 2] = np.where(rng.random(1000) < 0.4, 999, X[:, 2] * is_code)
    (message,) = warnings_of(method, X)
    assert "feature 2" in message
    assert ("999" in message) == is_code
    assert counts_in(message) == [2, 1]


@pytest.mark.filterwarnings("ignore:The answer depends")
@pytest.mark.parametrize("share", [0.5, 0.2])
@pytest.mark.parametrize("seed", range(3))
def test_a_flag_among_normal_columns_gives_its_two_groups(share, seed):
    rng = np.random.default_rng(seed)
    X = np.c_[rng.normal(size=(1000, 3)), rng.random(1000) < share]
    labels = dk.ProjectedDipMeans(random_state=seed).fit_predict(X)
    np.testing.assert_array_equal(labels, X[:, 3])


@pytest.mark.parametrize(
    "test", [dk.uu_test, dk.mode_test, dk.locate_modes, lambda x: dk.dip_test(x, ties="spread")]
)
def test_the_tests_check_their_verdicts(test, rng):
    with pytest.warns(dk.DipkitWarning, match="rows at -99") as caught:
        assert test(np.r_[rng.normal(60, 5, 300).round(), [-99] * 100]).ties.doubtful
    assert [w.filename for w in caught if "depends" in str(w.message)] == [__file__]


@settings(max_examples=60)
@given(st.sampled_from(list(LAWS)), st.sampled_from([0.01, 0.1, 1, 2, 5]), st.integers(100, 5000))
def test_plain_rounding_is_in_no_doubt(law, step, n):
    x = to_step(LAWS[law][1](np.random.default_rng(n), n), step)
    assert warnings_of(dk.TailoredDip(), x) == []


def test_the_widget_shows_the_same_doubt_at_the_end(rng):
    x = IN_DOUBT["a code"][0](rng)
    (message,) = warnings_of(dk.TailoredDip(), x)
    with warnings.catch_warnings(action="ignore"):
        widget = dk.explore(dk.TailoredDip(), x)
        assert widget._frame["endDoubt"] == ""
        widget.index = len(widget.trace) - 1
        assert widget._frame["endDoubt"] == message


def test_one_class_filters_all_warnings():
    with warnings.catch_warnings(action="error"):
        warnings.simplefilter("ignore", dk.DipkitWarning)
        assert dk.TailoredDip().fit([0, 1, 2] * 300).ties_.doubtful
        assert np.isnan(dk.dip([np.nan], nan_policy="omit"))
    with pytest.warns(ConvergenceWarning) as caught:
        dk.NrKMeans([5], random_state=0).fit([[0.0, 0], [1, 1]] * 9)
    assert issubclass(caught[0].category, dk.DipkitWarning)


def standard_sizes(rng):
    """One measurement, moved to the nearest of a few uneven sizes, each made with a small error."""
    sizes = 100 * 1.13 ** (np.arange(16) + rng.uniform(-0.3, 0.3, 16))
    wanted = rng.lognormal(5.5, 0.3, 3000)
    return sizes[np.abs(wanted[:, None] - sizes).argmin(axis=1)] * rng.normal(1, 0.003, 3000)


def test_many_clumps_that_taper_are_in_doubt(rng):
    (message,) = warnings_of(dk.TailoredDip(), x := standard_sizes(rng))
    assert counts_in(message)[0] > 5
    assert counts_in(message)[1] == 1
    for step in re.findall(r"resolution=([\d.]*\d)", message):
        warnings_of(model := dk.TailoredDip(resolution=float(step)), x)
        assert not model.ties_.doubtful


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("sizes", [[400] * 8, [900, 200, 700, 300, 800, 250]])
def test_many_modes_that_do_not_taper_are_not(sizes, rng):
    x = rng.normal(np.repeat(10 * np.arange(len(sizes)), sizes), 0.5)
    assert dk.TailoredDip().fit(x).n_clusters_ == len(sizes)
