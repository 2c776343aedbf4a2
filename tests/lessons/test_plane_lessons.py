"""The lessons that show points in a plane: dip-means, UniForCE, and the projection methods."""

import re

import numpy as np
import pytest
from sklearn.datasets import make_blobs, make_circles

import dipkit as dk
from dipkit.lessons.api import lesson_of
from dipkit.lessons.controls import Slider
from dipkit.lessons.drawing.plane import PLANE
from dipkit.lessons.drawing.projection import SHADOW
from dipkit.lessons.lesson import View
from dipkit.lessons.projection.judgement import deciding_test
from dipkit.scene.encode import encode
from dipkit.scene.marks import Bars, Points, Text
from tests.lessons.looking import marks_of, scene_of, titled
from tests.support import small_run

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

METHODS = {
    "DipMeans": dk.DipMeans(random_state=0),
    "ProjectedDipMeans": dk.ProjectedDipMeans(random_state=0),
    "UniForCE": dk.UniForCE(random_state=0),
    "DipPursuit": dk.DipPursuit(deflation="unimodalize", n_init=2, random_state=0),
    "DipExt": dk.DipExt(random_state=0),
    "DipNSub": dk.DipNSub(random_state=0),
    "SkinnyDip": dk.SkinnyDip(),
}
BLOBS = make_blobs(240, centers=[(100, 0), (110, 3), (103, 12)], random_state=0)[0]
RINGS = make_circles(300, noise=0.05, factor=0.5, random_state=0)[0]
ODD = {
    "three points": np.array([[0.0, 1], [2, 0], [5, 5]]),
    "all equal": np.ones((12, 2)),
    "one far away": np.r_[BLOBS[:60], [[1e9, -1e9]]],
    "on a line": np.outer(BLOBS[:60, 0], [1, 2]),
    "two places": np.repeat([[0.0, 0], [1, 1]], 15, axis=0),
}
every_method = pytest.mark.parametrize("name", METHODS)


def of_each_kind(run):
    return list({(s.kind, s.decision and s.decision.answer): s for s in run}.values())


def plane_of(step):
    return next(panel for panel in scene_of(step).panels() if panel.key == PLANE)


def points_in(panel):
    own = [mark for mark in panel.marks if isinstance(mark, Points) and mark.are_data]
    xy = np.concatenate([np.c_[mark.x, mark.y] for mark in own])
    return xy[np.argsort(xy[:, 0])]


def labelled(panel, label):
    (mark,) = (mark for mark in marks_of([panel]) if mark.label == label)
    return mark


def overruled(run, kind, answer):
    """The branch on which the first such decision with this answer gets the other one."""
    step = next(s for s in run if s.kind == kind and s.decision and s.decision.answer == answer)
    return run.branch({step.index: not answer}), step.index


@pytest.fixture(scope="module")
def seven_clusters():
    X, _ = dk.datasets.make_subspace_clusters(2100, random_state=0)
    return dk.trace(dk.DipNSub(random_state=0), X)


@pytest.fixture(scope="module")
def rings():
    return dk.trace(METHODS["UniForCE"], RINGS)


@pytest.fixture(scope="module")
def close_clouds():
    X, _ = make_blobs(1000, centers=[(0, 0), (4, 0)], random_state=0)
    return dk.trace(METHODS["UniForCE"], X)


@every_method
@pytest.mark.parametrize("d", [1, 2])
def test_every_step_shows_the_points_on_their_own_axes(name, d):
    X, links = BLOBS[:, :d], set()
    for step in of_each_kind(dk.trace(METHODS[name], X)):
        panel = next(panel for panel in scene_of(step).panels() if panel.is_data)
        np.testing.assert_allclose(points_in(panel)[:, :d], X[np.argsort(X[:, 0])], atol=1e-9)
        links.add((panel.x.link, panel.y.link)[:d])
    (own,) = links
    assert all(link[:1].isalpha() for link in own)


@every_method
def test_no_projection_passes_for_the_data(name):
    X = np.c_[BLOBS, np.random.default_rng(0).normal(size=len(BLOBS))]
    for step in of_each_kind(dk.trace(METHODS[name], X)):
        assert not any(panel.is_data for panel in scene_of(step).panels())


@pytest.mark.parametrize("name", ["DipMeans", "SkinnyDip"])
def test_an_edit_leaves_the_jitter_of_the_other_points(name):
    def heights(x):
        places = points_in(plane_of(dk.trace(METHODS[name], x[:, None])[0]))
        return dict(zip(np.sort(x).tolist(), places[:, 1].tolist(), strict=True))

    x = BLOBS[:, 0]
    before = heights(x)
    assert np.histogram([*before.values()], 4, (-1, 1))[0].min() > len(x) / 8
    for edited in (x[1:], np.r_[500, x], np.r_[90, x[1:]]):
        after = heights(edited)
        assert all(after[value] == before[value] for value in x[1:].tolist())


def test_equal_values_are_jittered_apart():
    x = np.repeat([1.0, 2.0], 10)[:, None]
    assert len(set(points_in(plane_of(dk.trace(dk.SkinnyDip(), x)[0]))[:, 1])) == len(x)


@every_method
def test_few_points_get_larger_dots(name):
    few, many = (plane_of(dk.trace(METHODS[name], X)[0]).marks[0].size for X in (BLOBS[:12], BLOBS))
    assert few >= 8 > many


@every_method
@pytest.mark.parametrize("d", [1, 2])
@pytest.mark.parametrize("data", ODD)
def test_odd_data_can_be_told_and_drawn_on_any_branch(name, d, data):
    run = dk.trace(METHODS[name], ODD[data][:, :d])
    decided = [step for step in of_each_kind(run) if step.decision]
    for own in (run, *(run.branch({s.index: not s.decision.answer}) for s in decided)):
        for step in of_each_kind(own):
            scene = scene_of(step)
            assert not re.search(r"\b(nan|inf)\b", step.text)
            assert encode(scene)
            for mark in marks_of(scene.panels()):
                assert all(np.isfinite(values).all() for values in mark.coordinates().values())
            for question in lesson_of(step).questions(step, own):
                assert scene_of(step, question=question, reveal=False).panels()


@every_method
def test_the_ends_of_each_slider_are_valid(name):
    run = dk.trace(METHODS[name], BLOBS)
    for control in lesson_of(run[0]).controls:
        for value in (control.choices[0], control.choices[-1]) * isinstance(control, Slider):
            steps = of_each_kind(dk.trace(METHODS[name], BLOBS, **{control.name: value}))
            assert all(step.text and scene_of(step).panels() for step in steps)


@every_method
def test_a_branch_ends_by_naming_the_choice_and_a_plain_run_names_none(name):
    run = dk.trace(METHODS[name], BLOBS)
    assert not any(re.search(r"\byour?\b", step.text.lower()) for step in run)
    for step in (step for step in of_each_kind(run) if step.decision):
        last = run.branch({step.index: not step.decision.answer})[-1]
        assert re.search(r"\byou\b", last.text.lower())


@pytest.mark.parametrize("name", ["DipMeans", "ProjectedDipMeans", "UniForCE", "DipNSub"])
def test_a_histogram_and_its_tube_zoom_together_and_are_drawn_anew(name):
    step = next(s for s in dk.trace(METHODS[name], BLOBS) if s.decision)
    _, histogram, tube = scene_of(step, zoom={SHADOW: (-0.5, 0.5)}).bare().panels()
    assert histogram.x.limits == tube.x.limits == (-0.5, 0.5)
    assert (min(tube.marks[0].x), max(tube.marks[0].x)) == (-0.5, 0.5)


def test_dip_means_says_when_it_was_stopped_early():
    branch, _ = overruled(dk.trace(METHODS["DipMeans"], BLOBS), "test", True)
    assert "cluster 0 still tests as multimodal" in branch[-1].text
    assert "multimodal" not in lesson_of(branch[-1]).code[branch[-1].line - 1]


def test_a_forced_edge_is_marked_and_the_end_claims_no_walk_without_a_valley(rings):
    assert "without crossing" in rings[-1].text
    branch, at = overruled(rings, "edge", False)
    assert "an edge joins their trees" in branch[at].text
    assert "without crossing" not in branch[-1].text
    assert "You added 1 edge" in branch[-1].text
    edge = labelled(plane_of(branch[-1]), "your edge")
    state = branch[at].record.state
    ends = state.scaling.outward(state.centres[[*branch[at].record.pair]])
    np.testing.assert_allclose(np.r_[edge.x0, edge.y0, edge.x1, edge.y1], ends.ravel())


def test_a_refusal_by_the_user_gets_no_p_value(close_clouds):
    across = next(s for s in close_clouds if s.kind == "border" and not s.decision.answer)
    vote = next(s for s in close_clouds if s.kind == "edge" and s.record.pair == across.record.pair)
    check = next(s for s in close_clouds.branch({vote.index: False}) if s.kind == "check")
    assert "You made 1 refusal" in check.text
    assert "The clearest has" not in check.text
    assert len(labelled(titled(check, "Valleys")[0], "yours").x) == 1


def test_each_count_is_printed_at_its_own_bar(rings):
    step = next(s for s in rings if s.kind == "border" and not s.decision.answer)
    (panel,) = titled(step, "The counts")
    bars = [mark for mark in panel.marks if isinstance(mark, Bars)]
    for bar, count in zip(bars, step.record.border.counts, strict=True):
        assert bar.y1 * (bar.x1 - bar.x0) / (bars[1].x1 - bars[1].x0) == pytest.approx(count)
        assert panel.x.ticks[round(bar.x0 + bar.x1) / 2].endswith(f": {count}")
    assert not any(isinstance(mark, Text) for mark in panel.marks)


@pytest.mark.parametrize(("joining", "order"), [("guarded", "densest"), ("paper", "nearest")])
def test_the_pseudo_code_follows_the_joining(joining, order):
    run = dk.trace(dk.UniForCE(joining=joining, random_state=0), RINGS)
    code = lesson_of(run[0]).code
    assert order in code[2]
    assert max(map(len, code)) <= 44


def test_cuts_are_drawn_to_scale_and_at_right_angles_to_the_axis(seven_clusters):
    runs = seven_clusters, dk.trace(METHODS["DipNSub"], BLOBS)
    for run in runs:
        steps = [s for s in run if s.kind == "cut" and len(s.record.parts) > 1]
        assert steps
        for step in steps:
            panel = plane_of(step)
            axis, cuts = labelled(panel, "the axis"), labelled(panel, "cuts")
            assert panel.equal
            assert len(cuts.x0) == len(step.record.parts) - 1
            along = np.c_[cuts.x1 - cuts.x0, cuts.y1 - cuts.y0]
            np.testing.assert_allclose(along @ [axis.x1 - axis.x0, axis.y1 - axis.y0], 0, atol=1e-8)


def test_a_projected_view_keeps_the_ratio_of_its_two_spreads(seven_clusters):
    last = seven_clusters[-1]
    shadows = last.record.state.points @ np.transpose([*last.record.state.axes])
    drawn = points_in(plane_of(last)).std(axis=0)
    assert drawn[0] / drawn[1] == pytest.approx(np.divide(*shadows.std(axis=0)), rel=0.03)


def test_a_refused_axis_is_told_without_a_double_negative(seven_clusters):
    text = seven_clusters[-2].text
    assert "No cluster is multimodal, so the search ends" in text
    assert "No unimodal" not in text


def test_an_axis_with_nothing_to_cut_is_not_said_to_be_kept(seven_clusters):
    branch, at = overruled(seven_clusters, "axis", False)
    assert len(branch.result.components_) == len(seven_clusters.result.components_)
    assert "nothing to cut" in branch[at].text


@pytest.mark.parametrize("threshold", [0, 0.15, 0.5, 0.8, 1])
def test_the_one_test_on_show_settles_an_axis(threshold):
    X, _ = dk.datasets.make_subspace_clusters(700, random_state=0)
    steps = [s for s in dk.trace(dk.DipNSub(threshold=threshold), X) if s.kind == "axis"]
    assert {step.decision.answer for step in steps} == {True, False}
    for step in steps:
        cluster = deciding_test(step.record, 0.01, threshold).cluster
        assert (cluster in step.record.multimodal) == step.decision.answer
        assert titled(step, "Flat tube")[0].title.endswith("out") == step.decision.answer


def test_a_turn_that_cannot_be_seen_is_not_asked():
    X, _ = dk.datasets.make_pca_trap(random_state=0)
    run = dk.trace(dk.DipPursuit(1, n_init=3, random_state=0), X)
    decided = [step for step in run if step.decision]
    asked = [step for step in decided if list(lesson_of(step).questions(step, run))]
    assert 0 < len(asked) < len(decided)
    assert all(abs(s.decision.evidence - s.decision.threshold) >= 0.02 for s in asked)


def test_slid_points_are_drawn_beside_the_given_ones_whichever_step_comes_first():
    step = next(s for s in dk.trace(METHODS["DipPursuit"], BLOBS) if s.kind == "deflate")
    panel = plane_of(step)
    np.testing.assert_allclose(points_in(panel), BLOBS[np.argsort(BLOBS[:, 0])], atol=1e-9)
    slid, state = labelled(panel, "after sliding"), step.record.state
    np.testing.assert_allclose(np.c_[slid.x, slid.y], state.scaling.outward(state.points))


def test_an_inner_lesson_hears_only_of_the_overrulings_in_its_own_run():
    branch, at = overruled(dk.trace(METHODS["SkinnyDip"], BLOBS), "inner", True)
    box = branch[at].record.box
    later = [step for step in list(branch)[at + 1 :] if step.kind in ("inner", "narrow")]
    own, others = ([s.text for s in later if (s.record.box is box) == same] for same in (1, 0))
    assert "as you overruled it" in own[-1]
    assert others
    assert not any(re.search(r"\byour?\b", text.lower()) for text in others)


def test_a_question_keeps_its_picture_for_the_answer():
    run = dk.trace(METHODS["DipMeans"], BLOBS)
    step = next(step for step in run if step.decision)
    question = lesson_of(step).decision_question(step)
    views = (View(question=question, reveal=reveal) for reveal in (False, True))
    asked, answered = (lesson_of(step).scene(step, view).bare().panels() for view in views)
    assert [panel.title for panel in asked] == [panel.title for panel in answered]


def test_a_core_is_asked_for_only_where_it_stands_out():
    def cores(X):
        run = dk.trace(dk.SkinnyDip(), X)
        asked = (q for step in run for q in lesson_of(step).questions(step, run))
        return run.result, [q.solution.truth for q in asked if q.topic == "the core"]

    result, asked = cores(dk.datasets.make_noisy_boxes(random_state=0)[0])
    np.testing.assert_allclose(asked, result.boxes_[2:, 1])
    assert not cores(np.random.default_rng(0).random((600, 2)))[1]


def test_the_dots_on_the_dip_at_every_angle_are_named():
    step = next(step for step in small_run("DipPursuit") if step.kind == "climb")
    _, *dots = marks_of(titled(step, "The dip at every angle"))
    assert [dot.label for dot in dots] == ["the axis", "best turn"]


@pytest.mark.parametrize(("stretch", "is_to_scale"), [(3, True), (100, False)])
def test_features_in_unlike_units_fill_the_plane_and_say_so(stretch, is_to_scale, rng):
    step = dk.trace(dk.UniForCE(), rng.normal(size=(60, 2)) * [1, stretch])[0]
    plane = next(panel for panel in scene_of(step).panels() if panel.is_data)
    assert (plane.equal, "not to scale" not in plane.x.label) == (is_to_scale, is_to_scale)
