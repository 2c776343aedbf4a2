"""What a widget puts into the notebook's file."""

import json
import sys
from types import SimpleNamespace

import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

import dipkit as dk

VIEW = "application/vnd.jupyter.widget-view+json"
X = dk.datasets.load_faithful().data[:, 1]
WIDGETS = {"explore": lambda: dk.explore(dk.UniDip(), X), "sketchpad": lambda: dk.Sketchpad(data=X)}


def outputs_of(widget):
    was_running = InteractiveShell.initialized()
    InteractiveShell.instance()
    try:
        with capture_output() as captured:
            widget._ipython_display_()
    finally:
        if not was_running:
            InteractiveShell.clear_instance()
    return captured.outputs


@pytest.mark.parametrize("name", WIDGETS)
def test_the_picture_is_stored_once(name):
    stored = json.dumps([output.data for output in outputs_of(WIDGETS[name]())])
    assert stored.count("iVBORw0KGgo") == 1  # how every PNG starts, in base64


@pytest.mark.parametrize("name", WIDGETS)
def test_colab_is_told_which_widget_manager_to_use(name, monkeypatch):
    colab = SimpleNamespace(
        enable_custom_widget_manager=lambda: None,
        _widgets=SimpleNamespace(_installed_url="manager.js"),
    )
    monkeypatch.setitem(sys.modules, "google.colab.output", colab)
    view = outputs_of(WIDGETS[name]())[0]
    assert view.metadata[VIEW] == {"colab": {"custom_widget_manager": {"url": "manager.js"}}}
