"""The states of lowest and highest energy at fixed norm, and so the reachable range of e."""

from functools import lru_cache

import numpy as np
from scipy.linalg import eigh_tridiagonal
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

from ..inputs import checks
from ..inputs.checks import Floats
from .lattice import Lattice, States, coefficients, is_homogeneous, is_uniform_ring, scales

_CANDIDATES = 8  # of each kind, on a lattice whose sites differ


def _starts(lattice: Lattice, norm: float, sign: int) -> list[States]:
    """Guesses at the state with the largest sign·H: peaks, a flat wave, and linear modes."""
    n, (h, g, potential) = lattice.n_sites, sign * coefficients(lattice)
    site, best = np.arange(n), min(n, _CANDIDATES)
    pattern = np.cumprod(np.append(1, np.where(h[:-1] < 0, -1, 1)))  # which suits each bond
    if is_homogeneous(lattice):
        shapes = [np.exp(-np.abs(site - n // 2) / width) for width in (0.3, 3.0, n)]
    else:
        worth = g * norm**2 / 2 + potential * norm
        worth += (h**2 + np.roll(h, 1) ** 2) / np.maximum(g, (np.abs(h).max() or 1) / norm)
        peaks = np.argsort(-worth)[:best]
        modes = eigh_tridiagonal(
            potential, np.abs(h[:-1]), select="i", select_range=(n - best, n - 1)
        )[1]
        shapes = [
            np.ones(n),
            *np.exp(-np.abs(site - peaks[:, None]) / 0.3),
            *np.abs(modes.T) + 1e-3,
        ]
    # A ring whose bonds cannot all be suited at once may do best with a twist of the phase.
    twists = (0, np.pi / n) if h[-1] * pattern[-1] < 0 else (0,)
    return [pattern * shape * np.exp(1j * twist * site) for shape in shapes for twist in twists]


@lru_cache(maxsize=64)
def extreme_states(lattice: Lattice, a: float, sign: int) -> States:
    """Local maxima of sign·H at the norm density a, shape (K, N), with the best first."""
    n, norm = lattice.n_sites, lattice.n_sites * a
    if is_homogeneous(lattice) and sign * lattice.g <= 0:  # a plane wave suits both terms at once
        k = 2 * np.pi * np.arange(n) / n
        return (
            np.sqrt(a)
            * np.exp(1j * k[np.argmax(sign * lattice.h * np.cos(k))] * np.arange(n))[None]
        )
    hop, g, spread = scales(lattice)
    scale = (
        sign
        * norm
        * (hop + spread + max((sign * coefficients(lattice)[1]).max() * norm, g * a) or 1)
    )

    def on_sphere(x: Floats) -> States:
        return (x * np.sqrt(norm / (x @ x))).view(np.complex128)

    def cost(x: Floats) -> tuple[float, Floats]:
        slope = lattice.energy_gradient(on_sphere(x)).view(np.float64)
        slope = (slope - x * (x @ slope) / (x @ x)) * np.sqrt(norm / (x @ x))
        return -float(lattice.energy(on_sphere(x))) / scale, -slope / scale

    options = {"ftol": 1e-15, "gtol": 1e-12, "maxiter": 5000}
    with threadpool_limits(1):
        results = [
            minimize(cost, psi.view(np.float64), jac=True, method="L-BFGS-B", options=options)
            for psi in _starts(lattice, norm, sign)
        ]
    return np.array([on_sphere(x.x) for x in sorted(results, key=lambda result: result.fun)])


def energy_range(lattice: Lattice, a: float = 1.0) -> tuple[float, float]:
    """The lowest and the highest energy density e of states with norm density ``a``.

    They come from a search with many starts. Where sites differ it may miss the very best state,
    and the range is then slightly too narrow.
    """
    a = checks.positive("a", a)
    low, high = (float(lattice.energy(extreme_states(lattice, a, sign)[0])) for sign in (-1, 1))
    return low / lattice.n_sites, high / lattice.n_sites


def reachable(lattice: Lattice, e: float, a: float) -> float:
    """Return ``e`` if a manifold of states has it, and otherwise name the range."""
    e, (low, high) = checks.finite("e", e), energy_range(lattice, a)
    margin = 1e-10 * (abs(low) + abs(high))  # at either end the manifold shrinks to one orbit
    if not low + margin < e < high - margin:
        which = (
            f"h = {lattice.h:g}, g = {lattice.g:g}" if is_uniform_ring(lattice) else "this lattice"
        )
        raise ValueError(
            f"the energy e = {e:g} is outside the reachable range {low:.6g} < e < {high:.6g} for "
            f"N = {lattice.n_sites}, a = {checks.finite('a', a):g}, {which}"
        )
    return e
