"""What the lessons share whose result is directions, and no clustering."""

from typing import Any

import numpy as np

from dipkit.lessons.drawing.plane import PlaneLesson
from dipkit.lessons.lesson import R, count, listed

_MOST_LISTED = 3


class DirectionsLesson(PlaneLesson[R]):
    """The lesson of an estimator with `components_` and their `dips_`."""

    topics = ("modes", "dip", "space", "pursuit")

    def outcome(self, result: Any) -> str:
        dips = result.dips_
        axes = count(len(dips), "axis", "axes")
        if len(dips) > _MOST_LISTED:
            return f"{axes} with dips up to {dips.max():.3f}"
        found = listed([f"{dip:.3f}" for dip in dips])
        return f"{axes} with {'dips' if len(dips) > 1 else 'a dip'} of {found}"

    def labels(self, result: Any) -> None:
        return None

    def difference(self, own: Any, other: Any) -> str:
        angle = np.degrees(np.arccos(min(1, abs(own.components_[0] @ other.components_[0]))))
        apart = f" Their first axes are {angle:.0f}° apart." * bool(round(angle))
        return super().difference(own, other) + apart
