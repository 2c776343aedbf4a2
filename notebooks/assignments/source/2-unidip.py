"""Solutions to every variant of assignment 2. The keyword arguments are a student's rules."""

import numpy as np

import dipkit as dk


def label(x, intervals, *, reach, contested, numbering):
    low, high = intervals.T
    width, middle = high - low, (low + high) / 2
    left, right = {
        "half": (width / 2, width / 2),
        "left": (width, width / 4),
        "right": (width / 4, width),
        "mean": (width.mean() / 2, width.mean() / 2),
    }[reach]
    order = {
        "rightwards": low,
        "leftwards": -low,
        "narrow": width,
        "wide": -width,
        "central": abs(middle),
        "outer": -abs(middle),
    }[numbering]
    numbers, labels = order.argsort().argsort(), []
    for v in x:
        inside = (low <= v) & (v <= high)
        claims = inside if inside.any() else (low - left <= v) & (v <= high + right)
        if not claims.any() or (claims.sum() > 1 and contested == "noise"):
            labels.append(-1)
            continue
        costs = {"middle": abs(v - middle), "end": np.maximum(low - v, v - high), "wide": -width}
        labels.append(numbers[np.where(claims, costs.get(contested, width), np.inf).argmin()])
    return labels


def mirror(x, *, end, distance, which, result):
    gaps = np.diff(x)
    at_first, at_last = {
        "small gap": (gaps[0], gaps[-1]),
        "large gap": (-gaps[0], -gaps[-1]),
        "mean": (x.mean() - x[0], x[-1] - x.mean()),
        "median": (x[0] - np.median(x), np.median(x) - x[-1]),
    }[end]
    if np.isclose(at_first, at_last):
        return [np.nan]  # the task leaves this open, so no check may use it
    i, outwards = (0, -1) if at_first < at_last else (-1, 1)
    gap = {"own": gaps[i], "mean": gaps.mean(), "widest": gaps.max()}[distance]
    pivot, depth = x[i] + outwards * gap / 2, np.sort(abs(x - x[i]))
    chosen = {
        "range": depth[depth < depth[-1] / 2],
        "mean": depth[depth < depth.mean()],
        "half": depth[: len(x) // 2],
    }[which]
    both = np.sort(np.r_[x, 2 * pivot - (x[i] - outwards * chosen)])
    return {
        "shifted": both - pivot,
        "centred": both - both.mean(),
        "scaled": (both - both[0]) / np.ptp(both),
    }[result]


def find_modes(x, alpha, *, fewest, found, company, side, level):
    def search(v, depth):
        if len(v) < fewest:
            return []
        share = {"halved": 0.5 ** (depth - 1), "share": len(v) / len(x), "depth": 1 / depth}[level]
        test = dk.dip_test(v, alpha=alpha * share)
        low, high = test.modal_interval
        if test.unimodal or (low, high) == (v[0], v[-1]):
            return [{"modal": (low, high), "range": (v[0], v[-1]), "inner": (v[1], v[-2])}[found]]
        inside = v[(v >= low) & (v <= high)]
        modes = search(inside, depth + 1)
        for rest, nearest in [(v[v < low], inside), (v[v > high], inside[::-1])]:
            half = np.sum(abs(nearest - nearest[0]) < (high - low) / 2)
            count = {"all": len(inside), "half": half, "three": 3, "equal": len(rest)}[company]
            together = np.r_[rest, nearest[:count]]
            if len(rest) and not dk.dip_test(together, alpha=alpha * share).unimodal:
                flank = np.sort(np.r_[rest, nearest[0]]) if side == "touching" else rest
                modes += search(flank, depth + 1)
        return modes

    return sorted(search(x, 1))


def far_groups(near, *, layout, step, seen, hidden):
    """The dip weighs shares, and not distances or widths."""
    places = {
        "above": (1, 2, 3),
        "below": (-1, -2, -3),
        "two above": (-1, 1, 2),
        "two below": (1, -1, -2),
    }[layout]
    groups = []
    for name, place in zip("ABC", places, strict=True):
        width = 0.05 if (name in seen) != (hidden == "tight") else 0.9
        groups.append(step * place + np.linspace(-width, width, 120 if name in seen else 5))
    return np.concatenate(groups)
