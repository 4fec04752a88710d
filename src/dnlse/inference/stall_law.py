"""A law for the final slope of ln D, from the relaxation time τ of the tallest breather."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from ..inputs import checks
from ..inputs.checks import Floats, Seed
from .estimates import Estimate, TooFewData, require

_SHAKEN = 200  # copies of the data


@dataclass(frozen=True)
class StallLaw:
    """slope = −½ / (1 + τ(b)/T), with T = T0 + κ·t, and ln τ a parabola in ln b."""

    t0: Estimate  #: T0
    kappa: Estimate  #: κ
    # Row 0 is from the data, and each other row from a shaken copy.
    _ln_b: Floats
    _ln_tau: Floats
    _line: Floats  # ln T0 and ln κ, with the scatter about them

    def _ln_t(self, t: float) -> Floats:
        return np.logaddexp(self._line[:, 0], self._line[:, 1] + np.log(t))

    def _clock(self, b: Floats) -> Floats:
        if not self._ln_b[0] - 1e-9 < np.log(b[0]) < self._ln_b[-1] + 1e-9:
            raise TooFewData(f"it needs the relaxation time of a breather of height {b[0]:.1f}")
        rows = zip(np.log(b), self._ln_tau, strict=True)
        return np.array([np.interp(x, self._ln_b, row) for x, row in rows])

    def slope(self, b: Estimate, t: float) -> Estimate:
        """The slope of ln D over the decade before t, where the mean height is b."""
        shaken = np.append(b.value, np.random.default_rng(0).normal(b.value, b.error, _SHAKEN))
        return Estimate.of_replicas(-0.5 / (1 + np.exp(self._clock(shaken) - self._ln_t(t))))

    def height(self, t: float) -> Estimate:
        """The mean height at the onset, where τ = T and the slope is −¼. It never extrapolates."""
        wanted = self._ln_t(t)
        if not self._ln_tau[0, 0] < wanted[0] < self._ln_tau[0, -1]:
            raise TooFewData(f"it needs relaxation times on both sides of {np.exp(wanted[0]):.0f}")
        rows = zip(wanted, np.maximum.accumulate(self._ln_tau, axis=1), strict=True)
        return Estimate.of_replicas(np.exp([np.interp(x, row, self._ln_b) for x, row in rows]))


def _columns(curve: Mapping[float, Estimate]) -> Floats:
    rows = sorted((b, x.value, x.error) for b, x in curve.items())
    return checks.array("estimates", rows).reshape(-1, 3).T


def fit_stall(
    lifetimes: Mapping[float, Estimate],
    slopes: Sequence[tuple[float, Mapping[float, Estimate]]],
    seed: Seed = 0,
) -> StallLaw:
    """Fit one T to each curve of slopes, and then the line T0 + κ·t through them.

    For errors, all is repeated on data shaken by their own errors, and T is moved by as much as
    those of the curves scatter about the line. Slopes beyond the tallest timed height are not used.

    Args:
        lifetimes: for each mean height b, its `relaxation_time`.
        slopes: pairs of a length t and a curve, which gives the `decay_slope` at each b.
        seed: of the shaking.
    """
    require(len(lifetimes), 3, "relaxation times")
    rng, (b, tau, error) = checks.generator(seed), _columns(lifetimes)
    shake, noise = np.append(0, np.ones(_SHAKEN))[:, None], np.maximum(error / tau, 0.01)
    moved = np.log(tau) + shake * rng.normal(0, noise, (shake.size, b.size))
    parabolas = np.polyfit(np.log(b), moved.T, 2, w=1 / noise).T

    def ln_tau(heights: Floats) -> Floats:
        return parabolas @ np.vander(np.log(heights), 3).T

    trials, found = np.linspace(np.log(tau.min()), np.log(tau.max()) + 3, 600), []
    for length, curve in slopes:
        if timed := {height: x for height, x in curve.items() if height <= b[-1]}:
            heights, slope, error = _columns(timed)
            moved = slope + shake * rng.normal(0, error, (shake.size, slope.size))
            law = -0.5 / (1 + np.exp(ln_tau(heights) - trials[:, None, None]))
            found.append(
                (length, trials[(((law - moved) / error) ** 2).sum(axis=2).argmin(axis=0)])
            )
    require(len(found), 3, "curves of slopes")
    require(len({length for length, _ in found}), 2, "lengths of run")
    ln_length, each = np.log([x[0] for x in found]), np.array([x[1] for x in found]).T

    def misses(p: Floats, ln_t: Floats) -> Floats:
        return np.logaddexp(p[0], p[1] + ln_length) - ln_t

    fits = [least_squares(misses, [y.min(), -2], args=(y,), method="lm") for y in each]
    line, scatter = np.array([x.x for x in fits]), np.sqrt(2 * fits[0].cost / (len(found) - 2))
    t0, kappa = map(Estimate.of_replicas, np.exp(np.minimum(line.T, 100)))
    grid = np.geomspace(b[0], b[-1], 200)
    shift = shake * rng.normal(0, scatter, shake.shape)
    return StallLaw(t0, kappa, np.log(grid), ln_tau(grid), line + shift)
