"""Weights, missing values, screens, figures and progress, across the family of `locate_modes`."""

import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import dipkit as dk
from dipkit.methods.modes import scan
from dipkit.steps import progress
from tests.support import AWKWARD, HOSTILE_NAMES, MODES, quick

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
every_function = pytest.mark.parametrize("name", MODES)
WAITING = dk.datasets.load_faithful().data[:, 1]


@every_function
def test_equal_weights_change_nothing(name, rng):
    x = rng.normal(5 * rng.integers(2, size=200))
    plain, weighted = quick(name)(x), quick(name)(x, weights=np.full(200, 0.37))
    assert (
        weighted == pytest.approx(plain, abs=2e-4)
        if isinstance(plain, float)
        else (repr(weighted) == repr(plain))
    )


def test_a_weighted_statistic_is_that_of_repeated_values(rng):
    x, times = rng.normal(3 * rng.integers(2, size=100)), rng.integers(1, 6, 100)
    for statistic in (dk.excess_mass, dk.critical_bandwidth):
        expected = statistic(np.repeat(x, times))
        assert statistic(x, weights=times / 7) == pytest.approx(expected, rel=3e-3)


@pytest.mark.parametrize("method", ["scan", "excess_mass"])
def test_weights_undo_a_biased_selection(method, rng):
    x = rng.normal(size=6000)
    chances = np.where(np.abs(x) < 0.4, 0.15, 0.6)
    is_seen, params = rng.random(6000) < chances, {"n_resamples": 100, "random_state": 0}
    x, weights = x[is_seen], 1 / chances[is_seen]
    assert dk.locate_modes(x, method=method, **params).k == 2
    assert dk.locate_modes(x, method=method, weights=weights, **params).k == 1


@pytest.mark.parametrize(("method", "times"), [("scan", 400), ("excess_mass", 100)])
def test_the_level_allows_for_uneven_weights(method, times, rng):
    X, weights = rng.random((times, 300)), rng.lognormal(0, 1, (times, 300))
    found = dk.mode_test(X, 1, method, axis=1, weights=weights, n_resamples=60, random_state=0)
    assert found.rejected.mean() < 0.05 + 2 * np.sqrt(0.05 / times)


def test_shares_go_by_weight_and_the_order_of_rows_is_no_matter(rng):
    weights, order = rng.uniform(1, 2, 272) * np.where(WAITING > 66, 1, 3), rng.permutation(272)
    found = dk.locate_modes(WAITING, weights=weights)
    np.testing.assert_allclose(found.shares, np.bincount(found.labels, weights) / weights.sum())
    np.testing.assert_allclose(
        dk.locate_modes(WAITING[order], weights=weights[order]).modes, found.modes
    )


def test_a_row_without_weight_is_only_labelled():
    found = dk.locate_modes(np.r_[WAITING, [200] * 50], weights=[1] * 272 + [0] * 50)
    assert (found.k, found.n, found.labels[-1]) == (2, 272, 1)


@every_function
@pytest.mark.parametrize(
    ("weights", "cause"),
    [([1, -1, 1], "negative"), ([0, 0, 0], "all zero"), ([1, np.nan, 1], "NaN"), ([1], "3 values")],
)
def test_bad_weights_name_the_cause(name, weights, cause):
    with pytest.raises(ValueError, match=f"weights.*{cause}"):
        quick(name)([1, 5, 7], weights=weights)


def test_a_histogram_given_as_weights_is_noticed():
    with pytest.warns(dk.DipkitWarning, match="counts="):
        dk.locate_modes(range(7), weights=[5, 40, 5, 0.5, 5, 30, 5])


@every_function
def test_missing_values_are_refused_omitted_or_propagated(name):
    x = np.r_[np.nan, WAITING]
    with pytest.raises(ValueError, match='nan_policy="omit"'):
        quick(name)(x)
    assert repr(quick(name)(x, nan_policy="omit")) == repr(quick(name)(WAITING))
    assert "nan" in repr(quick(name)(x, nan_policy="propagate")).lower()


def test_a_missing_row_keeps_its_place_among_the_labels():
    found = dk.locate_modes(np.r_[np.nan, WAITING], nan_policy="omit", weights=[np.nan] + [1] * 272)
    assert found.labels.tolist() == [-1, *dk.locate_modes(WAITING).labels]


@pytest.fixture
def frame(rng):
    return pd.DataFrame({"waiting": WAITING, "noise": rng.normal(size=272)})


@every_function
@pytest.mark.parametrize("axis", [0, -1])
def test_a_screen_is_each_sample_alone(name, axis, frame):
    found = quick(name)(frame if axis == 0 else frame.T, axis=axis)
    assert [str(own) for own in found] == [str(quick(name)(frame[column])) for column in frame]


def test_a_screen_keeps_the_names(frame):
    found = pickle.loads(pickle.dumps(dk.locate_modes(frame, axis=0, n_jobs=2)))
    assert found.k.tolist() == [2, 1]
    assert found["waiting"] is found[0]
    assert found.to_frame()["k"].to_dict() == {"waiting": 2, "noise": 1}
    assert "noise: ModesResult(k = 1" in repr(found)
    assert found[0].to_frame()["size"].tolist() == np.bincount(found[0].labels).tolist()


def test_a_screen_of_an_array_keeps_its_shape(rng):
    assert dk.mode_test(rng.random((2, 50, 3)), method="scan", axis=1).pvalue.shape == (2, 3)


def test_a_screen_names_the_column_at_fault(frame):
    with pytest.raises(ValueError, match=r"column 'empty'.*only missing values"):
        dk.locate_modes(frame.assign(empty=np.nan), axis=0, nan_policy="omit")
    coded = np.where(np.arange(272) < 40, 999, frame.noise)
    with pytest.warns(dk.DipkitWarning, match=r"column 'a'.*999.*1 more") as caught:
        dk.locate_modes(frame.assign(a=coded, b=coded), axis=0)
    assert len(caught) == 1


@pytest.mark.parametrize("method", ["scan", "excess_mass"])
def test_a_figure_on_her_axes_needs_no_second_fit(method, monkeypatch):
    found = dk.locate_modes(pd.Series(WAITING, name=HOSTILE_NAMES[1]), 2, method=method)
    monkeypatch.delattr(scan, "weigh_valleys")
    monkeypatch.delattr(type(found._subject), "start")
    ax = Figure().subplots()
    assert dk.plot(found, ax=ax) is ax.figure
    ax.figure.draw_without_rendering()
    assert ax.get_xlabel() == HOSTILE_NAMES[1]
    assert [found.antimodes[0]] * 2 in [list(line.get_xdata()) for line in ax.lines]
    band = ax.patches[-1]
    np.testing.assert_allclose(
        [band.get_x(), band.get_x() + band.get_width()], found.antimode_intervals[0]
    )


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_have_a_figure_or_a_remedy(name):
    found, ax = dk.locate_modes(AWKWARD[name]), Figure().subplots()
    if name in ("largest", "subnormal", "tiny", "huge", "offset"):
        with pytest.raises(ValueError, match="Rescale"):
            dk.plot(found, ax=ax)
    else:
        dk.plot(found, ax=ax).draw_without_rendering()
        assert np.isfinite([ax.get_xlim(), ax.get_ylim()]).all()


def test_decades_get_a_logarithmic_axis(rng):
    ax = Figure().subplots()
    dk.plot(dk.locate_modes(np.exp(rng.normal(np.repeat([0, 5.5], 300), 0.3))), ax=ax)
    assert ax.get_xscale() == "log"


def test_one_panel_of_a_step_goes_on_her_axes():
    step, ax = dk.trace(dk.locate_modes, WAITING)[1], Figure().subplots()
    dk.plot(step, panel="gaps", ax=ax)
    assert ax.get_title("left") == "The gaps"
    assert len(dk.plot(step, panel=0).axes) == 1
    with pytest.raises(ValueError, match="Choose from: 0: 'The most convincing valley'"):
        dk.plot(step, panel="tube")


@pytest.mark.parametrize(("method", "unit"), [("scan", "passes"), ("excess_mass", "resamples")])
def test_only_a_slow_call_shows_progress(method, unit, capsys, monkeypatch):
    monkeypatch.setattr(progress, "PATIENCE", np.inf)
    dk.locate_modes(WAITING, method=method, n_resamples=40)
    assert not capsys.readouterr().err
    monkeypatch.setattr(progress, "PATIENCE", 0)
    dk.locate_modes(WAITING, method=method, n_resamples=40)
    assert unit in capsys.readouterr().err


def test_weights_of_wildly_different_sizes_leave_a_small_sample(rng):
    for _ in range(20):
        found = dk.locate_modes(rng.normal(size=500), weights=rng.lognormal(0, 12, 500))
        assert found.too_small
        assert np.isfinite(np.r_[found.pvalues, found.modes]).all()
