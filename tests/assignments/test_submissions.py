"""The check for damaged submissions."""

import copy
import gzip
import json
import runpy
from pathlib import Path

import nbformat
import pytest

from dipkit._marking.assignment import decided_id
from tests.assignments.course import (
    NAMES,
    PROJECT,
    copy_course,
    hand_in,
    marked_cells,
    read,
    with_id,
)

NAME = "1-dip-test"
ANSWER, CHECK = 12, 13  # of the second function


@pytest.fixture
def course(tmp_path):
    return copy_course(tmp_path)


@pytest.fixture
def report(course, capsys):
    def run(*arguments, status=1):
        script = runpy.run_path(str(course / "check_submissions.py"))
        assert script["main"](list(map(str, arguments or [NAME]))) == status
        return capsys.readouterr().out

    return run


@pytest.fixture
def notebook():
    return read(NAME, "release")


@pytest.mark.parametrize("name", [*NAMES, PROJECT])
def test_answers_and_new_cells_are_no_faults(name, course, report):
    notebook = read(name, "release")
    for cell in marked_cells(notebook).values():
        cell.source += "\n# größer"
    notebook.cells.append(nbformat.v4.new_code_cell("student = 7"))
    path = hand_in(course, "ada", name, notebook)
    (path.parent / "dipkit-answers.json").touch()
    (path.parent / ".ipynb_checkpoints").mkdir()
    (course / "submitted" / "absent").mkdir()
    assert report(name, status=0) == "0 of 1 submissions need mending.\n"


def _meta(cells, at):
    return cells[at].metadata.nbgrader


def _paste(cells, at):
    """JupyterLab drops the protection of a copy."""
    cells.insert(at, copy.deepcopy(cells[ANSWER]))
    del cells[at].metadata["deletable"]


DAMAGE = {
    "answer 'triangle_dip' under \"3. From a triangle to the dip (4 points)\" is duplicated, "
    "in cells 13 and 14. Put the text to be marked into cell 13": lambda cells: _paste(
        cells, CHECK
    ),
    "to be marked into cell 14": lambda cells: _paste(cells, ANSWER),
    "Merge Selected Cells": lambda cells: cells.insert(CHECK, cells[ANSWER]),
    "check 'triangle_dip-test' under \"3. From a triangle to the dip (4 points)\" was deleted, "
    "or has lost its metadata. Copy that cell from release": lambda cells: cells.pop(CHECK),
    "and move the student's answer into it": lambda cells: cells[ANSWER].metadata.clear(),
    "cell 13, has become a raw cell": lambda cells: cells[ANSWER].update(cell_type="raw"),
    "Change it back to markdown": lambda cells: cells[-2].update(cell_type="code"),
    "Move it below cell 14": lambda cells: cells.insert(ANSWER, cells.pop(CHECK)),
    "an editor has stripped it": lambda cells: [cell.metadata.clear() for cell in cells],
    "cell 14, has altered metadata": lambda cells: _meta(cells, CHECK).update(grade=False),
    "cell 13, has altered metadata": lambda cells: _meta(cells, ANSWER).pop("schema_version"),
    "Cell 2 has nbgrader metadata": lambda cells: cells[1].metadata.update(nbgrader={}),
    "Cell 1 has nbgrader metadata": lambda cells: cells.insert(0, read(NAMES[1]).cells[8]),
    "given cell 'setup'": lambda cells: cells.pop(2),
    "Its ID cannot be read": lambda cells: cells.pop(1),
    "ID cannot be read.": lambda cells: cells[1].update(source="student = input()"),
}


@pytest.mark.parametrize("words", DAMAGE, ids=lambda words: words[:30])
def test_a_damaged_cell_is_named_once(words, course, notebook, report):
    hand_in(course, "bob", NAME, notebook)
    DAMAGE[words](notebook.cells)
    path = hand_in(course, "ada", NAME, notebook)
    fault, summary = [line for line in report().splitlines() if not line.startswith("Note:")]
    assert fault.startswith(str(path))
    assert words in fault
    assert summary == "1 of 2 submissions need mending."


@pytest.mark.parametrize(
    ("rewrite", "words"),
    [
        (lambda text: b"", "is empty"),
        (lambda text: text[:500].encode(), "not JSON"),
        (lambda text: b"<!DOCTYPE html>", "not JSON"),
        (lambda text: b"[" * 100_000, "not JSON"),
        (lambda text: b"%PDF-1.7\n\xe2\xe3", "not UTF-8"),
        (lambda text: text.encode("utf-16"), "not UTF-8"),
        (lambda text: text.encode("utf-8-sig"), "byte-order mark"),
        (lambda text: b"[]", "no notebook"),
        (lambda text: b'{"nbformat": 4, "metadata": {}, "cells": [null]}', "no notebook"),
        (lambda text: json.dumps(read(NAMES[1], "release")).encode(), "another assignment"),
    ],
)
def test_a_file_that_is_not_the_notebook_is_named(rewrite, words, course, notebook, report):
    path = hand_in(course, "ada", NAME, notebook)
    path.write_bytes(rewrite(path.read_text(encoding="utf-8")))
    assert words in report()
    assert words in report(NAME, path)


@pytest.mark.parametrize("name", ["1-dip-test (1).ipynb", "1-dip-test.ipynb.txt"])
def test_a_renamed_file_is_named(name, course, notebook, report):
    path = hand_in(course, "ada", NAME, notebook)
    path.rename(path.with_name(name))
    assert f"only {name}. Rename" in report()


def test_a_second_notebook_is_named(course, notebook, report):
    hand_in(course, "ada", NAME, notebook).with_name("final.ipynb").touch()
    assert "final.ipynb lies beside it" in report()


def test_a_notebook_outside_its_folder_is_named(course, report):
    (course / "submitted" / "ada").mkdir(parents=True)
    (course / "submitted" / "ada" / f"{NAME}.ipynb").touch()
    assert f"Move {NAME}.ipynb" in report()


@pytest.mark.parametrize("typed", ["ada", " ADA ", ""])
def test_her_own_id_or_none_is_no_fault(typed, course, notebook, report):
    hand_in(course, "Ada", NAME, with_id(notebook, typed))
    assert "dipkit-answers.json is missing" in report(status=0)


@pytest.mark.parametrize("typed", ["lovelace, ada", "bob", "s-17"])
@pytest.mark.parametrize("decision", ["slip", "copy"])
def test_another_id_waits_for_a_decision(typed, decision, course, report):
    hand_in(course, "bob", NAME, with_id(read(NAME, "release"), "bob"))
    hand_in(course, "ada", NAME, with_id(read(NAME, "release"), typed))
    said = report()
    assert f"It is for the ID {typed!r}" in said
    assert ("['bob']" in said) == (typed == "bob")
    line = next(line for line in said.splitlines() if f"if it is a {decision}" in line)
    (course / "variants.csv").write_text(line.split("    ")[1], encoding="utf-8-sig")
    assert decided_id(course, NAME, "ada") == (typed if decision == "slip" else "ada")
    is_shared = (typed, decision) == ("bob", "slip")
    assert ("ada and bob have the same rules for hull" in report(status=0)) == is_shared


def test_a_notebook_of_an_earlier_release_is_named(course, report):
    packed = (Path(__file__).parent / "earlier" / "release2.json.gz").read_bytes()
    old = json.loads(gzip.decompress(packed))[f"release/{NAME}/{NAME}.ipynb"]
    hand_in(course, "ada", NAME, json.loads(old))
    assert "from an earlier release" in report()


def test_no_submissions_is_no_success(report, capsys):
    with pytest.raises(SystemExit):
        report()
    assert "submitted/STUDENT/1-dip-test/" in capsys.readouterr().err
