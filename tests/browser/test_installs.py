"""dipkit as users install it: each time in a new environment, outside the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.harness import jupyterlab

pytestmark = pytest.mark.thorough

ROOT = Path(__file__).parents[2]
SHIPPED = ("notebooks/*.ipynb", "notebooks/assignments/release/*/*.ipynb")


def run(*command, **options):
    return subprocess.run([*map(str, command)], check=True, **options)


@pytest.fixture
def source(tmp_path):
    """The files that a clone would have."""
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, cwd=ROOT, text=True).split("\0"):
        if (ROOT / name).is_file():
            (copy := tmp_path / "source" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy)
    return tmp_path / "source"


@pytest.fixture
def programs(tmp_path):
    """A new environment's folder of programs."""
    run(sys.executable, "-m", "venv", tmp_path / "env")
    yield tmp_path / "env" / "bin"
    shutil.rmtree(tmp_path / "env", ignore_errors=True)  # `dipkit lab` may still be compiling


def activated(programs):
    return {"PATH": f"{programs}{os.pathsep}{os.environ['PATH']}"}


def check_the_tour(lab, programs, path="01-tour.ipynb"):
    with lab.open(path) as notebook:
        notebook.command("notebook:run-all-cells")
        widget = notebook.widget(1)
        widget.press("Next step")
        expect(widget.status).to_contain_text("p < 0.0001")
        widget.press("Last step")
        expect(widget.status).to_contain_text("Found 2 clusters")
        assert notebook.python("print(dk.__file__)").startswith(str(programs.parent))
        assert not notebook.errors


def check_it_opens_on_the_start_page(lab):
    with lab.browser.new_page() as page:
        page.goto(f"{lab.url}/?token={lab.token}")
        expect(page.get_by_role("heading", name="Start here")).to_be_visible(timeout=90_000)
        page.get_by_role("link", name="the dip test", exact=True).click()
        expect(page.get_by_role("heading", name="The dip test", level=1)).to_be_visible()


def check_dipkit_lab(browser, programs, home):
    with jupyterlab(browser, home, [programs / "dipkit", "lab"], activated(programs)) as lab:
        handed_out = {path.name for path in (lab.root / "dipkit-tutorials").rglob("*.ipynb")}
        check_it_opens_on_the_start_page(lab)
        check_the_tour(lab, programs)
    assert handed_out == {path.name for pattern in SHIPPED for path in ROOT.glob(pattern)}


def test_from_a_wheel(browser, source, programs, tmp_path):
    run(programs / "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", tmp_path, source)
    shutil.rmtree(source)
    (wheel,) = tmp_path.glob("dipkit-*.whl")
    run(programs / "pip", "install", "--quiet", "--no-compile", f"{wheel}[lab]")
    check_dipkit_lab(browser, programs, tmp_path)
    assert not [p for p in programs.parent.rglob("*.ipynb") if "BEGIN SOLUTION" in p.read_text()]


def test_from_a_git_url(browser, source, programs, tmp_path):
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@localhost"]
    for arguments in (["init", "-q"], ["add", "."], ["commit", "-qm", "Everything"]):
        run(*git, *arguments)
    url = f"git+file://localhost{source}"  # older pips refuse a URL without a host
    run(programs / "pip", "install", "--quiet", f"dipkit[lab] @ {url}")
    shutil.rmtree(source)
    check_dipkit_lab(browser, programs, tmp_path)


def test_as_repo2docker_builds_and_starts_it(browser, source, programs, tmp_path):
    """pip and postBuild run from the repository's root, and `start` wraps the server."""
    assert (source / "binder/runtime.txt").read_text() == "python-3.11\n"
    workspaces = {"JUPYTERLAB_WORKSPACES_DIR": str(tmp_path / "workspaces")}  # the server's too
    in_the_image = {"cwd": source, "env": os.environ | activated(programs) | workspaces}
    run("pip", "install", "--quiet", "-r", "binder/requirements.txt", **in_the_image)
    run(source / "binder/postBuild", **in_the_image)

    def compiled():
        return {path: path.stat().st_mtime_ns for path in programs.parent.rglob("*.nb[ci]")}

    built = compiled()
    assert any("nrkmeans.iterate" in path.name for path in built)
    command = [source / "binder/start", "jupyter-lab", f"--ServerApp.root_dir={source}"]
    with jupyterlab(browser, tmp_path, command, activated(programs)) as lab:
        check_it_opens_on_the_start_page(lab)
        check_the_tour(lab, programs, "notebooks/01-tour.ipynb")
    # As a notebook in the root does, this imports the checkout and not the installed package.
    run(source / "binder/start", "python", "-m", "dipkit._precompile", **in_the_image)
    assert compiled() == built
    assert not list(source.rglob("*.nbc"))
