"""The split-step scheme: its weights, the constants of one step, and an orbit that it advances.

`kernels/orbit.py` explains the stages, layers, pairs and seam of a step, and the layout in memory.
"""

import copy
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..compiled.simd import aligned, aligned_zeros
from ..inputs import checks
from ..inputs.checks import Floats
from ..physics.lattice import Lattice, States, coefficients, energy_unit, one_state
from ..physics.symmetry import is_symmetric
from .kernels import orbit as kernel
from .kernels.orbit import FIRST_INNER, LAST_INNER, OUTER, STAGES, Scheme
from .step_size import default_step

DRIFT_LIMIT = 1e-3  # of e, in units of |h|·a
SYMMETRY_REMEDY = "unless you want that, add random noise of about 1e-12 to the initial state"

# The fourth-order splitting S6 of Blanes and Moan (2002). It is symmetric in time, and each set of
# weights sums to 1.
_ON_SITE_START = [0.0792036964311957, 0.353172906049774, -0.0420650803577195]
_OUTER_START = [0.209515106613362, -0.143851773179818]
_ON_SITE = np.array([*_ON_SITE_START, 1 - 2 * sum(_ON_SITE_START), *_ON_SITE_START[::-1]])
_OUTER_HALF = [*_OUTER_START, 0.5 - sum(_OUTER_START)]
_OUTER = np.array([*_OUTER_HALF, *_OUTER_HALF[::-1]])
# S6 splits a Hamiltonian in two, and ours has three parts. So we use its other form, in which a
# first-order method alternates with its adjoint. The inner bonds then stand between the other two
# parts, and each inner layer brings their time level with that of the part just applied.
_FIRST_INNER = np.cumsum(_ON_SITE)[:-1] - (np.cumsum(_OUTER) - _OUTER)
_LAST_INNER = _OUTER - _FIRST_INNER
_LAYERS = np.stack([_FIRST_INNER, _OUTER, _LAST_INNER], axis=1)  # shape (stages, layers)


class StepConstants(NamedTuple):
    """All that the kernels need to know of a lattice and a step."""

    scheme: Scheme  # for the orbit
    couplings: Floats  # for tangent vectors; see `tangent.carry`


def _bond_table(h: Floats, dt: float, pitch: int) -> Floats:
    """`Scheme.bonds`. The seam is left out, and the padding has the angle zero."""
    n_pairs = h.size // 2
    hopping = np.zeros((3, pitch // 2))
    hopping[[FIRST_INNER, LAST_INNER], :n_pairs] = h[0 : 2 * n_pairs : 2]
    hopping[OUTER, : n_pairs - 1] = h[1 : 2 * n_pairs - 1 : 2]
    angles = dt * _LAYERS[:, :, None] * hopping
    return np.stack([np.tan(angles / 2), np.sin(angles)], axis=2)


def _seam_table(h: Floats, dt: float) -> Floats:
    """`Scheme.seam`. The two bonds of a lone site act as one, of hopping √(h₁² + h₂²)."""
    hopping = math.hypot(h[-2], h[-1]) if h.size % 2 else h[-1]
    angles = dt * _OUTER * hopping
    weights = np.tile(h[-2:] / (hopping or 1), (STAGES, 1))
    return np.column_stack([np.tan(angles / 2), np.sin(angles), weights])


def _odd_seam_flow(h: Floats, dt: float) -> Floats:
    """The exact flow of the last two sites and the first in each stage, shape (6, 3, 3).

    Each entry is either real or imaginary, in a chequerboard, so one real number stands for it.
    """
    lower_triangle = np.diag(h[-2:], -1)
    levels, modes = np.linalg.eigh(lower_triangle)
    flow = modes * np.exp(1j * dt * _OUTER[:, None, None] * levels) @ modes.T
    return flow.real + flow.imag


def tangent_constants(h: Floats, dt: float) -> tuple[Floats, Floats]:
    """The bonds of a step with their cosines taken out, as `kernels/tangent.py` applies them.

    A site enters each layer already multiplied by C, the product of its cosines from that layer to
    the end of the stage. The bond z → cos θ·z + i·sin θ·w then becomes z → z + i·t·w, with

        t = sin θ · (C of z after the layer) / (C of w before it).

    Returns C before the first layer, shape (6, N), and the couplings t, shape (6, N + 3, 3).
    """
    n_sites = h.size
    site = np.arange(n_sites)
    layer = np.arange(3)[:, None]
    is_even = site % 2 == 0
    bond_is_to_right = np.stack([is_even, ~is_even, is_even])  # shape (layers, sites)
    partner = np.where(bond_is_to_right, site + 1, site - 1) % n_sites
    hopping = np.where(bond_is_to_right, h, np.roll(h, 1))
    seam = np.array([n_sites - 2, n_sites - 1, 0])
    if n_sites % 2:
        hopping[:, -1] = 0  # the lone site has no inner bond
        hopping[OUTER, seam] = 0  # the seam's matrix takes the place of these bonds
    angles = dt * _LAYERS[:, :, None] * hopping  # shape (stages, layers, sites)

    last_layer_first = np.cos(angles)[:, ::-1]
    before = last_layer_first.cumprod(axis=1)[:, ::-1]  # C of each site, as it enters each layer
    after = np.ones_like(before)
    after[:, :-1] = before[:, 1:]
    partner_before = before[:, layer, partner]
    couplings = np.sin(angles) * after / partner_before

    seam_after = after[:, OUTER, seam]
    seam_before = before[:, OUTER, seam]
    seam_matrix = _odd_seam_flow(h, dt) * seam_after[:, :, None] / seam_before[:, None, :]
    return before[:, FIRST_INNER], np.concatenate([couplings.swapaxes(1, 2), seam_matrix], axis=1)


def _step_constants(
    lattice: Lattice, dt: float, slots: NDArray[np.int64], pitch: int
) -> StepConstants:
    h, g, potential = coefficients(lattice)
    sites = np.zeros((3, pitch))
    sites[kernel.NONLINEARITY, slots] = g
    sites[kernel.POTENTIAL, slots] = potential
    sites[kernel.HOPPING, slots] = h

    stage_cosines, couplings = tangent_constants(h, dt)
    cosines = np.ones((STAGES + 1, pitch))  # no bonds follow the last rotation
    cosines[:STAGES, slots] = stage_cosines

    scheme = Scheme(
        n_sites=lattice.n_sites,
        sites=aligned(sites),
        durations=dt * _ON_SITE,
        bonds=aligned(_bond_table(h, dt, pitch)),
        seam=_seam_table(h, dt),
        cosines=aligned(cosines),
    )
    return StepConstants(scheme, couplings)


class Orbit:
    """A state in the kernels' layout, with its step and the drift of its conserved quantities.

    If ``dt`` is None, the step is the default for a run as long as ``t_max``.

    Attributes:
        e, a: the energy and the norm per site at the start.
        rows: Re ψ and Im ψ, shape (2, pitch).
        slots: where in a row each site is kept.
        extremes: [[min H, max H], [min A, max A]] so far.
    """

    def __init__(
        self, lattice: Lattice, psi: ArrayLike, dt: float | None, t_max: float = 0.0
    ) -> None:
        state = one_state(lattice, psi)
        n_sites = lattice.n_sites
        energy = float(lattice.energy(state))
        norm = float(lattice.norm(state))
        self.lattice = lattice
        self.e = energy / n_sites
        self.a = norm / n_sites
        self.extremes = np.array([[energy, energy], [norm, norm]])
        self._began_symmetric = is_symmetric(lattice, state, tolerance=1e-14)  # to rounding

        if dt is None:
            peak = float(lattice.density(state).max())
            dt = default_step(lattice, self.e, self.a, peak, t_max)
        self.dt = checks.positive("dt", dt)
        self._constants: dict[float, StepConstants] = {}

        self.pitch = 16 * math.ceil(n_sites / 16)  # each half is whole registers of eight float64
        pair, is_odd = np.divmod(np.arange(n_sites), 2)
        self.slots = is_odd * (self.pitch // 2) + pair
        self.rows = aligned_zeros((2, self.pitch), np.float64)
        self.set_state(state)

    def state(self) -> States:
        """The present state, shape (N,)."""
        return (self.rows[0] + 1j * self.rows[1])[self.slots]

    def set_state(self, state: States) -> None:
        """Go on from ``state``. The drift is still measured from the first one."""
        self.rows[:, self.slots] = state.real, state.imag

    def copy(self) -> "Orbit":
        """An orbit that goes on from here, and leaves this one as it is."""
        twin = copy.copy(self)
        twin.rows = aligned(self.rows)
        twin.extremes = self.extremes.copy()
        return twin

    def constants(self, dt: float) -> StepConstants:
        """The constants of a step of length ``dt``. The last step of a run may be a short one."""
        if dt not in self._constants:
            self._constants[dt] = _step_constants(self.lattice, dt, self.slots, self.pitch)
        return self._constants[dt]

    def advance(self, dt: float, n_steps: int) -> None:
        """Make ``n_steps`` of length ``dt``, with no tangent vectors."""
        kernel.advance(self.rows, self.constants(dt).scheme, n_steps, self.extremes)

    def drift(self) -> tuple[float, float]:
        """The largest change seen so far of e, in units of |h|·a, and of a, relative to a."""
        energies, norms = self.extremes / self.lattice.n_sites
        energy_change = float(np.abs(energies - self.e).max())
        norm_change = float(np.abs(norms - self.a).max())
        return energy_change / energy_unit(self.lattice, self.a), norm_change / self.a

    def has_drifted(self) -> bool:
        """Whether e has drifted past the limit."""
        energy_drift, _ = self.drift()
        return not energy_drift <= DRIFT_LIMIT  # a NaN counts too

    def cautions(self, of_symmetry: bool = True) -> list[str]:
        """Why the orbit so far should not be taken at its face value."""
        messages = []
        energy_drift, _ = self.drift()
        if self.has_drifted():
            messages.append(
                f"the energy drifted by {energy_drift:.2g} in units of h·a, past the limit of "
                f"{DRIFT_LIMIT:g}: use a smaller step than dt = {self.dt:g}"
            )
        # Chaos takes an asymmetry that is free to grow far beyond 1e-7.
        if of_symmetry and self._began_symmetric and is_symmetric(self.lattice, self.state(), 1e-7):
            messages.append(
                "the orbit is held in a symmetric subspace, so it is not typical of its energy: "
                f"{SYMMETRY_REMEDY}"
            )
        return messages
