"""Equilibrium of the infinite uniform chain."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.linalg import eigh
from scipy.optimize import brentq
from scipy.special import i0e, i1e

from ..inputs import checks
from .extremes import energy_range
from .lattice import Lattice, is_uniform_ring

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
    """
    cold, hot = ground_state_energy(lattice, a), infinite_temperature_energy(lattice, a)
    low, high = energy_range(lattice, a)
    margin = 0.02 * (min(high, hot) - low)
    moved = min(max(cold + (e + 1) / 3 * (hot - cold), low + margin), high - margin)
    return round(moved, 3 - math.floor(math.log10(hot - cold)))


@dataclass(frozen=True)
class GibbsState:
    """Averages per site of the infinite chain, under the weight exp(−(H − μA)/T)."""

    temperature: float
    mu: float
    a: float
    e: float
    quartic: float  #: the mean of ``|ψ|⁴``


def transfer_integral(lattice: Lattice, temperature: float, mu: float) -> GibbsState:
    """The Gibbs state at (T, μ), from the leading eigenfunction of the transfer operator.

    The phases integrate to a Bessel function. What is left is an integral operator in ``|ψ|``,
    which Gauss–Legendre quadrature turns into a symmetric matrix.
    """
    beta, hop, g = 1 / checks.positive("temperature", temperature), abs(lattice.h), lattice.g
    # The quadrature covers the densities whose weight is above exp(−45) of the largest.
    centre, width = (checks.finite("mu", mu) + 2 * hop) / g, math.sqrt(90 / (beta * g))
    low, high = (
        math.sqrt(max(centre - width, 0)),
        math.sqrt(centre + math.hypot(min(centre, 0), width)),
    )
    x = low + (high - low) * (_NODES + 1) / 2
    density, bond = x**2, 2 * beta * hop * np.outer(x, x)
    site = (np.log(_WEIGHTS * x) - beta * (g * density**2 / 2 - mu * density)) / 2
    exponent = bond + site + site[:, None]
    weight = np.exp(exponent - exponent.max())
    (largest,), vectors = eigh(i0e(bond) * weight, subset_by_index=(x.size - 1, x.size - 1))
    v = vectors[:, 0]
    hopping = -v @ (weight * bond * i1e(bond)) @ v / (beta * largest)
    a, quartic = float(v**2 @ density), float(v**2 @ density**2)
    return GibbsState(temperature, mu, a, float(hopping) + g * quartic / 2, quartic)


def isotherm(lattice: Lattice, temperature: float, a: float = 1.0) -> GibbsState:
    """The Gibbs state at temperature T whose norm density is a."""
    cold_mu = lattice.g * checks.positive("a", a) - 2 * abs(lattice.h)
    reach = 3 * (checks.positive("temperature", temperature) / a + lattice.g * a)

    def surplus(mu: float) -> float:
        return transfer_integral(lattice, temperature, mu).a - a

    return transfer_integral(
        lattice, temperature, brentq(surplus, cold_mu - reach, cold_mu + reach)
    )


def equation_of_state(lattice: Lattice, e: float, a: float = 1.0) -> GibbsState:
    """The Gibbs state of the infinite chain with the densities (e, a), which gives T and μ.

    It holds for the uniform ring with g > 0 and no potential, and refuses any other lattice.
    """
    if not is_uniform_ring(lattice):
        raise ValueError("the equation of state needs a uniform ring with g > 0 and no potential")
    e, a = checks.finite("e", e), checks.positive("a", a)
    cold, hot = ground_state_energy(lattice, a), infinite_temperature_energy(lattice, a)
    if not cold + 1e-4 * (hot - cold) < e < hot - 1e-5 * (hot - cold):
        raise ValueError(
            f"no Gibbs state has e = {e:g}: at a = {a:g} they span {cold:g} < e < {hot:g}"
        )
    bounds = math.log(2e-5 * (hot - cold)), math.log(1e6 * (hot - cold))
    log_t = brentq(lambda x: isotherm(lattice, math.exp(x), a).e - e, *bounds, xtol=1e-10)
    return isotherm(lattice, math.exp(log_t), a)
