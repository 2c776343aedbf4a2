import re
import tracemalloc

import ipywidgets
import pytest

import dipkit as dk
from dipkit.widgets import assets, base
from tests.widgets.using import do


@pytest.fixture
def widget(faithful):
    return dk.explore(dk.TailoredDip(), faithful["waiting"])


def test_a_cheap_run_knows_its_length_from_the_start(widget):
    length = sum(step.depth == 0 for step in dk.trace(dk.TailoredDip(), widget.trace.subject.X))
    for _ in range(length):
        assert widget._frame["timeline"]["length"] == length
        widget.next()


@pytest.mark.parametrize("pretrained", [False, True])
def test_training_knows_its_length_without_running(faithful, pretrained):
    method = dk.DipEncoder(2, pretrain_epochs=3, epochs=2, random_state=0)
    method.set_params(autoencoder=method.fit(faithful).pretrained_ if pretrained else None)
    widget = dk.explore(method, faithful)
    length = widget._frame["timeline"]["length"]
    assert widget.trace.n_computed == 1
    widget._do(action="seek", position=length - 2)
    assert widget._frame["timeline"]["position"] == length - 2
    assert length == sum(step.depth == 0 for step in widget.trace)


def test_a_failure_ahead_is_raised_only_when_it_is_reached(faithful):
    widget = dk.explore(dk.TailoredDip(), faithful["waiting"], overrides={3: True})
    widget.next()
    with pytest.raises(ValueError, match="not a decision"):
        widget._do(action="last")


def test_two_views_that_ask_for_the_same_step_get_it_once(widget):
    for _ in range(2):
        widget._do(action="next", after=0)
    assert widget.index == 1


def test_a_costly_run_is_open_ended_and_computed_only_as_far_as_stepped(rng):
    widget = dk.explore(dk.TailoredDip(), rng.normal(size=300_000))
    assert widget._frame["timeline"]["length"] is None
    widget.next()
    widget.next()
    second = widget.trace[2]
    widget.back()
    assert (widget.index, widget.trace.n_computed) == (1, 3)
    widget.next()
    assert widget.trace[widget.index] is second
    assert widget._frame["text"] == second.text


def test_stays_inside_the_run(widget):
    widget.back()
    assert widget.index == 0
    widget.index = 10_000
    widget.next()
    assert widget.index == len(widget.trace) - 1


@pytest.mark.parametrize("detail", [False, True])
def test_outline_skips_detail(widget, detail):
    widget.detail, visited = detail, [0]
    while widget.trace[widget.index].kind != "done":
        widget.next()
        visited.append(widget.index)
    assert visited == [s.index for s in widget.trace if detail or s.depth == 0]
    assert any(step.depth for step in widget.trace)


def test_parameters_rerun_and_bad_ones_change_nothing(widget):
    widget.next()
    with pytest.raises(ValueError, match="alpha"):
        widget.params = {"alpha": 7}
    assert (widget.index, widget.params["alpha"]) == (1, 0.05)
    widget.params = {"alpha": 0.001}
    assert (widget.index, widget.trace.result.n_clusters_) == (0, 1)
    assert widget.params["ties"] == "spread"


def test_links_to_other_widgets(widget):
    slider = ipywidgets.IntSlider()
    ipywidgets.link((slider, "value"), (widget, "index"))
    slider.value = 4
    widget.next()
    assert widget._frame["index"] == slider.value == 5


def test_falls_back_to_a_picture(widget):
    data, _ = widget._repr_mimebundle_()
    assert data["image/png"].startswith(b"\x89PNG")
    assert "application/vnd.jupyter.widget-view+json" in data


def test_a_long_jump_is_made_in_slices_and_undone_at_once(rng, monkeypatch):
    monkeypatch.setattr(base, "_SLICE", 0)
    widget, places = dk.explore(dk.TailoredDip(), rng.normal(size=300_000)), []
    widget.observe(lambda change: places.append(change["new"]), "index")
    do(widget, "last")
    assert places == [step.index for step in widget.trace[1:] if not step.depth]
    widget.undo()
    assert widget.index == 0


@pytest.mark.parametrize("entry", ["explorer.js", "overview.js", "player.js", "sketchpad.js"])
def test_the_joined_script_has_no_imports_and_no_name_twice(entry):
    script = assets.script(entry)
    assert not re.search(r"^import ", script, re.MULTILINE)
    names = re.findall(r"^(?:const|let|class|function) (\w+)", script, re.MULTILINE)
    assert len(names) == len(set(names)) > 10


@pytest.mark.parametrize("make", [dk.explore, lambda method, x: dk.compare([method], x)])
def test_closing_frees_the_memory_though_the_widget_is_still_held(make, rng):
    x = rng.normal(size=10**6)
    make(dk.TailoredDip(), x[:50])._repr_mimebundle_()  # imports are not what is measured
    tracemalloc.start()
    widget = make(dk.TailoredDip(), x)
    held = tracemalloc.get_traced_memory()[0]
    widget.close()
    left = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held > 2 * x.nbytes
    assert left < held / 20


def test_a_closed_widget_says_so(widget):
    for closed, use in ((widget, widget.next), (pad := dk.Sketchpad(), lambda: pad.data)):
        closed.close()
        closed.close()
        assert repr(closed).startswith("<Closed")
        with pytest.raises(RuntimeError, match="closed"):
            use()
