import numpy as np
from numpy.testing import assert_allclose

import dipkit as dk
from dipkit.intake.notices import silence
from dipkit.methods.unidip.tails import noise_boundary
from tests.methods.warned import warnings_of
from tests.notebooks.prose import claim


def both_signs(*distances):
    return dk.dip_test([0, *distances, *(-d for d in distances)])


@claim()
def mirroring(mirror_demo):
    plain, doubled = mirror_demo["One bump"]
    assert np.ptp(plain.modal_interval) < 1 and np.ptp(doubled.modal_interval) > 2
    verdicts = [(plain.unimodal, doubled.unimodal) for plain, doubled in mirror_demo.values()]
    assert verdicts == [(True, False), (True, False), (True, True)]


@claim()
def drawn_crossing(across, crossing):
    cut, crossed = noise_boundary(across)
    assert crossed and np.isclose(cut, crossing)


@claim(
    "60 13 10 30 3.33 0.128 0.042 34 0.100 0.167 0.005 1.33 0.133 0.407",
    "43 44 1.8 0.113 0.470 0.185 0.001",
)
def hand_table(thirteen, between):
    rows = [
        (0, 60, 13, (0, 10, 30), 10 / 3, 0.042),
        (30, 34, 5, (np.nan,) * 3, 1, 1),
        (0, 34, 10, (0, 10, 30), 10 / 3, 0.005),
        (0, 10, 5, (6, 7, 9), 4 / 3, 0.407),
        (30, 60, 8, (34, 43, 44), 1.8, 0.470),
        (6, 34, 9, (6, 10, 30), 10 / 3, 0.001),
    ]
    dips = [height / (2 * n) for _, _, n, _, height, _ in rows]
    assert_allclose(dips, [0.128, 0.100, 0.167, 0.133, 0.113, 0.185], atol=6e-4)
    made = [step.decision.evidence for step in dk.trace(dk.UniDip(), thirteen) if step.decision]
    for (low, high, n, triangle, height, pvalue), evidence in zip(rows, made, strict=True):
        test = dk.dip_test(between(thirteen, low, high))
        assert test.n == n and round(test.pvalue, 3) == round(evidence, 3) == pvalue
        assert_allclose(test.modal_triangle, triangle)
        assert_allclose(test.statistic, height / (2 * n))


@claim("30 34 2.75 18 0.153 1.33 0.074 10")
def hand_mirror(thirteen):
    assert dk.dip_test(thirteen).modal_interval == (30, 34)
    assert dk.dip_test(thirteen[:5]).modal_interval == (9, 10)
    left, right = both_signs(6, 7, 9, 10), both_signs(1, 3, 4, 10)
    assert_allclose([left.statistic, right.statistic], [2.75 / 18, 4 / 3 / 18])
    assert sorted(np.abs(left.modal_interval)) == [6, 10]
    assert dk.UniDip().fit(thirteen).intervals_.tolist() == [[6, 10], [30, 34]]


@claim("1.91 10 0.191 0.030 43 44 1.8 12 0.15 0.193 30")
def hand_tail(thirteen):
    gap, joint = both_signs(16, 17), dk.dip_test([31, 32, 33, 34, 43, 44])
    assert_allclose([gap.statistic, joint.statistic], [0.191, 0.15], atol=5e-4)
    run = dk.trace(dk.TailoredDip(), thirteen)
    made = [step.decision.evidence for step in run if step.kind in ("gap", "tail")]
    assert_allclose(made, [gap.pvalue, joint.pvalue])
    assert_allclose(made, [0.030, 0.193], atol=5e-4)
    assert dk.UniDip().fit(thirteen[-3:]).intervals_.tolist() == [[43, 44]]
    assert run.result.intervals_.tolist() == [[6, 10], [30, 44]]


@claim("20")
def hand_boundary(thirteen):
    assert dk.TailoredDip(assign_noise=True).fit(thirteen).predict([19.99, 20]).tolist() == [0, 1]
    assert_allclose(noise_boundary(np.array([0, 2, 10, 16, 20, 22, 24.0])), (6, True))


@claim()
def plain_version_agrees_where_the_rare_rules_apply(cores_of, with_tails):
    for seed in range(40):
        sizes, alpha = (8, 40, 150)[seed % 3], (0.05, 0.4)[seed % 2]
        x, _ = dk.datasets.make_modes((0, 4, 9, 20), sizes=sizes, n_noise=sizes, random_state=seed)
        for ours, model in ((cores_of, dk.UniDip), (with_tails, dk.TailoredDip)):
            ends = [(cluster[0], cluster[-1]) for cluster in ours(np.sort(x), alpha)]
            with silence(True):  # the large level invents clusters
                assert_allclose(ends, model(alpha).fit(x).intervals_)


@claim()
def the_answer_is_checked():
    small = dk.datasets.make_modes((0, 10), sizes=(1000, 25), random_state=0)[0]
    many = dk.datasets.make_modes(range(0, 500, 10), sizes=100, random_state=0)[0]
    for x in (small, many):
        assert "valley" in warnings_of(dk.TailoredDip(), x)[0]


@claim()
def unidip_widget(readings):
    run = dk.trace(dk.UniDip(), readings)
    side = ["flank", "test", "mirror", "cluster"]
    assert [step.kind for step in run][1:12] == ["test", "test", "cluster", *side, *side]
    assert run.result.predict([0, 8, 15]).tolist() == [0, 1, 2]
    assert_allclose(run.result.intervals_[1], dk.dip_test(readings).modal_interval)


@claim("8")
def tailored_widget(readings):
    run, cores = dk.trace(dk.TailoredDip(), readings), dk.UniDip().fit(readings).intervals_
    assert np.sign(run.result.intervals_ - cores).tolist() == [[0, 0], [-1, 1], [0, 0]]
    gaps = [step for step in run if step.kind == "gap"]
    assert {step.line for step in gaps} == {8}
    assert [step.decision.answer for step in gaps] == [False, True, False, True, False, False]


@claim()
def waits(geyser, unspread):
    assert geyser.n_clusters_ == 2 and geyser.predict([54, 80]).tolist() == [0, 1]
    assert unspread.n_clusters_ > 5 and np.median(np.diff(unspread.intervals_)) == 0


@claim()
def nmi_formula(readings, truth, normalized_mutual_info_score):
    labels = dk.UniDip().fit_predict(readings)
    q = np.histogram2d(truth, labels, 4)[0] / len(truth)
    a, b = q.sum(axis=1), q.sum(axis=0)
    shared = q[q > 0] @ np.log((q / np.outer(a, b))[q > 0])
    nmi = shared / ((-a @ np.log(a) - b @ np.log(b)) / 2)
    assert_allclose(nmi, normalized_mutual_info_score(truth, labels))


@claim()
def tails_matter(outcomes):
    clean, noisy = (
        np.subtract(outcomes[n, "TailoredDip"], outcomes[n, "UniDip"]) for n in (0, 600)
    )
    assert clean[0] > 0.1 and 0.01 < noisy[0] < 0.06 and noisy[2] > 0.05


@claim("0.01 0.05")
def levels(tally):
    assert tally["clear", 0.2][2] > 15 and tally["faint", 0.001][0] > 25
    assert all(tally[kind, alpha][1] > 85 for kind in ("clear", "faint") for alpha in (0.01, 0.05))


@claim("50")
def failures(seen):
    assert seen[50] < 0.2 and seen[100] > 0.9
    assert dk.UniDip().fit(np.random.default_rng(0).random(500)).n_clusters_ >= 1


@claim("20,000 150,000", exercise=5)
def much_noise(survives):
    assert survives[20_000].min() >= 36
    assert survives[150_000].argmax() == 1 and survives[150_000].max() < 32


@claim()
def size_factors(swallowed):
    assert swallowed[2] < 0.15 and swallowed[np.inf] > 0.5


@claim("5 0.001")
def trying_the_widget(readings):
    widget = dk.explore(dk.UniDip(), readings)
    assert [step.line for step in widget.trace if step.kind == "flank"] == [5, 6]
    widget.index = next(step.index for step in widget.trace if step.line == 5)
    widget.overrule()
    assert widget.trace.result.predict([0, 8, 15]).tolist() == [-1, 0, 1]
    widget.restore()
    widget.params = {"alpha": 0.001}
    assert widget.trace.result.predict([0, 8, 15]).tolist() == [0, 1, 2]
