"""Run ensembles to completion: find what is missing, hand out the jobs, keep the results."""

import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TextIO

import numpy as np
import xarray as xr

from ..inputs import checks
from ..inputs.checks import Seed
from ..physics.lattice import Lattice
from . import accuracy, cost
from .executors import Cluster, Executor, InProcess, Local
from .processes import worker_count
from .progress import Progress
from .recipe import MAX_SEED, Ensemble
from .store import Store
from .trajectory import Job, is_finished


class _Campaign:
    """Feeds the jobs of many ensembles to one executor, so that no worker idles between two."""

    def __init__(self, executor: Executor, progress: Progress) -> None:
        self._executor = executor
        self._progress = progress
        self._n_unfinished: dict[Store, int] = {}
        self.results: dict[Store, xr.Dataset] = {}

    def _merge(self, store: Store) -> None:
        self.results[store] = store.merge()
        store.lock.release()

    def _jobs(self, stores: Sequence[Store]) -> Iterator[tuple[tuple[Store, int], Job]]:
        """The jobs of each store that no other run holds. A store is locked when its turn comes."""
        for store in stores:
            if not store.take_lock():
                continue
            missing = store.missing()
            self._n_unfinished[store] = len(missing)
            if not missing:
                self._merge(store)
            for index in missing:
                yield (store, index), Job.of(store.ensemble, index, store.checkpoint(index))

    def _announce(self, store: Store) -> None:
        data = self.results[store]
        remarks = f"largest drift of e: {float(data['energy_drift'].max()):.1e}"
        n_redone = int((data["step"] < store.ensemble.step).sum())
        if n_redone:
            remarks += f"; {n_redone} redone with a smaller step"
        self._progress.say(f"Wrote {store.path} ({remarks})")

    def _keep_next_result(self) -> None:
        """Save a result. A checkpoint goes back to the workers, and a last sample ends its file."""
        (store, index), sample = self._executor.result()
        store.add(index, sample)
        self._progress.show(store, index, sample)
        if not is_finished(sample):
            self._executor.submit((store, index), Job.of(store.ensemble, index, sample))
            return
        self._n_unfinished[store] -= 1
        if self._n_unfinished[store] == 0:
            self._merge(store)
            self._announce(store)

    def complete(self, stores: Sequence[Store]) -> None:
        """Finish them all. We wait for another run only while we hold no lock ourselves."""
        while stores:
            for key, job in self._jobs(stores):
                self._executor.submit(key, job)
                while len(self._executor.jobs) >= self._executor.capacity:
                    self._keep_next_result()
            while self._executor.jobs:
                self._keep_next_result()

            stores = [store for store in stores if store not in self.results]
            if stores:
                self._progress.say(f"Waiting for another run to finish {stores[0].path.name}")
                stores[0].take_lock(wait=True)
                stores[0].lock.release()


def run_campaign(
    stores: Sequence[Store],
    workers: int | None = None,
    scheduler: str | None = None,
    log: TextIO | None = None,
) -> list[xr.Dataset]:
    """Compute what the stores lack, in order, and return their ensembles."""
    missing = {store: store.missing() for store in stores}
    seconds = sum(cost.nominal_seconds(store.ensemble) * len(missing[store]) for store in missing)
    if workers is None and seconds < 0.5:  # a worker takes longer than that to start
        workers = 1
    workers = worker_count(workers)
    n_jobs = sum(len(indices) for indices in missing.values())
    executor: Executor = InProcess()
    if scheduler and n_jobs:
        executor = Cluster(scheduler)
    elif min(workers, n_jobs) > 1:
        executor = Local(min(workers, n_jobs))
    with executor, Progress(missing, None if scheduler else workers, log) as progress:
        campaign = _Campaign(executor, progress)
        try:
            campaign.complete(stores)
        finally:
            for store in stores:
                store.lock.release()
    for store, data in campaign.results.items():
        for problem in accuracy.shortcomings(data):
            checks.warn(f"{store.path.name}: {problem}")
    return [campaign.results[store] for store in stores]


def run_ensemble(
    lattice: Lattice,
    e: float,
    a: float = 1.0,
    *,
    n_samples: int,
    t_max: float,
    seed: Seed = 0,
    dt: float | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    tangent: bool = True,
) -> xr.Dataset:
    """Follow ``n_samples`` independent microcanonical states to t_max, on all cores.

    Each sample has its own seed, so the result depends neither on the workers nor on interruptions,
    and a larger ensemble begins with the samples of a smaller one.

    Args:
        lattice: the ring, or open lattice.
        e: energy per site.
        a: norm per site.
        n_samples: the number of trajectories.
        t_max: their length.
        seed: of the whole ensemble. A generator is asked for one number, which the result records.
        dt: the step, as in `evolve`. A trajectory that drifts too far is redone with half of it.
        out: a folder in which to keep the ensemble file, and from which to resume.
        workers: local processes; by default one a core, but none for a tiny run or inside a
            ``multiprocessing.Pool``.
        scheduler: the address of a Dask scheduler, to use in place of local processes.
        progress: whether to show the cost and a progress bar on standard error.
        tangent: false follows the orbits alone, for their breathers, at about a tenth of the cost.

    Returns:
        The ensemble, with the variables of the data format, such as ``ks_entropy(sample, time)``.
    """
    if seed is None or isinstance(seed, np.random.Generator | np.random.SeedSequence):
        seed = int(checks.generator(seed).integers(MAX_SEED))
    ensemble = Ensemble(lattice, e, a, n_samples, t_max, seed, dt, tangent=bool(tangent))
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) if out is None else checks.path(out)
        log = sys.stderr if progress else None
        (data,) = run_campaign([Store(ensemble, folder)], workers, scheduler, log)
    return data
