"""Simulate the table of dip quantiles: python scripts/make_dip_table.py (about five minutes)."""

from pathlib import Path

import numpy as np
from tqdm import tqdm

from dipkit.methods.dip.bootstrap import null_dips

TABLE = Path(__file__).parents[1] / "dipkit" / "methods" / "dip" / "table.csv"
SIZES = [
    *range(4, 21),
    *(23, 26, 30, 35, 40, 50, 60, 75, 100, 130, 170, 220, 300, 400, 550, 750),
    *(1000, 1400, 2000, 3000, 5000, 8000, 14000, 25000, 50000, 100000),
]
PVALUES = [
    *(0.9999, 0.999, 0.995, 0.99, 0.98, 0.97),
    *(np.arange(95, 10, -2.5) / 100),
    *(np.arange(10, 1, -1) / 100),
    *(0.015, 0.01, 0.007, 0.005, 0.003, 0.002, 0.001, 0.0005, 0.0002, 0.0001),
]


def main() -> None:
    """Write a row per sample size: the dips that uniform samples exceed with each probability."""
    lines = ["n," + ",".join(f"{p:g}" for p in PVALUES)]
    for n in tqdm(SIZES):
        repeats = 1_000_000 if n <= 2000 else 200_000
        dips = null_dips(n, repeats, np.random.SeedSequence(n), n_jobs=-1)
        quantiles = np.quantile(dips, 1 - np.array(PVALUES))
        lines.append(f"{n}," + ",".join(f"{quantile:.6g}" for quantile in quantiles))
    TABLE.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
