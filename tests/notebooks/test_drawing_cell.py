"""The cell that clusters the reader's drawing must work on whatever she drew."""

import nbformat
import numpy as np
import pytest

import dipkit as dk
from scripts.site.running import ROOT


def compared(pad, bumps):
    cells = nbformat.read(ROOT / "notebooks" / "21-your-own-data.ipynb", as_version=4).cells
    (cell,) = [c for c in cells if c.cell_type == "code" and "dk.compare(" in c.source]
    *statements, shown = cell.source.splitlines()
    variables = {"dk": dk, "pad": pad, "bumps": bumps}
    exec("\n".join(statements), variables)
    return [explorer.data for explorer in eval(shown, variables).explorers]


@pytest.mark.parametrize("shape", [(1,), (3,), (80,), (80, 1), (1, 2), (3, 2), (80, 2)], ids=str)
def test_every_method_gets_the_drawing(shape, rng):
    points = rng.uniform(0, 10, shape)
    first, second = compared(dk.Sketchpad(data=points), bumps=None)
    assert np.ravel(first).tolist() == np.ravel(second).tolist() == points.ravel().tolist()


@pytest.mark.parametrize("dimensions", [1, 2])
def test_an_empty_pad_gives_way_to_the_bumps(dimensions):
    bumps, _ = dk.datasets.make_modes((2.5, 7.5), sizes=60, random_state=0)
    first, second = compared(dk.Sketchpad(dimensions), bumps)
    assert first.tolist() == second.tolist() == bumps.tolist()
