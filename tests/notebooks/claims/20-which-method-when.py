import numpy as np

from tests.notebooks.prose import says


@says("Most methods get the blobs", "No method gets all seven")
def nobody_wins(scores):
    assert np.mean(scores["blobs"] > 0.9) > 0.5
    assert scores.min(axis=1).max() < 0.5


@says("Only HDBSCAN and UniForCE follow the rings")
def rings(scores):
    assert set(scores.index[scores["rings"] > 0.9]) == {"HDBSCAN", "UniForCE"}


@says("SkinnyDip, which was made for boxes in noise, does best on those")
def boxes(scores):
    assert scores["in noise"].idxmax() == "SkinnyDip"


@says("With 18 useless features HDBSCAN fails", "Dip'n'Sub finds the plane that matters")
def useless_features(scores):
    assert scores["20 features"]["HDBSCAN"] < 0.3
    assert scores["20 features"]["DipNSub"] > 0.8


@says("on flat data HDBSCAN invents clusters")
def flat_data(labels):
    assert labels["HDBSCAN", "no clusters"].max() >= 1


@says("$1.2 / 3.7 = 0.324$")
def six_points(six):
    assert np.isclose(six, 1.2 / 3.7)


@says("It does. k-means cut across the long direction", "k-means fails on the thin clusters")
def whitening(after_whitening, scores):
    assert scores["thin"]["KMeans*"] < 0.1
    assert after_whitening > 0.9


@says("Its very first test does not reject one mode", "UniSplit, which looks at the empty stretch")
def a_small_cluster(first_test, labels):
    assert first_test.decision.evidence > 0.05
    assert set(labels["TailoredDip", "uneven"]) == {-1, 0}
    assert set(labels["UniSplit", "uneven"]) == {0, 1}


TESTING = ["DipNSub", "UniForCE", "DipMeans", "ProjectedDipMeans"]


@says("one feature, proline, has far larger numbers", "see a single cluster in either set")
def units_decide(classics, real_labels, real_scores):
    for name, widest in (("Wine", "proline"), ("penguins", "body_mass_g")):
        spreads = classics[name].data.std(axis=0)
        assert classics[name].feature_names[spreads.argmax()] == widest
        assert spreads.max() > 10 * np.sort(spreads)[-2]
        assert all(real_labels[method, f"{name}, raw"].max() == 0 for method in TESTING)
        k_means = real_scores.loc["KMeans*"]
        assert k_means[f"{name}, raw"] < k_means[f"{name}, scaled"] - 0.3


@says("for most methods scaling changes little", "never cares", "DipDECK standardises by itself")
def who_cares(real_scores):
    change = np.abs(real_scores.to_numpy()[:, ::2] - real_scores.to_numpy()[:, 1::2])
    by_method = dict(zip(real_scores.index, change, strict=True))
    assert np.median(change[:, 0]) < 0.06
    assert by_method["SkinnyDip"].max() < 0.01
    assert by_method["DipDECK"][1:].max() < 0.15


@says("many methods score about 0.57", "about 0.66", "The starred methods do better")
def two_species_overlap(real_labels, real_scores):
    for data, score in (("Iris, scaled", 0.57), ("penguins, scaled", 0.66)):
        assert np.allclose(real_scores[data][TESTING], score, atol=0.02)
        assert all(real_labels[method, data].max() == 1 for method in TESTING)
        assert real_scores[data][["KMeans*", "NrKMeans*"]].min() > score


@says("and so does AutoNR", "only UniForCE finds them. The others stay below 0.5")
def wines(real_scores):
    scores = real_scores["Wine, scaled"]
    assert scores[["KMeans*", "AutoNR"]].min() > 0.8
    testing = scores[[*TESTING, "UniDip", "TailoredDip", "UniSplit", "SkinnyDip"]]
    assert testing.drop("UniForCE").max() < 0.5 and testing["UniForCE"] > 0.7
