import numpy as np
import pytest

import dipkit as dk
from dipkit.lessons.api import lesson_of
from tests.notebooks.prose import claim


@claim("2")
def try_it(stamps, count_modes):
    widget = dk.explore(dk.critical_bandwidth, stamps, k=7)
    widget.params = {"k": 2}
    h = widget.trace.result
    assert (count_modes(stamps, 1.01 * h), count_modes(stamps, 0.99 * h)) == (2, 3)


@claim("0.072 0.079")
def the_tallest_bars(stamps):
    counts = stamps.round(3).value_counts()
    assert (counts.idxmax(), counts[counts.index < 0.075].idxmax()) == (0.079, 0.072)


@claim("485")
def three_bandwidths(stamps, count_modes):
    wide, middle, narrow = (count_modes(stamps, h) for h in (0.008, 0.002, 0.0006))
    assert (len(stamps), wide, middle) == (485, 1, 7)
    assert narrow > 12


@claim("0.88 0.61 0.32 0.14 0.04 0.01 0.97 0.75 0.46 0.22 2.77 3.48 1.43 3.45", "1.93 2.97")
def by_hand(five, h_five):
    bells = np.exp(-((np.arange(8) / [[2], [4]]) ** 2) / 2).round(2)
    assert bells[0].tolist() == [1, 0.88, 0.61, 0.32, 0.14, 0.04, 0.01, 0]
    assert bells[1].tolist() == [1, 0.97, 0.88, 0.75, 0.61, 0.46, 0.32, 0.22]
    sums = bells[:, np.abs(five - [[1], [5], [7]]).astype(int)].sum(axis=2)
    np.testing.assert_allclose(sums, [[2.77, 1.43, 1.93], [3.48, 3.45, 2.97]])
    assert 2 < h_five < 4


@claim("0.1 0.072")
def the_order_of_births(stamps):
    step = dk.trace(dk.critical_bandwidth, stamps, k=7)[-1]
    marks = (mark for panel in lesson_of(step).scene(step).panels() for mark in panel.marks)
    born = next(mark.x for mark in marks if mark.label == "a mode is born")
    assert (born[0], born[5]) == pytest.approx((0.1, 0.072), abs=0.002)


@claim()
def lifetimes(bandwidths):
    assert (2 + np.flatnonzero(bandwidths[:-1] / bandwidths[1:] > 1.1)).tolist() == [2, 7]
    assert bandwidths[1] / bandwidths[5] < 1.4


@claim()
def the_map(stamps):
    assert dk.sizer(stamps).n_modes.max() == 2


@claim("0.001")
def the_step(stamps):
    assert np.diff(np.unique(stamps)).min() == pytest.approx(0.001)


@claim()
def one_slip(inflation, guarded, stamps):
    assert inflation > 20
    assert guarded.n_strays == 1
    np.testing.assert_allclose(
        guarded.modes, dk.locate_modes(stamps, 2, method="excess_mass").modes, atol=1e-4
    )


@claim(exercise=3)
def narrow_beside_broad(by_density, by_sizer):
    assert by_density < 5
    assert by_sizer == 10
