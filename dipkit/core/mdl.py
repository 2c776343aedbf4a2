"""The code length of a clustered subspace (Leiber and others 2022, sections 3.1, 3.3 and 4).

A coordinate is written to within ``precision``. If nothing is known about it, it lies somewhere
in a stretch as long as ``reach``, the data's diameter.
"""

import math

from dipkit.core.jit import f8, i8, kernel


@kernel(i8)
def integer_bits(n: int) -> float:
    """Rissanen's universal code for a count."""
    bits, term = math.log2(2.865064), float(n)
    while term > 1:
        term = math.log2(term)
        bits += term
    return bits


@kernel(f8)
def least_variance(precision: float) -> float:
    """The variance at which a coordinate costs nothing. No code can do better."""
    return precision**2 / (2 * math.pi * math.e)


@kernel(i8, i8, i8, i8, f8, f8, f8)
def subspace_bits(
    n: int, m: int, k: int, n_outliers: int, error: float, reach: float, precision: float
) -> tuple[float, float, float, float, float]:
    """Bits for the sizes, centres, labels, points and outliers of ``k`` clusters on ``m`` axes.

    ``error`` is the inliers' summed squared distance from their centres. ``n_outliers`` is -1 if
    outliers are not looked for.
    """
    if m == 0:
        return 0.0, 0.0, 0.0, 0.0, 0.0
    location = m * math.log2(reach / precision)
    inliers = n - max(n_outliers, 0)
    variance = error / (m * max(inliers, 1))

    sizes = integer_bits(m) + integer_bits(k) + math.log2(n) / 2  # the last is the variance
    centres = k * location
    labels = inliers * math.log2(k)
    points = inliers * m / 2 * math.log2(max(variance / least_variance(precision), 1.0))
    outliers = 0.0
    if n_outliers >= 0:
        outliers = integer_bits(n_outliers) + n_outliers * (math.log2(n) + location)
    return sizes, centres, labels, points, outliers


@kernel(i8, i8, i8, f8, f8, f8)
def outlier_limit(n: int, m: int, k: int, error: float, reach: float, precision: float) -> float:
    """The squared distance from its centre beyond which a point is cheaper as an outlier.

    This solves: the other points' bits, plus the point's location and index, less its label, are
    fewer than all the points' bits.
    """
    variance = error / max(m * n, 1)
    if n < 2 or m == 0 or variance <= least_variance(precision):
        return math.inf
    dearer = math.log(reach**2 / (2 * math.pi * math.e * variance))
    dearer += 2 / m * math.log(n / k)
    return error * (1 - (n - 1) / n * math.exp(-max(dearer, 0.0) / (n - 1)))
