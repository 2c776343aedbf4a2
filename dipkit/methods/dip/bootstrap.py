"""The dip's null distribution, simulated."""

from functools import partial
from typing import Any

import numpy as np

from dipkit.core.arrays import Array
from dipkit.core.dip import workspace
from dipkit.core.dip_null import uniform_dips
from dipkit.steps.parallel import run_all

MAX_RESAMPLES, MAX_DRAWS = 10**8, 10**11
_TASK_SIZE = 1 << 18  # values per random stream; fixed, so that n_jobs cannot change the result
_BATCH_SIZE = 1 << 17  # values drawn at once, to stay in the cache


def null_dips(
    n: int, n_resamples: int, seed: np.random.SeedSequence, n_jobs: int | None = None
) -> Array:
    """The sorted dips of `n_resamples` uniform samples of `n` points."""
    if max(n, n_resamples) > MAX_RESAMPLES or n * n_resamples > MAX_DRAWS:
        raise ValueError(
            f"The bootstrap is limited to {MAX_RESAMPLES:,} points or resamples, and to "
            f"{MAX_DRAWS:,} values in all; got n_resamples={n_resamples:,} of {n:,} points. Lower "
            "n_resamples, or use method='table'."
        )
    per_task = max(1, _TASK_SIZE // n)
    tasks = (
        partial(_simulate, n, min(per_task, n_resamples - start), seed.entropy, start)
        for start in range(0, n_resamples, per_task)
    )
    return np.sort(np.concatenate(run_all(tasks, n_jobs)))


def _simulate(n: int, count: int, entropy: Any, stream: int) -> Array:
    rng = np.random.Generator(np.random.SFC64(np.random.SeedSequence(entropy, spawn_key=(stream,))))
    rows, state = workspace(n)
    # The gaps between points need no more than float32, whose logarithm is twice as fast.
    draws = np.empty((min(count, max(1, _BATCH_SIZE // n)), n), np.float32)
    dips, sample = np.empty(count), np.empty(n)
    for start in range(0, count, len(draws)):
        batch = draws[: count - start]
        rng.random(out=batch, dtype=np.float32)
        np.log(np.subtract(1, batch, out=batch), out=batch)
        uniform_dips(batch, sample, rows, state, dips[start:])
    return dips
