"""A control of the plateau detector: real trajectories for which the right answer is known.

A positive control is a system that is certainly not ergodic, such as a ring cut in two. The fit
must detect its plateau, and at the right height. A negative control is an ergodic system, in which
the fit must detect none.
"""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..inference.estimates import Estimate
from ..inference.fit import fit_decay
from ..inputs import checks
from ..inputs.checks import Seed
from .arguments import checked_ensemble

__all__ = ["check_detector"]


@dataclass(frozen=True)
class DetectorControl:
    """What `fit_decay` finds in a positive and in a negative control."""

    fitted: Estimate  #: D∞ of the positive control, from the fit
    known: Estimate  #: the same, from the known limits of its orbits
    detected: bool  #: whether the fit finds that D has stalled there
    false_alarm: bool  #: whether it finds so in the negative control
    noise: float  #: the final D of the negative control, under which any plateau would be hidden
    converged: bool  #: whether both fits can be trusted


def check_detector(
    broken: xr.Dataset, limits: ArrayLike, ergodic: xr.Dataset, seed: Seed = 0
) -> DetectorControl:
    """Fit the decay of D in an ensemble with a known plateau, and in one that has none.

    The known plateau is the standard deviation of ``limits``, with its error from the bootstrap.

    Args:
        broken: an ensemble of a system that is not ergodic.
        limits: S_KS at infinite time for each of its trajectories, found without the fit.
        ergodic: an ensemble of a similar system that is ergodic, of the same length.
        seed: of the fits.
    """
    checked_ensemble(broken, "ks_entropy")
    checked_ensemble(ergodic, "ks_entropy")
    limits = checks.array("limits", limits)
    if limits.shape != (broken.sizes["sample"],):
        raise ValueError(
            f"limits must hold one number for each of the {broken.sizes['sample']} trajectories, "
            f"not an array of shape {limits.shape}"
        )
    broken_fit = fit_decay(broken.time, broken.ks_entropy, seed)
    ergodic_fit = fit_decay(ergodic.time, ergodic.ks_entropy, seed)
    return DetectorControl(
        fitted=broken_fit.estimate("D_inf"),
        known=Estimate.of_bootstrap(lambda values: float(np.std(values, ddof=1)), limits),
        detected=broken_fit.stalled,
        false_alarm=ergodic_fit.stalled,
        noise=float(ergodic_fit.spread[-1]),
        converged=broken_fit.converged and ergodic_fit.converged,
    )
