"""Small real data sets and generators. All work offline."""

from dipkit.datasets.multiview import make_letters, make_multiview
from dipkit.datasets.projections import (
    make_noisy_boxes,
    make_pca_trap,
    make_randu,
    make_subspace_clusters,
)
from dipkit.datasets.real import load_faithful, load_galaxies, load_penguins, load_stamps
from dipkit.datasets.univariate import make_heights, make_mixture, make_modes

__all__ = [
    "load_faithful",
    "load_galaxies",
    "load_penguins",
    "load_stamps",
    "make_heights",
    "make_letters",
    "make_mixture",
    "make_modes",
    "make_multiview",
    "make_noisy_boxes",
    "make_pca_trap",
    "make_randu",
    "make_subspace_clusters",
]
