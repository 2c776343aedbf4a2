"""The unimodal distribution that is closest to a sample."""

import numpy as np

from dipkit.core.arrays import Array
from dipkit.core.hull import LOWER, UPPER, hull_of
from dipkit.methods.dip.statistic import Dip


def closest_unimodal(x: Array, dip: Dip) -> tuple[Array, Array]:
    """The indices and heights of a unimodal curve that stays within the dip of the ECDF.

    It is a string pulled taut between the raised gcm and the lowered lcm: it follows the first,
    crosses on their common tangent, and follows the second.
    """
    n = len(x)
    gcm = np.r_[hull_of(x, 0, dip.low, LOWER)[:-1], hull_of(x, dip.low, dip.high, LOWER)]
    lcm = np.r_[hull_of(x, dip.low, dip.high, UPPER)[:-1], hull_of(x, dip.high, n - 1, UPPER)]
    raised, lowered = gcm / n + dip.statistic, (lcm + 1) / n - dip.statistic
    leave, join = int(gcm.searchsorted(dip.low)), int(lcm.searchsorted(dip.high))
    if x[dip.high] > x[dip.low]:
        i, j = np.arange(leave, len(gcm)), np.arange(join + 1)
        origin, width = x[dip.low], x[dip.high] - x[dip.low]
        u, v = (x[gcm[i]] - origin) / width, (x[lcm[j]] - origin) / width
        slope = lowered[join] - raised[leave]
        while True:  # each pass finds a steeper crossing, and there are finitely many
            a, b = np.argmin(raised[i] - slope * u), np.argmax(lowered[j] - slope * v)
            if v[b] <= u[a] or (lowered[j[b]] - raised[i[a]]) / (v[b] - u[a]) <= slope:
                break
            leave, join = int(i[a]), int(j[b])
            slope = (lowered[join] - raised[leave]) / (v[b] - u[a])
    return np.r_[gcm[: leave + 1], lcm[join:]], np.r_[raised[: leave + 1], lowered[join:]]
