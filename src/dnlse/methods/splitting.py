"""The split-step scheme: its weights, its default step, and an orbit that it advances."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..inputs import checks
from ..inputs.checks import Floats
from ..physics.lattice import Lattice, States, coefficients, energy_unit, one_state, scales
from ..physics.symmetry import is_symmetric
from .kernels import orbit as kernel
from .kernels.simd import aligned, aligned_zeros

DRIFT_LIMIT = 1e-3
SYMMETRY_REMEDY = "unless you want that, add random noise of about 1e-12 to the initial state"

# The fourth-order S6 splitting of Blanes and Moan (2002).
_A = [0.0792036964311957, 0.353172906049774, -0.0420650803577195]
_B = [0.209515106613362, -0.143851773179818]
_ON_SITE = np.array([*_A, 1 - 2 * sum(_A), *_A[::-1]])
_OUTER = np.array([*_B, 0.5 - sum(_B), 0.5 - sum(_B), *_B[::-1]])
# Three parts need its method-and-adjoint form, whose twelve weights are those of the inner bonds.
_BEFORE = np.cumsum(_ON_SITE)[:-1] - (np.cumsum(_OUTER) - _OUTER)
_BONDS = np.stack([_BEFORE, _OUTER, _OUTER - _BEFORE], axis=1)


def default_step(lattice: Lattice, e: float, a: float = 1.0, peak: float = 0.0) -> float:
    """The step that keeps the drift of e under 1e-3 for as long as 10⁵ time units.

    Energy leaks when the step resonates with the tallest breather, whose frequency is g|ψ|². That
    height is estimated from equilibrium: the tail of the thermal background, plus a condensate
    that holds all energy beyond the infinite-temperature line. An uneven lattice counts with its
    largest h and g, and adds the spread of V. The constants come from scans of the drift at
    N = 100. The step is 1/k for a whole k, so that whole times fall on the grid.

    Args:
        lattice: the chain.
        e: energy per site.
        a: norm per site.
        peak: the largest |ψ|² of a given state, which counts if it is far above the estimate.
    """
    n, (hop, strongest, spread), (_, g, potential) = (
        lattice.n_sites,
        scales(lattice),
        coefficients(lattice),
    )
    excess = e - float(np.mean(lattice.g)) * a**2 - float(potential.mean()) * a
    # With g < 0 it is a deficit of energy that makes a breather.
    excess = max(excess * sign for sign in np.sign([g.min(), g.max()]))
    heat = min(max(1 + excess / (strongest * a**2 / 2 + 2 * hop * a + spread * a or 1), 0.0), 1.0)
    background = strongest * a * (1 + heat * (2.4 + math.log(n)))
    frequency = math.sqrt(background**2 + 2 * n * strongest * max(excess, 0.0))
    frequency = max(min(frequency, strongest * n * a), 0.8 * strongest * peak) + spread
    # A short ring has fewer sites to share a given error in H.
    rate = max(2.1 * hop + 0.53 * frequency, 5 * hop) * max(100 / n, 1) ** 0.2 or 1
    return 1 / math.ceil(rate) if rate > 1 else float(math.floor(1 / rate))


def _tangent_turns(h: Floats, dt: float) -> tuple[Floats, Floats]:
    """The bonds of a step with their cosines taken out, as `tangent.py` applies them.

    A site enters a layer already multiplied by R, the product of its cosines from that layer on.
    The rotation is then z + i·t·w, with t = sin · (R of z after it) / (R of w before it).
    Returns R before the first layer, shape (6, N), and the table of t.
    """
    n, site = h.size, np.arange(h.size)
    to_right = np.stack([site % 2 == 0, site % 2 == 1, site % 2 == 0])
    partner, hopping = (site + 2 * to_right - 1) % n, np.where(to_right, h, np.roll(h, 1))
    seam = np.array([n - 2, n - 1, 0])
    if n % 2:
        hopping[:, -1] = hopping[1, seam] = 0
    angles, rest = dt * _BONDS[:, :, None] * hopping, np.ones((kernel.STAGES, 4, n))
    rest[:, :3] = np.cos(angles)[:, ::-1].cumprod(axis=1)[:, ::-1]
    turns = np.sin(angles) * rest[:, 1:] / rest[:, np.arange(3)[:, None], partner]
    # The flow of the three sites at an odd seam has real and imaginary entries in a chequerboard.
    levels, modes = np.linalg.eigh(np.diag(h[-2:], -1))
    flow = modes * np.exp(1j * dt * _OUTER[:, None, None] * levels) @ modes.T
    matrix = (flow.real + flow.imag) * rest[:, 2, seam][:, :, None] / rest[:, 1, seam][:, None]
    return rest[:, 0], np.concatenate([turns.swapaxes(1, 2), matrix], axis=1)


class Orbit:
    """A state in the kernels' layout, with its step and the drift of its conserved quantities."""

    def __init__(self, lattice: Lattice, psi: ArrayLike, dt: float | None) -> None:
        state, n = one_state(lattice, psi), lattice.n_sites
        energy, norm = float(lattice.energy(state)), float(lattice.norm(state))
        self.lattice, self.e, self.a = lattice, energy / n, norm / n
        if dt is None:
            dt = default_step(lattice, self.e, self.a, float(lattice.density(state).max()))
        self.dt = checks.positive("dt", dt)
        self.pitch = 16 * math.ceil(n / 16)
        self.slots = np.arange(n) % 2 * (self.pitch // 2) + np.arange(n) // 2
        self.rows = aligned_zeros((2, self.pitch), np.float64)
        self.rows[:, self.slots] = state.real, state.imag
        self.extremes = np.array([[energy, energy], [norm, norm]])
        self._schemes: dict[float, tuple[kernel.Scheme, Floats]] = {}
        self._began_symmetric = is_symmetric(lattice, state, 1e-14)

    def scheme(self, dt: float) -> tuple[kernel.Scheme, Floats]:
        """The constants of a step of length ``dt``: for the orbit, and for `tangent.carry`."""
        if dt in self._schemes:
            return self._schemes[dt]
        (h, g, potential), n = coefficients(self.lattice), self.lattice.n_sites
        sites, layers = np.zeros((3, self.pitch)), np.zeros((3, self.pitch // 2))
        sites[:, self.slots] = g, potential, h
        layers[::2, : n // 2], layers[1, : n // 2 - 1] = h[: n - 1 : 2], h[1 : n - 2 : 2]
        angles = dt * _BONDS[:, :, None] * layers
        across = math.hypot(*h[-2:]) if n % 2 else h[-1]
        seam, shares = dt * _OUTER * across, np.tile(h[-2:] / (across or 1), (kernel.STAGES, 1))
        cosines = np.ones((kernel.STAGES + 1, self.pitch))
        cosines[:-1, self.slots], turns = _tangent_turns(h, dt)
        self._schemes[dt] = (
            kernel.Scheme(
                n_sites=n,
                sites=aligned(sites),
                kicks=dt * _ON_SITE,
                bonds=aligned(np.stack([np.tan(angles / 2), np.sin(angles)], axis=2)),
                scales=aligned(cosines),
                seam=np.column_stack([np.tan(seam / 2), np.sin(seam), shares]),
            ),
            turns,
        )
        return self._schemes[dt]

    def advance(self, dt: float, n_steps: int) -> None:
        """Make ``n_steps`` of length ``dt``, with no tangent vectors."""
        kernel.advance(self.rows, self.scheme(dt)[0], n_steps, self.extremes)

    def state(self) -> States:
        """The present state, shape (N,)."""
        return (self.rows[0] + 1j * self.rows[1])[self.slots]

    def drift(self) -> tuple[float, float]:
        """The largest change seen so far of e, in units of |h|·a, and of a, relative to a."""
        per_site = self.extremes / self.lattice.n_sites
        e, a = np.abs(per_site - [[self.e], [self.a]]).max(axis=1)
        return float(e) / energy_unit(self.lattice, self.a), float(a) / self.a

    def cautions(self, of_symmetry: bool = True) -> list[str]:
        """Why the orbit so far should not be taken at its face value."""
        drift = self.drift()[0]
        held = (
            of_symmetry and self._began_symmetric and is_symmetric(self.lattice, self.state(), 1e-7)
        )
        found = {
            f"the energy drifted by {drift:.2g} in units of h·a, past the limit of "
            f"{DRIFT_LIMIT:g}: use a smaller step than dt = {self.dt:g}": not drift <= DRIFT_LIMIT,
            f"the orbit is held in a symmetric subspace, so it is not typical of its energy: "
            f"{SYMMETRY_REMEDY}": held,
        }
        return [text for text, holds in found.items() if holds]
