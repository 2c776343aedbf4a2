"""`locate_modes` by default: its counts, level, intervals and speed, beside its peers."""

import warnings
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from isosplit6 import isosplit6
from scipy.signal import argrelextrema
from sklearn.mixture import GaussianMixture

import dipkit as dk
from benchmarks.tools import Rows, duration, race
from benchmarks.unseen_laws import MULTIMODAL, UNIMODAL

_N = 2000


def _drawn(law: Any, n: int, rng: np.random.Generator) -> Any:
    sizes = rng.multinomial(n, [weight for weight, _ in law])
    parts = [part.rvs(size, random_state=rng) for (_, part), size in zip(law, sizes, strict=True)]
    return rng.permutation(np.concatenate(parts))


def _turns(law: Any) -> Any:
    """The true modes and antimodes in turn."""
    x = np.sort(np.concatenate([part.ppf(np.linspace(1e-4, 1 - 1e-4, 4001)) for _, part in law]))
    x = np.union1d(x, np.linspace(x[0], x[-1], 20_001))
    x = x[np.r_[True, np.diff(x) > 1e-7 * np.ptp(x)]]
    y = np.logaddexp.reduce([np.log(weight) + part.logpdf(x) for weight, part in law])
    y = np.r_[-np.inf, y, -np.inf]
    peaks = argrelextrema(y, np.greater)[0]
    valleys = [a + y[a:b].argmin() for a, b in pairwise(peaks)]
    return x[np.sort([*peaks, *valleys]) - 1]


def _quiet(*arguments: Any, **params: Any) -> Any:
    with warnings.catch_warnings(action="ignore"):
        return dk.locate_modes(*arguments, **params)


def _by_bic(x: Any, most: int = 10) -> GaussianMixture:
    fits = [GaussianMixture(k, random_state=0).fit(x[:, None]) for k in range(1, most + 1)]
    return min(fits, key=lambda fit: fit.bic(x[:, None]))


def _mixture_counts(x: Any) -> tuple[int, int]:
    """The parts that BIC chooses among 1 to 16, and the modes of their density."""
    fit = _by_bic(x, 16)
    y = fit.score_samples(np.union1d(np.linspace(x.min(), x.max(), 2001), fit.means_)[:, None])
    return fit.n_components, len(argrelextrema(np.r_[-np.inf, y, -np.inf], np.greater)[0])


def counts() -> Rows:
    """The share of right counts: of 100 samples per law, or 10 for the slower peers."""
    every = []
    for family, laws in MULTIMODAL.items():
        shares = []
        for number, law in enumerate(laws.values()):
            rng, k = np.random.default_rng([1, number]), len(_turns(law)) // 2 + 1
            X = [_drawn(law, _N, rng) for _ in range(100)]
            excess = [
                _quiet(x, method="excess_mass", n_resamples=100, random_state=0) for x in X[:10]
            ]
            found = [
                [_quiet(x).k for x in X],
                [result.k for result in excess],
                *np.transpose([_mixture_counts(x) for x in X[:10]]),
                [isosplit6(x[:, None]).max() for x in X],
            ]
            shares.append([np.mean(np.equal(own, k)) for own in found])
        every += shares
        yield _count_row(family, shares)
    yield _count_row("**all**", every)


def _count_row(name: str, shares: Any) -> dict[str, object]:
    titles = "scan", "excess mass", "mixture's parts", "mixture's modes", "ISO-SPLIT"
    found = zip(titles, np.mean(shares, axis=0), strict=True)
    return {"laws": name} | {title: f"{share:.0%}" for title, share in found}


def false_alarms() -> Rows:
    """More than one mode, in 2000 samples up to n = 2000, and 300 beyond."""
    laws: dict[str, Callable[[np.random.Generator, int], Any]] = {
        name.replace("_", " "): lambda rng, n, law=law: _drawn(law, n, rng)
        for name, law in UNIMODAL.items()
    }
    laws["a peak of half the values, on a flat background"] = lambda rng, n: np.where(
        rng.random(n) < 0.5, rng.normal(size=n), rng.uniform(-15, 15, n)
    )
    laws["flat, with a step to 10 times the height"] = lambda rng, n: (
        rng.random(n) * np.where(rng.random(n) < 0.3, 0.05, 1)
    )
    for number, (name, draw) in enumerate(laws.items()):
        row: dict[str, object] = {"law": name}
        for n, times in ((30, 2000), (200, 2000), (2000, 2000), (100_000, 300)):
            rng = np.random.default_rng([2, number])
            row[f"n = {n:,}"] = f"{np.mean([_quiet(draw(rng, n)).k > 1 for _ in range(times)]):.1%}"
        yield row


def step() -> Rows:
    """Why a flat law with a step raises false alarms: 300 samples, on either scale."""
    for n in (30, 200, _N):
        rng = np.random.default_rng(0)
        X = [rng.random(n) * np.where(rng.random(n) < 0.3, 0.05, 1) for _ in range(300)]
        shares = {
            "logarithms taken": np.mean([_quiet(x).scale == "log" for x in X]),
            "false alarms, linear": np.mean([_quiet(x, scale="linear").k > 1 for x in X]),
        }
        yield {"n": n} | {title: f"{share:.0%}" for title, share in shares.items()}


def small_samples() -> Rows:
    """Two equal normals, 4 apart: how often more than one mode is found, in 2000 samples."""
    for n in (30, 50, 80):
        X = (rng := np.random.default_rng([3, n])).normal(4 * rng.integers(2, size=(2000, n)))
        shares = {
            "scan": np.mean([_quiet(x).k > 1 for x in X]),
            "excess mass": dk.mode_test(X, axis=1, n_resamples=200, random_state=0).rejected.mean(),
            "dip": np.mean(~dk.dip_test(X, axis=1).unimodal),
        }
        yield {"n": n} | {test: f"{share:.0%}" for test, share in shares.items()}


def intervals() -> Rows:
    """Among 100 samples of each law, those with the right count. Widths are medians."""
    for n in (300, _N, 20_000):
        covered, widths = ([], []), ([], [])  # type: ignore[var-annotated]
        for number, law in enumerate(law for laws in MULTIMODAL.values() for law in laws.values()):
            rng, turns = np.random.default_rng([4, number]), _turns(law)
            gaps = np.diff(turns[::2])
            apart = np.minimum(np.r_[np.inf, gaps], np.r_[gaps, np.inf]), gaps
            for found in (_quiet(_drawn(law, n, rng)) for _ in range(100)):
                if found.k == len(gaps) + 1 and found.scale == "linear":
                    for i, (low, high) in enumerate(
                        (found.mode_intervals.T, found.antimode_intervals.T)
                    ):
                        covered[i].extend((low <= turns[i::2]) & (turns[i::2] <= high))
                        widths[i].extend((high - low) / apart[i])
        yield {"n": f"{n:,}"} | {
            f"{name} {what}": f"{figure:.{what == 'covered':d}%}"
            for name, own, width in zip(("modes", "antimodes"), covered, widths, strict=True)
            for what, figure in (("covered", np.mean(own)), ("width", np.median(width)))
        }


def weights() -> Rows:
    """Rejections of 1000 weighted samples of 500 from a flat law."""

    def selected(rng: np.random.Generator) -> Any:
        x = rng.random(5000)
        chances = 0.1 + 0.9 * np.abs(2 * x - 1)
        rows = np.flatnonzero(rng.random(5000) < chances)[:500]
        return x[rows], 1 / chances[rows]

    designs = {
        "lognormal, σ = 0.5": lambda rng: (rng.random(500), rng.lognormal(0, 0.5, 500)),
        "lognormal, σ = 1": lambda rng: (rng.random(500), rng.lognormal(0, 1, 500)),
        "a tenth weigh 10": lambda rng: (rng.random(500), np.where(rng.random(500) < 0.1, 10, 1)),
        "the middle is seen a tenth as often": selected,
    }
    for name, draw in designs.items():
        rng = np.random.default_rng(5)
        X, W = np.transpose([draw(rng) for _ in range(1000)], (1, 0, 2))
        params = {"axis": 1, "weights": W, "n_resamples": 100, "random_state": 0}
        shares = {
            m: dk.mode_test(X, 1, m, **params).rejected.mean() for m in ("scan", "excess_mass")
        }
        yield {"weights": name} | {m.replace("_", " "): f"{s:.1%}" for m, s in shares.items()}


def speed() -> Rows:
    """Beside choosing among 1 to 10 parts by BIC, on eight normals that lie 5 apart."""
    for n in (_N, 10**4, 10**5, 10**6):
        x = (rng := np.random.default_rng(6)).normal(5 * rng.integers(8, size=n))
        ours, theirs = race([x], _quiet, _by_bic, rounds=5 if n < 10**5 else 3)
        ratio = f"{theirs / ours:.0f}×"
        yield {
            "n": f"{n:,}",
            "dipkit": duration(ours),
            "mixtures": duration(theirs),
            "ratio": ratio,
        }
