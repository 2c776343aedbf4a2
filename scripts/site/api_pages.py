"""A page for each public name, which Sphinx fills from its docstring."""

import inspect
import pkgutil
from collections.abc import Iterator

import dipkit

# scikit-learn's and ipywidgets' own methods are described in their manuals.
_NOT_OURS = ("get_params", "set_params", "set_output", "get_metadata_routing")
_RESULTS = "Results"
#: What the public functions return. Their attributes are public, but not their modules.
_RETURNED = (
    "methods.dip.result.DipTestResult",
    "methods.dip.gradient.DipGradient",
    "methods.uu.test.UUTestResult",
    "methods.modes.test.ModeTestResult",
    "methods.modes.result.ModesResult",
    "methods.modes.sizer.SizerResult",
    "methods.modes.screen.Screen",
    "intake.ties.Ties",
    "tables.table.Table",
    "steps.trace.Trace",
    "steps.step.Step",
    "steps.step.Decision",
    "widgets.explorer.Explorer",
)


def pages() -> Iterator[tuple[str, str]]:
    """Each page's path and reStructuredText."""
    index = [
        _title("API"),
        "Every public name, from its docstring. See also the :doc:`manual <../docs/index>`.\n",
    ]
    for group, names in _groups():
        members = {name: pkgutil.resolve_name(name) for name in names}
        listed = "".join(f"   {'~' * (group == _RESULTS)}{name}\n" for name in members)
        index += [
            _title(group, "-"),
            f".. autosummary::\n   :nosignatures:\n\n{listed}",
            f".. toctree::\n   :hidden:\n   :caption: {group}\n",
            "".join(f"   {name.rpartition('.')[2]} <{name}>\n" for name in members),
        ]
        for name, value in members.items():
            title = _title(value.__name__ if group == _RESULTS else name)
            yield f"api/{name}.rst", f"{title}\n{_directive(name, value)}"
    yield "api/index.rst", "\n".join(index)


def _groups() -> Iterator[tuple[str, list[str]]]:
    for module in (dipkit, dipkit.datasets, dipkit.metrics):
        names = (name for name in module.__all__ if callable(getattr(module, name)))
        yield module.__name__, [f"{module.__name__}.{name}" for name in names]
    yield _RESULTS, [f"dipkit.{name}" for name in _RETURNED]


def _title(text: str, line: str = "=") -> str:
    return f"{text}\n{line * len(text)}\n"


def _directive(name: str, value: object) -> str:
    if not inspect.isclass(value):
        return f".. autofunction:: {name}\n"
    own = [base for base in value.__mro__ if base.__module__.startswith("dipkit.")]
    members = {
        member
        for base in own
        for member, method in vars(base).items()
        if not member.startswith("_") and not member.endswith("_request")
        if (inspect.isfunction(method) or isinstance(method, property)) and method.__doc__
    }
    # Nobody builds a result, so its arguments are left out.
    call = f"{name}()" if name.removeprefix("dipkit.") in _RETURNED else name
    return f".. autoclass:: {call}\n   :members: {', '.join(sorted(members - {*_NOT_OURS}))}\n"
