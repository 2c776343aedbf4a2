"""The lessons stay true under another test or loss."""

import re

import pytest
from sklearn.datasets import make_blobs

import dipkit as dk
from dipkit.lessons.api import lesson_of
from dipkit.lessons.kmeans.forest import median_sample
from tests.lessons.looking import marks_of, scene_of
from tests.support import check_drawn

X = make_blobs(240, centers=[(0, 0), (10, 0), (5, 9)], random_state=0)[0]
SMALL = {"hidden_layer_sizes": (16,), "pretrain_epochs": 2, "epochs": 2, "random_state": 0}
OF_THE_DIP = re.compile(r"\bdips?\b|tube|p-value|\bp\b|\bnan\b|median", re.IGNORECASE)
each_method = pytest.mark.parametrize("method", [dk.DipMeans, dk.ProjectedDipMeans, dk.UniForCE])


def all_words(run, draw):
    """The pseudo-code, and the words and pictures of a step of each kind and answer."""
    lesson, steps = lesson_of(run[0]), list(run)
    assert max(map(len, lesson.code)) <= 44
    words = [*lesson.code]
    for step in {(s.kind, s.decision and s.decision.answer): s for s in steps}.values():
        scene = scene_of(step)
        panels = [*scene.panels(), *scene_of(step, reveal=False).panels()]
        words += [step.text, *scene.more, *(mark.label for mark in marks_of(panels))]
        words += [text for p in panels for text in (p.title, p.x.label, p.y.label)]
        words += [f"{q.setup} {q.hint}" for q in lesson.questions(step, steps)]
        if draw:
            check_drawn(step)
    return "\n".join(words)


@each_method
@pytest.mark.parametrize(
    ("test", "name"),
    [("uu", "the UU-test"), (lambda x: dk.dip_test(x, "function").pvalue, "your test")],
)
def test_nothing_claims_a_dip(method, test, name, draw):
    words = all_words(dk.trace(method(test=test, random_state=0), X), draw)
    assert name in words
    assert OF_THE_DIP.findall(words) == []


@each_method
def test_the_sample_shown_has_the_verdict_shown(method):
    def test(x):
        return dk.dip_test(x, alpha=0.001).unimodal

    verdicts = set()
    for step in dk.trace(method(test=test, random_state=0), X):
        if step.kind in ("test", "edge"):
            (ecdf,) = (panel for panel in scene_of(step).panels() if panel.key == "ecdf")
            if step.kind == "test":
                sample = lesson_of(step).values(step.record)
            else:
                sample = median_sample(step.record)[0]
            assert ecdf.title.endswith("one mode" if test(sample) else "more modes")
            assert "mode" not in " ".join(p.title for p in scene_of(step, reveal=False).panels())
            verdicts.add(test(sample))
    assert verdicts == {True, False}


@each_method
def test_the_first_and_last_decisions_can_be_overruled(method, draw):
    run = dk.trace(method(test="uu", random_state=0), X)
    first, *_, last = (step for step in run if step.decision)
    for step in (first, last):
        branch = run.branch({step.index: not step.decision.answer})
        assert "you overruled" in branch[step.index].text
        assert "You " in branch[-1].text
        assert OF_THE_DIP.findall(all_words(branch, draw)) == []
    assert branch.result.n_clusters_ != run.result.n_clusters_


def test_the_dipencoder_speaks_of_its_pvalues(draw):
    run = dk.trace(dk.DipEncoder(3, loss="pvalue", **SMALL), X)
    words, batch = all_words(run, draw), next(step for step in run if step.kind == "batch")
    assert f"a pair's p-value {batch.record.loss[1]:.2g}" in batch.text
    assert "the pair's p" in lesson_of(batch).code[batch.line - 1]
    assert "mean p" in words
    assert "to be raised" not in words


@pytest.mark.filterwarnings("ignore:DipDECK")
def test_dipdeck_no_longer_speaks_of_pulling(draw):
    words = all_words(dk.trace(dk.DipDECK(6, loss="dip", **SMALL), X), draw)
    assert "The DipEncoder's loss" in words
    assert "pull" not in words.lower()


@pytest.mark.parametrize(
    ("model", "name", "option"),
    [
        (dk.DipMeans(), "test", "uu"),
        (dk.ProjectedDipMeans(), "test", "uu"),
        (dk.UniForCE(), "test", "uu"),
        (dk.DipEncoder(3), "loss", "pvalue"),
        (dk.DipDECK(), "loss", "dip"),
    ],
)
def test_the_option_is_a_control(model, name, option):
    controls = {c.name: c.choices for c in lesson_of(dk.trace(model, X)[0]).controls}
    assert controls[name] == (model.get_params()[name], option)
