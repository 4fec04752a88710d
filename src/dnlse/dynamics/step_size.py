"""The default step of the integrator, from the tallest breather that a state is likely to grow.

The numerical constants were fitted to scans of the drift of e against the step, at N = 100.
``python -m benchmarks drift`` checks them.
"""

import math

import numpy as np

from ..physics.lattice import Lattice, coefficients, pace, scales

SHORT_RUN = 1e5  # in the paper's units of time; up to here the step does not depend on the length
# The leak of energy adds up over a run, but falls exponentially with the number of steps per time.
_MORE_STEPS_PER_DECADE = 0.2


def _excess_energy(lattice: Lattice, e: float, a: float) -> float:
    """How far e lies beyond the infinite-temperature line, on the side that makes breathers."""
    _, g, potential = coefficients(lattice)
    excess = e - float(np.mean(lattice.g)) * a**2 - float(potential.mean()) * a
    # Where g < 0, it is a deficit of energy that makes a breather.
    return max(excess * np.sign(g.min()), excess * np.sign(g.max()))


def _breather_frequency(lattice: Lattice, e: float, a: float) -> float:
    """g|ψ|² of the tallest breather expected in equilibrium."""
    n_sites = lattice.n_sites
    h, g, potential_spread = scales(lattice)
    excess = _excess_energy(lattice, e, a)

    # The heat runs from 0 in the ground state to 1 at infinite temperature.
    thermal_range = g * a**2 / 2 + 2 * h * a + potential_spread * a
    heat = min(max(1 + excess / (thermal_range or 1), 0.0), 1.0)
    # When hot, the tallest of N sites has a density of about a·ln N. A long run adds 2.4a to that.
    thermal_tail = g * a * (1 + heat * (2.4 + math.log(n_sites)))

    # One site that holds all the excess has g|ψ|⁴ / 2 = N · excess.
    condensate_squared = 2 * n_sites * g * max(excess, 0.0)
    whole_norm_on_one_site = g * n_sites * a
    return min(math.sqrt(thermal_tail**2 + condensate_squared), whole_norm_on_one_site)


def default_step(
    lattice: Lattice, e: float, a: float = 1.0, peak: float = 0.0, t_max: float = 0.0
) -> float:
    """The step that keeps the drift of e under 1e-3.

    Energy leaks when the step resonates with the tallest breather, whose frequency is g|ψ|². That
    height is estimated from equilibrium: the tail of the thermal background, plus a condensate
    that holds all energy beyond the infinite-temperature line. An uneven lattice counts with its
    largest h and g, and adds the spread of V. The step is 1/k for a whole k, so that whole times
    fall on the grid, or else a whole number itself.

    Args:
        lattice: the lattice.
        e: energy per site.
        a: norm per site.
        peak: the largest |ψ|² of a given state, which counts if it is far above the estimate.
        t_max: the length of the run, which counts if it is beyond `SHORT_RUN`.
    """
    h, g, potential_spread = scales(lattice)
    # A given peak is weighted down, so that nearly all sampled states of one energy take one step.
    frequency = max(_breather_frequency(lattice, e, a), 0.8 * g * peak)
    frequency += potential_spread

    steps_per_time = 2.1 * h + 0.53 * frequency
    steps_per_time = max(steps_per_time, 5 * h)
    # A short ring has fewer sites over which to spread a given error in H.
    steps_per_time *= max(100 / lattice.n_sites, 1) ** 0.2
    decades = math.log10(max(t_max * pace(h, g, a) / SHORT_RUN, 1))
    steps_per_time *= 1 + _MORE_STEPS_PER_DECADE * decades

    if steps_per_time == 0:  # nothing moves, so any step is exact
        return 1.0
    if steps_per_time > 1:
        return 1 / math.ceil(steps_per_time)
    return float(math.floor(1 / steps_per_time))
