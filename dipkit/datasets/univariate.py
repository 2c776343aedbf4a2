"""Generators of one-dimensional samples."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.checks import as_seed, as_vector, check_between, check_choice, check_count

_FAMILIES: dict[str, Callable[..., Array]] = {
    "normal": lambda rng, mean, sd, n: rng.normal(mean, sd, n),
    "uniform": lambda rng, low, high, n: rng.uniform(low, high, n),
    "triangle": lambda rng, low, mode, high, n: rng.triangular(low, mode, high, n),
    "student": lambda rng, df, at, scale, n: at + scale * rng.standard_t(df, n),
    "gamma": lambda rng, shape, scale, at, n: at + rng.gamma(shape, scale, n),
    "half": lambda rng, at, signed_sd, n: at + signed_sd * np.abs(rng.normal(size=n)),
}
N, U, TR, ST, GAMMA, HALF = _FAMILIES

# Chasani and Likas (2024), Tables 1 and 3: family, parameters, size. Cauchy is t with df 1.
# fmt: off
_MIXTURES: dict[str, list[tuple[Any, ...]]] = {
    "D1": [(N, 0, 1, 500), (N, 6, 1, 800)],
    "D2": [(N, -1, 0.8, 2000), (N, 4, 1.5, 2500)],
    "D3": [(ST, 2, 0, 1, 500), (U, 4, 7, 200), (N, 10, 1, 400)],
    "D4": [(TR, -5, -4, 0, 300), (TR, 1, 5, 6, 500), (U, 7, 10, 200)],
    "D5": [(GAMMA, 1, 2, 0, 500), (TR, 5, 6, 7, 500), (N, 10, 0.2, 500), (ST, 10, 15, 1, 800)],
    "D6": [(ST, 1, 0, 2, 100), (U, 50, 55, 300), (U, 100, 105, 300), (ST, 1, 200, 1, 100)],
    "D7": [(U, -1, 1, 1000), (U, 2, 7, 1200)],
    "D8": [(ST, 1, -10, 1, 200), (ST, 2, 0, 1, 300), (ST, 1, 5, 1, 350), (ST, 3, 15, 1, 250),
           (ST, 5, 20, 1, 400)],
    "D9": [(U, -20, -15, 1000), (U, -10, 0, 2500), (U, 1, 10, 3000), (U, 12, 14, 2000),
           (U, 20, 50, 1500), (U, 55, 60, 500)],
    "D10": [(U, -15, -7, 5000), (N, -2, 4, 4000), (N, 9, 3, 3000), (U, 15, 20, 2000)],
    "D11": [(ST, 5, -2, 1, 200), (N, 5, 0.5, 200), (U, 7, 10, 200), (GAMMA, 2, 3, 12, 200),
            (U, 25, 30, 200), (TR, 40, 45, 50, 200), (TR, 55, 56, 60, 200)],
    "D12": [(ST, 1, -50, 1, 100), (ST, 1, 0, 2, 100), (U, 30, 60, 100)],
    "D13": [(N, 0, 1.7, 700), (N, 5, 1, 500)],
    "D14": [(U, -1, 3, 300), (U, 8, 10, 200)],
    "D15": [(TR, 0.8, 1, 5, 1000), (TR, 3, 7.8, 8, 1000)],
    "D16": [(HALF, 0, 1, 1000), (HALF, 4, -1, 1000)],
    "D17": [(TR, -3.3, 1, 2.5, 1000), (N, 4, 1, 1000)],
    "D18": [(U, -2, 0, 200), (U, 1, 5, 300), (U, 6, 7, 450)],
    "D19": [(N, 0, 1, 500), (N, 6, 1, 80), (N, 12, 1, 500), (N, 18, 1, 100)],
    "D20": [(N, 0, 1, 500), (N, 4, 1, 300), (N, 11, 1, 500), (U, 14, 15, 50)],
    "D21": [(N, 0, 1, 500), (N, 4, 1, 300), (U, 10, 11, 100), (U, 14, 15, 50)],
    "D22": [(N, 0, 1, 500), (U, 2.5, 4, 200), (U, 10, 11, 100), (U, 14, 15, 50)],
}
# fmt: on


def shuffled(parts: Sequence[Array], labels: Any, rng: np.random.Generator) -> tuple[Array, Array]:
    """The parts joined in random order, and each point's part's label."""
    y = np.repeat(labels, [len(part) for part in parts])
    order = rng.permutation(len(y))
    return np.concatenate(parts)[order], y[order]


def make_mixture(
    name: str, *, n_samples: int | None = None, random_state: Any = None
) -> tuple[Array, Array]:
    """A sample of distribution "D1" to "D22" of Chasani and Likas (2024), with its components.

    `n_samples` scales the paper's sizes to that total.

    >>> x, y = make_mixture("D14", random_state=0)
    >>> np.bincount(y)
    array([300, 200])
    """
    components = _MIXTURES[check_choice("name", name, _MIXTURES)]
    rng = np.random.default_rng(as_seed(random_state))
    ends = np.cumsum([component[-1] for component in components])
    if n_samples is not None:
        ends = ends * check_count("n_samples", n_samples) // ends[-1]
    parts = [
        _FAMILIES[family](rng, *parameters, size)
        for (family, *parameters, _), size in zip(components, np.diff(ends, prepend=0), strict=True)
    ]
    return shuffled(parts, np.arange(len(parts)), rng)


def make_modes(
    centers: Sequence[float] = (0, 5),
    *,
    sizes: int | Sequence[int] = 200,
    scales: float | Sequence[float] = 1.0,
    n_noise: int = 0,
    random_state: Any = None,
) -> tuple[Array, Array]:
    """Normal bumps, and each value's bump. `n_noise` uniform values, labelled -1, surround them.

    >>> x, y = make_modes([0, 5, 9], sizes=100, n_noise=50, random_state=0)
    >>> x.shape
    (350,)
    """
    means = as_vector(centers, "centers")
    try:
        counts, spreads = np.broadcast_to(sizes, len(means)), np.broadcast_to(scales, len(means))
    except ValueError:
        raise ValueError("sizes and scales must each be one number, or one per centre.") from None
    rng = np.random.default_rng(as_seed(random_state))
    parts = [
        rng.normal(mean, check_between("scales", sd, 0, np.inf), check_count("sizes", count))
        for mean, sd, count in zip(means, spreads, counts, strict=True)
    ]
    low, high = (means - 5 * spreads).min(), (means + 5 * spreads).max()
    parts.append(rng.uniform(low, high, check_count("n_noise", n_noise, 0)))
    return shuffled(parts, [*range(len(means)), -1], rng)


def make_heights(n_samples: int = 2000, *, step: float = 1.0, random_state: Any = None) -> Array:
    """Heights from N(170, 8) in centimetres, rounded to multiples of `step` unless it is 0."""
    rng = np.random.default_rng(as_seed(random_state))
    heights = rng.normal(170, 8, check_count("n_samples", n_samples))
    check_between("step", step, 0, 100, closed=True)
    return np.round(heights / step) * step if step else heights
