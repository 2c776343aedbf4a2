from warnings import catch_warnings

import numpy as np
from numpy.testing import assert_allclose
from sklearn.metrics import normalized_mutual_info_score as nmi

import dipkit as dk
from tests.notebooks.prose import claim


@claim()
def seven_clusters(model, truth, pieces):
    assert model.n_clusters_ == 7 and len(model.components_) == 2
    assert nmi(truth, model.labels_) > 0.98
    assert sorted(len(set(model.labels_[pieces == j])) for j in set(pieces)) == [1, 1, 2, 3]


@claim("0.025 1000 200")
def dips_against_pvalues(angles, shares, dips, pvalues):
    by_dip, by_pvalue = (shares @ dips).argmax(), (shares @ pvalues).argmin()
    assert angles[by_dip] > 75 and pvalues[0, by_dip] > 0.05
    assert 25 < angles[by_pvalue] < 60 and pvalues[:, by_pvalue].max() < 0.01
    assert dk.dip_pvalue(0.025, 1000) < 0.001 and dk.dip_pvalue(0.025, 200) > 0.3


@claim("0.95 0.1 0.01 0.15 200")
def defaults(model):
    assert (model.momentum, model.learning_rate, model.max_iter) == (0.95, 0.1, 200)
    assert (model.alpha, model.threshold) == (0.01, 0.15)


@claim("3.6 72.0 0.0136 0.0134 2.4 0.496 0.336 3.2 61.0 0.0033 46.7 1.948 0.716")
def table_by_hand(twelve):
    for values, ranks, printed in (
        (twelve[:, 0], [8, 9, 12], [3.6, 72.0, 0.0136, 0.0134]),
        (twelve[:, 1], [1, 4, 9], [2.4, 72.0, 0.496, 0.336]),
        (twelve[:8, 1], [1, 4, 5], [3.2, 61.0, 0.0033, 0.0033]),
        (twelve[8:, 1], [], [1, 46.7, 1.948, 0.716]),
    ):
        found, m = dk.dip_gradient(np.sort(values)[:, None], [1]), len(values)
        steepness = 17.30784 * m**0.5 + 12.04918
        e = np.exp(6.5 - steepness * found.dip)
        p = 1 - 1 / (0.6 * (1 + 1.6 * e) ** (1 / 1.6) + 0.4 * (1 + 0.2 * e) ** 5)
        assert (found.triangle + 1).tolist() == ranks
        assert_allclose(p, found.pvalue)
        assert_allclose([2 * m * found.dip, steepness, e, p], printed, rtol=0.0015, atol=5e-5)
    (wide, mixed), (_, tall) = np.cov(twelve.T)
    assert abs(mixed) < 1e-12 and wide > tall


@claim("0.9")
def try_it(run):
    judged = [step for step in run if step.kind == "axis"]
    assert [len(step.record.multimodal) for step in judged] == [1, 2, 0]
    widget = dk.explore(run)
    widget.index = judged[1].index
    with catch_warnings(action="ignore", category=dk.DipkitWarning):  # valleys are left uncut
        widget.overrule()
        assert widget.trace.result.n_clusters_ == 4
        widget.undo()
        widget.params = {"threshold": 0.9}
        assert (widget.trace.result.n_clusters_, len(widget.trace.result.components_)) == (4, 1)


@claim("0.5 10 20")
def the_descents(run):
    descents = [step.record for step in run if step.kind == "descent"]
    scores = np.exp([descent.here.log_score for descent in descents]).reshape(3, 4)
    assert scores[0].max() > 0.5 and scores[0].min() < 1e-20
    assert all(descent.path[-21] is descent.here for descent in descents)


@claim()
def gentoo(penguins, bird_models):
    for model in bird_models:
        (axis,) = model.components_
        assert nmi(penguins.target == 2, model.labels_) > 0.95
        assert axis[1] > 0.5 and axis[2:].max() < -0.2


@claim("0.05 0.5 0.9")
def parameters(outcomes):
    for setting, outcome in outcomes.items():
        assert outcome == ((4, 1) if setting[1] == 0.9 else (7, 2))


@claim("0.9")
def like_the_paper(trials):
    k, axes, ours, components, rival = np.transpose(trials)
    assert np.sum((k == 7) & (axes == 2)) >= 3 and ours.min() > 0.9
    assert components.min() > 2 and (rival > ours - 0.01).all()


@claim("200 40")
def unconfirmed(confirmed):
    assert set(confirmed[200]) == {2} and confirmed[40].count(1) >= 3


@claim()
def selection_bias(fooled, cloud, fresh):
    searched, unseen = (dk.dip_test(fooled.transform(X)[:, 0]).pvalue for X in (cloud, fresh))
    assert fooled.n_clusters_ > 1 and searched < 0.01 and unseen > 0.2


@claim("0.156 0.100 0.027")
def held_out_by_hand(twelve):
    nine = np.delete(twelve, [0, 4, 8], axis=0)
    assert dk.dip(nine, axis=0).round(3).tolist() == [0.156, 0.1]
    assert round(2 * dk.dip_gradient(twelve, [1, 0]).pvalue, 3) == 0.027


@claim()
def held_out_in_numpy(verdicts):
    assert max(verdicts["X"]) < 0.01 and verdicts["cloud"][0] < 0.01 < verdicts["cloud"][1]


@claim()
def the_cloud_in_the_widget(cloud):
    (step,) = (s for s in dk.trace(dk.DipNSub(random_state=0), cloud) if s.kind == "axis")
    assert step.record.here.log_score < np.log(0.001) and not step.decision.answer
    assert step.record.held_out[0].log_pvalue > np.log(0.2)


@claim("0.01", exercise=5)
def a_leak(leaky):
    assert leaky < 0.01


@claim()
def widest_plane(X, model, PCA):
    overlaps = np.linalg.svd(PCA(2).fit(X).components_ @ model.components_.T)[1]
    assert overlaps.min() > 0.95


@claim()
def sliced_moons(sliced, moon_classes):
    parts = [np.bincount(sliced.labels_[moon_classes == moon]) for moon in (0, 1)]
    assert min(sizes.max() for sizes in parts) < 400


@claim("0.210 0.360 10 30", exercise=1)
def two_axes(scores, gains):
    assert scores.round(3).tolist() == [0.21, 0.36] and gains.tolist() == [0.1, 0.3]


@claim("0.71 0.72", exercise=2)
def five_sevenths(either_side):
    assert either_side == [2, 1]


@claim("25 50 0.01 70", exercise=3)
def serves_both(endings):
    assert all(25 < angle < 50 and max(both) < 0.01 for angle, *both in endings[:2])
    assert abs(endings[2][0] - 70) < 10 and endings[2][1] > 0.05


@claim("71", exercise=4)
def second_round(splits, pieces, second, axis):
    assert splits.sum() == 2 and round(splits[pieces].mean(), 2) == 0.71
    assert abs(second @ axis) < 1e-8
