"""Generated shapes with known classes. UniForCE's rules were chosen without those in `HELD_OUT`."""

from collections.abc import Callable
from functools import partial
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


def _directions(rng: Any, n: int, d: int) -> Any:
    points = rng.normal(size=(n, d))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def _shell(n: int, radius: float) -> Callable[[Any], Any]:
    return lambda rng: rng.normal(radius * _directions(rng, n, 3), 0.05)


def _ball(n: int, centre: Any, radius: float = 1.0) -> Callable[[Any], Any]:
    d = len(centre)
    return lambda rng: centre + radius * _directions(rng, n, d) * rng.random((n, 1)) ** (1 / d)


def _triangle(n: int, *corners: Any) -> Callable[[Any], Any]:
    return lambda rng: rng.dirichlet((1, 1, 1), n) @ np.array(corners)


def _together(*parts: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda rng: np.vstack([part(rng) for part in parts])


def _uneven(n: int, part: Callable[[int], Any], wave: Any, depth: float) -> Callable[[Any], Any]:
    """A part whose density falls to a share `depth` and rises again, along the vector `wave`."""

    def draw(rng: Any) -> Any:
        points = part(10 * n)(rng)
        share = depth + (1 - depth) * np.cos(points @ wave) ** 2
        return points[rng.random(len(points)) < share][:n]

    return draw


def _helix(n: int, sign: int) -> Callable[[Any], Any]:
    def draw(rng: Any) -> Any:
        t = rng.uniform(0, 10, n)
        return rng.normal(np.c_[sign * np.cos(t), sign * np.sin(t), t / 2], 0.1)

    return draw


def _sheet(n: int, d: int) -> Callable[[Any], Any]:
    """A normal cloud of three features, bent at random into `d`."""

    def draw(rng: Any) -> Any:
        angles = rng.normal(size=(n, 3)) @ rng.normal(0, 0.35, (3, d)) + rng.uniform(0, 7, d)
        return rng.normal(np.sin(angles), 0.25)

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
    # Groups that touch at a neck, or overlap a little.
    "touching discs": _parts(_ball(300, (0, 0)), _ball(300, (2, 0))),
    "triangles tip to tip": _parts(*(_triangle(350, (0, 0), (x, 0.8), (x, -0.8)) for x in (-1, 1))),
    "touching balls in 3-D": _parts(*(_ball(150, centre) for centre in 1.42 * np.eye(3))),
    "a disc in a bowl": _parts(
        _ball(120, (0, 0.1), 0.8), _curve(200, 0.2, lambda t: 1.4 * np.exp(-1j * (0.3 + 2.5 * t)))
    ),
    "six clouds 4 s.d. apart": _blobs(1200, [(4 * i, 4 * j) for i in range(3) for j in range(2)]),
    "five clouds 4.5 s.d. apart in 5-D": _blobs(600, 3.2 * np.eye(5)),
    "small clouds by a large one": _parts(
        _cloud(700, (0, 0)), _cloud(60, (5.5, 0)), _cloud(60, (-2, 5))
    ),
    # Narrow gaps with few points along them.
    "two spirals, 300": _parts(_arm(150, 1), _arm(150, -1)),
    "sparse moons, 150": lambda seed: make_moons((50, 100), noise=0.07, random_state=seed),
    "a slit": _parts(_box(300, (0, 0), (1, 1)), _box(300, (1.12, 0), (2.12, 1))),
    "close rings": _parts(_ring(200, 1, 0.04), _ring(150, 0.7, 0.04)),
    # Sparse or thin groups, which have chance gaps, and shapes with corners and branches.
    "a core in a sparse shell": _parts(_cloud(300, (0, 0, 0), 0.08), _shell(300, 1)),
    "a core in a sparse ring": _parts(_cloud(400, (0, 0), 0.3), _ring(150, 3, 0.25)),
    "a sparse arc by a dense one": _parts(
        _curve(100, 0.1, lambda t: np.exp(3j * t)),
        _curve(350, 0.07, lambda t: 1 + 0.3j - np.exp(3j * t)),
    ),
    "four thin arcs": _parts(
        *(_curve(300, 0.03, lambda t, x=x: x + np.exp(1j * (3 * t - 1.5))) for x in range(4))
    ),
    "arcs that taper": _parts(
        *(
            _curve(800, 0.05, lambda t, r=r: r * np.exp(2.5j * np.arcsin(2 * t - 1) / 1.57))
            for r in (1, 1.6)
        )
    ),
    "uneven rings": _parts(
        *(_uneven(1500, partial(_ring, radius=r, noise=0.08), (2, 1), 0.6) for r in (1, 2))
    ),
    "a core in an uneven shell": _parts(
        _cloud(300, (0, 0, 0), 0.08), _uneven(400, partial(_shell, radius=1), (0, 0, 3), 0.35)
    ),
    "a cloud by an uneven arc": _parts(
        _cloud(200, (0, 0), 0.1),
        _uneven(500, partial(_curve, noise=0.08, path=lambda t: np.exp(3j * t)), (3, 0), 0.25),
    ),
    "letters": _parts(
        _together(_box(400, (0, 0), (1, 5)), _box(240, (1, 0), (4, 1))),
        _together(_box(320, (2, 4), (6, 5)), _box(160, (3.5, 2), (4.5, 4))),
        _together(*(_box(400, (x, 0), (x + 1, 5)) for x in (7, 10)), _box(160, (8, 2), (10, 3))),
    ),
    "eight bent sheets in 12-D": _parts(*[_sheet(400, 12)] * 8),
    "arcs and clouds in noise": _parts(
        _curve(600, 0.06, lambda t: np.exp(3.1j * t)),
        _curve(600, 0.06, lambda t: 1 + 0.5j - np.exp(3.1j * t)),
        _cloud(200, (-0.7, -0.7), 0.12),
        _cloud(200, (1.8, 1.2), 0.12),
        _box(500, (-1.4, -1.2), (2.4, 1.6)),
    ),
    "bars and a ring in noise": _parts(
        _box(900, (-5, -3), (-4, 3)),
        _box(900, (-3, -3), (3, -2)),
        _ring(1200, 1.5, 0.15),
        _ball(500, (4, 1)),
        _box(350, (-6, -4), (6, 4)),
    ),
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
