"""The `dipkit` command."""

import argparse
import contextlib
import importlib.util
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from dipkit import __version__
from dipkit._platform import require_numba

_START_PAGE = "00-start.ipynb"


def bundled_notebooks() -> Path:
    """The tutorials: inside an installed package, or beside the package in a checkout."""
    package = Path(__file__).parent
    return next(p for p in (package / "notebooks", package.parent / "notebooks") if p.is_dir())


def copy_tutorials(target: Path) -> tuple[list[Path], list[Path]]:
    """Copy the tutorials and blank assignments that `target` lacks.

    Return those, and the ones there that differ.
    """
    source = bundled_notebooks()
    copied, kept = [], []
    places = dict.fromkeys(source.glob("*.ipynb"), target)
    places |= dict.fromkeys(source.glob("assignments/release/*/*.ipynb"), target / "assignments")
    for notebook, folder in sorted(places.items()):
        path = folder / notebook.name
        path.parent.mkdir(parents=True, exist_ok=True)
        if not os.path.lexists(path):
            with path.open("xb") as file:
                file.write(notebook.read_bytes())
            copied.append(path)
        elif not path.is_file() or path.read_bytes() != notebook.read_bytes():
            kept.append(path)
    return copied, kept


def _lab(folder: Path, options: Sequence[str]) -> int:
    try:
        require_numba()
    except ImportError as error:
        sys.exit(str(error))
    if importlib.util.find_spec("jupyterlab") is None:
        sys.exit("JupyterLab is not installed. Add it with: pip install jupyterlab pandas")
    try:
        copied, kept = copy_tutorials(folder)
    except OSError as error:
        sys.exit(f"Cannot put the tutorials in {folder}: {error.strerror}. Name another folder.")
    print(f"The tutorials are in {folder} ({len(copied)} newly copied).", flush=True)
    for path in kept:
        print(f"Kept your {path.name}. Rename or delete it to get a fresh copy.", flush=True)
    # While the student reads the first page. If it fails, each method compiles on first use.
    quiet = subprocess.DEVNULL
    subprocess.Popen(
        [sys.executable, "-P", "-m", "dipkit._precompile"], stdin=quiet, stdout=quiet, stderr=quiet
    )
    if not any("default_url" in option for option in options):
        options = [f"--LabApp.default_url=/lab/tree/{_START_PAGE}", *options]
    os.environ["JUPYTER_CONFIG_PATH"] = _config_path()
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={folder}", *options]
    if os.name == "posix":  # JupyterLab takes this process's place, and so gets its signals
        os.execv(sys.executable, command)
    return _wait_for(command)


def _config_path() -> str:
    """With our defaults, which spare a student the prompt about news: it would cover a widget."""
    ours = str(Path(__file__).with_name("jupyter_config"))
    return os.pathsep.join(filter(None, [os.environ.get("JUPYTER_CONFIG_PATH"), ours]))


def _wait_for(command: Sequence[str]) -> int:
    """Run a program that gets Ctrl-C from the console too, and leave it to that one to stop."""
    with subprocess.Popen(command) as program:
        while True:
            with contextlib.suppress(KeyboardInterrupt):
                return program.wait()


def _for_a_class(known: argparse.Namespace) -> int:
    from dipkit.exercises import commands  # slow to import

    try:
        if known.command == "marks":
            commands.marks(known.folder, known.output)
        else:
            commands.worksheets(known.names, known.method, known.output, known.secret)
    except ValueError as error:
        sys.exit(str(error))
    except OSError as error:
        sys.exit(f"Cannot write {known.output}: {error.strerror}. Name another --output.")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="dipkit", description="Clustering by unimodality.")
    parser.add_argument("--version", action="version", version=__version__)
    commands, default = parser.add_subparsers(dest="command", required=True), "default: %(default)s"
    lab = commands.add_parser(
        "lab",
        help="copy the tutorials to a folder and open them in JupyterLab",
        description="Copy the tutorials to DIR, never over an existing file, and start JupyterLab "
        "there. Other options, such as --port=9000, go to JupyterLab.",
    )
    lab.add_argument("folder", metavar="DIR", nargs="?", default="dipkit-tutorials", help=default)
    paper = commands.add_parser("worksheets", help="write a worksheet and a key for each name")
    paper.add_argument("names", type=Path, help="a text file with one name on each line")
    paper.add_argument(
        "-m", "--method", nargs="+", action="extend", help="such as dip or UniDip; default: all"
    )
    paper.add_argument("--secret", default="", help="makes instances that no student can foresee")
    paper.add_argument("-o", "--output", type=Path, default="dipkit-worksheets", help=default)
    marks = commands.add_parser("marks", help="mark a class's exercises, and write one table")
    marks.add_argument("folder", type=Path, help="holds a folder or a file of answers per student")
    marks.add_argument("-o", "--output", type=Path, default="dipkit-marks.csv", help=default)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line."""
    parser = _parser()
    known, options = parser.parse_known_args(arguments)
    if known.command != "lab":
        return _for_a_class(parser.parse_args(arguments))
    if options and not options[0].startswith("-"):
        parser.error(f"lab takes one folder, but got {options[0]!r} too")
    # In "--port 9000", the value would be taken for the folder.
    given = list(sys.argv[1:] if arguments is None else arguments)
    if known.folder in given[2:] and given[1] != known.folder:
        parser.error("put DIR before JupyterLab's options, and write those as --name=value")
    return _lab(Path(known.folder).expanduser().resolve(), options)
