"""What makes a finished ensemble less accurate than promised, in sentences for its user."""

import xarray as xr

from ..dynamics.frame import least_resolved_growth
from ..dynamics.splitting import DRIFT_LIMIT
from .trajectory import DOUBLE_PRECISION


def faults(data: xr.Dataset) -> list[str]:
    """What went wrong in drawing and integrating the orbits."""
    n_drifting = int((~(data["energy_drift"] <= DRIFT_LIMIT)).sum())  # NaN counts too
    n_unconverged = int((data["sampler_converged"] == 0).sum())
    counts = {
        f"drift past the limit of {DRIFT_LIMIT:g}": n_drifting,
        "start from a chain that did not converge": n_unconverged,
    }
    return [f"{count} trajectories {fault}" for fault, count in counts.items() if count]


def _count_lost_in_rounding(data: xr.Dataset) -> int:
    """How many end with an S_KS that rounding may spoil. Only files from before 0.5 have any."""
    if "ks_entropy" not in data:
        return 0
    growth = data["ks_entropy"].isel(time=-1) * data.t_max
    is_small = growth < least_resolved_growth(data.n_sites, data.t_max // data["step"])
    return int((is_small & (data.get(DOUBLE_PRECISION, 0) != 1)).sum())


def shortcomings(data: xr.Dataset) -> list[str]:
    """The `faults`, and any S_KS that is lost in rounding. A table of results cannot tell."""
    if "energy_drift" not in data:
        return []
    found = faults(data)
    count = _count_lost_in_rounding(data)
    if count:
        found.append(f"{count} trajectories have a KS entropy so small that rounding may spoil it")
    return found
