"""The log posterior of `posterior.py` with its gradient, compiled for Hamiltonian Monte Carlo.

The gradient is the complex-step derivative: Im f(x + i·ε) / ε is f′(x), with no difference taken,
and so with no cancellation. The posterior is therefore written here for complex coordinates. A test
holds it to the one in NumPy, with which a Hamiltonian fit would take four times as long.
"""

import cmath
from typing import Any

import numpy as np

from ..compiled.jit import kernel


@kernel
def _log_prior(z: Any, cube: Any, first_error: float) -> complex:
    """The log prior at z. The point of the law's cube is written to ``cube``."""
    log_amplitude = first_error * z[0]
    total = -0.5 * log_amplitude * log_amplitude
    for i in range(cube.size):
        logit = z[i + 1]
        cube[i] = 1 / (1 + cmath.exp(-logit))
        total += cmath.log(cube[i] * cube[i]) - logit  # the logistic density
    return total


@kernel
def _log_shape(cube: Any, settings: Any, times: Any, out: Any) -> None:
    """Write ln D of the law at each time to ``out``, up to a constant."""
    power, lowest_gamma, highest_gamma, longest = settings
    decaying = cmath.sqrt(cube[0])
    plateau = 1 - decaying
    first_algebraic = decaying * cube[1]
    first_exponential = decaying * (1 - cube[1])
    gamma = lowest_gamma + (highest_gamma - lowest_gamma) * cube[2]
    rate = cmath.exp(-cube[3] * np.log(longest * times[-1] / times[0])) / times[0]
    for i in range(times.size):
        algebraic = first_algebraic * cmath.exp(gamma * np.log(times[i] / times[0]))
        exponential = first_exponential * cmath.exp((times[0] - times[i]) * rate)
        if power == 2:
            squares = plateau * plateau + algebraic * algebraic + exponential * exponential
            out[i] = cmath.log(squares) / 2
        else:
            out[i] = cmath.log(plateau + algebraic + exponential)


@kernel
def _chi_squared(residuals: Any, whiten: Any) -> complex:
    """The sum of the squares of ``residuals @ whiten``, where ``whiten`` is upper triangular."""
    total = 0j
    for j in range(residuals.size):
        whitened = 0j
        for i in range(j + 1):
            whitened += residuals[i] * whiten[i, j]
        total += whitened * whitened
    return total


@kernel
def log_density_and_gradient(x: Any, settings: Any, data: Any, gradient: Any) -> float:
    """Return the log posterior at x, and write its gradient to ``gradient``."""
    times, spread, whiten, first_error, n_samples = data
    epsilon = 1e-20  # the error is of the order of its square
    z = np.empty(x.size, np.complex128)
    cube = np.empty(x.size - 1, np.complex128)
    residuals = np.empty(times.size, np.complex128)
    for direction in range(x.size):
        for i in range(x.size):
            z[i] = x[i]
        z[direction] += 1j * epsilon

        total = _log_prior(z, cube, first_error)
        _log_shape(cube, settings, times, residuals)
        # The amplitude is the law's D at the first time, which fixes the constant.
        offset = first_error * z[0] - residuals[0]
        for i in range(times.size):
            residuals[i] += offset + np.log(spread[0] / spread[i])
        chi_squared = _chi_squared(residuals, whiten)
        total -= (n_samples + times.size) / 2 * cmath.log(1 + chi_squared / n_samples)
        gradient[direction] = total.imag / epsilon
    return total.real if np.isfinite(total.real) else -np.inf
