"""Make ensembles comparable: one lattice, one ensemble an energy, and one length of run."""

from collections.abc import Iterable
from functools import reduce

import numpy as np
import xarray as xr

from ..inference.estimates import TooFewData
from ..inputs import checks
from ..inputs.checks import Floats
from .arguments import checked_ensembles

__all__: list[str] = []  # it serves the other studies

Runs = dict[float, xr.Dataset]  # by ascending energy


def cut_to_common_length(
    ensembles: Iterable[xr.Dataset], t_max: float | None = None
) -> tuple[float, Runs]:
    """The common length, and the largest ensemble at each energy cut to it.

    By default the length is that of the shortest run. Runs shorter than ``t_max`` are left out.
    """
    runs = checked_ensembles(ensembles, "ks_entropy", "e")
    for name in ("n_sites", "a", "h", "g", "lattice"):
        if len({run.attrs.get(name) for run in runs}) > 1:
            raise ValueError(f"the ensembles must be of one lattice, but they differ in {name}")
    t_max = checks.positive("t_max", min(map(_length, runs)) if t_max is None else t_max)

    rounding = 1e-9 * t_max
    long_enough = [run for run in runs if _length(run) >= t_max - rounding]
    if not long_enough:
        raise TooFewData(f"it needs a run that lasts until t = {t_max:g}")
    long_enough.sort(key=lambda run: (run.e, run.sizes["sample"]))
    cut = {float(run.e): run.sel(time=slice(t_max + rounding)) for run in long_enough}

    for e, run in cut.items():
        if run.time.size == 0:
            raise TooFewData(f"it needs records up to t = {t_max:g}, and e = {e:g} has none")
    ends = [_length(run) for run in cut.values()]
    if min(ends) < 0.9 * max(ends):  # D then differs by up to 5 %, which is about its error
        checks.warn(f"the energies' last records range from t = {min(ends):g} to {max(ends):g}")
    return t_max, cut


def _length(run: xr.Dataset) -> float:
    """The last recorded time, which is earlier than the attribute ``t_max`` in a cut run."""
    return float(run.time[-1])


def shared_times(runs: Iterable[xr.Dataset]) -> Floats:
    """The times at which every ensemble has a record."""
    return reduce(np.intersect1d, [run.time.values for run in runs])


def at_shared_times(runs: Runs) -> Runs:
    """The runs at the times that they share, or else interpolated to those of the sparsest."""
    start = max(float(run.time[0]) for run in runs.values())
    end = min(map(_length, runs.values()))
    sparsest = min((run.time.sel(time=slice(start, end)).values for run in runs.values()), key=len)
    if sparsest.size == 0:
        raise TooFewData("it needs runs whose records overlap in time")
    shared = shared_times(runs.values())
    if shared.size >= sparsest.size / 4 and shared[-1] >= sparsest[-1] / 2:
        return {e: run.sel(time=shared) for e, run in runs.items()}
    checks.warn(
        "the energies were recorded at different times, so S_KS is interpolated. That lowers D "
        "where records are sparse: by up to 3 % if there are ten in a decade"
    )
    return {e: run[["ks_entropy"]].interp(time=sparsest) for e, run in runs.items()}
