"""What a run will cost, in bytes and in time.

The time is a count of its operations, scaled by a brief trial on this processor. Processors favour
the sampler, the orbit and the QR unequally, so the trial is a real trajectory of the same lattice.
It is timed in CPU time, to which a busy machine adds nothing.
"""

import time
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ..dynamics.observables import AVERAGING_TIME, OBSERVABLES, recorded_names
from ..dynamics.rate_window import ALIGNMENT_TIME, MEASURING_TIME
from ..physics.lattice import Lattice, pace, scales
from .recipe import Ensemble
from .trajectory import Job, work_to_the_end

_MAX_TRIAL_SITES = 400  # beyond this even the shortest trajectory would keep the user waiting


def duration(seconds: float) -> str:
    """A length of time in the unit that suits it."""
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.1f} {unit}"
    return f"{max(seconds, 1):.0f} s"


def bytes_per_sample(ensemble: Ensemble) -> int:
    """The size of one trajectory in the ensemble file, before compression."""
    n_sites = ensemble.lattice.n_sites
    per_record = 4 if ensemble.tangent else 0  # S_KS
    for name in recorded_names(ensemble.tangent, ensemble.record):
        observable = OBSERVABLES[name]
        per_record += np.dtype(observable.dtype).itemsize * (n_sites if observable.by_site else 1)
    return per_record * len(ensemble.times) + 24 * n_sites  # the initial state and the exponents


def nominal_seconds(ensemble: Ensemble) -> float:
    """The operations of one trajectory, in seconds of one reference core, with AVX-512."""
    size = ensemble.lattice.n_sites / 100
    hopping, nonlinearity, _ = scales(ensemble.lattice)
    sampler = 0.02 + 0.04 * size if ensemble.initial is None else 0.0

    # These are in microseconds for each unit of time.
    orbit = (0.15 + 0.9 * size) / ensemble.step
    probes = 3.5 * size / ensemble.step
    band_product = 35 * hopping * size**2
    orthonormalisation = 15 * hopping * size**3
    with_frame = orbit + probes + band_product + orthonormalisation

    if ensemble.tangent:
        per_time = with_frame
        per_record = 150 + 100 * size**3  # each ends in a QR
    else:
        per_time = orbit
        per_record = 150 + AVERAGING_TIME * orbit
    if "ks_rate" in ensemble.record:
        window = (ALIGNMENT_TIME + MEASURING_TIME) / (pace(hopping, nonlinearity, ensemble.a) or 1)
        per_record += 500 + window * with_frame
    return sampler + 1e-6 * (per_time * ensemble.t_max + per_record * len(ensemble.times))


def _slowness(ensemble: Ensemble) -> float:
    """The CPU time of a short trajectory like those of the ensemble, over its nominal time."""
    trial = ensemble
    if ensemble.lattice.n_sites > _MAX_TRIAL_SITES:
        ring = Lattice(_MAX_TRIAL_SITES)
        trial = Ensemble(ring, 1, 1, 1, trial.t_max, tangent=trial.tangent, record=trial.record)
    work_to_the_end(Job.of(trial.shortened(trial.step), 0))  # this loads the kernels
    while nominal_seconds(trial) > 0.4 and trial.t_max > trial.step:
        trial = trial.shortened(trial.t_max / 2)
    start = time.thread_time()
    work_to_the_end(Job.of(trial, 0))
    return (time.thread_time() - start) / nominal_seconds(trial)


def seconds_per_sample(ensembles: Iterable[Ensemble]) -> dict[Ensemble, float]:
    """The CPU time of one trajectory of each ensemble. Those of one lattice share a trial."""
    groups = defaultdict(list)
    for ensemble in ensembles:
        groups[ensemble.lattice, ensemble.tangent, ensemble.record].append(ensemble)
    seconds: dict[Ensemble, float] = {}
    for group in groups.values():
        slowness = _slowness(max(group, key=nominal_seconds))
        seconds |= {ensemble: slowness * nominal_seconds(ensemble) for ensemble in group}
    return seconds
