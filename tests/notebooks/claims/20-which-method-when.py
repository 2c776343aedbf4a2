import warnings

import numpy as np
from sklearn.metrics import adjusted_rand_score

import dipkit as dk
from tests.notebooks.prose import claim


@claim()
def try_it(trio, rings, ring_groups):
    explorers = dk.compare(trio, rings).explorers
    scores = [adjusted_rand_score(ring_groups, each.trace.result.labels_) for each in explorers]
    assert max(scores[:2]) < 0.5 and scores[2] == 1
    explorers[1].data = rings[ring_groups == 0]
    assert [len(set(each.trace.result.labels_)) for each in explorers] == [2, 1, 1]


@claim()
def nobody_wins(scores):
    assert np.mean(scores["blobs"] > 0.9) > 0.5
    assert scores.min(axis=1).max() < 0.5


@claim()
def rings(scores):
    assert set(scores.index[scores["rings"] > 0.9]) == {"HDBSCAN", "UniForCE"}


@claim()
def boxes(scores):
    assert scores["in noise"].idxmax() == "SkinnyDip"


@claim()
def useless_features(scores):
    assert scores["20 features"]["HDBSCAN"] < 0.3
    assert scores["20 features"]["DipNSub"] > 0.8


@claim()
def flat_data(labels):
    assert labels["HDBSCAN", "no clusters"].max() >= 1


@claim("1.2 3.7 0.324", exercise=1)
def six_points(six):
    assert np.isclose(six, 1.2 / 3.7)


@claim(exercise=2)
def whitening(after_whitening, scores):
    assert scores["thin"]["KMeans*"] < 0.1
    assert after_whitening > 0.9


@claim(exercise=3)
def a_small_cluster(first_test, labels):
    assert first_test.decision.evidence > 0.05
    assert set(labels["TailoredDip", "uneven"]) == {-1, 0}
    assert set(labels["UniSplit", "uneven"]) == {0, 1}


TESTING = ["DipNSub", "UniForCE", "DipMeans", "ProjectedDipMeans"]


@claim()
def units_decide(classics, real_labels, real_scores):
    for name, widest in (("Wine", "proline"), ("penguins", "body_mass_g")):
        spreads = classics[name].data.std(axis=0)
        assert classics[name].feature_names[spreads.argmax()] == widest
        assert spreads.max() > 10 * np.sort(spreads)[-2]
        assert all(real_labels[method, f"{name}, raw"].max() == 0 for method in TESTING)
        k_means = real_scores.loc["KMeans*"]
        assert k_means[f"{name}, raw"] < k_means[f"{name}, scaled"] - 0.3


@claim()
def who_cares(real_scores):
    change = np.abs(real_scores.to_numpy()[:, ::2] - real_scores.to_numpy()[:, 1::2])
    by_method = dict(zip(real_scores.index, change, strict=True))
    assert np.median(change[:, 0]) < 0.06
    assert by_method["SkinnyDip"].max() < 0.01
    assert by_method["DipDECK"][1:].max() < 0.15


@claim("0.57 0.66")
def two_species_overlap(real_labels, real_scores):
    for data, score in (("Iris, scaled", 0.57), ("penguins, scaled", 0.66)):
        assert np.allclose(real_scores[data][TESTING], score, atol=0.02)
        assert all(real_labels[method, data].max() == 1 for method in TESTING)
        assert real_scores[data][["KMeans*", "NrKMeans*"]].min() > score


@claim("0.5")
def wines(real, real_scores):
    scores = real_scores["Wine, scaled"]
    assert scores[["KMeans*", "AutoNR"]].min() > 0.8
    testing = scores[[*TESTING, "UniDip", "TailoredDip", "UniSplit", "SkinnyDip"]]
    assert testing.max() < 0.5
    with warnings.catch_warnings(action="ignore", category=dk.DipkitWarning):
        fits = [dk.UniForCE(random_state=seed).fit(real["Wine, scaled"][0]) for seed in range(10)]
    assert len({fitted.n_clusters_ for fitted in fits}) > 1
