import numpy as np

import dipkit as dk
from tests.notebooks.prose import claim


@claim("120 0.139")
def opens_at_the_test_of_two_clear_bumps(widget, bumps, bump_of):
    step = widget.trace[widget.index]
    assert (len(bumps), step.kind, step.decision.answer) == (120, "test", True)
    assert round(dk.dip(bumps), 3) == 0.139 and step.decision.evidence < 1e-4
    assert bumps[bump_of == 1].min() - bumps[bump_of == 0].max() > 3


@claim("3 4")
def the_verdict_flips(bumps, bump_of):
    def at(distance):
        return dk.dip_test(bumps - (8 - distance) * bump_of)

    assert np.all(np.diff([at(distance).statistic for distance in range(8, 2, -1)]) < 0)
    touching = 8 - (bumps[bump_of == 1].min() - bumps[bump_of == 0].max())
    assert touching > 4
    assert not any(at(distance).unimodal for distance in np.linspace(4, 8, 41))
    assert all(at(distance).unimodal for distance in np.linspace(0, 3, 31))


@claim()
def the_test_misses_a_valley(bumps, bump_of):
    closer = bumps - 4.5 * bump_of
    left, middle, right = (np.sum(np.abs(closer - place) < 0.5) for place in (0, 1.75, 3.5))
    assert dk.dip_test(closer).unimodal
    assert middle < min(left, right)


@claim()
def her_array_is_kept(widget, bumps, bump_of):
    before = bumps.copy()
    widget.data = bumps - 6 * bump_of
    step = widget.trace[widget.index]
    widget.undo()
    assert (step.kind, step.decision.answer) == ("test", False)
    assert np.array_equal(bumps, before)


@claim("272")
def the_eruptions(eruptions):
    assert len(eruptions) == 272
    assert round(eruptions.mean(), 1) == 3.5


@claim("0.001")
def the_first_test_is_plain(run, other, eruptions):
    assert run[1].decision.answer and run[1].decision.evidence < 1e-4
    assert run.result.n_clusters_ == dk.TailoredDip(0.001).fit(eruptions).n_clusters_ == 2
    assert other.result.n_clusters_ == 1


@claim()
def waits_agree(model, faithful):
    assert 0 < np.sum((model.labels_ == 1) != (faithful["waiting"] > 67)) < 10


@claim()
def two_species_share_a_peak(by_flipper, penguins, flippers):
    assert by_flipper.n_clusters_ == 2
    both = np.isin(np.asarray(penguins.target_names)[penguins.target], ["Adelie", "Chinstrap"])
    assert dk.dip_test(flippers[both], ties="spread").pvalue > 0.5


@claim("0.0169 0.05 0.01", exercise=1)
def the_waits_are_a_close_call(counts, waiting):
    assert round(dk.trace(dk.TailoredDip(), waiting)[1].decision.evidence, 4) == 0.0169
    assert counts == [2, 1]


@claim(exercise=2)
def flippers_are_clearest(pvalues):
    assert min(pvalues, key=pvalues.get) == "flipper_length_mm"


@claim()
def the_first_test_spreads_ties(run, eruptions):
    spread = dk.dip_test(eruptions, ties="spread")
    np.testing.assert_allclose(spread.pvalue, run[1].decision.evidence)
