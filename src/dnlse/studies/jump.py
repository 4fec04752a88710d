"""Does the plateau appear with a jump?

A fitted D∞ is too uncertain to tell, but the final spread is measured well. Its square is D∞², plus
a variance that is still dying away and that changes smoothly with e. So if D∞ jumps from zero to
some height, D² has a step of that height squared. We fit a parabola and a step to D² at the nearest
energies, by weighted least squares. Statisticians call this a regression discontinuity.

A parabola cannot follow a sharp bend, and the step then takes up part of the misfit. A true step
does not depend on how many energies are fitted, so the fit is repeated with fewer.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import xarray as xr

from ..inference.estimates import Estimate, TooFewData
from ..inference.least_squares import fit_linear
from ..inference.variance import final_spread
from ..inputs.checks import Seed
from .common_length import cut_to_common_length

__all__ = ["measure_jump"]

# The number of energies on each side of the step. With more, a parabola no longer follows D².
# With fewer, nothing is left over to check the fit's four parameters.
MOST_ON_A_SIDE = 4
FEWEST_ON_A_SIDE = 3


@dataclass(frozen=True)
class Jump:
    """The step of the final D² at one energy."""

    step: Estimate  #: the square of the jump of D∞; noise can make it negative
    narrow_step: Estimate  #: the same from three energies on each side, where a bend matters less
    largest_spread: float  #: the largest final D at any energy, which sets the scale of a jump

    @property
    def bound(self) -> float:
        """The highest jump of D∞ allowed, at 98 % confidence. A negative step counts as none."""
        return math.sqrt(max(self.step.value, 0.0) + 2 * self.step.error)


def measure_jump(
    ensembles: Iterable[xr.Dataset], at: float, t_max: float | None = None, seed: Seed = 0
) -> Jump:
    """Measure the step of D²(t_max) between the energies below ``at`` and those from it up.

    At least three energies must lie on each side. The other arguments are those of `find_onset`.
    """
    _, runs = cut_to_common_length(ensembles, t_max)
    below = [e for e in runs if e < at][-MOST_ON_A_SIDE:]
    above = [e for e in runs if e >= at][:MOST_ON_A_SIDE]
    if min(len(below), len(above)) < FEWEST_ON_A_SIDE:
        raise TooFewData(f"it needs {FEWEST_ON_A_SIDE} energies on each side of e = {at:g}")

    final = {e: final_spread(run.ks_entropy, seed) for e, run in runs.items()}

    def step_among(energies: list[float]) -> Estimate:
        spreads = np.array([final[e].value for e in energies])
        errors = np.array([final[e].error for e in energies])
        x = np.array(energies) - at
        terms = np.column_stack([x >= 0, x, x**2])
        fit = fit_linear(terms, spreads**2, np.diag((2 * spreads * errors) ** 2))
        return Estimate(float(fit.coefficients[1]), math.sqrt(fit.covariance[1, 1]))

    return Jump(
        step=step_among(below + above),
        narrow_step=step_among(below[-FEWEST_ON_A_SIDE:] + above[:FEWEST_ON_A_SIDE]),
        largest_spread=max(estimate.value for estimate in final.values()),
    )
