"""Clustering code as a student would write it."""

import numpy as np

import dipkit as dk


def two_means(x, rounds=10):
    centers = np.array([x.min(), x.max()])
    for _ in range(rounds):
        labels = abs(x[:, None] - centers).argmin(axis=1)
        dk.show("Give each point to the nearer centre.", labels=labels, centers=centers)
        moved = np.array([x[labels == j].mean() for j in (0, 1)])
        if not dk.ask("Did a centre move?", (moved != centers).any()):
            break
        centers = moved
    return labels


def search(x, alpha):
    test = dk.dip_test(x)
    low, high = test.modal_interval
    if test.pvalue >= alpha or (low, high) == (x[0], x[-1]):
        return [(x[0], x[-1])]
    inside, left, right = search(x[(x >= low) & (x <= high)], alpha), [], []
    if x[0] < low and dk.dip_test(x[x <= inside[0][1]]).pvalue < alpha:
        left = search(x[x < low], alpha)
    if high < x[-1] and dk.dip_test(x[x >= inside[-1][0]]).pvalue < alpha:
        right = search(x[x > high], alpha)
    return left + inside + right


def modes(x, alpha=0.05):
    labels = np.full(len(x), -1)
    for label, (low, high) in enumerate(search(np.sort(x), alpha)):
        labels[(x >= low) & (x <= high)] = label
    return labels


def dbscan(X, eps=0.25, min_samples=5):
    near = np.linalg.norm(X[:, None] - X, axis=2) <= eps
    labels, edges = np.full(len(X), -1), []
    for seed in np.flatnonzero(near.sum(axis=1) >= min_samples):
        if labels[seed] >= 0:
            continue
        labels[seed], queue = labels.max() + 1, [seed]
        while queue:
            i = queue.pop()
            parts = {"labels": labels, "edges": edges, "highlight": i, "radius": eps}
            if dk.ask("Is it a core point?", near[i].sum() >= min_samples, **parts):
                for j in np.flatnonzero(near[i] & (labels < 0)):
                    labels[j] = labels[i]
                    queue.append(j)
                    edges.append((i, j))
    return labels


def agglomerative(X, k=2, linkage="single"):
    apart = np.linalg.norm(X[:, None] - X, axis=2) + np.diag(np.full(len(X), np.inf))
    labels, edges, heights = np.arange(len(X)), [], []
    while dk.ask("Are there too many clusters?", len(set(labels)) > k):
        a, b = np.unravel_index(apart.argmin(), apart.shape)
        edges.append((a, b))
        heights.append(apart[a, b])
        labels[labels == b] = a
        if linkage == "single":
            apart[a] = apart[:, a] = np.minimum(apart[a], apart[b])
        elif linkage == "complete":
            apart[a] = apart[:, a] = np.maximum(apart[a], apart[b])
        apart[b] = apart[:, b] = apart[a, a] = np.inf
        parts = {"edges": edges, "curve": {"distance of each merge": heights}}
        dk.show("Merge the nearest two.", labels=labels, **parts, clusters=len(set(labels)))
    return labels


def everything(X, turn=0.5, name=None):
    """Each part that `show` takes, on any number of features."""
    X = X.reshape(len(X), -1)
    direction, middle = np.resize([np.cos(turn), np.sin(turn)], X.shape[1]), X.mean(axis=0)
    along = X @ direction
    dk.show("A cut.", direction=direction, cuts=along.mean(), labels=along > along.mean())
    dk.show("A band.", intervals=np.quantile(X[:, 0], [[0.1, 0.4]]), cuts={X.shape[1] - 1: 0})
    dk.show("Boxes.", intervals=[np.c_[middle, np.full(len(middle), np.inf)]], highlight=[0, 1])
    dk.show("Links.", centers=X[:3], radius=1, edges=[X[:2], X[1:3]], size=len(X), spread=X.std())
    grid = np.linspace(X.min(), X.max())
    bell = np.exp(-(((grid - X.mean()) / X.std()) ** 2) / 2) / X.std() / np.sqrt(2 * np.pi)
    dk.show("Curves.", curve={"bell": (grid, bell), "half": (grid, bell / 2)}, spread=1.5)
    dk.show("A part.", data=X[::2], labels=np.where(along[::2] > 0, "high", "low"))
    dk.show("A shadow.", data=along**2)
    dk.uu_test(along)
    dk.mode_test(along, n_resamples=30, random_state=0)
    return {"name": name}
