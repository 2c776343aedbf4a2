import numpy as np
from numpy.testing import assert_allclose
from sklearn.metrics import normalized_mutual_info_score as nmi

import dipkit as dk
from tests.notebooks.prose import says


def _triangle(values):
    x = np.sort(values)
    corners = dk.dip_gradient(x[:, None], [1]).triangle
    return (corners + 1).tolist(), x[corners].tolist()


@says("PCA measures along the clusters and sees one mode", "measures across them and sees two")
def the_trap(trap, widest, pursuit):
    assert abs(widest.components_[0, 1]) > 0.99 and pursuit.components_[0, 0] > 0.99
    assert dk.dip_test(widest.transform(trap)).unimodal
    assert dk.UniDip().fit(pursuit.transform(trap)).n_clusters_ == 2


@says("one narrow peak near 0°", "A turn of only 10°")
def one_peak(angles, landscape):
    assert abs(angles[landscape.argmax()]) < 2
    assert dk.dip_pvalue(landscape[abs(angles) >= 10].max(), 200) > 0.05


@says("turns from 63° down to about a thousandth of a degree", "already 0.64 at $m = 20$")
def constants(STEPS):
    assert len(STEPS) == 18
    assert_allclose(np.degrees(np.arctan(STEPS[[0, -1]])), [63.4, 0.00087], rtol=0.01)
    assert round(1 - 0.95**20, 2) == 0.64


@says("A, E and F, whose ranks are 1, 5 and 6", r"\frac{1}{11} = 0.091", r"(0,\ 0.227)")
def start_by_hand(ten):
    start = dk.dip_gradient(ten, [1, 0])
    assert start.triangle.tolist() == [0, 4, 5]
    assert_allclose([start.dip, *start.wrt_direction], [1 / 11, 0, 10 / 44], atol=1e-12)


@says(
    "| 2 | −3, 0, 2, 7, 10, 12, **13**, **21**, 26, **28** | 7, 8, 10 | 8/15 | 1.60 | 0.080 |",
    "| 1 | 2, 3, 4, 6, **7**, **15**, 16, 17, 20, **22** | 5, 6, 10 | 8/15 | 2.67 | 0.133 |",
    "| 1/2 | **3**, 4, 5, 6, **7**, **15**, 16, 17, 18, 19 | 1, 5, 6 | 4/12 | 3.33 | 0.167 |",
    "**7.5**, **14**, 15.5, 16.5, 17.5, **19** | 5, 6, 10 | 6.5/11.5 | 2.83 | 0.141 |",
    "The other 14 steps give dips between 0.141 and the 0.091",
    "$(0.894, 0.447)$, a turn of 27°",
)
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


@says(
    "The first is 27°, the second 7°, and the last ones are far below a degree",
    "The second climb ends on a bump, with a dip below 0.02",
    "The first and the third reach the peak, where the dip is 0.085",
    "The first turn passes over several bumps",
)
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


@says(
    "342 penguins",
    "more than twice the dip of any single feature",
    "sets the depth of the bill against flipper length and body mass",
    "parts the Gentoo penguins from the rest by an empty gap",
    "gives most weight to the length of the bill",
    "the best dip is much smaller",
    "the second direction reaches a larger dip",
)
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


@says("The gap is filled", "dip falls to its least possible value")
def unimodalized(named):
    run = dk.trace(dk.DipPursuit(deflation="unimodalize", n_init=3, random_state=0), named)
    record = next(step.record for step in run if step.kind == "deflate")
    assert_allclose(dk.dip(record.state.points @ record.here.direction), 0.5 / len(named))


@says("a p-value below 0.01, and the fresh points show nothing", "the largest of thousands")
def fooled_by_noise(fooled, seen, unseen):
    assert dk.dip_test(fooled.transform(seen)).pvalue < 0.01
    assert dk.dip_test(fooled.transform(unseen)).pvalue > 0.2
    run = dk.trace(fooled, seen)
    searches = sum(
        s.record.here.searches if s.kind == "restart" else s.kind == "climb" for s in run
    )
    assert 18 * searches >= 2000


@says(
    "there is nothing to choose, and the test keeps its level",
    "With five features, it finds clusters in most samples",
    "On fresh points it keeps its level",
)
def levels(false_alarms):
    assert false_alarms[1][0] <= 0.05 and false_alarms[5][0] > 0.7
    assert all(fresh <= 0.07 for _, fresh in false_alarms.values())


@says("The penguins' gap is confirmed")
def confirmed(held_out):
    assert dk.dip_test(held_out).pvalue < 0.001


@says("falls quickly as features are added", "More starts help, and so does standardising")
def starts(found):
    one, ten, standardised = np.sum(list(found.values()), axis=0)
    assert one + 5 < ten < standardised - 5
    assert found[0][0] >= 7 and found[4][0] <= 1


@says("All three seeds find the direction $(9, -6, 1)$", "15 parallel planes")
def randu_planes(randu, planes):
    assert len(np.unique((randu @ [9, -6, 1]).round(6))) == 15
    for model in planes:
        assert_allclose(model.components_[0] / model.components_[0, 2], [9, -6, 1], atol=0.05)


@says("reaches from 3 to 19, and its dip is $1/6$", "= 0.042$", "= 0.125$")
def dipext_by_hand(ten):
    z = np.sort(ten @ [1, 0.5])
    assert z[[0, 4, 5, 9]].tolist() == [3, 7, 15, 19]
    assert (dk.dip(z) * (z[4:6] - 3) / 16).round(3).tolist() == [0.042, 0.125]


@says("its colours ignore the four clusters", "keeps two directions, and on them k-means finds all")
def dipext_helps(extractor, groups, before, after):
    assert extractor.n_components_ == 2
    assert nmi(groups, before) < 0.05 and nmi(groups, after) > 0.97


@says("It starts from feature 0", "which is about 0.08", "whose best dip is below 0.03")
def dipext_in_the_widget(hidden):
    steps = list(dk.trace(dk.DipExt(), hidden))
    last = [step.decision for step in steps if step.decision][-1]
    assert next(step for step in steps if step.kind == "climb").record.feature == 0
    assert round(last.threshold, 2) == 0.08 and last.evidence < 0.03


@says("so it keeps most directions")
def dipext_in_noise(in_noise):
    assert in_noise.n_components_ > 3


@says("with eight noise features, ten starts almost never find")
def lost_among_features(found):
    assert max(found[8]) <= 2


@says("The dip on that feature is smaller than the one that the search finds by chance")
def small_cluster(rare, missed):
    by_chance = dk.DipPursuit(1, random_state=0).fit(rare[6:])
    assert dk.dip(rare[:, 0]) < min(missed.dips_[0], by_chance.dips_[0])


@says("the search prefers the coin to the species")
def coin_wins(distracted):
    assert distracted.components_[0, -1] > 0.95


@says("The corners are at 2.5, 8.25 and 13.5", "$2.39/20 = 0.119$", "7.1°")
def fifth_trial(shadow):
    assert _triangle(shadow) == ([1, 5, 6], [2.5, 8.25, 13.5])
    assert round(dk.dip(shadow), 3) == 0.119


@says("The height stays about the same", "more than four times as wide")
def wider_peak(landscape, rescaled):
    assert_allclose(rescaled.max(), landscape.max(), rtol=0.05)
    assert np.sum(rescaled > 0.05) > 4 * np.sum(landscape > 0.05)


@says("Roughly one in fifteen", "between 30 and 60 starts", "fail about half of the time")
def starts_for_randu(q, needed):
    assert 30 < needed < 60 and 0.4 < (1 - q) ** 10 < 0.6


@says("It is above 0.05: our dip is ordinary")
def honest_pvalue(honest):
    assert honest > 0.05
