"""What-if and files, for every method."""

import io
import xml.etree.ElementTree as ElementTree

import pytest
from PIL import Image

import dipkit as dk
from dipkit.widgets import export
from dipkit.widgets.runs import finished
from tests.support import HOSTILE_NAMES, METHODS, small_run
from tests.widgets.using import do


@pytest.fixture
def widget(faithful):
    return dk.explore(dk.TailoredDip(), faithful["waiting"])


@pytest.mark.parametrize("name", METHODS)
def test_overruling_ends_says_how_it_differs_and_can_be_undone(name):
    widget = dk.explore(own := small_run(name), detail=True)
    widget.index = at = next(step.index for step in own if step.decision)
    widget.overrule()
    assert widget.trace[at].decision.answer != own[at].decision.answer
    assert "overruled" in widget._frame["branch"]
    widget._do(action="last")
    assert "own" in widget._frame["branch"]
    widget.restore()
    assert (widget.trace, widget.index, widget._frame["branch"]) == (own, at, "")


@pytest.mark.parametrize("name", METHODS)
def test_an_exported_run_is_small(name, tmp_path):
    assert dk.explore(small_run(name)).to_html(tmp_path / "run.html").stat().st_size <= 2e6


def test_only_a_decision_can_be_overruled(widget):
    with pytest.raises(ValueError, match="not a decision"):
        widget.overrule()


def test_a_branch_reports_its_clusters(widget):
    widget.next()
    widget.overrule()
    widget.index = -1
    assert "finds 2 clusters, and this one 1 cluster" in widget._frame["branch"]


@pytest.mark.parametrize("name", HOSTILE_NAMES)
def test_files_keep_names_as_text(name, faithful, tmp_path):
    widget = dk.explore(dk.dip_test, faithful["waiting"].rename(name))
    assert Image.open(widget.save(tmp_path / "step.png")).format == "PNG"
    assert widget.save(tmp_path / "step.PDF").read_bytes().startswith(b"%PDF")
    tags = {node.tag for node in ElementTree.parse(widget.save(tmp_path / "step.svg")).iter()}
    assert not any(tag.endswith(("script", "img")) for tag in tags)
    assert name not in widget.to_html(tmp_path / "run.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_gif_has_a_frame_per_step(widget, tmp_path):
    frames = Image.open(widget.save(tmp_path / "run.gif")).n_frames
    assert frames == sum(step.depth == 0 for step in widget.trace)


def test_an_unknown_ending_leaves_the_file_alone(widget, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(ValueError, match="png"):
        widget.save(tmp_path / "notes.txt")
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_a_recording_sheds_steps_to_fit(widget, monkeypatch):
    whole = len(finished(widget._recording()))
    monkeypatch.setattr(export, "MAX_RECORDING", whole // 2)
    assert len(finished(widget._recording())) < whole * 0.6


def test_a_picture_is_the_tab_on_show_and_is_named_after_its_step(widget, monkeypatch):
    sent = []
    monkeypatch.setattr(widget, "send", lambda about, files: sent.append((about["name"], *files)))
    for _ in range(2):
        widget.next()
        do(widget, "save", format="png")
    assert [name for name, _ in sent] == ["TailoredDip-step-2.png", "TailoredDip-step-3.png"]
    width, height = Image.open(io.BytesIO(sent[0][1])).size
    assert height < width
