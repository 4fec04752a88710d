"""The move that takes a breather to another site, on a lattice with no symmetry to do it.

It swaps two stretches of the state, which keeps the norm and the volume but changes H. Then it
restores H along the flow ρ_j → ρ_j^α of the densities, at fixed norm and phases. That flow commutes
with the swap, so a move of the same kind leads back, and its Jacobian is known in closed form.
"""

import math
from typing import Any

import numpy as np

from .jit import helper, kernel


@helper
def _flow(
    x: Any, logs: Any, s: float, table: Any, norm: float, y: Any
) -> tuple[float, float, float]:
    """y = x with its densities raised to the power exp(s). Returns H, dH/ds and ln(Jacobian)."""
    n, power, total, mean = logs.size, math.exp(s), 0.0, 0.0
    for j in range(n):
        factor = math.exp((power - 1) * logs[j] / 2)
        y[2 * j], y[2 * j + 1] = factor * x[2 * j], factor * x[2 * j + 1]
        density = y[2 * j] * y[2 * j] + y[2 * j + 1] * y[2 * j + 1]
        total, mean = total + density, mean + density * logs[j]
    scale, mean = math.sqrt(norm / total), mean / total
    energy, slope, volume = 0.0, 0.0, (n - 1) * s + n * math.log(norm / total)
    for k in range(2 * n):
        y[k] *= scale
    for j in range(n):
        k, density = (j + 1) % n, y[2 * j] * y[2 * j] + y[2 * j + 1] * y[2 * j + 1]
        bond = 2 * table[0, j] * (y[2 * j] * y[2 * k] + y[2 * j + 1] * y[2 * k + 1])
        quartic, linear = table[1, j] * density * density / 2, table[2, j] * density
        energy, volume = energy + bond + quartic + linear, volume + (power - 1) * logs[j]
        slope += (2 * quartic + linear) * (logs[j] - mean) + bond * ((logs[j] + logs[k]) / 2 - mean)
    return energy, power * slope, volume


@helper
def _restore(x: Any, energy: float, unit: float, table: Any, y: Any) -> tuple[float, float, float]:
    """Newton's method for the s that gives y the energy. Returns s, or NaN; dH/ds; ln(Jacobian)."""
    logs, norm, s = np.empty(x.size // 2), 0.0, 0.0
    for j in range(logs.size):
        density = x[2 * j] * x[2 * j] + x[2 * j + 1] * x[2 * j + 1]
        logs[j], norm = math.log(density), norm + density
    for _ in range(12):
        found, slope, volume = _flow(x, logs, s, table, norm, y)
        if abs(found - energy) < 1e-14 * unit:
            return s, slope, volume
        s -= min(max((found - energy) / slope, -0.5), 0.5)
    return math.nan, 1.0, 0.0


@helper
def _swap(x: Any, i: int, j: int, reach: int) -> None:
    """Exchange the stretches round i and j, mirrored. The swap of j and i undoes it."""
    n = x.size // 2
    for offset in range(-reach, reach + 1):
        for part in range(2):
            p, q = 2 * ((i + offset) % n) + part, 2 * ((j - offset) % n) + part
            x[p], x[q] = x[q], x[p]


@helper
def _weight(x: Any, site: int) -> float:
    """The sum of |ψ|⁴ over the sites before this one."""
    total = 0.0
    for j in range(site):
        density = x[2 * j] * x[2 * j] + x[2 * j + 1] * x[2 * j + 1]
        total += density * density
    return total


@kernel
def leap(x: Any, energy: float, unit: float, table: Any, draws: Any) -> None:
    """One Metropolis–Hastings move of x for each row of four uniform numbers in ``draws``.

    It picks a site with a chance in proportion to |ψ|⁴, and another uniformly. ``table`` holds
    h, g and V, and ``unit`` is the scale of an error in H.
    """
    n, swapped, y, z = x.size // 2, np.empty(x.size), np.empty(x.size), np.empty(x.size)
    for row in range(draws.shape[0]):
        whole, i, beyond = _weight(x, n), 0, n
        while beyond - i > 1:
            middle = (i + beyond) // 2
            i, beyond = (
                (middle, beyond) if _weight(x, middle) < draws[row, 0] * whole else (i, middle)
            )
        j = (i + 1 + int(draws[row, 1] * (n - 1))) % n
        reach = int((1 + n / 4) ** max(2 * draws[row, 2] - 1, 0.0)) - 1
        for k in range(x.size):
            swapped[k] = x[k]
        _swap(swapped, i, j, reach)
        s, new_slope, volume = _restore(swapped, energy, unit, table, y)
        if math.isnan(s):
            continue
        for k in range(x.size):
            swapped[k] = y[k]
        _swap(swapped, j, i, reach)
        back, old_slope, _ = _restore(swapped, energy, unit, table, z)
        choice = (_weight(y, j + 1) - _weight(y, j)) / (_weight(x, i + 1) - _weight(x, i))
        odds = math.exp(volume) * abs(old_slope / new_slope) * choice * whole / _weight(y, n)
        if abs(s + back) < 1e-7 and draws[row, 3] < odds:
            for k in range(x.size):
                x[k] = y[k]
