"""A model's code length by part, and the two constants that the encoding takes from the data."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import pdist

from dipkit.core.arrays import Array
from dipkit.core.mdl import integer_bits

_FARTHEST = 1000
_FINEST = 1e-7  # of the data's spread; sums of squares resolve nothing finer


class Bits(NamedTuple):
    """The bits that describe a subspace, as `core.mdl.subspace_bits` counts them."""

    sizes: float  # how many axes and clusters, and their variance
    centres: float
    labels: float  # which cluster each point is in
    points: float  # where it lies, given its centre
    outliers: float

    @property
    def total(self) -> float:
        return sum(self)


def saved_on_shared_outliers(labellings: Sequence[Array]) -> float:
    """The bits saved by listing the outliers of all subspaces once, if that is shorter.

    Each subspace then says which of the list are its own. The paper lists them per subspace, so
    that outliers common to two views would make one product clustering the cheaper.
    """
    masks = [labels < 0 for labels in labellings]
    counts = [int(np.count_nonzero(mask)) for mask in masks]
    if sum(count > 0 for count in counts) < 2:
        return 0.0
    listed, index = int(np.count_nonzero(np.any(masks, axis=0))), math.log2(len(masks[0]))
    choices = sum(math.log2(math.comb(listed, count)) for count in counts)
    return max(0.0, (sum(counts) - listed) * index - choices - integer_bits(listed))


def precision_of(X: Array) -> float:
    """The mean over the features of the least gap between two values."""
    gaps = np.diff(np.sort(X, axis=0), axis=0)
    least = np.where(gaps > 1e-12, gaps, np.inf).min(axis=0, initial=np.inf)
    varying = least[least < np.inf]
    return max(float(varying.mean()), _FINEST) if len(varying) else 1.0


def diameter_of(centred: Array) -> float:
    """The largest distance between two points: exact up to 1000 points, and nearly so beyond.

    Its ends lie far from the centre, so only the farthest points are compared, and then the
    points that are farthest from those.
    """
    norms = np.einsum("ij,ij->i", centred, centred)
    outer = np.argsort(norms)[-_FARTHEST:]
    opposite = [np.argmax(norms - 2 * centred @ centred[point]) for point in outer[-10:]]
    return float(pdist(centred[np.union1d(outer, opposite)]).max(initial=0))
