import numpy as np
from numpy.testing import assert_allclose
from sklearn.metrics import normalized_mutual_info_score as nmi

import dipkit as dk
from tests.notebooks.prose import claim


def _triangle(values):
    x = np.sort(values)
    corners = dk.dip_gradient(x[:, None], [1]).triangle
    return (corners + 1).tolist(), x[corners].tolist()


@claim()
def a_climb_that_is_stopped(trap):
    widget = dk.explore(dk.DipPursuit(1, n_init=3, random_state=0), trap)
    widget.params = {"n_init": 1}
    widget.index = next(step.index for step in widget.trace if step.decision)
    widget.overrule()
    assert dk.dip_test(widget.trace.result.transform(trap)).unimodal


@claim()
def the_trap(trap, widest, pursuit):
    assert abs(widest.components_[0, 1]) > 0.99 and pursuit.components_[0, 0] > 0.99
    assert dk.dip_test(widest.transform(trap)).unimodal
    assert dk.UniDip().fit(pursuit.transform(trap)).n_clusters_ == 2


@claim("10")
def one_peak(angles, landscape):
    assert abs(angles[landscape.argmax()]) < 2
    assert dk.dip_pvalue(landscape[abs(angles) >= 10].max(), 200) > 0.05


@claim("18 63 0.64 20")
def constants(STEPS):
    assert len(STEPS) == 18
    assert_allclose(np.degrees(np.arctan(STEPS[[0, -1]])), [63.4, 0.00087], rtol=0.01)
    assert round(1 - 0.95**20, 2) == 0.64


@claim("11 0.091 0.227")
def start_by_hand(ten):
    start = dk.dip_gradient(ten, [1, 0])
    assert start.triangle.tolist() == [0, 4, 5]
    assert_allclose([start.dip, *start.wrt_direction], [1 / 11, 0, 10 / 44], atol=1e-12)


@claim("13 21 28 0.080 7 15 22 0.133 3 0.167 7.5 14 19 0.141", "0.894 0.447")
def line_search_by_hand(ten, STEPS, best_turn):
    assert [_triangle(ten @ [1, s]) for s in STEPS[:4]] == [
        ([7, 8, 10], [13, 21, 28]),
        ([5, 6, 10], [7, 15, 22]),
        ([1, 5, 6], [3, 7, 15]),
        ([5, 6, 10], [7.5, 14, 19]),
    ]
    dips = np.array([dk.dip(ten @ [1, s]) for s in STEPS])
    assert dips[:4].round(3).tolist() == [0.08, 0.133, 0.167, 0.141]
    assert ((dips[4:] > 1 / 11) & (dips[4:] < 0.141)).all()
    assert best_turn(ten, np.array([1.0, 0])).round(3).tolist() == [0.894, 0.447]


@claim("27 7 0.02 0.085")
def three_climbs(trap):
    steps = list(dk.trace(dk.DipPursuit(1, n_init=3, random_state=0), trap))
    climbs = [step for step in steps if step.kind == "climb"]
    turns = np.degrees([step.record.angle for step in climbs])
    assert turns[:2].round().tolist() == [27, 7] and turns[-3:].max() < 0.1
    assert (np.diff(turns) <= 0).all()
    second, third = (step.decision for step in steps if step.kind == "restart")
    assert second.evidence < 0.02
    assert round(third.evidence, 3) == round(third.threshold, 3) == 0.085
    first = climbs[0].record
    way = first.here.direction + np.outer(np.linspace(0, 0.5, 30), first.uphill)
    rises = np.diff(dk.dip(trap @ way.T, axis=0)) > 0
    assert np.sum(rises[:-1] & ~rises[1:]) >= 3


@claim("342")
def penguin_views(penguins, birds, views):
    assert len(birds) == 342
    for view in views.values():
        first = view.components_[0]
        assert view.dips_[0] > 2 * dk.dip(birds, axis=0).max()
        assert first[1] > 0.5 and first[2:].max() < -0.2
        shadow, gentoo = birds @ first, penguins.target == 2
        assert shadow[gentoo].max() + 0.3 < shadow[~gentoo].min()
    assert views["orthogonal"].dips_[1] < views["orthogonal"].dips_[0] / 2
    assert views["unimodalize"].dips_[1] > views["orthogonal"].dips_[1]
    assert abs(views["unimodalize"].components_[1]).argmax() == 0


@claim()
def unimodalized(named):
    run = dk.trace(dk.DipPursuit(deflation="unimodalize", n_init=3, random_state=0), named)
    record = next(step.record for step in run if step.kind == "deflate")
    assert_allclose(dk.dip(record.state.points @ record.here.direction), 0.5 / len(named))


@claim("0.01")
def fooled_by_noise(fooled, seen, unseen):
    assert dk.dip_test(fooled.transform(seen)).pvalue < 0.01
    assert dk.dip_test(fooled.transform(unseen)).pvalue > 0.2
    run = dk.trace(fooled, seen)
    searches = sum(
        s.record.here.searches if s.kind == "restart" else s.kind == "climb" for s in run
    )
    assert 18 * searches >= 2000


@claim("0.05")
def levels(false_alarms):
    assert false_alarms[1][0] <= 0.05 and false_alarms[5][0] > 0.7
    assert all(fresh <= 0.07 for _, fresh in false_alarms.values())


@claim()
def confirmed(held_out):
    assert dk.dip_test(held_out).pvalue < 0.001


@claim()
def starts(found):
    one, ten, standardised = np.sum(list(found.values()), axis=0)
    assert one + 5 < ten < standardised - 5
    assert found[0][0] >= 7 and found[4][0] <= 1


@claim("15")
def randu_planes(randu, planes):
    assert len(np.unique((randu @ [9, -6, 1]).round(6))) == 15
    for model in planes:
        assert_allclose(model.components_[0] / model.components_[0, 2], [9, -6, 1], atol=0.05)


@claim("19 0.042 0.125")
def dipext_by_hand(ten):
    z = np.sort(ten @ [1, 0.5])
    assert z[[0, 4, 5, 9]].tolist() == [3, 7, 15, 19]
    assert (dk.dip(z) * (z[4:6] - 3) / 16).round(3).tolist() == [0.042, 0.125]


@claim()
def dipext_helps(extractor, groups, before, after):
    assert extractor.n_components_ == 2
    assert nmi(groups, before) < 0.05 and nmi(groups, after) > 0.97


@claim("0.08 0.03")
def dipext_in_the_widget(hidden):
    steps = list(dk.trace(dk.DipExt(), hidden))
    last = [step.decision for step in steps if step.decision][-1]
    assert next(step for step in steps if step.kind == "climb").record.feature == 0
    assert round(last.threshold, 2) == 0.08 and last.evidence < 0.03


@claim()
def dipext_in_noise(in_noise):
    assert in_noise.n_components_ > 3


@claim()
def lost_among_features(found):
    assert max(found[8]) <= 2


@claim()
def small_cluster(rare, missed):
    by_chance = dk.DipPursuit(1, random_state=0).fit(rare[6:])
    assert dk.dip(rare[:, 0]) < min(missed.dips_[0], by_chance.dips_[0])


@claim()
def coin_wins(distracted):
    assert distracted.components_[0, -1] > 0.95


@claim("2.5 8.25 13.5 0.119", exercise=1)
def fifth_trial(shadow):
    assert _triangle(shadow) == ([1, 5, 6], [2.5, 8.25, 13.5])
    assert round(dk.dip(shadow), 3) == 0.119


@claim(exercise=2)
def wider_peak(landscape, rescaled):
    assert_allclose(rescaled.max(), landscape.max(), rtol=0.05)
    assert np.sum(rescaled > 0.05) > 4 * np.sum(landscape > 0.05)


@claim("30 60", exercise=3)
def starts_for_randu(q, needed):
    assert 30 < needed < 60 and 0.4 < (1 - q) ** 10 < 0.6


@claim("0.05", exercise=4)
def honest_pvalue(honest):
    assert honest > 0.05
