"""Run independent tasks in order, on one core or through joblib, behind a progress bar."""

from __future__ import annotations

import contextlib
import gc
import importlib.util
import itertools
import multiprocessing
from collections.abc import Callable, Iterable, Iterator
from numbers import Integral
from typing import Any, TypeVar

from .._messages import require
from ..exceptions import InputError

Result = TypeVar("Result")
# Tasks handed to each worker at a time, which bounds the results in memory.
_AHEAD = 128
_QUIET_SECONDS = 2


def run_tasks(
    work: Callable[..., Result],
    tasks: Iterable[Any],
    total: int,
    n_jobs: int,
    progress: bool | None,
) -> Iterator[Result]:
    if not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise InputError(f"n_jobs={n_jobs!r} cannot be used. Give a count, or -1 for all cores.")
    results = (
        itertools.starmap(work, tasks) if n_jobs == 1 else _in_parallel(work, tasks, total, n_jobs)
    )
    if progress is False or (progress is None and importlib.util.find_spec("tqdm") is None):
        return results
    bar = require("tqdm", "parallel", "A progress bar").tqdm
    delay = 0 if progress else _QUIET_SECONDS
    return iter(bar(results, total=total, delay=delay, desc="Simulating", unit="block"))


def _in_parallel(
    work: Callable[..., Result], tasks: Iterable[Any], total: int, n_jobs: int
) -> Iterator[Result]:
    joblib = require("joblib", "parallel", "Parallel work")
    # joblib's default workers take a second to import the package, a quarter of the paper's study.
    # Forked ones start at once, so use them where Python does. A configured back end still wins.
    forks = multiprocessing.get_all_start_methods()[0] == "fork"
    # A preference is heeded only where no back end was configured.
    plain, preferred = (joblib.parallel.get_active_backend(wish)[0] for wish in (None, "threads"))
    default = type(plain) is not type(preferred)
    workers, waiting = joblib.effective_n_jobs(n_jobs), iter(tasks)
    parallel = joblib.Parallel(
        n_jobs,
        backend="multiprocessing" if forks and default else None,
        batch_size=min(1 + total // (16 * workers), 8),
        pre_dispatch="all",
        max_nbytes=None,
    )
    with contextlib.ExitStack() as running:
        with _unswept():
            running.enter_context(parallel)
        while batch := list(itertools.islice(waiting, _AHEAD * workers)):
            yield from parallel(joblib.delayed(work)(*task) for task in batch)


@contextlib.contextmanager
def _unswept() -> Iterator[None]:
    """Hide existing objects from the garbage collector, as Python advises around a fork."""
    ours = gc.get_freeze_count() == 0
    if ours:
        gc.freeze()
    try:
        yield
    finally:
        if ours:
            gc.unfreeze()
