"""Run ensembles to completion: find what is missing, hand out the jobs, keep the results."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import psutil
import xarray as xr
from numpy.typing import ArrayLike

from ..dynamics.splitting import DRIFT_LIMIT
from ..inputs import checks
from ..inputs.checks import Seed
from ..physics.lattice import Lattice, energy_unit
from . import accuracy, cost
from .executors import Cluster, Executor, InProcess, Local
from .processes import worker_count
from .progress import Progress
from .recipe import MAX_SEED, Ensemble
from .store import Store
from .trajectory import Job, is_finished

_COPIES_IN_MEMORY = 4  # of an ensemble while its file is written
_COPIES_ON_DISK = 2  # the file, and the trajectories from which it is merged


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


def _check_room(missing: Mapping[Store, Sequence[int]]) -> None:
    """Refuse an ensemble that could be computed here, but then not be written."""
    for store, indices in missing.items():
        if not indices:
            continue
        size = store.ensemble.n_samples * cost.bytes_per_sample(store.ensemble)
        folder = next(parent for parent in store.path.absolute().parents if parent.exists())
        needed_and_there = {
            "memory": (_COPIES_IN_MEMORY * size, psutil.virtual_memory().total),
            f"disk in {folder}": (_COPIES_ON_DISK * size, shutil.disk_usage(folder).free),
        }
        for resource, (needed, there) in needed_and_there.items():
            if needed > there:
                raise ValueError(
                    f"{store.path.name} needs {needed / 1e9:.3g} GB of {resource}, where there are "
                    f"{there / 1e9:.3g} GB: record fewer times or samples"
                )


def run_campaign(
    stores: Sequence[Store],
    workers: int | None = None,
    scheduler: str | None = None,
    log: TextIO | None = None,
) -> list[xr.Dataset]:
    """Compute what the stores lack, in order, and return their ensembles."""
    missing = {store: store.missing() for store in stores}
    _check_room(missing)
    for store in stores:
        if store.ensemble.wanted_times is not None:
            checks.warn(*store.ensemble.schedule.cautions())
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


def _check_densities(ensemble: Ensemble, e: float | None, a: float | None) -> None:
    """Refuse an e or an a that the initial states do not have. They may have drifted from it."""
    units = {"e": energy_unit(ensemble.lattice, ensemble.a), "a": ensemble.a}
    for name, given, own in (("e", e, ensemble.e), ("a", a, ensemble.a)):
        if given is not None and abs(checks.finite(name, given) - own) > DRIFT_LIMIT * units[name]:
            raise ValueError(
                f"the initial states have {name} = {own:g}: leave out {name} = {given}"
            )


def run_ensemble(
    lattice: Lattice,
    e: float | None = None,
    a: float | None = None,
    *,
    n_samples: int | None = None,
    t_max: float,
    seed: Seed = 0,
    dt: float | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    tangent: bool = True,
    record: Iterable[str] = (),
    times: ArrayLike | None = None,
    initial: ArrayLike | None = None,
) -> xr.Dataset:
    """Follow ``n_samples`` independent microcanonical states to t_max, on all cores.

    Each sample has its own seed, so the result depends neither on the workers nor on interruptions,
    and a larger ensemble begins with the samples of a smaller one.

    Args:
        lattice: the ring, or open lattice.
        e: energy per site.
        a: norm per site, by default 1.
        n_samples: the number of trajectories. With ``initial`` it is by default one for each state.
        t_max: their length.
        seed: of the whole ensemble. A generator is asked for one number, which the result records.
        dt: the step, as in `evolve`. A trajectory that drifts too far is redone with half of it.
        out: a folder in which to keep the ensemble file, and from which to resume.
        workers: local processes; by default one a core, but none for a tiny run or inside a
            ``multiprocessing.Pool``.
        scheduler: the address of a Dask scheduler, to use in place of local processes.
        progress: whether to show the cost and a progress bar on standard error.
        tangent: false follows the orbits alone, for their breathers, at about a tenth of the cost.
        record: more to keep at each record, which changes no orbit. ``"state"`` keeps
            ``state_real`` and ``state_imag``. ``"ks_rate"`` keeps the KS rate over a short window,
            from which `sampled_entropy` gives the KS entropy of orbits without tangent vectors.
        times: when to record, as in `evolve`. By default at log-spaced times and even intervals.
        initial: states of shape (samples, N), to follow in place of sampled ones. They fix e and a.

    Returns:
        The ensemble, with the variables of the data format, such as ``ks_entropy(sample, time)``.
    """
    if seed is None or isinstance(seed, np.random.Generator | np.random.SeedSequence):
        seed = int(checks.generator(seed).integers(MAX_SEED))
    settings: dict[str, Any] = {
        "t_max": t_max,
        "seed": seed,
        "dt": dt,
        "tangent": bool(tangent),
        "record": record,
        "wanted_times": times,
    }
    if initial is not None:
        ensemble = Ensemble.from_states(lattice, initial, n_samples, **settings)
        _check_densities(ensemble, e, a)
    elif e is None or n_samples is None:
        raise ValueError("an ensemble needs e and n_samples, or else its initial states")
    else:
        ensemble = Ensemble(lattice, e, 1.0 if a is None else a, n_samples, **settings)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) if out is None else checks.path(out)
        log = sys.stderr if progress else None
        (data,) = run_campaign([Store(ensemble, folder)], workers, scheduler, log)
    return data
