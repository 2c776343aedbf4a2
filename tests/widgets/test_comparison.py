import functools

import numpy as np
import pytest

import dipkit as dk
from tests.support import METHODS, arguments, check_scene, quick
from tests.widgets.using import do, drag_all_between, panels


@pytest.fixture
def both(faithful):
    return dk.compare([dk.UniDip(), dk.UniSplit()], faithful["waiting"])


def test_each_explorer_stands_at_its_methods_result(faithful):
    methods = [dk.UniDip(), dk.UniDip(alpha=0.001), functools.partial(dk.dip_test, alpha=0.1)]
    shown = dk.compare(methods, faithful["waiting"])
    titles = [explorer._frame["title"] for explorer in shown.explorers]
    assert titles == ["UniDip()", "UniDip(alpha=0.001)", "dip_test(alpha=0.1)"]
    for method, explorer in zip(methods[:2], shown.explorers, strict=False):
        assert explorer.index == len(explorer.trace) - 1
        np.testing.assert_equal(
            explorer.trace.result.labels_, method.fit_predict(faithful["waiting"])
        )
    assert shown._repr_mimebundle_()["image/png"].startswith(b"\x89PNG")
    with pytest.raises(TypeError, match="list"):
        dk.compare(dk.UniDip(), faithful["waiting"])


def test_the_sentence_counts_the_points_outside_the_matching_clusters(both):
    labels = both.explorers[0].trace.result.labels_
    disputed = np.sum(labels != np.bincount(labels[labels >= 0]).argmax())
    assert both._overview._frame["text"].startswith(
        f"UniDip() finds 2 clusters; UniSplit() finds 1 cluster. They disagree on {disputed} of"
    )


def test_methods_that_agree_share_colours_and_axes(rng):
    X = rng.normal(size=(300, 2)) + 15 * np.array([[0, 0], [1, 0], [0, 1]])[np.arange(300) % 3]
    methods = [dk.DipMeans(random_state=0), dk.ProjectedDipMeans(), dk.UniForCE(random_state=1)]
    overview = dk.compare(methods, X)._overview
    assert overview._frame["text"] == "All 3 find 3 clusters. They group all 300 points alike."
    first, *others = ([panel[part] for part in ("x", "y", "marks")] for panel in panels(overview))
    assert others == [first, first]


def test_a_title_follows_its_parameters(both):
    do(both.explorers[0], "choose", name="alpha", value="0.01")
    assert both._overview._frame["methods"] == ["UniDip(alpha=0.01)", "UniSplit()"]
    assert both.explorers[0]._picture()[1].startswith("UniDip(alpha=0.01).")
    assert both._overview._frame["text"].startswith("Both find 1 cluster.")


def test_all_share_edited_data_wherever_they_are_edited(both, faithful):
    do(both._overview, "edit", on=True)
    drag_all_between(both._overview, 0, 66, [-30, 0])
    assert [explorer.trace.result.n_clusters_ for explorer in both.explorers] == [2, 2]
    do(both._overview, "undo")
    assert all(explorer.data.equals(faithful["waiting"]) for explorer in both.explorers)
    both.explorers[1].data = faithful["eruptions"]
    assert both.explorers[0].data.name == "eruptions"
    assert "eruptions" in panels(both._overview)[-1]["x"]["label"]


def test_one_view_is_on_show_at_a_time(both):
    do(both._overview, "open", number=1)
    assert both.children == (both.explorers[1],)
    do(both.explorers[1], "leave")
    assert both.children == (both._overview,)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", METHODS)
def test_every_method_can_be_compared(name, faithful):
    overview = dk.compare([quick(name)] * 2, *arguments(name, faithful[:90]))._overview
    assert overview._frame["text"].startswith("Both find")
    check_scene(overview._picture()[0])
