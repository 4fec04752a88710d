"""The bootstrap (Efron, 1979), which gives the error of any statistic of independent samples.

A resample draws as many samples as there are, with replacement. It is stored as a weight for each
sample, so that the means of all resamples are one matrix product. An array of *replicas* holds a
statistic of the data themselves in its first row, and that of a resample in each of the others.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..inputs.checks import Floats

N_RESAMPLES = 400  # an error is then itself uncertain by 1/√(2·400), under 4 %
MIN_SAMPLES = 4  # fewer have too few different resamples to show a spread
MIN_FOR_COVARIANCE = 8  # samples for the error of a covariance, which rests on fourth moments


def resampling_counts(n_samples: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """How often each sample is drawn, shape (1 + N_RESAMPLES, samples). Row 0 is all ones."""
    equal_chances = np.full(n_samples, 1 / n_samples)
    resamples = rng.multinomial(n_samples, equal_chances, N_RESAMPLES)
    return np.vstack([np.ones(n_samples, np.int64), resamples])


def resampling_weights(n_samples: int, rng: np.random.Generator) -> Floats:
    """`resampling_counts` as fractions, so that ``weights @ x`` is the replicas of a mean."""
    return resampling_counts(n_samples, rng) / n_samples


def redraw(
    values: ArrayLike, errors: ArrayLike, rng: np.random.Generator, n_draws: int = N_RESAMPLES
) -> Floats:
    """Replicas of independent values, each drawn anew from its Gaussian: a parametric bootstrap."""
    best = np.atleast_1d(values)
    return np.vstack([best, rng.normal(best, np.asarray(errors), (n_draws, best.size))])


def covariance_replicas(weights: Floats, x: Floats, y: Floats) -> Floats:
    """Replicas of the unbiased covariance, n/(n − 1)·(⟨xy⟩ − ⟨x⟩⟨y⟩), column by column."""
    n_samples = len(x)
    # Centring changes no covariance, and keeps a large mean from cancelling its digits.
    x = x - x.mean(axis=0)
    y = y - y.mean(axis=0)
    biased = weights @ (x * y) - (weights @ x) * (weights @ y)
    return biased * n_samples / (n_samples - 1)
