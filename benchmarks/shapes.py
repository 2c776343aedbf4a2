"""Generated shapes with known classes. UniForCE's rules were chosen without those in `HELD_OUT`."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from sklearn.datasets import make_blobs, make_circles, make_moons

Maker: TypeAlias = Callable[[int], tuple[Any, Any]]


def _parts(*parts: Callable[[Any], Any]) -> Maker:
    """A class for each function that draws points."""

    def make(seed: int) -> tuple[Any, Any]:
        rng = np.random.default_rng(seed)
        drawn = [part(rng) for part in parts]
        return np.vstack(drawn), np.repeat(range(len(drawn)), [len(points) for points in drawn])

    return make


def _curve(n: int, noise: float, path: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Points at random places from 0 to 1 along a path, which gives complex numbers."""

    def draw(rng: Any) -> Any:
        z = path(rng.random(n))
        return rng.normal(np.c_[z.real, z.imag], noise)

    return draw


def _ring(n: int, radius: float, noise: float) -> Callable[[Any], Any]:
    return _curve(n, noise, lambda t: radius * np.exp(2j * np.pi * t))


def _arm(n: int, turn: complex) -> Callable[[Any], Any]:
    return _curve(n, 0.04, lambda t: turn * np.sqrt(0.1 + t) * np.exp(7j * np.sqrt(0.1 + t)))


def _cloud(n: int, centre: Any, spread: Any = 1.0) -> Callable[[Any], Any]:
    return lambda rng: rng.normal(centre, spread, (n, len(centre)))


def _box(n: int, low: Any, high: Any) -> Callable[[Any], Any]:
    return lambda rng: rng.uniform(low, high, (n, len(low)))


def _shell(n: int, radius: float) -> Callable[[Any], Any]:
    def draw(rng: Any) -> Any:
        points = rng.normal(size=(n, 3))
        return rng.normal(radius * points / np.linalg.norm(points, axis=1, keepdims=True), 0.05)

    return draw


def _helix(n: int, sign: int) -> Callable[[Any], Any]:
    def draw(rng: Any) -> Any:
        t = rng.uniform(0, 10, n)
        return rng.normal(np.c_[sign * np.cos(t), sign * np.sin(t), t / 2], 0.1)

    return draw


def _blobs(n: Any, centres: Any, **options: Any) -> Maker:
    return lambda seed: make_blobs(n, centers=centres, random_state=seed, **options)


DEVELOPMENT: dict[str, Maker] = {
    "moons, 300": lambda seed: make_moons(300, noise=0.05, random_state=seed),
    "circles, 300": lambda seed: make_circles(300, noise=0.05, factor=0.5, random_state=seed),
    "noisy moons, 1000": lambda seed: make_moons(1000, noise=0.1, random_state=seed),
    "random rings": _parts(_ring(400, 1, 0.05), _ring(200, 0.5, 0.05)),
    "one random arc": _parts(_curve(400, 0.03, lambda t: np.exp(4j * t))),
    "two spirals": _parts(_arm(600, 1), _arm(600, -1)),
    "clouds 4 s.d. apart": _blobs(1000, [(0, 0), (4, 0)]),
    "nine small clouds": _blobs(270, [(6 * i, 6 * j) for i in range(3) for j in range(3)]),
    "unequal clouds": _parts(_cloud(900, (0, 0), 2), _cloud(60, (9, 0), 0.5), _cloud(150, (0, 10))),
    "five clouds in 10-D": _blobs(300, 6 * np.eye(5, 10)),
    "three clouds, 90": _blobs(90, [(0, 0), (8, 0), (4, 7)]),
    "clouds 5 s.d. apart, 150": _blobs(150, [(0, 0), (5, 0), (2.5, 4.4)]),
    "dense beside sparse": _parts(_cloud(100, (0, 0)), _cloud(100, (13, 0), 4)),
    "long thin bands": _parts(*(_box(2000, (0, y), (100, y + 1)) for y in (0, 3))),
}

HELD_OUT: dict[str, Maker] = {
    "moons, 200": lambda seed: make_moons(200, noise=0.06, random_state=seed),
    "three rings": _parts(*(_ring(250 * r, r, 0.1) for r in (1, 2, 3))),
    "a cloud in a ring": _parts(_ring(250, 5, 0.3), _cloud(100, (0, 0), 0.8)),
    "two waves": _parts(
        *(_curve(400, 0.12, lambda t, up=up: 9 * t + 1j * (np.sin(9 * t) + up)) for up in (0, 2))
    ),
    "three bars": _parts(*(_box(250, (0, y), (6, y + 1)) for y in (0, 1.7, 3.4))),
    "long clouds": _parts(*(_cloud(200, (0, y), (4, 0.5)) for y in (0, 3.5, 7))),
    "a face": _parts(
        _cloud(60, (-1, 1), 0.15),
        _cloud(60, (1, 1), 0.15),
        _curve(150, 0.08, lambda t: 1.4 * np.exp(-1j * (0.5 + 2.1 * t))),
        _ring(500, 2.6, 0.08),
    ),
    "two shells in 3-D": _parts(_shell(1000, 1), _shell(400, 0.45)),
    "16 clouds 5 s.d. apart": _blobs(1280, [(5 * i, 5 * j) for i in range(4) for j in range(4)]),
    "three spreads": _blobs(600, [(0, 0), (10, 0), (5, 9)], cluster_std=(0.5, 2, 1)),
    "eight clouds in 30-D": _blobs(400, 7 * np.eye(8, 30)),
    "a cross and a dot": _parts(
        lambda rng: np.r_[rng.normal(0, (2, 0.2), (150, 2)), rng.normal(0, (0.2, 2), (150, 2))],
        _cloud(40, (2.5, 2.5), 0.4),
    ),
    "two skewed groups, 160": _parts(
        lambda rng: rng.gamma(2, size=(80, 2)), lambda rng: (9, 7) - rng.gamma(2, 0.6, (80, 2))
    ),
    "two helices in 3-D": _parts(_helix(500, 1), _helix(500, -1)),
    "tiles": _parts(*(_box(200, (x, y), (x + 1, y + 1)) for x in (0, 1.25) for y in (0, 1.25))),
    "one wave": _parts(_curve(600, 0.1, lambda t: 9 * t + 1j * np.sin(9 * t))),
}


def clouds(n: int, k: int, d: int, seed: int) -> tuple[Any, Any]:
    """Equal normal clouds. Each lies 8 to 10 s.d. from an earlier one, and no nearer to any."""
    rng, centres = np.random.default_rng([seed, n, k, d]), np.zeros((1, d))
    while len(centres) < k:
        step = rng.normal(size=d)
        centre = rng.choice(centres) + step / np.linalg.norm(step) * rng.uniform(8, 10)
        if np.linalg.norm(centres - centre, axis=1).min() >= 8:
            centres = np.vstack([centres, centre])
    y = np.arange(n) % k
    return rng.normal(centres[y]), y
