"""Whether a network sees all features on one scale, or each on its own."""

from typing import Any, NamedTuple

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.scaling import Scaling

_UNLIKE = 10  # times as wide


class FeatureScalings(NamedTuple):
    """A `Scaling` for each feature, which standardises it."""

    scalings: tuple[Scaling, ...]

    def inward(self, X: Array) -> Array:
        """From the data's units."""
        return np.hstack([f.inward(x[:, None]) for f, x in zip(self.scalings, X.T, strict=True)])

    def outward(self, points: Array) -> Array:
        """Back to the data's units."""
        columns = zip(self.scalings, points.T, strict=True)
        return np.hstack([f.outward(x[:, None]) for f, x in columns])


def scaling_for(X: Array, standardize: Any) -> Scaling | FeatureScalings:
    """The scaling that the parameter `standardize` asks for."""
    is_auto = isinstance(standardize, str) and standardize == "auto"
    if not is_auto and not isinstance(standardize, bool | np.bool_):
        raise ValueError(f"standardize must be 'auto', True or False; got {standardize!r}.")
    if have_unlike_scales(X) if is_auto else standardize:
        return FeatureScalings(tuple(Scaling.of(x[:, None]) for x in X.T))
    return Scaling.of(X)


def have_unlike_scales(X: Array) -> bool:
    """Whether the widest feature's range is over ten times that of half of those that vary.

    Ranges tell units apart, where variances would not: a pixel near an image's edge is seldom
    inked, but then as dark as any other.
    """
    ranges = X.max(axis=0) / 2 - X.min(axis=0) / 2
    varying = np.sort(ranges[ranges > 0])
    return len(varying) > 1 and varying[-1] / _UNLIKE > varying[(len(varying) - 1) // 2]


FeatureFrames = FeatureScalings  # its name in the second release's pickles
