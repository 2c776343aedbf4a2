"""Generators of data that can be clustered in several ways at once."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.spatial.distance import pdist

from dipkit.core.arrays import Array
from dipkit.intake.checks import as_seed, check_between, check_count

_GLYPHS = {
    "A": ".#. #.# ### #.# #.#",
    "B": "##. #.# ##. #.# ##.",
    "C": ".## #.. #.. #.. .##",
    "X": "#.# #.# .#. #.# #.#",
    "Y": "#.# #.# .#. .#. .#.",
    "Z": "### ..# .#. #.. ###",
}
_COLORS = np.array([[0.9, 0.4, 0.9], [0.4, 0.9, 0.9], [0.9, 0.9, 0.4]])  # pink, cyan, yellow


def make_multiview(
    n_samples: int = 5000,
    n_clusters: Sequence[int] = (4, 3, 2),
    *,
    n_noise_features: int = 5,
    n_outliers: int = 0,
    separation: float = 10.0,
    scale_ratio: float = 1.5,
    random_state: Any = None,
) -> tuple[Array, Array]:
    """Independent clusterings on two features each, and noise, all mixed by a random rotation.

    Clusters are normal, and a view's nearest two are `separation` standard deviations apart. Each
    view is `scale_ratio` times as large as the next; the last, like the noise, has variance 1.
    `n_outliers` further points are uniform in every view, with label -1. The labels have a column
    per view.

    >>> X, y = make_multiview(100, random_state=0)
    >>> X.shape, y.shape
    ((100, 11), (100, 3))
    """
    rng = np.random.default_rng(as_seed(random_state))
    n, extra = check_count("n_samples", n_samples), check_count("n_outliers", n_outliers, 0)
    separation = check_between("separation", separation, 0, np.inf)
    scale_ratio = check_between("scale_ratio", scale_ratio, 0, np.inf)
    if np.ndim(n_clusters) != 1 or len(n_clusters) == 0:
        raise ValueError(f"n_clusters must list a count per view, as (4, 3); got {n_clusters!r}.")
    features, labels = [], []
    for later, k in zip(reversed(range(len(n_clusters))), n_clusters, strict=True):
        # The most even of a few layouts, so that a view is not one far cluster and a clump.
        layouts = rng.random((30, check_count("n_clusters", k, 2), 2))
        centres = max(layouts, key=lambda layout: pdist(layout).min())
        centres = (centres - centres.mean(axis=0)) * separation / pdist(centres).min()
        own, reach = rng.permutation(np.arange(n) % k), np.abs(centres).max() + separation
        outliers = rng.uniform(-reach, reach, (extra, 2))
        features.append(
            np.r_[centres[own] + rng.normal(size=(n, 2)), outliers] * scale_ratio**later
        )
        labels.append(np.r_[own, np.full(extra, -1)])
    noise = rng.normal(size=(n + extra, check_count("n_noise_features", n_noise_features, 0)))
    X, order = np.hstack([*features, noise]), rng.permutation(n + extra)
    rotation = np.linalg.qr(rng.normal(size=(X.shape[1],) * 2))[0]
    return (X @ rotation)[order], np.column_stack(labels)[order]


def make_letters(
    n_samples: int = 10_000, *, noise: float = 0.05, random_state: Any = None
) -> tuple[Array, Array]:
    """Images of shape (9, 7, 3), flattened, that vary in letter, colour and marked corner.

    The labels' columns are the letter (A, B, C, X, Y, Z), the colour (pink, cyan, yellow) and the
    corner. Each image has its own shade of its colour. Pixels lie between 0 and 1, with normal
    `noise`.

    >>> X, y = make_letters(50, random_state=0)
    >>> X.shape, y.max(axis=0)
    ((50, 189), array([5, 2, 3]))
    """
    rng = np.random.default_rng(as_seed(random_state))
    y = rng.integers([len(_GLYPHS), len(_COLORS), 4], size=(check_count("n_samples", n_samples), 3))
    glyphs = np.array([[list(row) for row in glyph.split()] for glyph in _GLYPHS.values()]) == "#"
    ink = np.pad(glyphs, ((0, 0), (2, 2), (2, 2)))[y[:, 0]]
    ink[np.arange(len(y)), -(y[:, 2] // 2), -(y[:, 2] % 2)] = True
    tints = rng.normal(0, 0.1, (len(y), 3))
    shades = _COLORS[y[:, 1]] + tints - tints.mean(axis=1, keepdims=True)
    images = (ink[..., None] * shades[:, None, None]).reshape(len(y), -1)
    grain = rng.normal(0, check_between("noise", noise, 0, 1, closed=True), images.shape)
    return np.clip(images + grain, 0, 1), y
