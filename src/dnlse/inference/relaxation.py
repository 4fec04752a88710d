"""The time over which a stationary quantity forgets its value, from an ensemble of records."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.fft import irfft, rfft

from ..inputs import checks
from ..inputs.checks import Floats, Seed
from .estimates import Estimate, TooFewData, require
from .variance import checked_records, resampling_weights

MIN_RECORDS = 17
_WINDOW = 5  # relaxation times, at which the integral is cut (Madras and Sokal's rule)


def even_records(times: Floats, values: Floats) -> tuple[float, Floats]:
    """The longest gap between two records, and the values at its multiples."""
    gap = float(np.diff(times, prepend=0).max())
    wanted = gap * np.arange(1, int(times[-1] / gap + 1e-9) + 1)
    # A record sits on the integrator's grid, and so may be a little off its multiple.
    found = np.abs(times - wanted[:, None]).argmin(axis=1)
    require(
        int((np.abs(times[found] - wanted) < gap / 50).cumprod().sum()),
        max(wanted.size, MIN_RECORDS),
        "evenly spaced records",
    )
    return gap, values[:, found]


def lagged_products(x: Floats) -> Floats:
    """The mean of x(t)·x(t + lag) along each row, for lags of 0, 1, 2, … records."""
    length = x.shape[1]
    return irfft(np.abs(rfft(x, 2 * length)) ** 2)[:, :length] / np.arange(length, 0, -1)


def relaxation_time(times: ArrayLike, values: ArrayLike, seed: Seed = 0) -> Estimate:
    """The integral of the autocorrelation of ``values``, such as an ensemble's ``peak_density``.

    The mean that is removed is the ensemble's. The integral ends at five times its own value, and
    its error comes from resampling whole trajectories. With no memory it is half a record.

    Args:
        times: shape (times,). Only the evenly spaced ones are used.
        values: shape (samples, times).
        seed: of the bootstrap.

    Raises:
        ValueError: if the run is shorter than five such times, and so cannot measure it.
    """
    gap, x = even_records(*checked_records(times, values, "values"))
    require(len(x), 4, "trajectories")
    x, weights = x - x.mean(), resampling_weights(len(x), checks.generator(seed))
    covariance = weights @ lagged_products(x) - (weights @ x.mean(axis=1))[:, None] ** 2
    running = covariance.cumsum(axis=1) / np.maximum(covariance[:, :1], 1e-300) - 0.5
    enough = np.arange(x.shape[1]) >= _WINDOW * running
    if not enough[0].any():
        raise TooFewData(f"it needs a run of over {_WINDOW} relaxation times")
    ends = np.where(enough.any(axis=1), enough.argmax(axis=1), -1)
    return Estimate.of_replicas(gap * running[np.arange(len(ends)), ends])
