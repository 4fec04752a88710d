"""The spread D(t) of an ensemble, with errors from resampling whole trajectories."""

import numpy as np
from numpy.typing import ArrayLike

from ..inputs import checks
from ..inputs.checks import Floats, Seed
from .bootstrap import MIN_SAMPLES, covariance_replicas, resampling_weights
from .estimates import Estimate, require
from .records import checked_records, log_spaced, require_spread


def spread_replicas(ks_entropy: Floats, rng: np.random.Generator) -> Floats:
    """D at each time for the data and for each resample, shape (1 + N_RESAMPLES, times)."""
    require(len(ks_entropy), MIN_SAMPLES, "trajectories")
    weights = resampling_weights(len(ks_entropy), rng)
    variance = covariance_replicas(weights, ks_entropy, ks_entropy)
    # A resample of a tiny ensemble can repeat one trajectory. This floor keeps its ln D finite.
    floor = 1e-4 * np.abs(variance[0])  # rounding can take a zero below zero
    return np.sqrt(np.maximum(variance, floor))


def spread(ks_entropy: ArrayLike, seed: Seed = 0) -> tuple[Floats, Floats]:
    """D(t), the standard deviation of S_KS over the ensemble, and its bootstrap error.

    Over n trajectories, D² = Σ (S_KS − ⟨S_KS⟩)² / (n − 1).

    Args:
        ks_entropy: shape (samples, times). Dimensions named ``sample`` or ``time`` may come in
            either order, here and in every other estimator.
        seed: of the bootstrap, which resamples whole trajectories.

    Returns:
        D and its standard error, each of shape (times,).
    """
    entropies = np.atleast_1d(checks.array("ks_entropy", ks_entropy))
    if entropies.ndim > 2:
        raise ValueError(f"ks_entropy must have shape (samples, times), not {entropies.shape}")
    replicas = spread_replicas(entropies, checks.generator(seed))
    return replicas[0], replicas[1:].std(axis=0, ddof=1)


def final_spread(ks_entropy: ArrayLike, seed: Seed = 0) -> Estimate:
    """The `spread` at the last time."""
    values, errors = spread(checks.array("ks_entropy", ks_entropy)[:, -1:], seed)
    return Estimate(float(values[0]), float(errors[0]))


def decay_slope(
    times: ArrayLike, ks_entropy: ArrayLike, seed: Seed = 0, *, t_min: float | None = None
) -> Estimate:
    """The slope of ln D against ln t over the last decade: −½ if orbits forget, 0 if they do not.

    It is the least-squares line through eleven log-spaced times, and its error comes from the
    bootstrap. The arguments are those of `fit_decay`, but ``t_min`` is by default t_max/10.
    If the records start later, so does the line.
    """
    t, entropies = checked_records(times, ks_entropy)
    start = t[-1] / 10 if t_min is None else checks.positive("t_min", t_min, t[-1])
    chosen = log_spaced(t, start, 11, least=3)
    replicas = spread_replicas(entropies[:, chosen], checks.generator(seed))
    require_spread(entropies[:, chosen])
    slopes, _ = np.polyfit(np.log(t[chosen]), np.log(replicas.T), 1)
    return Estimate.of_replicas(slopes)
