import copy
import pickle
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
from matplotlib.figure import Figure
from pyarrow.interchange import from_dataframe
from sklearn.cluster import KMeans
from sklearn.compose import make_column_transformer
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.inspection import permutation_importance
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score, train_test_split
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import dipkit as dk
from tests.tables.test_reader import parse

NAMES = ["a", "b (mm)", "c"]


@pytest.fixture
def frame(rng):
    X = rng.normal(size=(60, 3)) + np.outer(np.arange(60) % 2, [8, 0, 20])
    return pd.DataFrame(X.round(2), columns=NAMES).assign(species=["x", "y"] * 30)


@pytest.fixture
def t(frame):
    return parse(frame.to_csv(index=False))


def test_what_the_first_release_offered(t, frame):
    for key, names in [("a", ["a"]), (["c", "a"], ["c", "a"]), (("c", "a"), ["c", "a"])]:
        part = t[key]
        assert (part.columns, part.notes, len(part)) == (names, t.notes, 60)
        assert part.shape == part.data.shape == (60, len(names))
        np.testing.assert_equal(np.asarray(part), frame[names].to_numpy())
        assert part["a"].shape == part[["a"]].shape == (60, 1)
        assert part in {part}
    assert type(np.log(t["a"].data + 9 + t["a"] * 0)) is type(np.ones(3) * t) is np.ndarray
    assert np.exp(t["a"]).shape == (60, 1)
    assert KMeans(2).fit(t["a"]).n_features_in_ == 1
    assert dk.UniSplit().fit(t["a"]).predict(t["c"]).shape == (60,)


def test_pickles_of_today_and_of_the_first_release(t):
    for twin in (pickle.loads(pickle.dumps(t)), copy.deepcopy(t)):
        assert twin.to_pandas().equals(t.to_pandas())
    del t.text
    old = pickle.loads(pickle.dumps(t))
    assert (old.text, old[:5]["a"].shape) == ({}, (5, 1))


@pytest.mark.parametrize(
    "rows",
    [
        lambda t: np.arange(60) % 3 == 0,
        lambda t: [i % 3 == 0 for i in range(60)],
        lambda t: t["a"] > 3,
        lambda t: (t["a"] > 3) & (t["b (mm)"] <= 0) | (np.arange(60) == 0),
        lambda t: t["species"] == "y",
        lambda t: t["a"] != t["a"][0],
        lambda t: abs(1 - 2 * t["a"] / (t["c"] + 50)) < -t["b (mm)"] + np.ones(60),
        lambda t: np.exp(t["a"]) > 3,
        lambda t: t["a"] > 1000,
        lambda t: slice(5, 20, 2),
    ],
)
def test_rows_are_chosen_as_in_pandas_and_text_follows(t, frame, rows):
    chosen, expected = t[rows(t)], frame[rows(frame)]
    np.testing.assert_equal(chosen.data, expected[NAMES].to_numpy())
    assert chosen["species"].tolist() == expected["species"].tolist()
    assert t[["a"]][rows(frame)].text["species"].tolist() == expected["species"].tolist()


def test_positions(t):
    np.testing.assert_equal(t[[3, -1], ["c", "a"]].data, t.data[[3, -1]][:, [2, 0]])
    assert t[:, 1].columns == t[:, "b (mm)"].columns == ["b (mm)"]
    assert (t[2], t[2, "c"], t["c"][2]) == (tuple(t.data[2]), t.data[2, 2], t.data[2, 2])
    assert (max(t["a"]), len(list(t))) == (t.data[:, 0].max(), 60)
    assert ("species" in t, "a" in t, "z" in t) == (True, True, False)


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("z", "Choose from .*species"),
        (["a", "species"], r"text, in table\['species'\]"),
        (["a", 1], "no column"),
        ([], "no column"),
        (np.ones(5, bool), "cannot choose among 60 rows"),
        (np.ones((60, 60), bool), "one True or False"),
        ([True, None] * 30, "nothing missing"),
        (60, "none is at 60"),
        (1.5, "Cannot choose rows"),
        (True, "Cannot choose rows"),
        (None, "Cannot choose rows"),
        (slice("a", "c"), "whole numbers"),
        ((0, 1, 2), "Pass two"),
    ],
)
def test_a_bad_key_says_why(t, key, message):
    with pytest.raises(ValueError, match=message):
        t[key]


def test_text_is_that_of_the_rows_that_were_kept():
    contents = "Title\nwho,x,y\nAnn,1,5\nBob,,6\n,3,7\nNA,4,\nTotal,8,18\n"
    assert parse(contents)["who"].tolist() == ["Ann", ""]
    assert parse(contents, columns="x")["who"].tolist() == ["Ann", "", "NA"]
    assert parse(contents, missing="keep")["who"].tolist() == ["Ann", "Bob", "", "NA"]


def test_users_text_is_never_markup():
    table = parse("<b>x</b>,<i>\n1,<script>\n2,b")
    assert "<b>x</b>; text: <i>" in repr(table)
    assert not [name for name in dir(table) if name.startswith("_repr_")]


def test_matplotlib(t, frame):
    ax = Figure().subplots()
    np.testing.assert_equal(ax.hist(t["a"])[:2], ax.hist(frame["a"])[:2])
    np.testing.assert_equal(ax.hist(t)[:2], ax.hist(frame[NAMES])[:2])
    for dots in (ax.scatter(t["a"], t["c"], c=t["a"]), ax.scatter("a", "c", data=t)):
        np.testing.assert_equal(dots.get_offsets().data, t[["a", "c"]].data)
    assert len(ax.plot(t["a"], t["c"])) == len(ax.boxplot(t["a"])["boxes"]) == 1


def test_pandas(t, frame):
    pd.testing.assert_frame_equal(pd.DataFrame(t), frame[NAMES])
    pd.testing.assert_frame_equal(t.to_pandas(), frame)
    labels = dk.UniSplit().fit_predict(t["c"])
    assert pd.crosstab(labels, t["species"]).to_numpy().tolist() == [[30, 0], [0, 30]]
    assert dk.metrics.clustering_accuracy(t["species"], labels) == 1
    assert dk.metrics.pair_f1(t["c"] // 1000, np.where(t["c"] < 0, 0, 1)) == 1


@pytest.mark.filterwarnings("ignore:.*[Ii]nterchange")
def test_the_interchange_protocol(t, frame):
    t.data[3, 1] = frame.iloc[3, 1] = np.nan
    pd.testing.assert_frame_equal(pd.api.interchange.from_dataframe(t), frame[NAMES])
    assert from_dataframe(t).to_pandas().equals(frame[NAMES])
    chunks = t.__dataframe__().select_columns_by_name(["c"]).get_chunks(7)
    assert [x for chunk in chunks for x in from_dataframe(chunk)["c"].to_pylist()] == list(t["c"])
    with pytest.raises(RuntimeError, match="allow_copy=True"):
        pd.api.interchange.from_dataframe(t, allow_copy=False)


def test_polars_does_not_take_its_rows_for_columns(t):
    assert pl.DataFrame(t).to_dict(as_series=False) == {name: list(t[name]) for name in NAMES}


def test_splitting_and_cross_validation(t, frame):
    ours, theirs = (train_test_split(X, X["a"], X["species"], random_state=0) for X in (t, frame))
    assert ours[0].to_pandas().equals(theirs[0].reset_index(drop=True))
    assert (list(ours[3]), list(ours[5])) == (list(theirs[3]), list(theirs[5]))
    for model in (dk.UDMMNaiveBayes(), HistGradientBoostingClassifier(max_iter=2)):
        scores = [cross_val_score(model, X, t["species"], cv=2) for X in (t, frame[NAMES])]
        np.testing.assert_equal(*scores)
    assert len(cross_val_score(dk.UDMM(), t["a"], cv=2)) == 2


@pytest.mark.parametrize("output", ["default", "pandas"])
@pytest.mark.parametrize("columns", [["c", "a"], [2], [True, False, True], slice("b (mm)", "c")])
def test_a_column_transformer_chooses_as_from_a_frame(t, frame, columns, output):
    chooser = make_column_transformer((StandardScaler(), columns), remainder="passthrough")
    chooser.set_output(transform=output)
    expected, names = chooser.fit_transform(frame[NAMES]), chooser.get_feature_names_out()
    np.testing.assert_allclose(chooser.fit(t).transform(t[NAMES[::-1]]), expected)
    np.testing.assert_equal(chooser.get_feature_names_out(), names)
    pipeline = make_pipeline(chooser, LogisticRegression())
    assert cross_val_score(pipeline, t, t["species"], cv=2).min() == 1


@pytest.mark.parametrize("model", [dk.UDMMNaiveBayes(), dk.SkinnyDip(), GaussianNB()])
def test_estimators_check_the_names(t, frame, model):
    with warnings.catch_warnings(action="error"):
        assert model.fit(t, t["species"]).feature_names_in_.tolist() == NAMES
        np.testing.assert_equal(model.predict(t), model.predict(frame[NAMES]))
    with pytest.raises(ValueError, match="same order"):
        model.predict(t[NAMES[::-1]])


@pytest.mark.filterwarnings("ignore:X does not have valid feature names")
def test_tools_that_treat_pandas_apart_still_take_it_as_an_array(t):
    model = LogisticRegression().fit(t, t["species"])
    assert permutation_importance(model, t, t["species"], n_repeats=1).importances.shape == (3, 1)


def test_the_sketchpad_keeps_shapes_names_and_text():
    pad = dk.Sketchpad(1)
    list(pad._perform({"action": "load", "name": "f"}, [b"who,x,y\na,1 g,2\nb,,3\nc,4 g,\n"]))
    assert (pad.data.shape, pad.data.columns, list(pad.data["who"])) == ((2, 1), ["x"], ["a", "c"])
    pad.dimensions = 2
    assert (pad.data.data.tolist(), list(pad.data["who"])) == ([[1, 2]], ["a"])


WITHOUT_PANDAS = """
import sys
class Absent:
    def find_spec(name, *_):
        if name in ("pandas", "polars", "pyarrow"):
            raise ModuleNotFoundError(name)
sys.meta_path.insert(0, Absent)
from sklearn.compose import make_column_transformer
from sklearn.model_selection import train_test_split
from dipkit.tables.reader import Options, parse_table
t = parse_table(b"a,b,who\\n1,2,x\\n3,4,y\\n5,6,z", "f", Options())
part = train_test_split(t, shuffle=False)[1]
print(make_column_transformer(("passthrough", ["b"])).fit_transform(part), part["who"])
"""


def test_needs_no_pandas():
    assert subprocess.check_output([sys.executable, "-c", WITHOUT_PANDAS]) == b"[[6.]] ['z']\n"
