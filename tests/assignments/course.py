"""The assignments' notebooks, and marking them in this process as nbgrader would."""

import ast
import contextlib
import io
import json
import os
import shutil
import tempfile
import warnings
from functools import cache, partial
from itertools import count
from pathlib import Path
from unittest import mock

import nbformat

from dipkit._marking import Assignment
from dipkit._marking.answers import CheckError
from dipkit._marking.task import BreakIt
from dipkit._marking.tasks import ASSIGNMENTS as TASKS_OF
from scripts.release_assignments import ASSIGNMENTS, solutions

PROJECT = "project"
NAMES = list(TASKS_OF)
#: The ID for which the notebooks in source/ are worked.
EXAMPLE = "example"
TASKS = {task.name: task for _, tasks in TASKS_OF.values() for task in tasks}
ASSIGNMENT_OF = {task.name: name for name, (_, tasks) in TASKS_OF.items() for task in tasks}


def read(name, stage="source"):
    return nbformat.read(ASSIGNMENTS / stage / name / f"{name}.ipynb", as_version=4)


def marked_cells(notebook):
    """The cells that nbgrader knows, by their ids."""
    return {c.metadata.nbgrader.grade_id: c for c in notebook.cells if "nbgrader" in c.metadata}


@cache
def sources(name, stage="source"):
    return {key: cell.source for key, cell in marked_cells(read(name, stage)).items()}


def with_id(notebook, student):
    cell = next(cell for cell in notebook.cells if cell.source.startswith("student = "))
    cell.source = cell.source.replace('""', repr(student))
    return notebook


def model_variables(name):
    """The variables of the worked notebook. Checks and widgets are left to other tests."""
    variables = {"__name__": "__main__"}
    for cell in with_id(read(name), EXAMPLE).cells if name in NAMES else read(name).cells:
        if cell.cell_type == "code" and not cell.source.startswith("mine."):
            tree = ast.parse(cell.source)
            tree.body = [n for n in tree.body if not ast.unparse(n).startswith("dk.explore")]
            exec(compile(tree, name, "exec"), variables)
    return variables


def rules_of(task, student):
    return TASKS[task].variants[TASKS[task].variant_of(student)]


def solution(task, rules):
    """A right answer to the variant with these rules."""
    return partial(solutions(ASSIGNMENT_OF[task])[task], **rules)


@cache
def students_of(task):
    """An ID for each variant of a task."""
    found = {}
    for number in count():
        found.setdefault(TASKS[task].variant_of(f"s{number}"), f"s{number}")
        if len(found) == len(TASKS[task].variants):
            return [found[variant] for variant in sorted(found)]


def as_marked(name, owner, typed=""):
    """The assignment as it is set while nbgrader marks the folder of `owner`."""
    with tempfile.TemporaryDirectory() as course:
        Path(course, "source").symlink_to(ASSIGNMENTS / "source")
        (folder := Path(course, "autograded", owner, name)).mkdir(parents=True)
        with contextlib.chdir(folder), mock.patch.dict(os.environ, NBGRADER_EXECUTION="autograde"):
            return Assignment(name, typed)


def outcome(check, *arguments):
    """The points, and what she is told. To nbgrader, any text on stderr is a failure."""
    out, err = io.StringIO(), io.StringIO()
    with (
        warnings.catch_warnings(action="error"),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            found = float(repr(check(*arguments))), out.getvalue()
        except CheckError as fault:
            found = 0, "\n".join(fault._render_traceback_())
    assert err.getvalue() == ""
    return found


def checked(task, function, student=EXAMPLE, hidden=False):
    mine = (as_marked if hidden else Assignment)(ASSIGNMENT_OF[task], student)
    if isinstance(TASKS[task], BreakIt):  # it counts only beside a function that is right
        first = TASKS_OF[ASSIGNMENT_OF[task]][1][0].name
        outcome(mine.check, first, solution(first, rules_of(first, student)))
    return outcome(mine.check, task, function)


def points_of(task):
    return sum(part.points for part in TASKS[task].parts)


def copy_course(target):
    """What an instructor starts with."""
    for stage in ("source", "release"):
        shutil.copytree(ASSIGNMENTS / stage, target / stage)
    for script in ASSIGNMENTS.glob("*.py"):
        shutil.copy(script, target)
    return target


def hand_in(course, student, name, notebook):
    path = course / "submitted" / student / name / f"{name}.ipynb"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(notebook), encoding="utf-8")
    return path
