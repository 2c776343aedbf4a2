import inspect

import numpy as np
from numpy.testing import assert_allclose
from sklearn.cluster import DBSCAN
from sklearn.metrics import adjusted_mutual_info_score

import dipkit as dk
from tests.notebooks.prose import claim


def edited(old, new, *functions):
    """The last of the functions, after the edit that the reader is told to make."""
    source, names = "\n".join(map(inspect.getsource, functions)), {"np": np, "dk": dk}
    assert source.count(old) == 1
    exec(source.replace(old, new), names)
    return names[functions[-1].__name__]


@claim()
def try_it(two_means, waiting):
    widget = dk.explore(two_means, waiting, rounds=5)
    widget.index = next(step.index for step in widget.trace if step.decision)
    widget.overrule()
    assert (widget.trace.result == two_means(waiting, rounds=1)).all()
    assert (widget.trace.result != two_means(waiting)).any()
    with_gap = edited("centers=centers", "centers=centers, gap=centers[1] - centers[0]", two_means)
    run = dk.trace(with_gap, waiting)
    assert run[1].record.state.numbers == {"gap": np.ptp(waiting)}
    assert (run.result == two_means(waiting)).all()


@claim("165 272")
def two_errors(cut_twice, waiting):
    first = dk.trace(cut_twice, waiting)
    assert "labels has length 165, but the data have 272 points" in first[-1].text
    second = dk.trace(edited("labels=top", "data=part, labels=top", cut_twice), waiting)
    assert len(second) == len(first) + 1
    assert "could not be broadcast" in second[-1].text


@claim()
def the_bug(search, my_unidip, three):
    theirs = dk.UniDip().fit_predict(three)
    assert (my_unidip(three).max(), theirs.max()) == (1, 2)
    mine = dk.compare([my_unidip, dk.UniDip()], three).explorers[0]
    assert mine.trace[mine.index].record.subject.X[0] > dk.dip_test(three).modal_interval[1]
    mended = edited("test(x[x > high])", "test(x[x >= found[-1][0]])", search, my_unidip)(three)
    assert mended.max() == 2
    assert all(np.sum(mended == label) > np.sum(theirs == label) for label in (0, 2))


@claim("0.2 0.5")
def dbscan(moons, make_moons):
    truth = make_moons(300, noise=0.05, random_state=0)[1]
    assert adjusted_mutual_info_score(truth, DBSCAN(0.2).fit_predict(moons)) > 0.99
    assert set(DBSCAN(0.5).fit_predict(moons)) == {0}


@claim()
def the_pivot(folding_test, waiting):
    pivot = dk.trace(folding_test, waiting)[1].record.state.cuts[0, 1]
    assert np.argmin([np.var((waiting - pivot - nudge) ** 2) for nudge in (-1e-3, 0, 1e-3)]) == 1


@claim("1.45 1.2")
def known_values(statistics, by_chance):
    assert_allclose(statistics, [1, 0, 1.45], atol=0.01)
    assert_allclose([np.mean(by_chance), 200 * np.var(by_chance)], [1, 1.2], rtol=0.03)


@claim()
def as_a_test(folding_test, blobs):
    levels = set()

    def watched(x, alpha=0.05):
        levels.add(alpha)
        return folding_test(x, alpha)

    assert dk.DipMeans(0.002, test=watched, random_state=0).fit(blobs).n_clusters_ == 4
    assert levels == {0.002}
    assert dk.UniForCE(test=folding_test, random_state=0).fit(blobs).n_clusters_ == 4


@claim()
def the_two_widgets(folding_test, waiting, split_tree, blobs):
    assert not folding_test(waiting)
    assert set(split_tree(blobs)) == {0, 1, 2, 3}


@claim("5 21 6 3 20")
def the_tests(rejected, shapes):
    shares = [[rejected[shape, test] for test in ("folding", "dip")] for shape in shapes]
    assert np.max(shares[:2]) < 0.005
    assert_allclose(shares[2], 0.05, atol=0.01)
    assert_allclose(shares[3:5], [[0.03, 0.2], [0.21, 0.06]], atol=0.005)
    assert shares[5][0] < 0.02
    assert shares[5][1] == 1


@claim()
def the_easy_problems(found, methods):
    for name in methods:
        assert found["normal", name] == found["square", name] == [1] * 7
        assert found["blobs", name] == [4] * 7


@claim()
def folding_in_dip_means(found, ami):
    assert min(found["noisy boxes", "folding"]) > 4
    assert found["noisy boxes", "dip-means"] == [4] * 7
    assert (found["moons", "folding"], found["moons", "dip-means"]) == ([1] * 7, [6] * 7)
    assert ami["moons", "dip-means"] > 0.4


@claim("0.52 0.88")
def the_tree(found, ami, methods, blobs):
    for problem in ("blobs", "noisy boxes"):
        assert abs(ami[problem, "tree"] - ami[problem, "projected"]) < 0.02
    assert ami["blobs", "tree"] > ami["blobs", "SkinnyDip"] + 0.2
    assert np.mean(dk.SkinnyDip().fit_predict(blobs) < 0) > 0.15
    boxes = [ami["noisy boxes", name] for name in ("tree", "SkinnyDip")]
    assert_allclose(boxes, [0.52, 0.88], atol=0.005)
    assert found["stripes", "tree"] == [1] * 7
    assert min(found["stripes", "projected"]) > 10
    assert all(2 not in found[hard, name] for hard in ("moons", "stripes") for name in methods)


@claim("107 81 84", exercise=1)
def three_parts(sizes):
    assert sizes.tolist() == [107, 81, 84]


@claim(exercise=2)
def three_in_a_row(in_a_row):
    assert_allclose(in_a_row, 4 / 3)


@claim(exercise=3)
def after_turning(turned):
    assert min(turned) > 0.95
