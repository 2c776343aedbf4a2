"""Eighteen kinds of recording (KINDS) and six plain ones (PLAIN), each with one or two modes."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Values = NDArray[np.float64]
Kind = Callable[[Generator, int, int], Values]

STANDARD_LAWS: dict[str, Callable[[Generator, int], Values]] = {
    "normal": lambda rng, n: rng.normal(size=n),
    "gamma": lambda rng, n: (rng.gamma(8, size=n) - 8) / np.sqrt(8),
    "left skewed": lambda rng, n: (10 - rng.gamma(10, size=n)) / np.sqrt(10),
    "lognormal": lambda rng, n: (rng.lognormal(0, 0.3, n) - 1.046) / 0.321,
    "logistic": lambda rng, n: rng.logistic(size=n) * np.sqrt(3) / np.pi,
    "beta": lambda rng, n: (rng.beta(3, 5, n) - 0.375) / 0.1614,
}


def _smooth(rng: Generator, n: int, n_modes: int, law: str, mean: float, sd: float) -> Values:
    """Draw from one law, or from two normals 6 to 6.5 sd apart with the lower one at `mean`."""
    if n_modes == 1:
        return mean + sd * STANDARD_LAWS[law](rng, n)
    if n_modes != 2:
        raise ValueError("n_modes must be 1 or 2")
    is_upper = rng.permutation(n) < n * rng.uniform(0.32, 0.68)
    return mean + sd * (rng.normal(size=n) + rng.uniform(6, 6.5) * is_upper)


def _round_to(values: Values, step: float | Values) -> Values:
    """Round to the nearest multiple of the step."""
    return np.round(values / step) * step


def _nearest(values: Values, allowed: Values) -> Values:
    """Move each value to the nearest of the sorted allowed values."""
    return allowed[np.searchsorted((allowed[1:] + allowed[:-1]) / 2, values)]


def packed_orders(rng: Generator, n: int, n_modes: int) -> Values:
    """Bottles ordered: the need goes up to whole packs of 6, 12 or 24, less a few breakages."""
    need = np.maximum(_smooth(rng, n, n_modes, "gamma", 190, 42), 1)
    pack = rng.choice([6, 12, 24], n, p=[0.2, 0.45, 0.35])
    return np.ceil(need / pack) * pack - rng.binomial(2, 0.06, n)


def fitted_resistors(rng: Generator, n: int, n_modes: int) -> Values:
    """Ohms measured on parts picked from the E24 preferred series, each with its own error."""
    wanted = _smooth(rng, n, n_modes, "lognormal", 290, 75)
    e24 = [10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30]
    e24 += [33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91]
    nominal = _nearest(wanted, np.outer([1.0, 10.0, 100.0], e24).ravel())
    return np.round(nominal * rng.normal(1, 0.003, n), 1)


def hours_dot_minutes(rng: Generator, n: int, n_modes: int) -> Values:
    """Hours of labour on a job typed as h.mm and read as a decimal, so .60 to .99 never occur."""
    minutes = np.round(60 * np.abs(_smooth(rng, n, n_modes, "gamma", 14, 3)))
    return np.round(minutes // 60 + minutes % 60 / 100, 2)


def peak_locked_velocity(rng: Generator, n: int, n_modes: int) -> Values:
    """Flow in m/s from particle images, whose sub-pixel fit is pulled towards whole pixels."""
    pixels = _smooth(rng, n, n_modes, "left skewed", 14, 2.2)
    locked = pixels - 0.8 * np.sin(2 * np.pi * pixels) / (2 * np.pi)
    return 0.0837 * (locked + rng.normal(0, 0.02, n))


def allocator_classes(rng: Generator, n: int, n_modes: int) -> Values:
    """Bytes per allocation: 16 size classes per doubling, plus a header of varying length."""
    requested = np.maximum(_smooth(rng, n, n_modes, "lognormal", 3200, 800), 128)
    step = 2 ** (np.floor(np.log2(requested)) - 4)
    return np.ceil(requested / step) * step + rng.choice([0, 8, 16], n, p=[0.6, 0.1, 0.3])


def preset_fuel(rng: Generator, n: int, n_modes: int) -> Values:
    """Litres pumped: half the drivers stop at a round sum of money, at the price of that day."""
    litres = np.maximum(_smooth(rng, n, n_modes, "beta", 30, 7), 2)
    price = rng.choice([1.679, 1.689, 1.699, 1.719], n)
    preset = _round_to(litres * price, 5) / price
    return np.round(np.where(rng.random(n) < 0.5, preset, litres), 2)


def postcode_distances(rng: Generator, n: int, n_modes: int) -> Values:
    """Kilometres to a hospital from postcode centroids: uneven spacing and uneven populations."""
    distance = np.abs(_smooth(rng, n, n_modes, "gamma", 24, 6))
    centroids = np.cumsum(rng.uniform(0.15, 1.8, 250))
    return np.round(_nearest(distance, centroids), 3)


def high_jump_bars(rng: Generator, n: int, n_modes: int) -> Values:
    """Best height cleared in metres, where each meeting raises the bar by its own progression."""
    ability = _smooth(rng, n, n_modes, "normal", 135, 10)
    meeting = rng.choice(4, n, p=[0.5, 0.25, 0.15, 0.1])
    opening = np.array([100, 101, 103, 100])[meeting]
    rise = np.array([5, 3, 5, 4])[meeting]
    return (opening + np.floor((ability - opening) / rise) * rise) / 100


def microaggregated_turnover(rng: Generator, n: int, n_modes: int) -> Values:
    """Turnover in thousands, masked: in each region, runs of 3 to 5 ranks get the run's mean."""
    turnover = _smooth(rng, n, n_modes, "lognormal", 640, 140)
    region = rng.choice(3, n, p=[0.55, 0.3, 0.15])
    for index, run_length in enumerate((5, 4, 3)):
        rows = np.flatnonzero(region == index)
        rows = rows[np.argsort(turnover[rows])]
        run = np.minimum(np.arange(rows.size) // run_length, max(rows.size // run_length - 1, 0))
        turnover[rows] = (np.bincount(run, turnover[rows]) / np.bincount(run))[run]
    return np.round(turnover, 2)


def prorated_questionnaire(rng: Generator, n: int, n_modes: int) -> Values:
    """Total of 30 items scored 0 to 4, scaled up when the respondent skipped some items."""
    total = _smooth(rng, n, n_modes, "beta", 32, 8)
    answered = 30 - rng.choice(5, n, p=[0.7, 0.15, 0.08, 0.04, 0.03])
    points = np.clip(np.round(total * answered / 30), 0, 4 * answered)
    return np.round(points * 30 / answered, 2)


def doyle_log_volumes(rng: Generator, n: int, n_modes: int) -> Values:
    """Board feet by the Doyle rule, from whole inches of diameter and standard log lengths."""
    volume = np.maximum(_smooth(rng, n, n_modes, "gamma", 280, 65), 10)
    length = rng.choice([12, 14, 16], n, p=[0.2, 0.1, 0.7])
    diameter = np.round(4 + 4 * np.sqrt(volume / length))
    return np.round((diameter - 4) ** 2 * length / 16)


def split_adjusted_prices(rng: Generator, n: int, n_modes: int) -> Values:
    """Share prices quoted in eighths, mostly even ones, then adjusted for a 3-for-2 split."""
    price = _smooth(rng, n, n_modes, "logistic", 27, 0.7)
    before_split = rng.random(n) < 0.6
    factor = np.where(before_split, 1.5, 1.0)
    tick = np.where(rng.random(n) < 0.8, 0.25, 0.125)
    return np.round(_round_to(price * factor, tick) / factor * 0.9137, 4)


def banded_doses(rng: Generator, n: int, n_modes: int) -> Values:
    """Milligrams infused: most wards use dose bands 7% apart, the rest draw up the exact dose."""
    dose = _smooth(rng, n, n_modes, "normal", 420, 85)
    bands = _round_to(30 * 1.07 ** np.arange(70), 2)
    return np.where(rng.random(n) < 0.75, _nearest(dose, bands), np.round(np.abs(dose)))


def tree_appraisals(rng: Generator, n: int, n_modes: int) -> Values:
    """House values in thousands from a small tree model: a coarse leaf plus rare adjustments."""
    value = _smooth(rng, n, n_modes, "lognormal", 310, 50)
    leaves = np.cumsum(rng.uniform(12, 26, 120))
    adjustments = (rng.random((n, 3)) < [0.25, 0.12, 0.05]) @ rng.normal(0, 2.5, 3)
    return np.round(_nearest(value, leaves) + adjustments, 3)


def ship_wind_reports(rng: Generator, n: int, n_modes: int) -> Values:
    """Knots: anemometer readings mixed with sea-state estimates coded by half Beaufort force."""
    knots = 14 * rng.weibull(2.3, n) if n_modes == 1 else _smooth(rng, n, 2, "normal", 13, 4)
    knots = np.abs(knots)
    equivalents = 1.625 * np.arange(0, 13, 0.5) ** 1.5
    return np.round(np.where(rng.random(n) < 0.55, _nearest(knots, equivalents), knots))


def charm_prices(rng: Generator, n: int, n_modes: int) -> Values:
    """Shelf prices that end in 9.99, 4.99 or .95, some of them sold at a tenth off."""
    paid = np.maximum(_smooth(rng, n, n_modes, "gamma", 85, 20), 10)
    factor = np.where(rng.random(n) < 0.2, 0.9, 1.0)
    style = rng.choice(3, n, p=[0.45, 0.35, 0.2])
    step = np.array([10.0, 5.0, 1.0])[style]
    shaved = np.array([0.01, 0.01, 0.05])[style]
    return np.round((_round_to(paid / factor, step) - shaved) * factor, 2)


def corrected_altitudes(rng: Generator, n: int, n_modes: int) -> Values:
    """Feet over a beacon, sent in steps of 100 or 25 and corrected for the day's air pressure."""
    altitude = _smooth(rng, n, n_modes, "logistic", 3000, 190)
    correction = 27.3 * rng.choice([-4, 3, 7], n, p=[0.25, 0.55, 0.2])
    step = np.where(rng.random(n) < 0.65, 100.0, 25.0)
    return np.round(_round_to(altitude - correction, step) + correction)


def rod_counted_depths(rng: Generator, n: int, n_modes: int) -> Values:
    """Well depth in metres: most holes end with a whole 3.05 m rod, less the stick-up on top."""
    depth = np.maximum(_smooth(rng, n, n_modes, "lognormal", 48, 9), 3)
    whole_rods = np.ceil(depth / 3.048) * 3.048 - rng.gamma(4, 0.08, n)
    return np.round(np.where(rng.random(n) < 0.8, whole_rods, depth), 1)


def exact_normal(rng: Generator, n: int, n_modes: int) -> Values:
    """Exact values of a normal law."""
    return _smooth(rng, n, n_modes, "normal", 0, 1)


def exact_lognormal(rng: Generator, n: int, n_modes: int) -> Values:
    """Exact values of a lognormal law."""
    return _smooth(rng, n, n_modes, "lognormal", 52, 16)


def exact_beta(rng: Generator, n: int, n_modes: int) -> Values:
    """Exact values of a beta law."""
    return _smooth(rng, n, n_modes, "beta", 0.25, 0.06)


def whole_gamma(rng: Generator, n: int, n_modes: int) -> Values:
    """A gamma law rounded to whole numbers."""
    return np.round(_smooth(rng, n, n_modes, "gamma", 40, 8))


def tenths_logistic(rng: Generator, n: int, n_modes: int) -> Values:
    """A logistic law rounded to one decimal."""
    return np.round(_smooth(rng, n, n_modes, "logistic", 36.6, 0.4), 1)


def hundredths_left_skewed(rng: Generator, n: int, n_modes: int) -> Values:
    """A left-skewed law rounded to two decimals."""
    return np.round(_smooth(rng, n, n_modes, "left skewed", 12, 1.1), 2)


PLAIN: dict[str, Kind] = {
    "exact normal": exact_normal,
    "exact lognormal": exact_lognormal,
    "exact beta": exact_beta,
    "gamma in whole numbers": whole_gamma,
    "logistic in tenths": tenths_logistic,
    "left skewed in hundredths": hundredths_left_skewed,
}

KINDS = {
    "orders in packs": packed_orders,
    "preferred resistors": fitted_resistors,
    "hours dot minutes": hours_dot_minutes,
    "peak-locked velocities": peak_locked_velocity,
    "allocator size classes": allocator_classes,
    "preset fuel sums": preset_fuel,
    "postcode distances": postcode_distances,
    "high jump bars": high_jump_bars,
    "microaggregated turnover": microaggregated_turnover,
    "prorated questionnaire": prorated_questionnaire,
    "log volumes": doyle_log_volumes,
    "split-adjusted prices": split_adjusted_prices,
    "banded doses": banded_doses,
    "tree model appraisals": tree_appraisals,
    "ship wind reports": ship_wind_reports,
    "charm prices": charm_prices,
    "corrected altitudes": corrected_altitudes,
    "rod-counted depths": rod_counted_depths,
}
