"""The DipEncoder's loss and gradients, for all pairs of clusters in a batch."""

import numpy as np

from dipkit.core.arrays import Array
from dipkit.core.dip import CORNER, dip_sorted
from dipkit.core.jit import f8, i8, kernel, reads, writes

SIZE_RATIO = 3  # the larger cluster lends at most this many times the smaller one's points


@kernel(writes(f8), writes(i8))
def _sort_with(values: Array, rows: Array) -> None:
    """Shell sort, which suits a few dozen values; `rows` follow."""
    gap = 1
    while gap < len(values) // 9:
        gap = 3 * gap + 1
    while gap > 0:
        for i in range(gap, len(values)):
            value, row, j = values[i], rows[i], i
            while j >= gap and values[j - gap] > value:
                values[j], rows[j] = values[j - gap], rows[j - gap]
                j -= gap
            values[j], rows[j] = value, row
        gap //= 3


@kernel(
    *(reads(f8, 2), reads(i8), reads(i8), reads(f8, 2), reads(f8)),
    *(writes(f8, 2), writes(f8, 2), writes(f8, 2)),
    *(writes(f8), writes(i8), writes(i8, 2), writes(i8)),
)
def dip_losses(
    z: Array,
    order: Array,
    starts: Array,
    axes: Array,
    pair_slopes: Array,
    dips: Array,
    wrt_z: Array,
    wrt_axes: Array,
    values: Array,
    rows: Array,
    hulls: Array,
    state: Array,
) -> None:
    """Fill in each pair's three dips, and add their weighted gradients to `wrt_z` and `wrt_axes`.

    Cluster c is the rows `order[starts[c]:starts[c + 1]]`, in random order. A pair's dips are the
    first cluster's, the second's and both together, or NaN if either is missing. The gradient is
    that of the mean over pairs of (first² + second²) / 4 + (0.25 - both)² / 2, which is the paper's
    loss with its weights. Unless `pair_slopes` is empty, the last term is another, which has these
    derivatives by each pair's dip. The last four arrays are room for all the rows of `z`.
    """
    m, k = z.shape[1], len(starts) - 1
    pair = -1
    for a in range(k):
        for b in range(a + 1, k):
            pair += 1
            size_a, size_b = starts[a + 1] - starts[a], starts[b + 1] - starts[b]
            for part in range(3):
                dips[pair, part] = np.nan
                if size_a == 0 or size_b == 0:
                    continue
                from_a, from_b = size_a * (part != 1), size_b * (part != 0)
                if part == 2:
                    from_a, from_b = (
                        min(size_a, SIZE_RATIO * size_b),
                        min(size_b, SIZE_RATIO * size_a),
                    )
                size = from_a + from_b
                for i in range(size):
                    rows[i] = order[starts[a] + i if i < from_a else starts[b] + i - from_a]
                    values[i] = 0.0
                    for j in range(m):
                        values[i] += z[rows[i], j] * axes[pair, j]
                _sort_with(values[:size], rows[:size])
                dip = dips[pair, part] = min(dip_sorted(values[:size], hulls, state), 0.25)

                first, apex, last = state[CORNER], state[CORNER + 1], state[CORNER + 2]
                # No triangle, or one so thin that its slope is rounding error, gives no gradient.
                if first < 0 or values[last] - values[first] <= 1e-6 * (
                    values[size - 1] - values[0]
                ):
                    continue
                width = values[last] - values[first]
                share = (values[apex] - values[first]) / width
                slope = (last - first) / (2 * size * width) / len(axes)
                slope *= 1 if (last - first) * share > apex - first else -1
                if part < 2:
                    slope *= dip / 2
                else:
                    slope *= pair_slopes[pair] if len(pair_slopes) else dip - 0.25
                for corner, pull in ((first, share - 1), (apex, 1.0), (last, -share)):
                    for j in range(m):
                        wrt_z[rows[corner], j] += slope * pull * axes[pair, j]
                        wrt_axes[pair, j] += slope * pull * z[rows[corner], j]
