"""The dip and its bootstrap beside diptest."""

from functools import partial
from pathlib import Path

import diptest
import numpy as np
from scipy.stats import gmean

import dipkit as dk
from benchmarks.tools import Rows, duration, load, race, versus
from dipkit.core.sort import sort

peer_dip = partial(diptest.dipstat, allow_zero=False)


def speed() -> Rows:
    """One dip of unsorted data, and the sort alone."""
    rng, ratios = np.random.default_rng(0), []
    shapes = {
        "uniform": rng.random,
        "normal": rng.standard_normal,
        "bimodal": lambda n: rng.standard_normal(n) + 4 * rng.integers(2, size=n),
    }
    for n in (10**3, 10**4, 10**5, 10**6):
        for name, draw in shapes.items():
            samples = [draw(n) for _ in range(max(4, 10**6 // n))]
            ours, theirs, our_sort, their_sort = race(samples, dk.dip, peer_dip, sort, np.sort)
            ratios.append(theirs / ours)
            sorts = {"our sort": duration(our_sort), "np.sort": duration(their_sort)}
            yield {"n": f"{n:,}", "data": name, **versus(ours, theirs, "diptest"), **sorts}
    yield {"data": "geometric mean", "ratio": f"{gmean(ratios):.1f}×"}


def columns() -> Rows:
    """10,000 columns of 1000 rows, beside a loop over diptest."""
    X = np.random.default_rng(0).normal(size=(1000, 10_000))
    for threads in (1, 2):
        ours = partial(dk.dip, axis=0, n_jobs=threads)
        times = race([X], ours, lambda X: [peer_dip(column) for column in X.T], rounds=9)
        yield {"threads": threads, **versus(*times, "a loop over diptest")}


def bootstrap() -> Rows:
    """n = 1000 with 10,000 resamples."""
    samples = np.random.default_rng(0).normal(size=(2, 1000))
    for threads in (1, 2):
        ours = partial(dk.dip_test, method="bootstrap", n_resamples=10_000, n_jobs=threads)
        theirs = partial(diptest.diptest, boot_pval=True, n_boot=10_000, n_threads=threads)
        yield {"threads": threads, **versus(*race(samples, ours, theirs), "diptest")}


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
            "p": f"{'< ' * result.pvalue_is_bound}{result.pvalue:.3g}",
            "R's p": pvalue,
        }
