"""What makes a finished ensemble less accurate than promised, in sentences for its user."""

import numpy as np
import xarray as xr

from ..dynamics.splitting import DRIFT_LIMIT

# On linear rings, whose S_KS is zero, the computed one is up to twice our estimate of the rounding.
# This allows twice as much again.
_ROUNDING_MARGIN = 4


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
    """How many trajectories end with an S_KS that rounding alone could give.

    In each step, single precision changes the length of each of the N vectors by about its epsilon.
    """
    if "ks_rate" in data:
        entropy = data["ks_rate"].mean("time")
    elif "ks_entropy" in data:
        entropy = data["ks_entropy"].isel(time=-1)
    else:
        return 0
    step = np.minimum(data["step"], data.t_max)
    rounding = data.n_sites * np.finfo(np.float32).eps / step
    return int((entropy < _ROUNDING_MARGIN * rounding).sum())


def shortcomings(data: xr.Dataset) -> list[str]:
    """The `faults`, and any S_KS that is lost in rounding. A table of results cannot tell."""
    if "energy_drift" not in data:
        return []
    found = faults(data)
    count = _count_lost_in_rounding(data)
    if count:
        found.append(f"{count} trajectories have a KS entropy so small that it may be all rounding")
    return found
