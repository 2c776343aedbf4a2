"""Mixture laws with known modes, for measuring mode finders on about 2000 values."""

from typing import Any

import numpy as np
from scipy import stats


def _mix(shares: Any, parts: list[Any]) -> list[tuple[float, Any]]:
    """Pair the parts with their shares, scaled to add up to 1."""
    weights = np.asarray(shares, dtype=float) / np.sum(shares)
    return [(float(weight), part) for weight, part in zip(weights, parts, strict=True)]


def _gamma(shape: float, scale: float, loc: float = 0.0) -> Any:
    return stats.gamma(shape, loc=loc, scale=scale)


def _lognorm(median: float, sigma: float) -> Any:
    return stats.lognorm(sigma, scale=median)


# Each part of a multimodal law gives exactly one mode.
MULTIMODAL = {
    "rare": {
        "far_half_percent": [(0.994, stats.norm(50, 6)), (0.006, stats.norm(95, 1.8))],
        "beyond_gamma_tail": [(0.98, _gamma(5, 2)), (0.02, stats.norm(39, 1.6))],
        "low_rejects": [(0.988, stats.beta(14, 5)), (0.012, stats.beta(12, 110))],
        "close_satellite": [(0.97, stats.logistic(0, 0.55)), (0.03, stats.norm(4.7, 0.4))],
        "one_on_each_side": [
            (0.01, stats.logistic(62, 1.0)),
            (0.965, stats.t(12, 100, 5)),
            (0.025, _lognorm(134, 0.022)),
        ],
    },
    "unequal": {
        "three_to_one_tight": [(0.75, stats.norm(0, 1)), (0.25, stats.norm(3.6, 0.9))],
        "fast_and_slow": [(0.88, _lognorm(20, 0.35)), (0.12, _lognorm(75, 0.16))],
        "heavy_tailed_pair": [(0.84, stats.t(3, 0, 1)), (0.16, stats.t(4, -6.5, 1.1))],
        "nineteen_to_one": [
            (0.95, stats.weibull_min(2.4, scale=10)),
            (0.05, stats.gumbel_r(25, 1.4)),
        ],
        "three_skewed_steps": [
            (0.08, stats.logistic(-7, 0.65)),
            (0.70, _gamma(3.5, 1.3, -1.5)),
            (0.22, stats.skewnorm(4, 14, 3.5)),
        ],
    },
    "narrow beside wide": {
        "five_fold_neighbour": [(0.35, stats.norm(0, 1)), (0.65, stats.norm(11, 5))],
        "spike_on_flank": [(0.92, _gamma(6, 10)), (0.08, stats.norm(98, 0.7))],
        "hundred_fold": [(0.25, stats.logistic(2, 0.055)), (0.75, stats.norm(28, 10))],
        "hits_and_misses": [(0.45, _gamma(9, 0.4)), (0.55, _lognorm(55, 0.45))],
        "two_lines_and_hump": [
            (0.10, stats.t(5, 0.12, 0.008)),
            (0.84, stats.beta(5, 5)),
            (0.06, stats.norm(0.83, 0.004)),
        ],
    },
    "many in a row": {
        "five_tight": _mix([1] * 5, [stats.norm(3.5 * i, 1) for i in range(5)]),
        "six_doublings": _mix(
            [12, 20, 24, 19, 14, 11], [_lognorm(10 * 2**i, 0.13) for i in range(6)]
        ),
        "eight_uneven": _mix(
            [9, 18, 7, 15, 20, 6, 14, 11],
            [
                stats.norm(0, 0.7),
                stats.logistic(4.6, 0.5),
                stats.norm(10, 0.6),
                _gamma(6, 0.45, 13),
                stats.t(6, 22, 1.1),
                stats.norm(30, 0.9),
                stats.skewnorm(3, 34.5, 1.6),
                stats.gumbel_r(42, 0.9),
            ],
        ),
        "ten_fading_counts": _mix(
            stats.poisson.pmf(np.arange(10), 4.2) + 0.03,
            [stats.norm(i, 0.11 + 0.01 * i) for i in range(10)],
        ),
        "fifteen_even": _mix([1] * 15, [stats.logistic(5 * i, 0.52) for i in range(15)]),
    },
}

UNIMODAL = {
    "flat": [(1.0, stats.uniform(3, 14))],
    "flat_soft_edges": [(1.0, stats.gennorm(8, 20, 5))],
    "flat_with_ramps": [(1.0, stats.trapezoid(0.12, 0.75, 0, 40))],
    "skewed_gamma": [(1.0, _gamma(2.5, 4))],
    "skewed_lognormal": [(1.0, _lognorm(30, 1.1))],
    "monotone_falling": [(1.0, stats.expon(0, 7))],
    "monotone_rising": [(1.0, stats.beta(1.6, 1))],
    "heavy_tailed": [(1.0, stats.t(1.5, 10, 2))],
    "shoulder": [(0.72, stats.norm(0, 1)), (0.28, stats.norm(2.45, 1))],
    "peak_with_long_shelf": [(0.6, stats.logistic(0, 0.6)), (0.4, stats.gennorm(4, 3, 4.5))],
}
