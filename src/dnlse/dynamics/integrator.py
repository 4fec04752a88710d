"""Orbits of the lattice, and the derivative of the map that makes them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..inputs import checks
from ..inputs.checks import Floats
from ..physics.lattice import Lattice, States, scales
from .frame import Frame
from .schedule import Schedule
from .splitting import Orbit

# In units of the lattice's slower time scale. Chaos needs about ln(1e13) of them to make rounding
# errors visible, so a shorter orbit that stays symmetric is no cause for a warning.
_TIME_TO_BREAK_SYMMETRY = 30


@dataclass(frozen=True)
class Trajectory:
    """States along one orbit."""

    times: Floats  #: shape (records,); the last is t_max
    states: States  #: shape (records, N)
    dt: float
    energy_drift: float  #: the largest change of e, in units of ``|h|·a``
    norm_drift: float  #: the largest relative change of a


def evolve(
    lattice: Lattice,
    psi: ArrayLike,
    t_max: float,
    dt: float | None = None,
    *,
    times: ArrayLike = (),
) -> Trajectory:
    """Integrate the equation of motion with a fourth-order symplectic splitting.

    The on-site flow and the flows of the even and the odd bonds are each exact, so the norm is
    conserved to rounding. Warns if e drifts by more than 1e-3 in units of ``|h|·a``, or if a
    symmetry of the initial state holds a long orbit in a subspace.

    Args:
        lattice: the lattice.
        psi: the initial state, shape (N,).
        t_max: the final time, which is always recorded.
        dt: the step. By default it follows (e, a, N, g, h) through the tallest breather expected,
            and is finer in a run beyond 10⁵/``|h|``. A run that drifts even so is redone with half.
        times: earlier times to record. Each is moved to the nearest step, with a warning if two
            then fall together.
    """
    orbit = Orbit(lattice, psi, dt, checks.positive("t_max", t_max, checks.MAX_TIME))
    schedule = Schedule(t_max, orbit.dt, times, record_size=2 * lattice.n_sites)
    states = np.empty((len(schedule.times), lattice.n_sites), np.complex128)
    for segment in schedule.segments():
        orbit.advance(segment.dt, segment.n_steps)
        if segment.record is not None:
            states[segment.record] = orbit.state()
    if dt is None and orbit.has_drifted():
        return evolve(lattice, psi, t_max, orbit.dt / 2, times=times)

    h, g, _ = scales(lattice)
    slower_frequency = min(h, g * orbit.a)
    noise_could_grow = schedule.times[-1] * slower_frequency > _TIME_TO_BREAK_SYMMETRY
    checks.warn(*schedule.cautions(), *orbit.cautions(of_symmetry=noise_could_grow))
    energy_drift, norm_drift = orbit.drift()
    return Trajectory(schedule.times, states, orbit.dt, energy_drift, norm_drift)


def tangent_map(
    lattice: Lattice, psi: ArrayLike, t: float, dt: float | None = None
) -> tuple[States, Floats]:
    """The state after a time t, and its exact derivative with respect to ``psi``.

    The derivative has shape (2N, 2N), in the order Re ψ_0, Im ψ_0, Re ψ_1, and so on. The
    arguments are those of `evolve`.
    """
    orbit = Orbit(lattice, psi, dt)
    schedule = Schedule(checks.positive("t", t), orbit.dt, times=())
    frame = Frame(orbit, np.eye(2 * lattice.n_sites), np.float64)
    for segment in schedule.segments():
        frame.advance(segment.dt, segment.n_steps, interval=None)
    return orbit.state(), frame.vectors()
