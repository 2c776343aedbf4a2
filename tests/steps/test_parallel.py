import os
import threading
from functools import partial

import joblib

from dipkit.steps.parallel import run_all


def test_results_keep_their_order():
    assert run_all([partial(pow, 2, i) for i in range(9)], -1) == [2**i for i in range(9)]


def test_follows_joblibs_configuration():
    assert run_all([threading.get_ident], None) == [threading.get_ident()]
    with joblib.parallel_config(backend="threading", n_jobs=2):
        assert run_all([threading.get_ident], None) != [threading.get_ident()]
    with joblib.parallel_config(backend="loky", n_jobs=2):
        assert run_all([os.getpid], None) != [os.getpid()]
