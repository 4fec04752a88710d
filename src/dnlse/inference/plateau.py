"""An upper limit on the plateau D∞, from a run in which D may still be falling.

Cut each orbit into blocks. A plateau is a part of the KS rate that an orbit keeps in all of them,
so the variance *between* the orbits' means is D∞², plus what the scatter *within* an orbit leaves
in its mean. This is the analysis of variance with random effects. A slow but finite memory counts
as a part of the plateau, which errs on the safe side.
"""

import numpy as np
from scipy.special import chdtri

from ..inputs.checks import Floats

CONFIDENCE = 0.95
N_BLOCKS = 10  # more would tighten the limit by little, and let more of the memory count


def _degrees_of_freedom(means: Floats) -> float:
    """Those of a variance. Tails that are heavier than a Gaussian's leave it fewer."""
    deviations = means - means.mean()
    kurtosis = np.mean(deviations**4) / np.mean(deviations**2) ** 2
    return (means.size - 1) * 2 / (max(kurtosis, 3) - 1)


def plateau_limit(rates: Floats) -> float:
    """The limit at `CONFIDENCE`, from the KS rates in even intervals, shape (orbits, intervals)."""
    parts = np.array_split(rates, N_BLOCKS, axis=1)
    blocks = np.column_stack([part.mean(axis=1) for part in parts])
    means = blocks.mean(axis=1)

    between = means.var(ddof=1)
    within = blocks.var(axis=1, ddof=1).mean() / N_BLOCKS
    lasting = max(between - within, 0)

    freedom = _degrees_of_freedom(means)
    largest_between = between * freedom / chdtri(freedom, CONFIDENCE)
    return float(np.sqrt(lasting + largest_between - between))
