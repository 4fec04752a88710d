"""The onset: the energy above which the spread D has stopped falling by the end of a run.

Over the last decade of a run, ln D falls against ln t with the slope −½ if the orbits have
forgotten their initial states, and with the slope 0 if they remember them. The onset is the energy
at which the slope passes halfway between the two. It needs no fitted law and no prior. Nor does it
depend on the number of trajectories, as the threshold of a significance test would.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import xarray as xr

from ..inference.estimates import Estimate, TooFewData
from ..inference.variance import decay_slope
from ..inputs.checks import Seed
from .common_length import cut_to_common_length

__all__ = ["ONSET_SLOPE", "find_onset"]

#: The slope of ln D against ln t that defines the onset: halfway from −½ to 0.
ONSET_SLOPE = -0.25


@dataclass(frozen=True)
class Onset:
    """The final slope of ln D at each energy, and where it passes −¼."""

    t_max: float  #: the length at which every run was cut
    slopes: dict[float, Estimate]  #: over the last decade, by ascending energy

    @property
    def bracketed(self) -> bool:
        """Whether D still falls at the lowest energy, and has stopped falling at the highest."""
        lowest = self.slopes[min(self.slopes)]
        highest = self.slopes[max(self.slopes)]
        return lowest.value < ONSET_SLOPE < highest.value

    @property
    def energy(self) -> Estimate:
        """The onset. It raises ``ValueError`` unless it is `bracketed`."""
        if not self.bracketed:
            raise TooFewData("it needs energies on both sides of the onset")
        return Estimate.of_crossing(self.slopes, ONSET_SLOPE)

    @property
    def lower_bound(self) -> float | None:
        """The highest energy at which the slope is two errors below −¼, if there is one."""
        still_falling = [e for e, x in self.slopes.items() if x.sigmas_from(ONSET_SLOPE) < -2]
        return max(still_falling, default=None)


def find_onset(
    ensembles: Iterable[xr.Dataset], t_max: float | None = None, seed: Seed = 0
) -> Onset:
    """Measure the final slope of ln D at each energy, and find where it passes −¼.

    Args:
        ensembles: a list, of one lattice and one norm density, with KS entropies. Those that are
            shorter than ``t_max`` are left out. Of two at one energy, the larger is used.
        t_max: the length at which to cut them all. By default it is that of the shortest.
        seed: of the bootstrap.
    """
    t_max, runs = cut_to_common_length(ensembles, t_max)
    slopes = {e: decay_slope(run.time, run.ks_entropy, seed) for e, run in runs.items()}
    return Onset(t_max, slopes)
