"""Ensembles whose D(t) is known exactly, on which to test every estimator."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..inputs import checks
from ..inputs.checks import Floats, Seed


def averaging_factor(x: Floats) -> Floats:
    """The share of its variance that an Ornstein–Uhlenbeck process keeps, averaged over x·τ."""
    return 2 * (x + np.expm1(-x)) / x**2


@dataclass(frozen=True)
class SyntheticEnsemble:
    """S_KS(t) as the running mean of a correlated process, plus a fixed offset per trajectory.

    The process is Ornstein–Uhlenbeck, with unit variance and autocovariance exp(−s / tau).
    """

    tau: float  #: the correlation time
    d_inf: float = 0.0  #: the spread of the offsets

    def spread(self, times: ArrayLike) -> Floats:
        """The exact D(t)."""
        return np.sqrt(self.d_inf**2 + averaging_factor(checks.array("times", times) / self.tau))

    def draw(self, times: ArrayLike, n_samples: int, seed: Seed = None) -> Floats:
        """S_KS, shape (samples, times). The process and its integral are advanced exactly."""
        times, rng = checks.array("times", times), checks.generator(seed)
        rate, integral = rng.standard_normal(n_samples), np.zeros((len(times) + 1, n_samples))
        for k, x in enumerate(np.diff(times, prepend=0) / self.tau):
            lost = -np.expm1(-x)
            new_rate = (1 - lost) * rate + np.sqrt(lost * (2 - lost)) * rng.standard_normal(
                n_samples
            )
            # Given both ends, the integral is Gaussian about the bridge's mean.
            bridge = np.tanh(x / 2)
            noise = np.sqrt(max(2 * x - 4 * bridge, 0.0)) * rng.standard_normal(n_samples)
            integral[k + 1] = integral[k] + self.tau * (bridge * (rate + new_rate) + noise)
            rate = new_rate
        return integral[1:].T / times + self.d_inf * rng.standard_normal((n_samples, 1))
