import os
import signal
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement

from dipkit import _platform, cli


def test_never_copies_over_a_users_edits(tmp_path):
    (edited, deleted, *others), kept = cli.copy_tutorials(tmp_path / "new" / "course")
    assert others
    assert not kept
    edited.write_text("my answers")
    deleted.unlink()
    assert cli.copy_tutorials(edited.parent) == ([deleted], [edited])
    assert edited.read_text() == "my answers"


def test_a_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(SystemExit, match="Name another folder"):
        cli.main(["lab", str(tmp_path / "file")])


def test_an_options_value_is_not_taken_for_the_folder(capsys):
    with pytest.raises(SystemExit):
        cli.main(["lab", "--port", "9000"])
    assert "--name=value" in capsys.readouterr().err


@pytest.mark.skipif(os.name != "posix", reason="it sends a POSIX signal")
def test_ctrl_c_leaves_jupyterlab_time_to_stop_by_itself():
    interrupt = f"import os, time; time.sleep(0.3); os.kill({os.getpid()}, {signal.SIGINT:d})"
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert cli._wait_for([sys.executable, "-c", f"{interrupt}; time.sleep(1); exit(7)"]) == 7
    finally:
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("python", [13, 14, 15])
@pytest.mark.parametrize(
    ("system", "machine"), [("darwin", "x86_64"), ("darwin", "arm64"), ("linux", "x86_64")]
)
def test_pip_gets_a_numba_with_a_wheel_or_the_user_is_told(system, machine, python, monkeypatch):
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
    there = {"sys_platform": system, "platform_machine": machine, "python_version": f"3.{python}"}
    needed = [*map(Requirement, project["dependencies"])]
    asked = {r.name: r.specifier for r in needed if not r.marker or r.marker.evaluate(there)}
    is_intel_mac = (system, machine) == ("darwin", "x86_64")
    if not is_intel_mac or python < 14:
        assert ("0.63" in asked["numba"]) != is_intel_mac
        assert "llvmlite" in asked
        return
    assert asked.keys().isdisjoint(["numba", "llvmlite"])
    monkeypatch.setattr(
        _platform, "sys", SimpleNamespace(platform=system, version_info=(3, python))
    )
    monkeypatch.setattr(_platform, "platform", SimpleNamespace(machine=lambda: machine))
    _platform.require_numba()  # she has one from elsewhere
    monkeypatch.setitem(sys.modules, "numba", None)
    with pytest.raises(SystemExit, match=r"Intel Mac .* Python 3\.13"):
        cli.main(["lab"])
