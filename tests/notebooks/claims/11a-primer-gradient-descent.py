import numpy as np
from numpy.testing import assert_allclose

import dipkit as dk
from tests.notebooks.prose import claim


@claim()
def the_first_steps(descend, loss, points):
    gains = -np.diff([loss(descend(points, steps=steps), points) for steps in range(30)])
    assert (np.diff(gains) < 0).all()


@claim("0.2 0.3 0.02 0.8")
def the_sliders(descend, points):
    settings = [{}, {"rate": 0.2}, {"rate": 0.3}, {"rate": 0.02}, {"rate": 0.02, "momentum": 0.8}]
    runs = []
    for setting in settings:
        widget = dk.explore(descend, points)
        widget.params = setting
        runs.append(widget.trace)
    assert [run[-3].decision.answer for run in runs] == [True, True, False, False, True]
    assert len(runs[1]) < len(runs[0])
    assert abs(runs[2].result).max() > 1000


@claim()
def a_point_off_the_line(descend, loss, points):
    moved = points.copy()
    moved[1, 1] += 2
    widget = dk.explore(descend, points)
    widget.data = moved
    assert loss(widget.trace.result, moved) > 0.5


@claim("21 17 8 1.7 0.8 0.535")
def the_first_step(loss, gradient, points):
    found = [loss([0, 0], points), *gradient([0, 0], points), loss([1.7, 0.8], points)]
    assert_allclose(found, [21, -17, -8, 0.535])


@claim()
def four_settings(paths):
    crawls, zigzags, flies, rolls = (np.linalg.norm(p[-1] - (2, 1)) for p in paths.values())
    assert crawls > 10 * max(zigzags, rolls)
    assert max(zigzags, rolls) < 0.1
    assert flies > 10
    turns = np.diff(np.sign(np.diff(paths["η = 0.22"][:, 0])))
    assert np.count_nonzero(turns) > 10


@claim("1.97 0.93", exercise=1)
def the_second_step(second):
    assert_allclose(second, [1.97, 0.93])


@claim(exercise=2)
def which_rates_arrive(ends):
    assert [abs(end) < 1e-4 for end in ends.values()] == [True, True, True, False]
