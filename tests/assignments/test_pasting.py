"""The tutorials show the same ideas in NumPy. None of their functions may be an answer as it is."""

import ast
import contextlib

import matplotlib.pyplot as plt
import nbformat
import pytest

from scripts.release_assignments import ASSIGNMENTS
from tests.assignments.course import NAMES, model_variables, run, sources, tasks_of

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


@pytest.mark.parametrize("name", NAMES)
def test_no_tutorial_function_passes_under_another_name(name, tutorial_functions):
    def passes(function, task, wanted):
        with contextlib.suppress(Exception):
            run(sources(name)[f"{task}-test"], model | {wanted: function})
            return True
        return False

    model = model_variables(name)
    for task in tasks_of(name)[:3]:
        wanted = ast.parse(sources(name)[task]).body[0].name
        assert passes(model[wanted], task, wanted)
        assert wanted not in [f.__name__ for f in tutorial_functions]
        assert [f.__name__ for f in tutorial_functions if passes(f, task, wanted)] == []
