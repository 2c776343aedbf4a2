import re
import tracemalloc

import ipywidgets
import pytest

import dipkit as dk
from dipkit.widgets import assets
from dipkit.widgets.cursor import Cursor


@pytest.fixture
def widget(faithful):
    return dk.explore(dk.TailoredDip(), faithful["waiting"])


def test_computes_only_as_far_as_stepped(widget):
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
    while not widget.trace.finished:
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


def test_a_long_jump_can_be_made_in_slices(widget):
    cursor, slices = Cursor(widget.trace, detail=False), 1
    for _ in cursor.forward(lambda step: False):
        slices += 1
    assert slices - 1 == cursor.index == len(widget.trace) - 1


@pytest.mark.parametrize("entry", ["explorer.js", "player.js", "sketchpad.js"])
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
