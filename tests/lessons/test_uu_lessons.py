import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dipkit as dk
from dipkit.methods.uu.records import ValleyPlaced
from tests.lessons.looking import scene_of, titled
from tests.support import AWKWARD, check_lesson, check_step, overruled_at_random, samples

SEARCH = {"range", "hulls", "subset", "stretch", "forward", "backward", "fail"}
SPLITS = {"start", "test", "candidates", "several", "deviation", "valley", "split", "keep"}


def test_the_outline_shows_splits_and_merges_and_the_detail_every_test(draw):
    trace = dk.trace(dk.UDMM(), dk.datasets.make_mixture("D6", random_state=0)[0])
    assert check_lesson(trace, draw=draw) >= SEARCH | SPLITS | {"merge", "done"}
    assert all((step.kind in SEARCH) == (step.depth == 1) for step in trace)


def test_both_verdicts_draw(faithful, rng, draw):
    assert check_lesson(dk.trace(dk.uu_test, faithful["eruptions"]), draw=draw) >= SEARCH
    assert "are unimodal" in dk.plot(dk.uu_test(rng.normal(size=500))).texts[0].get_text()


@pytest.mark.parametrize("method", [dk.uu_test, dk.UniSplit()])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_draw(method, name):
    assert all(check_step(step) for step in dk.trace(method, AWKWARD[name]))


@settings(max_examples=40)
@given(samples(), st.sampled_from([dk.uu_test, dk.UniSplit()]), st.integers(0, 99))
def test_overruled_runs_draw(x, method, seed):
    assert all(check_step(step) for step in overruled_at_random(method, x, seed))


def test_naive_bayes_draws(draw):
    penguins = dk.datasets.load_penguins(as_frame=True)
    trace = dk.trace(dk.UDMMNaiveBayes(), penguins.data.assign(one=np.ones(342)), penguins.target)
    assert check_lesson(trace, draw=draw) == {"start", "inner", "density", "constant", "done"}
    assert "bill_length_mm" in trace[1].text


def test_the_valley_point_is_on_both_of_its_panels():
    run = dk.trace(dk.UniSplit(), dk.datasets.make_mixture("D4", random_state=0)[0])
    placed = [step for step in run if isinstance(step.record, ValleyPlaced)]
    assert placed
    for step in placed:
        panels = titled(step, "ECDF") + titled(step, "The candidate")
        assert len(panels) == 2
        assert all(p.x.limits[0] < step.record.valley < p.x.limits[1] for p in panels)


def three_groups():
    return dk.trace(dk.UniSplit(), dk.datasets.make_mixture("D4", random_state=0)[0])


def after_overruling(run, kind, answer):
    """The steps that follow the first decision of this kind and answer, once it is overruled."""
    step = next(s for s in run if s.kind == kind and s.decision.answer == answer)
    return run.branch({step.index: not answer})[step.index + 1 :]


def test_a_chain_with_a_kept_piece_is_not_said_to_fit(faithful):
    (last,) = after_overruling(dk.trace(dk.uu_test, faithful["eruptions"]), "range", False)
    assert "you kept the piece" in last.text and "strays 54.3" in last.text
    assert "inside its band" not in last.text


def test_a_rejected_stretch_is_not_called_uneven():
    run = dk.trace(dk.uu_test, [0, 8, 9, 10, 20, 21, 22, 23, 24, 25], alpha=0.2)
    failed = after_overruling(run, "backward", True)[0]
    assert "you rejected the longer one" in failed.text
    assert "You rejected the stretch from 20 to 25" in after_overruling(run, "range", True)[0].text


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("kind", "answer"), [("test", True), ("range", False), ("merge", False)])
def test_a_part_that_the_user_kept_whole_is_not_blamed_on_the_method(kind, answer):
    later = after_overruling(three_groups(), kind, answer)
    assert "because you kept" in later[-1].text and "blind spot" not in later[-1].text
    kept = next(step for step in later if step.kind in ("keep", "merged"))
    assert "you kept" in kept.text.lower() and "uniform piece" not in kept.text


@pytest.mark.parametrize(
    ("kind", "answer"), [("test", False), ("several", True), ("several", False)]
)
def test_no_valley_is_promised_where_the_user_chose_the_candidate(kind, answer):
    deviation, valley, *_ = after_overruling(three_groups(), kind, answer)
    assert deviation.text.startswith("You ") and "a peak" not in deviation.text
    assert "you overruled" in valley.text


def test_a_candidate_is_asked_what_its_test_answers():
    steps = [step for step in three_groups() if step.kind == "several"]
    assert {step.decision.question for step in steps} == {"Is this candidate multimodal?"}
    assert all(step.decision.answer == (step.record.verdict.knots is None) for step in steps)


def test_an_overruling_belongs_to_one_density_of_naive_bayes():
    x = dk.datasets.make_modes((0, 8), random_state=0)[0]
    run = dk.trace(dk.UDMMNaiveBayes(), np.c_[x, x], np.zeros(len(x)))
    first = next(step for step in run if step.decision and not step.depth)
    later = run.branch({first.index: False})[first.index + 1 : -1]
    assert {step.record.feature for step in later if "you " in step.text.lower()} == {0}


@pytest.mark.parametrize("n_features", [1, 2])
def test_naive_bayes_offers_a_histogram_for_editing_only_if_it_has_all_the_features(n_features):
    X = np.random.default_rng(0).normal(size=(60, n_features))
    last = dk.trace(dk.UDMMNaiveBayes(), X, np.arange(60) % 2)[-1]
    assert any(panel.is_data for panel in scene_of(last).panels()) == (n_features == 1)


@pytest.mark.parametrize("telling", [0, 1])
def test_naive_bayes_ends_on_the_feature_with_the_most_modes(telling, rng):
    X, y = rng.uniform(size=(400, 2)), np.arange(400) % 2
    X[:, telling] += 3 * (np.arange(400) % 4)
    last = dk.trace(dk.UDMMNaiveBayes(), X, y)[-1]
    assert titled(last, "All the data")[0].x.label == f"feature {telling}"
    assert last.text.endswith(f"The pictures show feature {telling}.")
