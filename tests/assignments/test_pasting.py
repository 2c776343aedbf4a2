"""The tutorials show the same ideas in NumPy. None of their functions may be an answer as it is."""

import ast
import contextlib
import re

import matplotlib.pyplot as plt
import nbformat
import pytest

from dipkit._marking.task import Function
from scripts.release_assignments import ASSIGNMENTS
from tests.assignments.course import TASKS, checked, students_of

pytestmark = pytest.mark.thorough


def functions_in(path):
    """The functions of the code cells, with the imports that they need."""
    cells = nbformat.read(path, as_version=4).cells
    code = ast.parse("\n".join(cell.source for cell in cells if cell.cell_type == "code"))
    variables = {"__name__": "__main__"}
    for node in code.body:
        if isinstance(node, ast.Import | ast.ImportFrom | ast.FunctionDef):
            with contextlib.suppress(NameError):  # a default may be the tutorial's data
                exec(ast.unparse(node), variables)
    return [v for v in variables.values() if getattr(v, "__globals__", None) is variables]


@pytest.fixture(scope="module")
def tutorial_functions():
    yield [f for path in sorted(ASSIGNMENTS.parent.glob("*.ipynb")) for f in functions_in(path)]
    plt.close("all")


@pytest.mark.parametrize("task", [name for name in TASKS if isinstance(TASKS[name], Function)])
def test_no_tutorial_function_earns_a_point_in_any_variant(task, tutorial_functions):
    assert len(tutorial_functions) > 40
    for function in tutorial_functions:
        # One that fails, or whose answer has another form, does so in every variant.
        if re.search("Wrong answer|✓", checked(task, function)[1]):
            points = {checked(task, function, student)[0] for student in students_of(task)}
            assert points == {0}, function.__name__
