"""Threads for training and scoring, and the progress they report."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import lru_cache
from typing import Any

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs
from sklearn.utils import check_random_state
from threadpoolctl import ThreadpoolController
from tqdm.auto import tqdm

from .._core import Seed

_RESULTS_AHEAD = 8
_QUIET_SECONDS = 2  # no progress bar for a job shorter than this

# glibc gives freed memory back to the system beyond twice the largest block, of up to 32 MiB, that
# was ever freed. Without this block, which is never touched, each chunk's arrays would be mapped
# anew, and that takes a sixth of detection's time.
np.empty(30 * 2**20, np.uint8)


def progress(items: Iterable[Any], total: int, unit: str, verbose: bool) -> Iterable[Any]:
    return tqdm(items, total=total, unit=unit, disable=not verbose, delay=_QUIET_SECONDS)


def run_all(
    task: Callable[..., Any], n_jobs: int | None, verbose: bool, unit: str, *columns: Sequence[Any]
) -> list[Any]:
    """Like `map(task, *columns)`, on threads."""
    with _one_blas_thread():
        run = Parallel(n_jobs, require="sharedmem", return_as="generator")
        return list(progress(run(map(delayed(task), *columns)), len(columns[0]), unit, verbose))


def in_order(task: Callable[[Any], Any], items: Sequence[Any], n_jobs: int | None) -> Iterator[Any]:
    """The results, from threads that work a little ahead while the caller uses the earlier ones.

    joblib's would either wait for the caller, or run ahead without limit and fill the memory.
    The caller is one of the `n_jobs`: a thread without a core could be paused holding the GIL.
    """
    n_workers = min(effective_n_jobs(n_jobs), len(items))
    with _one_blas_thread():
        if n_workers <= 1:
            yield from map(task, items)
            return
        threads = ThreadPoolExecutor(n_workers - 1)
        futures: dict[int, Future[Any]] = {}
        try:
            for index in range(len(items)):
                ahead = range(index, min(len(items), index + n_workers + _RESULTS_AHEAD))
                futures |= {k: threads.submit(task, items[k]) for k in ahead if k not in futures}
                for k in ahead:
                    if not futures[index].done() and futures[k].cancel():
                        futures[k] = Future()
                        futures[k].set_result(task(items[k]))
                yield futures.pop(index).result()
        finally:
            threads.shutdown(cancel_futures=True)


def _one_blas_thread() -> Any:
    """More would compete with the workers, and make the sums, and so the weights, vary by run."""
    return _thread_pools(len(sys.modules)).limit(limits=1, user_api="blas")


@lru_cache(maxsize=1)
def _thread_pools(n_modules: int) -> ThreadpoolController:
    """Finding them takes milliseconds, and only an import can add one."""
    return ThreadpoolController()


def draw_seeds(random_state: Seed, count: int) -> list[int]:
    """One for each job, so that no result depends on which thread ran it."""
    return check_random_state(random_state).randint(2**31 - 1, size=count).tolist()
