import pickle

import numpy as np
import pandas as pd
import pytest

import dipkit as dk
from tests.methods.warned import warnings_of
from tests.support import check_lesson


def test_a_uniform_cube_is_one_cluster_or_warns():
    split = silent = 0
    for seed in range(60):
        model = dk.SkinnyDip()
        messages = warnings_of(model, np.random.default_rng(seed).random((600, 8)))
        is_warned = any("may be chance" in message for message in messages)
        assert model.n_clusters_ > 1 or not is_warned
        split += model.n_clusters_ > 1
        silent += model.n_clusters_ > 1 and not is_warned
    assert silent <= 6 < split


def test_the_warning_names_the_feature_and_its_remedy_works():
    tables = (
        pd.DataFrame(np.random.default_rng(seed).random((600, 8)), columns=list("abcdefgh"))
        for seed in range(60)
    )
    X, message = next((X, m) for X in tables for m in warnings_of(dk.SkinnyDip(), X) if "p =" in m)
    assert message.split("split along ")[1][:2] in [f"{name} " for name in X]
    alpha = float(message.split("or alpha=")[1].split()[0])
    stricter = dk.SkinnyDip(alpha)
    warnings_of(stricter, X)
    assert stricter.n_clusters_ == 1
    with pytest.warns(UserWarning, match="SkinnyDip"):
        assert "may be chance" in dk.trace(dk.SkinnyDip(), X)[-1].text


@pytest.mark.parametrize("d", [13, 40])
def test_says_why_nearly_all_is_noise(d, rng):
    X = rng.normal(size=(600, d))
    X[:300, 0] += 8
    with pytest.warns(UserWarning, match=r"of the points noise.*split no box.*Pass only"):
        last = dk.trace(dk.SkinnyDip(), X)[-1]
    assert "split no box" in last.text


@pytest.mark.parametrize(("n", "noise"), [(5000, 0.7), (50_000, 0.96)])
def test_a_sea_of_noise_gets_no_warning(n, noise):
    X, _ = dk.datasets.make_noisy_boxes(n, noise=noise, random_state=0)
    assert not warnings_of(dk.SkinnyDip(), X)
    assert not warnings_of(dk.SkinnyDip(), dk.datasets.load_faithful().data)


@pytest.mark.parametrize("method", ["table", "function"])
def test_the_pvalue_method_decides_and_is_shown(method, rng):
    X = rng.random((200, 2))
    trace = dk.trace(dk.SkinnyDip(pvalue_method=method), X)
    expected = dk.dip_test(X[:, 0], method).pvalue
    step = next(step for step in trace if step.decision)
    assert step.decision.evidence == pytest.approx(expected)
    assert step.text == dk.trace(dk.SkinnyDip(pvalue_method=method), X[:, :1])[step.index].text
    alone = dk.trace(dk.UniDip(pvalue_method=method), X[:, 0])[1]
    assert step.text.endswith(alone.text[alone.text.index("The dip is") :])
    check_lesson(trace, draw=False)


@pytest.mark.parametrize(
    ("name", "added"),
    [
        ("SkinnyDip", ["pvalue_method"]),
        ("TailoredDip", ["size_factor"]),
        ("DipEncoder", ["initial_labels"]),
        ("DipDECK", ["initial_labels", "size_factor", "standardize"]),
    ],
)
def test_a_pickle_without_the_newer_parameters_has_their_defaults(name, added):
    old = getattr(dk, name)()
    for parameter in added:
        delattr(old, parameter)
    assert pickle.loads(pickle.dumps(old)).get_params() == getattr(dk, name)().get_params()
