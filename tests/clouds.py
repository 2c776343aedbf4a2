"""Plainly separate clouds in any number and size, and how a method's count of them turns out."""

import math
import warnings

import numpy as np

import dipkit as dk

APART = 10  # standard deviations between the nearest centres
ON_ONE_FEATURE = ("UniDip", "TailoredDip", "UniSplit", "UDMM")


def _turned(rng, X):
    return X @ np.linalg.qr(rng.normal(size=(X.shape[1],) * 2))[0]


def _row(rng, k, d):
    return _turned(rng, np.arange(k)[:, None] * np.eye(d)[0])


def _grid(rng, k, d):
    return np.c_[(*np.divmod(np.arange(k), math.isqrt(k - 1) + 1)[::-1], np.zeros((k, d)))][:, :d]


def _scattered(rng, k, d):
    centres, side = rng.random((0, d)), 2 * k ** (1 / d)
    while len(centres) < k:
        new = side * rng.random(d)
        if (np.linalg.norm(centres - new, axis=1) >= 1).all():
            centres = np.r_[centres, [new]]
    return centres


LAYOUTS = {"row": _row, "grid": _grid, "scattered": _scattered}
SINGLE = {
    "normal": lambda rng, n, d: rng.normal(size=(n, d)),
    "uniform": lambda rng, n, d: rng.random((n, d)),
    "skewed": lambda rng, n, d: rng.gamma(2, size=(n, d)),
    "stretched": lambda rng, n, d: _turned(rng, rng.normal(size=(n, d)) * np.geomspace(10, 1, d)),
}


def clouds(kind, n, k, d, seed=0):
    """Points and labels: `k` equal normal clouds in one of `LAYOUTS`, or one cloud of `SINGLE`."""
    rng = np.random.default_rng([seed, n, k, d, [*LAYOUTS, *SINGLE].index(kind)])
    if kind in SINGLE:
        return SINGLE[kind](rng, n, d), np.zeros(n, int)
    labels = rng.permutation(n) % k
    return rng.normal(APART * LAYOUTS[kind](rng, k, d)[labels]), labels


def fitted(name, X, seed=0):
    """A method fitted with its defaults, and its warnings."""
    model = getattr(dk, name)()
    if "random_state" in model.get_params():
        model.set_params(random_state=seed)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", dk.DipkitWarning)
        model.fit(X)
    return model, [str(w.message) for w in caught if issubclass(w.category, dk.DipkitWarning)]


def count_of(model):
    """The number of clusters. Of AutoNR's clusterings, the combinations that occur."""
    if model.labels_.ndim == 1:
        return model.n_clusters_
    return len({tuple(row) for row in model.labels_.tolist() if -1 not in row})


def outcome(name, kind, n, k, d, seed=0):
    """The count is "right", or right with a "needless" warning, or wrong: "warned" or "silent"."""
    model, messages = fitted(name, clouds(kind, n, k, d, seed)[0], seed)
    if count_of(model) == k:
        return "needless" if messages else "right"
    return "warned" if messages else "silent"
