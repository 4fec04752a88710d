"""Does the spread D of the KS entropy keep falling with time, and how does it grow with energy?"""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

import xarray as xr

from ..inference.estimates import Estimate, TooFewData, require
from ..inference.green_kubo import measure_memory
from ..inference.variance import decay_slope, final_spread
from ..inputs.checks import Seed
from .common_length import cut_to_common_length

__all__ = ["measure_decay"]


@dataclass(frozen=True)
class Decay:
    """The state of each ensemble at the end of the shortest run, by ascending energy."""

    t_max: float  #: the length at which every run was cut
    spreads: dict[float, Estimate]  #: D at that time
    slopes: dict[float, Estimate]  #: of ln D against ln t, over the last decade
    #: the correlation of a trajectory's mean KS rates in the first and the last third of the run.
    #: An ensemble that is too small or too uneven for `measure_memory` has no entry.
    persistence: dict[float, Estimate]

    @property
    def widening(self) -> Estimate:
        """D at the highest energy over D at the lowest."""
        require(len(self.spreads), 2, "energies")
        lowest = self.spreads[min(self.spreads)]
        highest = self.spreads[max(self.spreads)]
        ratio = highest.value / lowest.value
        relative_error = math.hypot(lowest.error / lowest.value, highest.error / highest.value)
        return Estimate(ratio, ratio * relative_error)

    @property
    def least_certain_slope(self) -> Estimate:
        """The slope that is the fewest standard errors below zero."""
        return max(self.slopes.values(), key=lambda slope: slope.sigmas_from(0))

    def below(self, limit: float) -> "Decay":
        """The same, for the energies below ``limit`` alone."""

        def kept(curve: dict[float, Estimate]) -> dict[float, Estimate]:
            return {e: estimate for e, estimate in curve.items() if e < limit}

        if not kept(self.slopes):
            raise TooFewData(f"it needs an energy below {limit:g}")
        return Decay(self.t_max, kept(self.spreads), kept(self.slopes), kept(self.persistence))


def measure_decay(ensembles: Iterable[xr.Dataset], seed: Seed = 0) -> Decay:
    """Cut all ensembles at the length of the shortest, and measure how D ends in each.

    The arguments are those of `find_onset`.
    """
    t_max, runs = cut_to_common_length(ensembles)
    spreads = {e: final_spread(run.ks_entropy, seed) for e, run in runs.items()}
    slopes = {e: decay_slope(run.time, run.ks_entropy, seed) for e, run in runs.items()}
    persistence = {}
    for e, run in runs.items():
        with suppress(TooFewData):
            persistence[e] = measure_memory(run.time, run.ks_entropy, seed).persistence
    return Decay(t_max, spreads, slopes, persistence)
