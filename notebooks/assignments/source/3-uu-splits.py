"""Solutions to every variant of assignment 3. The keyword arguments are a student's rules."""

import numpy as np


def uniform_distance(x, *, line, deviation, summary, scale):
    n, gaps = len(x), np.diff(x)
    low, high = {
        "tenth": (x[0] - np.ptp(x) / 10, x[-1] + np.ptp(x) / 10),
        "zero": (0, x[-1]),
        "gap": (x[0] - gaps.mean(), x[-1] + gaps.mean()),
        "own": (x[0] - gaps[0], x[-1] + gaps[-1]),
    }[line]
    uniform = (x - low) / (high - low)
    above, below = np.arange(1, n + 1) / n - uniform, uniform - np.arange(n) / n
    d = {
        "above": np.maximum(above, 0),
        "below": np.maximum(below, 0),
        "farther": np.maximum(above, below),
        "middle": abs(above - below) / 2,
    }[deviation]
    total = {"largest": d.max(), "mean": d.mean(), "rms": np.sqrt(np.mean(d**2))}[summary]
    return total * {"counts": n, "root": np.sqrt(n), "length": high - low}[scale]


def mixture(t, x, knots, *, knot, extra, margin, result):
    counts = np.diff(np.searchsorted(x, knots)) - 1.0 + extra
    to_left, to_right = {"left": (1, 0), "right": (0, 1), "half": (0.5, 0.5), "both": (1, 1)}[knot]
    counts[0] += 1
    counts[-1] += 1
    counts[:-1] += to_left
    counts[1:] += to_right
    weights = counts / counts.sum()
    steps = {"mean": [np.diff(x).mean()], "own": np.diff(x), "stretch": np.diff(knots) / 4}[margin]
    edges = np.r_[knots[0] - steps[0], knots[1:-1], knots[-1] + steps[-1]]

    def cdf(v):
        return np.interp(v, edges, np.r_[0, weights.cumsum()])

    return {
        "density": np.r_[0, weights / np.diff(edges), 0][np.searchsorted(edges, t)],
        "below": cdf(t),
        "above": (1 - cdf(t)).round(14),
        "near": (cdf(t + 1) - cdf(t - 1)).round(14),
    }[result]


def valley(x, *, trim, line, cut, depth):
    x = x[trim:-trim]
    n, ranks = len(x), np.arange(len(x))
    points = np.c_[x, ranks]
    through = {
        "chord": points[[0, -1]],
        "fitted": points,
        "halves": np.array([half.mean(axis=0) for half in np.split(points, [n // 2])]),
    }[line]
    slope, intercept = np.polyfit(*through.T, 1)
    excess = ranks - (slope * x + intercept)
    a, b = excess.argmax(), excess.argmin()
    v = x[min(a, b) : max(a, b) + 1]
    widest = np.diff(v).argmax()
    place = {
        "halfway": (v[0] + v[-1]) / 2,
        "gap": (v[widest] + v[widest + 1]) / 2,
        "mean": v.mean(),
        "median": np.median(v),
    }[cut]
    return place, {
        "sum": excess[a] - excess[b],
        "smaller": min(excess[a], -excess[b]) / n,
        "slope": (b - a) / (x[b] - x[a]) / slope,
        "missing": (slope * np.ptp(v) - (len(v) - 1)) / n,
    }[depth]


def bend(v, *, shares, densest, shape, valleys):
    """Any positive gaps between the results make an increasing function, so choose the gaps."""
    thirds = {"left": [1, 1.5, 1.5], "middle": [1.5, 1, 1.5], "right": [1.5, 1.5, 1]}[shape]
    sizes = 30 * np.array(shares)
    gaps = np.concatenate(
        [
            np.repeat(thirds, size // 3) * (1 if name == densest else 2.5)
            for name, size in zip(("left", "middle", "right"), sizes, strict=True)
        ]
    )
    for end, kind in zip(sizes.cumsum(), valleys, strict=False):
        if kind == "e":
            gaps[end] = 2000
        else:
            gaps[end - 20 : end + 20] = 50
    bent = gaps.cumsum()
    return (bent - bent.mean()) / bent.std()
