"""The log posterior of `posterior.py` with its gradient, compiled for Hamiltonian Monte Carlo."""

import cmath
from typing import Any

import numpy as np

from ..methods.kernels.jit import kernel

_STEP = 1e-20  # along the imaginary axis, which gives a derivative with no cancellation


@kernel
def log_density_and_slope(x: Any, law: Any, data: Any, n: int, slope: Any) -> float:
    """Return the log posterior at x, and write its gradient to ``slope``."""
    (power, low, high, longest), (times, spread, whiten, error) = law, data
    z, u, residual = (
        np.empty(5, np.complex128),
        np.empty(5, np.complex128),
        np.empty(times.size, np.complex128),
    )
    for k in range(5):
        total = 0j
        for i in range(5):
            z[i] = x[i] + 1j * _STEP * (i == k)
            u[i] = 1 / (1 + cmath.exp(-z[i]))
            total += cmath.log(u[i] * u[i]) - z[i] if i else -0.5 * (error * z[0]) * (error * z[0])
        rest, gamma = cmath.sqrt(u[1]), low + (high - low) * u[3]
        flat, algebraic, exponential = 1 - rest, rest * u[2], rest * (1 - u[2])
        rate = cmath.exp(-u[4] * np.log(longest * times[-1] / times[0])) / times[0]
        for i in range(times.size):
            p = algebraic * cmath.exp(gamma * np.log(times[i] / times[0]))
            q = exponential * cmath.exp((times[0] - times[i]) * rate)
            residual[i] = (
                cmath.log(flat * flat + p * p + q * q) / 2
                if power == 2
                else cmath.log(flat + p + q)
            )
        offset, chi_squared = error * z[0] - residual[0], 0j
        for i in range(times.size):
            residual[i] += offset + np.log(spread[0] / spread[i])
        for j in range(times.size):
            whitened = 0j
            for i in range(j + 1):
                whitened += residual[i] * whiten[i, j]
            chi_squared += whitened * whitened
        total -= (n + times.size) / 2 * cmath.log(1 + chi_squared / n)
        slope[k] = total.imag / _STEP
    return total.real if np.isfinite(total.real) else -np.inf
