"""The time over which a stationary quantity forgets its value, from an ensemble of records.

Inside this file, lags and times are counted in records.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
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
# The most of a time that may rest on how ρ falls before the second record, which nothing shows. An
# exponential passes if its time is over 1.1 records, and then comes out under 7 % too long.
_UNSEEN_SHARE = 0.25


@dataclass(frozen=True)
class RelaxationTime(Estimate):
    """An `Estimate` of a relaxation time. One that is not resolved prints as a bound."""

    resolved: bool  #: whether the run is long enough for it, and the records are close enough
    lower_bound: float  #: at 95 % confidence
    upper_bound: float  #: at 95 % confidence; infinite if the run is too short

    @classmethod
    def of_integral(
        cls, integral: Estimate, spacing: float, first_rho: float, levelled_off: bool
    ) -> "RelaxationTime":
        """From an integral of ρ in records, ρ after one record, and whether the run sufficed."""
        # The sum takes ρ to fall evenly to the second record, but it may have dropped at once.
        unseen = max(1 - first_rho, 0) / 2
        margin = 1.645 * integral.error  # at 95 %, on one side
        return cls(
            value=spacing * integral.value,
            error=spacing * integral.error,
            resolved=bool(levelled_off and unseen <= _UNSEEN_SHARE * integral.value),
            lower_bound=spacing * max(integral.value - margin - unseen, 0),
            upper_bound=spacing * (integral.value + margin) if levelled_off else math.inf,
        )

    def __str__(self) -> str:
        if self.resolved:
            return super().__str__()
        if math.isinf(self.upper_bound):
            return f"over {_two_figures(self.lower_bound, math.floor):g}"
        return f"under {_two_figures(self.upper_bound, math.ceil):g}"


def _two_figures(bound: float, outwards: Callable[[float], int]) -> float:
    """A bound, rounded so that it stays true."""
    unit = 10.0 ** (math.floor(math.log10(abs(bound) or 1)) - 1)
    return outwards(bound / unit) * unit


class _Unresolved(Exception):
    """The run cannot give the whole integral, for the reason in the message."""


class _Autocorrelation:
    """ρ(s) about the mean of a whole ensemble, and its integral τ(M) = ½ + ρ(1) + … + ρ(M)."""

    def __init__(self, records: Floats) -> None:
        centred = records - records.mean()
        self.n_trajectories, self.n_lags = records.shape
        self.n_records = records.size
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
    from emcee.autocorr import auto_window  # slow to import, and needed only here

    # emcee would answer 0 if there is none, so the last lag is made to qualify.
    return int(auto_window(np.append(integral[:-1], 0), _WINDOW))


def _window_past_all_correlation(correlation: _Autocorrelation, window: int) -> int | None:
    """Double the window until no significant ρ follows it. None if the run ends first."""
    while np.abs(correlation.significance(window)).max() > _SIGNIFICANT:
        if window == correlation.longest_window:
            return None
        window = min(2 * window, correlation.longest_window)
    return window


def _whole_integral(correlation: _Autocorrelation, weights: Floats) -> Estimate:
    """The integral of ρ to its end. Raises `_Unresolved` if this run cannot give it."""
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

    # The mean of τ(M) over these lags is the integral under a flat-top window.
    replicas = correlation.integral_replicas(weights, 2 * window)[:, window:].mean(axis=1)
    return Estimate(float(replicas[0]), _error(replicas, window, correlation.n_records))


def _error(replicas: Floats, window: int, n_records: int) -> float:
    """The error of an integral under a flat-top window.

    A run that happens to lack long excursions gives both a short time and little scatter, so the
    bootstrap is surest just when the time is too short. Two things make up for that. The error is
    at least that of a Gaussian process, τ·√(2·Σ w² / records), where the squared weights of the
    lags on both sides add up to 8/3 windows. And since the error grows in proportion to the time,
    it is taken for a time that is one error longer.
    """
    time = abs(replicas[0])
    gaussian = time * math.sqrt(2 * (8 / 3 * window) / n_records)
    error = max(replicas[1:].std(), gaussian)
    return float(error * (1 + error / max(time, error)))


def relaxation_time(
    times: ArrayLike, values: ArrayLike, seed: Seed = 0, *, allow_unresolved: bool = False
) -> RelaxationTime:
    """The integral of the autocorrelation of ``values``, such as an ensemble's ``peak_density``.

    With records Δ apart, τ = Δ·[½ + ρ(Δ) + ρ(2Δ) + …], where ρ is taken about the mean of the whole
    ensemble. The sum is taken in full up to five times its own value (Madras and Sokal, 1988), or
    for as long as ρ is significant. It then fades out over as many lags again, so that a slow tail
    still counts: this is the flat-top window of Politis and Romano (1995).

    The error comes from the bootstrap of whole trajectories, and allows for the skew of the
    estimate. Two errors cover the true time in over 95 % of runs of a Gaussian process, and in
    85 to 95 % where a few long excursions carry the time.

    A time that is not *resolved* prints as a bound, and comes with an `AccuracyWarning`. It is
    "over" a bound if the run is shorter than 15 τ, if ρ outlasts a third of the run, or if each
    trajectory keeps a mean of its own; ``value`` is then the integral over a third of the run. It
    is "under" a bound if the records are too far apart to show how ρ falls. No run can show a
    frozen part that holds less than about 5τ/t_max of the variance, or 15τ/t_max with 8
    trajectories.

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

    levelled_off = True
    reason = "the records are too far apart to show how the autocorrelation falls"
    try:
        integral = _whole_integral(correlation, weights)
    except _Unresolved as unresolved:
        levelled_off = False
        reason = str(unresolved)
        so_far = correlation.integral_replicas(weights, correlation.longest_window)[:, -1]
        integral = Estimate.of_replicas(so_far)

    time = RelaxationTime.of_integral(integral, spacing, correlation.rho[1], levelled_off)
    if time.resolved or allow_unresolved:
        return time
    if _self_consistent_window(correlation.integral) == correlation.n_lags - 1:
        raise TooFewData(
            f"it needs a run of over {_WINDOW} relaxation times, and this one shows only that "
            f"the time is {time}"
        )
    checks.warn(f"the relaxation time is not resolved, and is only known to be {time}: {reason}")
    return time
