"""How long a run will take on this processor, from a brief trial of the real computation.

Processors differ by more than their clock rate: the width of their vectors and the size of their
caches favour the sampler, the orbit and the QR unequally. So no table of speeds is kept. The trial
counts CPU time, to which other programs on a busy machine add nothing.
"""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial

from .._threads import one_thread
from ..dynamics.observables import OBSERVABLES
from ..physics.lattice import scales
from .recipe import Ensemble
from .trajectory import Job, new_recorder, starting_point

_TRIAL_SECONDS = 0.05  # for each part of a trajectory: a few ticks of the coarsest CPU timer
_TRIAL_SAMPLES = 4  # at most. The sampler's burn-in differs from one state to the next
_MAX_TRIAL_STEPS = 2000  # in one call of a kernel: enough to hide the overhead of the call


def duration(seconds: float) -> str:
    """A length of time in the unit that suits it."""
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.1f} {unit}"
    return f"{max(seconds, 1):.0f} s"


def rough_seconds(ensemble: Ensemble) -> float:
    """The cost of one trajectory on a core with AVX-512, by counting operations.

    It is good for comparing ensembles of one lattice. The constants were fitted at N = 50 to 400.
    """
    size = ensemble.lattice.n_sites / 100
    hopping, _, _ = scales(ensemble.lattice)
    sampler_seconds = 0.02 + 0.04 * size
    microseconds_per_time = (0.15 + 0.9 * size) / ensemble.step  # the orbit
    if ensemble.tangent:
        probes = 3.5 * size / ensemble.step
        band_product = 35 * hopping * size**2
        orthonormalisation = 15 * hopping * size**3
        microseconds_per_time += probes + band_product + orthonormalisation
    return sampler_seconds + 1e-6 * microseconds_per_time * ensemble.t_max


def _cpu_seconds(action: Callable[[], object]) -> float:
    """The mean CPU time of an action, which is repeated for `_TRIAL_SECONDS`."""
    action()  # the first call may load or compile a kernel
    start = time.thread_time()
    repeats = 0
    spent = 0.0
    while spent < _TRIAL_SECONDS:
        action()
        repeats += 1
        spent = time.thread_time() - start
    return spent / repeats


def _start_seconds(ensemble: Ensemble) -> float:
    """The mean CPU time that a trajectory needs before its first step."""
    start = time.thread_time()
    for index in range(min(ensemble.n_samples, _TRIAL_SAMPLES)):
        job = Job.of(ensemble, index)
        new_recorder(job, starting_point(job))
        spent = time.thread_time() - start
        if spent > _TRIAL_SAMPLES * _TRIAL_SECONDS:
            break
    return spent / (index + 1)


def trial_seconds(ensemble: Ensemble) -> float:
    """The CPU time of one trajectory here: its start, its steps and its records, each timed."""
    job = Job.of(ensemble, 0)
    n_steps = math.ceil(ensemble.t_max / ensemble.step)
    n_records = len(ensemble.times)
    # A kernel is called for each record, and with a frame each call ends in a QR.
    steps_per_call = min(math.ceil(n_steps / n_records), _MAX_TRIAL_STEPS)

    with one_thread():
        recorder = new_recorder(job, starting_point(job))  # which also loads the sampler
        start_seconds = _start_seconds(ensemble)
        if recorder.frame:
            interval = recorder.frame.interval()
            # On a large lattice one QR interval is slow enough to be timed, and more take too long.
            affordable = int(_TRIAL_SECONDS / rough_seconds(ensemble) * n_steps)
            steps_per_call = min(steps_per_call, max(affordable // interval, 1) * interval)
            advance = partial(recorder.frame.advance, ensemble.step, steps_per_call, interval)
        else:
            advance = partial(recorder.orbit.advance, ensemble.step, steps_per_call)
        step_seconds = _cpu_seconds(advance) / steps_per_call
        measures = [OBSERVABLES[name].measure for name in job.observables]
        record_seconds = _cpu_seconds(lambda: [measure(recorder.orbit) for measure in measures])
    return start_seconds + n_steps * step_seconds + n_records * record_seconds


def seconds_per_sample(ensembles: Iterable[Ensemble]) -> dict[Ensemble, float]:
    """The CPU time of one trajectory of each ensemble.

    Ensembles that share a lattice and a length share one trial, so that a long plan starts soon.
    """
    groups = defaultdict(list)
    for ensemble in ensembles:
        decade = round(math.log10(ensemble.t_max))
        groups[ensemble.lattice, ensemble.tangent, decade].append(ensemble)
    seconds = {}
    for group in groups.values():
        typical = sorted(group, key=rough_seconds)[len(group) // 2]
        slowness = trial_seconds(typical) / rough_seconds(typical)
        for ensemble in group:
            seconds[ensemble] = slowness * rough_seconds(ensemble)
    return seconds
