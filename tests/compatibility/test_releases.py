"""What users wrote and stored with each release still works. `record.py` made the files."""

import ast
import gzip
import json
import os
import pickle
import subprocess
import sys

import numpy as np
import pytest

import dipkit as dk
from tests.compatibility.record import FOLDER, answers, outline, surface
from tests.support import FUNCTIONS

OFFERED = {path.stem: json.loads(path.read_text()) for path in sorted(FOLDER.glob("*.json"))}
STORED = {
    f"{path.name.split('.')[0]}: {name}": entry
    for path in sorted(FOLDER.glob("*.pickle.gz"))
    for name, entry in pickle.loads(gzip.decompress(path.read_bytes())).items()
}
HANDED_OUT = {
    f"{path.name.split('.')[0]}: {name}": json.loads(text)
    for path in sorted(FOLDER.glob("*.assignments.gz"))
    for name, text in json.loads(gzip.decompress(path.read_bytes())).items()
    if name != "project"
}


@pytest.mark.parametrize("name", STORED)
def test_a_pickle_loads_and_gives_the_same_answers(name):
    contents, X, expected = STORED[name]
    found = answers(pickle.loads(contents), X)
    assert expected
    for use, value in expected.items():
        if np.asarray(value).dtype.kind == "f":
            np.testing.assert_allclose(found[use], value, rtol=1e-9, atol=1e-12, err_msg=use)
        else:
            np.testing.assert_array_equal(found[use], value, err_msg=use)


@pytest.mark.parametrize(
    "name", [n for n in STORED if n.split()[1].strip(",") in FUNCTIONS and "axis" not in n]
)
def test_a_stored_result_still_plots(name):
    assert dk.plot(pickle.loads(STORED[name][0])).to_bytes("png").startswith(b"\x89PNG")


# The scan corrects counts that were wrong. The old default is still there by name.
NEW_DEFAULTS = {("dipkit.locate_modes", "method"): ["method", "KEYWORD_ONLY", "'scan'"]}


@pytest.mark.parametrize("release", OFFERED)
def test_every_call_that_worked_still_binds_alike(release):
    today = surface()
    for name, before in OFFERED[release]["surface"].items():
        assert name in today
        if before is None:
            continue
        positional = [p for p in before if p[1].startswith("POSITIONAL")]
        assert today[name][: len(positional)] == positional, name
        before = [NEW_DEFAULTS.get((name, p[0]), p) for p in before]
        assert all(parameter in today[name] for parameter in before), name
        added = [p for p in today[name] if p not in before]
        assert all(default or kind.startswith("VAR") for _, kind, default in added), name


@pytest.mark.parametrize(
    ("release", "name"), [(r, name) for r in OFFERED for name in OFFERED[r]["steps"]]
)
def test_steps_keep_their_numbers_kinds_and_lines(release, name):
    # UniForCE's default was corrected since, which adds steps. These arguments give the former run.
    former = {("release1", "UniForCE"): {"joining": "paper"}}.get((release, name), {})
    found, before = outline(name, **former).split(), OFFERED[release]["steps"][name].split()
    if (release, name) == ("release2", "UniForCE"):
        # The guards were corrected too, and take the pairs in another order. The steps up to the
        # first vote remain, and so do the kinds and lines of the others.
        voting = before.index("subclusters:2:0") + 1
        kinds = [{tuple(step.split(":")[:2]) for step in steps} for steps in (found, before)]
        assert kinds[0] >= kinds[1]
        found, before = found[:voting], before[:voting]
    assert found == before


@pytest.mark.parametrize("name", HANDED_OUT)
def test_an_assignment_that_was_handed_out_opens_its_widget(name):
    cell = next(cell for cell in HANDED_OUT[name]["cells"] if cell["cell_type"] == "code")
    tree, variables = ast.parse("".join(cell["source"])), {}
    last = ast.Expression(tree.body.pop().value)
    exec(compile(tree, name, "exec"), variables)
    widget = eval(compile(last, name, "eval"), variables)
    widget.next()
    assert widget.index > 0


@pytest.mark.slow
def test_a_newer_warning_costs_no_marks_in_an_assignment_that_was_handed_out():
    cells = (cell for book in HANDED_OUT.values() for cell in book["cells"])
    checks = {source for cell in cells if "def check_far" in (source := "".join(cell["source"]))}
    answer = "import numpy as np, dipkit as dk\nfar = np.linspace(30, 31, 10)\n"
    command = [sys.executable, "-c", answer + "\n".join(checks)]
    for marking, is_quiet in (({}, False), ({"NBGRADER_EXECUTION": "autograde"}, True)):
        run = subprocess.run(command, env=os.environ | marking, capture_output=True, check=True)
        assert (run.stderr == b"") == is_quiet


@pytest.mark.parametrize("name", [name for name in STORED if "DipEncoder" in name])
def test_a_stored_network_still_spares_pretraining(name):
    contents, X, _ = STORED[name]
    stored = pickle.loads(contents)
    again = dk.DipEncoder(2, autoencoder=stored.pretrained_, epochs=1, random_state=0).fit(X)
    assert again.pretrained_.initial_error == stored.pretrained_.initial_error
