"""The pictures say what the methods did, and say it truly."""

import itertools
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.colors import to_rgb

import dipkit as dk
from dipkit.intake.sample import prepare
from dipkit.lessons.api import lesson_of
from dipkit.lessons.deep.pair_pictures import PairAxis, Pairs
from dipkit.lessons.drawing.best_curve import best_curve
from dipkit.lessons.drawing.ruler import Ruler
from dipkit.lessons.drawing.tube import allowed_dip
from dipkit.lessons.glossary import sections, terms_of
from dipkit.lessons.lesson import View
from dipkit.lessons.uu.pictures import density
from dipkit.methods.dip.statistic import measure
from dipkit.scene.marks import Bars, Icons, Text
from dipkit.scene.palette import CLUSTERS, ROLES, color_name
from tests.support import METHODS, quick, samples, small_run

BY_DIP_TESTS = [name for name in METHODS if re.search("[dD]ip(?!Enc|Pur|Ext)|ForCE", name)]
CONTINUOUS = ("uniform", "normal", "modes", "cauchy", "convex")


def scene_of(step, **view):
    return lesson_of(step).scene(step, View(**view))


def marks_of(panels):
    return [mark for panel in panels for mark in panel.simple_marks()]


def titled(step, start):
    return [panel for panel in scene_of(step).panels() if panel.title.startswith(start)]


@settings(max_examples=400)
@given(samples())
def test_the_best_curve_is_a_dip_away_from_the_ecdf(x):
    x = np.sort(x)
    dip = measure(x)
    at, curve = best_curve(x, dip, np.arange(len(x)))
    assert max((curve - at).max(), (at + 1 - curve).max()) / len(x) == pytest.approx(dip.statistic)


@settings(max_examples=400)
@given(samples(least=4, shapes=CONTINUOUS), st.integers(1, 9))
def test_the_best_curve_is_unimodal(x, stride):
    x = np.sort(x)
    at, curve = best_curve(x, measure(x), np.arange(0, len(x), stride))
    slopes = np.diff(curve) / np.diff(x[at])
    peak, noise = slopes.argmax(), 1e-7 * slopes.max()
    assert slopes.min() > -noise
    assert np.all(np.diff(slopes[: peak + 1]) > -noise)
    assert np.all(np.diff(slopes[peak:]) < noise)


@pytest.mark.parametrize("method", ["table", "function"])
@pytest.mark.parametrize(("n", "alpha"), [(12, 0.05), (272, 0.01), (5000, 0.9)])
def test_the_tube_is_as_wide_as_the_critical_dip(n, alpha, method):
    assert dk.dip_pvalue(allowed_dip(n, alpha, method), n, method) == pytest.approx(alpha)


@pytest.mark.parametrize("name", BY_DIP_TESTS)
def test_the_curve_leaves_the_tube_exactly_when_the_test_rejects(name):
    tested = [s for s in small_run(name) if s.decision and titled(s, "Flat tube")]
    assert tested
    for step in tested[:: len(tested) // 25 + 1]:
        flat = [p for p in scene_of(step).bare().panels() if p.title.startswith("Flat tube")]
        sticks_out = any(mark.color == "fails" for mark in marks_of(flat))
        decision = step.decision
        if name == "DipMeans" or step.kind == "axis":  # the largest of several dips is on show
            assert sticks_out == (decision.evidence > 0)
        else:  # a p-value against its level, or votes for one mode against a majority
            assert sticks_out == (decision.evidence < decision.threshold)


@settings(max_examples=30)
@given(samples(least=20))
def test_that_holds_for_every_test_of_tailored_dip(x):
    for step in (step for step in dk.trace(dk.TailoredDip(), x) if step.decision):
        (flat,) = titled(step, "Flat tube")
        band, _, curve, *_ = flat.marks
        sticks_out = np.abs(curve.y).max() > np.max(band.y) * (1 + 1e-6)
        assert sticks_out == (step.decision.evidence < step.decision.threshold)


def test_the_halves_of_a_mirrored_histogram_are_alike(faithful):
    gaps = [step for step in dk.trace(dk.TailoredDip(), faithful["waiting"]) if step.kind == "gap"]
    assert gaps
    for step in gaps:
        own, image = (m for m in titled(step, "This range")[0].marks if isinstance(m, Bars))
        assert own.y1.sum() == np.ptp(step.record.test.span)
        np.testing.assert_array_equal(own.y1, image.y1)
        np.testing.assert_allclose(own.x1 + image.x1, 2 * own.x0[0])


@settings(max_examples=40)
@given(samples(least=30, shapes=(*CONTINUOUS, "rounded")))
def test_the_pieces_show_unisplits_verdict_in_points(x):
    for step in dk.trace(dk.UniSplit(), x):
        if step.kind not in ("test", "several", "merge"):
            continue
        verdict, (band, *curves) = step.record.verdict, titled(step, "Each piece")[0].marks
        failing = [m for m in curves if m.color == "fails" and not isinstance(m, Text)]
        assert bool(failing) == (verdict.knots is None)
        if failing:
            drawn = np.abs(np.r_[failing[0].y0, failing[0].y1]).max()
            assert drawn == pytest.approx(verdict.worst.degree)
            assert f"strays {drawn:.1f}" in step.text
        else:
            assert len(band.x0) == min(len(verdict.knots) - 1, 150)


@given(samples(least=30, most=2000, shapes=("uniform", "normal", "cauchy")))
def test_the_drawn_density_has_no_notch(x):
    if knots := dk.trace(dk.uu_test, x)[-1].record.verdict.knots:
        heights = density(Ruler(prepare(x)), View(), knots).y
        peak = heights.argmax()
        assert np.all(np.diff(heights[: peak + 1]) > -1e-6)
        assert np.all(np.diff(heights[peak:]) < 1e-6)


def test_the_cross_table_shows_that_six_clusters_are_three_by_two():
    X, _ = dk.datasets.make_multiview(600, (3, 2), random_state=0)
    method = dk.AutoNR(outliers=False, random_state=0)
    merge = next(s for s in dk.trace(method, X) if s.kind == "propose" and len(s.record.old) == 2)
    table = titled(merge, "Cross-table")[0]
    assert re.fullmatch("Cross-table: 6 clusters are (3 × 2|2 × 3)", table.title)
    a, b = (space.labels for space in merge.record.old)
    counts = [np.sum((a == i) & (b == j)) for i in np.unique(a) for j in np.unique(b)]
    assert next(m for m in table.marks if isinstance(m, Text)).texts == [*map(str, counts)]


@pytest.fixture(scope="module")
def digits_run():
    from sklearn.datasets import load_digits

    return dk.trace(quick("DipEncoder", n_clusters=5), load_digits().data[:400], image_shape=(8, 8))


def test_a_followed_points_votes_give_its_new_label(digits_run):
    step = next(step for step in digits_run if step.kind == "epoch")
    pairs = Pairs(step.record)
    assert [
        pairs.wins(row).sum(axis=1).argmax() for row in range(400)
    ] == step.record.voted.tolist()
    assert "Point 7's votes" in [p.title for p in scene_of(step, picks={"point": 7}).panels()]


def test_the_arrows_point_the_way_that_raises_the_dip(digits_run):
    pairs = Pairs(digits_run[-1].record)
    for pair in range(len(pairs.sides)):
        axis = PairAxis(pairs, pair)
        x = axis.projection.ruler.x
        for corner, slope in zip(measure(x).triangle, axis.corners[2], strict=True):
            moved = x + 1e-7 * np.sign(slope) * (np.arange(len(x)) == corner)
            assert dk.dip(moved) > dk.dip(x)


def test_a_clusters_badge_is_its_mean_image(digits_run):
    last, pictures = digits_run[-1], digits_run.subject.pictures
    badges = next(m for m in scene_of(last).panels()[0].marks if isinstance(m, Icons))
    for cluster, pixels in zip(map(int, badges.texts), badges.pixels, strict=True):
        mean = pictures[last.record.labels == cluster].mean(axis=0)
        np.testing.assert_allclose(pixels[..., :1], mean * 255 / 16, atol=0.51)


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
