"""What speaks against SkinnyDip's boxes, and its warnings of too many features."""

from collections.abc import Sequence

import numpy as np

from dipkit.core.arrays import Array
from dipkit.intake.notices import warn
from dipkit.intake.scaling import Scaling
from dipkit.methods.projection.skinnydip_records import Doubts, Scan
from dipkit.methods.separation import doubt_in_space

_LEAST_TESTABLE = 4  # points
_NEARLY_ALL = 0.9
_MANY_IDLE = 3  # features; with fewer, it is the data that are nearly all noise


def find_doubts(X: Array, labels: Array, scans: Sequence[Scan], alpha: float) -> Doubts:
    """Judge each split by Bonferroni's rule, the noise by the idle features, and then the boxes."""
    n_tests = sum(scan.size >= _LEAST_TESTABLE for scan in scans)
    splits = [scan for scan in scans if scan.n_intervals > 1]
    chance = tuple(scan for scan in splits if scan.pvalue < alpha <= scan.pvalue * n_tests)
    cutting = sorted({scan.feature for scan in splits})
    idle = tuple(sorted({*range(X.shape[1])} - {*cutting}))
    if np.mean(labels < 0) < _NEARLY_ALL or len(idle) < _MANY_IDLE:
        idle = ()
    if chance or idle:
        return Doubts(n_tests, chance, idle)
    points, cut_on = Scaling.of(X).inward(X), X[:, cutting]
    cut_on = cut_on / np.maximum(np.abs(cut_on).max(axis=0), np.finfo(float).tiny)
    return Doubts(n_tests, (), (), doubt_in_space(points, labels, cut_on))


def warn_of(doubts: Doubts, alpha: float, noise: float, names: Sequence[str]) -> None:
    """Name each doubt's cause and remedy."""
    if doubts.chance:
        weakest = max(doubts.chance, key=lambda scan: scan.pvalue)
        warn(
            f"SkinnyDip's split along {names[weakest.feature]} may be chance. It has "
            f"p = {weakest.pvalue:.2g}, but {doubts.n_tests} boxes and features were tested, each "
            f"at alpha={alpha:g}. Pass fewer features, or alpha={alpha / doubts.n_tests:.2g} to "
            "allow for so many tests."
        )
    if doubts.idle:
        warn(
            f"SkinnyDip calls {noise:.1%} of the points noise. Every feature trims every box to "
            f"its core, also the {len(doubts.idle)} of {len(names)} features that split no box. "
            "Pass only the few features that show clusters, or use DipNSub, which looks for them."
        )
