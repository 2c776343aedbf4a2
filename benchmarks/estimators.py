"""Every estimator: how its time and memory grow, and what its steps cost."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from sklearn.cluster import KMeans
from sklearn.datasets import load_digits, make_blobs, make_moons

import dipkit as dk
from benchmarks.tools import Rows, duration, megabytes, peak_memory, race, timed
from dipkit.steps.step import Decision, Run, Step, drain

Data = Callable[[int], tuple[Any, Any]]


def digits(n: int) -> tuple[Any, Any]:
    """scikit-learn's digits, repeated with noise."""
    X, y = load_digits(return_X_y=True)
    rows = np.arange(n) % len(X)
    return X[rows] + np.random.default_rng(0).normal(size=(n, 64)), y[rows]


def cases() -> Iterator[tuple[Any, Data, int]]:
    """Each estimator, its kind of data and its usual size. k-means is the yardstick."""
    seed, make = {"random_state": 0}, dk.datasets
    blobs = partial(make_blobs, n_features=8, centers=6, **seed)
    for method in (dk.UniDip, dk.TailoredDip, dk.UniSplit, dk.UDMM):
        yield method(), lambda n: make.make_mixture("D20", n_samples=n, **seed), 10_000
    yield dk.UDMMNaiveBayes(), blobs, 5000
    yield dk.NrKMeans([4, 3, 2, 1], **seed), partial(make.make_multiview, **seed), 5000
    yield dk.AutoNR(**seed), partial(make.make_multiview, **seed), 5000
    yield dk.DipEncoder(10, pretrain_epochs=20, epochs=20, **seed), digits, 1800
    yield dk.DipDECK(pretrain_epochs=20, epochs=5, **seed), digits, 1800
    yield dk.DipPursuit(**seed), blobs, 2000
    yield dk.DipExt(**seed), blobs, 2000
    yield dk.DipNSub(**seed), partial(make.make_subspace_clusters, **seed), 6300
    yield dk.SkinnyDip(), partial(make.make_noisy_boxes, **seed), 10_000
    yield dk.DipMeans(**seed), blobs, 1000
    yield dk.ProjectedDipMeans(**seed), blobs, 5000
    yield dk.UniForCE(**seed), partial(make_moons, noise=0.05, **seed), 5000
    yield KMeans(6, n_init=10, **seed), blobs, 5000


def _seconds(function: Callable[[], Any]) -> float:
    """One call if it is slow, or else the median of several."""
    first = timed(function)[1]
    return first if first > 1 else race([None], lambda _: function())[0]


def growth() -> Rows:
    """At the usual size, and at ten times that."""
    for model, make, n in cases():
        model.fit(*make(n))
        fits = [partial(model.fit, *make(size)) for size in (n, 10 * n)]
        times, peaks = [*map(_seconds, fits)], [*map(peak_memory, fits)]
        yield {
            "estimator": type(model).__name__,
            "n × d": f"{n:,} × {np.c_[make(n)[0]].shape[1]}",
            "time": duration(times[0]),
            "at 10 n": f"{duration(times[1])} ({times[1] / times[0]:.1f}×)",
            "memory": megabytes(peaks[0]),
            "memory at 10 n": f"{megabytes(peaks[1])} ({peaks[1] / peaks[0]:.1f}×)",
        }


def _steps_alone(steps: Sequence[Step]) -> Run[None]:
    """Build and yield a run's steps again, without computing anything."""
    for step in steps:
        old = step.decision
        decision = old and Decision(old.question, old.evidence, old.threshold, old.answer)
        yield Step(type(step.record)(*vars(step.record).values()), decision, step.depth)


def stepping() -> Rows:
    """`fit` beside its steps alone, and beside a trace that keeps them all."""
    for model, make, n in cases():
        if isinstance(model, KMeans):
            continue
        data = make(n)
        steps = list(dk.trace(model, *data))
        repeats = max(1, int(0.2 / timed(model.fit, *data)[1]))
        fit, alone, traced = race(
            [(model, data, steps)] * repeats,
            lambda case: case[0].fit(*case[1]),
            lambda case: drain(_steps_alone(case[2])),
            lambda case: dk.trace(case[0], *case[1]).result,
            rounds=3,
        )
        yield {
            "estimator": type(model).__name__,
            "steps": f"{len(steps):,}",
            "fit": duration(fit),
            "of which steps": f"{alone / fit:.1%}",
            "a whole trace": f"{traced / fit:.2f}×",
        }
