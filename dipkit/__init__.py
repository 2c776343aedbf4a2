"""Clustering by unimodality, one step at a time.

Only the names in ``__all__`` here, in ``dipkit.datasets`` and in ``dipkit.metrics`` are public.
They are listed in ``__init__.pyi`` and load on first use, so a user compiles only what they call.
"""

from typing import Any

import lazy_loader

from dipkit._loading import loading
from dipkit._platform import require_numba

__version__ = "0.1.0"

_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    require_numba()
    with loading():
        globals()[name] = _load(name)
    return globals()[name]
