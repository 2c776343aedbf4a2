"""Eighteen kinds of recording (KINDS) and six plain samples (PLAIN), with one or two modes."""

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

Values = NDArray[np.float64]


def _standard(rng: Generator, n: int, law: str) -> Values:
    """Draw from a one-mode law with mean 0 and standard deviation 1."""
    if law == "normal":
        return rng.normal(size=n)
    if law == "gamma":
        return (rng.gamma(5.0, size=n) - 5.0) / np.sqrt(5.0)
    if law == "left-skewed":
        return -_standard(rng, n, "gamma")
    if law == "lognormal":
        mean = np.exp(0.3**2 / 2)
        return (rng.lognormal(0.0, 0.3, n) - mean) / (mean * np.sqrt(np.expm1(0.3**2)))
    if law == "logistic":
        return rng.logistic(size=n) * np.sqrt(3.0) / np.pi
    if law == "gumbel":
        return (rng.gumbel(size=n) - np.euler_gamma) * np.sqrt(6.0) / np.pi
    if law == "beta":
        return (rng.beta(3.0, 5.0, n) - 3 / 8) / np.sqrt(15 / 576)
    raise ValueError(f"unknown law: {law}")


def _quantity(rng: Generator, n: int, n_modes: int, mean: float, sd: float, law: str) -> Values:
    """Draw the true quantity; a second mode holds 35-65% and lies 6 to 6.5 deviations higher."""
    if n_modes not in (1, 2):
        raise ValueError("n_modes must be 1 or 2")
    scores = _standard(rng, n, law)
    if n_modes == 2:
        upper = rng.permutation(n) < n * rng.uniform(0.35, 0.65)
        scores += upper * rng.uniform(6.0, 6.5)
    return mean + sd * scores


def _nearest(values: Values, step: ArrayLike) -> Values:
    """Round to the nearest multiple of a step, which may differ from row to row."""
    return np.round(np.round(values / step) * step, 10)


def _snap(values: Values, levels: Values) -> Values:
    """Replace each value with the nearest of some sorted levels."""
    return levels[np.searchsorted((levels[1:] + levels[:-1]) / 2, values)]


def uneven_converter(rng: Generator, n: int, n_modes: int) -> Values:
    """Tank pressure (kPa) through a converter whose bit weights give wide and missing codes."""
    code = _quantity(rng, n, n_modes, 1500.0, 45.0, "normal")
    weights = 2.0 ** np.arange(11, -1, -1)
    weights[-5:-1] += [-1.2, 0.7, -0.35, 0.2]
    result = np.zeros(n)
    for bit, weight in zip(range(11, -1, -1), weights, strict=False):
        is_set = code >= weight
        code = code - is_set * weight
        result += is_set * 2**bit
    return np.round(result * 0.1709 - 12.4, 2)


def bunch_finish(rng: Generator, n: int, n_modes: int) -> Values:
    """Race times (s): the up to six riders of a close bunch all get their leader's time."""
    times = np.sort(_quantity(rng, n, n_modes, 14400.0, 700.0, "gamma"))
    bunch_size = 1
    recorded = times.copy()
    for rider in range(1, n):
        joins = times[rider] - times[rider - 1] < 3.0 and bunch_size < 6
        bunch_size = bunch_size + 1 if joins else 1
        if joins:
            recorded[rider] = recorded[rider - 1]
    return rng.permutation(np.floor(recorded))


def hand_and_electronic_times(rng: Generator, n: int, n_modes: int) -> Values:
    """Sprint times (s): hand times go up to a tenth and gain 0.24, among electronic times."""
    times = _quantity(rng, n, n_modes, 12.3, 0.45, "gumbel")
    by_hand = np.ceil((times - 0.24 + rng.normal(0.0, 0.06, n)) * 10) / 10 + 0.24
    return np.round(np.where(rng.random(n) < 0.55, by_hand, np.ceil(times * 100) / 100), 2)


def readable_file_sizes(rng: Generator, n: int, n_modes: int) -> Values:
    """File sizes (bytes) parsed from a listing that rounds up to '9.4M' or, past ten, '11M'."""
    size = _quantity(rng, n, n_modes, 11.0, 2.6, "lognormal")
    shown = np.where(size < 10, np.ceil(size * 10) / 10, np.ceil(size))
    return np.round(shown * 2**20)


def weekly_clinic(rng: Generator, n: int, n_modes: int) -> Values:
    """Days to follow-up: most return on the same weekday, some a day off, others on any day."""
    due = _quantity(rng, n, n_modes, 120.0, 26.0, "gamma")
    booked = _nearest(due, 7.0) + rng.choice([-1, 0, 1], n, p=[0.12, 0.76, 0.12])
    return np.where(rng.random(n) < 0.75, booked, np.round(due))


def spherical_equivalent(rng: Generator, n: int, n_modes: int) -> Values:
    """Refraction (dioptres): sphere plus half the cylinder, each in quarters, cut to 2 places."""
    refraction = _quantity(rng, n, n_modes, -5.0, 1.1, "left-skewed")
    cylinder = -rng.choice([0, 0.25, 0.5, 0.75, 1, 1.5], n, p=[0.45, 0.06, 0.22, 0.1, 0.12, 0.05])
    sphere = _nearest(refraction - cylinder / 2, 0.25)
    return np.trunc((sphere + cylinder / 2) * 100) / 100


def billed_gas(rng: Generator, n: int, n_modes: int) -> Values:
    """Gas use (kWh): whole dial units between two readings times the month's calorific value."""
    volume = _quantity(rng, n, n_modes, 24.0, 5.0, "beta")
    units = np.floor(rng.random(n) + volume)
    calorific = rng.choice(np.round(rng.normal(39.3, 0.15, 12), 1), n)
    return np.round(units * 2.83 * 1.02264 * calorific / 3.6, 1)


def fleet_of_scales(rng: Generator, n: int, n_modes: int) -> Values:
    """Calf weights (kg) from five scales reading in 2 kg steps, each with its own correction."""
    weight = _quantity(rng, n, n_modes, 110.0, 9.0, "logistic")
    correction = np.round(rng.normal(0.0, 0.5, 5), 2)
    row_correction = rng.choice(correction, n, p=[0.5, 0.25, 0.13, 0.08, 0.04])
    return np.round(_nearest(weight - row_correction, 2.0) + row_correction, 2)


def dew_point(rng: Generator, n: int, n_modes: int) -> Values:
    """Indoor dew point (C) computed from whole degrees and whole percent of humidity."""
    true_dew = _quantity(rng, n, n_modes, 4.0, 1.3, "normal")
    air = np.maximum(rng.normal(22.0, 0.6, n), true_dew)
    exponent = 17.62 * (true_dew / (243.12 + true_dew) - air / (243.12 + air))
    humidity, air = np.round(100 * np.exp(exponent)), np.round(air)
    magnus = np.log(humidity / 100) + 17.62 * air / (243.12 + air)
    return np.round(243.12 * magnus / (17.62 - magnus), 2)


def kidney_filtration(rng: Generator, n: int, n_modes: int) -> Values:
    """Filtration rate (mL/min) of a birth cohort, from sex and creatinine to 0.1 mg/dL."""
    rate = _quantity(rng, n, n_modes, 24.0, 4.5, "beta")
    factor = 175.0 * 70.0**-0.203 * np.where(rng.random(n) < 0.5, 0.742, 1.0)
    creatinine = np.round((factor / rate) ** (1 / 1.154), 1)
    return np.round(factor * creatinine**-1.154, 1)


def cloud_base(rng: Generator, n: int, n_modes: int) -> Values:
    """Cloud base (ft above sea), coded down to 100 ft below 5,000 and to 500 ft above that."""
    height = _quantity(rng, n, n_modes, 4700.0, 1100.0, "gamma")
    step = np.where(height < 5000, 100.0, 500.0)
    return np.floor(height / step) * step + 433.0


def salary_spine(rng: Generator, n: int, n_modes: int) -> Values:
    """Salaries placed on an uneven national pay spine; some staff get one fixed allowance."""
    worth = _quantity(rng, n, n_modes, 33000.0, 4200.0, "lognormal")
    spine = np.round(14000 * np.cumprod(1 + rng.uniform(0.018, 0.033, 95)))
    allowance = np.where(rng.random(n) < 0.2, 2134.0, 0.0)
    return _snap(worth - allowance, spine) + allowance


def pooled_currencies(rng: Generator, n: int, n_modes: int) -> Values:
    """Rents (euros) agreed in round sums of four currencies and converted at fixed rates."""
    rent = _quantity(rng, n, n_modes, 1250.0, 240.0, "gumbel")
    country = rng.choice(4, n, p=[0.4, 0.3, 0.2, 0.1])
    rate = np.array([1.0, 0.8571, 11.43, 4.312])[country]
    step = np.array([50.0, 25.0, 500.0, 100.0])[country]
    return np.round(_nearest(rent * rate, step) / rate, 2)


def interpolated_gaps(rng: Generator, n: int, n_modes: int) -> Values:
    """River stage (cm) read whole in short visits; missed readings are filled in linearly."""
    level = _quantity(rng, n, n_modes, 60.0, 6.0, "gumbel")
    first, last = np.round(level + rng.normal(0.0, 0.8, (2, n)))
    span = rng.choice([2, 3, 4, 6], n, p=[0.5, 0.25, 0.15, 0.1])
    filled = first + (last - first) * rng.integers(1, span) / span
    return np.round(np.where(rng.random(n) < 0.35, filled, first), 3)


def rounded_twice(rng: Generator, n: int, n_modes: int) -> Values:
    """Haemoglobin (g/L) shown in half units, then rounded half to even: evens get three in four."""
    level = _quantity(rng, n, n_modes, 92.0, 8.0, "left-skewed")
    return np.round(_nearest(level, 0.5))


def plate_counts(rng: Generator, n: int, n_modes: int) -> Values:
    """Colonies per mL: the next plate is counted above 250, and two figures are reported."""
    density = _quantity(rng, n, n_modes, 1800.0, 380.0, "lognormal")
    crowded = np.round(density / 10)
    diluted = np.round(density / 100 * rng.normal(1.0, 0.03, n))
    estimate = np.where(crowded <= 250, crowded * 10.0, diluted * 100.0)
    step = 10.0 ** (np.floor(np.log10(np.maximum(estimate, 10.0))) - 1)
    return np.floor(estimate / step + 0.5) * step


def bond_yields(rng: Generator, n: int, n_modes: int) -> Values:
    """Yields (%) of a two-year note from prices in 32nds, some with half or quarter ticks."""
    true_yield = _quantity(rng, n, n_modes, 3.9, 0.07, "logistic")
    tick = rng.choice([1 / 32, 1 / 64, 1 / 128], n, p=[0.55, 0.3, 0.15])
    price = _nearest(100 / (1 + true_yield / 200) ** 4, tick)
    return np.round(200 * ((100 / price) ** 0.25 - 1), 3)


def noisy_release(rng: Generator, n: int, n_modes: int) -> Values:
    """Commutes (km) in 2 km steps; half were blurred for privacy by a small percentage."""
    distance = _nearest(_quantity(rng, n, n_modes, 34.0, 8.0, "beta"), 2.0)
    blur = rng.choice([-1.0, 1.0], n) * rng.uniform(0.003, 0.012, n)
    return np.round(distance * (1 + blur * (rng.random(n) < 0.5)), 2)


def exact_normal(rng: Generator, n: int, n_modes: int) -> Values:
    """Exact normal values."""
    return _quantity(rng, n, n_modes, 50.0, 4.0, "normal")


def exact_lognormal(rng: Generator, n: int, n_modes: int) -> Values:
    """Exact lognormal values."""
    return _quantity(rng, n, n_modes, 3.0, 0.9, "lognormal")


def exact_beta(rng: Generator, n: int, n_modes: int) -> Values:
    """Exact values of a bounded law."""
    return _quantity(rng, n, n_modes, 0.2, 0.07, "beta")


def whole_gamma(rng: Generator, n: int, n_modes: int) -> Values:
    """Gamma values rounded to whole numbers."""
    return np.round(_quantity(rng, n, n_modes, 28.0, 9.0, "gamma"))


def logistic_tenths(rng: Generator, n: int, n_modes: int) -> Values:
    """Logistic values rounded to one decimal place."""
    return np.round(_quantity(rng, n, n_modes, 36.6, 0.45, "logistic"), 1)


def gumbel_hundredths(rng: Generator, n: int, n_modes: int) -> Values:
    """Gumbel values rounded to two decimal places."""
    return np.round(_quantity(rng, n, n_modes, 7.0, 1.2, "gumbel"), 2)


PLAIN = {
    "exact normal": exact_normal,
    "exact lognormal": exact_lognormal,
    "exact beta": exact_beta,
    "whole gamma": whole_gamma,
    "logistic in tenths": logistic_tenths,
    "gumbel in hundredths": gumbel_hundredths,
}

KINDS = {
    "uneven converter": uneven_converter,
    "bunch finish": bunch_finish,
    "hand and electronic times": hand_and_electronic_times,
    "readable file sizes": readable_file_sizes,
    "weekly clinic": weekly_clinic,
    "spherical equivalent": spherical_equivalent,
    "billed gas": billed_gas,
    "fleet of scales": fleet_of_scales,
    "dew point": dew_point,
    "kidney filtration": kidney_filtration,
    "cloud base": cloud_base,
    "salary spine": salary_spine,
    "pooled currencies": pooled_currencies,
    "interpolated gaps": interpolated_gaps,
    "rounded twice": rounded_twice,
    "plate counts": plate_counts,
    "bond yields": bond_yields,
    "noisy release": noisy_release,
}
