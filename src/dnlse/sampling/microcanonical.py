"""Independent states of the lattice at fixed energy and norm."""

from dataclasses import asdict, dataclass
from functools import partial

import numpy as np
from scipy.optimize import brentq

from ..inputs import checks
from ..inputs.checks import Floats, Seed
from ..physics.extremes import extreme_states, reachable
from ..physics.lattice import Lattice, States, coefficients, is_homogeneous, scales
from .kernels.lattice_chain import Shell, run_lattice_chain, run_uneven_chain
from .markov_chain import Chain, ChainDiagnostics, check_rule


@dataclass(frozen=True)
class Draws(ChainDiagnostics):
    """Microcanonical states, with the diagnostics of the chain that made them."""

    states: States  #: complex, shape (size, N)


def _first_state(
    lattice: Lattice, e: float, a: float, rng: np.random.Generator, elsewhere: bool
) -> tuple[States, float]:
    """A state on the manifold, and the fraction of it that is random noise.

    A path on the sphere of fixed norm, from random noise to the lowest or the highest state, must
    cross e. With ``elsewhere`` it heads for the local extreme beyond e that is least like that one.
    """
    n_sites = lattice.n_sites
    energy = n_sites * e

    def on_sphere(psi: States) -> States:
        return psi * np.sqrt(n_sites * a / lattice.norm(psi))

    noise = on_sphere(rng.standard_normal(2 * n_sites).view(np.complex128))
    uphill = -1 if lattice.energy(noise) > energy else 1
    extremes = extreme_states(lattice, a, uphill)
    extremes = extremes[uphill * (lattice.energy(extremes) - energy) > 0]
    end = extremes[0]
    if elsewhere:
        overlaps = np.abs(extremes) @ np.abs(end)
        end = extremes[overlaps.argmin()]

    def path(fraction: float) -> States:
        return on_sphere(fraction * noise + (1 - fraction) * end)

    def excess_energy(fraction: float) -> float:
        return float(lattice.energy(path(fraction))) - energy

    noise_fraction = brentq(excess_energy, 0, 1, xtol=1e-18, rtol=1e-15)  # to the last digit
    return path(noise_fraction), noise_fraction


def _slow_observables(lattice: Lattice, points: Floats) -> Floats:
    """What a chain is slowest to forget, with a row for each point.

    These are the quartic energy, the tallest site and the strongest wave. Where sites differ, the
    position of the peaks counts too, as a point in the unit circle.
    """
    psi = points.view(np.complex128)
    density = np.abs(psi) ** 2
    quartic = (density**2).sum(axis=1)
    strongest_wave = np.abs(np.fft.fft(psi)).max(axis=1)
    columns = [quartic, density.max(axis=1), strongest_wave]
    if not is_homogeneous(lattice):
        sites_on_circle = np.exp(2j * np.pi * np.arange(lattice.n_sites) / lattice.n_sites)
        position = density**2 @ sites_on_circle / quartic
        columns += [position.real, position.imag]
    return np.column_stack(columns)


def _tuned_chain(
    lattice: Lattice,
    e: float,
    a: float,
    rule: str,
    rng: np.random.Generator,
    elsewhere: bool = False,
) -> Chain:
    """A chain on the manifold of (e, a), after its burn-in. ``elsewhere`` is for its start."""
    n_sites = lattice.n_sites
    # An error in H is measured against the size of its terms.
    largest_h, largest_g, _ = scales(lattice)
    largest_potential = np.abs(lattice.potential).max()
    unit = n_sites * ((largest_h + largest_potential) * a + largest_g * a**2 + abs(e))
    shell = Shell.of(n_sites * e, n_sites * a, unit, coefficients(lattice))
    start, noise_fraction = _first_state(lattice, e, a, rng, elsewhere)
    return Chain(
        run_lattice_chain if is_homogeneous(lattice) else run_uneven_chain,
        shell if is_homogeneous(lattice) else (shell, coefficients(lattice)),
        n_constraints=2,
        start=start.view(np.float64),
        # The noise in the start shrinks toward either end of the range, as the manifold does.
        first_step=0.15 * noise_fraction * a**0.5,
        observables=partial(_slow_observables, lattice),
        rule=rule,
        rng=rng,
    )


def _apply_random_symmetries(lattice: Lattice, states: States, rng: np.random.Generator) -> States:
    """Translate, reflect, conjugate and rotate each state at random, as far as H allows it.

    These moves are exact, and they do what local steps cannot: a tall breather never changes site.
    """
    size, n_sites = states.shape
    if is_homogeneous(lattice):
        first_site = rng.integers(n_sites, size=(size, 1))
        orientation = rng.choice([-1, 1], (size, 1))
        sites = (first_site + orientation * np.arange(n_sites)) % n_sites
        states = np.take_along_axis(states, sites, axis=1)
    states = np.where(rng.random((size, 1)) < 0.5, states, states.conj())
    global_phase = np.exp(2j * np.pi * rng.random((size, 1)))
    return states * global_phase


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
        lattice: the ring or the open lattice.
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
    most_states = min(checks.MAX_SAMPLES, 10**8 // lattice.n_sites)  # 1.6 GB
    size = checks.count("size", size, most=most_states)
    if thin is not None:
        thin = checks.count("thin", thin, most=10**6)  # more is a typing slip
    e = reachable(lattice, e, a)
    a = checks.positive("a", a)
    check_rule(rule)
    rng = checks.generator(seed)

    chain = _tuned_chain(lattice, e, a, rule, rng)
    if not is_homogeneous(lattice):
        chain.compare(_tuned_chain(lattice, e, a, rule, rng, elsewhere=True))
    checks.warn(*chain.cautions())
    points, diagnostics = chain.draw(size, thin)
    states = _apply_random_symmetries(lattice, points.view(np.complex128), rng)
    return Draws(states=states, **asdict(diagnostics))
