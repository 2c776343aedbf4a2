"""Build the site with Sphinx: python -m scripts.build_site [FOLDER]

The sources are gathered in the repository's own layout, so that its relative links hold.
"""

import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import nbformat
from joblib import Parallel, delayed
from sphinx.cmd.build import build_main

from dipkit.widgets import assets
from scripts.glossary_page import START_PAGE, glossary
from scripts.site import api_pages
from scripts.site.running import ROOT, TUTORIALS, with_outputs
from scripts.site.tutorial_pages import as_page

_COPIED = ("CITATION.cff", "CONTRIBUTING.md", "LICENSE", "dipkit/datasets/data/README.md")
#: The pages of docs/, by what a reader wants to do. Sphinx warns of one that is missing here.
_MANUAL = {
    "Learn": ["widget"],
    "Teach": ["instructors", "exercises", "teaching-notes"],
    "Analyse your data": [
        "analysing",
        "tables",
        "reliability",
        "methods",
        "running",
        "benchmarks",
        "/dipkit/datasets/data/README",
    ],
    "Add a method": ["adding-a-method", "architecture", "/CONTRIBUTING"],
}


def _contents(entries: Iterable[str], caption: str = "") -> str:
    option = f":caption: {caption}\n:maxdepth: 1" if caption else ":hidden:"
    return "\n".join(["\n```{toctree}", option, *entries, "```\n"])


def _generated() -> Iterator[tuple[str, str]]:
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    parts = [f"Course <notebooks/{START_PAGE.stem}>", "docs/index", "glossary", "api/index"]
    yield "index.md", readme + _contents(parts)
    manual = (_contents(pages, caption) for caption, pages in _MANUAL.items())
    yield "docs/index.md", "# Manual\n" + "".join(manual)
    yield "glossary.md", glossary(level=1)
    yield from api_pages.pages()
    yield "docs/_static/widget.css", assets.stylesheet()
    # Browsers refuse a module from a file, and a plain script cannot await at its top.
    yield "docs/_static/player.js", f"(async () => {{\n{assets.script('player.js')}\n}})();\n"


def _numbered_entry(path: Path) -> str:
    title = nbformat.read(path, as_version=4).cells[0].source.splitlines()[0].lstrip("# ")
    return f"{path.stem.partition('-')[0].lstrip('0')}. {title.replace('`', '')} <{path.stem}>"


def _in_reading_order() -> list[Path]:
    """The tutorials as the start page's map lists them, which their numbers do not follow."""
    start = nbformat.read(START_PAGE, as_version=4).cells[0].source
    units = start.partition("## The map of the course")[2]
    others = (path for path in TUTORIALS if path != START_PAGE)
    return sorted(others, key=lambda path: units.index(f"({path.name})"))


def _write_tutorial(path: Path, sources: Path) -> None:
    notebook = as_page(with_outputs(path))
    if path == START_PAGE:
        others = map(_numbered_entry, _in_reading_order())
        link = "## Glossary\n\nThe [glossary](../glossary.md) has a page of its own.\n"
        notebook.cells[-1].source = link + _contents(others)
    nbformat.write(notebook, sources / "notebooks" / path.name)
    print(f"{path.name} has its outputs", flush=True)


def gather(sources: Path) -> None:
    """Write all that Sphinx reads. Tutorials that have changed are run, two at a time."""
    shutil.copytree(ROOT / "docs", sources / "docs")
    copied = ((name, (ROOT / name).read_text(encoding="utf-8")) for name in _COPIED)
    for name, text in (*copied, *_generated()):
        (sources / name).parent.mkdir(parents=True, exist_ok=True)
        (sources / name).write_text(text, encoding="utf-8")
    (sources / "notebooks").mkdir()
    Parallel(2)(delayed(_write_tutorial)(path, sources) for path in TUTORIALS)


def render(sources: Path, folder: Path) -> int:
    """Run Sphinx, and return its exit status. A warning, such as a broken link, is a failure."""
    places = ["-c", sources / "docs", "-d", sources / "_build" / "doctrees", sources, folder]
    return build_main(["-q", "-W", "--keep-going", "-b", "html", *map(str, places)])


def build(folder: Path) -> int:
    """Write the site into a folder, and return the exit status."""
    with tempfile.TemporaryDirectory() as scratch:
        sources = Path(scratch)
        gather(sources)
        # myst-nb writes beside its output folder, so that lies in the scratch folder too.
        if status := render(sources, pages := sources / "_build" / "html"):
            return status
        shutil.copytree(pages, folder, dirs_exist_ok=True)
    print(f"Open {folder / 'index.html'}")
    return 0


if __name__ == "__main__":
    sys.exit(build(Path(sys.argv[1] if sys.argv[1:] else "site")))
