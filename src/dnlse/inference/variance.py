"""The spread D(t) of an ensemble, with errors from resampling whole trajectories."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..inputs import checks
from ..inputs.checks import Floats, Seed
from .estimates import Estimate, require

N_RESAMPLES = 400


def checked_records(
    times: ArrayLike, values: ArrayLike, name: str = "ks_entropy"
) -> tuple[Floats, Floats]:
    """Times, shape (times,), and values, shape (samples, times). A record at t = 0 is left out."""
    t, s = checks.array("times", times), checks.array(name, values)
    if t.ndim != 1 or s.ndim != 2 or s.shape[1] != t.size:
        raise ValueError(
            f"{name} must have shape (samples, {t.size}), one column a time, not {s.shape}"
        )
    if (t < 0).any() or (np.diff(t) <= 0).any():
        raise ValueError("times must be positive and increasing")
    return t[t > 0], s[:, t > 0]


def nearest(times: Floats, wanted: ArrayLike) -> NDArray[np.intp]:
    """The indices, without repeats, of the times nearest in ratio to those wanted."""
    return np.unique(np.abs(np.log(times / np.reshape(wanted, (-1, 1)))).argmin(axis=1))


def resampling_weights(n_samples: int, rng: np.random.Generator) -> Floats:
    """Bootstrap weights, shape (1 + N_RESAMPLES, samples). The first row is the data themselves."""
    equal = np.full(n_samples, 1 / n_samples)
    return np.vstack([equal, rng.multinomial(n_samples, equal, N_RESAMPLES) / n_samples])


def covariance_replicas(weights: Floats, x: Floats, y: Floats) -> Floats:
    """The unbiased covariance of each column of x with that of y, under each row of weights."""
    x, y, n = x - x.mean(axis=0), y - y.mean(axis=0), len(x)
    return (weights @ (x * y) - (weights @ x) * (weights @ y)) * n / (n - 1)


def spread_replicas(s: Floats, rng: np.random.Generator) -> Floats:
    """D at each time for the data and for each resample, shape (1 + N_RESAMPLES, times)."""
    require(len(s), 4, "trajectories")
    variance = covariance_replicas(resampling_weights(len(s), rng), s, s)
    # A resample of a tiny ensemble can repeat one trajectory. The floor keeps its log finite.
    return np.sqrt(np.maximum(variance, 1e-4 * variance[0]))


def spread(ks_entropy: ArrayLike, seed: Seed = 0) -> tuple[Floats, Floats]:
    """D(t), the standard deviation of S_KS over the ensemble, and its bootstrap error.

    Args:
        ks_entropy: shape (samples, times).
        seed: of the bootstrap, which resamples whole trajectories.

    Returns:
        D and its standard error, each of shape (times,).
    """
    s = np.atleast_1d(checks.array("ks_entropy", ks_entropy))
    replicas = spread_replicas(s, checks.generator(seed))
    return replicas[0], replicas[1:].std(axis=0, ddof=1)


def decay_slope(
    times: ArrayLike, ks_entropy: ArrayLike, seed: Seed = 0, *, t_min: float | None = None
) -> Estimate:
    """The slope of ln D against ln t over the last decade: −½ if orbits forget, 0 if they do not.

    The arguments are those of `fit_decay`, but ``t_min`` is by default t_max/10.
    """
    t, s = checked_records(times, ks_entropy)
    start = t[-1] / 10 if t_min is None else checks.positive("t_min", t_min, t[-1])
    chosen = nearest(t, np.geomspace(start, t[-1], 11))
    require(chosen.size, 3, "recorded times")
    replicas = spread_replicas(s[:, chosen], checks.generator(seed))
    return Estimate.of_replicas(np.polyfit(np.log(t[chosen]), np.log(replicas.T), 1)[0])
