"""The manual's example of a new method works, and a newcomer's slips get clear errors."""

import re
from pathlib import Path

import numpy as np
import pytest

import dipkit as dk
from tests.support import check_lesson

PAGE = Path(__file__).parents[2] / "docs" / "adding-a-method.md"
EXAMPLE = "\n".join(re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.S))


def traced(source, x, **options):
    names = {"__name__": __name__}
    exec(source, names)
    return dk.trace(names["WidestGap"](), x, **options)


@pytest.fixture
def x(rng):
    return rng.random(300) + np.repeat([0, 3, 7], 100)


def test_the_example_finds_the_gaps_and_can_be_overruled(x):
    run = traced(EXAMPLE, x)
    np.testing.assert_array_equal(run.result.predict(x), np.repeat([0, 1, 2], 100))
    assert check_lesson(run) == {"start", "test", "done"}
    assert traced(EXAMPLE, x, overrides={1: False}).result.n_clusters_ == 1


@pytest.mark.parametrize(
    ("right", "wrong", "remedy"),
    [
        ('("modes", "dip")', '("gap",)', "no section 'gap'"),
        ("line=3", "line=40", "line 40.* has 3 lines"),
        ("record: Finished", "step: Finished", "argument named record"),
        ("yield Step(Finished(state))", "", "step of kind DONE"),
        ("return dip_argument(", "return setup or dip_argument(", "must return an Argument"),
        ("@narrates(line=1)", "", "record: Started"),
        (", method=WidestGap", "", "has no lesson"),
    ],
)
def test_a_slip_is_named(x, right, wrong, remedy):
    with pytest.raises(TypeError, match=remedy):
        check_lesson(traced(EXAMPLE.replace(right, wrong), x), draw=False)
