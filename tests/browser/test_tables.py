"""From her file to her file with labels, in JupyterLab."""

import pytest
from playwright.sync_api import expect

import dipkit as dk
from tests.widgets.test_labelled import HERS, X, her_file_with

pytestmark = pytest.mark.slowest

CELLS = (
    "import dipkit as dk\ndk.explore(dk.TailoredDip(), dk.read_table('hers.csv')['x'])",
    "dk.Sketchpad(file='hers.csv')",
)


def test_both_widgets_download_her_table_and_fit_a_laptop(lab, tmp_path):
    (lab.root / "hers.csv").write_bytes(HERS.encode())
    with lab.notebook(*CELLS, width=1366, height=650) as notebook:
        for number, button in enumerate(["Table", "Save table"]):
            w = notebook.widget(number)
            height = w.root.bounding_box()["height"]
            with notebook.page.expect_download() as download:
                w.press(button)
            assert download.value.suggested_filename == "hers-labelled.csv"
            expected = her_file_with(dk.TailoredDip().fit_predict(X))
            assert download.value.path().read_bytes() == expected
            expect(w.note).to_contain_text("Saved your file")
            w.root.scroll_into_view_if_needed()
            notebook.page.screenshot(path=tmp_path / f"{number}.png")
            assert w.root.bounding_box()["height"] == height
            assert number or height <= 530
