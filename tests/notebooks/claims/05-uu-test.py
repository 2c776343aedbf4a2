import numpy as np
from numpy.testing import assert_allclose

import dipkit as dk
from tests.notebooks.prose import says


def stretches(run):
    """Each KS test's kind, ends, points strayed and verdict."""
    x = run[0].record.state.sample.values
    tests = [(step, step.record.test) for step in run if step.decision]
    return [
        (step.kind, x[test.first], x[test.last], round(test.degree, 2), step.decision.answer)
        for step, test in tests
    ]


@says(
    r"this is $1.63\sqrt{m}$",
    "would have to stray 4.89",
    "| 1.69 | 1.97 | 2.23 | 2.46 | 2.67 | 2.87 | 3.05 | 3.23 |",
    "five points are allowed 3.34",
)
def the_band(allowed):
    table = [1.69, 1.97, 2.23, 2.46, 2.67, 2.87, 3.05, 3.23]
    assert_allclose([allowed(m, 0.2) for m in range(3, 11)], table, atol=0.005)
    assert_allclose([allowed(10, 0.01), allowed(5, 0.01)], [4.89, 3.34], atol=0.005)
    assert_allclose(allowed(400, 0.01), 1.63 * 20, rtol=0.01)


@says(
    "these would pass as one piece",
    "| 1 | 1.8 | 2.6 | 1.2 | 2 | 2.8 | 3 | 3.6 | 3 | 0 |",
    "the gcm points are only 0 and 50",
    "the lcm points are 0, 2, 22, 30 and 50",
    "$3.6 - 1 = 2.6$",
    "keep 30, and skip 22",
    "the knots 0, 2, 30 and 50",
    "the heights 0.111, 0.024 and 0.006",
)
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


@says("strays 262.5 points where chance allows 39.7", "the first subset of the middle part fails")
def first_widget(skewed):
    run = dk.trace(dk.uu_test, skewed)
    assert "262.5 points, where chance allows 39.7" in run[1].text
    outline = [step.kind for step in run if step.kind in ("hulls", "subset", "fail")]
    assert outline == ["hulls", "subset", "hulls", "subset", "fail", "subset"]
    assert run.result.unimodal


@says("There are two subsets, one for each peak", "Both searches run in both cases")
def second_widget(eruptions):
    run = list(dk.trace(dk.uu_test, eruptions))
    _, second = (step.index for step in run if step.kind == "subset")
    for steps in (run[:second], run[second:]):
        searches = [step for step in steps if step.kind in ("forward", "backward")]
        assert {step.kind for step in searches} == {"forward", "backward"}
        assert not any(step.decision.answer for step in searches)


@says("their `model` is `None`", "The long ones alone pass")
def real_data(eruptions, long_model):
    assert dk.uu_test(eruptions).model is None
    assert long_model is not None


@says("Up to 0.05, false alarms are rare", "At 0.2, a single bell is often called multimodal")
def levels_compared(rejected):
    assert max(rejected["uniform"][:3] + rejected["one bell"][:3]) <= 0.05
    assert rejected["one bell"][3] > 0.15
    assert np.all(np.diff(rejected["3.5 apart"][:3]) > 0)


@says("agree on the clear cases", "overlooks the group of 30", "dip test is far more sensitive")
def beside_the_dip(power):
    assert max(power["one bell of 1000"]) < 0.03 and min(power["500 and 500, 5 apart"]) > 0.97
    by_dip, by_uu = power["1000 and 30, 10 apart"]
    assert by_dip < 0.1 and by_uu > 0.9
    assert np.subtract(*power["500 and 500, 3 apart"]) > 0.3


@says("its verdict flips", "the evidence is moderate")
def borderline(waiting):
    assert dk.uu_test(waiting, 0.01).unimodal and not dk.uu_test(waiting, 0.05).unimodal
    assert 0.005 < dk.dip_test(waiting, ties="spread").pvalue < 0.05


@says("So the stretch strays 3.25")
def five_points(z, strayed):
    assert strayed(z) == 3.25


@says("The knots are 0, 20 and 25", "The gcm points are 0, 8, 20 and 25", "$3 - 0.67 = 2.33$")
def backward_search(run):
    assert stretches(run) == [
        ("range", 0, 25, 4, False),
        ("stretch", 0, 8, 1, True),
        ("stretch", 8, 20, 2.33, False),
        ("backward", 0, 20, 1.5, True),
        ("range", 20, 25, 1, True),
    ]
    assert run.result.model.knots.tolist() == [0, 20, 25]


@says("differ by less than 0.07 everywhere", "while the true source does")
def invented_values(gap, invented, fresh, skewed):
    assert gap < 0.07
    assert invented.max() <= skewed.max() < fresh.max()


@says("fewer than twenty times the knots")
def few_knots(n_knots):
    assert np.all(np.diff(n_knots) > 0) and n_knots[-1] < 20 * n_knots[0]


@says("its verdicts on twenty samples with a shallow valley")
def both_verdicts_are_checked(verdicts):
    assert len(verdicts) == 20 and 3 <= sum(verdicts) <= 17


@says("Their hulls allow only one subset")
def the_drawn_subset(twelve, corners, rising_ranks, falling_ranks):
    assert corners(twelve, 0, 11, 1) == [*(rising_ranks - 1), 11]
    assert corners(twelve, 0, 11, -1) == [0, *(falling_ranks - 1)]
    assert rising_ranks[-1] < falling_ranks[0]
