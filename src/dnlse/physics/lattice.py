"""The discrete nonlinear Schrödinger lattice: conserved quantities, gradients and observables."""

import hashlib
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import paper
from ..inputs import checks
from ..inputs.checks import Floats

States = NDArray[np.complex128]


def _one_or_each(name: str, value: Any, size: int, what: str) -> float | Floats:
    """One number, or a read-only array of ``size``. An array of equal entries is one number."""
    # A list is tested first, because np.ndim fails on a ragged one without naming the argument.
    if not isinstance(value, list | tuple) and np.ndim(value) == 0:
        return checks.finite(name, value)
    values = checks.array(name, value) + 0.0  # a copy, which we may make read-only
    if values.shape != (size,):
        given = f"{values.size}" if values.ndim == 1 else f"an array of shape {values.shape}"
        raise ValueError(f"{name} must be one number, or {size}, one for each {what}; not {given}")
    if np.ptp(values) == 0:
        return float(values[0])
    values.flags.writeable = False
    return values


def _real_dot(u: States, v: States) -> Floats:
    """The dot product of complex vectors that are read as 2N real numbers, shape (...)."""
    return (u.conj() * v).real.sum(axis=-1)


@dataclass(frozen=True, eq=False)
class Lattice:
    """A lattice with ``H = Σ h_j (ψ*_j ψ_{j+1} + c.c.) + V_j |ψ_j|² + (g_j/2) |ψ_j|⁴``.

    Its motion, ``dψ/dt = i ∂H/∂ψ*``, conserves H and the norm ``A = Σ |ψ_j|²``. Every method takes
    one state of shape (N,) or a stack of shape (..., N). A gradient is returned as the complex
    array ∂/∂Re ψ + i ∂/∂Im ψ.

    Args:
        n_sites: N ≥ 2, odd or even. At N = 2 a ring has two bonds between its two sites.
        h: hopping, of either sign: one number, or one for each bond. Bond j joins sites j and
            j + 1, so a ring has N and an open lattice N − 1. A zero cuts the bond.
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
        n_sites = checks.count("n_sites", self.n_sites, 2, checks.MAX_SITES)
        if not isinstance(self.boundary, str) or self.boundary not in ("periodic", "open"):
            raise ValueError(f"boundary must be 'periodic' or 'open', not {self.boundary!r}")
        if self.boundary == "periodic":
            n_bonds = n_sites
            bond = "bond of the ring"
        else:
            n_bonds = n_sites - 1
            bond = "bond of the open lattice"
        checked = {
            "n_sites": n_sites,
            "h": _one_or_each("h", self.h, n_bonds, bond),
            "g": _one_or_each("g", self.g, n_sites, "site"),
            "potential": _one_or_each("potential", self.potential, n_sites, "site"),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)  # the way to set a field of a frozen dataclass

    @cached_property
    def _coefficients(self) -> Floats:
        table = np.zeros((3, self.n_sites))
        h, g, potential = table
        bonds = h if self.boundary == "periodic" else h[:-1]
        # Adding to zeros turns −0 into 0, so that equal lattices have equal bytes.
        bonds += self.h
        g += self.g
        potential += self.potential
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
        on_site = (potential + 0.5 * g * density) * density
        return self.hopping_energy(psi) + on_site.sum(axis=-1)

    def norm(self, psi: ArrayLike) -> Floats:
        """The total norm A, shape (...)."""
        return self.density(psi).sum(axis=-1)

    def density(self, psi: ArrayLike) -> Floats:
        """The densities ``|ψ_j|²``, shape (..., N)."""
        states = self._states(psi)
        return states.real**2 + states.imag**2

    def hopping_energy(self, psi: ArrayLike) -> Floats:
        """The part of H that is linear in h, shape (...)."""
        states = self._states(psi)
        h, _, _ = coefficients(self)
        right_neighbours = np.roll(states, -1, axis=-1)
        return 2 * (h * (states.conj() * right_neighbours).real).sum(axis=-1)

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
        states = self._states(psi)
        h, g, potential = coefficients(self)
        from_left = np.roll(h * states, 1, axis=-1)  # h_{j−1} ψ_{j−1}
        from_right = h * np.roll(states, -1, axis=-1)  # h_j ψ_{j+1}
        on_site = (potential + g * self.density(states)) * states
        return 2 * (from_left + from_right + on_site)

    def norm_gradient(self, psi: ArrayLike) -> States:
        """∇A, shape (..., N)."""
        return 2 * self._states(psi)

    def jacobian(self, psi: ArrayLike) -> Floats:
        """``J = |∇H ∧ ∇A|``, the area that the two gradients span, shape (...)."""
        grad_h = self.energy_gradient(psi)
        grad_a = self.norm_gradient(psi)
        overlap = _real_dot(grad_h, grad_a)
        gram_determinant = _real_dot(grad_h, grad_h) * _real_dot(grad_a, grad_a) - overlap**2
        return np.sqrt(np.maximum(gram_determinant, 0.0))  # rounding can take a zero below zero

    def _states(self, psi: ArrayLike) -> States:
        states = checks.array("a state", psi, np.complex128)
        if states.shape[-1:] != (self.n_sites,):
            raise ValueError(
                f"a state must have length {self.n_sites}, one amplitude a site; "
                f"this array has shape {states.shape}"
            )
        return states


def coefficients(lattice: Lattice) -> Floats:
    """h, g and V for each site, shape (3, N). An open lattice is a ring whose last h is 0."""
    return lattice._coefficients


def _further_terms(lattice: Lattice) -> dict[str, Any]:
    """The fields that a changed model has added, unless they are zero and zero by default.

    Nothing here knows what they mean, so they set a lattice apart and rule out its symmetries.
    """
    further = {}
    for field in fields(lattice):
        if field.name in ("n_sites", "h", "g", "potential", "boundary"):
            continue
        value = np.asarray(getattr(lattice, field.name))
        if field.default or np.count_nonzero(value):
            further[field.name] = value.tolist()
    return further


def digest(lattice: Lattice) -> str:
    """Sixteen characters that tell a lattice from every other. File names hold them."""
    content = coefficients(lattice).astype("<f8").tobytes() + lattice.boundary.encode()
    for term in _further_terms(lattice).items():
        content += repr(term).encode()
    return hashlib.sha256(content).hexdigest()[:16]


def is_homogeneous(lattice: Lattice) -> bool:
    """Whether all sites are alike, so that all translations and reflections are symmetries."""
    is_even = not np.ptp(coefficients(lattice), axis=1).any()
    return is_even and lattice.boundary == "periodic" and not _further_terms(lattice)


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
    """The unit in which a drift of e is quoted: the largest |h|·a, or else the next energy."""
    largest_h, largest_g, potential_range = scales(lattice)
    if largest_h:
        return largest_h * a
    if largest_g:
        return largest_g * a**2
    if potential_range:
        return potential_range * a
    return a


def pace(h: float, g: float, a: float) -> float:
    """How much faster than the paper's a lattice moves. Rates scale with it, and times inversely.

    The hopping sets the pace. Where there is hardly any, the nonlinearity does.
    """
    by_hopping = abs(h) / paper.H
    by_nonlinearity = abs(g) * a / (paper.G * paper.A)
    return by_hopping if by_nonlinearity <= 10 * by_hopping else by_nonlinearity
