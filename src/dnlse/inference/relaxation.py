"""The time over which a stationary quantity forgets its value, from an ensemble of records.

Inside this file, lags and times are counted in records.
"""

from dataclasses import dataclass

import numpy as np
from emcee.autocorr import auto_window
from numpy.typing import ArrayLike
from scipy.special import fdtrc

from ..inputs import checks
from ..inputs.checks import Floats, Seed
from .autocovariance import lagged_products, variance_of_running_mean
from .bootstrap import MIN_SAMPLES, resampling_weights
from .estimates import Estimate, TooFewData, require
from .records import checked_series, even_records, have_spread

_WINDOW = 5  # relaxation times; an exponential has under 1 % of its integral beyond them
_WINDOWS_IN_RUN = 3  # with fewer, the run cannot show that the integral has levelled off
_SIGNIFICANT = 4.0  # standard errors of ρ; it is high because many lags are looked at
_FALSE_ALARM = 1e-3  # the chance that a Gaussian process is wrongly said to have a frozen part


@dataclass(frozen=True)
class RelaxationTime(Estimate):
    """An `Estimate` of a relaxation time, which knows whether the run was long enough for it."""

    resolved: bool  #: if not, the integral was still growing, and the true time is longer
    lower_bound: float  #: at 95 % confidence; the number to quote for a time that is not resolved


class _Unresolved(Exception):
    """The run cannot give the whole integral, for the reason in the message."""


class _Autocorrelation:
    """ρ(s) about the mean of a whole ensemble, and its integral τ(M) = ½ + ρ(1) + … + ρ(M)."""

    def __init__(self, records: Floats) -> None:
        centred = records - records.mean()
        self.n_trajectories, self.n_lags = records.shape
        self.longest_window = self.n_lags // _WINDOWS_IN_RUN
        self._means = centred.mean(axis=1)
        self._products = lagged_products(centred)
        self._covariance = self._products.mean(axis=0)
        self.rho = self._covariance / self._covariance[0]
        self.integral = self.rho.cumsum() - 0.5

    def integral_replicas(self, weights: Floats, last_lag: int) -> Floats:
        """Replicas of τ(M), for M from 0 to ``last_lag``, each about its own mean."""
        means = weights @ self._means
        covariance = weights @ self._products[:, : last_lag + 1] - means[:, None] ** 2
        variance = np.maximum(covariance[:, :1], np.finfo(float).tiny)
        return covariance.cumsum(axis=1) / variance - 0.5

    def significance(self, window: int) -> Floats:
        """ρ in standard errors, at the lags from ``window`` to twice that.

        The error is the one that the scatter of the trajectories shows, or Bartlett's if that is
        larger. For a ρ that vanishes beyond the window, his is √[(1 + 2·Σ ρ²) / number of pairs].
        """
        lags = np.arange(window, 2 * window)
        n_pairs = self.n_trajectories * (self.n_lags - lags)
        bartlett = np.sqrt((2 * (self.rho[:window] ** 2).sum() - 1) / n_pairs)
        scatter = self._products[:, lags].std(axis=0, ddof=1) / self._covariance[0]
        return self.rho[lags] / np.maximum(bartlett, scatter / np.sqrt(self.n_trajectories))

    def has_frozen_part(self, window: int) -> bool:
        """Whether the trajectories' own means differ by more than the decay of ρ explains.

        This is the F-test of a one-way analysis of variance, for correlated records. A frozen part
        adds one constant to the covariance at every lag, so the level that is left just beyond the
        window is taken off first. What remains predicts the variance of a trajectory's mean.
        """
        level = max(self._covariance[window : 2 * window].mean(), 0.0)
        # The modulus errs on the safe side for an oscillation, whose sum would be mostly noise.
        decaying = np.abs(self._covariance - level)
        decaying[window:] = 0
        predicted = variance_of_running_mean(decaying)[-1]
        ratio = self._means.var(ddof=1) / predicted
        # The prediction is worth as many degrees of freedom as the records hold whole windows.
        n_windows = self.n_trajectories * self.n_lags / (2 * window + 1)
        return bool(fdtrc(self.n_trajectories - 1, n_windows, ratio) < _FALSE_ALARM)


def _self_consistent_window(integral: Floats) -> int:
    """The first lag M with M ≥ 5·τ(M), or the last lag if there is none."""
    # emcee would answer 0 if there is none, so the last lag is made to qualify.
    return int(auto_window(np.append(integral[:-1], 0), _WINDOW))


def _window_past_all_correlation(correlation: _Autocorrelation, window: int) -> int | None:
    """Double the window until no significant ρ follows it. None if the run ends first."""
    while np.abs(correlation.significance(window)).max() > _SIGNIFICANT:
        if window == correlation.longest_window:
            return None
        window = min(2 * window, correlation.longest_window)
    return window


def _resolved_replicas(correlation: _Autocorrelation, weights: Floats) -> Floats:
    """Replicas of the whole integral. Raises `_Unresolved` if this run cannot give it."""
    first_window = _self_consistent_window(correlation.integral)
    if first_window > correlation.longest_window:
        raise _Unresolved(f"the run is shorter than {_WINDOW * _WINDOWS_IN_RUN} relaxation times")

    window = _window_past_all_correlation(correlation, first_window)
    if window is None:
        if correlation.significance(correlation.longest_window).min() < -_SIGNIFICANT:
            raise TooFewData("it needs a run that outlasts the oscillation of the autocorrelation")
        raise _Unresolved("the autocorrelation has not died out within the run")
    if correlation.has_frozen_part(window):
        raise _Unresolved("each trajectory keeps its own mean, so a part is frozen or very slow")

    if window > first_window:
        # The mean of τ(M) over these lags is the integral under a flat-top window.
        return correlation.integral_replicas(weights, 2 * window)[:, window:].mean(axis=1)
    # Each resample finds its own window. Four times the data's leaves it room, and saves memory.
    integrals = correlation.integral_replicas(weights, 4 * window)
    return np.array([integral[_self_consistent_window(integral)] for integral in integrals])


def relaxation_time(
    times: ArrayLike, values: ArrayLike, seed: Seed = 0, *, allow_unresolved: bool = False
) -> RelaxationTime:
    """The integral of the autocorrelation of ``values``, such as an ensemble's ``peak_density``.

    With records Δ apart, τ = Δ·[½ + ρ(Δ) + … + ρ(MΔ)], so with no memory it is half a record. ρ is
    taken about the mean of the whole ensemble, and the error comes from the bootstrap of whole
    trajectories. The sum ends at five times its own value (Madras and Sokal, 1988). If ρ is still
    significant there, as an oscillating one is, the sum goes on until it is not, and is tapered by
    a flat-top window (Politis and Romano, 1995).

    The time is not *resolved* if the run is shorter than 15 τ, if ρ outlasts a third of the run, or
    if each trajectory keeps a mean of its own. The result is then the integral over a third of the
    run, and comes with an `AccuracyWarning`. Quote its ``lower_bound``. A frozen part is likely to
    be missed if it holds less than 5τ/t_max of the variance, or 15τ/t_max with 8 trajectories.

    Args:
        times: shape (times,). Only the evenly spaced ones are used, and they may start anywhere.
        values: shape (samples, times).
        seed: of the bootstrap.
        allow_unresolved: return an unresolved time with no warning, even from a run under 5 τ.

    Raises:
        ValueError: if the run is shorter than 5 τ, if ρ oscillates for as long as it lasts, or if
            the trajectories are all the same.
    """
    spacing, records = even_records(*checked_series(times, values, "values"))
    require(len(records), MIN_SAMPLES, "trajectories")
    if not have_spread(records).any():
        raise ValueError("values is the same for all trajectories, so it has no relaxation time")
    correlation = _Autocorrelation(records)
    weights = resampling_weights(len(records), checks.generator(seed))

    try:
        return _summary(spacing * _resolved_replicas(correlation, weights), resolved=True)
    except _Unresolved as unresolved:
        reason = str(unresolved)

    so_far = correlation.integral_replicas(weights, correlation.longest_window)[:, -1]
    time = _summary(spacing * so_far, resolved=False)
    if allow_unresolved:
        return time
    if _self_consistent_window(correlation.integral) == correlation.n_lags - 1:
        raise TooFewData(
            f"it needs a run of over {_WINDOW} relaxation times, and this one shows only that "
            f"the time is over {time.lower_bound:.3g}"
        )
    checks.warn(
        f"the relaxation time is not resolved, and is only known to be over "
        f"{time.lower_bound:.3g}: {reason}"
    )
    return time


def _summary(replicas: Floats, resolved: bool) -> RelaxationTime:
    estimate = Estimate.of_replicas(replicas)
    lower_bound = float(np.percentile(replicas[1:], 5))
    return RelaxationTime(estimate.value, estimate.error, resolved, lower_bound)
