"""The rules that the tutorial on the dip test gives for paper, followed in exact fractions."""

from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

import dipkit as dk


def hull(x, first, last, best):
    """A hull's vertices, and its height at each point if it runs along the feet."""
    vertices = [first]
    while (here := vertices[-1]) < last:
        slopes = {i: Fraction(i - here, x[i] - x[here]) for i in range(here + 1, last + 1)}
        vertices.append(max(i for i in slopes if slopes[i] == best(slopes.values())))
    return vertices, {
        i: a + Fraction((b - a) * (x[i] - x[a]), x[b] - x[a])
        for a, b in pairwise(vertices)
        for i in range(a, b + 1)
    }


def on_paper(x):
    """The dip, the modal interval, and whether a round had to choose between equal numbers."""
    first, last, height, tied = 0, len(x) - 1, Fraction(1), False
    while True:
        (gcm, lower), (lcm, upper) = hull(x, first, last, min), hull(x, first, last, max)
        gaps = {i: upper[i] + 1 - lower[i] for i in gcm[1:-1] + lcm[1:-1]}
        if not gaps or (widest := max(gaps.values())) < height:
            return height / (2 * len(x)), (x[first], x[last]), tied
        places = [i for i in gaps if gaps[i] == widest]
        tied |= len(places) > 1 or widest == height
        at = max(places)
        start, end = max(i for i in gcm if i <= at), min(i for i in lcm if i >= at)
        on_left = [i + 1 - lower[i] for i in range(first, start + 1)]
        on_right = [upper[i] + 1 - i for i in range(end, last + 1)]
        first, last, height = start, end, max(height, *on_left, *on_right)


@pytest.fixture(scope="module")
def answers():
    """For small samples of different whole numbers: the answer on paper, and dipkit's."""
    rng = np.random.default_rng(0)
    samples = [rng.choice(3 * n, n, replace=False) for n in rng.integers(4, 15, 3000)]
    samples = [[4, 10, 12, 14, 16, 19, 21, 23, 25, 28], *(sorted(x.tolist()) for x in samples)]
    return [(*on_paper(x), dk.dip_test(x)) for x in samples]


def test_the_dip_is_dipkits(answers):
    for dip, _, _, result in answers:
        assert result.statistic == pytest.approx(float(dip), rel=1e-12)


@pytest.mark.parametrize("with_a_tie", [False, True])
def test_the_modal_interval_is_dipkits(answers, with_a_tie):
    pairs = [(ends, test.modal_interval) for _, ends, tied, test in answers if tied == with_a_tie]
    assert len(pairs) > 500
    assert not [pair for pair in pairs if pair[0] != pair[1]]
