"""Generators of data whose clusters show only from some directions, or only among noise."""

from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.datasets.univariate import shuffled
from dipkit.intake.checks import as_seed, check_between, check_count, check_flag


def make_pca_trap(n_samples: int = 200, *, random_state: Any = None) -> tuple[Array, Array]:
    """Two thin clusters side by side, longest in the direction that does not part them.

    The mixture of Krause and Liebscher (2005): means (±0.5, 0), standard deviations (0.2, 3).
    """
    rng = np.random.default_rng(as_seed(random_state))
    y = rng.permutation(np.arange(check_count("n_samples", n_samples)) % 2)
    return rng.normal(np.c_[y - 0.5, 0 * y], (0.2, 3)), y


def make_randu(n_samples: int = 1000, *, seed: int = 10_000) -> Array:
    """Successive triples from the generator RANDU, in the unit cube.

    They lie on 15 planes with the normal (9, -6, 1).
    """
    state, values = check_count("seed", seed), []
    for _ in range(3 * check_count("n_samples", n_samples)):
        state = 65539 * state % 2**31
        values.append(state / 2**31)
    return np.reshape(values, (-1, 3))


def make_subspace_clusters(
    n_samples: int = 6300, *, n_features: int = 8, rotate: bool = True, random_state: Any = None
) -> tuple[Array, Array]:
    """Seven clusters in a plane, after Figure 4 of Bauer and others (2023), and normal noise.

    One axis parts four groups. The other parts the first of them in three and the second in two.
    """
    rng = np.random.default_rng(as_seed(random_state))
    centres = np.array([(0, -8), (0, 0), (0, 8), (9, -4), (9, 4), (18, 0), (27, 0)])
    y = rng.permutation(np.arange(check_count("n_samples", n_samples)) % len(centres))
    noise = rng.normal(0, 2, (len(y), check_count("n_features", n_features, 2) - 2))
    X = np.c_[rng.normal(centres[y]), noise]
    if check_flag("rotate", rotate):
        X = X @ np.linalg.qr(rng.normal(size=(n_features, n_features)))[0]
    return X, y


def make_noisy_boxes(
    n_samples: int = 5000, *, noise: float = 0.7, random_state: Any = None
) -> tuple[Array, Array]:
    """Four rectangles in the unit square, in uniform noise that is this share of the points."""
    rng = np.random.default_rng(as_seed(random_state))
    n_noise = round(
        check_count("n_samples", n_samples) * check_between("noise", noise, 0, 1, closed=True)
    )
    corners = [((0.1, 0.15), (0.2, 0.3)), ((0.1, 0.65), (0.2, 0.8))]
    corners += [((0.45, 0.4), (0.53, 0.6)), ((0.75, 0.75), (0.87, 0.85))]
    sizes = np.diff(np.linspace(0, n_samples - n_noise, len(corners) + 1).astype(int))
    parts = [rng.uniform(*box, (size, 2)) for box, size in zip(corners, sizes, strict=True)]
    return shuffled([*parts, rng.random((n_noise, 2))], [*range(len(corners)), -1], rng)
