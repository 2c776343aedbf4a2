import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib.style
import numpy as np
from matplotlib.colors import to_hex
from matplotlib.image import imread

import dipkit as dk
from dipkit.scene.encode import encode, encoded_panels
from dipkit.scene.figure import render
from dipkit.scene.marks import Images, Matrix, Points, Segments
from dipkit.scene.palette import CLUSTERS
from dipkit.scene.scene import Axis, Panel, Row, Scene

AXIS = Axis("", (-1, 2))


def scene_of(*marks):
    return Scene([Row([Panel("title", AXIS, AXIS, marks, equal=True)])])


def encoded(*marks):
    return next(encoded_panels(encode(scene_of(*marks))))["marks"]


def test_coordinates_broadcast_and_empty_marks_vanish():
    (points,) = encoded(Points([1, 2], 3, color=13), Points([], []))
    assert np.frombuffer(points["buffers"]["y"]).tolist() == [3, 3]
    assert points["color"] == "c1"


def test_a_matrix_becomes_cells_that_know_their_place():
    cells, texts = encoded(Matrix([[np.nan, 1], [0, np.nan]], list("abcd"), picks=range(4)))
    assert (cells["picks"], texts["texts"]) == ([1, 2], ["b", "c"])
    assert np.frombuffer(cells["buffers"]["x0"]).tolist() == [0.5, -0.5]


def test_a_bare_scene_has_no_further_tabs_tips_or_picks():
    rows = scene_of(Points([1], [1], tips=["secret"], picks=[7])).rows
    (tab,) = encode(Scene(rows, {"More": rows}).bare())
    (mark,) = next(encoded_panels([tab]))["marks"]
    assert (mark["tips"], mark["picks"]) == ((), ())


def test_matplotlib_draws_images_and_arrows(tmp_path):
    red = np.zeros((1, 2, 2, 3), np.uint8) + np.uint8([255, 0, 0])
    scene = scene_of(Images(0, 1, 0, 1, red), Segments(1.2, 0, 2, 1, arrow=True, label="arrow"))
    render(scene).savefig(tmp_path / "scene.png")
    rows, columns = np.nonzero((imread(tmp_path / "scene.png")[..., :3] == [1, 0, 0]).all(axis=2))
    assert abs(np.ptp(rows) - np.ptp(columns)) <= 2 < np.ptp(rows)


def test_the_tutorials_style_has_the_widgets_cluster_colours():
    with matplotlib.style.context("dipkit.tutorial"):
        assert [to_hex(f"C{i}") for i in range(len(CLUSTERS))] == [light for light, _ in CLUSTERS]


def test_pictures_need_no_latex_even_if_the_user_asks_for_it(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with matplotlib.rc_context({"text.usetex": True}):
        assert dk.plot(dk.dip_test(np.arange(50.0) ** 2 * 1e7)).to_bytes("png")
        assert matplotlib.rcParams["text.usetex"]


def test_drawing_never_changes_the_settings_that_another_thread_sees():
    result, seen = dk.dip_test(np.arange(50.0) ** 2), set()
    with matplotlib.rc_context({"text.usetex": True}), ThreadPoolExecutor(1) as pool:
        drawing, width = pool.submit(lambda: dk.plot(result).to_bytes("png")), 0
        while not drawing.done():  # the user's own thread reads a setting, and makes one
            seen.add(matplotlib.rcParams["text.usetex"])
            matplotlib.rcParams["hatch.linewidth"] = width = width + 1
            time.sleep(0.001)
            assert matplotlib.rcParams["hatch.linewidth"] == width
        assert drawing.result()
    assert seen == {True}


def test_a_letter_that_the_font_lacks_raises_no_warning():
    with warnings.catch_warnings(action="error"):
        assert render(scene_of(Segments(0, 0, 1, 1, label="身長")), "身長").to_bytes("png")
