"""A quick part of the table of false alarms, which benchmarks/false_alarms.py has in full."""

import numpy as np
import pytest

from tests.unimodal import LAWS, ON_MATRICES, ON_ONE_FEATURE, alarm

# DipDECK trains for seconds on the smallest data.
METHODS = [
    pytest.param(name, marks=[pytest.mark.slow] * (name == "DipDECK"))
    for name in (*ON_ONE_FEATURE, *ON_MATRICES)
]


@pytest.mark.parametrize("name", METHODS)
def test_at_most_a_tenth_of_unimodal_samples_get_clusters_without_a_warning(name):
    sizes = [(60, 2), (60, 100)] + [(200, 50), (600, 8)] * (name not in ("DipDECK", "AutoNR"))
    seeds = range(20 if name in ON_ONE_FEATURE else 1)
    runs = [alarm(name, law, size, seed) for law in LAWS for size in sizes for seed in seeds]
    assert np.mean([found and not warned for found, warned in runs]) <= 0.1
