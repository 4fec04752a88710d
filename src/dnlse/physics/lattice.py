"""The discrete nonlinear Schrödinger lattice: conserved quantities, gradients and observables."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..inputs import checks
from ..inputs.checks import Floats

States = NDArray[np.complex128]


def _one_or_each(name: str, value: Any, size: int, what: str) -> float | Floats:
    """One number, or a read-only array of ``size``. An array of equal entries is one number."""
    if not isinstance(value, list | tuple) and np.ndim(value) == 0:
        return checks.finite(name, value)
    values = checks.array(name, value) + 0.0
    if values.shape != (size,):
        given = f"{values.size}" if values.ndim == 1 else f"an array of shape {values.shape}"
        raise ValueError(f"{name} must be one number, or {size}, one for each {what}; not {given}")
    values.flags.writeable = False
    return values if np.ptp(values) else float(values[0])


@dataclass(frozen=True, eq=False)
class Lattice:
    """A chain with ``H = Σ h_j (ψ*_j ψ_{j+1} + c.c.) + V_j |ψ_j|² + (g_j/2) |ψ_j|⁴``.

    Its motion, ``dψ/dt = i ∂H/∂ψ*``, conserves H and the norm ``A = Σ |ψ_j|²``. Every method takes
    one state of shape (N,) or a stack of shape (..., N). A gradient is returned as the complex
    array ∂/∂Re ψ + i ∂/∂Im ψ.

    Args:
        n_sites: N ≥ 2, odd or even. At N = 2 a ring has two bonds between its two sites.
        h: hopping, of either sign: one number, or one for each bond. Bond j joins sites j and
            j + 1, so a ring has N and an open chain N − 1. A zero cuts the bond.
        g: nonlinearity, of any sign: one number, or one for each site.
        potential: V, one number or one for each site.
        boundary: ``"periodic"`` or ``"open"``.
    """

    n_sites: int
    h: Any = 1.0
    g: Any = 2.0
    potential: Any = 0.0
    boundary: str = "periodic"

    def __post_init__(self) -> None:
        n = checks.count("n_sites", self.n_sites, 2, checks.MAX_SITES)
        if not isinstance(self.boundary, str) or self.boundary not in ("periodic", "open"):
            raise ValueError(f"boundary must be 'periodic' or 'open', not {self.boundary!r}")
        ring = self.boundary == "periodic"
        bond = "bond of the ring" if ring else "bond of the open chain"
        object.__setattr__(self, "n_sites", n)
        object.__setattr__(self, "h", _one_or_each("h", self.h, n if ring else n - 1, bond))
        for name in ("g", "potential"):
            object.__setattr__(self, name, _one_or_each(name, getattr(self, name), n, "site"))

    @cached_property
    def _coefficients(self) -> Floats:
        table = np.zeros((3, self.n_sites))
        table[0, : self.n_sites - (self.boundary == "open")] += self.h
        table[1] += self.g
        table[2] += self.potential
        table.flags.writeable = False
        return table

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Lattice) and digest(self) == digest(other)

    def __hash__(self) -> int:
        return hash(digest(self))

    def energy(self, psi: ArrayLike) -> Floats:
        """The total energy H, shape (...)."""
        _, g, potential = coefficients(self)
        density = self.density(psi)
        return self.hopping_energy(psi) + ((potential + 0.5 * g * density) * density).sum(axis=-1)

    def norm(self, psi: ArrayLike) -> Floats:
        """The total norm A, shape (...)."""
        return self.density(psi).sum(axis=-1)

    def density(self, psi: ArrayLike) -> Floats:
        """The densities ``|ψ_j|²``, shape (..., N)."""
        states = self._states(psi)
        return states.real**2 + states.imag**2

    def hopping_energy(self, psi: ArrayLike) -> Floats:
        """The part of H that is linear in h, shape (...)."""
        states, h = self._states(psi), coefficients(self)[0]
        return 2 * (h * (states.conj() * np.roll(states, -1, axis=-1)).real).sum(axis=-1)

    def site_energies(self, psi: ArrayLike) -> Floats:
        """The nonlinear on-site energies ``ε_j = (g_j/2) |ψ_j|⁴``, shape (..., N)."""
        return 0.5 * self.g * self.density(psi) ** 2

    def participation_ratio(self, psi: ArrayLike) -> Floats:
        """``Y = (Σ |ε_j|)² / Σ ε_j²``: how many sites share the nonlinear energy, shape (...)."""
        if not np.any(self.g):
            raise ValueError("Y counts sites by their nonlinear energy, and at g = 0 there is none")
        energies = np.abs(self.site_energies(psi))
        return energies.sum(axis=-1) ** 2 / (energies**2).sum(axis=-1)

    def energy_gradient(self, psi: ArrayLike) -> States:
        """∇H, shape (..., N). The equation of motion is dψ/dt = (i/2) ∇H."""
        states, (h, g, potential) = self._states(psi), coefficients(self)
        neighbours = np.roll(h * states, 1, axis=-1) + h * np.roll(states, -1, axis=-1)
        return 2 * (neighbours + (potential + g * self.density(states)) * states)

    def norm_gradient(self, psi: ArrayLike) -> States:
        """∇A, shape (..., N)."""
        return 2 * self._states(psi)

    def jacobian(self, psi: ArrayLike) -> Floats:
        """``J = |∇H ∧ ∇A|``, the area that the two gradients span, shape (...)."""
        u, v = self.energy_gradient(psi), self.norm_gradient(psi)
        uu, uv, vv = ((p.conj() * q).real.sum(axis=-1) for p, q in ((u, u), (u, v), (v, v)))
        return np.sqrt(np.maximum(uu * vv - uv**2, 0.0))

    def _states(self, psi: ArrayLike) -> States:
        states = checks.array("a state", psi, np.complex128)
        if states.shape[-1:] != (self.n_sites,):
            raise ValueError(
                f"a state must have length {self.n_sites}, one amplitude a site; "
                f"this array has shape {states.shape}"
            )
        return states


def coefficients(lattice: Lattice) -> Floats:
    """h, g and V for each site, shape (3, N). An open chain is a ring whose last h is zero."""
    return lattice._coefficients


def digest(lattice: Lattice) -> str:
    """Sixteen characters that tell a lattice from every other."""
    content = coefficients(lattice).astype("<f8").tobytes() + lattice.boundary.encode()
    return hashlib.sha256(content).hexdigest()[:16]


def is_homogeneous(lattice: Lattice) -> bool:
    """Whether all sites are alike, so that every turn and mirror of the ring is a symmetry."""
    return lattice.boundary == "periodic" and not np.ptp(coefficients(lattice), axis=1).any()


def is_uniform_ring(lattice: Lattice) -> bool:
    """Whether this is the paper's model: a homogeneous ring with g > 0 and no potential."""
    return is_homogeneous(lattice) and lattice.g > 0 and lattice.potential == 0


def scales(lattice: Lattice) -> tuple[float, float, float]:
    """The largest |h|, the largest |g| and the spread of V, which set the fastest motion."""
    h, g, potential = coefficients(lattice)
    return float(np.abs(h).max()), float(np.abs(g).max()), float(np.ptp(potential))


def one_state(lattice: Lattice, psi: ArrayLike) -> States:
    """Return ``psi`` as a single, finite, non-zero state of shape (N,)."""
    states = lattice._states(psi)
    if states.ndim != 1:
        raise ValueError(
            f"expected one state of length {lattice.n_sites}, not an array of shape {states.shape}"
        )
    if not states.any():
        raise ValueError("the state is zero everywhere: its norm a must be positive")
    return states


def energy_unit(lattice: Lattice, a: float) -> float:
    """The unit in which a drift of e is quoted: the largest |h|·a, or failing that |g|·a²."""
    hop, g, spread = scales(lattice)
    return hop * a or g * a**2 or spread * a or a
