"""At any size, a count of plainly separate clouds is right or comes with a warning.

benchmarks/sizes.py has the full sweep.
"""

import numpy as np
import pytest
from sklearn.datasets import load_digits

import dipkit as dk
from dipkit.methods.separation import swallowed_groups
from tests.clouds import ON_ONE_FEATURE, SINGLE, clouds, fitted, outcome
from tests.methods.warned import warnings_of

ON_MATRICES = ("SkinnyDip", "DipMeans", "ProjectedDipMeans", "DipNSub", "AutoNR")


@pytest.mark.parametrize("name", ON_ONE_FEATURE)
@pytest.mark.parametrize(("n", "k"), [(90, 3), (2000, 5), (200_000, 1), (200_000, 10)])
def test_one_feature_is_counted_rightly_at_any_size(name, n, k):
    assert outcome(name, "row", n, k, 1) == "right"


@pytest.mark.parametrize("name", ON_MATRICES)
@pytest.mark.parametrize(("kind", "n", "k"), [("normal", 600, 1), ("grid", 400, 4)])
def test_a_few_clouds_are_counted_rightly_with_no_warning(name, kind, n, k):
    assert outcome(name, kind, n, k, 2) == "right"


@pytest.mark.parametrize("name", ON_ONE_FEATURE)
def test_fifty_modes_in_a_row_get_a_warning_which_the_lesson_repeats(name):
    x = np.random.default_rng(0).normal(10 * np.repeat(np.arange(50), 100))
    with pytest.warns(dk.DipkitWarning, match=f"{name} found 1 cluster, but .* plain valley"):
        assert "plain valley" in dk.trace(getattr(dk, name)(), x)[-1].text


@pytest.mark.parametrize("name", ON_MATRICES)
def test_a_row_of_clouds_gets_one_warning_which_the_lesson_repeats(name):
    X = clouds("row", 800, 40, 2)[0]
    model, messages = fitted(name, X)
    assert sum("plain valley" in message for message in messages) == 1
    with pytest.warns(dk.DipkitWarning):
        assert "valley" in dk.trace(model, X)[-1].text


def test_a_small_far_group_is_not_lost_in_silence(rng):
    x = np.r_[rng.normal(size=5000), rng.normal(20, 1, 20)]
    assert "in the noise" in warnings_of(dk.UniDip(), x)[0]
    assert "holds a plain valley" in warnings_of(dk.TailoredDip(assign_noise=True), x)[0]


def test_a_cloud_that_chance_has_split_gets_a_warning():
    outcomes = [outcome("UniDip", "row", 3000, 3, 1, seed) for seed in range(200)]
    assert outcomes.count("warned") > outcomes.count("silent") + outcomes.count("needless")


@pytest.mark.parametrize("name", ["UniDip", "TailoredDip"])
def test_one_mode_gets_hardly_any_needless_warning(name):
    runs = [(kind, n, seed) for kind in SINGLE for n in (90, 2000) for seed in range(50)]
    outcomes = [outcome(name, kind, n, 1, 1, seed) for kind, n, seed in runs]
    assert outcomes.count("needless") <= 1


@pytest.mark.parametrize("method", [dk.DipMeans, dk.ProjectedDipMeans, dk.AutoNR])
def test_max_clusters_is_not_hit_in_silence(method):
    X = clouds("scattered", 400, 4, 1)[0]
    assert "max_clusters" in warnings_of(method(max_clusters=2, random_state=0), X)[-1]
    assert not warnings_of(method(max_clusters=4, random_state=0), X)


def test_a_cluster_that_has_swallowed_several_digits_is_found():
    X, y = load_digits(return_X_y=True)
    assert swallowed_groups(X, y, y) is None
    labels = np.unique(np.where(np.isin(y, [1, 2, 3, 9]), 8, y), return_inverse=True)[1]
    assert swallowed_groups(X, labels, y) == ("inside", (labels[y == 8][0],))


def test_dipdeck_warns_if_it_starts_from_too_few_clusters():
    X = clouds("grid", 450, 9, 2)[0]
    model = dk.DipDECK(3, hidden_layer_sizes=(16,), pretrain_epochs=20, epochs=2, random_state=0)
    with pytest.warns(dk.DipkitWarning, match="plain valley.*n_clusters_init"):
        assert "plain valley" in dk.trace(model, X)[-1].text
