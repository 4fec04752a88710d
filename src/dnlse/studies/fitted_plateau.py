"""The paper's critical fit at every energy, and the paper's own criterion for a plateau.

The paper calls ergodicity broken where the posterior of D∞ has negligible mass at zero. It puts no
numbers on "negligible" and "zero", so the two constants below are ours.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr

from ..ensembles.processes import parallel_map
from ..inference.estimates import Misfit, TooFewData
from ..inference.fit import DecayFit, fit_decay
from ..inputs.checks import Seed
from .arguments import units_of
from .common_length import cut_to_common_length

__all__ = ["NEAR_ZERO", "NEGLIGIBLE_MASS", "fit_plateaus"]

#: A D∞ below this, in units of the hopping, counts as zero. It is a twentieth of the largest spread
#: of the paper's ring, and about the least that a fit near its critical energy can resolve.
NEAR_ZERO = 0.05

#: A posterior probability below this is negligible. It is the customary level of a test.
NEGLIGIBLE_MASS = 0.05


@dataclass(frozen=True)
class Plateaus:
    """The fit of the decay law at each energy, with all runs cut at one length."""

    t_max: float  #: that length
    fits: dict[float, DecayFit]  #: by ascending energy
    near_zero: float = NEAR_ZERO  #: `NEAR_ZERO` in the units of the ensembles

    @property
    def converged(self) -> bool:
        """Whether the chains of every fit can be trusted."""
        return all(fit.converged for fit in self.fits.values())

    @property
    def misfit(self) -> Misfit:
        """How well the law fits, over all energies."""
        return sum((fit.misfit for fit in self.fits.values()), start=Misfit(0.0, 0))

    @property
    def mass_at_zero(self) -> dict[float, float]:
        """At each energy, the posterior probability that D∞ is below `near_zero`."""
        return {
            e: float(np.mean(fit.samples["D_inf"] < self.near_zero)) for e, fit in self.fits.items()
        }

    @property
    def appears_between(self) -> tuple[float, float]:
        """The two energies between which the mass at zero becomes negligible.

        Noise can put one energy on the wrong side, so we take the dividing line that leaves the
        fewest on the wrong side. If several lines tie, the interval covers them all. It raises
        ``ValueError`` if the best line lies outside the fitted energies.
        """
        energies = list(self.fits)
        has_plateau = [mass < NEGLIGIBLE_MASS for mass in self.mass_at_zero.values()]

        # Line k lies just below energies[k], and the last one lies above them all.
        on_wrong_side = [
            has_plateau[:k].count(True) + has_plateau[k:].count(False)
            for k in range(len(energies) + 1)
        ]
        best = [k for k, count in enumerate(on_wrong_side) if count == min(on_wrong_side)]
        if best[0] == 0 or best[-1] == len(energies):
            raise TooFewData("it needs low energies with no plateau, and high energies with one")
        return energies[best[0] - 1], energies[best[-1]]


def fit_plateaus(
    ensembles: Iterable[xr.Dataset], t_max: float | None = None, seed: Seed = 0
) -> Plateaus:
    """Fit D(t) = D∞ + K1·t^γ + K2·exp(−t/τ_exp) at each energy, on all cores.

    The arguments are those of `find_onset`, and the seed is that of the Markov chains.
    """
    t_max, runs = cut_to_common_length(ensembles, t_max)
    entropies = [run.ks_entropy for run in runs.values()]
    fits = parallel_map(partial(_fit, seed=seed), entropies)
    rate_unit, _ = units_of(runs[min(runs)])
    return Plateaus(t_max, dict(zip(runs, fits, strict=True)), NEAR_ZERO * rate_unit)


def _fit(ks_entropy: xr.DataArray, seed: Seed) -> DecayFit:
    return fit_decay(ks_entropy.time, ks_entropy, seed)
