"""The methods that have an exercise, and a variant's instance."""

import functools
import importlib
from typing import Any

from dipkit.exercises.dice import Dice
from dipkit.exercises.instance import Instance

#: Each exercise's module and function. Its name seeds the dice, and stands in stored answers.
_MAKERS = {
    "dip": ("dip", "instance"),
    "UniDip": ("unidip", "instance"),
    "TailoredDip": ("tailoreddip", "instance"),
    "uu_test": ("uu", "uu_test"),
    "UniSplit": ("uu", "unisplit"),
    "AutoNR": ("autonr", "instance"),
    "DipEncoder": ("dipencoder", "instance"),
    "UniForCE": ("uniforce", "instance"),
}
NAMES = tuple(_MAKERS)
_SPELLINGS = {name.lower().replace("_", ""): name for name in NAMES} | {"diptest": "dip"}


def name_of(method: Any) -> str:
    """The exercise for a method, its class or its name."""
    owner = method if hasattr(method, "__name__") else type(method)
    given = method if isinstance(method, str) else owner.__name__
    name = _SPELLINGS.get("".join(filter(str.isalnum, given.lower())))
    if name is None or not (isinstance(method, str) or owner.__module__.startswith("dipkit.")):
        raise ValueError(f"There is no exercise for {given!r}. Choose from {', '.join(NAMES)}.")
    if not isinstance(method, str) and owner is not method and repr(method) != repr(owner()):
        raise ValueError(f"An exercise sets its own parameters. Pass dk.{name}() without any.")
    return name


def title_of(name: str) -> str:
    """An exercise's heading."""
    return {"dip": "The dip", "uu_test": "The UU-test"}.get(name, name) + " by hand"


def instance_of(method: Any, variant: str) -> Instance:
    """The same for a method and a variant, on every machine and in every release."""
    if not isinstance(variant, str):
        raise TypeError(f'variant must be text, such as "s-17"; got {variant!r}. Put it in quotes.')
    return _made(name_of(method), variant)


@functools.lru_cache(64)
def _made(name: str, variant: str) -> Instance:
    module, function = _MAKERS[name]
    make = getattr(importlib.import_module(f"dipkit.exercises.{module}"), function)
    instance: Instance = make(Dice(name, variant))
    instance.data.flags.writeable = False
    return instance
