"""How long a run will take: a count of its operations, scaled by a brief trial on this processor.

Processors favour the sampler, the orbit and the QR unequally, so the trial is a real trajectory
of the same lattice. It is timed in CPU time, to which a busy machine adds nothing.
"""

import time
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from ..physics.lattice import Lattice, scales
from .recipe import Ensemble
from .trajectory import Job, work_to_the_end

_MAX_TRIAL_SITES = 400  # beyond this even the shortest trajectory would keep the user waiting


def duration(seconds: float) -> str:
    """A length of time in the unit that suits it."""
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.1f} {unit}"
    return f"{max(seconds, 1):.0f} s"


def nominal_seconds(ensemble: Ensemble) -> float:
    """The operations of one trajectory, in seconds of one reference core, with AVX-512."""
    size = ensemble.lattice.n_sites / 100
    hopping, _, _ = scales(ensemble.lattice)
    sampler = 0.02 + 0.04 * size if ensemble.initial is None else 0.0
    per_time = (0.15 + 0.9 * size) / ensemble.step  # the orbit's, in microseconds as all below
    if ensemble.tangent:
        probes = 3.5 * size / ensemble.step
        band_product = 35 * hopping * size**2
        orthonormalisation = 15 * hopping * size**3
        per_time += probes + band_product + orthonormalisation
        per_record = 150 + 100 * size**3  # each ends in a QR
    else:
        per_record = 150 + 20 * per_time  # the peak is averaged over 20 time units
    return sampler + 1e-6 * (per_time * ensemble.t_max + per_record * len(ensemble.times))


def _slowness(ensemble: Ensemble) -> float:
    """The CPU time of a short trajectory like those of the ensemble, over its nominal time."""
    trial = ensemble
    if ensemble.lattice.n_sites > _MAX_TRIAL_SITES:
        trial = Ensemble(Lattice(_MAX_TRIAL_SITES), 1, 1, 1, trial.t_max, tangent=trial.tangent)
    work_to_the_end(Job.of(replace(trial, t_max=trial.step), 0))  # this loads the kernels
    while nominal_seconds(trial) > 0.4 and trial.t_max > trial.step:
        trial = replace(trial, t_max=trial.t_max / 2)
    start = time.thread_time()
    work_to_the_end(Job.of(trial, 0))
    return (time.thread_time() - start) / nominal_seconds(trial)


def seconds_per_sample(ensembles: Iterable[Ensemble]) -> dict[Ensemble, float]:
    """The CPU time of one trajectory of each ensemble. Those of one lattice share a trial."""
    groups = defaultdict(list)
    for ensemble in ensembles:
        groups[ensemble.lattice, ensemble.tangent].append(ensemble)
    seconds: dict[Ensemble, float] = {}
    for group in groups.values():
        slowness = _slowness(max(group, key=nominal_seconds))
        seconds |= {ensemble: slowness * nominal_seconds(ensemble) for ensemble in group}
    return seconds
