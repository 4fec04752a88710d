"""How large a plateau D∞ a long run still leaves room for.

No finite run can show that D∞ is zero. But a plateau is a part of the KS rate that a trajectory
keeps for ever, and `dnlse.inference.plateau` puts an upper limit on that. The limit falls with the
length of the run, for as long as no plateau holds it up.
"""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from .. import paper
from ..inference.estimates import Estimate, require
from ..inference.green_kubo import Memory, measure_memory
from ..inference.records import MIN_EVEN_RECORDS, even_records
from ..inference.variance import decay_slope
from ..inputs import checks
from ..inputs.checks import Seed
from .arguments import checked_ensemble, units_of

__all__ = ["bound_plateau", "with_plateau"]

# After this many of its decay times, the paper's exponential term is down to 2 % of its start.
DECAY_TIMES_TO_WAIT = 4


@dataclass(frozen=True)
class PlateauBound:
    """What one run says of the limit of D."""

    e: float  #: the energy per site
    t_max: float  #: the length of the run
    n_orbits: int  #: in the ensemble
    bounds: dict[float, float]  #: on D∞ at 95 %, from the run cut at t_max, t_max/2, t_max/4, …
    memory: Memory  #: of the whole run
    slope: Estimate  #: of ln D against ln t, from ``slope_start`` to the end
    slope_start: float  #: t_max/10, or four times the paper's τ_exp if the run allows a later start

    @property
    def bound(self) -> float:
        """The upper bound on D∞ from the whole run, at 95 %."""
        return self.bounds[self.t_max]


def bound_plateau(ensemble: xr.Dataset, seed: Seed = 0) -> PlateauBound:
    """Bound D∞ from above, with no fitted law, and again with the run cut ever shorter.

    The ensemble needs KS entropies at evenly spaced times. The seed is that of the bootstrap.
    """
    rate_unit, _ = units_of(checked_ensemble(ensemble, "ks_entropy", "e"))
    t_max = float(ensemble.time[-1])
    memory = measure_memory(ensemble.time, ensemble.ks_entropy, seed)

    bounds = {t_max: memory.plateau_bound}
    for length in _halved_lengths(ensemble):
        cut = ensemble.sel(time=slice(length))
        bounds[length] = measure_memory(cut.time, cut.ks_entropy, seed).plateau_bound

    slope_start = DECAY_TIMES_TO_WAIT * paper.TAU_EXP / rate_unit
    if not t_max / 10 < slope_start <= t_max / 3:  # a slope needs a span of a factor of three
        slope_start = t_max / 10
    slope = decay_slope(ensemble.time, ensemble.ks_entropy, seed, t_min=slope_start)
    n_orbits = ensemble.sizes["sample"]
    return PlateauBound(float(ensemble.e), t_max, n_orbits, bounds, memory, slope, slope_start)


def with_plateau(ensemble: xr.Dataset, height: float, seed: Seed = 0) -> xr.Dataset:
    """A control that is certainly not ergodic: each orbit's S_KS gets a fixed Gaussian offset.

    The offsets have a standard deviation of exactly ``height``. If the ensemble was ergodic, that
    is its true D∞.
    """
    n_orbits = checked_ensemble(ensemble, "ks_entropy").sizes["sample"]
    require(n_orbits, 2, "trajectories")
    draws = checks.generator(seed).standard_normal(n_orbits)
    offsets = checks.finite("height", height) * (draws - draws.mean()) / draws.std(ddof=1)
    return ensemble.assign(ks_entropy=ensemble.ks_entropy + xr.DataArray(offsets, dims="sample"))


def _halved_lengths(ensemble: xr.Dataset) -> list[float]:
    """About t_max/2, t_max/4, …, as long as these hold enough evenly spaced records."""
    times = ensemble.time.values
    _, (even_times,) = even_records(times, times[np.newaxis])
    lengths = []
    n_records = even_times.size // 2
    # The first records of a file lie closer than the even spacing, which a short cut would hide.
    while n_records >= 1.5 * MIN_EVEN_RECORDS:
        lengths.append(float(even_times[n_records - 1]))
        n_records //= 2
    return lengths
