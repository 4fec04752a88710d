"""One trajectory of an ensemble, computed in stretches of which each leaves a checkpoint."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ..inputs import checks
from ..methods.frame import Frame, lagrangian_basis
from ..methods.microcanonical import sample_microcanonical
from ..methods.recorder import Recorder
from ..methods.schedule import Schedule
from ..methods.splitting import DRIFT_LIMIT, Orbit
from ..physics.lattice import Lattice, States
from .recipe import Ensemble, times_of

SECONDS = 120.0  # between checkpoints
_MAX_HALVINGS = 4

Sample = dict[str, Any]  # one row of each variable of an ensemble file, or else a checkpoint


def is_finished(sample: Sample) -> bool:
    """Whether this is a whole trajectory, and no checkpoint."""
    return "steps_done" not in sample


@dataclass(frozen=True)
class Job:
    """All that a worker needs for one trajectory, and nothing of the others."""

    lattice: Lattice
    e: float
    a: float
    t_max: float
    step: float
    tangent: bool
    seeds: list[np.random.SeedSequence]
    psi: States | None
    checkpoint: Sample | None
    seconds: float

    @classmethod
    def of(cls, x: Ensemble, index: int, checkpoint: Sample | None = None) -> "Job":
        """The next stretch of sample ``index``."""
        psi = None if x.initial is None else x.initial[index].copy()
        return cls(
            x.lattice,
            x.e,
            x.a,
            x.t_max,
            x.step,
            x.tangent,
            x.seeds(index),
            psi,
            checkpoint,
            SECONDS,
        )


def _beginning(job: Job) -> Sample:
    """The initial state, from a chain of its own, and the step with which to try it."""
    psi, converged = job.psi, True
    if psi is None:
        with warnings.catch_warnings(action="ignore", category=checks.AccuracyWarning):
            draws = sample_microcanonical(job.lattice, job.e, job.a, 1, job.seeds[0])
        psi, converged = draws.states[0], draws.converged
    return {
        "initial_real": psi.real,
        "initial_imag": psi.imag,
        "sampler_converged": converged,
        "step": job.step,
    }


def _recorder(job: Job, beginning: Sample) -> Recorder:
    n, psi = job.lattice.n_sites, beginning["initial_real"] + 1j * beginning["initial_imag"]
    orbit, times = Orbit(job.lattice, psi, beginning["step"]), times_of(job.t_max, job.step)
    schedule = Schedule(job.t_max, orbit.dt, times[:-1])
    if not job.tangent:
        return Recorder(orbit, None, schedule)
    basis = lagrangian_basis(n, n, checks.generator(job.seeds[1]))
    frame = Frame(orbit, basis, np.float32, banded=True)
    return Recorder(orbit, frame, schedule, frame.interval())


def work(job: Job) -> Sample:
    """Go on with a trajectory for ``job.seconds``, and return it, or else a checkpoint.

    One that breaks the drift limit starts again from the same state with half the step. To drop it
    would bias D, because it is the one with the tallest breather. The step, the drift and the
    sampler's convergence are part of the result, so they raise no warning here.
    """
    with threadpool_limits(1):
        known = job.checkpoint or _beginning(job)
        sample = {
            name: known[name]
            for name in ("initial_real", "initial_imag", "sampler_converged", "step")
        }
        recorder = _recorder(job, sample)
        if job.checkpoint:
            recorder.load(job.checkpoint)
        finished = recorder.advance(job.seconds)
        energy_drift, norm_drift = recorder.orbit.drift()
        if not energy_drift <= DRIFT_LIMIT and sample["step"] > job.step / 2**_MAX_HALVINGS:
            sample["step"] = sample["step"] / 2
            return sample | _recorder(job, sample).save()
    if not finished:
        return sample | recorder.save()
    if recorder.frame:
        checks.warn(*recorder.frame.cautions())
        rates = recorder.frame.log_growth / job.t_max
        sample["exponents"] = -np.sort(np.concatenate([rates, -rates]))
    return sample | recorder.records | {"energy_drift": energy_drift, "norm_drift": norm_drift}


def whole_sample(ensemble: Ensemble, index: int) -> Sample:
    """Sample ``index``, here and now."""
    sample = work(Job.of(ensemble, index))
    while not is_finished(sample):
        sample = work(Job.of(ensemble, index, sample))
    return sample
