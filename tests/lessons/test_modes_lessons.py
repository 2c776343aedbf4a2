from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import find_peaks

import dipkit as dk
from dipkit.lessons.api import lesson_of
from dipkit.lessons.lesson import View
from dipkit.lessons.practice import choose_questions
from dipkit.scene.marks import Bars, Points, Text
from tests.lessons.looking import marks_of, scene_of, titled
from tests.support import (
    AWKWARD,
    check_lesson,
    check_scene,
    check_step,
    overruled_at_random,
    samples,
)

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

STAMPS = dk.datasets.load_stamps().data[:, 0]
FEW = {"n_resamples": 40, "random_state": 0}
RUNS = {
    "bandwidth": partial(dk.critical_bandwidth, k=3),
    "excess": partial(dk.excess_mass, k=2),
    "test": partial(dk.mode_test, k=2, **FEW),
    "Hall and York": partial(dk.mode_test, method="silverman", **FEW),
    "Silverman": partial(dk.locate_modes, method="silverman", **FEW),
    "given k": partial(dk.locate_modes, k=3, method="excess_mass"),
    "scan": dk.locate_modes,
    "scan, given k": partial(dk.locate_modes, k=3),
    "scan's test": partial(dk.mode_test, k=2, method="scan"),
    "sizer": partial(dk.sizer, bandwidths=[1e-300, 0.3, 3]),
}


def marks(step, label):
    panels = lesson_of(step).scene(step).panels()
    return [mark for panel in panels for mark in panel.marks if mark.label == label]


@pytest.mark.parametrize("name", RUNS)
def test_every_step_draws(name, faithful):
    assert check_lesson(dk.trace(RUNS[name], faithful["waiting"]), draw=False) > {"start", "done"}


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_draw(name):
    for run in RUNS.values():
        assert all(map(check_step, {s.kind: s for s in dk.trace(run, AWKWARD[name])}.values()))


@settings(max_examples=25)
@given(samples(most=100), st.sampled_from(list(RUNS)), st.integers(0, 99))
def test_overruled_runs_and_their_questions_draw(x, name, seed):
    trace = overruled_at_random(RUNS[name], x, seed, times=2)
    assert all(map(check_step, trace[-4:]))
    for index, question in choose_questions(trace).items():
        check_scene(lesson_of(trace[index]).scene(trace[index], View({}, {}, question, False)))


def test_each_branch_of_the_tree_starts_at_a_critical_bandwidth():
    (born,) = marks(dk.trace(dk.critical_bandwidth, STAMPS, k=7)[-1], "a mode is born")
    expected = [dk.critical_bandwidth(STAMPS, k) for k in range(1, len(born.y) + 1)]
    assert len(expected) >= 7
    np.testing.assert_allclose(10**born.y, expected, rtol=2e-3)


def test_an_islands_land_less_its_dents_is_its_excess_mass(faithful):
    trace = dk.trace(dk.excess_mass, faithful["eruptions"], ties="spread")
    for step in (step for step in trace if step.decision):
        bars = [mark for mark in titled(step, "Islands")[0].marks if isinstance(mark, Bars)]
        land, _, dry, dents = bars
        above, below = (np.sum((b.x1 - b.x0) * (b.y1 - b.y0)) for b in (dry, dents))
        assert above - below == pytest.approx(step.record.tried[-1].more.total)
        assert {*zip(dry.x0, dry.y1, strict=True)} <= {*zip(land.x0, land.y1, strict=True)}
    trace = dk.trace(dk.excess_mass, faithful["eruptions"])
    assert f"twice the dip, {dk.dip(faithful['eruptions']):.4g}" in trace[-1].text
    assert "base rises as fast" in trace[-1].text


def test_the_null_distribution_fills_up_with_the_resamples_on_show(faithful):
    trace = dk.trace(dk.mode_test, faithful["waiting"], random_state=0)
    drawn = [marks(s, "latest")[0] for s in trace if s.kind.startswith("resample")]
    trial = trace[-1].record.trial
    for bar, number in zip(drawn, [0, 1, 2, 9, 29, 99, 299], strict=True):
        shown = dk.excess_mass(trial.resampler.resample(number))
        assert shown == pytest.approx(trial.null[number])
        assert bar.x0[0] <= shown <= bar.x1[0]
    (rare,) = marks(trace[-1], "rarer than α")
    assert np.sum(rare.y1 - rare.y0) == 25


@pytest.mark.parametrize(("method", "n_peaks"), [("excess_mass", 2), ("silverman", 1)])
def test_only_a_density_with_one_peak_is_labelled_so(faithful, method, n_peaks):
    step = dk.trace(dk.mode_test, faithful["eruptions"], method=method, **FEW)[2]
    (curve,) = marks(step, "one mode") + marks(step, "folded density")
    assert len(find_peaks(curve.y, prominence=0.01)[0]) == n_peaks
    assert (curve.label == "one mode") == (n_peaks == 1)


def test_an_overruled_count_stops_there():
    assert dk.trace(dk.locate_modes, STAMPS, overrides={2: False}, **FEW).result.k == 2


def test_the_coloured_map_is_the_result(faithful):
    trace = dk.trace(dk.sizer, faithful["eruptions"])
    pixel = np.diff(trace.result.positions)[0]
    for label, sign in (("rises", 1), ("falls", -1)):
        (bars,) = marks(trace[-1], label)
        assert np.sum(bars.x1 - bars.x0) / pixel == pytest.approx(
            np.sum(trace.result.signs == sign)
        )


@pytest.mark.parametrize("k", [2, 4, 7])
def test_the_last_step_gives_the_cut_offs_in_words_and_in_the_picture(k):
    trace = dk.trace(dk.locate_modes, STAMPS, k=k)
    values = [f"{antimode:.4g}" for antimode in trace.result.antimodes]
    (written,) = (m for m in marks_of(scene_of(trace[-1]).panels()) if isinstance(m, Text))
    assert list(written.texts) == values
    assert all(value in trace[-1].text for value in values)


@pytest.mark.parametrize(
    ("name", "answer", "words"),
    [
        ("bandwidth", False, "You stopped the shrinking early"),
        ("bandwidth", True, "You shrank the bandwidth too far"),
        ("excess", True, "because you overruled"),
        ("Hall and York", True, "You kept “at most one mode”"),
        ("test", False, "You rejected “at most 2 modes”"),
        ("Silverman", True, "You kept “at most one mode”"),
        ("Silverman", False, "You rejected “at most 2 modes”"),
        ("sizer", True, "that you overruled"),
    ],
)
def test_the_last_step_of_a_branch_says_which_choice_was_the_users(faithful, name, answer, words):
    run = dk.trace(RUNS[name], faithful["eruptions"])
    step = [s for s in run if s.decision and s.decision.answer == answer][-1]
    assert words in run.branch({step.index: not answer})[-1].text
    assert "you" not in run[-1].text.lower()


def test_an_overruled_slope_is_ringed_on_the_map():
    run = dk.trace(dk.sizer, STAMPS)
    record = run[5].record
    (ring,) = marks(run.branch({5: not run[5].decision.answer})[-1], "overruled")
    expected = record.places[record.column], record.rows[-1].bandwidth
    assert (*ring.x, 10 ** ring.y[0]) == pytest.approx(expected)


@pytest.mark.parametrize("name", RUNS)
def test_each_step_has_one_panel_to_edit_with_a_dot_for_each_of_a_few_points(name):
    x = [0, 2, 3, 5, 20, 22, 23, 24, 25.5, 30]
    for step in dk.trace(RUNS[name], x, ties="keep"):
        (panel,) = (panel for panel in scene_of(step).panels() if panel.is_data)
        dots = [mark.x for mark in panel.marks if isinstance(mark, Points) and mark.are_data]
        assert sorted(np.concatenate(dots)) == x


def test_sizer_says_that_only_the_clearest_places_compete():
    step = next(step for step in dk.trace(dk.sizer, STAMPS) if step.decision)
    row = step.record.rows[-1]
    misses = np.abs(np.abs(row.slopes / row.errors) - row.quantile)
    assert misses.min() < misses[step.record.column]
    assert "the clearest place of each rise and fall" in step.text


def test_the_islands_masses_are_in_the_legend_where_a_flat_panel_cannot_crowd_them(faithful):
    step = next(step for step in dk.trace(dk.excess_mass, faithful["waiting"]) if step.decision)
    level_sets, drawn = step.record.tried[-1], marks_of(titled(step, "Islands"))
    assert not [mark for mark in drawn if isinstance(mark, Text)]
    assert {mark.label for mark in drawn} >= {
        f"best island: mass {level_sets.fewer.total:.3f}",
        f"best 2 islands: mass {level_sets.more.total:.3f}",
    }
