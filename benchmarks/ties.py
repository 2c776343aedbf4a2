"""How often the count of modes is right on data as people record them, and what that costs."""

import itertools
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

import dipkit as dk
from benchmarks.tools import Rows
from benchmarks.unseen_recordings import KINDS, PLAIN
from tests.recordings import LAWS, RECORDINGS, recorded

_SIZES = (500, 5000, 50_000)
_SEEDS = range(1000, 1020)  # none of which was looked at while the rules were chosen
_UNSEEN_SEEDS = 5
_METHODS = (dk.TailoredDip, dk.UniSplit)


def _share_right(method: Any, samples: Sequence[tuple[Any, int]], **params: Any) -> float:
    with warnings.catch_warnings(action="ignore"):
        return float(np.mean([method(**params).fit(x).n_clusters_ == k for x, k in samples]))


def counts() -> Rows:
    """Each recording of each law at each size."""
    every = []
    for recording in RECORDINGS:
        by_size = [[recorded(recording, law, n, s) for law in LAWS for s in _SEEDS] for n in _SIZES]
        shares = [[_share_right(method, samples) for samples in by_size] for method in _METHODS]
        every.append([*np.ravel(shares), _share_right(dk.TailoredDip, by_size[1], ties="keep")])
        yield _row(recording, every[-1])
    yield _row("**all**", np.mean(every, axis=0), digits=1)


def _row(name: str, shares: Any, digits: int = 0) -> dict[str, object]:
    titles = [f"{method.__name__}, {n:,}" for method in _METHODS for n in _SIZES]
    titles.append('TailoredDip with `ties="keep"`, 5,000')
    return {"recording": name} | {t: f"{s:.{digits}%}" for t, s in zip(titles, shares, strict=True)}


def _outcomes(method: Any, kinds: Any, n: int) -> Any:
    """For each sample: whether the count is right, and whether there was a warning."""
    found = []
    for make, n_modes, seed in itertools.product(kinds, (1, 2), _SEEDS[:_UNSEEN_SEEDS]):
        x = make(np.random.default_rng([seed, n]), n, n_modes)
        with warnings.catch_warnings(record=True, action="always") as caught:
            found.append((method().fit(x).n_clusters_ == n_modes, bool(caught)))
    return np.transpose(found)


def unseen() -> Rows:
    """Recordings that played no part in the design, and plain data of the same origin."""
    for method, n in itertools.product(_METHODS, (300, 2000, 10_000, 50_000)):
        right, warned = _outcomes(method, KINDS.values(), n)
        plain_right, plain_warned = _outcomes(method, PLAIN.values(), n)
        shares = {
            "right": right,
            "wrong, with a warning": ~right & warned,
            "silently wrong": ~right & ~warned,
            "right, with a warning": right & warned,
            "plain data: needless warnings": plain_right & plain_warned,
        }
        yield {"method": method.__name__, "n": f"{n:,}"} | {
            title: f"{share.mean():.1%}" for title, share in shares.items()
        }


def power() -> Rows:
    """Two equal normal modes that 500 exact values show only just, 200 times."""
    exact = [
        np.random.default_rng(seed).normal(np.repeat([55, 55 + 3.5 * 9], 250), 9)
        for seed in range(200)
    ]
    for name, record in RECORDINGS.items():
        if not any(word in name for word in ("shares", "counts", "four-point")):  # other laws
            samples = [(record(np.random.default_rng(i), x), 2) for i, x in enumerate(exact)]
            found = {m.__name__: f"{_share_right(m, samples):.0%}" for m in _METHODS}
            yield {"recording": name, **found}
