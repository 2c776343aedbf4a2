"""The two ways in which many features mislead SkinnyDip, and its warnings of them."""

from collections.abc import Sequence

from dipkit.intake.notices import warn
from dipkit.methods.projection.skinnydip_records import Doubts, Scan

_LEAST_TESTABLE = 4  # points
_NEARLY_ALL = 0.9
_MANY_IDLE = 3  # features; with fewer, it is the data that are nearly all noise


def find_doubts(scans: Sequence[Scan], alpha: float, noise: float) -> Doubts:
    """Judge each split by Bonferroni's rule, and the share of `noise` by the features behind it."""
    n_tests = sum(scan.size >= _LEAST_TESTABLE for scan in scans)
    splits = [scan for scan in scans if scan.n_intervals > 1]
    chance = tuple(scan for scan in splits if scan.pvalue < alpha <= scan.pvalue * n_tests)
    idle = tuple(sorted({scan.feature for scan in scans} - {scan.feature for scan in splits}))
    return Doubts(n_tests, chance, idle if noise >= _NEARLY_ALL and len(idle) >= _MANY_IDLE else ())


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
