"""Realistic ways of recording a column whose underlying law has one mode or two."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray


def _law(rng: Generator, n: int, n_modes: int, shape: str = "normal") -> NDArray[np.float64]:
    """Draw one mode of the given shape, or unit normals at -3 and 3; spread is about 3."""
    if n_modes == 2:
        upper = rng.random(n) < rng.uniform(0.35, 0.65)
        return rng.standard_normal(n) + np.where(upper, 3.0, -3.0)
    if n_modes != 1:
        raise ValueError("n_modes must be 1 or 2")
    if shape == "skewed":
        return rng.gamma(4.0, 1.25, n) - 5.0
    if shape == "heavy":
        return 1.5 * rng.standard_t(3.0, n)
    return 2.2 * rng.standard_normal(n)


def _to_step(x: NDArray[np.float64], step: float) -> NDArray[np.float64]:
    """Round to the nearest multiple of step."""
    return np.round(x / step) * step


def exact_symmetric(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Machined lengths in mm, symmetric, at full precision."""
    return 50.0 + 0.1 * _law(rng, n, n_modes)


def exact_skewed(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Task durations in seconds, skewed to the right, at full precision."""
    return 40.0 + 4.0 * _law(rng, n, n_modes, "skewed")


def exact_heavy(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Forecast errors, heavy-tailed, at full precision."""
    return _law(rng, n, n_modes, "heavy")


def rounded_symmetric(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Wing lengths, symmetric, to the nearest 0.5 mm."""
    return _to_step(120.0 + 3.0 * _law(rng, n, n_modes), 0.5)


def rounded_skewed(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Journey times, skewed to the right, to the nearest minute."""
    return np.round(70.0 + 7.0 * _law(rng, n, n_modes, "skewed"))


def rounded_heavy(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Clock offsets, heavy-tailed, to the nearest 0.1 ms."""
    return np.round(2.0 * _law(rng, n, n_modes, "heavy"), 1)


def uneven_converter(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Volts from a converter whose bit weights are off, so codes are wide, narrow or missing."""
    level = 512.0 + rng.uniform(-30.0, 30.0) + 14.0 * _law(rng, n, n_modes)
    weights = 2.0 ** np.arange(10) + rng.normal(0.0, 0.25, 10)
    code = np.zeros(n)
    for bit in range(9, -1, -1):
        on = level >= weights[bit]
        level = level - on * weights[bit]
        code += on * 2.0**bit
    return np.round(code * 3.3 / 1023.0, 4)


def held_readings(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Line pressure from a logger that repeats its last reading through each radio dropout."""
    fresh = np.round(300.0 + 5.0 * _law(rng, n, n_modes), 3)
    repeats = np.where(rng.random(n) < 0.06, 1 + rng.geometric(0.25, n), 1)
    return np.repeat(fresh, np.minimum(repeats, max(2, n // 75)))[:n]


def polled_durations(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Job seconds seen by a client that polls every 2 s, each poll adding a little delay."""
    true = np.maximum(50.0 + 5.0 * _law(rng, n, n_modes, "skewed"), 0.1)
    polls = np.ceil(true / 2.0)
    return np.round(2.0 * polls + rng.gamma(polls, 0.012), 3)


def beat_rates(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Heart rate from a beat interval counted in samples at 100 Hz, shown in whole beats."""
    rate = np.maximum(100.0 + 7.0 * _law(rng, n, n_modes), 25.0)
    return np.round(6000.0 / np.floor(6000.0 / rate + rng.random(n)))


def body_mass_index(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Body mass index worked out from whole inches and whole pounds, kept to two decimals."""
    index = 28.0 + 1.6 * _law(rng, n, n_modes, "skewed")
    inches = rng.normal(66.0, 3.0, n)
    pounds = np.round(index * inches**2 / 703.0)
    return np.round(703.0 * pounds / np.round(inches) ** 2, 2)


def significant_figures(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Concentrations to two significant figures, so that the step grows tenfold at 10."""
    value = np.maximum(16.0 + 2.2 * _law(rng, n, n_modes, "skewed"), 0.1)
    step = 10.0 ** (np.floor(np.log10(value)) - 1.0)
    return np.round(np.round(value / step) * step, 6)


def joined_rows(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Order totals repeated once per order line after a one-to-many join."""
    totals = np.round(150.0 + 15.0 * _law(rng, n, n_modes, "skewed"), 2)
    return rng.permutation(np.repeat(totals, rng.geometric(0.45, n))[:n])


def stretched_pixels(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Eight-bit grey levels after a gamma curve and a contrast stretch, which leave a comb."""
    raw = np.clip(np.round(120.0 + 8.0 * _law(rng, n, n_modes)), 0.0, 255.0)
    curved = np.round(255.0 * (raw / 255.0) ** 1.2)
    return np.clip(np.round(128.0 + rng.uniform(1.3, 1.7) * (curved - 104.0)), 0.0, 255.0)


def averaged_repeats(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Grip strength as the mean of the one, two or three whole-kilogram tries that were valid."""
    true = 38.0 + 3.0 * _law(rng, n, n_modes)
    tries = np.round(true[:, None] + rng.normal(0.0, 1.0, (n, 3)))
    valid = rng.choice([1, 2, 3], n, p=[0.2, 0.3, 0.5])
    return np.round((tries * (np.arange(3) < valid[:, None])).sum(axis=1) / valid, 2)


def working_day_delays(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Calendar days from referral to visit, both on weekdays, which leaves a weekly ripple."""
    wait = np.maximum(np.round(90.0 + 11.0 * _law(rng, n, n_modes, "skewed")), 0.0)
    weekday = (rng.integers(0, 5, n) + wait) % 7
    return wait + np.where(weekday >= 5, 7.0 - weekday, 0.0)


def scaled_scores(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Exam scale scores looked up from raw marks, with one table for each of three forms."""
    ability = 0.35 * _law(rng, n, n_modes)
    hardness = rng.normal(0.0, 0.15, 3)[rng.integers(0, 3, n)]
    raw = np.round(70.0 / (1.0 + np.exp(hardness - ability)))
    return np.round(500.0 + 80.0 * (np.log((raw + 0.5) / (70.5 - raw)) + hardness))


def track_steps(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Metres moved between satellite fixes whose coordinates were stored to five decimals."""
    length = np.abs(18.0 + 2.2 * _law(rng, n, n_modes))
    heading = rng.uniform(0.0, 2.0 * np.pi, n)
    cell_north = 1.112
    cell_east = cell_north * np.cos(np.radians(rng.uniform(35.0, 55.0)))
    north = np.floor(length * np.cos(heading) / cell_north + rng.random(n)) * cell_north
    east = np.floor(length * np.sin(heading) / cell_east + rng.random(n)) * cell_east
    return np.round(np.hypot(north, east), 3)


def nudged_marks(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Course marks where most of those one point short of a grade boundary are lifted to it."""
    marks = np.clip(np.round(57.0 + 5.0 * _law(rng, n, n_modes)), 0.0, 100.0)
    return marks + (np.isin(marks, [39.0, 49.0, 59.0, 69.0]) & (rng.random(n) < 0.7))


def meter_differences(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Daily kWh as differences of running totals held to 0.1 in single precision."""
    used = np.abs(9.0 + 0.9 * _law(rng, n, n_modes, "skewed"))
    before = rng.uniform(500.0, 60000.0, n)
    first = np.round(before, 1).astype(np.float32)
    second = np.round(before + used, 1).astype(np.float32)
    return (second - first).astype(np.float64)


def bracket_midpoints(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Yearly pay, exact for most, but the midpoint of a show-card band for a quarter."""
    pay = np.abs(52000.0 + 5000.0 * _law(rng, n, n_modes, "skewed"))
    width = np.where(pay < 50000.0, 2500.0, 5000.0)
    midpoint = (np.floor(pay / width) + 0.5) * width
    return np.where(rng.random(n) < 0.25, midpoint, np.round(pay))


def trade_prices(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Share trades on the cent, at the half-cent midpoint, or improved by a sliver of a cent."""
    value = 24.0 + 0.04 * _law(rng, n, n_modes)
    venue = rng.random(n)
    sliver = rng.choice([-1.0, 1.0], n) * rng.choice([1e-4, 1e-3, 2e-3], n, p=[0.6, 0.3, 0.1])
    price = np.round(value, 2) + np.where(venue > 0.8, sliver, 0.0)
    return np.round(np.where(venue < 0.15, (np.floor(value * 100.0) + 0.5) / 100.0, price), 4)


def detection_limits(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Nitrate in water, with results under each laboratory's limit entered as half that limit."""
    level = rng.exponential(4.0, n) if n_modes == 1 else np.abs(5.8 + _law(rng, n, n_modes))
    limit = rng.choice([0.2, 0.5, 1.0], n, p=[0.3, 0.5, 0.2])
    return np.where(level < limit, limit / 2.0, np.round(level, 2))


def timber_volumes(rng: Generator, n: int, n_modes: int) -> NDArray[np.float64]:
    """Stem volume in cubic metres from a formula on 2 cm diameter classes and whole metres."""
    diameter = np.maximum(52.0 + 3.5 * _law(rng, n, n_modes), 8.0)
    height = np.round(rng.normal(28.0, 1.0, n))
    return np.round(0.45 * np.pi * (_to_step(diameter, 2.0) / 200.0) ** 2 * height, 3)


PLAIN = {
    "exact symmetric": exact_symmetric,
    "exact skewed": exact_skewed,
    "exact heavy-tailed": exact_heavy,
    "rounded symmetric": rounded_symmetric,
    "rounded skewed": rounded_skewed,
    "rounded heavy-tailed": rounded_heavy,
}

KINDS = {
    "uneven converter": uneven_converter,
    "held readings": held_readings,
    "polled durations": polled_durations,
    "beat rates": beat_rates,
    "body mass index": body_mass_index,
    "significant figures": significant_figures,
    "joined rows": joined_rows,
    "stretched pixels": stretched_pixels,
    "averaged repeats": averaged_repeats,
    "working-day delays": working_day_delays,
    "scaled scores": scaled_scores,
    "track steps": track_steps,
    "nudged marks": nudged_marks,
    "meter differences": meter_differences,
    "bracket midpoints": bracket_midpoints,
    "trade prices": trade_prices,
    "detection limits": detection_limits,
    "timber volumes": timber_volumes,
}
