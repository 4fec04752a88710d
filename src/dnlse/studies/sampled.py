"""The KS entropy of a very long orbit, from its rate in short windows.

The KS entropy is the time average of the KS rate, so the mean over many windows estimates it. The
fast part of the rate makes that mean noisy, which adds to the spread D between orbits. Two
interleaved sets of windows share the slow part and not the noise, so their covariance lacks it.
"""

import numpy as np
import xarray as xr

from ..inference.estimates import Estimate
from ..inference.records import even_records
from ..inputs import checks
from ..inputs.checks import Floats
from .arguments import checked_ensemble

__all__ = ["noise_free_spread"]  # `sampled_entropy` is public as `dnlse.sampled_entropy`


def _times_and_rates(ensemble: xr.Dataset) -> tuple[Floats, Floats]:
    checked_ensemble(ensemble, "ks_rate")
    times = checks.array("time", ensemble.time)
    if times[0] < 0 or (np.diff(times) <= 0).any():
        raise ValueError("times must be positive and increasing")
    return times, checks.array("ks_rate", ensemble.ks_rate.transpose(..., "time").values)


def sampled_entropy(ensemble: xr.Dataset) -> xr.Dataset:
    """The ensemble with ``ks_entropy(sample, time)`` as the running mean of its ``ks_rate``.

    Each rate stands for the interval that ends at its record. The studies accept the result, but
    its spread D is too high by the noise of sampling, and means little before a few dozen windows.

    Args:
        ensemble: from a run with ``record=["ks_rate"]``.
    """
    times, rates = _times_and_rates(ensemble)
    stretching = np.cumsum(rates * np.diff(times, prepend=0), axis=-1)
    # At t = 0 there is nothing to average yet, and the rate itself stands.
    running_mean = np.divide(stretching, times, out=rates.copy(), where=times > 0)
    dimensions = ensemble.ks_rate.transpose(..., "time").dims
    meaning = {"long_name": "running mean of ks_rate"}
    return ensemble.assign(ks_entropy=(dimensions, running_mean, meaning))


def noise_free_spread(ensemble: xr.Dataset) -> Estimate:
    """D at the end of a run with ``ks_rate``, without the noise of sampling.

    Its square is the covariance between the mean rates of the odd and of the even windows.
    """
    _, rates = even_records(*_times_and_rates(ensemble))
    means = np.column_stack([rates[:, 0::2].mean(axis=1), rates[:, 1::2].mean(axis=1)])
    return Estimate.of_bootstrap(lambda rows: np.sqrt(max(np.cov(rows.T)[0, 1], 0)), means)
