"""Independent states of the lattice at fixed energy and norm."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ..inputs import checks
from ..inputs.checks import Floats, Seed
from ..physics.extremes import extreme_states, reachable
from ..physics.lattice import Lattice, States, coefficients, is_homogeneous, scales
from .kernels.leap import leap
from .kernels.walk import lattice_walk
from .manifold import Chain, ChainDiagnostics, cautions

_STEPS_PER_LEAP = 4
_MAX_AMPLITUDES = 10**8  # 1.6 GB of states


@dataclass(frozen=True)
class Draws(ChainDiagnostics):
    """Microcanonical states, with the diagnostics of the chain that made them."""

    states: States  #: complex, shape (size, N)


def _first_state(
    lattice: Lattice, e: float, a: float, rng: np.random.Generator, rival: bool
) -> tuple[States, float]:
    """A state on the manifold, and its share of noise.

    A path on the sphere from random noise to the lowest or the highest state must cross e. A rival
    heads for the local extreme beyond e that is least like that state.
    """
    n = lattice.n_sites

    def on_sphere(psi: States) -> States:
        return psi * np.sqrt(n * a / lattice.norm(psi))

    noise = on_sphere(rng.standard_normal(2 * n).view(np.complex128))
    sign = -1 if lattice.energy(noise) > n * e else 1
    ends = extreme_states(lattice, a, sign)
    ends = ends[sign * (lattice.energy(ends) - n * e) > 0]
    end = ends[(np.abs(ends) @ np.abs(ends[0])).argmin() if rival else 0]

    def path(share: float) -> States:
        return on_sphere(share * noise + (1 - share) * end)

    share = brentq(lambda s: lattice.energy(path(s)) - n * e, 0, 1, xtol=1e-18, rtol=1e-15)
    return path(share), share


def _chain(
    lattice: Lattice, e: float, a: float, rng: np.random.Generator, rule: str, rival: bool = False
) -> Chain:
    n, table, even = lattice.n_sites, coefficients(lattice), is_homogeneous(lattice)
    (h, g, potential), (hop, strongest, _) = table, scales(lattice)
    unit = n * ((hop + np.abs(potential).max()) * a + strongest * a**2 + abs(e))  # of an error in H
    rows = [*np.repeat([np.roll(h, 1), h, potential], 2, axis=1), np.tile(g, 2)]

    def observables(points: Floats) -> Floats:
        """The quartic energy, the tallest site, the strongest wave, and where the peaks are."""
        psi = points.view(np.complex128)
        density, waves = np.abs(psi) ** 2, np.abs(np.fft.fft(psi))
        found = [(density**2).sum(axis=1), density.max(axis=1), waves.max(axis=1)]
        place = density**2 @ np.exp(2j * np.pi * np.arange(n) / n) / found[0]
        return np.column_stack(found if even else [*found, place.real, place.imag])

    def walk_and_leap(x: Floats, *how: Any) -> None:
        *rest, thin, out, work, _ = how
        # A batch of leaps is as exact as one, and a longer one spares calls.
        batches = np.diff([*range(0, thin, 32), thin]).tolist()
        for record in range(len(out)):
            for steps in batches:
                leap(x, n * e, unit, table, rng.random((-(-steps // _STEPS_PER_LEAP), 4)))
                lattice_walk(x, *rest, steps, out[record : record + 1], work, rng)

    start, noise = _first_state(lattice, e, a, rng, rival)
    params = n * e / unit, n * a, 2 / unit * np.array(rows)
    walk, first_step = lattice_walk if even else walk_and_leap, 0.15 * noise * a**0.5
    return Chain(walk, start.view(np.float64), params, 2, observables, rng, first_step, rule)


def _scramble(lattice: Lattice, states: States, rng: np.random.Generator) -> States:
    """Apply a random symmetry of the lattice to each state.

    These moves are exact, and they do what local steps cannot: a tall breather never changes site.
    """
    size, n = states.shape
    if is_homogeneous(lattice):
        sites = rng.integers(n, size=(size, 1)) + rng.choice([-1, 1], (size, 1)) * np.arange(n)
        states = np.take_along_axis(states, sites % n, axis=1)
    states = np.where(rng.random((size, 1)) < 0.5, states, states.conj())
    return states * np.exp(2j * np.pi * rng.random((size, 1)))


def sample_microcanonical(
    lattice: Lattice,
    e: float,
    a: float = 1.0,
    size: int = 1,
    seed: Seed = None,
    *,
    rule: str = "exact",
    thin: int | None = None,
) -> Draws:
    """Draw independent states from the microcanonical measure dσ/J at fixed H/N and A/N.

    This is the manifold Metropolis–Hastings chain of Zappa, Holmes-Cerfon and Goodman (2018). It
    finds its own start, tunes its step during burn-in only, and spaces its draws by three
    autocorrelation times or more. Where sites differ, it also has a move that carries a breather
    to another site, and checks itself against a second chain from another start. If it cannot
    show that it mixes it warns, and ``converged`` is false.

    Args:
        lattice: the chain.
        e: energy per site, inside `energy_range`.
        a: norm per site.
        size: the number of states.
        seed: of the chain.
        rule: the acceptance rule. Only ``"exact"`` is right. For comparison there are
            ``"counting"`` (the paper's estimate of the Hastings factor, which is slow),
            ``"main-text"`` and ``"supplement"`` (the two rules as printed), ``"no-weight"`` and
            ``"no-hastings"``.
        thin: keep every so many steps. The draws are then correlated, but a mean over them is
            cheaper.
    """
    size = checks.count(
        "size", size, most=min(checks.MAX_SAMPLES, _MAX_AMPLITUDES // lattice.n_sites)
    )
    thin = None if thin is None else checks.count("thin", thin, most=10**6)
    e, a, rng = reachable(lattice, e, a), checks.positive("a", a), checks.generator(seed)
    chain = _chain(lattice, e, a, rng, rule)
    if not is_homogeneous(lattice):
        chain.compare(_chain(lattice, e, a, rng, rule, rival=True))
    points, diagnostics = chain.draw(size, thin)
    checks.warn(*cautions(diagnostics))
    return Draws(states=_scramble(lattice, points.view(np.complex128), rng), **asdict(diagnostics))
