"""The type of an array, for modules that have no need of numba."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
