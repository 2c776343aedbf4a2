"""Whether each method counts plainly separate clouds rightly at every size, or else warns."""

from collections import Counter

from joblib import Parallel, delayed

from benchmarks.tools import Rows
from tests.clouds import LAYOUTS, ON_ONE_FEATURE, SINGLE, outcome

_SIZES = (90, 600, 3000, 20_000, 200_000)
_COUNTS = (2, 3, 10, 30, 100)
_FEATURES = (2, 5, 10)
_LEAST_CLOUD = 20  # points
_FIRST_SEED = 1000  # apart from the seeds of the tests
#: The seeds, the largest n with every case, and the largest with those of `_FEW_CASES`.
_EFFORT = {
    "UniDip": (5, 200_000, 0),
    "TailoredDip": (5, 200_000, 0),
    "UniSplit": (3, 200_000, 0),
    "SkinnyDip": (2, 200_000, 0),
    "ProjectedDipMeans": (1, 20_000, 200_000),
    "DipMeans": (1, 3000, 20_000),
    "DipNSub": (1, 3000, 200_000),
    "AutoNR": (1, 3000, 200_000),
    "DipDECK": (1, 600, 3000),
}
_FEW_CASES = [("uniform", 1, 2), ("skewed", 1, 5), ("scattered", 3, 10), ("grid", 10, 2)]


def cases(name: str, n: int) -> list[tuple[str, int, int, int, int]]:
    """The arguments of `clouds` for one cell of the table. The features take turns."""
    n_seeds, in_full, in_part = _EFFORT[name]
    kinds = [(kind, 1) for kind in SINGLE]
    kinds += [(kind, k) for k in _COUNTS if n >= _LEAST_CLOUD * k for kind in LAYOUTS]
    turn = _SIZES.index(n)
    chosen = [(*kind, _FEATURES[(i + i // 3 + turn) % 3]) for i, kind in enumerate(kinds)]
    if name in ON_ONE_FEATURE:
        chosen = [(kind, k, 1) for kind, k in kinds if kind not in ("grid", "stretched")]
    elif n > in_full:
        chosen = _FEW_CASES * (n <= in_part)
    seeds = range(_FIRST_SEED, _FIRST_SEED + n_seeds)
    return [(kind, n, k, d, seed) for kind, k, d in chosen for seed in seeds]


def table() -> Rows:
    """A row for each method. A cell counts the fits that are right, warned and silently wrong."""
    for name in _EFFORT:
        runs = {n: Parallel(2)(delayed(outcome)(name, *c) for c in cases(name, n)) for n in _SIZES}
        yield row(name, {n: Counter(found) for n, found in runs.items()})


def row(name: str, tallies: dict[int, Counter[str]]) -> dict[str, object]:
    """One method's outcomes, by size."""
    cells = {
        f"n = {n:,}": f"{c['right'] + c['needless']} / {c['warned']} / {c['silent']}" * bool(c)
        for n, c in tallies.items()
    }
    needless = sum(tally["needless"] for tally in tallies.values())
    return {"method": name, **cells, "right, but warned": needless}
