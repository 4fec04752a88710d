"""Make ensembles comparable: one lattice, one ensemble an energy, and one length of run."""

from collections.abc import Iterable, Sequence
from functools import reduce

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ..inference.estimates import TooFewData
from ..inputs import checks
from ..inputs.checks import Floats
from .arguments import checked_ensembles

__all__ = ["at_times"]

Runs = dict[float, xr.Dataset]  # by ascending energy

_SAME_TIME = 0.01  # a record this near a time, in proportion, has its D to half a per cent
# The largest ratio of two times between which S_KS is interpolated. It admits ten records in a
# decade, and lowers D by under 3 %, which is half the error of D from 150 trajectories.
_CLOSE_RECORDS = 1.3


def cut_to_common_length(
    ensembles: Iterable[xr.Dataset], t_max: float | None = None
) -> tuple[float, Runs]:
    """The common length, and the largest ensemble at each energy cut to it.

    By default the length is that of the shortest run. Runs shorter than ``t_max`` are left out.
    A run with no record at that time is interpolated, or refused if its records are too far apart.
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
    largest = {float(run.e): run for run in long_enough}
    return t_max, {e: _cut(run, t_max) for e, run in largest.items()}


def _cut(run: xr.Dataset, t_max: float) -> xr.Dataset:
    _require_known_at(run, t_max)
    cut = run.sel(time=slice(t_max * (1 + 1e-9)))
    if cut.time.size and _length(cut) >= t_max * (1 - _SAME_TIME):
        return cut
    return at_times(run, np.append(cut.time, t_max))


def at_times(run: xr.Dataset, times: Floats | float) -> xr.Dataset:
    """An ensemble's S_KS at the given times: as recorded, interpolated, or NaN outside the run."""
    entropy = run[["ks_entropy"]]
    if np.isin(times, run.time).all():  # one record alone cannot be interpolated
        return entropy.sel(time=times)
    return entropy.interp(time=times)


def _is_known_at(run: xr.Dataset, times: Floats) -> NDArray[np.bool_]:
    """Whether the run has a record at each time, or close ones on both sides of it."""
    records = np.concatenate([[0], run.time.values, [np.inf]])
    following = np.searchsorted(records, times)
    before, after = records[following - 1], records[following]
    is_at_record = np.minimum(times - before, after - times) <= _SAME_TIME * times
    return is_at_record | (after <= _CLOSE_RECORDS * before)


def _require_known_at(run: xr.Dataset, time: float) -> None:
    if time < run.time[0] or not _is_known_at(run, np.array([time])).all():
        nearest = float(run.time.sel(time=time, method="nearest"))
        which = f"the run at e = {run.e:g}" if "e" in run.attrs else "one run"
        raise TooFewData(
            f"it needs a record of every run near t = {time:g}, to compare them at one time, and "
            f"the nearest of {which} is at t = {nearest:g}"
        )


def _length(run: xr.Dataset) -> float:
    """The last recorded time, which is earlier than the attribute ``t_max`` in a cut run."""
    return float(run.time[-1])


def comparable_times(runs: Sequence[xr.Dataset]) -> Floats:
    """Times at which S_KS is known in every run, up to the end of the shortest.

    They are the times that all have recorded, if those are enough. Otherwise they are those of the
    sparsest run to which the others can be interpolated.
    """
    start = max(float(run.time[0]) for run in runs)
    end = min(map(_length, runs))
    for run in runs:
        _require_known_at(run, end)
    sparsest = min((run.time.sel(time=slice(start, end)).values for run in runs), key=len)
    shared = reduce(np.intersect1d, [run.time.values for run in runs])
    if end in shared and shared.size >= sparsest.size / 4:
        return shared
    times = np.union1d(sparsest, [end])
    return times[np.all([_is_known_at(run, times) for run in runs], axis=0)]


def at_comparable_times(runs: Runs) -> Runs:
    """S_KS of each run at the `comparable_times`."""
    times = comparable_times(list(runs.values()))
    return {e: at_times(run, times) for e, run in runs.items()}
