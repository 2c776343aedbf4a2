"""Write the students' versions of the assignments: no solutions, and no hidden tests."""

from pathlib import Path

import nbformat
from nbgrader import preprocessors

ASSIGNMENTS = Path(__file__).parents[1] / "notebooks" / "assignments"
STAGES = (
    preprocessors.LockCells,
    preprocessors.ClearSolutions,
    preprocessors.ClearHiddenTests,
    preprocessors.ComputeChecksums,
)


def student_version(source: Path) -> nbformat.NotebookNode:
    """What nbgrader would hand out."""
    notebook = nbformat.read(source, as_version=4)
    for stage in STAGES:
        notebook, _ = stage().preprocess(notebook, {})
    return notebook


if __name__ == "__main__":
    for source in ASSIGNMENTS.glob("source/*/*.ipynb"):
        target = ASSIGNMENTS / "release" / source.parent.name / source.name
        target.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(student_version(source), target)
