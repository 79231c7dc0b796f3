"""Threads for training, and the progress they report."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from joblib import Parallel, delayed
from sklearn.utils import check_random_state
from threadpoolctl import threadpool_limits

from .._core import Seed

# Wraps (items, their number, what they are) in a progress bar.
Progress = Callable[[Iterable[Any], int, str], Iterable[Any]]


def no_progress(items: Iterable[Any], total: int, unit: str) -> Iterable[Any]:
    return items


def run_all(
    task: Callable[..., Any], jobs: Sequence[Any], n_jobs: int | None, progress: Progress, unit: str
) -> list[Any]:
    # One BLAS thread each also keeps the sums, and so the weights, the same on every run.
    with threadpool_limits(1, "blas"):
        run = Parallel(n_jobs, require="sharedmem", return_as="generator")
        return list(progress(run(delayed(task)(*job) for job in jobs), len(jobs), unit))


def draw_seeds(random_state: Seed, count: int) -> list[int]:
    """One for each job, so that no result depends on which thread ran it."""
    return check_random_state(random_state).randint(2**31 - 1, size=count).tolist()
