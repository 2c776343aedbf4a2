"""Fill the caches, so that no first widget waits for them: python -m dipkit._precompile"""

import importlib
import pkgutil

from dipkit import core
from dipkit._loading import loading


def precompile() -> None:
    """Compile every kernel, the first tutorial's first, and let matplotlib list the fonts."""
    kernels = [module.name for module in pkgutil.iter_modules(core.__path__)]
    with loading():
        importlib.import_module("matplotlib.font_manager")
        for name in ("sort", "dip", *kernels):
            importlib.import_module(f"{core.__name__}.{name}")


if __name__ == "__main__":
    precompile()
