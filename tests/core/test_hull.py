import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from dipkit.core.hull import LOWER, UPPER, hull_of
from tests.support import samples


def gift_wrapped(x, side):
    """From each vertex, go to the farthest point that has all others on one side."""
    vertices = [0]
    while (at := vertices[-1]) < len(x) - 1:
        later = np.arange(at + 1, len(x))
        run_per_rise = side * (x[later] - x[at]) / (later - at)
        vertices.append(int(later[run_per_rise == run_per_rise.max()][-1]))
    return vertices


@given(samples(most=5000), st.sampled_from([LOWER, UPPER]), st.floats(0, 0.9))
def test_hull_equals_gift_wrapping(x, side, skipped):
    x = np.sort(np.round(x * 1024))  # whole numbers make collinearity exact
    first = int(skipped * len(x))
    assert (hull_of(x, first, len(x) - 1, side) - first).tolist() == gift_wrapped(x[first:], side)
