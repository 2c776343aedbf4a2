import os
import subprocess
import sys
import threading
from functools import partial

import joblib
import pytest
import sklearn

from dipkit.steps.parallel import WorkerPool, run_all


def test_results_keep_their_order():
    assert run_all([partial(pow, 2, i) for i in range(9)], -1) == [2**i for i in range(9)]


def test_a_team_keeps_its_threads_until_it_is_closed():
    workers = WorkerPool(2)
    used = {
        thread for _ in range(9) for thread in workers.results_of([threading.current_thread] * 4)
    }
    assert len(used) <= 2
    assert all(thread.is_alive() for thread in used)
    workers.close()
    assert not any(thread.is_alive() for thread in used)


def test_follows_joblibs_configuration():
    assert run_all([threading.get_ident], None) == [threading.get_ident()]
    with joblib.parallel_config(backend="threading", n_jobs=2):
        assert run_all([threading.get_ident], None) != [threading.get_ident()]
    with joblib.parallel_config(backend="loky", n_jobs=2):
        assert run_all([os.getpid], None) != [os.getpid()]


@pytest.mark.parametrize("backend", ["threading", "loky"])
def test_workers_have_scikit_learns_configuration_for_as_long_as_the_caller(backend):
    with joblib.parallel_config(backend=backend):
        with sklearn.config_context(transform_output="pandas", working_memory=7):
            assert run_all([sklearn.get_config] * 3, 2) == [sklearn.get_config()] * 3
        assert run_all([sklearn.get_config] * 3, 2) == [sklearn.get_config()] * 3


def test_scikit_learn_is_not_imported_for_that():
    code = "import sys, dipkit.steps.parallel as p; p.run_all([int], 2); print(*sys.modules)"
    assert b"sklearn" not in subprocess.check_output([sys.executable, "-c", code]).split()
