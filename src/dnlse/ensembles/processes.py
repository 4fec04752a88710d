"""Pools of local processes that use one thread each, and never outlive this process."""

import math
import multiprocessing
import os
import signal
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, as_completed
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import loky
import psutil

from .._garbage import collect_garbage_rarely
from ..compiled.jit import announcer
from ..inputs import checks

ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",  # macOS's BLAS
    "PYTHONSAFEPATH": "1",  # a user's file in the working folder must not shadow a module
}
_POOL_LABEL = "DNLSE_POOL"  # the environment variable by which a pool knows its workers
_MAP_WORKERS = "DNLSE_MAP_WORKERS"  # the one that tells `parallel_map` its worker's share of cores

# loky takes the memory of numba's compiler for a leak. It replaces the worker, and loses no job.
# Its words for that changed in version 3.7.
warnings.filterwarnings("ignore", "A worker (was restarted|stopped while some jobs)", module="loky")


def worker_count(workers: int | None) -> int:
    """The number of local workers: as asked, or one for each core that we may use."""
    may_have_children = not multiprocessing.current_process().daemon
    if workers is None:
        return loky.cpu_count() if may_have_children else 1
    workers = checks.count("workers", workers, most=1024)
    if workers > 1 and not may_have_children:
        raise ValueError("a worker of a multiprocessing.Pool cannot start others: pass workers=1")
    return workers


def _exit_with(parent_pid: int) -> None:
    with suppress(psutil.Error):
        parent = psutil.Process(parent_pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)


def _prepare_worker(parent_pid: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    collect_garbage_rarely()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with, args=(parent_pid,), daemon=True).start()


def _suspend_workers_with_children(label: str) -> None:
    """loky kills a worker's children before the worker, which must not see that and go on.

    The other workers are left running. One of them may be halfway through sending a large result,
    and if it stopped there, loky would wait for the rest for ever.
    """
    for process in psutil.Process().children():
        with suppress(psutil.Error):
            is_worker = process.environ().get(_POOL_LABEL) == label
            if is_worker and process.children():
                process.suspend()


@contextmanager
def pool(workers: int) -> Iterator[loky.ProcessPoolExecutor]:
    """Workers that end with the context, together with whatever they have started."""
    label = uuid.uuid4().hex
    share_of_cores = math.ceil(loky.cpu_count() / workers)
    executor = loky.ProcessPoolExecutor(
        workers,
        initializer=_prepare_worker,
        initargs=(os.getpid(),),
        env=ENVIRONMENT | {_POOL_LABEL: label, _MAP_WORKERS: str(share_of_cores)},
    )
    try:
        yield executor
    finally:
        _suspend_workers_with_children(label)
        executor.shutdown(kill_workers=True)


def run_all(function: Callable[..., None], jobs: Sequence[tuple[Any, ...]], workers: int) -> None:
    """``function(*job)`` for each job, started in order. The first failure ends them all."""
    if workers == 1:
        for job in jobs:
            function(*job)
        return
    try:
        with pool(workers) as executor:
            futures = [executor.submit(function, *job) for job in jobs]
            for future in as_completed(futures):
                future.result()
    except BrokenExecutor:
        raise OSError("a worker died; is the machine out of memory?") from None


def _result_and_warnings(
    function: Callable[[Any], Any], item: Any
) -> tuple[Any, list[Warning | str]]:
    announcer.wanted = False  # it would land on a chapter's page
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", checks.AccuracyWarning)
        result = function(item)
    return result, [warning.message for warning in caught]


def parallel_map(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    """``function`` of each item, on all cores. Its warnings are raised again here."""
    workers = int(os.environ.get(_MAP_WORKERS) or worker_count(None))
    if workers == 1:
        return [function(item) for item in items]
    executor = loky.get_reusable_executor(
        workers,
        timeout=120,  # seconds for which idle workers stay, with their loaded kernels
        initializer=_prepare_worker,
        initargs=(os.getpid(),),
        env=ENVIRONMENT,
    )
    results = []
    for result, messages in executor.map(partial(_result_and_warnings, function), items):
        results.append(result)
        for message in messages:
            warnings.warn(message, stacklevel=2)
    return results
