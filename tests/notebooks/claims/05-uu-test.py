import numpy as np
from numpy.testing import assert_allclose

import dipkit as dk
from tests.notebooks.prose import claim


def stretches(run):
    """Each KS test's kind, ends, points strayed and verdict."""
    x = run[0].record.state.sample.values
    tests = [(step, step.record.test) for step in run if step.decision]
    return [
        (step.kind, x[test.first], x[test.last], round(test.degree, 2), step.decision.answer)
        for step, test in tests
    ]


@claim("1.63 4.89 1.69 1.97 2.23 2.46 2.67 2.87 3.05 3.23 3.34")
def the_band(allowed):
    table = [1.69, 1.97, 2.23, 2.46, 2.67, 2.87, 3.05, 3.23]
    assert_allclose([allowed(m, 0.2) for m in range(3, 11)], table, atol=0.005)
    assert_allclose([allowed(10, 0.01), allowed(5, 0.01)], [4.89, 3.34], atol=0.005)
    assert_allclose(allowed(400, 0.01), 1.63 * 20, rtol=0.01)


@claim("1.8 2.6 1.2 2.8 3.6 50 22 30 0.111 0.024 0.006")
def by_hand(ten, corners):
    assert len(dk.uu_test(ten).model.knots) == 2
    assert_allclose(np.arange(1, 11) - ten / 5, [1, 1.8, 2.6, 1.2, 2, 2.8, 3, 3.6, 3, 0])
    assert ten[corners(ten, 0, 9, 1)].tolist() == [0, 50]
    assert ten[corners(ten, 0, 9, -1)].tolist() == [0, 2, 22, 30, 50]
    run = dk.trace(dk.uu_test, ten, alpha=0.2)
    assert stretches(run) == [
        ("range", 0, 50, 3.6, False),
        ("stretch", 2, 22, 2.6, False),
        ("forward", 2, 30, 2, True),
        ("stretch", 30, 50, 1, True),
        ("range", 0, 2, 1, True),
    ]
    assert run.result.model.knots.tolist() == [0, 2, 30, 50]
    assert_allclose(run.result.model.pdf([1, 10, 40]), [0.111, 0.024, 0.006], atol=5e-4)


@claim("262.5 39.7")
def first_widget(skewed):
    run = dk.trace(dk.uu_test, skewed)
    whole = run[1].decision
    assert_allclose([600 * whole.evidence, 600 * whole.threshold], [262.5, 39.7], atol=0.05)
    outline = [step.kind for step in run if step.kind in ("hulls", "subset", "fail")]
    assert outline == ["hulls", "subset", "hulls", "subset", "fail", "subset"]
    assert run.result.unimodal


@claim()
def second_widget(eruptions):
    run = list(dk.trace(dk.uu_test, eruptions))
    _, second = (step.index for step in run if step.kind == "subset")
    for steps in (run[:second], run[second:]):
        searches = [step for step in steps if step.kind in ("forward", "backward")]
        assert {step.kind for step in searches} == {"forward", "backward"}
        assert not any(step.decision.answer for step in searches)


@claim()
def real_data(eruptions, long_model):
    assert dk.uu_test(eruptions).model is None
    assert long_model is not None


@claim("0.05 0.2")
def levels_compared(rejected):
    assert max(rejected["uniform"][:3] + rejected["one bell"][:3]) <= 0.05
    assert rejected["one bell"][3] > 0.15
    assert np.all(np.diff(rejected["3.5 apart"][:3]) > 0)


@claim("30")
def beside_the_dip(power):
    assert max(power["one bell of 1000"]) < 0.03 and min(power["500 and 500, 5 apart"]) > 0.97
    by_dip, by_uu = power["1000 and 30, 10 apart"]
    assert by_dip < 0.1 and by_uu > 0.9
    assert np.subtract(*power["500 and 500, 3 apart"]) > 0.3


@claim()
def borderline(waiting):
    assert dk.uu_test(waiting, 0.01).unimodal and not dk.uu_test(waiting, 0.05).unimodal
    assert 0.005 < dk.dip_test(waiting, ties="spread").pvalue < 0.05


@claim("3.25", exercise=1)
def five_points(z, strayed):
    assert strayed(z) == 3.25


@claim("20 25 0.67 2.33", exercise=2)
def backward_search(run):
    assert stretches(run) == [
        ("range", 0, 25, 4, False),
        ("stretch", 0, 8, 1, True),
        ("stretch", 8, 20, 2.33, False),
        ("backward", 0, 20, 1.5, True),
        ("range", 20, 25, 1, True),
    ]
    assert run.result.model.knots.tolist() == [0, 20, 25]


@claim("0.07", exercise=3)
def invented_values(gap, invented, fresh, skewed):
    assert gap < 0.07
    assert invented.max() <= skewed.max() < fresh.max()


@claim(exercise=4)
def few_knots(n_knots):
    assert np.all(np.diff(n_knots) > 0) and n_knots[-1] < 20 * n_knots[0]


@claim()
def both_verdicts_are_checked(verdicts):
    assert len(verdicts) == 20 and 3 <= sum(verdicts) <= 17


@claim()
def the_drawn_subset(twelve, corners, rising_ranks, falling_ranks):
    assert corners(twelve, 0, 11, 1) == [*(rising_ranks - 1), 11]
    assert corners(twelve, 0, 11, -1) == [0, *(falling_ranks - 1)]
    assert rising_ranks[-1] < falling_ranks[0]


@claim("29 0.001 22 4 1.5")
def trying_the_widget(skewed):
    widget = dk.explore(dk.uu_test, skewed)
    assert len(widget.trace.result.model.weights) == 29
    widget.params = {"alpha": 0.001}
    assert len(widget.trace.result.model.weights) == 22
    for alpha in (0.001, 0.01):
        widget.params = {"alpha": alpha}
        for distance in (1.2, 1.5, 2):
            widget.data = skewed + distance * (skewed > 4)
            assert not widget.trace.result.unimodal
