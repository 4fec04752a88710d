"""Where trajectories run: in this process, on local cores, or on a Dask cluster."""

import logging
import queue
import sys
from abc import ABC, abstractmethod
from collections.abc import Hashable
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack
from typing import Any

from .._version import __version__
from ..compiled.jit import announcer
from ..dynamics.observables import OBSERVABLES
from . import processes
from .recipe import METHOD
from .trajectory import Job, Sample, work

_SILENCE_SECONDS = 5.0  # without a result, after which we look for a cluster's workers


def _on_worker(job: Job, method: str) -> Sample:
    if method != METHOD:
        raise ValueError(f"a worker runs dnlse {__version__}, whose method differs from this one's")
    if unknown := set(job.observables) - set(OBSERVABLES):
        raise ValueError(f"a worker cannot record {min(unknown)}: install the same dnlse there")
    announcer.wanted = False
    return work(job)


class Executor(ExitStack, ABC):
    """Takes jobs under keys, and gives back results as they come."""

    capacity: int  #: how many jobs should be out at once

    def __init__(self) -> None:
        super().__init__()
        self.jobs: dict[Hashable, Job] = {}  # those that are out
        self._finished: queue.SimpleQueue[tuple[Any, Any]] = queue.SimpleQueue()  # key and future

    @abstractmethod
    def submit(self, key: Hashable, job: Job) -> None:
        """Start a job."""

    @abstractmethod
    def result(self) -> tuple[Any, Sample]:
        """Wait for a job, and return its key and its result."""

    def _queue_when_done(self, key: Hashable, future: Any) -> None:
        finished = self._finished  # a late future of a broken pool must go to that pool's queue
        future.add_done_callback(lambda done: finished.put((key, done)))


class InProcess(Executor):
    """Does the work itself, when it is asked for a result."""

    capacity = 1

    def submit(self, key: Hashable, job: Job) -> None:
        self.jobs[key] = job

    def result(self) -> tuple[Any, Sample]:
        key, job = self.jobs.popitem()
        return key, work(job)


class Local(Executor):
    """Processes on this machine. If one dies, all are replaced."""

    def __init__(self, workers: int) -> None:
        super().__init__()
        self.capacity = workers + 1  # a spare job waits for the first worker that is free
        self._workers = workers
        self._pool = self.enter_context(processes.pool(workers))

    def submit(self, key: Hashable, job: Job) -> None:
        self.jobs[key] = job
        try:
            self._queue_when_done(key, self._pool.submit(_on_worker, job, METHOD))
        except BrokenExecutor:
            self._finished.put((key, None))  # `result` restarts the pool

    def _restart(self) -> None:
        self.close()
        self._finished = queue.SimpleQueue()
        self._pool = self.enter_context(processes.pool(self._workers))
        for key, job in self.jobs.items():
            self.submit(key, job)

    def result(self) -> tuple[Any, Sample]:
        for _ in range(3):  # crashes in a row, with nothing finished in between
            key, future = self._finished.get()
            if future is None or isinstance(future.exception(), BrokenExecutor):
                self._restart()
                continue
            del self.jobs[key]
            return key, future.result()
        raise OSError("the workers keep dying; is the machine out of memory?")


class Cluster(Executor):
    """A Dask scheduler. It sees a long queue, so that it can tell how many workers to ask for."""

    capacity = 2000

    def __init__(self, address: str) -> None:
        super().__init__()
        try:
            import distributed
        except ImportError:
            raise ValueError("a scheduler needs Dask, from dnlse's [cluster] extra") from None
        try:
            self._client = distributed.Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise OSError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        self._address = address
        self._lost_job_errors = (distributed.KilledWorker, distributed.CancelledError)
        self._futures: dict[Hashable, Any] = {}  # Dask drops a job whose future nobody holds
        self._has_workers = True
        # We report a lost scheduler ourselves. Dask would add tracebacks of its own attempts.
        logger = logging.getLogger("distributed.client")
        logger.addFilter(self._is_connected)
        self.callback(logger.removeFilter, self._is_connected)
        self.enter_context(self._client)

    def _is_connected(self, _: logging.LogRecord | None = None) -> bool:
        return self._client.status == "running"

    def submit(self, key: Hashable, job: Job) -> None:
        # What has begun goes first, so that ensembles are finished one after another.
        priority = 1 if job.checkpoint else 0
        try:
            future = self._client.submit(_on_worker, job, METHOD, pure=False, priority=priority)
        except Exception:
            self._count_workers()  # raises the true cause, if that is a lost scheduler
            raise
        self.jobs[key] = job
        self._futures[key] = future
        self._queue_when_done(key, future)

    def _count_workers(self) -> int:
        """The number of connected workers. Raises OSError if the scheduler has gone."""
        lost = OSError(
            f"lost the Dask scheduler at {self._address}. "
            "Start it again: the same command goes on from the last checkpoints"
        )
        if not self._is_connected():
            raise lost
        try:
            return len(self._client.nthreads())
        except Exception:  # a closed connection shows in many ways
            raise lost from None

    def _report(self, has_workers: bool) -> None:
        """Tell the user when the last worker leaves, and when one comes back."""
        if has_workers == self._has_workers:
            return
        self._has_workers = has_workers
        if has_workers:
            news = "A worker has joined."
        else:
            news = f"No worker is connected to {self._address}. Waiting for one; Ctrl-C is safe."
        print(f"\n{news}", file=sys.stderr, flush=True)

    def result(self) -> tuple[Any, Sample]:
        while True:
            try:
                key, future = self._finished.get(timeout=_SILENCE_SECONDS)
                sample = future.result(timeout=_SILENCE_SECONDS)
            except queue.Empty:
                self._report(has_workers=self._count_workers() > 0)
            except TimeoutError:  # its worker went with the result, which Dask now computes again
                self._queue_when_done(key, future)
            except self._lost_job_errors as error:
                self._count_workers()  # a lost scheduler cancels every job
                raise OSError(f"the cluster lost a trajectory: {error}") from None
            else:
                self._report(has_workers=True)
                del self.jobs[key]
                del self._futures[key]
                return key, sample
