"""Whether a set of Markov chains has converged, whichever sampler made them."""

from dataclasses import dataclass

import numpy as np

from ..inputs.checks import Floats

MAX_R_HAT = 1.05  # the chains' joint spread may exceed their own by 5 %
MIN_EFFECTIVE_SIZE = 400  # fixes a median to about 6 % of the posterior's width


@dataclass(frozen=True)
class Convergence:
    """The state of a set of chains. R-hat and the size are those of the worst parameter."""

    r_hat: float  #: rank-normalised and split (Vehtari and others, 2021)
    effective_size: float
    frozen_walkers: int  #: chains that moved in under 2 % of their steps
    divergences: int = 0  #: Hamiltonian trajectories that were abandoned

    @classmethod
    def of(cls, chains: Floats, divergences: int = 0) -> "Convergence":
        """Diagnose draws of shape (chains, draws, parameters)."""
        from arviz_stats.base import array_stats  # slow to import, and needed only here

        r_hat = array_stats.rhat(chains, chain_axis=0, draw_axis=1)
        effective_size = array_stats.ess(chains, chain_axis=0, draw_axis=1)
        moved = (np.diff(chains, axis=1) != 0).any(axis=2)
        frozen = moved.mean(axis=1) < 0.02  # R-hat may not show such a chain
        return cls(float(r_hat.max()), float(effective_size.min()), int(frozen.sum()), divergences)

    @property
    def problems(self) -> list[str]:
        """Why the chains cannot be trusted; empty if they can."""
        found = []
        # Each test is written with "not", so that a NaN fails it too.
        if not self.r_hat <= MAX_R_HAT:
            found.append(f"R-hat is {self.r_hat:.2f}")
        if not self.effective_size >= MIN_EFFECTIVE_SIZE:
            found.append(f"only {self.effective_size:.0f} effective draws")
        if self.frozen_walkers:
            found.append(f"{self.frozen_walkers} frozen walkers")
        return found
