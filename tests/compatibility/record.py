"""Record what a release offered and stored. In a checkout of it, with this file copied in:

python -m tests.compatibility.record NUMBER
"""

import gzip
import inspect
import json
import pickle
import sys
from pathlib import Path

import nbformat
import numpy as np
from nbclient import NotebookClient

import dipkit as dk
from tests.support import ESTIMATORS, METHODS, MODES, arguments, quick

FOLDER = Path(__file__).parent
_SMALL_NETWORK = {"hidden_layer_sizes": (16,), "embedding_size": 3}
_USES = ("predict", "predict_proba", "transform", "score_samples")


def data():
    """Three blobs to fit, and other points to predict."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(300, 3)) + 8 * np.eye(3)[np.arange(300) % 3]
    return X[:240], X[240:]


def answers(stored, X):
    """What a user can get out of a fitted estimator or a test's result."""
    found = {name: getattr(stored, name)(X) for name in _USES if hasattr(stored, name)}
    if hasattr(stored, "inverse_transform"):
        found["inverse_transform"] = stored.inverse_transform(found["transform"])
    if hasattr(stored, "sample"):
        found["sample"] = stored.sample(5)[0]
    density = getattr(stored, "model", stored)
    if hasattr(density, "cdf"):
        found |= {"pdf": density.pdf(X), "cdf": density.cdf(X), "ppf": density.ppf([0.1, 0.7])}
    if isinstance(stored, float):
        found["value"] = float(stored)
    for name, value in vars(stored).items():
        if name[0] != "_" and isinstance(value, np.ndarray | int | float | tuple):
            found[name] = value
    return found


def stored_objects():
    """Each object as its own pickle, with some input and the answers to it."""
    X, new = data()
    objects = {
        name: (quick(name, **_SMALL_NETWORK).fit(*arguments(name, X)), arguments(name, new)[0])
        for name in ESTIMATORS
    }
    supervised = quick("DipEncoder", supervised=True, **_SMALL_NETWORK)
    objects |= {
        "supervised DipEncoder": (supervised.fit(X, np.array(list("abc") * 80)), new),
        "dip_test": (dk.dip_test(X[:, 0]), None),
        "dip_test along an axis": (dk.dip_test(X, axis=0), None),
        "uu_test, multimodal": (dk.uu_test(X[:, 0]), new[:, 0]),
        "uu_test, unimodal": (dk.uu_test(X[::3, 0]), new[:, 0]),
        **{name: (quick(name)(X[:, 0]), new[:, 0]) for name in MODES},
    }
    return {name: (pickle.dumps(it), x, answers(it, x)) for name, (it, x) in objects.items()}


def shown(default):
    return getattr(default, "__name__", None) or repr(default)


def parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else shown(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def surface():
    """Each public name's parameters, or None for an attribute."""
    x = data()[0][:, 0]
    found = {}
    for module in (dk, dk.datasets, dk.metrics):
        for name in module.__all__:
            if (thing := getattr(module, name)) is getattr(dk, "DipkitWarning", None):
                found[f"{module.__name__}.{name}"] = None
            elif callable(thing):
                found[f"{module.__name__}.{name}"] = parameters(thing)
    trace = dk.trace(dk.UniDip(), x)
    instances = {name: getattr(dk, name)() for name in (*ESTIMATORS, "Sketchpad")} | {
        "explorer": dk.explore(trace),
        "comparison": dk.compare([dk.UniDip()], x),
        "trace": trace,
        "step": trace[1],
        "decision": trace[1].decision,
        "mixture": dk.uu_test(x[::3]).model,
    }
    for owner, instance in instances.items():
        own = [vars(cls) for cls in type(instance).__mro__ if cls.__module__.startswith("dipkit")]
        for name in {name for names in own for name in names if name[0] != "_"}:
            member = inspect.getattr_static(instance, name)
            found[f"{owner}.{name}"] = parameters(member) if inspect.isfunction(member) else None
    # The API reference says that these serve the lessons alone.
    return {k: v for k, v in found.items() if k not in ("step.facts", "step.state")}


def outline(name, **params):
    """Each step's kind, line, depth and answer. Programs name steps by their numbers."""
    trace = dk.trace(quick(name, n_init=3, **params), *arguments(name, data()[0]))
    return " ".join(
        f"{s.kind}:{s.line}:{s.depth}" + (f":{s.decision.answer:d}" if s.decision else "")
        for s in trace
    )


def executed_notebook(*cells):
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, cells)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    return NotebookClient(notebook, timeout=300).execute()


def record_notebook(number):
    cell = "import dipkit as dk\ndk.explore(dk.UniDip(), dk.datasets.load_faithful().data[:, 1])"
    packed = gzip.compress(nbformat.writes(executed_notebook(cell)).encode(), mtime=0)
    (FOLDER / f"release{number}.ipynb.gz").write_bytes(packed)


def record_assignments(number):
    """The notebooks that students were handed."""
    paths = sorted(FOLDER.parents[1].glob("notebooks/assignments/release/*/*.ipynb"))
    texts = {path.stem: path.read_text(encoding="utf-8") for path in paths}
    packed = gzip.compress(json.dumps(texts).encode(), mtime=0)
    (FOLDER / f"release{number}.assignments.gz").write_bytes(packed)


def main(number):
    record_notebook(number)
    record_assignments(number)
    # Training in float32 takes other steps on another processor.
    repeatable = [name for name in METHODS if name not in ("DipEncoder", "DipDECK")]
    offered = {"surface": surface(), "steps": {name: outline(name) for name in repeatable}}
    lines = (
        f'"{part}": {{\n'
        + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in sorted(entries.items()))
        + "\n}"
        for part, entries in offered.items()
    )
    (FOLDER / f"release{number}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    packed = gzip.compress(pickle.dumps(stored_objects()), mtime=0)
    (FOLDER / f"release{number}.pickle.gz").write_bytes(packed)


if __name__ == "__main__":
    main(sys.argv[1])
