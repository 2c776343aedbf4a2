"""The far tail of the dip's null distribution, by multilevel splitting (subset simulation)."""

import numpy as np

from dipkit.methods.dip.batch import DIP, measure_rows

_SURVIVING = 0.25


def rare_dips(n, pvalues, particles, seed, moves=10):
    """The dips that `n` uniform points exceed with each of these probabilities.

    Each level keeps the quarter of the samples with the largest dips, copies them, and lets the
    copies wander without falling below the level. So the k-th level has probability 4^-k.
    """
    rng = np.random.default_rng(seed)
    pairs = rng.standard_normal((particles, 2, n), np.float32)
    dips, kept = _dips(pairs), round(_SURVIVING * particles)
    levels, log_pvalues, step = [], [], 0.6
    while not levels or log_pvalues[-1] > np.log(min(pvalues)):
        order = np.argsort(-dips)
        levels.append(dips[order[kept]])
        log_pvalues.append(len(levels) * np.log(kept / particles))
        copies = np.resize(order[:kept], particles)
        pairs, dips = pairs[copies], dips[copies]
        for _ in range(moves):
            # This move leaves normal numbers normal, so only the level can refuse it.
            moved = step * rng.standard_normal(pairs.shape, np.float32)
            moved += (1 - step**2) ** 0.5 * pairs
            accepted = (new := _dips(moved)) >= levels[-1]
            pairs[accepted], dips[accepted] = moved[accepted], new[accepted]
            step = min(1.0, step * float(np.exp(accepted.mean() - 0.35)))
    return np.interp(-np.log(pvalues), np.negative(log_pvalues), levels)


def _dips(pairs):
    # Two squared normals add up to an exponential, as the gaps between uniform points are.
    samples = np.square(pairs).sum(axis=1).cumsum(axis=1, dtype=float)
    return measure_rows(samples, np.inf)[:, DIP]
