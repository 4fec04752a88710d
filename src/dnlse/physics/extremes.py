"""The states of lowest and highest energy at fixed norm, and so the reachable range of e.

Throughout, ``sign`` is +1 for the highest energy and −1 for the lowest, so that both searches
maximise sign·H.
"""

from functools import lru_cache

import numpy as np
from scipy.linalg import eigh_tridiagonal
from scipy.optimize import OptimizeResult, minimize

from ..inputs import checks
from ..inputs.checks import Floats
from .lattice import Lattice, States, coefficients, is_homogeneous, is_uniform_ring, scales
from .threads import one_blas_thread


def _peak(n_sites: int, centre: int, width: float) -> Floats:
    """The amplitudes exp(−|j − centre| / width)."""
    return np.exp(-np.abs(np.arange(n_sites) - centre) / width)


def _best_sites_for_a_peak(lattice: Lattice, norm: float, sign: int, count: int) -> list[int]:
    """The sites on which the whole norm would give the largest sign·H, with the best first."""
    h, g, potential = sign * coefficients(lattice)
    on_site = g * norm**2 / 2 + potential * norm
    # To second order a peak gains h²/g from each of its bonds. Where g is weak that expansion
    # fails, so the gain is capped at about |h|·A, the most that a bond can hold.
    weakest_g = (np.abs(h).max() or 1) / norm
    from_bonds = (h**2 + np.roll(h, 1) ** 2) / np.maximum(g, weakest_g)
    return list(np.argsort(-(on_site + from_bonds))[:count])


def _best_linear_modes(lattice: Lattice, sign: int, count: int) -> Floats:
    """The moduli of the eigenvectors at g = 0 with the largest sign·H, shape (count, N).

    The bond that closes a ring is left out, which makes the matrix tridiagonal.
    """
    h, _, potential = sign * coefficients(lattice)
    highest = (lattice.n_sites - count, lattice.n_sites - 1)
    _, modes = eigh_tridiagonal(potential, np.abs(h[:-1]), select="i", select_range=highest)
    return np.abs(modes.T)


def _trial_shapes(lattice: Lattice, norm: float, sign: int) -> list[Floats]:
    """Guesses at ``|ψ|`` in the extreme state: peaks, a flat wave, and linear modes."""
    n_sites = lattice.n_sites
    if is_homogeneous(lattice):
        widths = (0.3, 3.0, n_sites)  # almost a single site, a soliton, and almost flat
        return [_peak(n_sites, n_sites // 2, width) for width in widths]
    count = min(n_sites, 8)
    sites = _best_sites_for_a_peak(lattice, norm, sign, count)
    peaks = [_peak(n_sites, site, width=0.3) for site in sites]
    # With a background, the search can also grow on sites that a mode does not reach.
    modes = _best_linear_modes(lattice, sign, count) + 1e-3
    return [np.ones(n_sites), *peaks, *modes]


def _trial_states(lattice: Lattice, norm: float, sign: int) -> list[States]:
    """The trial shapes, with phases that let the bonds add to sign·H."""
    h, _, _ = sign * coefficients(lattice)
    # ψ keeps its sign across a positive bond, and changes it across a negative one.
    signs = np.cumprod(np.append(1, np.where(h[:-1] < 0, -1, 1)))
    # If the last bond is then left with the wrong sign, the ring is frustrated. It may do better
    # by spreading that half turn of the phase over all its bonds.
    frustrated = h[-1] * signs[-1] < 0
    twists = (0, np.pi / lattice.n_sites) if frustrated else (0,)
    sites = np.arange(lattice.n_sites)
    return [
        signs * shape * np.exp(1j * twist * sites)
        for shape in _trial_shapes(lattice, norm, sign)
        for twist in twists
    ]


def _band_edge_wave(lattice: Lattice, a: float, sign: int) -> States:
    """The plane wave of a homogeneous ring that has the largest sign·H."""
    sites = np.arange(lattice.n_sites)
    wavenumbers = 2 * np.pi * sites / lattice.n_sites
    best = wavenumbers[np.argmax(sign * lattice.h * np.cos(wavenumbers))]
    return np.sqrt(a) * np.exp(1j * best * sites)


def _energy_scale(lattice: Lattice, a: float, sign: int) -> float:
    """The rough size of the extreme energy, which makes the search's tolerances relative."""
    norm = lattice.n_sites * a
    largest_h, largest_g, potential_range = scales(lattice)
    _, g, _ = sign * coefficients(lattice)
    nonlinear = max(g.max() * norm, largest_g * a)  # the norm on one site, or spread evenly
    frequency = largest_h + potential_range + nonlinear
    return norm * frequency if frequency else norm


def _local_extremes(lattice: Lattice, a: float, sign: int) -> States:
    """Climb from each trial state to a local maximum of sign·H, and sort them, best first.

    The search runs over unconstrained real vectors x, each of which stands for the state that has
    its direction and the right norm.
    """
    norm = lattice.n_sites * a
    scale = sign * _energy_scale(lattice, a, sign)

    def state_of(x: Floats) -> States:
        return (x * np.sqrt(norm / (x @ x))).view(np.complex128)

    def cost_and_gradient(x: Floats) -> tuple[float, Floats]:
        psi = state_of(x)
        gradient = lattice.energy_gradient(psi).view(np.float64)
        # The chain rule for `state_of`: the length of x has no effect, and its direction is scaled.
        tangential = gradient - x * (x @ gradient) / (x @ x)
        gradient_in_x = tangential * np.sqrt(norm / (x @ x))
        return -float(lattice.energy(psi)) / scale, -gradient_in_x / scale

    def climb(psi: States) -> OptimizeResult:
        x = psi.view(np.float64)
        # Down to rounding error, since `reachable` accepts energies very close to the extremes.
        options = {"ftol": 1e-15, "gtol": 1e-12, "maxiter": 5000}
        return minimize(cost_and_gradient, x, jac=True, method="L-BFGS-B", options=options)

    with one_blas_thread():
        results = [climb(psi) for psi in _trial_states(lattice, norm, sign)]
    results.sort(key=lambda result: result.fun)
    return np.array([state_of(result.x) for result in results])


@lru_cache(maxsize=64)
def extreme_states(lattice: Lattice, a: float, sign: int) -> States:
    """Local maxima of sign·H at the norm density a, one a row, with the best first."""
    if is_homogeneous(lattice) and sign * lattice.g <= 0:
        # The quartic term then favours an even density, so a plane wave suits both terms at once.
        return _band_edge_wave(lattice, a, sign)[None]
    return _local_extremes(lattice, a, sign)


def energy_range(lattice: Lattice, a: float = 1.0) -> tuple[float, float]:
    """The lowest and the highest energy density e of states with norm density ``a``.

    They come from a search with many starts. Where sites differ it may miss the very best state,
    and the range is then slightly too narrow.
    """
    a = checks.positive("a", a)
    lowest = float(lattice.energy(extreme_states(lattice, a, -1)[0]))
    highest = float(lattice.energy(extreme_states(lattice, a, 1)[0]))
    return lowest / lattice.n_sites, highest / lattice.n_sites


@lru_cache(maxsize=64)
def _trial_range(lattice: Lattice, a: float) -> tuple[float, float]:
    """The range of e among the trial states. The search can only widen it, and is much slower."""
    norm = lattice.n_sites * a
    states = np.array([*_trial_states(lattice, norm, -1), *_trial_states(lattice, norm, 1)])
    states *= np.sqrt(norm / lattice.norm(states))[:, None]
    energies = lattice.energy(states) / lattice.n_sites
    return float(energies.min()), float(energies.max())


def _is_inside(e: float, low: float, high: float, relative_margin: float) -> bool:
    margin = relative_margin * (abs(low) + abs(high))
    return low + margin < e < high - margin


def reachable(lattice: Lattice, e: float, a: float) -> float:
    """Return ``e`` if a manifold of states has it, and otherwise name the range."""
    e = checks.finite("e", e)
    a = checks.positive("a", a)
    # The states of one norm are connected, so every energy between those of two states occurs.
    if _is_inside(e, *_trial_range(lattice, a), relative_margin=1e-6):
        return e
    low, high = energy_range(lattice, a)
    if _is_inside(e, low, high, relative_margin=1e-10):  # at either end, only one orbit is left
        return e
    which = f"h = {lattice.h:g}, g = {lattice.g:g}" if is_uniform_ring(lattice) else "this lattice"
    raise ValueError(
        f"the energy e = {e:g} is outside the reachable range {low:.6g} < e < {high:.6g} for "
        f"N = {lattice.n_sites}, a = {a:g}, {which}"
    )
