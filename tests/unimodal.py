"""Data with one mode, in which a method that chooses its number of clusters must find none."""

import warnings

import numpy as np

import dipkit as dk


def _turned(rng, X):
    """X under a random rotation."""
    return X @ np.linalg.qr(rng.normal(size=(X.shape[1],) * 2))[0]


def _student(rng, n, d):
    return rng.normal(size=(n, d)) / np.sqrt(rng.chisquare(3, (n, 1)) / 3)


LAWS = {
    "normal": lambda rng, n, d: rng.normal(size=(n, d)),
    "uniform": lambda rng, n, d: rng.random((n, d)),
    "skewed": lambda rng, n, d: rng.gamma(2, size=(n, d)),
    "heavy-tailed": _student,
    "thin": lambda rng, n, d: _turned(rng, rng.normal(size=(n, d)) * np.geomspace(100, 0.2, d)),
    "correlated": lambda rng, n, d: rng.normal(size=(n, d)) + 2 * rng.normal(size=(n, 1)),
}

#: Rows and features. One-dimensional methods get the first feature.
SIZES = [(60, 2), (60, 100), (200, 50), (600, 8), (1000, 100), (5000, 2), (5000, 10)]

ON_ONE_FEATURE = ("UniDip", "TailoredDip", "UniSplit")
ON_MATRICES = (
    *("SkinnyDip", "DipNSub", "DipMeans", "ProjectedDipMeans"),
    *("UniForCE", "AutoNR", "DipDECK"),
)


def alarm(name, law, size, seed):
    """Whether a method reports structure in one sample with its defaults, and whether it warns."""
    X = LAWS[law](np.random.default_rng([seed, *size, list(LAWS).index(law)]), *size)
    model = getattr(dk, name)()
    if "random_state" in model.get_params():
        model.set_params(random_state=seed)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        model.fit(X[:, 0] if name in ON_ONE_FEATURE else X)
    # AutoNR has a count for each clustering that it finds.
    found = np.max(model.n_clusters_, initial=1) > 1
    return bool(found), any(issubclass(w.category, UserWarning) for w in caught)
