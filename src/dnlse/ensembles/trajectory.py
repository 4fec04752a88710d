"""One trajectory of an ensemble, computed in stretches of which each leaves a checkpoint."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..dynamics.frame import Frame, lagrangian_basis
from ..dynamics.observables import recorded_names
from ..dynamics.recorder import Recorder
from ..dynamics.schedule import Schedule
from ..dynamics.splitting import Orbit
from ..inputs import checks
from ..physics.threads import one_blas_thread
from ..sampling.microcanonical import sample_microcanonical
from .recipe import Ensemble

CHECKPOINT_SECONDS = 120.0  # the most work on one trajectory that a crash can lose
_MAX_HALVINGS = 4  # of the step, after which a drifting trajectory is kept, and reported
_START_VARIABLES = ("initial_real", "initial_imag", "sampler_converged", "step")
DOUBLE_PRECISION = "double_precision"  # a sample has this only if its tangent vectors needed it

Sample = dict[str, Any]  # one row of each variable of an ensemble file, or else a checkpoint


def is_finished(sample: Sample) -> bool:
    """Whether this is a whole trajectory, and no checkpoint."""
    return "steps_done" not in sample


@dataclass(frozen=True)
class Job:
    """All that a worker needs for one trajectory, and nothing of the others."""

    recipe: Ensemble  #: with this sample's initial state alone, unless the sampler is to draw it
    index: int
    observables: tuple[str, ...]
    checkpoint: Sample | None  #: where to go on from
    seconds: float  #: how long to work before the next checkpoint

    @classmethod
    def of(cls, ensemble: Ensemble, index: int, checkpoint: Sample | None = None) -> "Job":
        """The next stretch of sample ``index``."""
        if ensemble.initial is not None:
            own_state = ensemble.initial[[index]]
            ensemble = replace(ensemble, n_samples=1, initial=own_state, dt=ensemble.step)
        observables = recorded_names(ensemble.tangent, ensemble.record)
        return cls(ensemble, index, observables, checkpoint, CHECKPOINT_SECONDS)


def _starting_point(job: Job) -> Sample:
    """The initial state, from a Markov chain of its own, and the step with which to try it."""
    if job.checkpoint:
        kept = job.checkpoint.keys() & {*_START_VARIABLES, DOUBLE_PRECISION}
        return {name: job.checkpoint[name] for name in kept}
    recipe = job.recipe
    if recipe.initial is None:
        state_seed, _ = recipe.seeds(job.index)
        with warnings.catch_warnings(action="ignore", category=checks.AccuracyWarning):
            draws = sample_microcanonical(recipe.lattice, recipe.e, recipe.a, 1, state_seed)
        psi = draws.states[0]
        converged = draws.converged
    else:
        psi = recipe.initial[0]
        converged = True
    return dict(zip(_START_VARIABLES, (psi.real, psi.imag, converged, recipe.step), strict=True))


def _new_recorder(job: Job, start: Sample) -> Recorder:
    """A recorder at time zero. Its times are the ensemble's, even if its step has been halved."""
    lattice = job.recipe.lattice
    orbit = Orbit(lattice, start["initial_real"] + 1j * start["initial_imag"], start["step"])
    schedule = Schedule(job.recipe.t_max, orbit.dt, job.recipe.times[:-1])
    if not job.recipe.tangent:
        return Recorder(orbit, None, schedule, observables=job.observables)
    _, frame_seed = job.recipe.seeds(job.index)
    basis = lagrangian_basis(lattice.n_sites, lattice.n_sites, checks.generator(frame_seed))
    frame = Frame(orbit, basis, np.float64 if DOUBLE_PRECISION in start else np.float32)
    return Recorder(orbit, frame, schedule, frame.interval(), observables=job.observables)


def _results(recorder: Recorder, t_max: float) -> Sample:
    """What a trajectory that has reached t_max adds to its sample."""
    results = dict(recorder.records)
    results["energy_drift"], results["norm_drift"] = recorder.orbit.drift()
    if recorder.frame:
        checks.warn(*recorder.frame.cautions())
        rates = recorder.frame.log_growth / t_max
        results["exponents"] = -np.sort(np.concatenate([rates, -rates]))  # descending pairs ±λ
    return results


def work(job: Job) -> Sample:
    """Go on with a trajectory for ``job.seconds``, and return it, or else a checkpoint.

    One that breaks the drift limit starts again from the same state with half the step. To drop it
    would bias D, because it is the one with the tallest breather. One whose exponents are lost in
    rounding starts again in double precision. The step, the drift and the sampler's convergence
    are part of the result, so they raise no warning here.
    """
    with one_blas_thread():
        start = _starting_point(job)
        recorder = _new_recorder(job, start)
        if job.checkpoint:
            recorder.load(job.checkpoint)
        finished = recorder.advance(job.seconds)

        may_halve = start["step"] > job.recipe.step / 2**_MAX_HALVINGS
        if recorder.orbit.has_drifted() and may_halve:
            start["step"] = start["step"] / 2
            return start | _new_recorder(job, start).save()
        if finished and recorder.frame and recorder.frame.is_lost_in_rounding(recorder.steps_done):
            start[DOUBLE_PRECISION] = 1
            return start | _new_recorder(job, start).save()
    if not finished:
        return start | recorder.save()
    return start | _results(recorder, job.recipe.t_max)


def work_to_the_end(job: Job) -> Sample:
    """The finished trajectory of a job, computed in this process."""
    sample = work(job)
    while not is_finished(sample):
        sample = work(replace(job, checkpoint=sample))
    return sample
