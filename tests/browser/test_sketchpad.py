"""Drawing and loading one's own data."""

import pytest
from playwright.sync_api import expect

from tests.browser.harness import pixel_of
from tests.browser.pages import assert_accessible, assert_fits_a_laptop
from tests.support import HOSTILE_NAMES

pytestmark = pytest.mark.slowest


def upload(pad, contents):
    with pad.root.page.expect_file_chooser() as chooser:
        pad.button("Load a table").press("Enter")
    chooser.value.set_files({"name": "mine.csv", "mimeType": "text/csv", "buffer": contents})


def test_drawing_to_scale_and_turning_the_axis(laptop):
    pad, mouse = laptop.show("pad = dk.Sketchpad(2); pad"), laptop.page.mouse
    assert_fits_a_laptop(pad)
    (left, bottom), (right, top) = pixel_of(pad.canvas, 0, 0), pixel_of(pad.canvas, 10, 10)
    assert right - left == pytest.approx(bottom - top, rel=0.01)
    assert right - left > 280

    def stroke(start, end):
        mouse.move(*pixel_of(pad.canvas, *start))
        mouse.down()
        mouse.move(*pixel_of(pad.canvas, *end), steps=8)
        mouse.up()
        pad.settle()

    for x in (2, 7):
        stroke((x, 9), (x, 1))
    expect(pad.status).to_contain_text("more than one mode")
    verdict = "print(dk.explore(dk.dip_test, pad.data[:, 0]).trace.result.unimodal)"
    assert laptop.python(verdict) == "False"
    before = int(laptop.python("print(len(pad.data))"))
    stroke((9.5, 5), (5.1, 9.5))
    assert 80 < float(laptop.python("print(pad.angle)")) < 100
    expect(pad.status).to_contain_text("no evidence of a second mode")
    pad.press("Undo")
    assert laptop.python("print(pad.angle, len(pad.data))") == f"0.0 {before}"
    pad.press("Undo")
    assert 0 < int(laptop.python("print(len(pad.data))")) < before
    assert_fits_a_laptop(pad)


def test_loading_a_table_with_the_controls_that_its_messages_name(laptop):
    pad = laptop.show("pad = dk.Sketchpad(2); pad")
    alert = pad.root.get_by_role("alert")
    rows = "".join(f"Ann;{i},5;{i % 2}\n" for i in range(60))
    upload(pad, f"Survey\nwho;{';'.join(HOSTILE_NAMES)}\n{rows}".encode("utf-16"))
    expect(pad.root).to_contain_text("columns that are not numbers: 'who'")
    assert_fits_a_laptop(pad)
    pad.root.get_by_label("Dimensions").select_option("1")
    pad.root.get_by_label("Across", exact=True).select_option(label=HOSTILE_NAMES[1])
    expect(pad.status).to_contain_text("60 points: dip = 0.25")
    assert laptop.page.evaluate("window.hacked") is None
    assert_accessible(laptop.page)
    for contents, message in [(b"1\n" * 5_000_000, "limit"), (b"a;b\n1,234;5", "could be")]:
        upload(pad, contents)
        expect(alert).to_contain_text(message)
        assert_fits_a_laptop(pad)
    assert laptop.python("print(dk.UniDip().fit(pad.data).n_clusters_)") == "2"
    pad.root.get_by_label("decimal").select_option(",")
    expect(alert).to_be_hidden()
    pad.root.get_by_label("Across", exact=True).select_option("a")
    pad.settle()
    assert laptop.python("print(*np.ravel(pad.data))") == "1.234"

    upload(pad, "рост\n1\n2\n4\n8\n".encode("cp1251"))
    pad.settle()
    pad.root.get_by_label("encoding").select_option("cp1251")
    expect(pad.canvas).to_contain_text("рост")


def test_one_click_adds_one_point_which_the_file_keeps_across_run_all_and_restart(lab):
    cell = "import dipkit as dk; pad = dk.Sketchpad(file='kept.csv'); pad"
    with lab.notebook(cell) as notebook:
        pad, values = notebook.widget(), "print(*pad.data.round())"
        pad.press("Add")
        for value in (1, 2, 8):
            notebook.page.mouse.click(*pixel_of(pad.canvas, value))
            pad.settle()
        assert notebook.python(values) == "1.0 2.0 8.0"
        drawn = pad.status.inner_text()
        for restarts in (False, True):
            if restarts:
                notebook.page.evaluate(
                    "jupyterapp.shell.currentWidget.sessionContext.restartKernel()"
                )
                notebook.wait_for_kernel()
            notebook.command("notebook:run-all-cells")
            expect(pad.button("Undo")).to_be_disabled()
            expect(pad.status).to_have_text(drawn)
            assert notebook.python(values) == "1.0 2.0 8.0"
