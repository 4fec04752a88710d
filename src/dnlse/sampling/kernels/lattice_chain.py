"""The Markov chain of `metropolis` for the lattice's two constraints, its energy and its norm.

A state is the real vector x = (Re ψ_0, Im ψ_0, Re ψ_1, ...), so neighbouring sites lie 2 apart.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...compiled.jit import helper, kernel
from ...compiled.simd import cache_line, fma, lanes, load, pointer, shift, store
from .breather_move import UNIFORMS_PER_MOVE, move_breather
from .metropolis import Rule, Work, chain_for, dot


class Shell(NamedTuple):
    """The manifold of one energy and one norm."""

    energy: float
    norm: float
    unit: float  # the size of a large error in H
    # The coefficients in ∂H/∂x_k of x_(k−2), of x_(k+2) and of x_k, 2N of each. Then come those of
    # |ψ_j|²·x_k, of which there are N. All are divided by the unit.
    gradient_table: np.ndarray

    @classmethod
    def of(cls, energy: float, norm: float, unit: float, coefficients: np.ndarray) -> "Shell":
        """For H = ``energy`` and A = ``norm``, where ``coefficients`` has the rows h, g and V."""
        h, g, potential = coefficients
        linear_rows = np.repeat([np.roll(h, 1), h, potential], 2, axis=1)
        table = np.vstack([linear_rows, np.tile(g, 2)])
        return cls(energy, norm, unit, 2 / unit * table)


@helper
def _energy_and_norm(x: Any, shell: Shell, values: Any, gradients: Any) -> None:
    """The two constraints, (H − E)/unit and A/A_0 − 1, with their gradients."""
    d = x.size
    psi = pointer(x)
    energy_gradient = pointer(gradients)
    norm_gradient = shift(energy_gradient, d)
    from_left = pointer(shell.gradient_table)
    from_right = shift(from_left, d)
    on_site = shift(from_left, 2 * d)
    nonlinearity = shift(from_left, 3 * d)

    # The gradient of the quadratic part of H: first the inner sites, a vector at a time.
    zeros = cache_line(psi)
    inner_end = 2 + (d - 4) // lanes(zeros) * lanes(zeros)
    for k in range(2, inner_end, lanes(zeros)):
        terms = fma(load(on_site, k, zeros), load(psi, k, zeros), zeros)
        terms = fma(load(from_left, k, zeros), load(psi, k - 2, zeros), terms)
        terms = fma(load(from_right, k, zeros), load(psi, k + 2, zeros), terms)
        store(energy_gradient, k, terms)
    # Then the remaining sites, and on round the ring to site 0.
    for unwrapped in range(inner_end, d + 2):
        k = unwrapped if unwrapped < d else unwrapped - d
        left = k - 2 if k >= 2 else k - 2 + d
        right = k + 2 if k < d - 2 else k + 2 - d
        energy_gradient[k] = (
            on_site[k] * psi[k] + from_left[k] * psi[left] + from_right[k] * psi[right]
        )
    twice_quadratic = dot(psi, energy_gradient, d)

    for j in range(d // 2):
        real, imag = psi[2 * j], psi[2 * j + 1]
        frequency_shift = nonlinearity[j] * (real * real + imag * imag)
        energy_gradient[2 * j] += frequency_shift * real
        energy_gradient[2 * j + 1] += frequency_shift * imag
    for k in range(d):
        norm_gradient[k] = (2 / shell.norm) * psi[k]

    # Euler's theorem: x·∇H is twice the quadratic part of H plus four times the quartic part.
    values[0] = (twice_quadratic + dot(psi, energy_gradient, d)) / 4 - shell.energy / shell.unit
    values[1] = dot(psi, psi, d) / shell.norm - 1


_run_chain = helper(chain_for(_energy_and_norm))


@kernel
def run_lattice_chain(
    x: Any,
    shell: Shell,
    step: float,
    rule: Rule,
    n_trials: int | None,
    thin: int,
    out: Any,
    work: Work,
    rng: Any,
) -> None:
    """The lattice's chain. numba never finds a closure in its cache, and this wrapper is none."""
    _run_chain(x, shell, step, rule, n_trials, thin, out, work, rng)


@kernel
def run_uneven_chain(
    x: Any,
    params: tuple[Shell, Any],
    step: float,
    rule: Rule,
    n_trials: int | None,
    thin: int,
    out: Any,
    work: Work,
    rng: Any,
) -> None:
    """The chain where sites differ: some moves of a breather before each batch of local steps."""
    shell, coefficients = params  # a second array in the shell would slow the local steps
    batch_size = 32  # a batch of moves is as exact as a single one, and spares calls
    for record in range(len(out)):
        point = out[record : record + 1]
        for steps_made in range(0, thin, batch_size):
            n_steps = min(batch_size, thin - steps_made)
            n_moves = math.ceil(n_steps / 4)  # a move costs as much as a few local steps
            uniforms = rng.random((n_moves, UNIFORMS_PER_MOVE))
            move_breather(x, shell.energy, shell.unit, coefficients, uniforms)
            run_lattice_chain(x, shell, step, rule, n_trials, n_steps, point, work, rng)
