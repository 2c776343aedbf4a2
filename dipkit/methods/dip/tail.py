"""How the dip's p-value falls beyond the table, by the theory of large deviations.

Uniform points are likeliest to reach a large dip by crowding both ends of their range and leaving
the middle sparse. The chance of that falls as exp(-n K), where K is the Kullback-Leibler divergence
of that shape from the uniform. K is about 16 dip² at first, and has no bound as the dip nears 1/4.
Nothing here is fitted. `python -m benchmarks dip.tail` checks it by simulation.
"""

from math import log1p

_IMPOSSIBLE = -1e3  # per point: below that of any possible dip, and finite, so that sums still rank


def log_tail(dip: float, n: int) -> float:
    """log p, but for a term that depends on `n` alone."""
    # The largest dip is that of two point masses. With an odd n they are unequal, and it is less.
    room, least_room = 1 - 4 * dip, n % 2 / n
    if room - least_room < 1e-14:
        return _IMPOSSIBLE * n
    # Two of the points only set the range. The second term takes p to 0 at an odd n's largest dip.
    return -(n - 2) * _divergence(dip) + (n // 2 - 1) * log1p(-((least_room / room) ** 2))


def _divergence(dip: float) -> float:
    """K for two ends of this `width`, each with a `surplus` of probability from the middle."""
    width = (1 - 4 * dip) / (3 - 8 * dip)  # the best at dips of 0 and 1/4, and close to it between
    surplus, middle = 2 * dip * (1 - width), 1 - 2 * width
    ends = 2 * (width + surplus) * log1p(surplus / width)
    left = max(middle - 2 * surplus, 0.0)
    return ends + (left * log1p(-2 * surplus / middle) if left else 0.0)
