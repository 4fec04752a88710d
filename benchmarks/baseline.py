"""The paper's Lyapunov algorithm as printed, in plain NumPy: the reference that is easy to read."""

import numpy as np
from numpy.typing import ArrayLike

from dnlse.dynamics.frame import lagrangian_basis
from dnlse.inputs import checks
from dnlse.inputs.checks import Floats, Seed
from dnlse.physics.lattice import Lattice, States, is_uniform_ring, one_state


def _runge_kutta(lattice: Lattice, psi: States, dt: float) -> States:
    """One classical fourth-order step for a stack of states. The paper names no integrator."""

    def velocity(z: States) -> States:
        neighbours = np.roll(z, 1, axis=1) + np.roll(z, -1, axis=1)
        return (1j * lattice.h) * neighbours + (1j * lattice.g) * (z.real**2 + z.imag**2) * z

    k1 = velocity(psi)
    k2 = velocity(psi + dt / 2 * k1)
    k3 = velocity(psi + dt / 2 * k2)
    k4 = velocity(psi + dt * k3)
    return psi + dt / 6 * (k1 + 2 * (k2 + k3) + k4)


def printed_spectrum(
    lattice: Lattice,
    psi: ArrayLike,
    t_max: float,
    dt: float = 0.01,
    seed: Seed = 0,
    tau_gs: float = 0.1,
    epsilon: float = 1e-8,
) -> tuple[Floats, States]:
    """Follow 2N copies, each ``epsilon`` away, and orthonormalise them every ``tau_gs``.

    Returns the 2N exponents at t_max, descending, and the final state. The same seed gives the same
    initial frame as `lyapunov_spectrum`.
    """
    if not is_uniform_ring(lattice):
        raise ValueError("the paper's algorithm is written out here for a uniform ring alone")
    state = one_state(lattice, psi)
    for name, value in (("t_max", t_max), ("dt", dt), ("tau_gs", tau_gs), ("epsilon", epsilon)):
        checks.positive(name, value)
    n_intervals = max(1, round(t_max / tau_gs))
    interval = t_max / n_intervals
    steps_per_interval = max(1, round(interval / dt))

    n_vectors = 2 * lattice.n_sites
    frame = lagrangian_basis(lattice.n_sites, n_vectors, checks.generator(seed))
    log_growth = np.zeros(n_vectors)
    for _ in range(n_intervals):
        displacements = epsilon * frame.T.copy().view(np.complex128)  # one for each column
        orbits = np.vstack([state, state + displacements])
        for _ in range(steps_per_interval):
            orbits = _runge_kutta(lattice, orbits, interval / steps_per_interval)
        state = orbits[0]
        stretched = (orbits[1:] - state).view(np.float64).T / epsilon
        frame, triangle = np.linalg.qr(stretched)
        log_growth += np.log(np.abs(np.diag(triangle)))
    return -np.sort(-log_growth / t_max), state
