"""Holding a tutorial to its numbers.

`claims/NAME.py` has a function for each thing that the prose of `NAME.ipynb` says a run shows:

    @claim("0.042 13")
    def rejected(test):
        assert (round(test.pvalue, 3), test.n) == (0.042, 13)

The numbers that it names must stand in the prose, in whatever words. Its arguments are the
notebook's variables after the last cell or, with `exercise=2`, after that exercise's solution.
"""

import inspect
import re
import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat

CLAIMS = Path(__file__).parent / "claims"
_SOLUTION = re.compile(r"<details>\s*<summary>Solution.*?</details>", re.DOTALL)
_NUMBER = re.compile(r"\d+(?:,\d{3})*(?:\.\d+)?")
_CODE = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)


def numbers_in(text):
    return set(_NUMBER.findall(text))


def claim(*numbers, exercise=0):
    def mark(check):
        check.numbers, check.exercise = numbers_in(" ".join(numbers)), exercise
        return check

    return mark


def claims_of(path):
    file = CLAIMS / f"{path.stem}.py"
    names = runpy.run_path(str(file)) if file.exists() else {}
    return [value for value in names.values() if hasattr(value, "numbers")]


def prose_of(path):
    cells = nbformat.read(path, as_version=4).cells
    return "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def solutions_of(path):
    return _SOLUTION.findall(prose_of(path))


def code_of(solution):
    return "\n".join(_CODE.findall(solution))


def hold(path, variables):
    """In the kernel that ran the notebook: check its claims, and run each solution by itself."""
    claims = claims_of(path)
    for exercise, solution in enumerate(["", *solutions_of(path)]):
        own = dict(variables)
        exec(compile(code_of(solution), f"solution {exercise}", "exec"), own)
        for check in (check for check in claims if check.exercise == exercise):
            try:
                check(*(own[name] for name in inspect.signature(check).parameters))
            except AssertionError as error:
                raise AssertionError(f"{path.name}: {check.__name__} is untrue") from error
        plt.close("all")
