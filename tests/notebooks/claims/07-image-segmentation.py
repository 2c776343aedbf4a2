import numpy as np
from numpy.testing import assert_allclose
from scipy import ndimage
from scipy.stats import kstwo

import dipkit as dk
from tests.notebooks.prose import claim


@claim("1")
def the_scan(splitter, segments, material):
    assert splitter.n_clusters_ == 4 and np.mean(segments == material) > 0.99
    assert round(np.mean(material == 3), 2) == 0.01


@claim(
    "10 10.75 11.25 11.75 12.25 13 28 28.75 29.25 30 4.5 3.41 2.23 4.83", "2.67 20.5 69 11.5 116 29"
)
def by_hand(tiny, spread, paint):
    x = spread(tiny)
    assert x.tolist() == [10, 10.75, 11.25, 11.75, 12.25, 13, 28, 28.75, 29.25, 30]
    run = dk.trace(dk.UniSplit(0.2), tiny.ravel())
    assert_allclose(run[1].decision.evidence, 0.45)
    hulls = run[2].record.scope
    assert x[[hulls.gcm[1:-1], hulls.lcm[1:-1]],].tolist() == [[28, 28.75], [12.25, 13]]
    ranked = next(step for step in run if step.kind == "candidates").record.verdict.candidates
    assert_allclose(
        [(*x[[c.first, c.last, c.at]], c.degree, c.critical * c.size) for c in ranked],
        [(10, 28, 13, 4.83, 2.67), (13, 30, 28, 3.41, 2.23)],
        atol=0.005,
    )
    assert_allclose([s.record.verdict.worst.degree for s in run if s.kind == "test"][1:], [1, 1])
    assert run.result.split_points_.tolist() == [20.5]
    painted = paint(tiny, run.result.labels_.reshape(tiny.shape))
    assert painted.tolist() == [[11.5, 11.5, 11.5, 29, 29]] * 2


@claim()
def the_disc_is_cut_off_last(widget):
    run = widget.trace
    valleys = [step.record.valley for step in run if step.kind == "valley"]
    assert len(valleys) == 3 and 160 < valleys[-1] < 215
    tests = [step for step in run if step.kind == "test" and step.decision.answer]
    assert np.argmin([step.record.verdict.worst.degree for step in tests]) == 2


@claim("0.001")
def trying_the_widget(widget, splitter):
    widget.index = [s.index for s in widget.trace if s.kind == "test" and s.decision.answer][-1]
    widget.overrule()
    assert widget.trace.result.predict([40, 100, 160, 215]).tolist() == [0, 1, 2, 2]
    widget.restore()
    widget.params = {"alpha": 0.001}
    assert_allclose(widget.trace.result.split_points_, splitter.split_points_)
    widget.undo()


@claim("0.16 4.89 3.23")
def the_band():
    assert_allclose(100 * kstwo.isf(0.01, 10**6), 0.16, atol=0.005)
    assert_allclose(np.sqrt(np.log(2 / 1e-10) / np.log(2 / 0.01)), 2, rtol=0.1)
    assert_allclose(10 * kstwo.isf([0.01, 0.2], 10), [4.89, 3.23], atol=0.005)


@claim("200")
def ties_kept(unspread):
    assert unspread.n_clusters_ > 200


@claim()
def patches(photo, photo_splitter):
    assert ndimage.label(photo_splitter.labels_.reshape(photo.shape) == 0)[1] >= 200


@claim()
def coarser(found):
    means = np.mean(list(found.values()), axis=2)
    assert np.all(np.diff(means, axis=0) > 0) and np.all(means[:, 1] < means[:, 0])


@claim()
def the_flags(flag_results):
    for name, colours in (("stripes", 3), ("ring", 2)):
        assert all(k == colours for k, _ in flag_results[name, "sharp"])
        assert all(k > colours for k, _ in flag_results[name, "blurred"])
    assert all(nmi > 0.93 for _, nmi in flag_results["stripes", "blurred"])
    assert all(nmi < 0.85 for _, nmi in flag_results["ring", "blurred"])


@claim()
def heavy_noise(noisy_splitter, about_spikes):
    assert "0 and 255" in str(about_spikes[0].message)
    assert len(set(noisy_splitter.predict([100, 160, 215]))) == 1
    assert noisy_splitter.split_points_[0] < 10 and noisy_splitter.split_points_[-1] > 240


@claim("7.625 7.875 8.125 8.375", exercise=1)
def on_paper(places, reached):
    assert places.tolist() == [7, 7.625, 7.875, 8.125, 8.375, 8.75, 9.25]
    assert reached.tolist() == [0, 1, 3]


@claim("99", exercise=2)
def smoothing(rescued, wrong, at_edge):
    assert rescued.n_clusters_ == 4 and wrong.mean() < 0.01
    assert wrong[at_edge].mean() > 20 * wrong[~at_edge].mean()


@claim(exercise=3)
def painting(painted, photo):
    assert painted.var() > 0.75 * photo.var()


@claim(exercise=4)
def flat_greys(fits, caught):
    assert [fit.n_clusters_ for fit in fits] == [3, 1, 3]
    assert len(caught) == 1
