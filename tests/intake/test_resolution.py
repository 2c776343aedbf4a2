"""The user can say how the data were recorded, and is told what was guessed."""

import inspect
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import dipkit as dk
from dipkit.lessons.api import lesson_of
from dipkit.scene.marks import Segments
from tests.recordings import recorded

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TENS = np.repeat([10.0, 20, 30, 40], [200, 900, 600, 300])
CODES = np.repeat([0.0, 1, 2], 300)


def test_resolution_is_taken_wherever_ties_is():
    takers = [getattr(dk, name) for name in dk.__all__ if callable(getattr(dk, name))]
    parameters = [
        inspect.signature(taker).parameters for taker in takers if taker is not dk.DipkitWarning
    ]
    assert sum("ties" in own for own in parameters) >= 13
    assert all(("ties" in own) == ("resolution" in own) for own in parameters)


def test_polled_reaction_times(rng):
    frame = 1000 / 60
    times = np.ceil(rng.gamma(12, 35, 3000) / frame) * frame + rng.normal(0, 0.5, 3000)
    with pytest.warns(dk.DipkitWarning, match=r"clumps.*resolution=16\.7 "):
        assert dk.TailoredDip().fit(times).n_clusters_ > 10
    for method in (dk.TailoredDip, dk.UniSplit):
        assert method(resolution=frame).fit(times).n_clusters_ == 1
    assert dk.dip_test(times, resolution=frame).unimodal
    assert dk.uu_test(times, resolution=frame).unimodal


def test_screening_columns_of_counts(rng):
    X = rng.poisson(np.geomspace(0.05, 20, 500), (1000, 500))
    result = dk.dip_test(X, axis=0, ties="spread", resolution=1)
    assert np.sum(~result.unimodal) <= 25
    assert result.ties[0].steps == (1,)


@pytest.mark.parametrize("ties", ["keep", "spread"])
def test_it_overrides_all_guessing(ties):
    assert dk.TailoredDip(ties=ties, resolution=10).fit(TENS).n_clusters_ == 1
    assert dk.TailoredDip(ties=ties, resolution=0).fit(CODES).n_clusters_ == 3
    assert not dk.dip_test(
        dk.datasets.make_heights(random_state=0), ties=ties, resolution=0
    ).unimodal


@pytest.mark.parametrize(
    "resolution", [[0, 10], {"tens": 10, "codes": 0}, pd.Series({"tens": 10, "codes": 0})]
)
@pytest.mark.parametrize("method", [dk.SkinnyDip, dk.ProjectedDipMeans])
def test_one_per_feature(method, resolution, rng):
    frame = pd.DataFrame({"codes": CODES, "tens": rng.choice(TENS, len(CODES))})
    with warnings.catch_warnings(action="ignore"):  # k-means cuts across the codes, and says so
        model = method(resolution=resolution).fit(frame)
    assert [ties.action for ties in model.ties_] == ["kept", "blurred"]
    assert dk.dip_test(frame, axis=0, resolution=resolution).unimodal.tolist() == [False, True]


@pytest.mark.parametrize(
    ("resolution", "message"),
    [
        (-1, "between 0"),
        (np.nan, "between 0"),
        (np.inf, "between 0"),
        ("1", "must be a number"),
        ([1, 2, 3], "3 steps, but the data have 2 features"),
        ({"age": 1}, "column 'age'"),
    ],
)
def test_a_bad_resolution(resolution, message, rng):
    with pytest.raises((ValueError, TypeError), match=message):
        dk.SkinnyDip(resolution=resolution).fit(rng.random((30, 2)))


@pytest.mark.parametrize(("x", "advice"), [(TENS, "resolution=10 if"), (CODES, "resolution=0 if")])
@pytest.mark.parametrize(
    "use",
    [
        lambda x: dk.TailoredDip().fit(x),
        lambda x: dk.UDMM().fit(x),
        lambda x: dk.uu_test(x),
        lambda x: dk.dip_test(x, ties="spread"),
        lambda x: dk.dip_test(np.c_[x, x, x], axis=0, ties="spread"),
        lambda x: dk.SkinnyDip().fit(np.c_[x, x, x]),
        lambda x: dk.DipNSub(random_state=0).fit(np.c_[x, np.random.default_rng(0).permutation(x)]),
        lambda x: dk.mode_test(x, n_resamples=50, random_state=0),
        lambda x: dk.sizer(x),
        lambda x: dk.UDMMNaiveBayes().fit(np.c_[x, x], np.arange(len(x)) % 2),
    ],
)
def test_one_warning_where_the_data_cannot_tell(use, x, advice):
    with pytest.warns(UserWarning, match=advice) as caught:
        use(x)
    assert [warning.filename for warning in caught] == [__file__]


def test_no_warning_where_ties_do_not_decide():
    assert not dk.TailoredDip().fit([0, 0, 1, 1, 2, 2]).ties_.doubtful


def test_a_resolution_in_the_wrong_unit_is_noticed(faithful):
    with pytest.warns(UserWarning, match="far wider than the range"):
        dk.TailoredDip(resolution=60).fit(faithful["eruptions"])


@pytest.mark.parametrize(
    ("recording", "words"),
    [
        ("exact", "No value repeats"),
        ("whole", "rounded to steps of 1."),
        ("heaped on 5", "heaped at steps of 5."),
        ("heaped on 2, 5 and 10", "heaped at steps of 10."),
        ("logarithms of counts", "logarithms of values rounded to steps of 1."),
        ("10% filled with the mean", "filled in"),
    ],
)
def test_results_and_the_widget_say_what_was_found(recording, words):
    x = recorded(recording, "normal", 5000, seed=0)[0]
    model = pickle.loads(pickle.dumps(dk.UniSplit().fit(x)))
    assert words in str(model.ties_)
    assert model.ties_ == dk.uu_test(x).ties == dk.dip_test(x, ties="spread").ties
    assert (words in dk.trace(dk.UniDip(), x)[0].text) == (recording != "exact")


@pytest.mark.parametrize("method", [dk.TailoredDip(), dk.UniSplit(), dk.uu_test])
def test_the_widget_has_the_recorded_histogram(method):
    x = recorded("heaped on 5", "normal", 2000, seed=0)[0]
    run = dk.trace(method, x)
    for step in (run[0], run[-1]):
        panels = {
            panel.title.partition(":")[0]: panel for panel in lesson_of(step).scene(step).panels()
        }
        (bars,) = (mark for mark in panels["As recorded"].marks if isinstance(mark, Segments))
        np.testing.assert_array_equal([bars.x0, bars.y1], np.unique(x, return_counts=True))
        assert "As tested" in panels


@pytest.mark.parametrize("test", [dk.uu_test, lambda x, **p: dk.trace(dk.dip_test, x, **p).result])
def test_an_arrow_table_has_column_names_too(test):
    table = pytest.importorskip("pyarrow").table({"height": np.arange(50.0)})
    assert test(table, resolution={"height": 2}).ties.steps == (2,)
