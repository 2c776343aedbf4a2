"""The pictures of the subspace and deep methods say what they did."""

import re

import numpy as np
import pytest

import dipkit as dk
from dipkit.lessons.deep.pair_pictures import PairAxis, Pairs
from dipkit.methods.dip.statistic import measure
from dipkit.scene.marks import Icons, Text
from tests.lessons.looking import scene_of, titled
from tests.support import quick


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
