"""How long a trajectory remembers its KS rate, measured with no fitted law."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..inputs import checks
from ..inputs.checks import Floats, Seed
from .autocovariance import lagged_products, variance_of_running_mean
from .bootstrap import MIN_FOR_COVARIANCE, covariance_replicas, resampling_weights
from .estimates import Estimate, require
from .plateau import plateau_limit
from .records import checked_records, even_records, have_spread
from .relaxation import RelaxationTime

_TINY = 1e-300  # stands in for the zero variance of a resample that repeats one trajectory

# From t_max/8 to t_max/2, t·D² grows fourfold on a plateau, and not at all once the memory is
# lost. It grows by this factor for an exponential memory in a run of 17 correlation times.
_STILL_GROWING = 1.5


@dataclass(frozen=True)
class Memory:
    """The autocovariance Γ of the local KS rate, and what follows from it."""

    lags: Floats  #: 0, 1, 2, … times the interval over which the rate is averaged
    autocovariance: list[Estimate]  #: at those lags
    spread: Floats  #: D after each lag plus one interval, from the Green–Kubo sum
    #: t·D² / 2Γ(0) at half the run. It prints as a lower bound if it is still growing with t, and
    #: as an upper bound if the memory is lost within about one interval.
    correlation_time: RelaxationTime
    resolved: bool  #: whether the run is long enough for that time to have stopped growing
    persistence: Estimate  #: the correlation of the mean rates in the first and the last third
    plateau_bound: float  #: on D∞, from above, at 95 %, from the rates in tenths of the run


def _local_rates(times: Floats, ks_entropy: Floats) -> tuple[float, Floats]:
    """The even interval, and each trajectory's KS rate in each, less the mean of the ensemble."""
    interval, stretching = even_records(times, times * ks_entropy)
    if not have_spread(stretching).any():
        raise ValueError("ks_entropy is the same for all trajectories, so it has no spread")
    excess = stretching - stretching.mean(axis=0)
    return interval, np.diff(excess, axis=1) / interval


def _correlation_time(autocovariance: Floats, interval: float, n_intervals: int) -> Floats:
    """t·D²(t) / 2Γ(0) after so many intervals. It tends to ∫Γ(s) ds / Γ(0) in a long run."""
    variance = variance_of_running_mean(autocovariance[..., :n_intervals])[..., -1]
    return n_intervals * interval * variance / (2 * autocovariance[..., 0])


def _correlation(weights: Floats, x: Floats, y: Floats) -> Estimate:
    """Pearson's correlation of two columns."""
    left = np.hstack([x, x, y])
    right = np.hstack([y, x, y])
    covariance, x_variance, y_variance = covariance_replicas(weights, left, right).T
    return Estimate.of_replicas(covariance / np.sqrt(np.maximum(x_variance * y_variance, _TINY)))


def measure_memory(times: ArrayLike, ks_entropy: ArrayLike, seed: Seed = 0) -> Memory:
    """Differentiate t·S_KS into local rates between evenly spaced records, and correlate them.

    Their autocovariance Γ gives the spread by the Green–Kubo relation,
    D²(t) = (2/t) ∫ (1 − s/t) Γ(s) ds from 0 to t, so a plateau is a Γ that never decays.

    The time before the first even record is left out, because the frame aligns in it. Early records
    may be dropped, but t must still count from where the average S_KS starts. The mean that is
    removed is the ensemble's: a trajectory's own would take away just the slow part that we look
    for. The arguments are those of `fit_decay`.
    """
    t, entropies = checked_records(times, ks_entropy)
    require(len(entropies), MIN_FOR_COVARIANCE, "trajectories")
    interval, rates = _local_rates(t, entropies)
    n_trajectories, n_lags = rates.shape
    weights = resampling_weights(n_trajectories, checks.generator(seed))

    covariance = weights @ lagged_products(rates) * n_trajectories / (n_trajectories - 1)
    measured = covariance[0]
    errors = covariance[1:].std(axis=0)
    at_half = _correlation_time(covariance, interval, n_lags // 2)
    at_eighth = _correlation_time(measured, interval, n_lags // 8)
    levelled_off = bool(at_half[0] < _STILL_GROWING * at_eighth)
    correlation_time = RelaxationTime.of_integral(
        Estimate.of_replicas(at_half / interval), interval, measured[1] / measured[0], levelled_off
    )

    first_third, _, last_third = np.array_split(rates, 3, axis=1)
    early = first_third.mean(axis=1, keepdims=True)
    late = last_third.mean(axis=1, keepdims=True)

    return Memory(
        lags=interval * np.arange(n_lags, dtype=np.float64),
        autocovariance=[Estimate(*pair) for pair in zip(measured, errors, strict=True)],
        spread=np.sqrt(np.maximum(variance_of_running_mean(measured), 0)),
        correlation_time=correlation_time,
        resolved=levelled_off,
        persistence=_correlation(weights, early, late),
        plateau_bound=plateau_limit(rates),
    )
