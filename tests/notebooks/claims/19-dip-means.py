import numpy as np
from numpy.testing import assert_allclose
from sklearn.metrics import normalized_mutual_info_score as nmi

import dipkit as dk
from tests.notebooks.prose import claim


def _seen_from(viewer, points):
    return np.sort(np.abs(points[:, 0] - viewer))[1:]


@claim()
def try_it(X, truth, places):
    widget = dk.explore(dk.DipMeans(random_state=0), X)
    widget.index = max(step.index for step in widget.trace if step.decision)
    widget.overrule()
    assert widget.trace.result.n_clusters_ == 7
    widget.undo()
    for moved, onto in ((1, 0), (2, 3), (5, 4)):
        widget.data = X + np.outer(truth == moved, np.subtract(places[onto], places[moved]))
        assert widget.trace.result.n_clusters_ == 5


@claim()
def six_groups(METHODS, X, truth):
    models = [method(random_state=0).fit(X) for method in METHODS]
    assert all(model.n_clusters_ == 6 and nmi(truth, model.labels_) > 0.99 for model in models)


@claim()
def three_viewers(cases):
    tests = [dk.dip_test(np.linalg.norm(cloud - place, axis=1)) for _, cloud, place in cases]
    assert [test.unimodal for test in tests] == [True, False, True]


@claim("0.001 0.01 100")
def defaults(METHODS):
    models = [method() for method in METHODS]
    assert all((model.alpha, model.max_clusters) == (0.001, 100) for model in models)
    assert models[0].viewer_threshold == 0.01


@claim("0.1466 0.140 0.148 0.167 0.111 0.097 0.157 40")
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


@claim("3.8 24.2 0.207 0.2 0.15 0.02 0.16 0.21")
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


@claim("90")
def viewers_on_show(X):
    *splits, last = (s.decision for s in dk.trace(dk.DipMeans(random_state=0), X) if s.decision)
    assert len(splits) == 5 and all(split.evidence > 0.9 for split in splits)
    assert last.evidence == 0


@claim("24")
def projections_on_show(X):
    run = dk.trace(dk.ProjectedDipMeans(random_state=0), X)
    (score,) = run[1].record.scores
    assert len(score.dips) == 24 and abs(score.witness[1]) > 0.95
    sideways, up = np.abs(np.subtract(*run[2].record.halves))
    assert sideways > 2 * up


@claim()
def gentoo(penguins, raw_models, bird_models):
    assert all(model.n_clusters_ == 1 for model in raw_models)
    assert all(nmi(penguins.target == 2, model.labels_) > 0.95 for model in bird_models)


@claim("0.01 0.05")
def levels(by_level):
    assert all(groups == [6, 6] for groups, _ in by_level.values())
    on_square = {alpha: square[0] for alpha, (_, square) in by_level.items()}
    assert on_square[0.001] == 1 and on_square[0.01] > 1 and on_square[0.05] > 10


@claim()
def digits_by_distances(on_digits):
    assert set(on_digits[dk.DipMeans][0]) == {1}


@claim("0.6 0.75")
def digits_by_projections(on_digits):
    counts, scores = on_digits[dk.ProjectedDipMeans]
    assert min(counts) >= 15 and 0.6 < min(scores) <= max(scores) < 0.75


@claim()
def noise_features(with_noise):
    assert with_noise == [1, 6]


@claim()
def few_values(in_survey, survey, METHODS):
    assert [m(resolution=1, random_state=0).fit(survey).n_clusters_ for m in METHODS] == [1, 1]
    assert min(in_survey) >= 24


@claim()
def wrong_directions(across, overlooked, by_luck):
    assert dk.dip_test(across).pvalue < 0.001 and overlooked.n_clusters_ == 1
    assert min(by_luck) == 1 < max(by_luck)


@claim()
def small_group(with_small_group):
    assert with_small_group == [1, 1]


@claim()
def curved(moon_models):
    assert all(model.n_clusters_ >= 4 for model in moon_models)


@claim("5 13 21 0.139", exercise=1)
def narrower_gap(from_three, narrow):
    test = dk.dip_test(from_three)
    assert test.modal_triangle == (5, 13, 21) and round(test.statistic, 3) == 0.139
    assert narrow.n_clusters_ == 1


@claim("1 60 5", exercise=2)
def which_is_split(share, chosen):
    assert share.tolist() == [0.01, 0.6, 0.05] and chosen == 2


@claim(exercise=3)
def long_cluster(one, two, left_whole):
    assert two < one / 2 and left_whole == [1, 1]


@claim(exercise=4)
def sampled_viewers(cheap_centres):
    assert len(cheap_centres) == 6
