import numpy as np

import dipkit as dk
from tests.notebooks.prose import claim


def _with(values, index, value):
    return np.where(np.arange(len(values)) == index, value, values)


@claim("0.12 0.012 0.02 0.008 0.032 3.5 0.13 10.5 0.0038")
def by_hand(ten, points):
    found = dk.dip_gradient(points, [1, 0])
    assert points[found.triangle].tolist() == [[0, 1], [4, 3], [10, 2]]
    assert np.isclose(found.dip, 0.12)
    assert np.allclose(found.wrt_data[:, 0], [0.012, 0, 0, -0.02, 0.008, 0, 0, 0, 0, 0])
    assert np.allclose(found.wrt_direction, [0, -0.032])
    assert np.isclose(dk.dip(_with(ten, 3, 3.5)), 0.13)
    assert round(dk.dip(_with(ten, 4, 10.5)) - 0.12, 4) == 0.0038


@claim()
def first_figure(ten):
    assert np.isclose(20 * dk.dip(_with(ten, 3, 3.25)), 4 - 0.4 * 3.25)


@claim("13 2.4 4 3 10 1 0.06 0.02")
def try_it(ten, widget, dip_slopes):
    assert widget.trace[widget.index].kind == "triangle" and np.isclose(20 * dk.dip(ten), 2.4)

    def moved(index, value):
        widget.data = _with(ten, index, value)
        test = widget.trace.result
        assert widget.trace[widget.index].kind == "triangle"
        widget.undo()
        return test.statistic - dk.dip(ten), test.modal_triangle

    assert moved(7, 12.5)[0] == moved(7, 13.5)[0] == 0
    assert moved(3, 3.5)[0] > 2 * moved(4, 10.5)[0] > 0
    for place in (2.5, 1):
        gain, (_, tip, _) = moved(3, place)
        assert np.isclose(gain, 0.02) and tip == 3
    assert np.isclose(dip_slopes(ten)[3] * (1 - 4), 0.06)


@claim()
def reshaping(raised, lowered):
    assert dk.dip_test(raised[0]).unimodal and not dk.dip_test(raised[-1]).unimodal
    assert dk.dip(lowered[-1]) < 0.5 * dk.dip(lowered[0]) and dk.dip_test(lowered[-1]).unimodal


@claim("0.02 0.5 10 58")
def rates(climbs, profile):
    assert np.ptp(climbs[0.02][:, 0]) < 5
    assert np.abs(climbs[0.5][-15:, 0] - 58).max() < 3
    assert climbs[0.5][:, 1].max() < 0.85 * profile.max()
    assert np.ptp(climbs[10][30:, 1]) > 0.02 and climbs[10][:, 1].max() > 0.95 * profile.max()


@claim()
def half_circles(circles, along):
    for circle in circles:
        dips = np.array([g.dip for g in circle])
        assert len({tuple(g.triangle) for g in circle}) > 200
        assert np.abs(np.diff(dips)).max() < 0.08 * np.ptp(dips)
    to_top = (np.argmax([g.dip for g in circles[0]]) - np.arange(721) + 360) % 720 - 360
    on_flank = (np.abs(to_top) > 20) & (np.abs(to_top) < 80)
    assert np.mean((np.sign(along) == np.sign(to_top))[on_flank]) > 0.75


@claim()
def local(places, actual, forecast):
    is_right = np.isclose(actual, forecast)
    assert is_right[(places > 3) & (places < 4)].all() and not is_right[places < 3].any()


@claim("24 0.1 500 0.06", exercise=4)
def slow(reached):
    assert min(reached[24]) > 0.1 and max(reached[500]) < 0.06
