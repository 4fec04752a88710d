"""An empirical law for the final slope of ln D, from the relaxation time τ of the tallest breather.

The slope over the decade before t is −½ / (1 + τ/T). It is −½ for a breather that relaxes quickly,
0 for a frozen one, and halfway at τ = T. That crossover time grows with the run, as T0 + κ·t.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from ..inputs import checks
from ..inputs.checks import Floats, Seed
from .bootstrap import redraw
from .estimates import Estimate, TooFewData, as_arrays, require

_REDRAWS = 200  # of the inputs; each costs a nonlinear fit


def _law(log_tau: Floats, log_crossover: Floats) -> Floats:
    """The slope, −½ / (1 + τ/T)."""
    return -0.5 / (1 + np.exp(log_tau - log_crossover))


@dataclass(frozen=True)
class StallLaw:
    """slope = −½ / (1 + τ(b)/T), with T = T0 + κ·t, and ln τ a parabola in ln b."""

    t0: Estimate  #: T0
    kappa: Estimate  #: κ
    _log_heights: Floats  # shape (heights,)
    _log_tau: Floats  # at those heights, shape (replicas, heights)
    _log_constants: Floats  # ln T0 and ln κ, with the scatter about them, shape (replicas, 2)

    def _log_crossover(self, t: float) -> Floats:
        """Replicas of ln T, for a run of length t."""
        log_t0, log_kappa = self._log_constants.T
        return np.logaddexp(log_t0, log_kappa + np.log(t))

    def slope(self, b: Estimate, t: float) -> Estimate:
        """The slope of ln D over the decade before t, where the mean height is b."""
        lowest, highest = self._log_heights[[0, -1]]
        if not lowest - 1e-9 < np.log(b.value) < highest + 1e-9:  # the ends count as inside
            raise TooFewData(f"it needs the relaxation time of a breather of height {b.value:.1f}")
        log_heights = np.log(redraw(b.value, b.error, np.random.default_rng(0), _REDRAWS)[:, 0])
        log_tau = [
            np.interp(log_height, self._log_heights, curve)
            for log_height, curve in zip(log_heights, self._log_tau, strict=True)
        ]
        return Estimate.of_replicas(_law(np.array(log_tau), self._log_crossover(t)))

    def height(self, t: float) -> Estimate:
        """The mean height at the onset, where τ = T and the slope is −¼. It never extrapolates."""
        wanted = self._log_crossover(t)
        shortest, longest = self._log_tau[0, [0, -1]]
        if not shortest < wanted[0] < longest:
            raise TooFewData(f"it needs relaxation times on both sides of {np.exp(wanted[0]):.0f}")
        rising = np.maximum.accumulate(self._log_tau, axis=1)  # only such a curve has an inverse
        log_heights = [
            np.interp(log_tau, curve, self._log_heights)
            for log_tau, curve in zip(wanted, rising, strict=True)
        ]
        return Estimate.of_replicas(np.exp(log_heights))


def _log_tau_at(heights: Floats, parabolas: Floats) -> Floats:
    """Replicas of ln τ, shape (replicas, heights), from those of the parabola's coefficients."""
    return parabolas @ np.vander(np.log(heights), 3).T


def _fit_crossover(
    curve: Mapping[float, Estimate], parabolas: Floats, trials: Floats, rng: np.random.Generator
) -> Floats:
    """Replicas of the ln T, among ``trials``, that gives one curve of slopes its least χ²."""
    heights, slopes, errors = as_arrays(curve)
    measured = redraw(slopes, errors, rng, _REDRAWS)
    predicted = _law(_log_tau_at(heights, parabolas), trials[:, None, None])
    chi_squared = (((predicted - measured) / errors) ** 2).sum(axis=2)
    best = chi_squared.argmin(axis=0)
    if best[0] in (0, len(trials) - 1):
        checks.warn(
            "a curve of slopes is too near 0 or −½ throughout to fix its crossover time, so the "
            "law and its errors cannot be trusted"
        )
    return trials[best]


def _fit_growth(lengths: Sequence[float], log_crossovers: Floats) -> tuple[Floats, float]:
    """Replicas of (ln T0, ln κ), and the scatter of the measured ln T about ln(T0 + κ·t)."""
    log_lengths = np.log(lengths)

    def residuals(constants: Floats, measured: Floats) -> Floats:
        log_t0, log_kappa = constants
        return np.logaddexp(log_t0, log_kappa + log_lengths) - measured

    fits = [
        least_squares(residuals, [measured.min(), np.log(0.1)], args=(measured,), method="lm")
        for measured in log_crossovers
    ]
    sum_of_squares = 2 * fits[0].cost
    scatter = np.sqrt(sum_of_squares / (len(lengths) - 2))
    return np.array([fit.x for fit in fits]), scatter


def fit_stall(
    lifetimes: Mapping[float, Estimate],
    slopes: Sequence[tuple[float, Mapping[float, Estimate]]],
    seed: Seed = 0,
) -> StallLaw:
    """Fit one T to each curve of slopes, and then the line T0 + κ·t through them.

    The errors come from a parametric bootstrap, and include the scatter of the curves' T about the
    line. Slopes beyond the greatest height that has a relaxation time are not used.

    Args:
        lifetimes: for each mean height b, its `relaxation_time`.
        slopes: pairs of a length t and a curve, which gives the `decay_slope` at each b.
        seed: of the bootstrap.
    """
    require(len(lifetimes), 3, "relaxation times")
    rng = checks.generator(seed)
    heights, tau, tau_errors = as_arrays(lifetimes)
    checks.positive("the lowest height", heights[0])
    checks.positive("the shortest relaxation time", tau.min())
    log_errors = np.maximum(tau_errors / tau, 0.01)  # so that no one point pins the parabola
    log_tau = redraw(np.log(tau), log_errors, rng, _REDRAWS)
    parabolas = np.polyfit(np.log(heights), log_tau.T, 2, w=1 / log_errors).T

    # The trial values of T reach a factor of 20 beyond the relaxation times, in steps of 2 %.
    trials = np.arange(np.log(tau.min() / 20), np.log(tau.max() * 20), 0.02)
    lengths = []
    log_crossovers = []
    for length, curve in slopes:
        covered = {height: slope for height, slope in curve.items() if height <= heights[-1]}
        if covered:
            lengths.append(length)
            log_crossovers.append(_fit_crossover(covered, parabolas, trials, rng))
    require(len(lengths), 3, "curves of slopes")
    require(len(set(lengths)), 2, "lengths of run")

    log_constants, scatter = _fit_growth(lengths, np.array(log_crossovers).T)
    t0, kappa = np.exp(np.minimum(log_constants.T, 100))  # a replica may not fix T0 or κ
    # Adding one number to both logarithms scales T, at every length of run alike.
    common_shift = redraw(0.0, scatter, rng, _REDRAWS)
    tabulated = np.geomspace(heights[0], heights[-1], 200)  # to be interpolated both ways
    return StallLaw(
        t0=Estimate.of_replicas(t0),
        kappa=Estimate.of_replicas(kappa),
        _log_heights=np.log(tabulated),
        _log_tau=_log_tau_at(tabulated, parabolas),
        _log_constants=log_constants + common_shift,
    )
