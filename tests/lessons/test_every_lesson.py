"""What holds for the words and pictures of every lesson."""

import itertools
import re

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from dipkit.lessons.api import lesson_of
from dipkit.lessons.controls import Slider
from dipkit.lessons.glossary import sections, terms_of
from dipkit.scene.palette import CLUSTERS, ROLES, color_name
from tests.lessons.looking import marks_of, scene_of
from tests.support import METHODS, small_run


@pytest.mark.parametrize("name", METHODS)
def test_no_panel_is_empty_and_no_hue_has_two_jobs(name):
    panels = [
        p for step in {s.kind: s for s in small_run(name)}.values() for p in scene_of(step).panels()
    ]
    assert not [panel.title for panel in panels if not panel.simple_marks()]
    colors = {color_name(mark.color) for mark in marks_of(panels)}
    assert colors <= ROLES.keys() or not colors & {"gcm", "lcm", "mark"}


@pytest.mark.parametrize("page", [0, 1])
def test_no_cluster_looks_like_a_verdict(page):
    for cluster, role in itertools.product(CLUSTERS, ("passes", "fails")):
        assert np.linalg.norm(np.subtract(to_rgb(cluster[page]), to_rgb(ROLES[role][page]))) > 0.3


@pytest.mark.parametrize("name", METHODS)
def test_each_term_that_a_lesson_uses_is_explained_in_it(name):
    # Some sections give an everyday word a special meaning. Elsewhere it needs no explaining.
    everyday = {"range", "interval", "gap", "part", "pair", "edge", "height", "sample", "model"}
    everyday |= {
        "climb",
        "stretch",
        "forward",
        "threshold",
        "class",
        "box",
        "tree",
        "clustering",
        "weight",
    }
    known = {
        s.lower() for terms in sections().values() for term in terms for s in term.split(" / ")
    }
    steps = {step.kind: step for step in small_run(name)}.values()
    lesson = lesson_of(next(iter(steps)))
    panels = [panel for step in steps for panel in scene_of(step).panels()]
    texts = [*lesson.code, *(s.text for s in steps), *(p.title for p in panels)]
    words = " ".join(texts + [mark.label for mark in marks_of(panels)]).lower()
    spellings = "|".join(map(re.escape, sorted(known, key=len, reverse=True)))
    used = set(re.findall(rf"(?<![\w'-])({spellings})(?:e?s)?(?![\w-])", words))
    assert len(used) > 5
    assert sorted(used - everyday - terms_of(lesson.topics).keys()) == []


def one_of_each_kind(run):
    """A step for each kind and answer."""
    return list({(s.kind, s.decision and s.decision.answer): s for s in run}.values())


@pytest.mark.parametrize("name", METHODS)
def test_one_large_picture_carries_each_step(name):
    for step in one_of_each_kind(small_run(name)):
        largest, *others = sorted((share for _, share in scene_of(step).shares()), reverse=True)
        assert len(others) <= 2, step
        assert largest >= 1.5 * max(others, default=0), step


@pytest.mark.parametrize("name", METHODS)
def test_pseudo_code_fits_its_column(name):
    code = lesson_of(small_run(name)[0]).code
    assert len(code) <= 12
    assert [line for line in code if len(line) > 44] == []


@pytest.mark.parametrize("name", METHODS)
def test_a_continuous_parameter_has_a_slider(name):
    for control in lesson_of(small_run(name)[0]).controls:
        is_continuous = all(isinstance(choice, float) for choice in control.choices)
        assert isinstance(control, Slider) == is_continuous


@pytest.mark.parametrize("name", METHODS)
def test_a_lesson_says_what_a_run_ends_with_and_how_a_branch_differs(name):
    run = small_run(name)
    lesson, first = lesson_of(run[0]), next(step for step in run if step.decision)
    branch = run.branch({first.index: not first.decision.answer})
    assert 0 < len(lesson.outcome(run.result)) <= 60
    assert "own" in lesson.difference(run.result, branch.result)
    assert "you overruled" in branch[first.index].text
    assert branch[-1].overrulings == (branch[first.index],)


@pytest.mark.parametrize("name", METHODS)
def test_no_outcome_stutters_after_this_one(name):
    run = small_run(name)
    first = next(step for step in run if step.decision)
    results = run.result, run.branch({first.index: not first.decision.answer}).result
    for own, other in itertools.permutations(results):
        assert "one one" not in lesson_of(first).difference(own, other)
