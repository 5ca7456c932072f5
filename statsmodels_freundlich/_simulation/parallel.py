"""Run independent tasks, on one core or through joblib, and give their results in order."""

from __future__ import annotations

import itertools
import sys
from collections.abc import Callable, Iterable, Iterator
from numbers import Integral
from typing import Any, TypeVar

from .._messages import require
from ..exceptions import InputError

Result = TypeVar("Result")
# Tasks handed to each worker at a time, which bounds the results in memory.
_AHEAD = 128


def run_tasks(
    work: Callable[..., Result], tasks: Iterable[Any], n_jobs: int | None
) -> Iterator[Result]:
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise InputError(f"n_jobs={n_jobs!r} cannot be used. Give a count, or -1 for all cores.")
    # Nobody can have configured joblib without importing it.
    if n_jobs == 1 or (n_jobs is None and not sys.modules.get("joblib")):
        return itertools.starmap(work, tasks)
    return _through_joblib(work, iter(tasks), n_jobs)


def _through_joblib(
    work: Callable[..., Result], tasks: Iterator[Any], n_jobs: int | None
) -> Iterator[Result]:
    joblib = require("joblib", "parallel", "Parallel work")
    # Not return_as="generator": some back ends lack it, and it lets results pile up.
    with joblib.Parallel(n_jobs) as parallel:
        workers = max(joblib.effective_n_jobs(n_jobs), 1)  # a cluster may have none yet
        while batch := list(itertools.islice(tasks, _AHEAD * workers)):
            yield from parallel(joblib.delayed(work)(*task) for task in batch)
