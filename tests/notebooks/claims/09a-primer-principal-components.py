import numpy as np
from numpy.testing import assert_allclose
from sklearn.metrics import roc_auc_score

import dipkit as dk
from tests.notebooks.prose import claim


@claim("3 1 7")
def try_it(widest_axis, points):
    widget = dk.explore(widest_axis, points)
    last = [step.record.state for step in widget.trace if step.kind == "show"][-1]
    ((angles, scatters),) = last.curve.values()
    assert abs(angles[scatters.argmax()] - angles[scatters.argmin()]) == 90
    lost = [np.diff(s.record.state.edges, axis=1) for s in widget.trace if s.decision]
    assert_allclose(scatters + np.square(lost).sum(axis=(1, 2, 3)), 28)
    assert widget.trace.result == 30
    widget.data = np.where(points[:, 1:] == 1, (7, 1), points)
    assert widget.trace.result == 0


@claim("342")
def size(penguins):
    assert penguins.data.shape == (342, 4)


@claim("20 8 24 4")
def by_hand(points, centred):
    assert_allclose(points.mean(axis=0), [4, 3])
    assert_allclose(centred, [[3, 2], [1, 0], [-1, -2], [-3, 0]])
    scatter, axes = centred.T @ centred, np.array([[2, -1], [1, 2]])
    assert_allclose(scatter, [[20, 8], [8, 8]])
    assert_allclose(scatter @ axes, axes * [24, 4])
    assert_allclose((centred @ axes).T, [[8, 2, -4, -6], [1, -1, -3, 3]])


@claim("86")
def first_share(principal_components, points):
    values, _ = principal_components(points)
    assert round(100 * values[0] / values.sum()) == 86


@claim("88")
def two_components(shares, rotated, penguins):
    assert round(100 * shares[:2].sum()) == 88
    gentoo = penguins.target == list(penguins.target_names).index("Gentoo")
    assert abs(roc_auc_score(gentoo, rotated[:, 0]) - 0.5) > 0.49


@claim()
def the_trap(trap_rotated, sides):
    first, second = (abs(roc_auc_score(sides, z) - 0.5) for z in trap_rotated.T)
    assert first < 0.1 and second > 0.49


@claim("99.9", exercise=2)
def unscaled(values, vectors, penguins):
    heaviest = np.abs(vectors[:, 0]).argmax()
    assert "mass" in penguins.feature_names[heaviest] and abs(vectors[heaviest, 0]) > 0.999
    assert values[0] > 0.999 * values.sum()
