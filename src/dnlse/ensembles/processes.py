"""Pools of local processes that use one thread each, and never outlive this process."""

import multiprocessing
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, as_completed
from contextlib import contextmanager, suppress
from typing import Any

import loky
import psutil

from ..inputs import checks
from ..methods.kernels.jit import announcer

_LIBRARIES = ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM")  # the last is macOS's BLAS
ENVIRONMENT = {f"{name}_THREADS": "1" for name in _LIBRARIES} | {"PYTHONSAFEPATH": "1"}

# loky takes the memory of numba's compiler for a leak. It replaces the worker, and loses no job.
warnings.filterwarnings("ignore", "A worker was restarted", module="loky")


def worker_count(workers: int | None) -> int:
    """The number of local workers: as asked, or one for each core that we may use."""
    barred = multiprocessing.current_process().daemon
    if workers is None:
        return 1 if barred else loky.cpu_count()
    if (workers := checks.count("workers", workers, most=1024)) > 1 and barred:
        raise ValueError("a worker of a multiprocessing.Pool cannot start others: pass workers=1")
    return workers


def _follow(pid: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        with suppress(psutil.Error):
            parent = psutil.Process(pid)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _options() -> dict[str, Any]:
    return {"initializer": _follow, "initargs": (os.getpid(),), "env": ENVIRONMENT}


@contextmanager
def pool(workers: int) -> Iterator[loky.ProcessPoolExecutor]:
    """Workers that end with the context, together with whatever they have started."""
    executor = loky.ProcessPoolExecutor(workers, **_options())
    try:
        yield executor
    finally:
        # Children are killed first. Their workers are stopped, so that none sees that and goes on.
        for pid in list(executor._processes or ()):
            with suppress(psutil.Error):
                psutil.Process(pid).suspend()
        executor.shutdown(kill_workers=True)


def run_all(function: Callable[..., None], jobs: Sequence[tuple[Any, ...]], workers: int) -> None:
    """``function(*job)`` for each job, started in order. The first failure ends them all."""
    if workers == 1:
        for job in jobs:
            function(*job)
        return
    try:
        with pool(workers) as executor:
            for future in as_completed([executor.submit(function, *job) for job in jobs]):
                future.result()
    except BrokenExecutor:
        raise OSError("a worker died; is the machine out of memory?") from None


def _noting(function: Callable[[Any], Any], item: Any) -> tuple[Any, list[Warning | str]]:
    announcer.wanted = False  # it would land on a chapter's page
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", checks.AccuracyWarning)
        return function(item), [warning.message for warning in caught]


def parallel_map(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    """``function`` of each item, on all cores. Its warnings are raised again here."""
    if (workers := worker_count(None)) == 1:
        return list(map(function, items))
    executor = loky.get_reusable_executor(workers, timeout=120, **_options())
    outcomes = list(executor.map(_noting, [function] * len(items), items))
    for _, messages in outcomes:
        for message in messages:
            warnings.warn(message, stacklevel=2)
    return [result for result, _ in outcomes]
