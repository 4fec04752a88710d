"""Ensembles whose D(t) is known exactly, on which to test every estimator."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..inputs import checks
from ..inputs.checks import Floats, Seed


@dataclass(frozen=True)
class SyntheticEnsemble:
    """S_KS(t) as the running mean of a correlated process, plus a fixed offset per trajectory.

    The process is Ornstein–Uhlenbeck, with unit variance and autocovariance exp(−s / tau).
    """

    tau: float  #: the correlation time
    d_inf: float = 0.0  #: the spread of the offsets

    def __post_init__(self) -> None:
        checks.positive("tau", self.tau)
        checks.finite("d_inf", self.d_inf)

    def spread(self, times: ArrayLike) -> Floats:
        """The exact D(t): D² = d_inf² + 2(x − 1 + exp(−x)) / x², with x = t / tau."""
        x = checks.array("times", times) / self.tau
        return np.sqrt(self.d_inf**2 + 2 * (x + np.expm1(-x)) / x**2)

    def draw(self, times: ArrayLike, n_samples: int, seed: Seed = None) -> Floats:
        """S_KS, shape (samples, times). The process and its integral are advanced exactly."""
        t = checks.array("times", times)
        if t.ndim != 1 or (t <= 0).any() or (np.diff(t) < 0).any():
            raise ValueError("times must be positive and increasing")
        n_samples = checks.count("n_samples", n_samples)
        rng = checks.generator(seed)

        rate = rng.standard_normal(n_samples)
        integral = np.zeros((t.size + 1, n_samples))
        for k, interval in enumerate(np.diff(t, prepend=0)):
            rate, area = _advance(rate, interval / self.tau, rng)
            integral[k + 1] = integral[k] + self.tau * area
        offsets = self.d_inf * rng.standard_normal((n_samples, 1))
        return integral[1:].T / t + offsets


def _advance(rate: Floats, x: float, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The process a time x·τ later, and its integral on the way, in units of τ."""
    forgotten = -np.expm1(-x)
    fresh = np.sqrt(forgotten * (2 - forgotten)) * rng.standard_normal(rate.size)
    new_rate = (1 - forgotten) * rate + fresh
    # Given both ends, the path is an Ornstein–Uhlenbeck bridge, and its integral is Gaussian.
    end_weight = np.tanh(x / 2)
    mean = end_weight * (rate + new_rate)
    variance = max(2 * x - 4 * end_weight, 0.0)  # rounding can make it negative at tiny x
    return new_rate, mean + np.sqrt(variance) * rng.standard_normal(rate.size)
