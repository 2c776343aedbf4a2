"""Solutions to every variant of assignment 6. The keyword arguments are a student's rules."""

import itertools

import numpy as np

import dipkit as dk


def pair_positions(A, B, *, centre, start, zero, unit):
    middle = {
        "mean": lambda Z: Z.mean(axis=0),
        "median": lambda Z: np.median(Z, axis=0),
        "midrange": lambda Z: (Z.min(axis=0) + Z.max(axis=0)) / 2,
        "member": lambda Z: Z[np.linalg.norm(Z - Z.mean(axis=0), axis=1).argmin()],
    }[centre]
    key = {
        "smaller": len,
        "larger": lambda Z: -len(Z),
        "origin": lambda Z: np.linalg.norm(middle(Z)),
    }[start]
    first, second = sorted([A, B], key=key)
    distance = np.linalg.norm(middle(second) - middle(first))
    if distance < 0.1 or np.isclose(key(A), key(B)):
        return [np.nan], [np.nan]  # the task leaves this open, so no check may use it
    axis = (middle(second) - middle(first)) / distance
    both = np.r_[A, B] @ axis
    origin = {
        "halfway": (middle(A) + middle(B)) @ axis / 2,
        "facing": (max(first @ axis) + min(second @ axis)) / 2,
        "median": np.median(both),
        "ends": (both.min() + both.max()) / 2,
    }[zero]
    length = {"centres": distance, "spread": both.std(), "range": np.ptp(both)}[unit]
    return np.split((both - origin) / length, [len(A)])


def vote(a, b, alpha, *, size, pick, level, stop):
    few, many = sorted([a, b], key=len)
    m = int(len(few) * {"equal": 1, "more": 1.5, "twice": 2}[size])
    many = many[abs(many).argsort()] if pick == "nearest" else many
    dips, votes = [], ""
    for j in range(7):
        at = {"blocks": j * m + np.arange(m), "alternate": j + 2 * np.arange(m)}
        sample = np.r_[few, many[at.get(pick, j + np.arange(m)) % len(many)]]
        divisor = {"seventh": 7, "falling": j + 1, "noes": 2 ** votes.count("n")}[level]
        test = dk.dip_test(sample, alpha=alpha / divisor)
        dips.append(test.statistic)
        votes += "y" if test.unimodal else "n"
        yeses, noes = votes.count("y"), votes.count("n")
        if {
            "majority": max(yeses, noes) == 4,
            "run": votes.endswith(("yyy", "nnn")),
            "lead": abs(yeses - noes) == 2,
            "noes": noes == 2 or yeses == 5,
        }[stop]:
            break
    return dips


def grow_forest(centres, sizes, joins, *, distance, pairs, skip, count):
    m, offsets = len(centres), centres[:, None] - centres
    D = np.linalg.norm(offsets, {"manhattan": 1, "largest": np.inf}.get(distance, 2), axis=2)
    D = D * (sizes[:, None] + sizes) if distance == "weighted" else D
    if len(np.unique(D.round(6))) != m * (m - 1) // 2 + 1:
        return [], np.nan  # the task rules out equal distances, so no check may use this
    ranks = D.argsort(axis=1).argsort(axis=1)
    is_candidate = {
        "either": np.minimum(ranks, ranks.T) <= 2,
        "mutual": np.maximum(ranks, ranks.T) <= 3,
        "mean": 1.1 * D.sum() / (m * (m - 1)) >= D,
    }[pairs]
    tree, asked, edges, refused = np.arange(m), [], [], []
    for i, j in sorted(itertools.combinations(range(m), 2), key=lambda pair: D[pair]):
        is_skipped = {
            "trees": any({tree[a], tree[b]} == {tree[i], tree[j]} for a, b in refused),
            "edges": any(sum(v in edge for edge in edges) >= 2 for v in (i, j)),
            "refused": all(any(v in pair for pair in refused) for v in (i, j)),
            "half": 2 * sizes[(tree == tree[i]) | (tree == tree[j])].sum() > sizes.sum(),
        }[skip]
        if is_candidate[i, j] and tree[i] != tree[j] and not is_skipped:
            asked.append((i, j))
            if joins(i, j):
                edges.append((i, j))
                tree[tree == tree[j]] = tree[i]
            else:
                refused.append((i, j))
    return asked, {
        "trees": m - len(edges),
        "largest": np.bincount(tree, sizes).max(),
        "single": sizes[np.bincount(tree)[tree] > 1].sum(),
    }[count]


def bridges(islands, *, radius, sides, ways, hub):
    """An evenly filled arc from each island to the next."""
    t, arcs = np.linspace(0.05, 0.95, 220), []
    for side, way in zip(sides, ways, strict=True):
        start, end = radius * np.exp(1j * np.radians([72 * side, 72 * side + 72]))
        bulge = np.exp(1j * np.radians(72 * side + 36)) * (2.6 if way == "o" else -2.6)
        arcs.append(start + t * (end - start) + bulge * np.sin(np.pi * t))
    free = min(set(range(5)) - {(side + step) % 5 for side in sides for step in (0, 1)})
    island = np.exp(1j * np.radians(72 * (free if hub == "free" else sides[0])))
    spoke = np.linspace(0, 0.3, 200) if hub == "alone" else np.linspace(-0.9, radius - 1, 220)
    points = np.concatenate([*arcs, island * spoke])
    return np.c_[points.real, points.imag]
