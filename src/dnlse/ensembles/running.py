"""Run ensembles to completion: estimate, resume, show progress, merge."""

import os
import sys
import tempfile
import timeit
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TextIO

import numpy as np
import xarray as xr
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from ..inputs import checks
from ..inputs.checks import Seed
from ..physics.lattice import Lattice
from . import netcdf
from .executors import Cluster, Executor, Local
from .processes import worker_count
from .recipe import REFERENCE_FLOPS, Ensemble
from .store import Store
from .trajectory import Job, Sample, is_finished


def duration(seconds: float) -> str:
    """A length of time in the unit that suits it."""
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.1f} {unit}"
    return f"{max(seconds, 1):.0f} s"


def _slowness() -> float:
    """How much slower this core is than that of `Ensemble.seconds_per_sample`, judged by sgemm."""
    matrix = np.ones((512, 512), np.float32)
    with threadpool_limits(1):
        seconds = min(timeit.repeat(lambda: matrix @ matrix, number=1, repeat=5))
    return seconds * REFERENCE_FLOPS / (2 * 512**3)


class _Campaign:
    """Feeds the jobs of many ensembles to one executor, so that no worker idles between two."""

    def __init__(self, executor: Executor, bar: tqdm, log: TextIO | None) -> None:
        self._executor, self._bar, self._log = executor, bar, log
        self._owed: Counter[Store] = Counter()
        self._shares: dict[tuple[Store, int], float] = {}  # of each trajectory that is under way
        self.results: dict[Store, xr.Dataset] = {}

    def _say(self, text: str) -> None:
        if self._log:
            self._bar.write(text, self._log)
            self._log.flush()

    def _merge(self, store: Store) -> xr.Dataset:
        self.results[store] = store.merge()
        store.lock.release()
        return self.results[store]

    def _jobs(self, stores: Sequence[Store]) -> Iterator[tuple[tuple[Store, int], Job]]:
        """The jobs of each store that no other run holds."""
        for store in filter(lambda store: store.lock.take(), stores):
            missing = store.missing()
            self._owed[store] = len(missing)
            if not missing:
                self._merge(store)
            for index in missing:
                yield (store, index), Job.of(store.ensemble, index, store.checkpoint(index))

    def _keep(self, store: Store, index: int, sample: Sample) -> None:
        store.add(index, sample)
        x, bar, finished = store.ensemble, self._bar, is_finished(sample)
        share = 1.0 if finished else float(sample["steps_done"] * sample["step"]) / x.t_max
        gain, self._shares[store, index] = share - self._shares.get((store, index), 0), share
        bar.set_description_str(f"N = {x.lattice.n_sites}, e = {x.e:g}", False)
        if not bar.disable:
            bar.update(min(gain * x.seconds_per_sample, bar.total - bar.n))
        self._owed[store] -= finished
        if not finished:
            self._executor.submit((store, index), Job.of(x, index, sample))
        elif not self._owed[store]:
            data = self._merge(store)
            redone, drift = int((data["step"] < x.step).sum()), float(data["energy_drift"].max())
            note = f"; {redone} redone with a smaller step" if redone else ""
            self._say(f"Wrote {store.path} (largest drift of e: {drift:.1e}{note})")

    def complete(self, stores: Sequence[Store]) -> None:
        """Finish them all. We wait for another run only while we hold no lock ourselves."""
        executor = self._executor
        while stores:
            jobs = self._jobs(stores)
            while True:
                while len(executor.jobs) < executor.capacity and (job := next(jobs, None)):
                    executor.submit(*job)
                if not executor.jobs:
                    break
                (store, index), sample = executor.result()
                self._keep(store, index, sample)
            if stores := [store for store in stores if store not in self.results]:
                self._say(f"Waiting for {stores[0].lock.holder} to finish {stores[0].path.name}")
                stores[0].lock.wait()


def run_campaign(
    stores: Sequence[Store],
    workers: int | None = None,
    scheduler: str | None = None,
    log: TextIO | None = None,
) -> list[xr.Dataset]:
    """Compute what the stores lack, in order, and return their ensembles."""
    workers, owed = worker_count(workers), [len(store.missing()) for store in stores]
    cost = sum(n * s.ensemble.seconds_per_sample for n, s in zip(owed, stores, strict=True))
    if log:
        total = sum(store.ensemble.n_samples for store in stores)
        here = cost and cost * _slowness()
        wall = "" if scheduler else f", or {duration(here / workers)} on {workers} worker(s)"
        estimate = f" Estimated cost: {duration(here)} on one core{wall}." if cost else ""
        print(f"{sum(owed)} of {total} trajectories to run.{estimate}", file=log, flush=True)
    workers = min(workers, sum(owed))
    with (
        Cluster(scheduler)
        if scheduler and cost
        else Local(workers)
        if workers > 1
        else Executor() as executor,
        tqdm(
            total=cost,
            file=log,
            disable=not (log and cost),
            bar_format="{desc} {percentage:3.0f}%|{bar}| {elapsed} gone, {remaining} left",
            mininterval=0.5 if log and log.isatty() else 30,
            smoothing=0.02,
        ) as bar,
    ):
        campaign = _Campaign(executor, bar, log)
        try:
            campaign.complete(stores)
        finally:
            for store in stores:
                store.lock.release()
    for store, data in campaign.results.items():
        checks.warn(*(f"{store.path.name}: {problem}" for problem in netcdf.shortcomings(data)))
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
        lattice: the chain.
        e: energy per site.
        a: norm per site.
        n_samples: the number of trajectories.
        t_max: their length.
        seed: of the whole ensemble. A generator is asked for one number, which the result records.
        dt: the step, as in `evolve`. A trajectory that drifts too far is redone with half of it.
        out: a folder in which to keep the ensemble file, and from which to resume.
        workers: local processes; by default one a core, and none inside a ``multiprocessing.Pool``.
        scheduler: the address of a Dask scheduler, to use in place of local processes.
        progress: whether to show the cost and a progress bar on standard error.
        tangent: false follows the orbits alone, for their breathers, at about a tenth of the cost.

    Returns:
        The ensemble, with the variables of the data format, such as ``ks_entropy(sample, time)``.
    """
    if seed is None or isinstance(seed, np.random.Generator | np.random.SeedSequence):
        seed = int(checks.generator(seed).integers(2**53))
    ensemble = Ensemble(lattice, e, a, n_samples, t_max, seed, dt, tangent=bool(tangent))
    with tempfile.TemporaryDirectory() as scratch:
        store = Store(ensemble, Path(scratch) if out is None else checks.path(out))
        return run_campaign([store], workers, scheduler, sys.stderr if progress else None)[0]
