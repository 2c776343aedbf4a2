import os
import subprocess
import sys

HEADER = "from dipkit.core.jit import f8, kernel\n"


def test_editing_a_callee_in_another_file_recompiles_its_caller(tmp_path):
    caller = "from callee import inner\n@kernel(f8)\ndef outer(x):\n    return inner(x)\n"
    (tmp_path / "caller.py").write_text(HEADER + caller)
    command = [sys.executable, "-B", "-c", "import caller; print(caller.outer(1.0))"]
    for factor in (2.0, 3.0):
        callee = f"@kernel(f8)\ndef inner(x):\n    return {factor} * x\n"
        (tmp_path / "callee.py").write_text(HEADER + callee)
        assert float(subprocess.check_output(command, cwd=tmp_path)) == factor


def test_compiles_when_no_cache_folder_is_writable(tmp_path):
    (tmp_path / "lone.py").write_text(HEADER + "@kernel(f8)\ndef twice(x):\n    return 2 * x\n")
    blocked = tmp_path / "__pycache__"
    blocked.touch()  # a file in the folder's place stops even root
    env = os.environ | dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    command = [sys.executable, "-c", "import lone; print(lone.twice(4.0))"]
    assert float(subprocess.check_output(command, cwd=tmp_path, env=env)) == 8
