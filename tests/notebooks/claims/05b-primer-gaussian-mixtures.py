import numpy as np
from numpy.testing import assert_allclose

import dipkit as dk
from tests.notebooks.prose import claim


@claim()
def the_waits(waiting):
    assert np.mean((waiting >= 45) & (waiting <= 90)) > 0.95


@claim()
def best_width(bell, four):
    assert np.argmax([bell(four, 3, sd).prod() for sd in (1, four.std(), 6)]) == 1


@claim("0.0880 0.0324 0.0044 0.0924 0.1204 0.953 0.731 0.269 0.047 1.41 2.48 4.59")
def one_round(bell, em_round, four):
    first, second = bell(four, 1, 2) / 2, bell(four, 5, 2) / 2
    assert_allclose(first, [0.0880, 0.0880, 0.0324, 0.0044], atol=5e-5)
    assert_allclose(first + second, [0.0924, 0.1204, 0.1204, 0.0924], atol=5e-5)
    assert_allclose(first / (first + second), [0.953, 0.731, 0.269, 0.047], atol=5e-4)
    weights, means, sds = em_round(four, 0.5, np.array([1, 5]), 2)
    assert_allclose([*weights, *means, *sds**2], [0.5, 0.5, 1.41, 4.59, 2.48, 2.48], atol=5e-3)


@claim()
def em_climbs(em, waiting):
    shown = [step.record.state.numbers for step in dk.trace(em, waiting, tolerance=1e-9)]
    assert np.diff([numbers["log_likelihood"] for numbers in shown if numbers]).min() > -1e-9


@claim("70")
def twins(em, waiting):
    for first, second in em(waiting, (70, 70))[1]:
        assert_allclose(first, second)


@claim()
def longer_waits(em, waiting):
    assert em(waiting + 10 * (waiting > 85))[1][2][1] > em(waiting)[1][2][1] + 2


@claim()
def bic_counts_bells(chosen):
    assert chosen["waits"].n_components == 2
    assert chosen["skewed"].n_components >= 4


@claim("429.2 433.0 13.8", exercise=1)
def bic_on_paper(one, two):
    assert_allclose([one, two, two - one + 10], [429.2, 433.0, 13.8], atol=0.05)


@claim(exercise=2)
def collapse(narrowing):
    assert np.diff(narrowing).min() > 4


@claim(exercise=3)
def modes_of_two_bells(n_modes):
    assert n_modes == [1, 1, 2, 2]
