"""What to tell a user for whose computer pip has no numba."""

import importlib.util
import platform
import sys


def require_numba() -> None:
    """pyproject.toml leaves numba out where it has no wheel, rather than let its build fail."""
    is_intel_mac = sys.platform == "darwin" and platform.machine() == "x86_64"
    if is_intel_mac and sys.version_info >= (3, 14) and not importlib.util.find_spec("numba"):
        raise ImportError(
            "dipkit needs numba, which has no release for an Intel Mac with Python 3.14 or "
            "later. Install dipkit anew with Python 3.13: in a clone, delete .venv and "
            "run `make lab PYTHON=python3.13`. If this Mac has Apple silicon, an arm64 Python "
            "works too."
        )
