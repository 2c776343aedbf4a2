"""Each key beside a peer, a definition, or the rules as the student reads them."""

import math
import re
from itertools import combinations, pairwise

import diptest
import numpy as np
import pytest
from scipy.cluster.hierarchy import DisjointSet
from scipy.stats import kstest

import dipkit as dk
from dipkit.exercises.catalogue import instance_of
from dipkit.exercises.marking import right_answers

each_variant = pytest.mark.parametrize(
    "variant", ["s-17", "", *(pytest.param(f"s-{n}", marks=pytest.mark.slow) for n in range(10))]
)


def both(name, variant):
    return instance_of(name, variant), right_answers(name, variant)


def hull(x, pick):
    at = [0]
    while at[-1] < len(x) - 1:
        at.append(pick(range(at[-1] + 1, len(x)), key=lambda b: (b - at[-1]) / (x[b] - x[at[-1]])))
    return x[at].tolist()


def between(x, ends):
    return x[(x >= ends[0]) & (x <= ends[1])]


def strays(x):
    return len(x) * kstest(x, "uniform", (x[0], np.ptp(x))).statistic


def numbers(text):
    return [float(word) for word in re.findall(r"-?\d+\.?\d*", text.replace("−", "-"))]


@each_variant
def test_dip(variant):
    instance, (lower, upper, _, _, height, _, modal, dip, verdict) = both("dip", variant)
    x = instance.data.copy()
    theirs, found = diptest.dipstat(x, full_output=True)
    assert (lower, upper) == (hull(x, min), hull(x, max))
    assert modal == [found["xl"], found["xu"]]
    assert dip == pytest.approx(theirs) == height / 20
    assert eval(verdict, {"p": diptest.diptest(x)[1]})


@each_variant
def test_unidip(variant):
    instance, (*ranges, noise) = both("UniDip", variant)
    run = dk.trace(dk.UniDip(), instance.data)
    pvalues = [step.decision.evidence for step in run if step.decision]
    assert pvalues[1:] == [dk.dip_test(between(instance.data, ends)).pvalue for ends in ranges]
    assert noise == np.sum(run.result.labels_ == -1)
    table = {(*numbers(row[0]),): row for row in instance.table.rows}
    assert len(table) > len(ranges) + 2
    for ends, pvalue in zip(ranges, pvalues[1:], strict=True):
        dip, critical = map(float, table[*ends][1:3])
        assert dip == pytest.approx(diptest.dipstat(between(instance.data, ends)), abs=6e-4)
        assert (dip > critical) == (pvalue < 0.05)


@each_variant
def test_tailoreddip(variant):
    instance, (*_, cluster, _, crossing, cut, size) = both("TailoredDip", variant)
    x, model = instance.data, dk.TailoredDip(assign_noise=True).fit(instance.data)
    assert cluster in dk.TailoredDip().fit(x).intervals_.tolist()
    assert model.predict([cut - 1e-6, cut + 1e-6]).tolist() == [0, 1]
    assert size == np.sum(model.labels_ == 0)
    assert crossing == x[int(size) - 1 : int(size) + 1].tolist()


@each_variant
def test_uu_test(variant):
    instance, (whole, gcm, lcm, middle, first, degree, _, knots) = both("uu_test", variant)
    x = instance.data
    assert (gcm, lcm) == (hull(x, min), hull(x, max))
    assert middle[0] in gcm and middle[1] in lcm
    assert (whole, degree) == pytest.approx((strays(x), strays(between(x, first))))
    assert dk.uu_test(x, alpha=0.2).unimodal
    for part in (between(x, ends) for ends in pairwise(knots)):
        assert len(part) < 3 or kstest(part, "uniform", (part[0], np.ptp(part))).pvalue > 0.2


@each_variant
def test_unisplit(variant):
    instance, (gcm, lcm, *degrees, _, cut, weight) = both("UniSplit", variant)
    x, model = instance.data, dk.UniSplit(alpha=0.2).fit(instance.data)
    assert (gcm, lcm) == (hull(x, min), hull(x, max))
    for points, degree in zip((gcm, lcm), degrees, strict=True):
        assert pytest.approx(degree) in [strays(between(x, ends)) for ends in pairwise(points)]
    assert model.split_points_.tolist() == [cut]
    assert weight == np.mean(model.labels_ == 0)


@each_variant
def test_autonr_from_the_printed_figures(variant):
    instance, key = both("AutoNR", variant)
    n, diameter = numbers(instance.given)[:2]
    rows = {row[0]: row[1:] for row in instance.table.rows}
    k = int((merged := instance.table.rows[-1][0])[0])
    blanks = [2 * k * math.log2(diameter), n * math.log2(k)]
    blanks.append(n / 2 * math.log2(17.08 * float(rows["2 on y"][0])))
    bits = {name: sum(float(c) for c in row[1:-1] if c != "?") for name, row in rows.items()}
    models = {
        "I": 1.5 + bits["noise on x, y"],
        "II": 2.5 + bits["2 on x"] + bits["noise on y"],
        "III": 2.5 + bits["2 on x"] + bits["2 on y"] + blanks[2],
        "IV": 1.5 + bits[merged] + blanks[0] + blanks[1],
    }
    splits = ("I", "II"), ("II", "III"), ("IV", "III")
    verdicts = ["accept" if models[a] > models[b] else "refuse" for a, b in splits]
    answers = [*blanks, models["I"] - models["II"], *verdicts, min(models, key=models.get)]
    assert len(key) == len(answers)
    assert all(move.form.accepts(own) for move, own in zip(instance.moves, answers, strict=True))


@each_variant
def test_dipencoder_by_finite_differences(variant):
    instance, (_, dip, *pushes, _, _) = both("DipEncoder", variant)
    values = instance.data @ numbers(instance.given)[:2]

    def loss(v):
        return (diptest.dipstat(v[:6]) + diptest.dipstat(v[6:])) / 2 - diptest.dipstat(v)

    assert dip == pytest.approx(diptest.dipstat(values))
    for move, push in zip(instance.moves[2:6], pushes, strict=True):
        nudge = 1e-5 * (np.array([*"ABCDEFGHJKLM"]) == move.prompt[-2])
        change = round((loss(values + nudge) - loss(values - nudge)) / 1e-5, 6)
        assert push == {-1: "along w", 0: "not at all", 1: "against w"}[np.sign(change)]


@each_variant
def test_uniforce(variant):
    instance, (first, _, *later, count) = both("UniForCE", variant)
    groups = dict(zip("PQRSTU", instance.data.reshape(6, 5, 2), strict=True))
    axes = {a + b: groups[b].mean(0) - groups[a].mean(0) for a, b in combinations(groups, 2)}
    trees, tested = DisjointSet(groups), []
    for pair in sorted(axes, key=lambda pair: np.linalg.norm(axes[pair])):
        if not trees.connected(*pair):
            tested.append(pair)
            if diptest.diptest(np.r_[groups[pair[0]], groups[pair[1]]] @ axes[pair])[1] > 0.05:
                trees.merge(*pair)
    assert ([first, *later], count) == (tested[:5], trees.n_subsets)
