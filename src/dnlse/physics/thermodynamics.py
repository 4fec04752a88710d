"""Equilibrium of the infinite uniform lattice."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.linalg import eigh
from scipy.optimize import brentq
from scipy.special import i0e, i1e

from ..inputs import checks
from ..inputs.checks import Floats
from .extremes import energy_range
from .lattice import Lattice, energy_unit, is_uniform_ring

# With 80 nodes the transfer integral satisfies equipartition to seven digits.
_NODES, _WEIGHTS = leggauss(80)


def ground_state_energy(lattice: Lattice, a: float = 1.0) -> float:
    """e at T = 0: −2|h|a + g·a²/2. An odd ring with h > 0 is frustrated, and lies just above."""
    return -2 * abs(lattice.h) * checks.positive("a", a) + lattice.g * a**2 / 2


def infinite_temperature_energy(lattice: Lattice, a: float = 1.0) -> float:
    """e at T = ∞: g·a²."""
    return lattice.g * checks.positive("a", a) ** 2


def corresponding_energy(lattice: Lattice, a: float, e: float) -> float:
    """Carry an energy from the paper's h = 1, g = 2, a = 1 to other parameters.

    It keeps its place relative to the lines T = 0 and T = ∞, and stays inside the reachable range.
    It is found in the units |h| = a = 1, so lattices with the same g·a/h get the same physical
    energy. There it is rounded to four figures of the distance between the lines, to print well.
    """
    unit = energy_unit(lattice, a)
    reduced = replace(lattice, h=np.sign(lattice.h), g=_tidied(lattice.g * a**2 / unit))
    cold = ground_state_energy(reduced)
    hot = infinite_temperature_energy(reduced)
    place = (e + 1) / 3  # the paper's two lines are at e = −1 and e = 2
    carried = cold + place * (hot - cold)

    lowest, highest = energy_range(reduced)
    margin = 0.02 * (min(highest, hot) - lowest)  # the sampler mixes slowly at the very ends
    inside = min(max(carried, lowest + margin), highest - margin)
    decimals = 3 - math.floor(math.log10(hot - cold))
    return _tidied(unit * round(inside, decimals))


def _tidied(number: float) -> float:
    """The number without the rounding error of a change of units."""
    return float(f"{number:.14g}")


@dataclass(frozen=True)
class GibbsState:
    """Averages per site of the infinite lattice, under the weight exp(−(H − μA)/T)."""

    temperature: float
    mu: float  #: the chemical potential
    a: float
    e: float
    quartic: float  #: the mean of ``|ψ|⁴``


def _amplitude_nodes(lattice: Lattice, beta: float, mu: float) -> Floats:
    """The nodes of the quadrature, spread over the values of ``|ψ|`` that carry weight.

    A wave of even density n has the weight exp[−βg(n − centre)²/2] per site, with the centre
    (μ + 2|h|)/g. If the centre is negative, the largest weight is that at n = 0.
    """
    centre = (mu + 2 * abs(lattice.h)) / lattice.g
    half_width = math.sqrt(2 * 45 / (beta * lattice.g))  # a weight of exp(−45) is under rounding
    lowest = math.sqrt(max(centre - half_width, 0))
    highest = math.sqrt(centre + math.hypot(min(centre, 0), half_width))
    return lowest + (highest - lowest) * (_NODES + 1) / 2


def transfer_integral(lattice: Lattice, temperature: float, mu: float) -> GibbsState:
    """The Gibbs state at the temperature T and chemical potential μ, after Rasmussen et al. (2000).

    Integrating out the phases leaves, for each pair of neighbouring densities n and n′, the kernel

        W(n, n′) = I₀(2β|h|√(n·n′)) · exp[−βg(n² + n′²)/4 + βμ(n + n′)/2].

    Gauss–Legendre quadrature in ``|ψ|`` turns W into a symmetric matrix. The square of its leading
    eigenvector is the distribution of n.
    """
    beta = 1 / checks.positive("temperature", temperature)
    amplitude = _amplitude_nodes(lattice, beta, checks.finite("mu", mu))
    density = amplitude**2

    bond = 2 * beta * abs(lattice.h) * np.outer(amplitude, amplitude)
    on_site = lattice.g * density**2 / 2 - mu * density
    # Each site belongs to two bonds, so each bond takes half of its logarithmic weight.
    log_site = (np.log(_WEIGHTS * amplitude) - beta * on_site) / 2
    # i0e(x) is I₀(x)·exp(−x), so exp(bond) goes here. A constant factor changes no average.
    log_weight = bond + log_site + log_site[:, None]
    weight = np.exp(log_weight - log_weight.max())

    last = amplitude.size - 1
    (eigenvalue,), eigenvectors = eigh(i0e(bond) * weight, subset_by_index=(last, last))
    vector = eigenvectors[:, 0]
    a = float(vector**2 @ density)
    quartic = float(vector**2 @ density**2)
    # The hopping energy per site is −(h/β) ∂ ln(eigenvalue)/∂h, and the derivative of I₀ is I₁.
    hopping = float(-vector @ (weight * bond * i1e(bond)) @ vector / (beta * eigenvalue))
    return GibbsState(temperature, mu, a, hopping + lattice.g * quartic / 2, quartic)


def isotherm(lattice: Lattice, temperature: float, a: float = 1.0) -> GibbsState:
    """The Gibbs state at temperature T whose norm density is a."""
    a = checks.positive("a", a)
    temperature = checks.positive("temperature", temperature)

    def excess_norm(mu: float) -> float:
        return transfer_integral(lattice, temperature, mu).a - a

    # μ is g·a − 2|h| at T = 0, and tends to −T/a at high T. Three times these scales brackets it.
    cold_mu = lattice.g * a - 2 * abs(lattice.h)
    reach = 3 * (temperature / a + lattice.g * a)
    mu = brentq(excess_norm, cold_mu - reach, cold_mu + reach, xtol=1e-13 * reach)
    return transfer_integral(lattice, temperature, mu)


def equation_of_state(lattice: Lattice, e: float, a: float = 1.0) -> GibbsState:
    """The Gibbs state of the infinite lattice with the densities (e, a), which gives T and μ.

    It holds for the uniform ring with g > 0 and no potential, and refuses any other lattice.
    """
    if not is_uniform_ring(lattice):
        raise ValueError("the equation of state needs a uniform ring with g > 0 and no potential")
    e = checks.finite("e", e)
    a = checks.positive("a", a)
    cold = ground_state_energy(lattice, a)
    hot = infinite_temperature_energy(lattice, a)
    width = hot - cold
    # The temperatures that are searched below reach every e but these margins.
    if not cold + 1e-4 * width < e < hot - 1e-5 * width:
        raise ValueError(
            f"no Gibbs state has e = {e:g}: at a = {a:g} they span {cold:g} < e < {hot:g}"
        )

    def excess_energy(log_temperature: float) -> float:
        return isotherm(lattice, math.exp(log_temperature), a).e - e

    log_lowest = math.log(2e-5 * width)
    log_highest = math.log(1e6 * width)
    log_temperature = brentq(excess_energy, log_lowest, log_highest, xtol=1e-10)
    return isotherm(lattice, math.exp(log_temperature), a)
