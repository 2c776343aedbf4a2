import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dipkit as dk
from dipkit.lessons.api import lesson_of
from dipkit.lessons.lesson import View
from dipkit.methods.dip.closest import closest_unimodal
from dipkit.methods.dip.statistic import measure
from dipkit.scene.encode import encoded_panels
from tests.lessons.looking import marks_of, titled
from tests.support import (
    AWKWARD,
    check_drawn,
    check_lesson,
    check_scene,
    check_step,
    overruled_at_random,
    samples,
)

METHODS = [dk.dip_test, dk.UniDip(), dk.TailoredDip(assign_noise=True)]


@given(samples(least=4, shapes=("uniform", "normal", "modes", "cauchy")))
def test_the_closest_fit_is_unimodal_and_a_dip_away(x):
    x, n = np.sort(x), len(x)
    dip = measure(x)
    indices, heights = closest_unimodal(x, dip)
    fit = np.interp(x, x[indices], heights)
    distance = max(
        np.abs(fit - np.arange(n) / n).max(), np.abs(fit - np.arange(1, n + 1) / n).max()
    )
    assert distance == pytest.approx(dip.statistic)
    slopes = np.diff(heights) / np.diff(x[indices])
    peak = slopes.argmax()
    assert np.all(np.diff(slopes[: peak + 1]) > -1e-9)
    assert np.all(np.diff(slopes[peak:]) < 1e-9)


def test_every_kind_of_step_draws(faithful):
    kinds = check_lesson(dk.trace(dk.dip_test, faithful["eruptions"]))
    assert kinds == {"start", "hulls", "gap", "shrink", "triangle", "dip", "test", "done"}
    kinds = check_lesson(dk.trace(METHODS[2], faithful["waiting"]))
    assert kinds >= {"test", "flank", "mirror", "merge", "gap", "tail", "grown", "boundary"}


@pytest.mark.parametrize("method", METHODS[::2])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_draw(method, name, draw):
    trace = dk.trace(method, AWKWARD[name])
    assert all(check_step(step) for step in trace)
    if draw:
        check_drawn(trace)


@pytest.mark.parametrize("method", METHODS[::2])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_can_be_zoomed_and_asked_about(method, name):
    run = overruled_at_random(method, AWKWARD[name], 0)
    for step in run:
        lesson = lesson_of(step)
        low, high = lesson.scene(step).panels()[0].x.limits
        for zoom in ((2 * low - high, 2 * high - low), (low, (low + high) / 2)):
            assert check_scene(lesson.scene(step, View({"x": zoom})))
        for question in lesson.questions(step, run):
            assert check_scene(lesson.scene(step, View(question=question, reveal=False)))


@settings(max_examples=40)
@given(samples(), st.sampled_from(METHODS), st.integers(0, 99))
def test_overruled_runs_draw(x, method, seed):
    assert all(check_step(step) for step in overruled_at_random(method, x, seed))


@pytest.mark.parametrize(
    ("x", "words"),
    [(dk.datasets.make_heights(random_state=0), "spread evenly"), ([0, 1] * 9, "true levels")],
)
def test_the_walk_through_says_what_was_done_about_ties(x, words):
    assert words in dk.trace(dk.UniDip(), x)[0].text


@pytest.mark.parametrize("method", METHODS)
def test_axes_hold_still_and_outliers_do_not_squash_them(method, rng):
    x = np.r_[rng.normal(size=300), rng.normal(6, size=300), 1e6]
    panels = [lesson_of(step).scene(step).panels()[0] for step in dk.trace(method, x)]
    assert len({(panel.x.limits, panel.y.limits) for panel in panels}) == 1
    assert panels[0].x.limits[1] < 15
    first = dk.trace(method, x)[0]
    scene = lesson_of(first).scene(first)
    assert any("1 point out of view" in panel.x.label for panel in scene.panels())


def test_zooming_bins_the_data_anew(rng):
    x = rng.normal(size=10_000)
    step = dk.trace(dk.UniDip(), x)[0]
    panel = lesson_of(step).scene(step, View({"x": (0.0, 0.1)})).panels()[0]
    bars = panel.simple_marks()[0]
    assert len(bars.y1) >= 20
    assert bars.y1.sum() == np.sum((x >= 0) & (x < 0.1))


@pytest.mark.parametrize("method", METHODS)
def test_a_frame_of_a_million_points_stays_small(method):
    x, _ = dk.datasets.make_modes((0, 5, 9), sizes=333_334, random_state=0)
    for step in {step.kind: step for step in dk.trace(method, x)}.values():
        marks = [m for p in encoded_panels(check_step(step)) for m in p["marks"]]
        assert sum(len(b) for mark in marks for b in mark["buffers"].values()) < 150_000


def test_plot_takes_a_result_and_names_what_it_cannot(faithful):
    assert len(dk.plot(dk.dip_test(faithful["eruptions"])).axes) == 4
    with pytest.raises(TypeError, match=r"dk\.trace"):
        dk.plot(dk.UniDip())


def test_a_column_name_is_never_a_formula(faithful):
    figure = dk.plot(dk.trace(dk.UniDip(), faithful["waiting"].rename(r"$\frac$")))
    assert figure.to_bytes("png")
    assert figure.axes[0].get_xlabel() == r"$\frac$"


def test_a_cluster_has_the_same_ends_when_it_is_found_and_at_the_end(faithful):
    run = dk.trace(dk.UniDip(), faithful["waiting"])
    ends = {f"from {low:g} to {high:g}" for low, high in run.result.intervals_}
    said = [step.text for step in run if step.kind in ("mirror", "cluster", "merge", "done")]
    assert set(re.findall(r"from \d+ to \d+", " ".join(said))) == ends


def test_a_search_that_was_stopped_early_does_not_claim_that_a_curve_fits(faithful):
    run = dk.trace(dk.dip_test, faithful["eruptions"])
    *_, found, verdict, last = branch = run.branch({2: False})
    assert titled(verdict, "Flat tube: curve sticks out")
    assert "sticks out" in verdict.text
    assert "fits" not in verdict.text
    assert not lesson_of(verdict).is_fair(verdict)
    for words in (found.text, last.text, lesson_of(last).difference(run.result, branch.result)):
        assert "stopped" in words
        assert f"{run.result.statistic:.3g}" in words


@pytest.mark.parametrize("centres", [(0,), (0, 8)])
def test_an_overruled_verdict_is_not_put_down_to_the_test(centres):
    run = dk.trace(dk.dip_test, dk.datasets.make_modes(centres, random_state=0)[0])
    last = run.branch({run[-2].index: run.result.unimodal})[-1].text
    assert last.startswith("The test finds no second" if len(centres) == 1 else "The test rejects")
    assert "You overruled it" in last


def test_what_follows_from_her_choice_is_put_down_to_her(faithful):
    run = dk.trace(dk.TailoredDip(), faithful["waiting"])
    assert not re.search(r"\b[Yy]ou", " ".join(step.text for step in run))
    kinds = set()
    for step in run:
        if step.decision and (step.kind == "test" or not step.decision.answer):
            after = run.branch({step.index: not step.decision.answer})[step.index + 1]
            assert re.search(r"[Yy]ou (chose|counted)", after.text)
            kinds.add(step.kind)
    assert kinds >= {"test", "flank", "merge", "gap"}
    tree = titled(run.branch({1: False})[-1], "Ranges")
    assert [mark.label for mark in marks_of(tree)] == ["your choice"]


def test_no_question_turns_on_less_than_two_pixels():
    asked = 0
    for seed in range(5):
        x, _ = dk.datasets.make_modes((0, 4, 9), sizes=100, n_noise=100, random_state=seed)
        run = dk.trace(dk.TailoredDip(), x)
        for step in run:
            if any(q.solution.form == "yes-no" for q in lesson_of(step).questions(step, run)):
                band, _, curve, *_ = titled(step, "Flat tube")[0].marks
                assert abs(np.abs(curve.y).max() - np.max(band.y)) * 200 >= 2
                assert "close call" not in step.text
                asked += 1
    assert asked > 20


def test_the_modal_interval_is_not_asked_of_two_equal_modes(rng):
    bump = rng.normal(size=200)
    for other, is_asked in ((bump, False), (bump[:80], True)):
        run = dk.trace(dk.UniDip(), np.r_[bump, 8 + other])
        forms = [question.solution.form for question in lesson_of(run[1]).questions(run[1], run)]
        assert ("interval" in forms) == is_asked


def test_the_search_of_a_few_points_is_told_in_points():
    run = dk.trace(dk.dip_test, [0, 2, 3, 5, 20, 22, 23, 24, 25, 30])
    assert "The gap is 3.75 points, and the height 1." in run[2].text
    assert "the dip is 1.5 / 10 = 0.15." in run[-3].text


@pytest.mark.parametrize("kind", ["dip", "test"])
def test_a_step_on_all_the_data_stays_that_step_wherever_they_are_moved(kind):
    x, bump = dk.datasets.make_modes((0, 8), sizes=60, random_state=0)
    widget = dk.explore(dk.dip_test, x)
    widget.index = next(step.index for step in widget.trace if step.kind == kind)
    for shift in (4, 6, 8):
        widget.data = x - shift * bump
        assert widget.trace[widget.index].kind == kind
        assert "gone" not in widget._frame["note"]
