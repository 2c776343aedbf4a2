"""A quick part of the table of false alarms, which benchmarks/false_alarms.py has in full."""

import numpy as np
import pytest

import dipkit as dk
from tests.unimodal import LAWS, ON_MATRICES, ON_ONE_FEATURE, alarm

# DipDECK trains for seconds on the smallest data.
MARKS = {"DipDECK": pytest.mark.slowest, "DipNSub": pytest.mark.slow, "AutoNR": pytest.mark.slow}
METHODS = [pytest.param(n, marks=MARKS.get(n, ())) for n in (*ON_ONE_FEATURE, *ON_MATRICES)]


@pytest.mark.parametrize("name", METHODS)
def test_at_most_a_tenth_of_unimodal_samples_get_clusters_without_a_warning(name):
    sizes = [(60, 2), (60, 100)] + [(200, 50), (600, 8)] * (name not in ("DipDECK", "AutoNR"))
    seeds = range(20 if name in ON_ONE_FEATURE else 1)
    runs = [alarm(name, law, size, seed) for law in LAWS for size in sizes for seed in seeds]
    assert np.mean([found and not warned for found, warned in runs]) <= 0.1


def test_dip_means_says_when_it_has_split_a_flat_square(rng):
    with pytest.warns(UserWarning, match="edge of a flat cloud"):
        dk.DipMeans(0.3, max_clusters=2, random_state=0).fit(rng.random((2000, 2)))


@pytest.mark.slow
def test_autonr_gives_up_on_a_cloud_with_many_different_widths(rng):
    with pytest.warns(UserWarning, match="search was stopped"):
        model = dk.AutoNR(n_init=1, random_state=0).fit(LAWS["thin"](rng, 500, 100))
    assert len(model.n_clusters_) < 15
