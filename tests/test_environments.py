"""The same results on a cluster, from two threads, and where nothing can be written."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import joblib
import numpy as np
import pytest
from distributed import Client, LocalCluster, get_task_stream

import dipkit as dk
from tests.support import outcome

ROOT = Path(__file__).parents[1]
X, Y = dk.datasets.make_multiview(600, (4,), n_noise_features=2, random_state=0)
COLUMNS = np.random.default_rng(0).normal(size=(400, 1500))


def fitted(model):
    return lambda: outcome(model.set_params(random_state=0).fit(X))


JOBS = {
    "NrKMeans": fitted(dk.NrKMeans([4, 1], n_init=6)),
    "AutoNR": fitted(dk.AutoNR(n_init=4)),
    "DipPursuit": fitted(dk.DipPursuit(n_init=5)),
    "DipNSub": fitted(dk.DipNSub()),
    "DipMeans": fitted(dk.DipMeans()),
    "UniForCE": fitted(dk.UniForCE(n_subclusters=6, n_candidates=4)),
    "bootstrap": lambda: dk.dip_pvalue([0.02, 0.025], 400, "bootstrap", random_state=0),
    "dips of columns": lambda: dk.dip(COLUMNS, axis=0),
    "tests of columns": lambda: vars(dk.dip_test(COLUMNS, axis=0)),
    "evaluate": lambda: dk.metrics.evaluate(
        {"nested restarts": dk.AutoNR(n_init=2), "plain": dk.SkinnyDip()}, {"X": (X, Y)}, seeds=2
    ),
}


@pytest.fixture(scope="module")
def cluster():
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster, Client(cluster):
        yield cluster


@pytest.mark.slow
@pytest.mark.xdist_group("dask")
@pytest.mark.parametrize("name", JOBS)
def test_a_dask_cluster_gives_the_serial_result(cluster, name):
    serial = JOBS[name]()
    with get_task_stream() as tasks, joblib.parallel_config(backend="dask"):
        np.testing.assert_equal(JOBS[name](), serial)
    assert len(tasks.data) > 1


# In a new process, so that the two threads also race to import and to load the kernels.
TWO_THREADS = """
from concurrent.futures import ThreadPoolExecutor
import numpy as np
import dipkit as dk

X = np.random.default_rng(0).normal(size=(120, 3)) + 8 * np.eye(3)[np.arange(120) % 3]
others = ("Sketchpad", "DipkitWarning")
names = [name for name in dk.__all__ if name[0].isupper() and name not in others]

def last_step(name):
    model = getattr(dk, name)()
    quick = {"random_state": 0, "epochs": 3, "pretrain_epochs": 3}
    model.set_params(**{k: v for k, v in quick.items() if k in model.get_params()})
    data = X if model.__sklearn_tags__().input_tags.two_d_array else X[:, 0]
    widget = dk.explore(model, data, np.arange(120) % 3)
    widget.index = -1
    return repr(widget), widget._still()

with ThreadPoolExecutor(2) as pool:
    together = list(pool.map(last_step, [name for name in names for _ in range(2)]))
assert together[::2] == together[1::2] == [*map(last_step, names)]

shared = dk.trace(dk.AutoNR(random_state=0), X)
with ThreadPoolExecutor(2) as pool:
    first, second = pool.map(lambda _: [step.text for step in shared], range(2))
assert first == second == [step.text for step in dk.trace(dk.AutoNR(random_state=0), X)]
print(len(together))
"""


@pytest.mark.slow
def test_two_threads_at_once():
    assert subprocess.check_output([sys.executable, "-c", TWO_THREADS], timeout=600) == b"32\n"


READ_ONLY = """
import dipkit as dk
widget = dk.explore(dk.TailoredDip(), dk.datasets.load_faithful().data[:, 1])
widget.index = -1
assert widget._repr_mimebundle_()[0]["image/png"]
print(dk.__file__, widget.trace.result.n_clusters_)
"""


@pytest.mark.slow
def test_a_read_only_install_with_no_writable_cache(tmp_path):
    package = shutil.copytree(
        ROOT / "dipkit", tmp_path / "dipkit", ignore=shutil.ignore_patterns("__pycache__")
    )
    # Permissions do not stop root, but a file in a cache folder's place does.
    for module in list(package.rglob("__init__.py")):
        module.with_name("__pycache__").touch()
    blocked = str(package / "__pycache__")
    places = ["HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME", "NUMBA_CACHE_DIR", "MPLCONFIGDIR"]
    before, env = set(tmp_path.rglob("*")), os.environ | dict.fromkeys(places, blocked)
    printed = subprocess.check_output([sys.executable, "-c", READ_ONLY], cwd=tmp_path, env=env)
    assert printed.decode() == f"{package / '__init__.py'} 2\n"
    assert set(tmp_path.rglob("*")) == before
