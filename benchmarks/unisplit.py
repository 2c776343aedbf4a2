"""The UU-test, UniSplit, UDMM and its naive Bayes beside the paper."""

from pathlib import Path

import numpy as np
from scipy.stats import ks_2samp
from sklearn.metrics import normalized_mutual_info_score
from sklearn.model_selection import StratifiedKFold, cross_val_score
from sklearn.naive_bayes import GaussianNB

import dipkit as dk
from benchmarks.tools import Rows, load, race, versus
from benchmarks.unidip import NAMES, peer
from dipkit.datasets import make_mixture

PAPER_NMI = [0.78, 1.00, 0.71, 0.73, 0.84, 0.99, 0.97, 0.91, 0.89, 0.93]
PAPER_KS = [0.032, 0.016, 0.027, 0.025, 0.017, 0.031, 0.020, 0.018, 0.007, 0.006, 0.017, 0.048]
PAPER_COMPONENTS = [2, 2, 3.1, 3, 4, 4.1, 2, 5.06, 6, 4.05, 7, 3.02]


def quality() -> Rows:
    """NMI on D13 to D22."""
    means = []
    for name, paper in zip(NAMES, PAPER_NMI, strict=True):
        samples = [make_mixture(name, random_state=seed) for seed in range(20)]
        found = [(y, dk.UniSplit().fit_predict(x)) for x, y in samples]
        means.append(np.mean([normalized_mutual_info_score(*pair) for pair in found]))
        yield {
            "data": name,
            "NMI": f"{means[-1]:.3f}",
            "paper": f"{paper:.2f}",
            "clusters": f"{np.mean([labels.max() + 1 for _, labels in found]):.2f}",
            "true": found[0][0].max() + 1,
        }
    yield {"data": "mean", "NMI": f"{np.mean(means):.3f}", "paper": f"{np.mean(PAPER_NMI):.3f}"}


def density() -> Rows:
    """Components and KS distances on D1 to D12."""
    for number, (ks, components) in enumerate(zip(PAPER_KS, PAPER_COMPONENTS, strict=True), 1):
        results = []
        for seed in range(20):
            x, y = make_mixture(f"D{number}", random_state=seed)
            fresh, _ = make_mixture(f"D{number}", random_state=1000 + seed)
            model = dk.UDMM(random_state=2000 + seed).fit(x)
            drawn = model.sample(len(x))[0].ravel()
            distances = (ks_2samp(drawn, other).statistic for other in (x, fresh))
            results.append((model.n_components_, *distances))
        count, to_fitted, to_fresh = np.mean(results, axis=0)
        yield {
            "data": f"D{number}",
            "true": y.max() + 1,
            "components": f"{count:.2f}",
            "paper's components": components,
            "KS to the fitted data": f"{to_fitted:.3f}",
            "KS to fresh data": f"{to_fresh:.3f}",
            "paper's KS": f"{ks:.3f}",
        }


def speed() -> Rows:
    """Beside ClustPy's TailoredDip, and the growth with n."""
    before = 0.0
    for n, seeds, rounds in ((None, 10, 5), (10**5, 1, 3), (10**6, 1, 3)):
        samples = [
            make_mixture(d, n_samples=n, random_state=s)[0] for d in NAMES for s in range(seeds)
        ]
        ours, theirs = race(samples, dk.UniSplit().fit, peer, rounds=rounds)
        yield {
            "n": f"{n:,}" if n else "500 to 2,000",
            **versus(ours, theirs, "ClustPy's TailoredDip"),
            "growth": f"{ours / before:.1f}-fold" if n == 10**6 else "",
        }
        before = ours


def acceptance() -> Rows:
    """How often unimodal samples pass."""
    rng, size = np.random.default_rng(0), (500, 2000)
    samples = {
        "normal": rng.normal(size=size),
        "uniform": rng.random(size),
        "exponential": rng.exponential(size=size),
        "triangular": rng.triangular(0, 1, 3, size),
    }
    yield {k: f"{np.mean([dk.uu_test(x).unimodal for x in X]):.1%}" for k, X in samples.items()}


def real(data: Path) -> Rows:
    """Every univariate file."""
    names = sorted(path.stem for path in (data / "univariate").glob("*.csv"))
    for alpha in (0.01, 0.05):
        models = {
            name: dk.UniSplit(alpha).fit(load(data / "univariate", name)[0]) for name in names
        }
        yield {"alpha": alpha, **{name: model.n_clusters_ for name, model in models.items()}}


def bayes(data: Path) -> Rows:
    """Ten-fold accuracy on Banknote."""
    X, y = load(data, "banknote")
    folds = StratifiedKFold(10, shuffle=True, random_state=0)
    for model, paper in ((dk.UDMMNaiveBayes(), 0.916), (GaussianNB(), 0.837)):
        scores = cross_val_score(model, X, y, cv=folds)
        accuracy = f"{scores.mean():.3f} ± {scores.std():.3f}"
        yield {"classifier": type(model).__name__, "accuracy": accuracy, "paper": paper}
