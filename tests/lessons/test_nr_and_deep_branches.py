"""The subspace and deep lessons stay true when overruled, and ask only what can be seen."""

import numpy as np
import pytest
from sklearn.datasets import load_wine
from sklearn.preprocessing import scale

import dipkit as dk
from dipkit.lessons.api import lesson_of
from dipkit.lessons.lesson import View
from dipkit.lessons.practice import choose_questions
from dipkit.scene.encode import encode
from tests.lessons.looking import marks_of, scene_of, titled
from tests.support import quick, small_run

NAMES = ("NrKMeans", "AutoNR", "DipEncoder", "DipDECK")


def first(run, kind, answer):
    return next(s for s in run if s.kind == kind and s.decision and s.decision.answer == answer)


def overruled(run, step):
    return run.branch({step.index: not step.decision.answer})


@pytest.fixture(scope="module")
def square():
    X, _ = dk.datasets.make_multiview(600, (4,), n_noise_features=2, random_state=0)
    return dk.trace(dk.AutoNR(random_state=0), X)


@pytest.fixture(scope="module")
def forced(square):
    declined = first(square, "propose", False).index
    return square.branch({declined: True, declined + 1: True})


@pytest.mark.parametrize("kind", ["propose", "full"])
def test_a_refused_proposal_is_said_to_have_won(square, kind):
    last = overruled(square, first(square, kind, True))[-1]
    assert last.text == "The run ends with no clustering. You refused 1 winning proposal."
    assert "you overruled" in [mark.label for mark in marks_of(titled(last, "How subspaces"))]


def test_a_forced_proposal_is_hers_at_every_stage(square, forced):
    at = first(square, "propose", False).index
    assert forced[at + 1].text.startswith("You gave this proposal a full run.")
    assert forced[at + 2].text.startswith("You accepted the cluster-space split, although")
    assert forced[-1].text.endswith("You accepted 1 losing proposal.")
    assert not any("You" in step.text for step in square)


def test_codes_of_one_length_are_not_said_to_differ(square):
    branch = overruled(square, first(square, "propose", False))
    words = lesson_of(square[0]).difference(square.result, branch.result)
    assert words.endswith("Its code has the same length. They group all points alike.")


def test_no_answer_is_one_that_she_forced(square, forced):
    own, hers = (next(s for s in run if s.kind == "accept") for run in (square, forced))
    assert len([*lesson_of(own).questions(own, square)]) == 1
    assert [*lesson_of(hers).questions(hers, forced)] == []


def test_no_question_on_the_wine_turns_on_a_few_bits():
    run = dk.trace(dk.AutoNR(random_state=0), scale(load_wine().data))
    margins = {s.index: abs(s.decision.evidence - s.decision.threshold) for s in run if s.decision}
    questions = choose_questions(run)
    asked = [margins[index] for index in questions if index in margins]
    assert min(margins.values()) < 10 and min(asked) > 50
    assert len({question.setup for question in questions.values()}) == len(questions) > 1


def test_a_worse_run_that_she_kept_is_not_called_the_best():
    X, _ = dk.datasets.make_multiview(600, (3, 2), n_noise_features=2, random_state=0)
    run = dk.trace(dk.NrKMeans([3, 2, 1], n_init=2, random_state=0), X)
    restart = next(step for step in run if step.kind == "restart")
    last = overruled(run, restart)[-1]
    assert last.text.startswith("You overruled the choice on run 2") and "best" not in last.text
    assert run[-1].text.startswith("The best run")
    assert "You stopped the first run" in overruled(run, first(run, "assign", True))[-1].text


def test_labels_kept_at_the_last_vote_are_told_from_the_result():
    X = np.random.default_rng(0).normal(size=(300, 3))
    run = dk.trace(quick("DipEncoder", n_clusters=4), X)
    branch = overruled(run, run[-2])
    differing = np.sum(branch[-1].record.labels != branch.result.labels_)
    assert differing > 1
    assert f"the last vote, which differs for {differing} points" in branch[-1].text


def test_forced_merges_are_not_put_down_to_shallow_valleys():
    X = np.random.default_rng(0).normal(size=(200, 2)) + 12 * (np.arange(200) % 2)[:, None]
    run = dk.trace(quick("DipDECK", n_clusters_init=2), X)
    *_, merged, last = overruled(run, first(run, "epoch", False))
    assert merged.text.startswith("You merged clusters 0 and 1, against the test")
    assert last.text == "Everything has merged into one cluster. You forced 1 merge."


def test_dipdeck_asks_about_no_dip_that_is_within_pixels_of_the_tube():
    X, _ = dk.datasets.make_multiview(600, (4,), random_state=0)
    run = dk.trace(quick("DipDECK", n_clusters_init=15, epochs=10), X)
    lesson, margins = lesson_of(run[0]), {True: [], False: []}
    for step in (step for step in run if step.decision):
        tube = lesson._along(step.record, step.record.pair, View())[1]
        is_asked = any(q.topic == "merging" for q in lesson.questions(step, run))
        margins[is_asked].append(abs(tube.dip.statistic / tube.allowed - 1))
    assert min(margins[False]) < 0.15 < min(margins[True])


@pytest.mark.parametrize("name", NAMES)
def test_rotated_and_embedded_points_cannot_be_edited(name):
    X = small_run(name).subject.X
    for columns in (1, 2):
        steps = {s.kind: s for s in dk.trace(quick(name, n_clusters=2), X[:, :columns])}.values()
        assert not any(panel.is_data for step in steps for panel in scene_of(step).panels())


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "X",
    [[[0, 1], [2, 0], [5, 5]], np.ones((20, 2)), np.c_[np.r_[0:30, 1e9], np.arange(31) % 4]],
    ids=["three points", "all equal", "one far away"],
)
def test_odd_data_are_told_and_drawn(name, X):
    for step in {s.kind: s for s in dk.trace(quick(name, n_clusters=2), X)}.values():
        scene = scene_of(step)
        assert step.text and encode(scene)
        places = [v for mark in marks_of(scene.panels()) for v in mark.coordinates().values()]
        assert np.isfinite(np.concatenate(places)).all()
