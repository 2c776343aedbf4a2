"""What `dipkit worksheets` and `dipkit marks` do."""

import sys
from collections.abc import Sequence
from pathlib import Path

from dipkit.exercises.catalogue import NAMES, name_of
from dipkit.exercises.paper import write_worksheets
from dipkit.exercises.report import Report
from dipkit.exercises.roster import read_names
from dipkit.tables.convert import text_of, workbook_of


def worksheets(names: Path, methods: Sequence[str], folder: Path, secret: str) -> None:
    """Write a class's worksheets and keys."""
    chosen, (students, notes) = [*dict.fromkeys(map(name_of, methods or NAMES))], read_names(names)
    if any((folder / kind).exists() for kind in ("worksheets", "keys")):
        raise ValueError(
            f"{folder} has worksheets already, whose keys may still be needed. Name another folder "
            "with --output, or delete it."
        )
    print(
        *notes,
        f"Writing {len(chosen) * len(students):,} worksheets and keys.",
        sep="\n",
        flush=True,
    )
    write_worksheets(students, chosen, folder, secret)
    print(f"Print {folder / 'worksheets.html'} and {folder / 'keys.html'} from a browser.")


def marks(folder: Path, output: Path) -> None:
    """Write a class's table, and print the moves that most students missed."""
    if (ending := output.suffix.lower()) not in (".csv", ".xlsx"):
        raise ValueError(f"The table is written as .csv or .xlsx, so it cannot be {output}.")
    report = Report(folder)
    output.write_bytes(
        text_of(report.rows(), ",") if ending == ".csv" else workbook_of(report.rows())
    )
    for fault in report.faults:
        print(_printable(fault), file=sys.stderr)
    print(f"{output} has the marks of {len({student for student, _ in report.marks})} students.")
    lines = report.most_missed()
    print(
        "The moves that most of them missed:" if lines else "No move was missed.", *lines, sep="\n"
    )


def _printable(text: str) -> str:
    """Students choose their variants and file names, which must not steer the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)
