"""Simulate the scan's evidence on uniform samples, and write the table of its quantiles.

python -m scripts.make_scan_table
"""

from pathlib import Path

import numpy as np

from dipkit.core.scan import weigh_valleys

PATH = Path(__file__).parents[1] / "dipkit" / "methods" / "modes" / "scan_table.csv"
SIZES = [*range(8, 25), 27, 30, 35, 40, 50, 60, 80, 100, 140, 200, 300, 500]
SIZES += [1000, 2000, 5000, 20_000, 100_000]
PVALUES = (0.95, 0.8, 0.6, 0.4, 0.3, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002)
_LEAST = -10.0  # stands for samples with no valley at all


def evidence(n: int, rng: np.random.Generator) -> float:
    ranks = np.arange(n, dtype=float)
    sums = np.array([np.cumsum(rng.exponential(size=n)), ranks, ranks])
    return max(weigh_valleys(sums, 0, n - 1, 1.0, np.empty(6, np.int64))[0], _LEAST)


def main() -> None:
    lines = [",".join(map(str, ["n", *PVALUES]))]
    for n in SIZES:
        rng, n_samples = np.random.default_rng([7, n]), np.clip(50_000_000 // n, 5000, 100_000)
        found = np.quantile([evidence(n, rng) for _ in range(n_samples)], 1 - np.array(PVALUES))
        lines.append(",".join([str(n), *(f"{value:.3f}" for value in found)]))
        print(lines[-1], flush=True)
    PATH.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
