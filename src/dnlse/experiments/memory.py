"""How long a trajectory remembers its KS rate, measured with no fitted law."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.signal import fftconvolve

from ..methods.manifold import generator
from ..physics.lattice import Floats
from .statistics import (
    Estimate,
    TooFewData,
    checked_records,
    covariance_replicas,
    require,
    resampling_weights,
)

MIN_RECORDS = 17  # evenly spaced ones, which leave 16 local rates
_STILL_GROWING = 1.5  # t·D² may grow by this factor from t_max/8 to t_max/2, if τ_c is resolved


def even_records(times: Floats, window: float) -> NDArray[np.intp]:
    """The indices of the records at window, 2·window, and so on."""
    wanted = window * np.arange(1, int(times[-1] / window + 1e-9) + 1)
    found = np.minimum(np.searchsorted(times, wanted * (1 - 1e-9)), times.size - 1)
    if not np.allclose(times[found], wanted, rtol=1e-9, atol=0):
        raise TooFewData("the run is too short to have evenly spaced records")
    require(found.size, MIN_RECORDS, "evenly spaced records")
    return found


@dataclass(frozen=True)
class Memory:
    """The autocovariance of the local KS rate, and what follows from it."""

    window: float  # over which the rate is averaged
    autocovariance: Floats  # (replicas, lags), at lags of 0, 1, 2, ... windows
    plateau_replicas: Floats  # the covariance of the mean rates in the first and the last third
    persistence: Estimate  # their correlation coefficient
    plateau_bound: float  # on D∞, from above, at 95 %

    @property
    def lags(self) -> Floats:
        """The lags, as times."""
        return self.window * np.arange(self.autocovariance.shape[1], dtype=np.float64)

    def variance(self, n_windows: int) -> Floats:
        """D² after so many windows, from the Green–Kubo sum, shape (replicas,)."""
        weights = 2.0 * (n_windows - np.arange(n_windows))
        weights[0] /= 2
        return self.autocovariance[:, :n_windows] @ weights / n_windows**2

    def _time(self, share: float) -> Floats:
        n = max(1, round(share * self.lags.size))
        return n * self.window * self.variance(n) / (2 * self.autocovariance[:, 0])

    @property
    def correlation_time(self) -> Estimate:
        """τ_c = t·D² / 2C(0) at half the run. It is half a window if the rate has no memory."""
        return Estimate.of_replicas(self._time(1 / 2))

    @property
    def resolved(self) -> bool:
        """Whether τ_c has stopped growing with t. If not, it is only a lower bound."""
        return bool(self._time(1 / 2)[0] < _STILL_GROWING * self._time(1 / 8)[0])

    @property
    def plateau_squared(self) -> Estimate:
        """D∞² plus whatever memory outlasts a third of the run."""
        return Estimate.of_replicas(self.plateau_replicas)


def _upper_limit(weights: Floats, x: Floats, y: Floats) -> float:
    """A 95 % upper limit on the covariance of two columns. A negative one is counted as zero.

    The bootstrap is studentised, because a covariance that comes out low has a low error too.
    """
    values, products = covariance_replicas(weights, x, y)[:, 0], (x - x.mean()) * (y - y.mean())
    spreads = np.sqrt(np.maximum(covariance_replicas(weights, products, products)[:, 0], 1e-300))
    low = np.percentile((values[1:] - values[0]) / spreads[1:], 5)
    return float(max(values[0], 0) - min(low, 0) * spreads[0])


def measure_memory(times: ArrayLike, ks_entropy: ArrayLike, window: float, seed: int = 0) -> Memory:
    """Differentiate t·S_KS into local rates, and correlate them.

    The first window is left out, because the frame aligns in it. The mean that is removed is the
    ensemble's: a trajectory's own mean would take away just the slow part that we look for.
    """
    t, s = checked_records(times, ks_entropy)
    require(len(s), 8, "trajectories")
    rates = np.diff((t * s)[:, even_records(t, window)], axis=1) / window
    rates -= rates.mean(axis=0)
    (n, length), weights = rates.shape, resampling_weights(len(s), generator(seed))
    products = fftconvolve(rates, rates[:, ::-1], axes=1)[:, length - 1 :]
    each = products / np.arange(length, 0, -1) * n / (n - 1)
    early, late = (
        part.mean(axis=1, keepdims=True) for part in np.array_split(rates, 3, axis=1)[::2]
    )
    pairs = np.hstack([early, early, late]), np.hstack([late, early, late])
    both, first, last = covariance_replicas(weights, *pairs).T
    persistence = Estimate.of_replicas(both / np.sqrt(np.maximum(first * last, 1e-300)))
    bound = _upper_limit(weights, early, late) ** 0.5
    return Memory(window, weights @ each, both, persistence, bound)


@dataclass(frozen=True)
class Survival:
    """The early–late covariance of a run's first part, and of the whole run."""

    short: Estimate
    long: Estimate
    share: Estimate | None  # long over short; None if the short one is within three errors of zero


def measure_survival(
    times: ArrayLike, ks_entropy: ArrayLike, t_cut: float, window: float, seed: int = 0
) -> Survival:
    """How much of what looks like D∞² at ``t_cut`` is left at the end. All of a true one is."""
    t, s = checked_records(times, ks_entropy)
    # One seed resamples the same trajectories in both, so the ratio has a paired error.
    short, long = (
        measure_memory(t[t <= end], s[:, t <= end], window, seed) for end in (t_cut, t[-1])
    )
    clear = short.plateau_squared.sigmas_from(0) > 3
    share = Estimate.of_replicas(long.plateau_replicas / short.plateau_replicas) if clear else None
    return Survival(short.plateau_squared, long.plateau_squared, share)
