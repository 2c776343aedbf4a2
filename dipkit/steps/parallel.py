"""Independent tasks, on threads or on whichever joblib backend the user has configured."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")


def run_all(tasks: Iterable[Callable[[], T]], n_jobs: int | None) -> list[T]:
    """The tasks' results, in order. Use `functools.partial`, so that tasks can be pickled."""
    from joblib import parallel  # slow to import, and most calls never get here

    backend, configured = parallel.get_active_backend(prefer="threads")
    if type(backend) is not parallel.ThreadingBackend:
        return parallel.Parallel(n_jobs)(parallel.delayed(task)() for task in tasks)
    # joblib polls its own threads every 10 ms, which is longer than many of these tasks.
    threads = backend.effective_n_jobs(n_jobs or configured or 1)
    if threads == 1:
        return [task() for task in tasks]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(lambda task: task(), tasks))
