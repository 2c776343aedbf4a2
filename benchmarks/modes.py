"""The modes family: agreement with multimode, level and power, and speed."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import diptest
import numpy as np
import pandas as pd

import dipkit as dk
from benchmarks.tools import Rows, duration, load, race
from dipkit.intake.sample import prepare
from dipkit.methods.modes import islands
from dipkit.methods.modes.density import critical, density_at
from dipkit.methods.modes.trial import Tester, thinned

Law = Callable[[np.random.Generator, int], Any]

# Each law, and the number of modes that is tested.
LAWS: dict[str, tuple[int, Law]] = {
    "normal": (1, lambda rng, n: rng.normal(size=n)),
    "gamma, shape 2": (1, lambda rng, n: rng.gamma(2, size=n)),
    "Student, 3 degrees": (1, lambda rng, n: rng.standard_t(3, n)),
    "normal, rounded to 1/4": (1, lambda rng, n: np.round(4 * rng.normal(size=n))),
    "uniform": (1, lambda rng, n: rng.random(n)),
    "uniform and one outlier": (1, lambda rng, n: np.r_[rng.random(n - 1), 50]),
    "uniform plus normal noise of 0.1": (1, lambda rng, n: rng.random(n) + rng.normal(0, 0.1, n)),
    "**equal normals, 3 apart**": (1, lambda rng, n: rng.normal(3 * rng.integers(2, size=n))),
    "**normals 3 to 1, 4 apart**": (1, lambda rng, n: rng.normal(4 * (rng.random(n) < 0.25))),
    "two normals, 5 apart": (2, lambda rng, n: rng.normal(5 * rng.integers(2, size=n))),
    "two uniforms": (2, lambda rng, n: rng.random(n) + 2 * rng.integers(2, size=n)),
    "**three normals, 4 apart**": (2, lambda rng, n: rng.normal(4 * rng.integers(3, size=n))),
}
_BANDWIDTHS = {
    "stamps": [0.0067255, 0.0032324, 0.0030080, 0.0028299, 0.0026252, 0.0024122, 0.0014836],
    "faithful_waiting": [8.0681, 1.8342, 1.7035, 1.5293],
    "faithful_eruptions": [0.83055, 0.12756, 0.086121, 0.079247],
}
_PLACES = {
    "stamps": ([0.07857, 0.09065, 0.10055, 0.10835], [0.08789, 0.09393, 0.10640]),
    "faithful_waiting": ([53.34, 81.33], [67.25]),
}


def reference(data: Path) -> Rows:
    """Beside R's multimode 1.5."""

    def row(what: str, name: str, errors: Any) -> dict[str, object]:
        worst = f"{np.abs(errors).max():.0e}"
        return {"what": what, "data": name, "values": np.size(errors), "largest difference": worst}

    for name, expected in _BANDWIDTHS.items():
        x = load(data / "univariate", name)[0]
        found = [dk.critical_bandwidth(x, k + 1) / h - 1 for k, h in enumerate(expected)]
        yield row("critical bandwidths, relative", name, found)
    for name, (modes, antimodes) in _PLACES.items():
        located = dk.locate_modes(
            x := load(data / "univariate", name)[0], len(modes), method="excess_mass"
        )
        errors = np.r_[located.modes - modes, located.antimodes - antimodes] / np.ptp(x)
        yield row("modes and antimodes, as a share of the range", name, errors)
    table = pd.read_csv(data / "excess_mass.csv", dtype=str).to_numpy().astype(float)
    errors = [dk.excess_mass(x[:-3], k) - x[k - 4] for x in table for k in (1, 2, 3)]
    yield row("excess masses for 1 to 3 modes", "12 samples of 40", errors)


def _with_and_without_walls(x: Any, k: int, seed: int) -> tuple[bool, bool]:
    """The default test's verdict, and that with multimode's plain resamples."""
    settings = {"method": "excess_mass", "alpha": 0.05, "n_resamples": 500, "n_jobs": None}
    plain = trial = Tester(settings | {"random_state": seed}).run(prepare(x), k)
    resampler = trial.resampler
    density = density_at(resampler.density.points, critical(resampler.density.points, k)[1])
    if resampler.walls or len(resampler.cells) or density.bandwidth != resampler.density.bandwidth:
        resampler = replace(resampler, density=density, walls=(), cells=np.zeros((0, 2)))
        plain = trial._replace(null=resampler.measure(partial(islands.statistics, k=k), 500, None))
    return trial.pvalue < 0.05, plain.pvalue < 0.05


def rejections() -> Rows:
    """At n = 200 and alpha = 0.05. Bold laws have more modes than are tested."""
    for number, (name, (k, draw)) in enumerate(LAWS.items()):
        rng = np.random.default_rng([2026, number])
        samples = [draw(rng, 200) for _ in range(2000 if k == 1 else 500)]
        ours, plain = np.mean(
            [_with_and_without_walls(x, k, seed) for seed, x in enumerate(samples)], axis=0
        )
        silverman = [
            dk.mode_test(x, k, "silverman", n_resamples=100, random_state=seed).rejected
            for seed, x in enumerate(samples[: len(samples) // 4])
        ]
        shares = {"excess mass": ours, "plain resamples": plain, "Silverman": np.mean(silverman)}
        if k == 1:
            shares["dip"] = np.mean(~dk.dip_test(samples, axis=1, ties="spread").unimodal)
            shares["UU"] = np.mean([not dk.uu_test(x, 0.05).unimodal for x in samples])
        yield {"law": name, "k": k} | {test: f"{share:.1%}" for test, share in shares.items()}


def folding() -> Rows:
    """What folding costs in power where it costs most, in 500 samples each."""
    laws: dict[str, Law] = {
        "equal normals, 4 apart": lambda rng, n: rng.normal(4 * rng.integers(2, size=n)),
        "U-shaped, beta(1/2, 1/2)": lambda rng, n: rng.beta(0.5, 0.5, n),
    }
    for name, draw in laws.items():
        for n in (30, 60, 200):
            rng = np.random.default_rng([2026, n])
            samples = [draw(rng, n) for _ in range(500)]
            ours, plain = np.mean(
                [_with_and_without_walls(x, 1, seed) for seed, x in enumerate(samples)], axis=0
            )
            dip = np.mean(~dk.dip_test(samples, axis=1).unimodal)
            shares = {"excess mass": ours, "plain resamples": plain, "dip": dip}
            yield {"law": name, "n": n} | {test: f"{share:.0%}" for test, share in shares.items()}


def false_slopes() -> Rows:
    """How often SiZer's default map has a second significant mode, in 500 unimodal samples."""
    for name in ("normal", "Student, 3 degrees", "uniform"):
        row: dict[str, object] = {"law": name}
        for n in (200, 2000):
            rng = np.random.default_rng(2026)
            found = [dk.sizer(LAWS[name][1](rng, n)).n_modes.max() > 1 for _ in range(500)]
            row[f"n = {n:,}"] = f"{np.mean(found):.1%}"
        yield row


def speed() -> Rows:
    """Beside diptest's bootstrap of 10,000 samples of 1000, on one thread."""
    rng = np.random.default_rng(0)
    normal, small = rng.normal(size=1000), rng.normal(size=200)
    waiting, stamps = dk.datasets.load_faithful().data[:, 1], dk.datasets.load_stamps().data
    calls: dict[str, Callable[[int], Any]] = {
        "diptest's bootstrap": lambda _: diptest.diptest(
            normal, boot_pval=True, n_boot=10_000, n_threads=1
        ),
        "`mode_test`, Old Faithful": lambda seed: dk.mode_test(waiting, random_state=seed),
        "the same by Silverman's method": lambda seed: dk.mode_test(
            waiting, method="silverman", random_state=seed
        ),
        "`locate_modes` by the excess mass, stamps": lambda seed: dk.locate_modes(
            stamps, method="excess_mass", random_state=seed
        ),
        "`excess_mass`, k = 2, n = 200": lambda _: dk.excess_mass(small, 2),
        "`critical_bandwidth`, stamps, k = 7": lambda _: dk.critical_bandwidth(stamps, 7),
        "`sizer`, stamps": lambda _: dk.sizer(stamps),
    }
    times = race([0], *calls.values())
    for name, seconds in zip(calls, times, strict=True):
        yield {
            "call": name,
            "time": duration(seconds),
            "in bootstraps": f"{seconds / times[0]:.2g}",
        }


def growth() -> Rows:
    """On normal data. The tests draw 20 resamples, a 25th of the default."""
    test = partial(dk.mode_test, n_resamples=20, random_state=0)
    calls = {
        "`mode_test`, k = 1": test,
        "k = 2": partial(test, k=2),
        "Silverman": partial(test, method="silverman"),
        "`excess_mass`, k = 2": partial(dk.excess_mass, k=2),
        "`critical_bandwidth`": dk.critical_bandwidth,
        "`sizer`": dk.sizer,
    }
    for n in (10**3, 10**4, 10**5, 10**6):
        times = race([np.random.default_rng(0).normal(size=n)], *calls.values(), rounds=3)
        yield {"n": f"{n:,}", **dict(zip(calls, map(duration, times), strict=True))}


def thinning() -> Rows:
    """What `mode_test` loses at k = 2 by thinning, in 5 samples of two normals."""
    for n in (10**5, 10**6):
        rng, errors = np.random.default_rng(0), []
        for _ in range(5):
            x = np.sort(LAWS["two normals, 5 apart"][1](rng, n))
            exact = islands.statistic(x, 2)
            errors.append((abs(islands.statistic(thinned(x, 2), 2) - exact), exact))
        absolute, exact = np.transpose(errors)
        yield {
            "n": f"{n:,}",
            "points kept": f"{len(thinned(x, 2)):,}",
            "largest error": f"{absolute.max():.1e}",
            "as a share of the statistic": f"{(absolute / exact).max():.1%}",
        }
