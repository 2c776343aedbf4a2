"""Solutions to every variant of assignment 1. The keyword arguments are a student's rules."""

import itertools

import numpy as np

import dipkit as dk


def hull(x, counts, *, height, stretch, side, result):
    y = np.cumsum(counts) - counts * {"foot": 1, "middle": 0.5, "top": 0}[height]
    mode, gap = counts.argmax(), np.diff(x).argmax()
    kept = {
        "to mode": slice(mode + 1),
        "from mode": slice(mode, None),
        "to gap": slice(gap + 2),
        "from gap": slice(gap, None),
    }[stretch]
    x, y, sign, stack = x[kept], y[kept], 1 if side == "below" else -1, []
    for c in range(len(x)):
        while len(stack) > 1:
            a, b = stack[-2:]
            if sign * ((y[c] - y[a]) * (x[b] - x[a]) - (y[b] - y[a]) * (x[c] - x[a])) > 0:
                break
            stack.pop()
        stack.append(c)
    string = np.interp(x, x[stack], y[stack])
    return {
        "vertices": y[stack],
        "slopes": np.diff(y[stack]) / np.diff(x[stack]),
        "string": string,
        "gaps": abs(y - string),
    }[result]


def triangle_dip(x, m, *, where, side, span, also):
    a, b, c = np.array(list(itertools.combinations(range(len(x)), 3))).T
    share = (x[b] - x[a]) / (x[c] - x[a])
    level = a + (c - a) * share
    h = b - level if side == "above" else level - b
    fits = {"left": c <= m, "right": a >= m, "across": (a < m) & (m < c)}[where] & {
        "first": b == a + 1,
        "last": c == b + 1,
        "apart": (b > a + 1) & (c > b + 1),
        "short": c - a <= 3,
    }[span]
    if not (fits & (h > 0)).any():
        return 1 / (2 * len(x)), 0
    best = np.where(fits, h, 0).argmax()
    second = {
        "slope": (c - a) / (x[c] - x[a]),
        "share": share,
        "area": h * (x[c] - x[a]) / 2,
        "level": level,
    }[also]
    return (h[best] + 1) / (2 * len(x)), second[best]


def simulated_pvalue(x, U, *, statistic, null, summary, k):
    drawn = {
        "square": np.sqrt(U),
        "exponential": -np.log(1 - U),
        "logistic": np.log(U / (1 - U)),
        "pareto": 1 / np.sqrt(1 - U),
    }[null]
    samples = np.sort(np.r_[[x], drawn])
    pieces = {
        "halves": np.split(samples, 2, axis=1),
        "trimmed": [samples[:, 2:-2]],
        "folded": [abs(samples - samples.mean(axis=1, keepdims=True))],
        "gaps": [np.diff(samples)],
    }[statistic]
    observed, *simulated = np.max([dk.dip(piece, axis=1) for piece in pieces], axis=0)
    largest = np.sort(simulated)[-k:]
    second = {"least": largest[0], "mean": largest.mean(), "excess": observed / largest[0]}[summary]
    return (np.sum(simulated >= observed) + 1) / (len(U) + 1), second


def record(heights, *, who, way, style, dip):
    """Move values to the ends of one stretch, or of two, since one heap may pass for the mode."""
    a, b, c = {"short": (158, 163, 166), "middling": (166, 170, 174), "tall": (174, 177, 182)}[who]
    for stretches in [(b, c)], [(a, b)], [(a, b), (b, c)]:
        for count in range(30, 300 // len(stretches), 2):
            recorded = heights.copy()
            for low, high in stretches:
                moved = np.flatnonzero((heights > low) & (heights < high))[:count]
                up = {"up": True, "down": False, "both": np.arange(len(moved)) % 2}[way]
                recorded[moved] = np.where(up, high, low) + (style == "distinct") * 1e-9 * moved
            if abs(dk.dip(recorded) - dip) < 0.0009:
                return recorded
    return None
