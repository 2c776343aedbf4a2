"""The pictures of the subspace and deep methods say what they did."""

import re

import numpy as np
import pytest
from matplotlib.textpath import TextPath
from scipy.spatial.distance import cdist, pdist
from sklearn.decomposition import PCA

import dipkit as dk
from dipkit.lessons.api import lesson_of
from dipkit.lessons.deep.matrix import pair_picks
from dipkit.lessons.deep.pair_pictures import PairAxis, Pairs
from dipkit.methods.dip.statistic import measure
from dipkit.scene.encode import encode
from dipkit.scene.marks import Icons, Points, Text
from tests.lessons.looking import marks_of, scene_of, titled
from tests.support import quick, small_run


def test_the_cross_table_shows_that_six_clusters_are_three_by_two():
    X, _ = dk.datasets.make_multiview(600, (3, 2), random_state=0)
    method = dk.AutoNR(outliers=False, random_state=0)
    merge = next(s for s in dk.trace(method, X) if s.kind == "propose" and len(s.record.old) == 2)
    table = titled(merge, "Cross-table")[0]
    assert re.fullmatch("Cross-table: 6 clusters are (3 × 2|2 × 3)", table.title)
    a, b = (space.labels for space in sorted(merge.record.old, key=lambda space: space.k))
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
        x = axis.projection.chart.x
        for corner, slope in zip(measure(x).triangle, axis.corners[2], strict=True):
            moved = x + 1e-7 * np.sign(slope) * (np.arange(len(x)) == corner)
            assert dk.dip(moved) > dk.dip(x)


def test_a_clusters_badge_is_its_mean_image(digits_run):
    last, pictures = digits_run[-1], digits_run.subject.pictures
    badges = next(m for m in scene_of(last).panels()[0].marks if isinstance(m, Icons))
    for cluster, pixels in zip(map(int, badges.texts), badges.pixels, strict=True):
        mean = pictures[last.record.labels == cluster].mean(axis=0)
        np.testing.assert_allclose(pixels[..., :1], mean * 255 / 16, atol=0.51)


def test_each_subspace_is_drawn_on_its_own_axes():
    run, seen = (
        dk.trace(dk.AutoNR(outliers=False, random_state=0), small_run("AutoNR").subject.X),
        0,
    )
    # A full run lets the new subspace turn away from the noise that it was drawn from.
    declined = (s for s in run if s.kind == "propose" and not s.decision.answer)
    run = run.branch({next(s.index for s in declined if s.record.old[0].k == 1): True})
    for step in (step for step in run if step.kind in ("propose", "full")):
        (old, *_), points = step.record.old, step.record.state.data.points
        if old.k > 1:
            continue
        panel = titled(step, "Now ")[0]
        drawn = next(mark for mark in panel.marks if isinstance(mark, Points))
        widest = np.linalg.svd(points @ old.axes.T, compute_uv=False)[0]
        assert np.isclose(np.linalg.norm(drawn.x), widest)
        seen += old.m == 1 and step.kind == "full"
    assert seen


def assert_badges_stand_apart(panel):
    """Measured in the least room that the large picture gets, 300 by 230 pixels."""
    (images,) = (mark for mark in panel.marks if isinstance(mark, Icons))
    scales = np.array([300, 230]) / [np.ptp(panel.x.limits), np.ptp(panel.y.limits)]
    scales = scales.min() if panel.equal else scales
    spots = np.c_[images.x, images.y] * scales
    assert pdist(spots, "chebyshev").min(initial=np.inf) > images.size
    data = [np.c_[m.x, m.y] for m in panel.marks if isinstance(m, Points) and m.are_data]
    hidden = cdist(np.concatenate(data) * scales, spots, "chebyshev").min(axis=1) < images.size / 2
    assert hidden.mean() < 0.01


def test_mean_images_cover_neither_each_other_nor_the_clusters(digits_run):
    images, _ = dk.datasets.make_letters(600, random_state=0)
    X = PCA(10, random_state=0).fit_transform(images)
    letters = dk.trace(dk.AutoNR(random_state=0), X, images=images, image_shape=(9, 7, 3))
    method = quick("DipDECK", n_clusters_init=20, merge_threshold=0.5)
    merging = dk.trace(method, digits_run.subject.X, image_shape=(8, 8))
    for run in (letters, merging, digits_run):
        panels = [scene_of(step).panels()[0] for step in run if step.decision]
        pictured = [p for p in panels if any(isinstance(mark, Icons) for mark in p.marks)]
        assert len(pictured) > 3
        for panel in pictured:
            assert_badges_stand_apart(panel)


def test_a_subspace_whose_labels_change_is_on_show():
    X, _ = dk.datasets.make_multiview(500, (2, 2, 2, 3), random_state=0)
    hidden_at_first = 0
    for seed in range(4):
        for step in dk.trace(dk.NrKMeans([2, 2, 2, 3, 1], n_init=1, random_state=seed), X):
            if step.kind == "assign":
                spaces = enumerate(zip(step.record.before, step.record.state.model, strict=True), 1)
                changed = {f"S{j}" for j, (a, b) in spaces if (a.labels != b.labels).any()}
                shown = {panel.key for panel in scene_of(step).bare().panels()}
                assert len(changed & shown) == min(len(changed), 3)
                hidden_at_first += "S4" in shown
    assert hidden_at_first


def test_the_followed_point_has_its_cluster_named_and_a_tie_explained(digits_run):
    step = next(step for step in digits_run if step.kind == "epoch")
    pairs, ties = Pairs(step.record), 0
    for row in range(400):
        totals = pairs.wins(row).sum(axis=1)
        is_tied, label = np.sum(totals == totals.max()) > 1, step.record.labels[row]
        if is_tied or row < 5:
            embedding, _, votes = scene_of(step, picks={"point": row}).bare().panels()
            assert f"point {row}, in {label}" in [mark.label for mark in embedding.marks]
            assert votes.x.label.startswith(f"it is in cluster {label};")
            assert votes.x.label.endswith("tie: the lowest wins") == is_tied
            (wins,) = (mark for mark in votes.marks if isinstance(mark, Text))
            assert wins.x == step.record.voted[row]
            ties += is_tied
    assert ties


def test_the_dipencoders_picks_last(digits_run):
    step, names = digits_run[-1], lesson_of(digits_run[-1]).lasting_picks
    assert {mark.picking for mark in marks_of(scene_of(step).panels()) if mark.picks} == {*names}
    (pick,) = pair_picks(np.array(1), np.array(4))
    assert scene_of(step, picks={"pair": pick}).panels()[1].title == "Clusters 1, 4"


def test_a_clicked_pair_leaves_dipdecks_own_pair_on_show():
    step = next(step for step in small_run("DipDECK") if step.decision)
    keys, (a, b) = step.record.micro.keys, step.record.pair
    other = next(c for c in range(len(keys)) if c not in (a, b))
    scene = scene_of(step, picks={"pair": pair_picks(keys[a], keys[other])[0]})
    assert encode(scene)[0] == encode(scene_of(step))[0]
    assert f"Clusters {scene.panels()[1].title.removesuffix(', cut to size')} look" in step.text
    assert any(panel.title.startswith("You clicked") for panel in scene.panels())
    assert "pair" not in lesson_of(step).lasting_picks


def table_of(step):
    return [mark for mark in marks_of(titled(step, "Bits of")) if isinstance(mark, Text)]


@pytest.fixture(scope="module")
def one_feature():
    x, _ = dk.datasets.make_modes((0, 7, 15), sizes=60, random_state=0)
    return dk.trace(dk.AutoNR(random_state=0), x[:, None])


def test_each_change_in_bits_is_the_difference_of_the_numbers_shown(one_feature):
    def number(text):
        return int(text.replace(",", "").replace("−", "-"))

    for step in one_feature:
        old, new, change = ([*map(number, column.texts[1:])] for column in table_of(step)[1:])
        assert np.subtract(new, old).tolist() == change
        if (step.decision or step.kind == "done") and change[-1]:
            assert f" {abs(change[-1]):,} bit" in step.text


def test_the_table_of_bits_fits_under_the_canvas_of_one_feature(one_feature):
    pixels = 235  # its width there, as one of three panels

    def width(text):
        return TextPath((0, 0), text, size=11).get_extents().x1 * 100 / pixels if text else 0

    for step in one_feature:
        names, *columns = table_of(step)
        taken = np.array([0, *map(width, names.texts)])
        for column in columns:
            end = column.coordinates()["x"]
            assert np.all(taken < end - [*map(width, column.texts)])
            taken = end
