from unittest.mock import patch

import numpy as np
from numpy.testing import assert_allclose
from scipy import stats
from sklearn.naive_bayes import GaussianNB

import dipkit as dk
from dipkit.methods.uu import bayes
from tests.notebooks.prose import claim


def densities_of(X, y):
    """In the order of the tutorial's tables: by class, then by feature."""
    fitted = dk.UDMMNaiveBayes().fit(X, y)._densities
    return [density for _, _, density in sorted(fitted, key=lambda entry: entry[1::-1])]


@claim()
def two_bells(temperature, quality):
    faulty, good = (temperature[quality == name] for name in ("faulty", "good"))
    assert_allclose([faulty.mean(), good.mean()], 190, atol=3)
    assert stats.norm.pdf(190, good.mean(), good.std()) > stats.norm.pdf(
        190, *stats.norm.fit(faulty)
    )
    assert np.abs(good - 190).min() > 5


@claim(
    "150 200 0.02 180 0.2 160 0.05 175 0.25 0.005 0.0074 0.68 0.0192 0.0025",
    "0.0017 0.2153 146 0.83",
)
def by_hand(ten, ten_classes, two_parts, posteriors):
    densities = densities_of(ten, ten_classes)
    assert [(*d.mixture.knots, d.centre, d.scale) for d in densities] == [
        (150, 200, 180, 15),
        (4, 9, 7, 1.5),
        (160, 180, 175, 7.5),
        (1, 5, 4, 1.5),
    ]
    heights = [np.exp(d.logpdf(x)) for d, x in zip(densities, [190.0, 2.0] * 2, strict=True)]
    assert_allclose(heights, [0.0192, 0.0025, 0.0017, 0.2153], atol=5e-5)
    first, second = posteriors(ten, ten_classes, two_parts)[:, 1]
    assert abs(first - 0.005 / 0.0074) < 0.02 and round(second, 2) == 0.83


@claim()
def the_widget(machine, parts, quality, strange):
    assert machine.n_components_.tolist() == [[3, 1], [2, 1]]
    for density in densities_of(parts, quality)[1::2]:
        assert_allclose(np.exp(density.logpdf(np.linspace(1.3, 2.7, 9))), 0.5, atol=0.04)
    assert machine.predict(strange).tolist() == ["good", "faulty"]


@claim()
def the_machine(accuracy, parts, quality):
    assert accuracy(GaussianNB(), parts, quality) <= np.mean(quality == "faulty")
    assert accuracy(dk.UDMMNaiveBayes(), parts, quality) > 0.97


@claim()
def real_data(on_real):
    assert np.abs(np.diff(list(on_real.values()))).max() < 0.03


@claim("400 50")
def levels(by_size):
    assert np.ptp(by_size[400]) < 0.03
    assert by_size[50][3] > by_size[50][1] + 0.05


@claim("0.02")
def table_6(repeated):
    assert min(repeated["rectangles", "UDMMNaiveBayes"]) > max(repeated["rectangles", "GaussianNB"])
    bell, udmm = (np.mean(repeated["iris", name]) for name in ("GaussianNB", "UDMMNaiveBayes"))
    assert_allclose([bell, udmm, bell - udmm], [0.960, 0.946, 0], atol=0.02)


@claim("0.91")
def hard_edges(accuracy, iris):
    with patch.multiple(bayes, LEAST_TO_SOFTEN=np.inf, with_tails=lambda _, knots: knots):
        assert sum(len(d.mixture.knots) == 2 for d in densities_of(iris.data, iris.target)) > 6
        scores = [accuracy(dk.UDMMNaiveBayes(), iris.data, iris.target, s) for s in range(3)]
    assert abs(np.mean(scores) - 0.91) < 0.015


@claim()
def small_classes(few_birds):
    lead = {n: bell - udmm for n, (bell, udmm) in few_birds.items()}
    assert lead[30] > 0.02 and 0 < lead[90] < lead[30]


@claim("0.009 0.0585 0.15", exercise=1)
def the_alarm(scores):
    assert round(scores[0] / scores.sum(), 2) == 0.15


@claim("0.94 0.0202 0.202 0.0459 0.0085", exercise=2)
def a_third_part(judged, ten, ten_classes):
    pairs = zip(densities_of(ten, ten_classes), [180.0, 7.0] * 2, strict=True)
    assert_allclose([np.exp(d.logpdf(x)) for d, x in pairs], [0.0202, 0.202, 0.0459, 0.0085], 0.005)
    assert round(judged[0, 0], 2) == 0.94


@claim(exercise=3)
def chessboard(on_board):
    assert_allclose(on_board, 0.5, atol=0.1)


@claim("0.98", exercise=4)
def counted_five_times(echo):
    assert echo[0, 1] > 0.98


@claim("0.1 1.2", exercise=5)
def touching_classes(boundaries):
    assert boundaries[0] > 1.2 and abs(boundaries[1] - 1) < 0.1


@claim()
def overruling_the_first_test(parts, quality):
    widget = dk.explore(dk.UDMMNaiveBayes(), parts, quality)
    widget.index = next(step.index for step in widget.trace if step.decision and not step.depth)
    widget.overrule()
    assert widget.trace.result.n_components_.tolist() == [[1, 1], [2, 1]]
    own = dk.UDMMNaiveBayes().fit(parts, quality)
    faulty = (model._densities[0][2] for model in (own, widget.trace.result))
    before, after = (np.exp(density.logpdf(np.array([170.0, 210]))) for density in faulty)
    assert np.all(after > 10 * before)
