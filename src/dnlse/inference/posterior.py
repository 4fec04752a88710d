"""The posterior of a law for D(t), given the trajectories from which D was measured."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..inputs import checks
from ..inputs.checks import Floats
from .bootstrap import MIN_FOR_COVARIANCE
from .decay_law import DecayLaw, Parameters
from .estimates import require
from .records import checked_records, log_spaced, require_spread

N_POINTS = 12  # log-spaced times in the fit; more would add little but noise in the covariance
TOLERANCE = 0.02  # how far, in ln D, a law may stray at any one time with no statistical cause


def log_spread_covariance(ks_entropy: Floats) -> Floats:
    """The covariance of ln D between times, shape (times, times), from S_KS, (samples, times).

    To first order ln D is the mean over trajectories of z²/2, where z is S_KS standardised (the
    delta method). The sample covariance of z²/2 is right for any distribution, but noisy. So its
    correlations are shrunk halfway toward those that hold for a Gaussian, which are the squares of
    the correlations of S_KS itself.
    """
    standardised = (ks_entropy - ks_entropy.mean(axis=0)) / ks_entropy.std(axis=0)
    influence = standardised**2 / 2
    # A small ensemble seldom shows its tails, so the error is never put below a Gaussian's, ½.
    variance = np.maximum(influence.var(axis=0, ddof=1), 0.5)
    error = np.sqrt(variance / len(ks_entropy))
    measured_correlation = np.corrcoef(influence.T)
    gaussian_correlation = np.corrcoef(ks_entropy.T) ** 2
    return np.outer(error, error) * (measured_correlation + gaussian_correlation) / 2


def _fitted_records(
    times: ArrayLike, ks_entropy: ArrayLike, t_min: float | None
) -> tuple[Floats, Floats]:
    """The checked records at `N_POINTS` log-spaced times, from ``t_min`` or t_max/100 on."""
    t, entropies = checked_records(times, ks_entropy)
    require(len(entropies), MIN_FOR_COVARIANCE, "trajectories")
    start = t[-1] / 100 if t_min is None else checks.positive("t_min", t_min, t[-1])
    chosen = log_spaced(t, start, N_POINTS, least=DecayLaw.n_parameters + 1)
    require_spread(entropies[:, chosen])
    return t[chosen], entropies[:, chosen]


class Posterior:
    """The density of a law's parameters, in unbounded coordinates x.

    x[0] is the logarithm of the amplitude over the first measured D. It is counted in standard
    errors, so that all coordinates have a like scale. The others are the logits of the law's cube.

    The likelihood is a multivariate Student t in ln D, (1 + χ²/n)^(−(n + p)/2) for n trajectories
    and p times. It allows for the covariance having been estimated from the same trajectories
    (after Sellentin and Heavens, 2016).
    """

    def __init__(
        self,
        times: ArrayLike,
        ks_entropy: ArrayLike,
        law: DecayLaw,
        t_min: float | None,
        correlated: bool,
    ) -> None:
        self.law = law
        self.times, entropies = _fitted_records(times, ks_entropy, t_min)
        self.spread = entropies.std(axis=0, ddof=1)
        self._n_samples = len(entropies)
        self._tail_exponent = (self._n_samples + self.times.size) / 2

        covariance = log_spread_covariance(entropies)
        self.log_error = np.sqrt(np.diag(covariance))
        if not correlated:
            covariance = np.diag(self.log_error**2)
        self.covariance = covariance + TOLERANCE**2 * np.eye(self.times.size)
        # A row of residuals times this upper triangle is independent, with unit variance.
        self._whiten = np.linalg.inv(np.linalg.cholesky(self.covariance)).T.copy()

    def parameters(self, x: Any) -> Parameters:
        """The law's parameters, each of shape (points,), for x of shape (points, n_parameters)."""
        coordinates = x.T
        amplitude = self.spread[0] * np.exp(self.log_error[0] * coordinates[0])
        cube = 1 / (1 + np.exp(-coordinates[1:]))
        return self.law.parameters(amplitude, cube, self.times[0], self.times[-1])

    def chi_squared(self, x: Any) -> Any:
        """The squared whitened residual of ln D, for x of shape (points, n_parameters)."""
        parameters = self.parameters(np.asfortranarray(x))  # each coordinate is then contiguous
        model = self.law.spread(parameters, self.times[:, None])
        residuals = np.log(model / self.spread[:, None])
        return ((self._whiten.T @ residuals) ** 2).sum(axis=0)

    def log_likelihood(self, x: Any) -> Any:
        """The logarithm of the Student t, up to a constant, shape (points,)."""
        return -self._tail_exponent * np.log(1 + self.chi_squared(x) / self._n_samples)

    def log_prior(self, x: Any) -> Any:
        """Uniform on the cube, and a Gaussian of unit width in the logarithm of the amplitude."""
        # The logit of a uniform number has the logistic density, 1 / (2·cosh(x/2))².
        cube = -2 * np.log((2 * np.cosh(x[:, 1:] / 2)).prod(axis=1))
        log_amplitude = self.log_error[0] * x[:, 0]
        return cube - log_amplitude**2 / 2

    def log_density(self, x: Any) -> Any:
        """The log posterior up to a constant, shape (points,). It is −∞ where it overflows."""
        with np.errstate(all="ignore"):
            density = self.log_prior(x) + self.log_likelihood(x)
        return np.where(np.isfinite(density), density, -np.inf)

    def gradient(self, x: Floats) -> tuple[Floats, float]:
        """The gradient and the value of `log_density` at one point."""
        from .gradient import log_density_and_gradient  # numba is slow to import

        law = self.law
        settings = (float(law.power), float(law.gamma[0]), float(law.gamma[1]), float(law.longest))
        data = (self.times, self.spread, self._whiten, self.log_error[0], self._n_samples)
        gradient = np.empty(law.n_parameters)
        value = log_density_and_gradient(x, settings, data, gradient)
        return gradient, value

    def likely_points(self, size: int, rng: np.random.Generator) -> Floats:
        """Distinct starting points: draws from the prior, resampled by their likelihood.

        Taking the largest log likelihoods after adding Gumbel noise to each is the same as drawing
        without replacement, in proportion to the likelihood.
        """
        n_candidates = 8000  # enough for some to lie on every ridge
        candidates = rng.logistic(size=(n_candidates, self.law.n_parameters))
        scores = self.log_likelihood(candidates) + rng.gumbel(size=n_candidates)
        return candidates[np.argsort(-scores)[:size]]
