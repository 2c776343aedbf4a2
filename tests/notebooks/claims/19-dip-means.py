import numpy as np
from numpy.testing import assert_allclose
from sklearn.metrics import normalized_mutual_info_score as nmi

import dipkit as dk
from tests.notebooks.prose import says


def _seen_from(viewer, points):
    return np.sort(np.abs(points[:, 0] - viewer))[1:]


@says("Both find the six groups")
def six_groups(models, truth):
    assert all(model.n_clusters_ == 6 and nmi(truth, model.labels_) > 0.99 for model in models)


@says("Only the viewer at the side of the two groups sees two modes")
def three_viewers(cases):
    tests = [dk.dip_test(np.linalg.norm(cloud - place, axis=1)) for _, cloud, place in cases]
    assert [test.unimodal for test in tests] == [True, False, True]


@says(r"\alpha = 0.001", "$v = 0.01$", "already 100 clusters")
def defaults(models):
    assert all((model.alpha, model.max_clusters) == (0.001, 100) for model in models)
    assert models[0].viewer_threshold == 0.01


@says(
    "its dip exceeds 0.1466",
    "| 1, 4, 5 | 7/19 | 0.140 | no |",
    "| 1, 4, 5 | 6/18 | 0.148 | yes |",
    "| 4, 5, 9 | 12/20 | 0.167 | yes |",
    "| 1, 4, 5 | 6/12 | 0.111 | no |",
    "| 2, 4, 7 | 3/12 | 0.097 | no |",
    "Four of the ten are split viewers",
    "= 0.157$",
)
def round_one(ten, viewer_test):
    assert dk.dip_pvalue(0.1466, 9) > 0.05 > dk.dip_pvalue(0.1467, 9)
    for viewer, ranks, dip in (
        (0, [1, 4, 5], 0.14),
        (1, [1, 4, 5], 0.148),
        (3, [4, 5, 9], 0.167),
        (7, [1, 4, 5], 0.111),
        (8, [2, 4, 7], 0.097),
    ):
        found = dk.dip_gradient(_seen_from(viewer, ten)[:, None], [1])
        assert (found.triangle + 1).tolist() == ranks and round(found.dip, 3) == dip
    assert_allclose(viewer_test(ten, 0.05), [True, 0.157, 0.4], atol=5e-4)


@says(
    "3.8 and 24.2",
    "the dip must exceed 0.207",
    "the viewer at 1, whose distances 1, 2, 6 and 7 give 0.2",
    "we stop with two clusters",
    "a dip of 0.15, with $p = 0.02$",
    "a dip of 0.16, with $p = 0.21$",
)
def round_two(ten, METHODS):
    for method in METHODS:
        centres = method(0.05, random_state=0).fit(ten).cluster_centers_
        assert_allclose(np.sort(centres[:, 0]), [3.8, 24.2])
    assert dk.dip_pvalue(0.207, 4) > 0.05 > dk.dip_pvalue(0.2075, 4)
    dips = [dk.dip(_seen_from(viewer, ten[:5])) for viewer in ten[:5, 0]]
    assert np.argmax(dips) == 1 and round(max(dips), 3) == 0.2
    tests = [dk.dip_test(values) for values in (ten, ten[:5])]
    assert_allclose(
        [(t.statistic, t.pvalue) for t in tests], [(0.15, 0.02), (0.16, 0.21)], atol=0.005
    )


@says("so it takes five", "over 90% of the viewers", "In the sixth round there are none")
def viewers_on_show(X):
    *splits, last = (s.decision for s in dk.trace(dk.DipMeans(random_state=0), X) if s.decision)
    assert len(splits) == 5 and all(split.evidence > 0.9 for split in splits)
    assert last.evidence == 0


@says(
    "tests 24 directions",
    "along a direction close to feature 1",
    "2-means, which parts left from right",
)
def projections_on_show(X):
    run = dk.trace(dk.ProjectedDipMeans(random_state=0), X)
    (score,) = run[1].record.scores
    assert len(score.dips) == 24 and abs(score.witness[1]) > 0.95
    sideways, up = np.abs(np.subtract(*run[2].record.halves))
    assert sideways > 2 * up


@says("both methods find one cluster", "both part the Gentoo penguins from the rest")
def gentoo(penguins, raw_models, bird_models):
    assert all(model.n_clusters_ == 1 for model in raw_models)
    assert all(nmi(penguins.target == 2, model.labels_) > 0.95 for model in bird_models)


@says(
    "Clear groups are found at every one of these levels",
    "dip-means splits at 0.01, and at the familiar 0.05 it makes more than ten clusters",
)
def levels(by_level):
    assert all(groups == [6, 6] for groups, _ in by_level.values())
    on_square = {alpha: square[0] for alpha, (_, square) in by_level.items()}
    assert on_square[0.001] == 1 and on_square[0.01] > 1 and on_square[0.05] > 10


@says("Dip-means does not split at all")
def digits_by_distances(on_digits):
    assert set(on_digits[dk.DipMeans][0]) == {1}


@says("fifteen clusters or more, with an AMI between 0.6 and 0.75")
def digits_by_projections(on_digits):
    counts, scores = on_digits[dk.ProjectedDipMeans]
    assert min(counts) >= 15 and 0.6 < min(scores) <= max(scores) < 0.75


@says("Dip-means now finds one cluster. Projected dip-means still finds six")
def noise_features(with_noise):
    assert with_noise == [1, 6]


@says("both methods report dozens of clusters", "pass `resolution=1` to have them spread")
def few_values(in_survey, survey, METHODS):
    assert [m(resolution=1, random_state=0).fit(survey).n_clusters_ for m in METHODS] == [1, 1]
    assert min(in_survey) >= 24


@says("in no doubt, and yet without random axes the method finds one", "a matter of luck")
def wrong_directions(across, overlooked, by_luck):
    assert dk.dip_test(across).pvalue < 0.001 and overlooked.n_clusters_ == 1
    assert min(by_luck) == 1 < max(by_luck)


@says("Neither method sees 30 points")
def small_group(with_small_group):
    assert with_small_group == [1, 1]


@says("cuts the two moons into four or more pieces")
def curved(moon_models):
    assert all(model.n_clusters_ >= 4 for model in moon_models)


@says("The corners are 5, 13 and 21", "= 0.139$", "the ten points stay one cluster")
def narrower_gap(from_three, narrow):
    test = dk.dip_test(from_three)
    assert test.modal_triangle == (5, 13, 21) and round(test.statistic, 3) == 0.139
    assert narrow.n_clusters_ == 1


@says("The shares are 1%, 60% and 5%", "The third cluster is split")
def which_is_split(share, chosen):
    assert share.tolist() == [0.01, 0.6, 0.05] and chosen == 2


@says("saves more than half of the squared error", "Both methods leave the cluster whole")
def long_cluster(one, two, left_whole):
    assert two < one / 2 and left_whole == [1, 1]


@says("It finds the six groups, because")
def sampled_viewers(cheap_centres):
    assert len(cheap_centres) == 6
