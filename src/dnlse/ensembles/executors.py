"""Where trajectories run: in this process, on local cores, or on a Dask cluster."""

import queue
import sys
from collections.abc import Callable, Hashable
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack
from typing import Any

from .._version import __version__
from ..methods.kernels.jit import announcer
from . import processes
from .recipe import METHOD
from .trajectory import Job, Sample, work

_MAX_CRASHES = 3  # in a row, with nothing finished in between
_PATIENCE = 5.0  # seconds without a result, after which we look for a cluster's workers


def _on_worker(job: Job, method: str) -> Sample:
    if method != METHOD:
        raise ValueError(f"a worker runs dnlse {__version__}, whose method differs from this one's")
    announcer.wanted = False
    return work(job)


class Executor(ExitStack):
    """Takes jobs under keys, and gives back results as they come. This one does the work itself."""

    capacity = 1  # of jobs that should be out at once

    def __init__(self) -> None:
        super().__init__()
        self.jobs: dict[Hashable, Job] = {}
        self._finished: queue.SimpleQueue[tuple[Any, Any]] = queue.SimpleQueue()

    def submit(self, key: Hashable, job: Job) -> None:
        """Start a job."""
        self.jobs[key] = job

    def result(self) -> tuple[Any, Sample]:
        """Wait for a job, and return its key and its result."""
        key, job = self.jobs.popitem()
        return key, work(job)

    def _noter(self, key: Hashable) -> Callable[[Any], None]:
        finished = self._finished
        return lambda future: finished.put((key, future))


class Local(Executor):
    """Processes on this machine. If one dies, all are replaced."""

    def __init__(self, workers: int) -> None:
        super().__init__()
        self.capacity, self._workers = workers + 1, workers
        self._pool = self.enter_context(processes.pool(workers))

    def submit(self, key: Hashable, job: Job) -> None:
        self.jobs[key] = job
        try:
            self._pool.submit(_on_worker, job, METHOD).add_done_callback(self._noter(key))
        except BrokenExecutor:
            self._finished.put((key, None))

    def result(self) -> tuple[Any, Sample]:
        for _ in range(_MAX_CRASHES):
            key, future = self._finished.get()
            if future and not isinstance(future.exception(), BrokenExecutor):
                del self.jobs[key]
                return key, future.result()
            self.close()
            self._finished = queue.SimpleQueue()
            self._pool = self.enter_context(processes.pool(self._workers))
            for key, job in self.jobs.items():
                self.submit(key, job)
        raise OSError("the workers keep dying; is the machine out of memory?")


class Cluster(Executor):
    """A Dask scheduler. It sees a long queue, so that it can tell how many workers to ask for."""

    capacity = 2000

    def __init__(self, address: str) -> None:
        super().__init__()
        try:
            import distributed
        except ImportError:
            raise ValueError(
                "a scheduler needs Dask: install dnlse with its [cluster] extra"
            ) from None
        try:
            client = distributed.Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise OSError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        self._client, self._address = self.enter_context(client), address
        self._lost = distributed.KilledWorker, distributed.CancelledError
        self._futures: dict[Hashable, Any] = {}
        self._deserted = False

    def submit(self, key: Hashable, job: Job) -> None:
        # What has begun goes first, so that ensembles are finished one after another.
        future = self._client.submit(
            _on_worker, job, METHOD, pure=False, priority=bool(job.checkpoint)
        )
        self.jobs[key], self._futures[key] = job, future
        future.add_done_callback(self._noter(key))

    def _report(self, deserted: bool) -> None:
        if deserted != self._deserted:
            waiting = f"No worker is connected to {self._address}. Waiting for one; Ctrl-C is safe."
            print(
                f"\n{waiting if deserted else 'A worker has joined.'}", file=sys.stderr, flush=True
            )
        self._deserted = deserted

    def result(self) -> tuple[Any, Sample]:
        while True:
            try:
                key, future = self._finished.get(timeout=_PATIENCE)
                sample = future.result(timeout=_PATIENCE)
            except queue.Empty:
                try:
                    self._report(not self._client.nthreads())
                except Exception:  # a closed connection shows in many ways
                    raise OSError(f"lost the Dask scheduler at {self._address}") from None
            except TimeoutError:  # its worker went with the result, which Dask now computes again
                future.add_done_callback(self._noter(key))
            except self._lost as error:
                raise OSError(f"the cluster lost a trajectory: {error}") from None
            else:
                self._report(False)
                del self.jobs[key], self._futures[key]
                return key, sample
