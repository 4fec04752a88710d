"""Evidence that an archive comes from this code, of a kind that holds on any processor.

Each check yields one sentence for each problem that it finds.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr
from scipy import stats

from ..dynamics.integrator import evolve
from ..dynamics.lyapunov import lyapunov_spectrum
from ..dynamics.rate_window import window_rate
from ..dynamics.recorder import BREATHER_OBSERVABLES
from ..dynamics.splitting import Orbit
from ..inputs.checks import Floats
from . import accuracy, netcdf
from .archive import PLAN
from .manifest import CHECKSUMS, checksum, read_checksums
from .plan import read_plan
from .recipe import Ensemble
from .store import Store
from .trajectory import DOUBLE_PRECISION, Job, work_to_the_end

_REPLAY_TIME = 8.0  # over which chaos magnifies rounding by no more than about 1e5
# The tangent vectors are in single precision. The orbit is in double, but is stored in single.
_REPLAY_TOLERANCES = {"ks_entropy": 1e-4, "peak_density": 1e-6}
_STATE_TOLERANCE = 1e-6  # of a replayed amplitude, in units of √a
_REPLAYED_WINDOWS = 32  # the most samples whose first KS rate is measured again

# The comparison with fresh ensembles, sized to take seconds.
_FRESH_FILES = 3
_FRESH_SAMPLES = 48
_FRESH_TIME = 100.0
_MIN_SAMPLES = 20  # of a file. With fewer, the tests raise false alarms far more often
_FALSE_ALARM = 1e-5  # the chance of it, for each statistical test


def _check_contents(ensemble: Ensemble, data: xr.Dataset) -> Iterator[str]:
    """Whether the file is what the plan asks for, and agrees with itself."""
    if data.sizes["sample"] != ensemble.n_samples:
        yield f"holds {data.sizes['sample']} samples, not the plan's {ensemble.n_samples}"
    if not np.array_equal(data["time"], ensemble.times):
        yield "its recorded times are not the plan's"
    required = netcdf.required_variables(ensemble.tangent, ensemble.record)
    has_gaps = any(data[name].isnull().any() for name in required)  # the others may have them
    if has_gaps or any(np.isinf(variable).any() for variable in data.values()):
        yield "holds values that are not finite"
        return
    yield from accuracy.faults(data)

    lattice = ensemble.lattice
    states = netcdf.initial_states(data)
    if ensemble.initial is None:
        densities = np.column_stack([lattice.energy(states), lattice.norm(states)])
        densities /= lattice.n_sites
        tolerance = 1e-10  # well above the error of the sampler's projection
        if not np.allclose(densities, [ensemble.e, ensemble.a], rtol=tolerance, atol=tolerance):
            yield "its initial states do not lie on the manifold of (e, a)"
    elif not np.array_equal(states, ensemble.initial[: len(states)]):
        yield "its initial states are not the plan's"
    if "state" in ensemble.record:
        density = data["state_real"] ** 2 + data["state_imag"] ** 2
        if not np.allclose(density.max("site"), data["peak_density"], rtol=1e-6, atol=0):
            yield "its states do not have its peak_density"
    if ensemble.tangent:
        positive_sum = data["exponents"].values.clip(min=0).sum(axis=1)
        if not np.allclose(positive_sum, data["ks_entropy"][:, -1], rtol=1e-5):  # single precision
            yield "its exponents do not add up to its final S_KS"


def _check_replay(ensemble: Ensemble, data: xr.Dataset) -> Iterator[str]:
    """Whether the first, the middle and the last state give their first records again."""
    early = data.sel(time=(data["time"] > 0) & (data["time"] <= max(_REPLAY_TIME, ensemble.step)))
    times = early["time"].values
    if times.size == 0:
        return
    states = netcdf.initial_states(data)
    for index in sorted({0, len(states) // 2, len(states) - 1}):
        stored = early.isel(sample=index)
        _, frame_seed = ensemble.seeds(index)
        start = (ensemble.lattice, states[index], times[-1], float(stored["step"]))
        precision = "float64" if stored.get(DOUBLE_PRECISION) == 1 else "float32"
        replay = lyapunov_spectrum(*start, frame_seed, times=times, precision=precision)
        for name, tolerance in _REPLAY_TOLERANCES.items():
            if name not in stored:
                continue
            if not np.allclose(getattr(replay, name), stored[name], rtol=tolerance, atol=0):
                yield f"a replay of sample {index} does not give its {name}"
        if "state" in ensemble.record:
            stored_states = stored["state_real"].values + 1j * stored["state_imag"].values
            error = np.abs(evolve(*start, times=times).states - stored_states).max()
            if not error <= _STATE_TOLERANCE * np.sqrt(ensemble.a):
                yield f"a replay of sample {index} does not give its states"


def _check_rates(ensemble: Ensemble, data: xr.Dataset) -> Iterator[str]:
    """Whether new windows give the first KS rates again.

    A window outlasts the time for which two processors follow one orbit, so the rates need agree
    only on average (a paired t-test).
    """
    first = data.isel(time=0, sample=slice(_REPLAYED_WINDOWS))
    stored = first["ks_rate"].values
    if stored.size < 2 or first["time"] > max(_REPLAY_TIME, ensemble.step):
        return
    replayed = []
    for state, step in zip(netcdf.initial_states(first), first["step"].values, strict=True):
        orbit = Orbit(ensemble.lattice, state, step)
        orbit.advance(step, round(float(first["time"]) / step))
        replayed.append(window_rate(orbit))
    gaps = replayed - stored
    by_chance = stats.t.isf(_FALSE_ALARM / 2, gaps.size - 1) * stats.sem(gaps)
    by_rounding = _REPLAY_TOLERANCES["ks_entropy"] * np.abs(stored).mean()
    if not abs(gaps.mean()) <= by_chance + by_rounding:
        yield "new windows do not give its ks_rate"


def _fresh_ensemble(ensemble: Ensemble, t_max: float) -> xr.Dataset:
    """A short run with other random numbers, which spends no time on optional observables."""
    recipe = replace(ensemble.shortened(t_max), seed=ensemble.seed + 1, record=())
    jobs = [Job.of(recipe, index) for index in range(_FRESH_SAMPLES)]
    samples = [work_to_the_end(replace(job, observables=BREATHER_OBSERVABLES)) for job in jobs]
    return netcdf.to_dataset(recipe, samples)


def _compared_quantities(data: xr.Dataset, time: float) -> dict[str, Floats]:
    """One number a sample that tests the dynamics, and one that tests the sampler."""
    name = "ks_entropy" if "ks_entropy" in data else "peak_density"
    fourth_moment = (np.abs(netcdf.initial_states(data)) ** 4).mean(axis=1)
    return {name: data[name].sel(time=time).values, "|ψ|⁴": fourth_moment}


def _compared_time(ensemble: Ensemble) -> float:
    """The recorded time that is nearest to `_FRESH_TIME`."""
    times = ensemble.times[ensemble.times > 0]
    return float(times[np.abs(times - _FRESH_TIME).argmin()])


def _can_be_compared(ensemble: Ensemble) -> bool:
    """Whether a fresh ensemble can be drawn, is quick to run, and has enough to be tested on."""
    is_quick = _compared_time(ensemble) <= 2 * _FRESH_TIME
    return ensemble.initial is None and is_quick and ensemble.n_samples >= _MIN_SAMPLES


def _check_statistics(ensemble: Ensemble, data: xr.Dataset) -> Iterator[str]:
    """Whether a fresh ensemble has the same means (Welch's test) and spreads (Brown–Forsythe)."""
    time = _compared_time(ensemble)
    fresh = _compared_quantities(_fresh_ensemble(ensemble, time), time)
    for label, stored in _compared_quantities(data, time).items():
        p_values = {
            "mean": stats.ttest_ind(fresh[label], stored, equal_var=False).pvalue,
            "spread": stats.levene(fresh[label], stored).pvalue,
        }
        for statistic, p_value in p_values.items():
            if not p_value > _FALSE_ALARM:  # NaN fails too
                yield f"a fresh ensemble has another {statistic} of {label} (p = {p_value:.1g})"


def _check_file(store: Store, listed: str | None, with_statistics: bool) -> Iterator[str]:
    if not store.path.exists():
        yield "is in the plan, but missing"
        return
    if listed is None:
        yield f"has no line in {CHECKSUMS}"
    elif checksum(store.path) != listed:
        yield "does not match its checksum"
    try:
        data = store.merged()
    except ValueError as error:
        yield str(error)
        return
    assert data is not None
    if problems := list(_check_contents(store.ensemble, data)):
        yield from problems
        return
    yield from _check_replay(store.ensemble, data)
    if "ks_rate" in store.ensemble.record:
        yield from _check_rates(store.ensemble, data)
    if with_statistics:
        yield from _check_statistics(store.ensemble, data)


def verify(folder: Path, report: Callable[[str], object], allow_pending: bool = False) -> list[str]:
    """Check every file of an archive, and return the problems found.

    With ``allow_pending``, a planned ensemble that has neither a file nor a checksum is no problem.
    """
    if not (folder / PLAN).exists():
        raise ValueError(f"{folder} has no {PLAN}: dnlse simulate --plan leaves one with its files")
    planned = read_plan(folder / PLAN, folder)
    checksums = read_checksums(folder)
    stores = planned
    if allow_pending:
        stores = [store for store in planned if store.path.exists() or store.path in checksums]
    problems = []

    def fail(path: Path, problem: str) -> None:
        problems.append(f"{path.relative_to(folder)}: {problem}")
        report(f"FAILED {problems[-1]}")

    unplanned = {*folder.rglob("*.nc"), *checksums} - {store.path for store in planned}
    for path in sorted(unplanned):
        fail(path, "is not in the plan")

    large = [store for store in stores if _can_be_compared(store.ensemble)]
    middles = [int(len(large) * (part + 0.5) / _FRESH_FILES) for part in range(_FRESH_FILES)]
    compared = [store for number, store in enumerate(large) if number in middles]
    for store in stores:
        found = list(_check_file(store, checksums.get(store.path), store in compared))
        for problem in found:
            fail(store.path, problem)
        if not found:
            note = ", and agrees with a fresh ensemble" if store in compared else ""
            report(f"ok     {store.path.relative_to(folder)}{note}")

    n_pending = len(planned) - len(stores)
    if n_pending:
        report(f"{n_pending} of {len(planned)} planned ensembles are not archived yet.")
    return problems
