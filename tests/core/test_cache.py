"""A cache is only a cache: no state of it stops a kernel."""

import errno
import os
import runpy
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from dipkit.core import cache

SOURCE = "from dipkit.core.jit import f8, kernel\n@kernel(f8)\ndef twice(x):\n    return 2 * x\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Imports a kernel anew, checks it, and says whether it had to be compiled."""
    (tmp_path / "lone.py").write_text(SOURCE)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(cache, "user_cache_dir", lambda *_: tmp_path / "home")

    def load():
        twice = runpy.run_path(str(tmp_path / "lone.py"), run_name="lone")["twice"]
        assert twice(4.0) == 8
        return "compiled" if twice.stats.cache_misses else "cached"

    return load


def flipped(contents):
    at = len(contents) // 2
    return contents[:at] + bytes([contents[at] ^ 1]) + contents[at + 1 :]


@pytest.mark.parametrize("damage", [lambda _: b"", lambda b: b[: len(b) // 2], flipped])
def test_a_damaged_file_is_replaced(load, tmp_path, damage):
    assert [load(), load()] == ["compiled", "cached"]
    (path,) = tmp_path.rglob("*.nbc")
    path.write_bytes(damage(path.read_bytes()))
    assert [load(), load()] == ["compiled", "cached"]


def refuse_writing(monkeypatch, folder, code):
    write = Path.write_bytes

    def refusing(path, contents):
        if not path.is_relative_to(folder):
            return write(path, contents)
        if code == errno.EDQUOT:
            write(path, contents[:10])
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(Path, "write_bytes", refusing)


def test_a_full_disk_costs_a_compile_and_leaves_no_scraps(load, tmp_path, monkeypatch):
    refuse_writing(monkeypatch, tmp_path, errno.EDQUOT)
    assert [load(), load()] == ["compiled", "compiled"]
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["lone.py"]


def test_what_another_user_compiled_is_used(load, tmp_path, monkeypatch):
    load()
    refuse_writing(monkeypatch, tmp_path, errno.EACCES)
    assert load() == "cached"


def test_the_users_own_folder_serves_where_the_packages_is_read_only(load, tmp_path, monkeypatch):
    refuse_writing(monkeypatch, tmp_path / "__pycache__", errno.EACCES)
    assert [load(), load()] == ["compiled", "cached"]
    assert len(list((tmp_path / "home").iterdir())) == 1


def test_two_copies_of_the_source_share_a_chosen_folder(load, tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "chosen"))
    load()
    (tmp_path / "copy").mkdir()
    (tmp_path / "copy" / "lone.py").write_text(SOURCE)
    assert runpy.run_path(str(tmp_path / "copy" / "lone.py"), run_name="lone")[
        "twice"
    ].stats.cache_hits


@pytest.mark.slow
def test_processes_that_fill_one_cache_at_once(tmp_path):
    code = "from dipkit.core.hull import hull_of, np; print(hull_of(np.arange(9.), 0, 8, 1.))"
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    options = {"env": env, "stdout": subprocess.PIPE, "cwd": Path(__file__).parents[2]}
    for at_once in (2, 1):
        runs = [subprocess.Popen([sys.executable, "-c", code], **options) for _ in range(at_once)]
        assert [run.communicate()[0].strip() for run in runs] == [b"[0 8]"] * at_once
    assert {path.suffix for path in tmp_path.iterdir()} == {".nbc"}


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        "del numba.core.caching.NullCache",
        "sys.modules['numba.misc.appdirs'] = None",
        "del numba.core.compiler.CompileResult._rebuild",
        "del numba.core.compiler.CompileResult._reduce",
    ],
)
def test_a_numba_that_has_moved_a_private_name_costs_only_the_cache(load, tmp_path, change):
    load()
    script = f"""import sys, numba
numba.njit(lambda: 0)()
{change}
from lone import twice
assert twice(4.0) == 8"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
