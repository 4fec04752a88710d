"""The Monte Carlo move that takes a breather to another site, where no symmetry can do it.

It swaps two segments of the state, which keeps the norm and the volume but changes H. Then it
restores H by raising every density n_j = |ψ_j|² to the power exp(s), at fixed norm and phases. That
flow in s commutes with the swap, so a move of the same kind leads back, and its Jacobian is known
in closed form. A state is the real vector x = (Re ψ_0, Im ψ_0, Re ψ_1, ...).
"""

import math
from typing import Any

import numpy as np

from ...compiled.jit import helper, inlined, kernel
from .metropolis import copy

UNIFORMS_PER_MOVE = 4  # for the two sites, the size of the segments, and the acceptance
_TOLERANCE = 1e-14  # of H, in units of a large error
_SAME_ROOT = 1e-7  # the way back must undo s to within this


@inlined
def _density(x: Any, site: int) -> float:
    return x[2 * site] * x[2 * site] + x[2 * site + 1] * x[2 * site + 1]


@helper
def _raise_densities(
    x: Any, log_densities: Any, s: float, coefficients: Any, norm: float, y: Any
) -> tuple[float, float, float]:
    """Set y to x with its densities raised to the power p = exp(s), and its norm restored.

    Returns H(y), dH/ds and the logarithm of the Jacobian of x → y. With the factor c that restores
    the norm, n_j → c·n_j^p has the Jacobian p^(N−1)·c^N·Π n_j^(p−1) on the sphere. Along the flow,
    d ln n_j / ds = p·(ln n_j − the mean of ln n weighted by the new densities).
    """
    n_sites = log_densities.size
    power = math.exp(s)
    raised_norm = 0.0
    weighted_logs = 0.0
    for j in range(n_sites):
        factor = math.exp((power - 1) * log_densities[j] / 2)
        y[2 * j], y[2 * j + 1] = factor * x[2 * j], factor * x[2 * j + 1]
        density = _density(y, j)
        raised_norm += density
        weighted_logs += density * log_densities[j]
    mean_log = weighted_logs / raised_norm
    rescaling = math.sqrt(norm / raised_norm)
    for k in range(2 * n_sites):
        y[k] *= rescaling

    energy = 0.0
    slope = 0.0
    log_jacobian = (n_sites - 1) * s + n_sites * math.log(norm / raised_norm)
    for j in range(n_sites):
        h, g, potential = coefficients[0, j], coefficients[1, j], coefficients[2, j]
        right = (j + 1) % n_sites
        density = _density(y, j)
        hopping = 2 * h * (y[2 * j] * y[2 * right] + y[2 * j + 1] * y[2 * right + 1])
        quartic = g * density * density / 2
        on_site = potential * density
        energy = energy + hopping + quartic + on_site

        site_rate = log_densities[j] - mean_log
        bond_rate = (log_densities[j] + log_densities[right]) / 2 - mean_log
        slope += (2 * quartic + on_site) * site_rate + hopping * bond_rate
        log_jacobian += (power - 1) * log_densities[j]
    return energy, power * slope, log_jacobian


@helper
def _restore_energy(
    x: Any, energy: float, unit: float, coefficients: Any, y: Any
) -> tuple[float, float, float]:
    """Newton's method for the s that gives y the energy. Returns s, or NaN; dH/ds; ln(Jacobian)."""
    log_densities = np.empty(x.size // 2)
    norm = 0.0
    for j in range(log_densities.size):
        density = _density(x, j)
        log_densities[j] = math.log(density)
        norm += density

    s = 0.0
    for _ in range(12):  # it converges within a few, or else not at all
        found, slope, log_jacobian = _raise_densities(x, log_densities, s, coefficients, norm, y)
        if abs(found - energy) < _TOLERANCE * unit:
            return s, slope, log_jacobian
        newton_step = (found - energy) / slope
        s -= min(max(newton_step, -0.5), 0.5)  # H is so steep in s that a full step can overshoot
    return math.nan, 1.0, 0.0


@helper
def _swap_segments(x: Any, i: int, j: int, radius: int) -> None:
    """Exchange the segments round the sites i and j, mirrored. The swap of j and i undoes it."""
    n_sites = x.size // 2
    for offset in range(-radius, radius + 1):
        near_i = 2 * ((i + offset) % n_sites)
        near_j = 2 * ((j - offset) % n_sites)
        for part in range(2):  # real and imaginary
            x[near_i + part], x[near_j + part] = x[near_j + part], x[near_i + part]


@helper
def _quartic(x: Any) -> float:
    """Σ |ψ|⁴"""
    total = 0.0
    for site in range(x.size // 2):
        total += _density(x, site) ** 2
    return total


@helper
def _choose_source(x: Any, uniform: float) -> int:
    """A site, with the probability |ψ|⁴ / Σ |ψ|⁴."""
    remaining = uniform * _quartic(x)
    last_site = x.size // 2 - 1
    for site in range(last_site):
        remaining -= _density(x, site) ** 2
        if remaining <= 0:
            return site
    return last_site


@inlined
def _segment_radius(uniform: float, n_sites: int) -> int:
    """0 in over half of the moves, and else log-uniform up to a quarter of the lattice."""
    largest_radius = n_sites / 4
    exponent = max(2 * uniform - 1, 0.0)
    return int((1 + largest_radius) ** exponent) - 1


@kernel
def move_breather(x: Any, energy: float, unit: float, coefficients: Any, uniforms: Any) -> None:
    """One Metropolis–Hastings move of x for each row of uniform numbers.

    It picks a source site with a probability in proportion to |ψ|⁴, and a target uniformly.

    Args:
        x: the state, which is changed in place.
        energy: its H.
        unit: the size of a large error in H.
        coefficients: the rows h, g and V.
        uniforms: shape (moves, UNIFORMS_PER_MOVE).
    """
    n_sites = x.size // 2
    swapped = np.empty(x.size)
    proposal = np.empty(x.size)
    way_back = np.empty(x.size)
    for move in range(uniforms.shape[0]):
        source = _choose_source(x, uniforms[move, 0])
        target = (source + 1 + int(uniforms[move, 1] * (n_sites - 1))) % n_sites
        radius = _segment_radius(uniforms[move, 2], n_sites)

        copy(swapped, x, x.size)
        _swap_segments(swapped, source, target, radius)
        s, new_slope, log_jacobian = _restore_energy(swapped, energy, unit, coefficients, proposal)
        if math.isnan(s):
            continue

        copy(swapped, proposal, x.size)
        _swap_segments(swapped, target, source, radius)
        s_back, old_slope, _ = _restore_energy(swapped, energy, unit, coefficients, way_back)
        is_reversible = abs(s + s_back) < _SAME_ROOT

        ratio_of_measures = math.exp(log_jacobian) * abs(old_slope / new_slope)  # of δ(H − E) dx
        chance_forth = _density(x, source) ** 2 / _quartic(x)
        chance_back = _density(proposal, target) ** 2 / _quartic(proposal)
        odds = ratio_of_measures * chance_back / chance_forth
        if is_reversible and uniforms[move, 3] < odds:
            copy(x, proposal, x.size)
