"""The dip and its bootstrap beside diptest."""

from functools import partial
from pathlib import Path
from unittest import mock

import diptest
import numpy as np
from scipy.stats import gmean

import dipkit as dk
from benchmarks.tools import Rows, duration, load, race, versus
from dipkit.methods.dip.test import _Test
from tests.rare_dips import rare_dips

peer_dip = partial(diptest.dipstat, allow_zero=False)
peer_test = partial(diptest.diptest, allow_zero=False)

_SHAPES = {
    "uniform": lambda rng, n: rng.random(n),
    "normal": lambda rng, n: rng.normal(size=n),
    "bimodal": lambda rng, n: rng.normal(4 * rng.integers(2, size=n)),
    "lognormal": lambda rng, n: rng.lognormal(size=n),
    "rounded": lambda rng, n: rng.normal(170, 8, n).round(),
}


def speed() -> Rows:
    """How many times as fast `dip` and `dip_test` are, on unsorted data."""
    rng, large = np.random.default_rng(0), []
    for n in (20, 50, 200, 10**3, 10**4, 10**5, 10**6):
        row: dict[str, object] = {"n": f"{n:,}"}
        for name, draw in _SHAPES.items():
            samples = [draw(rng, n) for _ in range(np.clip(10**6 // n, 3, 3000))]
            # The check behind the warning about rounding is work that the peer does not do.
            with mock.patch.object(_Test, "pvalue_if_spread", lambda *_: None):
                times = race(samples, dk.dip, peer_dip, dk.dip_test, peer_test, rounds=15)
            row[name] = f"{times[1] / times[0]:.2f}×, {times[3] / times[2]:.2f}×"
            if name == "normal":
                normal = ", ".join(map(duration, times[::2]))
            if n >= 1000 and name != "rounded":
                large.append(times[1] / times[0])
        yield row | {"our times, normal": normal}
    yield {
        "n": "geometric mean of `dip`, continuous, from 1,000",
        "uniform": f"{gmean(large):.2f}×",
    }


def columns() -> Rows:
    """5000 columns of 1000 rows, beside a loop over diptest."""
    X = np.random.default_rng(0).normal(size=(1000, 5000))
    for function, peer in ((dk.dip, peer_dip), (dk.dip_test, peer_test)):
        for threads in (1, 2):
            ours = partial(function, axis=0, n_jobs=threads)
            times = race([X], ours, lambda X, peer=peer: [*map(peer, X.T)], rounds=9)
            yield {
                "function": f"`{function.__name__}`",
                "threads": threads,
                **versus(*times, "a loop over diptest"),
            }


def bootstrap() -> Rows:
    """n = 1000 with 10,000 resamples."""
    samples = np.random.default_rng(0).normal(size=(2, 1000))
    for threads in (1, 2):
        ours = partial(dk.dip_test, method="bootstrap", n_resamples=10_000, n_jobs=threads)
        theirs = partial(diptest.diptest, boot_pval=True, n_boot=10_000, n_threads=threads)
        yield {"threads": threads, **versus(*race(samples, ours, theirs), "diptest")}


def tail() -> Rows:
    """The table's p-value over the true one, at dips whose true one is known by simulation."""
    exponents = np.array([3, 5, 6, 8, 12, 20])
    for n in (4, 5, 8, 11, 20, 31, 50, 100, 300, 1000, 5000, 20_000):
        # For the fewest points, rarer dips are within a rounding error of the largest.
        deepest = 8 if n == 5 or n > 5000 else 12 if n < 20 or n > 1000 else 20
        pvalues = 10.0 ** -exponents[exponents <= deepest]
        particles = 8000 if n <= 100 else 4000 if n <= 1000 else 1000
        ratios = dk.dip_pvalue(rare_dips(n, pvalues, particles, seed=0), n) / pvalues
        cells = [f"{ratio:.2g}" for ratio in ratios] + [""] * (len(exponents) - len(ratios))
        yield {"n": f"{n:,}", **{f"1e-{e}": cell for e, cell in zip(exponents, cells, strict=True)}}


def reference(data: Path) -> Rows:
    """Beside R's diptest 0.76."""
    for name, dip, pvalue, interval in [
        ("acidity", 0.039272942000455, "0.0846", (3.910021, 4.652054)),
        ("enzyme", 0.0430051813471502, "0.0023", (0.106, 0.241)),
        ("faithful_eruptions", 0.0923810263068759, "below its table", (3.833, 4.833)),
        ("faithful_waiting", 0.041436887254902, "0.0018", (73, 86)),
        ("galaxy", 0.0353595233259567, "0.670", (19330, 20221)),
        ("stamps", 0.0422680412371136, "4.7e-06", (0.079, 0.079)),
    ]:
        result = dk.dip_test(load(data / "univariate", name)[0], alpha=0.9999)
        yield {
            "data": name,
            "dip differs by": f"{abs(result.statistic - dip):.0e}",
            "same modal interval": "yes" if result.modal_interval == interval else "no",
            "p": f"{result.pvalue:.0e}, extrapolated"
            if result.pvalue_is_extrapolated
            else f"{result.pvalue:.3g}",
            "R's p": pvalue,
        }
