"""Where trajectories run: in this process, on local cores, or on a Dask cluster."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, as_completed
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

import loky

from .._version import __version__
from ..physics import checks
from .ensemble import METHOD, Ensemble, Sample, run_sample

# Computes the given samples of an ensemble, and yields each with its index as it finishes.
Runner = Callable[[Ensemble, list[int]], Iterator[tuple[int, Sample]]]

_MAX_CRASHES = 3  # in a row, with no trajectory finished in between
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def _indexed(ensemble: Ensemble, index: int) -> tuple[int, Sample]:
    return index, run_sample(ensemble, index)


def _in_process(ensemble: Ensemble, indices: list[int]) -> Iterator[tuple[int, Sample]]:
    return (_indexed(ensemble, index) for index in indices)


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _followers() -> dict[str, Any]:
    """The options of a pool whose workers `_follow` this process."""
    return {"initializer": _follow, "initargs": (os.getpid(),)}


@contextmanager
def _local(workers: int) -> Iterator[Runner]:
    def new_pool() -> loky.ProcessPoolExecutor:
        return loky.ProcessPoolExecutor(workers, env=_ONE_THREAD, **_followers())

    pool = new_pool()

    def run(ensemble: Ensemble, indices: list[int]) -> Iterator[tuple[int, Sample]]:
        nonlocal pool
        pending, crashes = set(indices), 0
        while pending:
            try:
                futures = [pool.submit(_indexed, ensemble, index) for index in sorted(pending)]
                for future in as_completed(futures):
                    index, sample = future.result()
                    pending.remove(index)
                    crashes = 0
                    yield index, sample
            except BrokenExecutor:
                if (crashes := crashes + 1) == _MAX_CRASHES:
                    raise OSError("the workers keep dying; is the machine out of memory?") from None
                pool.shutdown(kill_workers=True)
                pool = new_pool()

    try:
        yield run
    finally:
        pool.shutdown(kill_workers=True)


def _on_cluster(ensemble: Ensemble, index: int, method: str) -> tuple[int, Sample]:
    if method != METHOD:
        raise ValueError(f"a worker runs dnlse {__version__}, whose method differs from this one's")
    return _indexed(ensemble, index)


@contextmanager
def _cluster(address: str) -> Iterator[Runner]:
    try:
        import distributed
    except ImportError:
        raise ValueError("a scheduler needs Dask: install dnlse with its [cluster] extra") from None

    def run(ensemble: Ensemble, indices: list[int]) -> Iterator[tuple[int, Sample]]:
        futures = [client.submit(_on_cluster, ensemble, i, METHOD, pure=False) for i in indices]
        try:
            for future in distributed.as_completed(futures, loop=client.loop):
                yield future.result()
        except (distributed.KilledWorker, distributed.CancelledError) as error:
            raise OSError(f"the cluster lost a trajectory: {error}") from None

    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OSError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        yield run


def worker_count(workers: int | None) -> int:
    """The number of local workers: as asked, or one for each core that we may use."""
    return loky.cpu_count() if workers is None else checks.count("workers", workers, most=1024)


def runner(workers: int, scheduler: str | None = None) -> AbstractContextManager[Runner]:
    """A context that holds the workers."""
    if scheduler is not None:
        return _cluster(scheduler)
    return nullcontext(_in_process) if workers == 1 else _local(workers)


def run_all(function: Callable[..., None], jobs: Sequence[tuple[Any, ...]], workers: int) -> None:
    """``function(*job)`` for each job, started in order. The first failure ends them all."""
    if workers == 1:
        for job in jobs:
            function(*job)
        return
    pool = loky.ProcessPoolExecutor(workers, **_followers())
    try:
        for future in as_completed([pool.submit(function, *job) for job in jobs]):
            future.result()
    except BrokenExecutor:
        raise OSError("a worker died; is the machine out of memory?") from None
    finally:
        pool.shutdown(kill_workers=True)


def _quietly(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", checks.AccuracyWarning)
        return function(*arguments)


def parallel_map(function: Callable[..., Any], jobs: Sequence[tuple[Any, ...]]) -> list[Any]:
    """``function(*job)`` for each job, on all cores. Each result must carry its own diagnostics."""
    pool = loky.get_reusable_executor(
        worker_count(None), timeout=120, env=_ONE_THREAD, **_followers()
    )
    return list(pool.map(_quietly, [function] * len(jobs), jobs))
