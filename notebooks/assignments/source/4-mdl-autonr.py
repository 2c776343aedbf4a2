"""Solutions to every variant of assignment 4. The keyword arguments are a student's rules."""

import numpy as np


def offset_bits(offsets, delta, *, density, sharing, price, precision):
    rows, columns = np.indices(offsets.shape)
    groups = {"column": columns, "row": rows, "sign": offsets < 0}[sharing]
    unit = {
        "column": np.ptp(offsets, axis=0)[columns],
        "all": np.full(offsets.shape, offsets.std()),
        "row": np.linalg.norm(offsets, axis=1)[rows],
    }[precision]
    total = -np.log2(delta * unit).sum()
    for group in np.unique(groups):
        v = abs(offsets[groups == group])
        if density == "normal":
            s = np.sqrt(np.mean(v**2))
            f = np.exp(-(v**2) / (2 * s**2)) / (s * np.sqrt(2 * np.pi))
        elif density == "laplace":
            s = v.mean()
            f = np.exp(-v / s) / (2 * s)
        elif density == "cauchy":
            s = np.median(v)
            f = s / (np.pi * (s**2 + v**2))
        else:
            s = 2 * v.max()
            f = (s - v) / s**2
        choices = {"users": np.sqrt(len(v)), "size": 1 + s / delta, "entries": offsets.size}[price]
        total += np.log2(choices) - np.log2(f).sum()
    return total


def clustering_bits(X, labels, delta, *, centre, span, names, groups):
    n, k, sizes = len(X), labels.max() + 1, np.bincount(labels)
    middle = {
        "mean": lambda Z: Z.mean(axis=0),
        "median": lambda Z: np.median(Z, axis=0),
        "midrange": lambda Z: (Z.min(axis=0) + Z.max(axis=0)) / 2,
    }[centre]
    centres, ranges = np.array([middle(X[labels == j]) for j in range(k)]), np.ptp(X, axis=0)
    R = {"column": ranges, "widest": ranges.max(), "diagonal": np.linalg.norm(ranges)}[span]
    earlier = np.array([np.sum(labels[:i] == labels[i]) for i in range(n)])
    label_bits = {
        "share": -np.log2(sizes[labels] / n).sum(),
        "unary": np.sort(sizes)[::-1] @ np.arange(1, k + 1),
        "runs": n + (1 + np.count_nonzero(np.diff(labels))) * np.log2(k),
        "learnt": -np.log2((earlier + 1) / (np.arange(n) + k)).sum(),
    }[names]
    rows, columns = np.indices(X.shape)
    group = {"cluster": labels[rows], "column": columns, "both": labels[rows] + k * columns}[groups]
    squares = [(X - centres[labels])[group == g] ** 2 for g in np.unique(group)]
    offsets = sum(len(s) / 2 * np.log2(2 * np.pi * np.e * s.mean() / delta**2) for s in squares)
    return np.log2(np.broadcast_to(R, centres.shape) / delta).sum(), label_bits, offsets


def search_k(bits, most, *, start, moves, margin, choice):
    path = [{"one": 1, "most": most, "middle": (most + 1) // 2}[start]]
    while True:
        k, passing = path[-1], []
        for new in {
            "near": (k + 2, k - 1, k + 1, k - 2),
            "double": (2 * k, k - 1, k + 1, k // 2),
            "three": (k + 3, k - 1, k + 1, k - 3),
            "halfway": ((k + most) // 2, k - 1, k + 1, (k + 1) // 2),
        }[moves]:
            least = {"share": 0.02 * bits(k), "step": 2.5 * abs(new - k), "moves": 1.5 * len(path)}
            if 1 <= new <= most and bits(k) - bits(new) > least[margin]:
                passing.append(new)
        if not passing:
            return path
        moved = {
            "first": passing[0],
            "best": min(passing, key=bits),
            "least": max(passing, key=bits),
            "fewest": min(passing),
        }
        path.append(moved[choice])


def distortion(ball, *, before, after, size, rest, hand):
    """Take one direction to the other, and stretch it."""
    U, V = (np.linalg.svd([direction])[2] for direction in (before, after))
    factors = np.array([11.0, 1 if rest == "round" else 2, 1])
    factors /= {"volume": factors.prod() ** (1 / 3), "longest": 11, "shortest": 1}[size]
    if (np.linalg.det(U.T @ V) > 0) != (hand == "kept"):
        factors[2] *= -1
    return U.T @ np.diag(factors) @ V
