"""What the model answers to the written parts say that a run shows."""

import re

import numpy as np
import pytest
from sklearn.metrics import adjusted_mutual_info_score as ami
from sklearn.mixture import GaussianMixture

import dipkit as dk
from tests.assignments.course import PROJECT, model_variables, read

pytestmark = pytest.mark.thorough


def saying(name, figures=""):
    """The worked notebook's variables, if its model answers still give these numbers."""
    text = " ".join(cell.source for cell in read(name).cells)
    assert set(figures.split()) <= set(re.findall(r"\d+(?:\.\d+)?", text))
    return model_variables(name)


def test_the_dip_test(rng):
    v = saying("1-dip-test", "130 0.032 0.037 0.026 45")
    heights = v["mine"].data
    assert np.sum(v["record"](heights) != heights) == pytest.approx(2 * 130, rel=0.1)
    uniform, normal = (dk.dip(draw(size=(4000, 200)), axis=1) for draw in (rng.uniform, rng.normal))
    limits = np.quantile([uniform, normal], 0.95, axis=1)
    assert limits == pytest.approx([0.037, 0.026], abs=0.001)
    assert np.mean(uniform > limits[1]) == pytest.approx(0.45, abs=0.05)


def test_unidip():
    v = saying("2-unidip", "0.0025 0.012 50 11 32 43")
    near = v["mine"].data
    assert dk.dip(near) > 0.0025
    assert dk.dip_pvalue(0.012, 2010) == pytest.approx(0.05, abs=0.005)
    tests = [dk.dip_test(np.r_[near, np.linspace(30, 31, size)]) for size in (40, 60)]
    assert [test.unimodal for test in tests] == [True, False]

    w, opening = v["tails"], "Searching the gap found a possible tail"  # the task quotes it
    assert w.index == next(step.index for step in w.trace if step.text.startswith(opening))
    assert "11 points" in w.trace[w.index].text
    own = w.trace.result
    w.overrule()
    assert [np.sum(model.labels_ == -1) for model in (own, w.trace.result)] == [32, 43]
    shorter = np.array(own.intervals_) != w.trace.result.intervals_
    assert shorter.tolist() == [[False, False], [False, True], [False, False]]


def test_uu_splits(rng):
    x = rng.exponential(size=(2000, 1))
    bics = [GaussianMixture(k, random_state=0).fit(x).bic(x) for k in range(1, 9)]
    assert dk.UDMM().fit(x).n_components_ == 1
    assert np.argmin(bics) + 1 >= 4


def test_autonr():
    v, model = saying("4-mdl-autonr"), dk.AutoNR(outliers=False, random_state=0)
    ball = v["mine"].data
    assert len(model.fit(ball).n_clusters_) == 0
    run = dk.trace(model, ball @ v["distortion"](ball))
    accepted = next(step for step in run if step.kind == "full" and step.decision.answer)
    assert "most of all on the offsets" in accepted.text


def test_uniforce():
    v = saying("6-uniforce", "2 5 20 50 200")
    outer = np.linalg.norm(v["rings"], axis=1) > 0.7
    found = {}
    for m in (2, 5, 20, 50, 200):
        model = dk.UniForCE(
            alpha=0.001, n_subclusters=m, min_size=2, joining="paper", random_state=0
        )
        score = ami(outer, model.fit_predict(v["rings"]))
        found[m] = model.n_clusters_, round(score)
    assert found == {2: (2, 0), 5: (1, 0), 20: (2, 1), 50: (2, 1), 200: (1, 0)}


def test_the_project():
    v = saying(PROJECT, "342")
    assert (len(v["X"]), v["mixture"].n_components, v["overruled"].n_clusters_) == (342, 3, 1)
    assert v["first"].decision.evidence < v["first"].decision.threshold == 0.01
    assert v["by_level"] == [2, 2, 2]
    assert v["in_parts"].count(2) > 12
    assert v["in_one_bell"].count(1) > 17
    assert v["k_of"](v["X"]) == 1
    assert sorted(v["species"].tolist()) == [[0, 0, 123], [151, 68, 0]]
