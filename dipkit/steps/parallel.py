"""Independent tasks, on threads or on whichever joblib backend the user has configured."""

import contextlib
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar

T = TypeVar("T")

_worker = threading.local()


def run_all(tasks: Iterable[Callable[[], T]], n_jobs: int | None) -> list[T]:
    """The tasks' results, in order. Use `functools.partial`, so that tasks can be pickled."""
    return list(results_of(tasks, n_jobs))


def results_of(tasks: Iterable[Callable[[], T]], n_jobs: int | None) -> Iterator[T]:
    """As `run_all`, but on threads a result that the caller has dropped is freed at once."""
    with contextlib.closing(WorkerPool(n_jobs)) as workers:
        yield from workers.results_of(tasks)


class WorkerPool:
    """Workers for many short rounds of tasks. Its threads wait between rounds, until `close`."""

    def __init__(self, n_jobs: int | None) -> None:
        self._n_jobs, self._pools = n_jobs, dict[int, ThreadPoolExecutor]()

    def results_of(self, tasks: Iterable[Callable[[], T]]) -> Iterator[T]:
        """One round's results, in order."""
        from joblib import parallel  # slow to import, and most calls never get here

        backend, configured = parallel.get_active_backend(prefer="threads")
        if getattr(_worker, "is_busy", False):  # every worker has a task of the outer loop already
            yield from (task() for task in tasks)
        elif type(backend) is not parallel.ThreadingBackend:
            work = parallel.delayed(partial(_work, _sklearn_config()))
            yield from parallel.Parallel(self._n_jobs)(map(work, tasks))
        elif (threads := backend.effective_n_jobs(self._n_jobs or configured or 1)) == 1:
            yield from (task() for task in tasks)
        else:
            # joblib polls its own threads every 10 ms, which is longer than many of these tasks.
            if threads not in self._pools:
                self._pools[threads] = ThreadPoolExecutor(threads)
            yield from self._pools[threads].map(partial(_work, _sklearn_config()), tasks)

    def close(self) -> None:
        """End the threads, once their running tasks are done."""
        for pool in self._pools.values():
            pool.shutdown(cancel_futures=True)


def _sklearn_config() -> dict[str, Any] | None:
    """scikit-learn keeps its configuration per thread, so a worker must be told the caller's."""
    if "sklearn" not in sys.modules:  # nobody has configured it, and it is slow to import
        return None
    from sklearn import get_config

    return get_config()


def _work(config: dict[str, Any] | None, task: Callable[[], T]) -> T:
    with contextlib.ExitStack() as stack:
        if config is not None:
            from sklearn import config_context

            stack.enter_context(config_context(**config))
        _worker.is_busy = True
        try:
            return task()
        finally:
            _worker.is_busy = False
