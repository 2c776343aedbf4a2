from math import comb, e, exp, log, log2, pi

import numpy as np
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist, pdist

import dipkit as dk
from dipkit.core.mdl import integer_bits
from tests.notebooks.prose import claim


@claim("0.1 600")
def try_it(shortest_message, three_parts, x):
    widget = dk.explore(shortest_message, x)
    assert len(set(widget.trace.result)) == 3
    for shift in (7, 8, 9):
        widget.data = np.where(x > 11, x - shift, x)
        assert len(set(widget.trace.result)) == 2
        widget.undo()
    widget.params = {"precision": 0.1}
    assert len(set(widget.trace.result)) == 3
    for k in range(1, 7):
        fine, coarse = (sum(three_parts(x, k, step).values()) for step in (0.01, 0.1))
        assert abs(fine - coarse - 600) < 25


@claim()
def first_message(bits):
    change = bits.diff().dropna()
    assert (change.offsets < 0).all() and (change[["labels", "centres"]] > 0).all(axis=None)
    assert bits.sum(axis=1).idxmin() == 3


@claim("1.52 2.52 3.77 4.52")
def counts(count_bits):
    for code in (count_bits, integer_bits):
        assert_allclose([code(c) for c in range(5)], [1.52, 1.52, 2.52, 3.77, 4.52], atol=0.005)


@claim(
    "380 20 12.5 4.70 5.70 6.95 4 8 12 10 15.85 46.71 25.47 22.08 56.93 50.69 58.40",
    "15 21.24 11.10 3.39",
)
def by_hand(ten):
    fits = [dk.NrKMeans([k], random_state=0).fit(ten) for k in (1, 2, 3)]
    assert_allclose([fit.inertia_ for fit in fits], [380, 20, 12.5])
    parts = np.array([[*fit.code_length_parts_.values()] for fit in fits]).T[:4]
    table = [[4.70, 5.70, 6.95], [4, 8, 12], [0, 10, 15.85], [46.71, 25.47, 22.08]]
    assert_allclose(parts - np.c_[[integer_bits(1), 0, 0, 0]], table, atol=0.005)
    assert_allclose(parts.sum(axis=0), [56.93, 50.69, 58.40], atol=0.005)
    assert_allclose(np.diff(parts[:3].sum(axis=0)), [15, 11.10], atol=0.005)
    assert_allclose(np.diff(parts[3]), [-21.24, -3.39], atol=0.005)


@claim()
def every_term(count_bits):
    """The prose's formulas, on subspaces that share outliers."""
    X = dk.datasets.make_multiview(600, (3, 2), n_outliers=20, random_state=0)[0]
    X[:3] *= 20  # outliers in the noise space too
    run = dk.trace(dk.NrKMeans([3, 2, 1], outliers=True, random_state=0), X)
    fit, n, D = run.result, len(X), pdist(X).max()
    delta = np.mean([np.diff(np.unique(feature)).min() for feature in X.T])
    labellings = [space.labels for space in run[-1].record.state.model]
    total = count_bits(3)
    for columns, labels in zip(fit.subspaces_, labellings, strict=True):
        Z, m, k, N = fit.transform(X)[:, columns], len(columns), labels.max() + 1, sum(labels >= 0)
        centres = [Z[labels == c].mean(axis=0) for c in range(k)]
        squares = cdist(Z, centres, "sqeuclidean").min(axis=1)
        E = squares[labels >= 0].sum()
        spread = 2 * pi * e * E / (N * m)
        total += count_bits(m) + count_bits(k) + log2(n) / 2 + k * m * log2(D / delta)
        total += N * log2(k) + N * m / 2 * log2(max(spread / delta**2, 1))
        total += count_bits(n - N) + (n - N) * (log2(n) + m * log2(D / delta))

        A = max(log(D**2 / spread) + 2 / m * log(N / k), 0) / (N - 1)
        limit = E * (1 - (N - 1) / N * exp(-A))
        assert np.array_equal(squares > limit, labels < 0)
        rest = (N - 1) * m / 2 * log2(2 * pi * e * (E - limit) / ((N - 1) * m * delta**2))
        assert_allclose(
            rest + log2(N) + m * log2(D / delta), N * m / 2 * log2(spread / delta**2) + log2(k)
        )
    flagged = np.array(labellings) < 0
    own, u = flagged.sum(axis=1), flagged.any(axis=0).sum()
    saving = (own.sum() - u) * log2(n) - sum(log2(comb(u, o)) for o in own) - count_bits(u)
    assert saving > 0
    assert_allclose(total - saving, fit.code_length_, rtol=1e-9)


@claim()
def the_figure(planes, plane_scores):
    assert all(15 < np.sum(found[1] < 0) <= 30 for _, found in planes)
    assert all(with_rule > without for without, with_rule in plane_scores)


@claim()
def the_geyser(geyser_bits):
    assert list(geyser_bits.idxmin()) == [2, 2]


@claim("1 3 4")
def precision(by_step):
    assert [bits.idxmin() for bits in by_step.values()] == [3, 3, 3, 4]


@claim("1.52")
def no_outliers(x):
    off, on = (dk.NrKMeans([3], outliers=o, random_state=0).fit(x[:, None]) for o in (False, True))
    assert round(on.code_length_ - off.code_length_, 2) == 1.52


@claim()
def failures(by_mdl, by_unisplit, unequal):
    small, k = by_mdl.values()
    assert small == 1 and [*by_unisplit.values()] == [2, 3]
    labels = dk.NrKMeans([k], random_state=0).fit_predict(unequal[:, None])[:, 0]
    assert len(set(labels[unequal < 4])) == 1 < len(set(labels[unequal > 4]))


@claim("3", exercise=2)
def least_gap(gains):
    assert gains[2.8] < 0 < gains[3.2]


@claim("0.04", exercise=3)
def shares(uneven):
    assert round(-log2(np.mean(uneven < 4)), 2) == 0.04


@claim("3.7 182", exercise=4)
def the_limit(limit, E, N, n):
    assert (n, N) == (182, 180) and round(np.sqrt(limit * N / E), 1) == 3.7


@claim("100")
def two_strays(stray_models):
    assert np.flatnonzero(stray_models[True].labels_ < 0).size == 2
    assert (stray_models[True].labels_[-2:] < 0).all()
    assert stray_models[True].code_length_ < stray_models[False].code_length_ - 100
