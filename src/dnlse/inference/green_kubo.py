"""How long a trajectory remembers its KS rate, measured with no fitted law."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..inputs import checks
from ..inputs.checks import Floats, Seed
from .estimates import Estimate, require
from .relaxation import even_records, lagged_products
from .variance import checked_records, covariance_replicas, resampling_weights

_STILL_GROWING = 1.5  # t·D² may grow by this factor from t_max/8 to t_max/2, if τ_c is resolved


@dataclass(frozen=True)
class Memory:
    """The autocovariance C of the local KS rate, and what follows from it."""

    lags: Floats  #: 0, 1, 2, … times the interval over which the rate is averaged
    autocovariance: list[Estimate]  #: at those lags
    spread: Floats  #: D after each lag plus one interval, from the Green–Kubo sum
    correlation_time: Estimate  #: t·D² / 2C(0) at half the run; half an interval with no memory
    resolved: bool  #: whether that has stopped growing with t. If not, it is a lower bound
    persistence: Estimate  #: the correlation of the mean rates in the first and the last third
    plateau_bound: float  #: on D∞, from above, at 95 %, from their covariance


def _upper_limit(weights: Floats, x: Floats, y: Floats) -> float:
    """A 95 % upper limit on the covariance of two columns. A negative one is counted as zero.

    The bootstrap is studentised, because a covariance that comes out low has a low error too.
    """
    values, products = covariance_replicas(weights, x, y)[:, 0], (x - x.mean()) * (y - y.mean())
    spreads = np.sqrt(np.maximum(covariance_replicas(weights, products, products)[:, 0], 1e-300))
    low = np.percentile((values[1:] - values[0]) / spreads[1:], 5)
    return float(max(values[0], 0) - min(low, 0) * spreads[0])


def measure_memory(times: ArrayLike, ks_entropy: ArrayLike, seed: Seed = 0) -> Memory:
    """Differentiate t·S_KS into local rates between evenly spaced records, and correlate them.

    The first interval is left out, because the frame aligns in it. The mean that is removed is the
    ensemble's: a trajectory's own would take away just the slow part that we look for. The
    arguments are those of `fit_decay`.
    """
    t, s = checked_records(times, ks_entropy)
    require(len(s), 8, "trajectories")
    interval, stretching = even_records(t, t * s)
    rates = np.diff(stretching - stretching.mean(axis=0), axis=1) / interval
    (n, length), weights = rates.shape, resampling_weights(len(s), checks.generator(seed))
    covariance, counts = weights @ lagged_products(rates) * n / (n - 1), np.arange(1, length + 1)
    variance = (2 * covariance.cumsum(axis=1) - covariance[:, :1]).cumsum(axis=1) / counts**2
    time = counts * interval * variance / (2 * covariance[:, :1])
    half, eighth = time[:, length // 2 - 1], time[:, length // 8 - 1]
    early, late = (x.mean(axis=1, keepdims=True) for x in np.array_split(rates, 3, axis=1)[::2])
    pairs = np.hstack([early, early, late]), np.hstack([late, early, late])
    both, first, last = covariance_replicas(weights, *pairs).T
    return Memory(
        lags=interval * np.arange(length, dtype=np.float64),
        autocovariance=list(map(Estimate, covariance[0], covariance[1:].std(axis=0))),
        spread=np.sqrt(np.maximum(variance[0], 0)),
        correlation_time=Estimate.of_replicas(half),
        resolved=bool(half[0] < _STILL_GROWING * eighth[0]),
        persistence=Estimate.of_replicas(both / np.sqrt(np.maximum(first * last, 1e-300))),
        plateau_bound=_upper_limit(weights, early, late) ** 0.5,
    )
