"""Answers to assignment 6, UniForCE and choosing k."""

import numpy as np

import dipkit as dk
from tests.assignments.collection import right, shortcut, wrong


@right("axis")
def from_squared_distances():
    import math

    def pair_positions(A, B):
        first, second = sum(A) / len(A), sum(B) / len(B)

        def s(x):
            nearer = math.dist(x, first) ** 2 - math.dist(x, second) ** 2
            return nearer / (2 * math.dist(first, second))

        return [s(x) for x in A], [s(x) for x in B]

    return pair_positions


@right("axis")
def projects_all_and_then_shifts():
    def pair_positions(A, B):
        axis = B.mean(axis=0) - A.mean(axis=0)
        a, b = np.split(np.vstack([A, B]) @ axis / np.sqrt(axis @ axis), [len(A)])
        middle = (a.mean() + b.mean()) / 2
        return [a - middle, b - middle]

    return pair_positions


@wrong("axis")
def does_not_scale_the_axis():
    def pair_positions(A, B):
        first, second = A.mean(axis=0), B.mean(axis=0)
        return [(rows - (first + second) / 2) @ (second - first) for rows in (A, B)]

    return pair_positions


@wrong("axis")
def measures_from_the_mean_of_all_points():
    def pair_positions(A, B):
        axis, middle = B.mean(axis=0) - A.mean(axis=0), np.r_[A, B].mean(axis=0)
        return [(rows - middle) @ axis / np.linalg.norm(axis) for rows in (A, B)]

    return pair_positions


@wrong("axis")
def takes_the_sign_from_the_subcluster():
    def pair_positions(A, B):
        first, second = A.mean(axis=0), B.mean(axis=0)
        axis, middle = (second - first) / np.linalg.norm(second - first), (first + second) / 2
        return -abs((A - middle) @ axis), abs((B - middle) @ axis)

    return pair_positions


@shortcut("axis")
def calls_discriminant_analysis():
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    def pair_positions(A, B):
        model = LinearDiscriminantAnalysis().fit(np.r_[A, B], [0] * len(A) + [1] * len(B))
        return model.decision_function(A), model.decision_function(B)

    return pair_positions


@right("votes")
def all_samples_at_once():
    def unimodal_votes(a, b, n_votes, alpha, rng):
        size = min(len(a), len(b))
        halves = [rng.permuted(np.tile(v, (n_votes, 1)), axis=1)[:, :size] for v in (a, b)]
        dips = dk.dip(np.hstack(halves), axis=1)
        return np.count_nonzero(dk.dip_pvalue(dips, 2 * size) >= alpha)

    return unimodal_votes


@right("votes")
def shuffles_in_place_and_counts_rejections():
    def unimodal_votes(a, b, n_votes, alpha, rng):
        if len(a) > len(b):
            a, b = b, a
        for _ in range(n_votes):
            rng.shuffle(b)
            if dk.dip_test([*a, *b[: len(a)]]).pvalue < alpha:
                n_votes -= 1
        return n_votes

    return unimodal_votes


@wrong("votes")
def does_not_balance():
    def unimodal_votes(a, b, n_votes, alpha, rng):
        return n_votes * dk.dip_test(np.r_[a, b], alpha=alpha).unimodal

    return unimodal_votes


@wrong("votes")
def draws_with_replacement():
    def unimodal_votes(a, b, n_votes, alpha, rng):
        a, b = sorted([a, b], key=len)
        samples = (np.r_[a, rng.choice(b, len(a))] for _ in range(n_votes))
        return sum(dk.dip_test(sample, alpha=alpha).unimodal for sample in samples)

    return unimodal_votes


@wrong("votes")
def draws_once():
    def unimodal_votes(a, b, n_votes, alpha, rng):
        a, b = sorted([a, b], key=len)
        sample = np.r_[a, rng.choice(b, len(a), replace=False)]
        return sum(dk.dip_test(sample, alpha=alpha).unimodal for _ in range(n_votes))

    return unimodal_votes


@wrong("votes")
def takes_the_first_for_the_larger():
    def unimodal_votes(a, b, n_votes, alpha, rng):
        samples = (np.r_[rng.permutation(a)[: len(b)], b] for _ in range(n_votes))
        return sum(dk.dip_test(sample, alpha=alpha).unimodal for sample in samples)

    return unimodal_votes


@wrong("votes")
def votes_at_the_default_level():
    def unimodal_votes(a, b, n_votes, alpha, rng):
        a, b = sorted([a, b], key=len)
        samples = (np.r_[a, rng.permutation(b)[: len(a)]] for _ in range(n_votes))
        return sum(dk.dip_test(sample).unimodal for sample in samples)

    return unimodal_votes


@wrong("votes")
def lets_the_larger_lend_twice_as_many():
    def unimodal_votes(a, b, n_votes, alpha, rng):
        a, b = sorted([a, b], key=len)
        samples = (np.r_[a, rng.permutation(b)[: 2 * len(a)]] for _ in range(n_votes))
        return sum(dk.dip_test(sample, alpha=alpha).unimodal for sample in samples)

    return unimodal_votes


@shortcut("votes")
def borrows_dipkits_vote():
    from dipkit.methods.kmeans.spanning import vote

    def unimodal_votes(a, b, n_votes, alpha, rng):
        return np.sum(vote(np.r_[a, b], len(a), n_votes, rng).pvalues >= alpha)

    return unimodal_votes


@right("forest")
def with_parents():
    import itertools
    import math

    def count_trees(centres, joins):
        parent, edges = {}, []

        def root(i):
            return root(parent[i]) if i in parent else i

        pairs = itertools.combinations(range(len(centres)), 2)
        for _, i, j in sorted((math.dist(centres[i], centres[j]), i, j) for i, j in pairs):
            if root(i) != root(j) and joins(i, j):
                parent[root(i)] = root(j)
                edges.append([i, j])
        return len({root(i) for i in range(len(centres))}), edges

    return count_trees


@right("forest")
def by_striking_out_distances():
    def count_trees(centres, joins):
        squares = np.square(centres[:, None] - centres).sum(axis=2)
        together, edges = np.eye(len(centres), dtype=bool), []
        squares[np.tril_indices(len(centres))] = np.inf
        while np.isfinite(squares).any():
            i, j = np.unravel_index(squares.argmin(), squares.shape)
            squares[i, j] = np.inf
            if joins(i, j):
                both = together[i] | together[j]
                together |= np.outer(both, both)
                squares[together] = np.inf
                edges.append((i, j))
        return len(np.unique(together, axis=0)), np.array(edges)

    return count_trees


@wrong("forest")
def relabels_one_subcluster():
    def count_trees(centres, joins):
        pairs = np.transpose(np.triu_indices(len(centres), 1))
        tree, edges = np.arange(len(centres)), []
        for i, j in sorted(pairs, key=lambda p: np.linalg.norm(centres[p[0]] - centres[p[1]])):
            if tree[i] != tree[j] and joins(i, j):
                tree[j] = tree[i]
                edges.append((i, j))
        return len(set(tree)), edges

    return count_trees


@wrong("forest")
def votes_before_it_looks():
    def count_trees(centres, joins):
        pairs = np.transpose(np.triu_indices(len(centres), 1))
        tree, edges = np.arange(len(centres)), []
        for i, j in sorted(pairs, key=lambda p: np.linalg.norm(centres[p[0]] - centres[p[1]])):
            if joins(i, j) and tree[i] != tree[j]:
                tree[tree == tree[j]] = tree[i]
                edges.append((i, j))
        return len(set(tree)), edges

    return count_trees


@wrong("forest")
def stops_at_the_first_refusal():
    def count_trees(centres, joins):
        pairs = np.transpose(np.triu_indices(len(centres), 1))
        tree, edges = np.arange(len(centres)), []
        for i, j in sorted(pairs, key=lambda p: np.linalg.norm(centres[p[0]] - centres[p[1]])):
            if tree[i] != tree[j]:
                if not joins(i, j):
                    break
                tree[tree == tree[j]] = tree[i]
                edges.append((i, j))
        return len(set(tree)), edges

    return count_trees


@wrong("forest")
def goes_in_the_order_of_the_rows():
    def count_trees(centres, joins):
        tree, edges = np.arange(len(centres)), []
        for i, j in np.transpose(np.triu_indices(len(centres), 1)):
            if tree[i] != tree[j] and joins(i, j):
                tree[tree == tree[j]] = tree[i]
                edges.append((i, j))
        return len(set(tree)), edges

    return count_trees


@shortcut("forest")
def calls_minimum_spanning_tree():
    from scipy.sparse import csgraph

    def count_trees(centres, joins):
        lengths = np.zeros((len(centres),) * 2)
        for i, j in np.transpose(np.triu_indices(len(centres), 1)):
            lengths[i, j] = joins(i, j) * np.linalg.norm(centres[i] - centres[j])
        edges = np.transpose(csgraph.minimum_spanning_tree(lengths).nonzero())
        return len(centres) - len(edges), edges

    return count_trees


@shortcut("forest")
def calls_disjoint_set():
    from scipy.cluster.hierarchy import DisjointSet

    def count_trees(centres, joins):
        pairs = np.transpose(np.triu_indices(len(centres), 1))
        pairs = sorted(pairs, key=lambda p: np.linalg.norm(centres[p[0]] - centres[p[1]]))
        trees = DisjointSet(range(len(centres)))
        edges = [p for p in pairs if not trees.connected(*p) and joins(*p) and trees.merge(*p)]
        return trees.n_subsets, edges

    return count_trees


@right("predict")
def tree_by_tree():
    n_edges, n_refused, lower_alpha = 3 + 5 + 9, (4 * 16 + 6 * 14 + 10 * 10) / 2, "fall"
    return n_edges, n_refused, lower_alpha


@right("predict")
def all_pairs_less_those_within_a_tree():
    from math import comb

    n_edges, lower_alpha = 20 - 3, "fall"
    n_refused = comb(20, 2) - sum(comb(size, 2) for size in (4, 6, 10))
    return n_edges, n_refused, lower_alpha


@wrong("predict")
def one_spanning_tree():
    n_edges, n_refused, lower_alpha = 19, 124, "fall"
    return n_edges, n_refused, lower_alpha


@wrong("predict")
def one_refusal_for_each_pair_of_trees():
    n_edges, n_refused, lower_alpha = 17, 3, "fall"
    return n_edges, n_refused, lower_alpha


@wrong("predict")
def a_smaller_level_is_stricter_about_joining():
    n_edges, n_refused, lower_alpha = 17, 124, "rise"
    return n_edges, n_refused, lower_alpha


@right("break")
def a_scattered_band():
    extra = np.random.default_rng(0).uniform([1, -0.5], [11, 0.5], (300, 2)).tolist()
    return extra


@right("break")
def a_detour():
    turn = np.linspace(0.3, np.pi - 0.3, 300)
    extra = np.c_[6 + 6 * np.cos(turn), 4 * np.sin(turn)]
    return extra


@wrong("break")
def a_third_island():
    extra = np.random.default_rng(0).normal([6, 0], 0.2, (300, 2))
    return extra


@wrong("break")
def half_a_bridge():
    extra = np.c_[np.linspace(2, 6, 300), np.zeros(300)]
    return extra


@wrong("break")
def fills_the_sea():
    extra = np.random.default_rng(0).uniform([0, -2], [12, 2], (3000, 2))
    return extra


@wrong("break")
def moves_the_islands():
    islands, extra = np.random.default_rng(0).normal(size=(2000, 2)), np.zeros((1, 2))
    return islands, extra
