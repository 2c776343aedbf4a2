"""Weighted Gaussian kernel sums, with a bandwidth of its own at each place."""

import math

from dipkit.core.arrays import Array
from dipkit.core.jit import f8, i8, kernel, reads, writes

REACH = 5.0  # bandwidths, beyond which a point adds nothing


@kernel(reads(f8), reads(f8, 2), reads(f8), reads(f8), reads(i8, 2), writes(f8, 2))
def local_sums(
    x: Array, weights: Array, places: Array, widths: Array, ranges: Array, out: Array
) -> None:
    """The rows of `out` get the bells' sum at each place, and its slope in standard errors.

    The slope is given twice: the second is free of the bias that smoothing gives a lopsided peak.
    `weights` has a row for the weights and one for their squares, and `ranges` the start and stop
    of the points within reach.
    """
    for at in range(len(places)):
        bells = plain = plain_variance = corrected = corrected_variance = 0.0
        for i in range(ranges[0, at], ranges[1, at]):
            z = (x[i] - places[at]) / widths[at]
            bell = math.exp(-0.5 * z * z)
            pull, correction = z * bell, 5 - z * z
            bells += weights[0, i] * bell
            plain += weights[0, i] * pull
            plain_variance += weights[1, i] * pull**2
            corrected += weights[0, i] * pull * correction
            corrected_variance += weights[1, i] * (pull * correction) ** 2
        out[0, at] = bells
        out[1, at] = plain / math.sqrt(plain_variance + 1e-300)
        out[2, at] = corrected / math.sqrt(corrected_variance + 1e-300)
